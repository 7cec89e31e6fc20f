//! `lanewise fix`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

const BROKEN: &str =
    "RWBuffer<uint> hits;\n[numthreads(4, 1, 1)] void main() {\n\thits[0] += 1; // count\n}\n";

fn fixed(text: &str) -> String {
    text.replace("hits[0] += 1", "InterlockedAdd(hits[0], 1)")
}

fn file(name: &str, bytes: impl AsRef<[u8]>) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("fix-{name}"));
    fs::write(&path, bytes).unwrap();
    path
}

/// The exit status, standard output and standard error.
fn lanewise(verb: &str, path: &Path, flags: &[&str]) -> (i32, String, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lanewise"));
    let Output {
        status,
        stdout,
        stderr,
    } = command.arg(verb).arg(path).args(flags).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (status.code().unwrap(), text(stdout), text(stderr))
}

#[test]
fn the_shader_goes_to_standard_output_and_the_diff_to_standard_error() {
    let path = file("printed.hlsl", BROKEN);
    let (status, shader, diff) = lanewise("fix", &path, &[]);
    assert_eq!((status, shader), (0, fixed(BROKEN)));
    assert!(
        diff.contains("-\thits[0] += 1; // count\n+\tInterlockedAdd")
            && diff.contains("covered every order"),
        "{diff}"
    );
    assert_eq!(fs::read_to_string(&path).unwrap(), BROKEN);

    let json: serde_json::Value =
        serde_json::from_str(&lanewise("fix", &path, &["--json"]).1).unwrap();
    assert_eq!(json["fixed"]["text"], fixed(BROKEN));
}

#[test]
fn write_keeps_the_files_byte_order_mark_and_line_ends() {
    let written = format!("\u{feff}{}", BROKEN.replacen('\n', "\r\n", 3));
    let path = file("written.hlsl", &written);
    for says in ["Wrote 1 edit", "Nothing to cure"] {
        let (status, shader, words) = lanewise("fix", &path, &["--write"]);
        assert!(
            status == 0 && shader.is_empty() && words.contains(says),
            "{words}"
        );
        assert_eq!(fs::read_to_string(&path).unwrap(), fixed(&written));
    }
}

#[test]
fn write_leaves_alone_what_it_could_not_write_back_as_it_was() {
    let latin_1 = [BROKEN.as_bytes(), b"// caf\xe9\n"].concat();
    let markdown = format!("# Notes\n\n```lanewise\n{BROKEN}```\n").into_bytes();
    for (name, bytes) in [("latin.hlsl", latin_1), ("notes.md", markdown)] {
        let path = file(name, &bytes);
        let (status, _, words) = lanewise("fix", &path, &["--write"]);
        assert!(
            status == 2 && words.contains("leave out --write"),
            "{words}"
        );
        assert_eq!(fs::read(&path).unwrap(), bytes);
    }
}

#[test]
fn the_exit_status_tells_advice_from_bad_input() {
    let floats = file("floats.hlsl", BROKEN.replace("uint", "float"));
    let (status, shader, advice) = lanewise("fix", &floats, &[]);
    assert!(
        status == 1 && shader.is_empty() && advice.contains("Lost update (line 3)"),
        "{advice}"
    );
    assert_eq!(lanewise("fix", &file("bad.hlsl", "void main( {"), &[]).0, 2);
}

#[test]
fn run_and_explore_point_to_it_after_a_race() {
    for verb in ["run", "explore"] {
        assert!(
            lanewise(verb, &file("racy.hlsl", BROKEN), &[])
                .1
                .contains("`lanewise fix`")
        );
        assert!(
            !lanewise(verb, &file("cured.hlsl", fixed(BROKEN)), &[])
                .1
                .contains("`lanewise fix`")
        );
    }
}
