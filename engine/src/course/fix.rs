//! Judges a fix: the same problem, with no error in any order, at any of several wave sizes, on each set of inputs.

use std::rc::Rc;

use super::challenge::{Verdict, Witness, first_error, load};
use super::search::{Search, Searcher, has_every_error};
use lanewise_machine::diagnosis::Diagnoser;
use lanewise_program::finding::Finding;
use lanewise_program::program::Stage;
use lanewise_scenario::{Binding, Pass, Scenario, Source, edit};

const WAVE_SIZES: &[u32] = &[1, 2, 4, 32, 64];
/// Direct3D runs no wave operation on fewer than four lanes.
const SIZES_FOR_WAVE_OPERATIONS: &[u32] = &[4, 8, 16, 32, 64];

pub(super) fn judge(
    start: &Scenario,
    trials: &[String],
    attempt: &Source,
    searcher: Searcher,
) -> Result<Verdict, String> {
    let fixed = load(attempt)?;
    if let Some(change) = changed_problem(start, &fixed) {
        return Err(format!(
            "That changes the problem, so it does not count: {change}."
        ));
    }
    let sizes = wave_sizes(start, &fixed);
    let mut waves = vec![start.setup.wave];
    waves.extend(sizes.iter().filter(|&&wave| wave != start.setup.wave));
    if let Some((wave, error)) = first_failure(attempt, &waves, searcher)? {
        let witness = Some(Witness {
            wave,
            schedule: error.schedule,
            step: error.step,
        });
        return Ok(Verdict {
            witness,
            ..Verdict::fail(format!("Not yet. At wave size {wave}: {}", error.message))
        });
    }
    for trial in trials {
        let tried = with_trial(attempt, trial);
        Scenario::load(&tried).map_err(|errors| {
            format!(
                "The shader does not load with other inputs: {}.",
                first_error(&errors)
            )
        })?;
        if let Some((_, error)) = first_failure(&tried, &waves, searcher)? {
            let inputs = settings(trial)
                .filter(|&(key, _)| key != "expect")
                .map(|(key, value)| format!("`{key} = {value}`"));
            let inputs = inputs.collect::<Vec<_>>().join(" and ");
            return Err(format!(
                "It works on these inputs, but not with {inputs}. {}",
                error.message
            ));
        }
    }
    let inputs = if trials.is_empty() {
        ""
    } else {
        ", nor on other inputs"
    };
    let mut sizes = sizes
        .iter()
        .map(u32::to_string)
        .collect::<Vec<_>>()
        .join(", ");
    if let Some(last_comma) = sizes.rfind(',') {
        sizes.replace_range(last_comma..=last_comma, " or");
    }
    Ok(Verdict::pass(format!(
        "Fixed. No order shows an error at wave size {sizes}{inputs}."
    )))
}

/// Only the challenge's own `[WaveSize]` narrows these: a fix cannot add one to escape a size.
fn wave_sizes(start: &Scenario, fixed: &Scenario) -> Vec<u32> {
    let uses_waves = fixed
        .passes
        .iter()
        .any(|pass| pass.program.has_wave_operations());
    let declared = start
        .passes
        .iter()
        .find_map(|pass| pass.program.wave_size());
    let sizes = if uses_waves || declared.is_some() {
        SIZES_FOR_WAVE_OPERATIONS
    } else {
        WAVE_SIZES
    };
    sizes
        .iter()
        .copied()
        .filter(|&wave| declared.is_none_or(|size| size.allows(wave)))
        .collect()
}

/// The key and value on each line of a trial.
fn settings(trial: &str) -> impl Iterator<Item = (&str, &str)> {
    let lines = trial
        .lines()
        .map(|line| line.trim().trim_start_matches("//!").trim());
    let lines = lines.filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| {
        line.split_once('=')
            .map_or((line, ""), |(key, value)| (key.trim(), value.trim()))
    })
}

fn with_trial(source: &Source, trial: &str) -> Source {
    let text = settings(trial).fold(source.text.clone(), |text, (key, value)| {
        edit::set(&text, key, value)
    });
    Source {
        text,
        files: source.files.clone(),
    }
}

/// The first error at any of the wave sizes, in the words of its cause. A search that was cut short proves nothing, so it is refused.
fn first_failure(
    source: &Source,
    waves: &[u32],
    searcher: Searcher,
) -> Result<Option<(u32, Finding)>, String> {
    for &wave in waves {
        let search = Search {
            source: source.clone(),
            wave: Some(wave),
        };
        let report = searcher(search.clone());
        if let Some(error) = report.findings.iter().find(|finding| finding.is_error()) {
            let mut scenario = load(source)?;
            scenario.setup.wave = wave;
            let diagnosis = Diagnoser::new(Rc::new(scenario)).diagnose(error);
            return Ok(Some((wave, diagnosis.finding)));
        }
        if !has_every_error(&report, || search.load()) {
            return Err(format!(
                "At wave size {wave} the search stopped before it had tried every order, so it proves nothing. \
                 Look for a loop that keeps counting, or a simpler fix."
            ));
        }
    }
    Ok(None)
}

/// What the attempt changed that was not the student's to change.
fn changed_problem(start: &Scenario, fixed: &Scenario) -> Option<String> {
    let before = &start.setup;
    let after = &fixed.setup;
    let without_spaces = |text: &str| text.replace(char::is_whitespace, "");
    let is_kept = |text: &str| {
        after
            .expect
            .iter()
            .any(|condition| without_spaces(&condition.text) == without_spaces(text))
    };
    if let Some(lost) = before
        .expect
        .iter()
        .find(|condition| !is_kept(&condition.text))
    {
        return Some(format!("`expect` must keep `{}`", lost.text));
    }
    let keys = [
        ("memory", before.memory == after.memory),
        ("progress", before.progress == after.progress),
        ("resident", before.resident == after.resident),
        ("runtime", before.runtime == after.runtime),
        ("draw", before.draw == after.draw),
        ("invocations", before.invocations == after.invocations),
    ];
    if let Some((key, _)) = keys.into_iter().find(|&(_, same)| !same) {
        return Some(format!("`{key}` must stay as it was"));
    }
    let mut passes = fixed.passes.iter().map(launch_shape);
    if !start
        .passes
        .iter()
        .all(|pass| passes.any(|other| other == launch_shape(pass)))
    {
        return Some("the number of threads and groups must stay as it was".to_owned());
    }
    let changed = before
        .bindings
        .iter()
        .find(|binding| !starts_the_same(binding, start, fixed))?;
    Some(format!("`{}` must start as it did", changed.label()))
}

fn launch_shape(pass: &Pass) -> (Stage, [u32; 3], [u32; 3]) {
    (
        pass.program.profile.stage,
        pass.program.thread_group,
        pass.dispatch,
    )
}

/// Whether whatever now goes by a binding's name holds what it held. Its register counts as a name where it has no
/// other, or where a condition uses it. A binding that the fix no longer needs may go.
fn starts_the_same(binding: &Binding, start: &Scenario, fixed: &Scenario) -> bool {
    let register = binding.slot.to_string();
    let by_register = binding.name.is_none()
        || start
            .setup
            .expect
            .iter()
            .any(|c| c.text.contains(&register));
    let is_named = |other: &&Binding| {
        (by_register && other.slot == binding.slot)
            || (binding.name.is_some() && other.name == binding.name)
    };
    let holds_the_same = |other: &Binding| {
        let words = other.words.iter().map(|word| word.value());
        let has_same_words = words.eq(binding.words.iter().map(|word| word.value()));
        let counters = other.counter.zip(binding.counter);
        has_same_words && counters.is_none_or(|(after, before)| after == before)
    };
    fixed
        .setup
        .bindings
        .iter()
        .filter(is_named)
        .all(holds_the_same)
}
