//! A hang says what kind of wait it is.

use lanewise::diagnosis::Diagnoser;
use lanewise::explore::{Explorer, Options};
use lanewise::finding::Kind;

use crate::harness::kernel;

const WAIT: &str = "[allow_uav_condition] do { InterlockedOr(lock[0], 0, old); } while (old == 0);";
const TAKE: &str =
    "[allow_uav_condition] do { InterlockedCompareExchange(lock[0], 0, 1, old); } while (old);";
const SET: &str = "InterlockedExchange(lock[0], 1, old);";

#[test]
fn each_kind_of_hang_has_its_own_words() {
    let groups = "dispatch = [2, 1, 1]";
    let stale = "dispatch = [2, 1, 1]; memory = \"relaxed\"; progress = \"fair\"";
    let meet = "if (me == 0) { InterlockedAdd(lock[0], 1); do { InterlockedOr(lock[0], 0, old); } while (old < 2); }";
    for (title, threads, header, body) in [
        (
            "Endless loop",
            2,
            "",
            "old = me; while (old != 0) old &= 1;".to_owned(),
        ),
        (
            "Endless loop",
            2,
            groups,
            "old = a[0] + me; while (old != 0) b[id] = 1;".to_owned(),
        ),
        (
            "Waiting inside a wave",
            2,
            "",
            format!("{TAKE} InterlockedExchange(lock[0], 0, old);"),
        ),
        (
            "Waiting inside a wave",
            2,
            groups,
            format!("if (me == 0) {{ {WAIT} }} else {SET}"),
        ),
        (
            "Waiting for another group",
            2,
            groups,
            format!("if (group == 0) {{ {WAIT} }} else {SET}"),
        ),
        (
            "Waiting for another group",
            2,
            groups,
            format!("{meet} AllMemoryBarrierWithGroupSync(); {meet}"),
        ),
        (
            "Waiting for another group",
            2,
            groups,
            format!("if (me + group == 0) {{ {WAIT} }} if (me == 0) {SET}"),
        ),
        (
            "Waiting across a barrier",
            2,
            "wave = 1",
            format!("if (me == 0) {{ {WAIT} }} AllMemoryBarrierWithGroupSync(); {SET}"),
        ),
        (
            "Waiting on a stale value",
            1,
            stale,
            format!("if (group == 0) {{ while (lock[0] == 0); }} else {SET}"),
        ),
        ("A wait that never ends", 2, "", TAKE.to_owned()),
    ] {
        let shader = kernel(threads, header, &body);
        let report = Explorer::new(shader.load(), Options::default()).finish();
        let hang = report
            .findings
            .iter()
            .find(|it| it.kind == Kind::Hang)
            .expect(&body);
        let diagnosis = Diagnoser::new(shader.load()).diagnose(hang);
        assert_eq!(diagnosis.title, title, "{}\n{}", hang.message, shader.0);
    }
}
