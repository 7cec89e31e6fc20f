//! The rows of the table. Spec chapter 22 defines the instructions of Shader Model 4 and 5.
//!
//! A row gives the name, the mnemonic, the DXBC token, the first model, the stages, the operands, the class and a
//! summary. The rows of Shader Model 6 have no token and suit every stage. Their mnemonics are Lanewise's own, as DXBC
//! has no such instructions.

use super::OperationClass::{self, *};
use super::ValueType::*;
use super::signature::*;
use super::{AtomicOp, Combine, Info, Number, Role, RoleKind, Sources, Stages, WaveOp};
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

const fn exchange(sources: Sources, combine: Combine) -> OperationClass {
    Wave(WaveOp::Exchange(sources, combine))
}

/// The DXBC token of `nop`, which is how a program stores an instruction of Shader Model 6.
const NOP_TOKEN: u16 = 58;

macro_rules! instructions {
    (
        $($name:ident $mnemonic:literal $token:literal $model:tt $stages:ident $operands:expr, $class:expr, $summary:literal;)*
        @shader_model_6
        $($name_6:ident $mnemonic_6:literal $model_6:tt $operands_6:expr, $class_6:expr, $summary_6:literal;)*
    ) => {
        /// An instruction of Shader Model 4 or 5. [`Operation`] has the later ones too.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Opcode {
            $($name,)*
        }

        impl Opcode {
            pub const ALL: &[Opcode] = &[$(Opcode::$name,)*];
        }

        /// What an instruction does: any [`Opcode`], or an instruction of Shader Model 6.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Operation {
            $($name,)*
            $($name_6,)*
        }

        impl Operation {
            /// The opcodes come first, in their own order.
            pub const ALL: &[Operation] = &[$(Operation::$name,)* $(Operation::$name_6,)*];
        }

        pub(super) static CLASSES: &[OperationClass] = &[$($class,)* $($class_6,)*];

        pub(super) static TABLE: &[Info] = &[
            $(Info {
                mnemonic: $mnemonic,
                token: $token,
                operands: $operands,
                destinations: count_destinations($operands),
                model: $model,
                stages: $stages,
                summary: $summary,
            },)*
            $(Info {
                mnemonic: $mnemonic_6,
                token: NOP_TOKEN,
                operands: $operands_6,
                destinations: count_destinations($operands_6),
                model: $model_6,
                stages: ANY,
                summary: $summary_6,
            },)*
        ];
    };
}

instructions! {
    // Atomics.
    AtomicAnd "atomic_and" 169 (5, 0) ANY ATOMIC_BITS, Atomic(AtomicOp::And),
        "ANDs `value` into the word at `address`, in one indivisible step.";
    AtomicOr "atomic_or" 170 (5, 0) ANY ATOMIC_BITS, Atomic(AtomicOp::Or),
        "ORs `value` into the word at `address`, in one indivisible step.";
    AtomicXor "atomic_xor" 171 (5, 0) ANY ATOMIC_BITS, Atomic(AtomicOp::Xor),
        "XORs `value` into the word at `address`, in one indivisible step.";
    AtomicCmpStore "atomic_cmp_store" 172 (5, 0) ANY COMPARE_STORE, Atomic(AtomicOp::CmpExch),
        "Writes `value` if the word at `address` equals `compare`, in one indivisible step.";
    AtomicIadd "atomic_iadd" 173 (5, 0) ANY ATOMIC_INT, Atomic(AtomicOp::Iadd),
        "Adds `value` to the word at `address`, in one indivisible step. The sum wraps.";
    AtomicImax "atomic_imax" 174 (5, 0) ANY ATOMIC_INT, Atomic(AtomicOp::Imax),
        "Keeps the larger of `value` and the word at `address`, as signed, in one indivisible step.";
    AtomicImin "atomic_imin" 175 (5, 0) ANY ATOMIC_INT, Atomic(AtomicOp::Imin),
        "Keeps the smaller of `value` and the word at `address`, as signed, in one indivisible step.";
    AtomicUmax "atomic_umax" 176 (5, 0) ANY ATOMIC_UINT, Atomic(AtomicOp::Umax),
        "Keeps the larger of `value` and the word at `address`, as unsigned, in one indivisible step.";
    AtomicUmin "atomic_umin" 177 (5, 0) ANY ATOMIC_UINT, Atomic(AtomicOp::Umin),
        "Keeps the smaller of `value` and the word at `address`, as unsigned, in one indivisible step.";
    ImmAtomicAlloc "imm_atomic_alloc" 178 (5, 0) ANY COUNTER, Atomic(AtomicOp::Alloc),
        "Adds 1 to the UAV's hidden counter in one indivisible step, and returns the old count.";
    ImmAtomicConsume "imm_atomic_consume" 179 (5, 0) ANY COUNTER, Atomic(AtomicOp::Consume),
        "Takes 1 from the UAV's hidden counter in one indivisible step, and returns the new count.";
    ImmAtomicIadd "imm_atomic_iadd" 180 (5, 0) ANY FETCH_INT, Atomic(AtomicOp::Iadd),
        "Adds `value` to the word at `address` in one indivisible step, and returns the old word.";
    ImmAtomicAnd "imm_atomic_and" 181 (5, 0) ANY FETCH_BITS, Atomic(AtomicOp::And),
        "ANDs `value` into the word at `address` in one indivisible step, and returns the old word.";
    ImmAtomicOr "imm_atomic_or" 182 (5, 0) ANY FETCH_BITS, Atomic(AtomicOp::Or),
        "ORs `value` into the word at `address` in one indivisible step, and returns the old word.";
    ImmAtomicXor "imm_atomic_xor" 183 (5, 0) ANY FETCH_BITS, Atomic(AtomicOp::Xor),
        "XORs `value` into the word at `address` in one indivisible step, and returns the old word.";
    ImmAtomicExch "imm_atomic_exch" 184 (5, 0) ANY FETCH_BITS, Atomic(AtomicOp::Exch),
        "Writes `value` to the word at `address` in one indivisible step, and returns the old word.";
    ImmAtomicCmpExch "imm_atomic_cmp_exch" 185 (5, 0) ANY COMPARE_EXCHANGE, Atomic(AtomicOp::CmpExch),
        "Writes `value` if the word equals `compare`, in one indivisible step. Returns the old word either way.";
    ImmAtomicImax "imm_atomic_imax" 186 (5, 0) ANY FETCH_INT, Atomic(AtomicOp::Imax),
        "Keeps the larger of `value` and the word, as signed, in one indivisible step. Returns the old word.";
    ImmAtomicImin "imm_atomic_imin" 187 (5, 0) ANY FETCH_INT, Atomic(AtomicOp::Imin),
        "Keeps the smaller of `value` and the word, as signed, in one indivisible step. Returns the old word.";
    ImmAtomicUmax "imm_atomic_umax" 188 (5, 0) ANY FETCH_UINT, Atomic(AtomicOp::Umax),
        "Keeps the larger of `value` and the word, as unsigned, in one indivisible step. Returns the old word.";
    ImmAtomicUmin "imm_atomic_umin" 189 (5, 0) ANY FETCH_UINT, Atomic(AtomicOp::Umin),
        "Keeps the smaller of `value` and the word, as unsigned, in one indivisible step. Returns the old word.";

    // Loads, stores and fences.
    LdRaw "ld_raw" 165 (4, 0) ANY LOAD_RAW, Load,
        "Loads up to four words that start at a byte offset.";
    StoreRaw "store_raw" 166 (4, 0) ANY STORE_RAW, Store,
        "Stores up to four words that start at a byte offset, one word at a time.";
    LdStructured "ld_structured" 167 (4, 0) ANY LOAD_STRUCTURED, Load,
        "Loads up to four words of the structure at `index`, from a byte offset inside it.";
    StoreStructured "store_structured" 168 (4, 0) ANY STORE_STRUCTURED, Store,
        "Stores up to four words into the structure at `index`, at a byte offset inside it.";
    LdUavTyped "ld_uav_typed" 163 (5, 0) ANY LOAD, Load,
        "Loads the element or texel at `address` of a typed UAV, converted from its format.";
    StoreUavTyped "store_uav_typed" 164 (5, 0) ANY STORE_TYPED, Store,
        "Stores `value` in the element or texel at `address` of a typed UAV, converted to its format.";
    Sync "sync" 190 (4, 0) ANY NONE, Sync,
        "A fence for shared memory (`_g`) or UAVs (`_ugroup`, `_uglobal`). With `_t`, also waits for the group.";

    // Control flow.
    If "if" 31 (4, 0) ANY TEST, Test,
        "Runs the block in the lanes where `condition` is zero (`_z`) or not zero (`_nz`).";
    Else "else" 18 (4, 0) ANY NONE, Flow,
        "Starts the block for the lanes that did not take the `if`.";
    Endif "endif" 21 (4, 0) ANY NONE, Flow,
        "Ends an `if`. The lanes of both sides rejoin here.";
    Loop "loop" 48 (4, 0) ANY NONE, Flow,
        "Starts a block that repeats until every lane has left it.";
    Endloop "endloop" 22 (4, 0) ANY NONE, Flow,
        "Goes back to the `loop`. Lanes that have left it wait here for the others.";
    Break "break" 2 (4, 0) ANY NONE, Flow,
        "Leaves the innermost `loop` or `switch`.";
    Breakc "breakc" 3 (4, 0) ANY TEST, Test,
        "Leaves the innermost `loop` or `switch` if `condition` is zero (`_z`) or not zero (`_nz`).";
    Continue "continue" 7 (4, 0) ANY NONE, Flow,
        "Skips to the next turn of the innermost `loop`.";
    Continuec "continuec" 8 (4, 0) ANY TEST, Test,
        "Skips to the next turn of the `loop` if `condition` is zero (`_z`) or not zero (`_nz`).";
    Switch "switch" 76 (4, 0) ANY SELECTOR, Flow,
        "Sends each lane to the `case` that equals `value`, or else to `default`.";
    Case "case" 6 (4, 0) ANY SELECTOR, Flow,
        "Starts the code for one value of a `switch`.";
    Default "default" 10 (4, 0) ANY NONE, Flow,
        "Starts the code for the values of a `switch` that have no `case`.";
    Endswitch "endswitch" 23 (4, 0) ANY NONE, Flow,
        "Ends a `switch`. Its lanes rejoin here.";
    Label "label" 44 (4, 0) ANY SUBROUTINE, Flow,
        "Starts a subroutine.";
    Call "call" 4 (4, 0) ANY SUBROUTINE, Flow,
        "Runs a subroutine, then goes on from here.";
    Callc "callc" 5 (4, 0) ANY TEST_AND_CALL, Test,
        "Runs a subroutine if `condition` is zero (`_z`) or not zero (`_nz`).";
    Ret "ret" 62 (4, 0) ANY NONE, Flow,
        "Returns from a subroutine, or finishes the thread.";
    Retc "retc" 63 (4, 0) ANY TEST, Test,
        "Returns, or finishes the thread, if `condition` is zero (`_z`) or not zero (`_nz`).";
    Discard "discard" 13 (4, 0) PIXEL TEST, Test,
        "Discards the pixel if `condition` is zero (`_z`) or not zero (`_nz`). It runs on, but writes nothing.";
    Nop "nop" 58 (4, 0) ANY NONE, Inert,
        "Does nothing.";
    Abort "abort" 207 (5, 0) ANY NONE, Inert,
        "Asks a debugging device to end the work. Other devices ignore it.";
    DebugBreak "debug_break" 208 (5, 0) ANY NONE, Inert,
        "Asks a debugging device to pause. Other devices ignore it.";

    // Moves.
    Mov "mov" 54 (4, 0) ANY BITS_1, Arithmetic,
        "Copies `a`.";
    Movc "movc" 55 (4, 0) ANY CHOOSE, Arithmetic,
        "Gives `a` where `condition` is not zero, and `b` where it is zero.";
    Swapc "swapc" 142 (5, 0) ANY SWAP, Arithmetic,
        "Gives `a` and `b`, swapped where `condition` is not zero.";

    // Integers.
    Iadd "iadd" 30 (4, 0) ANY INT_2, Arithmetic,
        "Adds `a` and `b`. The sum wraps. Write `-b` to subtract.";
    Ineg "ineg" 40 (4, 0) ANY INT_1, Arithmetic,
        "Negates `a` in two's complement.";
    Imul "imul" 38 (4, 0) ANY MULTIPLY_INT, Arithmetic,
        "Multiplies signed `a` and `b` into 64 bits: the high word first, then the low.";
    Umul "umul" 81 (4, 0) ANY MULTIPLY_UINT, Arithmetic,
        "Multiplies unsigned `a` and `b` into 64 bits: the high word first, then the low.";
    Imad "imad" 35 (4, 0) ANY INT_3, Arithmetic,
        "Gives the low 32 bits of signed `a` times `b`, plus `c`.";
    Umad "umad" 82 (4, 0) ANY UINT_3, Arithmetic,
        "Gives the low 32 bits of unsigned `a` times `b`, plus `c`.";
    Udiv "udiv" 78 (4, 0) ANY DIVIDE, Arithmetic,
        "Divides unsigned `a` by `b`. Dividing by 0 makes both results 0xffffffff.";
    Uaddc "uaddc" 132 (5, 0) ANY ADD_CARRY, Arithmetic,
        "Adds unsigned `a` and `b`, and gives the carry as 1 or 0.";
    Usubb "usubb" 133 (5, 0) ANY SUBTRACT_BORROW, Arithmetic,
        "Subtracts unsigned `b` from `a`, and gives the borrow as 1 or 0.";
    Imax "imax" 36 (4, 0) ANY INT_2, Arithmetic,
        "Gives the larger of signed `a` and `b`.";
    Imin "imin" 37 (4, 0) ANY INT_2, Arithmetic,
        "Gives the smaller of signed `a` and `b`.";
    Umax "umax" 83 (4, 0) ANY UINT_2, Arithmetic,
        "Gives the larger of unsigned `a` and `b`.";
    Umin "umin" 84 (4, 0) ANY UINT_2, Arithmetic,
        "Gives the smaller of unsigned `a` and `b`.";
    Ieq "ieq" 32 (4, 0) ANY COMPARE_INT, Arithmetic,
        "Gives all ones if `a` equals `b`, else 0.";
    Ine "ine" 39 (4, 0) ANY COMPARE_INT, Arithmetic,
        "Gives all ones if `a` differs from `b`, else 0.";
    Ige "ige" 33 (4, 0) ANY COMPARE_INT, Arithmetic,
        "Gives all ones if signed `a` is at least `b`, else 0.";
    Ilt "ilt" 34 (4, 0) ANY COMPARE_INT, Arithmetic,
        "Gives all ones if signed `a` is less than `b`, else 0.";
    Uge "uge" 80 (4, 0) ANY COMPARE_UINT, Arithmetic,
        "Gives all ones if unsigned `a` is at least `b`, else 0.";
    Ult "ult" 79 (4, 0) ANY COMPARE_UINT, Arithmetic,
        "Gives all ones if unsigned `a` is less than `b`, else 0.";
    Msad "msad" 213 (5, 0) ANY UINT_3, Arithmetic,
        "Adds to `c` the absolute differences of the bytes of `a` and `b`, skipping the zero bytes of `a`.";

    // Bits.
    And "and" 1 (4, 0) ANY BITS_2, Arithmetic,
        "Sets each bit that is set in both `a` and `b`.";
    Or "or" 60 (4, 0) ANY BITS_2, Arithmetic,
        "Sets each bit that is set in `a` or `b`.";
    Xor "xor" 87 (4, 0) ANY BITS_2, Arithmetic,
        "Sets each bit in which `a` and `b` differ.";
    Not "not" 59 (4, 0) ANY BITS_1, Arithmetic,
        "Flips every bit of `a`.";
    Ishl "ishl" 41 (4, 0) ANY INT_2, Arithmetic,
        "Shifts `a` left by the low five bits of `b`.";
    Ishr "ishr" 42 (4, 0) ANY INT_2, Arithmetic,
        "Shifts `a` right by the low five bits of `b`, copying the sign bit.";
    Ushr "ushr" 85 (4, 0) ANY UINT_2, Arithmetic,
        "Shifts `a` right by the low five bits of `b`, filling with zeros.";
    Countbits "countbits" 134 (5, 0) ANY UINT_1, Arithmetic,
        "Counts the set bits of `a`.";
    FirstbitHi "firstbit_hi" 135 (5, 0) ANY UINT_1, Arithmetic,
        "Finds the highest set bit of `a`, counting from the top. With none, gives 0xffffffff.";
    FirstbitLo "firstbit_lo" 136 (5, 0) ANY UINT_1, Arithmetic,
        "Finds the lowest set bit of `a`, counting from bit 0. With none, gives 0xffffffff.";
    FirstbitShi "firstbit_shi" 137 (5, 0) ANY INT_1, Arithmetic,
        "Finds the highest bit of `a` that differs from its sign, counting from the top.";
    Ubfe "ubfe" 138 (5, 0) ANY EXTRACT_UINT, Arithmetic,
        "Extracts `width` bits of `value` that start at bit `offset`.";
    Ibfe "ibfe" 139 (5, 0) ANY EXTRACT_INT, Arithmetic,
        "Extracts `width` bits of `value` that start at bit `offset`, and extends their sign.";
    Bfi "bfi" 140 (5, 0) ANY INSERT, Arithmetic,
        "Gives `base` with the low `width` bits of `value` put in at bit `offset`.";
    Bfrev "bfrev" 141 (5, 0) ANY UINT_1, Arithmetic,
        "Reverses the order of the bits of `a`.";

    // Floats.
    Add "add" 0 (4, 0) ANY FLOAT_2, Arithmetic,
        "Adds the floats `a` and `b`. Write `-b` to subtract.";
    Mul "mul" 56 (4, 0) ANY FLOAT_2, Arithmetic,
        "Multiplies the floats `a` and `b`.";
    Mad "mad" 50 (4, 0) ANY FLOAT_3, Arithmetic,
        "Gives the float `a` times `b`, plus `c`.";
    Div "div" 14 (4, 0) ANY FLOAT_2, Arithmetic,
        "Divides the float `a` by `b`.";
    Rcp "rcp" 129 (5, 0) ANY FLOAT_1, Arithmetic,
        "Gives 1 divided by the float `a`.";
    Min "min" 51 (4, 0) ANY FLOAT_2, Arithmetic,
        "Gives the smaller of the floats `a` and `b`. If one is NaN, gives the other.";
    Max "max" 52 (4, 0) ANY FLOAT_2, Arithmetic,
        "Gives the larger of the floats `a` and `b`. If one is NaN, gives the other.";
    Dp2 "dp2" 15 (4, 0) ANY FLOAT_2, Arithmetic,
        "Gives the dot product of the first two components of `a` and `b`.";
    Dp3 "dp3" 16 (4, 0) ANY FLOAT_2, Arithmetic,
        "Gives the dot product of the first three components of `a` and `b`.";
    Dp4 "dp4" 17 (4, 0) ANY FLOAT_2, Arithmetic,
        "Gives the dot product of all four components of `a` and `b`.";
    Sqrt "sqrt" 75 (4, 0) ANY FLOAT_1, Arithmetic,
        "Gives the square root of `a`.";
    Rsq "rsq" 68 (4, 0) ANY FLOAT_1, Arithmetic,
        "Gives 1 divided by the square root of `a`.";
    Exp "exp" 25 (4, 0) ANY FLOAT_1, Arithmetic,
        "Gives 2 to the power `a`.";
    Log "log" 47 (4, 0) ANY FLOAT_1, Arithmetic,
        "Gives the base-2 logarithm of `a`.";
    Sincos "sincos" 77 (4, 0) ANY SINE_COSINE, Arithmetic,
        "Gives the sine and the cosine of `angle`, which is in radians.";
    Frc "frc" 26 (4, 0) ANY FLOAT_1, Arithmetic,
        "Gives the fraction of `a`: how far it is above the whole number below.";
    RoundNe "round_ne" 64 (4, 0) ANY FLOAT_1, Arithmetic,
        "Rounds `a` to the nearest whole number, and a half to the even one.";
    RoundNi "round_ni" 65 (4, 0) ANY FLOAT_1, Arithmetic,
        "Rounds `a` down to a whole number.";
    RoundPi "round_pi" 66 (4, 0) ANY FLOAT_1, Arithmetic,
        "Rounds `a` up to a whole number.";
    RoundZ "round_z" 67 (4, 0) ANY FLOAT_1, Arithmetic,
        "Rounds `a` toward zero to a whole number.";
    Eq "eq" 24 (4, 0) ANY COMPARE_FLOAT, Arithmetic,
        "Gives all ones if the float `a` equals `b`, else 0.";
    Ne "ne" 57 (4, 0) ANY COMPARE_FLOAT, Arithmetic,
        "Gives all ones if the float `a` differs from `b` or either is NaN, else 0.";
    Ge "ge" 29 (4, 0) ANY COMPARE_FLOAT, Arithmetic,
        "Gives all ones if the float `a` is at least `b`, else 0.";
    Lt "lt" 49 (4, 0) ANY COMPARE_FLOAT, Arithmetic,
        "Gives all ones if the float `a` is less than `b`, else 0.";

    // Conversions.
    Ftoi "ftoi" 27 (4, 0) ANY &convert(Float, Int), Arithmetic,
        "Converts a float to a signed integer, toward zero and clamped. NaN gives 0.";
    Ftou "ftou" 28 (4, 0) ANY &convert(Float, Uint), Arithmetic,
        "Converts a float to an unsigned integer, toward zero and clamped. NaN gives 0.";
    Itof "itof" 43 (4, 0) ANY &convert(Int, Float), Arithmetic,
        "Converts a signed integer to the nearest float.";
    Utof "utof" 86 (4, 0) ANY &convert(Uint, Float), Arithmetic,
        "Converts an unsigned integer to the nearest float.";
    F32tof16 "f32tof16" 130 (5, 0) ANY &convert(Float, Uint), Arithmetic,
        "Converts a float to a half in the low 16 bits, rounding toward zero.";
    F16tof32 "f16tof32" 131 (5, 0) ANY &convert(Uint, Float), Arithmetic,
        "Converts the half in the low 16 bits of `a` to a float.";
    Dtof "dtof" 201 (5, 0) ANY &convert(Double, Float), Arithmetic,
        "Converts a double to a float.";
    Ftod "ftod" 202 (5, 0) ANY &convert(Float, Double), Arithmetic,
        "Converts a float to a double.";
    Dtoi "dtoi" 214 (5, 0) ANY &convert(Double, Int), Arithmetic,
        "Converts a double to a signed integer, toward zero and clamped.";
    Dtou "dtou" 215 (5, 0) ANY &convert(Double, Uint), Arithmetic,
        "Converts a double to an unsigned integer, toward zero and clamped.";
    Itod "itod" 216 (5, 0) ANY &convert(Int, Double), Arithmetic,
        "Converts a signed integer to a double.";
    Utod "utod" 217 (5, 0) ANY &convert(Uint, Double), Arithmetic,
        "Converts an unsigned integer to a double.";

    // Doubles: a register holds two, in .xy and .zw.
    Dadd "dadd" 191 (5, 0) ANY DOUBLE_2, Arithmetic,
        "Adds the doubles `a` and `b`.";
    Dmul "dmul" 194 (5, 0) ANY DOUBLE_2, Arithmetic,
        "Multiplies the doubles `a` and `b`.";
    Ddiv "ddiv" 210 (5, 0) ANY DOUBLE_2, Arithmetic,
        "Divides the double `a` by `b`.";
    Dfma "dfma" 211 (5, 0) ANY DOUBLE_3, Arithmetic,
        "Gives the double `a` times `b`, plus `c`, rounded once.";
    Drcp "drcp" 212 (5, 0) ANY DOUBLE_1, Arithmetic,
        "Gives 1 divided by the double `a`.";
    Dmax "dmax" 192 (5, 0) ANY DOUBLE_2, Arithmetic,
        "Gives the larger of the doubles `a` and `b`.";
    Dmin "dmin" 193 (5, 0) ANY DOUBLE_2, Arithmetic,
        "Gives the smaller of the doubles `a` and `b`.";
    Deq "deq" 195 (5, 0) ANY COMPARE_DOUBLE, Arithmetic,
        "Gives all ones if the double `a` equals `b`, else 0.";
    Dne "dne" 198 (5, 0) ANY COMPARE_DOUBLE, Arithmetic,
        "Gives all ones if the double `a` differs from `b` or either is NaN, else 0.";
    Dge "dge" 196 (5, 0) ANY COMPARE_DOUBLE, Arithmetic,
        "Gives all ones if the double `a` is at least `b`, else 0.";
    Dlt "dlt" 197 (5, 0) ANY COMPARE_DOUBLE, Arithmetic,
        "Gives all ones if the double `a` is less than `b`, else 0.";
    Dmov "dmov" 199 (5, 0) ANY DOUBLE_1, Arithmetic,
        "Copies the double `a`.";
    Dmovc "dmovc" 200 (5, 0) ANY CHOOSE_DOUBLE, Arithmetic,
        "Gives the double `a` where `condition` is not zero, and `b` where it is zero.";

    // Textures.
    Ld "ld" 45 (4, 0) ANY LOAD, Texture,
        "Loads the element or texel at a whole-number `address`, with no filtering.";
    LdMs "ldms" 46 (4, 0) ANY LOAD_SAMPLE, Texture,
        "Loads one sample of the texel at `address` of a multisampled texture.";
    Sample "sample" 69 (4, 0) PIXEL SAMPLE, TextureWithDerivative,
        "Samples a texture at `address`. The neighbouring pixels decide the level of detail.";
    SampleB "sample_b" 74 (4, 0) PIXEL &sample_with("bias"), TextureWithDerivative,
        "Samples a texture at `address`, adding `bias` to the level of detail.";
    SampleL "sample_l" 72 (4, 0) ANY &sample_with("level"), Texture,
        "Samples a texture at `address`, at the given level of detail.";
    SampleD "sample_d" 73 (4, 0) ANY SAMPLE_GRADIENT, Texture,
        "Samples a texture at `address`. The given derivatives decide the level of detail.";
    SampleC "sample_c" 70 (4, 0) PIXEL &sample_with("reference"), TextureWithDerivative,
        "Compares texels near `address` with `reference`, and filters the results.";
    SampleCLz "sample_c_lz" 71 (4, 0) ANY &sample_with("reference"), Texture,
        "Compares texels of level 0 near `address` with `reference`, and filters the results.";
    Gather4 "gather4" 109 (4, 1) ANY SAMPLE, Texture,
        "Gives one channel of the four texels that linear filtering would blend at `address`.";
    Gather4C "gather4_c" 126 (5, 0) ANY &sample_with("reference"), Texture,
        "Compares each of the four texels around `address` with `reference`.";
    Gather4Po "gather4_po" 127 (5, 0) ANY GATHER_OFFSET, Texture,
        "Gives one channel of the four texels around `address`, moved by `offset` texels.";
    Gather4PoC "gather4_po_c" 128 (5, 0) ANY GATHER_OFFSET_COMPARE, Texture,
        "Compares each of the four texels around `address`, moved by `offset` texels, with `reference`.";
    Lod "lod" 108 (4, 1) PIXEL SAMPLE, TextureWithDerivative,
        "Gives the level of detail that `sample` would use at `address`.";
    Resinfo "resinfo" 61 (4, 0) ANY LEVEL_SIZE, Texture,
        "Gives a texture's width, height, depth or slices, and number of levels.";
    Bufinfo "bufinfo" 121 (5, 0) ANY SIZE, Texture,
        "Gives a buffer's length: in bytes when raw, else in elements.";
    SampleInfo "sampleinfo" 111 (4, 1) ANY SIZE, Texture,
        "Gives the number of samples in each texel.";
    SamplePos "samplepos" 110 (4, 1) ANY SAMPLE_POSITION, Texture,
        "Gives where in its pixel a sample lies.";

    // Pixel shaders.
    DerivRtx "deriv_rtx" 11 (4, 0) PIXEL FLOAT_1, Derivative,
        "Gives how much `a` changes from one pixel to the next on its right.";
    DerivRty "deriv_rty" 12 (4, 0) PIXEL FLOAT_1, Derivative,
        "Gives how much `a` changes from one pixel to the next below it.";
    DerivRtxCoarse "deriv_rtx_coarse" 122 (5, 0) PIXEL FLOAT_1, Derivative,
        "Gives how much `a` changes from left to right, once for the whole quad.";
    DerivRtxFine "deriv_rtx_fine" 123 (5, 0) PIXEL FLOAT_1, Derivative,
        "Gives how much `a` changes from left to right in this pixel's row of the quad.";
    DerivRtyCoarse "deriv_rty_coarse" 124 (5, 0) PIXEL FLOAT_1, Derivative,
        "Gives how much `a` changes from top to bottom, once for the whole quad.";
    DerivRtyFine "deriv_rty_fine" 125 (5, 0) PIXEL FLOAT_1, Derivative,
        "Gives how much `a` changes from top to bottom in this pixel's column of the quad.";
    EvalSnapped "eval_snapped" 203 (5, 0) PIXEL &evaluate_at("offset"), Arithmetic,
        "Gives an input's value at an offset from the pixel's centre, in sixteenths of a pixel.";
    EvalSampleIndex "eval_sample_index" 204 (5, 0) PIXEL &evaluate_at("sample"), Arithmetic,
        "Gives an input's value at one sample of the pixel.";
    EvalCentroid "eval_centroid" 205 (5, 0) PIXEL FLOAT_1, Arithmetic,
        "Gives the value of the input `a` at the centre of the pixel's covered part.";

    // Geometry and hull shaders.
    Emit "emit" 19 (4, 0) GEOMETRY NONE, Inert,
        "Sends the outputs on as a vertex.";
    Cut "cut" 9 (4, 0) GEOMETRY NONE, Inert,
        "Ends the current strip of vertices.";
    EmitThenCut "emit_then_cut" 20 (4, 0) GEOMETRY NONE, Inert,
        "Sends the outputs on as a vertex, then ends the strip.";
    EmitStream "emit_stream" 117 (5, 0) GEOMETRY STREAM, Inert,
        "Sends the outputs to `stream` as a vertex.";
    CutStream "cut_stream" 118 (5, 0) GEOMETRY STREAM, Inert,
        "Ends the current strip of vertices in `stream`.";
    EmitThenCutStream "emit_then_cut_stream" 119 (5, 0) GEOMETRY STREAM, Inert,
        "Sends the outputs to `stream` as a vertex, then ends the strip.";
    HsDecls "hs_decls" 113 (5, 0) HULL NONE, Inert,
        "Starts the declarations that all phases of a hull shader share.";
    HsControlPointPhase "hs_control_point_phase" 114 (5, 0) HULL NONE, Phase,
        "Starts the phase that computes each output control point.";
    HsForkPhase "hs_fork_phase" 115 (5, 0) HULL NONE, Phase,
        "Starts a phase that computes patch constants.";
    HsJoinPhase "hs_join_phase" 116 (5, 0) HULL NONE, Phase,
        "Starts a phase that combines the results of the fork phases.";

    @shader_model_6

    // Atomics on 64 bits: two words, low first, in one access.
    AtomicAnd64 "atomic_and64" (6, 6) ATOMIC_BITS, Atomic64(AtomicOp::And),
        "ANDs `value` into the 64 bits at `address`, in one indivisible step.";
    ImmAtomicAnd64 "imm_atomic_and64" (6, 6) FETCH_BITS, Atomic64(AtomicOp::And),
        "ANDs `value` into the 64 bits at `address`, in one indivisible step. Returns the old value.";
    AtomicOr64 "atomic_or64" (6, 6) ATOMIC_BITS, Atomic64(AtomicOp::Or),
        "ORs `value` into the 64 bits at `address`, in one indivisible step.";
    ImmAtomicOr64 "imm_atomic_or64" (6, 6) FETCH_BITS, Atomic64(AtomicOp::Or),
        "ORs `value` into the 64 bits at `address`, in one indivisible step. Returns the old value.";
    AtomicXor64 "atomic_xor64" (6, 6) ATOMIC_BITS, Atomic64(AtomicOp::Xor),
        "XORs `value` into the 64 bits at `address`, in one indivisible step.";
    ImmAtomicXor64 "imm_atomic_xor64" (6, 6) FETCH_BITS, Atomic64(AtomicOp::Xor),
        "XORs `value` into the 64 bits at `address`, in one indivisible step. Returns the old value.";
    AtomicIadd64 "atomic_iadd64" (6, 6) ATOMIC_INT, Atomic64(AtomicOp::Iadd),
        "Adds `value` to the 64 bits at `address`, in one indivisible step.";
    ImmAtomicIadd64 "imm_atomic_iadd64" (6, 6) FETCH_INT, Atomic64(AtomicOp::Iadd),
        "Adds `value` to the 64 bits at `address`, in one indivisible step. Returns the old value.";
    AtomicImax64 "atomic_imax64" (6, 6) ATOMIC_INT, Atomic64(AtomicOp::Imax),
        "Keeps the larger of `value` and the 64 bits at `address`, as signed, in one indivisible step.";
    ImmAtomicImax64 "imm_atomic_imax64" (6, 6) FETCH_INT, Atomic64(AtomicOp::Imax),
        "Keeps the larger of `value` and the 64 bits at `address`, as signed, in one indivisible step. Returns the old value.";
    AtomicImin64 "atomic_imin64" (6, 6) ATOMIC_INT, Atomic64(AtomicOp::Imin),
        "Keeps the smaller of `value` and the 64 bits at `address`, as signed, in one indivisible step.";
    ImmAtomicImin64 "imm_atomic_imin64" (6, 6) FETCH_INT, Atomic64(AtomicOp::Imin),
        "Keeps the smaller of `value` and the 64 bits at `address`, as signed, in one indivisible step. Returns the old value.";
    AtomicUmax64 "atomic_umax64" (6, 6) ATOMIC_UINT, Atomic64(AtomicOp::Umax),
        "Keeps the larger of `value` and the 64 bits at `address`, as unsigned, in one indivisible step.";
    ImmAtomicUmax64 "imm_atomic_umax64" (6, 6) FETCH_UINT, Atomic64(AtomicOp::Umax),
        "Keeps the larger of `value` and the 64 bits at `address`, as unsigned, in one indivisible step. Returns the old value.";
    AtomicUmin64 "atomic_umin64" (6, 6) ATOMIC_UINT, Atomic64(AtomicOp::Umin),
        "Keeps the smaller of `value` and the 64 bits at `address`, as unsigned, in one indivisible step.";
    ImmAtomicUmin64 "imm_atomic_umin64" (6, 6) FETCH_UINT, Atomic64(AtomicOp::Umin),
        "Keeps the smaller of `value` and the 64 bits at `address`, as unsigned, in one indivisible step. Returns the old value.";
    AtomicCmpStore64 "atomic_cmp_store64" (6, 6) COMPARE_STORE, Atomic64(AtomicOp::CmpExch),
        "Writes `value` if the 64 bits at `address` equal `compare`, in one indivisible step.";
    ImmAtomicCmpExch64 "imm_atomic_cmp_exch64" (6, 6) COMPARE_EXCHANGE, Atomic64(AtomicOp::CmpExch),
        "Writes `value` if the 64 bits at `address` equal `compare`, in one indivisible step. Returns the old value.";
    ImmAtomicExch64 "imm_atomic_exch64" (6, 6) FETCH_BITS, Atomic64(AtomicOp::Exch),
        "Writes `value` to the 64 bits at `address`, in one indivisible step. Returns the old value.";

    // Integers of 64 bits. They lie in registers as doubles do, and have the same lists of operands.
    Iadd64 "iadd64" (6, 0) DOUBLE_2, Arithmetic,
        "Adds the 64-bit integers `a` and `b`. The sum wraps.";
    Isub64 "isub64" (6, 0) DOUBLE_2, Arithmetic,
        "Subtracts the 64-bit integer `b` from `a`. The difference wraps.";
    Imul64 "imul64" (6, 0) DOUBLE_2, Arithmetic,
        "Gives the low 64 bits of `a` times `b`.";
    Udiv64 "udiv64" (6, 0) DOUBLE_2, Arithmetic,
        "Divides unsigned 64-bit `a` by `b`, toward zero. Dividing by 0 gives all ones.";
    Urem64 "urem64" (6, 0) DOUBLE_2, Arithmetic,
        "Gives the remainder of unsigned 64-bit `a` divided by `b`. Dividing by 0 gives all ones.";
    Umin64 "umin64" (6, 0) DOUBLE_2, Arithmetic,
        "Gives the smaller of unsigned 64-bit `a` and `b`.";
    Umax64 "umax64" (6, 0) DOUBLE_2, Arithmetic,
        "Gives the larger of unsigned 64-bit `a` and `b`.";
    Ult64 "ult64" (6, 0) COMPARE_DOUBLE, Arithmetic,
        "Gives all ones if unsigned 64-bit `a` is less than `b`, else 0.";
    Uge64 "uge64" (6, 0) COMPARE_DOUBLE, Arithmetic,
        "Gives all ones if unsigned 64-bit `a` is at least `b`, else 0.";
    U64tod "u64tod" (6, 0) DOUBLE_1, Arithmetic,
        "Converts an unsigned 64-bit integer to the nearest double.";
    U64tof "u64tof" (6, 0) &convert(Double, Float), Arithmetic,
        "Converts an unsigned 64-bit integer to the nearest float.";
    Dtou64 "dtou64" (6, 0) DOUBLE_1, Arithmetic,
        "Converts a double to an unsigned 64-bit integer, toward zero and clamped.";
    Idiv64 "idiv64" (6, 0) DOUBLE_2, Arithmetic,
        "Divides signed 64-bit `a` by `b`, toward zero. Dividing by 0 gives all ones.";
    Irem64 "irem64" (6, 0) DOUBLE_2, Arithmetic,
        "Gives the remainder of signed 64-bit `a` divided by `b`. Dividing by 0 gives all ones.";
    Imin64 "imin64" (6, 0) DOUBLE_2, Arithmetic,
        "Gives the smaller of signed 64-bit `a` and `b`.";
    Imax64 "imax64" (6, 0) DOUBLE_2, Arithmetic,
        "Gives the larger of signed 64-bit `a` and `b`.";
    Ilt64 "ilt64" (6, 0) COMPARE_DOUBLE, Arithmetic,
        "Gives all ones if signed 64-bit `a` is less than `b`, else 0.";
    Ige64 "ige64" (6, 0) COMPARE_DOUBLE, Arithmetic,
        "Gives all ones if signed 64-bit `a` is at least `b`, else 0.";
    I64tod "i64tod" (6, 0) DOUBLE_1, Arithmetic,
        "Converts a signed 64-bit integer to the nearest double.";
    I64tof "i64tof" (6, 0) &convert(Double, Float), Arithmetic,
        "Converts a signed 64-bit integer to the nearest float.";
    Dtoi64 "dtoi64" (6, 0) DOUBLE_1, Arithmetic,
        "Converts a double to a signed 64-bit integer, toward zero and clamped.";
    Ieq64 "ieq64" (6, 0) COMPARE_DOUBLE, Arithmetic,
        "Gives all ones if 64-bit `a` equals `b`, else 0.";
    Ine64 "ine64" (6, 0) COMPARE_DOUBLE, Arithmetic,
        "Gives all ones if 64-bit `a` differs from `b`, else 0.";
    Ishl64 "ishl64" (6, 0) DOUBLE_2, Arithmetic,
        "Shifts 64-bit `a` left by the low six bits of `b`.";
    Ishr64 "ishr64" (6, 0) DOUBLE_2, Arithmetic,
        "Shifts 64-bit `a` right by the low six bits of `b`, copying the sign bit.";
    Ushr64 "ushr64" (6, 0) DOUBLE_2, Arithmetic,
        "Shifts 64-bit `a` right by the low six bits of `b`, filling with zeros.";

    // A lane's place in its wave.
    WaveLaneIndex "wave_lane_index" (6, 0) ASK_UINT, Wave(WaveOp::LaneIndex),
        "Gives the lane's number in its wave, from 0.";
    WaveLaneCount "wave_lane_count" (6, 0) ASK_UINT, Wave(WaveOp::LaneCount),
        "Gives the wave size, however many lanes are in use.";
    WaveIsFirstLane "wave_is_first_lane" (6, 0) ASK_BITS, Wave(WaveOp::IsFirstLane),
        "Gives all ones in the lowest active lane, and 0 in the others.";
    IsHelperLane "is_helper_lane" (6, 0) ASK_BITS, Wave(WaveOp::IsHelperLane),
        "Gives all ones in a helper or discarded pixel, else 0.";

    // Votes and broadcasts.
    WaveAny "wave_any" (6, 0) VOTE, exchange(Sources::Active, Combine::Any),
        "Gives all ones if `condition` is not zero in some active lane, else 0.";
    WaveAll "wave_all" (6, 0) VOTE, exchange(Sources::Active, Combine::All),
        "Gives all ones if `condition` is not zero in every active lane, else 0.";
    WaveBallot "wave_ballot" (6, 0) TALLY, exchange(Sources::Active, Combine::Ballot),
        "Gives a mask of the active lanes where `condition` is not zero: lanes 0 to 31 in x, and 32 to 63 in y.";
    WaveCountbits "wave_countbits" (6, 0) TALLY, exchange(Sources::Active, Combine::Count),
        "Counts the active lanes where `condition` is not zero.";
    WaveAllIeq "wave_all_ieq" (6, 0) BITS_1, exchange(Sources::Active, Combine::AllEqual(Number::Uint)),
        "Gives all ones if `a` has the same bits in every active lane, else 0.";
    WaveAllEq "wave_all_eq" (6, 0) &convert(Float, Bits), exchange(Sources::Active, Combine::AllEqual(Number::Float)),
        "Gives all ones if the float `a` is equal in every active lane, else 0.";
    WaveAllDeq "wave_all_deq" (6, 0) &convert(Double, Bits), exchange(Sources::Active, Combine::AllEqual(Number::Double)),
        "Gives all ones if the double `a` is equal in every active lane, else 0.";
    WaveMatch "wave_match" (6, 5) &convert(Bits, Uint), exchange(Sources::Active, Combine::Match),
        "Gives a mask of the active lanes whose `a` has the same bits as this one, in all four positions.";
    WaveReadFirst "wave_read_first" (6, 0) BITS_1, exchange(Sources::First, Combine::Copy),
        "Gives the `a` of the lowest active lane.";
    WaveReadAt "wave_read_at" (6, 0) READ_LANE, exchange(Sources::Indexed, Combine::Copy),
        "Gives the `a` of the lane numbered `lane`. It is undefined unless that lane is active.";

    // Reductions.
    WaveIadd "wave_iadd" (6, 0) INT_1, exchange(Sources::Active, Combine::Sum(Number::Int)),
        "Adds up the integer `a` over the active lanes.";
    WaveImul "wave_imul" (6, 0) INT_1, exchange(Sources::Active, Combine::Product(Number::Int)),
        "Multiplies the integer `a` over the active lanes.";
    WaveAdd "wave_add" (6, 0) FLOAT_1, exchange(Sources::Active, Combine::Sum(Number::Float)),
        "Adds up the float `a` over the active lanes.";
    WaveMul "wave_mul" (6, 0) FLOAT_1, exchange(Sources::Active, Combine::Product(Number::Float)),
        "Multiplies the float `a` over the active lanes.";
    WaveDadd "wave_dadd" (6, 0) DOUBLE_1, exchange(Sources::Active, Combine::Sum(Number::Double)),
        "Adds up the double `a` over the active lanes.";
    WaveDmul "wave_dmul" (6, 0) DOUBLE_1, exchange(Sources::Active, Combine::Product(Number::Double)),
        "Multiplies the double `a` over the active lanes.";
    WaveIadd64 "wave_iadd64" (6, 0) DOUBLE_1, exchange(Sources::Active, Combine::Sum(Number::Int64)),
        "Adds up the 64-bit integer `a` over the active lanes.";
    WaveImul64 "wave_imul64" (6, 0) DOUBLE_1, exchange(Sources::Active, Combine::Product(Number::Int64)),
        "Multiplies the 64-bit integer `a` over the active lanes.";
    WaveImin "wave_imin" (6, 0) INT_1, exchange(Sources::Active, Combine::Min(Number::Int)),
        "Gives the smallest signed `a` of the active lanes.";
    WaveImax "wave_imax" (6, 0) INT_1, exchange(Sources::Active, Combine::Max(Number::Int)),
        "Gives the largest signed `a` of the active lanes.";
    WaveUmin "wave_umin" (6, 0) UINT_1, exchange(Sources::Active, Combine::Min(Number::Uint)),
        "Gives the smallest unsigned `a` of the active lanes.";
    WaveUmax "wave_umax" (6, 0) UINT_1, exchange(Sources::Active, Combine::Max(Number::Uint)),
        "Gives the largest unsigned `a` of the active lanes.";
    WaveMin "wave_min" (6, 0) FLOAT_1, exchange(Sources::Active, Combine::Min(Number::Float)),
        "Gives the smallest float `a` of the active lanes.";
    WaveMax "wave_max" (6, 0) FLOAT_1, exchange(Sources::Active, Combine::Max(Number::Float)),
        "Gives the largest float `a` of the active lanes.";
    WaveDmin "wave_dmin" (6, 0) DOUBLE_1, exchange(Sources::Active, Combine::Min(Number::Double)),
        "Gives the smallest double `a` of the active lanes.";
    WaveDmax "wave_dmax" (6, 0) DOUBLE_1, exchange(Sources::Active, Combine::Max(Number::Double)),
        "Gives the largest double `a` of the active lanes.";
    WaveImin64 "wave_imin64" (6, 0) DOUBLE_1, exchange(Sources::Active, Combine::Min(Number::Int64)),
        "Gives the smallest signed 64-bit `a` of the active lanes.";
    WaveImax64 "wave_imax64" (6, 0) DOUBLE_1, exchange(Sources::Active, Combine::Max(Number::Int64)),
        "Gives the largest signed 64-bit `a` of the active lanes.";
    WaveUmin64 "wave_umin64" (6, 0) DOUBLE_1, exchange(Sources::Active, Combine::Min(Number::Uint64)),
        "Gives the smallest unsigned 64-bit `a` of the active lanes.";
    WaveUmax64 "wave_umax64" (6, 0) DOUBLE_1, exchange(Sources::Active, Combine::Max(Number::Uint64)),
        "Gives the largest unsigned 64-bit `a` of the active lanes.";
    WaveAnd "wave_and" (6, 0) BITS_1, exchange(Sources::Active, Combine::And),
        "ANDs `a` over the active lanes.";
    WaveOr "wave_or" (6, 0) BITS_1, exchange(Sources::Active, Combine::Or),
        "ORs `a` over the active lanes.";
    WaveXor "wave_xor" (6, 0) BITS_1, exchange(Sources::Active, Combine::Xor),
        "XORs `a` over the active lanes.";

    // Prefixes. A lane leaves its own value out.
    WavePrefixCountbits "wave_prefix_countbits" (6, 0) TALLY, exchange(Sources::Lower, Combine::Count),
        "Counts the active lanes below this one where `condition` is not zero.";
    WavePrefixIadd "wave_prefix_iadd" (6, 0) INT_1, exchange(Sources::Lower, Combine::Sum(Number::Int)),
        "Adds up the integer `a` over the active lanes below this one.";
    WavePrefixImul "wave_prefix_imul" (6, 0) INT_1, exchange(Sources::Lower, Combine::Product(Number::Int)),
        "Multiplies the integer `a` over the active lanes below this one.";
    WavePrefixAdd "wave_prefix_add" (6, 0) FLOAT_1, exchange(Sources::Lower, Combine::Sum(Number::Float)),
        "Adds up the float `a` over the active lanes below this one.";
    WavePrefixMul "wave_prefix_mul" (6, 0) FLOAT_1, exchange(Sources::Lower, Combine::Product(Number::Float)),
        "Multiplies the float `a` over the active lanes below this one.";
    WavePrefixDadd "wave_prefix_dadd" (6, 0) DOUBLE_1, exchange(Sources::Lower, Combine::Sum(Number::Double)),
        "Adds up the double `a` over the active lanes below this one.";
    WavePrefixDmul "wave_prefix_dmul" (6, 0) DOUBLE_1, exchange(Sources::Lower, Combine::Product(Number::Double)),
        "Multiplies the double `a` over the active lanes below this one.";
    WavePrefixIadd64 "wave_prefix_iadd64" (6, 0) DOUBLE_1, exchange(Sources::Lower, Combine::Sum(Number::Int64)),
        "Adds up the 64-bit integer `a` over the active lanes below this one.";
    WavePrefixImul64 "wave_prefix_imul64" (6, 0) DOUBLE_1, exchange(Sources::Lower, Combine::Product(Number::Int64)),
        "Multiplies the 64-bit integer `a` over the active lanes below this one.";
    WaveMultiPrefixCountbits "wave_multi_prefix_countbits" (6, 5) TALLY_IN_MASK, exchange(Sources::LowerInMask, Combine::Count),
        "Counts the active lanes of `mask` below this one where `condition` is not zero.";
    WaveMultiPrefixIadd "wave_multi_prefix_iadd" (6, 5) &in_mask(Int), exchange(Sources::LowerInMask, Combine::Sum(Number::Int)),
        "Adds up the integer `a` over the active lanes of `mask` below this one.";
    WaveMultiPrefixImul "wave_multi_prefix_imul" (6, 5) &in_mask(Int), exchange(Sources::LowerInMask, Combine::Product(Number::Int)),
        "Multiplies the integer `a` over the active lanes of `mask` below this one.";
    WaveMultiPrefixAdd "wave_multi_prefix_add" (6, 5) &in_mask(Float), exchange(Sources::LowerInMask, Combine::Sum(Number::Float)),
        "Adds up the float `a` over the active lanes of `mask` below this one.";
    WaveMultiPrefixMul "wave_multi_prefix_mul" (6, 5) &in_mask(Float), exchange(Sources::LowerInMask, Combine::Product(Number::Float)),
        "Multiplies the float `a` over the active lanes of `mask` below this one.";
    WaveMultiPrefixDadd "wave_multi_prefix_dadd" (6, 5) &in_mask(Double), exchange(Sources::LowerInMask, Combine::Sum(Number::Double)),
        "Adds up the double `a` over the active lanes of `mask` below this one.";
    WaveMultiPrefixDmul "wave_multi_prefix_dmul" (6, 5) &in_mask(Double), exchange(Sources::LowerInMask, Combine::Product(Number::Double)),
        "Multiplies the double `a` over the active lanes of `mask` below this one.";
    WaveMultiPrefixIadd64 "wave_multi_prefix_iadd64" (6, 5) &in_mask(Double), exchange(Sources::LowerInMask, Combine::Sum(Number::Int64)),
        "Adds up the 64-bit integer `a` over the active lanes of `mask` below this one.";
    WaveMultiPrefixImul64 "wave_multi_prefix_imul64" (6, 5) &in_mask(Double), exchange(Sources::LowerInMask, Combine::Product(Number::Int64)),
        "Multiplies the 64-bit integer `a` over the active lanes of `mask` below this one.";
    WaveMultiPrefixAnd "wave_multi_prefix_and" (6, 5) &in_mask(Bits), exchange(Sources::LowerInMask, Combine::And),
        "ANDs `a` over the active lanes of `mask` below this one.";
    WaveMultiPrefixOr "wave_multi_prefix_or" (6, 5) &in_mask(Bits), exchange(Sources::LowerInMask, Combine::Or),
        "ORs `a` over the active lanes of `mask` below this one.";
    WaveMultiPrefixXor "wave_multi_prefix_xor" (6, 5) &in_mask(Bits), exchange(Sources::LowerInMask, Combine::Xor),
        "XORs `a` over the active lanes of `mask` below this one.";

    // Quads: four lanes in a row, which are top left, top right, bottom left and bottom right.
    QuadReadX "quad_read_x" (6, 0) BITS_1, exchange(Sources::QuadAcross(1), Combine::Copy),
        "Gives the `a` of the lane beside this one in its quad.";
    QuadReadY "quad_read_y" (6, 0) BITS_1, exchange(Sources::QuadAcross(2), Combine::Copy),
        "Gives the `a` of the lane above or below this one in its quad.";
    QuadReadDiagonal "quad_read_diagonal" (6, 0) BITS_1, exchange(Sources::QuadAcross(3), Combine::Copy),
        "Gives the `a` of the lane diagonally opposite this one in its quad.";
    QuadReadAt "quad_read_at" (6, 0) READ_LANE, exchange(Sources::QuadIndexed, Combine::Copy),
        "Gives the `a` of the lane at place `lane`, from 0 to 3, in this quad.";
    QuadAny "quad_any" (6, 0) VOTE, exchange(Sources::Quad, Combine::Any),
        "Gives all ones if `condition` is not zero in some lane of the quad, else 0.";
    QuadAll "quad_all" (6, 0) VOTE, exchange(Sources::Quad, Combine::All),
        "Gives all ones if `condition` is not zero in all four lanes of the quad, else 0.";
}
