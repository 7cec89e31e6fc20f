//! The toolchains of assembly and HLSL, and the reading of files. Each is a lazy module.

use gloo::file::File;
use lanewise::asm;
use lanewise::diagnostic::Diagnostic;
use lanewise::program::Program;
use lanewise::scenario::{FrontEnd, Language};
use wasm_split_helpers::wasm_split;

use crate::browser::lazy::{Lazy, Loaded};

/// Gives a program's assembly, and the line of each instruction in it.
pub type Disassembler = fn(&Program) -> (String, Vec<u32>);
type Decode = fn(&[u8]) -> Result<String, Diagnostic>;

static ASSEMBLY: Lazy<Toolchain> = Lazy::new(|| Box::pin(load_assembly()));
static HLSL: Lazy<Toolchain> = Lazy::new(|| Box::pin(load_hlsl()));
static DECODER: Lazy<Decode> = Lazy::new(|| Box::pin(load_decoder()));

/// A larger file is refused before it is read. The engine has lower limits of its own for what it loads.
const MAX_FILE_BYTES: u64 = 64 << 20;

/// What the page needs for a text in one language.
#[derive(Clone, Copy)]
pub struct Toolchain {
    pub front_end: FrontEnd,
    /// `None` where the text is assembly already.
    pub disassembler: Option<Disassembler>,
}

impl Toolchain {
    pub const ASSEMBLY: Toolchain = Toolchain {
        front_end: FrontEnd::ASSEMBLY,
        disassembler: None,
    };
    pub const HLSL: Toolchain = Toolchain {
        front_end: FrontEnd::HLSL,
        disassembler: Some(asm::listing),
    };
}

pub struct TextFile {
    pub name: String,
    pub text: String,
}

pub fn toolchain(language: Language) -> &'static Lazy<Toolchain> {
    match language {
        Language::Assembly => &ASSEMBLY,
        Language::Hlsl => &HLSL,
    }
}

#[wasm_split(assembly, fallible)]
fn load_assembly() -> Loaded<Toolchain> {
    Ok(Toolchain::ASSEMBLY)
}

/// Reading a file takes the tables of the East Asian code pages, which a link does not need.
#[wasm_split(files, fallible)]
fn load_decoder() -> Loaded<Decode> {
    Ok(lanewise::text::read)
}

#[wasm_split(hlsl, fallible)]
fn load_hlsl() -> Loaded<Toolchain> {
    Ok(Toolchain::HLSL)
}

/// Each file as text, whatever its encoding; DXBC becomes a listing. The error is a sentence.
pub async fn read_files(files: Vec<File>) -> Result<Vec<TextFile>, String> {
    let read = DECODER.fetch().await;
    let read = read.ok_or(
        "The reader of files could not be fetched. Check the connection and try again, or reload.",
    )?;
    let mut texts = Vec::new();
    for file in files {
        let name = file.name();
        let refuse = |why: String| format!("{name} was not opened: {why}.");
        if file.size() > MAX_FILE_BYTES {
            return Err(refuse(format!(
                "it is larger than the limit on file size, {} MiB",
                MAX_FILE_BYTES >> 20
            )));
        }
        let bytes = gloo::file::futures::read_as_bytes(&file)
            .await
            .map_err(|error| refuse(error.to_string()))?;
        let text = read(&bytes).map_err(|error| refuse(error.message))?;
        texts.push(TextFile { name, text });
    }
    Ok(texts)
}
