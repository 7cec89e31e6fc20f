//! Relaxed memory: the litmus tests, dependencies, barriers and stale loads.

use lanewise::finding::{Address, Kind, Space};
use lanewise::run::Run;
use lanewise::schedule::{Choice, Schedule};
use lanewise::word::Word;

use crate::harness::{Shader, compute};
use crate::search::explore;

const TWO_GROUPS: (u32, &str) = (1, "dispatch = [2, 1, 1]");
const TWO_WAVES: (u32, &str) = (2, "wave = 1");
const TWO_LANES: (u32, &str) = (2, "wave = 2");

/// `x=1` stores, `a=x` loads into `u1`, and anything else is assembly. `u0` is x and y; `u1` is a and b.
fn side(text: &str, atomic: bool) -> String {
    let offset = |name: &str| if matches!(name, "x" | "a") { 0 } else { 4 };
    let statement = |statement: &str| match (statement.trim().split_once('='), atomic) {
        (Some((to @ ("x" | "y"), value)), true) => {
            format!("imm_atomic_exch r7.x, u0, l({}), l({value})", offset(to))
        }
        (Some((to @ ("x" | "y"), value)), false) => {
            format!("store_raw u0.x, l({}), l({value})", offset(to))
        }
        (Some((to, from)), true) => {
            format!(
                "imm_atomic_or r0.x, u0, l({}), l(0); store_raw u1.x, l({}), r0.x",
                offset(from),
                offset(to)
            )
        }
        (Some((to, from)), false) => {
            format!(
                "ld_raw r0.x, l({}), u0.xxxx; store_raw u1.x, l({}), r0.x",
                offset(from),
                offset(to)
            )
        }
        (None, _) => statement.to_owned(),
    };
    text.split(';')
        .map(statement)
        .collect::<Vec<_>>()
        .join("; ")
}

fn litmus(
    (threads, header): (u32, &str),
    coherent: &str,
    sides: [&str; 2],
    atomic: bool,
    weak: &str,
) -> Shader {
    let names = [
        ("x", "u0[0]"),
        ("y", "u0[1]"),
        ("a", "u1[0]"),
        ("b", "u1[1]"),
    ];
    let weak = names.iter().fold(weak.to_owned(), |weak, (name, word)| {
        weak.replace(name, word)
    });
    let header = format!(
        "{header}; memory = \"relaxed\"; u0 = [0, 0]; u1 = [0, 0]; expect = [\"!({weak})\"]"
    );
    let [first, second] = sides.map(|text| side(text, atomic));
    compute(
        threads,
        &header,
        &format!(
            "dcl_uav_raw{coherent} u0; dcl_uav_raw u1; if_z vThreadID.x; {first}; else; {second}; endif"
        ),
    )
}

fn shows(shader: &Shader, kind: Kind) -> bool {
    explore(shader, 20_000)
        .findings
        .iter()
        .any(|finding| finding.kind == kind)
}

fn is_weak(shader: &Shader) -> bool {
    shows(shader, Kind::Expectation)
}

const TESTS: [(&str, [&str; 2], &str); 6] = [
    ("MP", ["x=1; F; y=1", "a=y; F; b=x"], "a == 1 && b == 0"),
    ("SB", ["x=1; F; a=y", "y=1; F; b=x"], "a == 0 && b == 0"),
    ("LB", ["a=x; F; y=1", "b=y; F; x=1"], "a == 1 && b == 1"),
    ("S", ["x=2; F; y=1", "a=y; F; x=1"], "a == 1 && x == 2"),
    ("R", ["x=1; F; y=1", "y=2; F; a=x"], "y == 2 && a == 0"),
    ("2+2W", ["x=2; F; y=1", "y=2; F; x=1"], "x == 2 && y == 2"),
];

#[test]
fn each_litmus_test_is_weak_until_fences_cover_its_memory_and_both_threads() {
    for (name, sides, weak) in TESTS {
        for atomic in [true, false] {
            let with = |shape, fences: [&str; 2]| {
                let sides = [0, 1].map(|side| sides[side].replace('F', fences[side]));
                litmus(shape, "_glc", [&sides[0], &sides[1]], atomic, weak)
            };
            for (shape, fences, expected) in [
                (TWO_GROUPS, ["nop"; 2], true),
                (TWO_GROUPS, ["sync_g"; 2], true),
                (TWO_GROUPS, ["sync_ugroup"; 2], true),
                (TWO_GROUPS, ["sync_uglobal", "nop"], true),
                (TWO_GROUPS, ["nop", "sync_uglobal"], true),
                (TWO_GROUPS, ["sync_uglobal"; 2], false),
                (TWO_WAVES, ["nop"; 2], true),
                (TWO_WAVES, ["sync_g"; 2], true),
                (TWO_WAVES, ["sync_ugroup"; 2], false),
                (TWO_LANES, ["sync_ugroup"; 2], false),
            ] {
                assert_eq!(
                    is_weak(&with(shape, fences)),
                    expected,
                    "{name} {shape:?} {fences:?} atomic: {atomic}"
                );
            }
            let sequential = Shader(
                with(TWO_GROUPS, ["nop"; 2])
                    .0
                    .replace("relaxed", "sequential"),
            );
            assert!(!is_weak(&sequential), "{name}");
        }
    }
}

#[test]
fn a_group_fence_holds_within_its_group_while_other_groups_run() {
    for (name, sides, weak) in TESTS {
        let sides = sides.map(|side| {
            format!(
                "retc_nz vThreadGroupID.x; {}",
                side.replace('F', "sync_ugroup")
            )
        });
        assert!(
            !is_weak(&litmus(
                (2, "wave = 1; dispatch = [2, 1, 1]"),
                "_glc",
                [&sides[0], &sides[1]],
                true,
                weak
            )),
            "{name}"
        );
    }
}

#[test]
fn accesses_to_one_word_keep_their_order() {
    assert!(!is_weak(&litmus(
        TWO_GROUPS,
        "_glc",
        ["x=1; x=2", "a=x; b=x"],
        true,
        "a > b || x == 1"
    )));
    assert!(!is_weak(&litmus(
        TWO_GROUPS,
        "",
        ["x=1; x=2", "a=x; b=x"],
        false,
        "a > b || x == 1"
    )));
}

#[test]
fn a_dependency_keeps_order_by_value_address_or_branch() {
    let by_address =
        "a=y; and r1.x, r0.x, l(0); ld_raw r1.y, r1.x, u0.xxxx; store_raw u1.x, l(4), r1.y";
    for reader in [by_address, "a=y; if_nz r0.x; b=x; endif"] {
        assert!(
            !is_weak(&litmus(
                TWO_GROUPS,
                "_glc",
                ["x=1; sync_uglobal; y=1", reader],
                true,
                "a == 1 && b == 0"
            )),
            "{reader}"
        );
    }
    let copies = [
        "a=x; store_raw u0.x, l(4), r0.x",
        "b=y; store_raw u0.x, l(0), r0.x",
    ];
    assert!(
        !is_weak(&litmus(
            TWO_GROUPS,
            "_glc",
            copies,
            false,
            "a != 0 || b != 0"
        )),
        "a value out of thin air"
    );
    let guarded = ["a=x; if_nz r0.x; y=1; endif", "b=y; if_nz r0.x; x=1; endif"];
    assert!(
        !is_weak(&litmus(
            TWO_GROUPS,
            "_glc",
            guarded,
            false,
            "a != 0 || b != 0"
        )),
        "a branch out of thin air"
    );
}

#[test]
fn a_barrier_lets_through_only_what_it_does_not_cover() {
    let swap = |barrier: &str| {
        let body = format!(
            "dcl_uav_raw u0; dcl_uav_raw u1; ishl r0.x, vThreadID.x, l(2); store_raw u0.x, r0.x, l(7); {barrier}
            xor r0.y, r0.x, l(4); ld_raw r0.y, r0.y, u0.xxxx; store_raw u1.x, r0.x, r0.y"
        );
        is_weak(&compute(
            2,
            "wave = 1; memory = \"relaxed\"; u0 = [0, 0]; u1 = [0, 0]; expect = [\"sum(u1) == 14\"]",
            &body,
        ))
    };
    assert_eq!((swap("sync_g_t"), swap("sync_ugroup_t")), (true, false));
}

#[test]
fn other_groups_can_see_a_flag_overtake_a_group_barrier() {
    let publish = |barrier: &str| {
        let body = format!(
            "dcl_uav_raw_glc u0; dcl_uav_raw u1; ieq r1.x, vThreadID.x, l(1); if_nz r1.x; store_raw u0.x, l(0), l(1); endif; {barrier}
            if_z vThreadID.x; atomic_or u0, l(4), l(1); endif; ieq r1.x, vThreadID.x, l(2); if_nz r1.x; {}; endif",
            side("a=y; sync_uglobal; b=x", true)
        );
        is_weak(&compute(
            2,
            "dispatch = [2, 1, 1]; memory = \"relaxed\"; u0 = [0, 0]; u1 = [0, 0]; expect = [\"u1[0] <= u1[1]\"]",
            &body,
        ))
    };
    assert_eq!(
        (publish("sync_ugroup_t"), publish("sync_uglobal_t")),
        (true, false)
    );
}

#[test]
fn without_coherence_a_plain_load_can_be_stale_whatever_the_fences() {
    let sides = ["x=1; sync_uglobal; y=1", "a=y; sync_uglobal; b=x"];
    let weak = |shape, coherent, atomic| {
        is_weak(&litmus(shape, coherent, sides, atomic, "a == 1 && b == 0"))
    };
    assert!(weak(TWO_GROUPS, "", false));
    assert!(
        !weak(TWO_GROUPS, "_glc", false)
            && !weak(TWO_GROUPS, "", true)
            && !weak(TWO_WAVES, "", false)
    );
}

#[test]
fn a_group_sees_nothing_older_than_its_own_last_access() {
    let reader = "imm_atomic_or r1.x, u0, l(0), l(0); store_raw u1.x, l(0), r1.x; b=x";
    assert!(!is_weak(&litmus(
        TWO_GROUPS,
        "",
        ["x=1; x=2", reader],
        false,
        "b < a"
    )));
}

#[test]
fn polling_hangs_on_a_stale_view_and_never_on_an_access_in_flight() {
    let sides = [
        "x=1; y=1",
        "loop; ld_raw r0.x, l(0), u0.xxxx; breakc_nz r0.x; endloop",
    ];
    let hangs = |coherent| {
        shows(
            &litmus(
                (1, "dispatch = [2, 1, 1]; progress = \"fair\""),
                coherent,
                sides,
                false,
                "0",
            ),
            Kind::Hang,
        )
    };
    assert_eq!((hangs(""), hangs("_glc")), (true, false));
}

#[test]
fn a_stale_read_can_be_chosen_by_hand_and_replayed() {
    let scenario = litmus(TWO_GROUPS, "", ["x=5", "a=x"], false, "0").load();
    let mut run = Run::new(scenario.clone(), Schedule::default());
    while !run
        .next()
        .is_some_and(|next| next.is_access && next.thread == 1)
    {
        run.step().unwrap();
    }
    assert_eq!(
        run.machine().stale_views(Address {
            space: Space::Uav(0),
            word: 0
        }),
        [(1, Word::ZERO)]
    );
    let stale = run
        .machine()
        .alternatives(1)
        .into_iter()
        .find(|found| found.stale.is_some())
        .unwrap();
    run.choose(Choice {
        thread: 1,
        alternative: stale.alternative,
    })
    .unwrap();
    assert_eq!(run.schedule().to_string(), "v1d.1t1a1");
    let mut replay = Run::new(scenario.clone(), run.schedule().clone());
    replay.advance(100).unwrap();
    assert_eq!(
        [0, 1].map(|uav| replay.outcome().memory(&scenario.setup, uav)[0]),
        [Some(5), Some(0)]
    );
}
