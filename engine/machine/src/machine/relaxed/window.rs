//! Which accesses are in flight, and which of them may land now (spec 7.14.1, 22.17.7).
//!
//! A wave stands at its oldest access. Its window is what it would go on to do without waiting for any result: a copy
//! runs ahead with each result marked as in flight, until a branch needs one. An access in the window may land ahead
//! of earlier ones, unless it depends on one, shares its word with one of its own thread, or a fence that covers both
//! lies between. No value can come out of thin air, as nothing lands before its inputs have.
//!
//! As other groups see it, only `_uglobal` is a fence. An access that passes a lesser one is hidden from its own group:
//! no other thread of the group may have that word in flight, or touch it until the wave has caught up.

use super::{STALE_DEPTH, Views};
use crate::machine::code::Code;
use crate::machine::event::AccessKind;
use crate::machine::request::{Area, Place, Request, Returned, Target};
use crate::machine::wave::{Early, Signal, State, Wave};
use crate::race::MemoryClass;
use lanewise_program::lanes::{LaneMask, MAX_LANES, PerLane, lanes_of};
use lanewise_program::program::Sync;
use lanewise_program::word::{Cause, Origin, Word};

/// How many accesses a thread has in flight at most.
pub const IN_FLIGHT: u32 = 8;
/// How many other instructions a window reaches over.
const LOOKAHEAD: u32 = 512;

/// An access in flight.
#[derive(Clone, Copy)]
pub(crate) struct Flight {
    pub lane: u32,
    pub word: u32,
    pub request: Request,
    /// The memory that it goes to, even while its address is unknown.
    area: Option<Area>,
    /// How many memory instructions come first.
    ahead: u32,
    /// How many of the window's syncs come first.
    syncs: usize,
}

impl Flight {
    fn new(wave: &Wave, code: &Code, lane: u32, word: u32) -> Flight {
        Flight {
            lane,
            word,
            request: wave.request(code, lane, word),
            area: wave.area(code, lane),
            ahead: 0,
            syncs: 0,
        }
    }

    /// Whether it belongs to the instruction at which its wave stands.
    pub fn is_current(&self, wave: &Wave) -> bool {
        self.ahead == 0 && wave.state == State::Access
    }

    /// Whether it is its thread's next access in order.
    pub fn is_next(&self, wave: &Wave) -> bool {
        self.is_current(wave) && self.word == wave.next_word(self.lane)
    }

    /// Gives the wave the result: now, or to find when it gets there.
    pub fn deliver(
        &self,
        wave: &mut Wave,
        code: &Code,
        result: Returned,
        hidden: bool,
        signals: &mut Vec<Signal>,
    ) {
        let Flight {
            lane,
            word,
            request,
            ahead,
            ..
        } = *self;
        if self.is_current(wave) {
            return wave.complete(code, lane, word, &request, result, signals);
        }
        let result = result.first_used_at(code.op(request.pc).line);
        let place = wave
            .early
            .partition_point(|early| (early.ahead, early.lane, early.word) <= (ahead, lane, word));
        wave.early.insert(
            place,
            Early {
                ahead,
                lane,
                word,
                request,
                result,
                passed_sync: self.syncs > 0,
                hidden,
            },
        );
    }

    /// Whether all that it needs is known, and its address is good.
    pub fn is_ready(&self) -> bool {
        let request = &self.request;
        request.fault.is_none() && request.place().is_some() && !request.awaits_operands()
    }

    /// Whether it may turn out to reach a word that the other does.
    fn may_overlap(&self, other: &Request) -> bool {
        let area = other.place().map(|place| place.area);
        match self.request.target {
            Target::Word(_) => self.request.overlaps(other),
            Target::Spoil(None, _) => area.is_some_and(Area::is_shared),
            _ => self.area == area,
        }
    }
}

#[derive(Clone, Copy)]
struct Crossing {
    pc: u32,
    sync: Sync,
    lanes: LaneMask,
}

#[derive(Clone, Default)]
pub(crate) struct Window {
    /// In program order.
    pub flights: Vec<Flight>,
    syncs: Vec<Crossing>,
}

impl Window {
    /// Only the accesses of the instruction at which the wave stands: all there is without relaxed memory.
    pub fn current(wave: &Wave, code: &Code) -> Window {
        let words = lanes_of(wave.pending())
            .flat_map(|lane| lanes_of(wave.words_left(lane).into()).map(move |word| (lane, word)));
        Window {
            flights: words
                .map(|(lane, word)| Flight::new(wave, code, lane, word))
                .collect(),
            syncs: Vec::new(),
        }
    }

    pub fn of(wave: &Wave, code: &Code) -> Window {
        let mut window = Window::default();
        let mut scout = wave.clone();
        let mut signals = Vec::new();
        let mut taken = [0; MAX_LANES];
        let mut ahead = 0;
        for early in wave.early.iter() {
            taken[early.lane as usize] += 1;
        }
        for _ in 0..LOOKAHEAD {
            let pc = scout.pc;
            match (scout.state, scout.whole_at_barrier(code)) {
                (State::Local, _) => {
                    ahead += u32::from(scout.next_step_ends_accesses(code));
                    scout.step(code, &mut signals);
                }
                (State::Access, _) if ahead < IN_FLIGHT => {
                    if !window.take_accesses(&mut scout, code, ahead, &mut taken) {
                        break;
                    }
                    scout.finish_accesses(code, &mut signals);
                    ahead += 1;
                }
                (_, Some((pc, sync))) => {
                    window.syncs.push(Crossing {
                        pc,
                        sync,
                        lanes: scout.lanes,
                    });
                    scout.pass_barrier(code, &mut signals);
                }
                _ => break,
            }
            for signal in signals.drain(..) {
                match signal {
                    Signal::Fence { sync, lanes } => {
                        window.syncs.push(Crossing { pc, sync, lanes })
                    }
                    Signal::Stalled => return window,
                    _ => {}
                }
            }
        }
        window
    }

    /// Puts one instruction's accesses in flight, and says whether all had room.
    fn take_accesses(
        &mut self,
        scout: &mut Wave,
        code: &Code,
        ahead: u32,
        taken: &mut PerLane<u32>,
    ) -> bool {
        let memory = code.memory_op(scout.pc);
        for lane in lanes_of(scout.pending()) {
            for word in lanes_of(scout.words_left(lane).into()) {
                if taken[lane as usize] >= IN_FLIGHT && ahead > 0 {
                    return false;
                }
                taken[lane as usize] += 1;
                self.flights.push(Flight {
                    ahead,
                    syncs: self.syncs.len(),
                    ..Flight::new(scout, code, lane, word)
                });
            }
        }
        // In lockstep, no lane gets its result before all have theirs.
        let in_flight = Word::undefined(Cause::new(Origin::InFlight, 0));
        let result = Returned {
            low: in_flight,
            high: in_flight,
        };
        for lane in lanes_of(scout.active) {
            for word in 0..4 {
                scout.take_result(memory, lane, word, result);
            }
        }
        true
    }

    /// Adds to two counts the barriers ahead of an access that cover `g#`, and `u#`, up to a most.
    pub fn phases_at(&self, flight: &Flight, [shared, uav]: [u8; 2], most: u8) -> [u8; 2] {
        let count = |passed: u8, memory_class: MemoryClass| {
            let ahead = self
                .barriers(flight.syncs)
                .filter(|barrier| memory_class.covered_by(barrier.sync))
                .count();
            (usize::from(passed) + ahead).min(most.into()) as u8
        };
        [
            count(shared, MemoryClass::Shared),
            count(uav, MemoryClass::Uav),
        ]
    }

    pub fn crosses_sync(&self) -> bool {
        self.flights.last().is_some_and(|flight| flight.syncs > 0)
    }

    fn barriers(&self, syncs: usize) -> impl Iterator<Item = &Crossing> {
        self.syncs[..syncs]
            .iter()
            .filter(|crossing| crossing.sync.threads)
    }
}

/// One way for one thread to go next.
#[derive(Clone, Copy)]
pub(crate) struct Landing {
    pub wave: u32,
    pub flight: Flight,
    pub alternative: u32,
    /// Which of its group's stale values a load sees.
    pub stale: Option<usize>,
    pub allowed: bool,
    pub overtaken: u32,
    /// Where the access stands in its window.
    pub position: usize,
    pub hidden: bool,
}

/// How firmly a sync keeps two accesses in order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Hold {
    None,
    Group,
    Device,
}

fn hold(sync: Sync, earlier: &Flight, later: Place) -> Hold {
    let covers = |area: Area| {
        let class = if area.is_shared() {
            MemoryClass::Shared
        } else {
            MemoryClass::Uav
        };
        class.covered_by(sync)
    };
    match earlier.area.is_some_and(covers) && covers(later.area) {
        false => Hold::None,
        true if sync.uglobal || later.area.is_shared() => Hold::Device,
        true => Hold::Group,
    }
}

/// Every access in flight in one wave of a group, with each value that it may see.
///
/// A thread's alternative 0 is its next access in order, seeing memory as it is.
pub(crate) fn landings(
    code: &Code,
    group: &[(&Wave, &Window)],
    index: u32,
    first_thread: u32,
    views: &Views,
) -> Vec<Landing> {
    let (wave, window) = group[index as usize];
    let mut landings = Vec::new();
    let mut nth = [0; MAX_LANES];
    for (position, &flight) in window.flights.iter().enumerate() {
        let in_order = flight.is_next(wave);
        nth[flight.lane as usize] += u32::from(!in_order);
        let alternative = if in_order {
            0
        } else {
            nth[flight.lane as usize] * (STALE_DEPTH + 1)
        };
        let mut landing = Landing {
            wave: index,
            flight,
            alternative,
            stale: None,
            allowed: true,
            overtaken: 0,
            position,
            hidden: false,
        };
        if !in_order {
            judge(code, group, &mut landing);
        }
        let place = flight.request.place();
        landing.allowed &= !is_hidden_from(
            group.iter().map(|mate| mate.0),
            (index, flight.lane),
            &flight.request,
        );
        landings.push(landing);
        if let Some(place) = place.filter(|_| flight.request.kind == AccessKind::Load) {
            let stale = views
                .stale(place, code.layout.order_group(first_thread + flight.lane))
                .len();
            let seeing = |nth: usize| Landing {
                alternative: alternative + 1 + nth as u32,
                stale: Some(nth),
                ..landing
            };
            landings.extend((0..stale).map(seeing));
        }
    }
    landings
}

/// Whether another thread of the group has touched the word early, behind a fence that this one must see hold.
pub(crate) fn is_hidden_from<'a>(
    group: impl Iterator<Item = &'a Wave>,
    location: (u32, u32),
    request: &Request,
) -> bool {
    let hides = |index: u32, early: &Early| {
        early.hidden && (index, early.lane) != location && early.request.overlaps(request)
    };
    (0..)
        .zip(group)
        .any(|(index, wave)| wave.early.iter().any(|early| hides(index, early)))
}

/// Decides whether an access may land out of order.
fn judge(code: &Code, group: &[(&Wave, &Window)], landing: &mut Landing) {
    let flight = landing.flight;
    let window = group[landing.wave as usize].1;
    let Some(place) = flight.request.place().filter(|_| flight.is_ready()) else {
        landing.allowed = false;
        return;
    };
    let mut firmest = Hold::None;
    for earlier in window.flights[..landing.position]
        .iter()
        .filter(|earlier| earlier.lane == flight.lane)
    {
        let between = window.syncs[earlier.syncs..flight.syncs]
            .iter()
            .filter(|sync| sync.lanes >> flight.lane & 1 == 1);
        let fenced = between
            .map(|crossing| hold(crossing.sync, earlier, place))
            .max()
            .unwrap_or(Hold::None);
        firmest = firmest.max(if earlier.may_overlap(&flight.request) {
            Hold::Device
        } else {
            fenced
        });
        landing.overtaken += 1;
    }
    let barriers: Vec<_> = window.barriers(flight.syncs).collect();
    let mut contested = false;
    for (index, &(_, mate)) in (0..).zip(group) {
        // A barrier holds everyone until all have come, whatever they leave in flight.
        let met = mate
            .barriers(mate.syncs.len())
            .map(|barrier| barrier.pc)
            .take(barriers.len());
        landing.allowed &= met.eq(barriers.iter().map(|barrier| barrier.pc));
        for other in mate
            .flights
            .iter()
            .filter(|other| (index, other.lane) != (landing.wave, flight.lane))
        {
            contested |= other.may_overlap(&flight.request);
            let between = barriers.iter().skip(mate.barriers(other.syncs).count());
            firmest = firmest.max(
                between
                    .map(|barrier| hold(barrier.sync, other, place))
                    .max()
                    .unwrap_or(Hold::None),
            );
        }
    }
    landing.hidden = firmest == Hold::Group;
    landing.allowed &=
        firmest == Hold::None || (landing.hidden && code.sharing.group_fences && !contested);
}
