//! Scenarios, links and the command.

mod bugs;
#[cfg(feature = "cli")]
mod command;
mod conditions;
mod edits;
mod front_door;
mod fxc;
mod header;
mod hlsl;
mod limits;
mod links;
mod released;
mod resources;

use fastrand::Rng;
use lanewise::diagnostic::Diagnostic;
use lanewise::scenario::{Binding, Scenario, Source};

/// Four threads, and a raw, a structured and a typed UAV, a texture, a sampler and constants.
const SHADER: &str = "cs_5_0
dcl_constantbuffer cb0[2], immediateIndexed
dcl_sampler s0, mode_default
dcl_resource_texture2d (float,float,float,float) t0
dcl_uav_raw u0
dcl_uav_structured u1, 8
dcl_uav_typed_texture2d (uint,uint,uint,uint) u2
dcl_temps 1
dcl_thread_group 4, 1, 1
imm_atomic_alloc r0.x, u1
atomic_umax u2, l(0, 0, 0, 0), l(1)
ret
";

/// Lines of TOML as a header above a shader.
fn with_header(header: &str, shader: &str) -> String {
    header
        .lines()
        .map(|line| format!("//! {line}\n"))
        .collect::<String>()
        + shader
}

fn load_text(text: &str) -> Scenario {
    Scenario::load(&Source::new(text)).unwrap_or_else(|errors| panic!("{errors:#?}\n{text}"))
}

fn load(header: &str) -> Scenario {
    load_text(&with_header(header, SHADER))
}

fn refusals(text: &str) -> Vec<Diagnostic> {
    Scenario::load(&Source::new(text))
        .map(|_| ())
        .expect_err(text.get(..300).unwrap_or(text))
}

/// The first error, as `line:column message (help)`.
fn refusal_of(text: &str) -> String {
    let Diagnostic {
        span,
        message,
        help,
        ..
    } = refusals(text).remove(0);
    format!(
        "{}:{} {message}{}",
        span.line,
        span.column,
        help.map(|help| format!(" ({help})")).unwrap_or_default()
    )
}

fn refusal(header: &str) -> String {
    refusal_of(&with_header(header, SHADER))
}

fn binding<'a>(scenario: &'a Scenario, slot: &str) -> &'a Binding {
    scenario
        .setup
        .bindings
        .iter()
        .find(|binding| binding.slot.to_string() == slot)
        .expect(slot)
}

fn words(scenario: &Scenario, slot: &str) -> Vec<u32> {
    binding(scenario, slot)
        .words
        .iter()
        .map(|word| word.bits)
        .collect()
}

#[track_caller]
fn assert_starts(text: &str, start: &str) {
    assert!(text.starts_with(start), "\n   got: {text}\nwanted: {start}");
}

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}
