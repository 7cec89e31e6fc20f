//! Holds every proof to the naive explorer, on generated shaders that are made to tempt it.

mod claims;
mod generate;
mod near_misses;
mod real_sizes;

use std::collections::BTreeMap;
use std::rc::Rc;

use generate::Pattern;

use super::proof::{Obstacle, Proof, Prover};
use super::{HostileOrders, Method, shrink};
use crate::explore::tests::{load, seeds};
use crate::run::{Run, Status};
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::Schedule;

fn run(scenario: &Rc<Scenario>, schedule: Schedule) -> Run {
    let mut run = Run::new(scenario.clone(), schedule);
    run.advance(10_000_000).unwrap();
    run
}

/// The proof gets no help from what the first run found: it has to see a race or a fault by itself.
fn prove(scenario: &Rc<Scenario>) -> Result<Proof, Obstacle> {
    let first = run(scenario, Schedule::default());
    let mut prover = Prover::new(&first);
    loop {
        if let Some(result) = prover.advance(1000) {
            return result;
        }
    }
}

/// A shader, most often with an expectation that its default order meets.
fn tempting_shader(seed: u64, pattern: Pattern) -> (String, Rc<Scenario>) {
    let text = generate::shader(seed, pattern);
    let scenario = load(&text);
    let first = run(&scenario, Schedule::default());
    let words = |binding| {
        first
            .outcome()
            .memory(&scenario.setup, binding)
            .into_iter()
            .collect()
    };
    let memory: Option<Vec<Vec<u32>>> = (0..generate::BUFFERS.len()).map(words).collect();
    match memory.filter(|_| first.status() == Status::Finished && !seed.is_multiple_of(4)) {
        Some(memory) => {
            let text = format!(
                "//! expect = \"{}\"\n{text}",
                generate::expectation(seed, &memory)
            );
            let scenario = load(&text);
            (text, scenario)
        }
        None => (text, scenario),
    }
}

/// `methods` must each prove a fair share of the shaders, so that the comparison means something.
fn compare_with_naive(pattern: Pattern, count: u64, methods: &[Method]) {
    let mut proved = BTreeMap::new();
    for seed in seeds(count) {
        let (text, scenario) = tempting_shader(seed, pattern);
        let Ok(proof) = prove(&scenario) else {
            continue;
        };
        if let Err(fault) = claims::check(&scenario, &proof, &claims::truth(&scenario)) {
            panic!("seed {seed}: {proof:?}, but {fault}\n{text}");
        }
        *proved.entry(proof.method).or_insert(0) += 1;
    }
    println!("{pattern:?}: {proved:?}");
    for method in methods {
        let share = proved.get(method).copied().unwrap_or(0);
        assert!(share * 50 >= seeds(count).count(), "{proved:?}");
    }
}

#[test]
fn one_run_stands_for_all_only_where_it_does() {
    compare_with_naive(
        Pattern::Phases,
        2000,
        &[
            Method::OneRun,
            Method::CommutingAtomics,
            Method::UnusedOrder,
        ],
    );
}

#[test]
fn an_append_is_safe_only_where_it_is() {
    compare_with_naive(Pattern::Append, 3000, &[Method::Tickets]);
}

#[test]
fn an_append_by_group_is_safe_only_where_it_is() {
    compare_with_naive(Pattern::AppendByGroup, 1500, &[Method::Tickets]);
}

#[test]
fn an_append_by_wave_is_safe_only_where_it_is() {
    compare_with_naive(Pattern::AppendByWave, 400, &[Method::Tickets]);
}

#[test]
fn atomics_on_64_bits_commute_only_where_they_do() {
    compare_with_naive(Pattern::WideAtomics, 400, &[Method::CommutingAtomics]);
}

#[test]
fn a_last_group_counter_is_safe_only_where_it_is() {
    compare_with_naive(Pattern::LastGroup, 2000, &[Method::LastGroup]);
}

#[test]
fn a_value_is_taken_as_fixed_only_where_it_is() {
    compare_with_naive(
        Pattern::Values,
        2000,
        &[Method::Tickets, Method::UnusedOrder],
    );
}

#[test]
fn an_append_by_pixels_is_safe_only_where_it_is() {
    compare_with_naive(Pattern::Pixels, 300, &[Method::Tickets]);
}

#[test]
fn the_shrunk_witnesses_of_hostile_orders_replay() {
    let mut shown = 0;
    for seed in seeds(200) {
        let pattern = [
            Pattern::Phases,
            Pattern::Append,
            Pattern::AppendByGroup,
            Pattern::LastGroup,
        ][seed as usize / 4 % 4];
        let (text, scenario) = tempting_shader(seed, pattern);
        let mut orders = HostileOrders::new(scenario.clone());
        let mut errors = Vec::new();
        while !orders.is_done() && errors.is_empty() {
            let findings = orders.advance(1000).map(|run| run.findings().to_vec());
            errors.extend(
                findings
                    .into_iter()
                    .flatten()
                    .filter(|finding| finding.is_error()),
            );
        }
        for error in errors {
            let shrunk = shrink(&scenario, &error, u64::MAX);
            let replayed = run(&scenario, shrunk.schedule.parse().unwrap());
            assert!(
                replayed.findings().contains(&shrunk),
                "seed {seed}: {shrunk:?}\n{text}"
            );
            shown += u32::from(error.schedule != Schedule::default().to_string());
        }
    }
    assert!(shown > 10, "only {shown} errors needed a hostile order");
}
