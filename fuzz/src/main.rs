//! One libFuzzer program for every parser, so that the engine is built once. `TARGET` chooses; `./dev fuzz` drives it.
#![no_main]

#[path = "../../engine/tests/assembly/containers.rs"]
mod containers;
mod seeds;
mod targets;

use std::path::Path;
use std::sync::LazyLock;
use std::{env, fs};

struct Target {
    name: &'static str,
    check: fn(&[u8]),
    seeds: fn() -> Vec<Vec<u8>>,
}

const TARGETS: [Target; 6] = [
    Target {
        name: "assembly",
        check: targets::assembly,
        seeds: seeds::assembly,
    },
    Target {
        name: "dxbc",
        check: targets::dxbc,
        seeds: seeds::dxbc,
    },
    Target {
        name: "hlsl",
        check: targets::hlsl,
        seeds: seeds::hlsl,
    },
    Target {
        name: "header",
        check: targets::header,
        seeds: seeds::header,
    },
    Target {
        name: "link",
        check: targets::link,
        seeds: seeds::link,
    },
    Target {
        name: "schedule",
        check: targets::schedule,
        seeds: seeds::schedule,
    },
];

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = env::var("TARGET").unwrap_or_default();
    TARGETS
        .iter()
        .find(|target| target.name == name)
        .expect("TARGET names a target")
});

fn plant_seeds() {
    let Some(corpus) = env::var_os("CORPUS") else {
        return;
    };
    for (number, seed) in (TARGET.seeds)().iter().enumerate() {
        fs::write(Path::new(&corpus).join(format!("seed-{number}")), seed)
            .expect("the corpus can be written");
    }
}

libfuzzer_sys::fuzz_target!(init: plant_seeds(), |bytes: &[u8]| (TARGET.check)(bytes));
