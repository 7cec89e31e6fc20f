//! Warnings for code that has a plain meaning, and so runs here, but that fxc refuses.
//!
//! The rules are those that vkd3d's tests record of fxc. Shader Model 6 has another compiler, and gets none of them.

use super::Context;
use crate::ir::{Base, Indexed, Op, Shader, Word};
use crate::report::At;
use lanewise_program::finding::Finding;

impl Context<'_> {
    /// For what fxc refuses in any function. `what` completes "fxc refuses".
    pub fn fxc_refuses(&mut self, at: At, what: &str, fix: &str) {
        if self.is_checking && at.file != At::BUILT_IN {
            let place = if at.file == At::MAIN {
                String::new()
            } else {
                format!(", on {}", self.report.describe(at))
            };
            self.warn_of_fxc(
                self.report.main_span(at).line,
                &format!("{what}{place}"),
                fix,
            );
        }
    }

    /// For what fxc refuses only once functions are inlined and dead code is dropped.
    pub fn fxc_refuses_here(&mut self, what: &str, fix: &str) {
        if !self.is_checking && !self.is_dead {
            self.warn_of_fxc(self.out.origin.span.line, what, fix);
        }
    }

    fn warn_of_fxc(&mut self, line: u32, what: &str, fix: &str) {
        if !self.is_model_6() {
            self.warn(Finding::usage(line, format!("fxc refuses {what}."), fix));
        }
    }

    pub fn note_chosen_component(&mut self, index: Word) {
        if !self.is_checking {
            self.chosen_components
                .push((index, self.out.origin.span.line));
        }
    }

    /// fxc writes `v[i]` only where unrolling loops makes `i` a constant. It never can if `i` comes from outside.
    pub fn warn_of_chosen_components(&mut self) {
        if self.chosen_components.is_empty() {
            return;
        }
        let is_from_outside = slots_from_outside(&self.out.shader);
        for (index, line) in std::mem::take(&mut self.chosen_components) {
            if let Word::Temp(temp, component) = index
                && is_from_outside[temp as usize * 4 + usize::from(component)]
            {
                self.warn_of_fxc(line, "a write to a vector's component that is chosen at run time (X3500)", "Use an array in place of the vector, or write each component under its own `if`.");
            }
        }
    }
}

/// For each slot, whether its last write was computed from an input, a constant buffer or memory.
fn slots_from_outside(shader: &Shader) -> Vec<bool> {
    let mut is_from_outside = vec![false; shader.temps as usize * 4];
    for instr in &shader.code {
        let Some(dest) = &instr.dest else { continue };
        let reads_memory = matches!(
            instr.op,
            Op::Effect(_)
                | Op::Query(_)
                | Op::Fetch {
                    from: Indexed::Constants,
                    ..
                }
        );
        let is_tainted = reads_memory
            || instr.sources.iter().any(|source| {
                matches!(source.base, Base::Port(_))
                    || source.slots().any(|slot| is_from_outside[slot])
            });
        for slot in dest.slots() {
            is_from_outside[slot] = is_tainted;
        }
    }
    is_from_outside
}
