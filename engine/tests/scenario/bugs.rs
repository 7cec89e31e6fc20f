//! Finding bugs in shaders that have no header.

use std::rc::Rc;

use lanewise::bugs::{Bug, Findings, Hunt, Shard, write_settings};
use lanewise::finding::Kind;
use lanewise::run::Run;
use lanewise::scenario::{Scenario, Source};

use super::load_text;

fn hunt_shard(text: &str, shard: Shard) -> Findings {
    let mut hunt = Hunt::new(&Source::new(text), &[], &|_| None, shard).expect(text);
    while !hunt.advance(50_000) {}
    hunt.report()
}

/// Every error must replay from its settings, whether they are given apart or written into the text.
fn hunt(text: &str) -> Findings {
    let findings = hunt_shard(text, Shard::WHOLE);
    for bug in findings.bugs.iter().filter(|bug| bug.is_error()) {
        let settings = &bug.diagnosis.settings;
        let apart = Scenario::load_with(&Source::new(text), settings, &|_| None).unwrap();
        for scenario in [apart, load_text(&write_settings(text, settings))] {
            let mut run = Run::new(Rc::new(scenario), bug.finding().schedule.parse().unwrap());
            run.advance(10_000_000).unwrap();
            let shows = |found: &lanewise::finding::Finding| {
                found.kind == bug.finding().kind && found.is_error()
            };
            assert!(run.findings().iter().any(shows), "{settings:?}");
        }
    }
    findings
}

/// A kernel of 16 threads, whose body is on line 4.
fn kernel(declarations: &str, body: &str) -> String {
    format!(
        "{declarations}\n[numthreads(16, 1, 1)]\n\
         void main(uint3 id : SV_DispatchThreadID, uint3 group : SV_GroupID, uint me : SV_GroupIndex)\n{{ {body} }}\n"
    )
}

#[track_caller]
fn only_error(findings: &Findings) -> &Bug {
    let errors: Vec<&Bug> = findings.bugs.iter().filter(|bug| bug.is_error()).collect();
    assert_eq!(errors.len(), 1, "{findings:#?}");
    errors[0]
}

#[track_caller]
fn assert_clean(text: &str) {
    let findings = hunt(text);
    assert_eq!(findings.bugs, [], "{text}");
    assert_eq!(findings.unreached, [0; 0], "{text}");
}

#[track_caller]
fn assumption(text: &str) -> String {
    let findings = hunt(text);
    assert!(!findings.has_error(), "{findings:#?}");
    findings
        .bugs
        .iter()
        .find_map(|bug| bug.assumption.clone())
        .expect(text)
}

const OUT: &str =
    "RWStructuredBuffer<uint> result; StructuredBuffer<uint> source; uint n, mode, pitch, rows;";

#[test]
fn a_count_is_raised_until_the_bug_shows_and_no_further() {
    let findings = hunt(&kernel(OUT, "if (id.x < n) result[0] += 1;"));
    assert_eq!(only_error(&findings).diagnosis.settings, ["n = 2"]);
    assert_eq!(only_error(&findings).diagnosis.title, "Lost update");
}

#[test]
fn a_mode_takes_the_values_that_it_is_compared_with() {
    for test in [
        "if (mode == 1234)",
        "if (mode > 70 && n == 9)",
        "switch (mode) case 41:",
        "if (mode & 0x400)",
        "if (source[0] == 777)",
    ] {
        let findings = hunt(&kernel(
            OUT,
            &format!("{test} result[0] += 1;").replace(
                "case 41: result[0] += 1;",
                "{ case 41: result[0] += 1; break; }",
            ),
        ));
        assert_eq!(only_error(&findings).finding().kind, Kind::Race, "{test}");
    }
}

#[test]
fn groups_are_dispatched_along_each_axis_that_the_code_uses() {
    let findings = hunt(&kernel(
        OUT,
        "if (me == 0 && group.z < 2) result[0] = group.z;",
    ));
    assert_eq!(
        only_error(&findings).diagnosis.settings,
        ["dispatch = [1, 1, 2]"]
    );
}

#[test]
fn what_the_header_states_is_kept() {
    let racy = kernel(OUT, "if (id.x < n) result[0] += 1;");
    let findings = hunt(&format!("{racy}//! n = 1\n"));
    assert_eq!((findings.has_error(), findings.unreached.len()), (false, 0));
    assert_eq!(hunt(&format!("{racy}//! n = 0\n")).unreached, [4]);
    let between_groups = kernel(OUT, "if (me == 0) result[0] = group.x;");
    assert_clean(&format!("{between_groups}//! dispatch = [1, 1, 1]\n"));
    let sum = kernel(OUT, "InterlockedAdd(result[0], id.x);");
    assert_clean(&format!("{sum}//! expect = [\"result[0] == 120\"]\n"));
    let wrong = hunt(&format!("{sum}//! expect = [\"result[0] == 121\"]\n"));
    assert_eq!(only_error(&wrong).finding().kind, Kind::Expectation);
}

#[test]
fn a_kernel_that_is_meant_for_one_group_gets_one() {
    let shared = format!("{OUT} groupshared uint tile[16];");
    assert_clean(&kernel(&shared, "result[me] = result[me] + 1;"));
    assert_clean(&kernel(
        &shared,
        "tile[id.x] = source[id.x]; GroupMemoryBarrierWithGroupSync(); result[me] = tile[15 - me];",
    ));
}

#[test]
fn made_up_inputs_are_not_the_shaders_fault() {
    assert_clean(&kernel(
        OUT,
        "for (uint at = id.x; at < n; at += pitch) result[at] = id.x;",
    ));
    assert_clean(&kernel(OUT, "result[id.y * pitch + id.x] = id.x;"));
    assert_clean(&kernel(OUT, "result[n + id.x] = result[mode + id.x] + 1;"));
    assert_clean(&kernel(
        OUT,
        "uint slot; InterlockedAdd(result[0], 1, slot); if (slot < n) result[1 + slot] = id.x;",
    ));
    let shared = format!("{OUT} groupshared uint bins[16];");
    assert_clean(&kernel(
        &shared,
        "bins[me] = 0; GroupMemoryBarrierWithGroupSync(); InterlockedAdd(bins[source[id.x]], 1);\
         GroupMemoryBarrierWithGroupSync(); result[id.x] = bins[me];",
    ));
    assert!(
        !hunt(&kernel(
            OUT,
            "uint at = id.x; while (at != n) at = source[at]; result[id.x] = at;"
        ))
        .has_error()
    );
}

#[test]
fn a_race_that_needs_made_up_contents_names_its_assumption() {
    assert_eq!(
        assumption(&kernel(OUT, "result[source[id.x]] = id.x;")),
        "only if two elements of `source` are equal"
    );
    assert_eq!(
        assumption(&kernel(OUT, "result[source[group.x] + me] = id.x;")),
        "only if the places that `source` chooses overlap"
    );
    assert!(
        assumption(&kernel(OUT, "if (source[id.x] == 3) result[0] = id.x;"))
            .contains("values of `source`")
    );
}

#[test]
fn a_race_that_shows_under_all_contents_is_an_error() {
    let declarations = "Texture2D<float> depth; RWStructuredBuffer<uint> near;";
    let findings = hunt(&kernel(
        declarations,
        "if (depth[uint2(id.x, 0)] > 0.2) near[0] += 1;",
    ));
    assert_eq!(
        only_error(&findings).diagnosis.settings,
        ["depth.fill = 1.0"]
    );
}

#[test]
fn a_ragged_count_leaves_a_barrier_short() {
    let shared = format!("{OUT} groupshared uint first;");
    let body = "if (id.x >= n) return; if (me == 0) first = id.x; GroupMemoryBarrierWithGroupSync(); result[id.x] = first;";
    assert_eq!(
        only_error(&hunt(&kernel(&shared, body))).finding().kind,
        Kind::DivergentBarrier
    );
}

#[test]
fn a_lock_inside_a_wave_hangs() {
    let body = "uint held; [allow_uav_condition] do InterlockedCompareExchange(result[0], 0, 1, held); while (held);\
                InterlockedExchange(result[0], 0, held);";
    assert_eq!(
        only_error(&hunt(&kernel(OUT, body))).finding().kind,
        Kind::Hang
    );
}

#[test]
fn every_kernel_is_tried_and_one_that_does_not_compile_is_named() {
    let text = "RWStructuredBuffer<uint> a;\n\
        [numthreads(4, 1, 1)] void Good(uint i : SV_DispatchThreadID) { a[i] = i; }\n\
        [numthreads(4, 1, 1)] void Bad() { a[0] += 1; }\n\
        [numthreads(0, 1, 1)] void Broken() { a[0] = 1; }\n";
    let findings = hunt(text);
    assert_eq!(
        only_error(&findings).diagnosis.settings,
        ["entry = \"Bad\""]
    );
    assert_eq!(findings.kernels, ["Good", "Bad"]);
    assert_eq!(findings.refused[0].kernel, "Broken");
}

#[test]
fn assembly_has_its_constants_set_by_number() {
    let text = "cs_5_0\ndcl_constantbuffer cb0[1], immediateIndexed\ndcl_uav_raw u0\ndcl_input vThreadID.x\ndcl_temps 1\n\
        dcl_thread_group 8, 1, 1\nuge r0.x, vThreadID.x, cb0[0].z\nretc_nz r0.x\nstore_raw u0.x, l(0), vThreadID.x\nret\n";
    let findings = hunt(text);
    assert!(
        only_error(&findings)
            .diagnosis
            .settings
            .iter()
            .any(|line| line.starts_with("cb0.at.2 = "))
    );
}

#[test]
fn a_clean_result_says_what_was_tried_and_is_no_proof() {
    let summary = hunt(&kernel(
        OUT,
        "if (id.x < n) result[id.x] = 1; if (n * n == 2) result[0] = 0;",
    ))
    .summary()
    .join(" ");
    for phrase in [
        "found no error",
        "no proof",
        "the dispatch",
        "`n`",
        "No trial reached line 4",
    ] {
        assert!(summary.contains(phrase), "{summary}");
    }
}

#[test]
fn a_comment_silences_one_finding_if_it_gives_a_reason() {
    let with = |comment: &str| {
        hunt(&kernel(
            OUT,
            &format!("result[0] += 1; {comment}\nresult[1] += 1;"),
        ))
    };
    let errors = |findings: &Findings| findings.bugs.iter().filter(|bug| bug.is_error()).count();
    let silenced = with("// lanewise: ignore race: a rough count will do");
    assert_eq!(
        (errors(&silenced), silenced.bugs[0].silenced.as_deref()),
        (1, Some("a rough count will do"))
    );
    assert_eq!(errors(&with("\n// lanewise: ignore race: as above")), 1);
    assert_eq!(errors(&with("// lanewise: ignore hang: the wrong kind")), 2);
    let without_reason = with("// lanewise: ignore race");
    assert_eq!(errors(&without_reason), 2);
    assert!(
        without_reason.bugs[2]
            .finding()
            .message
            .contains("no reason")
    );
}

#[test]
fn shards_are_seeded_and_merge_into_one_report() {
    let text = kernel(OUT, "if (id.x < n && mode == 5) result[0] += source[id.x];");
    let shards = || Findings::merged((0..3).map(|index| hunt_shard(&text, Shard::new(index, 3))));
    assert_eq!(shards(), shards());
    assert_eq!(only_error(&shards()).finding().lines, [4]);
}

#[test]
fn a_count_of_groups_matches_the_dispatch() {
    let last_group = |test: &str, fence: &str| {
        let declarations = "globallycoherent RWStructuredBuffer<uint> parts; RWStructuredBuffer<uint> done, total; \
                            uint groups; groupshared uint ticket;";
        let body = format!(
            "if (me == 0) {{ parts[group.x] = 1; {fence} InterlockedAdd(done[0], 1, ticket); {fence} }} \
             AllMemoryBarrierWithGroupSync();\n if ({test}) total[me] = parts[me];"
        );
        kernel(declarations, &body)
    };
    for test in [
        "ticket == groups - 1",
        "ticket + 1 == groups",
        "ticket == groups",
    ] {
        assert_clean(&last_group(test, "DeviceMemoryBarrier();"));
        let findings = hunt(&last_group(test, ""));
        assert_eq!(
            only_error(&findings).diagnosis.cause,
            Some(lanewise::Cause::MissingFence),
            "{test}"
        );
    }
}

#[test]
fn a_threshold_on_contents_does_not_hide_a_lost_update() {
    let declarations = format!("{OUT} StructuredBuffer<float> heat;");
    for test in [
        "source[id.x] > 128",
        "source[id.x] >= 5000",
        "source[id.x] <= 128",
        "source[id.x] & 0x400",
        "heat[id.x] > 451.5",
    ] {
        let findings = hunt(&kernel(
            &declarations,
            &format!("if ({test})\n result[0] += 1;"),
        ));
        assert_eq!(
            only_error(&findings).diagnosis.title,
            "Lost update",
            "{test}"
        );
    }
}

#[test]
fn an_index_is_followed_through_many_turns_of_a_loop() {
    let variables: String = (0..=20).map(|n| format!("uint a{n} = 0; ")).collect();
    let shifts: String = (0..20).map(|n| format!("a{n} = a{}; ", n + 1)).collect();
    let body = format!(
        "{variables} [loop] for (uint i = 0; i <= 20; i++) {{ {shifts} a20 = source[me]; }} result[a0] = me;"
    );
    assert_eq!(
        assumption(&kernel(OUT, &body)),
        "only if two elements of `source` are equal"
    );
}

/// After `before`, two threads store to `u0[id * stride]`, which is one word while the stride is left at 0.
fn store_by_stride(before: &str) -> String {
    format!(
        "cs_5_0\ndcl_constantbuffer cb0[256], immediateIndexed\ndcl_uav_structured u0, 4\n\
         dcl_input vThreadIDInGroupFlattened\ndcl_temps 4096\ndcl_thread_group 2, 1, 1\n{before}\
         imul null, r0.x, vThreadIDInGroupFlattened.x, cb0[255].x\n\
         store_structured u0.x, r0.x, l(0), vThreadIDInGroupFlattened.x\nret\n"
    )
}

#[test]
fn what_may_rest_on_an_untraced_input_is_no_error() {
    let many_constants: String = (0..60).map(|n| format!("mov r1, cb0[{n}]\n")).collect();
    let many_branches = "if_nz vThreadIDInGroupFlattened.x\nendif\n".repeat(1500);
    for before in [many_constants, many_branches] {
        assert!(assumption(&store_by_stride(&before)).contains("too large to tell"));
    }
}

#[test]
fn untraced_inputs_excuse_only_what_they_reach() {
    let many_constants: String = (0..60).map(|n| format!("mov r1, cb0[{n}]\n")).collect();
    let findings = hunt(&store_by_stride(&many_constants).replace("cb0[255].x", "l(0)"));
    assert_eq!(only_error(&findings).finding().kind, Kind::Race);
}
