//! The example that each atomic's entry opens on: four threads that aim at one word, or at one counter.
//!
//! Each thread is a wave of its own, so a reader can choose any order. In the default order they go by their numbers.

use super::Example;
use super::cases::Operation;
use lanewise_hlsl::Interlocked;
use lanewise_program::isa::{AtomicOp, Opcode};

/// What the four threads do to the word.
struct Contest {
    /// The value that a thread brings, made from its number `me`.
    hlsl: &'static str,
    /// The same, left in `r0.y`.
    assembly: &'static str,
    /// The word at the start, and after each thread's turn.
    words: [u32; 5],
    text: &'static str,
}

const NEXT_NUMBER: &str = "iadd r0.y, vThreadID.x, l(1)\n";
const OWN_BIT: &str = "ishl r0.y, l(1), vThreadID.x\n";

fn contest(op: AtomicOp) -> Contest {
    match op {
        AtomicOp::Iadd => Contest {
            hlsl: "me + 1",
            assembly: NEXT_NUMBER,
            words: [0, 1, 3, 6, 10],
            text: "They add 1, 2, 3 and 4. No addition is lost, so every order ends with 10.",
        },
        AtomicOp::And => Contest {
            hlsl: "~(1 << me)",
            assembly: "ishl r0.y, l(1), vThreadID.x\nnot r0.y, r0.y\n",
            words: [15, 14, 12, 8, 0],
            text: "Each clears its own bit of 15 (`1111`), so every order ends with 0.",
        },
        AtomicOp::Or => Contest {
            hlsl: "1 << me",
            assembly: OWN_BIT,
            words: [0, 1, 3, 7, 15],
            text: "Each sets its own bit, so every order ends with 15 (`1111`).",
        },
        AtomicOp::Xor => Contest {
            hlsl: "1 << me",
            assembly: OWN_BIT,
            words: [5, 4, 6, 2, 10],
            text: "Each flips its own bit of 5 (`0101`), so every order ends with 10 (`1010`).",
        },
        AtomicOp::Imax | AtomicOp::Umax => Contest {
            hlsl: "me ^ 5",
            assembly: "xor r0.y, vThreadID.x, l(5)\n",
            words: [0, 5, 5, 7, 7],
            text: "They bring 5, 4, 7 and 6. The largest stays, so every order ends with 7.",
        },
        AtomicOp::Imin | AtomicOp::Umin => Contest {
            hlsl: "me ^ 6",
            assembly: "xor r0.y, vThreadID.x, l(6)\n",
            words: [9, 6, 6, 4, 4],
            text: "They bring 6, 7, 4 and 5. The smallest stays, so every order ends with 4.",
        },
        AtomicOp::CmpExch => Contest {
            hlsl: "0, me + 1",
            assembly: NEXT_NUMBER,
            words: [0, 1, 1, 1, 1],
            text: "Each writes its number plus 1, but only over a 0. The first wins, and the others change nothing.",
        },
        _ => Contest {
            hlsl: "me + 1",
            assembly: NEXT_NUMBER,
            words: [0, 1, 2, 3, 4],
            text: "Each puts in its number plus 1. The last one's stays.",
        },
    }
}

pub fn in_assembly(opcode: Opcode, operation: Operation) -> Example {
    let contest = contest(operation.op);
    let compare = if operation.op == AtomicOp::CmpExch {
        "l(0), "
    } else {
        ""
    };
    let mut header = format!("//! u1 = [{}]\n", contest.words[0]);
    let mut declarations = "dcl_uav_raw u1\n".to_owned();
    let mut code = format!("{}{} ", contest.assembly, opcode.mnemonic());
    if operation.returns {
        header += "//! u2 = [0, 0, 0, 0]\n";
        declarations += "dcl_uav_structured u2, 4\n";
        code += &format!("r0.x, u1, l(0), {compare}r0.y\n");
        code += "store_structured u2.x, vThreadID.x, l(0), r0.x\n";
    } else {
        code += &format!("u1, l(0), {compare}r0.y\n");
    }
    on_a_word(&contest, operation, assembly(&header, &declarations, &code))
}

pub fn in_hlsl(function: &Interlocked, operation: Operation) -> Example {
    let contest = contest(operation.op);
    let call = format!("{}(word[0], {}", function.name, contest.hlsl);
    let mut header = format!("//! word = [{}]\n", contest.words[0]);
    let mut declarations = "RWStructuredBuffer<uint> word;\n".to_owned();
    let code = if operation.returns {
        header += "//! found = [0, 0, 0, 0]\n";
        declarations += "RWStructuredBuffer<uint> found;\n";
        format!("    uint original;\n    {call}, original);\n    found[me] = original;\n")
    } else {
        format!("    {call});\n")
    };
    let source = format!(
        "\
//! wave = 1
{header}{declarations}
[numthreads(4, 1, 1)]
void main(uint me : SV_GroupIndex)
{{
{code}}}
"
    );
    on_a_word(&contest, operation, source)
}

fn on_a_word(contest: &Contest, operation: Operation, source: String) -> Example {
    let [found @ .., last] = contest.words.map(Some);
    let mut text = contest.text.to_owned();
    let mut memory = vec![vec![last]];
    if operation.returns {
        text += " Each stores the word that it found, which does depend on the order.";
        memory.push(found.to_vec());
    }
    example("Four threads, one word", &text, source, memory)
}

pub fn on_a_counter(opcode: Opcode) -> Example {
    const TITLE: &str = "Four threads, one counter";
    if opcode == Opcode::ImmAtomicAlloc {
        let source = assembly(
            "//! u1 = [0, 0, 0, 0]\n",
            "dcl_uav_structured u1, 4\n",
            "iadd r0.y, vThreadID.x, l(1)\nimm_atomic_alloc r0.x, u1\nstore_structured u1.x, r0.x, l(0), r0.y\n",
        );
        let text = "Each gets a slot of its own, and stores its number plus 1 there.";
        let memory = vec![[1, 2, 3, 4].map(Some).to_vec()];
        return Example {
            counter: Some(4),
            ..example(TITLE, text, source, memory)
        };
    }
    let source = assembly(
        "//! u1 = { data = [10, 20, 30, 40], counter = 4 }\n//! u2 = [0, 0, 0, 0]\n",
        "dcl_uav_structured u1, 4\ndcl_uav_structured u2, 4\n",
        "imm_atomic_consume r0.x, u1\nld_structured r0.y, r0.x, l(0), u1.xxxx\n\
         store_structured u2.x, vThreadID.x, l(0), r0.y\n",
    );
    let text =
        "Each takes a different item, starting from the last, and stores it under its own number.";
    let memory = [[10, 20, 30, 40], [40, 30, 20, 10]].map(|words| words.map(Some).to_vec());
    Example {
        counter: Some(0),
        ..example(TITLE, text, source, memory.to_vec())
    }
}

fn assembly(header: &str, declarations: &str, code: &str) -> String {
    format!(
        "\
//! wave = 1
{header}cs_5_0
{declarations}dcl_input vThreadID.x
dcl_temps 1
dcl_thread_group 4, 1, 1
{code}ret
"
    )
}

fn example(
    title: &'static str,
    text: &str,
    source: String,
    memory: Vec<Vec<Option<u32>>>,
) -> Example {
    Example {
        name: "contention",
        title,
        text: format!("{text} Click a thread to make it go next."),
        source,
        memory,
        counter: None,
        findings: Vec::new(),
    }
}
