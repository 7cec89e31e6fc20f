//! The words for a lock, flag or ticket that lacks its fences or its coherence.

use super::case::{Case, Words};
use crate::diagnosis::evidence::Signal;
use crate::diagnosis::model::Cause;
use crate::machine::AccessKind;
use crate::machine::explain::spelled;
use crate::race::MemoryClass;
use lanewise_program::prose::capitalised;

impl Case<'_> {
    pub fn not_coherent(&self) -> Words {
        let mut advice = capitalised(self.declare_coherent()) + ".";
        if self.evidence.fits(Cause::MissingFence) {
            advice += &format!(" Some threads also lack a fence. {}", self.add_fences());
        }
        Words {
            title: "Memory that is not coherent",
            sentence: format!(
                "The hand-over between them has its fences, but `{}` is not coherent, so they do not reach other {}.",
                self.memory(),
                self.strangers()
            ),
            advice,
        }
    }

    pub fn missing_fence(&self) -> Words {
        let signal = match self.evidence.hand_over {
            Some([release, _]) => self.name(release.address),
            None => "a lock, flag or ticket".to_owned(),
        };
        let mut advice = self.add_fences();
        if self.is_across_groups() && self.class(self.race.address) == MemoryClass::Uav {
            advice += &format!(
                " Also {}, so that other {} see it.",
                self.declare_coherent(),
                self.strangers()
            );
        }
        Words {
            title: "Missing fence",
            sentence: format!(
                "They take turns through {signal}, but without a fence on each side the second thread may not see what the first one did."
            ),
            advice,
        }
    }

    fn add_fences(&self) -> String {
        let is_shared = |address| self.class(address) == MemoryClass::Shared;
        let signal = self
            .evidence
            .hand_over
            .map_or(self.race.address, |[release, _]| release.address);
        let fence = match (is_shared(self.race.address), is_shared(signal)) {
            (true, true) => spelled(self.code, "sync_g", "GroupMemoryBarrier()"),
            (false, false) => spelled(self.code, "sync_uglobal", "DeviceMemoryBarrier()"),
            _ => spelled(self.code, "sync_uglobal_g", "AllMemoryBarrier()"),
        };
        let Some(signals @ [release, acquire]) = self.evidence.hand_over else {
            return format!(
                "Put `{fence}` before the atomic that gives the data away, and after the one that takes it."
            );
        };
        let before = format!(
            "before line {}, which hands the data over",
            self.line(release.pc)
        );
        let after = match self.suspects.slicer.loops_around(acquire.pc).next() {
            Some(_) if self.suspects.is_poll(acquire.pc) => format!(
                "after the loop at line {}, which waits for it",
                self.line(acquire.pc)
            ),
            _ => format!("after line {}, which takes it", self.line(acquire.pc)),
        };
        let is_plain =
            |signal: &Signal| !matches!(self.suspects.kind(signal.pc), AccessKind::Atomic(_));
        let plain = signals.iter().find(|signal| is_plain(signal));
        let mut sentences = Vec::new();
        match (release.is_fenced, acquire.is_fenced) {
(false, false) if release.pc == acquire.pc => sentences.push(format!("Put `{fence}` on both sides of the atomic on line {}: just before it, and just after.", self.line(release.pc))),
            (true, true) if plain.is_some() => {}
            (false, true) => sentences.push(format!(
                "Put `{fence}` {before}. The other side has its fence."
            )),
            (true, false) => sentences.push(format!(
                "The thread that hands the data over has its fence. Put `{fence}` {after}, too."
            )),
            _ => sentences.push(format!(
                "Put `{fence}` on both sides: {before}, and {after}."
            )),
        }
        if let Some(plain) = plain {
            let word = self.name(plain.address);
            sentences.push(format!(
                "A fence works only with atomics, so use one for every access to {word}."
            ));
        }
        sentences.join(" ")
    }
}
