use lanewise::story::{parting, tell};

use super::*;

fn told(session: &Session, kind: Option<Kind>) -> String {
    let finding = kind.map(|kind| {
        session
            .findings()
            .iter()
            .find(|finding| finding.kind == kind)
            .unwrap()
    });
    tell(
        session.scenario().clone(),
        session.run().schedule().clone(),
        finding,
    )
    .unwrap()
    .to_string()
}

#[test]
fn a_race_is_told_up_to_its_second_access() {
    let expected = "  1. Thread 0 reads 0 from u0[0] (line 7).
  2. Thread 1 reads 0 from u0[0] (line 7).
  3. Thread 0 writes 1 to u0[0] (line 9).
";
    assert_eq!(
        told(&finish(start(LOST_UPDATE)), Some(Kind::Race)),
        expected
    );
}

#[test]
fn the_lanes_of_one_instruction_are_one_passage() {
    let crowd = "//! u0 = [0]\ncs_5_0\ndcl_uav_raw u0\ndcl_thread_group 100, 1, 1\natomic_iadd u0, l(0), l(2)\nsync_ugroup_t\nret";
    let expected = "  1. Threads 0 to 99 atomically update u0[0] 100 times: 0 becomes 200 (line 5).
  2. Group 0 passes the barrier (line 6).
";
    assert_eq!(told(&finish(start(crowd)), None), expected);
}

#[test]
fn a_spin_is_told_once() {
    let story = told(
        &in_order(
            &format!("//! wave = 1\n{SPIN_IN_A_WAVE}"),
            &[0, 1, 1, 1, 1, 1, 0],
        ),
        None,
    );
    assert!(
        story.contains(
            "  2. Thread 1 finds 1 in u0[0], not 0, so its compare writes nothing (line 8).\n"
        ),
        "{story}"
    );
    assert!(
        story.contains("  3. (That happens 4 more times.)\n  4. Thread 0 swaps 0"),
        "{story}"
    );
}

#[test]
fn a_hang_is_a_lead_in_and_one_turn() {
    let hang = searched_hang();
    let story = tell(
        load(SPIN_IN_A_WAVE),
        hang.schedule.parse().unwrap(),
        Some(&hang),
    )
    .unwrap()
    .to_string();
    let (lead_in, cycle) = story.split_once("Then, for ever:\n").unwrap();
    assert!(
        lead_in.starts_with(
            "  1. Thread 0 finds 0 in u0[0], as it expected, and sets it to 1 (line 7).\n"
        ),
        "{story}"
    );
    assert_eq!(cycle.lines().count(), 1, "{story}");
    assert!(cycle.contains("Thread 1 finds 1 in u0[0]"), "{story}");
}

#[test]
fn a_run_that_is_stuck_says_so() {
    let story = told(&finish(start(SPIN_IN_A_WAVE)), Some(Kind::Hang));
    assert!(
        story.contains("Then, for ever:\n") && story.ends_with("No new state is ever reached.\n"),
        "{story}"
    );
}

#[test]
fn a_long_story_loses_its_middle_but_not_the_race() {
    let session = finish(Session::new(
        load(&BUSY.replace("r1.x, l(12)", "r1.x, l(300)")),
        Schedule::seeded(1),
    ));
    let story = told(&session, Some(Kind::Race));
    assert!(
        story.lines().count() <= 28 && story.contains("more left out"),
        "{story}"
    );
    assert_eq!(
        story
            .lines()
            .filter(|line| line.contains("to u0[1]"))
            .count(),
        2,
        "{story}"
    );
}

#[test]
fn two_orders_part_at_their_first_different_access() {
    let schedule = |threads| in_order(LOST_UPDATE, threads).run().schedule().clone();
    let found = parting(load(LOST_UPDATE), [schedule(&[0, 0]), schedule(&[0, 1])]).unwrap();
    assert_eq!((found.shared, found.before.len()), (1, 1));
    assert_eq!(
        found
            .after
            .map(|side| (side[0].event.thread, side[0].event.line, side.len())),
        [(0, 9, 3), (1, 7, 3)]
    );
    assert_eq!(
        parting(load(LOST_UPDATE), [schedule(&[0, 1]), Schedule::default()]),
        None
    );
}

#[test]
fn a_very_long_run_is_told_from_near_its_end() {
    let long = load(
        "//! u0 = [0]\n//! wave = 1\ncs_5_0\ndcl_uav_raw u0\ndcl_temps 1\ndcl_thread_group 1, 1, 1\natomic_iadd u0, l(0), l(1)
         mov r0.x, l(0)\nloop\niadd r0.x, r0.x, l(1)\nuge r0.y, r0.x, l(51000)\nbreakc_nz r0.y\nendloop\natomic_iadd u0, l(0), l(1)\nret",
    );
    let story = tell(long, Schedule::default(), None).unwrap();
    let texts: Vec<&str> = story
        .lead_in
        .iter()
        .map(|passage| passage.text.as_str())
        .collect();
    assert!(
        texts[0].starts_with("(The first 4") && texts[0].ends_with("steps are left out.)"),
        "{texts:?}"
    );
    assert_eq!(
        texts[1..],
        ["Thread 0 adds 1 to u0[0]: 1 becomes 2 (line 14)."]
    );
}

#[test]
fn orders_are_compared_only_so_far() {
    let part = |turns: u32| {
        let count = format!(
            "mov r0.x, l({turns})\nloop\niadd r0.x, r0.x, l(-1)\nbreakc_z r0.x\nendloop\nld_raw"
        );
        let text = LOST_UPDATE.replacen("ld_raw", &count, 1);
        let schedule = |threads| in_order(&text, threads).run().schedule().clone();
        parting(load(&text), [schedule(&[0, 0]), schedule(&[0, 1])]).is_some()
    };
    assert_eq!((part(10), part(70_000)), (true, false));
}
