//! The view inside an iframe: no header, no storage, and options in the address's query.

use web_sys::{HtmlAnchorElement, UrlSearchParams};
use yew::platform::spawn_local;
use yew::prelude::*;

use super::{address, banner, examples};
use crate::browser::{self, crash};
use crate::playground::state::{Action, Opening, StoreProvider, use_has_started, use_store};
use crate::playground::{Panels, Playground};
use crate::ui::{Icon, icon};

struct Options {
    panels: Panels,
    readonly: bool,
    autoplay: bool,
    step: Option<u64>,
}

impl Options {
    fn read() -> Options {
        let query = gloo::utils::window()
            .location()
            .search()
            .and_then(|query| UrlSearchParams::new_with_str(&query))
            .ok();
        let get = |name: &str| query.as_ref()?.get(name);
        let flag = |name: &str| get(name).is_some_and(|value| value != "false" && value != "0");
        let panels = get("panels")
            .map(|list| Panels::named(&list))
            .filter(|&panels| panels != Panels::default());
        Options {
            panels: panels.unwrap_or(Panels::EMBED),
            readonly: flag("readonly"),
            autoplay: flag("autoplay"),
            step: get("step").and_then(|step| step.parse().ok()),
        }
    }
}

#[function_component]
pub fn Embed() -> Html {
    html!(<StoreProvider><View/></StoreProvider>)
}

#[function_component]
fn View() -> Html {
    let store = use_store();
    let options = use_memo((), |()| Options::read());
    let error = use_state_eq(|| None::<String>);
    let visit = address::use_visit();
    let has_started = use_has_started(&store);
    use_effect_with(visit, {
        let dispatch = store.dispatcher();
        let report_error = error.setter();
        let step = options.step;
        move |visit| {
            let fragment = visit.fragment.clone();
            spawn_local(
                async move { report_error.set(open(&fragment, step, &dispatch).await.err()) },
            );
        }
    });
    if let Some(error) = &*error {
        return html!(<main>{banner(error, Html::default())}</main>);
    }
    if !has_started {
        return html!(<p class="loading" role="status">{"Loading Lanewise…"}</p>);
    }
    // Making a link compresses the whole text, so it waits until the person reaches for it.
    let aim = Callback::from(move |event: Event| {
        let anchor = browser::closest(&event, "a")
            .map(wasm_bindgen::JsCast::unchecked_into::<HtmlAnchorElement>);
        if let Some(anchor) = anchor {
            anchor.set_href(&format!("./#{}", lanewise::link::encode(&store.link())));
        }
    });
    let Options {
        panels,
        readonly,
        autoplay,
        ..
    } = *options;
    html! {
        <main>
            <h1 class="visually-hidden">{"Lanewise"}</h1>
            <Playground {panels} {readonly} {autoplay}/>
            <a class="open-full" href={format!("./#{}", browser::fragment())} target="_blank" rel="noopener"
                onpointerdown={aim.reform(Event::from)} onfocus={aim.reform(Event::from)}>
                {"Open in Lanewise "}{icon(Icon::External)}
            </a>
        </main>
    }
}

async fn open(
    fragment: &str,
    step: Option<u64>,
    dispatch: &Callback<Action>,
) -> Result<(), String> {
    if let Some(source) = crash::recovered() {
        dispatch.emit(Action::Recover(source));
        return Ok(());
    }
    let opening = if fragment.is_empty() {
        Opening::text(examples::FIRST)
    } else {
        address::resolve(fragment).await?
    };
    dispatch.emit(Action::Open(opening));
    step.into_iter()
        .for_each(|step| dispatch.emit(Action::Seek(step)));
    Ok(())
}
