//! What is known of each temporary's components at one point: that they hold a constant, or a copy of another.

use smallvec::SmallVec;

use crate::ir::{Base, Instr, MOVE, Operand, Role};

#[derive(Clone, Copy, Default)]
struct Copied {
    base: Base,
    component: u32,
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

    fn version(&self, base: Base, component: u32) -> u32 {
        if let Base::Temp(temp) = base {
            self.slots[(temp * 4 + component) as usize].version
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
        let learn = |source: &Operand, component: u32| match source.base {
            Base::Literal => Fact {
                constant: Some(component),
                ..Fact::default()
            },
            base => {
                let Operand {
                    negate, absolute, ..
                } = *source;
                let known = source.temp().filter(|_| !source.is_modified());
                let copied = Some(Copied {
                    base,
                    component,
                    negate,
                    absolute,
                    version: self.version(base, component),
                });
                Fact {
                    constant: known
                        .and_then(|temp| self.slots[temp * 4 + component as usize].constant),
                    copied,
                    version: 0,
                }
            }
        };
        let mut learned = SmallVec::<[_; 4]>::new();
        if let Some(source) = source {
            for &component in source.components().iter() {
                learned.push(learn(source, component));
            }
        }
        for (position, slot) in dest.slots().enumerate() {
            let fact = &mut self.slots[slot];
            (fact.constant, fact.copied) = learned
                .get(position)
                .map_or((None, None), |new| (new.constant, new.copied));
            fact.version += 1;
            self.written.push(slot);
        }
    }

    /// The plainest operand with the same value: a literal, or else the oldest register that holds all its components.
    pub fn resolve(&self, operand: &Operand, takes_modifiers: bool) -> Operand {
        const LONGEST_CHAIN: usize = 8;
        let mut constants = SmallVec::<[_; 4]>::new();
        let mut has_copies = false;
        for slot in operand.slots() {
            if let Some(bits) = self.slots[slot].constant {
                constants.push(bits);
            }
            has_copies |= self.slots[slot].copied.is_some();
        }
        let Operand {
            base,
            negate,
            absolute,
            role,
            ..
        } = *operand;
        let rebuilt = |base, components: &[u32], negate, absolute| {
            let mut rebuilt = Operand::new(base, components, role);
            rebuilt.negate = negate;
            rebuilt.absolute = absolute;
            rebuilt
        };
        if constants.len() == operand.components().len() {
            return rebuilt(Base::Literal, &constants, negate, absolute);
        }
        let mut best = *operand;
        if !has_copies {
            return best;
        }
        let mut components: SmallVec<[Copied; 4]> = operand
            .components()
            .iter()
            .map(|&component| Copied {
                base,
                component,
                negate,
                absolute,
                version: 0,
            })
            .collect();
        for _ in 0..LONGEST_CHAIN {
            if !components.iter_mut().fold(false, |moved, component| {
                self.step_back(component, takes_modifiers) | moved
            }) {
                break;
            }
            let Copied {
                base,
                negate,
                absolute,
                ..
            } = components[0];
            if components[1..]
                .iter()
                .all(|other| (other.base, other.negate, other.absolute) == (base, negate, absolute))
            {
                let picked: SmallVec<[u32; 4]> =
                    components.iter().map(|copied| copied.component).collect();
                let candidate = rebuilt(base, &picked, negate, absolute);
                if role != Role::Doubles || candidate.is_paired() {
                    best = candidate;
                }
            }
        }
        best
    }

    /// Replaces a component by what it is a copy of, and says whether it could.
    fn step_back(&self, component: &mut Copied, takes_modifiers: bool) -> bool {
        let Base::Temp(temp) = component.base else {
            return false;
        };
        let Some(source) = self.slots[(temp * 4 + component.component) as usize].copied else {
            return false;
        };
        let is_usable = source.version == self.version(source.base, source.component)
            && (takes_modifiers || !source.negate && !source.absolute);
        if is_usable {
            let negate = component.negate != (source.negate && !component.absolute);
            *component = Copied {
                negate,
                absolute: component.absolute || source.absolute,
                ..source
            };
        }
        is_usable
    }
}
