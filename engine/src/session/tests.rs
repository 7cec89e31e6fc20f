//! The bounds of a session, which are too large to reach through its public interface in a quick test.

use super::*;
use crate::scenario::Source;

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
    let (end, last) = (session.steps(), session.last_access());
    assert_eq!(session.entries_from(0).count(), 50);
    assert_eq!(session.contention(Space::Uav(0))[..], [50]);
    assert!(session.unlogged_steps() > 0);

    session.seek(20);
    assert_eq!(session.unlogged_steps(), 0);
    assert_eq!(session.entries_from(0).count() as u64, session.run().accesses());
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
    let longest = steps.windows(2).map(|pair| pair[1] - pair[0]).max().unwrap();
    assert!(longest < session.steps() / 24, "a gap of {longest} in {} steps", session.steps());
}
