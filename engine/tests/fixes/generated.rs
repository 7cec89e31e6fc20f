//! Correct shaders are broken at random. The fix must give back the outcomes of the correct one, in no more edits.

use fastrand::Rng;
use lanewise::asm;

use super::*;

const BARRIER: &str = "AllMemoryBarrierWithGroupSync();\n";

struct Pair {
    correct: String,
    broken: String,
    faults: usize,
}

impl Pair {
    fn both(&mut self, code: &str) {
        self.correct += code;
        self.broken += code;
    }

    /// Half of the time the broken shader gets `faulty`.
    fn either(&mut self, random: &mut Rng, right: &str, faulty: &str) {
        let is_broken = random.bool();
        self.correct += right;
        self.broken += if is_broken { faulty } else { right };
        self.faults += usize::from(is_broken);
    }

    fn barrier(&mut self, random: &mut Rng) {
        let faulty = ["", "", "AllMemoryBarrier();\n"][random.usize(..3)];
        self.either(random, BARRIER, faulty);
    }

    fn update(&mut self, random: &mut Rng, word: &str) {
        let operators = [
            ("Add", "+"),
            ("Or", "|"),
            ("Xor", "^"),
            ("Max", "max"),
            ("Min", "min"),
        ];
        let (function, operator) = operators[random.usize(..operators.len())];
        let combined = |old: &str| match operator.len() {
            1 => format!("{old} {operator} v"),
            _ => format!("{operator}(v, {old})"),
        };
        let faulty = match random.u8(..3) {
            0 => format!("{word} = {};\n", combined(word)),
            1 => format!(
                "{{\nuint old = {word};\n{word} = {};\n}}\n",
                combined("old")
            ),
            _ => format!(
                "{{\nuint t = {word};\nt = {};\n{word} = t;\n}}\n",
                combined("t")
            ),
        };
        self.either(
            random,
            &format!("Interlocked{function}({word}, v);\n"),
            &faulty,
        );
    }

    /// Each thread writes its word of an array, some may update one, and each then reads another's.
    fn round(&mut self, random: &mut Rng) {
        let array = ["tile", "data"][random.usize(..2)];
        self.both(&format!("{array}[me] = v + {};\n", random.u8(1..9)));
        self.barrier(random);
        if random.bool() {
            let word = format!("{array}[{}]", random.u8(..3));
            self.update(random, &word);
            self.barrier(random);
        }
        let guard = ["", "if (me != 1) "][random.usize(..2)];
        self.both(&format!(
            "{guard}v += {array}[(me + {}) % 3];\n",
            random.u8(1..3)
        ));
        self.barrier(random);
    }
}

fn generate(random: &mut Rng) -> Pair {
    let start = "//! wave = 1\n//! data = [0, 0, 0]\n//! result = [0, 0, 0]
RWStructuredBuffer<uint> data : register(u0);\nRWStructuredBuffer<uint> result : register(u1);\ngroupshared uint tile[3];
[numthreads(3, 1, 1)]\nvoid main(uint me : SV_GroupIndex) {\nuint v = me + 1 + data[me];\n";
    let mut pair = Pair {
        correct: start.to_owned(),
        broken: start.to_owned(),
        faults: 0,
    };
    for _ in 0..random.u8(1..3) {
        let is_loop = random.u8(..3) == 0;
        pair.both(if is_loop {
            "for (uint turn = 0; turn < 2; turn++) {\n"
        } else {
            "{\n"
        });
        pair.round(random);
        pair.both("}\n");
    }
    pair.both("result[me] = v;\n}\n");
    pair
}

fn listing(hlsl: &str) -> String {
    let code = asm::print(&load(hlsl).passes[0].program);
    format!("//! wave = 1\n//! u0 = [0, 0, 0]\n//! u1 = [0, 0, 0]\n{code}")
}

#[test]
fn a_broken_shader_gets_its_outcomes_back_in_both_languages() {
    let mut fixed = 0;
    for seed in 0..60 {
        let pair = generate(&mut Rng::with_seed(seed));
        let wanted = outcomes(&pair.correct);
        for broken in [listing(&pair.broken), pair.broken] {
            match repair(&broken) {
                Repair::Fixed(fix) => {
                    assert_eq!(
                        outcomes(&fix.text),
                        wanted,
                        "seed {seed}\n{broken}\n{}",
                        fix.diff
                    );
                    assert!(
                        fix.changes.len() <= pair.faults,
                        "seed {seed}\n{broken}\n{}",
                        fix.diff
                    );
                    fixed += 1;
                }
                Repair::NothingToCure(_) => {
                    assert_eq!(outcomes(&broken), wanted, "seed {seed}\n{broken}")
                }
                other => panic!("seed {seed}: {other:#?}\n{broken}"),
            }
        }
    }
    assert!(fixed > 60, "only {fixed} were broken");
}
