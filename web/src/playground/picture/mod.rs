//! The picture: lanes above memory, with arrows between them. It fills its box, and scales to what it shows.
//!
//! `plan` sets the scale and the columns that lanes and cells share. `lanes` and `memory` draw the two regions, and
//! `arrows` measures them to join a lane to its cell.

mod access;
mod arrows;
mod lanes;
mod memory;
mod plan;
mod values;

use arrows::Arrows;
use lanes::Lanes;
use memory::Memory;
use plan::Plan;
use web_sys::Element;
use yew::prelude::*;

use super::state::{Action, AtRest, Hover, Motion, SPEEDS, Store, use_outline};
use crate::browser;
use crate::ui::{Icon, icon, sift, snapshot, use_size};

/// Milliseconds from the end of a long run until the lanes are drawn, which is after the cells.
const LANES_LAG: u32 = 80;
/// The most steps a second at which values still travel.
const ANIMATED_SPEED: u32 = 2;

#[derive(Properties, PartialEq)]
pub struct PictureProps {
    /// Whether to show the region Lanes.
    pub lanes: bool,
    /// Whether to show the region Memory.
    pub memory: bool,
    pub readonly: bool,
}

#[function_component]
pub fn Picture(props: &PictureProps) -> Html {
    let store = use_outline();
    let root = use_node_ref();
    let size = use_size(&root);
    let wants_registers = use_state_eq(|| None::<bool>);
    let plan = Plan::new(&store, size, props, *wants_registers);
    let onregisters = use_callback(wants_registers.setter(), |is_shown, wanted| {
        wanted.set(Some(is_shown));
    });
    let is_playing = store.playback.motion == Motion::Playing;
    let class = classes!(
        "picture",
        plan.scale.class(),
        plan.has_side.then_some("has-side"),
        plan.is_narrow().then_some("narrow"),
        is_playing.then_some("playing"),
        (is_playing && SPEEDS[store.speed()] > ANIMATED_SPEED).then_some("hurried"),
    );
    let export = html!(<Export root={root.clone()}/>);
    html! {
        <div {class} style={plan.style()} ref={root.clone()}>
            if props.lanes {
                <AtRest lag={LANES_LAG}><Lanes {plan} {onregisters} export={export.clone()}/></AtRest>
            }
            if props.memory {
                <Memory {plan} readonly={props.readonly} export={(!props.lanes).then_some(export)}/>
            }
            if props.lanes {
                <AtRest lag={LANES_LAG}><Arrows {plan} {root}/></AtRest>
            }
        </div>
    }
}

#[derive(Properties, PartialEq)]
struct ExportProps {
    root: NodeRef,
}

#[function_component]
fn Export(ExportProps { root }: &ExportProps) -> Html {
    let store = use_outline();
    let root = root.clone();
    let onclick = move |_| {
        let title = store.scenario().and_then(|scenario| scenario.title.clone());
        if let Some(picture) = root.cast::<Element>() {
            let svg = snapshot(&picture, title.as_deref().unwrap_or("Lanes and memory"));
            browser::download("picture.svg", "image/svg+xml", &svg);
        }
    };
    html! {
        <button class="quiet" aria-label="Export the picture as SVG" title="Export the picture as SVG, for slides" {onclick}>
            {icon(Icon::Save)}<span class="name">{"SVG"}</span>
        </button>
    }
}

/// A listener that tells the state what a mouse is on. A finger would leave the last thing that it touched lit.
fn hover_listener(
    store: &Store,
    target: impl Fn(&Event) -> Option<Hover> + 'static,
) -> Callback<PointerEvent> {
    let current = store.selection.hover;
    sift(&store.dispatcher(), move |event: PointerEvent| {
        let is_on = event.type_() == "pointerover" && event.pointer_type() != "touch";
        let hover = target(&event).filter(|_| is_on);
        (hover != current).then_some(Action::Hover(hover))
    })
}
