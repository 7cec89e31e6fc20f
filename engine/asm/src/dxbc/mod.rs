//! Reads a DXBC container: the code in `SHEX` or `SHDR`, and the names in `RDEF` and the signatures.
//!
//! The token format is that of `D3D12TokenizedProgramFormat.hpp` in Microsoft's DirectX-Headers.

mod array;
mod code;
mod declaration;
mod names;
mod tokens;

pub(crate) use array::embedded;

use lanewise_program::diagnostic::{Diagnostic, Span};
use lanewise_program::program::Program;
use lanewise_program::program::builder::dxil;

/// The program in a container. It has no spans, and is not yet validated.
pub fn read(bytes: &[u8]) -> Result<Program, Diagnostic> {
    let chunks = chunks(Bytes(bytes))?;
    let find = |tags: &[&[u8; 4]]| chunks.iter().find(|chunk| tags.contains(&&chunk.tag));
    let Some(code) = find(&[b"SHEX", b"SHDR"]) else {
        return Err(match find(&[b"DXIL", b"ILDB"]) {
            Some(_) => dxil(Span::default()),
            None => Diagnostic::new(Span::default(), "this DXBC file holds no shader code")
                .help("compile one entry point, as in `fxc /T cs_5_0`; effects and libraries are not read"),
        });
    };
    let words: Vec<u32> = (0..)
        .step_by(4)
        .map_while(|at| code.data.word(at))
        .collect();
    let mut program = code::read(&words)?;
    names::read(&chunks).apply(&mut program);
    Ok(program)
}

struct Chunk<'a> {
    tag: [u8; 4],
    data: Bytes<'a>,
}

/// Little-endian data whose offsets cannot be trusted.
#[derive(Clone, Copy)]
struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn skip(self, bytes: u32) -> Option<Bytes<'a>> {
        self.0.get(bytes as usize..).map(Bytes)
    }

    fn word(self, at: u32) -> Option<u32> {
        self.skip(at)?
            .0
            .first_chunk()
            .copied()
            .map(u32::from_le_bytes)
    }

    /// Up to `count` records of `size` bytes, as far as the data goes.
    fn records(self, at: u32, count: u32, size: usize) -> impl Iterator<Item = Bytes<'a>> {
        self.skip(at)
            .map_or(&[][..], |rest| rest.0)
            .chunks_exact(size)
            .take(count as usize)
            .map(Bytes)
    }
}

fn chunks(file: Bytes<'_>) -> Result<Vec<Chunk<'_>>, Diagnostic> {
    if !file.0.starts_with(b"DXBC") {
        return Err(damaged("it does not start with `DXBC`"));
    }
    let (size, count) = file
        .word(24)
        .zip(file.word(28))
        .ok_or_else(|| damaged("it ends inside its header"))?;
    if size as usize > file.0.len() {
        return Err(damaged(&format!(
            "it should have {size} bytes, but has {}",
            file.0.len()
        )));
    }
    let chunk = |offset: Bytes| {
        let start = file.skip(offset.word(0)?)?;
        Some(Chunk {
            tag: start.word(0)?.to_le_bytes(),
            data: Bytes(start.skip(8)?.0.get(..start.word(4)? as usize)?),
        })
    };
    let chunks: Option<Vec<Chunk>> = file.records(32, count, 4).map(chunk).collect();
    chunks
        .filter(|chunks| chunks.len() == count as usize)
        .ok_or_else(|| damaged("a chunk lies outside the file"))
}

fn damaged(cause: &str) -> Diagnostic {
    Diagnostic::new(
        Span::default(),
        format!("this DXBC file is damaged: {cause}"),
    )
    .help("compile it again, and save or copy it as binary, not as text")
}
