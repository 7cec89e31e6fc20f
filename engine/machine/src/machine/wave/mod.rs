//! One wave: a program counter, a mask stack and registers. It knows neither who it is nor what memory holds,
//! so the stepper and the explorer can both drive it.

mod access;
mod control;
mod exchange;
mod micro;
mod registers;
mod signal;
mod texels;

pub(crate) use access::Early;
pub(crate) use control::Block;
pub(crate) use exchange::Exchanged;
pub(crate) use registers::Registers;
pub(crate) use signal::{Problem, Signal};

use super::code::{Code, Effect, Flow, Given, Rows};
use super::event::{Action, Fault};
use lanewise_program::lanes::{LaneMask, MAX_LANES, first_lanes, lanes_of};
use lanewise_program::program::{Stage, Sync};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum State {
    /// Its next step touches no shared memory.
    Local,
    /// Some of its lanes have accesses to make.
    Access,
    Barrier,
    /// It repeats for ever without an access.
    Spinning,
    Finished,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Wave {
    pub pc: u32,
    pub state: State,
    pub lanes: LaneMask,
    pub active: LaneMask,
    pub helpers: LaneMask,
    pub discarded: LaneMask,
    pub stack: Vec<Block>,
    pub registers: Registers,
    /// For each word of the memory instruction in hand, the lanes that have yet to access it.
    pub left: [LaneMask; 4],
    /// Helper and discarded pixels whose write is yet to be shown.
    suppressed_writes: LaneMask,
    /// Under relaxed memory, the accesses that have landed ahead of the program counter.
    pub early: Vec<Early>,
}

impl Wave {
    pub fn new(code: &Code, group: u32, wave: u32, signals: &mut Vec<Signal>) -> Wave {
        let first = code.layout.first_thread(group, wave);
        let count = code.layout.lanes(group, wave);
        let lanes = first_lanes(count);
        let mut registers = Registers::new(code);
        for &(row, given) in &code.given {
            let mut values = [0; MAX_LANES];
            match given {
                Given::Thread => {
                    for (value, thread) in values.iter_mut().zip(first..) {
                        *value = thread;
                    }
                }
                Given::Input {
                    file,
                    indices,
                    component,
                } => {
                    code.launch.inputs(
                        first,
                        file,
                        indices,
                        component,
                        &mut values[..count as usize],
                    );
                }
            }
            registers.set_lanes(row, lanes, &values);
        }
        let is_helper = |lane: &u32| {
            code.launch
                .pixel(first + lane)
                .is_some_and(|pixel| pixel.helper)
        };
        let pixels = if code.program().profile.stage == Stage::Pixel {
            lanes
        } else {
            0
        };
        let helpers = lanes_of(pixels)
            .filter(is_helper)
            .fold(0, |helpers, lane| helpers | 1 << lane);
        let mut wave = Wave {
            pc: 0,
            state: State::Local,
            lanes,
            active: lanes,
            helpers,
            discarded: 0,
            stack: Vec::new(),
            registers,
            left: [0; 4],
            suppressed_writes: 0,
            early: Vec::new(),
        };
        wave.arrive(code, signals);
        wave
    }

    pub fn inactive_pixels(&self) -> LaneMask {
        self.helpers | self.discarded
    }

    /// Whether it stands at an access or a barrier, which then counts as reached.
    #[inline]
    pub fn has_reached_shared_step(&self) -> bool {
        matches!(self.state, State::Access | State::Barrier)
    }

    /// The lanes that have not returned.
    pub fn unfinished(&self) -> LaneMask {
        self.stack
            .iter()
            .fold(self.active, |lanes, block| lanes | block.later | block.done)
    }

    /// Takes one local step. A suppressed write comes with its lane.
    #[inline]
    pub fn step(&mut self, code: &Code, signals: &mut Vec<Signal>) -> (Action, u32) {
        let op = code.op(self.pc);
        if let Effect::Memory(memory) = &op.effect {
            return self.pass_memory(code, memory, signals);
        }
        self.run(code, &op.before, self.active, signals);
        let mut action = Action::Local;
        match op.effect {
            Effect::Sync(sync) if sync.threads => {
                self.state = State::Barrier;
                return (Action::Arrive(sync), 0);
            }
            Effect::Sync(sync) => {
                signals.push(Signal::Fence {
                    sync,
                    lanes: self.active,
                });
                action = Action::Fence(sync);
                self.pc += 1;
            }
            Effect::Flow(flow, test) => {
                let taken = self.test(code, test, signals);
                if let Some(sync) = op.sync() {
                    action = Action::Fence(sync);
                }
                self.flow(code, flow, taken, signals);
            }
            _ => self.pc += 1,
        }
        self.arrive(code, signals);
        if self.state == State::Finished && action == Action::Local {
            action = Action::Finish;
        }
        (action, 0)
    }

    /// The barrier at which the whole wave waits, if it does.
    pub fn whole_at_barrier(&self, code: &Code) -> Option<(u32, Sync)> {
        let sync = code
            .op(self.pc)
            .sync()
            .filter(|_| self.state == State::Barrier && self.active == self.lanes)?;
        Some((self.pc, sync))
    }

    pub fn pass_barrier(&mut self, code: &Code, signals: &mut Vec<Signal>) {
        self.pc += 1;
        self.arrive(code, signals);
    }

    /// Goes on as if the active lanes had returned. No run does this: it shows what the masked lanes would do.
    pub fn abandon_active_lanes(&mut self, code: &Code, signals: &mut Vec<Signal>) {
        self.active = 0;
        self.left = [0; 4];
        self.arrive(code, signals);
    }

    /// Gets ready for the next instruction that any lane runs.
    #[inline]
    fn arrive(&mut self, code: &Code, signals: &mut Vec<Signal>) {
        self.state = State::Local;
        self.rejoin(code, signals);
        if let Some(memory) = code
            .op(self.pc)
            .memory()
            .filter(|_| self.state == State::Local)
        {
            self.begin_accesses(code, memory, signals);
        }
    }

    /// Reports a problem, unless it is an undefined value in a pixel whose results do not count.
    pub fn report(&self, lane: u32, problem: Problem, signals: &mut Vec<Signal>) {
        if problem.fault() != Some(Fault::UndefinedAddress)
            || self.inactive_pixels() >> lane & 1 == 0
        {
            signals.push(Signal::Problem {
                pc: self.pc,
                lane,
                problem,
            });
        }
    }

    /// The innermost loop that the wave is in.
    pub fn loop_pc(&self, code: &Code) -> Option<u32> {
        self.stack
            .iter()
            .map(|block| block.pc)
            .rfind(|&pc| code.op(pc).flow() == Some(Flow::Loop))
    }

    pub fn outer_loop_pc(&self, code: &Code) -> Option<u32> {
        self.stack
            .iter()
            .map(|block| block.pc)
            .find(|&pc| code.op(pc).flow() == Some(Flow::Loop))
    }

    /// Whether two lanes are alike in all that the wave holds of them.
    pub fn are_twins(&self, a: u32, b: u32) -> bool {
        let blocks = self
            .stack
            .iter()
            .flat_map(|block| [block.later, block.done]);
        let mut masks = [self.active, self.helpers, self.discarded]
            .into_iter()
            .chain(self.left)
            .chain(blocks);
        masks.all(|mask| (mask >> a ^ mask >> b) & 1 == 0)
            && self.registers.are_twins(a as usize, b as usize)
    }

    /// Forgets whatever can no longer matter, so that waves with one future compare equal.
    pub fn forget_dead(&mut self, code: &Code) {
        if self.state == State::Finished {
            self.pc = 0;
            self.helpers = 0;
            self.discarded = 0;
        }
        let mut keep = vec![0; code.rows as usize];
        let mut keep_live = |lanes: LaneMask, live: &Rows| {
            for (_, keep) in (0..)
                .zip(&mut keep)
                .filter(|(row, _)| lanes != 0 && live.contains(*row))
            {
                *keep |= lanes;
            }
        };
        match code.liveness() {
            Some(liveness) => {
                for (lanes, pc) in self.held(code) {
                    keep_live(lanes, liveness.before(pc));
                }
                match code.op(self.pc).memory() {
                    None => keep_live(self.active, liveness.before(self.pc)),
                    Some(memory) => {
                        let mut lanes = self.active;
                        while lanes != 0 {
                            let words = self.words_left(lanes.trailing_zeros());
                            let alike =
                                lanes_of(lanes).filter(|&lane| self.words_left(lane) == words);
                            let alike = alike.fold(0, |alike, lane| alike | 1 << lane);
                            keep_live(alike, &liveness.during(self.pc, memory, words));
                            lanes &= !alike;
                        }
                    }
                }
            }
            None if self.state != State::Finished => keep.fill(LaneMask::MAX),
            None => {}
        }
        for (row, keep) in (0..).zip(keep) {
            self.registers.forget(row, self.lanes & !keep);
        }
        self.registers.tidy();
    }
}
