//! The page's side of a search, whose results it puts together from the worker's messages.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

use lanewise::explore::Options;
use lanewise::scenario::Source;
use yew::prelude::*;

use super::connection::Connection;
use super::protocol::{Job, Message, Reply, Request};
use super::results::{Phase, Results};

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
    collector: Rc<Collector>,
    connection: Option<Connection>,
}

struct Collector {
    results: RefCell<Vec<Results>>,
    on_change: Callback<Rc<[Results]>>,
}

impl Search {
    /// Calls back with one `Results` for each job: at once, and then whenever they change.
    pub fn start(jobs: Vec<Job>, on_change: Callback<Rc<[Results]>>) -> Search {
        let collector = Rc::new(Collector {
            results: RefCell::new(vec![Results::default(); jobs.len()]),
            on_change,
        });
        collector.publish();
        let connection = Connection::open(&Request::Search(jobs), {
            let collector = collector.clone();
            move |reply| collector.take_in(reply)
        });
        Search {
            collector,
            connection,
        }
    }

    /// What was found so far is kept.
    pub fn stop(&mut self) {
        self.connection = None;
        self.collector.end(&Phase::Stopped);
    }
}

impl Collector {
    fn take_in(&self, reply: Reply<Message>) -> ControlFlow<()> {
        match reply {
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
            Err(why) => self.end(&Phase::Failed(why)),
        }
        if self.results.borrow().iter().all(Results::is_over) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    fn end(&self, phase: &Phase) {
        for results in self.results.borrow_mut().iter_mut() {
            if !results.is_over() {
                results.phase = phase.clone();
            }
        }
        self.publish();
    }

    fn publish(&self) {
        let results = self.results.borrow().as_slice().into();
        self.on_change.emit(results);
    }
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
        if let Some(search) = self.search.borrow_mut().as_mut() {
            search.stop();
        }
    }

    pub fn clear(&self) {
        if self.search.take().is_some() {
            self.results.set(Rc::default());
        }
    }
}
