//! The rows of the table. Spec chapter 22 defines the instructions.

use super::ValueType::*;
use super::signature::*;
use super::{Info, Role, RoleKind, Stages};
use crate::program::Stage;

const ANY: Stages = Stages::ALL;
const PIXEL: Stages = Stages::only(Stage::Pixel);
const GEOMETRY: Stages = Stages::only(Stage::Geometry);
const HULL: Stages = Stages::only(Stage::Hull);

const fn count_destinations(operands: &[Role]) -> usize {
    let mut count = 0;
    while count < operands.len() && matches!(operands[count].kind, RoleKind::Destination) {
        count += 1;
    }
    count
}

macro_rules! instructions {
    ($($name:ident $mnemonic:literal $token:literal $model:tt $stages:ident $operands:expr, $summary:literal;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Opcode {
            $($name,)*
        }

        impl Opcode {
            pub const ALL: &[Opcode] = &[$(Opcode::$name,)*];
        }

        pub(super) static TABLE: &[Info] = &[$(Info {
            mnemonic: $mnemonic,
            token: $token,
            operands: $operands,
            destinations: count_destinations($operands),
            model: $model,
            stages: $stages,
            summary: $summary,
        },)*];
    };
}

instructions! {
    // Atomics.
    AtomicAnd "atomic_and" 169 (5, 0) ANY ATOMIC_BITS,
        "ANDs `value` into the word at `address`, in one indivisible step.";
    AtomicOr "atomic_or" 170 (5, 0) ANY ATOMIC_BITS, "ORs `value` into the word at `address`, in one indivisible step.";
    AtomicXor "atomic_xor" 171 (5, 0) ANY ATOMIC_BITS,
        "XORs `value` into the word at `address`, in one indivisible step.";
    AtomicCmpStore "atomic_cmp_store" 172 (5, 0) ANY COMPARE_STORE,
        "Writes `value` if the word at `address` equals `compare`, in one indivisible step.";
    AtomicIadd "atomic_iadd" 173 (5, 0) ANY ATOMIC_INT,
        "Adds `value` to the word at `address`, in one indivisible step. The sum wraps.";
    AtomicImax "atomic_imax" 174 (5, 0) ANY ATOMIC_INT,
        "Keeps the larger of `value` and the word at `address`, as signed, in one indivisible step.";
    AtomicImin "atomic_imin" 175 (5, 0) ANY ATOMIC_INT,
        "Keeps the smaller of `value` and the word at `address`, as signed, in one indivisible step.";
    AtomicUmax "atomic_umax" 176 (5, 0) ANY ATOMIC_UINT,
        "Keeps the larger of `value` and the word at `address`, as unsigned, in one indivisible step.";
    AtomicUmin "atomic_umin" 177 (5, 0) ANY ATOMIC_UINT,
        "Keeps the smaller of `value` and the word at `address`, as unsigned, in one indivisible step.";
    ImmAtomicAlloc "imm_atomic_alloc" 178 (5, 0) ANY COUNTER,
        "Adds 1 to the UAV's hidden counter in one indivisible step, and returns the old count.";
    ImmAtomicConsume "imm_atomic_consume" 179 (5, 0) ANY COUNTER,
        "Takes 1 from the UAV's hidden counter in one indivisible step, and returns the new count.";
    ImmAtomicIadd "imm_atomic_iadd" 180 (5, 0) ANY FETCH_INT,
        "Adds `value` to the word at `address` in one indivisible step, and returns the old word.";
    ImmAtomicAnd "imm_atomic_and" 181 (5, 0) ANY FETCH_BITS,
        "ANDs `value` into the word at `address` in one indivisible step, and returns the old word.";
    ImmAtomicOr "imm_atomic_or" 182 (5, 0) ANY FETCH_BITS,
        "ORs `value` into the word at `address` in one indivisible step, and returns the old word.";
    ImmAtomicXor "imm_atomic_xor" 183 (5, 0) ANY FETCH_BITS,
        "XORs `value` into the word at `address` in one indivisible step, and returns the old word.";
    ImmAtomicExch "imm_atomic_exch" 184 (5, 0) ANY FETCH_BITS,
        "Writes `value` to the word at `address` in one indivisible step, and returns the old word.";
    ImmAtomicCmpExch "imm_atomic_cmp_exch" 185 (5, 0) ANY COMPARE_EXCHANGE,
        "Writes `value` if the word equals `compare`, in one indivisible step. Returns the old word either way.";
    ImmAtomicImax "imm_atomic_imax" 186 (5, 0) ANY FETCH_INT,
        "Keeps the larger of `value` and the word, as signed, in one indivisible step. Returns the old word.";
    ImmAtomicImin "imm_atomic_imin" 187 (5, 0) ANY FETCH_INT,
        "Keeps the smaller of `value` and the word, as signed, in one indivisible step. Returns the old word.";
    ImmAtomicUmax "imm_atomic_umax" 188 (5, 0) ANY FETCH_UINT,
        "Keeps the larger of `value` and the word, as unsigned, in one indivisible step. Returns the old word.";
    ImmAtomicUmin "imm_atomic_umin" 189 (5, 0) ANY FETCH_UINT,
        "Keeps the smaller of `value` and the word, as unsigned, in one indivisible step. Returns the old word.";

    // Loads, stores and fences.
    LdRaw "ld_raw" 165 (4, 0) ANY LOAD_RAW, "Loads up to four words that start at a byte offset.";
    StoreRaw "store_raw" 166 (4, 0) ANY STORE_RAW,
        "Stores up to four words that start at a byte offset, one word at a time.";
    LdStructured "ld_structured" 167 (4, 0) ANY LOAD_STRUCTURED,
        "Loads up to four words of the structure at `index`, from a byte offset inside it.";
    StoreStructured "store_structured" 168 (4, 0) ANY STORE_STRUCTURED,
        "Stores up to four words into the structure at `index`, at a byte offset inside it.";
    LdUavTyped "ld_uav_typed" 163 (5, 0) ANY LOAD,
        "Loads the element or texel at `address` of a typed UAV, converted from its format.";
    StoreUavTyped "store_uav_typed" 164 (5, 0) ANY STORE_TYPED,
        "Stores `value` in the element or texel at `address` of a typed UAV, converted to its format.";
    Sync "sync" 190 (4, 0) ANY NONE,
        "A fence for shared memory (`_g`) or UAVs (`_ugroup`, `_uglobal`). With `_t`, also waits for the group.";

    // Control flow.
    If "if" 31 (4, 0) ANY TEST, "Runs the block in the lanes where `condition` is zero (`_z`) or not zero (`_nz`).";
    Else "else" 18 (4, 0) ANY NONE, "Starts the block for the lanes that did not take the `if`.";
    Endif "endif" 21 (4, 0) ANY NONE, "Ends an `if`. The lanes of both sides rejoin here.";
    Loop "loop" 48 (4, 0) ANY NONE, "Starts a block that repeats until every lane has left it.";
    Endloop "endloop" 22 (4, 0) ANY NONE, "Goes back to the `loop`. Lanes that have left it wait here for the others.";
    Break "break" 2 (4, 0) ANY NONE, "Leaves the innermost `loop` or `switch`.";
    Breakc "breakc" 3 (4, 0) ANY TEST,
        "Leaves the innermost `loop` or `switch` if `condition` is zero (`_z`) or not zero (`_nz`).";
    Continue "continue" 7 (4, 0) ANY NONE, "Skips to the next turn of the innermost `loop`.";
    Continuec "continuec" 8 (4, 0) ANY TEST,
        "Skips to the next turn of the `loop` if `condition` is zero (`_z`) or not zero (`_nz`).";
    Switch "switch" 76 (4, 0) ANY SELECTOR, "Sends each lane to the `case` that equals `value`, or else to `default`.";
    Case "case" 6 (4, 0) ANY SELECTOR, "Starts the code for one value of a `switch`.";
    Default "default" 10 (4, 0) ANY NONE, "Starts the code for the values of a `switch` that have no `case`.";
    Endswitch "endswitch" 23 (4, 0) ANY NONE, "Ends a `switch`. Its lanes rejoin here.";
    Label "label" 44 (4, 0) ANY SUBROUTINE, "Starts a subroutine.";
    Call "call" 4 (4, 0) ANY SUBROUTINE, "Runs a subroutine, then goes on from here.";
    Callc "callc" 5 (4, 0) ANY TEST_AND_CALL, "Runs a subroutine if `condition` is zero (`_z`) or not zero (`_nz`).";
    Ret "ret" 62 (4, 0) ANY NONE, "Returns from a subroutine, or finishes the thread.";
    Retc "retc" 63 (4, 0) ANY TEST,
        "Returns, or finishes the thread, if `condition` is zero (`_z`) or not zero (`_nz`).";
    Discard "discard" 13 (4, 0) PIXEL TEST,
        "Discards the pixel if `condition` is zero (`_z`) or not zero (`_nz`). It runs on, but writes nothing.";
    Nop "nop" 58 (4, 0) ANY NONE, "Does nothing.";
    Abort "abort" 207 (5, 0) ANY NONE, "Asks a debugging device to end the work. Other devices ignore it.";
    DebugBreak "debug_break" 208 (5, 0) ANY NONE, "Asks a debugging device to pause. Other devices ignore it.";

    // Moves.
    Mov "mov" 54 (4, 0) ANY BITS_1, "Copies `a`.";
    Movc "movc" 55 (4, 0) ANY CHOOSE, "Gives `a` where `condition` is not zero, and `b` where it is zero.";
    Swapc "swapc" 142 (5, 0) ANY SWAP, "Gives `a` and `b`, swapped where `condition` is not zero.";

    // Integers.
    Iadd "iadd" 30 (4, 0) ANY INT_2, "Adds `a` and `b`. The sum wraps. Write `-b` to subtract.";
    Ineg "ineg" 40 (4, 0) ANY INT_1, "Negates `a` in two's complement.";
    Imul "imul" 38 (4, 0) ANY MULTIPLY_INT,
        "Multiplies signed `a` and `b` into 64 bits: the high word first, then the low.";
    Umul "umul" 81 (4, 0) ANY MULTIPLY_UINT,
        "Multiplies unsigned `a` and `b` into 64 bits: the high word first, then the low.";
    Imad "imad" 35 (4, 0) ANY INT_3, "Gives the low 32 bits of signed `a` times `b`, plus `c`.";
    Umad "umad" 82 (4, 0) ANY UINT_3, "Gives the low 32 bits of unsigned `a` times `b`, plus `c`.";
    Udiv "udiv" 78 (4, 0) ANY DIVIDE, "Divides unsigned `a` by `b`. Dividing by 0 makes both results 0xffffffff.";
    Uaddc "uaddc" 132 (5, 0) ANY ADD_CARRY, "Adds unsigned `a` and `b`, and gives the carry as 1 or 0.";
    Usubb "usubb" 133 (5, 0) ANY SUBTRACT_BORROW, "Subtracts unsigned `b` from `a`, and gives the borrow as 1 or 0.";
    Imax "imax" 36 (4, 0) ANY INT_2, "Gives the larger of signed `a` and `b`.";
    Imin "imin" 37 (4, 0) ANY INT_2, "Gives the smaller of signed `a` and `b`.";
    Umax "umax" 83 (4, 0) ANY UINT_2, "Gives the larger of unsigned `a` and `b`.";
    Umin "umin" 84 (4, 0) ANY UINT_2, "Gives the smaller of unsigned `a` and `b`.";
    Ieq "ieq" 32 (4, 0) ANY COMPARE_INT, "Gives all ones if `a` equals `b`, else 0.";
    Ine "ine" 39 (4, 0) ANY COMPARE_INT, "Gives all ones if `a` differs from `b`, else 0.";
    Ige "ige" 33 (4, 0) ANY COMPARE_INT, "Gives all ones if signed `a` is at least `b`, else 0.";
    Ilt "ilt" 34 (4, 0) ANY COMPARE_INT, "Gives all ones if signed `a` is less than `b`, else 0.";
    Uge "uge" 80 (4, 0) ANY COMPARE_UINT, "Gives all ones if unsigned `a` is at least `b`, else 0.";
    Ult "ult" 79 (4, 0) ANY COMPARE_UINT, "Gives all ones if unsigned `a` is less than `b`, else 0.";
    Msad "msad" 213 (5, 0) ANY UINT_3,
        "Adds to `c` the absolute differences of the bytes of `a` and `b`, skipping the zero bytes of `a`.";

    // Bits.
    And "and" 1 (4, 0) ANY BITS_2, "Sets each bit that is set in both `a` and `b`.";
    Or "or" 60 (4, 0) ANY BITS_2, "Sets each bit that is set in `a` or `b`.";
    Xor "xor" 87 (4, 0) ANY BITS_2, "Sets each bit in which `a` and `b` differ.";
    Not "not" 59 (4, 0) ANY BITS_1, "Flips every bit of `a`.";
    Ishl "ishl" 41 (4, 0) ANY INT_2, "Shifts `a` left by the low five bits of `b`.";
    Ishr "ishr" 42 (4, 0) ANY INT_2, "Shifts `a` right by the low five bits of `b`, copying the sign bit.";
    Ushr "ushr" 85 (4, 0) ANY UINT_2, "Shifts `a` right by the low five bits of `b`, filling with zeros.";
    Countbits "countbits" 134 (5, 0) ANY UINT_1, "Counts the set bits of `a`.";
    FirstbitHi "firstbit_hi" 135 (5, 0) ANY UINT_1,
        "Finds the highest set bit of `a`, counting from the top. With none, gives 0xffffffff.";
    FirstbitLo "firstbit_lo" 136 (5, 0) ANY UINT_1,
        "Finds the lowest set bit of `a`, counting from bit 0. With none, gives 0xffffffff.";
    FirstbitShi "firstbit_shi" 137 (5, 0) ANY INT_1,
        "Finds the highest bit of `a` that differs from its sign, counting from the top.";
    Ubfe "ubfe" 138 (5, 0) ANY EXTRACT_UINT, "Extracts `width` bits of `value` that start at bit `offset`.";
    Ibfe "ibfe" 139 (5, 0) ANY EXTRACT_INT,
        "Extracts `width` bits of `value` that start at bit `offset`, and extends their sign.";
    Bfi "bfi" 140 (5, 0) ANY INSERT, "Gives `base` with the low `width` bits of `value` put in at bit `offset`.";
    Bfrev "bfrev" 141 (5, 0) ANY UINT_1, "Reverses the order of the bits of `a`.";

    // Floats.
    Add "add" 0 (4, 0) ANY FLOAT_2, "Adds the floats `a` and `b`. Write `-b` to subtract.";
    Mul "mul" 56 (4, 0) ANY FLOAT_2, "Multiplies the floats `a` and `b`.";
    Mad "mad" 50 (4, 0) ANY FLOAT_3, "Gives the float `a` times `b`, plus `c`.";
    Div "div" 14 (4, 0) ANY FLOAT_2, "Divides the float `a` by `b`.";
    Rcp "rcp" 129 (5, 0) ANY FLOAT_1, "Gives 1 divided by the float `a`.";
    Min "min" 51 (4, 0) ANY FLOAT_2, "Gives the smaller of the floats `a` and `b`. If one is NaN, gives the other.";
    Max "max" 52 (4, 0) ANY FLOAT_2, "Gives the larger of the floats `a` and `b`. If one is NaN, gives the other.";
    Dp2 "dp2" 15 (4, 0) ANY FLOAT_2, "Gives the dot product of the first two components of `a` and `b`.";
    Dp3 "dp3" 16 (4, 0) ANY FLOAT_2, "Gives the dot product of the first three components of `a` and `b`.";
    Dp4 "dp4" 17 (4, 0) ANY FLOAT_2, "Gives the dot product of all four components of `a` and `b`.";
    Sqrt "sqrt" 75 (4, 0) ANY FLOAT_1, "Gives the square root of `a`.";
    Rsq "rsq" 68 (4, 0) ANY FLOAT_1, "Gives 1 divided by the square root of `a`.";
    Exp "exp" 25 (4, 0) ANY FLOAT_1, "Gives 2 to the power `a`.";
    Log "log" 47 (4, 0) ANY FLOAT_1, "Gives the base-2 logarithm of `a`.";
    Sincos "sincos" 77 (4, 0) ANY SINE_COSINE, "Gives the sine and the cosine of `angle`, which is in radians.";
    Frc "frc" 26 (4, 0) ANY FLOAT_1, "Gives the fraction of `a`: how far it is above the whole number below.";
    RoundNe "round_ne" 64 (4, 0) ANY FLOAT_1, "Rounds `a` to the nearest whole number, and a half to the even one.";
    RoundNi "round_ni" 65 (4, 0) ANY FLOAT_1, "Rounds `a` down to a whole number.";
    RoundPi "round_pi" 66 (4, 0) ANY FLOAT_1, "Rounds `a` up to a whole number.";
    RoundZ "round_z" 67 (4, 0) ANY FLOAT_1, "Rounds `a` toward zero to a whole number.";
    Eq "eq" 24 (4, 0) ANY COMPARE_FLOAT, "Gives all ones if the float `a` equals `b`, else 0.";
    Ne "ne" 57 (4, 0) ANY COMPARE_FLOAT, "Gives all ones if the float `a` differs from `b` or either is NaN, else 0.";
    Ge "ge" 29 (4, 0) ANY COMPARE_FLOAT, "Gives all ones if the float `a` is at least `b`, else 0.";
    Lt "lt" 49 (4, 0) ANY COMPARE_FLOAT, "Gives all ones if the float `a` is less than `b`, else 0.";

    // Conversions.
    Ftoi "ftoi" 27 (4, 0) ANY &convert(Float, Int),
        "Converts a float to a signed integer, toward zero and clamped. NaN gives 0.";
    Ftou "ftou" 28 (4, 0) ANY &convert(Float, Uint),
        "Converts a float to an unsigned integer, toward zero and clamped. NaN gives 0.";
    Itof "itof" 43 (4, 0) ANY &convert(Int, Float), "Converts a signed integer to the nearest float.";
    Utof "utof" 86 (4, 0) ANY &convert(Uint, Float), "Converts an unsigned integer to the nearest float.";
    F32tof16 "f32tof16" 130 (5, 0) ANY &convert(Float, Uint),
        "Converts a float to a half in the low 16 bits, rounding toward zero.";
    F16tof32 "f16tof32" 131 (5, 0) ANY &convert(Uint, Float), "Converts the half in the low 16 bits of `a` to a float.";
    Dtof "dtof" 201 (5, 0) ANY &convert(Double, Float), "Converts a double to a float.";
    Ftod "ftod" 202 (5, 0) ANY &convert(Float, Double), "Converts a float to a double.";
    Dtoi "dtoi" 214 (5, 0) ANY &convert(Double, Int), "Converts a double to a signed integer, toward zero and clamped.";
    Dtou "dtou" 215 (5, 0) ANY &convert(Double, Uint),
        "Converts a double to an unsigned integer, toward zero and clamped.";
    Itod "itod" 216 (5, 0) ANY &convert(Int, Double), "Converts a signed integer to a double.";
    Utod "utod" 217 (5, 0) ANY &convert(Uint, Double), "Converts an unsigned integer to a double.";

    // Doubles: a register holds two, in .xy and .zw.
    Dadd "dadd" 191 (5, 0) ANY DOUBLE_2, "Adds the doubles `a` and `b`.";
    Dmul "dmul" 194 (5, 0) ANY DOUBLE_2, "Multiplies the doubles `a` and `b`.";
    Ddiv "ddiv" 210 (5, 0) ANY DOUBLE_2, "Divides the double `a` by `b`.";
    Dfma "dfma" 211 (5, 0) ANY DOUBLE_3, "Gives the double `a` times `b`, plus `c`, rounded once.";
    Drcp "drcp" 212 (5, 0) ANY DOUBLE_1, "Gives 1 divided by the double `a`.";
    Dmax "dmax" 192 (5, 0) ANY DOUBLE_2, "Gives the larger of the doubles `a` and `b`.";
    Dmin "dmin" 193 (5, 0) ANY DOUBLE_2, "Gives the smaller of the doubles `a` and `b`.";
    Deq "deq" 195 (5, 0) ANY COMPARE_DOUBLE, "Gives all ones if the double `a` equals `b`, else 0.";
    Dne "dne" 198 (5, 0) ANY COMPARE_DOUBLE,
        "Gives all ones if the double `a` differs from `b` or either is NaN, else 0.";
    Dge "dge" 196 (5, 0) ANY COMPARE_DOUBLE, "Gives all ones if the double `a` is at least `b`, else 0.";
    Dlt "dlt" 197 (5, 0) ANY COMPARE_DOUBLE, "Gives all ones if the double `a` is less than `b`, else 0.";
    Dmov "dmov" 199 (5, 0) ANY DOUBLE_1, "Copies the double `a`.";
    Dmovc "dmovc" 200 (5, 0) ANY CHOOSE_DOUBLE,
        "Gives the double `a` where `condition` is not zero, and `b` where it is zero.";

    // Textures.
    Ld "ld" 45 (4, 0) ANY LOAD, "Loads the element or texel at a whole-number `address`, with no filtering.";
    LdMs "ldms" 46 (4, 0) ANY LOAD_SAMPLE, "Loads one sample of the texel at `address` of a multisampled texture.";
    Sample "sample" 69 (4, 0) PIXEL SAMPLE,
        "Samples a texture at `address`. The neighbouring pixels decide the level of detail.";
    SampleB "sample_b" 74 (4, 0) PIXEL &sample_with("bias"),
        "Samples a texture at `address`, adding `bias` to the level of detail.";
    SampleL "sample_l" 72 (4, 0) ANY &sample_with("level"),
        "Samples a texture at `address`, at the given level of detail.";
    SampleD "sample_d" 73 (4, 0) ANY SAMPLE_GRADIENT,
        "Samples a texture at `address`. The given derivatives decide the level of detail.";
    SampleC "sample_c" 70 (4, 0) PIXEL &sample_with("reference"),
        "Compares texels near `address` with `reference`, and filters the results.";
    SampleCLz "sample_c_lz" 71 (4, 0) ANY &sample_with("reference"),
        "Compares texels of level 0 near `address` with `reference`, and filters the results.";
    Gather4 "gather4" 109 (4, 1) ANY SAMPLE,
        "Gives one channel of the four texels that linear filtering would blend at `address`.";
    Gather4C "gather4_c" 126 (5, 0) ANY &sample_with("reference"),
        "Compares each of the four texels around `address` with `reference`.";
    Gather4Po "gather4_po" 127 (5, 0) ANY GATHER_OFFSET,
        "Gives one channel of the four texels around `address`, moved by `offset` texels.";
    Gather4PoC "gather4_po_c" 128 (5, 0) ANY GATHER_OFFSET_COMPARE,
        "Compares each of the four texels around `address`, moved by `offset` texels, with `reference`.";
    Lod "lod" 108 (4, 1) PIXEL SAMPLE, "Gives the level of detail that `sample` would use at `address`.";
    Resinfo "resinfo" 61 (4, 0) ANY LEVEL_SIZE,
        "Gives a texture's width, height, depth or slices, and number of levels.";
    Bufinfo "bufinfo" 121 (5, 0) ANY SIZE, "Gives a buffer's length: in bytes when raw, else in elements.";
    SampleInfo "sampleinfo" 111 (4, 1) ANY SIZE, "Gives the number of samples in each texel.";
    SamplePos "samplepos" 110 (4, 1) ANY SAMPLE_POSITION, "Gives where in its pixel a sample lies.";

    // Pixel shaders.
    DerivRtx "deriv_rtx" 11 (4, 0) PIXEL FLOAT_1, "Gives how much `a` changes from one pixel to the next on its right.";
    DerivRty "deriv_rty" 12 (4, 0) PIXEL FLOAT_1, "Gives how much `a` changes from one pixel to the next below it.";
    DerivRtxCoarse "deriv_rtx_coarse" 122 (5, 0) PIXEL FLOAT_1,
        "Gives how much `a` changes from left to right, once for the whole quad.";
    DerivRtxFine "deriv_rtx_fine" 123 (5, 0) PIXEL FLOAT_1,
        "Gives how much `a` changes from left to right in this pixel's row of the quad.";
    DerivRtyCoarse "deriv_rty_coarse" 124 (5, 0) PIXEL FLOAT_1,
        "Gives how much `a` changes from top to bottom, once for the whole quad.";
    DerivRtyFine "deriv_rty_fine" 125 (5, 0) PIXEL FLOAT_1,
        "Gives how much `a` changes from top to bottom in this pixel's column of the quad.";
    EvalSnapped "eval_snapped" 203 (5, 0) PIXEL &evaluate_at("offset"),
        "Gives an input's value at an offset from the pixel's centre, in sixteenths of a pixel.";
    EvalSampleIndex "eval_sample_index" 204 (5, 0) PIXEL &evaluate_at("sample"),
        "Gives an input's value at one sample of the pixel.";
    EvalCentroid "eval_centroid" 205 (5, 0) PIXEL FLOAT_1,
        "Gives the value of the input `a` at the centre of the pixel's covered part.";

    // Geometry and hull shaders.
    Emit "emit" 19 (4, 0) GEOMETRY NONE, "Sends the outputs on as a vertex.";
    Cut "cut" 9 (4, 0) GEOMETRY NONE, "Ends the current strip of vertices.";
    EmitThenCut "emit_then_cut" 20 (4, 0) GEOMETRY NONE, "Sends the outputs on as a vertex, then ends the strip.";
    EmitStream "emit_stream" 117 (5, 0) GEOMETRY STREAM, "Sends the outputs to `stream` as a vertex.";
    CutStream "cut_stream" 118 (5, 0) GEOMETRY STREAM, "Ends the current strip of vertices in `stream`.";
    EmitThenCutStream "emit_then_cut_stream" 119 (5, 0) GEOMETRY STREAM,
        "Sends the outputs to `stream` as a vertex, then ends the strip.";
    HsDecls "hs_decls" 113 (5, 0) HULL NONE, "Starts the declarations that all phases of a hull shader share.";
    HsControlPointPhase "hs_control_point_phase" 114 (5, 0) HULL NONE,
        "Starts the phase that computes each output control point.";
    HsForkPhase "hs_fork_phase" 115 (5, 0) HULL NONE, "Starts a phase that computes patch constants.";
    HsJoinPhase "hs_join_phase" 116 (5, 0) HULL NONE, "Starts a phase that combines the results of the fork phases.";
}
