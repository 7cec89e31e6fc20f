//! Runs micro-operations: everything that a wave does without touching shared memory.
//!
//! Undefined values spread per component, except where the result cannot depend on them. Outside `cb#` and `icb`
//! reads give 0 (spec 7.5); outside an `x#` they are undefined, and a write there spoils the thread's every `x#` (7.3).

use smallvec::SmallVec;

use super::{Problem, Signal, Wave};
use crate::machine::bounds::Extent;
use crate::machine::code::{
    Array, Bound, Code, Compute, Memory, Micro, Offset, Row, Site, Src, Table,
};
use crate::machine::event::{AccessKind, Fault};
use crate::machine::request::Target;
use lanewise_program::alu::MAX_INPUTS;
use lanewise_program::lanes::{LaneMask, MAX_LANES, lanes_of};
use lanewise_program::word::{Cause, Origin, Word};

impl Wave {
    #[inline]
    pub(crate) fn run(
        &mut self,
        code: &Code,
        micros: &[Micro],
        lanes: LaneMask,
        signals: &mut Vec<Signal>,
    ) {
        for micro in micros {
            match micro {
                Micro::Compute(compute) => self.compute(code, compute, lanes),
                Micro::Wave(micro) => self.exchange(code, micro),
                Micro::Copy { from, to } if self.registers.undefined(*from) & lanes == 0 => {
                    let mut values = [0; MAX_LANES];
                    let bits = self.registers.bits(code, *from);
                    values[..bits.len()].copy_from_slice(bits);
                    self.registers.set_lanes(*to, lanes, &values);
                }
                _ => {
                    for lane in lanes_of(lanes) {
                        if let Some(problem) = self.run_lane(code, micro, lane) {
                            self.report(lane, problem, signals);
                        }
                    }
                }
            }
        }
    }

    #[inline]
    fn compute(&mut self, code: &Code, compute: &Compute, lanes: LaneMask) {
        let mut values = [0; MAX_LANES];
        let mut inputs = [&[][..]; MAX_INPUTS];
        let mut undefined_lanes = 0;
        for (input, &source) in inputs.iter_mut().zip(&compute.inputs) {
            *input = self.registers.bits(code, source);
            undefined_lanes |= self.registers.undefined(source);
        }
        (compute.kernel)(
            &mut values[..code.layout.wave as usize],
            &inputs[..compute.inputs.len()],
        );
        if undefined_lanes & lanes == 0 && compute.across_quad.is_none() {
            return self.registers.set_lanes(compute.to, lanes, &values);
        }
        let mut causes = [Cause::NONE; MAX_LANES];
        for lane in lanes_of(lanes) {
            let used = compute.across_quad.map_or(1 << lane, |used| {
                u64::from(used(lane as u8 & 3)) << (lane & !3)
            });
            causes[lane as usize] = lanes_of(used).fold(Cause::NONE, |cause, lane| {
                cause.or(self.spread(code, compute, lane))
            });
        }
        for lane in lanes_of(lanes) {
            self.registers.set(
                compute.to,
                lane,
                Word {
                    bits: values[lane as usize],
                    cause: causes[lane as usize],
                },
            );
        }
    }

    fn spread(&self, code: &Code, compute: &Compute, lane: u32) -> Cause {
        let inputs: SmallVec<[Word; MAX_INPUTS]> = compute
            .inputs
            .iter()
            .map(|&s| self.registers.get(code, s, lane))
            .collect();
        let needed = compute.needs.map_or(u32::MAX, |needs| needs(&inputs));
        let matters =
            |&(index, word): &(usize, &Word)| needed >> index & 1 == 1 || word.cause.is_in_flight();
        let cause = inputs
            .iter()
            .enumerate()
            .filter(matters)
            .fold(Cause::NONE, |cause, (_, word)| cause.or(word.cause));
        cause.first_used_at(code.op(self.pc).line)
    }

    fn run_lane(&mut self, code: &Code, micro: &Micro, lane: u32) -> Option<Problem> {
        let line = code.op(self.pc).line;
        let (to, word, problem) = match *micro {
            Micro::Compute(_) | Micro::Wave(_) => return None,
            Micro::Copy { from, to } => (to, self.registers.get(code, from, lane), None),
            Micro::Fetch {
                table,
                index,
                component,
                to,
            } => {
                let (word, fault) = self.fetch(code, table, index, component, lane);
                (
                    to,
                    word,
                    fault.map(|fault| Problem::Index {
                        fault,
                        spoils: false,
                    }),
                )
            }
            Micro::Put {
                array,
                index,
                component,
                from,
            } => return self.put(code, array, index, component, from, lane),
            Micro::Read { site, word, to } => {
                let (extent, address) = self.locate(code, &site, lane);
                let (target, fault) =
                    extent.target(AccessKind::Load, address, word, site.last_word(), line);
                let word = match (target, extent) {
                    (Target::Word(place), Extent::View(_, binding)) => {
                        binding.words[place.word as usize]
                    }
                    (Target::Miss(word), _) => word,
                    _ => Word::ZERO,
                };
                (
                    to,
                    word,
                    fault.map(|fault| {
                        Problem::address(fault, AccessKind::Load, extent, address, false)
                    }),
                )
            }
            Micro::Texture(ref read) => return self.read_texture(code, read, lane),
            Micro::Encode { site, from, to } | Micro::Decode { site, from, to } => {
                let converted = self.convert(
                    code,
                    &site,
                    from,
                    lane,
                    matches!(micro, Micro::Encode { .. }),
                );
                self.set_four(to, lane, converted);
                return None;
            }
        };
        self.registers.set(to, lane, word);
        problem
    }

    pub(super) fn set_four(&mut self, rows: [Row; 4], lane: u32, words: [Word; 4]) {
        for (row, word) in rows.into_iter().zip(words) {
            self.registers.set(row, lane, word);
        }
    }

    pub(super) fn index(&self, code: &Code, offset: Offset, lane: u32) -> Word {
        let base = self.registers.get(code, offset.base, lane);
        Word {
            bits: base.bits.wrapping_add(offset.plus),
            ..base
        }
    }

    /// A lane's binding, and why the choice of it is undefined, if it is.
    #[inline]
    pub(super) fn binding(&self, code: &Code, bound: Bound, lane: u32) -> (Option<u16>, Cause) {
        match bound {
            Bound::Fixed(binding) => (binding, Cause::NONE),
            Bound::Indexed {
                first,
                count,
                index,
            } => {
                let index = self.index(code, index, lane);
                let stand_in = || {
                    code.binding_at(first, count, first.register)
                        .filter(|_| !index.is_defined())
                };
                (
                    code.binding_at(first, count, index.bits).or_else(stand_in),
                    index.cause,
                )
            }
        }
    }

    /// The memory that a lane's access goes to, and its address there.
    #[inline]
    pub(crate) fn locate<'a>(
        &self,
        code: &'a Code,
        site: &Site,
        lane: u32,
    ) -> (Extent<'a>, [Word; 3]) {
        let mut address = site
            .address
            .map(|part| self.registers.get(code, part, lane));
        let (binding, undefined_cause) = match site.memory {
            Memory::View(bound) | Memory::Counter(bound) => self.binding(code, bound, lane),
            Memory::Shared(_) => (None, Cause::NONE),
        };
        if undefined_cause.is_some() {
            address[0].cause = address[0].cause.or(undefined_cause);
        }
        (code.extent(site.memory, binding), address)
    }

    fn fetch(
        &self,
        code: &Code,
        table: Table,
        index: Offset,
        component: u8,
        lane: u32,
    ) -> (Word, Option<Fault>) {
        let line = code.op(self.pc).line;
        let Word {
            bits: element,
            cause: mut undefined_cause,
        } = self.index(code, index, lane);
        let outside = Cause::new(Origin::OutOfBounds, line);
        let or_zero = |word: Option<Word>| {
            (
                word.unwrap_or(Word::ZERO),
                word.is_none().then_some(Fault::OutOfBounds),
            )
        };
        let found = match table {
            Table::Indexable(array) => match array.row(element, component) {
                Some(row) => (self.registers.get(code, Src::Row(row), lane), None),
                None => (Word::undefined(outside), Some(Fault::OutOfBounds)),
            },
            Table::Immediate => {
                let row = code.program().immediate_constants.get(element as usize);
                or_zero(row.map(|row| Word::new(row[usize::from(component)])))
            }
            Table::Constants {
                bound,
                declared_rows,
            } => {
                let (binding, cause) = self.binding(code, bound, lane);
                undefined_cause = undefined_cause.or(cause);
                let row = binding.map(|binding| {
                    code.setup().bindings[usize::from(binding)]
                        .words
                        .chunks(4)
                        .nth(element as usize)
                });
                match row.map(|row| {
                    row.map(|row| {
                        row.get(usize::from(component))
                            .copied()
                            .unwrap_or(Word::ZERO)
                    })
                }) {
                    None => (Word::ZERO, Some(Fault::Unbound)),
                    Some(Some(word)) if element >= declared_rows => (
                        Word {
                            cause: outside,
                            ..word
                        },
                        Some(Fault::OutOfBounds),
                    ),
                    Some(word) => or_zero(word),
                }
            }
            Table::Input {
                file,
                thread,
                inner,
            } => {
                let thread = self.registers.get(code, Src::Row(thread), lane);
                let inner = self.index(code, inner, lane);
                undefined_cause = undefined_cause.or(inner.cause);
                (
                    Word::new(code.launch.input(
                        thread.bits,
                        file,
                        [element, inner.bits],
                        component,
                    )),
                    None,
                )
            }
        };
        if undefined_cause.is_some() {
            (
                Word::undefined(undefined_cause.through_address(line)),
                Some(Fault::UndefinedAddress),
            )
        } else {
            found
        }
    }

    fn put(
        &mut self,
        code: &Code,
        array: Array,
        index: Offset,
        component: u8,
        from: Src,
        lane: u32,
    ) -> Option<Problem> {
        let index = self.index(code, index, lane);
        let line = code.op(self.pc).line;
        let (fault, cause) = match array.row(index.bits, component) {
            _ if !index.is_defined() => {
                (Fault::UndefinedAddress, index.cause.through_address(line))
            }
            Some(row) => {
                self.registers
                    .set(row, lane, self.registers.get(code, from, lane));
                return None;
            }
            None => (Fault::OutOfBounds, Cause::new(Origin::Spoiled, line)),
        };
        for row in 0..code.first_temp {
            self.registers.mark(row, lane, cause);
        }
        Some(Problem::Index {
            fault,
            spoils: true,
        })
    }
}
