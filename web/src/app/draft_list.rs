//! The menu of drafts.

use yew::prelude::*;

use super::Desk;
use super::drafts::{self, Draft};
use crate::ui::{Icon, icon};

#[derive(Properties, PartialEq)]
pub struct DraftListProps {
    pub desk: Desk,
}

#[function_component]
pub fn DraftList(DraftListProps { desk }: &DraftListProps) -> Html {
    let redraw = use_force_update();
    let row = |entry: drafts::Entry| {
        let desk = desk.clone();
        let id = entry.id.clone();
        let open = move |_| {
            Draft::read(&id)
                .into_iter()
                .for_each(|(draft, source)| desk.open_draft(draft, source))
        };
        let redraw = redraw.clone();
        let id = entry.id;
        let delete = move |_| {
            if gloo::dialogs::confirm("Delete this draft for good?") {
                drafts::delete(&id);
                redraw.force_update();
            }
        };
        let when = js_sys::Date::new(&entry.saved_at.into())
            .to_locale_string("default", &js_sys::Object::new());
        html! {
            <li>
                <button class="quiet closes" onclick={open}>{&entry.title}{" "}<small>{String::from(when)}</small></button>
                <button class="quiet" aria-label={format!("Delete {}", entry.title)} onclick={delete}>{icon(Icon::Close)}</button>
            </li>
        }
    };
    html! {
        <div class="menu drafts">
            <h2>{"Your drafts"}</h2>
            <p class="muted">{"Whatever you edit is kept here, in this browser."}</p>
            <ul>{for drafts::list().into_iter().map(row)}</ul>
        </div>
    }
}
