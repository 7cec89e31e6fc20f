//! Sizes, slots and stages of what a shader declares.
//!
//! - A group has at most 1024 threads, at most 64 along z (spec 22.3.40), and 32,768 bytes of `g#` (22.3.45).
//! - `r#` and `x#` together number at most 4096 (7.3).
//! - Direct3D 11.0 has 8 UAVs, in pixel and compute shaders only; 11.1 has 64 in every stage (5.3.9).
//! - `cs_4_x` has 768 threads, 16,384 bytes of structured `g#`, and one raw or structured UAV (18.7.2).

use super::Checker;
use super::Runtime;
use crate::diagnostic::Span;
use crate::program::{Class, Dimension, File, Resource, ResourceKind, SharedMemory, Stage};

const MAX_THREADS: u64 = 1024;
const MAX_THREADS_Z: u32 = 64;
const MAX_SHARED_BYTES: u64 = 32_768;
const MAX_REGISTERS: u64 = 4096;
const MAX_STRIDE: u32 = 2048;
const MAX_CONSTANT_ROWS: u32 = 4096;
/// The most that any stage has of each kind of input or output.
const MAX_VARYINGS: u32 = 32;
const DOWNLEVEL_THREADS: u64 = 768;
const DOWNLEVEL_SHARED_BYTES: u64 = 16_384;

impl Checker<'_> {
    pub(super) fn declarations(&mut self) {
        self.thread_group();
        self.temps();
        self.varyings();
        let mut bytes = 0;
        for (at, shared) in self.program.shared.iter().enumerate() {
            self.shared(shared, &self.program.shared[..at], bytes);
            bytes += u64::from(shared.bytes);
        }
        for (at, resource) in self.program.resources.iter().enumerate() {
            self.resource(resource, &self.program.resources[..at]);
        }
    }

    fn or_profile(&self, span: Span) -> Span {
        if span.line > 0 {
            span
        } else {
            self.program.profile_span
        }
    }

    fn twice(&mut self, name: &str, span: Span, first: Span) {
        let message = format!("`{name}` is already declared on line {}", first.line);
        self.refuse(
            span,
            message,
            "remove one of the two, or give it another number",
        );
    }

    fn thread_group(&mut self) {
        let (size, span) = (
            self.program.thread_group,
            self.or_profile(self.program.thread_group_span),
        );
        let threads = size.iter().fold(1, |threads: u64, &along| {
            threads.saturating_mul(along.into())
        });
        let help = "use a smaller group, and more groups with `//! dispatch = [2, 1, 1]`";
        if threads == 0 {
            self.refuse(
                span,
                "a thread group cannot have a size of 0",
                "use 1 for an axis that you do not need",
            );
        } else if threads > MAX_THREADS {
            self.refuse(
                span,
                format!("a group of {threads} threads is past the limit of {MAX_THREADS}"),
                help,
            );
        } else if size[2] > MAX_THREADS_Z {
            self.refuse(
                span,
                format!(
                    "{} threads along z is past the limit of {MAX_THREADS_Z}",
                    size[2]
                ),
                help,
            );
        } else if threads > DOWNLEVEL_THREADS && self.is_below_model_5() {
            self.downlevel(
                span,
                &format!("at most {DOWNLEVEL_THREADS} threads in a group"),
            );
        }
    }

    /// Warns of a rule that only Shader Model 4 has.
    pub(super) fn downlevel(&mut self, span: Span, allowed: &str) {
        self.warn(
            span,
            format!("`{}` allows {allowed}.", self.program.profile),
            format!("Use `{}`.", self.profile_5()),
        );
    }

    fn temps(&mut self) {
        let (program, temps) = (self.program, &self.program.indexable_temps);
        let mut sizes = vec![(self.or_profile(program.temps_span), program.temps)];
        for (at, temp) in temps.iter().enumerate() {
            if let Some(first) = temps[..at]
                .iter()
                .find(|first| first.register == temp.register)
            {
                self.twice(&format!("x{}", temp.register), temp.span, first.span);
            } else if temp.len == 0 || !(1..=4).contains(&temp.components) {
                let message = "an `x#` has at least one register, of one to four components";
                self.refuse(
                    temp.span,
                    message,
                    "write it as in `dcl_indexableTemp x0[8], 4`",
                );
            }
            sizes.push((temp.span, temp.len));
        }
        sizes.sort_by_key(|size| size.0);
        let mut total = 0;
        for (span, registers) in sizes {
            total += u64::from(registers);
            if total > MAX_REGISTERS {
                let message =
                    format!("{total} `r#` and `x#` registers is past the limit of {MAX_REGISTERS}");
                return self.refuse(span, message, "declare fewer");
            }
        }
    }

    fn varyings(&mut self) {
        let stage = self.program.profile.stage;
        for varying in self.program.inputs.iter().chain(&self.program.outputs) {
            let register = &varying.register;
            if !self.has_right_indices(register, varying.span) {
                continue;
            }
            if register
                .indices
                .iter()
                .any(|index| index.offset > MAX_VARYINGS)
                || register
                    .indices
                    .last()
                    .is_some_and(|last| last.offset == MAX_VARYINGS)
            {
                let message = format!("`{register}` is past the limit of {MAX_VARYINGS} registers");
                self.refuse(
                    varying.span,
                    message,
                    format!("number them from 0 to {}", MAX_VARYINGS - 1),
                );
            } else if !exists_in(register.file, stage) {
                let message = format!("A {} shader has no `{register}`.", stage.name());
                self.warn(varying.span, message, "Remove it, or change the profile.");
            }
        }
    }

    fn shared(&mut self, shared: &SharedMemory, earlier: &[SharedMemory], bytes_before: u64) {
        let (span, total) = (shared.span, bytes_before + u64::from(shared.bytes));
        let passes = |limit: u64| bytes_before <= limit && total > limit;
        if self.program.profile.stage != Stage::Compute {
            self.refuse(
                span,
                "only a compute shader has group shared memory",
                "use a UAV, or the profile `cs_5_0`",
            );
        } else if let Some(first) = earlier
            .iter()
            .find(|first| first.register == shared.register)
        {
            self.twice(&format!("g{}", shared.register), span, first.span);
        } else if passes(MAX_SHARED_BYTES) {
            let message = format!(
                "{total} bytes of group shared memory is past the limit of {MAX_SHARED_BYTES}"
            );
            self.refuse(span, message, "declare less, or use a UAV");
        } else if shared.bytes == 0 {
            self.refuse(
                span,
                format!("`g{}` has no words", shared.register),
                "give it at least 4 bytes",
            );
        } else if self.is_whole_words(shared.stride.unwrap_or(shared.bytes), span)
            && self.is_below_model_5()
        {
            if shared.stride.is_none() {
                self.downlevel(span, "only structured group shared memory");
            } else if passes(DOWNLEVEL_SHARED_BYTES) {
                self.downlevel(
                    span,
                    &format!("at most {DOWNLEVEL_SHARED_BYTES} bytes of group shared memory"),
                );
            }
        }
    }

    fn is_whole_words(&mut self, bytes: u32, span: Span) -> bool {
        let is_whole = bytes > 0 && bytes.is_multiple_of(4);
        if !is_whole {
            let help = format!(
                "sizes count bytes, 4 to a word: did you mean {}?",
                u64::from(bytes.max(1)) * 4
            );
            self.refuse(
                span,
                format!("a size of {bytes} is not a positive multiple of 4"),
                help,
            );
        }
        is_whole
    }

    fn resource(&mut self, resource: &Resource, earlier: &[Resource]) {
        let (span, slot) = (resource.span, resource.slot);
        let end = |range: &Resource| {
            range.count.map_or(u64::MAX, |count| {
                u64::from(range.slot.register) + u64::from(count)
            })
        };
        let overlaps = |other: &Resource| {
            other.slot.space == slot.space
                && u64::from(other.slot.register.max(slot.register)) < end(other).min(end(resource))
        };
        let mut alike = earlier
            .iter()
            .filter(|other| other.slot.class == slot.class);
        if let Some(first) = alike.find(|other| other.id == resource.id || overlaps(other)) {
            let name = if overlaps(first) {
                slot.to_string()
            } else {
                format!(
                    "{}{}",
                    slot.class.file().name().to_ascii_uppercase(),
                    resource.id
                )
            };
            return self.twice(&name, span, first.span);
        }
        match resource.kind {
            ResourceKind::View {
                dimension: Dimension::Structured(stride),
                ..
            } if self.is_whole_words(stride, span) && stride > MAX_STRIDE => {
                self.warn(
                    span,
                    format!("Direct3D allows a stride of at most {MAX_STRIDE} bytes."),
                    "Use a smaller structure.",
                );
            }
            ResourceKind::Constants { rows, .. } if rows > MAX_CONSTANT_ROWS => {
                let message =
                    format!("{rows} rows of constants is past the limit of {MAX_CONSTANT_ROWS}");
                self.refuse(span, message, "put the data in a `t#` buffer");
            }
            _ => {}
        }
        if slot.class == Class::Uav {
            self.uav(
                resource,
                earlier.iter().any(|other| other.slot.class == Class::Uav),
            );
        }
        let slots = match slot.class {
            Class::Uav if self.runtime == Runtime::D3d11_0 => 8,
            Class::Uav => 64,
            Class::Texture => 128,
            Class::ConstantBuffer => 15,
            Class::Sampler => 16,
        };
        if slot.register >= slots && self.program.profile.model < (5, 1) {
            let runtime = if self.runtime == Runtime::D3d11_0 {
                "11.0"
            } else {
                "11.1"
            };
            self.warn(
                span,
                format!("Direct3D {runtime} has no slot `{slot}`."),
                format!("Use a number below {slots}."),
            );
        }
    }

    fn uav(&mut self, uav: &Resource, has_another: bool) {
        use Dimension::*;
        let ResourceKind::View { dimension, .. } = uav.kind else {
            return;
        };
        let (span, slot, profile) = (uav.span, uav.slot, self.program.profile);
        if self.runtime == Runtime::D3d11_0
            && !matches!(profile.stage, Stage::Pixel | Stage::Compute)
        {
            let message = format!(
                "Direct3D 11.0 has no UAVs in a {} shader",
                profile.stage.name()
            );
            self.refuse(
                span,
                message,
                "set `//! runtime = \"11.1\"`, or use a pixel or compute shader",
            );
        } else if matches!(
            dimension,
            Texture2dMs | Texture2dMsArray | TextureCube | TextureCubeArray
        ) {
            self.refuse(
                span,
                format!("a UAV cannot be a `{}`", dimension.keyword()),
                "use `texture2d` or `texture2darray`",
            );
        }
        if self.is_below_model_5() {
            if profile.stage != Stage::Compute {
                self.downlevel(span, "no UAVs");
            } else if dimension.has_format() || has_another {
                self.downlevel(span, "one UAV, raw or structured");
            }
        }
        if uav.rasterizer_ordered {
            let message = format!(
                "Rasterizer order is not simulated: `{slot}` runs as a plain UAV, in any order of pixels."
            );
            self.warn(
                span,
                message,
                "Disregard races between primitives on one pixel, which the hardware would order.",
            );
        }
        if uav.ordered_counter && !matches!(dimension, Structured(_)) {
            self.warn(
                span,
                "Only a structured UAV has a counter.",
                "Remove `_opc`.",
            );
        }
        let targets = self
            .program
            .outputs
            .iter()
            .filter(|output| output.register.file == File::Output);
        let highest = targets.map(|output| output.register.number()).max();
        if let Some(target) = highest.filter(|&target| {
            target >= slot.register && profile.stage == Stage::Pixel && profile.model < (5, 1)
        }) {
            let message = format!(
                "Render targets and UAVs share their slots, and `{slot}` is not above `o{target}`."
            );
            self.warn(
                span,
                message,
                format!("Number the UAVs from `u{}`.", target.saturating_add(1)),
            );
        }
    }
}

fn exists_in(file: File, stage: Stage) -> bool {
    use File::*;
    match file {
        ThreadId | ThreadGroupId | ThreadIdInGroup | ThreadIdInGroupFlattened => {
            stage == Stage::Compute
        }
        CycleCounter => true,
        InputCoverage | InnerCoverage => stage == Stage::Pixel,
        GsInstanceId => stage == Stage::Geometry,
        DomainPoint => stage == Stage::Domain,
        OutputControlPointId | ForkInstanceId | JoinInstanceId | OutputControlPoint => {
            stage == Stage::Hull
        }
        InputControlPoint | PatchConstant => matches!(stage, Stage::Hull | Stage::Domain),
        Input | Output | PrimitiveId => stage != Stage::Compute,
        _ => stage == Stage::Pixel,
    }
}
