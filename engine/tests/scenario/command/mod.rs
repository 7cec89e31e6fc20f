//! The command, as a person or a script meets it.

mod advice;
mod bad_input;
mod explore;
mod export;
mod find_bugs;
mod markdown;
mod run;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

use super::with_header;

/// Two threads each add one without an atomic.
const RACY: &str = "//! wave = 1
//! u0 = [0]
cs_5_0
dcl_uav_raw u0
dcl_temps 1
dcl_thread_group 2, 1, 1
ld_raw r0.x, l(0), u0.x
iadd r0.x, r0.x, l(1)
store_raw u0.x, l(0), r0.x
ret
";

/// Three threads each take a ticket, and write their id at its place.
const TICKETS: &str = "//! u0 = { len = 3 }
cs_5_0
dcl_uav_structured u0, 4
dcl_input vThreadID.x
dcl_temps 1
dcl_thread_group 3, 1, 1
imm_atomic_alloc r0.x, u0
store_structured u0.x, r0.x, l(0), vThreadID.x
ret
";

struct Done {
    status: i32,
    out: String,
    err: String,
}

impl Done {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }

    #[track_caller]
    fn says(&self, status: i32, phrases: &[&str]) {
        let text = if status == 2 { &self.err } else { &self.out };
        assert_eq!(self.status, status, "{}{}", self.out, self.err);
        for phrase in phrases {
            assert!(text.contains(phrase), "no {phrase:?} in\n{text}");
        }
    }
}

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_lanewise"));
    command
        .args(arguments)
        .env_remove("CLICOLOR_FORCE")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

fn lanewise(arguments: &[&str], input: impl AsRef<[u8]>) -> Done {
    let mut child = command(arguments).spawn().unwrap();
    // It may refuse its arguments before it reads.
    let _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Done {
        status: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}

/// Writes a scratch file, and gives its path.
fn file(name: &str, text: &str) -> String {
    let path: PathBuf = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("command")
        .join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, text).unwrap();
    path.display().to_string()
}
