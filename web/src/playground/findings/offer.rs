//! The offer to try other inputs.

use yew::prelude::*;

use super::FindingsProps;
use crate::playground::state::{Action, State, Store, on};

/// Why Find bugs is worth pressing, for a shader with no header.
pub fn reason(state: &State, props: FindingsProps) -> Option<&'static str> {
    if !props.find_bugs || props.readonly || state.search.hunt.is_some() {
        return None;
    }
    let lacks_header = |text: &str| {
        !text
            .lines()
            .any(|line| line.trim_start().starts_with("//!"))
    };
    match &state.text.errors[..] {
        // The session's text changes only when typing pauses, so the offer does not flicker.
        [] => lacks_header(&state.scenario()?.source.text).then_some(
            "This shader has no header, so it runs on default inputs, which can hide a bug.",
        ),
        [error] if error.message.contains("several kernels") => {
            Some("This file has several kernels. Each can be tried, on inputs that suit it.")
        }
        _ => None,
    }
}

pub fn view(store: &Store, reason: &str) -> Html {
    html! {
        <div class="offer">
            <p>{reason}</p>
            <button class="primary" onclick={on(store, Action::FindBugs)}>{"Try other inputs"}</button>
        </div>
    }
}
