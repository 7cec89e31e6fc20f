//! Which memory instructions are *polls*: a thread can come back to one with no other access on the way.
//!
//! Only a poll can be an idle step, so the search need not try the others for idleness. If one were missed, the search
//! would meet it as an ordinary cycle, which is slower but as exact.

use crate::machine::code::Code;

#[derive(Default)]
pub(super) struct Polls {
    /// By instruction, once it has been asked for.
    known: Vec<Option<bool>>,
}

impl Polls {
    pub fn contains(&mut self, code: &Code, pc: u32) -> bool {
        self.known.resize(code.ops.len(), None);
        *self.known[pc as usize].get_or_insert_with(|| is_poll(code, pc))
    }
}

fn is_poll(code: &Code, access: u32) -> bool {
    let successors = &code.structure.successors;
    let mut reached = vec![false; successors.len()];
    let mut work = successors[access as usize].clone();
    while let Some(pc) = work.pop() {
        let is_new = !std::mem::replace(&mut reached[pc as usize], true);
        if is_new && code.op(pc).memory().is_none() {
            work.extend_from_slice(&successors[pc as usize]);
        }
    }
    reached[access as usize]
}
