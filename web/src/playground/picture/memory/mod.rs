//! Memory: each resource in its own shape, the last access, and the story of a chosen cell.

mod access;
mod card;
mod cell;
mod grid;
mod inspector;
mod map;
mod picture;
mod resource;
mod shape;

use std::cell::{Ref, RefCell};
use std::rc::Rc;

pub use access::kind_look;
use card::{Card, Density, FEW_WORDS};
use inspector::Inspector;
use lanewise::finding::Address;
use lanewise::run::Status;
use lanewise::scenario::edit;
use lanewise::session::Session;
use resource::Resource;
use shape::Shape;
use yew::prelude::*;

use crate::browser;
use crate::playground::state::{Action, State, use_outline, use_store};
use crate::ui::reading::Reading;
use crate::ui::{Panel, Select, count, use_scrolling, use_size};

/// How many resources are listed at first. The one that is being accessed always is.
const RESOURCES_AT_A_TIME: usize = 16;
/// How many words the panel draws in full; resources after those are drawn only where scrolled to.
const WORDS_IN_FULL: u32 = 512;
/// With more threads than this, a jump in time changes every word, and only a few are drawn in full.
const MANY_THREADS: u32 = 1024;

#[derive(Properties, PartialEq)]
pub struct MemoryProps {
    pub readonly: bool,
}

/// The word to keep in view: the chosen one, or else the last accessed. Run leaves the view where the person put it.
fn followed(state: &State) -> Option<Address> {
    let is_stepping =
        |session: &Ref<Session>| session.run().status() != Status::Finished && !state.is_running();
    state.selection.focus.address.or_else(|| {
        access::latest(&*state.session().filter(is_stepping)?)?
            .1
            .address
    })
}

/// What the panel lists. A long run passes through group after group, and the list stays with the one that it had.
#[hook]
fn use_resources(state: &State, followed: Option<Address>) -> Rc<Vec<Rc<Resource>>> {
    let pass = state
        .session()
        .map_or(0, |session| session.run().machine().pass());
    let shown = use_memo((state.scenario_version, pass), |_| {
        RefCell::new(resource::groups_shown(state, followed))
    });
    if !state.is_running() {
        shown.replace(resource::groups_shown(state, followed));
    }
    let groups = shown.borrow().clone();
    let bound = use_memo((state.scenario_version, pass), |_| {
        state
            .scenario()
            .map(|scenario| resource::bound(&scenario, pass))
    });
    use_memo((state.scenario_version, pass, groups), |(.., groups)| {
        let both = state.scenario().zip(bound.as_deref());
        both.map_or_else(Vec::new, |(scenario, bound)| {
            resource::list(&scenario, pass, bound, groups.clone())
        })
    })
}

#[function_component]
pub fn Memory(&MemoryProps { readonly }: &MemoryProps) -> Html {
    let (store, list) = (use_store(), use_node_ref());
    let size @ [width, _] = use_size(&list);
    let listed = use_state_eq(|| RESOURCES_AT_A_TIME);
    let followed = followed(&store);
    let resources = use_resources(&store, followed);
    use_scrolling(&list, (followed, size), |list| {
        [".resource:has(.followed)", ".followed"]
            .iter()
            .for_each(|part| browser::reveal(list, part));
    });

    let density = match resources.len() {
        ..=2 if resources.iter().all(|resource| {
            resource.words <= if resource.shape == Shape::Words { 8 } else { 4 }
        }) =>
        {
            Density::Roomy
        }
        ..=2 => Density::Plain,
        _ => Density::Tight,
    };
    let is_large = store
        .session()
        .is_some_and(|session| session.run().machine().layout().threads > MANY_THREADS);
    let mut budget = if is_large { FEW_WORDS } else { WORDS_IN_FULL };
    let is_one_group = resource::groups_shown(&store, followed).len() == 1;
    let is_followed =
        |resource: &Resource| followed.is_some_and(|address| address.space == resource.space);
    let cards = resources
        .iter()
        .enumerate()
        .filter(|(index, resource)| *index < *listed || is_followed(resource));
    let cards = cards.map(|(_, resource)| {
        let in_full = budget.checked_sub(resource.words).inspect(|&left| budget = left).is_some();
        let followed = followed.filter(|_| is_followed(resource)).map(|address| address.word);
        html!(<Card key={resource.key(is_one_group)} resource={resource.clone()} {width} {density} {in_full} {followed}/>)
    });
    let cards: Html = cards.collect();
    let chosen = store.selection.focus.address.and_then(|address| {
        Some((
            resources.iter().find(|it| it.space == address.space)?,
            address.word,
        ))
    });
    let unlisted = resources.len().saturating_sub(*listed) as u64;
    Panel::named("Memory").with_tools(html!(<Tools {readonly}/>)).flush().around(html! {
        <>
            {store.session().map(|session| access::strip(&store, &session, &resources))}
            <div class="resources" ref={list}>
                {cards}
                if unlisted > 0 {
                    <button class="link" onclick={move |_| listed.set(*listed + RESOURCES_AT_A_TIME)}>
                        {format!("List more ({} left)", count(unlisted, "resource"))}
                    </button>
                }
                if resources.is_empty() {
                    <p class="empty">
                        {if store.scenario().is_some() { "This shader declares no memory." } else { "Memory appears once the text loads." }}
                    </p>
                }
            </div>
            if let Some((resource, word)) = chosen.filter(|(resource, word)| *word < resource.words) {
                <Inspector resource={resource.clone()} {word} {readonly}/>
            }
        </>
    })
}

#[function_component]
fn Tools(&MemoryProps { readonly }: &MemoryProps) -> Html {
    let store = use_outline();
    let has_defaults = use_memo(store.scenario_version, |_| {
        store
            .scenario()
            .is_some_and(|it| edit::has_only_defaults(&it))
    });
    let options: Vec<AttrValue> = std::iter::once("As declared")
        .chain(Reading::ALL.map(Reading::name))
        .map(Into::into)
        .collect();
    let chosen = store
        .selection
        .reading
        .map_or(0, |reading| reading as usize + 1);
    let onchoose = store.callback(|index: usize| {
        Action::SetReading(index.checked_sub(1).map(|index| Reading::ALL[index]))
    });
    let scenario = store
        .scenario()
        .filter(|_| *has_defaults && !readonly && store.is_current());
    let offer = scenario.map(|scenario| {
        let onclick = store.callback(move |_| Action::SetText(edit::write_header(&scenario)));
        html!(<button title="Sizes and contents were guessed. Write them into the text, to edit them there" {onclick}>{"Write the header"}</button>)
    });
    html!(<>{offer}<Select label="Number format" {options} {chosen} {onchoose}/></>)
}
