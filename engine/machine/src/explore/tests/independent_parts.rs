//! Groups that work in their own memory between contended accesses: macro steps, and steps ahead of a group's start.

use fastrand::Rng;

use super::{compare_shaders_with_naive, errors, explore, load, naive, verdict};
use crate::explore::Options;
use crate::explore::search::Search;
use crate::explore::witness::Witnesses;
use lanewise_program::finding::Kind;

/// `u0` is data, `u1` holds locks and flags, and `u2` has two words for each group, from `r2.x`. `r2.y` is the address
/// of the next group's words, and `r2.z` that of the thread's own `g0` word.
fn preamble(groups: u32, size: u32) -> String {
    format!(
        "//! dispatch = [{groups}, 1, 1]
//! u0 = [0]
//! u1 = [0, 0]
//! u2 = {{ len = {} }}
cs_5_0
dcl_uav_raw_glc u0
dcl_uav_raw u1
dcl_uav_raw_glc u2
dcl_tgsm_raw g0, {}
dcl_input vThreadGroupID.x
dcl_input vThreadIDInGroupFlattened
dcl_temps 3
dcl_thread_group {size}, 1, 1
mov r0.xy, l(1, 0, 0, 0)
ishl r2.x, vThreadGroupID.x, l(3)
iadd r2.y, r2.x, l(8)
ishl r2.z, vThreadIDInGroupFlattened.x, l(2)
",
        2 * groups + 2,
        4 * size
    )
}

const TAKE_LOCK: &str =
    "loop\nimm_atomic_cmp_exch r1.x, u1, l(0), l(0), l(1)\nbreakc_z r1.x\nendloop";
const ADD: &str = "ld_raw r0.y, l(0), u0.xxxx\niadd r0.y, r0.y, r0.x\nstore_raw u0.x, l(0), r0.y";
const FREE_LOCK: &str = "atomic_and u1, l(0), l(0)";

fn one_of<'a>(random: &mut Rng, options: &[&'a str]) -> &'a str {
    options[random.u32(..options.len() as u32) as usize]
}

/// Work that is mostly private. What it leaves in memory often outlives the register that it came from.
fn private_work(random: &mut Rng, most: u32) -> String {
    let mut text = String::new();
    for _ in 0..random.u32(..=most) {
        let (memory, address) = match random.u32(..16) {
            0 => ("u2", "r2.y"),
            1..8 => ("u2", "r2.x"),
            _ => ("g0", one_of(random, &["r2.z", "r2.z", "l(0)"])),
        };
        text += &match random.u32(..10) {
            0..3 => format!("store_raw {memory}.x, {address}, r0.x\nmov r0.x, l(1)"),
            3..6 => format!("ld_raw r0.y, {address}, {memory}.xxxx\niadd r0.x, r0.x, r0.y"),
            6 => format!("imm_atomic_iadd r0.x, {memory}, {address}, r0.x"),
            7 => one_of(random, &["sync_uglobal", "sync_g"]).to_owned(),
            _ => one_of(random, &["sync_g_t", "sync_uglobal_g_t"]).to_owned(),
        };
        text.push('\n');
    }
    text
}

/// The first thread of each group meets the other groups.
fn meeting(random: &mut Rng) -> String {
    let work = private_work(random, 2).replace("_t\n", "\n");
    let fence = one_of(random, &["sync_uglobal", "sync_uglobal", ""]);
    let wait = "loop\nimm_atomic_or r1.x, u1, l(4), l(0)\nbreakc_nz r1.x\nendloop";
    let raise = "atomic_or u1, l(4), l(1)";
    let text = match random.u32(..7) {
        0 => format!("{TAKE_LOCK}\nsync_uglobal\n{ADD}\n{work}{fence}\n{FREE_LOCK}"),
        1 => format!("{TAKE_LOCK}\n{work}{fence}\n{ADD}\n{work}sync_uglobal\n{FREE_LOCK}"),
        2 => "imm_atomic_iadd r0.x, u1, l(0), l(1)".to_owned(),
        3 => "imm_atomic_exch r0.x, u1, l(0), r2.y".to_owned(),
        4 => format!("if_z vThreadGroupID.x\n{work}{raise}\nelse\n{wait}\nendif"),
        // The waiters know that the other group has started, though only from a step that commutes with theirs.
        5 => format!(
            "if_nz vThreadGroupID.x\natomic_or u1, l(0), l(1)\n{work}{raise}\nelse
imm_atomic_or r1.x, u1, l(0), l(0)\nif_nz r1.x\n{wait}\nendif\nendif"
        ),
        _ => format!(
            "if_z vThreadGroupID.x\n{work}store_raw u0.x, l(0), r0.x\n{work}{fence}\n{raise}\nelse
imm_atomic_or r1.x, u1, l(4), l(0)\nif_nz r1.x\n{work}sync_uglobal\n{ADD}\nendif\nendif"
        ),
    };
    format!("if_z vThreadIDInGroupFlattened.x\n{text}\nendif\n")
}

fn shader(seed: u64) -> String {
    let random = &mut Rng::with_seed(seed);
    let shapes = [(2, 1, 1), (2, 1, 1), (3, 1, 1), (2, 2, 1), (2, 2, 2)];
    let (groups, size, wave) = shapes[random.u32(..shapes.len() as u32) as usize];
    let progress = one_of(random, &["fair", "obe", "obe", "hsa", "hsa+obe", "lobe"]);
    let resident = groups - u32::from(random.u32(..6) == 0);
    let mut text =
        format!("//! wave = {wave}\n//! progress = \"{progress}\"\n//! resident = {resident}\n");
    text += &preamble(groups, size);
    text += "store_raw g0.x, r2.z, l(0)\nsync_g_t\n";
    // The naive explorer cannot take much from more than two threads.
    let most = if groups * size == 2 { 4 } else { 1 };
    text += &private_work(random, most);
    text += &meeting(random);
    text += &private_work(random, most + 1);
    if random.u32(..8) == 0 {
        // A private loop that may never end, or may leave a barrier to some of the group.
        let turn = private_work(random, 3).replace("iadd", "xor");
        text += &format!("loop\nbreakc_z r0.x\n{turn}endloop\n");
    }
    text += "if_z vThreadIDInGroupFlattened.x\niadd r2.x, r2.x, l(4)\natomic_iadd u2, r2.x, r0.x\nendif\nret\n";
    if random.u32(..5) == 0 {
        // Groups that do not know their numbers are interchangeable, and have the same wave states.
        text = text.replace("ishl r2.x, vThreadGroupID.x, l(3)", "mov r2.x, l(0)");
    }
    text
}

#[test]
fn the_explorer_agrees_with_a_naive_one_on_private_work() {
    let kinds = compare_shaders_with_naive(shader, 1000);
    assert!(
        kinds.is_superset(&[Kind::Race, Kind::Hang].into()),
        "{kinds:?}"
    );
}

#[test]
fn a_macro_step_reads_no_word_outside_its_part() {
    // Each group's threads contend for a word, and after a barrier the group reads it in peace, and clears it.
    let text = format!(
        "//! wave = 1\n{}imm_atomic_exch r0.y, u2, r2.x, r2.z\nsync_uglobal_g_t\nif_z r2.z
store_raw g0.x, l(0), l(0)\nld_raw r0.x, r2.x, u2.xxxx\nstore_raw u2.x, r2.x, l(0)
iadd r2.x, r2.x, l(4)\nstore_raw u2.x, r2.x, r0.x\nendif\nret\n",
        preamble(2, 2)
    );
    let scenario = load(&text);
    let expected = naive::explore(&scenario, 10_000);
    assert_eq!(Some(verdict(&explore(&scenario))), expected);
}

#[test]
fn a_store_that_cannot_race_still_ends_a_release_sequence() {
    // The store depends on a ticket that leaves no trace, so the run of the only outcome need not show the race.
    let errors_if_ticket_is = |ticket: u32| {
        let text = format!(
            "//! wave = 1\n{}imm_atomic_iadd r1.x, u1, l(0), l(1)\nieq r1.x, r1.x, l({ticket})\nif_z r2.z
store_raw g0.x, l(0), l(0)\nstore_raw u0.x, l(0), l(1)\nsync_ugroup_g\natomic_or g0, l(0), l(1)
if_nz r1.x\nstore_raw g0.x, l(0), l(1)\nendif\nendif\nsync_g_t
if_nz r2.z\nimm_atomic_or r0.x, g0, l(0), l(0)\nsync_ugroup_g\nld_raw r0.x, l(0), u0.xxxx\nendif\nret\n",
            preamble(1, 2)
        );
        errors(&explore(&load(&text)).findings)
    };
    assert_eq!(errors_if_ticket_is(0), [Kind::Race].into());
    assert_eq!(errors_if_ticket_is(1), [Kind::Race].into());
    assert_eq!(errors_if_ticket_is(2), [].into());
}

/// The states and the work of a search of groups that add under a lock, and pass `rounds` barriers before and after.
fn search_with_private_rounds(header: &str, groups: u32, rounds: u32) -> (u64, u64) {
    let private = format!(
        "mov r1.y, l({rounds})\nloop\nstore_raw g0.x, r2.z, r1.y\nsync_g_t
xor r1.z, r2.z, l(4)\nld_raw r1.w, r1.z, g0.xxxx\nsync_g_t\niadd r1.y, r1.y, l(-1)\nbreakc_z r1.y\nendloop"
    );
    let text = format!(
        "//! wave = 4\n{header}{}{private}\nif_z vThreadIDInGroupFlattened.x
{TAKE_LOCK}\nsync_uglobal\n{ADD}\nsync_uglobal\n{FREE_LOCK}\nstore_raw u2.x, r2.x, r1.w\nendif\nsync_g_t\n{private}\nret\n",
        preamble(groups, 8)
    );
    let mut witnesses = Witnesses::new(load(&text));
    let mut search = Search::new(witnesses.codes(), &Options::default());
    assert_eq!(search.advance(u64::MAX, &mut witnesses), Ok(true));
    assert!(errors(&witnesses.report.findings).is_empty());
    assert_eq!(witnesses.report.outcomes.len(), 1);
    (search.states(), search.work())
}

#[test]
fn private_work_is_not_repeated_for_each_state_of_the_other_groups() {
    let groups = 12;
    let (states, work) = search_with_private_rounds("", groups, 4);
    let (states_of_more, work_of_more) = search_with_private_rounds("", groups, 8);
    // A state for each set of groups that have had the lock, and at most one for each group on its way there.
    let most_states = (1 << groups) + u64::from(groups);
    assert!(
        states.max(states_of_more) <= most_states,
        "{states}, {states_of_more}"
    );
    // Repeated from each state, twice the private work would take about twice as long.
    assert!(work_of_more < work + work / 2, "{work}, {work_of_more}");
}

#[test]
fn private_work_may_be_longer_than_one_macro_step() {
    let (states, _) = search_with_private_rounds("", 4, 128);
    assert_eq!(states, 55);
}

#[test]
fn a_group_that_waits_for_a_slot_starts_in_one_way() {
    let (_, work) = search_with_private_rounds("//! resident = 2\n", 4, 4);
    // Trying each of a group's eight threads first takes nearly twice as much.
    assert!(work < 20_000, "{work}");
}
