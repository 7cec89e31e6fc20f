//! Wave intrinsics in HLSL: their types, that the optimiser leaves them where they are, and what the page is told.

use lanewise::explore::{Explorer, Options};
use lanewise::machine::Pattern;
use lanewise::scenario::{Scenario, Source};
use lanewise::schedule::Schedule;
use lanewise::session::Session;

use crate::harness::{load, run};

/// Four threads, each of which has `me` and leaves something in `results[me]`.
fn kernel(element: &str, declarations: &str, body: &str) -> String {
    format!(
        "//! results = {{ len = 4 }}\nRWStructuredBuffer<{element}> results;\n{declarations}\n\
         [numthreads(4, 1, 1)] void main(uint me : SV_GroupIndex) {{\n{body}\n}}\n"
    )
}

#[track_caller]
fn leaves(text: &str, expected: &[i32]) {
    let run = run(text);
    let expected: Vec<_> = expected
        .iter()
        .map(|word| Some(word.cast_unsigned()))
        .collect();
    assert_eq!(
        run.outcome().memory(&run.scenario().setup, 0),
        expected,
        "{}",
        crate::harness::listing(&run)
    );
    assert!(run.findings().is_empty(), "{:?}", run.findings());
}

#[track_caller]
fn gives(expression: &str, expected: [i32; 4]) {
    leaves(
        &kernel("int", "", &format!("results[me] = {expression};")),
        &expected,
    );
}

#[test]
fn the_type_of_the_argument_chooses_the_instruction() {
    gives("WaveActiveMin(int(me) - 2)", [-2; 4]);
    gives("WaveActiveMin(me - 2)", [0; 4]);
    gives("WaveActiveSum(me + 0.5)", [8; 4]);
    gives("WavePrefixSum(double(me) + 0.5)", [0, 0, 2, 4]);
    gives("WaveActiveSum(uint64_t(0x80000000)) >> 32", [2; 4]);
    gives("WaveActiveMax(int64_t(me) - 2)", [1; 4]);
    gives("WaveActiveSum(me > 0)", [3; 4]);
    gives("WaveActiveSum(uint16_t(0x4001))", [4; 4]);
    gives("WaveActiveBitOr(uint64_t(1) << (31 + me)) >> 32", [7; 4]);
}

#[test]
fn vectors_and_matrices_go_a_component_at_a_time_but_match_as_a_whole() {
    gives(
        "dot(WaveActiveSum(int3(1, me, 2)).zyx, int3(100, 10, 1))",
        [864; 4],
    );
    gives(
        "WaveReadLaneAt(int2x3(0, 0, 0, 0, 0, me * 2), me ^ 1)[1][2]",
        [2, 0, 6, 4],
    );
    gives(
        "dot(WaveActiveAllEqual(uint64_t3(7, me, uint64_t(me) << 32)), int3(100, 10, 1))",
        [100; 4],
    );
    gives(
        "dot(WaveActiveAllEqual(double3(me, 1, 2)), int3(100, 10, 1))",
        [11; 4],
    );
    gives("WaveMatch(uint2(1, me / 2)).x", [3, 3, 12, 12]);
    gives("WaveMatch(uint64_t3(0, 0, me & 1)).x", [5, 10, 5, 10]);
    gives("WaveActiveBallot(me).w + WaveActiveBallot(me).y", [0; 4]);
}

#[test]
fn a_call_is_not_folded_merged_or_moved_across_flow() {
    gives("WaveActiveSum(1)", [4; 4]);
    gives("WavePrefixProduct(2)", [1, 2, 4, 8]);
    gives(
        "me < 3 ? WaveActiveSum(1) : WaveActiveSum(10)",
        [3, 3, 3, 10],
    );
    gives("me > 1 && WaveIsFirstLane()", [0, 0, 1, 0]);
    let twice =
        "uint all = WaveActiveSum(1); if (me < 2) all += 10 * WaveActiveSum(1); results[me] = all;";
    leaves(&kernel("int", "", twice), &[24, 24, 4, 4]);
    let in_a_loop = "for (uint i = 0; ; i++) if (i == me / 2) { results[me] = WaveActiveBallot(true).x; break; }";
    leaves(&kernel("int", "", in_a_loop), &[3, 3, 12, 12]);
}

#[test]
fn lanes_that_continue_rejoin_for_the_step_and_the_test() {
    let step = "uint sum = 0; for (uint i = 0; i < 2; i++, sum += WaveActiveSum(1)) { if (me == i) continue; sum += 10; }";
    leaves(
        &kernel("int", "", &format!("{step} results[me] = sum;")),
        &[18, 18, 28, 28],
    );
    let test = "uint sum = 0; do { if (me & 1) continue; sum += 10; } while ((sum += WaveActiveSum(1)) < 1);";
    leaves(
        &kernel("int", "", &format!("{test} results[me] = sum;")),
        &[14, 4, 14, 4],
    );
}

#[test]
fn lanes_rejoin_where_a_function_that_returns_early_ends() {
    let function = "uint some(uint me) { if (me == 0) return 0; return WaveActiveSum(1); }";
    let body = "uint inner = some(me); results[me] = 10 * inner + WaveActiveSum(1);";
    leaves(&kernel("int", function, body), &[4, 34, 34, 34]);
}

#[test]
fn an_intrinsic_chooses_shader_model_6_and_a_function_of_the_same_name_does_not() {
    let model = |text: &str| load(&Source::new(text)).passes[0].program.profile.model.0;
    let body = "results[me] = WaveActiveSum(me);";
    assert_eq!(model(&kernel("int", "", body)), 6);
    assert_eq!(
        model(&kernel(
            "int",
            "uint WaveActiveSum(uint x) { return x; }",
            body
        )),
        5
    );
    let refusal = |text: String| {
        Scenario::load(&Source::new(text))
            .unwrap_err()
            .remove(0)
            .message
    };
    assert!(refusal(kernel("int", "//! profile = \"cs_5_0\"", body)).contains("Shader Model 6"));
    assert!(
        refusal(kernel("int", "", "results[me] = WaveActiveBitOr(1.5);"))
            .contains("takes integers")
    );
    assert!(
        refusal(kernel("int", "[WaveSize(128)]", body)).contains("128 lanes are not simulated")
    );
}

#[test]
fn the_wave_size_attribute_sets_the_default() {
    leaves(
        &kernel(
            "int",
            "[WaveSize(2 * 4)]",
            "results[me] = WaveGetLaneCount();",
        ),
        &[8; 4],
    );
}

#[test]
fn the_search_tells_lanes_apart_once_an_intrinsic_can() {
    let text = "//! words = [0, 0]\nRWStructuredBuffer<uint> words;\n[numthreads(3, 1, 1)] void main() {\n\
        uint ticket; InterlockedAdd(words[0], 1, ticket); InterlockedMax(words[1], WaveReadLaneAt(ticket, 2)); }";
    let report = Explorer::new(load(&Source::new(text)), Options::default()).finish();
    assert!(report.complete);
    assert_eq!(report.outcomes.len(), 3);
}

#[test]
fn a_session_tells_which_values_flowed_where() {
    let text = kernel(
        "int",
        "",
        "if (me != 1) results[me] = WavePrefixSum(me + 5);",
    );
    let mut session = Session::new(load(&Source::new(text)), Schedule::default());
    while session.exchange().is_none() {
        assert!(session.step().unwrap());
    }
    let exchange = session.exchange().unwrap();
    let flows: Vec<_> = (exchange.lanes.iter())
        .map(|lane| (lane.lane, lane.sources, lane.result.as_str()))
        .collect();
    assert_eq!(exchange.pattern, Pattern::Prefix);
    assert_eq!(flows, [(0, 0, "0"), (2, 0b001, "5"), (3, 0b101, "12")]);
    assert!(
        session
            .narrate()
            .unwrap()
            .starts_with("Threads 0, 2 and 3 bring 5, 7, 8 to a prefix sum, and get 0, 5, 12")
    );
    session.step().unwrap();
    assert_eq!(session.exchange(), None);
    session.back();
    assert_eq!(session.exchange(), Some(exchange));
}

#[test]
fn a_64_bit_atomic_is_one_entry_that_is_told_whole() {
    let text = kernel("uint64_t", "", "InterlockedAdd(results[0], 0x80000000);");
    let mut session = Session::new(load(&Source::new(text)), Schedule::default());
    while session.run().accesses() < 2 {
        session.step().unwrap();
    }
    assert_eq!(session.entries_from(0).count(), 2);
    let high = session.high_word(session.steps()).unwrap();
    assert_eq!(session.touches(high.address.unwrap(), 9).total, 2);
    let sentence = session.narrate().unwrap();
    assert!(
        sentence.contains("to results[0], all 64 bits at once: 2147483648 becomes 0x1_00000000"),
        "{sentence}"
    );
}

#[test]
fn a_condition_reads_a_64_bit_integer_as_one_number() {
    let holds = |element: &str, condition: &str| {
        let header = format!("//! expect = [\"{condition}\"]");
        let text = kernel(
            element,
            &header,
            "results[me] = (int64_t(me) - 1) * 0x100000001;",
        );
        run(&text).findings().is_empty()
    };
    for condition in [
        "results[3] == 0x200000002",
        "results[0] == 0xfffffffeffffffff",
        "results[0] > results[3]",
        "results[0] >> 32 == 0xfffffffe",
        "results[2].hi32 == 1",
        "len(results) == 4",
        "!sorted(results)",
    ] {
        assert!(holds("uint64_t", condition), "{condition}");
    }
    for condition in [
        "results[0] < 0",
        "sorted(results)",
        "sum(results) == 0x200000002",
    ] {
        assert!(holds("int64_t", condition), "{condition}");
    }
    assert!(!holds("uint64_t", "results[3] == 2"));
}
