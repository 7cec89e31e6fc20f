//! The values that a large cell has had, with any that nobody read struck out.

use lanewise::session::{Session, Update};
use yew::prelude::*;

use super::resource::Resource;
use crate::ui::reading::Reading;

const LISTED_UPDATES: usize = 4;

pub fn view(session: &Session, resource: &Resource, word: u32, reading: Option<Reading>) -> Html {
    let reading = reading.unwrap_or_else(|| resource.declared(word));
    let updates = session.updates(resource.address(word), LISTED_UPDATES);
    let Some(first) = updates.first() else {
        return Html::default();
    };
    let item = |update: &Update| {
        let value = reading.short(update.new);
        let source = format!("from thread {}", update.thread);
        if update.is_overwritten_unread {
            html!(<li class="unread"><s>{value}</s>{" "}<span>{source}{": overwritten unread"}</span></li>)
        } else {
            html!(<li><b>{value}</b>{" "}<span>{source}</span></li>)
        }
    };
    let name = resource.source_name(word);
    html! {
        <div class="history">
            <code>{&name}</code>
            <ol aria-label={format!("Values of {name}")}>
                <li><b>{reading.short(first.old)}</b>{" "}<span>{"before"}</span></li>
                {for updates.iter().map(item)}
            </ol>
        </div>
    }
}
