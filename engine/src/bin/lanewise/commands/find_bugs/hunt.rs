//! Drives the hunt in one file, on every core, within its time.

use std::collections::BTreeSet;
use std::num::NonZero;
use std::rc::Rc;
use std::thread;
use std::time::{Duration, Instant};

use lanewise::bugs::{Findings, Hunt, Shard};
use lanewise::diagnostic::Diagnostic;
use lanewise::explore::Options;
use lanewise::remedy::{Fix, Fixer};
use lanewise::scenario::{Scenario, Source};

use super::{Fixes, Hunted};
use crate::input::Input;
use crate::{Refusal, arguments, print};

/// About a hundredth of a second.
const SLICE: u64 = 10_000;
/// Once there is an error, the rest of the time is kept for checking its fix.
const SHARE_FOR_TRIALS: f64 = 0.6;
/// The compiler recurses, and a main thread has this much stack.
const STACK_BYTES: usize = 8 << 20;

pub fn hunt(file: &arguments::Scenario, time_limit: Duration) -> Result<Hunted<'_>, Refusal> {
    let started = Instant::now();
    let input = Input::open(file)?;
    let source = match input.blocks() {
        Some(_) => input.load()?.source.clone(),
        None => input.link.source.clone(),
    };
    let has_time = |has_error: bool| {
        let share = if has_error { SHARE_FOR_TRIALS } else { 1.0 };
        started.elapsed().as_secs_f64() < share * time_limit.as_secs_f64()
    };
    let findings = on_every_core(&|shard| hunt_shard(&input, &source, shard, &has_time))
        .into_iter()
        .collect::<Result<Vec<_>, _>>()
        .map_err(|errors| print::errors(&input, &errors))?;
    let findings = Findings::merged(findings);
    let fixes = fixes(
        &input,
        &source,
        &findings,
        time_limit.saturating_sub(started.elapsed()),
    );
    Ok(Hunted {
        input,
        findings,
        fixes,
    })
}

/// One fix cures all that shows under one set of settings. The sets share the time that is left.
fn fixes(input: &Input, source: &Source, findings: &Findings, time: Duration) -> Fixes {
    let started = Instant::now();
    let errors = findings.bugs.iter().filter(|bug| bug.is_error());
    let all_settings: BTreeSet<&Vec<String>> = errors.map(|bug| &bug.diagnosis.settings).collect();
    let mut fixes = Fixes::new();
    for (done, &settings) in all_settings.iter().enumerate() {
        let share = time.saturating_sub(started.elapsed()) / (all_settings.len() - done) as u32;
        let fix = fix(input, source, settings, share);
        fixes.extend(fix.map(|fix| (settings.clone(), fix)));
    }
    fixes
}

fn fix(input: &Input, source: &Source, settings: &[String], time: Duration) -> Option<Fix> {
    if time.is_zero() {
        return None;
    }
    let started = Instant::now();
    let overrides = [input.overrides, settings].concat();
    let scenario =
        Scenario::load_with(source, &overrides, &|name| input.read_included(name).ok()).ok()?;
    let mut fixer = Fixer::new(Rc::new(scenario), &overrides, Options::default());
    while !fixer.advance(SLICE) && started.elapsed() < time {}
    fixer.stop();
    fixer.repair()?.fix().cloned()
}

fn hunt_shard(
    input: &Input,
    source: &Source,
    shard: Shard,
    has_time: &dyn Fn(bool) -> bool,
) -> Result<Findings, Vec<Diagnostic>> {
    let disk = |name: &str| input.read_included(name).ok();
    let mut hunt = Hunt::new(source, input.overrides, &disk, shard)?;
    while !hunt.advance(SLICE) && has_time(hunt.has_error()) {}
    hunt.stop();
    Ok(hunt.report())
}

fn on_every_core<T: Send>(work: &(dyn Fn(Shard) -> T + Sync)) -> Vec<T> {
    let cores = thread::available_parallelism().map_or(1, NonZero::get);
    thread::scope(|scope| {
        let spawn = |index| {
            let thread = thread::Builder::new().stack_size(STACK_BYTES);
            thread
                .spawn_scoped(scope, move || work(Shard::new(index, cores)))
                .ok()
        };
        let others: Vec<_> = (1..cores).filter_map(spawn).collect();
        let mut results = vec![work(Shard::new(0, cores))];
        for other in others {
            results.push(
                other
                    .join()
                    .unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
            );
        }
        results
    })
}
