//! What surrounds the playground: addresses, the header, files and drafts.

mod address;
mod draft_list;
mod drafts;
mod embed;
mod examples;
mod files;
mod header;
mod theme;
mod welcome;

use std::cell::RefCell;
use std::rc::Rc;

use drafts::Draft;
pub use embed::Embed;
use header::Header;
use lanewise::scenario::Source;
use wasm_split_helpers::wasm_split;
use welcome::Welcome;
use yew::platform::spawn_local;
use yew::prelude::*;

use crate::browser::lazy::{Lazy, Loaded, Loading, use_lazy};
use crate::browser::{self, crash};
use crate::playground::state::{
    Action, Opening, Store, StoreProvider, use_has_started, use_outline,
};
use crate::playground::{Layout, Playground};
use crate::ui::{Icon, icon, with_code};

/// Draws the guide that a fragment names.
type GuideView = fn(&str) -> Html;

static GUIDES: Lazy<GuideView> = Lazy::new(|| Box::pin(load_guides()));

#[wasm_split(guides, fallible)]
fn load_guides() -> Loaded<GuideView> {
    crate::guides::start();
    Ok(crate::guides::view)
}

#[function_component]
pub fn Site() -> Html {
    use_memo((), |()| theme::restore());
    html!(<StoreProvider><Shell/></StoreProvider>)
}

/// Opens things in the playground, and knows which draft its text belongs to.
#[derive(Clone, PartialEq)]
pub struct Desk {
    dispatch: Callback<Action>,
    report_error: UseStateSetter<Option<String>>,
    draft: Rc<RefCell<Draft>>,
    /// The fragment that leads back to what the playground holds; `None` before it holds anything.
    home: Rc<RefCell<Option<String>>>,
}

impl Desk {
    fn open(&self, fragment: &str, action: Action, draft: Draft) {
        self.draft.replace(draft);
        self.home.replace(Some(fragment.to_owned()));
        self.report_error.set(None);
        self.dispatch.emit(action);
    }

    fn open_draft(&self, draft: Draft, source: Source) {
        browser::show_fragment("");
        self.open(
            "",
            Action::Open(Opening {
                source,
                ..Opening::default()
            }),
            draft,
        );
    }

    /// Saves a changed text. The address stops naming a link or example that the text no longer is.
    fn keep(&self, source: &Source) {
        if !browser::fragment().is_empty() {
            browser::show_fragment("");
        }
        self.home.replace(Some(String::new()));
        if self.draft.borrow_mut().save(source) == drafts::Saved::FirstFailure {
            self.report_error.set(Some(
                "This browser would not store your draft. Use Save or Share to keep it.".into(),
            ));
        }
    }

    fn open_latest(&self) {
        match drafts::list()
            .first()
            .and_then(|entry| Draft::read(&entry.id))
        {
            Some((draft, source)) => self.open(
                "",
                Action::Open(Opening {
                    source,
                    ..Opening::default()
                }),
                draft,
            ),
            None => self.open(
                "",
                Action::Open(Opening::text(examples::FIRST)),
                Draft::default(),
            ),
        }
    }

    async fn follow(self, fragment: String) {
        if let Some(source) = crash::recovered() {
            return self.open("", Action::Recover(source), Draft::default());
        }
        if fragment.is_empty() {
            return self.open_latest();
        }
        let opening = address::resolve(&fragment).await;
        match opening {
            _ if browser::fragment() != fragment => {}
            Ok(opening) => self.open(&fragment, Action::Open(opening), Draft::default()),
            Err(why) => {
                if self.home.borrow().is_none() {
                    self.open_latest();
                }
                self.report_error.set(Some(why));
            }
        }
    }
}

#[function_component]
fn Shell() -> Html {
    let store = use_outline();
    let error = use_state_eq(|| None::<String>);
    let desk = use_memo((), |()| Desk {
        dispatch: store.dispatcher(),
        report_error: error.setter(),
        draft: Rc::default(),
        home: Rc::default(),
    });
    let visit = address::use_visit();
    let guide = use_guide(&visit);
    let has_started = use_has_started(&store);
    let was_guide = use_mut_ref(|| false);
    use_effect_with(visit.clone(), {
        let desk = (*desk).clone();
        let is_guide = guide.is_some();
        let source = store.text.source.clone();
        move |visit| {
            let returning =
                was_guide.replace(is_guide) && desk.home.borrow().as_ref() == Some(&visit.fragment);
            desk.report_error.set(None);
            gloo::utils::window().scroll_to_with_x_and_y(0.0, 0.0);
            if returning && !is_guide {
                // A lesson's playground has kept its own text since.
                crash::keep(&source);
            } else if !is_guide {
                spawn_local(desk.follow(visit.fragment.clone()));
            }
        }
    });
    use_effect_with((), {
        let desk = (*desk).clone();
        move |()| {
            desk.dispatch
                .clone()
                .emit(Action::OnEdit(Callback::from(move |source: Rc<Source>| {
                    desk.keep(&source)
                })))
        }
    });
    use_title(&store, guide.is_none());
    let dragging = files::use_drop(&store, &desk, guide.is_none());

    let dismiss = {
        let error = error.setter();
        move |_| error.set(None)
    };
    html! {
        <div class="site">
            <Header desk={(*desk).clone()} source={store.text.source.clone()} title={title(&store)}
                home={desk.home.borrow().clone().unwrap_or_default()} guide={guide.is_some().then(|| visit.fragment.clone())}/>
            <main>
                if let Some(error) = &*error {
                    {banner(error, html!(<button class="quiet" aria-label="Dismiss" onclick={dismiss}>{icon(Icon::Close)}</button>))}
                }
                if let Some(guide) = &*guide {
                    {guide.clone()}
                } else if !has_started {
                    <p class="loading" role="status">{"Loading Lanewise…"}</p>
                } else {
                    <h1 class="visually-hidden">{"Lanewise playground"}</h1>
                    <Welcome/>
                    <Playground layout={Layout::Fill}/>
                }
            </main>
            if dragging { <div class="drop-hint">{"Drop a shader, a compiled .cso or an included file"}</div> }
        </div>
    }
}

/// The guide that a visit is to, or what stands in for it until it has come.
#[hook]
fn use_guide(visit: &address::Visit) -> Rc<Option<Html>> {
    let guides = use_lazy(
        &GUIDES,
        browser::names_guide(&visit.fragment).then_some(visit.number),
    );
    use_memo(
        (visit.clone(), std::mem::discriminant(&guides)),
        |(visit, _)| {
            browser::names_guide(&visit.fragment).then(|| match guides {
                Loading::Ready(view) => view(&visit.fragment),
                Loading::Pending => html!(<p class="loading" role="status">{"Loading…"}</p>),
                Loading::Failed => banner(
                    "This page could not be fetched. Check the connection, and reload.",
                    Html::default(),
                ),
            })
        },
    )
}

fn banner(error: &str, button: Html) -> Html {
    html!(<div class="banner" role="alert">{icon(Icon::Warning)}<p>{with_code(error)}</p>{button}</div>)
}

fn title(store: &Store) -> Option<String> {
    store.scenario()?.title.clone()
}

#[hook]
fn use_title(store: &Store, at_playground: bool) {
    use_effect_with((title(store), at_playground), |(title, at_playground)| {
        if *at_playground {
            let title = title
                .as_ref()
                .map_or("Lanewise".to_owned(), |title| format!("{title} · Lanewise"));
            gloo::utils::document().set_title(&title);
        }
    });
}
