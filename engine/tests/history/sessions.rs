use fastrand::Rng;
use lanewise::finding::{Address, Space};
use lanewise::machine::{Event, LaneState};
use lanewise::program::Home;
use lanewise::run::{Position, Run};
use lanewise::session::{Entry, describe};
use lanewise::word::Word;

use super::*;

const COUNTER: Address = Address {
    space: Space::Uav(0),
    word: 0,
};

/// All that a person can see of a run.
#[derive(Debug, PartialEq)]
struct Sight {
    steps: u64,
    position: Position,
    memory: [Word; 2],
    lanes: Vec<(usize, LaneState, [Word; 3])>,
    findings: Vec<(Kind, Vec<u32>, u64)>,
}

fn sight(run: &Run) -> Sight {
    let machine = run.machine();
    let layout = run.machine().layout();
    let lane = |thread| {
        let location = layout.locate(thread);
        let wave = machine.wave(location.group, location.wave)?;
        let registers = [0, 1, 2].map(|component| {
            wave.register(
                location.lane,
                Home::Temp {
                    register: 0,
                    component,
                },
            )
        });
        Some((wave.pc(), wave.lane(location.lane), registers))
    };
    Sight {
        steps: run.steps(),
        position: run.position(),
        memory: [0, 1].map(|word| machine.word(Address { word, ..COUNTER })),
        lanes: (0..layout.threads).filter_map(lane).collect(),
        findings: run
            .findings()
            .iter()
            .map(|found| (found.kind, found.lines.clone(), found.step))
            .collect(),
    }
}

fn view(session: &Session) -> (Sight, Option<Event>, Option<Entry>, u32) {
    let accesses = session.contention(Space::Uav(0)).iter().sum();
    (
        sight(session.run()),
        session.event().copied(),
        session.last_access(),
        accesses,
    )
}

#[test]
fn step_then_back_gives_the_same_state() {
    let relaxed = format!("//! memory = \"relaxed\"\n{BUSY}");
    for (text, seed) in [BUSY, &relaxed, STORE_BUFFERING]
        .into_iter()
        .flat_map(|text| (0..2).map(move |seed| (text, seed)))
    {
        let mut session = Session::new(load(text), Schedule::seeded(seed));
        let mut before = view(&session);
        while session.step().unwrap() {
            let after = view(&session);
            assert!(session.back());
            assert_eq!(view(&session), before, "seed {seed}");
            assert!(session.step().unwrap());
            assert_eq!(view(&session), after, "seed {seed}");
            before = after;
        }
        assert!(session.steps() > 8);
    }
}

#[test]
fn any_mix_of_seeks_and_choices_is_what_its_schedule_replays() {
    let relaxed = format!("//! memory = \"relaxed\"\n{BUSY}");
    for seed in 0..12 {
        let scenario = load(if seed % 3 == 0 { &relaxed } else { BUSY });
        let base = if seed % 2 == 0 {
            Schedule::default()
        } else {
            Schedule::seeded(seed)
        };
        let mut session = Session::new(scenario.clone(), base);
        let mut random = Rng::with_seed(seed);
        for _ in 0..25 {
            match random.u64(..4) {
                0 => session.seek(random.u64(..=session.furthest())),
                1 => drop(session.pursue(Goal::End, &[], random.u64(..30)).unwrap()),
                _ => {
                    let before = view(&session);
                    let thread = random.u32(..8);
                    match session.choose(Choice {
                        thread,
                        alternative: 0,
                    }) {
                        Ok(()) => assert_eq!(
                            session.last_access().unwrap().event.thread,
                            thread,
                            "seed {seed}"
                        ),
                        Err(_) => assert_eq!(view(&session), before, "seed {seed}"),
                    }
                }
            }
            let mut replay = Session::new(
                scenario.clone(),
                session.run().schedule().to_string().parse().unwrap(),
            );
            replay
                .pursue(Goal::Position(session.run().position()), &[], u64::MAX)
                .unwrap();
            assert_eq!(view(&replay), view(&session), "seed {seed}");
        }
    }
}

#[test]
fn a_long_run_can_be_sought_in_any_order() {
    let scenario = load(&BUSY.replace("r1.x, l(12)", "r1.x, l(4000)"));
    let mut session = finish(Session::new(scenario.clone(), Schedule::seeded(5)));
    let mut random = Rng::with_seed(1);
    let steps: Vec<u64> = (0..8).map(|_| random.u64(..session.furthest())).collect();
    assert!(session.furthest() > 10_000);
    for step in steps.into_iter().chain([2048, 2049, 0]) {
        session.seek(step);
        let mut fresh = Run::new(scenario.clone(), Schedule::seeded(5));
        fresh.advance(step).unwrap();
        assert_eq!(sight(session.run()), sight(&fresh));
    }
}

#[test]
fn the_log_gives_back_the_events_that_it_was_given() {
    let mut session = start(BUSY);
    let mut events = Vec::new();
    while session.step().unwrap() {
        events.extend(
            session
                .event()
                .filter(|event| Entry::is_notable(event))
                .map(|&event| (session.steps(), event)),
        );
    }
    assert_eq!(
        session
            .entries_from(0)
            .map(|entry| (entry.step, entry.event))
            .collect::<Vec<_>>(),
        events
    );
}

#[test]
fn a_choice_in_the_past_starts_a_new_future() {
    let mut session = finish(start(LOST_UPDATE));
    assert_eq!(session.run().machine().word(COUNTER), Word::new(1));
    session.seek(1);
    assert_eq!(
        session.findings().len(),
        1,
        "the known future keeps its findings"
    );
    session
        .choose(Choice {
            thread: 0,
            alternative: 0,
        })
        .unwrap();
    assert_eq!(
        (session.furthest(), session.findings()),
        (session.steps(), &[] as &[Finding])
    );
    assert_eq!(session.entries_from(0).count(), 2);
    assert_eq!(finish(session).run().machine().word(COUNTER), Word::new(2));
}

#[test]
fn a_breakpoint_stops_each_wave_once_as_it_comes_to_the_line() {
    let mut session = start(
        &LOST_UPDATE
            .replace("wave = 1", "wave = 2")
            .replace("group 2", "group 4"),
    );
    let mut stops = Vec::new();
    while session.pursue(Goal::End, &[9], 100).unwrap() == Stop::Breakpoint {
        stops.extend(session.run().next().map(|next| (next.thread, next.line)));
    }
    assert_eq!(stops, [(0, 9), (2, 9)]);
}

#[test]
fn a_budget_cuts_a_run_into_slices() {
    let mut session = start(BUSY);
    assert_eq!(session.pursue(Goal::End, &[], 7).unwrap(), Stop::Budget);
    assert_eq!(session.steps(), 7);
    assert_eq!(
        sight(finish(session).run()),
        sight(finish(start(BUSY)).run())
    );
}

#[test]
fn it_goes_by_access_and_by_line() {
    let mut session = start(&LOST_UPDATE.replace("wave = 1", "wave = 2"));
    assert_eq!(
        session.pursue(session.next_line(), &[], 100).unwrap(),
        Stop::Arrived
    );
    assert_eq!(
        (session.run().accesses(), session.run().next().unwrap().line),
        (2, 8)
    );
    assert_eq!(
        session.pursue(session.next_access(), &[], 100).unwrap(),
        Stop::Arrived
    );
    assert_eq!(
        (session.run().accesses(), session.event().unwrap().line),
        (3, 9)
    );
    let earlier_lines = [(); 3].map(|()| {
        session
            .back_line()
            .then(|| session.run().next().unwrap().line)
    });
    assert_eq!(earlier_lines, [Some(9), Some(8), Some(7)]);
    assert!(!session.back_line());
}

#[test]
fn a_cell_knows_its_readers_and_writers() {
    let mut session = finish(start(LOST_UPDATE));
    let touches = session.touches(COUNTER, 3);
    let who: Vec<_> = touches
        .entries
        .iter()
        .map(|entry| (entry.event.thread, entry.event.line))
        .collect();
    assert_eq!((touches.total, who), (4, vec![(1, 7), (0, 9), (1, 9)]));
    assert_eq!(session.contention(Space::Uav(0))[..], [4]);
    session.seek(touches.entries[0].step);
    assert_eq!(session.contention(Space::Uav(0))[..], [2]);
    assert_eq!(
        finish(start(BUSY)).contention(Space::Shared { group: 1, index: 0 })[..],
        [2; 4]
    );
}

#[test]
fn both_sides_of_a_race_have_a_step() {
    let mut session = finish(start(LOST_UPDATE));
    for race in session.findings().to_vec() {
        for (step, side) in session
            .race_steps(&race)
            .unwrap()
            .into_iter()
            .zip(&race.sides)
        {
            session.seek(step);
            assert_eq!(
                session.event().map(|event| (event.thread, event.line)),
                Some((side.thread, side.line))
            );
        }
    }
    assert!(!session.findings().is_empty());
}

#[test]
fn each_kind_of_step_has_a_sentence() {
    let mut session = start(
        "//! u0 = [4]\ncs_5_0\ndcl_uav_raw u0\ndcl_temps 1\ndcl_thread_group 1, 1, 1\natomic_iadd u0, l(0), l(1)
         atomic_iadd u0, l(0), l(-2)\natomic_cmp_store u0, l(0), l(0), l(9)\natomic_imin u0, l(0), l(-1)
         atomic_umax u0, l(0), l(7)\nsync_ugroup\nld_raw r0.x, l(8), u0.xxxx\nmov r0.y, l(1)\nstore_raw u0.x, l(0), r0.z\nret",
    );
    let mut sentences = Vec::new();
    while session.step().unwrap() {
        sentences.push(describe(session.scenario(), session.event().unwrap()));
    }
    let expected = [
        "Thread 0 adds 1 to u0[0]: 4 becomes 5 (line 6).",
        "Thread 0 subtracts 2 from u0[0]: 5 becomes 3 (line 7).",
        "Thread 0 finds 3 in u0[0], not 0, so its compare writes nothing (line 8).",
        "Thread 0 lowers u0[0]: 3 becomes -1 (line 9).",
        "Thread 0 tries to raise u0[0] to 7: it stays 4294967295 (line 10).",
        "Thread 0 passes a fence on UAVs, for the group only (line 11).",
        "Thread 0 reads out of bounds and gets 0 (line 12).",
        "Thread 0 runs `mov` (line 13).",
        "Thread 0 writes undefined to u0[0] (line 14).",
        "Thread 0 finishes (line 15).",
    ];
    assert_eq!(sentences, expected);
}
