//! Memory: each resource in its own shape, the last access, and the story of a chosen cell.

mod card;
mod cell;
mod fit;
mod grid;
mod history;
mod inspector;
mod map;
mod picture;
mod resource;
mod shape;
mod strip;

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::rc::Rc;

use card::{Card, View};
use fit::{Fit, Fitter, Style};
use grid::Marks;
use inspector::Inspector;
use lanewise::finding::Address;
use lanewise::run::Status;
use lanewise::scenario::edit;
use lanewise::session::{Entry, Session};
use resource::Resource;
use yew::prelude::*;

use super::access;
use super::plan::Plan;
use crate::browser;
use crate::playground::state::{Action, State, use_outline, use_store};
use crate::ui::reading::Reading;
use crate::ui::{Panel, Select, count, use_scrolling, use_size};

/// How many resources are listed at first. The one that is being accessed always is.
const RESOURCES_AT_A_TIME: usize = 16;

#[derive(Properties, PartialEq)]
pub struct MemoryProps {
    pub plan: Plan,
    pub readonly: bool,
    /// The button that exports the picture, where there is no Lanes to hold it.
    pub export: Option<Html>,
}

/// What the picture points out in memory. A long run points out nothing but a chosen cell.
#[derive(Default)]
struct Attention {
    /// The word to keep in view: the chosen one, or else the last accessed. Run leaves the view where it was.
    followed: Option<Address>,
    /// The word whose history is told.
    told: Option<Address>,
    /// The words of the wave's instruction that the last step was part of.
    touched: Vec<Address>,
    lit: Vec<Address>,
}

impl Attention {
    fn of(state: &State, session: &Session) -> Attention {
        let chosen = state.selection.focus.address;
        if state.is_running() {
            return Attention {
                followed: chosen,
                ..Attention::default()
            };
        }
        let last = access::latest(session).and_then(|(_, access)| access.address);
        let is_stepping = session.run().status() != Status::Finished;
        let mut accesses = session.instruction_accesses();
        if accesses
            .first()
            .is_some_and(|last| last.step != session.steps())
        {
            accesses.clear();
        }
        let high_word = |entry: &Entry| session.high_word(entry.step)?.address;
        Attention {
            followed: chosen.or(last.filter(|_| is_stepping)),
            told: chosen.or(last),
            touched: accesses
                .iter()
                .flat_map(|entry| [entry.address(), high_word(entry)])
                .flatten()
                .collect(),
            lit: state
                .hovered_links()
                .iter()
                .filter_map(|link| link.address)
                .collect(),
        }
    }

    fn marks(&self, resource: &Resource) -> Marks {
        let words = |addresses: &[Address]| {
            let own = addresses
                .iter()
                .filter(|address| address.space == resource.space);
            own.map(|address| address.word).collect()
        };
        let followed = self
            .followed
            .filter(|address| address.space == resource.space);
        Marks {
            followed: followed.map(|address| address.word),
            touched: words(&self.touched),
            lit: words(&self.lit),
        }
    }
}

/// What the panel lists. A long run passes through group after group, and the list stays with the one that it had.
#[hook]
fn use_resources(state: &State) -> Rc<Vec<Rc<Resource>>> {
    let pass = state
        .session()
        .map_or(0, |session| session.run().machine().pass());
    let shown = use_memo((state.scenario_version, pass), |_| {
        RefCell::new(resource::groups_shown(state))
    });
    if !state.is_running() {
        shown.replace(resource::groups_shown(state));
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
pub fn Memory(props: &MemoryProps) -> Html {
    let &MemoryProps { plan, readonly, .. } = props;
    let store = use_store();
    let list = use_node_ref();
    let [_, height] = use_size(&list);
    let most_listed = use_state_eq(|| RESOURCES_AT_A_TIME);
    // The views that the person chose, by register.
    let views = use_state_eq(BTreeMap::<String, View>::new);
    let onview = use_callback(views.clone(), |(register, view), views| {
        let mut chosen = (**views).clone();
        chosen.insert(register, view);
        views.set(chosen);
    });
    let resources = use_resources(&store);
    let session = store.session();
    let attention = session
        .as_ref()
        .map_or_else(Attention::default, |session| Attention::of(&store, session));
    use_scrolling(&list, (attention.followed, plan, height), |list| {
        browser::reveal(list, ".resource:has(.followed)");
        browser::reveal(list, ".followed");
    });

    let is_followed = |resource: &Resource| {
        attention
            .followed
            .is_some_and(|it| it.space == resource.space)
    };
    let listed: Vec<Rc<Resource>> = (0..)
        .zip(resources.iter())
        .filter(|(index, resource)| *index < *most_listed || is_followed(resource))
        .map(|(_, resource)| resource.clone())
        .collect();
    let view_of = |resource: &Resource| View::of(resource, views.get(&resource.register).copied());
    let fits = session.as_ref().map_or_else(Vec::new, |session| {
        let fitter = Fitter {
            machine: session.run().machine(),
            plan,
            height,
            reading: store.selection.reading,
            numbered: &|resource| view_of(resource) == View::Numbers,
        };
        fitter.fit(&listed)
    });
    let is_one_group = resource::groups_shown(&store).len() == 1;
    let cards = |are_large: bool| -> Html {
        let card = |(resource, &fit): (&Rc<Resource>, &Fit)| {
            html! {
                <Card key={resource.key(is_one_group)} resource={resource.clone()} {fit} marks={attention.marks(resource)}
                    view={view_of(resource)} onview={onview.clone()}/>
            }
        };
        let fitted = listed.iter().zip(&fits);
        fitted
            .filter(|(_, fit)| (fit.style == Style::Large) == are_large)
            .map(card)
            .collect()
    };
    let find = |address: Option<Address>| {
        let address = address?;
        let resource = resources.iter().find(|it| it.space == address.space)?;
        (address.word < resource.words).then_some((resource, address.word))
    };
    let has_large = fits.iter().any(|fit| fit.style == Style::Large);
    let history = session
        .as_ref()
        .zip(find(attention.told))
        .filter(|_| has_large);
    let history = history.map(|(session, (resource, word))| {
        history::view(session, resource, word, store.selection.reading)
    });
    // The inspector takes rows from a long buffer, so there a finding's cell has it only once it is clicked.
    let inspected = store
        .selection
        .focus
        .address
        .filter(|_| has_large || store.selection.has_chosen_cell);
    let unlisted = resources.len().saturating_sub(*most_listed) as u64;
    let list_more = {
        let most_listed = most_listed.clone();
        move |_| most_listed.set(*most_listed + RESOURCES_AT_A_TIME)
    };
    let tools = html!(<><Tools {readonly}/>{props.export.clone().unwrap_or_default()}</>);
    Panel::named("Memory").with_tools(tools).flush().around(html! {
        <>
            <div class="resources" ref={list}>
                if has_large {
                    <div class="large-resources">
                        <div class="abreast">{cards(true)}</div>
                        <div class="beside">{history.unwrap_or_default()}</div>
                    </div>
                }
                {cards(false)}
                if unlisted > 0 {
                    <button class="link" onclick={list_more}>{format!("List more ({} left)", count(unlisted, "resource"))}</button>
                }
                if resources.is_empty() {
                    <p class="empty">
                        {if session.is_some() { "This shader declares no memory." } else { "Memory appears once the text loads." }}
                    </p>
                }
            </div>
            if let Some((resource, word)) = find(inspected) {
                <Inspector resource={resource.clone()} {word} {readonly}/>
            }
            if let Some(session) = &session { {strip::view(&store, session, &resources)} }
        </>
    })
}

#[derive(Properties, PartialEq)]
struct ToolsProps {
    readonly: bool,
}

#[function_component]
fn Tools(&ToolsProps { readonly }: &ToolsProps) -> Html {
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
