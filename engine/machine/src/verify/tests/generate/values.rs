//! A value that depends on the order goes through some arithmetic, and then to one of the places that can take a value.

use super::Writer;

/// Ways to get a `t` that depends on the order.
const DRAWS: &[&str] = &[
    "InterlockedAdd(count[0], 1, t);",
    "InterlockedExchange(count[0], id + 1, t);",
    "InterlockedExchange(count[0], 1, t);",
    "InterlockedMax(count[0], id + 1, t);",
    "InterlockedAdd(count[0], 0x60000000, t);",
    "InterlockedCompareExchange(count[0], 0, id + 1, t);",
];

/// The proofs follow these.
const FOLLOWED: &[&str] = &[
    "t + 1",
    "2 * t",
    "t << 1",
    "t + t",
    "2 - t",
    "7 - 2 * t",
    "-t + 4",
    "t * 2 + 1",
    "t % 4",
    "t & 3",
    "min(t, 7)",
    "t < 2",
    "t > 1",
    "t < 1 ? 1 : 4",
    "t == 7",
    "id == 1 ? t : 0",
    "id != 7 ? t : u",
];

/// These look as if they could be followed. `nothing` is undefined.
const NOT_FOLLOWED: &[&str] = &[
    "t + u",
    "4 - t - u",
    "1 - t",
    "asuint(-asfloat(t))",
    "t * t",
    "t * u",
    "t + u * u",
    "t + (u >> 1)",
    "t + (u > 0)",
    "1 << t",
    "(t + 1) << u",
    "t >> 1",
    "countbits(t)",
    "t / 2",
    "9 / (t + 1)",
    "4 / (t + 1)",
    "t % 2",
    "t & 2",
    "t & (u + 3)",
    "min(t, 1)",
    "min(t, 2 - u)",
    "t - 1",
    "-t",
    "t * 0x80000000",
    "t + 0x7fffffff",
    "t == 1",
    "t + 1 == u",
    "t < u",
    "(t < 1) & (u > 0)",
    "t ? 1 : 2",
    "t < 1 ? 0 : u",
    "t + nothing",
    "t < 1 ? 1 : nothing",
];

const PLAIN_USES: &[&str] = &[
    "seen[id] = t;",
    "seen[id] = t < 3;",
    "seen[id] = t > 4;",
    "seen[id] = t == 4;",
    "seen[id] = (int)t < 0;",
    "kept[t] = id + 10;",
    "kept[t] = id + 10;",
    "if (t < 2) kept[t] = id + 10;",
    "if (t) seen[id] = 1;",
];

/// Each of these takes the drawn value as it is. Many single out a thread, as a fault that the default order meets would
/// stop the survey, and never tempt the audit.
const OTHER_USES: &[&str] = &[
    // Arithmetic that looks linear or monotonic from its ends.
    "seen[id] = (1 << t) == 4;",
    "kept[countbits(t)] = id + 10;",
    "seen[id] = 4 / (t + 1) < 3;",
    "seen[id] = (int)(t + 0x7fffffff) < (int)0x80000001;",
    "kept[asuint(saturate(asfloat(t + 0x3f7fffff))) - 0x3f7fffff] = id + 10;",
    "kept[min(t, 2 - u)] = id + 10;",
    "seen[id] = (t & (u + 3)) == 0 && id == 0;",
    "kept[t & (u + 3)] = id + 10;",
    "kept[t + u] = id + 10;",
    "kept[t + (u >> 1)] = id + 10;",
    "seen[id] = (2 - t) % 2 == 2;",
    "seen[id] = min(2 - t, 1) == 2 - t;",
    "seen[id] = 2 - t == 1;",
    "seen[id] = 1 - t < 1;",
    "seen[id] = (int)(0x80000000 - t) < 0x7fffffff;",
    // Slots from the end.
    "kept[2 - t] = id + 10;",
    "kept[8 - t] = id + 10; if (id == 0) kept[7] = 1;",
    "if (t < 2) kept[1 - t] = id + 10;",
    "if (id == 0) { if (t < 2) lds[1 - t] = 1; }",
    "if (id == 0) lds[1 - t] = 1;",
    "wide.Store2(16 - 8 * t, id + 1);",
    "if (id == 0) wide.Store(16 - 6 * t, 1);",
    "kept[id == 0 ? 2 - t : t + 2] = id + 10;",
    "kept[id == 0 ? t + 2 : 2 - t] = id + 10;",
    "kept[t] = id + 10; kept[4 - u] = id + 20;",
    // Slots that belong to different columns.
    "kept[t * (1 + (id == 0))] = id + 10;",
    "kept[2 * t + (id == 0)] = id + 10;",
    "kept[id == 0 ? t : u] = id + 10;",
    // Memory.
    "seen[id] = kept[t];",
    "seen[id] = 5; seen[id + 4] = t; seen[id] = seen[id + 4];",
    "kept[0] = t;",
    "kept[id] = t; InterlockedAdd(kept[id], 1);",
    "kept[id] = t; InterlockedAdd(kept[id], 1, v); seen[id] = v;",
    "InterlockedAdd(kept[id], t);",
    "InterlockedExchange(kept[id], t, v);",
    "InterlockedCompareStore(kept[id], t, 5);",
    "InterlockedCompareStore(kept[id], t + nothing, 5);",
    "InterlockedAdd(kept[t], id + 1);",
    "if (id == 0) kept[0] = t; DeviceMemoryBarrierWithGroupSync(); InterlockedAdd(kept[0], 1, t); seen[id] = t > 2;",
    "lds[t] = id;",
    "lds[t + 2] = id;",
    "if (id == 0) lds[t + 4] = 1;",
    // Other kinds of view.
    "wide.Store(4 * t, id + 1);",
    "if (id == 0) wide.Store(6 * t, id + 1);",
    "if (id == 1) { if (t < 1) wide.Store(4 * t + 2, 1); }",
    "wide.Store2(4 * t, id + 1);",
    "wide.Store2(8 * t, id + 1);",
    "wide.Store(8 * id, t); wide.InterlockedAdd64(8 * id, 0xffffffffu); seen[id] = wide.Load(8 * id + 4);",
    "wide.InterlockedAdd64(0, uint64_t(id == 0 ? t : 0));",
    "typed[t] = id + 1;",
    "typed[id] = t;",
    "typed[id] = t; seen[id] = typed[id];",
    "image[uint2(t + 2, 0)] = id + 1;",
    "image[uint2(id, t)] = 1;",
    "image[uint2(0, t)] = id + 1;",
    "pairs[t] = uint2(id + 1, 7);",
    "pairs[t].x = id + 1; if (id == 0) pairs[1].x = 9;",
    "shared_pairs[t].x = id + 1; if (id == 0) shared_pairs[1].x = 9;",
    "pairs[t].x = id + 1; pairs[u].y = id + 4;",
    "pairs[id][t & 1] = 1;",
    "lists[t & 1][id] = 1;",
    // Tables.
    "static const uint table[4] = { 3, 1, 4, 2 }; seen[id] = table[t];",
    "uint own[4] = { 0, 0, 0, 0 }; own[t & 3] = 1; seen[id] = own[id];",
    "uint own[4] = { 0, 0, 0, 0 }; own[id] = t; seen[id] = own[id];",
    "uint own[4] = { t, t, t, t }; seen[id] = own[id];",
    "uint own[4] = { t, t, t, t }; own[id] = 1; seen[id] = own[0];",
    "seen[id] = rows[t & 1].x;",
    "seen[id] = blocks[t & 1].first;",
    "seen[id] = source[t];",
    "seen[id] = sources[t & 1][0];",
    "seen[id] = picture[uint2(t, 0)];",
    "seen[id] = pictures[t & 1][uint2(0, 0)];",
    "seen[id] = shades.SampleLevel(samplers[t & 1], float2(1.25, 0.5), 0);",
    // Branches.
    "switch (t) { case 1: seen[id] = 1; break; default: break; }",
    "for (uint k = 0; k < min(t, 2); k++) seen[id] += 1;",
    "if (t < 1) { if (u < 1) kept[u] = id + 10; }",
    "if (u < 1) kept[t] = id + 10;",
    "if (u < 1) lds[t + 3] = id;",
    "if (id == 0) { if (t < 2) lds[t + 3] = 1; }",
    "if (t < 1) { if (u < 1) kept[u] = id + 10; seen[id] = 1; }",
    "uint w = nothing; if (t < 1) w = 1; seen[id] = w;",
    "uint w = nothing; if (t < 1) w = 1; if (id == 0) InterlockedCompareStore(kept[id], w, 5);",
    "uint own[4] = { 0, 0, 0, 0 }; if (t < 1) own[id] = 1; seen[id] = own[id];",
    "[loop] for (uint k = 0; k < 2; k++) { if (t < 1) { kept[t] = 5; break; } seen[id] = 1; }",
    "if (id == 0) { if (t >= 1) return; } GroupMemoryBarrierWithGroupSync();",
    // Other lanes.
    "seen[id] = WaveActiveSum(t * id);",
    "seen[id] = WavePrefixSum(t);",
    "seen[id] = WaveReadLaneFirst(t);",
    "seen[id] = WaveReadLaneAt(id == 1 ? t : 0, 1);",
    "seen[id] = WaveReadLaneAt(id, t & 1);",
    "seen[id] = WaveReadLaneAt(id == 1 ? t : 0, u & 1);",
    "seen[id] = WaveActiveMax(id == 1 ? t : 0);",
    "if (id == 0) seen[id] = WaveReadLaneAt(t, 1);",
    "if (t < 1) kept[t] = WaveReadLaneAt(t, 0);",
    "if (t < 1) kept[t] = WaveReadLaneAt(id, 0);",
];

impl Writer {
    pub(super) fn values(&mut self) {
        let draw = self.usually(DRAWS);
        self.line(draw);
        let mut rest = String::new();
        if self.random.u32(..5) < 2 {
            for _ in 0..self.random.u32(1..3) {
                let steps = self.one_of(&[FOLLOWED, NOT_FOLLOWED]);
                rest += &format!("t = {};\n", self.one_of(steps));
            }
            rest += self.one_of(PLAIN_USES);
        } else {
            rest += self.one_of(OTHER_USES);
        }
        // A second draw multiplies the orders, so it is made only where it is used.
        if super::mentions(&rest, "u") {
            self.line("InterlockedAdd(count[1], 1, u);");
        }
        self.line(rest);
        self.slots = 8;
        // Now and then the tickets come from groupshared memory.
        if self.groups == 1 && self.random.u32(..4) == 0 {
            let clear =
                "if (id == 0) tally[0] = tally[1] = 0;\nGroupMemoryBarrierWithGroupSync();\n";
            self.body = clear.to_owned() + &self.body.replace("count[", "tally[");
        }
    }
}
