//! Near misses of expectations that are blind to the order of slots.

use super::near_miss;

/// Each thread appends one of the floats to `kept`. The expectation is the hole.
fn append(floats: &[f32]) -> String {
    let threads = floats.len();
    format!(
        "//! count = [0]
//! source = {floats:?}
//! kept = {{ len = {threads} }}
//! expect = \"HOLE\"
StructuredBuffer<float> source;
RWStructuredBuffer<uint> count;
RWStructuredBuffer<float> kept;
[numthreads({threads}, 1, 1)]
void main(uint i : SV_GroupIndex) {{
    uint t;
    InterlockedAdd(count[0], 1, t);
    kept[t] = source[i];
}}"
    )
}

#[test]
fn a_sum_of_floats_depends_on_their_order() {
    near_miss(
        &append(&[1e30, 1.0, -1e30]),
        "max(kept) > 1",
        "sum(kept) == 0",
    );
}

#[test]
fn the_order_decides_which_of_two_zeros_is_the_largest() {
    near_miss(
        &append(&[0.0, -0.0]),
        "max(kept) == 0",
        "uint(max(kept)) != 0",
    );
}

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
