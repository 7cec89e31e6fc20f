//! The worker's side. It never has to listen while it works: the page stops it by ending it.

use std::rc::Rc;

use js_sys::Date;
use lanewise::bugs::{Hunt, Shard};
use lanewise::coverage::Gaps;
use lanewise::diagnosis::Diagnoser;
use lanewise::explore::{self, Options, Report};
use lanewise::finding::Finding;
use lanewise::remedy::{Analysis, Fixer};
use lanewise::scenario::{Scenario, Source};
use lanewise::verify::{Goal, Sweep, Verifier};
use serde::Serialize;
use wasm_bindgen::prelude::*;
use web_sys::{DedicatedWorkerGlobalScope, MessageEvent};

use super::protocol::{Diagnosed, Drawing, Job, Message, Reply, Request, Snapshot, WaveSizes};
use super::standing::standings;
use super::stream::Stream;

/// The work between looks at the clock: about ten milliseconds.
const SLICE: u64 = 10_000;
const MESSAGE_INTERVAL_MS: f64 = 160.0;
/// Less than the command allows itself, as a phone's browser ends a page that asks for much.
const MAX_BYTES: usize = 512 << 20;
/// A larger graph is no help to a reader.
const MAX_GRAPH_STATES: usize = 150;
/// A fix is looked for unasked, and has no Stop.
const MAX_FIX_MS: f64 = 20_000.0;
const MAX_HUNT_MS: f64 = 60_000.0;
const MAX_WAVE_SIZE_MS: f64 = 20_000.0;
const DOES_NOT_LOAD: &str = "The text has to load first: mend what Source lists.";

pub fn listen() {
    std::panic::set_hook(Box::new(|panic| {
        fail(format!("The explorer met a fault: {panic}"))
    }));
    let listener = Closure::<dyn Fn(MessageEvent)>::new(|event: MessageEvent| {
        if let Err(why) = answer(&event.data().as_string().unwrap_or_default()) {
            fail(why);
        }
    });
    scope().set_onmessage(Some(listener.into_js_value().unchecked_ref()));
}

fn answer(json: &str) -> Result<(), String> {
    let request = serde_json::from_str(json)
        .map_err(|error| format!("The explorer could not read its task: {error}"))?;
    match request {
        Request::Search(jobs) => jobs.iter().try_for_each(search),
        Request::Sweep(source) => sweep(&source),
        Request::Diagnose(source, findings) => diagnose(&source, findings),
        Request::Fix(source) => fix(&source),
        Request::FindBugs {
            source,
            shard,
            shards,
        } => find_bugs(&source, Shard::new(shard, shards)),
    }
}

fn scope() -> DedicatedWorkerGlobalScope {
    js_sys::global().unchecked_into()
}

fn send(message: &impl Serialize) {
    post(&Ok(message));
}

fn fail(why: String) {
    post(&Reply::<()>::Err(why));
}

fn post(reply: &Reply<impl Serialize>) {
    if let Ok(json) = serde_json::to_string(reply) {
        let _ = scope().post_message(&json.into());
    }
}

fn load(source: &Source, overrides: &[String]) -> Result<Rc<Scenario>, String> {
    let scenario = Scenario::load_with(source, overrides, &|_| None);
    scenario.map(Rc::new).map_err(|_| DOES_NOT_LOAD.to_owned())
}

fn options() -> Options {
    Options {
        max_bytes: MAX_BYTES,
        ..Options::default()
    }
}

fn search(job: &Job) -> Result<(), String> {
    let overrides: Vec<String> = job
        .wave
        .iter()
        .map(|wave| format!("wave = {wave}"))
        .collect();
    let scenario = load(&job.source, &overrides)?;
    let options = Options {
        max_states: job.max_states,
        ..options()
    };
    let mut stream = Stream::new(&scenario, job.abridge);
    let mut verifier = Verifier::new(scenario.clone(), options.clone(), Goal::Outcomes);
    let mut is_done = false;
    while !is_done {
        is_done = for_a_while(|| verifier.advance(SLICE));
        send(&Message::Progress(stream.progress(verifier.report())));
        send(&Message::Verdict(
            verifier.verdict(),
            Gaps::of(&scenario, verifier.coverage()),
        ));
    }
    let (_, report) = verifier.finish();
    if job.explain {
        send(&Message::Searched);
        draw(&scenario, &report);
        find_remedies(
            Analysis::new(scenario.clone(), &overrides, &report, options),
            &stream,
        );
    }
    send(&Message::Done);
    Ok(())
}

fn draw(scenario: &Rc<Scenario>, report: &Report) {
    let is_small = report.complete && report.states <= 4 * MAX_GRAPH_STATES as u64;
    if is_small && let Some(graph) = explore::graph(scenario.clone(), MAX_GRAPH_STATES) {
        let standings = graph
            .nodes
            .iter()
            .map(|node| standings(scenario, node))
            .collect();
        send(&Message::Graph(Drawing { graph, standings }));
    }
}

fn find_remedies(mut analysis: Analysis, stream: &Stream) {
    let mut is_done = false;
    while !is_done {
        is_done = for_a_while(|| analysis.advance(SLICE));
        let listed = analysis
            .verdicts()
            .iter()
            .filter(|verdict| stream.has_sent(verdict.outcome));
        send(&Message::Remedies(listed.cloned().collect()));
    }
}

fn sweep(source: &Source) -> Result<(), String> {
    let mut sweep = Sweep::new(load(source, &[])?, options(), Goal::Outcomes);
    let sizes_done = |sweep: &Sweep| sweep.rows().iter().filter(|row| row.is_over).count();
    while sweep.conclusion().is_none() {
        let before = sizes_done(&sweep);
        let deadline = Date::now() + MAX_WAVE_SIZE_MS;
        while sizes_done(&sweep) == before {
            if !for_a_while(|| sweep.advance(SLICE) || sizes_done(&sweep) > before)
                && Date::now() >= deadline
            {
                sweep.skip();
            }
            let value = WaveSizes {
                rows: sweep.rows().to_vec(),
                conclusion: sweep.conclusion(),
            };
            let is_last = value.conclusion.is_some();
            send(&Snapshot { value, is_last });
        }
    }
    Ok(())
}

fn diagnose(source: &Source, findings: Vec<Finding>) -> Result<(), String> {
    let diagnoser = Diagnoser::new(load(source, &[])?);
    let diagnoses: Vec<_> = findings
        .iter()
        .map(|finding| diagnoser.diagnose(finding))
        .collect();
    let value: Diagnosed = findings.into_iter().zip(diagnoses).collect();
    send(&Snapshot {
        value,
        is_last: true,
    });
    Ok(())
}

fn fix(source: &Source) -> Result<(), String> {
    let mut fixer = Fixer::new(load(source, &[])?, &[], options());
    if !work_for(MAX_FIX_MS, || fixer.advance(SLICE)) {
        fixer.stop();
    }
    send(&Snapshot {
        value: fixer.finish(),
        is_last: true,
    });
    Ok(())
}

fn find_bugs(source: &Source, shard: Shard) -> Result<(), String> {
    let mut hunt =
        Hunt::new(source, &[], &|_| None, shard).map_err(|_| DOES_NOT_LOAD.to_owned())?;
    let deadline = Date::now() + MAX_HUNT_MS;
    let mut is_last = false;
    while !is_last {
        is_last = for_a_while(|| hunt.advance(SLICE));
        if !is_last && Date::now() >= deadline {
            hunt.stop();
            is_last = true;
        }
        let value = hunt.report();
        send(&Snapshot { value, is_last });
    }
    Ok(())
}

/// Works until it is done or a message is due, and says whether it is done.
fn for_a_while(work: impl FnMut() -> bool) -> bool {
    work_for(MESSAGE_INTERVAL_MS, work)
}

fn work_for(milliseconds: f64, mut work: impl FnMut() -> bool) -> bool {
    let due = Date::now() + milliseconds;
    while !work() {
        if Date::now() >= due {
            return false;
        }
    }
    true
}
