//! Appends: by thread, by group and by wave, with and without a capacity.

use super::{BARRIERS, Writer};

/// Turns each `kept[index]` into `kept[top - (index)]`.
fn from_the_end(code: &str, top: u32) -> String {
    let mut parts = code.split("kept[");
    let mut turned = parts.next().unwrap().to_owned();
    for part in parts {
        turned += &format!("kept[{top} - ({}", part.replacen(']', ")]", 1));
    }
    turned
}

impl Writer {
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
        let threads = self.groups * self.size;
        self.slots = self.usually(&[2 * scale * threads, 2, scale * threads]);
        let mut store = store.replace("VALUE", value);
        if self.random.u32(..3) == 0 {
            let top = self.usually(&[self.slots - 1, self.slots, 1]);
            store = from_the_end(&store, top);
        }
        self.line(format!(
            "{} {{ {store} {more} }} {other_side}",
            guard.replace("CAP", &capacity.to_string())
        ));
        match more {
            "v = 5;" => self.line("seen[id] = v;"),
            "u = 1;" => self.line("seen[id] = u;"),
            "return;" => self.line("if (id == 0) seen[0] = lds[3];"),
            _ => {}
        }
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
            "InterlockedAdd(count[1], 1, t); kept[4 - t] = 30 + id;",
        ]);
        self.second_pass = self.usually(&[
            "",
            "seen[0] = kept[0];",
            "seen[0] = count[0];",
            "kept[0] = 3;",
        ]);
    }

    pub(super) fn append(&mut self) {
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
        self.start = if self.body.contains("-1") {
            self.groups * self.size
        } else {
            self.usually(&[0, 1, u32::MAX])
        };
        self.fill();
        self.after_filling();
    }

    pub(super) fn append_by_group(&mut self) {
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
            "t = lds[1] - t + 1;",
            "t = lds[1] + (i == 0 ? t : 1);",
        ]);
        self.line(format!("n = {amount};\nif (i == 0) lds[0] = 0;\n{first}\nInterlockedAdd(lds[0], n, t);\n{second}"));
        self.line(format!(
            "if (i == 0) InterlockedAdd(count[0], {total}, lds[1]);\n{third}\n{sum}"
        ));
        self.fill();
        self.after_filling();
    }

    pub(super) fn append_by_wave(&mut self) {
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
}
