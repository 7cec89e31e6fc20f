use lanewise::remedy::{Analysis, Standing, Verdict};

use super::*;

const MESSAGE: &str = "//! dispatch = [2, 1, 1]
//! memory = \"relaxed\"
//! message = [7]
//! flag = [0]
//! received = [0]
RWStructuredBuffer<uint> message;
RWStructuredBuffer<uint> flag; RWStructuredBuffer<uint> received;
[numthreads(1, 1, 1)]
void main(uint3 group : SV_GroupID) {
    if (group.x == 0) { message[0] = 42; InterlockedOr(flag[0], 1); }
    else {
        uint raised;
        InterlockedOr(flag[0], 0, raised);
        if (raised) received[0] = message[0];
    }
}";

fn analyse(scenario: &Rc<Scenario>, overrides: &[String], options: Options) -> Vec<Verdict> {
    let mut analysis = Analysis::new(scenario.clone(), overrides, &search(scenario), options);
    while !analysis.advance(1) {}
    analysis.verdicts().to_vec()
}

/// The changes that remove the one relaxed-only outcome, once a search of our own has confirmed that they do.
fn changes(text: &str) -> Vec<String> {
    let scenario = load(text);
    let [verdict] = &analyse(&scenario, &[], Options::default())[..] else {
        panic!("not one relaxed-only outcome")
    };
    let remedy = verdict.remedy().unwrap();
    let weak = search(&scenario).outcomes[verdict.outcome].changes.clone();
    let mended = search(&load(&remedy.apply(text)));
    assert!(
        remedy.smallest
            && mended.complete
            && mended.findings.is_empty()
            && mended
                .outcomes
                .iter()
                .all(|outcome| outcome.changes != weak)
    );
    remedy.changes.clone()
}

#[test]
fn store_buffering_needs_one_fence() {
    assert_eq!(changes(STORE_BUFFERING), ["`sync_uglobal` before line 14"]);
}

#[test]
fn fences_that_remove_the_outcome_and_leave_a_race_are_no_remedy() {
    let plain = STORE_BUFFERING.replace("_glc", "").replace(
        "imm_atomic_or r0.z, u0, r0.y, l(0)",
        "  ld_raw r0.z, r0.y, u0.xxxx",
    );
    let verdicts = analyse(&load(&plain), &[], Options::default());
    assert_eq!(verdicts.len(), 1);
    assert_eq!(verdicts[0].standing, Standing::Remains);
}

#[test]
fn message_passing_in_hlsl_needs_two_fences_and_a_qualifier() {
    let expected = [
        "`globallycoherent` to `message`",
        "`DeviceMemoryBarrier()` in line 10",
        "`DeviceMemoryBarrier()` before line 14",
    ];
    assert_eq!(changes(MESSAGE), expected);
}

#[test]
fn groupshared_memory_gets_its_own_fence() {
    let text = "//! memory = \"relaxed\"\n//! wave = 1\n//! seen = [9, 9]\nRWStructuredBuffer<uint> seen;\ngroupshared uint flags[2];
        [numthreads(2, 1, 1)] void main(uint me : SV_GroupIndex) {
            flags[me] = 0;
            GroupMemoryBarrierWithGroupSync();
            InterlockedOr(flags[me], 1);
            uint other;
            InterlockedOr(flags[1 - me], 0, other);
            seen[me] = other;
        }";
    assert_eq!(changes(text), ["`GroupMemoryBarrier()` before line 11"]);
}

#[test]
fn overrides_hold_for_the_edited_source() {
    let text = STORE_BUFFERING.replace("\"relaxed\"", "\"sequential\"");
    let overrides = ["memory = \"relaxed\"".to_owned()];
    assert_eq!(analyse(&load(&text), &[], Options::default()), []);
    let scenario = Rc::new(Scenario::load_with(&Source::new(text), &overrides, &|_| None).unwrap());
    let expected = "Only relaxed memory allows this. Adding `sync_uglobal` before line 14 removes it, \
        as a complete search of the edited shader shows.";
    assert_eq!(
        analyse(&scenario, &overrides, Options::default())[0].to_string(),
        expected
    );
}

#[test]
fn no_fence_fits_inside_one_instruction() {
    let torn = "//! memory = \"relaxed\"\n//! dispatch = [2, 1, 1]\n//! u0 = [0, 0, 0, 0]\ncs_5_0\ndcl_uav_raw_glc u0
        dcl_input vThreadGroupID.x\ndcl_temps 1\ndcl_thread_group 1, 1, 1\nif_z vThreadGroupID.x
        store_raw u0.xy, l(0), l(1, 1, 0, 0)\nelse\nld_raw r0.y, l(4), u0.xxxx\nld_raw r0.x, l(0), u0.xxxx
        store_raw u0.xy, l(8), r0.xyxx\nendif\nret";
    let verdicts = analyse(&load(torn), &[], Options::default());
    assert_eq!(
        verdicts
            .iter()
            .map(|verdict| &verdict.standing)
            .collect::<Vec<_>>(),
        [&Standing::Remains]
    );
}

#[test]
fn a_cut_sequential_search_marks_nothing_for_certain() {
    let verdicts = analyse(
        &load(STORE_BUFFERING),
        &[],
        Options {
            max_states: 1,
            ..Options::default()
        },
    );
    assert!(
        !verdicts.is_empty()
            && verdicts
                .iter()
                .all(|verdict| verdict.standing == Standing::Unsure)
    );
}

#[test]
fn with_too_many_places_for_a_fence_no_remedy_is_called_the_smallest() {
    let unreached = format!(
        "if_nz l(0)\n{}endif\nret",
        "store_raw u1.x, l(0), l(1)\n".repeat(70)
    );
    let verdicts = analyse(
        &load(&STORE_BUFFERING.replace("\nret", &format!("\n{unreached}"))),
        &[],
        Options::default(),
    );
    let remedy = verdicts[0].remedy().unwrap();
    assert_eq!(
        (remedy.changes.concat(), remedy.smallest),
        ("`sync_uglobal` before line 14".to_owned(), false)
    );
}
