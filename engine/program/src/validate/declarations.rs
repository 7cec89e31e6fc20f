//! Sizes and stages of the threads, registers and group shared memory that a shader declares.
//!
//! - A group has at most 1024 threads, at most 64 along z (spec 22.3.40), and 32,768 bytes of `g#` (22.3.45).
//! - `r#` and `x#` together number at most 4096 (7.3).
//! - `cs_4_x` has 768 threads (18.7.2.6).

use super::Checker;
use crate::diagnostic::Span;
use crate::program::{File, SharedMemory, Stage};

const MAX_THREADS: u64 = 1024;
const MAX_THREADS_Z: u32 = 64;
const MAX_SHARED_BYTES: u64 = 32_768;
const MAX_REGISTERS: u64 = 4096;
/// The most that any stage has of each kind of input or output.
const MAX_VARYINGS: u32 = 32;
const DOWNLEVEL_THREADS: u64 = 768;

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

    /// A declaration that was left out has no line, so the profile's stands in.
    fn or_profile(&self, span: Span) -> Span {
        if span.line > 0 {
            span
        } else {
            self.program.profile_span
        }
    }

    pub(super) fn refuse_duplicate(&mut self, name: &str, span: Span, first: Span) {
        let message = format!("`{name}` is already declared on line {}", first.line);
        self.refuse(
            span,
            message,
            "remove one of the two, or give it another number",
        );
    }

    fn thread_group(&mut self) {
        let size = self.program.thread_group;
        let span = self.or_profile(self.program.thread_group_span);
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

    fn temps(&mut self) {
        let program = self.program;
        let temps = &self.program.indexable_temps;
        let mut sizes = vec![(self.or_profile(program.temps_span), program.temps)];
        for (at, temp) in temps.iter().enumerate() {
            if let Some(first) = temps[..at]
                .iter()
                .find(|first| first.register == temp.register)
            {
                self.refuse_duplicate(&format!("x{}", temp.register), temp.span, first.span);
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
            // The first of two indices counts vertices, and the last numbers a register.
            let offsets = || register.indices.iter().map(|index| index.offset);
            let has_too_many_vertices = offsets().any(|offset| offset > MAX_VARYINGS);
            if has_too_many_vertices || offsets().next_back() == Some(MAX_VARYINGS) {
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
        let span = shared.span;
        let total = bytes_before + u64::from(shared.bytes);
        let is_first_past_limit = bytes_before <= MAX_SHARED_BYTES && total > MAX_SHARED_BYTES;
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
            self.refuse_duplicate(&format!("g{}", shared.register), span, first.span);
        } else if is_first_past_limit {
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
        } else {
            self.is_whole_words(shared.stride.unwrap_or(shared.bytes), span);
        }
    }

    /// Refuses a size that is not.
    pub(super) fn is_whole_words(&mut self, bytes: u32, span: Span) -> bool {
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
