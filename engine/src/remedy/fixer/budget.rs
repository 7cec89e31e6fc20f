//! Lets the search for a fix be written as plain sequential code, and still pause when its slice of work is used up.
//!
//! The search is an `async fn` that [`super::Fixer::advance`] polls by hand. Nothing waits for anything but more work.

use std::cell::Cell;
use std::future::poll_fn;
use std::task::Poll;

use crate::remedy::MAX_WORK;

/// Work is counted in the explorer's units of about a microsecond.
#[derive(Default)]
pub struct Budget {
    /// What is left of the caller's slice.
    slice: Cell<u64>,
    spent: Cell<u64>,
    is_stopped: Cell<bool>,
}

impl Budget {
    pub fn grant(&self, work: u64) {
        self.slice.set(work);
    }

    pub fn stop(&self) {
        self.is_stopped.set(true);
    }

    pub fn is_stopped(&self) -> bool {
        self.is_stopped.get()
    }

    /// Whether no further edit should be tried.
    pub fn is_exhausted(&self) -> bool {
        self.is_stopped() || self.spent.get() >= MAX_WORK
    }

    /// Notes work that was just done, and pauses if that ends the slice.
    pub async fn spend(&self, work: u64) {
        self.spent.set(self.spent.get() + work);
        self.slice.set(self.slice.get().saturating_sub(work));
        let may_go_on = || self.slice.get() > 0 || self.is_stopped();
        poll_fn(|_| {
            if may_go_on() {
                Poll::Ready(())
            } else {
                Poll::Pending
            }
        })
        .await;
    }
}
