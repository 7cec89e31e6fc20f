//! `RDEF` and the signatures. A run needs neither, so what is damaged in them is passed over.

use super::tokens::bits;
use super::{Bytes, Chunk};
use lanewise_program::program::reflection::{
    Layout, MAX_NAME_LENGTH, MAX_NAMED_WORDS, MAX_STRUCT_DEPTH, NamedBinding, Parameter,
    Reflection, Shape,
};
use lanewise_program::program::{Class, Scalar};

const MAX_ROWS: u32 = Reflection::MAX_ROWS as u32;
/// Describing a member takes at least 12 bytes, so each type can still be used about fifty times.
const MEMBERS_PER_BYTE: usize = 4;

pub fn read(chunks: &[Chunk]) -> Reflection {
    let mut reflection = Reflection::default();
    let first = |wanted: fn(&[u8; 4]) -> bool| chunks.iter().find(|chunk| wanted(&chunk.tag));
    if let Some(chunk) = first(|tag| tag == b"RDEF") {
        let budget = (chunk.data.0.len() * MEMBERS_PER_BYTE).min(MAX_NAMED_WORDS);
        Definitions {
            chunk: chunk.data,
            budget,
        }
        .read(&mut reflection);
    }
    for chunk in [
        first(|tag| tag.starts_with(b"ISG")),
        first(|tag| tag.starts_with(b"OSG")),
    ]
    .into_iter()
    .flatten()
    {
        signature(chunk, &mut reflection.parameters);
    }
    reflection
}

/// The string that the first word of a record points to.
fn name(chunk: Bytes, record: Bytes) -> Option<String> {
    let bytes = chunk
        .skip(record.word(0)?)?
        .0
        .iter()
        .take(MAX_NAME_LENGTH)
        .take_while(|&&byte| byte != 0);
    Some(bytes.map(|&byte| char::from(byte)).collect())
}

fn signature(chunk: &Chunk, parameters: &mut Vec<Parameter>) -> Option<()> {
    // The later forms put a stream number first, and the latest a precision last.
    let (size, lead) = match chunk.tag[3] {
        b'N' => (24, 0),
        b'5' => (28, 4),
        _ => (32, 4),
    };
    for record in chunk
        .data
        .records(chunk.data.word(4)?, chunk.data.word(0)?.min(MAX_ROWS), size)
    {
        let record = record.skip(lead)?;
        parameters.push(Parameter {
            output: chunk.tag[0] == b'O',
            semantic: format!("{}{}", name(chunk.data, record)?, record.word(4)?),
            register: record.word(16)?,
            mask: record.word(20)? as u8,
        });
    }
    Some(())
}

struct Definitions<'a> {
    chunk: Bytes<'a>,
    /// How many more members and default words to read. Types can be shared, so a small chunk can describe any number.
    budget: usize,
}

impl Definitions<'_> {
    fn read(mut self, reflection: &mut Reflection) -> Option<()> {
        let chunk = self.chunk;
        let version = bits(chunk.word(16)?, 0, 16);
        let has_ranges = version >= 0x501;
        for record in chunk.records(
            chunk.word(12)?,
            chunk.word(8)?.min(MAX_ROWS),
            if has_ranges { 40 } else { 32 },
        ) {
            let class = match record.word(4)? {
                0 => Class::ConstantBuffer,
                1 | 2 | 5 | 7 => Class::Texture,
                3 => Class::Sampler,
                _ => Class::Uav,
            };
            let channels =
                matches!(record.word(4)?, 2 | 4).then_some(bits(record.word(28)?, 2, 2) as u8 + 1);
            let id = record.word(if has_ranges { 36 } else { 20 })?;
            let count = record.word(24)?;
            reflection.bindings.push(NamedBinding {
                name: name(chunk, record)?,
                class,
                id,
                count,
                channels,
            });
        }
        for record in chunk.records(chunk.word(4)?, chunk.word(0)?.min(MAX_ROWS), 24) {
            const STRUCTURED_ELEMENT: u32 = 3;
            let mut layout = Layout::new(
                &name(chunk, record)?,
                record.word(20)? != STRUCTURED_ELEMENT,
            );
            for variable in chunk.records(
                record.word(8)?,
                record.word(4)?,
                if version >= 0x500 { 40 } else { 24 },
            ) {
                self.variable(&mut layout, variable)?;
            }
            reflection.layouts.push(layout);
        }
        Some(())
    }

    fn variable(&mut self, layout: &mut Layout, record: Bytes) -> Option<()> {
        let offset = record.word(4)?;
        let size = record.word(8)?;
        let default = record.word(20)?;
        self.member(
            layout,
            &name(self.chunk, record)?,
            record.word(16)?,
            offset,
            0,
        )?;
        if default != 0 {
            for (value, word) in self.chunk.records(default, size / 4, 4).zip(offset / 4..) {
                self.budget = self.budget.checked_sub(1)?;
                layout.set_default(word, value.word(0)?);
            }
        }
        Some(())
    }

    /// Adds a variable or member whose type is described at `type_at`, and that lies `offset` bytes into the layout.
    fn member(
        &mut self,
        layout: &mut Layout,
        label: &str,
        type_at: u32,
        offset: u32,
        depth: usize,
    ) -> Option<()> {
        const ROW_MAJOR: u32 = 2;
        const COLUMN_MAJOR: u32 = 3;
        self.budget = self.budget.checked_sub(1)?;
        let record = self.chunk.skip(type_at)?;
        let halves = |at: u32| record.word(at).map(|word| (word & 0xffff, word >> 16));
        let (class, kind) = halves(0)?;
        let (rows, columns) = halves(4)?;
        let (elements, members) = halves(8)?;
        let mark = layout.mark();
        if let Some(scalar) = scalar(kind).filter(|_| class <= COLUMN_MAJOR) {
            let rows = if class >= ROW_MAJOR { rows } else { 0 };
            layout.add(
                Shape {
                    scalar,
                    rows,
                    columns,
                    row_major: class == ROW_MAJOR,
                },
                offset / 4,
            );
        } else if depth < MAX_STRUCT_DEPTH {
            for member in self.chunk.records(record.word(12)?, members, 12) {
                let offset = offset.checked_add(member.word(8)?)?;
                self.member(
                    layout,
                    &name(self.chunk, member)?,
                    member.word(4)?,
                    offset,
                    depth + 1,
                )?;
            }
        }
        layout.name_since(mark, label, elements);
        Some(())
    }
}

/// From a `D3D_SHADER_VARIABLE_TYPE`.
fn scalar(kind: u32) -> Option<Scalar> {
    match kind {
        1 => Some(Scalar::Bool),
        2 | 55 | 56 => Some(Scalar::Int),
        3 | 52..=54 => Some(Scalar::Float),
        19 | 57 => Some(Scalar::Uint),
        39 => Some(Scalar::Double),
        _ => None,
    }
}
