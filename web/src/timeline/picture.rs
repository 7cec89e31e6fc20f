//! The engine's drawing as elements, and its accesses as a list for screen readers.

use std::mem::take;

use lanewise::session::{Session, describe};
use lanewise::timeline::{Drawing, HEAD_HEIGHT, Node};
use yew::prelude::*;
use yew::virtual_dom::VTag;

/// Takes the shapes out of the drawing.
pub fn view(session: &Session, drawing: &mut Drawing, moving: bool) -> Html {
    let (width, head, body) = (drawing.width, take(&mut drawing.head), take(&mut drawing.body));
    let sheet = |class: &'static str, height: u32, nodes: Vec<Node>| {
        html! {
            <svg {class} width={width.to_string()} height={height.to_string()} aria-hidden="true">
                {shapes(nodes)}
            </svg>
        }
    };
    let entries = session.entries_from(drawing.steps.first().copied().unwrap_or(0)).take(drawing.steps.len());
    let told = entries.map(|entry| html!(<li key={entry.step}>{describe(session.scenario(), &entry.event)}</li>));
    html! {
        <>
            {sheet("timeline-head", HEAD_HEIGHT, head)}
            {sheet("timeline-body", drawing.body_height, body)}
            if drawing.steps.is_empty() {
                <p class="empty">
                    {"Each access will appear in its thread's row: "}
                    <b class="tone-load">{"L"}</b>{" a load, "}<b class="tone-store">{"S"}</b>{" a store, "}
                    <b class="tone-atomic">{"A"}</b>{" an atomic."}
                </p>
            } else if !moving {
                <ol class="visually-hidden">{for told}</ol>
            }
        </>
    }
}

/// Each is keyed by its place among those of its role, so that a new row or mark leaves the others alone.
fn shapes(nodes: Vec<Node>) -> Html {
    let mut seen: Vec<(String, u32)> = Vec::new();
    let shapes = nodes.into_iter().map(|node| {
        let class = node.attributes.iter().find(|(name, _)| *name == "class");
        let role = class.and_then(|(_, class)| class.split(' ').next()).unwrap_or_default();
        let index = seen.iter().position(|(known, _)| known == role).unwrap_or_else(|| {
            seen.push((role.to_owned(), 0));
            seen.len() - 1
        });
        seen[index].1 += 1;
        let key = format!("{role} {}", seen[index].1);
        html!(<Shape {key} {node}/>)
    });
    shapes.collect()
}

#[derive(Properties, PartialEq)]
struct ShapeProps {
    node: Node,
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
