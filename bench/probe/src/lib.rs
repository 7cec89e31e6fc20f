//! Pieces of engine work, the same natively and in a browser, so that the benchmark compares like with like.
//!
//! Each gives a count by which the two builds are seen to have done the same.

#[cfg(target_arch = "wasm32")]
mod browser;

use std::rc::Rc;

use lanewise::explore::{Explorer, Options};
use lanewise::run::{DEFAULT_MAX_STEPS, Run};
use lanewise::scenario::{Scenario, Source};
use lanewise::schedule::Schedule;

fn load(text: &str) -> Rc<Scenario> {
    Rc::new(Scenario::load(&Source::new(text)).expect("the benchmark's scenarios load"))
}

pub fn compile(text: &str) -> f64 {
    load(text).passes[0].program.code.len() as f64
}

pub fn run(text: &str) -> f64 {
    let mut run = Run::new(load(text), Schedule::default());
    run.advance(DEFAULT_MAX_STEPS)
        .expect("the default order always fits");
    run.steps() as f64
}

pub fn explore(text: &str) -> f64 {
    Explorer::new(load(text), Options::default())
        .finish()
        .outcomes
        .len() as f64
}
