//! Runs a judgement whose searches go to the worker.
//!
//! The judgement is first run on empty reports, to learn what it asks for, and again as the real ones come in, until
//! it asks for nothing that is missing.

use std::cell::RefCell;
use std::rc::{Rc, Weak};

use lanewise::course::{Search, Searcher};
use lanewise::explore::Report;
use yew::platform::spawn_local;
use yew::prelude::*;

use crate::worker::{self, Job, Phase, Results};

/// Lessons need a few thousand states. This many end a runaway search within seconds.
const MAX_STATES: u64 = 300_000;

/// What to do with the result of a judgement, once it is known to rest on real reports.
type Conclusion = Box<dyn FnOnce()>;

struct Work {
    judge: Box<dyn Fn(Searcher) -> Conclusion>,
    on_end: Callback<Option<String>>,
    known: RefCell<Vec<(Search, Rc<Report>)>>,
    /// What the worker was given, until it has answered.
    asked: RefCell<Vec<Search>>,
    worker: RefCell<Option<worker::Search>>,
}

impl Work {
    fn go_on(self: &Rc<Work>) {
        let mut missing = Vec::new();
        let conclusion = (self.judge)(&mut |search| {
            self.answer(&search).unwrap_or_else(|| {
                missing.extend((!missing.contains(&search)).then_some(search));
                Rc::new(Report {
                    complete: true,
                    ..Report::default()
                })
            })
        });
        if missing.is_empty() {
            self.end(None);
            return conclusion();
        }
        if !self.asked.borrow().contains(&missing[0]) {
            self.ask(missing);
        }
    }

    fn answer(&self, search: &Search) -> Option<Rc<Report>> {
        self.known
            .borrow()
            .iter()
            .find(|(known, _)| known == search)
            .map(|(_, report)| report.clone())
    }

    fn ask(self: &Rc<Work>, searches: Vec<Search>) {
        let job = |search: &Search| Job {
            wave: search.wave,
            max_states: MAX_STATES,
            ..Job::new(search.source.clone())
        };
        let jobs = searches.iter().map(job).collect();
        let work = Rc::downgrade(self);
        self.asked.replace(searches.clone());
        let on_change = Callback::from(move |results: Rc<[Results]>| {
            let answered: Vec<_> = searches
                .iter()
                .cloned()
                .zip(results.iter().cloned())
                .collect();
            let work = Weak::clone(&work);
            // Later, since it may end the worker that is calling.
            spawn_local(async move { work.upgrade().iter().for_each(|work| work.take(&answered)) });
        });
        self.worker
            .replace(Some(worker::Search::start(jobs, on_change)));
    }

    fn take(self: &Rc<Work>, answered: &[(Search, Results)]) {
        let surprise = answered
            .iter()
            .find(|(_, results)| results.is_over() && !results.is_safe());
        // The first error may settle the matter. Otherwise judging waits for the last report, as it loads each shader.
        let is_due = surprise.is_some_and(|(search, _)| self.answer(search).is_none())
            || answered.iter().all(|(_, results)| results.is_over());
        let before = self.known.borrow().len();
        for (search, results) in answered.iter().filter(|_| self.worker.borrow().is_some()) {
            if let Phase::Failed(why) = &results.phase {
                return self.end(Some(why.clone()));
            }
            if results.is_over() && self.answer(search).is_none() {
                self.known
                    .borrow_mut()
                    .push((search.clone(), results.report.clone()));
            }
        }
        if is_due && self.known.borrow().len() > before {
            self.go_on();
        }
    }

    fn end(&self, failure: Option<String>) {
        self.worker.take();
        self.on_end.emit(failure);
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Status {
    Idle,
    Busy,
    Failed(String),
}

/// One judgement at a time. Starting another, or leaving the page, drops it.
#[derive(Clone)]
pub struct Task {
    status: UseStateHandle<Status>,
    work: Rc<RefCell<Option<Rc<Work>>>>,
}

#[hook]
pub fn use_task() -> Task {
    Task {
        status: use_state_eq(|| Status::Idle),
        work: use_mut_ref(|| None),
    }
}

impl Task {
    pub fn start<T: 'static>(&self, judge: impl Fn(Searcher) -> T + 'static, done: Callback<T>) {
        let status = self.status.setter();
        status.set(Status::Busy);
        let work = Rc::new(Work {
            judge: Box::new(move |searcher| {
                let result = judge(searcher);
                let done = done.clone();
                Box::new(move || done.emit(result))
            }),
            on_end: Callback::from(move |failure: Option<String>| {
                status.set(failure.map_or(Status::Idle, Status::Failed))
            }),
            known: RefCell::default(),
            asked: RefCell::default(),
            worker: RefCell::default(),
        });
        self.work.replace(Some(work.clone()));
        work.go_on();
    }

    /// What to show in place of a result, while there is none to be had.
    pub fn notice(&self) -> Option<Html> {
        match &*self.status {
            Status::Idle => None,
            Status::Busy => Some(html!(<p class="muted">{"Trying every order…"}</p>)),
            Status::Failed(why) => Some(crate::guides::verdict(
                false,
                &format!("The search failed. {why}"),
            )),
        }
    }
}
