//! Batches of atomics that contend and whose results are used, and the tickets that they hand out.
//!
//! If each atomic of a batch adds an amount that no order changes, and the word never wraps, then in every order the
//! ranges from each result up to that result plus its amount tile the same stretch of numbers. The batch is a *pool*,
//! and each result a *ticket*. A counter's decrements tile a stretch likewise. Any other contended result just varies.

use rustc_hash::{FxHashMap, FxHashSet};

use super::obstacle::Obstacle;
use super::value::{DrawId, Draws, Value};
use lanewise_program::finding::{Address, Space};
use lanewise_program::isa::AtomicOp;

/// One batch of accesses to one word.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct BatchId {
    pub pass: usize,
    pub address: Address,
    pub nth: u32,
}

/// The stretch of numbers that a batch hands out.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Pool {
    pub lowest: u32,
    pub total: u32,
    /// Each of its atomics adds 1.
    pub counts_up: bool,
}

/// What a batch of atomics has come to so far.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    /// `None` if its results do not tile.
    pub pool: Option<Pool>,
    pub is_contended: bool,
    pub has_used_result: bool,
}

impl Tally {
    /// `start` is what the word holds before the batch, if no order changes that.
    pub fn new(start: Option<u32>) -> Tally {
        Tally {
            pool: start.map(|lowest| Pool {
                lowest,
                total: 0,
                counts_up: true,
            }),
            ..Tally::default()
        }
    }

    /// `size` is how many numbers the atomic takes, if no order changes that.
    pub fn add(&mut self, op: AtomicOp, size: Option<u32>) {
        self.pool = self.pool.zip(size).and_then(|(pool, size)| {
            let total = pool.total.checked_add(size)?;
            let counts_down = op == AtomicOp::Consume;
            let lowest = if counts_down {
                pool.lowest.checked_sub(size)?
            } else {
                pool.lowest
            };
            let never_wraps = lowest.checked_add(total).is_some();
            never_wraps.then_some(Pool {
                lowest,
                total,
                counts_up: pool.counts_up && size == 1 && !counts_down,
            })
        });
    }
}

/// Which atomics contend in a run.
#[derive(Default)]
pub(super) struct Survey {
    /// Each batch that contends and has a result that is used.
    pub batches: FxHashMap<BatchId, Option<Pool>>,
    /// The group that came last to each of those.
    pub last_groups: FxHashMap<BatchId, u32>,
    /// The words, by pass, on which atomics contend that do not commute.
    pub mixed_words: FxHashSet<(usize, Address)>,
}

/// Draws that share one can be made in any order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Moment {
    pub pc: u32,
    pub barriers: u32,
    /// How many atomic instructions the wave had run.
    pub atomics: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Draw {
    pub batch: BatchId,
    pub pool: Pool,
    pub size: u32,
    /// Its shift in the audit's own order.
    pub shift: u32,
    pub moment: Moment,
}

/// The draws of an audit, and the check that the survey told the truth about them.
#[derive(Default)]
pub(super) struct Ledger {
    draws: Vec<Draw>,
    trusted: FxHashSet<BatchId>,
}

impl Ledger {
    pub fn draw(&self, id: DrawId) -> &Draw {
        &self.draws[id.0 as usize]
    }

    /// Notes that a result rests on what the survey says of its batch.
    pub fn trust(&mut self, batch: BatchId) {
        self.trusted.insert(batch);
    }

    /// `later` is how many of the pool's numbers are known to go to later draws.
    pub fn ticket(&mut self, draw: Draw, later: u32) -> Result<Value, Obstacle> {
        let taken = draw.size.checked_add(later);
        let largest_shift = taken
            .and_then(|taken| draw.pool.total.checked_sub(taken))
            .ok_or(Obstacle::Unsteady)?;
        let id = Some(DrawId(self.draws.len() as u32));
        self.draws.push(draw);
        let draws = match draw.batch.address.space {
            Space::Shared { .. } => Draws {
                device: None,
                shared: id,
                largest_shift,
            },
            Space::Uav(_) | Space::Counter(_) => Draws {
                device: id,
                shared: None,
                largest_shift,
            },
        };
        Ok(Value::ticket(draws, 1))
    }

    /// Holds the survey to what the audit itself has `seen`.
    pub fn check(&self, survey: &Survey, seen: &Survey) -> Result<(), Obstacle> {
        let all_were_foreseen = seen
            .batches
            .iter()
            .all(|(batch, pool)| survey.batches.get(batch) == Some(pool));
        let all_came_true = self
            .trusted
            .iter()
            .all(|batch| seen.batches.contains_key(batch));
        if all_were_foreseen && all_came_true {
            Ok(())
        } else {
            Err(Obstacle::Unsteady)
        }
    }
}
