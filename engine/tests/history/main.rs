//! Sessions, and what is made of them: sentences, stories, timelines and remedies.

mod recent;
mod remedies;
mod sessions;
mod stories;
mod timelines;
mod wave_timelines;

use std::rc::Rc;

use lanewise::explore::{Explorer, Options, Report};
use lanewise::finding::{Finding, Kind};
use lanewise::scenario::{Scenario, Source};
use lanewise::schedule::{Choice, Schedule};
use lanewise::session::{Goal, Session, Stop};

const LOST_UPDATE: &str = "//! wave = 1
//! u0 = [0]
cs_5_0
dcl_uav_raw u0
dcl_temps 1
dcl_thread_group 2, 1, 1
ld_raw r0.x, l(0), u0.xxxx
iadd r0.x, r0.x, l(1)
store_raw u0.x, l(0), r0.x
ret";

/// Two groups of four threads, with a barrier, a fence, a branch, a loop and a race.
const BUSY: &str = "//! wave = 2
//! dispatch = [2, 1, 1]
//! u0 = [0, 0]
cs_5_0
dcl_uav_raw u0
dcl_input vThreadIDInGroupFlattened
dcl_temps 2
dcl_tgsm_raw g0, 16
dcl_thread_group 4, 1, 1
ishl r0.x, vThreadIDInGroupFlattened.x, l(2)
store_raw g0.x, r0.x, r0.x
sync_g_t
xor r0.y, r0.x, l(12)
ld_raw r0.z, r0.y, g0.xxxx
loop
  imm_atomic_iadd r1.x, u0, l(0), l(1)
  uge r1.y, r1.x, l(12)
  breakc_nz r1.y
  sync_uglobal
endloop
if_nz r0.z
  store_raw u0.x, l(4), r0.z
endif
ret";

/// Each of two groups raises its flag and reads the other's.
const STORE_BUFFERING: &str = "//! dispatch = [2, 1, 1]
//! memory = \"relaxed\"
//! u0 = [0, 0]
//! u1 = [9, 9]
cs_5_0
dcl_uav_raw_glc u0
dcl_uav_raw u1
dcl_input vThreadGroupID.x
dcl_temps 1
dcl_thread_group 1, 1, 1
ishl r0.x, vThreadGroupID.x, l(2)
xor r0.y, r0.x, l(4)
atomic_or u0, r0.x, l(1)
imm_atomic_or r0.z, u0, r0.y, l(0)
store_raw u1.x, r0.x, r0.z
ret";

/// The winner waits at the end of the loop for the lane that spins.
const SPIN_IN_A_WAVE: &str = "//! u0 = [0]
cs_5_0
dcl_uav_raw u0
dcl_temps 1
dcl_thread_group 2, 1, 1
loop
  imm_atomic_cmp_exch r0.x, u0, l(0), l(0), l(1)
  breakc_z r0.x
endloop
imm_atomic_exch r0.x, u0, l(0), l(0)
ret";

/// Each of 64 threads, in waves of 16, stores on line 9, meets the others, and loads its mirror's word on line 12.
const MIRROR: &str = "//! wave = 16
//! dispatch = [1, 1, 1]
cs_5_0
dcl_input vThreadIDInGroupFlattened
dcl_temps 1
dcl_tgsm_raw g0, 256
dcl_thread_group 64, 1, 1
ishl r0.x, vThreadIDInGroupFlattened.x, l(2)
store_raw g0.x, r0.x, r0.x
sync_g_t
xor r0.y, r0.x, l(252)
ld_raw r0.z, r0.y, g0.xxxx
sync_g_t
ret";

fn load(text: &str) -> Rc<Scenario> {
    Rc::new(Scenario::load(&Source::new(text)).unwrap_or_else(|errors| panic!("{errors:#?}")))
}

fn search(scenario: &Rc<Scenario>) -> Report {
    Explorer::new(scenario.clone(), Options::default()).finish()
}

fn searched_hang() -> Finding {
    search(&load(SPIN_IN_A_WAVE))
        .findings
        .into_iter()
        .find(|finding| finding.kind == Kind::Hang)
        .unwrap()
}

fn start(text: &str) -> Session {
    Session::new(load(text), Schedule::default())
}

fn finish(mut session: Session) -> Session {
    assert_eq!(
        session.pursue(Goal::End, &[], 1_000_000).unwrap(),
        Stop::Ended
    );
    session
}

/// A finished session in which these threads made the first accesses.
fn in_order(text: &str, threads: &[u32]) -> Session {
    let mut session = start(text);
    for &thread in threads {
        session
            .choose(Choice {
                thread,
                alternative: 0,
            })
            .unwrap();
    }
    finish(session)
}
