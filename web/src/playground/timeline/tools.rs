//! The controls that move through the run, and through its drawing.

use lanewise::session::Session;
use lanewise::timeline::{Drawing, Rows, View};
use web_sys::HtmlInputElement;
use yew::prelude::*;

use crate::browser;
use crate::playground::state::{Action, Store, use_outline};
use crate::ui::{Icon, Select, TextField, grouped, icon, use_after_render};

const ROWS: [(&str, Rows); 2] = [("By wave", Rows::Waves), ("By thread", Rows::Threads)];

pub fn view(
    store: &Store,
    session: &Session,
    drawing: &Drawing,
    view: &View,
    rows: Rows,
    pan: &Callback<u64>,
    zoom: &Callback<Rows>,
) -> Html {
    let present = session.steps();
    let furthest = session.furthest();
    let before = session
        .entries_before(view.from.saturating_sub(1))
        .next()
        .map(|entry| entry.step);
    let later = drawing.next.map(|next| {
        drawing
            .steps
            .get((drawing.steps.len() * 2 / 3).max(1))
            .copied()
            .unwrap_or(next)
    });
    let go = store.callback(move |typed: String| Action::Seek(typed.parse().unwrap_or(present)));
    html! {
        <>
            <Scrubber {present} {furthest} onseek={store.callback(Action::Seek)}/>
            <span class="timeline-place">
                <TextField label="Go to step" value={present.to_string()} min="0" oncommit={go}/>
                <span class="muted">{format!("of {}", grouped(furthest))}</span>
            </span>
            if session.run().machine().layout().wave > 1 || rows == Rows::Waves {
                <Select label="Rows" options={ROWS.map(|(name, _)| AttrValue::from(name)).to_vec()}
                    chosen={usize::from(rows == Rows::Threads)} onchoose={zoom.reform(|index: usize| ROWS[index].1)}/>
            }
            <Buttons view={View { present: None, ..view.clone() }} {rows} {before} {later} pan={pan.clone()}/>
        </>
    }
}

#[derive(Properties, PartialEq)]
struct ButtonsProps {
    view: View,
    rows: Rows,
    /// The last step to the left of the view.
    before: Option<u64>,
    /// Where the next view to the right starts.
    later: Option<u64>,
    pan: Callback<u64>,
}

#[function_component]
fn Buttons(
    &ButtonsProps {
        ref view,
        rows,
        before,
        later,
        ref pan,
    }: &ButtonsProps,
) -> Html {
    let store = use_outline();
    let earlier = store
        .session()
        .zip(before)
        .map(|(session, step)| rows.start_to_end_at(&session, step, view.width * 2 / 3));
    let pager = |label: &'static str, picture: Icon, to: Option<u64>| {
        let onclick = pan.reform(move |_| to.unwrap_or(0));
        html! {
            <button class="quiet" aria-label={label} title={label} disabled={to.is_none()} {onclick}>
                {icon(picture)}
            </button>
        }
    };
    let view = view.clone();
    let export = move |_| {
        let svg = store.session().map(|session| rows.export(&session, &view));
        svg.iter()
            .for_each(|svg| browser::download("timeline.svg", "image/svg+xml", svg));
    };
    html! {
        <>
            <span class="timeline-pager">
                {pager("Show earlier accesses", Icon::Left, earlier)}
                {pager("Show later accesses", Icon::Right, later)}
            </span>
            <button class="quiet" aria-label="Save as SVG" title="Save as SVG, for slides" onclick={export}>
                {icon(Icon::Save)}{"SVG"}
            </button>
        </>
    }
}

#[derive(Properties, PartialEq)]
struct ScrubberProps {
    present: u64,
    furthest: u64,
    onseek: Callback<u64>,
}

#[function_component]
fn Scrubber(
    &ScrubberProps {
        present,
        furthest,
        ref onseek,
    }: &ScrubberProps,
) -> Html {
    let node = use_node_ref();
    // A slider clamps its value to its range, so the value is set once the range has been.
    use_after_render((present, furthest), {
        let node = node.clone();
        move || {
            node.cast::<HtmlInputElement>()
                .iter()
                .for_each(|input| input.set_value(&present.to_string()))
        }
    });
    let oninput = onseek
        .reform(move |event: InputEvent| browser::value_of(&event).parse().unwrap_or(present));
    html! {
        <input ref={node} class="scrubber" type="range" min="0" max={furthest.to_string()} aria-label="Time"
            aria-valuetext={format!("step {present} of {furthest}")} disabled={furthest == 0} {oninput}/>
    }
}
