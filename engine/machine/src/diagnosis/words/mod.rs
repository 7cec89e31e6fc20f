//! The title, sentence and advice of a race, which follow from its cause.

mod case;
mod hand_over;

use super::evidence::{Evidence, Race};
use super::model::Cause;
use super::suspects::Suspects;
use super::update::{self, Change};
use crate::machine::AccessKind;
use crate::machine::code::{Code, Flow};
use crate::machine::explain::{spelled, who};
use crate::race::MemoryClass;
use case::{Case, Words};
use lanewise_program::finding::Finding;
use lanewise_program::isa::AtomicOp;

pub(super) const ONLY_REORDERED: &str = " This may be a false alarm: the race showed only with reordered accesses, and Lanewise can \
    miss a fenced hand-over whose atomic lands early. Explore with sequential memory to check.";

pub(super) fn race(
    suspects: &Suspects,
    evidence: &Evidence,
    cause: Cause,
    race: &Race,
    finding: &Finding,
) -> Words {
    let case = Case {
        suspects,
        code: suspects.code,
        evidence,
        race,
        finding,
    };
    let is_harmless = !finding.is_error() && cause != Cause::LostUpdate;
    let mut words = match cause {
        _ if is_harmless => return case.harmless(),
        Cause::NotCoherent => case.not_coherent(),
        Cause::MissingFence => case.missing_fence(),
        Cause::LostUpdate => case.lost_update(),
        Cause::AcrossGroups => case.across_groups(),
        Cause::MissingBarrier => case.missing_barrier(),
        Cause::ConflictingWrites => case.conflicting_writes(),
    };
    let is_unordered = matches!(
        cause,
        Cause::AcrossGroups | Cause::MissingBarrier | Cause::ConflictingWrites
    );
    if is_unordered && evidence.has_swaps {
        words = case.swap();
    } else if is_unordered && case.is_on_a_flag() {
        words = case.plain_flag();
    } else if is_unordered && let Some(update) = case.update_beside_an_atomic() {
        words.advice = format!(
            "If the two may come in either order, make the update on line {update} atomic too. If not: {}",
            words.advice
        );
    }
    words
}

pub(super) fn lockstep(code: &Code) -> String {
    let wave = code.setup().wave;
    format!(
        " At wave size {wave} lockstep hides it, but with smaller waves the result can be wrong."
    )
}

impl Case<'_> {
    fn harmless(&self) -> Words {
        let (title, sentence, advice) = match self.find(|kind| kind == AccessKind::Load) {
            Some(_) => (
                "A read that is only a guess",
                "If the guess is out of date, the compare-exchange fails.",
                "Nothing needs to change, as long as a failed compare-exchange is tried again.",
            ),
            None => (
                "Writes of the same value",
                "The result is the same in either order.",
                "This is harmless while the values agree. If other inputs can make them differ, let only one thread write the word.",
            ),
        };
        Words {
            title,
            sentence: sentence.to_owned(),
            advice: advice.to_owned(),
        }
    }

    fn lost_update(&self) -> Words {
        let sentence = if self.finding.is_error() {
            "Each thread reads the word and then writes it, so one can overwrite the other's update without having seen it."
        } else {
            "Each made that value from the same old one, so the word changed once, and not once for each thread."
        };
        let changes = self.race.sides.map(|side| {
            side.update()
                .map(|update| update::change(self.suspects, update))
        });
        let change = match changes {
            [Some(first), Some(second)] if first == second => first,
            _ => Change::Other,
        };
        let code = self.code;
        let exchange = spelled(code, "imm_atomic_cmp_exch", "InterlockedCompareExchange");
        let add = self.atomic(AtomicOp::Iadd);
        let advice = match change {
            Change::Atomic(op) => format!(
                "Use `{}`, which reads and writes the word in one step.",
                self.atomic(op)
            ),
            Change::Extreme => format!(
                "To keep the largest or the smallest value in one step, use `{}` or `{}`. For any other test, retry with `{exchange}`.",
                self.atomic(AtomicOp::Umax),
                self.atomic(AtomicOp::Umin)
            ),
            Change::Claim => {
                format!("Use `{exchange}`, which tests and writes the word in one step.")
            }
            Change::FloatSum => format!(
                "There is no atomic add for floats. Retry with `{exchange}` on the bits, add fixed-point integers with `{add}`, \
                 or give each thread a word of its own and sum those in a reduction."
            ),
            Change::OtherFloat => format!(
                "There is no atomic arithmetic for floats. Retry with `{exchange}` on the bits, use an integer atomic on \
                 fixed-point values, or give each thread a word of its own and combine those in a reduction."
            ),
            Change::Other => format!(
                "Make the update one step. If no single atomic does it, work out the new value and write it with `{exchange}`, \
                 and try again if the word has changed."
            ),
        };
        Words {
            title: "Lost update",
            sentence: sentence.to_owned(),
            advice: advice + " A barrier between the read and the write does not help.",
        }
    }

    fn across_groups(&self) -> Words {
        let group = |thread| self.code.layout.order_group(thread);
        let named = &self.finding.sides;
        let sentence = if !self.is_compute() {
            "Invocations of a draw run in any order, and cannot wait for one another.".to_owned()
        } else if named
            .iter()
            .any(|side| group(side.thread) != group(named[0].thread))
        {
            "Groups run in any order, and no barrier reaches from one to another.".to_owned()
        } else {
            let [a, b] = self.race.sides.map(|side| who(self.code, side.thread));
            format!(
                "The same race happens between {a} and {b}, and no barrier reaches from one group to another."
            )
        };
        let pass = if self.is_compute() {
            "dispatch"
        } else {
            "draw"
        };
        let load = self.find(|kind| kind == AccessKind::Load);
        let store = self.find(|kind| kind == AccessKind::Store);
        let atomic = self.find(|kind| matches!(kind, AccessKind::Atomic(_)));
        let advice = match (load, store, atomic) {
            (Some(_), Some(_), _) => format!(
                "If the read should see the new value, move it to a later {pass}. If it should see the old one, write to a second buffer."
            ),
            (Some(load), None, _) => format!(
                "Move {} to a later {pass}, which starts only when every atomic is done.",
                self.access(load)
            ),
            (None, Some(store), Some(atomic)) => format!(
                "Move {} to a {pass} of its own, {} this one. Making it atomic would silence the race, but not decide which comes first.",
                self.access(store),
                if store < atomic { "before" } else { "after" }
            ),
            _ => format!(
                "Give each {} words of its own, and combine them in a later {pass}. Or let only one thread of the whole {pass} write this word.",
                if self.is_compute() {
                    "group"
                } else {
                    "invocation"
                }
            ),
        };
        let title = if self.is_compute() {
            "Race between groups"
        } else {
            "Race between invocations"
        };
        Words {
            title,
            sentence,
            advice,
        }
    }

    fn missing_barrier(&self) -> Words {
        let barrier = self.barrier();
        let [first, second] = self.instructions();
        let title = "Missing barrier";
        if let Some(wrong) = self.evidence.wrong_barrier {
            let (covered, racing) = match self.class(self.race.address) {
                MemoryClass::Shared => ("UAVs", "groupshared memory"),
                _ => ("groupshared memory", "a UAV"),
            };
            let line = self.line(wrong);
            let all = spelled(
                self.code,
                "sync_ugroup_g_t",
                "AllMemoryBarrierWithGroupSync()",
            );
            return Words {
                title: "Wrong kind of barrier",
                sentence: format!(
                    "The barrier on line {line} orders only {covered}, and `{}` is {racing}.",
                    self.memory()
                ),
                advice: format!(
                    "Use `{barrier}` on line {line}, or `{all}` if it has to order both."
                ),
            };
        }
        let within = if self.line(first) == self.line(second) {
            format!(
                "between the read and the write of line {}, keeping the value in a variable",
                self.line(first)
            )
        } else {
            format!("between {} and {}", self.access(first), self.access(second))
        };
        let at_end = format!("after {}, before the loop's next turn", self.access(second));
        let (mut sentence, place) = match (self.evidence.within_a_turn, self.evidence.with_next_turn) {
            (false, true) => ("One thread can start the loop's next turn while another is still in this one.".to_owned(), at_end),
            (true, true) => (
                "Nothing makes one thread wait for the other, either within a turn of the loop or before its next turn.".to_owned(),
                format!("{within}, and again {at_end}"),
            ),
            _ => ("Nothing makes one thread wait for the other.".to_owned(), within),
        };
        let is_fence = |pc: &u32| self.code.op(*pc).sync().is_some_and(|sync| !sync.threads);
        if let Some(fence) = (first..second).find(is_fence) {
            sentence += &format!(
                " Line {} is only a fence, which waits for nobody.",
                self.line(fence)
            );
        }
        let is_branch =
            |block| matches!(self.code.op(block).flow(), Some(Flow::If | Flow::Switch(_)));
        let in_branch = [first, second]
            .iter()
            .any(|&pc| self.suspects.slicer.blocks_around(pc).any(is_branch));
        let mut advice = format!("Put `{barrier}` {place}.");
        if self.suspects.are_alternatives(first, second) {
            advice += " Every thread of the group must reach it, so split the branch in two and put the barrier between the halves.";
        } else if in_branch {
            advice += " Every thread of the group must reach it, so keep it outside any branch that only some threads take.";
        }
        Words {
            title,
            sentence,
            advice,
        }
    }

    fn conflicting_writes(&self) -> Words {
        let [first, second] = self.instructions();
        let mut advice =
            "Let only one thread write the word, or give each thread a word of its own.".to_owned();
        if self.line(first) != self.line(second) {
            advice += &format!(
                " If line {} is meant to overwrite line {}, order them with `{}`.",
                self.line(second),
                self.line(first),
                self.barrier()
            );
        }
        Words {
            title: "Conflicting writes",
            sentence: "They write different values, and whichever comes last wins.".to_owned(),
            advice,
        }
    }

    /// The line of a plain update, where the other side is an atomic.
    fn update_beside_an_atomic(&self) -> Option<u32> {
        self.find(|kind| matches!(kind, AccessKind::Atomic(_)))?;
        let update = self.race.sides.iter().find_map(|side| side.update())?;
        Some(self.line(update.store as u32))
    }

    /// Whether one side spins on the word until the other changes it. A barrier there would hang.
    fn is_on_a_flag(&self) -> bool {
        let [first, second] = self.instructions();
        let is_load = |pc| self.suspects.kind(pc) == AccessKind::Load;
        // A store before an atomic that spins only sets the lock up, and does need a barrier or a pass.
        self.suspects.is_poll(first) || (self.suspects.is_poll(second) && is_load(second))
    }

    fn plain_flag(&self) -> Words {
        let read = spelled(self.code, "imm_atomic_or", "InterlockedOr");
        let write = self.atomic(AtomicOp::Exch);
        Words { title: "A flag or lock that is not atomic",
sentence: "One thread waits in a loop for this word to change, which works only if every access to it is atomic.".to_owned(),
advice: format!("Write the word with `{write}`, and read it with an atomic too, such as `{read}` with 0."), }
    }

    fn swap(&self) -> Words {
        Words { title: "A swap that is not atomic",
sentence: "Each thread reads the word and then replaces it, so two can get the same old value.".to_owned(),
advice: format!("Use `{}`, which returns the old value and leaves the new one in one step. Or give each thread a word of its own.", self.atomic(AtomicOp::Exch)), }
    }
}
