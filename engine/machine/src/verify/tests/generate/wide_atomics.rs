//! 64-bit atomics, among accesses to either half.

use super::{BARRIERS, Writer};

impl Writer {
    pub(super) fn wide_atomics(&mut self) {
        self.line("uint64_t old = 0;");
        let operation = self.one_of(&["Add", "Or", "Max", "Xor", "Min", "Exchange"]);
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
                _ if operation == "Exchange" => {
                    format!("wide.InterlockedExchange64(0, {value}, old);")
                }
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
}
