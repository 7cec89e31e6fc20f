//! Parts an `if` in two, so that a barrier fits between its halves in uniform flow.

use super::registers::{components, writes};
use crate::remedy::patch::{Change, LINE, Replacement, Text};
use lanewise_program::isa::Operation;
use lanewise_program::program::{File, Instruction};

/// Closes the `if` that holds both of two accesses before the later one, and opens it again.
pub fn branch(code: &[Instruction], text: &Text, accesses: [usize; 2]) -> Option<Change> {
    let pc_of = |at: usize| code.iter().position(|it| text.range(it.span).start == at);
    let earlier = pc_of(accesses[0])?;
    let later = pc_of(accesses[1])?;
    let around_later = open_blocks(&code[..later]);
    let shared_depth = around_later.partition_point(|&start| start < earlier);
    let guard = around_later[shared_depth.checked_sub(1)?];
    let middle = around_later.get(shared_depth).copied().unwrap_or(later);

    let is_own_else = |pc: usize| {
        code[pc].operation() == Operation::Else && open_blocks(&code[..pc]).last() == Some(&guard)
    };
    if code[guard].operation() != Operation::If || (guard..code.len()).any(is_own_else) {
        return None;
    }
    let test = &code[guard].arguments()[0];
    let tested = components(test, 1);
    let changes_test = |it: &Instruction| {
        it.operation() == Operation::Call || writes(it).iter().any(|it| tested.contains(it))
    };
    if test.register.file == File::IndexableTemp || code[guard..middle].iter().any(changes_test) {
        return None;
    }
    let opening = text.range(code[guard].span);
    let indentation = text.indentation(opening.start);
    let lines = format!(
        "{indentation}endif\n{indentation}{}\n",
        &text.all[opening.clone()]
    );
    Some(Change {
        replacements: vec![Replacement::insertion(
            text.line(code[middle].span.line).start,
            lines,
        )],
        words: format!("the `if` of line {LINE} in two halves"),
        at: opening.start,
    })
}

/// The instructions that open the blocks which are still open after this code, outermost first.
fn open_blocks(code: &[Instruction]) -> Vec<usize> {
    let mut open = Vec::new();
    for (pc, instruction) in code.iter().enumerate() {
        match instruction.operation() {
            Operation::If | Operation::Loop | Operation::Switch => open.push(pc),
            Operation::Endif | Operation::Endloop | Operation::Endswitch => _ = open.pop(),
            _ => {}
        }
    }
    open
}
