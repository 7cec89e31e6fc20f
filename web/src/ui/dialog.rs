use web_sys::HtmlDialogElement;
use yew::prelude::*;

use super::{Icon, icon};

#[derive(Properties, PartialEq)]
pub struct DialogProps {
    pub title: &'static str,
    /// Called once it has closed, by its button, Escape, a click outside it, or a click on a `data-closes` element.
    pub onclose: Callback<()>,
    pub children: Html,
}

/// A modal dialog, open for as long as it is drawn. The browser keeps the focus inside, and gives it back.
#[function_component]
pub fn Dialog(props: &DialogProps) -> Html {
    let node = use_node_ref();
    use_effect_with((), {
        let node = node.clone();
        move |()| {
            drop(
                node.cast::<HtmlDialogElement>()
                    .map(|dialog| dialog.show_modal()),
            )
        }
    });
    let onclick = {
        let node = node.clone();
        move |event: MouseEvent| {
            let outside = crate::browser::closest(&event, ".dialog-sheet").is_none();
            if outside || crate::browser::closest(&event, "[data-closes]").is_some() {
                node.cast::<HtmlDialogElement>()
                    .iter()
                    .for_each(HtmlDialogElement::close);
            }
        }
    };
    html! {
        <dialog ref={node} class="dialog" aria-label={props.title} onclose={props.onclose.reform(|_| ())} {onclick}>
            <div class="dialog-sheet">
                <div class="dialog-head">
                    <h2>{props.title}</h2>
                    <button class="quiet" aria-label="Close" data-closes="">{icon(Icon::Close)}</button>
                </div>
                {props.children.clone()}
            </div>
        </dialog>
    }
}
