//! The names in the comment tables that fxc prints above a listing. They are a bonus: a row that does not read is
//! passed over.

use super::operand::{components, split_register};
use lanewise_program::program::reflection::{
    Layout, MAX_NAMED_WORDS, MAX_STRUCT_DEPTH, NamedBinding, Parameter, Reflection, Shape,
};
use lanewise_program::program::{Class, Scalar};

#[derive(Clone, Copy, PartialEq)]
enum Section {
    Other,
    Buffers,
    Bindings,
    Signature { output: bool },
}

#[derive(Default)]
struct Tables {
    reflection: Reflection,
    /// Where each open struct began in the layout.
    structs: Vec<usize>,
    members: usize,
    /// The word that the next default value belongs to.
    next_default: u32,
}

pub fn read(text: &str) -> Reflection {
    let mut tables = Tables::default();
    let mut section = Section::Other;
    for comment in text
        .lines()
        .filter_map(|line| line.trim().strip_prefix("//"))
    {
        let comment = comment.trim();
        let is = |heading: &str| comment.eq_ignore_ascii_case(heading);
        let Reflection {
            bindings,
            layouts,
            parameters,
        } = &mut tables.reflection;
        match section {
            _ if is("Buffer Definitions:") => section = Section::Buffers,
            _ if is("Resource Bindings:") => section = Section::Bindings,
            _ if is("Input signature:") => section = Section::Signature { output: false },
            _ if is("Output signature:") => section = Section::Signature { output: true },
            _ if is("Patch Constant signature:") => section = Section::Other,
            _ if bindings.len().max(layouts.len()).max(parameters.len())
                >= Reflection::MAX_ROWS =>
            {
                break;
            }
            Section::Buffers => _ = tables.buffer_row(comment),
            Section::Bindings => bindings.extend(binding(comment)),
            Section::Signature { output } => parameters.extend(parameter(comment, output)),
            Section::Other => {}
        }
    }
    tables.reflection
}

/// `table UAV struct r/w u0 1`. Older compilers give a bare slot, and Shader Model 5.1 puts the range's id first.
fn binding(row: &str) -> Option<NamedBinding> {
    let [name, kind, format, _, place, count] =
        row.split_whitespace().take(6).collect::<Vec<_>>()[..]
    else {
        return None;
    };
    let class = match kind.to_ascii_lowercase().as_str() {
        "uav" => Class::Uav,
        "texture" | "tbuffer" => Class::Texture,
        "cbuffer" => Class::ConstantBuffer,
        "sampler" | "sampler_c" => Class::Sampler,
        _ => return None,
    };
    let id = place
        .parse()
        .ok()
        .or_else(|| Some(split_register(place)?.number()))?;
    let is_typed = !["na", "struct", "byte"].contains(&format.to_ascii_lowercase().as_str());
    let channels = format
        .bytes()
        .last()
        .filter(|digit| (b'1'..=b'4').contains(digit))
        .map_or(1, |digit| digit - b'0');
    Some(NamedBinding {
        name: name.to_owned(),
        class,
        id,
        count: count.parse().unwrap_or(1),
        channels: is_typed.then_some(channels),
    })
}

/// `TEXCOORD 0 xy 1 NONE float xy`. A mask with a hole has a space in it.
fn parameter(row: &str, output: bool) -> Option<Parameter> {
    let mut words = row.split_whitespace().peekable();
    let name = words.next()?;
    let index = words.next()?.parse::<u32>().ok()?;
    let mut mask = 0;
    while let Some(letters) = words.peek().and_then(|word| components(word)) {
        mask = letters
            .iter()
            .fold(mask, |mask, component| mask | 1 << component);
        words.next();
    }
    // The outputs of a geometry shader are led by their stream, as in `m0:TEXCOORD`.
    let semantic = format!("{}{index}", name.rsplit(':').next()?);
    Some(Parameter {
        output,
        semantic,
        register: words.next()?.parse().ok()?,
        mask,
    })
}

impl Tables {
    fn buffer_row(&mut self, row: &str) -> Option<()> {
        let (code, note) = row.split_once("//").unwrap_or((row, ""));
        let words: Vec<&str> = code
            .split(|letter: char| letter.is_whitespace() || letter == ';')
            .filter(|word| !word.is_empty())
            .collect();
        let offset = note
            .split_whitespace()
            .nth(1)
            .and_then(|bytes| bytes.parse::<u32>().ok())
            .map(|bytes| bytes / 4);
        let layouts = &mut self.reflection.layouts;
        let first = words.first()?.to_ascii_lowercase();
        match words[..] {
            [_, name] | [_, _, _, _, name]
                if ["cbuffer", "tbuffer", "interfaces", "resource"].contains(&first.as_str()) =>
            {
                layouts.push(Layout::new(name, first != "resource"));
                self.structs.clear();
            }
            _ if first == "struct" && offset.is_none() => self.structs.push(layouts.last()?.mark()),
            _ if first == "=" || first.starts_with("0x") => {
                for value in words
                    .iter()
                    .filter_map(|word| u32::from_str_radix(word.get(2..)?, 16).ok())
                {
                    layouts.last_mut()?.set_default(self.next_default, value);
                    self.next_default = self.next_default.saturating_add(1);
                }
            }
            [.., kind, declarator] => {
                self.members += 1;
                let layout = layouts.last_mut()?;
                self.next_default = offset?;
                let mark = if kind == "}" {
                    self.structs.pop()?
                } else {
                    layout.mark()
                };
                if self.structs.len() > MAX_STRUCT_DEPTH || self.members > MAX_NAMED_WORDS {
                    return None;
                }
                if kind != "}" {
                    layout.add(
                        shape(&kind.to_ascii_lowercase(), first == "row_major")?,
                        offset?,
                    );
                }
                let (name, elements) = declarator.split_once('[').unwrap_or((declarator, ""));
                layout.name_since(
                    mark,
                    name,
                    elements.trim_end_matches(']').parse().unwrap_or(0),
                );
            }
            _ => {}
        }
        Some(())
    }
}

/// `uint`, `float3` or `float4x4`.
fn shape(name: &str, row_major: bool) -> Option<Shape> {
    let name = ["min16", "min12", "min10"]
        .iter()
        .find_map(|prefix| name.strip_prefix(prefix))
        .unwrap_or(name);
    let (base, size) = name.split_at(
        name.find(|letter: char| letter.is_ascii_digit())
            .unwrap_or(name.len()),
    );
    let scalar = match base {
        "float" | "half" => Scalar::Float,
        "int" => Scalar::Int,
        "uint" | "dword" => Scalar::Uint,
        "bool" => Scalar::Bool,
        "double" => Scalar::Double,
        _ => return None,
    };
    let (rows, columns) = size.split_once('x').unwrap_or(("0", size));
    Some(Shape {
        scalar,
        rows: rows.parse().ok()?,
        columns: columns.parse().unwrap_or(1),
        row_major,
    })
}
