//! The explorer: what it finds, what it says when cut short, and the sizes that its methods reach.

use lanewise::explore::{Explorer, Limit, MOST_WAVES, Options, Report, graph};
use lanewise::finding::Kind;
use lanewise::run::{Run, Status};

use crate::harness::{Shader, assert_findings, compute, words};

pub fn explore_with(shader: &Shader, options: Options) -> Report {
    Explorer::new(shader.load(), options).finish()
}

/// A complete search, in few enough states to show that its methods work.
#[track_caller]
pub fn explore(shader: &Shader, most_states: u64) -> Report {
    let report = explore_with(
        shader,
        Options {
            max_states: most_states,
            samples: 0,
            ..Options::default()
        },
    );
    assert!(report.complete, "{:?}\n{}", report.limit, shader.0);
    report
}

/// The first UAV of each outcome, sorted.
pub fn outcomes(shader: &Shader, report: &Report) -> Vec<Vec<Option<u32>>> {
    let scenario = shader.load();
    let mut found: Vec<_> = report
        .outcomes
        .iter()
        .map(|outcome| outcome.memory(&scenario.setup, 0))
        .collect();
    found.sort();
    found
}

#[track_caller]
fn finds(shader: &Shader, most_states: u64, expected: &[&str], findings: &str) -> Report {
    let report = explore(shader, most_states);
    assert_eq!(
        outcomes(shader, &report),
        expected.iter().map(|text| words(text)).collect::<Vec<_>>()
    );
    assert_findings(&report.findings, findings, &shader.0);
    report
}

const INCREMENT: &str =
    "ld_raw r0.x, l(0), u0.xxxx; iadd r0.x, r0.x, l(1); store_raw u0.x, l(0), r0.x";
const TAKE: &str = "loop; imm_atomic_cmp_exch r1.x, u1, l(0), l(0), l(1); breakc_z r1.x; endloop";

fn lost_update(threads: u32, wave: u32) -> Shader {
    compute(
        threads,
        &format!("wave = {wave}; u0 = [0]"),
        &format!("dcl_uav_raw u0; {INCREMENT}"),
    )
}

fn locked(threads: u32, header: &str) -> Shader {
    let body = format!(
        "dcl_uav_raw_glc u0; dcl_uav_raw u1; {TAKE}; sync_uglobal; {INCREMENT}; sync_uglobal; atomic_and u1, l(0), l(0)"
    );
    compute(threads, &format!("u0 = [0]; u1 = [0]; {header}"), &body)
}

#[test]
fn interchangeable_threads_are_searched_once() {
    finds(
        &lost_update(6, 1),
        1000,
        &["1", "2", "3", "4", "5", "6"],
        "error race",
    );
    finds(&locked(1, "dispatch = [40, 1, 1]"), 100, &["40"], "");
}

#[test]
fn interchangeable_lanes_are_searched_once() {
    let report = explore(&lost_update(16, 8), 20_000);
    assert_eq!(
        outcomes(&lost_update(16, 8), &report),
        [words("1"), words("2")]
    );
    finds(&locked(32, ""), 200, &[], "error hang");
}

#[test]
fn atomics_that_commute_take_one_order() {
    for (threads, header) in [
        (1024, "wave = 1"),
        (1024, "wave = 32"),
        (1, "dispatch = [1024, 1, 1]"),
    ] {
        let shader = compute(
            threads,
            &format!("u0 = [0]; {header}"),
            "dcl_uav_raw u0; imm_atomic_iadd r0.x, u0, l(0), vThreadID.x",
        );
        finds(&shader, 20, &["523776"], "");
    }
}

#[test]
fn words_that_a_barrier_parts_take_one_order() {
    let body =
        "dcl_uav_raw u0; dcl_tgsm_structured g0, 4, 64; store_structured g0.x, vThreadID.x, l(0), vThreadID.x; sync_g_t
        xor r0.x, vThreadID.x, l(63); ld_structured r0.x, r0.x, l(0), g0.xxxx; atomic_iadd u0, l(0), r0.x";
    finds(&compute(64, "wave = 4; u0 = [0]", body), 10, &["2016"], "");
}

#[test]
fn a_hang_comes_with_a_lead_in_and_one_turn_of_its_cycle() {
    let shader = locked(2, "");
    let hang = finds(&shader, 50, &[], "error hang").findings.remove(0);
    assert!(
        hang.message.contains("spins for ever on u1[0]")
            && hang.message.contains("waits at `endloop`"),
        "{}",
        hang.message
    );
    let mut run = Run::new(shader.load(), hang.schedule.parse().unwrap());
    run.advance(hang.cycle_from.unwrap()).unwrap();
    let accesses = run.accesses();
    let next = run.next();
    run.advance(hang.step - run.steps()).unwrap();
    assert_eq!((run.accesses(), run.steps()), (accesses + 1, hang.step));
    assert_eq!(run.machine().wave(0, 0).unwrap().line(), next.unwrap().line);
}

#[test]
fn each_progress_model_promises_its_own_groups() {
    let hangs = |setter: u32, header: &str| {
        let body = format!(
            "dcl_uav_raw u0; ieq r0.x, vThreadGroupID.x, l({setter}); if_nz r0.x; atomic_or u0, l(0), l(1); else
            loop; imm_atomic_or r0.x, u0, l(0), l(0); breakc_nz r0.x; endloop; endif"
        );
        let report = explore(
            &compute(
                1,
                &format!("u0 = [0]; dispatch = [3, 1, 1]; {header}"),
                &body,
            ),
            100,
        );
        report
            .findings
            .iter()
            .any(|finding| finding.kind == Kind::Hang)
    };
    for (model, first_sets, last_sets) in [
        ("fair", false, false),
        ("obe", true, true),
        ("hsa", false, true),
        ("hsa+obe", false, true),
        ("lobe", false, true),
    ] {
        let header = format!("progress = \"{model}\"");
        assert_eq!(
            (hangs(0, &header), hangs(2, &header)),
            (first_sets, last_sets),
            "{model}"
        );
        assert!(hangs(0, &format!("{header}; resident = 2")), "{model}");
    }
}

#[test]
fn a_lock_holder_that_is_not_promised_progress_hangs_the_rest() {
    finds(
        &locked(1, "dispatch = [3, 1, 1]; progress = \"hsa\""),
        200,
        &["3"],
        "error hang",
    );
    finds(
        &locked(1, "dispatch = [3, 1, 1]; progress = \"lobe\""),
        200,
        &["3"],
        "",
    );
}

#[test]
fn a_livelock_that_keeps_changing_memory_is_a_hang() {
    let body = "dcl_uav_raw u0; loop; imm_atomic_iadd r0.x, u0, l(0), l(1); breakc_z r0.x; atomic_iadd u0, l(0), l(-1); endloop
        atomic_iadd u0, l(0), l(-1)";
    finds(
        &compute(3, "wave = 1; u0 = [0]", body),
        500,
        &["0"],
        "error hang",
    );
    finds(&compute(2, "wave = 1; u0 = [0]", body), 500, &["0"], "");
}

#[test]
fn a_cut_search_names_its_limit_and_goes_on_by_sampling() {
    let report = explore_with(
        &lost_update(6, 1),
        Options {
            max_states: 3,
            samples: 40,
            ..Options::default()
        },
    );
    assert_eq!(
        (report.complete, report.limit, report.states, report.sampled),
        (false, Some(Limit::States(3)), 3, 40)
    );
    assert!(report.outcomes.len() > 2 && report.findings.iter().any(|finding| finding.is_error()));
}

#[test]
fn each_limit_of_a_search_is_named() {
    let limit = |shader: &Shader, max_bytes| {
        explore_with(
            shader,
            Options {
                max_bytes,
                samples: 0,
                ..Options::default()
            },
        )
        .limit
    };
    let many = compute(
        1,
        &format!("u0 = [0]; dispatch = [{}, 1, 1]", MOST_WAVES + 1),
        "dcl_uav_raw u0; atomic_or u0, l(0), l(1)",
    );
    assert_eq!(limit(&many, 1 << 30), Some(Limit::Waves));
    let counts = "dcl_uav_raw u0; loop; imm_atomic_iadd r0.x, u0, l(0), l(1); ilt r0.x, r0.x, l(0); breakc_nz r0.x; endloop";
    assert_eq!(
        limit(&compute(1, "u0 = [0]", counts), 1 << 20),
        Some(Limit::Memory(1 << 20))
    );
    let slow = "dcl_uav_raw u0; atomic_or u0, l(0), l(1); mov r0.x, l(1); loop; iadd r0.x, r0.x, l(1); breakc_z r0.x; endloop";
    assert_eq!(
        limit(&compute(1, "u0 = [0]", slow), 1 << 30),
        Some(Limit::LocalSteps)
    );
    let meets = slow.replace(
        "mov r0.x, l(1); loop;",
        "mov r0.x, l(-160000); loop; sync_ugroup_t;",
    );
    assert_eq!(
        limit(&compute(2, "wave = 1; u0 = [0]", &meets), 1 << 30),
        Some(Limit::LocalSteps)
    );
    let Options {
        max_states,
        max_bytes,
        max_outcomes,
        samples,
    } = Options::default();
    assert_eq!(
        (max_states, max_bytes >> 20, max_outcomes, samples),
        (10_000_000, 640, 500_000, 1000)
    );
    let last_wins = compute(
        4,
        "wave = 1; u0 = [9]",
        "dcl_uav_raw u0; imm_atomic_exch r0.x, u0, l(0), vThreadID.x",
    );
    let few = explore_with(
        &last_wins,
        Options {
            max_outcomes: 2,
            samples: 0,
            ..Options::default()
        },
    );
    assert_eq!(
        (few.limit, few.outcomes.len()),
        (Some(Limit::Outcomes(2)), 2)
    );
}

#[test]
fn a_search_can_be_put_down_and_taken_up() {
    let shader = lost_update(4, 1);
    let mut explorer = Explorer::new(shader.load(), Options::default());
    let mut slices = 1;
    while !explorer.advance(1) {
        slices += 1;
    }
    assert!(slices > 10);
    assert_eq!(
        outcomes(&shader, explorer.report()),
        outcomes(&shader, &explore(&shader, 1000))
    );
}

#[test]
fn witnesses_switch_threads_seldom() {
    let shader = lost_update(3, 1);
    for outcome in explore(&shader, 100).outcomes {
        let mut run = Run::new(shader.load(), outcome.schedule.parse().unwrap());
        let mut threads = Vec::new();
        while run.status() == Status::Running {
            threads.extend(
                run.next()
                    .filter(|next| next.is_access)
                    .map(|next| next.thread),
            );
            run.step().unwrap();
        }
        threads.dedup();
        assert!(threads.len() <= 4, "{threads:?}");
    }
}

#[test]
fn the_graph_fans_out_and_merges() {
    let shader = compute(
        3,
        "wave = 1; u0 = [0]",
        "dcl_uav_raw u0; atomic_iadd u0, l(0), l(1)",
    );
    let cube = graph(shader.load(), 8).unwrap();
    assert_eq!((cube.nodes.len(), cube.edges.len()), (8, 12));
    assert_eq!(
        (
            cube.nodes[7].depth,
            cube.nodes[7].label.as_str(),
            cube.nodes[7].outcome.is_some()
        ),
        (3, "u0[0] = 3", true)
    );
    assert_eq!(graph(shader.load(), 7), None);
}
