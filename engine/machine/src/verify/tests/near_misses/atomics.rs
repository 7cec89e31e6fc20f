//! Near misses of atomics that commute, and of the pools that they make.

use super::near_miss;

#[test]
fn an_undefined_operand_of_64_bits_does_not_commute() {
    let shader = "//! wide = [1, 0]
//! masks = { len = 3, data = [2, 1], fill = \"undefined\" }
RWByteAddressBuffer wide;
StructuredBuffer<uint> masks;
[numthreads(2, 1, 1)]
void main(uint i : SV_GroupIndex) { wide.InterlockedAnd64(0, masks[i * HOLE]); }";
    near_miss(shader, "1", "2");
}

#[test]
fn adds_whose_total_wraps_make_no_pool() {
    let shader = "//! wave = 1
//! count = [0, 0]
//! expect = \"count[1] == 0\"
RWStructuredBuffer<uint> count;
[numthreads(3, 1, 1)]
void main(uint i : SV_GroupIndex) {
    uint t;
    if (i == 0) { InterlockedAdd(count[0], HOLE, t); count[1] = t > 2; }
    else InterlockedAdd(count[0], HOLE);
}";
    near_miss(shader, "1", "0x80000000");
}
