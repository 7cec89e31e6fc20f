//! The names that a compiler records beside the code, whether read from DXBC's chunks or from a listing's tables.

use super::{Class, Dimension, Field, File, Program, ResourceKind, Scalar, Stage, Varying};

/// How many words of one program get names. The rest go by number.
pub const MAX_NAMED_WORDS: usize = 1 << 17;
/// In bytes. A longer name or path is left out.
pub const MAX_NAME_LENGTH: usize = 256;
/// How deep structs may nest for their members to get names.
pub const MAX_STRUCT_DEPTH: usize = 16;
/// The words of the largest constant buffer (spec 7.5).
pub const MAX_CONSTANT_WORDS: usize = 4096 * 4;

/// The words of the largest structure that Direct3D allows.
const STRIDE_WORDS: usize = 512;

/// Many fields in one line. The pattern `.lights[8].colour.xyz` stands for 24 of them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct FieldRun {
    pub scalar: Scalar,
    pub pattern: String,
    /// Where the first is.
    pub word: u32,
    /// How many words apart neighbours are, along each `[n]` and then along the components.
    pub steps: Vec<u32>,
}

/// One part of a path or pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Piece<'a> {
    Text(&'a str),
    Subscript(u32),
}

pub fn pieces(path: &str) -> Vec<Piece<'_>> {
    let mut pieces = Vec::new();
    let mut rest = path;
    while let Some((before, number, after)) = rest.split_once('[').and_then(|(before, after)| {
        let (digits, after) = after.split_once(']')?;
        Some((before, digits.parse().ok()?, after))
    }) {
        pieces.extend([Piece::Text(before), Piece::Subscript(number)]);
        rest = after;
    }
    pieces.push(Piece::Text(rest));
    pieces
}

impl Layout {
    /// Appends at most `room` fields. Gives the cost, up to `room`: one for each field, and one for each run.
    fn expand(&self, fields: &mut Vec<Field>, room: usize) -> usize {
        let mut left = room;
        for (run, _) in self.runs.iter().take(room) {
            if left == 0 {
                break;
            }
            run.expand(fields, &mut left);
        }
        room - left.saturating_sub(self.runs.len())
    }
}

impl FieldRun {
    /// Appends its fields while `budget` lasts. With no steps, the pattern is the path of one field.
    pub fn expand(&self, fields: &mut Vec<Field>, budget: &mut usize) {
        if self.pattern.len() > MAX_NAME_LENGTH {
            return;
        }
        let subscripts = pieces(&self.pattern).len() / 2;
        let (stem, components) = match self.pattern.rsplit_once('.') {
            Some(parts) if self.steps.len() > subscripts => parts,
            _ => (self.pattern.as_str(), ""),
        };
        let parts = if self.steps.is_empty() {
            vec![Piece::Text(stem)]
        } else {
            pieces(stem)
        };
        let lengths = parts.iter().map(|part| {
            if let Piece::Subscript(length) = part {
                *length as usize
            } else {
                1
            }
        });
        let count = lengths
            .fold(components.len().max(1), usize::saturating_mul)
            .min(*budget);
        *budget -= count;
        fields.extend((0..count).map(|number| self.field(&parts, components, number)));
    }

    fn field(&self, parts: &[Piece], components: &str, mut number: usize) -> Field {
        let mut path = String::new();
        let mut word = self.word;
        let mut steps = self.steps.iter();
        let mut next = |length: usize| {
            let at = number % length;
            number /= length;
            word = word.saturating_add(
                steps
                    .next()
                    .map_or(0, |step| step.saturating_mul(at as u32)),
            );
            at
        };
        for part in parts {
            match *part {
                Piece::Text(text) => path += text,
                Piece::Subscript(length) => path += &format!("[{}]", next(length as usize)),
            }
        }
        if !components.is_empty() {
            path.extend([
                '.',
                char::from(components.as_bytes()[next(components.len())]),
            ]);
        }
        Field {
            word,
            path,
            scalar: self.scalar,
        }
    }
}

/// A scalar, vector or matrix type.
#[derive(Clone, Copy)]
pub struct Shape {
    pub scalar: Scalar,
    /// 0 unless it is a matrix.
    pub rows: u32,
    pub columns: u32,
    pub row_major: bool,
}

/// A constant buffer, or the element of a structured buffer, built one member at a time.
#[derive(Default)]
pub struct Layout {
    pub name: String,
    /// Whether rows, columns and array elements start on four-word boundaries, as in a constant buffer.
    pub padded: bool,
    /// Each with the word after its last.
    runs: Vec<(FieldRun, u32)>,
    defaults: Vec<u32>,
}

impl Layout {
    pub fn new(name: &str, padded: bool) -> Layout {
        Layout {
            name: tidy(name),
            padded,
            ..Layout::default()
        }
    }

    /// Marks the start of a variable, for [`Layout::name_since`].
    pub fn mark(&self) -> usize {
        self.runs.len()
    }

    /// Adds a value with no name yet, at a word of the whole layout.
    pub fn add(&mut self, shape: Shape, word: u32) {
        let rows = shape.rows.min(4);
        let columns = shape.columns.clamp(1, 4);
        let size = if shape.scalar == Scalar::Double { 2 } else { 1 };
        let (row_step, column_step) = if shape.row_major || rows == 0 {
            (self.pad(columns * size), size)
        } else {
            (size, self.pad(rows * size))
        };
        let mut run = FieldRun {
            scalar: shape.scalar,
            pattern: String::new(),
            word,
            steps: Vec::new(),
        };
        if rows > 0 {
            run.pattern = format!("[{rows}]");
            run.steps.push(row_step);
        }
        if columns > 1 {
            run.pattern += &".xyzw"[..=columns as usize];
            run.steps.push(column_step);
        }
        let end = word
            .saturating_add(rows.saturating_sub(1) * row_step + (columns - 1) * column_step + size);
        self.runs.extend((0..size).map(|half| {
            (
                FieldRun {
                    word: word.saturating_add(half),
                    ..run.clone()
                },
                end,
            )
        }));
    }

    /// Makes all that was added since `mark` the contents of one variable, an array if `elements` is not 0.
    pub fn name_since(&mut self, mark: usize, name: &str, elements: u32) {
        let start = self.runs[mark..]
            .iter()
            .map(|run| run.0.word)
            .min()
            .unwrap_or(0);
        let stride = self.pad(
            self.runs[mark..]
                .iter()
                .map(|run| run.1 - start)
                .max()
                .unwrap_or(0),
        );
        let mut prefix = if name.eq_ignore_ascii_case("$Element") {
            String::new()
        } else {
            format!(".{}", tidy(name))
        };
        if elements > 0 {
            prefix += &format!("[{elements}]");
        }
        for (run, end) in self.runs[mark..]
            .iter_mut()
            .filter(|run| run.0.pattern.len() <= MAX_NAME_LENGTH)
        {
            run.pattern.insert_str(0, &prefix);
            if elements > 0 {
                run.steps.insert(0, stride);
                *end = end.saturating_add(stride.saturating_mul(elements - 1));
            }
        }
    }

    pub fn set_default(&mut self, word: u32, value: u32) {
        let word = word as usize;
        if self.padded && word < MAX_CONSTANT_WORDS {
            self.defaults.resize(self.defaults.len().max(word + 1), 0);
            self.defaults[word] = value;
        }
    }

    fn pad(&self, words: u32) -> u32 {
        if self.padded {
            words.saturating_add(3) & !3
        } else {
            words
        }
    }
}

pub struct NamedBinding {
    pub name: String,
    pub class: Class,
    /// The register, or in Shader Model 5.1 the id of the range.
    pub id: u32,
    /// The length of an array of resources.
    pub count: u32,
    pub channels: Option<u8>,
}

/// One row of a signature.
pub struct Parameter {
    pub output: bool,
    pub semantic: String,
    pub register: u32,
    pub mask: u8,
}

#[derive(Default)]
pub struct Reflection {
    pub bindings: Vec<NamedBinding>,
    pub layouts: Vec<Layout>,
    pub parameters: Vec<Parameter>,
}

impl Reflection {
    /// How many bindings, layouts or parameters are worth reading.
    pub const MAX_ROWS: usize = 2048;

    pub fn apply(&self, program: &mut Program) {
        let mut budget = MAX_NAMED_WORDS;
        for resource in &mut program.resources {
            let class = resource.slot.class;
            // Before Shader Model 5.1, each element of an array of resources is declared alone.
            let count = |row: &NamedBinding| {
                if program.profile.model >= (5, 1) {
                    1
                } else {
                    row.count.max(1)
                }
            };
            let covers = |row: &&NamedBinding| {
                row.class == class && resource.id.wrapping_sub(row.id) < count(row)
            };
            let Some(binding) = self.bindings.iter().find(covers) else {
                continue;
            };
            let name = tidy(&binding.name);
            let wanted = |layout: &&Layout| {
                layout.name == name && layout.padded == (class == Class::ConstantBuffer)
            };
            if let Some(layout) = self.layouts.iter().find(wanted) {
                // A damaged layout can describe far more words than its resource has.
                let words = match resource.kind {
                    ResourceKind::View {
                        dimension: Dimension::Structured(stride),
                        ..
                    } => (stride as usize / 4).max(STRIDE_WORDS),
                    _ => MAX_CONSTANT_WORDS,
                };
                budget -= layout.expand(
                    &mut resource.fields,
                    words.min(MAX_CONSTANT_WORDS).min(budget),
                );
                resource.fields.sort_by_key(|field| field.word);
                resource.fields.dedup_by_key(|field| field.word);
                resource.defaults.clone_from(&layout.defaults);
            }
            resource.name = Some(if count(binding) > 1 {
                tidy(&format!("{name}[{}]", resource.id.wrapping_sub(binding.id)))
            } else {
                name
            });
            resource.channels = binding.channels;
        }
        let is_hull = program.profile.stage == Stage::Hull;
        for varying in program
            .inputs
            .iter_mut()
            .chain(program.outputs.iter_mut().filter(|_| !is_hull))
        {
            varying.semantic = self
                .parameter(varying)
                .map(|parameter| tidy(&parameter.semantic));
        }
    }

    fn parameter(&self, varying: &Varying) -> Option<&Parameter> {
        let output = match varying.register.file {
            File::Input | File::InputControlPoint => false,
            File::Output => true,
            _ => return None,
        };
        let register = varying.register.indices.last()?.offset;
        self.parameters.iter().find(|row| {
            (row.output, row.register) == (output, register) && row.mask & varying.mask != 0
        })
    }
}

/// A name that can stand as one word in a listing, whatever the file held.
pub fn tidy(name: &str) -> String {
    let plain = |letter: char| letter.is_ascii_alphanumeric() || "$.[]:<>".contains(letter);
    let tidy: String = name
        .chars()
        .take(MAX_NAME_LENGTH)
        .map(|letter| if plain(letter) { letter } else { '_' })
        .collect();
    if tidy.is_empty() {
        "_".to_owned()
    } else {
        tidy
    }
}
