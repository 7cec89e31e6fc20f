//! Follows which of a wave's registers depend on the order, through its local instructions.
//!
//! A value that varies may be computed with and copied. It may not index a table, address a texture, pass to another
//! lane (but for a plain copy), or decide a branch (but for a test of a capacity).

use smallvec::SmallVec;

use super::guards::Guard;
use super::obstacle::Obstacle;
use super::value::{Computation, Shape, Value};
use crate::machine::code::{
    Bound, Code, Compute, Effect, Flow, Memory, Micro, Row, Site, Src, Table, WaveMicro,
};
use crate::machine::wave::Wave;
use lanewise_program::isa::{Combine, Sources, WaveOp};
use lanewise_program::lanes::{LaneMask, MAX_LANES, has_lane, lanes_of};

/// The marks on one wave's registers. It stays empty until something varies.
#[derive(Default)]
pub(super) struct Marks {
    /// For each row, the lanes that are not fixed, and their values.
    varying: Vec<LaneMask>,
    values: Vec<Vec<Value>>,
    guards: Vec<Option<Guard>>,
    guarded: LaneMask,
    /// For each row, the lanes that have written it under their present guard.
    guarded_writes: Vec<LaneMask>,
}

/// The sources that choose a site's binding.
pub(super) fn binding_source(site: &Site) -> Option<Src> {
    match site.memory {
        Memory::View(bound) | Memory::Counter(bound) => index_source(bound),
        Memory::Shared(_) => None,
    }
}

fn index_source(bound: Bound) -> Option<Src> {
    match bound {
        Bound::Fixed(_) => None,
        Bound::Indexed { index, .. } => Some(index.base),
    }
}

impl Marks {
    /// Whether nothing has ever varied in this wave.
    pub fn is_clean(&self) -> bool {
        self.varying.is_empty()
    }

    pub fn get(&self, source: Src, lane: u32) -> Value {
        match source {
            Src::Row(row) if has_lane(self.lanes([source]), lane) => {
                self.values[row as usize][lane as usize]
            }
            _ => Value::Fixed,
        }
    }

    pub fn guard(&self, lane: u32) -> Option<Guard> {
        self.guards.get(lane as usize).copied().flatten()
    }

    pub fn has_guards(&self) -> bool {
        self.guarded != 0
    }

    pub fn set(&mut self, code: &Code, row: Row, lane: u32, value: Value) {
        self.fix(row, 1 << lane);
        if value.is_fixed() {
            return;
        }
        if self.is_clean() {
            self.varying = vec![0; code.rows as usize];
            self.values = vec![Vec::new(); code.rows as usize];
            self.guarded_writes = vec![0; code.rows as usize];
        }
        self.varying[row as usize] |= 1 << lane;
        let values = &mut self.values[row as usize];
        values.resize(code.layout.wave as usize, Value::Fixed);
        values[lane as usize] = value;
    }

    /// Notes that some lanes write fixed values to a row.
    pub fn fix(&mut self, row: Row, lanes: LaneMask) {
        if !self.is_clean() {
            self.varying[row as usize] &= !lanes;
            self.guarded_writes[row as usize] |= lanes & self.guarded;
        }
    }

    /// The lanes in which any of the sources is not fixed.
    fn lanes(&self, sources: impl IntoIterator<Item = Src>) -> LaneMask {
        let of = |source| match source {
            Src::Row(row) => self.varying.get(row as usize).copied().unwrap_or(0),
            Src::Const(_) => 0,
        };
        sources
            .into_iter()
            .fold(0, |lanes, source| lanes | of(source))
    }

    /// Ends the guards of the blocks that the wave has left.
    pub fn end_guards(&mut self, code: &Code, wave: &Wave) {
        for lane in lanes_of(self.guarded) {
            if self
                .guard(lane)
                .is_some_and(|guard| wave.stack.len() >= guard.depth)
            {
                continue;
            }
            self.guards[lane as usize] = None;
            self.guarded &= !(1 << lane);
            for row in 0..code.rows {
                if has_lane(self.guarded_writes[row as usize], lane) {
                    self.guarded_writes[row as usize] &= !(1 << lane);
                    self.set(code, row, lane, Value::Unusable);
                }
            }
        }
    }

    /// Follows the instruction that the wave is about to run, which is no memory instruction.
    pub fn follow_instruction(&mut self, code: &Code, wave: &Wave) -> Result<(), Obstacle> {
        if self.is_clean() {
            return Ok(());
        }
        let op = code.op(wave.pc);
        self.follow(code, wave, &op.before)?;
        match op.effect {
            Effect::None => Ok(()),
            Effect::Sync(_) if !self.has_guards() => Ok(()),
            Effect::Sync(_) => Err(Obstacle::Guarded(op.line)),
            Effect::Flow(flow, _) => self.follow_flow(code, wave, flow),
            Effect::Memory(_) => Err(Obstacle::UnknownOperation(op.line)),
        }
    }

    fn follow_flow(&mut self, code: &Code, wave: &Wave, flow: Flow) -> Result<(), Obstacle> {
        let op = code.op(wave.pc);
        let mut guards = lanes_of(self.guarded & wave.active).filter_map(|lane| self.guard(lane));
        if !guards.all(|guard| guard.allows(code, wave, flow)) {
            return Err(Obstacle::Guarded(op.line));
        }
        let test = match op.effect {
            Effect::Flow(Flow::Switch(selector), _)
                if self.lanes([selector]) & wave.active != 0 =>
            {
                return Err(Obstacle::Branch(op.line));
            }
            Effect::Flow(_, Some(test)) => test,
            _ => return Ok(()),
        };
        let deciding = self.lanes([test.value]) & wave.active;
        if deciding == 0 {
            return Ok(());
        }
        let ready = run_on_copy(code, wave, &op.before);
        for lane in lanes_of(deciding) {
            let Value::Test(ticket_test) = self.get(test.value, lane) else {
                return Err(Obstacle::Branch(op.line));
            };
            let is_set = ready.registers.get(code, test.value, lane).bits != 0;
            if is_set == (ticket_test.beyond != 0) {
                continue;
            }
            let guard = Guard::new(code, wave, ticket_test, is_set == test.nonzero);
            if guard.is_none() || has_lane(self.guarded, lane) {
                return Err(Obstacle::Branch(op.line));
            }
            self.guards.resize(MAX_LANES, None);
            self.guards[lane as usize] = guard;
            self.guarded |= 1 << lane;
        }
        Ok(())
    }

    /// Follows micro-operations that the wave's active lanes are about to run.
    pub fn follow(&mut self, code: &Code, wave: &Wave, micros: &[Micro]) -> Result<(), Obstacle> {
        if self.is_clean() {
            return Ok(());
        }
        for (nth, micro) in micros.iter().enumerate() {
            // Inputs are looked at only where some vary, and earlier micro-operations may have written them.
            let ready = std::cell::LazyCell::new(|| run_on_copy(code, wave, &micros[..nth]));
            if !self.follow_micro(code, wave, micro, &|| &**ready) {
                return Err(Obstacle::Use(code.op(wave.pc).line));
            }
        }
        Ok(())
    }

    /// Says whether it could be followed.
    fn follow_micro<'a>(
        &mut self,
        code: &Code,
        wave: &Wave,
        micro: &Micro,
        ready: &dyn Fn() -> &'a Wave,
    ) -> bool {
        let active = wave.active;
        let arrays = || (0..code.first_temp).map(Src::Row);
        let mut must_be_fixed: SmallVec<[Src; 8]> = SmallVec::new();
        let mut reads_other_lanes = false;
        let outputs: &[Row] = match micro {
            Micro::Compute(
                compute @ Compute {
                    across_quad: None, ..
                },
            ) => {
                self.compute(code, wave, compute, ready);
                return true;
            }
            Micro::Copy { from, to } => {
                for lane in lanes_of(active) {
                    self.set(code, *to, lane, self.get(*from, lane));
                }
                return true;
            }
            // The access that these belong to checks its address and binding.
            Micro::Encode { from, to, .. } | Micro::Decode { from, to, .. } => {
                for lane in lanes_of(active) {
                    let value = if has_lane(self.lanes(*from), lane) {
                        self.opaque(code, ready(), from, lane)
                    } else {
                        Value::Fixed
                    };
                    for &row in to {
                        self.set(code, row, lane, value);
                    }
                }
                return true;
            }
            Micro::Wave(exchange) if self.lanes(exchange.value.iter().copied()) & active != 0 => {
                return !self.has_guards() && self.broadcast(code, wave, exchange, ready());
            }
            Micro::Wave(exchange) => {
                reads_other_lanes = true;
                must_be_fixed.extend(exchange.selector.iter().copied());
                std::slice::from_ref(&exchange.to)
            }
            Micro::Compute(compute) => {
                reads_other_lanes = true;
                must_be_fixed.extend(compute.inputs.iter().copied());
                std::slice::from_ref(&compute.to)
            }
            Micro::Fetch {
                table, index, to, ..
            } => {
                must_be_fixed.push(index.base);
                match *table {
                    Table::Constants { bound, .. } => must_be_fixed.extend(index_source(bound)),
                    Table::Input { inner, .. } => must_be_fixed.push(inner.base),
                    Table::Indexable(_) => must_be_fixed.extend(arrays()),
                    Table::Immediate => {}
                }
                std::slice::from_ref(to)
            }
            Micro::Put { .. } if self.guarded & active != 0 => return false,
            Micro::Put { index, from, .. } => {
                must_be_fixed.extend([index.base, *from].into_iter().chain(arrays()));
                &[]
            }
            Micro::Read { site, to, .. } => {
                must_be_fixed.extend(site.address.into_iter().chain(binding_source(site)));
                std::slice::from_ref(to)
            }
            Micro::Texture(read) => {
                reads_other_lanes = read.across_quad;
                must_be_fixed.extend(read.sources.iter().flatten().copied());
                must_be_fixed.extend(index_source(read.bound));
                must_be_fixed.extend(read.sampler.map(|(_, index)| index.base));
                &read.to
            }
        };
        let read_lanes = if reads_other_lanes {
            wave.lanes
        } else {
            active
        };
        let inputs_are_fixed = self.lanes(must_be_fixed) & read_lanes == 0;
        for &row in outputs {
            self.fix(row, active);
        }
        inputs_are_fixed && !(reads_other_lanes && self.has_guards())
    }

    fn compute<'a>(
        &mut self,
        code: &Code,
        wave: &Wave,
        compute: &Compute,
        ready: &dyn Fn() -> &'a Wave,
    ) {
        let varying = self.lanes(compute.inputs.iter().copied()) & wave.active;
        self.fix(compute.to, wave.active & !varying);
        for lane in lanes_of(varying) {
            let mut result = self.opaque(code, ready(), &compute.inputs, lane);
            if result != Value::Unusable {
                let inputs = compute.inputs.iter();
                let bits: SmallVec<[u32; 4]> = inputs
                    .clone()
                    .map(|&input| ready().registers.get(code, input, lane).bits)
                    .collect();
                let values: SmallVec<[Value; 4]> =
                    inputs.map(|&input| self.get(input, lane)).collect();
                let shape = Shape::of(&code.program().code[wave.pc as usize], compute);
                result = Computation {
                    compute,
                    shape,
                    bits: &bits,
                    values: &values,
                }
                .result();
            }
            self.set(code, compute.to, lane, result);
        }
    }

    /// What any function of these inputs gives, where some vary.
    fn opaque(&self, code: &Code, wave: &Wave, inputs: &[Src], lane: u32) -> Value {
        let is_always_defined = |&input: &Src| {
            wave.registers.get(code, input, lane).is_defined()
                && self.get(input, lane) != Value::Unusable
        };
        if inputs.iter().all(is_always_defined) {
            Value::Varies
        } else {
            Value::Unusable
        }
    }

    /// Follows a copy of one lane's value to the others, as after one atomic for a whole wave.
    fn broadcast(&mut self, code: &Code, wave: &Wave, exchange: &WaveMicro, ready: &Wave) -> bool {
        let source = match (exchange.op, &exchange.value[..], &exchange.selector[..]) {
            _ if wave.inactive_pixels() != 0 => return false,
            (WaveOp::Exchange(Sources::First, Combine::Copy), &[value], []) => value,
            (WaveOp::Exchange(Sources::Indexed, Combine::Copy), &[value], [_]) => value,
            _ => return false,
        };
        let mut copies: SmallVec<[(u32, Value); 8]> = SmallVec::new();
        for lane in lanes_of(wave.active) {
            let from = match exchange.selector.first() {
                None => Some(wave.active.trailing_zeros()),
                Some(&selector) if !self.get(selector, lane).is_fixed() => None,
                Some(&selector) => ready.registers.get(code, selector, lane).value(),
            };
            match from.filter(|&from| has_lane(wave.active, from)) {
                Some(from) => copies.push((lane, self.get(source, from))),
                None => return false,
            }
        }
        for (lane, value) in copies {
            self.set(code, exchange.to, lane, value);
        }
        true
    }
}

/// The wave as it will be after some micro-operations.
fn run_on_copy<'a>(code: &Code, wave: &'a Wave, micros: &[Micro]) -> std::borrow::Cow<'a, Wave> {
    let mut copy = std::borrow::Cow::Borrowed(wave);
    if !micros.is_empty() {
        copy.to_mut()
            .run(code, micros, wave.active, &mut Vec::new());
    }
    copy
}
