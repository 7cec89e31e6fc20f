//! The Outcomes panel. All but this file is fetched when Explore is first pressed.

mod cards;
mod cells;
mod compare;
mod graph;
mod graph_layout;
mod panel;
mod summary;
mod waves;

use wasm_split_helpers::wasm_split;
use yew::prelude::*;

use crate::browser::lazy::{Lazy, Loaded, Loading, use_lazy};
use crate::playground::state::{Action, use_outline};
use crate::ui::Panel;
use crate::worker::NOT_STARTED;

/// Draws the panel, read-only or not.
type PanelView = fn(bool) -> Html;

static PANEL: Lazy<PanelView> = Lazy::new(|| Box::pin(load_panel()));

#[wasm_split(search, fallible)]
fn load_panel() -> Loaded<PanelView> {
    Ok(panel::view)
}

#[derive(Properties, PartialEq)]
pub struct OutcomesProps {
    /// Offer no edits.
    #[prop_or_default]
    pub readonly: bool,
}

#[function_component]
pub fn Outcomes(&OutcomesProps { readonly }: &OutcomesProps) -> Html {
    let presses = Some(use_outline().search.requests).filter(|&presses| presses > 0);
    let loading = use_lazy(&PANEL, presses);
    match loading {
        Loading::Ready(view) => view(readonly),
        _ if presses.is_none() => invitation(),
        Loading::Pending => {
            saying(html!(<p class="empty" role="status">{"Loading the explorer…"}</p>))
        }
        Loading::Failed => saying(html!(<p class="empty" role="alert">{NOT_STARTED}</p>)),
    }
}

fn saying(sentence: Html) -> Html {
    Panel::named("Outcomes").around(sentence)
}

fn invitation() -> Html {
    let hint = html!(<span class="hint"><b>{"Explore"}</b>{" tries every order."}</span>);
    Panel::named("Outcomes").with_tools(hint).folded()
}

/// Changes the text, and searches again.
fn then_explore(change: Action) -> Action {
    Action::Several(vec![change, Action::Explore])
}
