//! The panels and their controls, laid out together. It is used inside a `StoreProvider`.

mod keys;
mod narration;
mod settings;
mod share;
mod toolbar;

pub use keys::KeyList;
use lanewise::scenario::{Language, Scenario};
use narration::Narration;
use toolbar::Toolbar;
use yew::prelude::*;

use crate::findings::Findings;
use crate::lanes::Lanes;
use crate::memory::Memory;
use crate::outcomes::Outcomes;
use crate::source::SourcePanel;
use crate::state::{Action, use_store};
use crate::timeline::Timeline;
use crate::{browser, parts};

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
    pub const ALL: Panels =
        Panels { source: true, lanes: true, memory: true, timeline: true, findings: true, outcomes: true };
    pub const EMBED: Panels = Panels { timeline: false, outcomes: false, ..Panels::ALL };

    /// Reads names with commas between them, skipping those that it does not know.
    pub fn named(list: &str) -> Panels {
        let has = |name: &str| list.split([',', ' ']).any(|entry| entry.eq_ignore_ascii_case(name));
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
    let &PlaygroundProps { panels, layout, readonly, autoplay, settings, about, explore, assembly } = props;
    let (store, root) = (use_store(), use_node_ref());
    keys::use_keys(&store, &root, layout, explore);
    use_effect_with((autoplay, store.document, store.awaits_first_load()), {
        let store = store.clone();
        move |_| {
            if autoplay && store.session().is_some() && !browser::matches_media("(prefers-reduced-motion: reduce)") {
                store.dispatch(Action::Play);
            }
        }
    });

    let is_hlsl = store.scenario().is_some_and(|scenario| scenario.language == Language::Hlsl);
    let class =
        classes!("playground", if layout == Layout::Fill { "fill" } else { "inline" }, is_hlsl.then_some("hlsl"));
    let has_prose = about && store.scenario().is_some_and(|scenario| scenario.about.is_some());
    let markdown = parts::use_part(&parts::MARKDOWN, has_prose.then_some(store.edition)).ready();
    let card = use_memo((store.edition, markdown.is_some()), |_| about_card(&*store.scenario()?, markdown));
    let about = (*card).clone().filter(|_| about);
    html! {
        <div {class} ref={root}>
            <div class="stage">
                <Toolbar {settings} {readonly} {explore}/>
                <Narration/>
                <div class="columns">
                    <div class="text-column">
                        {about}
                        if panels.source { <SourcePanel {readonly} {assembly} eager={layout == Layout::Fill}/> }
                    </div>
                    <div class="state-column">
                        <div class="pair machine">
                            if panels.lanes { <Lanes/> }
                            if panels.memory { <Memory {readonly}/> }
                        </div>
                        if panels.timeline { <Timeline/> }
                        <div class="pair verdicts">
                            if panels.findings { <Findings {readonly}/> }
                            if (panels.outcomes && explore) || store.searches > 0 { <Outcomes {readonly}/> }
                        </div>
                    </div>
                </div>
            </div>
        </div>
    }
}

/// Until the Markdown parser has come, the text is shown as it was written.
fn about_card(scenario: &Scenario, markdown: Option<fn(&str) -> Html>) -> Option<Html> {
    let Some(about) = scenario.about.clone() else {
        return scenario.title.clone().map(|title| html!(<p class="about about-title">{title}</p>));
    };
    Some(html! {
        <details class="about" open=true>
            <summary class="about-title">{scenario.title.as_deref().unwrap_or("About this shader")}</summary>
            <div class="prose" tabindex="0">{markdown.map_or_else(|| html!(<p>{&about}</p>), |render| render(&about))}</div>
        </details>
    })
}
