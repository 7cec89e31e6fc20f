//! Drives the machine's own waves through a survey or an audit: one group after another, each wave as far as it can go.

use std::rc::Rc;

use super::access::{Accounts, Marked};
use super::election::Election;
use super::obstacle::Obstacle;
use super::pools::{Moment, Survey};
use super::registers::{Marks, binding_source};
use super::value::Value;
use crate::machine::code::{Code, MemoryOp};
use crate::machine::group::common_barrier;
use crate::machine::request::Returned;
use crate::machine::wave::{Signal, State, Wave};
use crate::machine::{AccessKind, Fault};
use crate::race::MemoryClass;
use lanewise_program::lanes::lanes_of;

/// The group that is running.
struct Group {
    id: u32,
    waves: Vec<Wave>,
    marks: Vec<Marks>,
    /// How many atomic instructions each wave has run.
    atomics: Vec<u32>,
    /// How many barriers it has passed that cover `g#`, and `u#`.
    phases: [u32; 2],
    barriers: u32,
    /// The waves below this one have gone as far as they can.
    turn: usize,
}

pub(super) struct Audit {
    codes: Rc<[Code]>,
    pass: usize,
    /// How many groups of the pass have begun.
    begun: u32,
    group: Option<Group>,
    signals: Vec<Signal>,
    pub accounts: Accounts,
    pub steps: u64,
}

impl Audit {
    /// With no `survey`, it is one.
    pub fn new(codes: Rc<[Code]>, survey: Option<Rc<Survey>>, election: Option<Election>) -> Audit {
        Audit {
            accounts: Accounts::new(&codes[0], survey, election),
            codes,
            pass: 0,
            begun: 0,
            group: None,
            signals: Vec::new(),
            steps: 0,
        }
    }

    /// Takes about this many steps, and says whether it has ended.
    pub fn advance(&mut self, steps: u64) -> Result<bool, Obstacle> {
        let codes = self.codes.clone();
        let until = self.steps.saturating_add(steps);
        while self.steps < until {
            let Some(code) = codes.get(self.pass) else {
                return Ok(true);
            };
            match self.group.take() {
                Some(mut group) => {
                    let mut is_running = true;
                    while is_running && self.steps < until {
                        is_running = self.step(code, &mut group)?;
                    }
                    if is_running {
                        self.group = Some(group);
                    } else {
                        self.accounts.end_group(code)?;
                    }
                }
                None if self.begun < code.layout.groups => {
                    self.group = Some(self.begin_group(code)?)
                }
                None => {
                    self.accounts.end_pass(code)?;
                    self.pass += 1;
                    self.begun = 0;
                }
            }
        }
        Ok(false)
    }

    fn begin_group(&mut self, code: &Code) -> Result<Group, Obstacle> {
        let nth = self.begun;
        self.begun += 1;
        let id = match self.accounts.election(code) {
            Some(election) if self.begun == code.layout.groups => election.winner,
            Some(election) if nth >= election.winner => nth + 1,
            _ => nth,
        };
        if let Some(election) = self.accounts.election(code) {
            election.begin_group(code, id);
        }
        self.accounts.memory.begin_group(code);
        let count = code.layout.waves_per_group;
        let mut waves = Vec::new();
        for index in 0..count {
            waves.push(Wave::new(code, id, index, &mut self.signals));
            self.handle_signals(code, index as usize)?;
        }
        let marks = (0..count).map(|_| Marks::default()).collect();
        Ok(Group {
            id,
            waves,
            marks,
            atomics: vec![0; count as usize],
            phases: [0; 2],
            barriers: 0,
            turn: 0,
        })
    }

    /// Runs one instruction of one wave, or a barrier. Says whether the group has more to do.
    fn step(&mut self, code: &Code, group: &mut Group) -> Result<bool, Obstacle> {
        self.steps += 1;
        let can_go = |wave: &Wave| matches!(wave.state, State::Local | State::Access);
        // A draw waits for the other waves, so that groups are compared at the same point.
        while let Some(wave) = group.waves.get(group.turn) {
            let election = self.accounts.election(code);
            if can_go(wave)
                && !election.is_some_and(|election| election.is_about_to_draw(code, wave))
            {
                return self.run_instruction(code, group, group.turn).map(|()| true);
            }
            group.turn += 1;
        }
        group.turn = 0;
        if let Some(drawer) = group.waves.iter().position(can_go) {
            if let Some(election) = &mut self.accounts.election {
                election.compare(
                    code,
                    group.id,
                    (&group.waves, &group.marks),
                    &self.accounts.memory,
                    group.phases[0],
                );
            }
            return self.run_instruction(code, group, drawer).map(|()| true);
        }
        match group
            .waves
            .iter()
            .find(|wave| wave.state != State::Finished)
        {
            None => Ok(false),
            Some(waiting) => {
                let line = code.op(waiting.pc).line;
                self.pass_barrier(code, group, line).map(|()| true)
            }
        }
    }

    fn pass_barrier(&mut self, code: &Code, group: &mut Group, line: u32) -> Result<(), Obstacle> {
        let sync = common_barrier(code, group.waves.iter()).ok_or(Obstacle::Fault(line))?;
        group.barriers += 1;
        group.phases[0] += u32::from(MemoryClass::Shared.covered_by(sync));
        group.phases[1] += u32::from(MemoryClass::Uav.covered_by(sync));
        if let Some(election) = self.accounts.election(code) {
            election.barrier(code, sync);
        }
        for (index, wave) in group.waves.iter_mut().enumerate() {
            wave.pass_barrier(code, &mut self.signals);
            self.handle_signals(code, index)?;
        }
        Ok(())
    }

    fn run_instruction(
        &mut self,
        code: &Code,
        group: &mut Group,
        index: usize,
    ) -> Result<(), Obstacle> {
        let op = code.op(group.waves[index].pc);
        match op.memory() {
            Some(memory) => self.run_memory_instruction(code, group, index, memory)?,
            None => {
                group.marks[index].follow_instruction(code, &group.waves[index])?;
                group.waves[index].step(code, &mut self.signals);
            }
        }
        group.marks[index].end_guards(code, &group.waves[index]);
        self.handle_signals(code, index)
    }

    fn run_memory_instruction(
        &mut self,
        code: &Code,
        group: &mut Group,
        index: usize,
        memory: &MemoryOp,
    ) -> Result<(), Obstacle> {
        let wave = &mut group.waves[index];
        let marks = &mut group.marks[index];
        let pc = wave.pc;
        let line = code.op(pc).line;
        let is_atomic = matches!(memory.kind, AccessKind::Atomic(_));
        // An atomic that is neither one of Shader Model 5's nor a 64-bit one is not known here.
        if is_atomic
            && code.program().code[pc as usize].opcode.atomic().is_none()
            && !memory.site.is_64_bit
        {
            return Err(Obstacle::UnknownOperation(line));
        }
        marks.follow(code, wave, &code.op(pc).before)?;
        for &row in memory.results.iter().flatten() {
            marks.fix(row, wave.active);
        }
        if wave.state == State::Local {
            // A write that a helper or discarded pixel does not make.
            if wave.next_step_ends_accesses(code) {
                marks.follow(code, wave, &memory.after)?;
            }
            wave.step(code, &mut self.signals);
            return Ok(());
        }
        let is_live = |row| {
            code.liveness()
                .is_none_or(|liveness| liveness.during(pc, memory, 0).contains(row))
        };
        let is_result_used = is_atomic && memory.results.into_iter().flatten().any(is_live);
        group.atomics[index] += u32::from(is_atomic);
        let moment = Moment {
            pc,
            barriers: group.barriers,
            atomics: group.atomics[index],
        };
        while let Some(lane) = lanes_of(wave.pending()).next() {
            let word = wave.next_word(lane);
            let [first_part, other_parts @ ..] = memory.site.address;
            let mut fixed_parts = other_parts.into_iter().chain(binding_source(&memory.site));
            let slot = match marks.get(first_part, lane) {
                _ if !fixed_parts.all(|part| marks.get(part, lane).is_fixed()) => {
                    return Err(Obstacle::Address(line));
                }
                Value::Fixed => None,
                Value::Ticket(ticket) => {
                    let (extent, address) = wave.locate(code, &memory.site, lane);
                    Some((extent, ticket, address[0].bits))
                }
                Value::Test(_) | Value::Varies | Value::Unusable => {
                    return Err(Obstacle::Address(line));
                }
            };
            let has_varying_high_word =
                memory.site.is_64_bit && !marks.get(memory.values[1], lane).is_fixed();
            if has_varying_high_word {
                return Err(Obstacle::Use(line));
            }
            let access = Marked {
                request: wave.request(code, lane, word),
                line,
                group: group.id,
                thread: index as u32 * code.layout.wave + lane,
                phases: group.phases,
                moment,
                operand: marks.get(memory.values[word as usize], lane),
                compare: marks.get(memory.compare[0], lane),
                is_result_used,
                guard: marks.guard(lane),
                slot,
            };
            let (result, value) = self.accounts.access(code, &access)?;
            // A 64-bit result is used only where the access missed, and both its words are then alike.
            wave.take_result(
                memory,
                lane,
                word,
                Returned {
                    low: result,
                    high: result,
                },
            );
            if let Some(row) =
                memory.results[word as usize].filter(|_| is_result_used || !is_atomic)
            {
                marks.set(code, row, lane, value);
            }
            self.steps += 1;
        }
        marks.follow(code, wave, &memory.after)?;
        wave.finish_accesses(code, &mut self.signals);
        Ok(())
    }

    fn handle_signals(&mut self, code: &Code, wave: usize) -> Result<(), Obstacle> {
        for signal in self.signals.drain(..) {
            match signal {
                Signal::Fence { sync, lanes } => {
                    if let Some(election) = self.accounts.election(code) {
                        election.fence(
                            sync,
                            lanes_of(lanes).map(|lane| wave as u32 * code.layout.wave + lane),
                        );
                    }
                }
                Signal::Problem { pc, problem, .. } => {
                    let is_error = problem.spoils()
                        || matches!(problem.fault(), None | Some(Fault::UndefinedAddress));
                    if is_error {
                        return Err(Obstacle::Fault(code.op(pc).line));
                    }
                }
                Signal::Lapped => {}
                // No access lands early here.
                Signal::Retired { .. } | Signal::Stalled => return Err(Obstacle::Unsteady),
            }
        }
        Ok(())
    }
}
