//! The bounds of a session, which are too large to reach through its public interface in a quick test.

use super::*;
use lanewise_scenario::Source;

fn counting(turns: u32) -> Rc<Scenario> {
    let text = format!(
        "//! u0 = [0]\ncs_5_0\ndcl_uav_raw u0\ndcl_temps 1\ndcl_thread_group 1, 1, 1\nloop
         imm_atomic_iadd r0.x, u0, l(0), l(1)\nuge r0.x, r0.x, l({})\nbreakc_nz r0.x\nendloop\nret",
        turns - 1
    );
    Rc::new(Scenario::load(&Source::new(&text)).unwrap())
}

#[test]
fn a_full_log_drops_its_oldest_entries_and_records_them_again() {
    let mut session = Session::with_log(counting(2000), Schedule::default(), 50);
    session.pursue(Goal::End, &[], u64::MAX).unwrap();
    let end = session.steps();
    let last = session.last_access();
    assert_eq!(session.entries_from(0).count(), 50);
    assert_eq!(session.contention(Space::Uav(0))[..], [50]);
    assert!(session.unlogged_steps() > 0);

    session.seek(20);
    assert_eq!(session.unlogged_steps(), 0);
    assert_eq!(
        session.entries_from(0).count() as u64,
        session.run().accesses()
    );
    session.seek(end);
    assert_eq!((session.steps(), session.last_access()), (end, last));
}

#[test]
fn checkpoints_stay_few_and_evenly_spread() {
    let mut session = Session::new(counting(100_000), Schedule::default());
    session.pursue(Goal::End, &[], u64::MAX).unwrap();
    let mut steps = session.checkpoints.steps();
    assert!(steps.len() <= 64, "{} checkpoints", steps.len());
    steps.push(session.steps());
    let longest = steps
        .windows(2)
        .map(|pair| pair[1] - pair[0])
        .max()
        .unwrap();
    assert!(
        longest < session.steps() / 24,
        "a gap of {longest} in {} steps",
        session.steps()
    );
}

#[test]
fn checkpoints_are_thinned_to_their_limit_on_memory() {
    const MAX_BYTES: usize = 1 << 20;
    let text =
        "//! u0 = { len = 16384 }\ncs_5_0\ndcl_uav_raw u0\ndcl_temps 1\ndcl_thread_group 1, 1, 1\nmov r0.x, l(0)\nloop
        and r0.y, r0.x, l(65535)\natomic_iadd u0, r0.y, l(1)\niadd r0.x, r0.x, l(1024)\nendloop\nret";
    let mut session = Session::new(
        Rc::new(Scenario::load(&Source::new(text)).unwrap()),
        Schedule::default(),
    );
    session.checkpoints = Checkpoints::new(session.run.clone(), MAX_BYTES as u64);
    session.pursue(Goal::Step(200_000), &[], u64::MAX).unwrap();
    let kept = session.checkpoints.steps().len();
    let bytes = session.checkpoints.bytes();
    assert!(
        (3..16).contains(&kept) && bytes <= MAX_BYTES,
        "{kept} checkpoints of {bytes} bytes"
    );
}

#[test]
fn the_accesses_to_a_word_follow_the_run_as_it_grows_and_is_cut() {
    let mut session = Session::new(counting(100), Schedule::default());
    let word = Address {
        space: Space::Uav(0),
        word: 0,
    };
    for step in [10, 200, 50] {
        session.pursue(Goal::Step(step), &[], u64::MAX).unwrap();
        assert_eq!(
            session.contention(word.space)[..],
            [session.run().accesses() as u32]
        );
        assert_eq!(
            session.touches(word, 4).total,
            session.entries_from(0).count()
        );
    }
    session
        .choose(Choice {
            thread: 0,
            alternative: 0,
        })
        .unwrap();
    assert_eq!(
        session.touches(word, 4).total as u64,
        session.run().accesses()
    );
    assert_eq!(
        session.contention(word.space)[..],
        [session.run().accesses() as u32]
    );
}

#[test]
fn a_session_stops_at_the_limit_on_steps() {
    let mut session = Session::new(counting(2000), Schedule::default());
    assert_eq!(
        (session.max_steps, MAX_LOG_ENTRIES, checkpoints::MAX_BYTES),
        (100_000_000, 1 << 20, 256 << 20)
    );
    session.max_steps = 100;
    assert_eq!(
        (session.pursue(Goal::End, &[], u64::MAX), session.steps()),
        (Ok(Stop::Limit), 100)
    );
}
