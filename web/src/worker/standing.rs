//! Where each thread stands in a state of the graph.

use std::rc::Rc;

use lanewise::explore::Node;
use lanewise::machine::{AccessKind, Action, Alternative, GroupState, LaneState};
use lanewise::run::{DEFAULT_MAX_STEPS, Position, Run, Status};
use lanewise::scenario::Scenario;
use lanewise::schedule::Choice;

use super::protocol::Standing;
use crate::ui::reading::Reading;

/// With more threads than this, those that stand alike are counted and not named.
const MAX_NAMED_THREADS: u32 = 4;
/// A graph that is small enough to draw can have idle threads beyond this, which are left out.
const MAX_THREADS: u32 = 256;

/// Empty for a final state.
pub fn standings(scenario: &Rc<Scenario>, node: &Node) -> Vec<Standing> {
    let Some(run) = replay(scenario, node).filter(|run| run.status() != Status::Finished) else {
        return Vec::new();
    };
    let threads = run.machine().layout().threads.min(MAX_THREADS);
    let mut alike: Vec<Standing> = Vec::new();
    for thread in 0..threads {
        let next = run.machine().alternatives(thread).first().copied();
        let doing = match next {
            Some(access) => next_access(&run, thread, access),
            None => idleness(&run, thread).to_owned(),
        };
        let line = next.map(|access| access.line);
        let known = alike
            .iter_mut()
            .find(|known| known.doing == doing && known.line == line);
        match known.filter(|_| threads > MAX_NAMED_THREADS) {
            Some(known) => known.threads.push(thread),
            None => alike.push(Standing {
                threads: vec![thread],
                doing,
                line,
            }),
        }
    }
    alike
}

fn replay(scenario: &Rc<Scenario>, node: &Node) -> Option<Run> {
    let mut run = Run::new(scenario.clone(), node.schedule.parse().ok()?);
    let position = Position {
        accesses: node.depth.into(),
        steps_after: u64::MAX,
    };
    run.advance_to(position, DEFAULT_MAX_STEPS).ok()?;
    Some(run)
}

fn next_access(run: &Run, thread: u32, access: Alternative) -> String {
    match access.kind {
        AccessKind::Load => "load".to_owned(),
        AccessKind::Atomic(_) => "atomic".to_owned(),
        AccessKind::Store => match stored_value(run, thread, access) {
            Some(value) => format!("store {value}"),
            None => "store".to_owned(),
        },
    }
}

/// Found by letting the thread go next, in a copy of the run.
fn stored_value(run: &Run, thread: u32, access: Alternative) -> Option<String> {
    let mut trial = run.clone();
    let alternative = access.alternative;
    trial
        .choose(Choice {
            thread,
            alternative,
        })
        .ok()?;
    let event = trial.step().ok()??;
    match event.action {
        Action::Access(store) if event.thread == thread => {
            let reading = Reading::declared(&run.scenario().setup, store.address?);
            Some(reading.short(store.new))
        }
        _ => None,
    }
}

fn idleness(run: &Run, thread: u32) -> &'static str {
    let machine = run.machine();
    let place = machine.layout().locate(thread);
    let lane = machine
        .wave(place.group, place.wave)
        .map(|wave| wave.lane(place.lane));
    match (machine.group_state(place.group), lane) {
        (GroupState::Finished, _) | (_, Some(LaneState::Finished)) => "done",
        (_, Some(LaneState::Waiting)) => "at barrier",
        (_, Some(LaneState::Active | LaneState::Masked)) => "waits",
        (_, None) => "to start",
    }
}

#[cfg(test)]
mod tests {
    use lanewise::explore;
    use lanewise::scenario::Source;

    use super::*;

    fn labels(threads: u32, body: &str) -> Vec<String> {
        let text = format!(
            "//! wave = 1\nRWBuffer<uint> b;\n[numthreads({threads}, 1, 1)] void main() {{ {body} }}"
        );
        let scenario = Rc::new(Scenario::load(&Source::new(text)).unwrap());
        let graph = explore::graph(scenario.clone(), 150).unwrap();
        let label = |node| {
            let texts: Vec<_> = standings(&scenario, node)
                .into_iter()
                .map(|it| it.label())
                .collect();
            texts.join(", ")
        };
        graph.nodes.iter().map(label).collect()
    }

    #[test]
    fn states_with_one_memory_differ_in_what_threads_do_next() {
        let labels = labels(2, "b[0] += 1;");
        assert_eq!(labels[0], "T0 load, T1 load");
        for expected in [
            "T0 store 1, T1 store 1",
            "T0 done, T1 store 1",
            "T0 done, T1 store 2",
        ] {
            assert!(labels.iter().any(|label| label == expected), "{labels:?}");
        }
    }

    #[test]
    fn many_threads_are_counted() {
        let labels = labels(5, "InterlockedAdd(b[0], 1);");
        assert_eq!(labels[..2], ["5 × atomic", "T0 done, 4 × atomic"]);
    }
}
