//! One lane. It is a component, so that a step draws again only the lanes that it changed.

use lanewise::machine::LaneState;
use yew::prelude::*;

/// What may be true of a lane, as a class, a sign and words. Of several signs the last is shown.
const REMARKS: [(&str, &str, &str); 6] = [
    ("pending", "", "has an access to make"),
    ("next", "▶", "goes next"),
    ("helper", "H", "helper"),
    ("discarded", "✕", "discarded"),
    ("suppressed", "⊘", "its write was not made"),
    ("involved", "!", "part of the chosen finding"),
];

/// A lane's state as a class and word, and as a sign that needs no colour.
pub fn look(state: LaneState) -> (&'static str, &'static str) {
    match state {
        LaneState::Active => ("active", ""),
        LaneState::Masked => ("masked", ""),
        LaneState::Waiting => ("waiting", "II"),
        LaneState::Finished => ("finished", "✓"),
    }
}

#[derive(Clone, Properties, PartialEq)]
pub struct LaneProps {
    pub thread: u32,
    pub lane: u32,
    pub pixel: Option<[u32; 2]>,
    pub state: LaneState,
    /// Which of [`REMARKS`] apply.
    pub remarks: [bool; 6],
    pub is_watched: bool,
    pub is_roomy: bool,
}

#[function_component]
pub fn Lane(
    &LaneProps {
        thread,
        lane,
        pixel,
        state,
        remarks,
        is_watched,
        is_roomy,
    }: &LaneProps,
) -> Html {
    let (state, mut sign) = look(state);
    let mut label = match pixel {
        Some([x, y]) => format!("Thread {thread}, pixel ({x}, {y}): {state}"),
        None => format!("Thread {thread}, lane {lane}: {state}"),
    };
    let mut class = format!("lane {state}{}", if is_watched { " watched" } else { "" });
    for (name, mark, words) in REMARKS
        .into_iter()
        .zip(remarks)
        .filter_map(|(remark, applies)| applies.then_some(remark))
    {
        class.extend([" ", name]);
        label.extend([", ", words]);
        sign = mark;
    }
    html! {
        <button {class} data-thread={thread.to_string()} tabindex={if is_watched { "0" } else { "-1" }}
            title={label.clone()} aria-label={label} data-sign={sign}>
            {if is_roomy { format!("T{thread}") } else { thread.to_string() }}
        </button>
    }
}
