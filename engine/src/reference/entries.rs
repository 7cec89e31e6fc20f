//! What an entry says of operands, destinations, stages and shader models (spec 22.17.7 to 22.17.28).

use super::cases::{self, Operation};
use super::{Definition, Entry, Subject, assembly, barriers, contention, counters, functions};
use lanewise_hlsl::{BARRIERS, Barrier, INTERLOCKED, Interlocked};
use lanewise_program::isa::{AtomicOp, Opcode, Role, RoleKind, ValueType};
use lanewise_scenario::Language;

pub const NO_FENCE: &str =
    "It is not a fence: the thread's accesses to other words may take effect before or after it.";
const OLD_WORD: &str = "Receives the word as it was before.";
const COMPARED: &str = "What the word must equal, bit for bit, for the write to happen.";

pub fn atomic(opcode: Opcode) -> Entry {
    let info = opcode.info();
    let op = opcode.atomic().unwrap_or(AtomicOp::Exch);
    let names: Vec<_> = info.operands.iter().map(|role| role.name).collect();
    let compiles_to_it =
        |function: &&Interlocked| mnemonics(function).any(|mnemonic| mnemonic == info.mnemonic);
    let entry = Entry {
        syntax: format!("{} {}", info.mnemonic, names.join(", ")),
        operands: info
            .operands
            .iter()
            .map(|role| (role.name, meaning(role, op)))
            .collect(),
        destinations: vec![
            "A raw `u#`. The address is a byte offset.",
            "A structured `u#`. The address is an index and a byte offset.",
            match op {
                AtomicOp::Imax | AtomicOp::Imin => {
                    "A typed `u#` of format `R32_SINT`, with 1 to 3 coordinates."
                }
                AtomicOp::Umax | AtomicOp::Umin => {
                    "A typed `u#` of format `R32_UINT`, with 1 to 3 coordinates."
                }
                _ => "A typed `u#` of format `R32_UINT` or `R32_SINT`, with 1 to 3 coordinates.",
            },
            "A raw or structured `g#`, in a compute shader.",
        ],
        stages: stages(opcode),
        models: models(opcode),
        notes: vec![NO_FENCE],
        related: INTERLOCKED
            .iter()
            .filter(compiles_to_it)
            .map(|function| Subject(Definition::Interlocked(function)))
            .collect(),
        examples: Vec::new(),
    };
    if matches!(op, AtomicOp::Alloc | AtomicOp::Consume) {
        let in_hlsl = match op {
            AtomicOp::Alloc => "In HLSL, `Append` and `IncrementCounter` become this.",
            _ => "In HLSL, `Consume` and `DecrementCounter` become this.",
        };
        return Entry {
            destinations: vec!["The hidden counter of a structured `u#`."],
            notes: vec![
                in_hlsl,
                "One shader cannot both allocate and consume on one UAV.",
                NO_FENCE,
            ],
            examples: counters::examples(opcode),
            ..entry
        };
    }
    let operation = Operation {
        op,
        returns: info.destinations > 0,
    };
    let mut examples = vec![contention::in_assembly(opcode, operation)];
    examples.extend(cases::examples(operation, Language::Assembly, &|case| {
        assembly::write(opcode, case)
    }));
    Entry { examples, ..entry }
}

fn meaning(role: &Role, op: AtomicOp) -> &'static str {
    match (role.kind, role.name, op, role.value) {
        (RoleKind::Destination, _, AtomicOp::Alloc, _) => {
            "One component. Receives the count as it was before."
        }
        (RoleKind::Destination, _, AtomicOp::Consume, _) => {
            "One component. Receives the count as it is afterwards."
        }
        (RoleKind::Destination, ..) => "One component. Receives the word as it was before.",
        (RoleKind::Memory, _, AtomicOp::Alloc | AtomicOp::Consume, _) => {
            "The `u#` whose counter changes."
        }
        (RoleKind::Memory, ..) => "The `u#` or `g#` that holds the word.",
        (_, "address", ..) => {
            "Where the word is: as many unsigned components as that memory needs."
        }
        (_, "compare", ..) => COMPARED,
        (_, _, AtomicOp::Iadd, _) => {
            "One component, signed or unsigned: the sum has the same bits."
        }
        (.., ValueType::Int) => "One component, read as signed.",
        (.., ValueType::Uint) => "One component, read as unsigned.",
        _ => "One component, taken as 32 bits.",
    }
}

fn stages(opcode: Opcode) -> String {
    let names: Vec<_> = opcode
        .info()
        .stages
        .iter()
        .map(|stage| stage.name())
        .collect();
    format!(
        "In Direct3D 11.1 and later: {}. In 11.0: pixel and compute only.",
        names.join(", ")
    )
}

fn models(opcode: Opcode) -> String {
    let (major, minor) = opcode.info().model;
    format!("{major}.{minor} and later.")
}

pub fn mnemonics(function: &Interlocked) -> impl Iterator<Item = &'static str> {
    function
        .plain
        .into_iter()
        .chain(function.returning)
        .flatten()
}

pub fn interlocked(function: &'static Interlocked) -> Entry {
    let mut opcodes: Vec<_> = mnemonics(function)
        .filter_map(Opcode::from_mnemonic)
        .collect();
    opcodes.dedup();
    // The last is the unsigned form, and the one with a result where there is one.
    let opcode = opcodes.last().copied().unwrap_or(Opcode::ImmAtomicExch);
    let operation = Operation {
        op: opcode.atomic().unwrap_or(AtomicOp::Exch),
        returns: function.returning.is_some(),
    };
    let mut operands = vec![("dest", "The `int` or `uint` to change.")];
    let input = |&name: &&'static str| {
        (
            name,
            if name == "value" {
                "An `int` or `uint`."
            } else {
                COMPARED
            },
        )
    };
    operands.extend(function.inputs.iter().map(input));
    operands.extend(operation.returns.then_some(("original_value", OLD_WORD)));
    let mut destinations = vec![
        "An element of an `RWBuffer` or `RWTexture` of `int` or `uint`.",
        "An element of an `RWStructuredBuffer`, or a member of one.",
        "A word of an `RWByteAddressBuffer`. Call it as a method, with a byte offset for `dest`.",
        "A `groupshared` variable, in a compute shader.",
    ];
    let mut notes = vec![NO_FENCE];
    let mut examples = vec![contention::in_hlsl(function, operation)];
    examples.extend(cases::examples(operation, Language::Hlsl, &|case| {
        functions::write(function, case)
    }));
    if opcode == Opcode::ImmAtomicCmpExch {
        destinations.push("A local variable, where it is plain arithmetic.");
        notes.push(
            "In a compute shader, a `for` or `while` loop around it needs `[allow_uav_condition]`.",
        );
        examples.push(functions::on_a_local());
    }
    if matches!(operation.op, AtomicOp::Umax | AtomicOp::Umin) {
        notes.push("On an `RWByteAddressBuffer`, the type of `value` decides the sign.");
    }
    Entry {
        syntax: function.signature(),
        operands,
        destinations,
        stages: stages(opcode),
        models: models(opcode),
        notes,
        related: opcodes
            .into_iter()
            .map(|opcode| Subject(Definition::Instruction(opcode)))
            .collect(),
        examples,
    }
}

const BARRIER_NOTE: &str =
    "Where it waits, it waits for one group only, and every thread of the group must reach it.";
const COHERENT_NOTE: &str =
    "Between groups, a fence carries only the UAVs that are globally coherent.";

pub fn sync() -> Entry {
    Entry {
        syntax: "sync[_uglobal|_ugroup][_g][_t]".to_owned(),
        operands: vec![
            (
                "_uglobal",
                "A fence for UAVs, as the whole device sees them.",
            ),
            (
                "_ugroup",
                "A fence for UAVs, as the thread's own group sees them.",
            ),
            ("_g", "A fence for groupshared memory."),
            (
                "_t",
                "Also waits until every thread of the group has arrived.",
            ),
        ],
        destinations: vec![
            "Every `u#`, with `_uglobal` or `_ugroup`.",
            "Every `g#`, with `_g`.",
        ],
        stages: "Compute. The other stages have `sync_uglobal` only.".to_owned(),
        models: models(Opcode::Sync),
        notes: vec![
            "It needs at least one fence, which makes ten forms.",
            BARRIER_NOTE,
            COHERENT_NOTE,
        ],
        related: BARRIERS
            .iter()
            .map(|function| Subject(Definition::Barrier(function)))
            .collect(),
        examples: barriers::sync_examples(),
    }
}

pub fn barrier(function: &Barrier) -> Entry {
    let sync = function.sync;
    let compute_only = sync.shared || sync.threads;
    let those_that_apply = |sentences: [(bool, &'static str); 2]| {
        sentences
            .into_iter()
            .filter_map(|(applies, sentence)| applies.then_some(sentence))
            .collect()
    };
    Entry {
        syntax: format!("{}()", function.name),
        operands: Vec::new(),
        destinations: those_that_apply([
            (sync.uglobal, "Every UAV."),
            (sync.shared, "Every `groupshared` variable."),
        ]),
        stages: if compute_only {
            "Compute.".to_owned()
        } else {
            stages(Opcode::Sync)
        },
        models: models(Opcode::Sync),
        notes: those_that_apply([(sync.threads, BARRIER_NOTE), (sync.uglobal, COHERENT_NOTE)]),
        related: vec![Subject(Definition::Instruction(Opcode::Sync))],
        examples: barriers::function_examples(function),
    }
}
