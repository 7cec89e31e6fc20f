//! Each instruction, from its text to its kernel. Expected values come from the definitions and tables of the spec.

use lanewise_program::alu::*;
use lanewise_program::isa::{Opcode, RoleKind};
use lanewise_program::program::Instruction;
use lanewise_program::word::{Cause, Origin, Word};

const ONES: u32 = u32::MAX;
const SIGN: u32 = 1 << 31;
const NAN: u32 = 0x7fc0_0000;
const INF: u32 = 0x7f80_0000;
const DENORMAL: u32 = 0x0000_1234;

const fn f(value: f32) -> u32 {
    value.to_bits()
}

const fn i(value: i32) -> u32 {
    value as u32
}

fn d(first: f64, second: f64) -> [u32; 4] {
    let [first, second] = [first.to_bits(), second.to_bits()];
    [
        first as u32,
        (first >> 32) as u32,
        second as u32,
        (second >> 32) as u32,
    ]
}

fn parse(line: &str) -> Instruction {
    lanewise_asm::parse(&format!("ps_5_0\ndcl_temps 8\n{line}\n"))
        .expect(line)
        .code
        .remove(0)
}

/// An instruction whose sources are `r0.x`, `r1.x` and so on. `name` may have suffixes.
fn scalar(name: &str) -> Instruction {
    let info = Opcode::from_mnemonic(name.trim_end_matches("_sat"))
        .expect(name)
        .info();
    let destinations = ["r6.x", "r7.x"][..info.destinations]
        .iter()
        .map(|&text| text.to_owned());
    let sources = (0..info.operands.len() - info.destinations).map(|number| format!("r{number}.x"));
    parse(&format!(
        "{name} {}",
        destinations.chain(sources).collect::<Vec<_>>().join(", ")
    ))
}

/// Every written component, destination by destination, for lanes that each have their own registers.
fn run_lanes(instruction: &Instruction, lanes: &[Vec<[u32; 4]>]) -> Vec<Vec<u32>> {
    let apply = |kernel: Option<Kernel>, words: Vec<u32>| {
        let mut out = words.clone();
        kernel.inspect(|kernel| kernel(&mut out, &[&words]));
        out
    };
    let gather = |input: &Input| {
        let operand = &instruction.operands[input.operand];
        let component = usize::from(operand.selection.swizzle()[usize::from(input.position)]);
        apply(
            input.modifier,
            lanes
                .iter()
                .map(|lane| lane[operand.register.number() as usize][component])
                .collect(),
        )
    };
    let mut results = Vec::new();
    for destination in 0..instruction.opcode.info().destinations {
        for component in
            (0..4).filter(|c| instruction.operands[destination].selection.mask() >> c & 1 == 1)
        {
            let recipe = recipe(instruction, destination, component).unwrap();
            let inputs: Vec<Vec<u32>> = recipe.inputs.iter().map(gather).collect();
            let mut out = vec![0xdead_beef; lanes.len()];
            (recipe.kernel)(
                &mut out,
                &inputs.iter().map(Vec::as_slice).collect::<Vec<_>>(),
            );
            results.push(apply(recipe.saturate, out));
        }
    }
    results
}

fn run(line: &str, registers: &[[u32; 4]]) -> Vec<u32> {
    run_lanes(&parse(line), &[registers.to_vec()]).concat()
}

/// Each row is the sources, then the results.
#[track_caller]
fn table<const N: usize>(name: &str, rows: &[[u32; N]]) {
    let instruction = scalar(name);
    let sources = N - instruction.opcode.info().destinations;
    let lanes: Vec<Vec<[u32; 4]>> = rows
        .iter()
        .map(|row| row.iter().map(|&word| [word; 4]).collect())
        .collect();
    let results = run_lanes(&instruction, &lanes);
    for (lane, row) in rows.iter().enumerate() {
        let got: Vec<u32> = results.iter().map(|result| result[lane]).collect();
        assert_eq!(
            got,
            row[sources..],
            "{name} of {:x?} gives {got:x?}",
            &row[..sources]
        );
    }
}

#[test]
fn every_instruction_of_registers_alone_has_a_recipe() {
    let template = scalar("mov");
    for &opcode in Opcode::ALL {
        let info = opcode.info();
        let plain = info
            .operands
            .iter()
            .all(|role| matches!(role.kind, RoleKind::Destination | RoleKind::Source));
        let operands = vec![template.operands[1].clone(); info.operands.len()];
        let recipe = recipe(
            &Instruction {
                opcode,
                operands,
                ..template.clone()
            },
            0,
            0,
        );
        assert_eq!(
            recipe.is_some(),
            plain && info.destinations > 0,
            "{}",
            info.mnemonic
        );
        assert!(recipe.is_none_or(|recipe| recipe.inputs.len() <= MAX_INPUTS));
    }
}

#[test]
fn integer_arithmetic_wraps() {
    table("iadd", &[[ONES, 2, 1], [0x7fff_ffff, 1, SIGN]]);
    table("ineg", &[[1, ONES], [0, 0], [SIGN, SIGN]]);
    table("imad", &[[i(-3), 5, 1, i(-14)]]);
    table("umad", &[[0x1_0000, 0x1_0001, 7, 0x1_0007]]);
    table(
        "uaddc",
        &[
            [ONES, 1, 0, 1],
            [ONES, 0, ONES, 0],
            [ONES, ONES, ONES - 1, 1],
        ],
    );
    table("usubb", &[[0, 1, ONES, 1], [5, 5, 0, 0]]);
}

#[test]
fn products_give_the_high_word_first() {
    table(
        "imul",
        &[[i(-2), 3, ONES, i(-6)], [SIGN, SIGN, 0x4000_0000, 0]],
    );
    table("umul", &[[i(-2), 3, 2, i(-6)], [ONES, ONES, ONES - 1, 1]]);
}

#[test]
fn dividing_by_zero_gives_all_ones() {
    table(
        "udiv",
        &[
            [17, 5, 3, 2],
            [17, 0, ONES, ONES],
            [0, 0, ONES, ONES],
            [ONES, 2, 0x7fff_ffff, 1],
        ],
    );
}

#[test]
fn signedness_belongs_to_the_instruction() {
    for (name, result) in [
        ("imin", ONES),
        ("imax", 1),
        ("umin", 1),
        ("umax", ONES),
        ("ilt", ONES),
        ("ige", 0),
    ] {
        table(name, &[[ONES, 1, result]]);
    }
    table("ult", &[[ONES, 1, 0], [1, 1, 0], [0, 1, ONES]]);
    table("uge", &[[ONES, 1, ONES], [1, 1, ONES], [0, 1, 0]]);
    table("ieq", &[[4, 4, ONES], [0, SIGN, 0]]);
    table("ine", &[[4, 4, 0], [0, SIGN, ONES]]);
}

#[test]
fn bitwise_operations() {
    table("and", &[[0b1100, 0b1010, 0b1000]]);
    table("or", &[[0b1100, 0b1010, 0b1110]]);
    table("xor", &[[0b1100, 0b1010, 0b0110]]);
    table("not", &[[0xffff_0001, 0xfffe]]);
    table("countbits", &[[0, 0], [ONES, 32], [0x8000_0101, 3]]);
    table("bfrev", &[[1, SIGN], [0x1234_5678, 0x1e6a_2c48]]);
}

#[test]
fn shifts_use_five_bits_of_the_count() {
    table("ishl", &[[1, 31, SIGN], [1, 32, 1], [1, 33, 2]]);
    table("ishr", &[[SIGN, 31, ONES], [SIGN, 32, SIGN], [64, 34, 16]]);
    table("ushr", &[[SIGN, 31, 1], [SIGN, ONES, 1], [SIGN, 64, SIGN]]);
}

#[test]
fn firstbit_counts_from_the_end_that_it_searches() {
    table(
        "firstbit_hi",
        &[[0x1000_0000, 3], [1, 31], [ONES, 0], [0, ONES]],
    );
    table("firstbit_lo", &[[0x1000_0000, 28], [ONES, 0], [0, ONES]]);
    table(
        "firstbit_shi",
        &[
            [0x1000_0000, 3],
            [0xefff_ffff, 3],
            [i(-2), 31],
            [SIGN, 1],
            [0, ONES],
            [ONES, ONES],
        ],
    );
}

#[test]
fn bit_fields() {
    let value = 0x9abc_def1;
    table(
        "ubfe",
        &[
            [8, 4, value, 0xef],
            [0, 4, value, 0],
            [32, 0, value, 0],
            [16, 24, value, 0x9a],
            [36, 32, value, 1],
        ],
    );
    table(
        "ibfe",
        &[
            [8, 4, value, i(-17)],
            [4, 0, value, 1],
            [32, 0, value, 0],
            [16, 24, value, 0xffff_ff9a],
        ],
    );
    table(
        "ibfe",
        &[
            [1, 31, value, ONES],
            [16, 24, 0x7a00_0000, 0x7a],
            [31, 0, 0x4000_0000, 0xc000_0000],
        ],
    );
    table(
        "bfi",
        &[
            [8, 4, 0x123, value, 0x9abc_d231],
            [0, 4, ONES, value, value],
            [32, 0, ONES, value, value],
        ],
    );
    table("bfi", &[[16, 28, 0xfff3, value, 0x3abc_def1]]);
}

#[test]
fn msad_skips_zero_reference_bytes_and_saturates() {
    table(
        "msad",
        &[
            [0x0a00_0510, 0x01ff_0913, 100, 116],
            [0, ONES, 7, 7],
            [0xff, 0, ONES - 3, ONES],
        ],
    );
}

#[test]
fn moves_keep_bits() {
    table("mov", &[[DENORMAL, DENORMAL], [0xffc0_0001, 0xffc0_0001]]);
    table("movc", &[[SIGN, DENORMAL, 2, DENORMAL], [0, 1, ONES, ONES]]);
    table("swapc", &[[0, 1, 2, 1, 2], [SIGN, 1, 2, 2, 1]]);
}

#[test]
fn modifiers_follow_the_type_of_the_instruction() {
    assert_eq!(run("iadd r2.x, r0.x, -r1.x", &[[5; 4], [7; 4]]), [i(-2)]);
    assert_eq!(run("itof r2.x, -r0.x", &[[5; 4]]), [f(-5.0)]);
    assert_eq!(
        run("mov r2.xy, -r0.xyxx", &[[5, ONES, 0, 0]]),
        [SIGN | 5, !SIGN]
    );
    assert_eq!(run("mov r2.xy, |r0.xyxx|", &[[5, ONES, 0, 0]]), [5, !SIGN]);
    assert_eq!(
        run(
            "movc r2.xy, r0.xyxx, -|r1.xxxx|, -r1.xxxx",
            &[[1, 0, 0, 0], [f(-2.0); 4]]
        ),
        [f(-2.0), f(2.0)]
    );
    assert_eq!(run("ftoi r2.x, -r0.x", &[[f(2.5); 4]]), [i(-2)]);
    assert_eq!(
        run("dmov r2.xyzw, -|r0.zwxy|", &[d(0.1, -0.3)]),
        d(-0.3, -0.1)
    );
}

#[test]
fn float_arithmetic_flushes_denormals_and_has_one_nan() {
    let smallest = f(f32::MIN_POSITIVE);
    table(
        "add",
        &[
            [f(1.5), f(2.25), f(3.75)],
            [DENORMAL, DENORMAL, 0],
            [SIGN, 0, 0],
            [INF, SIGN | INF, NAN],
        ],
    );
    table(
        "mul",
        &[
            [SIGN | DENORMAL, f(1e30), SIGN],
            [smallest, f(-0.5), SIGN],
            [0xffc0_0001, f(1.0), NAN],
        ],
    );
    table("mul", &[[INF, DENORMAL, NAN]]);
    table(
        "div",
        &[
            [f(1.0), f(3.0), 0x3eaa_aaab],
            [f(-1.0), DENORMAL, SIGN | INF],
            [0, 0, NAN],
        ],
    );
    table(
        "rcp",
        &[
            [f(4.0), f(0.25)],
            [SIGN | DENORMAL, SIGN | INF],
            [f(f32::MAX), 0],
        ],
    );
    table("eq", &[[DENORMAL, SIGN, ONES], [NAN, NAN, 0]]);
    table("ne", &[[DENORMAL, 0, 0], [NAN, NAN, ONES]]);
    table("lt", &[[0, DENORMAL, 0], [NAN, 0, 0], [f(-1.0), 0, ONES]]);
    table(
        "ge",
        &[[SIGN, DENORMAL, ONES], [NAN, 0, 0], [f(-1.0), 0, 0]],
    );
}

#[test]
fn mad_and_dot_products_are_unfused() {
    // The exact square is 1 + 2^-11 + 2^-24, whose last term the product's rounding drops.
    let root = f(1.0 + 1.0 / 4096.0);
    let square = f(1.0 + 1.0 / 2048.0);
    table(
        "mad",
        &[
            [root, root, SIGN | square, 0],
            [f(2.0), f(3.0), f(1.0), f(7.0)],
        ],
    );
    let registers = [
        [1.0, 2.0, 3.0, 4.0].map(f),
        [1.0, 10.0, 100.0, 1000.0].map(f),
    ];
    assert_eq!(run("dp2 r2.w, r0.xyzw, r1.xyzw", &registers), [f(21.0)]);
    assert_eq!(
        run("dp3 r2.xz, r0.wzyx, r1.xyzw", &registers),
        [f(234.0); 2]
    );
    assert_eq!(run("dp4 r2.y, r0.xyzw, -r1.xyzw", &registers), [f(-4321.0)]);
    assert_eq!(
        run("dp2 r2.x, r0.xxxx, r1.xxxx", &[[SIGN; 4], [f(1.0); 4]]),
        [SIGN]
    );
}

#[test]
fn min_and_max_pass_over_nan_and_order_zeros() {
    let one = f(1.0);
    table(
        "min",
        &[
            [NAN, one, one],
            [one, ONES, one],
            [ONES, ONES, NAN],
            [0, SIGN, SIGN],
            [SIGN, 0, SIGN],
        ],
    );
    table(
        "max",
        &[
            [NAN, one, one],
            [one, ONES, one],
            [ONES, ONES, NAN],
            [0, SIGN, 0],
            [SIGN, 0, 0],
        ],
    );
    table("min", &[[DENORMAL, one, 0], [f(-2.0), one, f(-2.0)]]);
    table(
        "max",
        &[[SIGN | DENORMAL, f(-1.0), SIGN], [f(-2.0), one, one]],
    );
}

#[test]
fn saturate_clamps_and_takes_nan_to_zero() {
    table(
        "mov_sat",
        &[
            [f(0.25), f(0.25)],
            [INF, f(1.0)],
            [f(-3.0), 0],
            [NAN, 0],
            [SIGN, 0],
            [DENORMAL, 0],
        ],
    );
    table("sincos_sat", &[[f(-std::f32::consts::PI / 2.0), 0, 0]]);
    assert_eq!(
        run("dadd_sat r2.xyzw, r0.xyzw, r0.xyzw", &[d(0.1, 0.7)]),
        d(0.2, 1.0)
    );
    assert_eq!(
        run("dmov_sat r2.xyzw, r0.xyzw", &[d(f64::NAN, -0.7)]),
        [0; 4]
    );
}

#[test]
fn special_cases_of_the_transcendentals() {
    table(
        "sqrt",
        &[
            [f(9.0), f(3.0)],
            [f(-1.0), NAN],
            [SIGN | DENORMAL, SIGN],
            [INF, INF],
        ],
    );
    table(
        "rsq",
        &[
            [f(4.0), f(0.5)],
            [f(-1.0), NAN],
            [SIGN | DENORMAL, SIGN | INF],
            [0, INF],
            [INF, 0],
        ],
    );
    table(
        "exp",
        &[
            [f(3.0), f(8.0)],
            [SIGN | INF, 0],
            [DENORMAL, f(1.0)],
            [f(-130.0), 0],
            [f(128.0), INF],
        ],
    );
    table(
        "log",
        &[
            [f(8.0), f(3.0)],
            [f(-1.0), NAN],
            [SIGN | DENORMAL, SIGN | INF],
            [f(1.0), 0],
            [INF, INF],
        ],
    );
    table(
        "sincos",
        &[
            [SIGN | DENORMAL, SIGN, f(1.0)],
            [INF, NAN, NAN],
            [f(1.0), 0x3f57_6aa4, 0x3f0a_5140],
        ],
    );
}

#[test]
fn rounding() {
    table(
        "round_ne",
        &[[f(2.5), f(2.0)], [f(3.5), f(4.0)], [f(-0.5), SIGN]],
    );
    table("round_ni", &[[f(-2.5), f(-3.0)], [SIGN | DENORMAL, SIGN]]);
    table("round_pi", &[[f(2.5), f(3.0)], [DENORMAL, 0]]);
    table("round_z", &[[f(-2.9), f(-2.0)], [INF, INF]]);
    table(
        "frc",
        &[
            [f(-2.25), f(0.75)],
            [SIGN, 0],
            [SIGN | DENORMAL, 0],
            [INF, NAN],
            [f(-1e-20), 0x3f7f_ffff],
        ],
    );
}

#[test]
fn conversions_clamp_and_round() {
    table(
        "ftoi",
        &[
            [f(-2.9), i(-2)],
            [f(3e9), !SIGN],
            [SIGN | INF, SIGN],
            [NAN, 0],
        ],
    );
    table(
        "ftou",
        &[
            [f(2.9), 2],
            [f(-1.0), 0],
            [f(3e9), 3_000_000_000],
            [INF, ONES],
            [NAN, 0],
        ],
    );
    table(
        "itof",
        &[
            [ONES, f(-1.0)],
            [16_777_217, f(16_777_216.0)],
            [16_777_219, f(16_777_220.0)],
        ],
    );
    table("utof", &[[ONES, f(4_294_967_296.0)]]);
}

#[test]
fn halves_round_toward_zero_and_keep_denormals() {
    table(
        "f32tof16",
        &[
            [f(1.0), 0x3c00],
            [f(-1.0009), 0xbc00],
            [f(65535.0), 0x7bff],
            [f(-1e20), 0xfbff],
        ],
    );
    table(
        "f32tof16",
        &[
            [INF, 0x7c00],
            [NAN, 0x7e00],
            [INF + 1, 0x7e00],
            [f(1.1e-7), 1],
            [f(-5e-8), 0x8000],
        ],
    );
    table(
        "f16tof32",
        &[
            [0xffff_3c00, f(1.0)],
            [0x8001, f(-1.0 / 16_777_216.0)],
            [0xfc00, SIGN | INF],
            [0xfc01, NAN],
        ],
    );
    for half in (0..0x1_0000).filter(|half| half & 0x7fff <= 0x7c00) {
        assert_eq!(small_float::to_half(small_float::from_half(half)), half);
    }
}

#[test]
fn doubles_keep_denormals_and_fuse() {
    let tiny = f64::from_bits(3);
    let registers = [d(0.1, tiny), d(0.2, tiny)];
    assert_eq!(
        run("dadd r3.xyzw, r0.xyzw, r1.xyzw", &registers),
        d(0.300_000_000_000_000_04, f64::from_bits(6))
    );
    assert_eq!(
        run("dmul r3.zw, r0.zwxy, r1.xyxy", &registers),
        d(0.020_000_000_000_000_004, 0.0)[..2]
    );
    assert_eq!(
        run("ddiv r3.xyzw, r0.xyzw, r1.xyzw", &registers),
        d(0.5, 1.0)
    );
    assert_eq!(
        run("drcp r3.xyzw, r0.xyzw", &[d(4.0, -0.0)]),
        d(0.25, f64::NEG_INFINITY)
    );
    let root = 1.0 + 0.5f64.powi(30);
    let error = 0.5f64.powi(60);
    let fused = run(
        "dfma r3.xy, r0.xyxy, r0.xyxy, -r0.zwzw",
        &[d(root, root * root)],
    );
    assert_eq!(fused, d(error, 0.0)[..2]);
    let registers = [d(f64::NAN, 0.0), d(2.0, -0.0)];
    assert_eq!(
        run("dmin r3.xyzw, r0.xyzw, r1.xyzw", &registers),
        d(2.0, -0.0)
    );
    assert_eq!(
        run("dmax r3.xyzw, r1.xyzw, r0.xyzw", &registers),
        d(2.0, 0.0)
    );
}

#[test]
fn words_pair_with_doubles_in_order() {
    let registers = [d(1.5, f64::NAN), d(2.0, 2.0), [0, 7, 0, 0]];
    assert_eq!(run("dlt r3.yw, r0.xyzw, r1.xyzw", &registers), [ONES, 0]);
    assert_eq!(run("dne r3.w, r1.xyzw, r1.xyzw", &registers), [0]);
    assert_eq!(run("dge r3.xy, r1.xyzw, r0.xyzw", &registers), [ONES, 0]);
    assert_eq!(run("deq r3.zw, r0.zwxy, r0.zwxy", &registers), [0, ONES]);
    assert_eq!(run("dtof r3.z, r0.xyzw", &registers), [f(1.5)]);
    assert_eq!(run("dtoi r3.xw, -r0.xyzw", &registers), [ONES, 0]);
    assert_eq!(run("dtou r3.xy, r0.xyzw", &[d(-4.0, 1e12)]), [0, ONES]);
    assert_eq!(
        run("dmovc r3.xyzw, r2.xyxx, r0.xyxy, r1.xyzw", &registers),
        d(2.0, 1.5)
    );
    assert_eq!(
        run("ftod r3.xyzw, r0.wzyx", &[[0, 0, f(-0.5), f(3.0)]]),
        d(3.0, -0.5)
    );
    assert_eq!(
        run("itod r3.xyzw, r0.xyxx", &[[ONES, 2, 0, 0]]),
        d(-1.0, 2.0)
    );
    assert_eq!(
        run("utod r3.zw, r0.yxxx", &[[ONES, 2, 0, 0]]),
        d(4_294_967_295.0, 0.0)[..2]
    );
}

#[test]
fn derivatives_subtract_across_each_quad() {
    let lanes = [1.0, 3.0, 11.0, 18.0, 0.0, -1.0, 0.0, 0.0].map(|value| vec![[f(value); 4]]);
    for (name, expected, places) in [
        (
            "deriv_rtx",
            [2.0, 2.0, 2.0, 2.0, -1.0, -1.0, -1.0, -1.0],
            [3, 3, 3, 3],
        ),
        (
            "deriv_rtx_coarse",
            [2.0, 2.0, 2.0, 2.0, -1.0, -1.0, -1.0, -1.0],
            [3, 3, 3, 3],
        ),
        (
            "deriv_rtx_fine",
            [2.0, 2.0, 7.0, 7.0, -1.0, -1.0, 0.0, 0.0],
            [3, 3, 12, 12],
        ),
        (
            "deriv_rty_coarse",
            [10.0, 10.0, 10.0, 10.0, 0.0, 0.0, 0.0, 0.0],
            [5, 5, 5, 5],
        ),
        (
            "deriv_rty_fine",
            [10.0, 15.0, 10.0, 15.0, 0.0, 1.0, 0.0, 1.0],
            [5, 10, 5, 10],
        ),
    ] {
        assert_eq!(
            run_lanes(&scalar(name), &lanes),
            [expected.map(f)],
            "{name}"
        );
        assert_eq!(
            [0, 1, 2, 3].map(recipe(&scalar(name), 0, 0).unwrap().across_quad.unwrap()),
            places
        );
    }
}

#[test]
fn eval_snapped_moves_by_signed_sixteenths() {
    let lanes =
        [0.0, 16.0, 160.0, 176.0].map(|value| vec![[f(value), DENORMAL, 0, 0], [0xf8, 1, 0, 0]]);
    let results = run_lanes(&parse("eval_snapped r2.xy, r0.xyxx, r1.xyxx"), &lanes);
    assert_eq!(results, [[2.0, 18.0, 162.0, 178.0].map(f), [DENORMAL; 4]]);
}

/// Whether the last result is defined. `None` is an undefined source.
fn is_defined(name: &str, sources: &[Option<u32>]) -> bool {
    let instruction = scalar(name);
    let undefined = Word::undefined(Cause::new(Origin::Register, 0));
    let words: Vec<Word> = sources
        .iter()
        .map(|source| source.map_or(undefined, Word::new))
        .collect();
    let recipe = recipe(&instruction, instruction.opcode.info().destinations - 1, 0).unwrap();
    let needed = recipe.needs.map_or(ONES, |needs| needs(&words));
    words
        .iter()
        .enumerate()
        .all(|(input, word)| word.is_defined() || needed >> input & 1 == 0)
}

#[test]
fn undefined_values_spread_only_where_they_can_matter() {
    assert!(is_defined("and", &[None, Some(0)]) && is_defined("and", &[Some(0), None]));
    assert!(!is_defined("and", &[None, Some(1)]) && !is_defined("and", &[None, None]));
    assert!(is_defined("or", &[None, Some(ONES)]) && !is_defined("or", &[None, Some(0)]));
    assert!(
        is_defined("movc", &[Some(1), Some(5), None])
            && !is_defined("movc", &[Some(0), Some(5), None])
    );
    assert!(
        is_defined("movc", &[None, Some(5), Some(5)])
            && !is_defined("movc", &[None, Some(5), Some(6)])
    );
    assert!(!is_defined("movc", &[None, None, None]));
    assert!(
        is_defined("imad", &[None, Some(0), Some(1)])
            && !is_defined("imad", &[Some(0), Some(0), None])
    );
    assert!(!is_defined("mul", &[None, Some(0)]));
}

#[test]
fn an_input_that_is_not_needed_cannot_change_the_result() {
    const VALUES: [u32; 6] = [0, 1, 32, SIGN, !SIGN, ONES];
    use Opcode::*;
    for opcode in [
        Swapc, Movc, Dmovc, And, Imul, Umul, Umin, Uaddc, Or, Umax, Imin, Imax, Imad, Umad, Ishl,
        Ishr, Ushr, Udiv, Ult, Uge, Usubb, Ubfe, Ibfe, Bfi, Msad,
    ] {
        let instruction = if opcode == Opcode::Dmovc {
            parse("dmovc r3.xy, r0.x, r1, r2")
        } else {
            scalar(opcode.mnemonic())
        };
        for destination in 0..opcode.info().destinations {
            let recipe = recipe(&instruction, destination, 0).unwrap();
            let Some(needs) = recipe.needs else { continue };
            let result = |inputs: &[u32]| {
                let mut out = [0];
                (recipe.kernel)(&mut out, &inputs.chunks(1).collect::<Vec<_>>());
                out[0]
            };
            let count = recipe.inputs.len() as u32;
            for case in 0..6usize.pow(count) {
                let inputs: Vec<u32> = (0..count)
                    .map(|input| VALUES[case / 6usize.pow(input) % 6])
                    .collect();
                let needed = needs(
                    &inputs
                        .iter()
                        .map(|&bits| Word::new(bits))
                        .collect::<Vec<_>>(),
                );
                let changed = (0..)
                    .zip(&inputs)
                    .map(|(at, &bits)| if needed >> at & 1 == 1 { bits } else { !bits });
                assert_eq!(
                    result(&changed.collect::<Vec<_>>()),
                    result(&inputs),
                    "{opcode:?} {inputs:x?}"
                );
            }
        }
    }
}
