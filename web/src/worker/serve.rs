//! The worker in which the explorer runs. It never has to listen while it works: the page stops it by ending it.

use std::rc::Rc;

use js_sys::Date;
use lanewise::explore::{self, Explorer, Options, Report};
use lanewise::remedy::Analysis;
use lanewise::scenario::Scenario;
use serde::Serialize;
use wasm_bindgen::prelude::*;
use web_sys::{DedicatedWorkerGlobalScope, MessageEvent};

use super::protocol::{Drawing, Job, Message, Reply, Request};
use super::standing::standings;
use super::stream::Stream;

/// The work between looks at the clock: about ten milliseconds.
const SLICE: u64 = 10_000;
const MESSAGE_INTERVAL_MS: f64 = 160.0;
/// Less than the command allows itself, as a phone's browser ends a page that asks for much.
const MAX_BYTES: usize = 512 << 20;
/// A larger graph is no help to a reader.
const MAX_GRAPH_STATES: usize = 150;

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
        Request::Search(jobs) => jobs.iter().try_for_each(run),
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

fn run(job: &Job) -> Result<(), String> {
    let overrides: Vec<String> = job
        .wave
        .iter()
        .map(|wave| format!("wave = {wave}"))
        .collect();
    let scenario = Scenario::load_with(&job.source, &overrides, &|_| None).map(Rc::new);
    let scenario = scenario.map_err(|_| "The text does not load.".to_owned())?;
    let options = Options {
        max_states: job.max_states,
        max_bytes: MAX_BYTES,
        ..Options::default()
    };
    let mut stream = Stream::new(&scenario, job.abridge);
    let report = search(
        Explorer::new(scenario.clone(), options.clone()),
        &mut stream,
    );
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

fn search(mut explorer: Explorer, stream: &mut Stream) -> Report {
    loop {
        let done = for_a_while(|| explorer.advance(SLICE));
        send(&Message::Progress(stream.progress(explorer.report())));
        if done {
            return explorer.finish();
        }
    }
}

fn draw(scenario: &Rc<Scenario>, report: &Report) {
    let small = report.complete && report.states <= 4 * MAX_GRAPH_STATES as u64;
    if let Some(graph) = small
        .then(|| explore::graph(scenario.clone(), MAX_GRAPH_STATES))
        .flatten()
    {
        let standings = graph
            .nodes
            .iter()
            .map(|node| standings(scenario, node))
            .collect();
        send(&Message::Graph(Drawing { graph, standings }));
    }
}

fn find_remedies(mut analysis: Analysis, stream: &Stream) {
    loop {
        let done = for_a_while(|| analysis.advance(SLICE));
        let listed = analysis
            .verdicts()
            .iter()
            .filter(|verdict| stream.has_sent(verdict.outcome));
        send(&Message::Verdicts(listed.cloned().collect()));
        if done {
            return;
        }
    }
}

/// Works until it is done or a message is due, and says whether it is done.
fn for_a_while(mut work: impl FnMut() -> bool) -> bool {
    let due = Date::now() + MESSAGE_INTERVAL_MS;
    while !work() {
        if Date::now() >= due {
            return false;
        }
    }
    true
}
