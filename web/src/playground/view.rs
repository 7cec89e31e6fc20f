//! What has the screen: every area, one that is maximised, or those that Present shows.

use gloo::events::EventListener;
use gloo::utils::{document, document_element};
use web_sys::HtmlElement;
use yew::prelude::*;

use crate::ui::{Icon, icon};

/// One box of the layout.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Area {
    Source,
    Results,
    Picture,
    Timeline,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    #[default]
    Whole,
    Maximised(Area),
    Presenting,
}

impl View {
    pub fn class(self) -> Option<&'static str> {
        match self {
            View::Whole => None,
            View::Maximised(_) => Some("has-maximised"),
            View::Presenting => Some("presenting"),
        }
    }
}

impl Area {
    /// Its box, with the button that maximises and restores it.
    pub fn around(self, view: &UseStateHandle<View>, inside: Html) -> Html {
        let (class, name) = match self {
            Area::Source => ("source-area", "Source"),
            Area::Results => ("results-area", "the results"),
            Area::Picture => ("picture-area", "the picture"),
            Area::Timeline => ("timeline-area", "Timeline"),
        };
        let is_maximised = **view == View::Maximised(self);
        let (label, sign, other) = if is_maximised {
            ("Restore the layout".to_owned(), Icon::Restore, View::Whole)
        } else {
            (
                format!("Maximise {name}"),
                Icon::Maximise,
                View::Maximised(self),
            )
        };
        let view = view.setter();
        html! {
            <div class={classes!("area", class, is_maximised.then_some("maximised"))}>
                {inside}
                <button class="quiet maximise" aria-label={label.clone()} title={label} onclick={move |_| view.set(other)}>
                    {icon(sign)}
                </button>
            </div>
        }
    }
}

/// Takes the whole screen while presenting, where the browser allows it, and ends when the person takes it back.
#[hook]
pub fn use_full_screen(view: &UseStateHandle<View>, root: &NodeRef) {
    let setter = view.setter();
    let root = root.clone();
    use_effect_with(**view == View::Presenting, move |&is_presenting| {
        let listener = is_presenting.then(|| {
            let _ = document_element().request_fullscreen();
            // The button that was pressed is now hidden, and cannot keep the focus.
            focus_step(&root);
            EventListener::new(&document(), "fullscreenchange", move |_| {
                if document().fullscreen_element().is_none() {
                    setter.set(View::Whole);
                }
            })
        });
        move || {
            if listener.is_none() {
                return;
            }
            drop(listener);
            focus_step(&root);
            if document().fullscreen_element().is_some() {
                document().exit_fullscreen();
            }
        }
    });
}

fn focus_step(root: &NodeRef) {
    let step = root
        .cast::<HtmlElement>()
        .and_then(|root| root.query_selector(".main-controls .step").ok()?);
    if let Some(step) = step {
        let _ = wasm_bindgen::JsCast::unchecked_into::<HtmlElement>(step).focus();
    }
}
