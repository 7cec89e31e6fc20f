//! The entries of the atomics that Shader Model 6.6 adds: on 64 bits, and on floats. What each example leaves is worked
//! out here from the rules.

use super::entries::NO_FENCE;
use super::{Entry, Example};
use lanewise_program::finding::{Kind, Severity};
use lanewise_program::isa::{AtomicOp, Operation};

/// An HLSL function or method, and the instruction that it becomes for an unsigned destination.
#[derive(Debug, PartialEq, Eq)]
pub struct Function {
    pub name: &'static str,
    pub operation: Operation,
    pub summary: &'static str,
}

const fn function(name: &'static str, operation: Operation, summary: &'static str) -> Function {
    Function {
        name,
        operation,
        summary,
    }
}

#[rustfmt::skip]
pub static FUNCTIONS: [Function; 12] = {
    use Operation::*;
    [
        function("InterlockedAdd64", ImmAtomicIadd64, "Adds to 64 bits in one indivisible step."),
        function("InterlockedAnd64", ImmAtomicAnd64, "Clears any of 64 bits in one indivisible step."),
        function("InterlockedOr64", ImmAtomicOr64, "Sets any of 64 bits in one indivisible step."),
        function("InterlockedXor64", ImmAtomicXor64, "Flips any of 64 bits in one indivisible step."),
        function("InterlockedMin64", ImmAtomicUmin64, "Keeps the smaller of two 64-bit integers in one indivisible step."),
        function("InterlockedMax64", ImmAtomicUmax64, "Keeps the larger of two 64-bit integers in one indivisible step."),
        function("InterlockedExchange64", ImmAtomicExch64, "Replaces 64 bits and gives back what they held, in one indivisible step."),
        function("InterlockedCompareStore64", AtomicCmpStore64, "Replaces 64 bits only if they equal the compared value."),
        function("InterlockedCompareExchange64", ImmAtomicCmpExch64,
            "Replaces 64 bits only if they equal the compared value, and gives back what they held either way."),
        function("InterlockedExchangeFloat", ImmAtomicExch, "Replaces a float and gives back what it was, in one indivisible step."),
        function("InterlockedCompareStoreFloatBitwise", AtomicCmpStore, "Replaces a float only if its bits are those of the compared value."),
        function("InterlockedCompareExchangeFloatBitwise", ImmAtomicCmpExch,
            "Replaces a float only if its bits are those of the compared value, and gives back what it was either way."),
    ]
};

/// One of these atomics, in the language of its entry.
#[derive(Clone, Copy)]
struct Atomic {
    /// `None` in assembly.
    function: Option<&'static str>,
    operation: Operation,
    op: AtomicOp,
}

pub fn instruction(operation: Operation) -> Entry {
    let info = operation.info();
    let names: Vec<_> = info.operands.iter().map(|role| role.name).collect();
    let meaning = |name| match name {
        "dest" => "Two components. They receive the value as it was before, low word first.",
        "memory" => "The `u#` or `g#` that holds the two words.",
        "address" => "Where the low word is, which must be at a multiple of 8 bytes.",
        "compare" => {
            "What both words must equal for the write to happen, in the first two positions."
        }
        _ => "The low word and the high word, in the first two positions.",
    };
    Entry {
        syntax: format!("{} {}", info.mnemonic, names.join(", ")),
        operands: names
            .into_iter()
            .map(|name| (name, meaning(name)))
            .collect(),
        destinations: vec![
            "A raw or structured `u#`.",
            "A typed `u#` of format `R32G32_UINT`.",
            "A raw or structured `g#`, in a compute shader.",
        ],
        notes: vec![
            "The mnemonic is Lanewise's own, as DXBC has no 64-bit atomics.",
            NO_FENCE,
        ],
        ..common(Atomic::new(None, operation))
    }
}

pub fn hlsl(function: &Function) -> Entry {
    let atomic = Atomic::new(Some(function.name), function.operation);
    let mut operands = vec![("offset", "In bytes.")];
    if atomic.compares() {
        operands.push((
            "compare_value",
            "What memory must equal, bit for bit, for the write to happen.",
        ));
    }
    operands.push((
        "value",
        if atomic.is_64_bit() {
            "An `int64_t` or `uint64_t`."
        } else {
            "A `float`."
        },
    ));
    if atomic.returns() {
        operands.push(("original_value", "Receives the value as it was before."));
    }
    let names: Vec<_> = operands.iter().map(|operand| operand.0).collect();
    let elsewhere = match (atomic.is_64_bit(), atomic.compares()) {
        (true, _) => {
            "A 64-bit integer in another UAV or in `groupshared` memory, through the function whose name lacks the `64`."
        }
        (false, true) => {
            "A `float` in another UAV or in `groupshared` memory, through the function of the same name."
        }
        (false, false) => {
            "A `float` in another UAV or in `groupshared` memory, through `InterlockedExchange`."
        }
    };
    Entry {
        syntax: format!("buffer.{}({})", function.name, names.join(", ")),
        operands,
        destinations: vec!["An `RWByteAddressBuffer`.", elsewhere],
        ..common(atomic)
    }
}

fn common(atomic: Atomic) -> Entry {
    let examples = match atomic.is_64_bit() {
        true => vec![atomic.contention_64(), atomic.unaligned()],
        false => vec![atomic.contention_on_a_float()],
    };
    Entry {
        syntax: String::new(),
        operands: Vec::new(),
        destinations: Vec::new(),
        stages: "Every stage.".to_owned(),
        models: "6.6 and later.".to_owned(),
        notes: vec![NO_FENCE],
        related: Vec::new(),
        examples,
    }
}

impl Atomic {
    fn new(function: Option<&'static str>, operation: Operation) -> Atomic {
        let op = operation.atomic().unwrap_or(AtomicOp::Exch);
        Atomic {
            function,
            operation,
            op,
        }
    }

    fn is_64_bit(self) -> bool {
        self.operation.is_atomic_64()
    }

    fn compares(self) -> bool {
        self.op == AtomicOp::CmpExch
    }

    fn returns(self) -> bool {
        self.operation.info().destinations > 0
    }

    /// Four threads aim at a byte offset of a raw buffer with these words.
    fn shader(self, words: &[u32], offset: u32) -> String {
        let Some(function) = self.function else {
            let result = if self.returns() { "r1.xy, " } else { "" };
            let compare = if self.compares() {
                "l(0, 0, 0, 0), "
            } else {
                ""
            };
            return format!(
                "//! u0 = {words:?}\ncs_6_6\ndcl_uav_raw u0\ndcl_input vThreadID.x\ndcl_temps 2\ndcl_thread_group 4, 1, 1\n\
                 iadd r0.x, l(10), -vThreadID.x  // low word\niadd r0.y, vThreadID.x, l(1)    // high word\n\
                 {} {result}u0, l({offset}), {compare}r0.xyxx\nret\n",
                self.operation.mnemonic()
            );
        };
        let (ty, value) = match self.is_64_bit() {
            true => ("uint64_t", "uint64_t(me + 1) << 32 | (10 - me)"),
            false => ("float", "me + 0.5"),
        };
        let compare = if self.compares() { "0, " } else { "" };
        let (declaration, original) = match self.returns() {
            true => (format!("    {ty} original;\n"), ", original"),
            false => (String::new(), ""),
        };
        format!(
            "//! words = {words:?}\nRWByteAddressBuffer words;\n\n[numthreads(4, 1, 1)]\nvoid main(uint me : SV_GroupIndex)\n{{\n    \
             {ty} value = {value};\n{declaration}    words.{function}({offset}, {compare}value{original});\n}}\n"
        )
    }

    fn contention_64(self) -> Example {
        // The value at the start, what the atomic makes of two values, and what that shows.
        let (start, update, text): (u64, fn(u64, u64) -> u64, _) = match self.op {
            AtomicOp::Iadd => (
                0xffff_fff0,
                u64::wrapping_add,
                "The low word overflows, and carries into the high one.",
            ),
            AtomicOp::And => (
                u64::MAX,
                |old, value| old & value,
                "No bit is set in all four, so both words end as 0.",
            ),
            AtomicOp::Or => (
                0,
                |old, value| old | value,
                "Both words gather the bits of all four.",
            ),
            AtomicOp::Xor => (
                0,
                |old, value| old ^ value,
                "Each flips bits of both words.",
            ),
            AtomicOp::Imax | AtomicOp::Umax => (
                0,
                u64::max,
                "The high word decides, so the last thread's pair wins in every order.",
            ),
            AtomicOp::Imin | AtomicOp::Umin => (
                9 << 32,
                u64::min,
                "The high word decides, so the first thread's pair wins in every order.",
            ),
            AtomicOp::CmpExch => (
                0,
                |old, value| if old == 0 { value } else { old },
                "Each writes only over 0, so both words come from whoever goes first.",
            ),
            _ => (
                0,
                |_, value| value,
                "Both words come from whoever goes last.",
            ),
        };
        let end = (0..4)
            .map(|me| (me + 1) << 32 | (10 - me))
            .fold(start, update);
        let words = |value: u64| [value as u32, (value >> 32) as u32];
        let text = format!(
            "The threads bring the low words 10, 9, 8 and 7, and the high words 1, 2, 3 and 4. {text}"
        );
        contention(
            "Four threads, two words",
            text,
            self.shader(&words(start), 0),
            &words(end),
        )
    }

    fn contention_on_a_float(self) -> Example {
        let (end, text) = match self.compares() {
            true => (
                0.5_f32,
                "Each writes only over the bits of +0, so the first wins. It would not write over −0.",
            ),
            false => (3.5, "The last one's stays."),
        };
        let text = format!("The threads bring 0.5, 1.5, 2.5 and 3.5. {text}");
        contention(
            "Four threads, one float",
            text,
            self.shader(&[0], 0),
            &[end.to_bits()],
        )
    }

    fn unaligned(self) -> Example {
        Example {
            name: "unaligned",
            title: "An unaligned address",
            text: "Byte 4 starts a word, but it is not a multiple of 8. The whole UAV becomes undefined.".to_owned(),
            source: self.shader(&[0; 4], 4),
            memory: vec![vec![None; 4]],
            counter: None,
            findings: vec![(Kind::Unaligned, Severity::Error), (Kind::Undefined, Severity::Error)],
        }
    }
}

fn contention(title: &'static str, text: String, source: String, words: &[u32]) -> Example {
    Example {
        name: "contention",
        title,
        text,
        source: format!("//! wave = 1\n{source}"),
        memory: vec![words.iter().copied().map(Some).collect()],
        counter: None,
        findings: Vec::new(),
    }
}
