//! One piece of engine work, the same natively and in a browser, so that the benchmark compares like with like.

use std::rc::Rc;
use std::time::Instant;

use lanewise::explore::{Explorer, Options};
use lanewise::run::{DEFAULT_MAX_STEPS, Run};
use lanewise::scenario::{Scenario, Source};
use lanewise::schedule::Schedule;

/// Does `action` to a scenario, and gives a count by which the two builds are seen to have done the same.
#[cfg_attr(target_arch = "wasm32", wasm_bindgen::prelude::wasm_bindgen)]
pub fn work(action: &str, text: &str) -> f64 {
    let scenario = Rc::new(Scenario::load(&Source::new(text)).expect("the benchmark's scenarios load"));
    match action {
        "run" => {
            let mut run = Run::new(scenario, Schedule::default());
            run.advance(DEFAULT_MAX_STEPS).expect("the default order always fits");
            run.steps() as f64
        }
        "explore" => Explorer::new(scenario, Options::default()).finish().outcomes.len() as f64,
        _ => scenario.passes[0].program.code.len() as f64,
    }
}

/// `probe compile|run|explore FILE` prints the count and the milliseconds taken. A browser passes no arguments.
fn main() {
    if let [_, action, file] = &std::env::args().collect::<Vec<_>>()[..] {
        let text = std::fs::read_to_string(file).expect("the scenario can be read");
        let start = Instant::now();
        let count = work(action, &text);
        println!("{count} {}", start.elapsed().as_secs_f64() * 1e3);
    }
}
