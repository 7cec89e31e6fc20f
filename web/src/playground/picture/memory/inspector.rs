//! The chosen cell: its readings or why it has none, its starting value, and who read and wrote it.

use std::rc::Rc;

use lanewise::finding::Space;
use lanewise::machine::AccessKind;
use lanewise::scenario::edit;
use lanewise::session::{Entry, Session};
use lanewise::word::Word;
use yew::prelude::*;

use super::resource::Resource;
use crate::playground::picture::access::kind_look;
use crate::playground::state::{Action, Focus, Store, on, use_store};
use crate::ui::reading::{self, Reading};
use crate::ui::{Icon, TextField, grouped, icon};

const LISTED_ACCESSES: usize = 40;
const LISTED_VIEWS: usize = 4;

#[derive(Clone, Properties, PartialEq)]
pub struct InspectorProps {
    pub resource: Rc<Resource>,
    pub word: u32,
    pub readonly: bool,
}

#[function_component]
pub fn Inspector(
    &InspectorProps {
        ref resource,
        word: index,
        readonly,
    }: &InspectorProps,
) -> Html {
    let store = use_store();
    let Some(session) = store.session() else {
        return Html::default();
    };
    let machine = session.run().machine();
    let address = resource.address(index);
    let word = resource.word(machine, index);
    let reading = store
        .selection
        .reading
        .unwrap_or_else(|| resource.declared(index));
    let stale = if resource.is_writable {
        machine.stale_views(address)
    } else {
        Vec::new()
    };
    let whole = resource.pair_start(index).map_or_else(String::new, |low| {
        let high_reading = resource.declared(low + 1);
        let value = high_reading.pair(resource.word(machine, low), resource.word(machine, low + 1));
        format!(", half of the 64-bit {value}")
    });
    let view = |&(group, seen): &(u32, Word)| html!(<p class="note tone-stale">{format!("Group {group} may still see the older {}.", reading.word(seen))}</p>);
    html! {
        <div class="inspector" role="group" aria-label="Chosen cell">
            <div class="inspector-head">
                <h3><code>{resource.source_name(index)}</code>{" is "}<b>{reading.word(word)}</b>{whole}</h3>
                {(!readonly && store.is_current()).then(|| starting_value(&store, &session, resource, index, reading)).flatten()}
                <button class="quiet" aria-label="Close" onclick={on(&store, Action::Show(Focus::default()))}>{icon(Icon::Close)}</button>
            </div>
            if !word.is_defined() { <p class="note tone-undefined">{format!("Why: {}.", word.cause.explain())}</p> }
            {stale.iter().take(LISTED_VIEWS).map(view).collect::<Html>()}
            // The search reads the whole log, which a slice of a run has no time for.
            if resource.is_writable && !store.is_running() {
                {touches(&store, &session, resource, index, reading)}
            }
            if word.is_defined() { <p class="caption">{reading::explain(word)}</p> }
        </div>
    }
}

/// Edits the header, which stays the one truth.
fn starting_value(
    store: &Store,
    session: &Session,
    resource: &Resource,
    index: u32,
    reading: Reading,
) -> Option<Html> {
    let scenario = session.scenario().clone();
    let address = resource.address(index);
    let (Space::Uav(binding) | Space::Counter(binding)) = resource.space else {
        return None;
    };
    let binding = usize::from(binding);
    let is_counter = matches!(resource.space, Space::Counter(_));
    let bound = &scenario.setup.bindings[binding];
    let start = if is_counter {
        Word::new(bound.counter?)
    } else {
        bound.words[index as usize]
    };
    let dispatch = store.dispatcher();
    let oncommit = move |typed: String| {
        let Some(bits) = reading.parse(&typed) else {
            return dispatch.emit(Action::Notice(format!(
                "`{typed}` is not a 32-bit integer or a float."
            )));
        };
        dispatch.emit(Action::SetText(match is_counter {
            true => edit::set_counter(&scenario, &scenario.setup.bindings[binding], bits),
            false => edit::set_word(&scenario, binding, index, bits),
        }));
        dispatch.emit(Action::SelectCell(address));
    };
    let value = if reading == Reading::Bits {
        Reading::Hex
    } else {
        reading
    }
    .word(start);
    Some(
        html!(<label class="caption">{"Starts as "}<TextField label="Starts as" {value} {oncommit}/></label>),
    )
}

fn touches(
    store: &Store,
    session: &Session,
    resource: &Resource,
    index: u32,
    reading: Reading,
) -> Html {
    let touches = session.touches(resource.address(index), LISTED_ACCESSES);
    let now = session.last_access().map(|entry| entry.step);
    let updates = session.updates(resource.address(index), LISTED_ACCESSES);
    let touch = |entry: &Entry| {
        let access = entry.access()?;
        let (verb, tone) = kind_look(access.kind);
        let value = reading.short(if access.kind == AccessKind::Load {
            access.result
        } else {
            access.new
        });
        let joint = if matches!(access.kind, AccessKind::Atomic(_)) {
            " →"
        } else {
            ""
        };
        let is_ahead = entry.step > session.steps();
        let is_unread = updates
            .iter()
            .any(|update| update.step == entry.step && update.is_overwritten_unread);
        let text = format!("T{} {verb}{joint} {value}", entry.event.thread);
        Some(html! {
            <li>
                <button class={classes!(tone, is_ahead.then_some("ahead"))} aria-current={(Some(entry.step) == now).then_some("true")}
                    title={format!("Go to step {}, line {}", entry.step, entry.event.line)} onclick={on(store, Action::Seek(entry.step))}>
                    if is_unread { <s>{text}</s>{" unread"} } else { {text} }
                </button>
            </li>
        })
    };
    let unlisted = touches.total - touches.entries.len();
    html! {
        <>
            if touches.total == 0 {
                <p class="caption">{"No thread has read or written it yet."}</p>
            } else {
                <ol class="touches" aria-label="Who read and wrote it">{for touches.entries.iter().filter_map(touch)}</ol>
            }
            if unlisted > 0 { <p class="caption">{format!("And {} more, further from this moment.", grouped(unlisted as u64))}</p> }
            if session.unlogged_steps() > 0 {
                <p class="caption">{format!("Accesses before step {} are not listed.", grouped(session.unlogged_steps()))}</p>
            }
        </>
    }
}
