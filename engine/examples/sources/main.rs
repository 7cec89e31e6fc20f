//! Holds the HLSL compiler to folders of real shaders.
//!
//!     cargo run --release --example sources -- [MACRO=VALUE]... FOLDER...
//!
//! - A folder with an `index.json` lists its sources, their stages, entry points and macros. Each must compile, validate
//!   and print as text that reads back the same. `NAME.hlsl` must leave the memory that `NAME.dxbc` leaves.
//! - In any other folder, and those below it, every kernel of every `.hlsl` and `.compute` file must compile.
//! - The probes of each `.shader_test` file, in vkd3d's format, must hold.
//!
//! Prints each file that falls short, then the counts of each folder.

mod compare;
mod probes;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::{env, fs, io};

use lanewise::diagnostic::Diagnostic;
use lanewise::program::{Profile, Program};
use lanewise::run::{Run, Status};
use lanewise::scenario::{Runtime, Scenario};
use lanewise::schedule::Schedule;
use lanewise::{asm, hlsl, text, validate};
use serde::Deserialize;

#[derive(Default)]
struct Counts(BTreeMap<&'static str, u32>);

impl Counts {
    fn add(&mut self, what: &'static str) {
        *self.0.entry(what).or_default() += 1;
    }
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Row {
    file: String,
    stage: String,
    entries: Vec<String>,
    defines: BTreeMap<String, String>,
    sm5: bool,
}

fn main() -> io::Result<()> {
    let (macros, folders): (Vec<String>, Vec<String>) = env::args()
        .skip(1)
        .partition(|argument| argument.contains('='));
    let macros = || {
        macros
            .iter()
            .filter_map(|pair| pair.split_once('='))
            .map(|(name, value)| (name.into(), value.into()))
    };
    for folder in folders {
        let files = files_under(Path::new(&folder))?;
        let mut counts = Counts::default();
        let rows = match fs::read(Path::new(&folder).join("index.json")) {
            Ok(index) => serde_json::from_slice(&index)?,
            Err(_) => files
                .iter()
                .filter_map(|path| kernels(path.strip_prefix(&folder).ok()?, &read(path)?))
                .collect::<Vec<_>>(),
        };
        for mut row in rows.into_iter().filter(|row| row.sm5) {
            row.defines.extend(macros());
            let path = Path::new(&folder).join(&row.file);
            if let Err(problem) = check(&path, &row, &files, &mut counts) {
                println!("{}: {problem}", path.display());
            }
        }
        for path in files
            .iter()
            .filter(|path| path.extension().is_some_and(|end| end == "shader_test"))
        {
            probes::check(path, &fs::read_to_string(path)?, &mut counts);
        }
        println!("{folder}: {:?}", counts.0);
    }
    Ok(())
}

fn files_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        files.extend(if path.is_dir() {
            files_under(&path)?
        } else {
            vec![path]
        });
    }
    files.sort();
    Ok(files)
}

fn read(path: &Path) -> Option<String> {
    text::read(&fs::read(path).ok()?).ok()
}

/// A row for a file that no index lists, if its name or its text shows what to compile.
fn kernels(path: &Path, text: &str) -> Option<Row> {
    let file = path
        .to_str()
        .filter(|file| file.ends_with(".hlsl") || file.ends_with(".compute"))?
        .to_owned();
    let name = |rest: &str| {
        Some(
            rest.trim_start()
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()?
                .to_owned(),
        )
    };
    let mut entries: Vec<String> = text
        .lines()
        .filter_map(|line| name(line.strip_prefix("#pragma kernel")?))
        .collect();
    if entries.is_empty() {
        entries = text
            .split("\n[numthreads")
            .skip(1)
            .filter_map(|rest| name(rest.split_once("void")?.1))
            .collect();
    }
    let file_stage = ["CS", "PS", "VS", "GS", "HS", "DS"]
        .into_iter()
        .find(|stage| file.ends_with(&format!("{stage}.hlsl")));
    if entries.is_empty() {
        entries.extend(file_stage.map(|_| "main".to_owned()));
    }
    entries.dedup();
    let stage = file_stage.unwrap_or("cs").to_lowercase();
    (!entries.is_empty()).then_some(Row {
        file,
        stage,
        entries,
        defines: BTreeMap::new(),
        sm5: true,
    })
}

fn check(path: &Path, row: &Row, files: &[PathBuf], counts: &mut Counts) -> Result<(), String> {
    let source = read(path).ok_or("it cannot be read")?;
    let defines: Vec<_> = row.defines.clone().into_iter().collect();
    // An engine's build gives folders to search; here, any file of that name will do.
    let include = |name: &str| {
        let ending = format!("/{}", name.rsplit('/').next()?).to_lowercase();
        let elsewhere = || {
            files
                .iter()
                .find(|file| file.to_string_lossy().to_lowercase().ends_with(&ending))
        };
        read(&path.with_file_name(name)).or_else(|| read(elsewhere()?))
    };
    let profile = Profile::from_name(&format!("{}_5_1", row.stage))
        .filter(|_| !matches!(&*row.stage, "cs" | "ps"));
    counts.add("sources");
    let compile = |entry: &String| {
        compile(
            &source,
            &hlsl::Options {
                entry: Some(entry),
                profile,
                defines: &defines,
                include: &include,
            },
        )
    };
    let programs = row
        .entries
        .iter()
        .map(compile)
        .collect::<Result<Vec<_>, _>>()?;
    counts.add("sources compiled");
    if let (Ok(binary), [program, ..]) = (fs::read(path.with_extension("dxbc")), &programs[..]) {
        counts.add("binaries");
        compare::with_binary(program, &binary)?;
        counts.add("binaries matched");
    }
    Ok(())
}

fn compile(source: &str, options: &hlsl::Options) -> Result<Program, String> {
    let program = hlsl::compile(&text::clean(source), options)
        .map_err(first)?
        .program;
    validate::check(&program, Runtime::default())
        .map_err(|errors| format!("invalid: {}", first(errors)))?;
    let listing = asm::print(&program);
    let read_back =
        asm::parse(&listing).map_err(|errors| format!("its listing: {}", first(errors)))?;
    if read_back.without_spans().code != program.clone().without_spans().code {
        return Err("its listing reads back as another program".to_owned());
    }
    Ok(program)
}

fn first(errors: Vec<Diagnostic>) -> String {
    let Diagnostic {
        file,
        span,
        message,
        ..
    } = &errors[0];
    format!(
        "{}:{}:{}: {message}",
        file.as_deref().unwrap_or(""),
        span.line,
        span.column
    )
}

/// `None` where it does not finish in so many steps.
fn finish(scenario: Scenario, steps: u64) -> Option<Run> {
    let mut run = Run::new(Rc::new(scenario), Schedule::default());
    run.advance(steps).ok()?;
    (run.status() == Status::Finished).then_some(run)
}
