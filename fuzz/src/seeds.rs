//! Starting inputs, made from the project's examples, lessons and documents.

use std::fs;
use std::iter::once;
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use lanewise::isa::{Opcode, Role, RoleKind};
use lanewise::link::{self, Link};
use lanewise::run::Position;
use lanewise::scenario::{Language, Source};

use crate::containers::{CS_5_0, LITERAL, TEMP_X, UAV, code, container, named_shader};

const SCHEDULE: &str = "v1d.0t1.0t0.2t3x2.1l2.0t2a1";
const HEADERS: [&str; 4] = [
    "dispatch = [2, 1, 1]\nwave = 2\nresident = 1\nprogress = \"hsa+obe\"\nmemory = \"relaxed\"\nruntime = \"11.0\"",
    "u0 = { len = 8, data = [1, -2, 0x3, 4.5], fill = \"index\" }\nu1 = { len = 4, counter = 1, fill = \"undefined\" }",
    "t0 = { size = [2, 2], format = \"R8G8B8A8_UNORM\" }\nbind.u2 = { size = [4, 1] }\ncb0 = [0.5, 0.5, 0, 0]",
    "sorted(u0[0..2]) == [1, 2] && distinct(u0) || !(sum(u0[1..]) << 2 >= int(u0[1]) % u1.counter) ? float(u0[3]) < 0.5 : 1",
];

const TEMP_XYZW: u32 = 0x10_0e46;
const SAMPLER: u32 = 0x10_6000;
const TEXTURE: u32 = 0x10_7000;
/// `u0`, `u1` and `u2`, as a destination and as a source, and `t0`.
const MEMORIES: [[u32; 2]; 7] = [
    [UAV | 0x12, 0],
    [UAV, 1],
    [UAV, 2],
    [UAV | 0xe46, 0],
    [UAV | 0xe46, 1],
    [UAV | 0xe46, 2],
    [TEXTURE | 0xe46, 0],
];
/// A raw, a structured and a typed UAV, a texture, a sampler and a temporary.
const DECLARATIONS: [&[u32]; 6] = [
    &[157, UAV, 0],
    &[158, UAV, 1, 8],
    &[156 | 3 << 11, UAV, 2, 0x4444],
    &[88 | 3 << 11, TEXTURE, 0, 0x5555],
    &[90, SAMPLER, 0],
    &[104, 1],
];
/// Each version word, with `dcl_thread_group` or `dcl_input_ps`.
const STAGES: [(u32, &[u32]); 2] = [
    (CS_5_0, &[155, 4, 1, 1]),
    (0x50, &[98 | 2 << 11, 0x10_10f2, 0]),
];
const SET_TEMP: [u32; 5] = [54, TEMP_X | 0xf0, 0, LITERAL, 0];

fn files(folder: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("..")
            .join(folder),
    );
    let mut paths: Vec<_> = entries
        .expect("the folder exists")
        .flatten()
        .map(|entry| entry.path())
        .collect();
    paths.sort();
    paths
}

fn texts(folder: &str, extensions: &[&str]) -> Vec<String> {
    let wanted = |path: &PathBuf| {
        extensions
            .iter()
            .any(|extension| path.extension() == Some(extension.as_ref()))
    };
    files(folder)
        .into_iter()
        .filter(wanted)
        .filter_map(|path| fs::read_to_string(path).ok())
        .collect()
}

pub fn examples() -> Vec<String> {
    texts("static/examples", &["asm", "hlsl"])
}

fn scenarios() -> Vec<String> {
    let pages = [texts("static/lessons", &["md"]), texts("docs", &["md"])].concat();
    let fenced = pages
        .iter()
        .flat_map(|page| lanewise::course::scenario_blocks(page))
        .map(|block| block.text);
    fenced
        .chain(examples())
        .chain(texts("fuzz/seeds", &["asm", "hlsl"]))
        .collect()
}

fn written_in(language: Language) -> Vec<Vec<u8>> {
    scenarios()
        .into_iter()
        .filter(|text| Language::of(text) == language)
        .map(String::into_bytes)
        .collect()
}

pub fn assembly() -> Vec<Vec<u8>> {
    let listings = dxbc()
        .into_iter()
        .filter_map(|binary| lanewise::text::read(&binary).ok());
    listings
        .map(String::into_bytes)
        .chain(written_in(Language::Assembly))
        .collect()
}

pub fn hlsl() -> Vec<Vec<u8>> {
    written_in(Language::Hlsl)
}

/// A shader for each instruction of the table, on each kind of memory, as a compute and as a pixel shader.
pub fn dxbc() -> Vec<Vec<u8>> {
    let mut binaries = vec![named_shader()];
    for opcode in Opcode::ALL.iter().map(|opcode| opcode.info()) {
        for memory in MEMORIES {
            let operand = |role: &Role| match role.kind {
                RoleKind::Destination => [TEMP_X, 0],
                RoleKind::Memory => memory,
                RoleKind::Sampler => [SAMPLER, 0],
                _ => [TEMP_XYZW, 0],
            };
            let words: Vec<u32> = once(opcode.token.into())
                .chain(opcode.operands.iter().flat_map(operand))
                .collect();
            for (version, own) in STAGES {
                let statements = [&DECLARATIONS[..], &[own, &SET_TEMP, &words]].concat();
                binaries.push(container(&[(b"SHEX", &code(version, &statements))]));
            }
        }
    }
    binaries.sort();
    binaries.dedup();
    binaries
}

pub fn header() -> Vec<Vec<u8>> {
    let header = |text: &String| {
        text.lines()
            .filter_map(|line| line.strip_prefix("//!"))
            .collect::<Vec<_>>()
            .join("\n")
    };
    scenarios()
        .iter()
        .map(header)
        .chain(HEADERS.map(String::from))
        .map(String::into_bytes)
        .collect()
}

/// Each example's link, as an address and as its records.
pub fn link() -> Vec<Vec<u8>> {
    let forms = |text: String| {
        let source = Source {
            text,
            files: [("common.hlsli".into(), "#define N 4".into())].into(),
        };
        let position = Position {
            accesses: 300,
            steps_after: 2,
        };
        let fragment = link::encode(&Link {
            source,
            schedule: SCHEDULE.into(),
            position,
            challenge: Some("fix".into()),
        });
        let packed = URL_SAFE_NO_PAD
            .decode(&fragment["v1.".len()..])
            .expect("a link is base64");
        let records =
            miniz_oxide::inflate::decompress_to_vec_zlib(&packed).expect("a link is a zlib stream");
        [
            format!("<http://localhost/a%20b/#{fragment}>").into_bytes(),
            records,
        ]
    };
    examples().into_iter().flat_map(forms).collect()
}

pub fn schedule() -> Vec<Vec<u8>> {
    let on_example =
        |example| [SCHEDULE, "v1s7", "v1s1.3t1"].map(|text| [&[example], text.as_bytes()].concat());
    (0..examples().len() as u8).flat_map(on_example).collect()
}
