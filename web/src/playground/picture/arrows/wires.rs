//! Which lanes are joined to which cells at this moment.

use lanewise::finding::Address;
use lanewise::isa::AtomicOp;
use lanewise::machine::{Access, AccessKind};
use lanewise::session::{Entry, Session};
use lanewise::word::Word;

use super::exchange;
use super::wire::{Flow, Label, Slot, Target, Weight, Wire};
use crate::playground::picture::access::{has_failed_compare, kind_look};
use crate::playground::picture::plan::{Plan, Scale};
use crate::playground::state::waves::Wave;
use crate::playground::state::{Hover, State};
use crate::ui::reading::Reading;

/// How many entries of the log are searched for each card's last access.
const RECENT_ENTRIES: usize = 64;

/// Those that must be seen come last, so that they are drawn on top.
pub fn of(state: &State, session: &Session, plan: Plan) -> Vec<Wire> {
    let layout = session.run().machine().layout();
    if layout.threads == 0 {
        return Vec::new();
    }
    let moment = Moment { state, session };
    let race = moment.race();
    if !race.is_empty() {
        return race;
    }
    let watched = Wave::of(layout, state.watched_thread());
    let mut acting = moment.instruction();
    acting.extend(exchange::wires(session, plan));
    let mut wires = Vec::new();
    if acting
        .iter()
        .any(|wire| !matches!(wire.target, Target::Cell(_)))
    {
        return acting;
    }
    if plan.scale == Scale::Cards {
        let idle =
            (0..layout.threads).filter(|&thread| acting.iter().all(|wire| wire.thread != thread));
        wires.extend(
            idle.filter_map(|thread| moment.upcoming(thread).or_else(|| moment.past(thread))),
        );
    } else {
        acting.retain(|wire| watched.threads().contains(&wire.thread));
        // Two sheaves at once could not be told apart.
        let is_at_same_instruction =
            session.event().map(|event| event.pc) == watched.pc(session.run().machine());
        if acting.is_empty() || is_at_same_instruction {
            wires.extend(
                watched
                    .threads()
                    .filter_map(|thread| moment.upcoming(thread)),
            );
        }
        if let Some(Hover::Thread(thread)) = state.selection.hover {
            let is_elsewhere = thread < layout.threads && !watched.threads().contains(&thread);
            wires.extend(is_elsewhere.then(|| moment.upcoming(thread)).flatten());
        }
    }
    wires.extend(acting);
    wires
}

struct Moment<'a> {
    state: &'a State,
    session: &'a Session,
}

impl Moment<'_> {
    /// The accesses of the instruction that the last step was part of, that step's last.
    fn instruction(&self) -> Vec<Wire> {
        let now = self.session.steps();
        let accesses = self.session.instruction_accesses();
        if accesses.first().is_none_or(|last| last.step != now) {
            return Vec::new();
        }
        let weight = |entry: &Entry| {
            if entry.step == now {
                Weight::Current
            } else {
                Weight::Sheaf
            }
        };
        accesses
            .iter()
            .rev()
            .filter_map(|entry| self.made(entry, weight(entry)))
            .collect()
    }

    /// The two accesses of the chosen finding, or the one of a finding that has one.
    fn race(&self) -> Vec<Wire> {
        let focus = &self.state.selection.focus;
        let Some(address) = focus.address else {
            return Vec::new();
        };
        let of_thread = |&thread: &u32| {
            let is_side = |entry: &Entry| {
                entry.event.thread == thread && focus.lines.contains(&entry.event.line)
            };
            let entry = self.session.recent_accesses(address).find(is_side);
            let made = entry.and_then(|entry| self.made(&entry, Weight::Race));
            let wire = made.unwrap_or_else(|| Wire {
                flow: Flow::Unknown,
                ..plain(thread, address, AccessKind::Store, Weight::Race)
            });
            Wire {
                tone: "tone-error",
                ..wire
            }
        };
        if focus.threads.len() > 2 {
            return Vec::new();
        }
        focus.threads.iter().map(of_thread).collect()
    }

    fn upcoming(&self, thread: u32) -> Option<Wire> {
        let next = *self.session.run().machine().alternatives(thread).first()?;
        Some(plain(thread, next.address?, next.kind, Weight::Upcoming))
    }

    fn past(&self, thread: u32) -> Option<Wire> {
        let pass = self.session.run().machine().pass();
        let mut recent = self
            .session
            .entries_before(self.session.steps())
            .take(RECENT_ENTRIES);
        let own = recent.find(|entry| {
            entry.event.thread == thread && entry.event.pass == pass && entry.access().is_some()
        })?;
        self.made(&own, Weight::Past)
    }

    fn made(&self, entry: &Entry, weight: Weight) -> Option<Wire> {
        let access = entry.access()?;
        let mut wire = plain(entry.event.thread, access.address?, access.kind, weight);
        wire.step = entry.step;
        if has_failed_compare(self.session, entry.step, access) {
            wire.flow = Flow::Bounce;
        }
        if matches!(weight, Weight::Current | Weight::Race) {
            wire.labels = self.labels(entry, access, weight);
        }
        if weight == Weight::Current
            && wire.flow == Flow::ToTarget
            && access.kind != AccessKind::Store
        {
            let program = &self.session.scenario().passes[entry.event.pass].program;
            let instruction = program.code.get(entry.event.pc)?;
            let returns = instruction.operation().mnemonic().starts_with("imm_");
            wire.flow = Flow::RoundTrip { returns };
        }
        Some(wire)
    }

    fn labels(&self, entry: &Entry, access: &Access, weight: Weight) -> Vec<Label> {
        let declared = access
            .address
            .and_then(|address| self.session.declared_type(entry.event.pass, address));
        let reading = match (self.state.selection.reading, access.kind) {
            (Some(Reading::Bits), _) => Reading::Hex,
            (Some(chosen), _) => chosen,
            (None, AccessKind::Atomic(AtomicOp::Imax | AtomicOp::Imin)) => Reading::Signed,
            (None, _) => declared.map_or(Reading::Unsigned, Reading::of),
        };
        let high = self.session.high_word(entry.step);
        let label = |slot, name: &'static str, part: fn(&Access) -> Word| Label {
            slot,
            name: name.into(),
            value: match &high {
                Some(high) => reading.pair(part(access), part(high)),
                None => reading.short(part(access)),
            },
        };
        if weight == Weight::Race {
            let mut side = match access.kind {
                AccessKind::Load => label(Slot::Homeward, "loads", |it| it.result),
                AccessKind::Store => label(Slot::Outward, "stores", |it| it.new),
                AccessKind::Atomic(_) => label(Slot::Outward, "atomic", |it| it.new),
            };
            side.name = format!("T{} {}", entry.event.thread, side.name).into();
            return vec![side];
        }
        let operation = match access.kind {
            AccessKind::Load if access.stale => {
                return vec![label(Slot::Homeward, "stale", |it| it.result)];
            }
            AccessKind::Load => return vec![label(Slot::Homeward, "", |it| it.result)],
            AccessKind::Store => return vec![label(Slot::Outward, "", |it| it.new)],
            AccessKind::Atomic(operation) => operation,
        };
        if has_failed_compare(self.session, entry.step, access) {
            return vec![
                label(Slot::Outward, "expects", |it| it.compare),
                label(Slot::Homeward, "finds", |it| it.old),
            ];
        }
        let is_small_negative =
            high.is_none() && (-0xffff..0).contains(&access.operand.bits.cast_signed());
        let given = |name| label(Slot::Outward, name, |it| it.operand);
        let operand = match operation {
            AtomicOp::Alloc => label(Slot::Outward, "add", |_| Word::new(1)),
            AtomicOp::Consume => label(Slot::Outward, "subtract", |_| Word::new(1)),
            AtomicOp::Iadd if is_small_negative => label(Slot::Outward, "subtract", |it| {
                Word::new(it.operand.bits.wrapping_neg())
            }),
            AtomicOp::Iadd => given("add"),
            AtomicOp::And => given("and"),
            AtomicOp::Or => given("or"),
            AtomicOp::Xor => given("xor"),
            AtomicOp::Imax | AtomicOp::Umax => given("max"),
            AtomicOp::Imin | AtomicOp::Umin => given("min"),
            AtomicOp::Exch | AtomicOp::CmpExch => given("swap in"),
        };
        vec![
            label(Slot::Homeward, "old", |it| it.old),
            operand,
            label(Slot::Result, "new", |it| it.new),
        ]
    }
}

fn plain(thread: u32, address: Address, kind: AccessKind, weight: Weight) -> Wire {
    Wire {
        thread,
        target: Target::Cell(address),
        flow: if kind == AccessKind::Load {
            Flow::ToLane
        } else {
            Flow::ToTarget
        },
        weight,
        tone: kind_look(kind).1,
        step: 0,
        labels: Vec::new(),
    }
}
