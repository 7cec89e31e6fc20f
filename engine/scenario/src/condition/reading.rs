//! Which words a condition reads, and whether it could tell if some of them changed places.

use std::ops::Range;

use super::code::{Action, Function, Memory, Op, Read};
use super::eval::{Evaluator, Value};
use lanewise_program::finding::{Address, Space};
use lanewise_program::program::Scalar;

/// One place where a condition names a UAV or a counter.
#[derive(Clone, Debug)]
pub struct Reading {
    space: Space,
    elements: Range<u32>,
    element_words: u32,
    members: Vec<u32>,
    /// The condition has the same result however these words are permuted.
    pub ignores_order: bool,
}

impl Reading {
    pub fn addresses(&self) -> impl Iterator<Item = Address> {
        self.elements.clone().flat_map(move |element| {
            let address = move |member| Address {
                space: self.space,
                word: element * self.element_words + member,
            };
            self.members.iter().map(address)
        })
    }
}

/// Postfix code as a tree.
struct Tree<'a> {
    code: &'a [Op],
    evaluator: Evaluator<'a>,
    /// For each operation: where its code begins, its operands, and the operation that takes its value.
    starts: Vec<usize>,
    operands: Vec<Vec<usize>>,
    parents: Vec<Option<usize>>,
    /// No operation can tell 0.0 from -0.0, which sort as equals.
    ignores_sign_of_zero: bool,
}

pub(super) fn readings(code: &[Op], evaluator: Evaluator) -> Vec<Reading> {
    let tree = Tree::new(code, evaluator);
    (0..code.len()).filter_map(|at| tree.reading(at)).collect()
}

impl<'a> Tree<'a> {
    fn new(code: &'a [Op], evaluator: Evaluator<'a>) -> Tree<'a> {
        let sees_bits = |op: &Op| {
            matches!(
                op.action,
                Action::Arithmetic(_) | Action::Call(Function::As(_))
            )
        };
        let mut tree = Tree {
            code,
            evaluator,
            starts: Vec::new(),
            operands: Vec::new(),
            parents: vec![None; code.len()],
            ignores_sign_of_zero: !code.iter().any(sees_bits),
        };
        let mut stack = Vec::new();
        for (at, op) in code.iter().enumerate() {
            let operands: Vec<usize> =
                stack.split_off(stack.len().saturating_sub(op.action.operands()));
            for &operand in &operands {
                tree.parents[operand] = Some(at);
            }
            tree.starts
                .push(operands.first().map_or(at, |&first| tree.starts[first]));
            tree.operands.push(operands);
            stack.push(at);
        }
        tree
    }

    fn value(&self, at: usize) -> Option<Value> {
        self.evaluator
            .run(&self.code[self.starts[at]..=at])?
            .value
            .ok()
    }

    /// `None` where nothing that a run can change is read, as when an index is bad.
    fn reading(&self, at: usize) -> Option<Reading> {
        let read = match &self.code[at].action {
            Action::Read(read) => read,
            &Action::Counter(index) => {
                return Some(Reading {
                    space: Space::Counter(index),
                    elements: 0..1,
                    element_words: 1,
                    members: vec![0],
                    ignores_order: false,
                });
            }
            _ => return None,
        };
        let Memory::Uav(index) = read.memory else {
            return None;
        };
        let numbers = self.operands[at]
            .iter()
            .map(|&operand| Some(self.value(operand)?.number()));
        Some(Reading {
            space: Space::Uav(index),
            elements: read
                .elements_at(&numbers.collect::<Option<Vec<_>>>()?)
                .ok()?,
            element_words: read.element_words,
            members: read.members.iter().map(|member| member.0).collect(),
            ignores_order: self.ignores_order(at, read),
        })
    }

    fn ignores_order(&self, at: usize, read: &Read) -> bool {
        let has_one_type = read.members.windows(2).all(|pair| pair[0].1 == pair[1].1);
        let has_floats = read.members.iter().any(|member| member.1 == Scalar::Float);
        let sorts_exactly = !has_floats || self.ignores_sign_of_zero;
        // The halves of 64-bit items could be permuted into other items.
        let items_are_words = read.high_words.is_empty();
        let is_plain_list = read.is_list && has_one_type && items_are_words;
        let Some(parent) = self.parents[at].filter(|_| is_plain_list) else {
            return false;
        };
        match self.code[parent].action {
            Action::Call(Function::Len) => true,
            // A sum of floats is rounded as it goes.
            Action::Call(Function::Sum) => !has_floats,
            Action::Call(Function::Distinct | Function::Min | Function::Max) => sorts_exactly,
            // Beside a list, `sorted` gives the sorted items. Anywhere else it tells whether they were in order.
            Action::Call(Function::Sorted) => {
                sorts_exactly
                    && matches!(
                        self.compared_with(parent),
                        Some(Value::List(_) | Value::Survey { .. })
                    )
            }
            _ => matches!(self.compared_with(at), Some(Value::Number(_))),
        }
    }

    /// The other side, if an operation is one side of a comparison.
    fn compared_with(&self, at: usize) -> Option<Value> {
        let parent = self.parents[at]
            .filter(|&parent| matches!(self.code[parent].action, Action::Compare(_)))?;
        self.value(
            *self.operands[parent]
                .iter()
                .find(|&&operand| operand != at)?,
        )
    }
}
