//! Plain accesses and atomics, with barriers that may or may not part them.

use super::{BARRIERS, Writer};

/// Errors in every order, which a proof has to see by itself.
const FAULTS: &[&str] = &[
    "if (i == 0) GroupMemoryBarrierWithGroupSync();",
    "if (nothing) seen[id] = 1;",
    "seen[id] = nothing;",
    "v = kept[nothing]; if (id == 99) seen[id] = v;",
    "v = source[nothing]; if (id == 99) seen[id] = v;",
    "lds[id + 4] = 1;",
    "uint own[2] = { 0, 0 }; own[id + 1] = 1; if (id == 0) seen[id] = own[id];",
    "lds[2] = nothing;",
    "InterlockedExchange(count[1], id == LAST ? nothing : id, t);",
    "InterlockedCompareStore(count[1], id == LAST ? nothing : 0, 1);",
    "InterlockedExchange(lds[2], id, t); if (id == 1) seen[id] = t;",
];

impl Writer {
    pub(super) fn phases(&mut self) {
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
        if self.random.u32(..8) == 0 {
            let fault = self.one_of(FAULTS);
            self.line(fault.replace("LAST", &(self.groups * self.size - 1).to_string()));
        }
    }
}
