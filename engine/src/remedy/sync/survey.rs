//! Which places are worth trying, and which of them are in uniform flow.
//!
//! A probe, the source with a fence at every place, shows where each place falls in the compiled code, through macros
//! and calls. Two places of one block with no access between them do the same work, so only one of them is kept.

use rustc_hash::{FxHashMap, FxHashSet};

use super::candidate::{Candidate, union};
use super::place::{Place, Position, places};
use crate::remedy::draft::Draft;
use crate::remedy::patch::{Change, Patch, Text};
use crate::remedy::stores::Memory;
use lanewise_program::diagnostic::{Diagnostic, Span};
use lanewise_program::isa::Operation;
use lanewise_program::program::{File, Instruction, Program, Stage, Sync};
use lanewise_program::validate::Uniformity;
use lanewise_scenario::{Language, Scenario};

/// How often the probe is compiled again without the places that the front end refused.
const MAX_RETRIES: usize = 8;

/// The one form that every stage has.
const PROBE: Sync = Sync {
    uglobal: true,
    ugroup: false,
    shared: false,
    threads: false,
};

/// What may be added.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Strategy {
    /// Barriers, where no value from memory steers the flow.
    Barriers,
    /// Barriers, also where the flow is steered by a value that all threads load from one address.
    BarriersTrustingMemory,
    Fences,
    /// Barriers in uniform flow, and fences elsewhere.
    Both,
}

impl Strategy {
    pub fn has_fences(self) -> bool {
        matches!(self, Strategy::Fences | Strategy::Both)
    }
}

pub struct Survey {
    places: Vec<Place>,
    probe: Scenario,
    /// For each pass, the place that each of the probe's instructions stands for.
    marks: Vec<Vec<Option<usize>>>,
}

/// Places of one block that no access and no jump parts.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Stretch {
    /// The instruction that opens the block.
    block: Option<usize>,
    /// How many accesses and jumps come before.
    events: usize,
    /// How many calls reach the place. One in a function serves them all, so it is no match for one in a caller.
    copies: usize,
}

impl Survey {
    pub fn of(draft: &Draft) -> Option<Survey> {
        let text = draft.text();
        let mut places = places(&draft.scenario, &text);
        for _ in 0..MAX_RETRIES {
            let probe_at = |place: &Place| {
                let sync = match place.position {
                    Position::Existing { sync, .. } => sync,
                    _ => PROBE,
                };
                place.change(&text, draft.scenario.language, sync)
            };
            let changes: Vec<Change> = places.iter().map(probe_at).collect();
            let patch = Change::patch(&changes)?;
            let probe_text = patch.apply(text.all);
            let locator = Locator::new(&changes, &patch, &probe_text);
            let errors = match draft.load(&patch) {
                Ok(probe) => {
                    let marks = probe
                        .passes
                        .iter()
                        .map(|pass| locator.marks(&pass.program))
                        .collect();
                    return Some(Survey {
                        places,
                        probe,
                        marks,
                    });
                }
                Err(errors) => errors,
            };
            let blame = |error: &Diagnostic| {
                // An error outside every fence is put down to the last place before it.
                let byte = patch.origin_of(locator.text.range(error.span).start);
                let last_before = || places.iter().rposition(|place| place.at <= byte);
                Some(places[locator.place_at(error.span).or_else(last_before)?].at)
            };
            let blamed: FxHashSet<usize> = errors.iter().filter_map(blame).collect();
            places.retain(|place| !blamed.contains(&place.at));
        }
        None
    }

    /// A fence of each kind before each statement that accesses shared memory, in the order of the text.
    pub fn fences_before_accesses(&self) -> Vec<Candidate> {
        let mut before_access = vec![false; self.places.len()];
        let mut files = Vec::new();
        for (pass, marks) in self.probe.passes.iter().zip(&self.marks) {
            let mut latest = None;
            for (instruction, &mark) in pass.program.code.iter().zip(marks) {
                latest = mark.or(latest);
                if let Some((memory, place)) = Memory::of(instruction).zip(latest) {
                    before_access[place] = true;
                    files.push(memory.file);
                }
            }
        }
        let shared = Sync {
            shared: true,
            ..Sync::default()
        };
        let kinds = [(File::Uav, PROBE), (File::Shared, shared)];
        let mut candidates = Vec::new();
        for (place, is_before_access) in self.places.iter().zip(before_access) {
            for (file, sync) in kinds {
                if is_before_access && place.position == Position::Before && files.contains(&file) {
                    candidates.push(Candidate::Sync {
                        place: place.clone(),
                        sync,
                    });
                }
            }
        }
        candidates
    }

    /// The strongest `sync` that the strategy allows at each place that could order accesses to these memories.
    ///
    /// The likelier come first: a change to an existing one, then the later in the text.
    pub fn candidates(&self, strategy: Strategy, memories: &[Memory]) -> Vec<Candidate> {
        let covers = |file| memories.iter().any(|memory| memory.file == file);
        let has_group_fence = match self.probe.language {
            Language::Assembly => !strategy.has_fences(),
            Language::Hlsl => false,
        };
        let matters = |instruction: &Instruction| {
            let may_hand_over = strategy.has_fences() && instruction.operation().atomic().is_some();
            may_hand_over
                || Memory::of(instruction).is_some_and(|memory| memories.contains(&memory))
        };
        let is_uniform = self.uniform_places(strategy);
        let mut candidates = Vec::new();
        for index in self.useful_places(&matters) {
            let sync = Sync {
                uglobal: covers(File::Uav) && !has_group_fence,
                ugroup: covers(File::Uav) && has_group_fence,
                shared: covers(File::Shared),
                threads: is_uniform[index],
            };
            let place = self.places[index].clone();
            let (adds_something, waits) = match place.position {
                Position::Existing { sync: existing, .. } => {
                    (union(existing, sync) != existing, existing.threads)
                }
                _ => (true, false),
            };
            if adds_something && (sync.threads || waits || strategy.has_fences()) {
                candidates.push((
                    !matches!(place.position, Position::Existing { .. }),
                    Candidate::Sync { place, sync },
                ));
            }
        }
        candidates.reverse();
        candidates.sort_by_key(|&(is_new, _)| is_new);
        candidates
            .into_iter()
            .map(|(_, candidate)| candidate)
            .collect()
    }

    /// For each place, whether the strategy allows a barrier there. A function's places must allow one at every call.
    fn uniform_places(&self, strategy: Strategy) -> Vec<bool> {
        let mut is_uniform = vec![strategy != Strategy::Fences; self.places.len()];
        for (pass, marks) in self.probe.passes.iter().zip(&self.marks) {
            let program = &pass.program;
            let uniformity = match strategy {
                Strategy::Fences => continue,
                Strategy::BarriersTrustingMemory => Uniformity::of(program),
                Strategy::Barriers | Strategy::Both => Uniformity::distrusting_memory(program),
            };
            for (pc, mark) in marks.iter().enumerate() {
                if let &Some(place) = mark {
                    is_uniform[place] &=
                        program.profile.stage == Stage::Compute && uniformity.is_uniform(pc);
                }
            }
        }
        is_uniform
    }

    /// One place from each stretch that has an access before it and after it, ascending.
    fn useful_places(&self, matters: &dyn Fn(&Instruction) -> bool) -> Vec<usize> {
        use Operation::*;
        let mut copies = vec![0; self.places.len()];
        for &place in self.marks.iter().flatten().flatten() {
            copies[place] += 1;
        }
        let mut useful = Vec::new();
        for (pass, marks) in self.probe.passes.iter().zip(&self.marks) {
            let code = &pass.program.code;
            let first_access = code.iter().position(matters).unwrap_or(code.len());
            let last_access = code.iter().rposition(matters).unwrap_or(0);
            let has_subroutines = code
                .iter()
                .any(|instruction| instruction.operation() == Label);
            let mut best: FxHashMap<Stretch, usize> = FxHashMap::default();
            let mut blocks_with_access = FxHashSet::default();
            let mut blocks: Vec<usize> = Vec::new();
            let mut events = 0;
            for (pc, instruction) in code.iter().enumerate() {
                match instruction.operation() {
                    If | Loop | Switch => blocks.push(pc),
                    Endif | Endloop | Endswitch => _ = blocks.pop(),
                    Else | Case | Default | Label | Break | Breakc | Continue | Continuec | Ret
                    | Retc => events += 1,
                    operation if matches!(operation, Call | Callc) || matters(instruction) => {
                        events += 1;
                        blocks_with_access.extend(blocks.iter().copied());
                    }
                    _ => {}
                }
                let is_in_loop = || blocks.iter().any(|&start| code[start].operation() == Loop);
                let can_order =
                    || has_subroutines || (first_access..last_access).contains(&pc) || is_in_loop();
                if let Some(place) = marks[pc].filter(|_| can_order()) {
                    let block = blocks.last().copied();
                    let kept = best
                        .entry(Stretch {
                            block,
                            events,
                            copies: copies[place],
                        })
                        .or_insert(place);
                    if !matches!(self.places[*kept].position, Position::Existing { .. }) {
                        *kept = place;
                    }
                }
            }
            best.retain(|stretch, _| {
                stretch
                    .block
                    .is_none_or(|block| blocks_with_access.contains(&block))
            });
            useful.extend(best.into_values());
        }
        useful.sort_unstable();
        useful.dedup();
        useful
    }
}

/// Tells which place wrote each `sync` of the probe.
struct Locator<'a> {
    text: Text<'a>,
    patch: &'a Patch,
    /// By the byte and the text of a replacement.
    places: FxHashMap<(usize, &'a str), usize>,
}

impl<'a> Locator<'a> {
    fn new(changes: &'a [Change], patch: &'a Patch, probe_text: &'a str) -> Locator<'a> {
        let mut places = FxHashMap::default();
        for (place, change) in changes.iter().enumerate() {
            for replacement in &change.replacements {
                places.insert((replacement.range.start, replacement.text.as_str()), place);
            }
        }
        Locator {
            text: Text::new(probe_text),
            patch,
            places,
        }
    }

    fn place_at(&self, span: Span) -> Option<usize> {
        let writer = self.patch.writer_of(self.text.range(span).start)?;
        self.places
            .get(&(writer.range.start, writer.text.as_str()))
            .copied()
    }

    fn marks(&self, program: &Program) -> Vec<Option<usize>> {
        let place_of = |instruction: &Instruction| match instruction.operation() {
            Operation::Sync => self.place_at(instruction.span),
            _ => None,
        };
        program.code.iter().map(place_of).collect()
    }
}
