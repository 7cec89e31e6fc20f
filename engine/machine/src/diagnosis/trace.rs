//! Short replays of a scenario, kept as the steps that order depends on.
//!
//! They use sequential memory. Whether two accesses race does not depend on the memory model, and a reordered trace
//! would hide the hand-over that the code means to make.

use std::cell::{Cell, OnceCell, RefCell};
use std::rc::Rc;

use crate::machine::code::{Code, Flow};
use crate::machine::{Action, Event, Machine};
use crate::run::{Run, Status};
use lanewise_program::finding::{Address, Finding};
use lanewise_program::program::Sync;
use lanewise_scenario::Scenario;
use lanewise_scenario::schedule::Schedule;

/// How many steps of one order are kept.
const MOST_STEPS: u64 = 300_000;
/// How many steps are skipped, on the fast path, to get near a finding.
const MOST_SKIPPED_STEPS: u64 = 10_000_000;
const RANDOM_ORDERS: u64 = 12;
const MOST_RANDOM_STEPS: u64 = 20_000;
/// With this few groups running at once, a short trace of a large dispatch still sees whole groups.
const FEW_GROUPS: u32 = 2;

#[derive(Clone, Copy)]
pub(super) enum StepKind {
    /// With the value that a store writes, if that is defined.
    Access(Address, Option<u32>),
    /// With the lanes that pass it.
    Fence(Sync, u64),
    Barrier(Sync),
    /// A wave comes to the end of a loop's body.
    LoopEnd,
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    pub pass: u32,
    pub pc: u32,
    /// For anything but an access, the wave's first thread.
    pub thread: u32,
    pub kind: StepKind,
}

pub(super) struct Trace {
    pub steps: Vec<Step>,
    /// The run's findings, if the trace reaches its end.
    findings: Option<Vec<Finding>>,
}

impl Trace {
    /// A schedule that was made under relaxed memory may stop fitting, which only ends the trace early.
    fn record(mut run: Run, most: u64) -> Trace {
        let codes = run.machine().codes().clone();
        let last_step = run.steps() + most;
        let mut steps = Vec::new();
        while run.steps() < last_step
            && let Ok(Some(event)) = run.step()
        {
            steps.extend(step_of(&codes[event.pass], &event));
        }
        let findings = (run.status() == Status::Finished).then(|| run.findings().to_vec());
        Trace { steps, findings }
    }
}

fn step_of(code: &Code, event: &Event) -> Option<Step> {
    let pc = event.pc as u32;
    let kind = match event.action {
        Action::Access(access) => StepKind::Access(access.address?, access.operand.value()),
        Action::Fence(sync) => StepKind::Fence(sync, event.lanes),
        Action::Release(sync) => StepKind::Barrier(sync),
        Action::Local if code.op(pc).flow() == Some(Flow::EndLoop) => StepKind::LoopEnd,
        _ => return None,
    };
    Some(Step {
        pass: event.pass as u32,
        pc,
        thread: event.thread,
        kind,
    })
}

/// A schedule, and how many of its steps were skipped.
type WitnessKey = (String, u64);

/// The orders that a diagnosis looks at, each recorded when it is first wanted.
pub(super) struct Traces {
    start: Run,
    default_order: OnceCell<Trace>,
    few_groups: OnceCell<Trace>,
    random_orders: OnceCell<Vec<Trace>>,
    latest_witness: RefCell<Option<(WitnessKey, Rc<Trace>)>>,
    /// What the walks over these traces have spent on vector clocks.
    pub clock_work: Cell<u64>,
}

fn sequential_run(scenario: &Rc<Scenario>, most_groups: u32) -> Run {
    let codes = (0..scenario.passes.len()).map(|pass| {
        let mut code = Code::new(scenario, pass);
        code.sharing.relaxed = false;
        code.resident = code.resident.min(most_groups);
        code
    });
    Run::of(Machine::new(codes.collect()), Schedule::default())
}

impl Traces {
    pub fn new(scenario: &Rc<Scenario>) -> Traces {
        Traces {
            start: sequential_run(scenario, u32::MAX),
            default_order: OnceCell::new(),
            few_groups: OnceCell::new(),
            random_orders: OnceCell::new(),
            latest_witness: RefCell::new(None),
            clock_work: Cell::new(0),
        }
    }

    pub fn codes(&self) -> &[Code] {
        self.start.machine().codes()
    }

    pub fn default_order(&self) -> &Trace {
        self.default_order
            .get_or_init(|| Trace::record(self.start.clone(), MOST_STEPS))
    }

    /// `None` unless it finishes within a trace.
    pub fn findings_of_default_order(&self) -> Option<&[Finding]> {
        self.default_order().findings.as_deref()
    }

    /// The default order with few groups at once, where the dispatch is too large to trace whole.
    pub fn few_groups(&self) -> Option<&Trace> {
        let has_many = self.codes().iter().any(|code| code.resident > FEW_GROUPS);
        let is_needed = has_many && self.default_order().findings.is_none();
        let start = || sequential_run(self.start.scenario(), FEW_GROUPS);
        is_needed.then(|| {
            self.few_groups
                .get_or_init(|| Trace::record(start(), MOST_STEPS))
        })
    }

    pub fn random_orders(&self) -> &[Trace] {
        let record = |seed| {
            Trace::record(
                self.start.restart(Schedule::seeded(seed)),
                MOST_RANDOM_STEPS,
            )
        };
        self.random_orders
            .get_or_init(|| (1..=RANDOM_ORDERS).map(record).collect())
    }

    /// The stretch of a finding's own order around it. `None` if the default order's trace holds that, or it is too far.
    pub fn witness(&self, finding: &Finding) -> Option<Rc<Trace>> {
        // Rounded, so that findings which lie close together share a trace.
        let stretch = MOST_STEPS / 3;
        let skipped = (finding.step / stretch).saturating_sub(2) * stretch;
        let schedule: Schedule = finding.schedule.parse().ok()?;
        if skipped > MOST_SKIPPED_STEPS || (skipped == 0 && schedule == Schedule::default()) {
            return None;
        }
        let key = (finding.schedule.clone(), skipped);
        let mut latest = self.latest_witness.borrow_mut();
        if latest.as_ref().is_none_or(|(known, _)| *known != key) {
            let mut run = self.start.restart(schedule);
            run.advance(skipped).ok()?;
            *latest = Some((key, Rc::new(Trace::record(run, MOST_STEPS))));
        }
        latest.as_ref().map(|(_, trace)| trace.clone())
    }
}
