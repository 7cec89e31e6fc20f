//! The reference: an entry for each atomic instruction, `sync`, and each HLSL function that becomes one.
//!
//! Entries are generated from the instruction table and the compiler's table. Each example is a scenario, together
//! with a claim of what it leaves behind, which a test holds to the machine.

mod assembly;
mod barriers;
mod cases;
mod counters;
mod entries;
mod functions;

use lanewise_hlsl::{BARRIERS, Barrier, INTERLOCKED, Interlocked};
use lanewise_program::finding::{Kind, Severity};
use lanewise_program::isa::Opcode;

/// Something that has an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subject(Of);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Of {
    Instruction(Opcode),
    Interlocked(&'static Interlocked),
    Barrier(&'static Barrier),
}

/// Text fields are sentences with code in backticks.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Entry {
    pub syntax: String,
    /// Each operand's name and meaning.
    pub operands: Vec<(&'static str, &'static str)>,
    /// The kinds of memory that it can work on.
    pub destinations: Vec<&'static str>,
    pub stages: String,
    pub models: String,
    pub notes: Vec<&'static str>,
    /// The same operation in the other language.
    pub related: Vec<Subject>,
    /// The normal case comes first.
    pub examples: Vec<Example>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Example {
    /// The last piece of its address.
    pub name: &'static str,
    pub title: &'static str,
    pub text: String,
    pub source: String,
    /// The words of each UAV at the end of the default order, `None` where undefined.
    pub memory: Vec<Vec<Option<u32>>>,
    /// The first UAV's counter then.
    pub counter: Option<u32>,
    /// Every kind of finding that the run has, sorted.
    pub findings: Vec<(Kind, Severity)>,
}

impl Subject {
    /// In the order of the index.
    pub fn all() -> impl Iterator<Item = Subject> {
        let functions = INTERLOCKED
            .iter()
            .map(Of::Interlocked)
            .chain(BARRIERS.iter().map(Of::Barrier));
        let atomics = Opcode::ALL
            .iter()
            .copied()
            .filter(|opcode| opcode.atomic().is_some());
        functions
            .chain(atomics.chain([Opcode::Sync]).map(Of::Instruction))
            .map(Subject)
    }

    /// The subject with this name, in any letter case.
    pub fn find(name: &str) -> Option<Subject> {
        Subject::all().find(|subject| subject.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Of::Instruction(opcode) => opcode.mnemonic(),
            Of::Interlocked(function) => function.name,
            Of::Barrier(function) => function.name,
        }
    }

    pub fn summary(self) -> &'static str {
        match self.0 {
            Of::Instruction(opcode) => opcode.info().summary,
            Of::Interlocked(function) => function.summary,
            Of::Barrier(function) => function.summary,
        }
    }

    /// The heading that it stands under in the index.
    pub fn family(self) -> &'static str {
        match self.0 {
            Of::Interlocked(_) => "HLSL: atomic functions",
            Of::Barrier(_) => "HLSL: barriers and fences",
            Of::Instruction(Opcode::Sync) => "Assembly: barriers and fences",
            Of::Instruction(opcode) if opcode.info().destinations == 0 => {
                "Assembly: atomics with no result"
            }
            Of::Instruction(_) => "Assembly: atomics with a result",
        }
    }

    pub fn entry(self) -> Entry {
        match self.0 {
            Of::Instruction(Opcode::Sync) => entries::sync(),
            Of::Instruction(opcode) => entries::atomic(opcode),
            Of::Interlocked(function) => entries::interlocked(function),
            Of::Barrier(function) => entries::barrier(function),
        }
    }
}
