use serde_json::json;

use super::*;

const GUARDED: &str = "RWStructuredBuffer<uint> total;\nuint count;\n[numthreads(8, 1, 1)]\n\
    void main(uint id : SV_DispatchThreadID)\n{\n    if (id < count)\n        total[0] += 2;\n}\n";

/// The limit is far off, so that a busy machine changes nothing.
fn find_bugs(arguments: &[&str], input: &str) -> Done {
    lanewise(
        &[&["find-bugs", "--time-limit", "600"], arguments].concat(),
        input,
    )
}

fn cured() -> String {
    GUARDED.replace("total[0] += 2", "InterlockedAdd(total[0], 2)")
}

#[test]
fn a_finding_comes_with_its_settings_and_its_fix() {
    let phrases = [
        "Lost update",
        "//! count = 2",
        "+        InterlockedAdd(total[0], 2);",
        "found 1 error",
    ];
    find_bugs(&["-"], GUARDED).says(1, &phrases);
    let report = find_bugs(&["-", "--json"], GUARDED).json();
    let finding = &report["findings"][0];
    assert_eq!(
        (&finding["settings"], &finding["cause"]),
        (&json!(["count = 2"]), &json!("lost-update"))
    );
    assert_eq!(report["unreached"], json!([]));
    let schedule = finding["schedule"].as_str().unwrap();
    lanewise(
        &["run", "-", "--set", "count = 2", "--schedule", schedule],
        GUARDED,
    )
    .says(1, &["Lost update"]);
}

#[test]
fn a_clean_file_is_status_0_and_bad_input_2() {
    find_bugs(&["-"], &cured()).says(0, &["no proof"]);
    find_bugs(&["-"], "void main( {").says(2, &["<stdin>:1"]);
    lanewise(&["find-bugs", "-", "--time-limit", "soon"], "").says(2, &["seconds"]);
}

#[test]
fn several_files_go_into_one_report() {
    let good = file("bugs/good.hlsl", &cured());
    let bad = file("bugs/bad one.hlsl", GUARDED);
    let done = find_bugs(&[&good, &bad, "--json"], "");
    let counts = [0, 1].map(|index| {
        done.json()["files"][index]["findings"]
            .as_array()
            .unwrap()
            .len()
    });
    assert_eq!((done.status, counts), (1, [0, 1]));

    let done = find_bugs(&[&good, "missing.hlsl", &bad, "--format", "sarif"], "");
    let run = &done.json()["runs"][0];
    let result = &run["results"][0];
    let place = &result["locations"][0]["physicalLocation"];
    assert_eq!(
        (done.status, &run["invocations"][0]["executionSuccessful"]),
        (2, &json!(false))
    );
    assert_eq!(
        (&result["ruleId"], &result["level"]),
        (&json!("race/lost-update"), &json!("error"))
    );
    assert_eq!(run["tool"]["driver"]["rules"][0]["id"], result["ruleId"]);
    assert_eq!(place["region"]["startLine"], 7);
    assert!(
        place["artifactLocation"]["uri"]
            .as_str()
            .unwrap()
            .ends_with("bugs/bad%20one.hlsl")
    );
}

#[test]
fn a_silenced_finding_does_not_fail_the_run() {
    let text = GUARDED.replace("+= 2;", "+= 2; // lanewise: ignore race: only a statistic");
    find_bugs(&["-"], &text).says(0, &["1 silenced finding"]);
    let report = find_bugs(&["-", "--json"], &text).json();
    assert_eq!(
        (&report["findings"], &report["silenced"][0]["reason"]),
        (&json!([]), &json!("only a statistic"))
    );
    let log = find_bugs(&["-", "--format", "sarif"], &text).json();
    assert_eq!(
        log["runs"][0]["results"][0]["suppressions"][0]["justification"],
        "only a statistic"
    );
}
