//! The default order, schedules, residency, hangs and expectations.

use lanewise::run::{Run, Status};
use lanewise::schedule::{Choice, Schedule};

use crate::harness::{Ran, compute};

const TWO_TICKETS: &str =
    "dcl_uav_raw u0; imm_atomic_iadd r0.x, u0, l(0), l(1); imm_atomic_iadd r0.y, u0, l(0), l(1)";

/// These threads make the first accesses, in this order.
fn choose(run: &mut Run, threads: &[u32]) -> Result<(), String> {
    for &thread in threads {
        let accesses = run.accesses();
        run.choose(Choice {
            thread,
            alternative: 0,
        })
        .map_err(|error| error.to_string())?;
        while run.accesses() == accesses {
            run.step().unwrap().expect("the chosen access is made");
        }
    }
    Ok(())
}

#[test]
fn the_default_order_gives_each_wave_one_memory_instruction_in_turn() {
    compute(3, "wave = 2; dispatch = [2, 1, 1]", TWO_TICKETS)
        .run()
        .gives("r0.xy", "0 6 1 7 2 8 3 9 4 10 5 11")
        .is_clean();
}

#[test]
fn a_group_waits_for_a_free_slot() {
    compute(1, "dispatch = [3, 1, 1]; resident = 1", TWO_TICKETS)
        .run()
        .gives("r0.xy", "0 1 2 3 4 5");
    let mut run = Run::new(
        compute(1, "dispatch = [3, 1, 1]; resident = 2", TWO_TICKETS).load(),
        Schedule::default(),
    );
    assert!(choose(&mut run, &[2, 1, 0]).is_err());
}

#[test]
fn groups_and_lanes_can_go_in_any_order_and_other_waves_between() {
    let shader = compute(2, "dispatch = [2, 1, 1]", TWO_TICKETS);
    let mut run = Run::new(shader.load(), Schedule::default());
    choose(&mut run, &[3, 1, 2, 2, 0]).unwrap();
    let ran = Ran::finish(run);
    ran.gives("r0.x", "4 1 2 0").is_clean();
    let replayed = shader.run_in(ran.0.schedule().to_string().parse().unwrap());
    assert_eq!(replayed.registers("r0.xy"), ran.registers("r0.xy"));
}

#[test]
fn a_lane_cannot_run_ahead_of_its_wave() {
    let mut run = Run::new(compute(2, "", TWO_TICKETS).load(), Schedule::default());
    assert!(choose(&mut run, &[0, 0]).is_err());
}

#[test]
fn a_wide_store_can_tear() {
    let body = "dcl_uav_raw u0; store_raw u0.xy, l(0), vThreadID.xxxx";
    let mut run = Run::new(
        compute(2, "wave = 1; u0 = [9, 9]", body).load(),
        Schedule::default(),
    );
    choose(&mut run, &[0, 1, 1, 0]).unwrap();
    Ran::finish(run).leaves("u0", "1 0");
}

#[test]
fn a_step_is_one_instruction_of_a_wave_or_one_access_of_a_lane() {
    let ran = compute(
        4,
        "",
        "dcl_uav_raw u0; mov r0.x, l(0); atomic_iadd u0, r0.x, l(1)",
    )
    .run();
    assert_eq!((ran.0.steps(), ran.0.accesses()), (6, 4));
}

#[test]
fn a_seed_picks_one_order_for_good() {
    let shader = compute(6, "wave = 2", TWO_TICKETS);
    let tickets = |seed| {
        shader
            .run_in(Schedule::seeded(seed))
            .is_clean()
            .registers("r0.xy")
    };
    assert_eq!(tickets(1), tickets(1));
    assert_ne!(tickets(1), tickets(2));
}

#[test]
fn a_dispatch_of_zero_runs_nothing() {
    compute(4, "dispatch = [2, 0, 1]; u0 = [0]", TWO_TICKETS)
        .run()
        .leaves("u0", "0")
        .is_clean();
}

#[test]
fn a_wave_of_64_and_a_group_of_1024_run_every_lane() {
    compute(1024, "wave = 64; u0 = [0]", TWO_TICKETS)
        .run()
        .leaves("u0", "2048")
        .is_clean();
    compute(65, "wave = 64; u0 = [0]", TWO_TICKETS)
        .run()
        .leaves("u0", "130")
        .is_clean();
}

const LOCK: &str =
    "dcl_uav_raw u0; loop; imm_atomic_cmp_exch r0.x, u0, l(0), l(0), l(1); breakc_z r0.x; endloop
    atomic_iadd u0, l(4), l(1); imm_atomic_exch r0.x, u0, l(0), l(0)";

#[test]
fn a_spin_lock_hangs_inside_a_wave_and_not_between_waves() {
    compute(2, "wave = 2; u0 = [0, 0]", LOCK)
        .run()
        .leaves("u0", "1 0")
        .finds("error hang");
    compute(5, "wave = 1; u0 = [0, 0]", LOCK)
        .run()
        .leaves("u0", "0 5")
        .is_clean();
}

#[test]
fn a_loop_that_comes_back_to_the_same_state_hangs() {
    compute(1, "", "loop; endloop").run().finds("error hang");
    compute(
        2,
        "",
        "mov r0.x, l(0); loop; xor r0.x, r0.x, l(1); sync_g_t; endloop",
    )
    .run()
    .finds("error hang");
}

#[test]
fn a_long_loop_is_no_hang() {
    let body = "dcl_uav_raw u0; mov r0.x, l(5000); loop; imm_atomic_or r0.y, u0, l(0), l(0); iadd r0.x, r0.x, l(-1)
        breakc_z r0.x; endloop";
    compute(1, "", body).run().is_clean();
    compute(
        1,
        "",
        "dcl_uav_raw u0; loop; atomic_iadd u0, l(0), l(1); endloop",
    )
    .run()
    .ends(Status::Running);
}

#[test]
fn a_run_that_only_comes_back_to_where_it_was_is_a_hang() {
    let backs_off = "dcl_uav_raw u0; loop; imm_atomic_iadd r0.x, u0, l(0), l(1); breakc_z r0.x; atomic_iadd u0, l(0), l(-1); endloop";
    for schedule in [
        Schedule::default(),
        Schedule::seeded(1),
        Schedule::seeded(2),
    ] {
        compute(3, "u0 = [0]", backs_off)
            .run_in(schedule.clone())
            .finds("error hang");
        compute(3, "wave = 1; u0 = [0]", backs_off)
            .run_in(schedule)
            .finds("error hang");
    }
}

#[test]
fn coming_back_is_judged_on_all_of_memory_however_much_was_written_before() {
    let fills =
        "dcl_uav_raw u0; mov r0.x, l(0); loop; store_raw u0.x, r0.x, l(7); iadd r0.x, r0.x, l(4)
        uge r0.y, r0.x, l(12000); breakc_nz r0.y; endloop";
    for header in [
        "u0 = { len = 3000 }",
        "u0 = { len = 3000 }; memory = \"relaxed\"",
    ] {
        let flips = format!("{fills}; loop; atomic_xor u0, l(11000), l(1); endloop");
        compute(1, header, &flips).run().finds("error hang");
        let counts = format!("{fills}; loop; atomic_iadd u0, l(11000), l(1); endloop");
        compute(1, header, &counts).run().ends(Status::Running);
    }
}

#[test]
fn groups_that_all_wait_stop_the_run_when_no_more_fit() {
    let body = "dcl_uav_raw u0; dcl_tgsm_raw g0, 32768; loop; imm_atomic_or r0.x, u0, l(0), l(0); breakc_nz r0.x; endloop";
    for (progress, status) in [("fair", Status::Limit), ("obe", Status::Hang)] {
        let shader = compute(
            1,
            &format!("dispatch = [1024, 1, 1]; u0 = [0]; progress = \"{progress}\""),
            body,
        );
        let mut ran = shader.run();
        ran.0.advance(1_000_000).unwrap();
        ran.ends(status);
    }
}

#[test]
fn more_than_64_groups_start_once_the_first_can_change_nothing() {
    let body = "dcl_uav_raw u0; ieq r0.x, vThreadID.x, l(69); loop; imm_atomic_or r0.y, u0, l(0), r0.x; breakc_nz r0.y; endloop";
    compute(1, "dispatch = [70, 1, 1]; u0 = [0]", body)
        .run()
        .leaves("u0", "-1")
        .is_clean();
    compute(1, "dispatch = [70, 1, 1]; resident = 69", body)
        .run()
        .finds("error hang");
}

#[test]
fn only_a_finished_run_breaks_an_expectation() {
    compute(2, r#"expect = ["u0[0] == 4"]"#, TWO_TICKETS)
        .run()
        .is_clean();
    compute(2, r#"expect = ["u0[0] == 5"]"#, TWO_TICKETS)
        .run()
        .finds("error expectation");
    compute(2, r#"expect = ["u0[1] == 2"]"#, LOCK)
        .run()
        .finds("error hang");
}

#[test]
fn a_findings_schedule_shows_it_again() {
    let body =
        "dcl_uav_raw u0; imm_atomic_exch r0.x, u0, l(0), vThreadID.x; ult r0.x, vThreadID.x, r0.x
        if_nz r0.x; store_raw u0.x, l(400), l(1); endif";
    let shader = compute(6, "wave = 1; u0 = [0]", body);
    shader.run().is_clean();
    let schedule = shader
        .run_in(Schedule::seeded(3))
        .finding("out-of-bounds")
        .schedule
        .clone();
    shader
        .run_in(schedule.parse().unwrap())
        .finds("warning out-of-bounds");
}
