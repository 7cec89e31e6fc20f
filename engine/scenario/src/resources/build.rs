//! Makes each binding, within the limit on memory.

use rustc_hash::FxHashSet;

use super::address_bounds::{self, AddressBounds};
use super::catalog::slots_of;
use super::contents::{self, Contents, Demand};
use super::{Request, dimension, formats, stage_values};
use crate::header::{Problem, Read};
use crate::{Binding, Pass, Setup, limits};
use lanewise_graphics::texture::{Format, Sampler};
use lanewise_program::isa::Operation;
use lanewise_program::program::{Class, Dimension, ResourceKind, Slot};
use lanewise_program::word::Word;

/// The words that all resources of default size share.
const DEFAULT_WORDS: u64 = 1 << 24;

pub struct Builder<'a> {
    passes: &'a [Pass],
    setup: &'a mut Setup,
    address_bounds: AddressBounds,
    /// The UAVs whose counter some instruction uses.
    counted: FxHashSet<Slot>,
    /// The most threads along x, y and z of any pass.
    extent: [u64; 3],
    allowance: u64,
    /// Words left under the limit.
    room: u64,
}

impl<'a> Builder<'a> {
    pub fn new(passes: &'a [Pass], setup: &'a mut Setup, slots: usize) -> Builder<'a> {
        let mut counted = FxHashSet::default();
        for Pass { program, .. } in passes {
            let uses = program.code.iter();
            for instruction in uses.filter(|it| {
                matches!(
                    it.operation(),
                    Operation::ImmAtomicAlloc | Operation::ImmAtomicConsume
                )
            }) {
                counted.extend(
                    slots_of(program, &instruction.arguments()[1]).map(|declared| declared.slot),
                );
            }
        }
        let extents = passes
            .iter()
            .map(|pass| address_bounds::extent(pass, setup));
        let extent = extents
            .max_by_key(|extent| extent.iter().product::<u64>())
            .unwrap_or_default();
        let allowance = DEFAULT_WORDS / slots.max(1) as u64;
        Builder {
            passes,
            setup,
            address_bounds: AddressBounds::default(),
            counted,
            extent,
            allowance,
            room: limits::MEMORY_WORDS,
        }
    }

    /// Call it between the constant buffers and the views.
    pub fn foresee(&mut self) {
        self.address_bounds = address_bounds::estimate(self.passes, self.setup);
    }

    pub fn add(&mut self, request: &Request) -> Read<()> {
        let slot = request.declared.slot;
        if slot.class == Class::Sampler {
            let sampler = request
                .entry
                .map_or(Ok(Sampler::default()), stage_values::sampler)?;
            self.setup.samplers.push((slot, sampler));
        } else if !request
            .entry
            .is_some_and(|entry| entry.node.is_text("unbound"))
        {
            let binding = self.binding(request)?;
            self.setup.bindings.push(binding);
        }
        Ok(())
    }

    fn binding(&mut self, request: &Request) -> Read<Binding> {
        let slot = request.declared.slot;
        let resource = request.declared.resource;
        let (contents, assignments) = request.read()?;
        let format = format(&contents, formats::default(resource))?;
        let mut binding = Binding {
            slot,
            name: request.declared.name(),
            dimension: dimension(resource),
            format,
            size: [0; 3],
            samples: if let ResourceKind::View { samples, .. } = resource.kind {
                samples
            } else {
                0
            },
            words: Vec::new(),
            counter: self.counter(request, &contents)?,
            fields: format.map_or_else(|| resource.fields.clone(), formats::fields),
        };
        binding.size = self.size(request, &contents, &binding)?;
        let count = contents::elements(binding.size).saturating_mul(binding.element_words().into());
        self.room = self
            .room
            .checked_sub(count)
            .ok_or_else(|| too_large(&contents, &binding))?;
        binding.words = contents.words(&binding, count as usize, &resource.defaults)?;
        for assignment in assignments {
            let past_end = || {
                assignment
                    .node
                    .problem(format!("this is past the end of `{}`", binding.label()))
            };
            if assignment.word as usize >= binding.words.len() {
                return Err(past_end());
            }
            binding.words[assignment.word as usize] = Word::new(assignment.bits);
        }
        Ok(binding)
    }

    fn size(&self, request: &Request, contents: &Contents, binding: &Binding) -> Read<[u32; 3]> {
        let resource = request.declared.resource;
        let element_words = binding.element_words();
        if let ResourceKind::Constants { rows, .. } = resource.kind {
            let named = resource
                .fields
                .iter()
                .map(|field| field.word.saturating_add(1))
                .max()
                .unwrap_or(0);
            let declared = rows.max(named.div_ceil(4)).saturating_mul(4);
            return Ok(contents
                .size(Dimension::Raw, 1, declared)?
                .unwrap_or([declared, 1, 1]));
        }
        let mut address_bounds = self
            .address_bounds
            .get(&resource.slot)
            .copied()
            .unwrap_or_default();
        address_bounds[0].known += binding
            .counter
            .filter(|&start| u64::from(start) < self.allowance)
            .unwrap_or(0);
        let Builder {
            extent, allowance, ..
        } = *self;
        let demand = Demand {
            dimension: binding.dimension,
            element_words,
            address_bounds,
            extent,
            allowance,
        };
        Ok(contents
            .size(binding.dimension, element_words, 0)?
            .unwrap_or_else(|| demand.useful_size()))
    }

    fn counter(&self, request: &Request, contents: &Contents) -> Read<Option<u32>> {
        let slot = request.declared.slot;
        let resource = request.declared.resource;
        let can_count =
            slot.class == Class::Uav && matches!(dimension(resource), Dimension::Structured(_));
        match &contents.counter {
            Some(counter) if !can_count => Err(Problem::new(
                counter.range.clone(),
                "only a structured UAV has a counter",
            )),
            start => Ok(self
                .counted
                .contains(&slot)
                .then(|| start.as_ref().map_or(0, |start| start.value))),
        }
    }
}

fn format(contents: &Contents, default: Option<Format>) -> Read<Option<Format>> {
    match (&contents.format, default) {
        (Some(format), None) => Err(Problem::new(
            format.range.clone(),
            "only a typed buffer or a texture has a format",
        )),
        (format, _) => Ok(format.as_ref().map(|format| format.value).or(default)),
    }
}

fn too_large(contents: &Contents, binding: &Binding) -> Problem {
    let message = format!(
        "`{}` takes memory past the limit of {} words in all",
        binding.label(),
        limits::MEMORY_WORDS
    );
    Problem::new(contents.range.clone().unwrap_or_default(), message)
        .help("give it a smaller `len` or `size`")
}
