//! Two panes with a splitter between them. The styles decide the shares until the person moves it.

use web_sys::Element;
use yew::prelude::*;

use super::use_size;
use crate::browser::storage;

/// The least share of either pane, in percent. The styles add a least size in pixels.
const LEAST_SHARE: f64 = 10.0;
const MOST_SHARE: f64 = 100.0 - LEAST_SHARE;
/// How far an arrow key moves the splitter, in percent.
const KEY_STEP: f64 = 3.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Columns,
    Rows,
}

#[derive(Properties, PartialEq)]
pub struct SplitProps {
    /// Its class, and what its share is stored under.
    pub name: &'static str,
    /// The splitter's accessible name.
    pub label: &'static str,
    pub direction: Direction,
    /// Whether the share is kept for the next visit.
    #[prop_or(true)]
    pub is_stored: bool,
    /// With only one pane there is no splitter.
    pub first: Option<Html>,
    pub second: Option<Html>,
}

#[function_component]
pub fn Split(props: &SplitProps) -> Html {
    let whole = use_node_ref();
    let first = use_node_ref();
    let splitter = use_node_ref();
    let direction = props.direction;
    let storage_key = props.is_stored.then(|| format!("split.{}", props.name));
    let share = use_state_eq(|| {
        let stored: f64 = storage::get(storage_key.as_ref()?)?.parse().ok()?;
        (LEAST_SHARE..=MOST_SHARE)
            .contains(&stored)
            .then_some(stored)
    });
    let set_share = {
        let share = share.setter();
        Callback::from(move |wanted: Option<f64>| {
            let wanted = wanted.map(|wanted| wanted.clamp(LEAST_SHARE, MOST_SHARE));
            match (&storage_key, wanted) {
                (Some(key), Some(wanted)) => _ = storage::set(key, &format!("{wanted:.1}")),
                (Some(key), None) => storage::remove(key),
                (None, _) => {}
            }
            share.set(wanted);
        })
    };
    let axis = match direction {
        Direction::Columns => 0,
        Direction::Rows => 1,
    };
    let first_size = use_size(&first)[axis];
    let whole_size = use_size(&whole)[axis];
    let shown_share = 100.0 * f64::from(first_size) / f64::from(whole_size.max(1));

    let onpointerdown = {
        let splitter = splitter.clone();
        move |event: PointerEvent| {
            if let Some(splitter) = splitter.cast::<Element>().filter(|_| event.button() == 0) {
                let _ = splitter.set_pointer_capture(event.pointer_id());
            }
        }
    };
    let onpointermove = {
        let splitter = splitter.clone();
        let whole = whole.clone();
        let set_share = set_share.clone();
        move |event: PointerEvent| {
            let is_dragging = splitter
                .cast::<Element>()
                .is_some_and(|splitter| splitter.has_pointer_capture(event.pointer_id()));
            if let Some(whole) = whole.cast::<Element>().filter(|_| is_dragging) {
                set_share.emit(Some(share_at(&event, &whole, direction)));
            }
        }
    };
    let onkeydown = {
        let set_share = set_share.clone();
        move |event: KeyboardEvent| {
            let wanted = match (event.key().as_str(), direction) {
                ("ArrowLeft", Direction::Columns) | ("ArrowUp", Direction::Rows) => {
                    Some(shown_share - KEY_STEP)
                }
                ("ArrowRight", Direction::Columns) | ("ArrowDown", Direction::Rows) => {
                    Some(shown_share + KEY_STEP)
                }
                ("Home", _) => Some(LEAST_SHARE),
                ("End", _) => Some(MOST_SHARE),
                ("Enter", _) => None,
                _ => return,
            };
            event.prevent_default();
            set_share.emit(wanted);
        }
    };

    let (class, orientation) = match direction {
        Direction::Columns => ("columns", "vertical"),
        Direction::Rows => ("rows", "horizontal"),
    };
    let has_both = props.first.is_some() && props.second.is_some();
    let share = share.filter(|_| has_both);
    let class = classes!(
        "split",
        class,
        props.name,
        share.map(|_| "sized"),
        (!has_both).then_some("single")
    );
    html! {
        <div {class} ref={whole} style={share.map(|share| format!("--share: {share:.1}%"))}>
            <div class="pane first" ref={first} hidden={props.first.is_none()}>{props.first.clone().unwrap_or_default()}</div>
            if has_both {
                <div class="splitter" ref={splitter} role="separator" tabindex="0" aria-label={props.label}
                    aria-orientation={orientation} aria-valuenow={format!("{shown_share:.0}")}
                    title="Drag to resize. Double-click to restore."
                    {onpointerdown} {onpointermove} {onkeydown} ondblclick={set_share.reform(|_| None)}/>
            }
            <div class="pane second" hidden={props.second.is_none()}>{props.second.clone().unwrap_or_default()}</div>
        </div>
    }
}

/// How far along `whole` the pointer is, in percent.
fn share_at(pointer: &PointerEvent, whole: &Element, direction: Direction) -> f64 {
    let bounds = whole.get_bounding_client_rect();
    let fraction = match direction {
        Direction::Columns => (f64::from(pointer.client_x()) - bounds.left()) / bounds.width(),
        Direction::Rows => (f64::from(pointer.client_y()) - bounds.top()) / bounds.height(),
    };
    100.0 * fraction
}
