//! One resource: its heading, its picture and its cells.

use std::rc::Rc;

use lanewise::finding::Space;
use lanewise::machine::GroupState;
use yew::prelude::*;

use super::fit::{Fit, Style};
use super::grid::{Grid, Marks};
use super::map::Map;
use super::picture::Mode;
use super::resource::Resource;
use super::shape::Shape;
use crate::playground::state::{AtRest, use_store};
use crate::ui::Select;

/// More cells than this are too many to draw again and again during a long run.
const FEW_WORDS: u32 = 64;
/// A buffer of no more words than this has only its cells to show.
const WORDS_WITHOUT_VIEWS: u32 = 16;

#[derive(Clone, Copy, PartialEq)]
pub enum View {
    Cells,
    /// Cells that are wide enough for every number, even if they leave the lanes' columns.
    Numbers,
    Picture,
    HeatMap,
}

impl View {
    /// The chosen view, if the resource has it.
    pub fn of(resource: &Resource, chosen: Option<View>) -> View {
        let usual = if is_texture(resource) {
            View::Picture
        } else {
            View::Cells
        };
        chosen
            .filter(|view| View::offered(resource).contains(view))
            .unwrap_or(usual)
    }

    fn offered(resource: &Resource) -> Vec<View> {
        let is_long = resource.words > WORDS_WITHOUT_VIEWS;
        let has_picture = is_long || is_texture(resource);
        let mut views = vec![View::Cells];
        views.extend((is_long && !is_texture(resource)).then_some(View::Numbers));
        views.extend(has_picture.then_some(View::Picture));
        views.extend((has_picture && resource.is_writable).then_some(View::HeatMap));
        views
    }

    fn name(self) -> &'static str {
        match self {
            View::Cells => "Cells",
            View::Numbers => "Numbers",
            View::Picture => "Picture",
            View::HeatMap => "Heat map",
        }
    }
}

fn is_texture(resource: &Resource) -> bool {
    matches!(resource.shape, Shape::Texels { .. }) && resource.format.is_some()
}

#[derive(Properties, PartialEq)]
pub struct CardProps {
    pub resource: Rc<Resource>,
    pub fit: Fit,
    pub marks: Marks,
    pub view: View,
    /// Hears a register and the view chosen for it.
    pub onview: Callback<(String, View)>,
}

#[function_component]
pub fn Card(props: &CardProps) -> Html {
    let &CardProps {
        ref resource,
        fit,
        view,
        ..
    } = props;
    let mode = match view {
        _ if resource.words == 0 => None,
        View::Cells | View::Numbers => None,
        View::Picture => Some(Mode::Values),
        View::HeatMap => Some(Mode::Contention),
    };
    // In a large dispatch the machine lets go of a group's memory with the group.
    let store = use_store();
    let is_gone = store.session().is_some_and(|session| {
        let machine = session.run().machine();
        matches!(resource.space, Space::Shared { group, .. }
            if machine.group_state(group) == GroupState::Finished && machine.wave(group, 0).is_none())
    });
    let style = match fit.style {
        Style::Large => "large",
        Style::Plain => "plain",
        Style::Wide => "wide",
    };
    let is_shared = matches!(resource.space, Space::Shared { .. });
    let waits = resource.words > FEW_WORDS;
    let grid = html!(<Grid resource={resource.clone()} {fit} marks={props.marks.clone()}/>);
    html! {
        <div class={classes!("resource", style, is_shared.then_some("shared"))}>
            <Heading resource={resource.clone()} is_described={fit.style == Style::Wide || mode.is_some()} {is_gone} {view}
                onview={props.onview.clone()}/>
            <div class={classes!("resource-body", waits.then_some("waits"))}>
                if waits { <AtRest lag=40>{grid}</AtRest> } else if resource.words > 0 { {grid} }
                if let Some(mode) = mode { <Map resource={resource.clone()} {mode} followed={props.marks.followed}/> }
            </div>
        </div>
    }
}

#[derive(Properties, PartialEq)]
struct HeadingProps {
    resource: Rc<Resource>,
    is_described: bool,
    is_gone: bool,
    view: View,
    onview: Callback<(String, View)>,
}

#[function_component]
fn Heading(props: &HeadingProps) -> Html {
    let resource = &props.resource;
    let mut remarks = Vec::new();
    remarks.extend((!resource.is_writable).then(|| "read-only".to_owned()));
    match resource.space {
        Space::Shared { group, .. } => {
            remarks.extend(["groupshared".to_owned(), format!("group {group}")])
        }
        _ if props.is_described => remarks.push(resource.description.clone()),
        _ => {}
    }
    remarks.extend(props.is_gone.then(|| "gone with its group".to_owned()));

    let views = View::offered(resource);
    let options: Vec<AttrValue> = views.iter().map(|view| view.name().into()).collect();
    let chosen = views
        .iter()
        .position(|&view| view == props.view)
        .unwrap_or(0);
    let register = resource.register.clone();
    let onchoose = props
        .onview
        .reform(move |index: usize| (register.clone(), views[index]));
    html! {
        <div class="resource-head">
            <h3 title={format!("{} {}", resource.name.as_ref().unwrap_or(&resource.register), resource.description)}>
                if let Some(name) = &resource.name {
                    {name}{" "}<code>{&resource.register}</code>
                } else {
                    {&resource.register}
                }
            </h3>
            <span class="caption">{for remarks.iter().map(|remark| html!(<span>{remark}{" "}</span>))}</span>
            if options.len() > 1 { <Select label="View" {options} {chosen} {onchoose}/> }
        </div>
    }
}
