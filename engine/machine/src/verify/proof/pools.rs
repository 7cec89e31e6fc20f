//! Batches of atomics that contend and whose results are used, and the tickets that they hand out.
//!
//! If each atomic of a batch adds an amount that no order changes, and the word never wraps, then in every order the
//! ranges from each result up to that result plus its amount tile the same stretch of numbers. The batch is a *pool*,
//! and each result a *ticket*. Decrements by 1 tile a stretch likewise. Any other contended result just varies.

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
    pub counts_down: bool,
    /// Each of its atomics takes one number.
    pub is_unit: bool,
}

impl Pool {
    /// `None` if the numbers no longer tile one range.
    fn after(self, take: Take) -> Option<Pool> {
        let total = self.total.checked_add(take.size)?;
        let lowest = if take.counts_down {
            self.lowest.checked_sub(take.size)?
        } else {
            self.lowest
        };
        let keeps_direction = self.total == 0 || self.counts_down == take.counts_down;
        // Numbers that wrap would tile too. They are refused only to keep a ticket's bounds plain.
        let never_wraps = lowest.checked_add(total).is_some();
        (keeps_direction && never_wraps).then_some(Pool {
            lowest,
            total,
            counts_down: take.counts_down,
            is_unit: self.is_unit && take.size == 1,
        })
    }
}

/// The numbers that one atomic takes from its word.
#[derive(Clone, Copy)]
pub(super) struct Take {
    pub size: u32,
    pub counts_down: bool,
    /// How far its result lies above the lowest of those numbers.
    pub result_offset: u32,
}

impl Take {
    /// `operand` is `None` if it depends on the order.
    pub fn of(op: AtomicOp, operand: Option<u32>) -> Option<Take> {
        let (size, counts_down, result_offset) = match (op, operand) {
            (AtomicOp::Alloc, _) => (1, false, 0),
            (AtomicOp::Consume, _) => (1, true, 0),
            (AtomicOp::Iadd, Some(u32::MAX)) => (1, true, 1),
            (AtomicOp::Iadd, Some(size)) => (size, false, 0),
            _ => return None,
        };
        Some(Take {
            size,
            counts_down,
            result_offset,
        })
    }
}

/// What a batch of atomics has come to so far.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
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
                counts_down: false,
                is_unit: true,
            }),
            ..Tally::default()
        }
    }

    pub fn add(&mut self, take: Option<Take>) {
        self.pool = self
            .pool
            .zip(take)
            .and_then(|(pool, take)| pool.after(take));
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

    /// `later` is how many of the pool's numbers, at one end, are known to go to later draws.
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
        // A safeguard: draws that turn out not to contend have one order, and the audit has held it to the pool.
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
