//! The normal case and each edge of an atomic on memory, in either language (spec 7.13, 16.13, 22.17.8 to 22.17.28).
//!
//! Every case works on four words. What they hold afterwards is worked out here from the rules, not by the machine.

use super::Example;
use lanewise_program::finding::{Kind, Severity};
use lanewise_program::isa::AtomicOp;
use lanewise_scenario::Language;

#[derive(Clone, Copy)]
pub struct Operation {
    pub op: AtomicOp,
    /// Whether the shader gets the old word, which it stores in a second UAV.
    pub returns: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Memory {
    Raw,
    /// Two structures of two words.
    Structured,
    /// Two texels by two.
    Texture,
    /// Copied from the first UAV, and back to it afterwards.
    Shared,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Threads {
    /// One thread of a compute shader.
    One,
    /// In a quad whose first pixel alone is covered. Each pixel aims at a word of its own.
    WithHelpers,
    /// In a full quad, all of which but the first pixel is discarded.
    AfterDiscard,
}

/// One shader to write.
#[derive(Clone, Copy)]
pub struct Case {
    pub memory: Memory,
    pub address: [u32; 2],
    pub threads: Threads,
    pub signed: bool,
    pub returns: bool,
    /// What each of the four words starts with.
    pub old: i32,
    pub compare: Option<i32>,
    pub value: i32,
}

#[derive(Clone, Copy)]
enum Effect {
    /// This word changes.
    Changes(usize),
    Dropped,
    /// All four words become undefined, with this error.
    Undefines(Kind),
}

struct Edge {
    name: &'static str,
    title: &'static str,
    memory: Memory,
    address: [u32; 2],
    threads: Threads,
    effect: Effect,
    text: &'static str,
}

const fn edge(
    [name, title]: [&'static str; 2],
    memory: Memory,
    address: [u32; 2],
    effect: Effect,
    text: &'static str,
) -> Edge {
    Edge {
        name,
        title,
        memory,
        address,
        threads: Threads::One,
        effect,
        text,
    }
}

const fn pixels(names: [&'static str; 2], threads: Threads, text: &'static str) -> Edge {
    Edge {
        threads,
        ..edge(names, Memory::Texture, [0, 0], Effect::Changes(0), text)
    }
}

#[rustfmt::skip]
const EDGES: [Edge; 13] = {
    use {Effect::*, Kind::*, Memory::*};
    [
        edge(["raw", "A raw buffer"], Raw, [4, 0], Changes(1), "Byte 4 is the second word."),
        edge(["structured", "A structured buffer"], Structured, [1, 4], Changes(3),
            "The address is the second word of structure 1."),
        edge(["texture", "A texture"], Texture, [0, 1], Changes(2), "The address is column 0 of row 1."),
        edge(["groupshared", "Groupshared memory"], Shared, [4, 0], Changes(1),
            "The shader copies the buffer to groupshared memory, changes the second word there, and copies it back."),
        edge(["past-raw", "Past a raw buffer"], Raw, [16, 0], Dropped, "Byte 16 is past the end."),
        edge(["past-texture", "Outside a texture"], Texture, [2, 0], Dropped,
            "There is no column 2, and the address does not wrap into the next row."),
        edge(["past-index", "Past the last structure"], Structured, [2, 0], Dropped, "There is no structure 2."),
        edge(["past-offset", "Past the end of a structure"], Structured, [0, 8], Undefines(OutOfBounds),
            "A structure has 8 bytes, so byte 8 is outside it. The whole UAV becomes undefined."),
        edge(["past-groupshared", "Past groupshared memory"], Shared, [16, 0], Undefines(OutOfBounds),
            "There is no fifth word. All the group's shared memory becomes undefined, and so does the copy of it."),
        edge(["unaligned", "An unaligned address"], Raw, [2, 0], Undefines(Unaligned),
            "A byte offset must be a multiple of 4. The whole UAV becomes undefined."),
        edge(["unaligned-groupshared", "Unaligned, in groupshared memory"], Shared, [2, 0], Undefines(Unaligned),
            "Byte 2 is not the start of a word. All the group's shared memory becomes undefined, and so does the copy."),
        pixels(["helper", "A helper pixel"], Threads::WithHelpers,
            "Each pixel of a quad aims at its own texel, and only the first is covered. The three helpers write nothing."),
        pixels(["discarded", "A discarded pixel"], Threads::AfterDiscard,
            "Each pixel of a quad aims at its own texel, after all but the first are discarded. Those write nothing."),
    ]
};

/// One use of an operation, and its result.
#[derive(Clone, Copy)]
struct Sample {
    old: i32,
    compare: Option<i32>,
    value: i32,
    new: i32,
    signed: bool,
    sentence: &'static str,
}

const fn sample(old: i32, value: i32, new: i32, sentence: &'static str) -> Sample {
    Sample {
        old,
        compare: None,
        value,
        new,
        signed: false,
        sentence,
    }
}

fn normal(op: AtomicOp) -> Sample {
    match op {
        AtomicOp::And => sample(12, 10, 8, "12 (`1100`) AND 10 (`1010`) leaves 8 (`1000`)."),
        AtomicOp::Or => sample(12, 10, 14, "12 (`1100`) OR 10 (`1010`) leaves 14 (`1110`)."),
        AtomicOp::Xor => sample(12, 10, 6, "12 (`1100`) XOR 10 (`1010`) leaves 6 (`0110`)."),
        AtomicOp::Iadd => sample(12, 10, 22, "12 plus 10 leaves 22."),
        AtomicOp::Imax | AtomicOp::Umax => Sample {
            signed: op == AtomicOp::Imax,
            ..sample(12, 20, 20, "20 is larger than 12, and replaces it.")
        },
        AtomicOp::Imin | AtomicOp::Umin => Sample {
            signed: op == AtomicOp::Imin,
            ..sample(12, 5, 5, "5 is smaller than 12, and replaces it.")
        },
        AtomicOp::CmpExch => Sample {
            compare: Some(12),
            ..sample(12, 7, 7, "The word equals 12, so 7 replaces it.")
        },
        _ => sample(12, 7, 7, "7 replaces 12."),
    }
}

/// The case that sets an operation apart, with its name and title.
fn special(op: AtomicOp) -> Option<([&'static str; 2], Sample)> {
    let signed = |sample| {
        Some((
            ["signed", "A negative value, signed"],
            Sample {
                signed: true,
                ..sample
            },
        ))
    };
    let unsigned = |sample| Some((["unsigned", "A negative value, unsigned"], sample));
    match op {
        AtomicOp::Iadd => Some((
            ["wrap", "The sum wraps"],
            sample(-1, 3, 2, "4294967295 plus 3 wraps round to 2."),
        )),
        AtomicOp::CmpExch => {
            let differs = sample(12, 7, 12, "The word is 12 and not 99, so it stays.");
            Some((
                ["unequal", "The words differ"],
                Sample {
                    compare: Some(99),
                    ..differs
                },
            ))
        }
        AtomicOp::Imax => signed(sample(
            12,
            -1,
            12,
            "As signed, −1 is smaller than 12, which stays.",
        )),
        AtomicOp::Imin => signed(sample(
            12,
            -1,
            -1,
            "As signed, −1 is smaller than 12, and replaces it.",
        )),
        AtomicOp::Umax => unsigned(sample(
            12,
            -1,
            -1,
            "As unsigned, −1 is 4294967295, and replaces 12.",
        )),
        AtomicOp::Umin => unsigned(sample(
            12,
            -1,
            12,
            "As unsigned, −1 is 4294967295, so 12 stays.",
        )),
        _ => None,
    }
}

/// Every example of an operation, with `write` making each shader.
pub fn examples(
    operation: Operation,
    language: Language,
    write: &dyn Fn(Case) -> String,
) -> Vec<Example> {
    let in_hlsl = match language {
        Language::Hlsl => true,
        Language::Assembly => false,
    };
    // HLSL cannot spell an unaligned address in groupshared memory.
    let can_be_written = |edge: &&Edge| {
        !(in_hlsl && edge.memory == Memory::Shared && !edge.address[0].is_multiple_of(4))
    };
    let plain = |edge| example(edge, normal(operation.op), operation.returns, write);
    let mut examples: Vec<_> = EDGES.iter().filter(can_be_written).map(plain).collect();
    // One HLSL function stands for both signs.
    let signed_case = match operation.op {
        AtomicOp::Umax if in_hlsl => special(AtomicOp::Imax),
        AtomicOp::Umin if in_hlsl => special(AtomicOp::Imin),
        _ => None,
    };
    for (names, sample) in [special(operation.op), signed_case].into_iter().flatten() {
        let edge = edge(names, Memory::Structured, [0, 0], Effect::Changes(0), "");
        examples.insert(4, example(&edge, sample, operation.returns, write));
    }
    examples
}

fn example(edge: &Edge, sample: Sample, returns: bool, write: &dyn Fn(Case) -> String) -> Example {
    let Sample {
        old,
        compare,
        value,
        signed,
        ..
    } = sample;
    let mut words = vec![Some(old as u32); 4];
    let mut result = None;
    let mut text = vec![edge.text];
    let mut findings = Vec::new();
    match edge.effect {
        Effect::Changes(word) => {
            words[word] = Some(sample.new as u32);
            result = Some(old as u32);
            text.push(sample.sentence);
        }
        Effect::Dropped => {
            findings.push((Kind::OutOfBounds, Severity::Warning));
            text.push("Nothing is written.");
        }
        Effect::Undefines(kind) => {
            findings.push((kind, Severity::Error));
            words.fill(None);
        }
    }
    text.extend(returns.then_some(match (result, edge.threads) {
        (None, _) => "The result, which the shader stores in the second UAV, is undefined.",
        (_, Threads::One) => "The result is the old word, which the shader stores in the second UAV.",
        _ => "The first pixel gets the old word as its result, and the others get an undefined value.",
    }));
    let memory: Vec<_> = [words]
        .into_iter()
        .chain(returns.then(|| vec![result]))
        .collect();
    if memory.concat().contains(&None) {
        findings.push((Kind::Undefined, Severity::Error));
    }
    let case = Case {
        memory: edge.memory,
        address: edge.address,
        threads: edge.threads,
        signed,
        returns,
        old,
        compare,
        value,
    };
    let text = text.join(" ").trim().to_owned();
    Example {
        name: edge.name,
        title: edge.title,
        text,
        source: write(case),
        memory,
        counter: None,
        findings,
    }
}

impl Case {
    /// The header, for UAVs with these names.
    pub fn header(&self, target: &str, result: &str) -> String {
        let old = self.old;
        let mut header = self.threads.header().to_owned();
        header += &match self.memory {
            Memory::Texture => format!("//! {target} = {{ size = [2, 2, 1], fill = {old} }}\n"),
            _ => format!("//! {target} = [{old}, {old}, {old}, {old}]\n"),
        };
        if self.returns {
            header += &format!("//! {result} = [0]\n");
        }
        header
    }

    /// The operands after the address, each written by `literal`.
    pub fn inputs(&self, literal: fn(i32) -> String) -> String {
        self.compare
            .into_iter()
            .chain([self.value])
            .map(literal)
            .collect::<Vec<_>>()
            .join(", ")
    }
}

impl Threads {
    pub fn header(self) -> &'static str {
        match self {
            Threads::One => "",
            Threads::WithHelpers => "//! draw = [\"#. ..\"]\n",
            Threads::AfterDiscard => "//! draw = [\"## ##\"]\n",
        }
    }
}
