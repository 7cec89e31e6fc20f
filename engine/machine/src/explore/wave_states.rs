//! The states of single waves, numbered, with the moves between them worked out once.
//!
//! A *wave state* is a wave that has run up to its next access, barrier or end, with its dead registers cleared. Local
//! instructions are invisible to other threads, so merging them into the access before them loses no order (Lipton,
//! "Reduction", 1975). A step of the search is then mostly a look-up: a move and its result give the next wave state.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::footprint::{CommutativityClass, Footprints, SymmetryClass, last_phase};
use super::ids::{CellId, FootprintId, MoveId, NotesId, WaveStateId};
use super::intern::Interned;
use super::limits::{Limit, MOST_LOCAL_STEPS};
use super::polls::Polls;
use crate::coverage::Coverage;
use crate::machine::code::Code;
use crate::machine::relaxed::{Flight, Window};
use crate::machine::request::{Request, Returned, Target};
use crate::machine::spin::SpinWatch;
use crate::machine::wave::{Early, Signal, State, Wave};
use crate::machine::{AccessKind, Fault};
use crate::race::MemoryClass;
use lanewise_program::program::Sync;

#[derive(PartialEq, Eq, Hash)]
struct Key {
    wave: Wave,
    symmetry: SymmetryClass,
    /// How many barriers it has passed that cover `g#`, and `u#`.
    phases: [u8; 2],
}

pub(super) struct WaveState {
    pub state: State,
    /// One for each flight of its window.
    moves: Range<u32>,
    /// Under relaxed memory.
    pub window: Option<Box<Window>>,
    released: Option<Transition>,
}

impl WaveState {
    #[inline]
    pub fn moves(&self) -> impl ExactSizeIterator<Item = MoveId> + use<> {
        self.moves.clone().map(MoveId)
    }

    /// The move for the flight at a position in its window.
    #[inline]
    pub fn move_at(&self, position: usize) -> MoveId {
        MoveId(self.moves.start + position as u32)
    }
}

pub(super) struct Move {
    pub flight: Flight,
    pub from: WaveStateId,
    pub cell: CellId,
    pub footprint: FootprintId,
    /// That of the high word of a 64-bit atomic.
    high_footprint: Option<FootprintId>,
    pub is_next: bool,
    pub is_current: bool,
    /// Another lane's access at this instruction does not commute with it.
    pub conflicts_within_wave: bool,
    /// A lower lane that is alike in every way.
    pub twin: Option<u8>,
    /// It is a poll, reaches one word, and is all that its wave has left to do at this instruction.
    pub may_repeat: bool,
    result_matters: bool,
    latest: Option<(Returned, bool, Transition)>,
}

impl Move {
    /// One for each word that it reaches.
    #[inline]
    pub fn footprints(&self) -> impl Iterator<Item = FootprintId> + use<> {
        std::iter::once(self.footprint).chain(self.high_footprint)
    }
}

/// A wave state's one move, which changes nothing while the state holds a pair at the place of its cell.
#[derive(Clone, Copy)]
pub(super) struct Idle {
    pub made: MoveId,
    pub cell: CellId,
    pub at: u32,
    pub holds: [u32; 2],
}

impl Idle {
    pub const UNKNOWN: Idle = Idle {
        made: MoveId(0),
        cell: CellId::UNUSED,
        at: u32::MAX,
        holds: [0; 2],
    };
}

/// What a wave did on the way from one wave state to the next, that order or findings depend on.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Note {
    Fence(Sync, u64),
    Retired {
        lane: u32,
        request: Request,
        passed_sync: bool,
    },
    Problem(u32, Option<Fault>, bool),
}

#[derive(Clone, Copy)]
pub(super) struct Transition {
    pub to: WaveStateId,
    pub notes: NotesId,
    pub has_problem: bool,
}

pub(super) struct WaveStates {
    keys: Interned<Option<Key>>,
    all: Vec<WaveState>,
    /// By wave state.
    pub idles: Vec<Idle>,
    pub moves: Vec<Move>,
    pub notes: Interned<Vec<Note>>,
    transitions: FxHashMap<(MoveId, Returned, bool), Transition>,
    pub footprints: Footprints,
    pub coverage: Coverage,
    polls: Polls,
    key_bytes: usize,
    /// Work done since it was last asked for.
    pub work: u64,
}

/// Runs a wave up to its next access, barrier or end, and clears what is dead.
pub(super) fn run_to_next_access(
    code: &Code,
    wave: &mut Wave,
    signals: &mut Vec<Signal>,
) -> Result<(Vec<Note>, u64), Limit> {
    let mut notes = Vec::new();
    let mut watch = SpinWatch::default();
    let mut steps = 0;
    loop {
        for signal in signals.drain(..) {
            let note = match signal {
                Signal::Fence { sync, lanes } if code.sharing.release_acquire => {
                    Note::Fence(sync, lanes)
                }
                Signal::Retired {
                    lane,
                    request,
                    passed_sync,
                } => Note::Retired {
                    lane,
                    request,
                    passed_sync,
                },
                Signal::Problem { pc, problem, .. } => {
                    Note::Problem(pc, problem.fault(), problem.spoils())
                }
                Signal::Lapped if wave.state == State::Local => {
                    watch.lap(wave, code, 0);
                    wave.state = if watch.repeats(0) {
                        State::Spinning
                    } else {
                        State::Local
                    };
                    continue;
                }
                _ => continue,
            };
            // With no access between them, a fence or a problem adds nothing the second time.
            let since_access = notes
                .iter()
                .rev()
                .take_while(|note| !matches!(note, Note::Retired { .. }));
            if matches!(note, Note::Retired { .. })
                || !since_access.take(64).any(|known| *known == note)
            {
                notes.push(note);
            }
        }
        if wave.state != State::Local {
            wave.forget_dead(code);
            return Ok((notes, steps));
        }
        steps += 1;
        if steps > MOST_LOCAL_STEPS {
            return Err(Limit::LocalSteps);
        }
        wave.step(code, signals);
    }
}

impl WaveStates {
    pub fn new() -> WaveStates {
        WaveStates {
            keys: Interned::starting_with(None),
            all: vec![WaveState {
                state: State::Finished,
                moves: 0..0,
                window: None,
                released: None,
            }],
            idles: vec![Idle::UNKNOWN],
            moves: Vec::new(),
            notes: Interned::starting_with(Vec::new()),
            transitions: FxHashMap::default(),
            footprints: Footprints::new(),
            coverage: Coverage::default(),
            polls: Polls::default(),
            key_bytes: 0,
            work: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        let tables = self.moves.len() * size_of::<Move>()
            + self.transitions.capacity() * 56
            + self.notes.len() * 200;
        self.key_bytes + tables + self.footprints.bytes()
    }

    #[inline]
    pub fn get(&self, wave_state: WaveStateId) -> &WaveState {
        &self.all[wave_state.index()]
    }

    /// `None` once it has finished.
    pub fn wave(&self, wave_state: WaveStateId) -> Option<&Wave> {
        self.keys[wave_state.0].as_ref().map(|key| &key.wave)
    }

    /// The first wave state of a wave that has settled.
    pub fn begin(
        &mut self,
        code: &Code,
        cells: &mut Cells,
        wave: Wave,
        notes: Vec<Note>,
        symmetry: SymmetryClass,
    ) -> Transition {
        self.arrive(
            code,
            cells,
            Key {
                wave,
                symmetry,
                phases: [0; 2],
            },
            notes,
        )
    }

    /// Where a move leads when its access returns `result`.
    #[inline]
    pub fn after(
        &mut self,
        code: &Code,
        cells: &mut Cells,
        number: MoveId,
        result: Returned,
        hidden: bool,
    ) -> Result<Transition, Limit> {
        let made = &self.moves[number.index()];
        let result = if made.result_matters {
            result
        } else {
            Returned::default()
        };
        if let Some((_, _, transition)) = made
            .latest
            .filter(|latest| (latest.0, latest.1) == (result, hidden))
        {
            return Ok(transition);
        }
        let transition = match self.transitions.get(&(number, result, hidden)) {
            Some(&known) => known,
            None => {
                let flight = made.flight;
                let wave_state = made.from;
                let deliver = |key: &mut Key, signals: &mut _| {
                    flight.deliver(&mut key.wave, code, result, hidden, signals)
                };
                let transition = self.follow(code, cells, wave_state, deliver)?;
                self.transitions
                    .insert((number, result, hidden), transition);
                transition
            }
        };
        self.moves[number.index()].latest = Some((result, hidden, transition));
        Ok(transition)
    }

    /// Where a wave that waits at a barrier goes once its group passes.
    pub fn released(
        &mut self,
        code: &Code,
        cells: &mut Cells,
        wave_state: WaveStateId,
        sync: Sync,
    ) -> Result<Transition, Limit> {
        if let Some(known) = self.get(wave_state).released {
            return Ok(known);
        }
        let transition = self.follow(code, cells, wave_state, |key, signals| {
            for (phase, memory_class) in key
                .phases
                .iter_mut()
                .zip([MemoryClass::Shared, MemoryClass::Uav])
            {
                *phase += u8::from(memory_class.covered_by(sync) && *phase < last_phase(code));
            }
            key.wave.pass_barrier(code, signals);
        })?;
        self.all[wave_state.index()].released = Some(transition);
        Ok(transition)
    }

    /// The same wave, known to go round for ever.
    pub fn spinning(
        &mut self,
        code: &Code,
        cells: &mut Cells,
        wave_state: WaveStateId,
    ) -> Result<WaveStateId, Limit> {
        Ok(self
            .follow(code, cells, wave_state, |key, _| {
                key.wave.state = State::Spinning
            })?
            .to)
    }

    #[cold]
    fn follow(
        &mut self,
        code: &Code,
        cells: &mut Cells,
        from: WaveStateId,
        act: impl FnOnce(&mut Key, &mut Vec<Signal>),
    ) -> Result<Transition, Limit> {
        let Some(Key {
            wave,
            symmetry,
            phases,
        }) = &self.keys[from.0]
        else {
            return Ok(Transition {
                to: WaveStateId::FINISHED,
                notes: NotesId::NONE,
                has_problem: false,
            });
        };
        let mut key = Key {
            wave: wave.clone(),
            symmetry: *symmetry,
            phases: *phases,
        };
        let mut signals = Vec::new();
        act(&mut key, &mut signals);
        let (notes, steps) = run_to_next_access(code, &mut key.wave, &mut signals)?;
        self.work += 2 + steps / 8 + key.wave.registers.bytes() as u64 / 100;
        Ok(self.arrive(code, cells, key, notes))
    }

    fn arrive(&mut self, code: &Code, cells: &mut Cells, key: Key, notes: Vec<Note>) -> Transition {
        let bytes = 2 * size_of::<Key>()
            + size_of::<WaveState>()
            + 100
            + key.wave.registers.bytes()
            + key.wave.early.len() * size_of::<Early>();
        let (to, is_new) = self
            .keys
            .number(Some(key).filter(|key| key.wave.state != State::Finished));
        let to = WaveStateId(to);
        if is_new {
            self.key_bytes += bytes;
            self.add_moves(code, cells, to);
        }
        let has_problem = notes.iter().any(|note| matches!(note, Note::Problem(..)));
        Transition {
            to,
            notes: NotesId(self.notes.number(notes).0),
            has_problem,
        }
    }

    fn add_moves(&mut self, code: &Code, cells: &mut Cells, wave_state: WaveStateId) {
        let Some(Key {
            wave,
            symmetry,
            phases,
        }) = &self.keys[wave_state.0]
        else {
            return;
        };
        if wave.has_reached_shared_step() {
            self.coverage.reach(code.pass, wave.pc);
        }
        let relaxed = code.sharing.relaxed;
        let window = if relaxed {
            Window::of(wave, code)
        } else {
            Window::current(wave, code)
        };
        let matters = |flight: &Flight| result_matters(code, flight);
        let classes: Vec<_> = window
            .flights
            .iter()
            .map(|flight| CommutativityClass::of(code, &flight.request, matters(flight)))
            .collect();
        let may_overlap = !words_ascend(&window.flights);
        let first = self.moves.len() as u32;
        for (&flight, &class) in window.flights.iter().zip(&classes) {
            let request = &flight.request;
            let is_next = flight.is_next(wave);
            let is_current = flight.is_current(wave);
            let conflicts = |(other, &other_class): (&Flight, &CommutativityClass)| {
                other.lane != flight.lane
                    && other.request.overlaps(request)
                    && !class.commutes_with(other_class)
            };
            let conflicts_within_wave =
                may_overlap && window.flights.iter().zip(&classes).any(conflicts);
            let phases = window.phases_at(&flight, *phases, last_phase(code));
            // Lanes are interchangeable only while no instruction can observe a lane's position.
            let lanes_are_symmetric = is_next && !relaxed && !code.observes_lane_order;
            let twin = if lanes_are_symmetric {
                // Twins reach the same word, which is much quicker to compare than their registers.
                let lower = window.flights.iter().rev().filter(|other| {
                    other.lane < flight.lane && other.request.target == request.target
                });
                lower
                    .map(|other| other.lane)
                    .find(|&lane| wave.are_twins(lane, flight.lane))
            } else {
                None
            };
            let cell = request
                .place()
                .map_or(CellId::UNUSED, |place| cells.number(code, place));
            let mut note = |request: &Request| {
                if is_current || flight.is_ready() {
                    self.footprints
                        .note(code, request, class, *symmetry, phases, flight.lane)
                } else {
                    FootprintId::HARMLESS
                }
            };
            let footprint = note(request);
            let high_footprint = request.places().nth(1).map(|high| {
                note(&Request {
                    target: Target::Word(high),
                    ..*request
                })
            });
            self.moves.push(Move {
                flight,
                from: wave_state,
                cell,
                footprint,
                high_footprint,
                is_next,
                is_current,
                conflicts_within_wave,
                twin: twin.map(|lane| lane as u8),
                may_repeat: is_next
                    && request.high.is_none()
                    && wave.accesses_left() == 1
                    && wave.loop_pc(code).is_some()
                    && self.polls.contains(code, request.pc),
                result_matters: matters(&flight),
                latest: None,
            });
        }
        self.work += window.flights.len() as u64 / 2;
        if relaxed {
            self.key_bytes += window.flights.len() * size_of::<Flight>();
        }
        self.idles.push(Idle::UNKNOWN);
        let moves = first..self.moves.len() as u32;
        self.all.push(WaveState {
            state: wave.state,
            moves,
            window: relaxed.then(|| Box::new(window)),
            released: None,
        });
    }
}

/// Whether each access reaches higher words than those before it. That is usual, and saves comparing every pair.
fn words_ascend(flights: &[Flight]) -> bool {
    let places = flights.iter().flat_map(|flight| flight.request.places());
    places.is_sorted_by(|a, b| a < b)
}

fn result_matters(code: &Code, flight: &Flight) -> bool {
    let pc = flight.request.pc;
    let memory = code.memory_op(flight.request.pc);
    let rows = &memory.results[memory.site.covered_by(flight.word)];
    let is_live = |row| {
        code.liveness()
            .is_none_or(|liveness| liveness.during(pc, memory, 0).contains(row))
    };
    memory.kind != AccessKind::Store && rows.iter().flatten().copied().any(is_live)
}
