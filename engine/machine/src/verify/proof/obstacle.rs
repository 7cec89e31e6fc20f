//! Why a proof does not apply. None of these is an error in the shader.

use std::fmt;

/// A number is a source line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::verify) enum Obstacle {
    TooLong,
    TooLarge,
    /// Something that a run would report as an error, or an undefined value beside one that varies.
    Fault(u32),
    UnknownOperation(u32),
    Unordered(u32),
    Branch(u32),
    Address(u32),
    /// A value that varies is used in a way that is not followed.
    Use(u32),
    Guarded(u32),
    SlotsOverlap(u32),
    SlotsAreUsed(u32),
    /// The survey and the audit disagree.
    Unsteady,
    Expectation(String),
    /// Some order seems to leave memory undefined, or to break an expectation.
    BadEnding,
}

impl fmt::Display for Obstacle {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (line, clause) = match self {
            Obstacle::TooLong => {
                return out.write_str("it runs too long, or a thread waits for another");
            }
            Obstacle::TooLarge => return out.write_str("it uses too much memory to follow"),
            Obstacle::Unsteady => {
                return out.write_str("what its atomics add depends on the order");
            }
            Obstacle::Expectation(text) => {
                return write!(out, "`{text}` reads values that depend on the order");
            }
            Obstacle::BadEnding => {
                return out.write_str("its final memory may depend on which group is last");
            }
            Obstacle::Fault(line) => (line, "may meet an undefined value or a bad address"),
            Obstacle::UnknownOperation(line) => {
                (line, "has an operation that the proofs do not cover")
            }
            Obstacle::Unordered(line) => (
                line,
                "uses a word that another thread writes or reads, with no barrier between",
            ),
            Obstacle::Branch(line) => (line, "branches on a value that depends on the order"),
            Obstacle::Address(line) => (line, "uses an address that depends on the order"),
            Obstacle::Use(line) => (line, "uses a value that depends on the order"),
            Obstacle::Guarded(line) => (
                line,
                "runs for some tickets only, and does more than fill their slots",
            ),
            Obstacle::SlotsOverlap(line) => (line, "fills slots that may overlap"),
            Obstacle::SlotsAreUsed(line) => (line, "shares words with slots that tickets pick"),
        };
        write!(out, "line {line} {clause}")
    }
}
