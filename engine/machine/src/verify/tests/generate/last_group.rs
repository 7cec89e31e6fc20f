//! A counter picks the group that finishes the job.

use super::{BARRIERS, Writer};

impl Writer {
    pub(super) fn last_group(&mut self) {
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
        if draw.contains("-1") {
            self.start = self.groups * self.size;
        }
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
            "if (i == 0) seen[t + 4] = g;",
            "if (i == 0) { seen[t + 4] = g; if (g == 0) seen[5] = 7; }",
        ]);
        self.body = self
            .body
            .replace("LAST", &last.to_string())
            .replace("SIZE", &self.size.to_string());
    }
}
