//! Slots, shapes and stages of the `u#`, `t#`, `cb#` and `s#` that a shader declares.
//!
//! - Direct3D 11.0 has 8 UAVs, in pixel and compute shaders only; 11.1 has 64 in every stage (spec 5.3.9).
//! - Of the 15 slots for constant buffers (7.5), an application can bind 14 (fxc's X4567).
//! - A UAV is neither multisampled nor a cube (22.3.42).
//! - `cs_4_x` has one raw or structured UAV (18.7.2).

use super::{Checker, MAX_ERRORS, Runtime};
use crate::finding::{Finding, Kind, Severity};
use crate::program::{Class, Dimension, File, Operand, Resource, ResourceKind, Stage};

const MAX_STRIDE: u32 = 2048;
const MAX_CONSTANT_ROWS: u32 = 4096;

impl Checker<'_> {
    pub(super) fn resource(&mut self, resource: &Resource, earlier: &[Resource]) {
        let span = resource.span;
        let slot = resource.slot;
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
            return self.refuse_duplicate(&name, span, first.span);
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
        self.slot_exists(resource);
    }

    fn slot_exists(&mut self, resource: &Resource) {
        let span = resource.span;
        let slot = resource.slot;
        let slots = match slot.class {
            Class::Uav if self.runtime == Runtime::D3d11_0 => 8,
            Class::Uav => 64,
            Class::Texture => 128,
            Class::ConstantBuffer => 14,
            Class::Sampler => 16,
        };
        if slot.register < slots || self.program.profile.model >= (5, 1) {
            return;
        }
        let runtime = match self.runtime {
            Runtime::D3d11_0 => "11.0",
            Runtime::D3d11_1 => "11.1",
        };
        let message = format!("Direct3D {runtime} has no slot `{slot}`");
        let fix = format!("Use a number below {slots}.");
        if slot.class != Class::ConstantBuffer {
            return self.warn(span, format!("{message}."), fix);
        }
        let message = format!("{message}, so fxc would not compile this (X4567).");
        let lines = [Some(span.line), self.first_read(resource)]
            .into_iter()
            .flatten()
            .collect();
        self.report(Finding::new(
            Kind::Usage,
            Severity::Warning,
            lines,
            message,
            fix,
        ));
    }

    /// The first line that reads a constant buffer, unless warnings are no longer wanted.
    fn first_read(&self, buffer: &Resource) -> Option<u32> {
        if self.warnings.len() >= MAX_ERRORS {
            return None;
        }
        let names_it = |operand: &Operand| {
            operand.register.file == File::ConstantBuffer && operand.register.number() == buffer.id
        };
        let mut code = self.program.code.iter();
        let reader = code.find(|instruction| instruction.arguments().iter().any(names_it))?;
        Some(reader.span.line)
    }

    fn uav(&mut self, uav: &Resource, has_another: bool) {
        use Dimension::*;
        let ResourceKind::View { dimension, .. } = uav.kind else {
            return;
        };
        let span = uav.span;
        let slot = uav.slot;
        let profile = self.program.profile;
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
