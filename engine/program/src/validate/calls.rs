//! That each subroutine exists once and none is recursive. A call more than 32 deep is skipped (spec 22.7.10).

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
        let routines = self.routines();
        let mut calls = Vec::new();
        let mut from = 0;
        for instruction in &self.program.code {
            let Some(label) = label_of(instruction) else {
                continue;
            };
            let span = instruction.span;
            match routines.get(&label) {
                Some(&routine) if instruction.operation() == Operation::Label => from = routine,
                Some(&to) => calls.push(Call {
                    from,
                    to,
                    label,
                    span,
                }),
                None if self.gaps.lacks_instruction() => {}
                None => self.refuse(
                    span,
                    format!("there is no subroutine `l{label}`"),
                    format!("add `label l{label}` after the last `ret`"),
                ),
            }
        }
        self.call_graph(&calls, routines.len() + 1);
    }

    /// The routine that each label starts.
    fn routines(&mut self) -> FxHashMap<u32, usize> {
        let mut routines = FxHashMap::default();
        for instruction in &self.program.code {
            let (Operation::Label, Some(label)) = (instruction.operation(), label_of(instruction))
            else {
                continue;
            };
            if routines.contains_key(&label) {
                let message = format!("there is already a subroutine `l{label}`");
                self.refuse(instruction.span, message, "give this one another number");
            } else {
                routines.insert(label, routines.len() + 1);
            }
        }
        routines
    }

    fn call_graph(&mut self, calls: &[Call], routines: usize) {
        let Some(depths) = depths(calls, routines) else {
            // The first call that closes a cycle, given those above it.
            let counts: Vec<usize> = (1..=calls.len()).collect();
            let is_acyclic = |&count: &usize| depths(&calls[..count], routines).is_some();
            let call = &calls[counts.partition_point(is_acyclic)];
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
    let mut callers = vec![0_usize; routines];
    let mut callees = vec![Vec::new(); routines];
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
