//! Makes the code short enough to read. Only local arithmetic changes: no access is dropped, merged or moved.

mod facts;
mod liveness;
mod propagate;
mod prune;
mod retarget;

pub use liveness::Liveness;

use super::ir::{Base, Instr, Op, Role, Shader};
use super::limits;
use lanewise_program::isa::Opcode;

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

/// `indexes_resources` says whether the shader model can index an array of resources at run time.
pub fn run(shader: &mut Shader, indexes_resources: bool) -> Result<Liveness, TooMuchWork> {
    let budget = &mut Budget(limits::WORK);
    retarget::run(shader);
    propagate_until_stable(shader, &[], budget)?;
    let wanted = loops_to_unroll(&shader.code, indexes_resources);
    if wanted.contains(&true) {
        let rolled = shader.code.clone();
        let attempt = propagate_until_stable(shader, &wanted, &mut Budget(limits::WORK / 4));
        if attempt.is_err()
            || shader
                .code
                .iter()
                .any(|instr| lacks_constant(instr, indexes_resources))
        {
            shader.code = rolled;
        }
    }
    // Pruning can leave more to prune, and registers must be chosen from the liveness of the final code.
    let rough = Liveness::without_spans(shader, budget)?;
    prune::run(shader, &rough);
    loop {
        retarget::run(shader);
        let liveness = Liveness::of(shader, budget)?;
        if !prune::run(shader, &liveness) {
            return Ok(liveness);
        }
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

/// Marks the loops round each instruction that needs a constant and has none. All others stay loops, to be stepped.
fn loops_to_unroll(code: &[Instr], indexes_resources: bool) -> Vec<bool> {
    let mut wanted = vec![false; code.len()];
    let mut open = Vec::new();
    for (index, instr) in code.iter().enumerate() {
        match instr.op {
            Op::Flow(Opcode::Loop) => open.push(index),
            Op::Flow(Opcode::Endloop) => drop(open.pop()),
            _ if lacks_constant(instr, indexes_resources) => {
                for &start in &open {
                    wanted[start] = true;
                }
            }
            _ => {}
        }
    }
    wanted
}
