use gloo::events::EventListener;
use web_sys::{HtmlElement, Node};
use yew::prelude::*;

use super::sift;
use crate::browser;

#[derive(Properties, PartialEq)]
pub struct PopoverProps {
    /// What the button shows.
    pub label: Html,
    #[prop_or_default]
    pub class: Classes,
    #[prop_or_default]
    pub title: Option<AttrValue>,
    /// Mounted afresh on each press of the button.
    pub children: Html,
    /// A press while it is open opens it afresh instead of closing it.
    #[prop_or_default]
    pub reopens: bool,
}

/// A button with a card beneath it, which Escape, a click elsewhere or following one of its links closes.
#[function_component]
pub fn Popover(props: &PopoverProps) -> Html {
    let opening = use_state_eq(|| None::<u32>);
    let anchor = use_node_ref();
    let button = use_node_ref();
    use_effect_with(opening.is_some(), {
        let anchor = anchor.clone();
        let close = opening.setter();
        move |&open| {
            let close_outside = move |event: &Event| {
                let target = event.target_dyn_into::<Node>();
                if !anchor
                    .get()
                    .is_some_and(|anchor| anchor.contains(target.as_ref()))
                {
                    close.set(None);
                }
            };
            let listen =
                |name| EventListener::new(&gloo::utils::document(), name, close_outside.clone());
            let listeners = open.then(|| ["pointerdown", "focusin"].map(listen));
            move || drop(listeners)
        }
    });
    let press = {
        let opening = opening.clone();
        let reopens = props.reopens;
        move |_| opening.set(opening.map_or(Some(0), |count| reopens.then_some(count + 1)))
    };
    let close = {
        let opening = opening.setter();
        let button = button.clone();
        Callback::from(move |()| {
            opening.set(None);
            let _ = button.cast::<HtmlElement>().map(|button| button.focus());
        })
    };
    let onkeydown = sift(&close, |event: KeyboardEvent| {
        (event.key() == "Escape").then_some(())
    });
    let onclick = sift(&close, |event: MouseEvent| {
        browser::closest(&event, "a, .closes").map(drop)
    });
    html! {
        <div class={classes!("popover-anchor", props.class.clone())} ref={anchor} {onkeydown}>
            <button ref={button} aria-expanded={opening.is_some().to_string()} title={props.title.clone()} onclick={press}>
                {props.label.clone()}
            </button>
            if let Some(count) = *opening {
                <div class="popover" key={count} {onclick}>{props.children.clone()}</div>
            }
        </div>
    }
}
