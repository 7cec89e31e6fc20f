//! Small shaders that tempt the proofs: each follows a pattern that one of them covers, and often strays from it a little.

use fastrand::Rng;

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

    fn phases(&mut self) {
        self.line("if (i == 0) { lds[0] = 1; lds[1] = 2; }\nGroupMemoryBarrierWithGroupSync();");
        let operation = self.one_of(&["Add", "Or", "Max", "Xor", "Min"]);
        for _ in 0..self.random.u32(2..5) {
            let word = self.one_of(&[
                "lds[0]", "lds[0]", "lds[1]", "kept[id]", "kept[g]", "kept[0]", "count[0]",
                "count[0]",
            ]);
            let value = self.one_of(&["1", "id + 2", "v"]);
            let operation = self.usually(&[operation, "Add", "And", "Max"]);
            let who = self.one_of(&[
                "",
                "if (i == 0)",
                "if (i == 1)",
                "if (id == 0)",
                "if (id == 1)",
            ]);
            let who = self.usually(&[who, "if (v == 2)"]);
            let access = match self.random.u32(..9) {
                0 | 1 => format!("v += {word};"),
                2 => format!("{word} = {value};"),
                3..6 => format!("Interlocked{operation}({word}, {value});"),
                6 => format!("Interlocked{operation}({word}, {value}, v);"),
                7 => format!(
                    "InterlockedExchange({word}, {value}, {});",
                    self.one_of(&["v", "t"])
                ),
                _ => format!("InterlockedCompareStore({word}, 1, {value});"),
            };
            self.line(format!("{who} {access}"));
            let barrier = self.one_of(&BARRIERS);
            let barrier = self.usually(&[barrier, "AllMemoryBarrier();"]);
            self.line(barrier);
        }
        self.line("seen[id] = v;");
    }

    /// Stores to the slots from `t` on, of which the thread has drawn `n`.
    fn fill(&mut self) {
        let capacity = self.random.u32(1..5);
        let guard = self.one_of(&[
            "",
            "",
            "if (t < CAP)",
            "if (t + n <= CAP)",
            "if (t >= CAP) return;",
        ]);
        let guard = self.usually(&[
            guard,
            "if (t == CAP)",
            "if (t > 0)",
            "if (t != 1)",
            "if (t < CAP && id != 1)",
        ]);
        let (scale, store) = self.usually(&[
            (1, "for (uint k = 0; k < n; k++) kept[t + k] = VALUE;"),
            (2, "kept[2 * t] = VALUE; kept[2 * t + 1] = 9;"),
            (2, "kept[2 * t] = VALUE; kept[2 * t + 2] = 9;"),
            (1, "kept[t] = VALUE;"),
            (1, "kept[t] = VALUE; kept[t + 1] = 9;"),
            (1, "kept[t + (id == 0)] = VALUE;"),
            (1, "kept[t + (id == 2)] = VALUE;"),
            (1, "kept[t * id] = VALUE;"),
            (1, "kept[t * t] = VALUE;"),
            (1, "kept[min(t, 1)] = VALUE;"),
            (1, "kept[3 - t] = VALUE;"),
            (1, "kept[t % 3] = VALUE;"),
            (1, "kept[t & 3] = VALUE;"),
            (1, "kept[t & 2] = VALUE;"),
            (1, "lds[t + 2 + (id == 0)] = VALUE;"),
            (1, "if (kept[t] == 1 && id == 0) seen[0] = lds[3];"),
            (1, "InterlockedAdd(kept[t], VALUE);"),
        ]);
        let value = self.usually(&[
            "id + 10",
            "10 + (3 - id) * t",
            "seen[id + 1] + 3",
            "7",
            "id == 2 ? lds[3] : 5",
        ]);
        let more = self.usually(&[
            "",
            "v = 5;",
            "seen[id] = 4;",
            "InterlockedAdd(count[1], id);",
            "return;",
            "u = 1;",
            "if (id == 2) kept[t + 1] = 1;",
        ]);
        let other_side = if guard.ends_with(')') {
            self.usually(&["", "else v = 6;", "else kept[0] = 1;", "else return;"])
        } else {
            ""
        };
        let store = store.replace("VALUE", value);
        self.line(format!(
            "{} {{ {store} {more} }} {other_side}",
            guard.replace("CAP", &capacity.to_string())
        ));
        match more {
            "v = 5;" => self.line("seen[id] = v;"),
            "return;" => self.line("if (id == 0) seen[0] = lds[3];"),
            _ => {}
        }
        let threads = self.groups * self.size;
        self.slots = self.usually(&[2 * scale * threads, 2, scale * threads]);
    }

    fn after_filling(&mut self) {
        self.stray(&[
            "seen[id] = v;",
            "seen[id] = v;",
            "seen[id] = t;",
            "seen[id] = t < 2;",
            "if (t == 2 && id == 0) seen[0] = lds[3];",
            "if (id == 0) seen[0] = kept[1];",
            "if (id == 0) kept[2] = 1;",
            "if (id == 1) InterlockedExchange(count[0], 0, v);",
            "if (id == 1) InterlockedMax(count[0], 1);",
            "InterlockedAdd(count[0], 1, t); kept[t] = 30 + id;",
            "InterlockedAdd(count[1], 1, t); kept[t + 2] = 30 + id;",
        ]);
        self.second_pass = self.usually(&[
            "",
            "seen[0] = kept[0];",
            "seen[0] = count[0];",
            "kept[0] = 3;",
        ]);
    }

    fn append(&mut self) {
        let amount = self.one_of(&["1", "1", "1", "2", "1 + (id & 1)", "id & 1"]);
        self.line(format!("n = {amount};"));
        self.stray(&[
            "if (id == 0) InterlockedAdd(count[0], 1);",
            "if (id == 2) InterlockedAdd(count[0], -1);",
            "InterlockedAdd(count[1], 1, n); n += 1;",
            "InterlockedAdd(count[1], 1, u); if (id == 0) InterlockedAdd(count[0], u);",
        ]);
        let draw = self.usually(&[
            "InterlockedAdd(count[0], n, t);",
            "InterlockedAdd(count[id & 1], n, t); t += 2 * (id & 1);",
            "t = count.IncrementCounter();",
            "t = count.DecrementCounter();",
            "InterlockedAdd(count[0], -1, t); t -= 1;",
            "InterlockedAdd(count[0], id == 1 ? -1 : 1, t);",
            "InterlockedMax(count[0], id + 1, t);",
            "InterlockedAdd(count[0], 1, t);",
        ]);
        self.line(draw);
        self.fill();
        self.after_filling();
    }

    fn append_by_group(&mut self) {
        let barrier = |writer: &mut Writer| {
            writer.usually(&[BARRIERS[1], BARRIERS[3], BARRIERS[1], BARRIERS[2], ""])
        };
        let [first, second, third] = [(); 3].map(|()| barrier(self));
        let amount = self.one_of(&["1", "1", "1 + (id == 1)", "id != 1"]);
        let total = self.usually(&["lds[0]", "lds[0] - g", "lds[0] - 1 + g", "lds[0] + 1", "1"]);
        let sum = self.usually(&[
            "t += lds[1];",
            "t = lds[1] + i;",
            "t = lds[1];",
            "t += 2 * lds[1];",
            "t = 2 * t + lds[1];",
            "t += 2 * g;",
            "t = lds[1] + (i == 0 ? t : 1);",
        ]);
        self.line(format!("n = {amount};\nif (i == 0) lds[0] = 0;\n{first}\nInterlockedAdd(lds[0], n, t);\n{second}"));
        self.line(format!(
            "if (i == 0) InterlockedAdd(count[0], {total}, lds[1]);\n{third}\n{sum}"
        ));
        self.fill();
        self.after_filling();
    }

    fn append_by_wave(&mut self) {
        let amount = self.one_of(&["1", "1", "1 + (id == 1)", "id != 1"]);
        let total = self.usually(&["WaveActiveSum(n)", "WaveActiveMax(n)", "n"]);
        let leader = self.usually(&["WaveIsFirstLane()", "i == 0", "true"]);
        let sum = self.usually(&[
            "WaveReadLaneFirst(t) + WavePrefixSum(n)",
            "WaveReadLaneAt(t, 0) + WavePrefixSum(n)",
            "WaveReadLaneAt(t, 1) + WavePrefixSum(n)",
            "WaveReadLaneFirst(t) + WaveGetLaneIndex()",
            "WaveReadLaneFirst(t)",
            "WaveActiveMax(t) + WavePrefixSum(n)",
            "WaveActiveSum(t) + WavePrefixSum(n)",
            "t + WavePrefixSum(n)",
        ]);
        self.line(format!("n = {amount};\nu = {total};"));
        self.line(format!("if ({leader}) InterlockedAdd(count[0], u, t);"));
        self.line(format!("t = {sum};"));
        self.stray(&[
            "v = WaveActiveAnyTrue(t == 0);",
            "if (t == 0) v = WaveActiveCountBits(true) + 1;",
            "if (t > 1) v = WaveReadLaneFirst(id);",
            "v = WaveMatch(t).x;",
        ]);
        self.fill();
        self.stray(&[
            "seen[id] = WaveActiveSum(v);",
            "seen[id] = WaveReadLaneFirst(v);",
        ]);
        self.after_filling();
    }

    fn wide_atomics(&mut self) {
        self.line("uint64_t old = 0;");
        let operation = self.one_of(&["Add", "Or", "Max", "Xor", "Min"]);
        for _ in 0..self.random.u32(2..4) {
            let operation = self.usually(&[operation, "Add", "And", "Max"]);
            let who = self.one_of(&["", "if (id == 0)", "if (id == 1)"]);
            let value = self.one_of(&[
                "uint64_t(0xffffffffu - id)",
                "(uint64_t(id + 1) << 32) + 3 - id",
                "int64_t(id) - 1",
            ]);
            let half = self.one_of(&[0, 4]);
            let access = match self.random.u32(..10) {
                0 => format!("v += wide.Load({half});"),
                1 | 2 => format!("wide.Interlocked{operation}({half}, 0xfffffffeu + id);"),
                3 => format!("wide.Interlocked{operation}64(0, {value}, old);"),
                _ => format!("wide.Interlocked{operation}64(0, {value});"),
            };
            self.line(format!("{who} {access}"));
            let barrier = self.one_of(&["", BARRIERS[2]]);
            self.line(barrier);
        }
        let seen = self.one_of(&["v", "uint(old)", "uint(old >> 32)", "WaveActiveMax(v)"]);
        self.line(format!("seen[id] = {seen};"));
    }

    fn last_group(&mut self) {
        self.is_coherent = self.random.u32(..8) > 0;
        let last = self.groups - 1;
        let fence = |writer: &mut Writer| {
            writer.usually(&[
                "DeviceMemoryBarrier();",
                "",
                "GroupMemoryBarrier();",
                "if (g != 0) DeviceMemoryBarrier();",
                "if (g != LAST) DeviceMemoryBarrier();",
            ])
        };
        let [release, acquire] = [(); 2].map(|()| fence(self));
        let writer = self.usually(&["0", "SIZE - 1"]);
        let work = self.usually(&[
            "kept[g] = g + 1;",
            "InterlockedAdd(kept[0], g + 1);",
            "kept[g] = 1;",
        ]);
        let before = self.usually(&["", BARRIERS[1], BARRIERS[2]]);
        let after = self.usually(&[BARRIERS[3], BARRIERS[1]]);
        let own = self.one_of(&["1", "1", "g == 0", "g == 1"]);
        self.line(format!(
            "if (i == 0) lds[1] = {own};\nGroupMemoryBarrierWithGroupSync();"
        ));
        self.stray(&[
            "v = g == 0;",
            "v = g == 1;",
            "if (g == 0 && i == SIZE - 1) lds[2] = 1;",
            "if (g == 0) return;",
        ]);
        self.line(format!("if (i == {writer}) {work}\n{before}"));
        let draw = self.usually(&[
            "InterlockedAdd(count[0], 1, t);",
            "InterlockedAdd(count[0], -1, t); t = (LAST + 1) * SIZE - t;",
        ]);
        self.line(format!("if (i == 0) {{ {release} {draw} {acquire}"));
        self.stray(&[
            "if (t == LAST) lds[2] = 2;",
            "if (t == LAST) seen[3] = kept[0];",
        ]);
        self.line(format!("lds[0] = t; }}\n{after}\nt = lds[0];"));
        let test = self.usually(&[
            "t == LAST",
            "t + 1 >= LAST",
            "t + 1 == LAST",
            "t >= LAST",
            "(t + 1) % (LAST + 1) == 0",
            "t == 0",
        ]);
        let reader = self.usually(&["0", "SIZE - 1"]);
        let extra = self.one_of(&["", "", " + v", " + lds[1]"]);
        let extra = self.usually(&[extra, " + (g == 0)", " + g"]);
        let reset = self.usually(&[
            "",
            "count[0] = 0;",
            "InterlockedExchange(count[0], 0, u);",
            "InterlockedExchange(count[0], 0, u); if (g == 0) count[0] = 5;",
            "kept[0] = 0;",
        ]);
        let read = self.usually(&[
            "u = kept[0] + kept[1] + kept[2];",
            "InterlockedOr(kept[0], 0, u);",
            "InterlockedOr(kept[0], 0, u); u += kept[0];",
        ]);
        self.line(format!(
            "if ({test} && i == {reader}) {{ {read} seen[0] = u{extra}; {reset} }}"
        ));
        self.stray(&[
            "else if (i == 0) InterlockedAdd(seen[1], lds[1]);",
            "else if (i == 0) seen[1] = lds[1];",
            "if (id == 0) kept[1] = 5;",
            "seen[id + 4] = t;",
        ]);
        self.body = self
            .body
            .replace("LAST", &last.to_string())
            .replace("SIZE", &self.size.to_string());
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

/// A condition that holds of one order's memory, given as the words of each of [`BUFFERS`].
pub fn expectation(seed: u64, memory: &[Vec<u32>]) -> String {
    let mut random = Rng::with_seed(!seed);
    let buffer = [0, 1, 1, 1, 2][random.usize(..5)];
    let name = BUFFERS[buffer];
    let words = &memory[buffer];
    let cut = random.usize(1..=words.len());
    let sum = |words: &[u32]| words.iter().map(|&word| u64::from(word)).sum::<u64>() as u32;
    let mut sorted = words.clone();
    sorted.sort_unstable();
    let is_sorted = *words == sorted;
    let is = ["==", "<=", ">="][random.usize(..3)];
    match random.u32(..8) {
        0 => format!("{name}[{}] == {}u", cut - 1, words[cut - 1]),
        1 => format!("{name} == {words:?}"),
        2 => format!(
            "{}sorted({name}[0..{cut}])",
            if words[..cut].is_sorted() { "" } else { "!" }
        ),
        3 => format!("sorted({name}) == {}", u32::from(is_sorted)),
        4 => format!("sorted({name}) == {sorted:?}"),
        5 => format!("uint(sum({name}[0..{cut}])) {is} {}u", sum(&words[..cut])),
        6 => format!("max({name}) {is} {}u", sorted[sorted.len() - 1]),
        _ => format!("uint(sum({name})) {is} {}u", sum(words)),
    }
}
