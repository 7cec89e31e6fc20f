//! Drives the hunt in one file, on every core, within its time.

use std::num::NonZero;
use std::thread;
use std::time::{Duration, Instant};

use lanewise::bugs::{Findings, Hunt, Shard};
use lanewise::diagnostic::Diagnostic;
use lanewise::scenario::Source;

use super::Hunted;
use crate::input::Input;
use crate::{Refusal, arguments, print};

/// About a hundredth of a second.
const SLICE: u64 = 10_000;
/// The compiler recurses, and a main thread has this much stack.
const STACK_BYTES: usize = 8 << 20;

pub fn hunt(file: &arguments::Scenario, time_limit: Duration) -> Result<Hunted<'_>, Refusal> {
    let started = Instant::now();
    let input = Input::open(file)?;
    let source = match input.blocks() {
        Some(_) => input.load()?.source.clone(),
        None => input.link.source.clone(),
    };
    let has_time = || started.elapsed() < time_limit;
    let findings = on_every_core(&|shard| hunt_shard(&input, &source, shard, &has_time))
        .into_iter()
        .collect::<Result<Vec<_>, _>>()
        .map_err(|errors| print::errors(&input, &errors))?;
    Ok(Hunted {
        findings: Findings::merged(findings),
        input,
    })
}

fn hunt_shard(
    input: &Input,
    source: &Source,
    shard: Shard,
    has_time: &dyn Fn() -> bool,
) -> Result<Findings, Vec<Diagnostic>> {
    let disk = |name: &str| input.read_included(name).ok();
    let mut hunt = Hunt::new(source, input.overrides, &disk, shard)?;
    while !hunt.advance(SLICE) && has_time() {}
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
