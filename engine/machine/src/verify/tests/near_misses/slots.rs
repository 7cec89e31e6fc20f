//! Near misses of appends.

use super::near_miss;

/// A wave of two threads, which have drawn the ticket `t`. `count[1]` must stay 0.
fn with_ticket(body: &str) -> String {
    format!(
        "//! count = [0, 0]
//! kept = {{ len = 4 }}
//! expect = \"count[1] == 0\"
RWStructuredBuffer<uint> count, kept;
groupshared uint2 pairs[3];
[numthreads(2, 1, 1)]
void main(uint i : SV_GroupIndex) {{
uint t, u;
if (i == 99) InterlockedOr(kept[0], 1);
InterlockedAdd(count[0], 1, t);
{body}
}}"
    )
}

#[test]
fn a_slot_of_groupshared_memory_is_a_whole_structure() {
    let body = "pairs[t].x = i; if (i == 0) pairs[HOLE].x = 7;";
    near_miss(&with_ticket(body), "2", "1");
}

#[test]
fn two_tickets_from_groupshared_memory_make_no_slot() {
    let body = "if (i == 0) pairs[0] = 0;
        GroupMemoryBarrierWithGroupSync();
        InterlockedAdd(pairs[0].x, 1, t);
        InterlockedAdd(pairs[0].y, 1, u);
        kept[HOLE] = i;";
    near_miss(&with_ticket(body), "t", "t + u");
}

#[test]
fn a_counter_that_starts_at_a_ticket_makes_no_pool() {
    let body = "if (i == 0) pairs[0].x = HOLE;
        GroupMemoryBarrierWithGroupSync();
        InterlockedAdd(pairs[0].x, 1, u);
        InterlockedOr(count[1], u > 1);";
    near_miss(&with_ticket(body), "0", "t");
}

#[test]
fn a_broadcast_brings_the_ticket_of_the_lane_that_it_reads() {
    let body = "u = WaveReadLaneAt(i == 0 ? t : 0, HOLE); if (i == 1) count[1] = u;";
    near_miss(&with_ticket(body), "1", "0");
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
