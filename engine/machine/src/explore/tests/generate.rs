//! Small random shaders: few words, so that threads meet; loops, locks, barriers and fences, used well and badly.

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq)]
pub enum Flavour {
    Any,
    /// Data guarded by flags and locks, with fences that may or may not cover it.
    HandOvers,
    Relaxed,
    /// Many threads and wide accesses, for single runs.
    Wide,
}

struct Writer {
    random: Rng,
    flavour: Flavour,
    uses_ids: bool,
    uses_shared: bool,
    text: String,
}

const DECLARATIONS: &str =
    "dcl_uav_raw u1\ndcl_tgsm_raw g0, 16\ndcl_input vThreadID.x\ndcl_input vThreadGroupID.x
dcl_input vThreadIDInGroupFlattened\ndcl_temps 3\n";
const FENCES: [&str; 5] = [
    "sync_g",
    "sync_ugroup",
    "sync_uglobal",
    "sync_uglobal",
    "sync_uglobal_g",
];
const BARRIERS: [&str; 4] = [
    "sync_g_t",
    "sync_ugroup_t",
    "sync_uglobal_t",
    "sync_ugroup_g_t",
];

impl Writer {
    fn one_of<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.random.u32(..options.len() as u32) as usize]
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text += line.as_ref();
        self.text.push('\n');
    }

    fn value(&mut self) -> &'static str {
        let options = [
            "l(0)",
            "l(1)",
            "l(1)",
            "l(2)",
            "r0.x",
            "r0.y",
            "vThreadID.x",
            "vThreadGroupID.x",
        ];
        self.one_of(&options[..if self.uses_ids { 8 } else { 6 }])
    }

    fn condition(&mut self) -> &'static str {
        let options = [
            "r0.x",
            "r0.y",
            "vThreadID.x",
            "vThreadGroupID.x",
            "vThreadIDInGroupFlattened.x",
        ];
        self.one_of(&options[..if self.uses_ids { 5 } else { 2 }])
    }

    fn place(&mut self) -> (&'static str, &'static str) {
        let memory =
            self.one_of(&["u0", "u0", "u0", "u1", "u1", "g0"][..5 + usize::from(self.uses_shared)]);
        let address = match self.random.u32(..40) {
            0 => self.one_of(&["l(64)", "l(2)"]),
            1..8 if self.uses_ids => "r2.x",
            _ => self.one_of(&["l(0)", "l(0)", "l(4)"]),
        };
        (memory, address)
    }

    fn access(&mut self) {
        let (memory, address) = self.place();
        let value = self.value();
        let other = self.value();
        let result = self.one_of(&["r0.x", "r0.y"]);
        let op = self.one_of(&["iadd", "iadd", "or", "and", "umax", "xor"]);
        let wide = self
            .random
            .u32(..if self.flavour == Flavour::Wide { 3 } else { 15 })
            == 0;
        let line = match self.random.u32(..8) {
            0 | 1 if wide => format!("ld_raw r0.xy, {address}, {memory}.yxxx"),
            0 | 1 => format!("ld_raw {result}, {address}, {memory}.xxxx"),
            2 | 3 if wide => format!("store_raw {memory}.xy, {address}, r0.xyxx"),
            2 | 3 => format!("store_raw {memory}.x, {address}, {value}"),
            4 => format!("atomic_{op} {memory}, {address}, {value}"),
            5 => format!("imm_atomic_{op} {result}, {memory}, {address}, {value}"),
            6 => format!("imm_atomic_exch {result}, {memory}, {address}, {value}"),
            _ => format!("imm_atomic_cmp_exch {result}, {memory}, {address}, {other}, {value}"),
        };
        self.line(line);
    }

    fn block(&mut self, most: u32, depth: u32) {
        (0..=self.random.u32(..most)).for_each(|_| self.statement(depth));
    }

    fn statement(&mut self, depth: u32) {
        let test = self.one_of(&["z", "nz"]);
        let condition = self.condition();
        match self.random.u32(..if depth == 0 { 22 } else { 14 }) {
            0..10 => self.access(),
            10 => self.sync(&FENCES),
            11 => self.line("xor r0.x, r0.x, l(1)"),
            12 if self.random.u32(..3) == 0 => self.line(format!("retc_{test} {condition}")),
            12 | 13 if self.random.u32(..3) > 0 => self.access(),
            12..16 => self.sync(&BARRIERS),
            16..19 => {
                self.line(format!("if_{test} {condition}"));
                self.block(2, self.then_depth(depth));
                self.line("else");
                self.block(2, depth + 1);
                self.line("endif");
            }
            19 => {
                self.line("mov r1.x, l(2)\nloop");
                self.block(2, depth + 1);
                self.line("iadd r1.x, r1.x, l(-1)\nbreakc_z r1.x\nendloop");
            }
            _ => self.wait(test, condition),
        }
    }

    /// The then side may hold a loop, so that one thread waits for another.
    fn then_depth(&self, depth: u32) -> u32 {
        depth + u32::from(self.text.matches("if_").count() > 1)
    }

    fn sync(&mut self, forms: &[&str]) {
        let form = self.one_of(forms).to_owned();
        self.line(form);
    }

    /// A loop that ends only when memory says so. Its accesses keep values small, so that states repeat.
    fn wait(&mut self, test: &str, condition: &str) {
        let (memory, address) = self.place();
        let (other, at) = self.place();
        let poll = match self.random.u32(..5) {
            0 => format!("ld_raw r1.y, {address}, {memory}.xxxx"),
            1 => format!("imm_atomic_or r1.y, {memory}, {address}, l(0)"),
            2 => format!("imm_atomic_xor r1.y, {memory}, {address}, l(1)"),
            3 if self.random.u32(..3) == 0 => format!("mov r1.y, {condition}"),
            _ => format!("imm_atomic_cmp_exch r1.y, {memory}, {address}, l(0), l(1)"),
        };
        let rest = match self.random.u32(..8) {
            0 => format!("atomic_xor {other}, {at}, l(2)"),
            1 => format!("atomic_or {other}, {at}, l(0)"),
            2 => self.one_of(&FENCES).to_owned(),
            3 if self.random.u32(..2) == 0 => self.one_of(&BARRIERS).to_owned(),
            _ => String::new(),
        };
        self.line(format!("loop\n{poll}\nbreakc_{test} r1.y\n{rest}\nendloop"));
    }

    fn guarded(&mut self) {
        let data = self.one_of(&["u0", "u0", "g0"]);
        let flag = self.one_of(&["u1", "u1", "u1", "g0"]);
        let fence = |writer: &mut Writer| match writer.random.u32(..8) {
            0 => "",
            1 => writer.one_of(&BARRIERS),
            _ => writer.one_of(&FENCES),
        };
        let acquire = fence(self);
        let release = fence(self);
        let value = self.value();
        let work = match self.random.u32(..3) {
            0 => format!("store_raw {data}.x, l(0), {value}"),
            1 => format!(
                "ld_raw r0.x, l(0), {data}.xxxx\niadd r0.x, r0.x, l(1)\nstore_raw {data}.x, l(0), r0.x"
            ),
            _ => format!(
                "ld_raw r0.x, l(0), {data}.xxxx\nif_z r1.y\nstore_raw {data}.x, l(0), {value}\nendif"
            ),
        };
        if flag == "g0" {
            self.line("store_raw g0.x, l(8), l(0)\nsync_g_t");
        }
        let text = match self.random.u32(..4) {
            0 => format!(
                "loop\nimm_atomic_cmp_exch r1.y, {flag}, l(8), l(0), l(1)\nbreakc_z r1.y\nendloop\n{acquire}\n{work}\n{release}\natomic_and {flag}, l(8), l(0)"
            ),
            1 => format!(
                "imm_atomic_exch r1.y, {flag}, l(8), l(1)\nif_z r1.y\n{acquire}\n{work}\n{release}\nimm_atomic_exch r1.z, {flag}, l(8), l(0)\nendif"
            ),
            2 => format!(
                "imm_atomic_or r1.y, {flag}, l(8), l(0)\nieq r1.z, r1.y, vThreadID.x\nif_nz r1.z\n{acquire}\n{work}\n{release}\natomic_iadd {flag}, l(8), l(1)\nendif"
            ),
            _ => format!(
                "store_raw {data}.x, r2.x, l(1)\n{release}\nimm_atomic_iadd r1.y, {flag}, l(8), l(1)\nif_nz r1.y\n{acquire}\nld_raw r0.x, l(0), {data}.xxxx\nendif"
            ),
        };
        self.line(text);
    }

    fn begin(seed: u64, flavour: Flavour, shapes: &[(u32, u32, u32)]) -> Writer {
        let mut writer = Writer {
            random: Rng::with_seed(seed << 2 | flavour as u64),
            flavour,
            uses_ids: false,
            uses_shared: true,
            text: String::new(),
        };
        writer.uses_ids = writer.random.u32(..3) > 0;
        let (groups, size, wave) = writer.one_of(shapes);
        let progress = writer.one_of(&["fair", "obe", "obe", "hsa", "hsa+obe", "lobe"]);
        writer.line(format!(
            "//! dispatch = [{groups}, 1, 1]\n//! wave = {wave}\n//! progress = \"{progress}\""
        ));
        if groups > 1 && writer.random.u32(..4) == 0 {
            let resident = 1 + writer.random.u32(..groups - 1);
            writer.line(format!("//! resident = {resident}"));
        }
        let coherent = writer.one_of(&["", "_glc"]);
        writer.line(format!("//! u0 = [0, 0, 0, 0]\n//! u1 = [0, 1, 0, 0]\n//! u2 = [0, 0, 0, 0]\ncs_5_0\ndcl_uav_raw{coherent} u0\ndcl_uav_raw u2"));
        writer.line(format!("{DECLARATIONS}dcl_thread_group {size}, 1, 1\nmov r0.xy, l(0, 1, 0, 0)\nbfi r2.x, l(2), l(2), vThreadID.x, l(0)"));
        writer
    }

    /// Leaves what the thread has read where an outcome shows it.
    fn end(mut self) -> String {
        match self.random.u32(..3) {
            0 => {}
            _ if self.uses_ids => {
                self.line("imad r0.x, r0.y, l(16), r0.x\natomic_iadd u2, r2.x, r0.x")
            }
            _ => self.line("imad r0.x, r0.y, l(16), r0.x\natomic_iadd u2, l(0), r0.x"),
        }
        self.text + "ret\n"
    }
}

pub fn shader(seed: u64, flavour: Flavour) -> String {
    // Groups, threads in each, and wave size.
    let shapes: &[_] = match flavour {
        Flavour::Wide => &[(1, 32, 32), (3, 20, 8), (70, 3, 2), (2, 64, 64), (2, 9, 4)],
        Flavour::Relaxed => &[
            (2, 1, 1),
            (2, 1, 1),
            (1, 2, 1),
            (1, 2, 2),
            (2, 2, 2),
            (3, 1, 1),
        ],
        _ => &[
            (1, 2, 1),
            (1, 2, 2),
            (2, 1, 1),
            (2, 1, 1),
            (3, 1, 1),
            (1, 3, 1),
            (1, 3, 2),
            (1, 3, 4),
            (2, 2, 1),
            (2, 2, 2),
        ],
    };
    let mut writer = Writer::begin(seed, flavour, shapes);
    match flavour {
        Flavour::HandOvers => writer.guarded(),
        Flavour::Relaxed if seed.is_multiple_of(4) => writer.guarded(),
        Flavour::Relaxed if seed % 4 == 1 => {
            writer.uses_ids = true;
            writer.line("if_z vThreadID.x");
            (0..3).for_each(|_| writer.statement(1));
            writer.line("else");
            (0..3).for_each(|_| writer.statement(1));
            writer.line("endif");
        }
        Flavour::Wide => writer.block(8, 0),
        _ => writer.block(4, 0),
    }
    writer.end()
        + if flavour == Flavour::Relaxed {
            "//! memory = \"relaxed\"\n"
        } else {
            ""
        }
}

/// Threads take turns at the same words, and a barrier or a fenced hand-over parts each turn from the next.
pub fn ordered_shader(seed: u64) -> String {
    let by_barriers = seed.is_multiple_of(2);
    let shapes: &[_] = if by_barriers {
        &[(1, 2, 1), (1, 3, 2), (1, 2, 2)]
    } else {
        &[(2, 1, 1), (1, 2, 1), (3, 1, 1)]
    };
    let mut writer = Writer::begin(seed, Flavour::Relaxed, shapes);
    writer.text = writer
        .text
        .replace("dcl_uav_raw u0", "dcl_uav_raw_glc u0")
        .replace("raw u1", "raw_glc u1");
    (writer.uses_ids, writer.uses_shared) = (true, by_barriers);
    for turn in 0..3 {
        writer.line(format!(
            "ieq r1.z, vThreadID.x, l({})\nif_nz r1.z",
            turn % 2
        ));
        if !by_barriers {
            writer.line(format!(
                "imm_atomic_or r1.y, u2, l(12), l(0)\nieq r1.y, r1.y, l({turn})\nif_nz r1.y\nsync_uglobal"
            ));
        }
        (0..=writer.random.u32(..3)).for_each(|_| writer.access());
        writer.line(if by_barriers {
            "endif\nsync_ugroup_g_t"
        } else {
            "sync_uglobal\natomic_iadd u2, l(12), l(1)\nendif\nendif"
        });
    }
    writer.end()
}
