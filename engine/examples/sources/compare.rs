//! Runs a compiled source and fxc's binary on the same random memory.

use fastrand::Rng;
use lanewise::program::{Class, Program, ResourceKind, Scalar};
use lanewise::scenario::{Binding, Scenario, Source};
use lanewise::word::Word;
use lanewise::{asm, dxbc};

use crate::{finish, first};

/// In each round, what random integers stay below: mostly small, so that counts and indices make sense.
const ROUNDS: [u32; 4] = [3, 8, 64, u32::MAX];

/// How far floats may differ, as a share of the larger or of 1.
const ROUNDING: f32 = 1e-3;

pub fn with_binary(ours: &Program, binary: &[u8]) -> Result<(), String> {
    let theirs = dxbc::read(binary).map_err(|error| error.message)?;
    let mut scenario = Scenario::load(&Source::new(asm::print(ours))).map_err(first)?;
    let is_bound = |slot| scenario.setup.binding(slot).is_some();
    let mut bound = theirs
        .resources
        .iter()
        .filter(|resource| !matches!(resource.kind, ResourceKind::Sampler { .. }));
    if let Some(missing) = bound.find(|resource| !is_bound(resource.slot)) {
        return Err(format!("fxc uses {}, and we do not", missing.slot));
    }
    let mut compared = 0;
    for (round, most) in (0..).zip(ROUNDS) {
        let mut random = Rng::with_seed(round);
        scenario
            .setup
            .bindings
            .iter_mut()
            .for_each(|binding| randomise(binding, most, &mut random));
        let mut other = scenario.clone();
        other.passes[0].program = theirs.clone();
        // Larger counts can make a run very long, so only the first round is waited for.
        let steps = if round == 0 { 3_000_000 } else { 150_000 };
        let Some(expected) = finish(other, steps) else {
            continue;
        };
        let actual = finish(scenario.clone(), 4 * steps)
            .ok_or(format!("round {round}: only fxc's code finishes"))?;
        let setup = &scenario.setup;
        let expected = expected.outcome();
        let actual = actual.outcome();
        for (index, binding) in setup.uavs().iter().enumerate() {
            let pairs = (0..).zip(
                expected
                    .memory(setup, index)
                    .into_iter()
                    .zip(actual.memory(setup, index)),
            );
            if let Some((word, pair)) = pairs
                .into_iter()
                .find(|&(word, pair)| !agree(scalar(binding, word), pair))
            {
                return Err(format!(
                    "round {round}: {}[{word}] is {:x?} with fxc and {:x?} with us",
                    binding.slot, pair.0, pair.1
                ));
            }
            if expected.counter(setup, index) != actual.counter(setup, index) {
                return Err(format!(
                    "round {round}: the counters of {} differ",
                    binding.slot
                ));
            }
        }
        compared += 1;
    }
    if compared == 0 {
        Err("fxc's code finishes in no round".to_owned())
    } else {
        Ok(())
    }
}

/// `None` for a raw buffer, whose words may be anything.
fn scalar(binding: &Binding, word: u32) -> Option<Scalar> {
    binding.field(word).map(|field| field.scalar)
}

fn randomise(binding: &mut Binding, most: u32, random: &mut Rng) {
    for word in 0..binding.words.len() as u32 {
        let float = random.f32() * 4.0
            - if binding.slot.class == Class::ConstantBuffer {
                0.0
            } else {
                1.0
            };
        binding.words[word as usize] = Word::new(match scalar(binding, word) {
            Some(Scalar::Float | Scalar::Double) => float.to_bits(),
            _ if binding.slot.class == Class::ConstantBuffer => random.u32(..most.min(64)),
            _ => random.u32(..most),
        });
    }
    binding.counter = binding.counter.map(|_| random.u32(..most));
}

/// Where fxc's code leaves a word undefined, any will do.
fn agree(scalar: Option<Scalar>, (expected, actual): (Option<u32>, Option<u32>)) -> bool {
    let (Some(expected), Some(actual)) = (expected, actual) else {
        return expected.is_none();
    };
    let a = f32::from_bits(expected);
    let b = f32::from_bits(actual);
    let may_be_float =
        scalar == Some(Scalar::Float) || scalar.is_none() && a.is_normal() && b.is_normal();
    expected == actual
        || may_be_float
            && (a.is_nan() && b.is_nan()
                || (a - b).abs() <= ROUNDING * a.abs().max(b.abs()).max(1.0))
}
