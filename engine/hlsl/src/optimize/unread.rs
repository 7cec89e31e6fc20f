//! Groupshared memory that nothing reads is free, as fxc and DXC drop it.
//!
//! Its writes can still race, and are worth seeing, so they are dropped only to make the shader fit.

use std::cmp::Reverse;

use crate::ir::{Binding, Content, Instr, Op, Role, Shader};
use crate::types::Layout;

/// `room` is how many bytes of shared memory a group may have.
pub fn run(shader: &mut Shader, room: u64) {
    let mut is_used = vec![false; shader.bindings.len()];
    let mut is_read = is_used.clone();
    for instr in &shader.code {
        if let Some(id) = accessed(instr).filter(|&id| id < is_used.len()) {
            is_used[id] = true;
            is_read[id] |= instr.dest.is_some();
        }
    }
    let size = |id: usize| shared_bytes(&shader.bindings[id]);
    let mut used: Vec<usize> = (0..is_used.len())
        .filter(|&id| is_used[id] && size(id) > 0)
        .collect();
    let mut total: u64 = used.iter().map(|&id| size(id)).sum();
    if total <= room {
        return;
    }
    used.sort_by_key(|&id| Reverse(size(id)));
    let mut is_dropped = vec![false; is_used.len()];
    for id in used {
        if total > room && !is_read[id] {
            total -= size(id);
            is_dropped[id] = true;
        }
    }
    shader
        .code
        .retain(|instr| accessed(instr).is_none_or(|id| is_dropped.get(id) != Some(&true)));
}

/// The binding that an instruction loads from or stores to.
fn accessed(instr: &Instr) -> Option<usize> {
    let resource = instr
        .sources
        .iter()
        .find(|source| source.role == Role::Resource)?;
    let id = resource.uniform()?;
    matches!(instr.op, Op::Effect(_)).then_some(id as usize)
}

fn shared_bytes(binding: &Binding) -> u64 {
    match &binding.content {
        Content::Shared(element) => {
            u64::from(element.size(Layout::Packed)) * 4 * u64::from(binding.count().unwrap_or(0))
        }
        _ => 0,
    }
}
