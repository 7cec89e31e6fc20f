//! What is wrong with the memory that a finished run leaves.

use rustc_hash::FxHashSet;

use crate::machine::Machine;
use lanewise_program::finding::{Finding, Kind, Severity};

impl Machine {
    /// Finds undefined words that were left behind, and broken expectations.
    pub(crate) fn judge_ending(&mut self) {
        let scenario = self.code().scenario.clone();
        let mut lines = FxHashSet::default();
        let left = self
            .left_undefined()
            .filter(|(_, word)| lines.insert(word.cause.line()));
        let mut findings: Vec<_> = left
            .map(|(address, word)| {
                let message = format!(
                    "{} is left undefined: {}.",
                    scenario.name(self.pass, address),
                    word.cause.explain()
                );
                let fix =
                    "Follow the value back to where it became undefined, and define it there.";
                let lines = word.cause.line().into_iter().collect();
                Finding {
                    address: Some(address),
                    ..Finding::new(Kind::Undefined, Severity::Error, lines, message, fix)
                }
            })
            .collect();
        for (index, why) in self.broken() {
            let condition = &scenario.setup.expect[index as usize];
            let message = format!(
                "The run ends with `{}` broken: {}.",
                condition.text,
                why.trim_end_matches('.')
            );
            let fix = "Step through this order to see where the values go wrong.";
            // A condition given on the command line stands on no line.
            let lines = [condition.line]
                .into_iter()
                .filter(|&line| line > 0)
                .collect();
            findings.push(Finding::new(
                Kind::Expectation,
                Severity::Error,
                lines,
                message,
                fix,
            ));
        }
        findings
            .into_iter()
            .for_each(|finding| self.log.add(finding));
    }

    /// The expectations that memory breaks as it stands, and why.
    pub(crate) fn broken(&self) -> Vec<(u32, String)> {
        let conditions = (0..).zip(&self.code().setup().expect);
        conditions
            .filter_map(|(index, condition)| {
                Some((
                    index,
                    condition
                        .check_stretches(&|first, words| self.read(first, words))
                        .err()?,
                ))
            })
            .collect()
    }
}
