//! The engine's drawing as elements, and its accesses as a list for screen readers.

use std::mem::take;
use std::rc::Rc;

use lanewise::session::{Entry, Session, describe};
use lanewise::timeline::{Drawing, HEAD_HEIGHT, Node, Rows};
use yew::prelude::*;
use yew::virtual_dom::VTag;

use crate::playground::state::use_outline;
use crate::ui::Batch;

/// Takes the shapes out of the drawing.
pub fn view(session: &Session, drawing: &mut Drawing, rows: Rows, moving: bool) -> Html {
    let width = drawing.width;
    let head = take(&mut drawing.head);
    let body = take(&mut drawing.body);
    let sheet = |class: &'static str, height: u32, nodes: Vec<Node>| {
        html! {
            <svg {class} width={width.to_string()} height={height.to_string()} aria-hidden="true">
                {shapes(nodes)}
            </svg>
        }
    };
    // By wave, that is the first access of each column.
    let entries = drawing
        .steps
        .iter()
        .filter_map(|&step| session.entries_from(step).next());
    let owner = if rows == Rows::Waves {
        "wave"
    } else {
        "thread"
    };
    html! {
        <>
            {sheet("timeline-head", HEAD_HEIGHT, head)}
            {sheet("timeline-body", drawing.body_height, body)}
            if drawing.steps.is_empty() {
                <p class="empty">
                    {"Each "}<b class="tone-load">{"load"}</b>{", "}<b class="tone-store">{"store"}</b>{" and "}
                    <b class="tone-atomic">{"atomic"}</b>{format!(" will appear in its {owner}'s row.")}
                </p>
            } else if !moving {
                <Spoken entries={entries.collect::<Vec<_>>()}/>
            }
        </>
    }
}

#[derive(Properties, PartialEq)]
struct SpokenProps {
    entries: Vec<Entry>,
}

#[function_component]
fn Spoken(SpokenProps { entries }: &SpokenProps) -> Html {
    let Some(scenario) = use_outline().scenario() else {
        return Html::default();
    };
    let item = |entry: &Entry| html!(<li key={entry.step}>{describe(&scenario, &entry.event)}</li>);
    html!(<ol class="visually-hidden">{for entries.iter().map(item)}</ol>)
}

/// Those of a role go together, so that a new row or mark leaves the others alone.
fn shapes(nodes: Vec<Node>) -> Html {
    fn role(shape: &ShapeProps) -> &str {
        let class = shape
            .node
            .attributes
            .iter()
            .find(|(name, _)| *name == "class");
        class
            .and_then(|(_, class)| class.split(' ').next())
            .unwrap_or_default()
    }
    let shapes: Vec<ShapeProps> = nodes
        .into_iter()
        .map(|node| ShapeProps { node: node.into() })
        .collect();
    let batches = shapes.chunk_by(|a, b| role(a) == role(b));
    batches
        .map(|batch| html!(<Batch<Shape> key={role(&batch[0])} each={batch.to_vec()}/>))
        .collect()
}

#[derive(Clone, Properties, PartialEq)]
struct ShapeProps {
    node: Rc<Node>,
}

/// A component, so that a step draws again only the shapes that it changed.
#[function_component]
fn Shape(ShapeProps { node }: &ShapeProps) -> Html {
    element(node)
}

fn element(node: &Node) -> Html {
    let mut tag = VTag::new(node.tag);
    for (name, value) in &node.attributes {
        tag.add_attribute(name, value.clone());
    }
    if !node.text.is_empty() {
        tag.add_child(node.text.clone().into());
    }
    tag.add_children(node.children.iter().map(element));
    tag.into()
}
