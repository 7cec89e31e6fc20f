//! The findings as SARIF 2.1.0, which code hosts show on their lines.

use std::collections::BTreeMap;
use std::path::Path;

use lanewise::bugs::Bug;
use lanewise::remedy::Fix;
use serde_json::{Value, json};

use super::Hunted;

pub fn log(files: &[Hunted], all_loaded: bool) -> Value {
    let mut rules = BTreeMap::new();
    let mut results = Vec::new();
    let mut summaries = Vec::new();
    for hunted in files {
        let Hunted {
            input, findings, ..
        } = hunted;
        let uri = uri(&input.name);
        for bug in &findings.bugs {
            let rule =
                json!({ "id": rule_id(bug), "shortDescription": { "text": bug.diagnosis.title } });
            rules.entry(rule_id(bug)).or_insert(rule);
            results.push(result(&uri, bug, hunted.fix_of(bug)));
        }
        let text = format!("{}: {}", input.name, findings.summary().join(" "));
        summaries.push(json!({ "level": "note", "message": { "text": text } }));
    }
    json!({
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": {
                "name": "Lanewise",
                "version": env!("CARGO_PKG_VERSION"),
                "rules": rules.into_values().collect::<Vec<_>>(),
            } },
            "invocations": [{ "executionSuccessful": all_loaded, "toolExecutionNotifications": summaries }],
            "results": results,
        }],
    })
}

/// `race/lost-update`, or the kind alone where it has no cause.
fn rule_id(bug: &Bug) -> String {
    let kind = bug.finding().kind.name();
    bug.diagnosis
        .cause
        .map_or(kind.to_owned(), |cause| format!("{kind}/{}", cause.name()))
}

fn result(uri: &str, bug: &Bug, fix: Option<&Fix>) -> Value {
    let finding = bug.finding();
    let mut text = format!(
        "{}. {} {}",
        bug.diagnosis.title, finding.message, finding.fix
    );
    if !finding.schedule.is_empty() && !bug.diagnosis.settings.is_empty() {
        text += &format!(" It shows with: {}.", bug.diagnosis.settings.join("; "));
    }
    if let Some(fix) = fix {
        text += &format!(" A checked fix: {}.", fix.changes.join("; "));
    }
    let location = |line: &u32| json!({ "physicalLocation": { "artifactLocation": { "uri": uri }, "region": { "startLine": line.max(&1) } } });
    let (last, others) = finding.lines.split_last().unwrap_or((&1, &[]));
    let suppression = |reason| json!({ "kind": "inSource", "justification": reason });
    json!({
        "ruleId": rule_id(bug),
        "level": finding.severity,
        // SARIF reads square brackets as a link.
        "message": { "text": text.replace('[', "\\[").replace(']', "\\]") },
        "locations": [location(last)],
        "relatedLocations": others.iter().map(location).collect::<Vec<_>>(),
        "suppressions": bug.silenced.iter().map(suppression).collect::<Vec<_>>(),
        "properties": { "settings": bug.diagnosis.settings, "schedule": finding.schedule },
    })
}

/// A code host wants paths from the repository's root, which is where CI runs the command.
fn uri(name: &str) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    let path = Path::new(name);
    let path = path
        .strip_prefix(&here)
        .or(path.strip_prefix("."))
        .unwrap_or(path);
    let mut uri = String::new();
    for byte in path.to_string_lossy().bytes() {
        match byte {
            b'\\' => uri.push('/'),
            _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => uri.push(byte.into()),
            _ => uri += &format!("%{byte:02X}"),
        }
    }
    uri
}
