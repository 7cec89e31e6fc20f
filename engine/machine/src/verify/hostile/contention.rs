//! Watches the default order for atomics whose order can matter, and plans orders that change it.
//!
//! Plain accesses need no such care: if their order can vary they race, and one run shows that.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::steering::{Plan, Ranking};
use crate::machine::{AccessKind, Action};
use crate::run::Run;
use lanewise_program::finding::Address;
use lanewise_program::isa::AtomicOp;

const MOST_VISITS: usize = 1 << 20;
const MOST_PLANS: usize = 20_000;
/// How many of the numbers that a scenario names are tried as threads, and as places in a queue.
const MOST_HINTS: usize = 12;
const MOST_SUSPECTS: usize = 16;

/// One atomic in the default order.
#[derive(Clone, Copy)]
struct Visit {
    access: u64,
    thread: u32,
    pc: u32,
    operand: u32,
}

/// The atomics on one word in one pass.
struct Queue {
    word: Address,
    first_op: AtomicOp,
    order_matters: bool,
    visits: Vec<Visit>,
}

pub(super) struct Contention {
    run: Run,
    queues: Vec<Queue>,
    positions: FxHashMap<(usize, Address), usize>,
    visits: usize,
    /// The numbers in the expectations, and then in the code. A bug that needs one thread in one place often names both.
    hints: Vec<u32>,
    /// Threads that store a number which an expectation names.
    suspects: Vec<u32>,
    expected: Vec<u32>,
}

impl Contention {
    pub fn new(run: Run) -> Contention {
        let conditions = run.scenario().setup.expect.iter();
        let words =
            conditions.flat_map(|condition| condition.text.split(|c: char| !c.is_alphanumeric()));
        let expected = first_distinct(words.filter_map(|word| word.parse().ok()), MOST_HINTS);
        let codes = run.machine().codes().iter();
        let literals = codes.flat_map(|code| {
            code.constants
                .iter()
                .copied()
                .filter(|&number| number < code.layout.threads)
        });
        Contention {
            hints: first_distinct(expected.iter().copied().chain(literals), MOST_HINTS),
            expected,
            run,
            queues: Vec::new(),
            positions: FxHashMap::default(),
            visits: 0,
            suspects: Vec::new(),
        }
    }

    /// Watches up to `steps` more steps. Says whether it has seen enough, and how many it took.
    pub fn advance(&mut self, steps: u64, last_step: u64) -> (bool, u64) {
        for taken in 0..steps {
            let access = self.run.accesses();
            let has_room = self.visits < MOST_VISITS && self.run.steps() < last_step;
            let Some(event) = self.run.step().ok().flatten().filter(|_| has_room) else {
                return (true, taken);
            };
            let Action::Access(made) = event.action else {
                continue;
            };
            match (made.kind, made.address) {
                (AccessKind::Atomic(op), Some(word)) => {
                    let visit = Visit {
                        access,
                        thread: event.thread,
                        pc: event.pc as u32,
                        operand: made.operand.bits,
                    };
                    self.note(event.pass, word, op, visit);
                }
                (AccessKind::Store, _)
                    if self.suspects.len() < MOST_SUSPECTS
                        && self.is_expected(made.operand.bits) =>
                {
                    self.suspects.push(event.thread)
                }
                _ => {}
            }
        }
        (false, steps)
    }

    /// 0 and 1 are too common to point at a thread.
    fn is_expected(&self, value: u32) -> bool {
        value > 1 && self.expected.contains(&value)
    }

    fn note(&mut self, pass: usize, word: Address, op: AtomicOp, visit: Visit) {
        let position = *self.positions.entry((pass, word)).or_insert_with(|| {
            self.queues.push(Queue {
                word,
                first_op: op,
                order_matters: false,
                visits: Vec::new(),
            });
            self.queues.len() - 1
        });
        let queue = &mut self.queues[position];
        let code = &self.run.machine().codes()[pass];
        let returns = code.memory_op(visit.pc).results[0].is_some();
        let overwrites = matches!(op, AtomicOp::Exch | AtomicOp::CmpExch);
        queue.order_matters |=
            returns || overwrites || op != queue.first_op || code.sharing.release_acquire;
        queue.visits.push(visit);
        self.visits += 1;
    }

    /// The likeliest come first.
    pub fn plans(&self) -> Vec<Plan> {
        let contended: Vec<&Queue> = self
            .queues
            .iter()
            .filter(|queue| queue.is_contended())
            .collect();
        if contended.is_empty() {
            return Vec::new();
        }
        let samples = samples(&contended);
        let ends = samples.iter().flat_map(|queue| queue.moving_ends());
        let hinted = samples.iter().flat_map(|queue| self.hinted(queue));
        let groups = self
            .run
            .machine()
            .codes()
            .iter()
            .map(|code| code.layout.groups)
            .max()
            .unwrap_or(0);
        let by_group =
            |group| [Ranking::GroupFirst(group), Ranking::GroupLast(group)].map(Plan::Ranked);
        let hinted_groups = self
            .hints
            .iter()
            .copied()
            .chain([0, groups - 1])
            .filter(|&group| group < groups);
        let each_group = (0..groups.min(MOST_PLANS as u32 / 8)).flat_map(by_group);
        let each_thread = samples
            .iter()
            .chain(&contended)
            .flat_map(|queue| (0..queue.visits.len()).flat_map(|nth| queue.to_ends(nth)));
        let plans = ends
            .chain(hinted_groups.flat_map(by_group))
            .chain(hinted)
            .chain(each_group)
            .chain(each_thread);
        first_distinct(plans, MOST_PLANS)
    }

    /// Orders that put a thread which the scenario seems to name at each end of a queue, and then at each named place.
    fn hinted(&self, queue: &Queue) -> Vec<Plan> {
        let is_suspect = |visit: &Visit| {
            self.is_expected(visit.operand) || self.suspects.contains(&visit.thread)
        };
        let visits = || queue.visits.iter().enumerate();
        let suspects = visits()
            .filter(|(_, visit)| is_suspect(visit))
            .take(MOST_SUSPECTS);
        let named = self
            .hints
            .iter()
            .filter_map(|&hint| visits().find(|(_, visit)| visit.thread == hint));
        let movers = first_distinct(suspects.chain(named).map(|(nth, _)| nth), 2 * MOST_SUSPECTS);
        let places = self
            .hints
            .iter()
            .map(|&hint| hint as usize)
            .filter(|&place| place < queue.visits.len());
        let mut plans: Vec<Plan> = movers.iter().flat_map(|&nth| queue.to_ends(nth)).collect();
        for &nth in &movers {
            plans.extend(places.clone().filter_map(|place| queue.moving(nth, place)));
        }
        plans
    }
}

/// Of the words that the same instructions visit, the first and the busiest stand for the rest.
fn samples<'a>(queues: &[&'a Queue]) -> Vec<&'a Queue> {
    let mut by_instructions: BTreeMap<BTreeSet<u32>, [&Queue; 2]> = BTreeMap::new();
    for &queue in queues {
        let instructions = queue.visits.iter().map(|visit| visit.pc).collect();
        let [_, busiest] = by_instructions.entry(instructions).or_insert([queue; 2]);
        if queue.visits.len() >= busiest.visits.len() {
            *busiest = queue;
        }
    }
    by_instructions.into_values().flatten().collect()
}

fn first_distinct<T: Copy + Eq + std::hash::Hash>(
    items: impl Iterator<Item = T>,
    most: usize,
) -> Vec<T> {
    let mut seen = FxHashSet::default();
    items.filter(|&item| seen.insert(item)).take(most).collect()
}

impl Queue {
    fn is_contended(&self) -> bool {
        self.order_matters
            && self
                .visits
                .iter()
                .any(|visit| visit.thread != self.visits[0].thread)
    }

    /// An order in which the `nth` visit comes at another place in the queue.
    fn moving(&self, nth: usize, place: usize) -> Option<Plan> {
        let Visit { access, thread, .. } = self.visits[nth];
        let target = self.visits[place].access;
        let is_last = place + 1 == self.visits.len();
        match place.cmp(&nth) {
            std::cmp::Ordering::Less => Some(Plan::Hurry {
                from: target,
                thread,
                word: Some(self.word),
            }),
            std::cmp::Ordering::Equal => None,
            std::cmp::Ordering::Greater => Some(Plan::Delay {
                from: access,
                thread,
                until: if is_last { u64::MAX } else { target },
            }),
        }
    }

    /// Orders in which a visit comes first, comes last, and comes first with the rest of its thread.
    fn to_ends(&self, nth: usize) -> impl Iterator<Item = Plan> + use<> {
        let whole_thread = Plan::Hurry {
            from: self.visits[0].access,
            thread: self.visits[nth].thread,
            word: None,
        };
        [
            self.moving(nth, 0),
            self.moving(nth, self.visits.len() - 1),
            Some(whole_thread),
        ]
        .into_iter()
        .flatten()
    }

    /// Orders that move each instruction's first and last visit: to the ends, the middle, and past a neighbour.
    fn moving_ends(&self) -> Vec<Plan> {
        let mut ends: BTreeMap<u32, [usize; 2]> = BTreeMap::new();
        for (nth, visit) in self.visits.iter().enumerate() {
            ends.entry(visit.pc).or_insert([nth; 2])[1] = nth;
        }
        let last = self.visits.len() - 1;
        let mut plans = Vec::new();
        for nth in ends.into_values().flatten() {
            plans.extend(self.to_ends(nth));
            let places = [last / 2, nth.saturating_sub(1), last.min(nth + 1)];
            plans.extend(
                places
                    .into_iter()
                    .filter_map(|place| self.moving(nth, place)),
            );
        }
        plans
    }
}
