//! Near misses of appends.

use super::near_miss;

#[test]
fn the_halves_of_64_bit_items_can_be_paired_in_other_ways() {
    let shader = "//! passes = [{ entry = \"clear\" }, { entry = \"main\" }]
//! count = [0, 0]
//! u1 = { len = 2 }
//! expect = \"max(HOLE) % 2 == 1\"
RWStructuredBuffer<uint> count : register(u0);
RWStructuredBuffer<uint64_t> items : register(u1);
RWStructuredBuffer<uint2> halves : register(u1);
[numthreads(1, 1, 1)]
void clear() { items[0] = 0; }
[numthreads(2, 1, 1)]
void main(uint i : SV_GroupIndex) {
    uint t, u;
    InterlockedAdd(count[0], 1, t);
    InterlockedAdd(count[1], 1, u);
    halves[t].x = i;
    halves[u].y = i;
}";
    near_miss(shader, "u1", "items");
}

#[test]
fn a_slot_of_a_typed_buffer_is_a_whole_texel() {
    let shader = "//! count = [0]
//! texels = { len = 3 }
RWStructuredBuffer<uint> count;
RWBuffer<uint2> texels;
[numthreads(2, 1, 1)]
void main(uint i : SV_GroupIndex) {
    uint t;
    InterlockedAdd(count[0], 1, t);
    texels[t] = i;
    if (i == 0) texels[HOLE] = 7;
}";
    near_miss(shader, "2", "1");
}
