//! What is known of each temporary's components at one point: that they hold a constant, or a copy of another.

use crate::few::Four;
use crate::ir::{Base, Instr, MOVE, Operand, Role};

#[derive(Clone, Copy, Default)]
struct Copied {
    base: Base,
    lane: u32,
    negate: bool,
    absolute: bool,
    /// The source's version when it was copied.
    version: u32,
}

#[derive(Clone, Copy, Default)]
struct Fact {
    constant: Option<u32>,
    copied: Option<Copied>,
    /// Counts writes, so that copies of an old value are known to be stale.
    version: u32,
}

pub struct Facts<'a> {
    slots: Vec<Fact>,
    /// Nothing is known of a temporary that is indexed at run time.
    indexed: &'a [Option<u32>],
    /// The slots written so far, in order.
    written: Vec<usize>,
}

impl<'a> Facts<'a> {
    pub fn new(indexed: &'a [Option<u32>]) -> Facts<'a> {
        Facts {
            slots: vec![Fact::default(); indexed.len() * 4],
            indexed,
            written: Vec::new(),
        }
    }

    pub fn mark(&self) -> usize {
        self.written.len()
    }

    pub fn forget(&mut self, slot: usize) {
        self.slots[slot] = Fact {
            version: self.slots[slot].version + 1,
            ..Fact::default()
        };
    }

    /// Where paths join: forgets all that was written since the mark.
    pub fn forget_since(&mut self, mark: usize) {
        for index in mark..self.written.len() {
            self.forget(self.written[index]);
        }
    }

    fn is_indexed(&self, operand: &Operand) -> bool {
        operand
            .temp()
            .is_some_and(|temp| self.indexed[temp].is_some())
    }

    fn version(&self, base: Base, lane: u32) -> u32 {
        if let Base::Temp(temp) = base {
            self.slots[(temp * 4 + lane) as usize].version
        } else {
            0
        }
    }

    pub fn record(&mut self, instr: &Instr) {
        let Some(dest) = &instr.dest else { return };
        let is_copy = instr.op == MOVE && !instr.controls.saturate;
        let source = instr
            .sources
            .first()
            .filter(|source| is_copy && !self.is_indexed(dest) && !self.is_indexed(source));
        let learn = |source: &Operand, lane: u32| match source.base {
            Base::Literal => Fact {
                constant: Some(lane),
                ..Fact::default()
            },
            base => {
                let Operand {
                    negate, absolute, ..
                } = *source;
                let known = source.temp().filter(|_| !source.is_modified());
                let copied = Some(Copied {
                    base,
                    lane,
                    negate,
                    absolute,
                    version: self.version(base, lane),
                });
                Fact {
                    constant: known.and_then(|temp| self.slots[temp * 4 + lane as usize].constant),
                    copied,
                    version: 0,
                }
            }
        };
        let mut learned = Four::default();
        source.into_iter().for_each(|source| {
            source
                .lanes()
                .iter()
                .for_each(|&lane| learned.push(learn(source, lane)))
        });
        for (position, slot) in dest.slots().enumerate() {
            let fact = &mut self.slots[slot];
            (fact.constant, fact.copied) = learned
                .get(position)
                .map_or((None, None), |new| (new.constant, new.copied));
            fact.version += 1;
            self.written.push(slot);
        }
    }

    /// The plainest operand with the same value: a literal, or else the oldest register that holds all its lanes.
    pub fn resolve(&self, operand: &Operand, takes_modifiers: bool) -> Operand {
        const LONGEST_CHAIN: usize = 8;
        let (mut constants, mut has_copies) = (Four::default(), false);
        for slot in operand.slots() {
            self.slots[slot]
                .constant
                .into_iter()
                .for_each(|bits| constants.push(bits));
            has_copies |= self.slots[slot].copied.is_some();
        }
        let Operand {
            base,
            negate,
            absolute,
            role,
            ..
        } = *operand;
        let rebuilt = |base, lanes: &[u32], negate, absolute| {
            let mut rebuilt = Operand::new(base, lanes, role);
            (rebuilt.negate, rebuilt.absolute) = (negate, absolute);
            rebuilt
        };
        if constants.len() == operand.lanes().len() {
            return rebuilt(Base::Literal, &constants, negate, absolute);
        }
        let mut best = *operand;
        if !has_copies {
            return best;
        }
        let mut lanes: Four<Copied> = operand
            .lanes()
            .iter()
            .map(|&lane| Copied {
                base,
                lane,
                negate,
                absolute,
                version: 0,
            })
            .collect();
        for _ in 0..LONGEST_CHAIN {
            if !lanes.iter_mut().fold(false, |moved, lane| {
                self.step_back(lane, takes_modifiers) | moved
            }) {
                break;
            }
            let Copied {
                base,
                negate,
                absolute,
                ..
            } = lanes[0];
            if lanes[1..]
                .iter()
                .all(|other| (other.base, other.negate, other.absolute) == (base, negate, absolute))
            {
                let components: Four<u32> = lanes.iter().map(|copied| copied.lane).collect();
                let candidate = rebuilt(base, &components, negate, absolute);
                if role != Role::Doubles || candidate.is_paired() {
                    best = candidate;
                }
            }
        }
        best
    }

    /// Replaces a lane by what it is a copy of, and says whether it could.
    fn step_back(&self, lane: &mut Copied, takes_modifiers: bool) -> bool {
        let Base::Temp(temp) = lane.base else {
            return false;
        };
        let Some(source) = self.slots[(temp * 4 + lane.lane) as usize].copied else {
            return false;
        };
        let is_usable = source.version == self.version(source.base, source.lane)
            && (takes_modifiers || !source.negate && !source.absolute);
        if is_usable {
            let negate = lane.negate != (source.negate && !lane.absolute);
            *lane = Copied {
                negate,
                absolute: lane.absolute || source.absolute,
                ..source
            };
        }
        is_usable
    }
}
