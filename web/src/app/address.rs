//! What the address's fragment names.

use gloo::events::EventListener;
use lanewise::link;
use yew::prelude::*;

use super::examples;
use crate::browser;
use crate::playground::state::Opening;

/// One arrival at an address. The page rewrites the address itself, so the same fragment can be arrived at twice.
#[derive(Clone, PartialEq)]
pub struct Visit {
    pub fragment: String,
    pub number: u32,
}

#[hook]
pub fn use_visit() -> Visit {
    let visit = use_state(|| Visit {
        fragment: browser::fragment(),
        number: 0,
    });
    let setter = visit.setter();
    use_effect_with((), move |()| {
        let mut number = 0;
        let listener = EventListener::new(&gloo::utils::window(), "hashchange", move |_| {
            number += 1;
            setter.set(Visit {
                fragment: browser::fragment(),
                number,
            });
        });
        move || drop(listener)
    });
    (*visit).clone()
}

/// Reads a link, `example/NAME` or `text=…`. The error is a sentence.
pub async fn resolve(fragment: &str) -> Result<Opening, String> {
    if let Some(name) = fragment.strip_prefix("example/") {
        return examples::text(name).await.map(Opening::text);
    }
    if let Some(encoded) = fragment.strip_prefix("text=") {
        let text = js_sys::decode_uri_component(encoded)
            .map_err(|_| link::LinkError::Damaged.to_string())?;
        return Ok(Opening::text(text));
    }
    link::decode(fragment)
        .map(Opening::from)
        .map_err(|error| error.to_string())
}
