//! Verdicts on shaders of about a thousand threads, which no exhaustive search could reach.

use super::run;
use crate::explore::tests::load;
use crate::explore::{Limit, Options, Report};
use crate::verify::{Answer, Goal, Method, Sweep, Verdict, Verifier};
use lanewise_program::finding::Kind;
use lanewise_scenario::schedule::Schedule;

/// Sixteen groups of 64 threads.
fn shader(expect: &str, body: &str) -> String {
    format!(
        "//! dispatch = [16, 1, 1]
//! count = [0, 0, 0, 16]
//! list = {{ len = 2048 }}
//! expect = \"{expect}\"
RWStructuredBuffer<uint> count;
globallycoherent RWStructuredBuffer<uint> list;
groupshared uint lds[64];
[numthreads(64, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint g : SV_GroupID, uint i : SV_GroupIndex) {{
    uint t = 0;
    {body}
}}"
    )
}

const APPEND: &str = "InterlockedAdd(count[0], 1, t); list[t] = id + 1;";

const LAST_GROUP: &str = "
    if (i == 0) { list[g] = g; DeviceMemoryBarrier(); InterlockedAdd(count[0], 1, lds[0]); }
    AllMemoryBarrierWithGroupSync();
    if (lds[0] == 15 && i < 16) InterlockedAdd(count[1], list[i] + EXTRA);";

fn verify(text: &str, goal: Goal) -> (Verdict, Report) {
    let options = Options {
        max_states: 100,
        samples: 2,
        ..Options::default()
    };
    Verifier::new(load(text), options, goal).finish()
}

#[test]
fn each_pattern_is_proved_by_its_method() {
    let by_group = "if (i == 0) lds[0] = 0;
        GroupMemoryBarrierWithGroupSync();
        if (id % 4 == 1) InterlockedAdd(lds[0], 1, t);
        GroupMemoryBarrierWithGroupSync();
        if (i == 0) InterlockedAdd(count[0], lds[0], lds[1]);
        GroupMemoryBarrierWithGroupSync();
        if (id % 4 == 1) list[lds[1] + t] = id;";
    let by_wave = "uint n = WaveActiveCountBits(id % 2 == 0);
        if (WaveIsFirstLane()) InterlockedAdd(count[0], n, t);
        t = WaveReadLaneFirst(t) + WavePrefixCountBits(id % 2 == 0);
        if (id % 2 == 0) list[t] = id;";
    let counting_down = LAST_GROUP
        .replace("count[0], 1,", "count[3], -1,")
        .replace("== 15", "== 1");
    let cases = [
        (
            Method::Tickets,
            "distinct(list[0..512])",
            by_wave.to_owned(),
        ),
        (
            Method::Tickets,
            "distinct(list[0..1024])",
            APPEND.replace("[t]", "[t % 1024]"),
        ),
        (
            Method::LastGroup,
            "count[1] == 120",
            counting_down.replace("EXTRA", "0"),
        ),
        (
            Method::OneRun,
            "list[0] == 63",
            "lds[i] = id; GroupMemoryBarrierWithGroupSync(); list[id] = lds[63 - i];".to_owned(),
        ),
        (
            Method::CommutingAtomics,
            "count[0..3] == 256",
            "InterlockedAdd(count[id % 4], 1);".to_owned(),
        ),
        (
            Method::UnusedOrder,
            "count[1] == 0",
            "InterlockedExchange(count[0], id, t); list[id] = t;".to_owned(),
        ),
        (
            Method::Tickets,
            "distinct(list[0..count[0]])",
            APPEND.to_owned(),
        ),
        (
            Method::Tickets,
            "distinct(list[0..256])",
            by_group.to_owned(),
        ),
        (
            Method::Tickets,
            "count[0] == 1024",
            "InterlockedAdd(count[0], 1, t); if (t < 100) list[t] = id;".to_owned(),
        ),
        (
            Method::Tickets,
            "count[0] == 1024",
            "InterlockedAdd(count[0], 1, t); if (t >= 100) return; list[t] = id;".to_owned(),
        ),
        (
            Method::Tickets,
            "count[0..3] == 256",
            "InterlockedAdd(count[id % 4], 1, t); if (t < 9) list[id % 4 * 9 + t] = id;".to_owned(),
        ),
        (
            Method::Tickets,
            "max(list) == 1023",
            "InterlockedAdd(count[0], 2, t); list[t] = id; list[t + 1] = i;".to_owned(),
        ),
        (
            Method::Tickets,
            "distinct(list[1024..2048])",
            APPEND.replace("[t]", "[2047 - t]"),
        ),
        (
            Method::Tickets,
            "count[0] == 1024",
            APPEND.replace("list[t]", "if (t < 100) list[99 - t]"),
        ),
        (
            Method::Tickets,
            "distinct(list[0..1024])",
            "InterlockedAdd(count[id % 3 == 0], 1, t); list[id % 3 == 0 ? 1023 - t : t] = id;"
                .to_owned(),
        ),
        (
            Method::Tickets,
            "distinct(list[0..256])",
            by_group.replace("lds[1] + t", "255 - lds[1] - t"),
        ),
        (
            Method::Tickets,
            "max(list) == 1023",
            "InterlockedAdd(count[0], 2, t); list[2046 - t] = id; list[2047 - t] = i;".to_owned(),
        ),
        (
            Method::LastGroup,
            "count[1] == 120",
            LAST_GROUP.replace("EXTRA", "0"),
        ),
        (
            Method::LastGroup,
            "count[1] >= 120",
            LAST_GROUP.replace("EXTRA", "g"),
        ),
    ];

    for (method, expect, body) in cases {
        let (verdict, _) = verify(&shader(expect, &body), Goal::Verdict);
        assert_eq!(
            (verdict.answer, verdict.method),
            (Answer::Safe, Some(method)),
            "{body}\n{verdict:?}"
        );
    }
}

#[test]
fn a_proof_says_what_the_outcomes_share_and_does_not_list_too_many() {
    let (verdict, report) = verify(&shader("count[0] == 1024", APPEND), Goal::Outcomes);
    assert_eq!(
        verdict.facts,
        [
            "`count[0]` is always 1024",
            "`list` holds the same values in any order"
        ]
    );
    assert_eq!(
        (report.complete, report.limit, report.states),
        (false, Some(Limit::Outcomes(500_000)), 0)
    );
    let (_, report) = verify(
        &shader("count[1] == 120", &LAST_GROUP.replace("EXTRA", "0")),
        Goal::Outcomes,
    );
    assert_eq!((report.complete, report.outcomes.len()), (true, 1));
}

#[test]
fn bugs_that_need_a_rare_order_are_found_with_few_departures() {
    let reset = "if (id == 0) InterlockedExchange(count[0], 0, t); else InterlockedAdd(count[0], 1); list[id] = 1;";
    let two_kinds = "if (id == 1023) InterlockedMax(count[0], 5); else InterlockedAdd(count[0], 1); list[id] = 1;";
    for (expect, body, most_departures) in [
        ("list[0] != 700", APPEND.to_owned(), 1),
        ("list[40] != 700", APPEND.to_owned(), 1),
        ("list[1023] != 300", APPEND.to_owned(), 40),
        ("count[0] == 1023", reset.to_owned(), 1),
        ("count[0] == 1023", two_kinds.to_owned(), 1),
        (
            "count[1] == 120",
            LAST_GROUP.replace("EXTRA", "(g == 9)"),
            32,
        ),
    ] {
        let text = shader(expect, &body);
        let (verdict, report) = verify(&text, Goal::Verdict);
        assert_eq!(verdict.answer, Answer::Error, "{expect}: {body}");
        let error = report
            .findings
            .iter()
            .find(|finding| finding.is_error())
            .unwrap();
        let schedule: Schedule = error.schedule.parse().unwrap();
        assert!(
            (1..=most_departures).contains(&schedule.departures.len()),
            "{expect}: {schedule}"
        );
        assert!(run(&load(&text), schedule).findings().contains(error));
    }
}

#[test]
fn what_is_not_settled_says_what_was_tried_and_proved() {
    let body = "InterlockedMax(count[0], id, t); if (t > id) InterlockedOr(list[0], 1);";
    let mut verifier = Verifier::new(
        load(&shader("count[0] == 1023", body)),
        Options::default(),
        Goal::Verdict,
    );
    while verifier.verdict().orders_tried < 10 {
        assert!(!verifier.advance(1));
    }
    verifier.stop();
    let verdict = verifier.verdict();
    assert!(verifier.advance(1) && verdict.answer == Answer::Unknown);
    assert!(
        verdict
            .reason
            .contains("line 11 branches on a value that depends on the order"),
        "{verdict:?}"
    );
    assert_eq!(
        verdict.facts,
        ["no order has a race, as all contended accesses are atomic"]
    );
}

#[test]
fn a_sweep_names_the_wave_size_that_hides_a_bug() {
    let lock = "//! u0 = [0]\ncs_5_0\ndcl_uav_raw u0\ndcl_temps 1\ndcl_thread_group 2, 1, 1
loop\nimm_atomic_cmp_exch r0.x, u0, l(0), l(0), l(1)\nbreakc_z r0.x\nendloop\natomic_and u0, l(0), l(0)\nret";
    let mut sweep = Sweep::new(load(lock), Options::default(), Goal::Outcomes);
    assert_eq!(sweep.conclusion(), None);
    while !sweep.advance(1000) {}
    assert_eq!(sweep.conclusion().unwrap(), "Wave size 1 hides a bug.");
    assert_eq!(sweep.rows()[1].errors, [Kind::Hang]);
}
