//! Why the text does not load, and the edits that its warnings offer.

use lanewise::diagnostic::{Diagnostic, Span};
use lanewise::finding::Finding;
use serde::Serialize;
use yew::prelude::*;

use crate::playground::state::{Action, State, Store, on};
use crate::ui::{Icon, icon, with_code};

/// As static/scripts/editor/host.ts declares it.
#[derive(Serialize)]
pub struct Problem {
    span: Span,
    severity: &'static str,
    message: String,
}

/// What to underline in one file: its errors, or else what the run has found so far.
pub fn underlined(state: &State, file: Option<&str>) -> Vec<Problem> {
    let errors = state
        .text
        .errors
        .iter()
        .filter(|error| error.file.as_deref() == file && error.span.line > 0);
    let mut problems: Vec<_> = errors
        .map(|error| {
            let help = error
                .help
                .as_ref()
                .map_or(String::new(), |help| format!("\n{help}"));
            Problem {
                span: error.span,
                severity: "error",
                message: format!("{}{help}", error.message),
            }
        })
        .collect();
    if let Some(session) = state
        .session()
        .filter(|_| file.is_none() && state.is_current())
    {
        for finding in session.run().findings() {
            let message = format!("{}: {}", finding.kind.name(), finding.message);
            let whole_line = |&line| Problem {
                span: Span::new(line, 0, 0),
                severity: "warning",
                message: message.clone(),
            };
            problems.extend(
                finding
                    .lines
                    .iter()
                    .filter(|&&line| line > 0)
                    .map(whole_line),
            );
        }
    }
    problems
}

type GoTo = Callback<(Option<String>, Span)>;

pub fn list(store: &Store, readonly: bool, go_to: &GoTo) -> Option<Html> {
    let mut rows: Vec<Html> = store
        .text
        .errors
        .iter()
        .map(|error| error_row(error, go_to))
        .collect();
    if let Some(scenario) = store.scenario().filter(|_| rows.is_empty() && !readonly) {
        rows.extend(
            scenario
                .warnings
                .iter()
                .filter_map(|warning| offer_row(store, warning, go_to)),
        );
    }
    (!rows.is_empty())
        .then(|| html!(<ul class="problems" aria-label="Problems" tabindex="0">{for rows}</ul>))
}

fn place(file: &Option<String>, span: Span, go_to: &GoTo) -> Option<Html> {
    let name = file
        .as_ref()
        .map_or("Line".to_owned(), |name| format!("{name}, line"));
    let file = file.clone();
    let onclick = go_to.reform(move |_| (file.clone(), span));
    (span.line > 0)
        .then(|| html!(<button class="link" {onclick}>{format!("{name} {}:{}", span.line, span.column)}</button>))
}

fn error_row(error: &Diagnostic, go_to: &GoTo) -> Html {
    html! {
        <li class="tone-error">
            {icon(Icon::Error)}<span class="visually-hidden">{"Error: "}</span>{place(&error.file, error.span, go_to)}
            <p>
                {with_code(&error.message)}
                if let Some(help) = &error.help { <span class="advice">{with_code(help)}</span> }
            </p>
        </li>
    }
}

fn offer_row(store: &Store, warning: &Finding, go_to: &GoTo) -> Option<Html> {
    let edit = warning.edit.clone()?;
    Some(html! {
        <li class="tone-warning">
            {icon(Icon::Warning)}<span class="visually-hidden">{"Warning: "}</span>{place(&None, edit.span, go_to)}
            <p>{with_code(&warning.fix)}</p>
            <button onclick={on(store, Action::Apply(edit))}>{"Make this edit"}</button>
        </li>
    })
}
