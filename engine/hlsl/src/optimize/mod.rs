//! Makes the code short enough to read. Only local arithmetic changes: no access is dropped, merged or moved, but
//! for those that [`unread`] names.

mod facts;
mod hold;
mod liveness;
mod propagate;
mod prune;
mod retarget;
mod unread;

pub use liveness::Liveness;

use super::ir::{Base, Instr, Op, Role, Shader};
use super::limits;
use lanewise_program::isa::Operation;

/// The optimiser's work passed [`limits::WORK`].
#[derive(Debug)]
pub struct TooMuchWork;

struct Budget(usize);

impl Budget {
    fn spend(&mut self, work: usize) -> Result<(), TooMuchWork> {
        self.0 = self.0.checked_sub(work).ok_or(TooMuchWork)?;
        Ok(())
    }
}

pub fn run(shader: &mut Shader, model: (u8, u8)) -> Result<Liveness, TooMuchWork> {
    let budget = &mut Budget(limits::WORK);
    retarget::run(shader);
    propagate_until_stable(shader, &[], budget)?;
    unroll_for_constants(shader, model >= (5, 1));

    unread::run(shader, if model.0 >= 5 { 32 << 10 } else { 16 << 10 });
    // Pruning can leave more to prune, and registers must be chosen from the liveness of the final code.
    let lean = Liveness::without_spans(shader, budget)?;
    let rough = hold::mark(shader, &lean, budget)?.unwrap_or(lean);
    prune::run(shader, &rough);
    loop {
        retarget::run(shader);
        let mut liveness = Liveness::of(shader, budget)?;
        if !prune::run(shader, &liveness) {
            hold::extend_spans(shader, &mut liveness);
            return Ok(liveness);
        }
    }
}

/// Unrolls the loops round each instruction that needs a constant and has none. If that is not enough, it also unrolls
/// those that fill arrays, which may hold resources. All other loops stay loops, to be stepped.
///
/// `indexes_resources` says whether the shader model can index an array of resources at run time.
fn unroll_for_constants(shader: &mut Shader, indexes_resources: bool) {
    let is_lacking = |instr: &Instr| lacks_constant(instr, indexes_resources);
    if !shader.code.iter().any(is_lacking) {
        return;
    }
    let is_lacking_or_fills =
        |instr: &Instr| is_lacking(instr) || matches!(instr.op, Op::Put { .. });
    let few = loops_round(&shader.code, is_lacking);
    let more = loops_round(&shader.code, is_lacking_or_fills);
    let mut attempts = vec![few, more];
    attempts.dedup();
    for wanted in attempts.iter().filter(|wanted| wanted.contains(&true)) {
        let rolled = shader.code.clone();
        let outcome = propagate_until_stable(shader, wanted, &mut Budget(limits::WORK / 4));
        if outcome.is_ok() && !shader.code.iter().any(is_lacking) {
            return;
        }
        shader.code = rolled;
    }
}

/// Propagates again while that frees arrays of their run-time indices.
fn propagate_until_stable(
    shader: &mut Shader,
    mut unroll: &[bool],
    budget: &mut Budget,
) -> Result<(), TooMuchWork> {
    const ROUNDS: usize = 4;
    let mut indexed = shader.indexed_temps();
    for _ in 0..ROUNDS {
        propagate::run(shader, &indexed, std::mem::take(&mut unroll), budget)?;
        if std::mem::replace(&mut indexed, shader.indexed_temps()) == indexed {
            break;
        }
    }
    Ok(())
}

fn lacks_constant(instr: &Instr, indexes_resources: bool) -> bool {
    instr.sources.iter().any(|source| match source.role {
        Role::Resource | Role::Sampler(_) | Role::Offset => source.base != Base::Literal,
        Role::Element => source.base != Base::Literal && !indexes_resources,
        _ => false,
    })
}

/// Marks the first instruction of each loop that holds an instruction of some sort.
fn loops_round(code: &[Instr], is_of_sort: impl Fn(&Instr) -> bool) -> Vec<bool> {
    let mut wanted = vec![false; code.len()];
    let mut open = Vec::new();
    for (index, instr) in code.iter().enumerate() {
        match instr.op {
            Op::Flow(Operation::Loop) => open.push(index),
            Op::Flow(Operation::Endloop) => drop(open.pop()),
            _ if is_of_sort(instr) => {
                for &start in &open {
                    wanted[start] = true;
                }
            }
            _ => {}
        }
    }
    wanted
}
