//! Runs the explorer in a worker, which is fetched when the first search starts.
//!
//! Each search has a worker of its own. So Stop is immediate, its memory is given back when it ends, and a panic in
//! it costs that search alone.

use std::cell::RefCell;
use std::rc::Rc;

use gloo::events::{EventListener, EventListenerOptions};
use lanewise::explore::Options;
use lanewise::scenario::Source;
use wasm_bindgen::JsCast;
use web_sys::{ErrorEvent, Event, MessageEvent, Worker};
use yew::prelude::*;

use super::protocol::{self, Job};
use super::results::{Phase, Results};

pub const NOT_STARTED: &str =
    "The explorer could not be loaded. Check the connection and try again, or reload.";
const OTHER_BUILD: &str =
    "The explorer belongs to another version of Lanewise than this page. Reload, then try again.";

impl Job {
    pub fn new(source: Source) -> Job {
        Job {
            source,
            wave: None,
            max_states: Options::default().max_states,
            abridge: false,
            explain: false,
        }
    }
}

/// Jobs that run in turn. Dropping it ends them.
pub struct Search {
    connection: Rc<Connection>,
    _listeners: Vec<EventListener>,
}

struct Connection {
    worker: Option<Worker>,
    /// The jobs, until the worker is ready for them.
    unsent: RefCell<Option<Vec<Job>>>,
    results: RefCell<Vec<Results>>,
    on_change: Callback<Rc<[Results]>>,
}

impl Search {
    /// Calls back with one `Results` for each job: at once, and then whenever they change.
    pub fn start(jobs: Vec<Job>, on_change: Callback<Rc<[Results]>>) -> Search {
        let worker = Worker::new(&format!("./worker.js?v={}", page_version())).ok();
        let results = RefCell::new(vec![Results::default(); jobs.len()]);
        let connection = Rc::new(Connection {
            worker,
            unsent: RefCell::new(Some(jobs)),
            results,
            on_change,
        });
        let listen = |name: &'static str, hear: fn(&Connection, &Event)| {
            let (heard, options) = (
                connection.clone(),
                EventListenerOptions::enable_prevent_default(),
            );
            Some(EventListener::new_with_options(
                connection.worker.as_ref()?,
                name,
                options,
                move |event| hear(&heard, event),
            ))
        };
        let listeners = [
            listen("message", Connection::hear_message),
            listen("error", Connection::hear_error),
        ];
        match connection.worker {
            Some(_) => connection.publish(),
            None => connection.end(&Phase::Failed(NOT_STARTED.to_owned())),
        }
        Search {
            connection,
            _listeners: listeners.into_iter().flatten().collect(),
        }
    }

    /// What was found so far is kept.
    pub fn stop(&self) {
        self.connection.end(&Phase::Stopped);
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.connection.worker.iter().for_each(Worker::terminate);
    }
}

impl Connection {
    fn hear_message(&self, event: &Event) {
        let text = event
            .unchecked_ref::<MessageEvent>()
            .data()
            .as_string()
            .unwrap_or_default();
        if let Some(jobs) = self.unsent.take() {
            return self.send(&jobs, &text);
        }
        match serde_json::from_str(&text) {
            Ok(protocol::Message::Failed(why)) => self.end(&Phase::Failed(why)),
            Ok(message) => {
                if let Some(current) = self
                    .results
                    .borrow_mut()
                    .iter_mut()
                    .find(|results| !results.is_over())
                {
                    current.take_in(message);
                }
                self.publish();
            }
            Err(_) => self.end(&Phase::Failed(OTHER_BUILD.to_owned())),
        }
    }

    fn send(&self, jobs: &[Job], worker_version: &str) {
        if worker_version != page_version() {
            return self.end(&Phase::Failed(OTHER_BUILD.to_owned()));
        }
        let sent = || {
            self.worker
                .as_ref()?
                .post_message(&serde_json::to_string(jobs).ok()?.into())
                .ok()
        };
        if sent().is_none() {
            self.end(&Phase::Failed(NOT_STARTED.to_owned()));
        }
    }

    fn hear_error(&self, event: &Event) {
        event.prevent_default();
        let why = match event
            .dyn_ref::<ErrorEvent>()
            .filter(|_| self.unsent.borrow().is_none())
        {
            Some(error) => format!(
                "The explorer broke down, perhaps for want of memory ({}).",
                error.message()
            ),
            None => NOT_STARTED.to_owned(),
        };
        self.end(&Phase::Failed(why));
    }

    fn end(&self, phase: &Phase) {
        for unfinished in self
            .results
            .borrow_mut()
            .iter_mut()
            .filter(|results| !results.is_over())
        {
            unfinished.phase = phase.clone();
        }
        self.publish();
    }

    fn publish(&self) {
        let results: Rc<[Results]> = self.results.borrow().as_slice().into();
        if results.iter().all(Results::is_over) {
            self.worker.iter().for_each(Worker::terminate);
        }
        self.on_change.emit(results);
    }
}

fn page_version() -> String {
    gloo::utils::document_element()
        .get_attribute("data-version")
        .unwrap_or_default()
}

/// A component's search, which ends when the component goes or starts another.
#[derive(Clone)]
pub struct SearchHandle {
    search: Rc<RefCell<Option<Search>>>,
    results: UseStateHandle<Rc<[Results]>>,
}

#[hook]
pub fn use_search() -> SearchHandle {
    SearchHandle {
        search: use_mut_ref(|| None),
        results: use_state(Rc::default),
    }
}

impl SearchHandle {
    /// Empty before the first search.
    pub fn results(&self) -> &Rc<[Results]> {
        &self.results
    }

    pub fn is_running(&self) -> bool {
        !self.results.iter().all(Results::is_over)
    }

    pub fn start(&self, jobs: Vec<Job>) {
        let setter = self.results.setter();
        self.search.replace(Some(Search::start(
            jobs,
            Callback::from(move |results| setter.set(results)),
        )));
    }

    pub fn stop(&self) {
        self.search.borrow().iter().for_each(Search::stop);
    }

    pub fn clear(&self) {
        if self.search.take().is_some() {
            self.results.set(Rc::default());
        }
    }
}
