//! Turns the search's paths into ordinary runs.
//!
//! A depth-first search comes upon paths that differ only near their ends. So a replay leaves a checkpoint where it
//! parts from the one before, and later replays start from there.

use crate::run::{DEFAULT_MAX_STEPS, Run};
use lanewise_scenario::schedule::Choice;

const MOST_CHECKPOINTS: usize = 16;
/// The checkpoints together take no more than this.
const MOST_BYTES: usize = 8 << 20;

struct Checkpoint {
    /// How many choices it has made.
    made: usize,
    run: Run,
}

pub(super) struct Replayer {
    pub first: Run,
    /// The choices of the latest replay, and checkpoints along them, in order.
    latest: Vec<Choice>,
    checkpoints: Vec<Checkpoint>,
}

impl Replayer {
    pub fn new(first: Run) -> Replayer {
        Replayer {
            first,
            latest: Vec::new(),
            checkpoints: Vec::new(),
        }
    }

    pub fn bytes(&self) -> usize {
        let runs = self.checkpoints.iter().map(|kept| kept.run.bytes());
        runs.sum::<usize>() + size_of_val(&self.latest[..])
    }

    /// The run in which these threads make the first accesses, up to where the next one would be chosen.
    pub fn replay(&mut self, choices: Vec<Choice>) -> Run {
        let pairs = choices.iter().zip(&self.latest);
        let common = pairs.take_while(|(new, old)| new == old).count();
        self.checkpoints.retain(|kept| kept.made <= common);
        let (made, mut run) = match self.checkpoints.last() {
            Some(kept) => (kept.made, kept.run.clone()),
            None => (0, self.first.clone()),
        };
        if made < common {
            go_on(&mut run, &choices[made..common], false);
            self.keep(common, &run);
        }
        go_on(&mut run, &choices[common..], false);
        self.latest = choices;
        run
    }

    fn keep(&mut self, made: usize, run: &Run) {
        if self.checkpoints.len() < MOST_CHECKPOINTS && self.bytes() + run.bytes() <= MOST_BYTES {
            let run = run.clone();
            self.checkpoints.push(Checkpoint { made, run });
        }
    }
}

/// Loads a thread's group, and runs it up to its first accesses.
pub(super) fn load(run: &mut Run, thread: u32) {
    run.load_group_of(thread);
    let fits = run.advance_to_next_access(DEFAULT_MAX_STEPS);
    debug_assert_eq!(fits, Ok(()));
}

/// With `pinned`, every choice is a departure, so that a replay does not stop early to call it a hang.
pub(super) fn go_on(run: &mut Run, choices: &[Choice], pinned: bool) {
    let fits = run
        .advance_to_next_access(DEFAULT_MAX_STEPS)
        .and_then(|()| {
            choices
                .iter()
                .try_for_each(|&choice| run.make(choice, pinned))
        });
    debug_assert_eq!(
        fits,
        Ok(()),
        "the model made a step that the machine refuses"
    );
}
