//! The Outcomes panel. All but this file is fetched when Explore is first pressed.

mod cards;
mod cells;
mod compare;
mod graph;
mod graph_layout;
pub mod panel;
mod summary;
mod waves;

use yew::prelude::*;

use crate::parts::{self, Arrival};
use crate::search::NOT_STARTED;
use crate::state::{Action, use_outline};
use crate::ui::Panel;

#[derive(Properties, PartialEq)]
pub struct OutcomesProps {
    /// Offer no edits.
    #[prop_or_default]
    pub readonly: bool,
}

#[function_component]
pub fn Outcomes(&OutcomesProps { readonly }: &OutcomesProps) -> Html {
    let presses = Some(use_outline().searches).filter(|&presses| presses > 0);
    let arrival = parts::use_part(&parts::OUTCOMES, presses);
    match arrival {
        Arrival::Ready(view) => view(readonly),
        _ if presses.is_none() => invitation(),
        Arrival::Awaited => {
            saying(html!(<p class="empty" role="status">{"Loading the explorer…"}</p>))
        }
        Arrival::Failed => saying(html!(<p class="empty" role="alert">{NOT_STARTED}</p>)),
    }
}

fn saying(sentence: Html) -> Html {
    Panel::named("Outcomes").around(sentence)
}

fn invitation() -> Html {
    saying(html! {
        <p class="empty">
            {"Press "}<b>{"Explore"}</b>{" to try every order of the threads, and list each way that memory can end."}
        </p>
    })
}

/// Changes the text, and searches again.
fn then_explore(change: Action) -> Action {
    Action::Several(vec![change, Action::Explore])
}
