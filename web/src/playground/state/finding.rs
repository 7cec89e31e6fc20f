//! What each panel that lists findings does with one.

use lanewise::finding::Finding;

use super::{Action, Focus};
use crate::ui::listed;

/// What tells a finding from the others in a list.
pub fn key(finding: &Finding) -> String {
    format!(
        "{} {} {}",
        finding.kind.name(),
        finding.is_error(),
        lines(&finding.lines)
    )
}

pub fn focus(finding: &Finding) -> Focus {
    let threads = finding.sides.iter().map(|side| side.thread).collect();
    Focus {
        lines: finding.lines.clone(),
        threads,
        address: finding.address,
    }
}

/// Goes to the moment of a finding in its own order, and marks its lines, lanes and cell.
pub fn replay(finding: &Finding) -> Vec<Action> {
    vec![
        Action::Replay {
            schedule: finding.schedule.clone(),
            step: Some(finding.step),
        },
        Action::Show(focus(finding)),
    ]
}

/// Such as "lines 3 and 7".
pub fn lines(lines: &[u32]) -> String {
    let numbers: Vec<String> = lines
        .iter()
        .filter(|&&line| line > 0)
        .map(u32::to_string)
        .collect();
    match numbers.len() {
        0 => String::new(),
        1 => format!("line {}", numbers[0]),
        _ => format!("lines {}", listed(&numbers, "and")),
    }
}
