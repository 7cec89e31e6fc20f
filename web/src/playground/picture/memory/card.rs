//! One resource: its heading, its picture and its cells.

use std::rc::Rc;

use lanewise::finding::Space;
use lanewise::machine::GroupState;
use yew::prelude::*;

use super::grid::Grid;
use super::map::Map;
use super::picture::Mode;
use super::resource::Resource;
use super::shape::Shape;
use crate::playground::state::{AtRest, use_store};
use crate::ui::Select;

/// A buffer of more words than this starts with its picture showing, as a texture does.
const WORDS_FOR_PICTURE: u32 = 256;
/// More cells than this are too many to draw again and again during a long run.
pub const FEW_WORDS: u32 = 64;
/// One of fewer words than this offers no picture.
const WORDS_FOR_OFFER: u32 = 16;

/// How much room a resource may take, which depends on how many share the panel.
#[derive(Clone, Copy, PartialEq)]
pub enum Density {
    /// Cells large enough for the back of a lecture hall.
    Roomy,
    Plain,
    /// A heading with no description.
    Tight,
}

#[derive(Properties, PartialEq)]
pub struct CardProps {
    pub resource: Rc<Resource>,
    /// The room in the panel, in pixels.
    pub width: u32,
    pub density: Density,
    /// Draw every cell, and not only those scrolled to.
    pub in_full: bool,
    /// The word to keep in view.
    pub followed: Option<u32>,
}

const VIEWS: [(&str, Option<Mode>); 3] = [
    ("Cells", None),
    ("Picture", Some(Mode::Values)),
    ("Heat map", Some(Mode::Contention)),
];

fn views(resource: &Resource) -> &'static [(&'static str, Option<Mode>)] {
    &VIEWS[..if resource.is_writable { 3 } else { 2 }]
}

fn is_texture(resource: &Resource) -> bool {
    matches!(resource.shape, Shape::Texels { .. }) && resource.format.is_some()
}

#[function_component]
pub fn Card(
    &CardProps {
        ref resource,
        width,
        density,
        in_full,
        followed,
    }: &CardProps,
) -> Html {
    let chosen = use_state_eq(|| None::<usize>);
    let view = chosen.unwrap_or(usize::from(
        is_texture(resource) || resource.words > WORDS_FOR_PICTURE,
    ));
    let mode = views(resource)
        .get(view)
        .and_then(|view| view.1)
        .filter(|_| resource.words > 0);
    // In a large dispatch the machine lets go of a group's memory with the group.
    let store = use_store();
    let is_gone = store.session().is_some_and(|session| {
        let machine = session.run().machine();
        matches!(resource.space, Space::Shared { group, .. }
            if machine.group_state(group) == GroupState::Finished && machine.wave(group, 0).is_none())
    });
    let is_described = density != Density::Tight || mode.is_some();
    let roomy = density == Density::Roomy || resource.words == 1;
    let waits = resource.words > FEW_WORDS;
    let grid = html!(<Grid resource={resource.clone()} {width} {roomy} {in_full} {followed}/>);
    html! {
        <div class={if !in_full || mode.is_some() { "resource wide" } else { "resource" }}>
            <Heading resource={resource.clone()} {is_described} {is_gone} {view} choose={chosen.setter()}/>
            <div class={classes!("resource-body", in_full.then_some("in-full"), waits.then_some("waits"))}>
                {mode.map(|mode| html!(<Map resource={resource.clone()} {mode} {followed}/>))}
                if waits { <AtRest lag=40>{grid}</AtRest> } else if resource.words > 0 { {grid} }
            </div>
        </div>
    }
}

#[derive(Properties, PartialEq)]
struct HeadingProps {
    resource: Rc<Resource>,
    is_described: bool,
    is_gone: bool,
    /// An index into [`VIEWS`].
    view: usize,
    choose: UseStateSetter<Option<usize>>,
}

#[function_component]
fn Heading(
    &HeadingProps {
        ref resource,
        is_described,
        is_gone,
        view,
        ref choose,
    }: &HeadingProps,
) -> Html {
    let options: Vec<AttrValue> = views(resource).iter().map(|view| view.0.into()).collect();
    let caption = [
        is_described.then(|| resource.description.clone()),
        if let Space::Shared { group, .. } = resource.space {
            Some(format!("group {group}"))
        } else {
            None
        },
        (!resource.is_writable).then(|| "read-only".to_owned()),
        is_gone.then(|| "gone with its group".to_owned()),
    ];
    let choose = choose.clone();
    html! {
        <div class="resource-head">
            <h3 title={resource.description.clone()}>
                <code>{&resource.register}</code>{resource.name.as_ref().map(|name| format!(" {name}"))}
            </h3>
            <span class="caption">{caption.into_iter().flatten().collect::<Vec<_>>().join(", ")}</span>
            if is_texture(resource) || resource.words >= WORDS_FOR_OFFER {
                <Select label="View" {options} chosen={view} onchoose={move |view| choose.set(Some(view))}/>
            }
        </div>
    }
}
