//! Links and schedules made by a release, which every later release must open to the same state.
//!
//! Never change an entry of `released.json`. To add one, give its name and link, and copy the rest from the failure.

use std::collections::BTreeMap;
use std::rc::Rc;

use lanewise::link;
use lanewise::run::{DEFAULT_MAX_STEPS, Run};
use lanewise::scenario::Scenario;
use lanewise::schedule::Schedule;
use serde_json::{Value, json};

/// What a person sees, apart from what a new compiler may change.
fn state(run: &Run) -> Value {
    let setup = &run.scenario().setup;
    let outcome = run.outcome();
    let mut memory = BTreeMap::new();
    for (index, uav) in setup.uavs().iter().enumerate() {
        memory.insert(uav.slot.to_string(), json!(outcome.memory(setup, index)));
        memory.extend(
            outcome
                .counter(setup, index)
                .map(|counter| (format!("{}.counter", uav.slot), json!(counter))),
        );
    }
    let errors = run.findings().iter().filter(|finding| finding.is_error());
    let errors: Vec<_> = errors
        .map(|error| format!("{} {:?}", error.kind.name(), error.lines))
        .collect();
    json!({ "status": format!("{:?}", run.status()), "accesses": run.accesses(), "memory": memory, "errors": errors })
}

#[test]
fn released_links_open_to_the_same_state_and_run_to_the_same_end() {
    let entries: Vec<Value> = serde_json::from_str(include_str!("released.json")).unwrap();
    assert!(!entries.is_empty());
    let mut changed = String::new();
    for entry in entries {
        let link = link::decode(entry["link"].as_str().unwrap()).unwrap();
        let scenario = Rc::new(Scenario::load(&link.source).unwrap());
        let schedule: Schedule = link.schedule.parse().unwrap();
        let mut run = Run::new(scenario, schedule);
        run.advance_to(link.position, DEFAULT_MAX_STEPS).unwrap();
        let opens = state(&run);
        run.advance(DEFAULT_MAX_STEPS).unwrap();
        let name = &entry["name"];
        let ends = state(&run);
        let now = json!({ "name": name, "link": entry["link"], "schedule": link.schedule, "opens": opens, "ends": ends });
        if now != entry {
            changed += &format!("{now}\n");
        }
    }
    assert!(changed.is_empty(), "these now open so:\n{changed}");
}
