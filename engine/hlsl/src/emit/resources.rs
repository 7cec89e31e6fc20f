//! Gives resources their slots and declares those that are used.
//!
//! A resource with no `register` takes the lowest free slot, in the order of the file. As in fxc, one that nothing
//! names stands aside. Unlike fxc, that is judged over the whole file, so every entry point sees the same slots.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Binding, Content, Shader};
use crate::report::{At, Fallible, Report};
use crate::types::{Family, Layout, Type};
use lanewise_program::diagnostic::Span;
use lanewise_program::isa::{Operation, RoleKind};
use lanewise_program::program::*;

/// How many words of all resources together get names.
const NAMED_WORDS: u32 = lanewise_program::program::reflection::MAX_NAMED_WORDS as u32;

#[derive(Clone, Default)]
struct Usage {
    /// The register, or the first of a range.
    first: u32,
    /// In Shader Model 5.1, the id of its range, once it is used.
    range: Option<u32>,
    /// The elements that are used.
    elements: FxHashSet<u32>,
    is_indexed: bool,
    counts: bool,
}

pub struct Resources<'a> {
    bindings: &'a [Binding],
    usages: Vec<Usage>,
    profile: Profile,
    /// How many ranges of each class are used.
    ranges: [u32; 4],
    shared_count: u32,
    named_words: u32,
}

fn slots(first: u32, binding: &Binding) -> Range<u32> {
    first..first.saturating_add(binding.count().unwrap_or(u32::MAX))
}

impl<'a> Resources<'a> {
    pub fn assign(shader: &'a Shader, profile: Profile) -> Resources<'a> {
        let bindings = &shader.bindings[..];
        let mut usages = vec![Usage::default(); bindings.len()];
        // The stretches that are taken in each class and space, by their first slot.
        let mut taken: FxHashMap<(Option<Class>, u32), Vec<Range<u32>>> = FxHashMap::default();
        taken
            .entry((Some(Class::Uav), 0))
            .or_default()
            .push(0..render_targets(shader, profile));
        let turn = |binding: &Binding| {
            (
                binding.register.is_none(),
                !binding.mentioned,
                binding.count().is_none(),
            )
        };
        let mut order: Vec<_> = bindings.iter().map(turn).zip(0..bindings.len()).collect();
        order.sort();
        for (_, index) in order {
            let binding = &bindings[index];
            let taken = taken.entry((binding.class(), binding.space)).or_default();
            let past = |first: u32, other: &Range<u32>| {
                if other.start < slots(first, binding).end {
                    first.max(other.end)
                } else {
                    first
                }
            };
            let first = binding
                .register
                .unwrap_or_else(|| taken.iter().fold(0, past));
            taken.insert(
                taken.partition_point(|other| other.start <= first),
                slots(first, binding),
            );
            usages[index].first = first;
        }
        Resources {
            bindings,
            usages,
            profile,
            ranges: [0; 4],
            shared_count: 0,
            named_words: 0,
        }
    }

    fn has_ranges(&self) -> bool {
        self.profile.model >= (5, 1)
    }

    /// The register of one element of a binding.
    pub fn register(
        &mut self,
        id: u32,
        element: Index,
        at: At,
        report: &mut Report,
    ) -> Fallible<Register> {
        let binding = &self.bindings[id as usize];
        let has_ranges = self.has_ranges();
        let usage = &mut self.usages[id as usize];
        let name = &binding.name.name;
        usage
            .elements
            .insert(if has_ranges { 0 } else { element.offset });
        let Some(class) = binding.class() else {
            if self.profile.stage != Stage::Compute {
                return Err(report.error(
                    at,
                    format!("`{name}` is `groupshared`, which only a compute shader can use"),
                ));
            }
            return Ok(Register::numbered(
                File::Shared,
                *usage
                    .range
                    .get_or_insert_with(|| next(&mut self.shared_count)),
            ));
        };
        if let (Some((number, at)), Some(letter)) = (binding.wrong_register, binding.letter()) {
            report.error(at, format!("`{name}` needs a `{letter}` register"));
            return Err(report.help(format!("write `register({letter}{number})`")));
        }
        if let Some(count) = binding.count().filter(|&count| element.offset >= count) {
            return Err(report.error(
                at,
                format!(
                    "`{name}` has {count} elements, so it has no element {}",
                    element.offset as i32
                ),
            ));
        }
        let file = [
            File::Uav,
            File::Texture,
            File::ConstantBuffer,
            File::Sampler,
        ][class as usize];
        let index = Index {
            offset: usage.first.saturating_add(element.offset),
            ..element
        };
        if has_ranges {
            let mut register = Register::numbered(
                file,
                *usage
                    .range
                    .get_or_insert_with(|| next(&mut self.ranges[class as usize])),
            );
            register.indices.push(index);
            return Ok(register);
        }
        if index.relative.is_some() || binding.space > 0 {
            let what = if binding.space > 0 {
                "is in a register space"
            } else {
                "is indexed at run time"
            };
            report.error(at, format!("`{name}` {what}, which needs Shader Model 5.1"));
            return Err(report.help(format!(
                "set `profile` to \"{}\"",
                Profile {
                    model: (5, 1),
                    ..self.profile
                }
            )));
        }
        Ok(Register {
            file,
            indices: vec![index],
        })
    }

    /// Learns from an instruction how a resource must be declared, and repeats the declaration on it as fxc does.
    pub fn note_use(&mut self, id: u32, opcode: Operation, controls: &mut Controls) {
        let binding = &self.bindings[id as usize];
        let usage = &mut self.usages[id as usize];

        usage.is_indexed |= opcode == Operation::Mov;
        usage.counts |= matches!(
            opcode,
            Operation::ImmAtomicAlloc | Operation::ImmAtomicConsume
        );
        let reads =
            opcode.info().operands[0].kind == RoleKind::Destination && opcode.atomic().is_none();
        let is_marked = reads
            && !matches!(
                opcode,
                Operation::Lod | Operation::SampleInfo | Operation::SamplePos
            );
        if let (
            true,
            (5, 0),
            Some(ResourceKind::View {
                dimension, returns, ..
            }),
        ) = (is_marked, self.profile.model, view(binding))
        {
            controls.indexable = Some((dimension, returns));
        }
    }

    /// Declares what is used, and gives back what is not.
    pub fn declare(
        mut self,
        program: &mut Program,
        report: &mut Report,
    ) -> Fallible<Vec<Resource>> {
        let mut unused = Vec::new();
        let mut places = Vec::new();
        for (binding, usage) in self.bindings.iter().zip(std::mem::take(&mut self.usages)) {
            let span = report.main_span(binding.name.at);
            if let (Content::Shared(element), Some(register)) = (&binding.content, usage.range) {
                program
                    .shared
                    .push(self.shared(binding, element, register, span));
            }
            let Some(whole) = self.resource(binding, &usage, span) else {
                continue;
            };
            if usage.elements.is_empty() {
                unused.push(whole);
            } else if self.has_ranges() || binding.lengths.is_empty() {
                program.resources.push(whole);
            } else {
                let mut elements: Vec<u32> = usage.elements.iter().copied().collect();
                elements.sort();
                program
                    .resources
                    .extend(elements.into_iter().map(|element| one_of(&whole, element)));
            }
            places.resize(program.resources.len(), binding);
        }
        check_overlaps(&program.resources, &places, report);
        program.shared.sort_by_key(|shared| shared.register);
        let rank = |class: Class| [3, 2, 0, 1][class as usize];
        program
            .resources
            .sort_by_key(|resource| (rank(resource.slot.class), resource.slot));
        report.verdict().map(|()| unused)
    }

    fn fields(&mut self, ty: &Type, layout: Layout, start: u32, path: &str) -> Vec<Field> {
        self.named_words = self
            .named_words
            .saturating_add(ty.summary().parts.max(ty.words()));
        let mut fields = if self.named_words <= NAMED_WORDS {
            ty.fields(layout, start, path)
        } else {
            Vec::new()
        };
        fields.sort_by_key(|field| field.word);
        fields
    }

    fn shared(
        &mut self,
        binding: &Binding,
        element: &Type,
        register: u32,
        span: Span,
    ) -> SharedMemory {
        let stride = element.size(Layout::Packed) * 4;
        SharedMemory {
            register,
            stride: (!binding.lengths.is_empty()).then_some(stride),
            bytes: stride.saturating_mul(binding.count().unwrap_or(0)),
            name: Some(binding.name.name.to_string()),
            fields: self.fields(element, Layout::Packed, 0, ""),
            lengths: binding.lengths.clone(),
            span,
        }
    }

    fn resource(&mut self, binding: &Binding, usage: &Usage, span: Span) -> Option<Resource> {
        let constants = |words: u32| ResourceKind::Constants {
            rows: words.div_ceil(4),
            dynamic: usage.is_indexed,
        };
        let mut resource = Resource {
            id: usage.range.unwrap_or(usage.first),
            slot: Slot {
                class: binding.class()?,
                space: binding.space,
                register: usage.first,
            },
            count: binding.count(),
            kind: ResourceKind::Sampler { comparison: false },
            coherent: binding.coherent && binding.class() == Some(Class::Uav),
            ordered_counter: false,
            rasterizer_ordered: false,
            name: Some(binding.name.name.to_string()).filter(|name| !name.is_empty()),
            channels: None,
            fields: Vec::new(),
            defaults: Vec::new(),
            span,
        };
        match &binding.content {
            Content::Shared(_) | Content::Constants { words: 0, .. } => return None,
            Content::Constants {
                members,
                words,
                defaults,
                ..
            } => {
                resource.kind = constants(*words);
                resource.defaults = defaults.clone();
                for (name, ty, offset) in members {
                    resource.fields.extend(self.fields(
                        ty,
                        Layout::Constants,
                        *offset,
                        &format!(".{name}"),
                    ));
                }
                resource.fields.sort_by_key(|field| field.word);
            }
            Content::Object(object) => {
                let layout = if matches!(object.family, Family::Constants { .. }) {
                    Layout::Constants
                } else {
                    Layout::Packed
                };
                resource.kind = match object.family {
                    Family::Sampler { comparison } => ResourceKind::Sampler { comparison },
                    _ => constants(object.element.size(layout)),
                };
                resource.ordered_counter =
                    usage.counts && matches!(object.family, Family::View { .. });
                resource.rasterizer_ordered = object.name.starts_with("RasterizerOrdered");
                resource.channels = object
                    .family
                    .is_typed()
                    .then(|| object.element.words() as u8);
                resource.fields = self.fields(&object.element, layout, 0, "");
            }
        }
        if let Some(view) = view(binding) {
            if is_texture_buffer(binding) {
                resource.channels = Some(4);
                resource.fields = Vec::new();
            }
            resource.kind = view;
        }
        Some(resource)
    }
}

fn next(counter: &mut u32) -> u32 {
    *counter += 1;
    *counter - 1
}

/// A pixel shader's UAVs share slots with its render targets, and come after them.
fn render_targets(shader: &Shader, profile: Profile) -> u32 {
    let targets = shader
        .varyings
        .iter()
        .filter(|(varying, _)| varying.register.file == File::Output);
    targets
        .map(|(varying, _)| varying.register.number() + 1)
        .max()
        .filter(|_| profile.stage == Stage::Pixel)
        .unwrap_or(0)
}

fn is_texture_buffer(binding: &Binding) -> bool {
    match &binding.content {
        Content::Object(object) => object.family == Family::Constants { is_texture: true },
        _ => binding.class() == Some(Class::Texture),
    }
}

fn view(binding: &Binding) -> Option<ResourceKind> {
    match &binding.content {
        _ if is_texture_buffer(binding) => Some(ResourceKind::View {
            dimension: Dimension::Buffer,
            returns: [ReturnType::Uint; 4],
            samples: 0,
        }),
        Content::Object(object) => Some(ResourceKind::View {
            dimension: object.dimension()?,
            returns: [object.return_type(); 4],
            samples: object.samples,
        }),
        _ => None,
    }
}

/// Before Shader Model 5.1, each element of an array is a resource of its own.
fn one_of(whole: &Resource, element: u32) -> Resource {
    let register = whole.slot.register.saturating_add(element);
    let name = whole.name.as_ref().map(|name| format!("{name}[{element}]"));
    Resource {
        id: register,
        slot: Slot {
            register,
            ..whole.slot
        },
        count: Some(1),
        name,
        ..whole.clone()
    }
}

fn check_overlaps(resources: &[Resource], bindings: &[&Binding], report: &mut Report) {
    let mut order: Vec<(Slot, usize)> = resources
        .iter()
        .map(|resource| resource.slot)
        .zip(0..)
        .collect();
    order.sort();
    for pair in order.windows(2) {
        let [(low, first), (high, second)] = *pair else {
            continue;
        };
        let reaches = resources[first]
            .count
            .is_none_or(|count| high.register.wrapping_sub(low.register) < count);
        if (low.class, low.space) == (high.class, high.space) && reaches {
            let earlier = &bindings[first.min(second)].name;
            let later = &bindings[first.max(second)].name;
            report.error(
                later.at,
                format!(
                    "`{}` and `{}` are both used, and both at `{high}`",
                    earlier.name, later.name
                ),
            );
        }
    }
}
