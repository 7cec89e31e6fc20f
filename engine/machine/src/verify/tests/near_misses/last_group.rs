//! Near misses of a last-group counter. Most make group 0 differ, as it is the first to go without an audit of its own.

use super::near_miss;

/// Three groups of two threads that are not in lockstep. `seen[0]` must stay 0.
fn shader(body: &str) -> String {
    format!(
        "//! dispatch = [3, 1, 1]
//! wave = 1
//! count = [0, 0]
//! kept = {{ len = 4 }}
//! seen = {{ len = 4 }}
//! expect = \"seen[0] == 0\"
RWStructuredBuffer<uint> count, seen;
globallycoherent RWStructuredBuffer<uint> kept;
groupshared uint lds[4];
bool is_last() {{ uint t; InterlockedAdd(count[0], 1, t); return t == 2; }}
[numthreads(2, 1, 1)]
void main(uint g : SV_GroupID, uint i : SV_GroupIndex) {{
uint t = 0;
if (g == 99) {{ InterlockedOr(kept[0], 1); InterlockedOr(seen[0], 1); }}
{body}
}}"
    )
}

#[test]
fn the_winners_atomic_can_change_a_result_from_before_its_draw() {
    let body = "if (i == 0) lds[0] = 0;
        GroupMemoryBarrierWithGroupSync();
        if (i == 0) { if (is_last()) InterlockedAdd(lds[0], 1); }
        else if (g == 0) { InterlockedAdd(lds[0], 1, t); HOLE }
        else InterlockedAdd(lds[0], 1);";
    near_miss(&shader(body), "", "seen[0] = t;");
}

#[test]
fn the_winners_ticket_can_come_before_an_add_from_before_its_draw() {
    let body = "t = g == HOLE ? 0 : 4;
        if (i == 0) lds[0] = t;
        GroupMemoryBarrierWithGroupSync();
        if (i == 1) InterlockedAdd(lds[0], 5 - t);
        else {
            bool wins = is_last();
            InterlockedAdd(lds[0], 1, t);
            if (wins) seen[0] = t < 4;
        }";
    near_miss(&shader(body), "9", "0");
}
