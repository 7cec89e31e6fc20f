//! The panels and their controls, laid out together. It is used inside a `StoreProvider`.
//!
//! Each folder is one panel. A panel knows `state` and `ui`, and no other panel.

mod about;
mod findings;
mod keys;
mod narration;
mod options;
mod outcomes;
mod picture;
mod share;
mod source;
pub mod state;
mod timeline;
mod toolbar;
mod view;

use about::About;
use findings::Findings;
pub use keys::KeyList;
use narration::Narration;
pub use options::{Control, Hidden, Layout, Panels};
use outcomes::Outcomes;
use picture::Picture;
use share::Share;
use source::SourcePanel;
use state::{Action, AtRest, Store, use_outline};
use timeline::Timeline;
pub use toolbar::PAGE_TOOLS;
use toolbar::{PageTools, Searches, Toolbar};
use view::{Area, View};
use yew::prelude::*;

use crate::browser;
use crate::ui::{Direction, Icon, Split, icon};

#[derive(Clone, Copy, Properties, PartialEq)]
pub struct PlaygroundProps {
    #[prop_or(Panels::ALL)]
    pub panels: Panels,
    #[prop_or_default]
    pub hidden: Hidden,
    #[prop_or_default]
    pub layout: Layout,
    #[prop_or_default]
    pub readonly: bool,
    #[prop_or_default]
    pub autoplay: bool,
}

/// Source stands above the results on the left, and the controls, the picture and the timeline on the right.
#[function_component]
pub fn Playground(props: &PlaygroundProps) -> Html {
    let &PlaygroundProps {
        panels,
        hidden,
        layout,
        readonly,
        autoplay,
    } = props;
    let store = use_outline();
    let root = use_node_ref();
    let view = use_state_eq(View::default);
    keys::use_keys(&store, &root, layout, hidden, &view);
    view::use_full_screen(&view, &root);
    use_autoplay(&store, autoplay);
    let fills = layout == Layout::Fill;

    let source = html! {
        <>
            <About/>
            {Area::Source.around(&view, html!(<AtRest lag=0><SourcePanel {readonly} {hidden} eager={fills}/></AtRest>))}
        </>
    };
    let picture = (panels.lanes || panels.memory).then(|| {
        Area::Picture.around(
            &view,
            html!(<Picture lanes={panels.lanes} memory={panels.memory} {readonly}/>),
        )
    });
    let timeline = panels
        .timeline
        .then(|| Area::Timeline.around(&view, html!(<AtRest lag=120><Timeline/></AtRest>)));
    let results = results(props, &store, &view);
    // Without Source there is one column, which ends in the results.
    let (left, results) = if panels.source {
        let left = html! {
            <Split name="source-results" label="Between Source and the results" direction={Direction::Rows}
                is_stored={fills} first={Some(source)} second={results}/>
        };
        (Some(left), None)
    } else {
        (None, results)
    };
    let show = |shown: View| {
        let view = view.setter();
        Callback::from(move |()| view.set(shown))
    };
    let right = html! {
        <>
            if !panels.source { <About/> }
            <div class="controls">
                <Toolbar {hidden}/>
                if *view == View::Presenting {
                    <button class="quiet exit" title="Back to the playground (Esc)" onclick={show(View::Whole).reform(drop)}>
                        {icon(Icon::Close)}{"Exit"}
                    </button>
                }
                if !fills { <Share/> }
                <Narration/>
            </div>
            <Split name="picture-timeline" label="Between the picture and Timeline" direction={Direction::Rows}
                is_stored={fills} first={picture} second={timeline}/>
            {results.unwrap_or_default()}
        </>
    };

    let class = classes!(
        "playground",
        if fills { "fill" } else { "inline" },
        view.class(),
        hidden.has(Control::Registers).then_some("without-tools"),
        store.is_hlsl().then_some("hlsl"),
        store.is_running().then_some("running")
    );
    html! {
        <div {class} ref={root}>
            <div class="stage">
                <Split name="source-picture" label="Between Source and the picture" direction={Direction::Columns}
                    is_stored={fills} first={left} second={Some(right)}/>
            </div>
            if fills { <PageTools onpresent={show(View::Presenting)}/> }
        </div>
    }
}

/// Findings and Outcomes, above the buttons that search. `None` when none of them is shown.
fn results(props: &PlaygroundProps, store: &Store, view: &UseStateHandle<View>) -> Option<Html> {
    let &PlaygroundProps {
        panels,
        hidden,
        readonly,
        ..
    } = props;
    let can_search = !hidden.has(Control::Explore) || !hidden.has(Control::FindBugs);
    let shows_outcomes = (panels.outcomes && can_search) || store.search.requests > 0;
    let shows_findings = panels.findings || store.search.hunt.is_some();
    let has_panel = shows_findings || shows_outcomes;
    let fixes = !hidden.has(Control::Fixes);
    let find_bugs = !hidden.has(Control::FindBugs);
    let inside = html! {
        <>
            if shows_findings { <Findings {readonly} {fixes} {find_bugs}/> }
            if shows_outcomes { <Outcomes {readonly}/> }
        </>
    };
    (has_panel || can_search).then(|| {
        html! {
            <>
                if has_panel { {Area::Results.around(view, inside)} }
                if can_search { <Searches {hidden}/> }
            </>
        }
    })
}

#[hook]
fn use_autoplay(store: &Store, autoplay: bool) {
    let store = store.clone();
    use_effect_with(
        (autoplay, store.text.document, store.awaits_first_load()),
        move |_| {
            let may_move = !browser::matches_media("(prefers-reduced-motion: reduce)");
            if autoplay && may_move && store.session().is_some() {
                store.dispatch(Action::Play);
            }
        },
    );
}
