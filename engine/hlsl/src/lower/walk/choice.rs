//! `?:`, `&&` and `||`.
//!
//! - Shader Model 5 evaluates every operand.
//! - HLSL 2021 evaluates only the operand that a scalar test chooses. It refuses a vector as a test; here that is
//!   taken a component at a time, as in the older HLSL that DXC also compiles.

use super::Lowerer;
use crate::ast::{Binary, ExprId};
use crate::ir::{Base, Instr, Op, Operand, Word, Words};
use crate::lower::arithmetic::{convert, operators};
use crate::lower::data::value::Value;
use crate::report::{At, Fallible};
use crate::types::{Kind, Type};

/// One of the two things that a test chooses between.
#[derive(Clone, Copy)]
enum Arm {
    Value(ExprId),
    TruthOf(ExprId),
    Known(Word),
}

impl Lowerer<'_> {
    pub(super) fn short_circuits(&self, test: &Value) -> bool {
        self.cx.is_model_6()
            && test
                .ty
                .numeric()
                .is_some_and(|numeric| numeric.shape.count() == 1)
    }

    pub(super) fn conditional_value(
        &mut self,
        &[test, yes, no]: &[ExprId; 3],
        at: At,
    ) -> Fallible<Value> {
        let test = self.value(test);
        if let Ok(test) = &test
            && self.short_circuits(test)
        {
            return self.choose(test, [Arm::Value(yes), Arm::Value(no)], at);
        }
        let decided = match &test {
            Ok(test) if test.words.len() == 1 && !self.cx.is_checking => test.words[0].constant(),
            _ => None,
        };
        let yes = self.eager_arm(yes, decided == Some(0));
        let no = self.eager_arm(no, decided.is_some_and(|bits| bits != 0));
        operators::select(&mut self.cx, &test?, &yes?, &no?, at)
    }

    /// What a constant test leaves out is still evaluated, but fxc would not look at its arithmetic.
    fn eager_arm(&mut self, id: ExprId, is_left_out: bool) -> Fallible<Value> {
        let was_dead = self.cx.is_dead;
        self.cx.is_dead |= is_left_out && !self.cx.is_model_6();
        let value = self.value(id);
        self.cx.is_dead = was_dead;
        value
    }

    /// `left && right` or `left || right`, where `left` short-circuits.
    pub(super) fn logical(
        &mut self,
        operator: Binary,
        left: &Value,
        right: ExprId,
        at: At,
    ) -> Fallible<Value> {
        let arms = if operator == Binary::And {
            [Arm::TruthOf(right), Arm::Known(Word::ZERO)]
        } else {
            [Arm::Known(Word::TRUE), Arm::TruthOf(right)]
        };
        self.choose(left, arms, at)
    }

    fn choose(&mut self, test: &Value, arms: [Arm; 2], at: At) -> Fallible<Value> {
        self.cx.locate(at);
        let truth = convert::vector(&mut self.cx, test, Kind::Bool, 1, at)?[0];
        let test = Value::scalar(Kind::Bool, truth);
        let (taken, skipped) = match truth {
            Word::Constant(0) => (arms[1], arms[0]),
            Word::Constant(_) => (arms[0], arms[1]),
            Word::Temp(..) => return self.branch_between(&test, arms, at),
        };
        let skipped = self.type_of_skipped(skipped);
        let taken = self.arm(taken)?;
        let Some(skipped) = skipped else {
            return Ok(taken);
        };
        let ty = operators::selected_type(&mut self.cx, &test, &taken, &skipped, at)?;
        convert::convert(&mut self.cx, taken, &ty, at)
    }

    fn arm(&mut self, arm: Arm) -> Fallible<Value> {
        match arm {
            Arm::Value(id) => self.value(id),
            Arm::Known(truth) => Ok(Value::scalar(Kind::Bool, truth)),
            Arm::TruthOf(id) => {
                let value = self.value(id)?;
                let at = self.ast[id].at;
                let shape = convert::numeric(&mut self.cx, &value, at)?.shape;
                convert::convert(&mut self.cx, value, &Type::new(Kind::Bool, shape), at)
            }
        }
    }

    /// Walks an arm for its type, and drops its code. `None` if it is wrong, which is reported, or is not simulated.
    fn type_of_skipped(&mut self, arm: Arm) -> Option<Value> {
        let start = self.cx.out.shader.code.len();
        let was_dead = std::mem::replace(&mut self.cx.is_dead, true);
        let value = self.arm(arm);
        self.cx.is_dead = was_dead;
        self.cx.out.shader.code.truncate(start);
        value.ok()
    }

    fn branch_between(&mut self, test: &Value, arms: [Arm; 2], at: At) -> Fallible<Value> {
        let depth = self.cx.flow.depth();
        let first_temp = self.cx.out.shader.temps;
        let start = self.cx.out.shader.code.len();
        self.cx.begin_if(test.words[0], true);
        let yes = self.arm(arms[0]);
        let middle = self.cx.out.shader.code.len();
        self.cx.locate(at);
        self.cx.begin_else();
        let no = self.arm(arms[1]);
        self.cx.locate(at);

        let code = &self.cx.out.shader.code;
        let is_ours = |index| index == start || index == middle;
        let is_arithmetic = (start..code.len())
            .all(|index| is_ours(index) || is_harmless(&code[index], first_temp));
        let (yes, no) = match (yes, no) {
            (Ok(yes), Ok(no)) => (yes, no),
            (Err(reported), _) | (_, Err(reported)) => {
                self.cx.end_ifs(depth);
                return Err(reported);
            }
        };
        if is_arithmetic {
            // Nobody can tell whether both arms ran, so the listing is spared a branch.
            self.cx.end_ifs(depth);
            let arms = self.cx.out.shader.code.split_off(start);
            self.cx
                .out
                .shader
                .code
                .extend(arms.into_iter().filter(|instr| !instr.ends_block()));
            return operators::select(&mut self.cx, test, &yes, &no, at);
        }
        let joined = self.join_arms(test, [yes, no], middle, at);
        self.cx.end_ifs(depth);
        let (mut value, copies) = joined?;
        for (temp, positions) in copies {
            let words = self
                .cx
                .out
                .read(Base::Temp(temp), &[0, 1, 2, 3][..positions.len()]);
            for (position, word) in positions.into_iter().zip(words) {
                value.words[position] = word;
            }
        }
        Ok(value)
    }

    /// Makes each arm end by copying its words to the same temporaries. The first arm's code ends at `middle`.
    /// Words that are the same in both need no copy, which keeps a resource's binding constant.
    fn join_arms(
        &mut self,
        test: &Value,
        [yes, no]: [Value; 2],
        middle: usize,
        at: At,
    ) -> Fallible<(Value, Vec<Copied>)> {
        let ty = operators::selected_type(&mut self.cx, test, &yes, &no, at)?;
        let no = convert::convert(&mut self.cx, no, &ty, at)?;
        let second_arm = self.cx.out.shader.code.split_off(middle);
        let yes = convert::convert(&mut self.cx, yes, &ty, at)?;
        let differing: Vec<usize> = (0..yes.words.len())
            .filter(|&position| yes.words[position] != no.words[position])
            .collect();
        let copies: Vec<Copied> = differing
            .chunks(4)
            .map(|positions| (self.cx.out.temps(1), positions.to_vec()))
            .collect();
        self.copy_arm(&yes, &copies);
        self.cx.out.shader.code.extend(second_arm);
        self.copy_arm(&no, &copies);
        Ok((yes, copies))
    }

    fn copy_arm(&mut self, arm: &Value, copies: &[Copied]) {
        for (temp, positions) in copies {
            let words: Words = positions
                .iter()
                .map(|&position| arm.words[position])
                .collect();
            self.cx.out.write(Base::Temp(*temp), &[0, 1, 2, 3], &words);
        }
    }
}

/// A temporary, and the positions in a value of the words that it takes.
type Copied = (u32, Vec<usize>);

/// Whether an instruction only computes a temporary from `first_temp` on, and cannot be out of bounds.
fn is_harmless(instr: &Instr, first_temp: u32) -> bool {
    let computes = match instr.op {
        Op::Componentwise(..) | Op::Dot(_) | Op::Doubles(_) => true,
        Op::Fetch { .. } => instr
            .sources
            .iter()
            .all(|source| source.base == Base::Literal),
        _ => return instr.is_note(),
    };
    computes
        && instr
            .dest
            .as_ref()
            .and_then(Operand::temp)
            .is_some_and(|temp| temp >= first_temp as usize)
}
