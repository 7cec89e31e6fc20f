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
        let guard = self.one_of(&["", "", "if (t < 2)", "if (t >= 2) return;"]);
        let more = self.one_of(&[
            "",
            "",
            "",
            "discard;",
            "v = ddx_fine(float(id));",
            "v = QuadReadAcrossX(id);",
        ]);
        self.line(format!("{guard} {{ kept[t] = id + 10; {more} }}"));
        let after = self.one_of(&[
            "",
            "seen[id] = 1;",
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
