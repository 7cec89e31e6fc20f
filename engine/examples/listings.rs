//! Holds the assembly and DXBC readers to folders of real shaders.
//!
//!     cargo run --example listings -- FOLDER...
//!
//! Every `.asm`, `.dxbc` and `.cso` file must load, print as text that reads back the same, and run with no header. `NAME.asm` must
//! agree with `NAME.dxbc`. Prints each file that falls short, then the counts of each folder.

use std::collections::BTreeMap;
use std::path::Path;
use std::rc::Rc;
use std::{env, fs, io};

use lanewise::diagnostic::Diagnostic;
use lanewise::program::Program;
use lanewise::run::{Run, Status};
use lanewise::scenario::{Scenario, Source};
use lanewise::schedule::Schedule;
use lanewise::{asm, dxbc, text};

const MAX_STEPS: u64 = 5_000_000;

#[derive(Default)]
struct Counts(BTreeMap<&'static str, u32>);

impl Counts {
    fn add(&mut self, what: &'static str) {
        *self.0.entry(what).or_default() += 1;
    }
}

fn main() -> io::Result<()> {
    for folder in env::args().skip(1) {
        let mut paths = fs::read_dir(&folder)?
            .map(|entry| Ok(entry?.path()))
            .collect::<io::Result<Vec<_>>>()?;
        paths.retain(|path| {
            path.extension()
                .is_some_and(|end| end == "asm" || end == "dxbc" || end == "cso")
        });
        paths.sort();
        let mut counts = Counts::default();
        for path in paths {
            if let Err(problem) = check(&path, &fs::read(&path)?, &mut counts) {
                println!("{}: {problem}", path.display());
            }
        }
        println!("{folder}: {:?}", counts.0);
    }
    Ok(())
}

fn check(path: &Path, bytes: &[u8], counts: &mut Counts) -> Result<(), String> {
    let is_binary = bytes.starts_with(b"DXBC");
    counts.add(if is_binary { "binaries" } else { "listings" });
    let text = text::read(bytes).map_err(|error| error.message)?;
    let program = if is_binary {
        dxbc::read(bytes).map_err(|error| error.message)
    } else {
        asm::parse(&text).map_err(first)
    };
    let program = program?.without_spans();

    if asm::parse(&asm::print(&program))
        .map_err(first)?
        .without_spans()
        != program
    {
        return Err("its printed text reads back as another program".to_owned());
    }
    counts.add("read back the same");

    if let Some(binary) = fs::read(path.with_extension("dxbc"))
        .ok()
        .filter(|_| !is_binary)
    {
        compare(
            program,
            &dxbc::read(&binary).map_err(|error| error.message)?,
            counts,
        )?;
    }

    let scenario = Scenario::load(&Source::new(&text)).map_err(first)?;
    counts.add("loaded");
    for warning in &scenario.warnings {
        println!(
            "{}:{}: warning: {}",
            path.display(),
            warning.lines[0],
            warning.message
        );
    }

    let mut run = Run::new(Rc::new(scenario), Schedule::default());
    run.advance(MAX_STEPS).map_err(|error| error.to_string())?;
    if run.status() != Status::Finished {
        counts.add("ran, but did not finish");
        return Err(format!(
            "its run ends as {:?} after {} steps",
            run.status(),
            run.steps()
        ));
    }
    counts.add("ran to the end");
    Ok(())
}

fn compare(mut listing: Program, binary: &Program, counts: &mut Counts) -> Result<(), String> {
    counts.add("pairs");
    listing.match_binary(binary)?;
    counts.add("pairs that agree");
    if listing.resources != binary.resources {
        return Err("its tables and the binary's RDEF give different names".to_owned());
    }
    counts.add("pairs with the same names");
    Ok(())
}

fn first(errors: Vec<Diagnostic>) -> String {
    format!("line {}: {}", errors[0].span.line, errors[0].message)
}
