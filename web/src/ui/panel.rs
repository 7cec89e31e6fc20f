use gloo::timers::callback::Timeout;
use wasm_bindgen::JsCast;
use web_sys::{Element, HtmlElement};
use yew::prelude::*;

use super::{Icon, icon};
use crate::browser;

/// One named region of the playground. It is no component, as Yew would copy all that it holds with each step.
#[derive(Default)]
pub struct Panel {
    /// The heading and the region's accessible name, and in lower case its class.
    name: &'static str,
    tools: Html,
    is_flush: bool,
    fold: Option<Fold>,
}

impl Panel {
    pub fn named(name: &'static str) -> Panel {
        Panel {
            name,
            ..Panel::default()
        }
    }

    /// Puts controls beside the heading.
    pub fn with_tools(self, tools: Html) -> Panel {
        Panel { tools, ..self }
    }

    /// The body lays itself out and does its own scrolling.
    pub fn flush(self) -> Panel {
        Panel {
            is_flush: true,
            ..self
        }
    }

    /// Lets the person fold it, so that its neighbour has the room.
    pub fn foldable(self, fold: Fold) -> Panel {
        Panel {
            fold: Some(fold),
            ..self
        }
    }

    /// Only the heading and its tools, for a panel with nothing to list.
    pub fn folded(self) -> Html {
        self.section(Some("folded"), Html::default())
    }

    pub fn around(self, body: Html) -> Html {
        let class = if self.is_flush {
            "panel-body flush"
        } else {
            "panel-body"
        };
        let tabindex = (!self.is_flush).then_some("0");
        // A folded body is kept, as it may hold work that goes on.
        let hidden = self.fold.as_ref().is_some_and(|fold| fold.is_folded);
        self.section(
            hidden.then_some("folded"),
            html!(<div {class} {tabindex} {hidden}>{body}</div>),
        )
    }

    fn section(self, state: Option<&'static str>, body: Html) -> Html {
        let class = classes!("panel", self.name.to_ascii_lowercase(), state);
        html! {
            <section {class} aria-label={self.name} onclick={keep_focus}>
                <div class="panel-head">
                    <h2 tabindex="-1">{self.name}</h2>
                    {self.tools}
                    if let Some(fold) = self.fold { {fold.button(self.name)} }
                </div>
                {body}
            </section>
        }
    }
}

/// Whether the person has folded a panel.
pub struct Fold {
    is_folded: bool,
    toggle: Callback<MouseEvent>,
}

/// The panel opens again for another `request`.
#[hook]
pub fn use_fold(request: u32) -> Fold {
    let folded_at = use_state_eq(|| None);
    let is_folded = *folded_at == Some(request);
    Fold {
        is_folded,
        toggle: Callback::from(move |_| folded_at.set((!is_folded).then_some(request))),
    }
}

impl Fold {
    fn button(self, panel: &str) -> Html {
        let label = format!("{} {panel}", if self.is_folded { "Unfold" } else { "Fold" });
        html! {
            <button class="quiet fold" aria-label={label.clone()} title={label} aria-expanded={(!self.is_folded).to_string()} onclick={self.toggle}>
                {icon(Icon::Down)}
            </button>
        }
    }
}

/// A button may remove itself. The focus then goes to its panel's heading, and not to the top of the page.
fn keep_focus(click: MouseEvent) {
    let focused = || {
        gloo::utils::document()
            .active_element()
            .filter(|element: &Element| element.tag_name() != "BODY")
    };
    let heading =
        browser::closest(&click, ".panel").and_then(|panel| panel.query_selector("h2").ok()?);
    let Some((pressed, heading)) = focused().zip(heading) else {
        return;
    };
    let check = move || {
        if !pressed.is_connected() && focused().is_none() {
            let _ = heading.unchecked_into::<HtmlElement>().focus();
        }
    };
    Timeout::new(0, check).forget();
}
