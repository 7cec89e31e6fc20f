//! The `Interlocked*` functions, counters and barriers.

use lanewise::finding::{Kind, Severity};
use lanewise::hlsl::{self, BARRIERS, INTERLOCKED, Options};
use lanewise::scenario::edit;

use crate::harness::*;

#[test]
fn every_function_works_on_every_kind_of_destination() {
    let declarations =
        "//! typed = { len = 2 }\n//! image = { size = [2, 2] }\n//! records = { len = 2 }
        struct Record { float weight; uint2 counts[2]; };
        RWBuffer<uint> typed; RWTexture2D<uint> image; RWStructuredBuffer<Record> records;
        groupshared uint lone; groupshared Record grid[2][3];";
    let calls = "D = 12; uint old;
        InterlockedAdd(D, 3, old); put(old); InterlockedAnd(D, 6); InterlockedOr(D, 8, old); put(old);
        InterlockedXor(D, 3); InterlockedMin(D, 9, old); put(old); InterlockedMax(D, 11);
        InterlockedExchange(D, 4, old); put(old); InterlockedCompareStore(D, 5, 0); InterlockedCompareStore(D, 4, 7);
        InterlockedCompareExchange(D, 7, 2, old); put(old); put(D);";
    let destinations = [
        "typed[1]",
        "image[uint2(1, zero)]",
        "records[1].counts[zero + 1].y",
        "lone",
        "grid[1][zero + 2].counts[1][zero]",
    ];
    for destination in destinations {
        check(
            declarations,
            &calls.replace('D', destination),
            "12 6 13 11 7 2",
        );
    }
}

#[test]
fn the_destination_chooses_the_sign_but_on_a_byte_address_buffer_the_value_does() {
    let declarations =
        "//! raw = [-5, -5]\nRWByteAddressBuffer raw; groupshared int low; groupshared uint high;";
    let body = "low = -5; high = -5; InterlockedMax(low, 1u); InterlockedMax(high, 1); put(low); put(high);
        raw.InterlockedMax(0, 1); raw.InterlockedMax(4, 1u); put(raw.Load2(0));";
    check(declarations, body, "1 -5 1 -5");
}

#[test]
fn compare_exchange_on_a_local_is_arithmetic() {
    let body = "int mine = zero + 3, old; InterlockedCompareExchange(mine, 4, 8, old); put(int2(mine, old));
        InterlockedCompareExchange(mine, 3, 9, old); put(int2(mine, old));";
    check("", body, "3 3 9 3");
    assert!(!code(&kernel("", body)).contains("atomic"));
}

#[test]
fn the_tables_say_what_is_compiled() {
    for function in INTERLOCKED {
        for (mnemonics, last) in [(function.plain, ""), (function.returning, ", old")] {
            for (mnemonic, ty) in mnemonics.into_iter().flatten().zip(["int", "uint"]) {
                let inputs = vec!["1"; function.inputs.len()].join(", ");
                let call = format!("{}(b[0], {inputs}{last})", function.name);
                let code = code(&format!(
                    "RWBuffer<{ty}> b; [numthreads(1, 1, 1)] void main() {{ {ty} old; {call}; }}"
                ));
                assert_eq!(code.split(' ').next(), Some(mnemonic), "{call}");
            }
        }
    }
    let calls: String = BARRIERS
        .iter()
        .map(|barrier| format!("{}();", barrier.name))
        .collect();
    let expected =
        "sync_g\nsync_g_t\nsync_uglobal\nsync_uglobal_t\nsync_uglobal_g\nsync_uglobal_g_t\nret\n";
    assert_eq!(
        code(&format!("[numthreads(1, 1, 1)] void main() {{ {calls} }}")),
        expected
    );
}

#[test]
fn counters_append_and_consume() {
    let declarations = "//! pushed = { len = 4 }\n//! popped = { data = [5, 6, 7, 8], counter = 2 }\n//! counted = { len = 1, counter = 3 }
        AppendStructuredBuffer<uint2> pushed; ConsumeStructuredBuffer<uint2> popped; RWStructuredBuffer<uint> counted;";
    let body = "pushed.Append(popped.Consume()); pushed.Append(popped.Consume().yx); put(counted.IncrementCounter());";
    let run = run(&kernel(declarations, body));
    assert_memory(&run, 0, "3");
    assert_memory(&run, 1, "7 8 6 5 0");
    let counters = [1, 2, 3].map(|uav| run.outcome().counter(&run.scenario().setup, uav));
    assert_eq!(counters, [Some(2), Some(0), Some(4)]);
    let ordered: Vec<bool> = run.scenario().passes[0]
        .program
        .resources
        .iter()
        .map(|it| it.ordered_counter)
        .collect();
    assert_eq!(ordered, [false, false, false, true]);
}

fn retry(head: &str, tail: &str) -> String {
    format!(
        "RWBuffer<uint> b;\nuint swap() {{ uint old; InterlockedCompareExchange(b[0], 0, 1, old); return old; }}
[numthreads(1, 1, 1)] void main() {{\n  {head} {{ if (swap() == 0) break; }} {tail}\n}}"
    )
}

#[test]
fn a_loop_round_compare_exchange_wants_its_attribute_and_offers_the_edit() {
    let warnings = |text: &str| hlsl::compile(text, &Options::default()).unwrap().warnings;
    for head in ["while (true)", "[loop] for (;;)"] {
        let text = retry(head, "");
        let [warning] = &warnings(&text)[..] else {
            panic!("{head}")
        };
        assert_eq!(
            (warning.kind, warning.severity, &warning.lines[..]),
            (Kind::Usage, Severity::Warning, &[2, 4][..])
        );
        let mended = edit::apply(&text, warning.edit.as_ref().unwrap());
        assert!(
            mended.contains("[allow_uav_condition] ") && warnings(&mended).is_empty(),
            "{mended}"
        );
    }
    assert!(warnings(&retry("do", "while (true);")).is_empty());
    assert!(
        warnings(&retry(
            "for (int i = 0; i < 2; i++) [allow_uav_condition] while (true)",
            ""
        ))
        .is_empty()
    );
    assert!(warnings(&retry("while (true)", "").replace("[numthreads(1, 1, 1)]", "")).is_empty());
}

#[test]
fn the_load_before_a_compare_exchange_loop_is_only_a_guess() {
    let run = run("//! wave = 1\n//! total = [0]
        RWStructuredBuffer<uint> total;
        void add(uint more) {
            uint seen = total[0];
            [allow_uav_condition] while (true) {
                uint guess = seen;
                InterlockedCompareExchange(total[0], guess, guess + more, seen);
                if (seen == guess) return;
            }
        }
        [numthreads(3, 1, 1)] void main(uint i : SV_GroupIndex) { add(i + 1); }");
    assert_memory(&run, 0, "6");
    assert!(
        run.findings().iter().all(|finding| !finding.is_error()),
        "{:#?}",
        run.findings()
    );
}
