//! Statements, and returns from inlined functions.

use crate::harness::*;

#[test]
fn continue_runs_the_step_and_the_test() {
    let body = "for (int i = zero; i < 5; i++) { int step = i; { int i = 9; if (step % 2) continue; } put(i); }
        put(i);
        int n = zero; do { n++; switch (n) { case 2: case 4: continue; } put(n); } while (n < 4);
        while (true) { if (++n > 6) break; put(n); }
        for (int i = 0; i < 1; i++) put(i);";
    check("", body, "0 2 4  5  1 3  5 6  0");
}

#[test]
fn unroll_with_a_count_bounds_the_turns() {
    check(
        "",
        "int i; [unroll(3)] for (i = 0; i < zero + 8; i++); put(i); [unroll] [odd(1)] for (; i < 5; i++); put(i);",
        "3 5",
    );
}

#[test]
fn switch_chooses_one_case() {
    let declarations = "int pick(int x) {
            switch (x) { case -1: return 10; case 1 + 1: case 3: x *= 2; break; default: { x = 0; break; } }
            return x;
        }";
    check(
        declarations,
        "for (int i = -1; i < 4; i++) put(pick(i));",
        "10 0 0 4 6",
    );
}

#[test]
fn a_return_leaves_every_loop_of_its_function_and_none_of_the_caller() {
    let declarations = "int find(int wanted, out int looks) {
            looks = 0;
            for (int y = 0; y < 3; y++) for (int x = 0; x < 3; x++) { looks++; if (x * y == wanted) return 10 * y + x; }
            looks = -looks;
            return -1;
        }";
    check(
        declarations,
        "for (int i = 2; i < 5; i++) { int looks; put(find(i, looks)); put(looks); }",
        "12 6  -1 -9  22 9",
    );
}

#[test]
fn an_early_return_does_not_make_a_later_barrier_divergent() {
    let run = run("//! u0 = { len = 4 }
        RWBuffer<uint> results; groupshared uint slots[4];
        uint classify(uint i) {
            if (i == 0) return 5;
            while (true) { if (i == 1) return 6; break; }
            if (i == 2) { if (i > 1) return 7; }
            return 8;
        }
        [numthreads(4, 1, 1)] void main(uint i : SV_GroupIndex) {
            slots[i] = classify(i);
            GroupMemoryBarrierWithGroupSync();
            results[i] = slots[3 - i];
        }");
    assert_memory(&run, 0, "8 7 6 5");
    assert_clean(&run);
}

#[test]
fn long_chains_stay_within_the_machines_nesting() {
    let arms: String = (0..100)
        .map(|n| format!("if (x == {n}) y = {}; else ", n * 2))
        .collect();
    let returns: String = (0..100)
        .map(|n| format!("if (x == {n}) return {};\n", n * 3))
        .collect();
    let declarations = format!(
        "int chain(int x) {{ int y; {arms} y = -1; return y; }} int exits(int x) {{ {returns} return -2; }}"
    );
    let body = "int probes[] = { 0, 15, 16, 17, 99, 100 }; for (int i = 0; i < 6; i++) put(int2(chain(probes[i]), exits(probes[i])));";
    check(
        &declarations,
        body,
        "0 0  30 45  32 48  34 51  198 297  -1 -2",
    );
}

#[test]
fn a_path_with_no_return_gives_an_undefined_result() {
    assert_memory(
        &run(&kernel(
            "int f(int x) { if (x > 0) return 1; }",
            "put(f(zero + 1)); put(f(zero));",
        )),
        0,
        "1 ?",
    );
}
