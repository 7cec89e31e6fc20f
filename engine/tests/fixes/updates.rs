//! Lost updates in HLSL.

use super::*;

/// Three threads, whose `v` are 5, 6 and 7. Each buffer's word starts as 6.
fn shader(body: &str) -> String {
    format!(
        "//! wave = 1
//! u = [6]
//! s = [6]
//! raw = [6]
//! seen = [0, 0, 0]
//! expect = ['u[0] + s[0] + raw[0] + seen[0] != 1234']
RWStructuredBuffer<uint> u : register(u0); RWBuffer<int> s : register(u1);
RWByteAddressBuffer raw : register(u2); RWStructuredBuffer<uint> seen : register(u3);
[numthreads(3, 1, 1)]
void main(uint me : SV_GroupIndex)
{{
    uint v = me + 5;
    {body}
}}"
    )
}

#[track_caller]
fn assert_becomes(body: &str, wanted: &str) {
    let fixed = fix(&shader(body)).text;
    assert!(fixed == shader(wanted), "{body}\nwanted {wanted}\n{fixed}");
    outcomes(&fixed);
}

#[test]
fn each_operator_and_spelling_becomes_its_atomic() {
    for (body, wanted) in [
        ("u[0] += v;", "InterlockedAdd(u[0], v);"),
        ("u[0]++;", "InterlockedAdd(u[0], 1);"),
        ("--s[0];", "InterlockedAdd(s[0], -1);"),
        ("u[0] -= v + 1;", "InterlockedAdd(u[0], -(v + 1));"),
        ("u[0] = v * 2 + u[0];", "InterlockedAdd(u[0], v * 2);"),
        ("u[0] = (u[0] + v) - 2;", "InterlockedAdd(u[0], v - 2);"),
        (
            "u[0] |= 1 << v; // mark",
            "InterlockedOr(u[0], 1 << v); // mark",
        ),
        (
            "raw.Store(0, asuint(asint(raw.Load(0)) - 2));",
            "raw.InterlockedAdd(0, -2);",
        ),
        ("u[0] = (uint)(u[0] + me);", "InterlockedAdd(u[0], me);"),
        ("u[0] &= ~v;", "InterlockedAnd(u[0], ~v);"),
        ("u[0] = v ^ u[ 0 ];", "InterlockedXor(u[0], v);"),
        ("u[0] = max(v, u[0]);", "InterlockedMax(u[0], v);"),
        (
            "s[0] = min(s[0], 5 - (int)v);",
            "InterlockedMin(s[0], 5 - (int)v);",
        ),
        ("u[0] = v < u[0] ? v : u[0];", "InterlockedMin(u[0], v);"),
        (
            "if (v + 2 > u[0]) u[0] = v + 2;",
            "InterlockedMax(u[0], v + 2);",
        ),
        ("if (u[0] > me) { u[0] = me; }", "InterlockedMin(u[0], me);"),
        (
            "if (me) u[0] += 2; else u[0] -= 1;",
            "if (me) InterlockedAdd(u[0], 2); else InterlockedAdd(u[0], -1);",
        ),
        (
            "raw.Store(0, raw.Load(0) + v);",
            "raw.InterlockedAdd(0, v);",
        ),
        (
            "if (me) InterlockedAdd(u[0], 1); else u[0] += 2;",
            "if (me) InterlockedAdd(u[0], 1); else InterlockedAdd(u[0], 2);",
        ),
    ] {
        assert_becomes(body, wanted);
    }
}

#[test]
fn an_update_is_followed_through_variables() {
    for (body, wanted) in [
        (
            "uint old = u[0];\n    u[0] = old + v;",
            "InterlockedAdd(u[0], v);",
        ),
        (
            "uint t = raw.Load(0); // load\n    t += v;\n    raw.Store(0, t);",
            "// load\n    raw.InterlockedAdd(0, v);",
        ),
        (
            "const uint a = u[0];\n    uint b = a | v;\n    u[0] = b;",
            "InterlockedOr(u[0], v);",
        ),
        (
            "uint best = u[0];\n    if (v + 2 > best)\n        u[0] = v + 2;",
            "InterlockedMax(u[0], v + 2);",
        ),
        (
            "uint slot = u[0];\n    seen[slot - 6] = v;\n    u[0] = slot + 1;",
            "uint slot;\n    InterlockedAdd(u[0], 1, slot);\n    seen[slot - 6] = v;",
        ),
        (
            "uint old = u[0];\n    uint more = v * 2;\n    u[0] = old + more;\n    seen[me] = old;",
            "uint more = v * 2;\n    uint old;\n    InterlockedAdd(u[0], more, old);\n    seen[me] = old;",
        ),
        (
            "uint sum = u[0] + v;\n    u[0] = sum;\n    seen[me] = sum;",
            "uint original;\n    InterlockedAdd(u[0], v, original);\n    uint sum = original + v;\n    seen[me] = sum;",
        ),
        (
            "uint slot = u[0]++;\n    seen[me] = slot;",
            "uint slot;\n    InterlockedAdd(u[0], 1, slot);\n    seen[me] = slot;",
        ),
        (
            "if (me) seen[++u[0] - 7] = v;",
            "if (me) { uint original; InterlockedAdd(u[0], 1, original); seen[(original + 1) - 7] = v; }",
        ),
    ] {
        assert_becomes(body, wanted);
    }
}

#[test]
fn a_load_that_picks_a_slot_gets_the_atomics_result() {
    for (body, wanted) in [
        (
            "seen[u[0] - 6] = v;\n    u[0]++;",
            "uint original;\n    InterlockedAdd(u[0], 1, original);\n    seen[original - 6] = v;",
        ),
        (
            "uint slot = u[0];\n    u[0] += 1;\n    seen[slot - 6] = v;",
            "uint slot;\n    InterlockedAdd(u[0], 1, slot);\n    seen[slot - 6] = v;",
        ),
        (
            "if (u[0]++ == 6) seen[0] = v;",
            "uint original;\n    InterlockedAdd(u[0], 1, original);\n    if (original == 6) seen[0] = v;",
        ),
    ] {
        assert_becomes(body, wanted);
    }
}

#[test]
fn a_test_for_one_value_becomes_a_compare_exchange() {
    for (body, wanted) in [
        (
            "if (u[0] == 6) u[0] = me;",
            "InterlockedCompareStore(u[0], 6, me);",
        ),
        (
            "if (6 == u[0]) {\n        u[0] = me;\n        seen[0] = v;\n    }",
            "uint original;\n    InterlockedCompareExchange(u[0], 6, me, original);\n    if (6 == original) {\n        seen[0] = v;\n    }",
        ),
        (
            "uint owner = u[0];\n    if (owner == 6) u[0] = me;\n    seen[me] = owner;",
            "uint owner;\n    InterlockedCompareExchange(u[0], 6, me, owner);\n    seen[me] = owner;",
        ),
    ] {
        assert_becomes(body, wanted);
    }
}

#[test]
fn a_vector_is_updated_a_component_at_a_time() {
    let text = "//! sums = [0, 0]\nRWStructuredBuffer<uint2> sums;
        [numthreads(3, 1, 1)] void main(uint me : SV_GroupIndex) { sums[0] += uint2(1, me * 2); }";
    assert_eq!(outcomes(&fix(text).text), [[3, 6]]);
}

#[test]
fn shader_model_6_has_atomics_for_64_bits_and_an_exchange_for_floats() {
    let shader = |element: &str, words: &str, amount: &str| {
        format!(
            "//! profile = 'cs_6_6'\n//! sum = [{words}]\nRWStructuredBuffer<{element}> sum;
            [numthreads(4, 1, 1)] void main() {{ sum[0] += {amount}; }}"
        )
    };
    assert_eq!(
        outcomes(&fix(&shader("uint64_t", "0, 0", "0x80000000u")).text),
        [[0, 2]]
    );
    assert_eq!(
        outcomes(&fix(&shader("float", "0.0", "0.5")).text),
        [[2_f32.to_bits()]]
    );
}

#[test]
fn any_other_update_of_integers_becomes_a_compare_exchange_loop() {
    assert_becomes(
        "u[0] *= v;",
        "uint expected, found = 0;
    [allow_uav_condition] do {
        expected = found;
        InterlockedCompareExchange(u[0], expected, expected * v, found);
    } while (found != expected);",
    );
    let floats =
        "float sum = asfloat(raw.Load(0));\n    sum += 0.5;\n    raw.Store(0, asuint(sum));";
    assert_eq!(
        outcomes(&fix(&shader(floats)).text),
        [[6, 6, 1.5_f32.to_bits(), 0, 0, 0]]
    );
}

#[test]
fn a_compare_exchange_loop_leaves_its_variables_for_later_readers() {
    let body = "uint old = u[0];\n    uint next;\n    next = old * 2;\n    u[0] = next;\n    InterlockedAdd(seen[0], old + next);";
    assert_eq!(outcomes(&fix(&shader(body)).text), [[48, 6, 6, 126, 0, 0]]);
}

#[test]
fn an_extreme_keeps_the_sign_of_its_comparison() {
    // As one of the two is unsigned, -1 is the largest.
    let fixed = fix(&shader("s[0] = max(s[0], me - 1);")).text;
    assert_eq!(outcomes(&fixed), [[6, u32::MAX, 6, 0, 0, 0]]);
}

#[test]
fn a_member_a_texel_and_groupshared_memory_are_updated_alike() {
    assert_fixes(
        "struct Cell { float mass; uint hits; };
RWStructuredBuffer<Cell> cells; RWTexture2D<uint> image; groupshared uint total;
void count(uint2 at) {
-    image[at] += 1;
+    InterlockedAdd(image[at], 1);
}
[numthreads(2, 1, 1)] void main(uint me : SV_GroupIndex) {
    if (me == 0) total = 0;
    GroupMemoryBarrierWithGroupSync();
-    total += me + 1;
+    InterlockedAdd(total, me + 1);
    GroupMemoryBarrierWithGroupSync();
-    cells[0].hits += total;
+    InterlockedAdd(cells[0].hits, total);
    count(uint2(0, 0));
}",
    );
}

#[test]
fn an_edit_that_only_silences_the_race_is_not_offered() {
    let floats = "RWBuffer<float> sum; [numthreads(2, 1, 1)] void main() { float old = sum[0]; sum[0] = old + 1; }";
    assert_declines(floats, "fixed-point");
    assert_declines(&shader("u[0] = v;"), "line 13");
    let reset = "if (id == 0) total[0] = 0; InterlockedAdd(total[0], 1);";
    assert_declines(
        &format!(
            "//! dispatch = [2, 1, 1]\nRWBuffer<uint> total; [numthreads(2, 1, 1)] void main(uint id : SV_DispatchThreadID) {{ {reset} }}"
        ),
        "dispatch of its own",
    );
}

#[test]
fn an_update_with_a_side_effect_is_never_repeated() {
    let text = "static uint calls; uint next() { calls += 1; return calls + 1; }\n".to_owned()
        + &shader("u[0] = u[0] * next() + v;");
    assert_declines(&text, "Lost update");
}
