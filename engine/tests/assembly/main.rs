//! Reading, printing and validating assembly and DXBC.

mod binary;
mod containers;
mod dialects;
mod errors;
mod files;
mod generated;
mod limits;
mod names;
mod rules;

use lanewise::asm;
use lanewise::diagnostic::Diagnostic;
use lanewise::program::Program;
use lanewise::scenario::Runtime;

/// The program of a listing that has to be valid, without its spans.
#[track_caller]
fn program(text: &str) -> Program {
    match asm::load(text, Runtime::default()) {
        Ok(loaded) => loaded.program.without_spans(),
        Err(errors) => panic!("{}\nin\n{text}", render(&errors)),
    }
}

fn errors(text: &str) -> Vec<Diagnostic> {
    asm::load(text, Runtime::default())
        .err()
        .unwrap_or_default()
}

fn render(errors: &[Diagnostic]) -> String {
    let line = |error: &Diagnostic| {
        let span = error.span;
        let help = error.help.as_deref().unwrap_or("NO HELP");
        format!(
            "{}:{}+{}: {} ({help})",
            span.line, span.column, span.length, error.message
        )
    };
    errors.iter().map(line).collect::<Vec<_>>().join("\n")
}

#[track_caller]
fn assert_reads_back(program: &Program) {
    let text = asm::print(program);
    let read = asm::parse(&text).unwrap_or_else(|errors| panic!("{}\nin\n{text}", render(&errors)));
    assert_eq!(&read.without_spans(), program, "{text}");
}
