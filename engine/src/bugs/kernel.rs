//! One entry point, and all that its header leaves free.

use std::rc::Rc;

use lanewise_program::diagnostic::Diagnostic;
use lanewise_program::program::{Instruction, Program, Scalar, Stage};
use lanewise_scenario::edit::Unstated;
use lanewise_scenario::{Binding, Pass, Scenario, rebind};

use super::candidates::{self, Grid};
use super::influence::{Influence, Influences, Input, InputId, Memory, Origins, memory_of};
use super::usage::{self, Usage};
use super::values::{self, Value, WordTypes};

const WAVE_SIZES: [u32; 5] = [4, 64, 8, 16, 32];
/// Groups up to this size are dispatched four at a time, if the code tells them apart along one axis only.
const SMALL_GROUP: u32 = 128;

/// An input that the header does not give, and that can change what a run does.
pub struct Unknown {
    pub id: InputId,
    pub input: Input,
    pub name: String,
    pub usage: Usage,
    /// The most plausible first. `None` leaves it at its default.
    pub candidates: Vec<Option<Value>>,
    pub types: WordTypes,
    key: String,
}

impl Unknown {
    /// The list of candidates repeats.
    pub fn candidate(&self, choice: usize) -> Option<Value> {
        self.candidates[choice % self.candidates.len()]
    }

    pub fn is_contents(&self) -> bool {
        matches!(self.input, Input::Contents(_))
    }
}

/// One choice for everything that is free. `None` is the header's default.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Trial {
    pub dispatch: Option<[u32; 3]>,
    pub wave: Option<u32>,
    /// One for each unknown.
    pub values: Vec<Option<Value>>,
    /// Of a random order.
    pub seed: Option<u64>,
}

impl Trial {
    /// Whether it changes no more than the wave size and the order.
    pub fn has_stated_inputs(&self) -> bool {
        self.dispatch.is_none() && self.values.iter().all(Option::is_none)
    }
}

/// An instruction, and what influences it.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub pass: usize,
    pub index: usize,
    pub instruction: &'a Instruction,
    pub influence: Influence,
    pub memory: Option<Memory>,
}

impl Site<'_> {
    pub fn is_shared(&self) -> bool {
        matches!(self.memory, Some(Memory::Shared(_)))
    }

    /// Whether coverage tracks it.
    pub fn is_covered(&self) -> bool {
        let is_barrier = self.instruction.controls.sync.threads;
        is_barrier || self.is_shared() || self.memory.is_some_and(Memory::is_uav)
    }
}

pub struct Kernel {
    /// The entry point, where the file has several and the header names none.
    pub entry: Option<String>,
    /// As the header has it.
    pub scenario: Rc<Scenario>,
    pub unstated: Unstated,
    pub influences: Influences,
    pub unknowns: Vec<Unknown>,
    pub grid: Grid,
    /// The axes along which the dispatch is free and the code tells its groups apart, a bit for each.
    pub free_axes: u8,
    /// Empty if the header gives the wave size.
    pub wave_sizes: Vec<u32>,
    usages: Vec<Usage>,
    /// The caller's, and then the entry point.
    overrides: Vec<String>,
}

impl Kernel {
    /// The scenario was loaded with `overrides`, which choose `entry` if there is one.
    pub fn new(entry: Option<String>, scenario: Scenario, overrides: Vec<String>) -> Kernel {
        let unstated = Unstated::of(&scenario, &overrides);
        let (influences, usages) = usage::analyse(&scenario);
        let pass = &scenario.passes[0];
        let has_free_dispatch = pass.program.profile.stage == Stage::Compute
            && unstated.lacks("dispatch")
            && unstated.lacks("passes");
        let free_axes = if has_free_dispatch {
            axes_told_apart(&pass.program, &influences.passes[0])
        } else {
            0
        };
        let is_allowed = |&size: &u32| {
            scenario
                .passes
                .iter()
                .filter_map(|pass| pass.program.wave_size())
                .all(|sizes| sizes.allows(size))
        };
        let mut wave_sizes: Vec<u32> = WAVE_SIZES.into_iter().filter(is_allowed).collect();
        wave_sizes.retain(|&size| unstated.lacks("wave") && size != scenario.setup.wave);
        let grid = Grid {
            groups: pass.dispatch.map(|groups| groups.max(1)),
            group_size: pass.program.thread_group,
        };
        let mut kernel = Kernel {
            entry,
            scenario: Rc::new(scenario),
            unstated,
            influences,
            unknowns: Vec::new(),
            grid,
            free_axes,
            wave_sizes,
            usages,
            overrides,
        };
        kernel.free_dispatch_along(free_axes);
        kernel
    }

    /// Sets the grid, and chooses the values that suit it.
    pub fn free_dispatch_along(&mut self, axes: u8) {
        let is_small =
            axes.count_ones() == 1 && self.grid.group_size.iter().product::<u32>() <= SMALL_GROUP;
        for axis in (0..3).filter(|axis| self.free_axes >> axis & 1 == 1) {
            self.grid.groups[axis] = match axes >> axis & 1 {
                0 => 1,
                _ if is_small => 4,
                _ => 2,
            };
        }
        self.free_axes = axes;
        self.unknowns.clear();
        for (index, &input) in self.influences.inputs.all().iter().enumerate() {
            let unknown = self.unknown(InputId(index), input);
            self.unknowns.extend(unknown);
        }
    }

    fn unknown(&self, id: InputId, input: Input) -> Option<Unknown> {
        let usage = Some(self.usages[id.0].clone()).filter(Usage::matters)?;
        let (Input::Constant { slot, .. } | Input::Contents(slot) | Input::Counter(slot)) = input;
        let binding = &self.scenario.setup.bindings[self.scenario.setup.binding(slot)?];
        let types = word_types(binding, input, &usage);
        let is_float = types == WordTypes::Floats;
        let mut name = binding.label();
        let (key, candidates) = match input {
            Input::Constant { word, .. } => {
                binding.words.get(word as usize)?;
                name = binding
                    .word_name(word)
                    .unwrap_or_else(|| format!("{slot}[{word}]"));
                let offsets = self.unknowns.iter().filter(|earlier| {
                    !earlier.is_contents()
                        && earlier.usage.is_in_uav_address
                        && earlier.usage.limits.or(earlier.usage.scales).is_none()
                });
                let values =
                    candidates::for_constant(&usage, is_float, self.grid, offsets.count() as u32);
                (
                    self.unstated.constant_key(&self.scenario, binding, word)?,
                    values.into_iter().map(Some).collect(),
                )
            }
            Input::Contents(_) => (
                self.unstated.resource_key(slot, "fill")?,
                candidates::for_contents(&usage, is_float, self.grid),
            ),
            Input::Counter(_) => {
                let enough = [1, 4].map(|each| Some(Value::Int(each * self.grid.threads())));
                (
                    self.unstated.resource_key(slot, "counter")?,
                    enough.to_vec(),
                )
            }
        };
        Some(Unknown {
            id,
            input,
            name,
            usage,
            candidates,
            types,
            key,
        })
    }

    /// The trial that changes nothing.
    pub fn as_stated(&self) -> Trial {
        Trial {
            values: vec![None; self.unknowns.len()],
            ..Trial::default()
        }
    }

    /// The header lines that a trial stands for.
    pub fn settings(&self, trial: &Trial) -> Vec<String> {
        let entry = self.entry.iter().map(|entry| entry_setting(entry));
        let dispatch = trial
            .dispatch
            .iter()
            .map(|groups| format!("dispatch = {groups:?}"));
        let wave = trial.wave.iter().map(|lanes| format!("wave = {lanes}"));
        let values = self
            .unknowns
            .iter()
            .zip(&trial.values)
            .enumerate()
            .filter_map(|(index, (unknown, value))| {
                let earlier_fills = self.unknowns[..index]
                    .iter()
                    .filter(|earlier| earlier.is_contents());
                Some(format!(
                    "{} = {}",
                    unknown.key,
                    values::spell((*value)?, unknown.types, earlier_fills.count())
                ))
            });
        entry.chain(dispatch).chain(wave).chain(values).collect()
    }

    pub fn overrides(&self, trial: &Trial) -> Vec<String> {
        [self.overrides.clone(), self.settings(trial)].concat()
    }

    /// It goes through the header, so the settings that are reported are the ones that were run.
    pub fn scenario_of(&self, trial: &Trial) -> Result<Scenario, Vec<Diagnostic>> {
        rebind(&self.scenario, &self.overrides(trial))
    }

    /// The places in `unknowns` of those among these origins.
    pub fn unknowns_in(&self, origins: Origins) -> Vec<usize> {
        let places = 0..self.unknowns.len();
        places
            .filter(|&place| origins.contains(self.unknowns[place].id))
            .collect()
    }

    pub fn sites_on<'a>(&'a self, lines: &'a [u32]) -> impl Iterator<Item = Site<'a>> {
        let passes = self.scenario.passes.iter().zip(&self.influences.passes);
        passes
            .enumerate()
            .flat_map(move |(pass, (Pass { program, .. }, influences))| {
                let code = program.code.iter().enumerate();
                code.filter(|(_, instruction)| lines.contains(&instruction.span.line))
                    .map(move |(index, instruction)| Site {
                        pass,
                        index,
                        instruction,
                        influence: influences[index],
                        memory: memory_of(program, instruction),
                    })
            })
    }
}

pub fn entry_setting(entry: &str) -> String {
    format!("entry = {}", lanewise_scenario::edit::quote(entry))
}

/// A kernel that never asks which group it is in is meant for one.
fn axes_told_apart(program: &Program, influences: &[Influence]) -> u8 {
    let uses = influences
        .iter()
        .map(|influence| influence.guard | influence.address | influence.stored);
    let axes = uses.fold(0, |axes, origins| axes | origins.group_axes);
    let has_only_two_axes = program.profile.model.0 < 5;
    if has_only_two_axes {
        axes & 0b011
    } else {
        axes
    }
}

/// As the source declares them, or else as the code first reads them.
fn word_types(binding: &Binding, input: Input, usage: &Usage) -> WordTypes {
    let fields = binding.fields.iter().filter(|field| match input {
        Input::Constant { word, .. } => field.word == word,
        Input::Contents(_) => true,
        Input::Counter(_) => false,
    });
    let floats: Vec<bool> = fields.map(|field| field.scalar == Scalar::Float).collect();
    let is_read_as_float = usage.is_float == Some(true) && !matches!(input, Input::Counter(_));
    match (floats.contains(&true), floats.contains(&false)) {
        (true, true) => WordTypes::Both,
        (true, false) => WordTypes::Floats,
        (false, false) if is_read_as_float => WordTypes::Floats,
        (false, _) => WordTypes::Ints,
    }
}
