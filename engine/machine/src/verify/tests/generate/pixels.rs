//! Appends in a pixel shader, where helper and discarded pixels write nothing and lanes read their neighbours.

use super::Writer;

impl Writer {
    pub(super) fn pixels(&mut self) {
        self.stray(&["if (id == 1) discard;", "InterlockedAdd(count[1], id);"]);
        let draw = self.usually(&[
            "InterlockedAdd(count[0], 1, t);",
            "t = count.IncrementCounter();",
            "t = count[0]; count[0] = t + 1;",
        ]);
        // A helper's ticket is undefined, and so would be the address that it makes.
        self.line(format!("{draw}\nif (IsHelperLane()) t = 0;"));
        let guard = self.one_of(&[
            "",
            "",
            "if (t < 1)",
            "if (t >= 1) return;",
            "if (id == 0) { if (t >= 1) return; }",
        ]);
        let fill = self.one_of(&[
            "kept[t] = id + 10;",
            "kept[t] = id + 10;",
            "kept[t] = id + 10;",
            "kept[t] = id + 10; discard;",
            "kept[t] = ddx_fine(float(id));",
            "kept[t] = QuadReadAcrossX(id);",
            "kept[t] = shades.Sample(samplers[0], float2(id, 0));",
        ]);
        self.line(format!("{guard} {{ {fill} }}"));
        let after = self.one_of(&[
            "",
            "seen[id] = 1;",
            "InterlockedAdd(seen[0], id);",
            "if (t == 0) discard; seen[id] = 1;",
            "seen[id] = 9 + ddx_fine(float(t));",
            "seen[id] = 9 + ddx_fine(float(id == 1 ? t : 0));",
            "u = id == 1 ? t : 0; float x = u; if (id == 0) seen[id] = ddx_fine(x);",
            "seen[id] = QuadReadAcrossX(t);",
            "seen[id] = WaveReadLaneFirst(t);",
            "seen[id] = WaveReadLaneFirst(id == 1 ? t : 0);",
            "seen[id] = WaveActiveCountBits(true);",
        ]);
        self.line(after);
    }
}
