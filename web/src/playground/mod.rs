//! The panels and their controls, laid out together. It is used inside a `StoreProvider`.
//!
//! Each folder is one panel. A panel knows `state` and `ui`, and no other panel.

mod about;
mod findings;
mod keys;
mod narration;
mod outcomes;
mod picture;
mod settings;
mod share;
mod source;
pub mod state;
mod timeline;
mod toolbar;

use about::About;
use findings::Findings;
pub use keys::KeyList;
use narration::Narration;
use outcomes::Outcomes;
use picture::Picture;
use source::SourcePanel;
use state::{Action, AtRest, use_outline};
use timeline::Timeline;
use toolbar::Toolbar;
use yew::prelude::*;

use crate::browser;

/// Which panels are shown. Outcomes also appears with the first search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Panels {
    pub source: bool,
    pub lanes: bool,
    pub memory: bool,
    pub timeline: bool,
    pub findings: bool,
    pub outcomes: bool,
}

impl Panels {
    pub const ALL: Panels = Panels {
        source: true,
        lanes: true,
        memory: true,
        timeline: true,
        findings: true,
        outcomes: true,
    };
    pub const EMBED: Panels = Panels {
        timeline: false,
        outcomes: false,
        ..Panels::ALL
    };

    /// Reads names with commas between them, skipping those that it does not know.
    pub fn named(list: &str) -> Panels {
        let has = |name: &str| {
            list.split([',', ' '])
                .any(|entry| entry.eq_ignore_ascii_case(name))
        };
        Panels {
            source: has("source"),
            lanes: has("lanes"),
            memory: has("memory"),
            timeline: has("timeline"),
            findings: has("findings"),
            outcomes: has("outcomes"),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Layout {
    /// Fills its parent's height, and takes keys from the whole page.
    Fill,
    /// Is as tall as its content, takes keys only while focused, and fetches the editor when it is first wanted.
    #[default]
    Inline,
}

#[derive(Properties, PartialEq)]
pub struct PlaygroundProps {
    #[prop_or(Panels::ALL)]
    pub panels: Panels,
    #[prop_or_default]
    pub layout: Layout,
    #[prop_or_default]
    pub readonly: bool,
    #[prop_or_default]
    pub autoplay: bool,
    /// Whether to show the wave, dispatch, order and memory controls.
    #[prop_or(true)]
    pub settings: bool,
    /// Whether to show the header's `title` and `about`.
    #[prop_or(true)]
    pub about: bool,
    /// Whether to offer the search.
    #[prop_or(true)]
    pub explore: bool,
    /// Whether HLSL starts with its assembly beside it.
    #[prop_or(true)]
    pub assembly: bool,
}

#[function_component]
pub fn Playground(props: &PlaygroundProps) -> Html {
    let &PlaygroundProps {
        panels,
        layout,
        readonly,
        autoplay,
        settings,
        about,
        explore,
        assembly,
    } = props;
    let (store, root) = (use_outline(), use_node_ref());
    keys::use_keys(&store, &root, layout, explore);
    use_effect_with(
        (autoplay, store.text.document, store.awaits_first_load()),
        {
            let store = store.clone();
            move |_| {
                if autoplay
                    && store.session().is_some()
                    && !browser::matches_media("(prefers-reduced-motion: reduce)")
                {
                    store.dispatch(Action::Play);
                }
            }
        },
    );

    let is_hlsl = store.is_hlsl();
    let shape = if layout == Layout::Fill {
        "fill"
    } else {
        "inline"
    };
    let class = classes!(
        "playground",
        shape,
        is_hlsl.then_some("hlsl"),
        store.is_running().then_some("running")
    );
    html! {
        <div {class} ref={root}>
            <div class="stage">
                <Toolbar {settings} {readonly} {explore}/>
                <Narration/>
                <div class="columns">
                    <div class="text-column">
                        if about { <About/> }
                        if panels.source { <AtRest lag=0><SourcePanel {readonly} {assembly} eager={layout == Layout::Fill}/></AtRest> }
                    </div>
                    <div class="state-column">
                        <Picture lanes={panels.lanes} memory={panels.memory} {readonly}/>
                        if panels.timeline { <AtRest lag=120><Timeline/></AtRest> }
                        <div class="pair verdicts">
                            if panels.findings { <Findings {readonly}/> }
                            if (panels.outcomes && explore) || store.search.requests > 0 { <Outcomes {readonly}/> }
                        </div>
                    </div>
                </div>
            </div>
        </div>
    }
}
