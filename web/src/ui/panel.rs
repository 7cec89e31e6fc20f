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
    html! {
        <section class={classes!("panel", props.class.clone())} aria-label={props.name}>
            <div class="panel-head"><h2>{props.name}</h2>{props.tools.clone()}</div>
            <div class={classes!("panel-body", props.flush.then_some("flush"))} tabindex={(!props.flush).then_some("0")}>
                {props.children.clone()}
            </div>
        </section>
    }
}
