//! `lanewise fix`: the shader with the fewest edits that cure its errors.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use lanewise::explore::Options;
use lanewise::remedy::{Check, Fixer, Repair};
use lanewise::scenario::Scenario;

use crate::input::Input;
use crate::print::{self, BAD, GOOD, UNSURE};
use crate::{Refusal, Verdict, arguments, json};

const BYTE_ORDER_MARK: &str = "\u{feff}";

pub fn fix(options: &arguments::Fix) -> Result<Verdict, Refusal> {
    let input = Input::open(&options.scenario)?;
    let scenario = input.load()?;
    let file = File::read(&options.scenario.file, &input, &scenario);
    if options.write && file.is_none() {
        let message = format!(
            "cannot write `{}`: it is not a shader by itself in a UTF-8 text file",
            input.name
        );
        return Err(print::refusal(
            &message,
            Some("leave out --write, and save what is printed"),
        ));
    }

    let repair = Fixer::new(scenario.clone(), input.overrides, Options::default()).finish();
    let text = match &repair {
        Repair::Fixed(fix) => Some(&fix.text),
        Repair::NothingToCure(_) => Some(&scenario.source.text),
        _ => None,
    };
    let shader = text.map(|text| {
        file.as_ref()
            .map_or_else(|| text.clone(), |file| file.spell(text))
    });
    if let Some(shader) = shader
        .as_ref()
        .filter(|_| options.write && repair.fix().is_some())
    {
        fs::write(&options.scenario.file, shader).map_err(|error| {
            print::refusal(&format!("cannot write `{}`: {error}", input.name), None)
        })?;
    }
    if options.json {
        json::write(&repair)?;
    } else {
        if let Some(shader) = shader.as_ref().filter(|_| !options.write) {
            print::exactly(&mut |out| out.write_all(shader.as_bytes()))?;
        }
        // With standard error closed there is nobody left to tell.
        let _ = describe(&mut anstream::stderr(), &input, &repair, options.write);
    }
    Ok(if text.is_some() {
        Verdict::Clean
    } else {
        Verdict::Error
    })
}

/// A file whose text is the scenario's, but for how it marks its start and its line ends.
struct File(String);

impl File {
    fn read(path: &Path, input: &Input, scenario: &Scenario) -> Option<File> {
        let is_file = path != Path::new("-") && path.is_file() && input.blocks().is_none();
        let written = is_file.then(|| fs::read_to_string(path))?.ok()?;
        let plain = written
            .trim_start_matches(BYTE_ORDER_MARK)
            .replace("\r\n", "\n");
        (plain == scenario.source.text).then_some(File(written))
    }

    /// A text with this file's marks. A line that was not edited keeps its own line end.
    fn spell(&self, text: &str) -> String {
        let old = self.0.trim_start_matches(BYTE_ORDER_MARK);
        let mut spelled = self.0[..self.0.len() - old.len()].to_owned();
        let old_lines: Vec<&str> = old.split_inclusive('\n').collect();
        let is_mostly_crlf = old.matches("\r\n").count() * 2 > old.matches('\n').count();
        let plain = old.replace("\r\n", "\n");
        for change in similar::TextDiff::from_lines(plain.as_str(), text).iter_all_changes() {
            match (change.old_index(), change.new_index()) {
                (Some(index), Some(_)) => spelled += old_lines[index],
                (None, _) if is_mostly_crlf => spelled += &change.value().replace('\n', "\r\n"),
                (None, _) => spelled += change.value(),
                (Some(_), None) => {}
            }
        }
        spelled
    }
}

fn describe(
    out: &mut dyn Write,
    input: &Input,
    repair: &Repair,
    is_written: bool,
) -> io::Result<()> {
    match repair {
        Repair::Fixed(fix) => {
            print::diff(out, &input.name, fix)?;
            for change in &fix.changes {
                writeln!(out, "  - {}", print::tame(change))?;
            }
            let edits = print::count(fix.changes.len() as u64, "edit");
            let done = if is_written { "Wrote" } else { "Made" };
            let doubt = if fix.fewest {
                ""
            } else {
                " Fewer may be enough."
            };
            conclude(out, &format!("{done} {edits}.{doubt}"), &fix.check)
        }
        Repair::NothingToCure(check) => conclude(out, "Nothing to cure.", check),
        Repair::Declined(refusal) => {
            writeln!(out, "{BAD}{}{BAD:#}", refusal.reason)?;
            for advice in &refusal.advice {
                writeln!(out, "\n{}", print::wrap(&print::tame(advice), 0))?;
            }
            Ok(())
        }
        _ => Ok(()),
    }
}

fn conclude(out: &mut dyn Write, opening: &str, check: &Check) -> io::Result<()> {
    let style = if check.proved && check.unreached.is_empty() {
        GOOD
    } else {
        UNSURE
    };
    writeln!(
        out,
        "{style}{opening}{style:#} {}",
        print::wrap(&check.sentence, opening.len())
    )
}
