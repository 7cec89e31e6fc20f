//! A result says what it covers, and why a race happens.

use serde_json::json;

use super::{RACY, lanewise};

const GUARDED: &str = "RWStructuredBuffer<uint> total;
uint itemCount;
[numthreads(4, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
    if (id < itemCount)
        InterlockedAdd(total[0], 1);
}
";

#[test]
fn a_result_with_unreached_lines_is_neither_bare_nor_green() {
    const GREEN: &str = "\u{1b}[32m";
    for verb in ["run", "explore"] {
        let report = lanewise(&[verb, "-", "--json"], GUARDED).json();
        assert_eq!(report["unreached"], json!([6]));
        let phrases = [
            "No thread reached line 6",
            "`itemCount`",
            "Only one group ran",
        ];
        lanewise(&[verb, "-"], GUARDED).says(0, &phrases);

        let path = super::file("guarded.hlsl", GUARDED);
        let is_green = |setting: &str| {
            let mut command = super::command(&[verb, &path, "--set", setting]);
            let output = command
                .env_remove("NO_COLOR")
                .env("CLICOLOR_FORCE", "1")
                .output();
            String::from_utf8(output.unwrap().stdout)
                .unwrap()
                .contains(GREEN)
        };
        assert_eq!(
            ["itemCount = 0", "itemCount = 4"].map(is_green),
            [false, true]
        );
    }
}

#[test]
fn a_race_has_its_cause_in_json_and_its_title_in_text() {
    for verb in ["run", "explore"] {
        let report = lanewise(&[verb, "-", "--json"], RACY).json();
        assert_eq!(report["findings"][0]["cause"], "lost-update");
        lanewise(&[verb, "-"], RACY).says(1, &["error[race]: Lost update.", "`atomic_iadd`"]);
    }
}
