use lanewise::finding::{Address, Space};
use lanewise::machine::Action;
use lanewise::session::describe;

use super::*;

const COUNTER: Address = Address {
    space: Space::Uav(0),
    word: 0,
};

fn go(session: &mut Session, goal: impl Fn(&Session) -> Goal) {
    session.pursue(goal(session), &[], 100_000).unwrap();
}

fn sentences(text: &str) -> Vec<String> {
    let session = finish(start(text));
    let said = |entry: lanewise::session::Entry| describe(session.scenario(), &entry.event);
    session.entries_from(0).map(said).collect()
}

#[test]
fn an_update_is_marked_only_if_nobody_read_it_before_the_next_store() {
    let marks = |order: &[u32]| -> Vec<(u32, bool)> {
        let updates = in_order(LOST_UPDATE, order).updates(COUNTER, 8);
        let mark = |it: &lanewise::session::Update| (it.thread, it.is_overwritten_unread);
        updates.iter().map(mark).collect()
    };
    assert_eq!(marks(&[0, 1, 0, 1]), [(0, true), (1, false)]);
    assert_eq!(marks(&[0, 0, 1, 1]), [(0, false), (1, false)]);
}

#[test]
fn the_narration_says_when_an_update_is_lost() {
    let last_words = |text: &str, order: &[u32]| {
        let mut session = in_order(text, order);
        session.seek(session.last_access().unwrap().step);
        session.narrate().unwrap()
    };
    assert_eq!(
        last_words(LOST_UPDATE, &[0, 1, 0, 1]),
        "Thread 1 writes 1 to u0[0] (line 9). Thread 0's 1 is overwritten unread: that update is lost."
    );
    assert_eq!(
        last_words(LOST_UPDATE, &[0, 0, 1, 1]),
        "Thread 1 writes 2 to u0[0] (line 9)."
    );
    let blind = LOST_UPDATE.replace("ld_raw r0.x, l(0), u0.xxxx", "mov r0.x, l(4)");
    assert!(last_words(&blind, &[0, 1]).ends_with("Thread 0's 5 is overwritten unread."));
}

#[test]
fn a_whole_instruction_is_one_move_and_one_sentence() {
    let mut session = start(MIRROR);
    while session.run().accesses() == 0 {
        go(&mut session, Session::next_instruction);
    }
    assert_eq!(session.run().accesses(), 16);
    assert_eq!(session.instruction_accesses().len(), 16);
    assert_eq!(
        session.narrate_instruction().unwrap(),
        "Threads 0 to 15 write g0[0] to g0[15] (line 9)."
    );
}

#[test]
fn whole_instructions_reach_the_end_in_any_order_and_memory_model() {
    let relaxed = format!("//! memory = \"relaxed\"\n{BUSY}");
    for text in [BUSY, &relaxed, STORE_BUFFERING] {
        for schedule in [Schedule::default(), Schedule::seeded(3)] {
            let mut session = Session::new(load(text), schedule);
            while session.run().next().is_some() {
                let before = session.steps();
                go(&mut session, Session::next_instruction);
                assert!(session.steps() > before);
            }
        }
    }
}

#[test]
fn the_accesses_of_an_instruction_leave_out_the_turn_before() {
    let mut session = start(SPIN_IN_A_WAVE);
    for expected in [1, 2, 1, 1] {
        go(&mut session, Session::next_access);
        assert_eq!(session.instruction_accesses().len(), expected);
    }
}

#[test]
fn it_goes_from_barrier_to_barrier_and_then_to_the_end() {
    let mut session = start(MIRROR);
    for (accesses, line) in [(64, 10), (128, 13)] {
        go(&mut session, |session| session.next_barrier(0));
        let event = session.event().unwrap();
        assert!(matches!(event.action, Action::Release(_)));
        assert_eq!((session.run().accesses(), event.line), (accesses, line));
    }
    go(&mut session, |session| session.next_barrier(0));
    assert_eq!(session.run().next(), None);
}

#[test]
fn atomics_on_bits_have_plain_verbs() {
    let said = sentences(
        "//! flag = [0]\nRWBuffer<uint> flag;\n[numthreads(1, 1, 1)] void main() { uint old;
         InterlockedOr(flag[0], 1); InterlockedOr(flag[0], 8); InterlockedOr(flag[0], 0, old);
         InterlockedXor(flag[0], 6); InterlockedAnd(flag[0], ~2u); InterlockedAnd(flag[0], 0); }",
    );
    let expected = [
        "Thread 0 sets flag[0]: 0 becomes 1 (line 4).",
        "Thread 0 sets bit 3 of flag[0]: 1 becomes 9 (line 4).",
        "Thread 0 reads 9 from flag[0] with an atomic (line 4).",
        "Thread 0 flips the bits 0x6 of flag[0]: 9 becomes 15 (line 5).",
        "Thread 0 clears bit 1 of flag[0]: 15 becomes 13 (line 5).",
        "Thread 0 clears flag[0]: 13 becomes 0 (line 5).",
    ];
    assert_eq!(said, expected);
}

#[test]
fn a_value_is_told_as_its_declared_type() {
    let said = sentences(
        "//! a = [0]\n//! b = [0]\nRWStructuredBuffer<float> a; RWBuffer<float> b; groupshared int g;
         [numthreads(1, 1, 1)] void main() { a[0] = 1.5; b[0] = 0.25; g = -2; }",
    );
    let expected = [
        "Thread 0 writes 1.5 to a[0] (line 4).",
        "Thread 0 writes 0.25 to b[0] (line 4).",
        "Thread 0 writes -2 to g (line 4).",
    ];
    assert_eq!(said, expected);
}
