//! One access in a survey or an audit: what it does to its word, and how its result depends on the order.

use std::rc::Rc;

use super::election::{Election, Precedence};
use super::guards::Guard;
use super::memory::Memory;
use super::obstacle::Obstacle;
use super::ordering::{Accessor, Class, Standing};
use super::pools::{BatchId, Draw, Ledger, Moment, Survey, Take, Tally};
use super::slots::{self, Column, SlotStore};
use super::value::{Ticket, Value};
use crate::machine::bounds::{Extent, texel_words};
use crate::machine::code::Code;
use crate::machine::effect::{effect, effect_64};
use crate::machine::request::{HighWords, Place, Request, Target};
use crate::machine::{AccessKind, Fault};
use lanewise_program::isa::AtomicOp;
use lanewise_program::program::Dimension;
use lanewise_program::word::Word;

/// An access, and all that is known of it.
pub(super) struct Marked<'a> {
    pub request: Request,
    pub line: u32,
    pub group: u32,
    /// Within its group.
    pub thread: u32,
    /// How many barriers its group has passed that cover `g#`, and `u#`.
    pub phases: [u32; 2],
    pub moment: Moment,
    pub operand: Value,
    pub compare: Value,
    pub is_result_used: bool,
    pub guard: Option<Guard>,
    /// For an address that a ticket picks: its memory, the ticket, and the bits of that part of the address.
    pub slot: Option<(Extent<'a>, Ticket, u32)>,
}

/// Memory, and what its accesses have shown.
pub(super) struct Accounts {
    /// `None` in the survey itself, which marks nothing and passes over conflicts.
    pub survey: Option<Rc<Survey>>,
    pub seen: Survey,
    pub memory: Memory,
    pub ledger: Ledger,
    pub election: Option<Election>,
    pub columns: Vec<Column>,
    /// Stores to slots that are yet to be checked: in `g#`, and in UAVs.
    slot_stores: [Vec<SlotStore>; 2],
    pub has_contention: bool,
    /// The first, in a survey.
    pub conflict: Option<Obstacle>,
}

impl Accounts {
    pub fn new(code: &Code, survey: Option<Rc<Survey>>, election: Option<Election>) -> Accounts {
        Accounts {
            survey,
            seen: Survey::default(),
            memory: Memory::new(code.setup()),
            ledger: Ledger::default(),
            election,
            columns: Vec::new(),
            slot_stores: Default::default(),
            has_contention: false,
            conflict: None,
        }
    }

    /// The election, if it is held in this pass.
    pub fn election(&mut self, code: &Code) -> Option<&mut Election> {
        self.election
            .as_mut()
            .filter(|election| election.counter.pass == code.pass)
    }

    pub fn end_group(&mut self, code: &Code) -> Result<(), Obstacle> {
        let stores = std::mem::take(&mut self.slot_stores[0]);
        slots::check(
            code,
            &stores,
            &self.ledger,
            &mut self.memory,
            &mut self.columns,
        )?;
        match &mut self.election {
            Some(election) if election.counter.pass == code.pass => {
                election.end_group(code, &mut self.memory)
            }
            _ => Ok(()),
        }
    }

    pub fn end_pass(&mut self, code: &Code) -> Result<(), Obstacle> {
        let stores = std::mem::take(&mut self.slot_stores[1]);
        slots::check(
            code,
            &stores,
            &self.ledger,
            &mut self.memory,
            &mut self.columns,
        )?;
        self.memory.end_pass();
        Ok(())
    }

    /// Makes an access, and returns what its thread gets.
    pub fn access(&mut self, code: &Code, access: &Marked) -> Result<(Word, Value), Obstacle> {
        let Marked { request, line, .. } = *access;
        if access.operand == Value::Unusable || access.compare == Value::Unusable {
            return Err(Obstacle::Use(line));
        }
        if let Some((extent, ticket, bits)) = access.slot {
            self.store_to_slot(access, extent, ticket, bits)?;
            return Ok((Word::ZERO, Value::Fixed));
        }
        if access.guard.is_some() && request.kind != AccessKind::Load {
            return Err(Obstacle::Guarded(line));
        }
        let place = match request.target {
            _ if request.fault == Some(Fault::UndefinedAddress) => {
                return Err(Obstacle::Fault(line));
            }
            Target::Spoil(..) => return Err(Obstacle::Fault(line)),
            Target::Miss(result) => return Ok((result, Value::Fixed)),
            Target::Word(place) => place,
        };
        let is_slot = |place| {
            self.memory
                .cell(place)
                .is_some_and(|cell| cell.column.is_some())
        };
        if request.places().any(is_slot) {
            return Err(Obstacle::SlotsAreUsed(line));
        }
        match request.kind {
            AccessKind::Load => {
                let is_read_only = !code.sharing.usage(place.area).can_race();
                if !is_read_only {
                    self.order(code, access, place, Class::Load)?;
                }
                Ok((
                    self.memory.word(code.setup(), place),
                    self.memory.value(place),
                ))
            }
            AccessKind::Store => {
                let value = request
                    .operand
                    .value()
                    .filter(|_| access.operand.is_fixed());
                self.order(
                    code,
                    access,
                    place,
                    value.map_or(Class::Alone, Class::Store),
                )?;
                self.memory.cell_mut(code.setup(), place)?.word = request.operand;
                self.memory.set_value(place, access.operand);
                Ok((Word::ZERO, Value::Fixed))
            }
            AccessKind::Atomic(op) => match request.high {
                None => self.atomic(code, access, place, op),
                Some(high) => self
                    .atomic_64(code, access, place, op, high)
                    .map(|()| (Word::ZERO, Value::Fixed)),
            },
        }
    }

    /// Places an access among those to its word.
    fn order(
        &mut self,
        code: &Code,
        access: &Marked,
        place: Place,
        class: Class,
    ) -> Result<Standing, Obstacle> {
        let kind = access.request.kind;
        let mut precedence = Precedence::Unordered;
        if let Some(election) = self
            .election
            .as_mut()
            .filter(|election| election.counter.pass == code.pass)
        {
            precedence = election.precedence(code, &self.memory, place, kind, access.thread);
            election.note_access(place, kind, access.thread);
        }
        let who = Accessor {
            group: access.group,
            thread: access.thread,
            phase: access.phases[usize::from(!place.area.is_shared())],
            owns_word: place.area.is_shared() || code.layout.groups == 1,
            follows_other_groups: precedence != Precedence::Unordered,
        };
        let cell = self.memory.cell_mut(code.setup(), place)?;
        let standing = cell.accesses.add(class, who);
        let is_atomic = matches!(kind, AccessKind::Atomic(_));
        let meets_atomics = is_atomic && cell.has_atomics;
        if !is_atomic {
            cell.tally = Tally::default();
        }
        cell.has_atomics |= is_atomic;
        cell.has_plain_accesses |= !is_atomic;
        cell.allows_only_atomics |= precedence == Precedence::Earlier;
        if cell.allows_only_atomics && !is_atomic {
            return Err(Obstacle::Unordered(access.line));
        }
        match standing {
            Standing::Conflicting if self.survey.is_some() => {
                return Err(Obstacle::Unordered(access.line));
            }
            Standing::Conflicting if meets_atomics => {
                self.seen
                    .mixed_words
                    .insert((code.pass, place.address(access.group)));
            }
            Standing::Conflicting => {
                self.conflict
                    .get_or_insert(Obstacle::Unordered(access.line));
            }
            _ => {}
        }
        Ok(standing)
    }

    fn class_of_atomic(&self, code: &Code, access: &Marked, place: Place, op: AtomicOp) -> Class {
        // An election may order the atomics that the survey saw contend, so there they must stand on their own.
        let survey = self.survey.as_ref().filter(|_| self.election.is_none());
        if survey.is_some_and(|survey| {
            survey
                .mixed_words
                .contains(&(code.pass, place.address(access.group)))
        }) {
            return Class::AnyAtomic;
        }
        match op {
            AtomicOp::Iadd | AtomicOp::Alloc | AtomicOp::Consume => Class::Update(op),
            AtomicOp::And | AtomicOp::Or | AtomicOp::Xor => Class::Update(op),
            AtomicOp::Imax | AtomicOp::Imin | AtomicOp::Umax | AtomicOp::Umin => Class::Update(op),
            AtomicOp::Exch if access.operand.is_fixed() => {
                Class::Exchange(access.request.operand.bits)
            }
            AtomicOp::Exch | AtomicOp::CmpExch => Class::Alone,
        }
    }

    fn atomic(
        &mut self,
        code: &Code,
        access: &Marked,
        place: Place,
        op: AtomicOp,
    ) -> Result<(Word, Value), Obstacle> {
        let request = &access.request;
        let class = self.class_of_atomic(code, access, place, op);
        let standing = self.order(code, access, place, class)?;
        let old_value = self.memory.value(place);
        let cell = self.memory.cell_mut(code.setup(), place)?;
        let old = cell.word;
        if !(old.is_defined() && request.operand.is_defined() && request.compare.is_defined()) {
            return Err(Obstacle::Fault(access.line));
        }
        let (new, result) = effect(request.kind, old, request.operand, request.compare);
        let take = Take::of(
            op,
            access.operand.is_fixed().then_some(request.operand.bits),
        );
        if matches!(standing, Standing::First | Standing::Conflicting) {
            cell.tally = Tally::new(old_value.is_fixed().then_some(old.bits));
        }
        cell.word = new;
        cell.tally.add(take);
        cell.tally.is_contended |= standing == Standing::Contending;
        cell.tally.has_used_result |= access.is_result_used;
        cell.was_contended |= cell.tally.is_contended;
        self.has_contention |= cell.tally.is_contended;
        let tally = cell.tally;
        let batch = BatchId {
            pass: code.pass,
            address: place.address(access.group),
            nth: cell.accesses.batches,
        };
        let inputs_are_fixed =
            old_value.is_fixed() && access.operand.is_fixed() && access.compare.is_fixed();
        let is_fixed = match class {
            Class::AnyAtomic => false,
            Class::Exchange(_) => true,
            _ => inputs_are_fixed,
        };
        self.memory.set_value(
            place,
            if is_fixed {
                Value::Fixed
            } else {
                Value::Varies
            },
        );
        if class == Class::AnyAtomic {
            return Ok((result, Value::Varies));
        }
        if tally.is_contended && tally.has_used_result {
            self.seen.batches.insert(batch, tally.pool);
            self.seen.last_groups.insert(batch, access.group);
        }
        let foreseen = self
            .survey
            .as_ref()
            .and_then(|survey| survey.batches.get(&batch).copied());
        let election = self
            .election
            .as_mut()
            .filter(|election| election.counter == batch);
        let wins = election
            .map(|election| election.draw(access.group, access.thread))
            .transpose()?;
        let Some(pool) = foreseen.filter(|_| access.is_result_used || wins.is_some()) else {
            return Ok((
                result,
                if old_value.is_fixed() {
                    Value::Fixed
                } else {
                    Value::Varies
                },
            ));
        };
        self.ledger.trust(batch);
        let Some((
            pool,
            Take {
                size,
                result_offset,
                ..
            },
        )) = pool.zip(take)
        else {
            return Ok((result, Value::Varies));
        };
        if wins == Some(true) {
            // The winner's group runs last, so it has drawn the last ticket.
            return Ok((result, Value::Fixed));
        }
        let lowest_result = pool.lowest.saturating_add(result_offset);
        let shift = result
            .bits
            .checked_sub(lowest_result)
            .filter(|&shift| shift <= pool.total.saturating_sub(size));
        let draw = Draw {
            batch,
            pool,
            size,
            shift: shift.ok_or(Obstacle::Unsteady)?,
            moment: access.moment,
        };
        let later = u32::from(wins == Some(false));
        // Counting down, the last ticket is the lowest.
        let lowest_result = lowest_result.saturating_add(if pool.counts_down { later } else { 0 });
        Ok((Word::new(lowest_result), self.ledger.ticket(draw, later)?))
    }

    /// Only those that commute are followed, with results that are unused and operands that no order changes.
    fn atomic_64(
        &mut self,
        code: &Code,
        access: &Marked,
        place: Place,
        op: AtomicOp,
        high: HighWords,
    ) -> Result<(), Obstacle> {
        let request = &access.request;
        let places = [place, place.next()];
        let old = places.map(|place| self.memory.word(code.setup(), place));
        let operand = [request.operand, high.operand];
        let commutes = matches!(
            self.class_of_atomic(code, access, place, op),
            Class::Update(_)
        );
        let words_are_fixed = places
            .iter()
            .all(|&place| self.memory.value(place).is_fixed());
        if !commutes || access.is_result_used || !words_are_fixed || !access.operand.is_fixed() {
            return Err(Obstacle::UnknownOperation(access.line));
        }
        if !old.iter().chain(&operand).all(|word| word.is_defined()) {
            return Err(Obstacle::Fault(access.line));
        }
        let new = effect_64(op, old, operand, [request.compare, high.compare]);
        for (place, word) in places.into_iter().zip(new) {
            let standing = self.order(code, access, place, Class::Update64(op))?;
            self.has_contention |= standing == Standing::Contending;
            self.memory.cell_mut(code.setup(), place)?.word = word;
        }
        Ok(())
    }

    fn store_to_slot(
        &mut self,
        access: &Marked,
        extent: Extent,
        ticket: Ticket,
        bits: u32,
    ) -> Result<(), Obstacle> {
        let Marked { request, line, .. } = *access;
        let refusal = || Obstacle::Address(line);
        let (stride, words) = layout(extent, ticket.step()).ok_or_else(refusal)?;
        let last_guarded = match access.guard {
            None => ticket.draws.largest_shift,
            Some(guard) if guard.test.draws == ticket.draws => guard.test.last_shift,
            Some(_) => return Err(Obstacle::Guarded(line)),
        };
        let never_wraps = ticket.at(bits, last_guarded).is_some();
        if request.kind != AccessKind::Store || !never_wraps {
            return Err(refusal());
        }
        let is_shared = matches!(extent, Extent::Shared { .. });
        let ascends = stride > 0;
        let place = match (request.target, request.fault) {
            (Target::Word(place), None) => place,
            // Only a UAV drops a store. Higher tickets are further out, so it is dropped in every order.
            (Target::Miss(_), Some(Fault::OutOfBounds)) if ascends => return Ok(()),
            _ => return Err(Obstacle::Fault(line)),
        };
        // An address that falls, and never wraps, stays inside.
        let last_inside = if ascends {
            (i64::from(words - 1 - place.word) / stride) as u32
        } else {
            last_guarded
        };
        let can_spoil = is_shared && last_inside < last_guarded;
        if can_spoil || !request.operand.is_defined() {
            return Err(Obstacle::Fault(line));
        }
        let outer = ticket
            .draws
            .device
            .or(ticket.draws.shared)
            .ok_or_else(refusal)?;
        if let Some(election) = &mut self.election {
            election.note_slot_store();
        }
        let last_shift = last_guarded.min(last_inside);
        self.slot_stores[usize::from(!is_shared)].push(SlotStore {
            place,
            stride,
            outer,
            inner: ticket.draws.device.and(ticket.draws.shared),
            last_shift,
            can_be_dropped: last_shift < ticket.draws.largest_shift,
            value: access.operand.is_fixed().then_some(request.operand.bits),
            line,
        });
        Ok(())
    }
}

/// How many words an address moves when its first part moves by `step`, and how many words there are.
fn layout(extent: Extent, step: i64) -> Option<(i64, u32)> {
    let raw = || (step % 4 == 0).then_some(step / 4);
    let elements_of = |words: u32| step * i64::from(words);
    let (stride, words) = match extent {
        Extent::Shared {
            stride: None,
            bytes,
            ..
        } => (raw()?, bytes / 4),
        Extent::Shared {
            stride: Some(stride),
            bytes,
            ..
        } => (elements_of(stride / 4), bytes / 4),
        Extent::View(_, binding) => {
            let stride = match binding.dimension {
                Dimension::Raw => raw()?,
                Dimension::Structured(stride) => elements_of(stride / 4),
                Dimension::Buffer => elements_of(texel_words(binding)),
                _ => return None,
            };
            (stride, binding.words.len() as u32)
        }
        Extent::Counter(_) | Extent::Unbound => return None,
    };
    (stride != 0).then_some((stride, words))
}
