//! What Setup says while it is closed.

use lanewise::program::Stage;
use lanewise::scenario::edit::form::Form;
use lanewise::scenario::{MemoryModel, Progress, Scenario};

use super::threads::is_launch_assumed;
use crate::ui::{count, grouped};

pub fn sentence(scenario: &Scenario) -> String {
    let setup = &scenario.setup;
    let mut parts = vec![launch(scenario), format!("waves of {}", setup.wave)];
    if setup.memory == MemoryModel::Relaxed {
        parts.push("relaxed memory".to_owned());
    }
    if setup.progress != Progress::default() {
        parts.push(format!("{} progress", setup.progress.name()));
    }
    if let Some(groups) = setup.resident {
        parts.push(format!("{} at a time", count(groups, "group")));
    }
    let sentence = parts.join(", ");
    let conditions: Vec<_> = setup
        .expect
        .iter()
        .map(|condition| unbroken(&condition.text))
        .collect();
    if conditions.is_empty() {
        sentence
    } else {
        format!("{sentence}; expect {}", conditions.join(", "))
    }
}

/// Keeps a short condition on one line.
fn unbroken(condition: &str) -> String {
    const LONGEST: usize = 28;
    if condition.len() <= LONGEST {
        condition.replace(' ', "\u{a0}")
    } else {
        condition.to_owned()
    }
}

fn launch(scenario: &Scenario) -> String {
    let [pass] = &scenario.passes[..] else {
        return format!("{} passes", scenario.passes.len());
    };
    let product = |sizes: [u32; 3]| sizes.into_iter().map(u64::from).product::<u64>();
    match pass.program.profile.stage {
        Stage::Pixel => count(scenario.setup.draw.len() as u64, "primitive"),
        Stage::Compute => {
            let threads = product(pass.program.thread_group);
            match product(pass.dispatch) {
                1 => count(threads, "thread"),
                groups => format!("{} of {}", count(groups, "group"), grouped(threads)),
            }
        }
        _ => count(scenario.setup.invocations, "invocation"),
    }
}

/// How many values the header leaves to defaults. One that describes all its memory is taken to mean the other defaults.
pub fn assumed_values(scenario: &Scenario, form: &Form) -> u64 {
    let constants = form
        .constants
        .iter()
        .map(|constant| constant.value.is_assumed);
    let buffers = form.buffers.iter().map(|buffer| buffer.size.is_assumed);
    let of_memory = constants
        .chain(buffers)
        .filter(|&is_assumed| is_assumed)
        .count() as u64;
    let is_prepared = of_memory == 0 && !form.buffers.is_empty();
    if is_prepared {
        return 0;
    }
    of_memory + u64::from(is_launch_assumed(scenario, form)) + u64::from(!form.states("wave"))
}
