//! That each subroutine exists once and none is recursive.

use rustc_hash::FxHashMap;

use super::Checker;
use crate::diagnostic::Span;
use crate::isa::Operation;
use crate::program::{File, Instruction, MAX_CALL_DEPTH};

/// Routines are numbered in order, with 0 for the main one.
struct Call {
    from: usize,
    to: usize,
    label: u32,
    span: Span,
}

/// The number of the label that an instruction defines or calls.
pub fn label_of(instruction: &Instruction) -> Option<u32> {
    let register = &instruction.arguments().last()?.register;
    let takes_label = matches!(
        instruction.operation(),
        Operation::Label | Operation::Call | Operation::Callc
    );
    (takes_label && register.file == File::Label).then(|| register.number())
}

impl Checker<'_> {
    pub(super) fn calls(&mut self) {
        let labelled = || {
            self.program
                .code
                .iter()
                .filter_map(|instruction| Some((instruction, label_of(instruction)?)))
        };
        let (definitions, uses) = (
            labelled().filter(|(line, _)| line.operation() == Operation::Label),
            labelled(),
        );
        let mut routines = FxHashMap::default();
        for (instruction, label) in definitions {
            let routine = routines.len() + 1;
            if *routines.entry(label).or_insert(routine) != routine {
                self.refuse(
                    instruction.span,
                    format!("there is already a subroutine `l{label}`"),
                    "give this one another number",
                );
            }
        }
        let (mut calls, mut from) = (Vec::new(), 0);
        for (instruction, label) in uses {
            let span = instruction.span;
            match routines.get(&label) {
                Some(&routine) if instruction.operation() == Operation::Label => from = routine,
                Some(&to) => calls.push(Call {
                    from,
                    to,
                    label,
                    span,
                }),
                None if self.gaps.instruction < u32::MAX => {}
                None => self.refuse(
                    span,
                    format!("there is no subroutine `l{label}`"),
                    format!("add `label l{label}` after the last `ret`"),
                ),
            }
        }
        self.call_graph(&calls, routines.len() + 1);
    }

    fn call_graph(&mut self, calls: &[Call], routines: usize) {
        let Some(depths) = depths(calls, routines) else {
            // The first call that closes a cycle, given those above it.
            let counts: Vec<usize> = (1..=calls.len()).collect();
            let call = &calls
                [counts.partition_point(|&count| depths(&calls[..count], routines).is_some())];
            let message = format!(
                "this call of `l{}` is recursive, which Direct3D does not allow",
                call.label
            );
            return self.refuse(call.span, message, "use a `loop`");
        };
        if let Some(call) = calls
            .iter()
            .find(|call| depths[call.from] == Some(MAX_CALL_DEPTH))
        {
            let message =
                format!("This call can be more than {MAX_CALL_DEPTH} deep, and is then skipped.");
            self.warn(call.span, message, "Nest fewer calls.");
        }
    }
}

/// The most calls deep that each routine can run, where it can run at all. `None` if the calls make a cycle.
fn depths(calls: &[Call], routines: usize) -> Option<Vec<Option<usize>>> {
    let (mut callers, mut callees) = (vec![0_usize; routines], vec![Vec::new(); routines]);
    for call in calls {
        callers[call.to] += 1;
        callees[call.from].push(call.to);
    }
    let mut depths = vec![None; routines];
    depths[0] = Some(0);
    let mut ready: Vec<usize> = (0..routines)
        .filter(|&routine| callers[routine] == 0)
        .collect();
    while let Some(routine) = ready.pop() {
        for &callee in &callees[routine] {
            depths[callee] = depths[callee].max(depths[routine].map(|depth| depth + 1));
            callers[callee] -= 1;
            if callers[callee] == 0 {
                ready.push(callee);
            }
        }
    }
    callers.iter().all(|&left| left == 0).then_some(depths)
}
