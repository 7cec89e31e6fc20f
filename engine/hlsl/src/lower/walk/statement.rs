//! Statements.
//!
//! Only the entry point's `return` is a `ret`. In an inlined function it skips the rest of that function and no more,
//! so the lanes meet again before the caller goes on, and a later barrier is not divergent.

use super::Lowerer;
use crate::ast::{ExprId, Loop, StmtId, StmtKind};
use crate::ir::{Op, Word};
use crate::lower::arithmetic::convert;
use crate::lower::context::flow::Breakable;
use crate::report::{At, Fallible};
use lanewise_program::isa::Operation;

/// Past this depth, flags take the place of further nesting, of which the machine allows 64 levels.
const DEEP: usize = 16;

/// How control leaves a statement.
#[derive(Clone, Copy)]
pub struct Exits {
    /// It can reach its own end.
    pub ends: bool,
    pub returns: bool,
}

impl Exits {
    const ENDS: Exits = Exits {
        ends: true,
        returns: false,
    };
    const JUMPS: Exits = Exits {
        ends: false,
        returns: false,
    };

    fn or(self, other: Exits) -> Exits {
        Exits {
            ends: self.ends || other.ends,
            returns: self.returns || other.returns,
        }
    }
}

impl<'a> Lowerer<'a> {
    /// A statement in a scope of its own.
    fn branch(&mut self, id: StmtId) -> Exits {
        let outer = self.scopes.enter_block(&mut self.cx);
        let exits = match &self.ast[id].kind {
            StmtKind::Block(statements) => self.statements(statements),
            _ => self.statements(&[id]),
        };
        self.scopes.leave_block(&mut self.cx, outer);
        exits
    }

    /// Whether a `return` here has no instruction to jump with, so that what follows must be guarded.
    fn returns_by_flag(&self) -> bool {
        self.frame.outputs.is_none() && self.cx.flow.breakables.len() == self.frame.breakables
    }

    pub(super) fn statements(&mut self, statements: &[StmtId]) -> Exits {
        let depth = self.cx.flow.depth();
        let mut exits = Exits::ENDS;
        let mut needs_guard = false;
        for &id in statements {
            if !exits.ends && !self.cx.is_checking {
                break;
            }
            if std::mem::take(&mut needs_guard) {
                self.guard(depth, self.ast[id].at);
            }
            let before = self.cx.flow.depth();
            let next = self.statement(id);
            needs_guard = next.returns && self.returns_by_flag() && self.cx.flow.depth() == before;
            exits = Exits {
                ends: exits.ends && next.ends,
                returns: exits.returns || next.returns,
            };
        }
        self.cx.end_ifs(depth);
        exits
    }

    /// Opens an `if` for the lanes that have not returned.
    fn guard(&mut self, depth: usize, at: At) {
        if self.cx.flow.depth() >= DEEP {
            self.cx.end_ifs(depth);
        }
        self.cx.locate(at);
        let returned = self.has_returned();
        self.cx.begin_if(returned, false);
    }

    /// An `if` may be left open, to take the statements after it into its `else`.
    fn statement(&mut self, id: StmtId) -> Exits {
        if self.cx.descend(self.ast[id].at).is_err() {
            return Exits::ENDS;
        }
        let exits = self.statement_within_limit(id);
        self.cx.ascend();
        exits
    }

    fn statement_within_limit(&mut self, id: StmtId) -> Exits {
        let at = self.ast[id].at;
        self.cx.locate(at);
        match &self.ast[id].kind {
            StmtKind::Block(_) => return self.branch(id),
            StmtKind::If { arms, otherwise } => {
                return self.conditional(arms, *otherwise, self.ast[id].end);
            }
            StmtKind::Loop(repeats) if self.cx.is_model_6() => {
                // Unlike fxc, HLSL 2021 ends a counter's scope with its loop.
                let outer = self.scopes.enter_block(&mut self.cx);
                let exits = self.repetition(repeats, at);
                self.scopes.leave_block(&mut self.cx, outer);
                return exits;
            }
            StmtKind::Loop(repeats) => return self.repetition(repeats, at),
            StmtKind::Switch(selector, statements) => {
                return self.switch(*selector, statements, at);
            }
            StmtKind::Break => return self.break_statement(at),
            StmtKind::Continue => return self.continue_statement(at),
            StmtKind::Return(value) => {
                let _ = self.return_statement(*value, at);
                return Exits {
                    ends: false,
                    returns: true,
                };
            }
            StmtKind::Expression(expression) => self.evaluate(*expression),
            StmtKind::Variables(declaration) => self.local_variables(declaration),
            StmtKind::Typedef(declaration) => self.typedef(declaration),
            StmtKind::Using(using) => self.scopes.add_using(&mut self.cx, using),
            StmtKind::Discard => {
                self.cx
                    .out
                    .branch(Op::Effect(Operation::Discard), Word::TRUE, true)
            }
            StmtKind::Case(_) => {
                self.cx
                    .error(at, "a label must stand directly inside a `switch`");
            }
        }
        Exits::ENDS
    }

    fn evaluate(&mut self, expression: ExprId) {
        let _ = self.value(expression);
    }

    /// A wrong test counts as unknown, so that what it guards is still checked.
    fn test(&mut self, test: ExprId) -> Word {
        self.truth(test)
            .unwrap_or_else(|_| self.cx.out.unknown(1)[0])
    }

    /// Code that a constant test leaves out is checked, but not compiled.
    fn check_only(&mut self, body: StmtId) {
        if self.cx.is_checking {
            let was_dead = std::mem::replace(&mut self.cx.is_dead, true);
            self.frame.has_returned |= self.branch(body).returns;
            self.cx.is_dead = was_dead;
        }
    }

    fn conditional(
        &mut self,
        arms: &[(ExprId, StmtId)],
        mut otherwise: Option<StmtId>,
        end: At,
    ) -> Exits {
        let depth = self.cx.flow.depth();
        let mut taken = Exits::JUMPS;
        // In a long chain of `else if`, a flag says that no arm has been taken yet.
        let untaken = (arms.len() > DEEP).then(|| self.cx.out.temps(1));
        if let Some(flag) = untaken {
            self.cx.set_flag(flag, Word::ZERO);
        }
        let mut arms = arms.iter();
        for &(test, body) in arms.by_ref() {
            if let Some(flag) = untaken.filter(|_| self.cx.flow.depth() >= depth + DEEP) {
                self.restart_chain(flag, depth);
            }
            match self.test(test) {
                Word::Constant(0) => self.check_only(body),
                Word::Constant(_) => {
                    if let Some(dead) = otherwise.replace(body) {
                        self.check_only(dead);
                    }
                    break;
                }
                test => {
                    self.cx.begin_if(test, true);
                    taken = taken.or(self.branch(body));
                    self.cx.locate(self.ast[body].end);
                    self.cx.begin_else();
                }
            }
        }
        for &(_, dead) in arms {
            self.check_only(dead);
        }
        let last = otherwise.map_or(Exits::ENDS, |body| self.branch(body));
        self.cx.locate(end);
        let takes_the_rest =
            !taken.ends && !last.returns && self.returns_by_flag() && self.cx.flow.depth() < DEEP;
        if !takes_the_rest || untaken.is_some() {
            self.cx.end_ifs(depth);
        }
        taken.or(last)
    }

    fn restart_chain(&mut self, untaken: u32, depth: usize) {
        self.cx.set_flag(untaken, Word::TRUE);
        self.cx.end_ifs(depth);
        let test = self.cx.flag(untaken);
        self.cx.begin_if(test, true);
        self.cx.set_flag(untaken, Word::ZERO);
    }

    fn repetition(&mut self, repeats: &'a Loop, at: At) -> Exits {
        let depth = self.cx.flow.depth();
        let first_local = self.scopes.local_count();
        self.scopes.visibility.is_in_loop_head = true;
        if let Some(start) = repeats.start {
            self.statement(start);
        }
        self.scopes.visibility.is_in_loop_head = false;
        self.scopes.mark_counters(first_local);
        self.cx.end_ifs(depth);
        self.cx.locate(at);
        // `continue` goes to the top, so a `do` loop that has one tests there, on every turn but the first.
        // So does a step that lanes must run together. Any other step is copied to each `continue`.
        let early_step = repeats
            .step
            .filter(|&step| repeats.has_continue && self.depends_on_active_lanes(step));
        let tests_early = repeats.keyword == "do" && repeats.has_continue;
        let is_first = (tests_early || early_step.is_some()).then(|| self.cx.out.temps(1));
        let late_step = repeats.step.filter(|_| early_step.is_none());
        if let Some(flag) = is_first {
            self.cx.set_flag(flag, Word::TRUE);
        }
        let turns_left = self.turns_left(repeats, at);
        self.cx.out.flow(Operation::Loop);
        self.begin_breakable(Some(repeats), late_step, at);
        if let Some(flag) = is_first {
            let test = self.cx.flag(flag);
            self.cx.begin_if(test, false);
            match early_step {
                Some(step) => self.evaluate(step),
                None => self.loop_test(repeats),
            }
            self.cx.end_ifs(depth + 1);
            self.cx.set_flag(flag, Word::ZERO);
        }
        if repeats.keyword != "do" {
            self.loop_test(repeats);
        }
        if let Some(counter) = turns_left {
            self.count_turn(counter);
        }
        let body = self.branch(repeats.body);
        if let Some(step) = late_step {
            self.evaluate(step);
        }
        if repeats.keyword == "do" && is_first.is_none() && (body.ends || self.cx.is_checking) {
            self.loop_test(repeats);
        }
        self.end_breakable(
            Operation::Endloop,
            Exits {
                ends: false,
                ..body
            },
        )
    }

    /// Whether an expression has a wave operation whose result depends on which lanes run it. Its code is dropped.
    fn depends_on_active_lanes(&mut self, expression: ExprId) -> bool {
        if self.cx.is_checking || !self.cx.is_model_6() {
            return false;
        }
        let start = self.cx.out.shader.code.len();
        self.evaluate(expression);
        let mut code = self.cx.out.shader.code.drain(start..);
        code.any(|instr| match instr.op {
            Op::Wave(Operation::WaveLaneCount | Operation::WaveLaneIndex) => false,
            op => matches!(op, Op::Wave(_) | Op::WholeWave(_)),
        })
    }

    /// The counter of a loop with `[unroll(n)]`. An `n` that only inlining makes constant counts too.
    fn turns_left(&mut self, repeats: &Loop, at: At) -> Option<u32> {
        let most = self
            .value(repeats.most_turns?)
            .and_then(|most| convert::index_word(&mut self.cx, most, at))
            .ok()?;
        let counter = most
            .constant()
            .filter(|&most| most as i32 > 0)
            .map(|_| self.cx.out.temps(1))?;
        self.cx.locate(at);
        self.cx.set_flag(counter, most);
        Some(counter)
    }

    fn count_turn(&mut self, counter: u32) {
        let left = self.cx.flag(counter);
        self.break_unless(left);
        let fewer = self.cx.out.word(Operation::Iadd, left, Word::TRUE);
        self.cx.set_flag(counter, fewer);
    }

    fn loop_test(&mut self, repeats: &Loop) {
        let test = repeats
            .condition
            .map_or(Word::TRUE, |condition| self.test(condition));
        self.break_unless(test);
    }

    fn break_unless(&mut self, test: Word) {
        if test != Word::TRUE {
            self.cx.out.branch(Op::Flow(Operation::Breakc), test, false);
            if let Some(innermost) = self.cx.flow.breakables.last_mut() {
                innermost.is_broken = true;
            }
        }
    }

    fn begin_breakable(&mut self, repeats: Option<&'a Loop>, step: Option<ExprId>, at: At) {
        self.cx.open();
        self.cx.flow.breakables.push(Breakable {
            repeats,
            at,
            span: self.cx.out.origin.span,
            locals: self.scopes.local_count(),
            is_broken: false,
            step,
        });
    }

    /// A `return` inside has only left this construct, so its lanes leave the next one too.
    fn end_breakable(&mut self, end: Operation, body: Exits) -> Exits {
        let Some(ended) = self.cx.flow.breakables.pop() else {
            return body;
        };
        self.cx.locate(ended.at);
        self.cx.close(end);
        let exits = Exits {
            ends: body.ends || ended.is_broken,
            ..body
        };
        if exits.returns && self.frame.outputs.is_none() && !self.returns_by_flag() {
            let returned = self.has_returned();
            self.cx
                .out
                .branch(Op::Flow(Operation::Breakc), returned, true);
        }
        exits
    }

    fn break_statement(&mut self, at: At) -> Exits {
        match self.cx.flow.breakables[self.frame.breakables..].last_mut() {
            Some(innermost) => innermost.is_broken = true,
            None => drop(
                self.cx
                    .error(at, "`break` must be inside a loop or a `switch`"),
            ),
        }
        self.cx.out.flow(Operation::Break);
        Exits::JUMPS
    }

    fn continue_statement(&mut self, at: At) -> Exits {
        let innermost = self.cx.flow.breakables[self.frame.breakables..].last();
        if innermost.is_some_and(|breakable| breakable.repeats.is_none()) {
            self.cx.fxc_refuses(
                at,
                "`continue` inside a `switch` (X3708)",
                "Set a flag and `break`, then test the flag after the `switch`.",
            );
        }
        let own = &self.cx.flow.breakables[self.frame.breakables..];
        match own.iter().rev().find_map(|breakable| {
            breakable
                .repeats
                .map(|_| (breakable.step, breakable.locals))
        }) {
            Some((Some(step), locals)) => {
                let body_locals = locals..self.scopes.local_count();
                let hidden = std::mem::replace(&mut self.scopes.hidden, body_locals);
                self.evaluate(step);
                self.scopes.hidden = hidden;
            }
            Some(_) => {}
            None => drop(self.cx.error(at, "`continue` must be inside a loop")),
        }
        self.cx.locate(at);
        self.cx.out.flow(Operation::Continue);
        Exits::JUMPS
    }

    fn switch(&mut self, selector: ExprId, statements: &[StmtId], at: At) -> Exits {
        let selector = self.selector(selector);
        let selector = self.cx.out.scalar(selector.unwrap_or(Word::ZERO));
        self.cx.locate(at);
        self.cx
            .out
            .emit(Op::Flow(Operation::Switch), vec![selector]);
        self.begin_breakable(None, None, at);
        let outer = self.scopes.enter_block(&mut self.cx);
        let mut labels = Vec::new();
        let mut exits = Exits::JUMPS;
        for part in
            statements.chunk_by(|_, &next| !matches!(self.ast[next].kind, StmtKind::Case(_)))
        {
            let body = match self.ast[part[0]].kind {
                StmtKind::Case(value) => self
                    .label(value, self.ast[part[0]].at, &mut labels)
                    .map(|()| &part[1..]),
                _ => Err(self.cx.error(
                    self.ast[part[0]].at,
                    "this can never run, as it comes before the first `case`",
                )),
            };
            let next = self.statements(body.unwrap_or(&[]));
            exits = Exits {
                ends: next.ends,
                returns: exits.returns || next.returns,
            };
            if !next.ends {
                self.cx.out.flow(Operation::Break);
            }
        }
        self.scopes.leave_block(&mut self.cx, outer);
        if !labels.is_empty() {
            self.cx.out.flow(Operation::Break);
        }
        exits.ends |= !labels.contains(&None);
        self.end_breakable(Operation::Endswitch, exits)
    }

    fn selector(&mut self, id: ExprId) -> Fallible<Word> {
        let value = self.value(id)?;
        let at = self.ast[id].at;
        if value
            .ty
            .numeric()
            .is_some_and(|numeric| numeric.kind.is_wide_integer())
        {
            return Err(self.cx.unsimulated(at, "a `switch` on 64 bits"));
        }
        convert::index_word(&mut self.cx, value, at)
    }

    fn label(
        &mut self,
        value: Option<ExprId>,
        at: At,
        labels: &mut Vec<Option<u32>>,
    ) -> Fallible<()> {
        let label = value
            .map(|value| self.integer_constant(value))
            .transpose()?;
        self.cx.spend(labels.len() / 8, at)?;
        if labels.contains(&label) {
            let label = label.map_or("default".to_owned(), |value| {
                format!("case {}", value as i32)
            });
            return Err(self
                .cx
                .error(at, format!("this `switch` already has a `{label}`")));
        }
        labels.push(label);
        self.cx.locate(at);
        let sources = label
            .map(|value| self.cx.out.scalar(Word::Constant(value)))
            .into_iter()
            .collect();
        self.cx.out.emit(
            Op::Flow(if label.is_some() {
                Operation::Case
            } else {
                Operation::Default
            }),
            sources,
        );
        self.cx.note_join();
        Ok(())
    }
}
