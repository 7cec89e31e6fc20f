//! Near misses of a last-group counter. Most make group 0 differ, as it is the one that may go without an audit.

use super::{is_proved, near_miss};

/// Three groups of two threads that are not in lockstep. `seen[0]` must stay 0.
fn shader(body: &str) -> String {
    format!(
        "//! dispatch = [3, 1, 1]
//! profile = \"cs_6_6\"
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

#[test]
fn a_group_is_not_alike_if_its_open_accesses_differ() {
    let with = |before_draw| {
        shader(&format!(
            "if (i == 0) lds[0] = 0;
            GroupMemoryBarrierWithGroupSync();
            {before_draw}
            if (i == 0 && is_last()) seen[1] = lds[0];"
        ))
    };
    let other_kind = "if (i == 1) { if (g == HOLE) lds[0] = 0; else lds[1] = lds[0]; }";
    let other_thread = "if (i == (g == HOLE)) lds[0] = 0;";
    let one_more = "if (i == 1) { if (g == HOLE) lds[0] = 0; lds[1] = lds[0]; }";
    for before_draw in [other_kind, other_thread, one_more] {
        near_miss(&with(before_draw), "9", "0");
    }
}

#[test]
fn a_group_is_not_alike_if_the_winners_atomic_would_read_another_value() {
    let body = "if (i == 0) lds[0] = g == HOLE;
        GroupMemoryBarrierWithGroupSync();
        if (i == 0 && is_last()) { InterlockedOr(lds[0], 0, t); seen[0] = t; }";
    near_miss(&shader(body), "9", "0");
}

#[test]
fn a_group_is_not_alike_if_it_holds_a_ticket() {
    let body = "if (g == HOLE) InterlockedAdd(count[1], 1, t);
        if (i == 0 && is_last()) seen[0] = t;";
    near_miss(&shader(body), "9", "0");
}

#[test]
fn the_first_winner_is_seen_as_a_loser_to_a_group_of_its_kind() {
    let body = "bool reads = g != 1;
        if (i == 0) {
            kept[g] = 1;
            if (g != HOLE) DeviceMemoryBarrier();
            bool wins = is_last();
            DeviceMemoryBarrier();
            if (wins && reads) lds[0] = kept[2];
        }";
    near_miss(&shader(body), "9", "2");
}

#[test]
fn nothing_is_handed_over_to_a_loser() {
    let body = "if (i == 0) {
            if (g == 0) kept[0] = 1;
            lds[1] = g == 1;
            DeviceMemoryBarrier();
            bool wins = is_last();
            DeviceMemoryBarrier();
            if (HOLE) lds[0] = kept[0];
            if (wins) seen[1] = 1;
        }";
    near_miss(&shader(body), "wins", "!wins && lds[1]");
}

#[test]
fn only_the_thread_that_drew_can_acquire() {
    let with = |fence_before, fence_after, reader| {
        shader(&format!(
            "if (i == 0) {{ kept[g] = 1; DeviceMemoryBarrier(); lds[0] = is_last(); }}
            if ({fence_before}) DeviceMemoryBarrier();
            GroupMemoryBarrierWithGroupSync();
            if ({fence_after}) DeviceMemoryBarrier();
            GroupMemoryBarrierWithGroupSync();
            if ({reader} && lds[0]) seen[1] = kept[0];"
        ))
    };
    near_miss(&with("i == 0", "false", "i == HOLE"), "0", "1");
    near_miss(&with("false", "i == HOLE", "i == HOLE"), "0", "1");
    near_miss(&with("false", "i == HOLE", "i == 0"), "0", "1");
}

#[test]
fn an_atomic_after_a_losers_draw_can_follow_the_winners() {
    let body = "if (i == 0) {
            if (!HOLE) InterlockedAdd(count[1], 1);
            DeviceMemoryBarrier();
            bool wins = is_last();
            DeviceMemoryBarrier();
            if (HOLE) InterlockedAdd(count[1], 1);
            if (wins) { InterlockedOr(count[1], 0, t); seen[0] = t != 3; }
        }";
    near_miss(&shader(body), "false", "true");
}

#[test]
fn only_an_atomic_may_reset_the_counter_with_no_fence() {
    let body = "if (i == 0 && is_last()) HOLE;";
    near_miss(
        &shader(body),
        "InterlockedExchange(count[0], 0, t)",
        "count[0] = 0",
    );
}

#[test]
fn a_group_that_adds_nothing_can_draw_after_the_highest_ticket() {
    let body = "if (i == 0) {
            bool adds = g != 0 || HOLE;
            kept[g] = 1;
            DeviceMemoryBarrier();
            InterlockedAdd(count[0], adds, t);
            DeviceMemoryBarrier();
            if (g != 0 && t == 1 + HOLE) lds[0] = kept[0];
        }";
    near_miss(&shader(body), "1", "0");
}

#[test]
fn another_draw_can_come_between_two_of_one_group() {
    let body = "if (i == 0) {
            if (g == HOLE) InterlockedAdd(count[0], 1, t);
            if (g != 0 && is_last()) seen[0] = g == HOLE && t == 0;
        }";
    near_miss(&shader(body), "0", "2");
}

#[test]
fn the_winners_groupshared_slots_can_meet_a_store_from_before_its_draw() {
    let body = "if (g == 0 && i == 1) lds[0] = 1;
        if (i == 0) t = is_last();
        if (WaveReadLaneFirst(t)) { InterlockedAdd(count[1], 1, t); HOLE[t] = i; }";
    near_miss(&shader(body).replace("wave = 1", "wave = 2"), "kept", "lds");
}

#[test]
fn a_loser_can_fill_a_slot_that_an_earlier_pass_drew() {
    let shader = "//! passes = [{ entry = \"draw\" }, { entry = \"main\", dispatch = [4, 1, 1] }]
//! count = [0, 0]
//! tickets = { len = 2 }
//! kept = { len = 2 }
//! expect = \"kept == 1\"
RWStructuredBuffer<uint> count, tickets, kept;
groupshared uint own;
[numthreads(2, 1, 1)]
void draw(uint i : SV_GroupIndex) { uint t; InterlockedAdd(count[1], 1, t); tickets[i] = t; }
[numthreads(1, 1, 1)]
void main(uint g : SV_GroupID) {
    uint t;
    own = g;
    InterlockedAdd(count[0], 1, t);
    if (t == 3) HOLE
    if (own < 2) kept[tickets[own]] = 1;
}";
    near_miss(shader, "InterlockedOr(count[0], 8);", "return;");
}

#[test]
fn what_varies_under_one_winner_is_said_to_vary() {
    let with = |last_line| {
        shader(&format!(
            "if (i == 0) lds[0] = is_last();
            GroupMemoryBarrierWithGroupSync();
            if (!lds[0]) return;
            InterlockedAdd(count[1], 1, t);
            {last_line}"
        ))
    };
    is_proved(&with("if (g == 0) kept[i] = t;"));
    is_proved(&with("kept[t] = g == 0 ? t * i : 0;"));
}
