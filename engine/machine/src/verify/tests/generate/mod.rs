//! Small shaders that tempt the proofs: each follows a pattern that one of them covers, and often strays from it a little.

mod append;
mod expectation;
mod last_group;
mod phases;
mod wide_atomics;

use fastrand::Rng;

pub use expectation::expectation;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pattern {
    /// Plain accesses and atomics, with barriers that may or may not part them.
    Phases,
    Append,
    AppendByGroup,
    LastGroup,
    /// One lane draws for its wave, and wave intrinsics share the slots out.
    AppendByWave,
    /// 64-bit atomics, among accesses to either half.
    WideAtomics,
}

/// The UAVs, in the order of their registers. Each shader uses all of them.
pub const BUFFERS: [&str; 3] = ["count", "kept", "seen"];

const BARRIERS: [&str; 4] = [
    "",
    "GroupMemoryBarrierWithGroupSync();",
    "DeviceMemoryBarrierWithGroupSync();",
    "AllMemoryBarrierWithGroupSync();",
];

struct Writer {
    random: Rng,
    groups: u32,
    size: u32,
    body: String,
    is_coherent: bool,
    slots: u32,
    second_pass: &'static str,
}

impl Writer {
    fn one_of<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.usize(..options.len())]
    }

    /// The first option, or now and then another.
    fn usually<T: Copy>(&mut self, options: &[T]) -> T {
        if self.random.u32(..5) > 0 {
            options[0]
        } else {
            self.one_of(&options[1..])
        }
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.body += line.as_ref();
        self.body.push('\n');
    }

    fn stray(&mut self, options: &[&str]) {
        if self.random.u32(..4) == 0 {
            let line = self.one_of(options);
            self.line(line);
        }
    }
}

pub fn shader(seed: u64, pattern: Pattern) -> String {
    let mut random = Rng::with_seed(seed << 2 | pattern as u64);
    let shapes: &[(u32, u32)] = match pattern {
        Pattern::Phases | Pattern::WideAtomics => &[(1, 2), (1, 2), (1, 3), (2, 1), (2, 2)],
        Pattern::Append => &[(1, 2), (1, 3), (1, 3), (3, 1), (2, 1)],
        Pattern::AppendByGroup | Pattern::AppendByWave => &[(2, 2), (2, 2), (1, 3), (2, 1)],
        Pattern::LastGroup => &[(2, 1), (3, 1), (3, 1), (4, 1), (2, 2), (2, 2)],
    };
    let (groups, size) = shapes[random.usize(..shapes.len())];
    let mut writer = Writer {
        is_coherent: random.bool(),
        random,
        groups,
        size,
        body: String::new(),
        slots: 4,
        second_pass: "",
    };
    match pattern {
        Pattern::Phases => writer.phases(),
        Pattern::Append => writer.append(),
        Pattern::AppendByGroup => writer.append_by_group(),
        Pattern::LastGroup => writer.last_group(),
        Pattern::AppendByWave => writer.append_by_wave(),
        Pattern::WideAtomics => writer.wide_atomics(),
    }
    let wave = writer.one_of(&[1, 2, 4]);
    let memory = writer.usually(&["sequential", "relaxed"]);
    let start = if pattern == Pattern::Append {
        writer.usually(&[0, 1, u32::MAX])
    } else {
        0
    };
    let start = if writer.body.contains("-1") {
        groups * size
    } else {
        start
    };
    let fill = if pattern == Pattern::LastGroup {
        "0"
    } else {
        writer.usually(&["0", "\"index\""])
    };
    let coherent = if writer.is_coherent {
        "globallycoherent"
    } else {
        ""
    };
    let passes = match writer.second_pass {
        "" => format!("//! entry = \"main\"\n//! dispatch = [{groups}, 1, 1]"),
        _ => format!(
            "//! passes = [{{ entry = \"main\", dispatch = [{groups}, 1, 1] }}, {{ entry = \"second\" }}]"
        ),
    };
    let Writer {
        body,
        slots,
        second_pass,
        ..
    } = writer;
    format!(
        "{passes}
//! wave = {wave}
//! memory = \"{memory}\"
//! count = [{start}, 0]
//! kept = {{ len = {slots}, fill = {fill} }}
//! seen = {{ len = 8 }}
RWStructuredBuffer<uint> count : register(u0);
{coherent} RWStructuredBuffer<uint> kept : register(u1);
RWStructuredBuffer<uint> seen : register(u2);
RWByteAddressBuffer wide : register(u3);
groupshared uint lds[4];
[numthreads({size}, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint g : SV_GroupID, uint i : SV_GroupIndex) {{
uint v = 1, t = 0, n = 1, u;
if (id == 99) {{ InterlockedOr(count[1], 1); InterlockedOr(kept[0], 1); InterlockedOr(seen[0], 1); }}
{body}}}
[numthreads(1, 1, 1)]
void second() {{ {second_pass} }}
"
    )
}
