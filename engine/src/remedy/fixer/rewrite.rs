//! The edits that change a statement, each of which follows from one problem.

use super::search::{Access, Problem};
use crate::remedy::draft::Draft;
use crate::remedy::hlsl::statements::{Kind as StatementKind, Statements};
use crate::remedy::patch::{Change, LINE};
use crate::remedy::stores::{Memory, Rewrites, Store};
use crate::remedy::{assembly, hlsl};
use lanewise_machine::diagnosis::Cause;
use lanewise_program::finding::Kind;
use lanewise_program::isa::Operation;
use lanewise_program::program::{Class, Instruction};
use lanewise_program::validate::Uniformity;
use lanewise_scenario::Language;

/// Whether an atomic is tried before barriers are. Threads that take turns with an array lack a barrier instead.
pub fn suits_atomic(draft: &Draft, problem: &Problem) -> bool {
    !stores(draft, problem).any(|store| store.is_to_exchange_array())
}

/// Whether it is a lost update that nothing but an atomic can cure.
pub fn needs_atomic(draft: &Draft, problem: &Problem) -> bool {
    problem.cause() == Some(Cause::LostUpdate) && suits_atomic(draft, problem)
}

fn stores<'a>(draft: &'a Draft, problem: &'a Problem) -> impl Iterator<Item = Store<'a>> {
    let text = draft.text();
    (problem.accesses.iter()).filter_map(move |access| Store::at(&draft.scenario, &text, access.at))
}

/// Makes an update of the problem atomic, where that cures it and does not merely silence it.
pub fn make_atomic(draft: &Draft, problem: &Problem) -> Option<Draft> {
    let is_lost_update = match problem.cause()? {
        Cause::LostUpdate => true,
        Cause::MissingFence | Cause::NotCoherent => return None,
        _ => false,
    };
    stores(draft, problem).find_map(|store| {
        let Rewrites { atomic, retry_loop } = rewrites(draft, &store)?;
        let with_atomic = atomic.and_then(|change| {
            let edited = draft.with(std::slice::from_ref(&change))?;
            let written = written_accesses(&edited, store.memory);
            let op = written.iter().find_map(|it| it.operation().atomic())?;
            // Any other race is cured by an atomic only if its other side is the same update, or commutes with it.
            let is_replaced = |side: &Access| {
                change
                    .replacements
                    .iter()
                    .any(|it| it.range.contains(&side.at))
            };
            let is_settled =
                |side: &Access| is_replaced(side) || side.operation.atomic() == Some(op);
            let is_all_atomic = written.iter().all(|it| it.operation().atomic().is_some());
            let cures =
                is_lost_update || (is_all_atomic && problem.accesses.iter().all(is_settled));
            (cures && store.computes_like(op)).then_some(edited.clone())
        });
        with_atomic.or_else(|| {
            let change = retry_loop?;
            let is_replaced = |side: &Access| {
                change
                    .replacements
                    .iter()
                    .any(|it| it.range.contains(&side.at))
            };
            let races_with_itself =
                problem.accesses.iter().all(is_replaced) && !store.is_to_exchange_array();
            (is_lost_update || races_with_itself).then(|| draft.with(&[change]))?
        })
    })
}

fn rewrites(draft: &Draft, store: &Store) -> Option<Rewrites> {
    let text = draft.text();
    match draft.scenario.language {
        Language::Assembly => assembly::rewrites(&text, store),
        Language::Hlsl => hlsl::atomics::rewrites(&Statements::read(text.all), &text, store),
    }
}

/// The accesses to a memory that the last edit wrote.
fn written_accesses(edited: &Draft, memory: Memory) -> Vec<&Instruction> {
    let text = edited.text();
    let code = edited
        .scenario
        .passes
        .iter()
        .flat_map(|pass| &pass.program.code);
    code.filter(|instruction| Memory::of(instruction) == Some(memory))
        .filter(|instruction| {
            edited
                .last_patch
                .writer_of(text.range(instruction.span).start)
                .is_some()
        })
        .collect()
}

/// Makes room for a barrier inside a statement that races with itself.
pub fn split_statement(draft: &Draft, problem: &Problem) -> Option<Draft> {
    if problem.cause() != Some(Cause::MissingBarrier) {
        return None;
    }
    let text = draft.text();
    let statements = match draft.scenario.language {
        // Each instruction makes one access, so there is room already.
        Language::Assembly => return None,
        Language::Hlsl => Statements::read(text.all),
    };
    stores(draft, problem)
        .find_map(|store| draft.with(&[hlsl::split::statement(&statements, &text, &store)?]))
}

/// Makes room for a barrier between two accesses that one varying branch holds.
pub fn split_branch(draft: &Draft, problem: &Problem) -> Option<Draft> {
    let (Some(Cause::MissingBarrier), [a, b]) = (problem.cause(), &problem.accesses[..]) else {
        return None;
    };
    let accesses = [a.at.min(b.at), a.at.max(b.at)];
    let text = draft.text();
    let passes = &draft.scenario.passes;
    let change = match draft.scenario.language {
        Language::Assembly => assembly::split::branch(&passes[0].program.code, &text, accesses),
        Language::Hlsl => {
            let mut shared = Vec::new();
            for program in passes.iter().map(|pass| &pass.program) {
                let uavs = program
                    .resources
                    .iter()
                    .filter(|it| it.slot.class == Class::Uav);
                shared.extend(uavs.filter_map(|uav| uav.name.as_deref()));
                shared.extend(program.shared.iter().filter_map(|it| it.name.as_deref()));
            }
            hlsl::split::branch(&Statements::read(text.all), &text, accesses, &shared)
        }
    };
    draft.with(&[change?])
}

/// Takes out a barrier that some threads miss, so that it can be put back in uniform flow.
pub fn remove_barrier(draft: &Draft, problem: &Problem) -> Option<Draft> {
    if problem.kind() != Kind::DivergentBarrier {
        return None;
    }
    let text = draft.text();
    let lines = &problem.diagnosis.finding.lines;
    let barrier = draft.scenario.passes.iter().find_map(|pass| {
        let uniformity = Uniformity::distrusting_memory(&pass.program);
        let mut code = pass.program.code.iter().enumerate();
        code.find(|&(pc, instruction)| {
            let is_barrier =
                instruction.operation() == Operation::Sync && instruction.controls.sync.threads;
            is_barrier
                && lines.contains(&instruction.span.line)
                && uniformity.parted_at(pc).is_some()
        })
    });
    let mut range = text.range(barrier?.1.span);
    match draft.scenario.language {
        Language::Assembly => {}
        Language::Hlsl => {
            let statements = Statements::read(text.all);
            let id = statements.at(range.start)?;
            let is_own_statement = statements[id].kind == StatementKind::Simple
                && statements.text_of(id).contains("MemoryBarrier");
            if !is_own_statement || !statements.is_in_block(id) {
                return None;
            }
            range = statements[id].range.clone();
        }
    }
    draft.with(&[Change {
        at: range.start,
        replacements: vec![text.removal(range)],
        words: format!("no barrier on line {LINE}, where some threads miss it"),
    }])
}
