//! Pairs of shaders for conditions that a generated shader seldom meets alone: one keeps the condition, and one breaks it.

mod last_group;
mod slots;

use super::{claims, prove};
use crate::explore::tests::load;

/// `shader` has a `HOLE`. With `right` in it, it must be proved. With `wrong`, it has an error, and must not be.
#[track_caller]
fn near_miss(shader: &str, right: &str, wrong: &str) {
    let text = shader.replace("HOLE", right);
    let scenario = load(&text);
    let Some(proof) = prove(&scenario) else {
        panic!("no proof of\n{text}");
    };
    if let Err(fault) = claims::check(&scenario, &proof, &claims::truth(&scenario)) {
        panic!("{proof:?}, but {fault}\n{text}");
    }

    let text = shader.replace("HOLE", wrong);
    let scenario = load(&text);
    let errors = claims::truth(&scenario).errors;
    assert!(!errors.is_empty(), "no error in\n{text}");
    if let Some(proof) = prove(&scenario) {
        panic!("{proof:?}, but it has {errors:?}\n{text}");
    }
}
