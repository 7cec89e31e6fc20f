//! Pairs of shaders for conditions that a generated shader seldom meets alone: one keeps the condition, and one breaks it.

mod assembly;
mod atomics;
mod expectations;
mod last_group;
mod pixels;
mod slots;

use super::{claims, prove};
use crate::explore::tests::load;

/// The shader must be proved, and all that the proof says must be true.
#[track_caller]
fn is_proved(text: &str) {
    let scenario = load(text);
    let proof =
        prove(&scenario).unwrap_or_else(|obstacle| panic!("no proof, as {obstacle}\n{text}"));
    if let Err(fault) = claims::check(&scenario, &proof, &claims::truth(&scenario)) {
        panic!("{proof:?}, but {fault}\n{text}");
    }
}

/// `shader` has a `HOLE`. With `right` in it, it must be proved. With `wrong`, it has an error, and must not be.
#[track_caller]
fn near_miss(shader: &str, right: &str, wrong: &str) {
    is_proved(&shader.replace("HOLE", right));
    let text = shader.replace("HOLE", wrong);
    let scenario = load(&text);
    let errors = claims::truth(&scenario).errors;
    assert!(!errors.is_empty(), "no error in\n{text}");
    if let Ok(proof) = prove(&scenario) {
        panic!("{proof:?}, but it has {errors:?}\n{text}");
    }
}
