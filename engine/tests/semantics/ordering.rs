//! What orders two accesses: barriers, hand-overs and the end of a pass.

use crate::harness::{Shader, compute, pixel};

const FENCES: [&str; 5] = [
    "sync_g",
    "sync_ugroup",
    "sync_uglobal",
    "sync_ugroup_g",
    "sync_uglobal_g",
];

/// `u0` is plain, `u1` is coherent, and `u2` holds the flags.
const MEMORIES: &str = "dcl_tgsm_raw g0, 16; dcl_uav_raw u0; dcl_uav_raw_glc u1; dcl_uav_raw u2";

fn covers(sync: &str, memory: &str) -> bool {
    sync.split('_').any(|flag| {
        if memory == "g0" {
            flag == "g"
        } else {
            flag.starts_with('u')
        }
    })
}

fn race_unless(ordered: bool) -> &'static str {
    if ordered { "" } else { "error race" }
}

fn raise(flag: u32) -> String {
    format!("atomic_or u2, l({flag}), l(1)")
}

fn wait_for(flag: u32) -> String {
    format!(
        "loop // [allow_uav_condition]\n imm_atomic_or r0.x, u2, l({flag}), l(0); breakc_nz r0.x; endloop"
    )
}

/// Independent threads in groups of `group_size`. `parts` has each thread's code.
fn threads(group_size: usize, parts: &[String]) -> Shader {
    let header = format!("wave = 1; dispatch = [{}, 1, 1]", parts.len() / group_size);
    let cases: Vec<String> = parts
        .iter()
        .enumerate()
        .map(|(id, part)| format!("case l({id}); {part}; break"))
        .collect();
    compute(
        group_size as u32,
        &header,
        &format!(
            "{MEMORIES}; switch vThreadID.x; {}; endswitch",
            cases.join("; ")
        ),
    )
}

fn publish(memory: &str, fence: &str) -> String {
    format!("store_raw {memory}.x, l(0), l(5); {fence}; {}", raise(0))
}

fn receive(flag: u32, fence: &str, memory: &str) -> String {
    format!(
        "{}; {fence}; ld_raw r1.x, l(0), {memory}.xxxx",
        wait_for(flag)
    )
}

#[test]
fn a_barrier_orders_the_memory_that_it_covers_and_a_fence_alone_orders_nothing() {
    for (fence, memory) in FENCES
        .iter()
        .flat_map(|fence| ["g0", "u0", "u1"].map(|memory| (fence, memory)))
    {
        for (suffix, wave) in [("", 1), ("_t", 1), ("_t", 2)] {
            let body = format!(
                "{MEMORIES}; ishl r0.x, vThreadID.x, l(2); store_raw {memory}.x, r0.x, l(5); {fence}{suffix}
                xor r0.x, r0.x, l(4); ld_raw r1.x, r0.x, {memory}.xxxx"
            );
            let ordered = suffix == "_t" && covers(fence, memory);
            compute(2, &format!("wave = {wave}"), &body)
                .run()
                .finds(race_unless(ordered));
        }
    }
}

#[test]
fn a_barrier_holds_every_thread_whatever_it_covers() {
    let body =
        "dcl_uav_raw u0; mov r0.x, vThreadID.x; loop; breakc_z r0.x; atomic_iadd u0, l(0), l(1); iadd r0.x, r0.x, l(-1)
        endloop; sync_g_t; imm_atomic_or r1.x, u0, l(0), l(0)";
    compute(5, "wave = 2", body)
        .run()
        .gives("r1.x", "10 10 10 10 10")
        .is_clean();
}

#[test]
fn a_word_is_overwritten_safely_only_after_a_second_barrier() {
    for second in ["sync_g_t", "sync_ugroup_t", "nop"] {
        let body = format!(
            "{MEMORIES}; mov r2.x, l(2); ishl r0.x, vThreadID.x, l(2); xor r0.y, r0.x, l(4); loop; breakc_z r2.x
            store_raw g0.x, r0.x, r2.x; sync_g_t; ld_raw r1.x, r0.y, g0.xxxx; {second}; iadd r2.x, r2.x, l(-1); endloop"
        );
        compute(2, "wave = 1", &body)
            .run()
            .finds(race_unless(second == "sync_g_t"));
    }
}

#[test]
fn a_barrier_does_not_span_groups() {
    let body = format!(
        "{MEMORIES}; if_z vThreadID.x; store_raw u1.x, l(0), l(5); endif; sync_uglobal_g_t; ld_raw r1.x, l(0), u1.xxxx"
    );
    compute(2, "", &body).run().is_clean();
    compute(2, "dispatch = [2, 1, 1]", &body)
        .run()
        .finds("error race");
}

#[test]
fn a_hand_over_in_a_group_needs_both_fences_to_cover_the_memory() {
    let fences = || FENCES.into_iter().chain(["nop"]);
    for (first, second) in fences().flat_map(|first| fences().map(move |second| (first, second))) {
        for memory in ["g0", "u0"] {
            threads(2, &[publish(memory, first), receive(0, second, memory)])
                .run()
                .gives("r1.x", "? 5")
                .finds(race_unless(covers(first, memory) && covers(second, memory)));
        }
    }
}

#[test]
fn a_hand_over_between_groups_needs_global_fences_and_a_coherent_uav() {
    for (first, second) in FENCES
        .into_iter()
        .flat_map(|first| FENCES.map(|second| (first, second)))
    {
        for memory in ["u0", "u1"] {
            let ordered = first.contains("uglobal") && second.contains("uglobal") && memory == "u1";
            threads(1, &[publish(memory, first), receive(0, second, memory)])
                .run()
                .finds(race_unless(ordered));
        }
    }
}

#[test]
fn both_uav_flags_warn_and_act_as_global() {
    let both = "sync_uglobal_ugroup";
    threads(1, &[publish("u1", both), receive(0, both, "u1")])
        .run()
        .finds("warning usage");
}

#[test]
fn a_fence_orders_only_what_lies_on_its_far_side() {
    let late_store = format!("sync_ugroup; store_raw u0.x, l(0), l(5); {}", raise(0));
    threads(2, &[late_store, receive(0, "sync_ugroup", "u0")])
        .run()
        .finds("error race");
    let late_fence = format!("store_raw u0.x, l(0), l(5); {}; sync_ugroup", raise(0));
    threads(2, &[late_fence, receive(0, "sync_ugroup", "u0")])
        .run()
        .finds("error race");
    let early_fence = format!("sync_ugroup; {}", receive(0, "nop", "u0"));
    threads(2, &[publish("u0", "sync_ugroup"), early_fence])
        .run()
        .finds("error race");
}

#[test]
fn a_hand_over_needs_one_word_for_both_atomics() {
    let writer = format!("{}; store_raw u0.x, l(0), l(5)", raise(4));
    let other_word = format!(
        "{0}; {0}; {0}; {1}",
        raise(8),
        receive(4, "sync_ugroup", "u0")
    );
    threads(
        2,
        &[format!("{writer}; sync_ugroup; {}", raise(0)), other_word],
    )
    .run()
    .finds("error race");
}

#[test]
fn any_word_can_carry_a_hand_over() {
    let body = "dcl_tgsm_raw g0, 4; dcl_uav_raw u0; if_z vThreadID.x; store_raw g0.x, l(0), l(0); endif; sync_g_t
        if_z vThreadID.x; store_raw u0.x, l(0), l(5); sync_ugroup; atomic_or g0, l(0), l(1)
        else; loop; imm_atomic_or r0.x, g0, l(0), l(0); breakc_nz r0.x; endloop; sync_ugroup; ld_raw r1.x, l(0), u0.xxxx; endif";
    compute(2, "wave = 1", body)
        .run()
        .gives("r1.x", "? 5")
        .is_clean();
    let body =
        "dcl_uav_raw_glc u0; dcl_uav_structured_opc u1, 4; ishl r0.x, vThreadID.x, l(2); store_raw u0.x, r0.x, l(5)
        sync_uglobal; imm_atomic_alloc r0.y, u1; retc_z r0.y; sync_uglobal; ld_raw r1.xy, l(0), u0.xyxx";
    compute(1, "dispatch = [2, 1, 1]", body)
        .run()
        .gives("r1.xy", "? ? 5 5")
        .is_clean();
}

#[test]
fn a_plain_store_to_the_flag_breaks_a_hand_over() {
    let writer = format!(
        "{}; store_raw u2.x, l(0), l(1)",
        publish("u0", "sync_ugroup")
    );
    let reader = format!(
        "{0}; {0}; {0}; {0}; {1}",
        raise(8),
        receive(0, "sync_ugroup", "u0")
    );
    let ran = threads(2, &[writer, reader]).run();
    assert!(
        ran.0
            .findings()
            .iter()
            .any(|race| race.message.contains("u0[0]")),
        "{:?}",
        ran.0.findings()
    );
}

#[test]
fn another_threads_atomic_on_the_flag_does_not_break_it() {
    let relay = format!("{}; atomic_iadd u2, l(0), l(1)", wait_for(0));
    let reader =
        "loop // [allow_uav_condition]\n imm_atomic_or r0.x, u2, l(0), l(0); and r0.x, r0.x, l(2); breakc_nz r0.x; endloop
        sync_uglobal; ld_raw r1.x, l(0), u1.xxxx";
    threads(
        1,
        &[publish("u1", "sync_uglobal"), relay, reader.to_owned()],
    )
    .run()
    .gives("r1.x", "? ? 5")
    .is_clean();
}

#[test]
fn order_passes_along_a_chain_only_through_fences_that_cover_the_word() {
    for middle in ["sync_ugroup", "sync_g", "nop"] {
        let relay = format!("{}; {middle}; {}", wait_for(0), raise(4));
        let ran = threads(
            3,
            &[
                publish("u0", "sync_ugroup"),
                relay,
                receive(4, "sync_ugroup", "u0"),
            ],
        )
        .run();
        ran.finds(race_unless(middle == "sync_ugroup"));
    }
}

#[test]
fn a_global_fence_passes_on_what_its_group_handed_to_it() {
    for middle in ["sync_uglobal", "sync_ugroup"] {
        let relay = format!("{}; {middle}; {}", wait_for(0), raise(4));
        let parts = [
            publish("u1", "sync_ugroup"),
            relay,
            receive(4, "sync_uglobal", "u1"),
            "nop".to_owned(),
        ];
        threads(2, &parts)
            .run()
            .finds(race_unless(middle == "sync_uglobal"));
    }
}

#[test]
fn a_barrier_is_a_fence_before_and_after_the_meeting() {
    // Thread 0 stores and thread 1 raises the flag. In the other group thread 2 waits and thread 3 loads.
    for (barrier, fence, ordered) in [
        ("sync_uglobal_t", "nop", true),
        ("sync_ugroup_t", "sync_uglobal", true),
        ("sync_ugroup_t", "nop", false),
    ] {
        let body = format!(
            "{MEMORIES}; switch vThreadID.x; case l(0); store_raw u1.x, l(0), l(5); break; case l(2); {}; {fence}; break; endswitch
            {barrier}; switch vThreadID.x; case l(1); {fence}; {}; break; case l(3); ld_raw r1.x, l(0), u1.xxxx; break; endswitch",
            wait_for(0),
            raise(0)
        );
        compute(2, "wave = 1; dispatch = [2, 1, 1]", &body)
            .run()
            .gives("r1.x", "? ? ? 5")
            .finds(race_unless(ordered));
    }
}

#[test]
fn a_fence_belongs_only_to_the_lanes_that_run_it() {
    for (fencing, ordered) in [("if_z", true), ("if_nz", false)] {
        let body = format!(
            "{MEMORIES}; if_z vThreadID.x; store_raw u0.x, l(0), l(5); endif; {fencing} vThreadID.x; sync_ugroup; endif
            if_z vThreadID.x; {}; else; {}; endif",
            raise(0),
            receive(0, "sync_ugroup", "u0")
        );
        compute(2, "wave = 2", &body)
            .run()
            .finds(race_unless(ordered));
    }
}

#[test]
fn pixels_of_one_quad_hand_over_as_groups_do() {
    for memory in ["u0", "u1"] {
        let body = format!(
            "dcl_uav_raw u0; dcl_uav_raw_glc u1; dcl_uav_raw u2; ftou r0.xy, v0.xyxx; retc_nz r0.y; if_z r0.x; {}; else; {}; endif",
            publish(memory, "sync_uglobal"),
            receive(0, "sync_uglobal", memory)
        );
        pixel("", &body)
            .run()
            .gives("r1.x", "? 5 ? ?")
            .finds(race_unless(memory == "u1"));
    }
}

#[test]
fn a_barrier_that_some_thread_misses_stops_the_run() {
    for code in [
        "if_z vThreadID.x; sync_g_t; endif",
        "retc_z vThreadID.x; sync_g_t",
        "if_z vThreadID.x; sync_g_t; else; sync_g_t; endif",
        "mov r0.x, vThreadID.x; loop; sync_g_t; breakc_z r0.x; mov r0.x, l(0); endloop",
    ] {
        for wave in [1, 2, 4] {
            let ran = compute(3, &format!("wave = {wave}"), code).run();
            assert!(
                !ran.finds("error divergent-barrier, warning usage")
                    .finding("divergent-barrier")
                    .lines
                    .is_empty()
            );
        }
    }
}

#[test]
fn a_barrier_in_flow_that_the_whole_group_takes_is_fine() {
    let body =
        "retc_z vThreadGroupID.x; if_nz vThreadGroupID.x; call l0; endif; ret; label l0; sync_g_t";
    compute(5, "wave = 2; dispatch = [2, 1, 1]", body)
        .run()
        .is_clean();
}
