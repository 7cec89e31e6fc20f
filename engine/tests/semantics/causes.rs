//! Each race has one cause, whichever order shows it, and its words follow from that.

use lanewise::diagnosis::{Cause, Diagnoser, Diagnosis, RaceAccessKind};
use lanewise::explore::{Explorer, Options};
use lanewise::finding::{Finding, Kind};

use crate::harness::{Shader, compute, kernel};

const TWO_GROUPS: &str = "dispatch = [2, 1, 1]";
const TAKE: &str =
    "[allow_uav_condition] do { InterlockedCompareExchange(lock[0], 0, 1, old); } while (old);";
const GIVE: &str = "InterlockedExchange(lock[0], 0, old);";
const FENCE: &str = "DeviceMemoryBarrier();";
const SYNC: &str = "GroupMemoryBarrierWithGroupSync();";

fn diagnose(shader: &Shader, findings: &[Finding]) -> Vec<Diagnosis> {
    let diagnoser = Diagnoser::new(shader.load());
    let races = findings.iter().filter(|it| it.kind == Kind::Race);
    races.map(|it| diagnoser.diagnose(it)).collect()
}

fn in_run(shader: &Shader) -> Vec<Diagnosis> {
    diagnose(shader, shader.run().0.findings())
}

fn words(diagnosis: &Diagnosis) -> String {
    format!(
        "{}. {} {}",
        diagnosis.title, diagnosis.finding.message, diagnosis.finding.fix
    )
}

/// Every race of the default order and of a search has this cause. Returns what is said of them all.
#[track_caller]
fn all_have(cause: Cause, shader: &Shader) -> String {
    let options = Options {
        max_states: 2000,
        samples: 5,
        ..Options::default()
    };
    let report = Explorer::new(shader.load(), options).finish();
    let all = [in_run(shader), diagnose(shader, &report.findings)].concat();
    let said: Vec<String> = all.iter().map(words).collect();
    let said = said.join("\n");
    assert!(
        !all.is_empty() && all.iter().all(|it| it.cause == Some(cause)),
        "not {cause:?}:\n{said}\n{}",
        shader.0
    );
    said
}

#[track_caller]
fn assert_says(said: &str, wanted: &str) {
    assert!(said.contains(wanted), "no {wanted:?} in:\n{said}");
}

#[test]
fn a_lost_update_names_the_matching_atomic_and_never_a_barrier() {
    for (body, advice) in [
        ("a[0] += 1;", "Use `InterlockedAdd`"),
        ("a[0] -= me + 1;", "Use `InterlockedAdd`"),
        ("a[0] = a[0] + id * id + 1;", "Use `InterlockedAdd`"),
        (
            "old = a[0];\nb[old] = me;\na[0] = old + 1;",
            "Use `InterlockedAdd`",
        ),
        ("a[id & 1] |= 1u << me;", "Use `InterlockedOr`"),
        ("a[0] ^= me + 1;", "Use `InterlockedXor`"),
        ("a[0] = max(a[0], me + 1);", "Use `InterlockedMax`"),
        (
            "if (me + 1 > a[0])\na[0] = me + 1;",
            "largest or the smallest",
        ),
        (
            "if (a[0] == 0)\na[0] = me + 1;",
            "Use `InterlockedCompareExchange`",
        ),
        (
            "old = a[0];\na[0] = old > me + 1 ? old : me + 1;",
            "largest or the smallest",
        ),
        ("a[0] = a[0] * 3 + 1;", "try again"),
        ("a[0] = me + 5 - a[0];", "try again"),
        ("a[0] += a[me + 1] + 1;", "Use `InterlockedAdd`"),
        (
            "for (uint n = 0; n < 2; n++)\na[0] += 1;",
            "Use `InterlockedAdd`",
        ),
        ("real[0] += 0.5;", "no atomic add for floats"),
        ("real[0] = max(real[0], me + 1);", "fixed-point"),
    ] {
        for header in ["", "wave = 1", "wave = 1; dispatch = [2, 1, 1]"] {
            let shader = kernel(3, header, body);
            let mut races = in_run(&shader);
            races.retain(|it| it.accesses[0].space == races_space(&shader, body));
            assert!(!races.is_empty(), "{}", shader.0);
            for race in races {
                let said = words(&race);
                assert_eq!(race.cause, Some(Cause::LostUpdate), "{said}\n{}", shader.0);
                assert_says(&said, advice);
                assert!(
                    !said.contains("WithGroupSync") && !said.contains("lockstep"),
                    "{said}"
                );
            }
        }
    }
}

/// The buffer that a body updates.
fn races_space(shader: &Shader, body: &str) -> lanewise::finding::Space {
    let name = if body.contains("real") { "real" } else { "a" };
    let index = shader
        .load()
        .setup
        .bindings
        .iter()
        .position(|it| it.label() == name);
    lanewise::finding::Space::Uav(index.unwrap() as u16)
}

#[test]
fn a_lost_update_in_assembly_gives_its_instructions() {
    let body = "dcl_uav_raw u0; ld_raw r0.x, l(0), u0.xxxx; iadd r0.x, r0.x, l(1); store_raw u0.x, l(0), r0.x";
    let shader = compute(3, "wave = 1", body);
    assert_says(&all_have(Cause::LostUpdate, &shader), "`atomic_iadd`");
    let race = in_run(&shader).remove(0);
    assert_eq!(
        race.updates
            .iter()
            .map(|it| (it.load, it.store))
            .collect::<Vec<_>>(),
        [(0, 2)]
    );
    let sides: Vec<_> = race
        .accesses
        .iter()
        .map(|it| (it.instruction, it.kind))
        .collect();
    assert_eq!(
        sides,
        [(0, RaceAccessKind::Load), (2, RaceAccessKind::Store)]
    );
}

#[test]
fn equal_stores_are_a_lost_update_only_when_made_from_a_load() {
    let lost = kernel(
        4,
        "",
        "old = a[0];\nDeviceMemoryBarrierWithGroupSync();\na[0] = old + 1;",
    );
    assert_says(&all_have(Cause::LostUpdate, &lost), "changed once");
    assert_says(
        &all_have(Cause::ConflictingWrites, &kernel(4, "", "a[0] = 1;")),
        "harmless",
    );
    let tested = kernel(
        4,
        "",
        "old = a[0];\nDeviceMemoryBarrierWithGroupSync();\nif (old == 0) a[0] = 1;",
    );
    assert_says(&all_have(Cause::ConflictingWrites, &tested), "harmless");
}

#[test]
fn a_lock_flag_or_ticket_without_fences_is_a_missing_fence() {
    let locked = format!("{TAKE}\na[0] += 1;\n{GIVE}");
    let shader = kernel(2, "wave = 1", &locked);
    let said = all_have(Cause::MissingFence, &shader);
    assert_says(
        &said,
        &format!("on both sides: before line {}", shader.line(GIVE)),
    );
    assert!(
        !said.contains("globallycoherent") && !said.contains("WithGroupSync"),
        "{said}"
    );
    assert_says(
        &all_have(Cause::MissingFence, &kernel(1, TWO_GROUPS, &locked)),
        "declare `a` `globallycoherent`",
    );

    let half = kernel(
        1,
        TWO_GROUPS,
        &format!("{TAKE}\n{FENCE}\nglc[0] += 1;\n{GIVE}"),
    );
    assert_says(
        &all_have(Cause::MissingFence, &half),
        "The other side has its fence",
    );
    let flag = "if (group == 0) {\nglc[0] = 1;\nInterlockedExchange(lock[0], 1, old);\n} else {
        InterlockedOr(lock[0], 0, old);\nif (old)\nb[0] = glc[0];\n}";
    for memory in ["sequential", "relaxed"] {
        all_have(
            Cause::MissingFence,
            &kernel(1, &format!("{TWO_GROUPS}; memory = \"{memory}\""), flag),
        );
    }
    all_have(
        Cause::MissingFence,
        &kernel(2, "dispatch = [3, 1, 1]", &last_group("glc", "")),
    );
}

/// The group that draws the last ticket reads what all have written.
fn last_group(buffer: &str, fence: &str) -> String {
    format!(
        "if (me == 0) {{\n{buffer}[group] = group;\n{fence}\nInterlockedAdd(lock[0], 1, old);\n{fence}\ntile[0] = old == 2;\n}}
        AllMemoryBarrierWithGroupSync();\nif (tile[0])\nb[me] = {buffer}[me];"
    )
}

#[test]
fn a_fenced_hand_over_through_a_plain_uav_is_not_coherent() {
    let locked = kernel(
        1,
        TWO_GROUPS,
        &format!("{TAKE}\n{FENCE}\na[0] += 1;\n{FENCE}\n{GIVE}"),
    );
    assert_says(
        &all_have(Cause::NotCoherent, &locked),
        "Declare `a` `globallycoherent`.",
    );
    all_have(
        Cause::NotCoherent,
        &kernel(2, "dispatch = [3, 1, 1]", &last_group("a", FENCE)),
    );
}

#[test]
fn an_atomic_that_orders_only_by_luck_is_no_hand_over() {
    let unchecked = "if (group == 0) {\na[0] = 1;\nInterlockedExchange(lock[0], 1, old);\n} else {
        InterlockedOr(lock[0], 0, old);\nb[1] = old;\nb[0] = a[0];\n}";
    all_have(Cause::AcrossGroups, &kernel(1, TWO_GROUPS, unchecked));
    let counted = "for (uint n = 0; n < 2; n++) {\nInterlockedAdd(lock[0], 1, old);\nif (old < 100)\na[0] += 1;\n}";
    all_have(Cause::LostUpdate, &kernel(2, "wave = 1", counted));
}

#[test]
fn a_race_between_groups_is_not_hidden_behind_one_within_a_group() {
    for (body, advice) in [
        (
            "if (id == 0)\na[0] = 0;\nInterlockedAdd(a[0], 1);",
            "a dispatch of its own, before",
        ),
        (
            "InterlockedAdd(a[0], 1);\nb[id] = a[0];",
            "to a later dispatch",
        ),
        ("a[id] = id + 1;\nb[id] = a[id + 1];", "second buffer"),
        ("a[id] = a[id + 1] + 1;", "second buffer"),
        ("a[0] = id;", "words of its own"),
    ] {
        let said = all_have(Cause::AcrossGroups, &kernel(2, TWO_GROUPS, body));
        assert_says(&said, advice);
        assert!(
            !said.contains("WithGroupSync") && !said.contains("lockstep"),
            "{said}"
        );
    }
}

#[test]
fn a_missing_barrier_says_which_and_where() {
    let reduce = "for (uint s = 2; s > 0; s >>= 1)\nif (me < s) tile[me] += tile[me + s];";
    let sweep = "for (uint s = 1; s < 4; s *= 2)\nif (me < 2 / s) tile[s * (2 * me + 2) - 1] += tile[s * (2 * me + 1) - 1];";
    let sort =
        "for (uint s = 0; s < 2; s++) {\nuint at = 2 * me + s, x = tile[at], y = tile[at + 1];
        if (at < 3) { tile[at] = min(x, y) + 1; tile[at + 1] = max(x, y) + 1; }\n}";
    for (body, advice) in [
        (
            "tile[me] = me;\nb[me] = tile[3 - me];".to_owned(),
            "Put `GroupMemoryBarrierWithGroupSync()` between",
        ),
        (
            "a[me] = me + 1;\nb[me] = a[3 - me];".to_owned(),
            "Put `DeviceMemoryBarrierWithGroupSync()` between",
        ),
        (
            "if (me == 0) a[0] = 0;\nInterlockedAdd(a[0], 1);".to_owned(),
            "outside any branch",
        ),
        (
            "old = a[0];\nb[me] = old;\nif (me == 0) a[0] = old + 1;".to_owned(),
            "between the read on line",
        ),
        (
            format!("a[me] = me + 1;\n{SYNC}\nb[me] = a[3 - me];"),
            "orders only groupshared memory",
        ),
        (
            "tile[me] = me;\nGroupMemoryBarrier();\nb[me] = tile[3 - me];".to_owned(),
            "only a fence",
        ),
        (
            format!("tile[me] = me;\n{SYNC}\ntile[me] += tile[me ^ 1];\nb[me] = tile[me];"),
            "keeping the value in a variable",
        ),
        (
            format!("tile[me] = me;\n{SYNC}\n{reduce}\nb[me] = tile[me];"),
            "next turn",
        ),
        (
            format!("tile[me] = me;\n{SYNC}\n{sweep}\n{SYNC}\nb[me] = tile[me];"),
            "next turn",
        ),
        (
            format!(
                "for (uint n = 0; n < 2; n++) {{\ntile[me] = n;\n{SYNC}\nb[me] += tile[3 - me];\n}}"
            ),
            "next turn",
        ),
    ] {
        for header in ["", "wave = 1"] {
            assert_says(
                &all_have(Cause::MissingBarrier, &kernel(4, header, &body)),
                advice,
            );
        }
    }
    let sort = kernel(
        2,
        "",
        &format!(
            "tile[me] = me;\ntile[me + 2] = 0;\ntile[me + 4] = 0;\n{SYNC}\n{sort}\n{SYNC}\nb[me] = tile[me];"
        ),
    );
    let causes: Vec<_> = in_run(&sort).iter().filter_map(|it| it.cause).collect();
    assert!(
        causes.contains(&Cause::MissingBarrier) && !causes.contains(&Cause::LostUpdate),
        "{causes:?}"
    );
}

#[test]
fn a_plain_flag_is_not_cured_by_a_barrier() {
    let body = "if (me == 0)\nlock[0] = 1;\nelse\n[allow_uav_condition] while (lock[0] == 0);";
    let said = all_have(Cause::MissingBarrier, &kernel(2, "wave = 1", body));
    assert!(
        said.contains("InterlockedExchange") && !said.contains("WithGroupSync"),
        "{said}"
    );
}

#[test]
fn a_swap_is_told_to_use_an_exchange() {
    for (threads, header) in [(2, ""), (2, "wave = 1"), (1, TWO_GROUPS)] {
        let races = in_run(&kernel(threads, header, "b[id] = a[0];\na[0] = id + 1;"));
        let said: String = races.iter().map(words).collect();
        assert_says(&said, "Use `InterlockedExchange`");
        assert!(
            !said.contains("WithGroupSync") && !said.contains("lockstep"),
            "{said}"
        );
    }
}

#[test]
fn a_plain_update_beside_an_atomic_is_told_to_become_one() {
    let shader = kernel(
        2,
        "wave = 1",
        "if (me == 0)\na[0] += 1;\nelse\nInterlockedAdd(a[0], 1);",
    );
    let said = all_have(Cause::MissingBarrier, &shader);
    assert_says(
        &said,
        &format!("make the update on line {} atomic too", shader.line("+= 1")),
    );
    assert_says(&said, "split the branch");
}

#[test]
fn stores_of_different_values_conflict() {
    assert_says(
        &all_have(Cause::ConflictingWrites, &kernel(4, "", "a[me / 2] = me;")),
        "only one thread",
    );
}

#[test]
fn lockstep_hides_a_race_only_where_the_result_is_right() {
    let swap = "a[me] = me + 1;\nb[me] = a[3 - me];";
    let is_hidden = |header: &str, body: &str| {
        let races = in_run(&kernel(4, header, body));
        assert!(!races.is_empty());
        races
            .iter()
            .any(|it| it.finding.message.contains("lockstep hides"))
    };
    assert!(is_hidden("", swap));
    assert!(is_hidden("expect = [\"b[0] == 4\"]", swap));
    assert!(!is_hidden("expect = [\"b[0] == 5\"]", swap));
    assert!(!is_hidden("wave = 2", swap));
    assert!(!is_hidden("", &format!("{swap}\nlock[0] += 1;")));
    assert!(!is_hidden("", "b[me] = tile[3 - me];\ntile[me] = 1;"));
    assert!(!is_hidden(
        "",
        "if (me == 0)\nb[0] = a[0];\nelse if (me == 1)\na[0] = 1;"
    ));
}

#[test]
fn a_large_dispatch_is_diagnosed_from_a_short_replay() {
    let body = "uint sum = 0;\nfor (uint n = 0; n < 24; n++) sum += b[n];\na[id % 7] += sum + 1;";
    let shader = kernel(256, "dispatch = [64, 1, 1]", body);
    let mut run = lanewise::run::Run::new(shader.load(), Default::default());
    run.advance(u64::MAX).unwrap();
    let causes: Vec<_> = diagnose(&shader, run.findings())
        .iter()
        .map(|it| it.cause)
        .collect();
    assert_eq!(causes, [Some(Cause::LostUpdate)]);
}

#[test]
fn a_sound_hand_over_is_never_called_a_race_without_a_caveat() {
    // The hand-over can land ahead of the store to `tile`, which its fences do not cover.
    let body = format!(
        "if (me == 0) tile[1] = 1;\n{SYNC}\n{}\nb[8 + id] = tile[1];",
        last_group("glc", FENCE)
    );
    let shader = kernel(2, "dispatch = [3, 1, 1]; memory = \"relaxed\"", &body);
    let races = (1..=40).flat_map(|seed| {
        let ran = shader.run_in(lanewise::schedule::Schedule::seeded(seed));
        diagnose(&shader, ran.0.findings())
    });
    let said: Vec<String> = races.map(|race| words(&race)).collect();
    assert!(
        !said.is_empty(),
        "the false alarm is gone, so its caveat can go too"
    );
    for said in said {
        assert_says(&said, "may be a false alarm");
    }
    let unfenced = kernel(
        2,
        "dispatch = [3, 1, 1]; memory = \"relaxed\"",
        &last_group("glc", ""),
    );
    assert!(!all_have(Cause::MissingFence, &unfenced).contains("false alarm"));
}

#[test]
fn diagnosing_twice_says_nothing_twice() {
    let shader = kernel(2, "", "a[0] += 1;");
    let once = in_run(&shader).remove(0);
    assert_eq!(
        diagnose(&shader, std::slice::from_ref(&once.finding)),
        [once]
    );
}
