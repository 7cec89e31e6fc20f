//! Compiles a few lines of HLSL, runs them, and checks what they leave.

use lanewise::finding::Finding;
use std::rc::Rc;

use lanewise::diagnostic::Diagnostic;
use lanewise::hlsl::{self, Options};
use lanewise::program::Program;
use lanewise::run::{Run, Status};
use lanewise::scenario::{Scenario, Source};
use lanewise::schedule::Schedule;

/// `put(x)` appends each component of `x` to `u0`. `zero` and `zerof` hide values from the constant folder.
const PRELUDE: &str = "//! results = { len = 256 }
RWByteAddressBuffer results : register(u0);
cbuffer Hidden : register(b9) { int zero; float zerof; };
static uint written = 0;
void put(uint x) { results.Store(4 * written++, x); }
void put(int x) { put(asuint(x)); }
void put(float x) { put(asuint(x)); }
void put(bool x) { put((uint)x); }
#define PUTS(T) void put(T##2 x) { put(x.x); put(x.y); } void put(T##3 x) { put(x.xy); put(x.z); } \\
    void put(T##4 x) { put(x.xyz); put(x.w); }
PUTS(uint) PUTS(int) PUTS(float) PUTS(bool)
";

/// A kernel of one thread, after the declarations and header lines that it needs.
pub fn kernel(declarations: &str, body: &str) -> String {
    format!("{PRELUDE}{declarations}\n[numthreads(1, 1, 1)] void main() {{\n{body}\n}}\n")
}

#[track_caller]
pub fn load(source: &Source) -> Rc<Scenario> {
    Rc::new(
        Scenario::load(source)
            .unwrap_or_else(|errors| panic!("refused: {errors:#?}\n{}", source.text)),
    )
}

#[track_caller]
pub fn run_source(source: &Source) -> Run {
    let mut run = Run::new(load(source), Schedule::default());
    run.advance(200_000).unwrap();
    assert_eq!(run.status(), Status::Finished, "{}", listing(&run));
    run
}

#[track_caller]
pub fn run(text: &str) -> Run {
    run_source(&Source::new(text))
}

pub fn listing(run: &Run) -> String {
    format!(
        "{}\n{}",
        run.scenario().source.text,
        lanewise::asm::print(&run.scenario().passes[0].program)
    )
}

/// Checks that a UAV begins with these words: a float has a point and may be off by rounding, and `?` is undefined.
#[track_caller]
pub fn assert_memory(run: &Run, uav: usize, expected: &str) {
    let memory = run.outcome().memory(&run.scenario().setup, uav);
    for (index, text) in expected.split_whitespace().enumerate() {
        let holds = match (memory[index], text.strip_prefix("0x")) {
            (None, _) => text == "?",
            (Some(bits), Some(digits)) => u32::from_str_radix(digits, 16) == Ok(bits),
            (Some(bits), _) if text.contains('.') => {
                let wanted: f32 = text.parse().unwrap();
                (f32::from_bits(bits) - wanted).abs() <= 2e-4 * wanted.abs().max(1.0)
            }
            (Some(bits), _) => text
                .parse::<i64>()
                .is_ok_and(|wanted| wanted as u32 == bits),
        };
        let found = memory[index].map(|bits| (bits as i32, f32::from_bits(bits)));
        assert!(
            holds,
            "word {index} should be {text}, and is {found:?}\n{}",
            listing(run)
        );
    }
}

/// Tests of values may use what fxc refuses. Those warnings have tests of their own.
#[track_caller]
pub fn assert_clean(run: &Run) {
    let is_from_fxc =
        |finding: &Finding| finding.message.starts_with("fxc refuses") && !finding.is_error();
    assert!(
        run.findings().iter().all(is_from_fxc),
        "{:#?}\n{}",
        run.findings(),
        listing(run)
    );
}

/// Runs a [`kernel`], which must `put` these words and have no finding.
#[track_caller]
pub fn check(declarations: &str, body: &str, expected: &str) {
    let run = run(&kernel(declarations, body));
    assert_memory(&run, 0, expected);
    assert_clean(&run);
}

/// Checks expressions twice: once folded by the compiler, and once with each `@` and `#` hidden until run time.
/// `@` is an integer 0 and `#` a float 0.
#[track_caller]
pub fn check_each(cases: &[(&str, &str)]) {
    let body: String = cases
        .iter()
        .map(|(expression, _)| format!("put({expression});\n"))
        .collect();
    let expected: Vec<&str> = cases.iter().map(|case| case.1).collect();
    check(
        "",
        &body.replace('@', "0").replace('#', "0.0f"),
        &expected.join(" "),
    );
    check(
        "",
        &body.replace('@', "zero").replace('#', "zerof"),
        &expected.join(" "),
    );
}

#[track_caller]
pub fn compile(text: &str) -> Program {
    hlsl::compile(text, &Options::default())
        .unwrap_or_else(|errors| panic!("refused: {errors:#?}\n{text}"))
        .program
}

/// The instructions, one a line, without the suffixes that repeat declarations.
#[track_caller]
pub fn code(text: &str) -> String {
    let mut program = compile(text);
    program
        .code
        .iter_mut()
        .for_each(|instruction| instruction.controls.indexable = None);
    program
        .code
        .iter()
        .map(|instruction| format!("{instruction}\n"))
        .collect()
}

#[track_caller]
pub fn errors(text: &str) -> Vec<Diagnostic> {
    hlsl::compile(text, &Options::default())
        .err()
        .unwrap_or_else(|| panic!("accepted:\n{text}"))
}

/// [`check`] as Shader Model 6. `put` also takes a 64-bit integer, as its low word and then its high.
#[track_caller]
pub fn check_6(declarations: &str, body: &str, expected: &str) {
    let wide = "void put(uint64_t x) { put((uint)x); put((uint)(x >> 32)); } void put(int64_t x) { put((uint64_t)x); }";
    let text = kernel(&format!("{wide}\n{declarations}"), body);
    let run = run(&format!("//! profile = \"cs_6_6\"\n{text}"));
    assert_memory(&run, 0, expected);
    assert_clean(&run);
    let program = &run.scenario().passes[0].program;
    let listing = lanewise::asm::print(program);
    let again =
        lanewise::asm::parse(&listing).unwrap_or_else(|errors| panic!("{errors:#?}\n{listing}"));
    assert_eq!(again.code.len(), program.code.len());
}

/// [`check_each`] as Shader Model 6.
#[track_caller]
pub fn check_each_6(cases: &[(&str, &str)]) {
    for (expression, expected) in cases {
        for (whole, real) in [("0", "0.0f"), ("zero", "zerof")] {
            let expression = expression.replace('@', whole).replace('#', real);
            check_6("", &format!("put({expression});"), expected);
        }
    }
}
