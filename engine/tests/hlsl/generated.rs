//! Random programs, compiled and run beside a plain interpreter of the same tree.
//!
//! Each `trace` must store the same word in both, and every variable that the page would show there must be right.

use lanewise::isa::Opcode;
use lanewise::run::Run;
use lanewise::scenario::Source;
use lanewise::schedule::Schedule;

use crate::harness::{assert_clean, listing, load};

const PROGRAMS: u64 = 150;
const FUNCTIONS: usize = 3;

/// Every function has these words: two parameters (`b` is `inout`), a scalar, a vector and an array.
const WORDS: [&str; 11] = [
    "a#", "b#", "c#", "v#.x", "v#.y", "v#.z", "v#.w", "t#[0]", "t#[1]", "t#[2]", "t#[3]",
];
const VECTOR: usize = 3;
const ARRAY: usize = 7;

type Frame = [u32; WORDS.len()];
type Operator = (&'static str, fn(u32, u32) -> u32);

const OPERATORS: [Operator; 7] = [
    ("+", u32::wrapping_add),
    ("-", u32::wrapping_sub),
    ("*", u32::wrapping_mul),
    ("^", |a, b| a ^ b),
    ("&", |a, b| a & b),
    ("<", |a, b| (a < b).into()),
    ("==", |a, b| (a == b).into()),
];

enum Expr {
    Constant(u32),
    Word(usize),
    /// Of the vector or the array, by its first word.
    Indexed(usize, Box<Expr>),
    Binary(Operator, Box<[Expr; 2]>),
    Choose(Box<[Expr; 3]>),
    Increment(usize),
    Call(usize, Box<Expr>, usize),
}

enum Stmt {
    Assign(usize, Expr),
    AssignIndexed(usize, Expr, Expr),
    /// `v.xy = v.zw + e`, with any components.
    Shuffle([usize; 2], [usize; 2], Expr),
    Trace(Expr),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    /// A `for` or, where the flag is set, a `do` loop of up to three turns.
    Loop(bool, Expr, Vec<Stmt>),
    Switch(Expr, [Vec<Stmt>; 2]),
    Break,
    Continue,
    Return(Expr),
}

struct Generator {
    random: fastrand::Rng,
    function: usize,
}

impl Generator {
    fn below(&mut self, count: usize) -> usize {
        self.random.usize(..count)
    }

    fn expr(&mut self, depth: usize) -> Expr {
        match self.below(if depth == 0 { 3 } else { 11 }) {
            0 => Expr::Constant(self.below(5) as u32),
            3 => Expr::Indexed([VECTOR, ARRAY][self.below(2)], self.expr(0).into()),
            4..=7 => Expr::Binary(
                OPERATORS[self.below(7)],
                [self.expr(depth - 1), self.expr(depth - 1)].into(),
            ),
            8 => Expr::Choose(
                [
                    self.expr(depth - 1),
                    self.expr(depth - 1),
                    self.expr(depth - 1),
                ]
                .into(),
            ),
            9 => Expr::Increment(self.below(WORDS.len())),
            10 if self.function > 0 => Expr::Call(
                self.below(self.function),
                self.expr(0).into(),
                self.below(WORDS.len()),
            ),
            _ => Expr::Word(self.below(WORDS.len())),
        }
    }

    fn block(&mut self, depth: usize, in_loop: bool) -> Vec<Stmt> {
        (0..1 + self.below(3) + depth)
            .map(|_| self.stmt(depth, in_loop))
            .collect()
    }

    fn stmt(&mut self, depth: usize, in_loop: bool) -> Stmt {
        match self.below(if depth == 0 { 8 } else { 14 }) {
            0 | 1 => Stmt::Trace(self.expr(1)),
            2 => Stmt::AssignIndexed(
                [VECTOR, ARRAY][self.below(2)],
                Expr::Word(self.below(3)),
                self.expr(0),
            ),
            3 => {
                let first = self.below(4);
                Stmt::Shuffle(
                    [first, (first + 1 + self.below(3)) % 4],
                    [self.below(4), self.below(4)],
                    self.expr(0),
                )
            }
            7 | 8 => {
                let jump = match self.below(if in_loop { 3 } else { 1 }) {
                    0 => Stmt::Return(self.expr(1)),
                    1 => Stmt::Break,
                    _ => Stmt::Continue,
                };
                Stmt::If(
                    self.expr(1),
                    vec![Stmt::Assign(self.below(3), self.expr(0)), jump].split_off(self.below(2)),
                    Vec::new(),
                )
            }
            9 | 10 => Stmt::If(
                self.expr(1),
                self.block(depth - 1, in_loop),
                self.block(depth - 1, in_loop),
            ),
            11 | 12 => Stmt::Loop(
                self.below(3) == 0,
                self.expr(0),
                self.block(depth - 1, true),
            ),
            13 => Stmt::Switch(
                self.expr(1),
                [
                    self.block(depth - 1, in_loop),
                    self.block(depth - 1, in_loop),
                ],
            ),
            _ => Stmt::Assign(self.below(WORDS.len()), self.expr(2)),
        }
    }
}

fn spell(expr: &Expr) -> String {
    match expr {
        Expr::Constant(value) => format!("{value}u"),
        Expr::Word(word) => WORDS[*word].to_owned(),
        Expr::Indexed(first, index) => format!("{}[{} & 3]", &WORDS[*first][..2], spell(index)),
        Expr::Binary((symbol, _), sides) => {
            format!("uint({} {symbol} {})", spell(&sides[0]), spell(&sides[1]))
        }
        Expr::Choose(parts) => format!(
            "({} & 1 ? {} : {})",
            spell(&parts[0]),
            spell(&parts[1]),
            spell(&parts[2])
        ),
        Expr::Increment(word) => format!("{}++", WORDS[*word]),
        Expr::Call(function, first, second) => {
            format!("f{function}({}, {})", spell(first), WORDS[*second])
        }
    }
}

fn write(block: &[Stmt], depth: usize) -> String {
    let letters = |components: &[usize; 2]| {
        components
            .map(|component| &"xyzw"[component..=component])
            .concat()
    };
    let inner = |block| write(block, depth + 1);
    let line = |stmt| match stmt {
        &Stmt::Assign(word, ref value) => format!("{} = {};", WORDS[word], spell(value)),
        Stmt::AssignIndexed(first, index, value) => {
            format!(
                "{}[{} & 3] = {};",
                &WORDS[*first][..2],
                spell(index),
                spell(value)
            )
        }
        Stmt::Shuffle(to, from, more) => format!(
            "v#.{} = v#.{} + {};",
            letters(to),
            letters(from),
            spell(more)
        ),
        Stmt::Trace(value) => format!("results.Store(0, {});", spell(value)),
        Stmt::If(test, yes, no) => format!(
            "if ({} & 1) {{\n{}}} else {{\n{}}}",
            spell(test),
            inner(yes),
            inner(no)
        ),
        Stmt::Loop(false, turns, body) => {
            format!(
                "for (uint i{depth} = {} & 3; i{depth} > 0; i{depth}--) {{\n{}}}",
                spell(turns),
                inner(body)
            )
        }
        Stmt::Loop(true, turns, body) => {
            format!(
                "{{ int i{depth} = {} & 3; do {{\n{}}} while (--i{depth} > 0); }}",
                spell(turns),
                inner(body)
            )
        }
        Stmt::Switch(on, [one, other]) => {
            format!(
                "switch ({} & 3) {{ case 0: case 2:\n{}break; case 1:\n{}break; }}",
                spell(on),
                inner(one),
                inner(other)
            )
        }
        Stmt::Break => "break;".to_owned(),
        Stmt::Continue => "continue;".to_owned(),
        Stmt::Return(value) => format!("return {};", spell(value)),
    };
    block.iter().map(|stmt| line(stmt) + "\n").collect()
}

enum Jump {
    Break,
    Continue,
    Return(u32),
}

struct Interpreter<'a> {
    functions: &'a [Vec<Stmt>],
    /// For each trace, its function, its word, and that function's variables.
    traces: Vec<(usize, u32, Frame)>,
}

impl Interpreter<'_> {
    /// The result, and the last value of `b`.
    fn call(&mut self, function: usize, a: u32, b: u32) -> (u32, u32) {
        let mut frame = [a, b, 1, a, 2, b, 3, 4, b, 5, a];
        let result = if let Err(Jump::Return(value)) =
            self.block(&self.functions[function], function, &mut frame)
        {
            value
        } else {
            frame[2]
        };
        (result, frame[1])
    }

    fn value(&mut self, expr: &Expr, frame: &mut Frame) -> u32 {
        match expr {
            Expr::Constant(value) => *value,
            Expr::Word(word) => frame[*word],
            Expr::Indexed(first, index) => frame[first + self.value(index, frame) as usize % 4],
            Expr::Binary((_, apply), sides) => {
                apply(self.value(&sides[0], frame), self.value(&sides[1], frame))
            }
            Expr::Choose(parts) => {
                let [test, yes, no] = parts.each_ref().map(|part| self.value(part, frame));
                if test & 1 == 1 { yes } else { no }
            }
            Expr::Increment(word) => {
                frame[*word] = frame[*word].wrapping_add(1);
                frame[*word].wrapping_sub(1)
            }
            Expr::Call(function, first, second) => {
                let first = self.value(first, frame);
                let result = frame[*second];
                let (result, last) = self.call(*function, first, result);
                frame[*second] = last;
                result
            }
        }
    }

    fn block(&mut self, block: &[Stmt], function: usize, frame: &mut Frame) -> Result<(), Jump> {
        block
            .iter()
            .try_for_each(|stmt| self.stmt(stmt, function, frame))
    }

    fn stmt(&mut self, stmt: &Stmt, function: usize, frame: &mut Frame) -> Result<(), Jump> {
        match stmt {
            Stmt::Assign(word, value) => frame[*word] = self.value(value, frame),
            Stmt::AssignIndexed(first, index, value) => {
                frame[first + self.value(index, frame) as usize % 4] = self.value(value, frame)
            }
            Stmt::Shuffle(to, from, more) => {
                let sums = from.map(|component| {
                    frame[VECTOR + component].wrapping_add(self.value(more, frame))
                });
                to.iter()
                    .zip(sums)
                    .for_each(|(component, sum)| frame[VECTOR + component] = sum);
            }
            Stmt::Trace(value) => {
                let word = self.value(value, frame);
                self.traces.push((function, word, *frame));
            }
            Stmt::If(test, yes, no) => {
                let taken = if self.value(test, frame) & 1 == 1 {
                    yes
                } else {
                    no
                };
                self.block(taken, function, frame)?;
            }
            Stmt::Loop(is_do, turns, body) => {
                for _ in 0..(self.value(turns, frame) & 3).max((*is_do).into()) {
                    match self.block(body, function, frame) {
                        Err(Jump::Break) => break,
                        Err(Jump::Continue) => {}
                        other => other?,
                    }
                }
            }
            Stmt::Switch(on, cases) => {
                let case = [Some(&cases[0]), Some(&cases[1]), Some(&cases[0]), None]
                    [self.value(on, frame) as usize % 4];
                match case.map(|case| self.block(case, function, frame)) {
                    None | Some(Err(Jump::Break)) => {}
                    Some(other) => other?,
                }
            }
            Stmt::Break => return Err(Jump::Break),
            Stmt::Continue => return Err(Jump::Continue),
            Stmt::Return(value) => return Err(Jump::Return(self.value(value, frame))),
        }
        Ok(())
    }
}

fn source(functions: &[Vec<Stmt>], [a, b]: [u32; 2]) -> String {
    let function = |(number, body): (usize, &Vec<Stmt>)| {
        let locals = "uint c# = 1; uint4 v# = uint4(a#, 2, b#, 3); uint t#[4] = { 4, b#, 5, a# };";
        format!(
            "uint f#(uint a#, inout uint b#) {{\n{locals}\n{}return c#;\n}}\n",
            write(body, 0)
        )
        .replace('#', &number.to_string())
    };
    format!(
        "//! results = [0]\nRWByteAddressBuffer results; uint2 given = uint2({a}, {b});\n{}\
        [numthreads(1, 1, 1)] void main() {{ uint b = given.y; results.Store(0, f{}(given.x, b) + b); }}",
        functions
            .iter()
            .enumerate()
            .map(function)
            .collect::<String>(),
        FUNCTIONS - 1
    )
}

/// Checks the variables of one function that are shown before the next instruction, and counts their words.
fn check_variables(run: &Run, function: usize, frame: &Frame) -> usize {
    let wave = run.machine().wave(0, 0).unwrap();
    let shown = run
        .machine()
        .program()
        .variables
        .iter()
        .filter(|variable| variable.visible.contains(&wave.pc()));
    let words = shown.flat_map(|variable| {
        variable
            .words
            .iter()
            .map(|(field, home)| (format!("{}{}", variable.name, field.path), home))
    });
    let check = |(name, home): (String, &_)| {
        let word = WORDS
            .iter()
            .position(|word| word.replace('#', &function.to_string()) == name)?;
        assert_eq!(
            wave.register(0, *home).value(),
            Some(frame[word]),
            "{name} at {}\n{}",
            wave.pc(),
            listing(run)
        );
        Some(())
    };
    words.filter_map(check).count()
}

#[test]
fn compiled_programs_do_what_the_interpreter_does() {
    let mut traces = 0;
    let mut words_shown = 0;
    for seed in 0..PROGRAMS {
        let mut generator = Generator {
            random: fastrand::Rng::with_seed(seed),
            function: 0,
        };
        let mut body = |function| {
            generator.function = function;
            generator.block(function.max(1), false)
        };
        let functions = (0..FUNCTIONS).map(&mut body).collect::<Vec<_>>();
        let given = [seed as u32 % 7, seed as u32 / 7];
        let mut interpreter = Interpreter {
            functions: &functions,
            traces: Vec::new(),
        };
        let (result, last) = interpreter.call(FUNCTIONS - 1, given[0], given[1]);
        interpreter
            .traces
            .push((FUNCTIONS, result.wrapping_add(last), Frame::default()));

        let mut run = Run::new(
            load(&Source::new(source(&functions, given))),
            Schedule::default(),
        );
        for (function, word, frame) in interpreter.traces {
            let pc = |run: &Run| run.machine().wave(0, 0).map_or(0, |wave| wave.pc());
            while !run
                .next()
                .unwrap_or_else(|| panic!("it ends early\n{}", listing(&run)))
                .is_access
            {
                run.step().unwrap();
            }
            assert_eq!(
                run.machine().program().code[pc(&run)].opcode,
                Opcode::StoreRaw
            );
            words_shown += run
                .machine()
                .wave(0, 0)
                .map_or(0, |_| check_variables(&run, function, &frame));
            run.step().unwrap();
            assert_eq!(
                run.outcome().memory(&run.scenario().setup, 0),
                [Some(word)],
                "seed {seed}\n{}",
                listing(&run)
            );
            traces += 1;
        }
        assert_clean(&run);
    }
    assert!(
        traces > PROGRAMS as usize * 2 && words_shown > traces,
        "{traces} traces, {words_shown} words"
    );
}
