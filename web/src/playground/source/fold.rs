//! When the header's lines are folded into Setup.
//!
//! They fold when a text is opened and when Setup is closed. Once they change, or the cursor enters them, they stay in
//! view: nobody should lose sight of what they have just typed.

use std::cell::Cell;

use lanewise::scenario::edit::form;
use yew::prelude::*;

use crate::playground::state::State;

/// How many lines are folded now. `cursor` is the line that the cursor was last put on.
#[hook]
pub fn use_folded_lines(state: &State, is_setup_open: bool, cursor: Option<u32>) -> u32 {
    let text = &state.text.source.text;
    let header = use_memo((state.text.document, is_setup_open), |_| {
        let lines = form::leading_lines(text);
        let header: String = text.split_inclusive('\n').take(lines as usize).collect();
        Header {
            lines,
            text: header,
            is_revealed: Cell::new(false),
        }
    });
    let is_inside = |line: &u32| (1..=header.lines).contains(line);
    if !text.starts_with(&header.text) || cursor.as_ref().is_some_and(is_inside) {
        header.is_revealed.set(true);
    }
    let mut errors = state
        .text
        .errors
        .iter()
        .filter(|error| error.file.is_none());
    let is_marked = errors.any(|error| is_inside(&error.span.line))
        || state.selection.focus.lines.iter().any(is_inside);
    if is_setup_open || is_marked || header.is_revealed.get() {
        0
    } else {
        header.lines
    }
}

/// The header as it was when it folded.
struct Header {
    lines: u32,
    text: String,
    is_revealed: Cell<bool>,
}
