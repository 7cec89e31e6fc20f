//! Work in which each reply replaces the last: the sweep, diagnoses, a checked fix, and the trials of Find bugs.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::rc::Rc;

use serde::de::DeserializeOwned;
use yew::prelude::*;

use super::connection::Connection;
use super::protocol::{Reply, Request, Snapshot};
use super::results::Phase;

/// What is known of a task so far.
pub struct Progress<T> {
    /// The latest reply of each worker.
    parts: Vec<Option<Rc<Snapshot<T>>>>,
    pub phase: Phase,
}

impl<T> Progress<T> {
    /// One for each worker that has replied.
    pub fn values(&self) -> impl Iterator<Item = &T> {
        self.parts.iter().flatten().map(|snapshot| &snapshot.value)
    }

    fn with_phase(&self, phase: Phase) -> Progress<T> {
        Progress {
            parts: self.parts.clone(),
            phase,
        }
    }

    fn with_reply(&self, worker: usize, reply: Reply<Snapshot<T>>) -> Progress<T> {
        let snapshot = match reply {
            Ok(snapshot) => snapshot,
            Err(why) => return self.with_phase(Phase::Failed(why)),
        };
        let mut next = self.with_phase(Phase::Searching);
        next.parts[worker] = Some(Rc::new(snapshot));
        if next
            .parts
            .iter()
            .all(|part| part.as_ref().is_some_and(|part| part.is_last))
        {
            next.phase = Phase::Done;
        }
        next
    }
}

/// A component's task, which ends when the component goes or starts another.
pub struct TaskHandle<T> {
    connections: Rc<RefCell<Vec<Connection>>>,
    progress: Rc<RefCell<Option<Rc<Progress<T>>>>>,
    redraw: UseForceUpdateHandle,
}

#[hook]
pub fn use_task<T>() -> TaskHandle<T>
where
    T: 'static,
{
    let connections = use_mut_ref(Vec::new);
    // The listeners hold the handle, so the workers have to be let go of by hand.
    use_effect_with((), {
        let connections = connections.clone();
        move |()| move || drop(connections.take())
    });
    TaskHandle {
        connections,
        progress: use_mut_ref(|| None),
        redraw: use_force_update(),
    }
}

impl<T> Clone for TaskHandle<T> {
    fn clone(&self) -> TaskHandle<T> {
        TaskHandle {
            connections: self.connections.clone(),
            progress: self.progress.clone(),
            redraw: self.redraw.clone(),
        }
    }
}

impl<T: DeserializeOwned + 'static> TaskHandle<T> {
    /// `None` before the first start.
    pub fn progress(&self) -> Option<Rc<Progress<T>>> {
        self.progress.borrow().clone()
    }

    pub fn is_running(&self) -> bool {
        self.running().is_some()
    }

    /// Gives each request a worker of its own.
    pub fn start(&self, requests: &[Request]) {
        self.connections.take();
        self.set(Some(Progress {
            parts: vec![None; requests.len()],
            phase: Phase::Waiting,
        }));
        let open = |(worker, request)| {
            let task = self.clone();
            Connection::open(request, move |reply| task.take_in(worker, reply))
        };
        let connections = requests.iter().enumerate().filter_map(open).collect();
        self.connections.replace(connections);
    }

    /// What was found so far is kept.
    pub fn stop(&self) {
        self.connections.take();
        if let Some(progress) = self.running() {
            self.set(Some(progress.with_phase(Phase::Stopped)));
        }
    }

    pub fn clear(&self) {
        self.connections.take();
        if self.progress().is_some() {
            self.set(None);
        }
    }

    fn running(&self) -> Option<Rc<Progress<T>>> {
        self.progress().filter(|progress| !progress.phase.is_over())
    }

    fn take_in(&self, worker: usize, reply: Reply<Snapshot<T>>) -> ControlFlow<()> {
        let Some(progress) = self.running() else {
            return ControlFlow::Break(());
        };
        let has_more = reply.as_ref().is_ok_and(|snapshot| !snapshot.is_last);
        self.set(Some(progress.with_reply(worker, reply)));
        if has_more {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    }

    fn set(&self, progress: Option<Progress<T>>) {
        self.progress.replace(progress.map(Rc::new));
        self.redraw.force_update();
    }
}
