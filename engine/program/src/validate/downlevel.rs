//! What `cs_4_0` and `cs_4_1` ask of group shared memory (spec 18.7.2.7 to 18.7.2.9).
//!
//! - There are 16,384 bytes of it, and every `g#` is structured, with exactly one structure for each thread.
//! - A thread's structures together take at most 256 bytes, and less in a group of more than 64 threads.
//! - A thread writes only its own structure, at a literal offset.

use super::Checker;
use crate::diagnostic::Span;
use crate::program::{File, Instruction, Stage};

const SHARED_BYTES: u64 = 16_384;
const MAX_BYTES_PER_THREAD: u64 = 256;

/// The table of 18.7.2.8: the memory is shared out in rows of 16 bytes, among threads counted in fours.
fn bytes_per_thread(threads: u64) -> u64 {
    let share = SHARED_BYTES / threads.next_multiple_of(4);
    (share / 16 * 16).min(MAX_BYTES_PER_THREAD)
}

impl Checker<'_> {
    /// Warns of a rule that only Shader Model 4 has.
    pub(super) fn downlevel(&mut self, span: Span, allowed: &str) {
        let message = format!("`{}` allows {allowed}.", self.program.profile);
        self.warn(span, message, format!("Use `{}`.", self.profile_5()));
    }

    /// For a program whose declarations are otherwise valid.
    pub(super) fn downlevel_shared_memory(&mut self) {
        let program = self.program;
        if !self.is_below_model_5() || program.profile.stage != Stage::Compute {
            return;
        }
        let threads = u64::from(program.thread_group.iter().product::<u32>());
        let share = bytes_per_thread(threads);
        let mut bytes = 0;
        let mut strides = 0;
        for shared in &program.shared {
            let had_room = bytes <= SHARED_BYTES && strides <= share;
            bytes += u64::from(shared.bytes);
            strides += u64::from(shared.stride.unwrap_or(0));
            let allowed = match shared.stride {
                None => "only structured group shared memory".to_owned(),
                Some(_) if had_room && bytes > SHARED_BYTES => {
                    format!("at most {SHARED_BYTES} bytes of group shared memory")
                }
                Some(stride) if u64::from(shared.bytes / stride) != threads => format!(
                    "only group shared arrays with one element for each thread, which is {threads} here"
                ),
                Some(_) if had_room && strides > share => format!(
                    "at most {share} bytes of group shared memory for each thread in a group of {threads}"
                ),
                Some(_) => continue,
            };
            self.downlevel(shared.span, &allowed);
        }
    }

    /// For a `store_structured` to a `g#`.
    pub(super) fn downlevel_shared_store(&mut self, store: &Instruction) {
        let is_own_structure = store.arguments()[1].register.file == File::ThreadIdInGroupFlattened;
        let has_literal_offset = store.arguments()[2].register.file.is_literal();
        if self.is_below_model_5() && !(is_own_structure && has_literal_offset) {
            let allowed = "a thread to write only its own structure of a `g#`, at `vThreadIDInGroupFlattened` and a literal offset";
            self.downlevel(store.span, allowed);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::bytes_per_thread;

    #[test]
    fn a_threads_share_follows_the_specs_table() {
        let last_sizes = [
            64, 68, 72, 76, 84, 92, 100, 112, 128, 144, 168, 204, 256, 340, 512, 768,
        ];
        let mut first = 1;
        for (row, last) in (0..).zip(last_sizes) {
            for threads in first..=last {
                assert_eq!(bytes_per_thread(threads), 256 - 16 * row, "{threads}");
            }
            first = last + 1;
        }
    }
}
