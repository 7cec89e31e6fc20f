//! The reference: an entry for each atomic instruction, `sync`, each HLSL function that becomes one, and each wave
//! intrinsic.
//!
//! Entries are generated from the instruction table and the compiler's table. Each example is a scenario, together
//! with a claim of what it leaves behind, which a test holds to the machine.

mod assembly;
mod atomics_6;
mod barriers;
mod cases;
mod contention;
mod counters;
mod entries;
mod functions;
mod waves;

use lanewise_hlsl::{BARRIERS, Barrier, INTERLOCKED, Interlocked, WAVE_FUNCTIONS, WaveFunction};
use lanewise_program::finding::{Kind, Severity};
use lanewise_program::isa::{Opcode, Operation};

/// Something that has an entry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subject(Definition);

/// The row of a table that an entry is made from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Definition {
    Instruction(Opcode),
    Interlocked(&'static Interlocked),
    Barrier(&'static Barrier),
    Wave(&'static WaveFunction),
    Interlocked6(&'static atomics_6::Function),
    Atomic64(Operation),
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
    /// The first has several threads that meet on one word.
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
            .map(Definition::Interlocked)
            .chain(BARRIERS.iter().map(Definition::Barrier));
        let atomics = Opcode::ALL
            .iter()
            .copied()
            .filter(|opcode| opcode.atomic().is_some());
        let operations = Operation::ALL.iter().copied();
        let atomics_64 = operations.filter(|operation| operation.is_atomic_64());
        functions
            .chain(atomics.chain([Opcode::Sync]).map(Definition::Instruction))
            .chain(WAVE_FUNCTIONS.iter().map(Definition::Wave))
            .chain(atomics_6::FUNCTIONS.iter().map(Definition::Interlocked6))
            .chain(atomics_64.map(Definition::Atomic64))
            .map(Subject)
    }

    /// The subject with this name, in any letter case.
    pub fn find(name: &str) -> Option<Subject> {
        Subject::all().find(|subject| subject.name().eq_ignore_ascii_case(name))
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            Definition::Instruction(opcode) => opcode.mnemonic(),
            Definition::Interlocked(function) => function.name,
            Definition::Barrier(function) => function.name,
            Definition::Wave(function) => function.name,
            Definition::Interlocked6(function) => function.name,
            Definition::Atomic64(operation) => operation.mnemonic(),
        }
    }

    pub fn summary(self) -> &'static str {
        match self.0 {
            Definition::Instruction(opcode) => opcode.info().summary,
            Definition::Interlocked(function) => function.summary,
            Definition::Barrier(function) => function.summary,
            Definition::Wave(function) => function.summary,
            Definition::Interlocked6(function) => function.summary,
            Definition::Atomic64(operation) => operation.info().summary,
        }
    }

    /// Whether each word of a query is in its name, its summary or its heading, or in the name of the same operation in
    /// the other language. Letter case does not count.
    pub fn matches(self, query: &str) -> bool {
        let mut texts = vec![self.name(), self.summary(), self.family()];
        if let Definition::Interlocked(function) = self.0 {
            texts.extend(entries::mnemonics(function));
        }
        for function in INTERLOCKED.iter() {
            if entries::mnemonics(function).any(|mnemonic| mnemonic == self.name()) {
                texts.push(function.name);
            }
        }
        let text = texts.join(" ").to_ascii_lowercase();
        let query = query.to_ascii_lowercase();
        query.split_whitespace().all(|word| text.contains(word))
    }

    /// The heading that it stands under in the index.
    pub fn family(self) -> &'static str {
        match self.0 {
            Definition::Interlocked(_) => "HLSL: atomic functions",
            Definition::Barrier(_) => "HLSL: barriers and fences",
            Definition::Instruction(Opcode::Sync) => "Assembly: barriers and fences",
            Definition::Instruction(opcode) if opcode.info().destinations == 0 => {
                "Assembly: atomics with no result"
            }
            Definition::Instruction(_) => "Assembly: atomics with a result",
            Definition::Wave(_) => "Shader Model 6: wave and quad intrinsics",
            Definition::Interlocked6(_) => "Shader Model 6: atomic functions on 64 bits and floats",
            Definition::Atomic64(_) => "Shader Model 6: 64-bit atomics in assembly",
        }
    }

    pub fn entry(self) -> Entry {
        match self.0 {
            Definition::Instruction(Opcode::Sync) => entries::sync(),
            Definition::Instruction(opcode) => entries::atomic(opcode),
            Definition::Interlocked(function) => entries::interlocked(function),
            Definition::Barrier(function) => entries::barrier(function),
            Definition::Wave(function) => waves::entry(function),
            Definition::Interlocked6(function) => Entry {
                related: Subject::find(function.operation.mnemonic())
                    .into_iter()
                    .collect(),
                ..atomics_6::hlsl(function)
            },
            Definition::Atomic64(operation) => atomics_6::instruction(operation),
        }
    }
}
