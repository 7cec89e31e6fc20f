use gloo::timers::callback::Timeout;
use web_sys::{Element, HtmlElement};
use yew::prelude::*;

#[derive(Properties, PartialEq)]
pub struct PanelProps {
    /// The heading, and the region's accessible name.
    pub name: &'static str,
    #[prop_or_default]
    pub class: Classes,
    /// Controls beside the heading.
    #[prop_or_default]
    pub tools: Html,
    /// The children lay themselves out and do their own scrolling.
    #[prop_or_default]
    pub flush: bool,
    #[prop_or_default]
    pub children: Html,
}

/// One named region of the playground.
#[function_component]
pub fn Panel(props: &PanelProps) -> Html {
    let heading = use_node_ref();
    let onclick = use_callback(heading.clone(), |_: MouseEvent, heading| keep_focus(heading.clone()));
    html! {
        <section class={classes!("panel", props.class.clone())} aria-label={props.name} {onclick}>
            <div class="panel-head"><h2 tabindex="-1" ref={heading}>{props.name}</h2>{props.tools.clone()}</div>
            <div class={classes!("panel-body", props.flush.then_some("flush"))} tabindex={(!props.flush).then_some("0")}>
                {props.children.clone()}
            </div>
        </section>
    }
}

/// A button may remove itself. The focus then goes to its panel's heading, and not to the top of the page.
fn keep_focus(heading: NodeRef) {
    let focused = || gloo::utils::document().active_element().filter(|element: &Element| element.tag_name() != "BODY");
    let Some(pressed) = focused() else { return };
    let check = move || {
        if let Some(heading) = heading.cast::<HtmlElement>().filter(|_| !pressed.is_connected() && focused().is_none())
        {
            let _ = heading.focus();
        }
    };
    Timeout::new(0, check).forget();
}
