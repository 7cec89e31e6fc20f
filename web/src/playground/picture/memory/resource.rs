//! The memories that the panel lists, each described once for a scenario and pass.

use std::ops::Range;
use std::rc::Rc;

use lanewise::finding::{Address, Space};
use lanewise::machine::Machine;
use lanewise::program::{Class, Dimension, Field, SharedMemory};
use lanewise::scenario::{Binding, Scenario};
use lanewise::texture::{self, Format};
use lanewise::word::Word;

use super::shape::Shape;
use crate::playground::state::State;
use crate::ui::count;
use crate::ui::reading::Reading;

/// With more groups or threads than these, only the watched group's groupshared memory is listed.
const GROUPS_SIDE_BY_SIDE: u32 = 4;
const THREADS_SIDE_BY_SIDE: u32 = 16;

pub struct Resource {
    scenario: Rc<Scenario>,
    pass: usize,
    /// A read-only binding is named as a UAV would be, by its index.
    pub space: Space,
    /// `u0`, `u0.counter`, `g1`.
    pub register: String,
    pub name: Option<String>,
    pub description: String,
    pub shape: Shape,
    pub words: u32,
    pub format: Option<Format>,
    pub is_writable: bool,
    fields: Vec<Field>,
}

/// Each is built anew for each scenario and pass, so one equals only itself.
impl PartialEq for Resource {
    fn eq(&self, other: &Resource) -> bool {
        std::ptr::eq(self, other)
    }
}

pub fn groups_shown(state: &State) -> Range<u32> {
    let Some(layout) = state
        .session()
        .map(|session| session.run().machine().layout())
    else {
        return 0..0;
    };
    let group = match state.selection.focus.address.map(|address| address.space) {
        _ if layout.groups <= GROUPS_SIDE_BY_SIDE && layout.threads <= THREADS_SIDE_BY_SIDE => {
            return 0..layout.groups;
        }
        Some(Space::Shared { group, .. })
            if state.selection.thread.is_none() && group < layout.groups =>
        {
            group
        }
        _ => layout.locate(state.watched_thread()).group,
    };
    group..group + 1
}

/// What is bound to the pass, with the UAVs' counters.
pub fn bound(scenario: &Rc<Scenario>, pass: usize) -> Vec<Rc<Resource>> {
    let mut resources = Vec::new();
    for (index, binding) in (0..).zip(&scenario.setup.bindings) {
        resources.push(Resource::bound(scenario, pass, index, binding).finished());
        resources.extend(
            binding
                .counter
                .map(|_| Resource::counter(scenario, pass, index, binding).finished()),
        );
    }
    resources
}

/// Those groups' shared memory, then UAVs with their counters, then what is only read.
pub fn list(
    scenario: &Rc<Scenario>,
    pass: usize,
    bound: &[Rc<Resource>],
    groups: Range<u32>,
) -> Vec<Rc<Resource>> {
    let mut resources = bound.to_vec();
    for group in groups {
        for (index, shared) in (0..).zip(&scenario.passes[pass].program.shared) {
            resources.push(
                Resource::shared(scenario, pass, Space::Shared { group, index }, shared).finished(),
            );
        }
    }
    resources.sort_by_key(|resource| Rank::of(resource));
    resources
}

impl Resource {
    fn bound(scenario: &Rc<Scenario>, pass: usize, index: u16, binding: &Binding) -> Resource {
        let words = binding.words.len() as u32;
        let element = binding.element_words();
        let [width, height, depth] = binding.size;
        let format = binding.format.map_or("", |format| format.name());
        let (shape, description) = match (
            binding.dimension,
            texture::address_components(binding.dimension),
        ) {
            _ if binding.slot.class == Class::ConstantBuffer => {
                (Shape::Records(4), "constants".to_owned())
            }
            (Dimension::Raw, _) => (Shape::Words, format!("raw, {}", count(words, "word"))),
            (Dimension::Structured(_), _) => (
                Shape::of_elements(element),
                format!("structured, {}", count(width, "element")),
            ),
            (_, 1) => (
                Shape::of_elements(element),
                format!("{format}, {}", count(width, "texel")),
            ),
            _ => {
                let size = if depth > 1 {
                    format!("{width}×{height}×{depth}")
                } else {
                    format!("{width}×{height}")
                };
                (
                    Shape::Texels {
                        width,
                        height,
                        words: element,
                    },
                    format!("{format}, {size}"),
                )
            }
        };
        Resource {
            scenario: scenario.clone(),
            pass,
            space: Space::Uav(index),
            register: binding.slot.to_string(),
            name: binding.name.clone(),
            description,
            shape,
            words,
            format: binding.format,
            is_writable: binding.slot.class == Class::Uav,
            fields: binding.fields.clone(),
        }
    }

    fn counter(scenario: &Rc<Scenario>, pass: usize, index: u16, binding: &Binding) -> Resource {
        Resource {
            space: Space::Counter(index),
            register: format!("{}.counter", binding.slot),
            description: "hidden counter".to_owned(),
            shape: Shape::Words,
            words: 1,
            fields: Vec::new(),
            ..Resource::bound(scenario, pass, index, binding)
        }
    }

    fn shared(
        scenario: &Rc<Scenario>,
        pass: usize,
        space: Space,
        shared: &SharedMemory,
    ) -> Resource {
        let words = shared.bytes / 4;
        let element = shared
            .stride
            .map_or(shared.fields.len() as u32, |stride| stride / 4)
            .max(1);
        let shape = match shared.lengths[..] {
            [.., height, width] => Shape::Texels {
                width,
                height,
                words: element,
            },
            _ => Shape::of_elements(element),
        };
        Resource {
            scenario: scenario.clone(),
            pass,
            space,
            register: format!("g{}", shared.register),
            name: shared.name.clone(),
            description: "groupshared".to_owned(),
            shape,
            words,
            format: None,
            is_writable: true,
            fields: shared.fields.clone(),
        }
    }

    fn finished(mut self) -> Rc<Resource> {
        self.fields.sort_by_key(|field| field.word);
        Rc::new(self)
    }

    /// Stays the same when the text is edited, and when the one group that is listed gives way to another.
    pub fn key(&self, is_one_group: bool) -> String {
        match self.space {
            Space::Shared { group, .. } if !is_one_group => format!("{} {group}", self.register),
            _ => self.register.clone(),
        }
    }

    pub fn address(&self, word: u32) -> Address {
        Address {
            space: self.space,
            word,
        }
    }

    pub fn word(&self, machine: &Machine, word: u32) -> Word {
        match self.space {
            Space::Uav(index) if !self.is_writable => {
                self.scenario.setup.bindings[usize::from(index)].words[word as usize]
            }
            _ => machine.word(self.address(word)),
        }
    }

    /// `u0[3]`.
    pub fn flat_name(&self, word: u32) -> String {
        self.scenario.flat_name(self.pass, self.address(word))
    }

    /// `table[3].key`.
    pub fn source_name(&self, word: u32) -> String {
        self.scenario.name(self.pass, self.address(word))
    }

    /// A constant buffer's fields span the whole of it; other resources' repeat with each element.
    pub fn field(&self, word: u32) -> Option<&Field> {
        let word = if self.has_elements() {
            word % self.shape.element_words()
        } else {
            word
        };
        self.fields
            .binary_search_by_key(&word, |field| field.word)
            .ok()
            .map(|index| &self.fields[index])
    }

    /// The low word of the 64-bit integer that a word is half of.
    pub fn pair_start(&self, word: u32) -> Option<u32> {
        let starts_pair = |&low: &u32| {
            let fields = self.field(low).zip(self.field(low + 1));
            low + 1 < self.words && fields.is_some_and(|(low, high)| low.is_low_word_of(high))
        };
        (word.saturating_sub(1)..=word).find(starts_pair)
    }

    pub fn has_elements(&self) -> bool {
        !matches!(self.space, Space::Uav(index) if self.scenario.setup.bindings[usize::from(index)].slot.class == Class::ConstantBuffer)
    }

    /// How a word is read when the person has not said.
    pub fn declared(&self, word: u32) -> Reading {
        match self.format {
            Some(format) => Reading::of_format(format),
            None => self
                .field(word)
                .map_or(Reading::Unsigned, |field| Reading::of(field.scalar)),
        }
    }
}

/// The order in which resources are listed, and get spare rows.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Shared,
    Writable,
    ReadOnly,
}

impl Rank {
    pub fn of(resource: &Resource) -> Rank {
        match resource.space {
            Space::Shared { .. } => Rank::Shared,
            _ if resource.is_writable => Rank::Writable,
            _ => Rank::ReadOnly,
        }
    }
}
