//! The line that tells a newcomer what this is, and offers the first lesson.

use yew::prelude::*;

use super::drafts;
use crate::browser::storage;
use crate::ui::{Icon, icon};

const WELCOMED: &str = "welcomed";

/// It stays until it is closed or followed. Someone who has drafts is no newcomer.
#[function_component]
pub fn Welcome() -> Html {
    let is_shown = use_state_eq(|| storage::get(WELCOMED).is_none() && drafts::list().is_empty());
    let remember = Callback::from(|_: MouseEvent| _ = storage::set(WELCOMED, "1"));
    let close = {
        let is_shown = is_shown.setter();
        remember.reform(move |event| {
            is_shown.set(false);
            event
        })
    };
    html! {
        if *is_shown {
            <div class="welcome">
                <p>
                    {"Lanewise shows what GPU threads do to the memory that they share, one step at a time. "}
                    <a href="#lesson/lanes" onclick={remember}>{"New to this? Start with lesson 1"}</a>
                </p>
                <button class="quiet" aria-label="Close the welcome" onclick={close}>{icon(Icon::Close)}</button>
            </div>
        }
    }
}
