//! Barriers, fences and coherence in HLSL.

use super::*;

fn shader(threads: u32, body: &str) -> String {
    format!(
        "//! data = {{ len = {threads}, fill = 'index' }}
RWStructuredBuffer<uint> data;
groupshared uint tile[{threads}];
[numthreads({threads}, 1, 1)]
void main(uint me : SV_GroupIndex)
{{{body}
}}"
    )
}

#[test]
fn a_barrier_covers_just_the_memory_that_races() {
    for body in [
        "
    tile[me] = data[me];
+    GroupMemoryBarrierWithGroupSync();
    // Reverse them.
    data[me] = tile[3 - me];",
        "
    uint other = data[3 - me];
+    DeviceMemoryBarrierWithGroupSync();
    data[me] = other;",
        "
    tile[me] = data[3 - me];
+    AllMemoryBarrierWithGroupSync();
    data[me] = tile[me ^ 1];",
        "
    tile[me] = data[me];
-    GroupMemoryBarrier(); // wait
+    GroupMemoryBarrierWithGroupSync(); // wait
    data[me] = tile[3 - me];",
    ] {
        assert_fixes(&shader(4, body));
    }
}

#[test]
fn a_barrier_goes_in_uniform_flow() {
    for body in [
        "
    if (me == 0) {
        tile[0] = 7;
    }
+    GroupMemoryBarrierWithGroupSync();
    if (me > 1) {
        data[me] = tile[0];
    }",
        "
    if (me == 0) {
        tile[0] = 7;
-        GroupMemoryBarrierWithGroupSync();
    }
+    GroupMemoryBarrierWithGroupSync();
    data[me] = tile[0];",
    ] {
        assert_fixes(&shader(4, body));
    }
    assert_declines(
        &shader(
            4,
            "if (me == 3) return; tile[me] = 1; data[me] = tile[2 - me];",
        ),
        "arrier",
    );
}

#[test]
fn a_loops_next_turn_gets_a_barrier_and_braces_to_hold_it() {
    assert_fixes(&shader(
        4,
        "
    for (uint turn = 0; turn < 2; turn++) {
        tile[me] = turn;
        GroupMemoryBarrierWithGroupSync();
        data[me] += tile[3 - me];
+        GroupMemoryBarrierWithGroupSync();
    }",
    ));
    assert_fixes(&shader(
        4,
        "
    tile[me] = data[me];
    GroupMemoryBarrierWithGroupSync();
-    for (uint half_ = 2; half_ > 0; half_ >>= 1)
+    for (uint half_ = 2; half_ > 0; half_ >>= 1) {
        if (me < half_) tile[me] += tile[me + half_]; // fold
+        GroupMemoryBarrierWithGroupSync();
+    }
    data[me] = tile[0];",
    ));
}

#[test]
fn a_reduction_of_256_threads_gets_one_barrier_and_a_proof() {
    let body = "
    tile[me] = data[me];
    for (uint width = 128; width > 0; width >>= 1) {
        if (me < width)
            tile[me] += tile[me + width];
    }
    if (me == 0) data[0] = tile[0];";
    let fix = fix(&shader(256, body));
    assert_eq!(
        fix.changes,
        ["`GroupMemoryBarrierWithGroupSync()` before line 9"]
    );
    assert!(fix.check.proved && fix.fewest);
}

#[test]
fn a_scan_in_place_is_split_around_its_barrier() {
    let body = "
    tile[me] = data[me];
    GroupMemoryBarrierWithGroupSync();
    for (uint step = 1; step < 4; step *= 2) {
        if (me >= step)
            tile[me] += tile[me - step];
        GroupMemoryBarrierWithGroupSync();
    }
    data[me] = tile[me];";
    assert_eq!(outcomes(&fix(&shader(4, body)).text), [[0, 1, 3, 6]]);
}

#[test]
fn a_branch_that_holds_both_accesses_is_split_around_its_barrier() {
    let body = "
+    uint mine = 0;
    if (me < 3) {
-        const uint mine = data[me];
+        mine = data[me];
        tile[me] = mine; // publish
+    }
+    GroupMemoryBarrierWithGroupSync();
+    if (me < 3) {
        data[me] = mine + tile[2 - me];
    }";
    assert_fixes(&shader(4, body));
}

#[test]
fn a_group_that_hands_over_as_one_gets_a_barrier_before_its_ticket() {
    let text = "//! dispatch = [2, 1, 1]\n//! parts = [0, 0, 0, 0]\n//! done = [0, 0]
RWStructuredBuffer<uint> parts;
RWStructuredBuffer<uint> done;
groupshared uint ticket;
[numthreads(2, 1, 1)] void main(uint me : SV_GroupIndex, uint id : SV_DispatchThreadID) {
    parts[id] = id + 1;
    if (me == 0) InterlockedAdd(done[0], 1, ticket);
    GroupMemoryBarrierWithGroupSync();
    if (ticket == 1 && me == 0) done[1] = parts[0] + parts[1] + parts[2] + parts[3];
}";
    assert_eq!(outcomes(&fix(text).text), [[1, 2, 3, 4, 2, 10]]);
}

#[test]
fn one_barrier_in_a_function_serves_all_its_calls() {
    assert_fixes(
        "RWStructuredBuffer<uint> data;
groupshared uint tile[3][2];
void publish(uint row, uint me, uint value) {
    tile[row][me] = value;
+    GroupMemoryBarrierWithGroupSync();
}
[numthreads(2, 1, 1)] void main(uint me : SV_GroupIndex) {
    publish(0, me, me);
    uint a = tile[0][1 - me];
    publish(1, me, a);
    uint b = tile[1][1 - me];
    publish(2, me, b);
    data[me] = tile[2][1 - me];
}",
    );
}

#[test]
fn a_statement_that_the_preprocessor_parts_gets_no_barrier_inside() {
    let body = "
    tile[me] =
#ifdef DOUBLED
        data[me] * 2;
#else
        data[me];
#endif
+    GroupMemoryBarrierWithGroupSync();
    data[me] = tile[3 - me];";
    assert_fixes(&shader(4, body));
}

#[test]
fn threads_that_take_turns_with_a_word_get_a_barrier_and_no_atomic() {
    let body = "
    tile[me] = data[me];
    GroupMemoryBarrierWithGroupSync();
    for (uint step = 1; step < 4; step *= 2) {
        uint right = (2 * me + 2) * step - 1;
        if (right < 4) tile[right] += tile[right - step];
+        GroupMemoryBarrierWithGroupSync();
    }
    data[me] = tile[me];";
    assert_fixes(&shader(4, body));
}

#[test]
fn several_bugs_are_cured_together() {
    let body = "
    tile[me] = 0;
+    GroupMemoryBarrierWithGroupSync();
-    tile[data[me] & 1]++;
+    InterlockedAdd(tile[data[me] & 1], 1);
+    GroupMemoryBarrierWithGroupSync();
    data[me] = tile[me];";
    assert_fixes(&shader(4, body));
}

#[test]
fn a_lock_gets_fences_on_both_sides_and_coherence_between_groups() {
    for (dispatch, threads, qualifier) in [(1, 2, ""), (2, 1, "globallycoherent ")] {
        assert_fixes(&format!(
            "//! wave = 1
//! dispatch = [{dispatch}, 1, 1]
RWStructuredBuffer<uint> lock;
-RWStructuredBuffer<uint> total;
+{qualifier}RWStructuredBuffer<uint> total;
[numthreads({threads}, 1, 1)] void main() {{
    uint busy;
    [allow_uav_condition] do InterlockedExchange(lock[0], 1, busy); while (busy);
+    DeviceMemoryBarrier();
    total[0] += 1;
+    DeviceMemoryBarrier();
    InterlockedAnd(lock[0], 0);
}}"
        ));
    }
}
