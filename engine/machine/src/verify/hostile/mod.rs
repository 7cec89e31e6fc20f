//! Orders that are likely to show a bug which the default order hides.
//!
//! Reversed lanes, waves and groups come first. Then come orders aimed at the atomics that contend in the default
//! order, in turn with random ones: seeded, and by priorities with a few change points (Burckhardt et al., "A randomized
//! scheduler with probabilistic guarantees of finding bugs", ASPLOS 2010). They find errors, and prove nothing.

mod contention;
mod steering;

use std::collections::VecDeque;
use std::rc::Rc;

use contention::Contention;
use steering::{Decision, Plan, Ranking, Steering};

use super::work::{self, STEPS_A_MICROSECOND};
use crate::run::{DEFAULT_MAX_STEPS, Position, Run, Status};
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::{Choice, MOST_DEPARTURES, Schedule};

/// No new order starts after this much work, once [`FEWEST_ORDERS`] have been tried.
const BUDGET: u64 = 5_000_000;
const FEWEST_ORDERS: u64 = 32;
const MOST_RANDOM_ORDERS: u64 = 256;
/// One order in this many is a random one.
const RANDOM_EVERY: usize = 4;
/// A step that is chosen costs about as much as this many that are not.
const STEERING_COST: u64 = 4;

/// One order under way.
struct Trial {
    run: Run,
    steering: Option<Steering>,
}

enum Stage {
    /// The default order, which sets how long the others may be.
    Measuring(Box<Run>),
    Reversing,
    Watching(Box<Contention>),
    Aiming,
}

/// Runs hostile orders one after another. It can be put down and taken up.
pub struct HostileOrders {
    start: Run,
    stage: Stage,
    plans: VecDeque<Plan>,
    trial: Option<Trial>,
    /// How long the default order is.
    steps: u64,
    accesses: u64,
    orders: u64,
    work: u64,
}

impl HostileOrders {
    /// The first run that it gives is the default order.
    pub fn new(scenario: Rc<Scenario>) -> HostileOrders {
        let start = Run::new(scenario, Schedule::default());
        HostileOrders {
            stage: Stage::Measuring(Box::new(start.clone())),
            ..HostileOrders::after(&start)
        }
    }

    /// The orders after the default one, which the caller has run.
    pub(super) fn after(first: &Run) -> HostileOrders {
        HostileOrders {
            start: first.restart(Schedule::default()),
            stage: Stage::Reversing,
            plans: reversals(),
            trial: None,
            steps: first.steps(),
            accesses: first.accesses(),
            orders: 0,
            work: 0,
        }
    }

    pub fn is_done(&self) -> bool {
        let has_no_plan = self.plans.is_empty() && matches!(self.stage, Stage::Aiming);
        let is_spent = self.work >= BUDGET && self.orders >= FEWEST_ORDERS;
        self.trial.is_none() && (has_no_plan || is_spent)
    }

    /// About how many microseconds it has worked.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// Works on one order for about `work` microseconds at most, and gives its run if that has ended or been given up.
    /// The run's schedule, and those of its findings, replay it.
    pub fn advance(&mut self, work: u64) -> Option<Run> {
        let steps = work
            .saturating_mul(STEPS_A_MICROSECOND)
            .clamp(1, DEFAULT_MAX_STEPS);
        if self.trial.is_none() {
            match &mut self.stage {
                Stage::Measuring(run) => {
                    let fits = run.advance(steps).is_ok();
                    if fits && run.status() == Status::Running && run.steps() < DEFAULT_MAX_STEPS {
                        return None;
                    }
                    let first = Run::clone(run);
                    *self = HostileOrders {
                        work: work::cost(&first),
                        ..HostileOrders::after(&first)
                    };
                    return Some(first);
                }
                Stage::Reversing if self.plans.is_empty() => {
                    self.stage = Stage::Watching(Box::new(Contention::new(self.start.clone())));
                    return None;
                }
                Stage::Watching(contention) => {
                    let (is_over, taken) =
                        contention.advance(steps / STEERING_COST + 1, self.steps);
                    self.work += 1 + taken * STEERING_COST / STEPS_A_MICROSECOND;
                    if is_over {
                        let aimed = contention.plans();
                        self.plans = self.with_random_orders(aimed);
                        self.stage = Stage::Aiming;
                    }
                    return None;
                }
                Stage::Reversing | Stage::Aiming => self.begin_trial(),
            }
        }
        self.advance_trial(steps)
    }

    fn with_random_orders(&self, aimed: Vec<Plan>) -> VecDeque<Plan> {
        let codes = self.start.machine().codes();
        let threads = codes
            .iter()
            .map(|code| code.layout.threads)
            .max()
            .unwrap_or(0);
        // A seeded order lets an atomic land before its wave has come to a fence, and a run then misses the hand-over.
        let seeds_mislead = codes
            .iter()
            .any(|code| code.sharing.relaxed && code.sharing.release_acquire);
        let mut random = (1..=MOST_RANDOM_ORDERS.min(u64::from(threads) + 4)).map(|seed| {
            if seed % 2 == 0 || seeds_mislead {
                Plan::Ranked(Ranking::Random {
                    seed,
                    accesses: self.accesses,
                })
            } else {
                Plan::Seeded(seed)
            }
        });
        let mut plans = VecDeque::new();
        for some in aimed.chunks(RANDOM_EVERY - 1) {
            plans.extend(some);
            plans.extend(random.next());
        }
        plans.extend(random);
        plans
    }

    fn begin_trial(&mut self) {
        self.trial = self.plans.pop_front().map(|plan| match plan {
            Plan::Seeded(seed) => Trial {
                run: self.start.restart(Schedule::seeded(seed)),
                steering: None,
            },
            _ => Trial {
                run: self.start.clone(),
                steering: Some(Steering::new(plan)),
            },
        });
    }

    fn advance_trial(&mut self, steps: u64) -> Option<Run> {
        let trial = self.trial.as_mut()?;
        // An unfair order can keep a thread spinning for ever, so the default order takes over in the end.
        let steered_steps = 4 * self.steps + 1000;
        let last_step = DEFAULT_MAX_STEPS.min(20 * self.steps + 100_000);
        let before = trial.run.steps();
        let until = last_step.min(before + steps);
        let mut chosen = 0;
        let mut fits = true;
        while fits && trial.run.status() == Status::Running && trial.run.steps() < until {
            let departures = trial.run.schedule().departures.len();
            if trial.run.steps() >= steered_steps || departures >= MOST_DEPARTURES / 4 {
                trial.steering = None;
            }
            fits = trial.go_on(until - trial.run.steps());
            chosen += 1;
        }
        self.work +=
            1 + (trial.run.steps() - before + chosen * STEERING_COST) / STEPS_A_MICROSECOND;
        if fits && trial.run.status() == Status::Running && trial.run.steps() < last_step {
            return None;
        }
        self.orders += 1;
        self.work += work::cost(&self.start);
        let mut run = self.trial.take()?.run;
        if !fits {
            run.forget_future();
        }
        Some(run)
    }
}

impl Trial {
    /// Takes one decision, or up to `steps` steps that need none. Says whether the machine allowed it.
    fn go_on(&mut self, steps: u64) -> bool {
        let run = &mut self.run;
        let Some(steering) = &mut self.steering else {
            return run.advance(steps).is_ok();
        };
        let default = match run.next_choice() {
            Some(choice) if run.accesses() >= steering.first_access() => choice,
            _ => {
                let accesses = run.accesses().max(steering.first_access());
                return run
                    .advance_to(
                        Position {
                            accesses,
                            steps_after: u64::MAX,
                        },
                        steps,
                    )
                    .is_ok();
            }
        };
        match steering.decide(run, default.thread) {
            Decision::Access(thread) => {
                return run
                    .make(
                        Choice {
                            thread,
                            alternative: 0,
                        },
                        false,
                    )
                    .is_ok();
            }
            Decision::Load(group) => {
                run.load_group_of(run.machine().layout().first_thread(group, 0));
                return run.advance_to_next_access(steps).is_ok()
                    && run.machine().was_loaded(group);
            }
            Decision::LetGo => self.steering = None,
        }
        true
    }
}

fn reversals() -> VecDeque<Plan> {
    let ranked = |groups, waves, lanes| {
        Plan::Ranked(Ranking::Reversed {
            groups,
            waves,
            lanes,
        })
    };
    VecDeque::from([
        ranked(true, true, true),
        Plan::ReversedLanes,
        ranked(false, false, false),
        ranked(true, false, false),
        ranked(false, true, false),
    ])
}
