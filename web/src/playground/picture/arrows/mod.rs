//! The arrows over the picture: each access joins a lane to a cell, and its values travel along it.
//!
//! `wires` says what is joined at this moment. Once the lanes and cells are laid out, `measure` finds their ends, and
//! `shapes` draws them. They say nothing that the narration and the last access do not, so a screen reader skips them.

mod exchange;
mod measure;
mod shapes;
mod wire;
mod wires;

use std::rc::Rc;

use gloo::events::{EventListener, EventListenerOptions};
use measure::Route;
use web_sys::Element;
use yew::prelude::*;

use super::plan::Plan;
use crate::browser;
use crate::playground::state::use_store;

#[derive(Properties, PartialEq)]
pub struct ArrowsProps {
    pub plan: Plan,
    /// The element that holds the lanes and the cells.
    pub root: NodeRef,
}

#[function_component]
pub fn Arrows(props: &ArrowsProps) -> Html {
    let store = use_store();
    let routes = use_state_eq(|| Rc::<[Route]>::from([]));
    let wires = match store.session() {
        Some(session) if !store.is_running() => wires::of(&store, &session, props.plan),
        _ => Vec::new(),
    };
    // The latest wires, and whether a measuring of them is due.
    let latest = use_mut_ref(|| (Vec::new(), false));
    latest.borrow_mut().0 = wires;
    let measure = use_callback(props.root.clone(), {
        let routes = routes.setter();
        move |(), root| {
            if std::mem::replace(&mut latest.borrow_mut().1, true) {
                return;
            }
            let latest = latest.clone();
            let root = root.clone();
            let routes = routes.clone();
            browser::before_next_paint(move || {
                latest.borrow_mut().1 = false;
                let measured = root
                    .cast::<Element>()
                    .map(|root| measure::routes(&root, &latest.borrow().0));
                routes.set(measured.unwrap_or_default().into());
            });
        }
    });
    // Drawing new routes measures once more, which catches cells that were laid out late.
    use_effect({
        let measure = measure.clone();
        move || measure.emit(())
    });
    use_effect_with(props.root.clone(), move |root| {
        let listeners = root.cast::<Element>().map(|root| {
            // Scrolling moves cells, and so does a change of view.
            ["scroll", "change"].map(|kind| {
                let measure = measure.clone();
                let options = EventListenerOptions::run_in_capture_phase();
                EventListener::new_with_options(&root, kind, options, move |_| measure.emit(()))
            })
        });
        move || drop(listeners)
    });
    html! {
        <div class="arrows" aria-hidden="true">
            <svg>{for routes.iter().map(shapes::arrow)}</svg>
            <div>{for routes.iter().filter(|route| !route.wire.labels.is_empty()).map(shapes::labels)}</div>
        </div>
    }
}
