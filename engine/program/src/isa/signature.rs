//! The lists of operands that rows of the table share.

use super::ValueType::{self, *};
use super::{Role, RoleKind};

type Roles = &'static [Role];

const fn written(name: &'static str, value: ValueType) -> Role {
    Role {
        name,
        kind: RoleKind::Destination,
        value,
    }
}

const fn read(name: &'static str, value: ValueType) -> Role {
    Role {
        name,
        kind: RoleKind::Source,
        value,
    }
}

const fn named(name: &'static str, kind: RoleKind) -> Role {
    Role {
        name,
        kind,
        value: Bits,
    }
}

const fn dest(value: ValueType) -> Role {
    written("dest", value)
}

const MEMORY: Role = named("memory", RoleKind::Memory);
const TEXTURE: Role = named("texture", RoleKind::Memory);
const SAMPLER: Role = named("sampler", RoleKind::Sampler);
const LABEL: Role = named("label", RoleKind::Label);
const ADDRESS: Role = read("address", Uint);
const COORDINATES: Role = read("address", Float);
const INDEX: Role = read("index", Uint);
const OFFSET: Role = read("offset", Uint);
const WIDTH: Role = read("width", Uint);
const VALUE: Role = read("value", Bits);
const COMPARE: Role = read("compare", Bits);
const CONDITION: Role = read("condition", Bits);

pub const fn convert(from: ValueType, to: ValueType) -> [Role; 2] {
    [dest(to), read("a", from)]
}

const fn binary(from: ValueType, to: ValueType) -> [Role; 3] {
    [dest(to), read("a", from), read("b", from)]
}

const fn ternary(value: ValueType) -> [Role; 4] {
    [
        dest(value),
        read("a", value),
        read("b", value),
        read("c", value),
    ]
}

const fn two_results(first: &'static str, second: &'static str, value: ValueType) -> [Role; 4] {
    [
        written(first, value),
        written(second, value),
        read("a", value),
        read("b", value),
    ]
}

const fn atomic(value: ValueType) -> [Role; 3] {
    [MEMORY, ADDRESS, read("value", value)]
}

const fn fetch(value: ValueType) -> [Role; 4] {
    [dest(value), MEMORY, ADDRESS, read("value", value)]
}

pub const fn sample_with(name: &'static str) -> [Role; 5] {
    [dest(Bits), COORDINATES, TEXTURE, SAMPLER, read(name, Float)]
}

pub const fn evaluate_at(name: &'static str) -> [Role; 3] {
    [dest(Float), read("input", Float), read(name, Int)]
}

pub const ATOMIC_BITS: Roles = &atomic(Bits);
pub const ATOMIC_INT: Roles = &atomic(Int);
pub const ATOMIC_UINT: Roles = &atomic(Uint);
pub const FETCH_BITS: Roles = &fetch(Bits);
pub const FETCH_INT: Roles = &fetch(Int);
pub const FETCH_UINT: Roles = &fetch(Uint);
pub const COMPARE_STORE: Roles = &[MEMORY, ADDRESS, COMPARE, VALUE];
pub const COMPARE_EXCHANGE: Roles = &[dest(Bits), MEMORY, ADDRESS, COMPARE, VALUE];
pub const COUNTER: Roles = &[dest(Uint), named("uav", RoleKind::Memory)];

pub const LOAD: Roles = &[dest(Bits), ADDRESS, MEMORY];
pub const LOAD_RAW: Roles = &[dest(Bits), OFFSET, MEMORY];
pub const LOAD_STRUCTURED: Roles = &[dest(Bits), INDEX, OFFSET, MEMORY];
pub const STORE_TYPED: Roles = &[MEMORY, ADDRESS, VALUE];
pub const STORE_RAW: Roles = &[MEMORY, OFFSET, VALUE];
pub const STORE_STRUCTURED: Roles = &[MEMORY, INDEX, OFFSET, VALUE];

pub const NONE: Roles = &[];
pub const TEST: Roles = &[CONDITION];
pub const SELECTOR: Roles = &[read("value", Int)];
pub const SUBROUTINE: Roles = &[LABEL];
pub const TEST_AND_CALL: Roles = &[CONDITION, LABEL];
pub const STREAM: Roles = &[named("stream", RoleKind::Stream)];

pub const BITS_1: Roles = &convert(Bits, Bits);
pub const BITS_2: Roles = &binary(Bits, Bits);
pub const CHOOSE: Roles = &[dest(Bits), CONDITION, read("a", Bits), read("b", Bits)];
pub const SWAP: Roles = &[
    written("first", Bits),
    written("second", Bits),
    CONDITION,
    read("a", Bits),
    read("b", Bits),
];
pub const EXTRACT_INT: Roles = &[dest(Int), WIDTH, OFFSET, read("value", Int)];
pub const EXTRACT_UINT: Roles = &[dest(Uint), WIDTH, OFFSET, read("value", Uint)];
pub const INSERT: Roles = &[
    dest(Uint),
    WIDTH,
    OFFSET,
    read("value", Uint),
    read("base", Uint),
];

pub const INT_1: Roles = &convert(Int, Int);
pub const INT_2: Roles = &binary(Int, Int);
pub const INT_3: Roles = &ternary(Int);
pub const UINT_1: Roles = &convert(Uint, Uint);
pub const UINT_2: Roles = &binary(Uint, Uint);
pub const UINT_3: Roles = &ternary(Uint);
pub const COMPARE_INT: Roles = &binary(Int, Bits);
pub const COMPARE_UINT: Roles = &binary(Uint, Bits);
pub const MULTIPLY_INT: Roles = &two_results("high", "low", Int);
pub const MULTIPLY_UINT: Roles = &two_results("high", "low", Uint);
pub const DIVIDE: Roles = &two_results("quotient", "remainder", Uint);
pub const ADD_CARRY: Roles = &two_results("sum", "carry", Uint);
pub const SUBTRACT_BORROW: Roles = &two_results("difference", "borrow", Uint);

pub const FLOAT_1: Roles = &convert(Float, Float);
pub const FLOAT_2: Roles = &binary(Float, Float);
pub const FLOAT_3: Roles = &ternary(Float);
pub const COMPARE_FLOAT: Roles = &binary(Float, Bits);
pub const SINE_COSINE: Roles = &[
    written("sine", Float),
    written("cosine", Float),
    read("angle", Float),
];

pub const DOUBLE_1: Roles = &convert(Double, Double);
pub const DOUBLE_2: Roles = &binary(Double, Double);
pub const DOUBLE_3: Roles = &ternary(Double);
pub const COMPARE_DOUBLE: Roles = &binary(Double, Bits);
pub const CHOOSE_DOUBLE: Roles = &[
    dest(Double),
    CONDITION,
    read("a", Double),
    read("b", Double),
];

pub const LOAD_SAMPLE: Roles = &[dest(Bits), ADDRESS, TEXTURE, read("sample", Uint)];
pub const SAMPLE: Roles = &[dest(Bits), COORDINATES, TEXTURE, SAMPLER];
pub const SAMPLE_GRADIENT: Roles = &[
    dest(Bits),
    COORDINATES,
    TEXTURE,
    SAMPLER,
    read("dx", Float),
    read("dy", Float),
];
pub const GATHER_OFFSET: Roles = &[
    dest(Bits),
    COORDINATES,
    read("offset", Int),
    TEXTURE,
    SAMPLER,
];
pub const GATHER_OFFSET_COMPARE: Roles = &[
    dest(Bits),
    COORDINATES,
    read("offset", Int),
    TEXTURE,
    SAMPLER,
    read("reference", Float),
];
pub const LEVEL_SIZE: Roles = &[dest(Bits), read("level", Uint), TEXTURE];
pub const SIZE: Roles = &[dest(Bits), MEMORY];
pub const SAMPLE_POSITION: Roles = &[dest(Float), TEXTURE, read("sample", Uint)];

const LANE_MASK: Role = read("mask", Uint);

pub const fn in_mask(value: ValueType) -> [Role; 3] {
    [dest(value), read("a", value), LANE_MASK]
}

pub const ASK_BITS: Roles = &[dest(Bits)];
pub const ASK_UINT: Roles = &[dest(Uint)];
pub const VOTE: Roles = &[dest(Bits), CONDITION];
pub const TALLY: Roles = &[dest(Uint), CONDITION];
pub const TALLY_IN_MASK: Roles = &[dest(Uint), CONDITION, LANE_MASK];
pub const READ_LANE: Roles = &[dest(Bits), read("a", Bits), read("lane", Uint)];
