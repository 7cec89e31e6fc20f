//! RenderDoc prints a constant by its variable's name and leaves out where it lies, so a place has to be chosen.
//!
//! A first reading gathers the names. They are then packed as HLSL would pack them, in the order of first use, into
//! the first constant buffer, and a second reading uses those places.

use rustc_hash::FxHashMap;

use super::cursor::{Cursor, Parsed, is_name_letter};
use super::operand::{components, swizzle};
use super::reader::Reader;
use lanewise_program::finding::Finding;
use lanewise_program::program::reflection::{MAX_CONSTANT_WORDS, tidy};
use lanewise_program::program::{
    Field, File, Index, Program, Register, Resource, ResourceKind, Scalar, Selection,
};

struct Variable {
    name: String,
    /// `None` unless it is used with a subscript.
    rows: Option<u32>,
    components: u32,
    word: u32,
}

#[derive(Default)]
pub struct NamedConstants {
    /// Where the first constant buffer is among the resources, once it is declared.
    pub home: Option<usize>,
    variables: Vec<Variable>,
    by_name: FxHashMap<String, usize>,
    /// The buffers that some operand reads by row, whose own rows names must therefore keep clear of.
    read_by_row: Vec<u32>,
}

impl NamedConstants {
    pub fn is_empty(&self) -> bool {
        self.variables.is_empty()
    }

    pub fn note(&mut self, register: &Register) {
        let is_new =
            register.file == File::ConstantBuffer && !self.read_by_row.contains(&register.number());
        if is_new && self.read_by_row.len() < 64 {
            self.read_by_row.push(register.number());
        }
    }

    /// Chooses each variable's place, ready for the second reading.
    pub fn pack(&mut self, program: &Program) {
        let mut word = match self.home.take().map(|at| &program.resources[at]) {
            Some(&Resource {
                id,
                kind: ResourceKind::Constants { rows, .. },
                ..
            }) if self.read_by_row.contains(&id) => rows.min(MAX_CONSTANT_WORDS as u32) * 4,
            _ => 0,
        };
        for variable in &mut self.variables {
            if variable.rows.is_some() || word % 4 + variable.components > 4 {
                word = word.next_multiple_of(4);
            }
            variable.word = word;
            word += (variable.rows.unwrap_or(1) - 1) * 4 + variable.components;
        }
    }

    /// Names the words of the buffer, and says where the variables went.
    pub fn declare(&self, program: &mut Program) -> Option<Finding> {
        let buffer = self
            .home
            .filter(|_| !self.is_empty())
            .map(|at| &mut program.resources[at])?;
        buffer.fields = self
            .variables
            .iter()
            .flat_map(Variable::fields)
            .take(MAX_CONSTANT_WORDS)
            .collect();
        if let (ResourceKind::Constants { rows, .. }, Some(last)) =
            (&mut buffer.kind, buffer.fields.last())
        {
            *rows = (*rows).max(last.word / 4 + 1);
        }
        let places = self
            .variables
            .iter()
            .take(8)
            .map(|variable| format!("`{}` at word {}", variable.name, variable.word));
        let places = places.collect::<Vec<_>>().join(", ");
        let more = if self.variables.len() > 8 {
            " and so on"
        } else {
            ""
        };
        let message = format!(
            "The listing does not say where its named constants lie, so {} holds {places}{more}.",
            buffer.slot
        );
        let fix = "Give their values in that order, or turn off friendly names in RenderDoc and copy the listing again.";
        Some(Finding::usage(buffer.span.line, message, fix))
    }
}

impl Variable {
    fn fields(&self) -> impl Iterator<Item = Field> {
        (0..self.rows.unwrap_or(1) * self.components).map(|number| {
            let row = number / self.components;
            let component = number % self.components;
            let subscript = self.rows.map(|_| format!("[{row}]")).unwrap_or_default();
            let letter = if self.components > 1 {
                [".x", ".y", ".z", ".w"][component as usize]
            } else {
                ""
            };
            let path = format!(".{}{subscript}{letter}", self.name);
            Field {
                word: self.word + row * 4 + component,
                path,
                scalar: Scalar::Uint,
            }
        })
    }
}

impl Reader {
    /// Whether an unknown word can be a constant's name. In a listing that a person typed it is a slip instead.
    pub fn names_constants(&self) -> bool {
        self.may_be_renderdoc && self.constants.home.is_some()
    }

    /// `count.x`, `light.colour.xyzx` or `transform[2].xyzw`.
    pub fn named_constant(&mut self, cursor: &mut Cursor) -> Parsed<(Register, Selection)> {
        let start = *cursor;
        let text = cursor.take_while(is_name_letter);
        let Some((path, used)) = text
            .rsplit_once('.')
            .and_then(|(path, letters)| Some((path, components(letters)?)))
        else {
            return Err(start
                .error("a constant needs its components")
                .help("add `.x` after its name"));
        };
        let subscript = path
            .strip_suffix(']')
            .and_then(|path| path.rsplit_once('['));
        let subscript = subscript.and_then(|(name, row)| Some((name, row.parse::<u32>().ok()?)));
        let (name, row) = subscript.map_or((path, None), |(name, row)| (name, Some(row)));
        let constants = &mut self.constants;
        if row >= Some(MAX_CONSTANT_WORDS as u32 / 4)
            || constants.variables.len() > MAX_CONSTANT_WORDS
        {
            let message =
                format!("the named constants are past the limit of {MAX_CONSTANT_WORDS} words");
            return Err(start
                .error(message)
                .help("read them by row, as in `cb0[1].x`"));
        }
        let at = *constants.by_name.entry(name.to_owned()).or_insert_with(|| {
            constants.variables.push(Variable {
                name: tidy(name),
                rows: None,
                components: 1,
                word: 0,
            });
            constants.variables.len() - 1
        });
        let variable = &mut constants.variables[at];
        variable.rows = variable.rows.max(row.map(|row| row + 1));
        variable.components = used.iter().fold(variable.components, |most, &component| {
            most.max(u32::from(component) + 1)
        });
        let shifted: Vec<u8> = used
            .iter()
            .map(|component| (component + (variable.word % 4) as u8) % 4)
            .collect();
        let row = variable.word / 4 + row.unwrap_or(0);

        let program = &self.builder.program;
        let buffer = &program.resources[self.constants.home.unwrap_or_default()];
        let range = (program.profile.model >= (5, 1)).then_some(buffer.slot.register);
        let offsets = [Some(buffer.id), range, Some(row)].into_iter().flatten();
        let indices = offsets
            .map(|offset| Index {
                offset,
                relative: None,
            })
            .collect();
        Ok((
            Register {
                file: File::ConstantBuffer,
                indices,
            },
            swizzle(&shifted),
        ))
    }
}
