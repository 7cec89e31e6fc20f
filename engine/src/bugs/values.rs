//! Values for what the header leaves unsaid, and how a header line spells them.

use std::fmt;

/// A float that can be hashed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Float(u32);

impl Float {
    pub fn new(value: f32) -> Float {
        Float(value.to_bits())
    }

    pub fn get(self) -> f32 {
        f32::from_bits(self.0)
    }
}

impl fmt::Display for Float {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{:?}", self.get())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Int(u32),
    Float(Float),
    Fill(Fill),
}

impl Value {
    pub fn float(value: f32) -> Value {
        Value::Float(Float::new(value))
    }
}

/// The contents of a resource: a range for each type of word, and what is added for each element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Fill {
    ints: [u32; 2],
    floats: [Float; 2],
    step: u32,
}

impl Fill {
    pub fn all(int: u32, float: f32) -> Fill {
        Fill::random([int; 2], [float; 2])
    }

    pub fn random(ints: [u32; 2], floats: [f32; 2]) -> Fill {
        Fill {
            ints,
            floats: floats.map(Float::new),
            step: 0,
        }
    }

    /// Every element differs from every other by at least `step`.
    pub fn rising(first: u32, step: u32) -> Fill {
        Fill {
            step,
            ..Fill::all(first, first as f32)
        }
    }
}

/// The types of a resource's words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WordTypes {
    Ints,
    Floats,
    Both,
}

/// `seed` keeps two resources with one kind of contents from holding the same words.
pub fn spell(value: Value, types: WordTypes, seed: usize) -> String {
    let fill = match value {
        Value::Int(int) => return spell_int(int),
        Value::Float(float) => return float.to_string(),
        Value::Fill(fill) => fill,
    };
    let ints =
        (types != WordTypes::Floats).then(|| spell_range(fill.ints.map(|int| int.to_string())));
    let floats =
        (types != WordTypes::Ints).then(|| spell_range(fill.floats.map(|float| float.to_string())));
    let is_random = [&ints, &floats]
        .into_iter()
        .flatten()
        .any(|range| range.starts_with('['));
    if let (Some(word), None) | (None, Some(word)) = (&ints, &floats)
        && !is_random
        && fill.step == 0
    {
        return word.clone();
    }
    let entries = [
        ints.map(|ints| format!("int = {ints}")),
        floats.map(|floats| format!("float = {floats}")),
        (fill.step > 0).then(|| format!("step = {}", fill.step)),
        (is_random && seed > 0).then(|| format!("seed = {seed}")),
    ];
    format!(
        "{{ {} }}",
        entries.into_iter().flatten().collect::<Vec<_>>().join(", ")
    )
}

fn spell_int(int: u32) -> String {
    match int as i32 {
        -0xffff..0 => (int as i32).to_string(),
        _ if int > 0xff_ffff => format!("{int:#x}"),
        _ => int.to_string(),
    }
}

fn spell_range([least, greatest]: [String; 2]) -> String {
    if least == greatest {
        least
    } else {
        format!("[{least}, {greatest}]")
    }
}
