//! Small shaders that tempt the proofs: each follows a pattern that one of them covers, and often strays from it a little.

mod append;
mod expectation;
mod last_group;
mod phases;
mod pixels;
mod resources;
mod values;
mod wide_atomics;

use fastrand::Rng;

pub use expectation::expectation;
use resources::RESOURCES;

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
    /// Arithmetic on a ticket, and every place that the result can go.
    Values,
    /// An append in a pixel shader.
    Pixels,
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
    pattern: Pattern,
    random: Rng,
    groups: u32,
    size: u32,
    body: String,
    is_coherent: bool,
    /// What `count[0]` starts as.
    start: u32,
    /// The length of `kept`.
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

    /// The header's lines on what runs, and the main function up to its body.
    fn entry(&mut self) -> (String, String) {
        if self.pattern == Pattern::Pixels {
            let draw = self.one_of(&["## #.", "## ..", ".# ##"]);
            let launch = format!("//! entry = \"main\"\n//! draw = [\"{draw}\"]");
            let opening =
                "void main(float4 at : SV_Position) {\nuint id = uint(at.y) * 2 + uint(at.x);";
            return (launch, opening.to_owned());
        }
        let dispatch = format!("dispatch = [{}, 1, 1]", self.groups);
        let launch = match self.second_pass {
            "" => format!("//! entry = \"main\"\n//! {dispatch}"),
            _ => format!(
                "//! passes = [{{ entry = \"main\", {dispatch} }}, {{ entry = \"second\" }}]"
            ),
        };
        let opening = format!(
            "groupshared uint lds[4];
[numthreads(1, 1, 1)]
void second() {{ {} }}
[numthreads({}, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint g : SV_GroupID, uint i : SV_GroupIndex) {{",
            self.second_pass, self.size
        );
        (launch, opening)
    }

    /// Puts a header and declarations around the body.
    fn finish(mut self) -> String {
        let wave = self.one_of(&[1, 2, 4]);
        let memory = self.usually(&["sequential", "relaxed"]);
        let fill = match self.pattern {
            Pattern::LastGroup => "0",
            _ => self.usually(&["0", "\"index\""]),
        };
        let coherent = if self.is_coherent {
            "globallycoherent"
        } else {
            ""
        };
        let (mut header, opening) = self.entry();
        let mut declarations = String::new();
        for resource in RESOURCES {
            if mentions(&self.body, resource.name) {
                for line in resource.contents {
                    header += &format!("\n//! {line}");
                }
                declarations += &format!("{}\n", resource.declaration);
            }
        }
        let Writer {
            body, start, slots, ..
        } = self;
        format!(
            "{header}
//! wave = {wave}
//! memory = \"{memory}\"
//! count = [{start}, 0]
//! kept = {{ len = {slots}, fill = {fill} }}
//! seen = {{ len = 8 }}
RWStructuredBuffer<uint> count : register(u0);
{coherent} RWStructuredBuffer<uint> kept : register(u1);
RWStructuredBuffer<uint> seen : register(u2);
{declarations}{opening}
uint v = 1, t = 0, n = 1, u;
if (id == 99) {{ InterlockedOr(count[1], 1); InterlockedOr(kept[0], 1); InterlockedOr(seen[0], 1); }}
{body}}}
"
        )
    }
}

/// Whether some code uses a name.
fn mentions(code: &str, name: &str) -> bool {
    code.split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .any(|word| word == name)
}

pub fn shader(seed: u64, pattern: Pattern) -> String {
    let mut random = Rng::with_seed(seed << 3 | pattern as u64);
    let shapes: &[(u32, u32)] = match pattern {
        Pattern::Phases | Pattern::WideAtomics => &[(1, 2), (1, 2), (1, 3), (2, 1), (2, 2)],
        Pattern::Append | Pattern::Values => &[(1, 2), (1, 3), (1, 3), (3, 1), (2, 1)],
        Pattern::AppendByGroup | Pattern::AppendByWave => &[(2, 2), (2, 2), (1, 3), (2, 1)],
        Pattern::LastGroup => &[(2, 1), (3, 1), (3, 1), (4, 1), (2, 2), (2, 2)],
        Pattern::Pixels => &[(1, 4)],
    };
    let (groups, size) = shapes[random.usize(..shapes.len())];
    let mut writer = Writer {
        pattern,
        is_coherent: random.bool(),
        random,
        groups,
        size,
        body: String::new(),
        start: 0,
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
        Pattern::Values => writer.values(),
        Pattern::Pixels => writer.pixels(),
    }
    writer.finish()
}
