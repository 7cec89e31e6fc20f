//! What a run or a search has not reached, and which inputs are the reason.

use lanewise::coverage::{Coverage, Gaps};
use lanewise::explore::{Explorer, Options};
use lanewise::run::Run;
use lanewise::schedule::Schedule;
use lanewise::session::Session;

use crate::harness::{Shader, compute, kernel, pixel};

fn gaps(shader: &Shader) -> Gaps {
    Gaps::of(&shader.load(), shader.run().0.coverage())
}

fn searched(shader: &Shader) -> Coverage {
    let mut explorer = Explorer::new(shader.load(), Options::default());
    while !explorer.advance(u64::MAX) {}
    explorer.coverage().clone()
}

#[test]
fn writes_atomics_and_barriers_count_and_loads_and_fences_do_not() {
    let body = "a[id] = 1;\nif (mode) {\nold = a[9];\nDeviceMemoryBarrier();\nb[id] = old;\nInterlockedAdd(lock[0], 1);
        AllMemoryBarrierWithGroupSync();\n}";
    let shader = kernel(4, "", body);
    let lines = ["b[id]", "InterlockedAdd", "AllMemory"].map(|text| shader.line(text));
    assert_eq!(gaps(&shader).unreached, lines);
    assert_eq!(searched(&shader).unreached_lines(&shader.load()), lines);
    assert_eq!(gaps(&kernel(4, "mode = 1", body)).unreached, [0; 0]);

    let mut session = Session::new(shader.load(), Schedule::default());
    while session.step().unwrap() {}
    session.seek(0);
    assert_eq!(session.coverage(), shader.run().0.coverage());
}

#[test]
fn only_the_defaults_that_guard_a_line_are_named() {
    for (header, body, names) in [
        ("", "if (id >= count) return;\na[id] = mode;", vec!["count"]),
        (
            "count = 0",
            "if (id >= count) return;\na[id] = mode;",
            vec![],
        ),
        (
            "",
            "for (uint n = 0; n < count; n++)\na[id] = n;",
            vec!["count"],
        ),
        (
            "count = 4",
            "if (id < count && b[id] > 3)\na[id] = 1;",
            vec!["b"],
        ),
        ("b = { len = 4 }", "if (b[id] > 3)\na[id] = 1;", vec!["b"]),
        ("b = [1, 2]", "if (b[id] > 3)\na[id] = 1;", vec![]),
        (
            "",
            "tile[me] = mode;\nGroupMemoryBarrierWithGroupSync();\nif (tile[0])\na[id] = 1;",
            vec!["mode"],
        ),
        (
            "",
            "if (mode == 0) b[id] = 1;\nif (id > 9)\na[id] = 1;",
            vec![],
        ),
    ] {
        let shader = kernel(2, header, body);
        let gaps = gaps(&shader);
        assert_eq!(gaps.unreached, [shader.line("a[id]")], "{body}");
        assert_eq!(gaps.defaults, names, "{body}");
    }
    let assembly = "dcl_constantbuffer cb0[1], immediateIndexed; dcl_uav_raw u0; retc_z cb0[0].y; store_raw u0.x, l(0), l(1)";
    assert_eq!(gaps(&compute(1, "", assembly)).defaults, ["cb0"]);
}

#[test]
fn one_group_is_mentioned_only_if_no_dispatch_was_given() {
    let one_group = |header| gaps(&kernel(2, header, "a[id] = 1;")).one_group;
    assert_eq!(["", "dispatch = [1, 1, 1]"].map(one_group), [true, false]);
}

#[test]
fn a_search_reaches_what_only_some_orders_do() {
    let shader = kernel(
        2,
        "wave = 1",
        "InterlockedAdd(lock[0], 1, old);\nif (old != me)\nInterlockedAdd(a[0], 0);",
    );
    let scenario = shader.load();
    let mut coverage = shader.run().0.coverage().clone();
    assert_eq!(coverage.unreached_lines(&scenario), [shader.line("a[0]")]);
    assert!(coverage.merge(&searched(&shader)));
    assert!(!coverage.merge(&searched(&shader)));
    assert_eq!(coverage.missing(&scenario), []);
}

#[test]
fn a_function_is_reached_if_one_of_its_calls_is() {
    let shader = Shader(
        "RWStructuredBuffer<uint> a;\nvoid put(uint i) { a[i] = 1; }
        [numthreads(1, 1, 1)] void main(uint id : SV_DispatchThreadID) { put(0); if (id) put(1); }"
            .to_owned(),
    );
    assert_eq!(gaps(&shader).unreached, [0; 0]);
}

#[test]
fn a_write_that_only_discarded_pixels_come_to_is_unreached() {
    let shader = pixel(
        "",
        "dcl_uav_raw u1; discard_z l(0); store_raw u1.x, l(0), l(1)",
    );
    assert_eq!(gaps(&shader).unreached, [shader.line("store_raw")]);
    let unstarted = Run::new(shader.load(), Schedule::default());
    assert_eq!(unstarted.coverage(), &Coverage::default());
}

#[test]
fn an_address_below_zero_is_shown_as_negative() {
    let ran = kernel(1, "a = [0]", "b[0] = a[id - 1];").run();
    let message = &ran.finding("out-of-bounds").message;
    assert!(
        message.contains("element -1, before the start"),
        "{message}"
    );
}
