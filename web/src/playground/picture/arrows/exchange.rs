//! A wave intrinsic, as values that flow between lanes: a sum gathers, a prefix cascades, a broadcast fans out.

use lanewise::isa::{Combine, Sources, WaveOp};
use lanewise::machine::{Action, lanes_of};
use lanewise::program::{File, Home, Instruction};
use lanewise::session::Session;
use lanewise::word::Word;

use super::wire::{Flow, Label, Slot, Target, Weight, Wire};
use crate::playground::picture::plan::Scale;
use crate::playground::picture::values::{reading_of, result_of, view_of, writes};
use crate::ui::reading::Reading;

/// The wires of the last step, if it passed values between lanes.
pub fn wires(session: &Session, reading: Option<Reading>, scale: Scale) -> Vec<Wire> {
    Exchange::last(session, reading).map_or_else(Vec::new, |exchange| exchange.wires(scale))
}

struct Exchange<'a> {
    session: &'a Session,
    instruction: &'a Instruction,
    sources: Sources,
    combine: Combine,
    first_thread: u32,
    /// The lanes that took part, ascending.
    lanes: Vec<u32>,
    reading: Option<Reading>,
}

impl<'a> Exchange<'a> {
    fn last(session: &'a Session, reading: Option<Reading>) -> Option<Exchange<'a>> {
        let machine = session.run().machine();
        let event = session.event()?;
        let is_local_here = event.pass == machine.pass() && event.action == Action::Local;
        let instruction = machine
            .program()
            .code
            .get(event.pc)
            .filter(|_| is_local_here)?;
        let WaveOp::Exchange(sources, combine) = instruction.operation().wave()? else {
            return None;
        };
        let (view, _) = view_of(machine, event.thread)?;
        let takes_part = |&lane: &u32| sources.is_quad() || !view.is_helper(lane);
        Some(Exchange {
            session,
            instruction,
            sources,
            combine,
            first_thread: event.thread,
            lanes: lanes_of(event.lanes).filter(takes_part).collect(),
            reading,
        })
    }

    fn wires(&self, scale: Scale) -> Vec<Wire> {
        let lanes = &self.lanes[..];
        let copy = |from: u32, to: u32| self.copy(from, to, scale == Scale::Cards);
        let copies = |source_of: &dyn Fn(u32) -> Option<u32>| -> Vec<Wire> {
            let pairs = lanes
                .iter()
                .filter_map(|&lane| Some((source_of(lane)?, lane)));
            let real = pairs.filter(|(from, to)| from != to && lanes.contains(from));
            real.map(|(from, to)| copy(from, to)).collect()
        };
        match self.sources {
            Sources::Active | Sources::LowerInMask => self.gather(lanes),
            Sources::Quad => lanes
                .chunk_by(|a, b| a / 4 == b / 4)
                .flat_map(|quad| self.gather(quad))
                .collect(),
            Sources::Lower => lanes
                .windows(2)
                .map(|pair| copy(pair[0], pair[1]))
                .collect(),
            Sources::First => copies(&|_| lanes.first().copied()),
            Sources::QuadAcross(bits) => copies(&|lane| Some(lane ^ u32::from(bits))),
            Sources::Indexed => copies(&|lane| self.selector(lane)),
            Sources::QuadIndexed => copies(&|lane| Some(lane & !3 | self.selector(lane)? & 3)),
        }
    }

    fn wire(&self, lane: u32, target: Target) -> Wire {
        Wire {
            thread: self.first_thread + lane,
            target,
            flow: Flow::ToTarget,
            weight: Weight::Sheaf,
            tone: "tone-local",
            step: self.session.steps(),
            labels: Vec::new(),
        }
    }

    fn copy(&self, from: u32, to: u32, is_labelled: bool) -> Wire {
        let mut wire = self.wire(from, Target::Lane(self.first_thread + to));
        wire.labels
            .extend(self.result(to).filter(|_| is_labelled).map(|value| Label {
                slot: Slot::Outward,
                name: "".into(),
                value,
            }));
        wire
    }

    fn gather(&self, lanes: &[u32]) -> Vec<Wire> {
        let (Some(&first), Some(&last)) = (lanes.first(), lanes.last()) else {
            return Vec::new();
        };
        let hub = Target::Hub([first, last].map(|lane| self.first_thread + lane));
        let mut wires: Vec<Wire> = lanes.iter().map(|&lane| self.wire(lane, hub)).collect();
        let is_same_for_all =
            self.combine != Combine::Match && self.sources != Sources::LowerInMask;
        wires[0].labels.push(Label {
            slot: Slot::Result,
            name: name(self.combine).into(),
            value: self
                .result(first)
                .filter(|_| is_same_for_all)
                .unwrap_or_default(),
        });
        wires
    }

    fn register(&self, lane: u32, home: Home) -> Option<Word> {
        let (view, _) = view_of(self.session.run().machine(), self.first_thread)?;
        Some(view.register(lane, home))
    }

    /// What a lane got. `None` for a result of several words, of which one would mislead.
    fn result(&self, lane: u32) -> Option<String> {
        let word = self.register(lane, result_of(self.instruction)?)?;
        let words = self
            .instruction
            .arguments()
            .first()?
            .selection
            .mask()
            .count_ones();
        match self.combine {
            Combine::Ballot if self.lanes.last().is_some_and(|&last| last < 32) => {
                let width = *self.lanes.last()? as usize + 1;
                Some(format!("{:0width$b}", word.value()?))
            }
            Combine::Any | Combine::All | Combine::AllEqual(_) if words == 1 => {
                Some((word.value()? != 0).to_string())
            }
            Combine::Ballot => None,
            _ => (words == 1).then(|| reading_of(word, None, self.reading).short(word)),
        }
    }

    /// The lane that the last operand names, unless the result has replaced it.
    fn selector(&self, lane: u32) -> Option<u32> {
        let operand = self.instruction.arguments().last()?;
        let component = operand.selection.swizzle()[0];
        let register = operand.register.number();
        let home = match operand.register.file {
            File::Temp => Home::Temp {
                register,
                component,
            },
            File::Scalar(bits) => Home::Constant(bits),
            File::Vector(words) => Home::Constant(words[usize::from(component)]),
            _ => return None,
        };
        self.register(lane, home)
            .filter(|_| !writes(self.instruction, home))?
            .value()
    }
}

fn name(combine: Combine) -> &'static str {
    match combine {
        Combine::Copy => "value",
        Combine::Any => "any",
        Combine::All => "all",
        Combine::Count => "count",
        Combine::Ballot => "ballot",
        Combine::Match => "match",
        Combine::AllEqual(_) => "all equal",
        Combine::Sum(_) => "sum",
        Combine::Product(_) => "product",
        Combine::Min(_) => "min",
        Combine::Max(_) => "max",
        Combine::And => "and",
        Combine::Or => "or",
        Combine::Xor => "xor",
    }
}
