//! The buttons: those that move the shader, those that search, and those for the page's header.
//!
//! No button is ever disabled: one that has nothing to do says why, and the focus never falls off it.

use lanewise::run::Status;
use yew::prelude::*;

use super::keys::{self, Shortcut};
use super::options::{Control, Hidden};
use super::share::Share;
use crate::playground::state::{Action, SPEEDS, Store, on, use_outline};
use crate::ui::{Icon, Select, icon};

/// The id of the element in the site's header that [`PageTools`] fills.
pub const PAGE_TOOLS: &str = "page-tools";

#[derive(Properties, PartialEq)]
pub struct ToolbarProps {
    pub hidden: Hidden,
}

fn button(store: &Store, shortcut: &Shortcut, sign: Option<Icon>, class: Classes) -> Html {
    html! {
        <button {class} title={format!("{} ({})", shortcut.purpose, shortcut.printed().join(" or "))}
            aria-keyshortcuts={shortcut.spoken()} onclick={on(store, (shortcut.action)())}>
            {sign.map(icon)}{shortcut.name}
        </button>
    }
}

#[function_component]
pub fn Toolbar(&ToolbarProps { hidden }: &ToolbarProps) -> Html {
    let store = &use_outline();
    let has_barrier = *use_memo(store.scenario_version, |_| {
        store.scenario().is_some_and(|scenario| {
            let mut code = scenario.passes.iter().flat_map(|pass| &pass.program.code);
            code.any(|instruction| instruction.controls.sync.threads)
        })
    });
    let session = store.session();
    let run = session.as_ref().map(|session| session.run());
    let at_start = run.is_none_or(|run| run.steps() == 0);
    let at_end = run.is_none_or(|run| run.status() != Status::Running);
    let has_wide_waves = run.is_some_and(|run| run.machine().layout().lanes(0, 0) > 1);

    let backward = classes!(at_start.then_some("idle"));
    let forward = classes!(at_end.then_some("idle"));
    let step = classes!("step", if at_end { "idle" } else { "primary" });
    let skip = |shortcut| button(store, shortcut, None, classes!("quiet", forward.clone()));
    html! {
        <>
            <div class="toolbar main-controls" role="group" aria-label="Controls">
                {button(store, &keys::RESET, Some(Icon::Reset), backward.clone())}
                {button(store, &keys::BACK, Some(Icon::Back), backward)}
                {button(store, &keys::STEP, Some(Icon::Step), step)}
                if !hidden.has(Control::Run) { {button(store, &keys::RUN, Some(Icon::Run), forward.clone())} }
            </div>
            <div class="toolbar pace" role="group" aria-label="Pace">
                if !hidden.has(Control::NextAccess) {
                    {skip(&keys::NEXT_ACCESS)}
                    if has_wide_waves { {skip(&keys::NEXT_INSTRUCTION)} }
                    if has_barrier { {skip(&keys::NEXT_BARRIER)} }
                }
                if !hidden.has(Control::Play) || store.is_moving() { {player(store)} }
            </div>
        </>
    }
}

fn player(store: &Store) -> Html {
    let (sign, name, action) = if store.is_moving() {
        (Icon::Pause, "Pause", Action::Pause)
    } else {
        (Icon::Play, "Play", Action::Play)
    };
    let options: Vec<_> = SPEEDS
        .iter()
        .map(|speed| AttrValue::from(format!("{speed}/s")))
        .collect();
    html! {
        <span class="player">
            <button class="quiet play" title={format!("{name} ({})", keys::PLAY.printed().concat())}
                aria-keyshortcuts={keys::PLAY.spoken()} onclick={on(store, action)}>
                {icon(sign)}{name}
            </button>
            <Select label="Speed" {options} chosen={store.speed()} onchoose={store.callback(Action::SetSpeed)}/>
        </span>
    }
}

#[function_component]
pub fn Searches(&ToolbarProps { hidden }: &ToolbarProps) -> Html {
    let store = &use_outline();
    html! {
        <div class="toolbar searches" role="group" aria-label="Searches">
            if !hidden.has(Control::Explore) { {button(store, &keys::EXPLORE, Some(Icon::Explore), Classes::new())} }
            if !hidden.has(Control::FindBugs) { {button(store, &keys::FIND_BUGS, Some(Icon::Search), Classes::new())} }
        </div>
    }
}

#[derive(Properties, PartialEq)]
pub struct PageToolsProps {
    pub onpresent: Callback<()>,
}

/// Present and Share act on this playground, and stand in the site's header.
#[function_component]
pub fn PageTools(props: &PageToolsProps) -> Html {
    let Some(place) = gloo::utils::document().get_element_by_id(PAGE_TOOLS) else {
        return Html::default();
    };
    let tools = html! {
        <>
            <button class="quiet" title="Show the code and the picture large, for a projector" onclick={props.onpresent.reform(drop)}>
                {icon(Icon::Present)}<span class="name">{"Present"}</span>
            </button>
            <Share/>
        </>
    };
    create_portal(tools, place)
}
