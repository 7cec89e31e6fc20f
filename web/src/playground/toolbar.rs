//! The buttons that move the shader.

use lanewise::run::Status;
use yew::prelude::*;

use super::keys::{self, Shortcut};
use super::settings::Settings;
use super::share::Share;
use crate::playground::state::{Action, SPEEDS, Store, on, use_outline};
use crate::ui::{Icon, Select, icon};

#[derive(Clone, Copy, Properties, PartialEq)]
pub struct ToolbarProps {
    pub settings: bool,
    pub readonly: bool,
    pub explore: bool,
}

/// No button is ever disabled: one that has nothing to do says why, and the focus never falls off it.
#[function_component]
pub fn Toolbar(
    &ToolbarProps {
        settings,
        readonly,
        explore,
    }: &ToolbarProps,
) -> Html {
    let store = &use_outline();
    let (at_start, at_end) = store.session().map_or((true, true), |session| {
        (
            session.steps() == 0,
            session.run().status() != Status::Running,
        )
    });
    let idle = |idle: bool| if idle { "idle" } else { "" };
    let button = |shortcut: &Shortcut, picture, class: &'static str, purpose: &str| {
        html! {
            <button {class} title={format!("{purpose} ({})", shortcut.printed().join(" or "))}
                aria-keyshortcuts={shortcut.spoken()} onclick={on(store, (shortcut.action)())}>
                {icon(picture)}{shortcut.name}
            </button>
        }
    };
    html! {
        <>
            <div class="toolbar main-controls" role="group" aria-label="Controls">
                {button(&keys::RESET, Icon::Reset, idle(at_start), "Start again, forgetting the order chosen by hand")}
                {button(&keys::BACK, Icon::Back, idle(at_start), "Undo the last step")}
                {button(&keys::STEP, Icon::Step, if at_end { "idle" } else { "primary" }, "One instruction, or one lane's access")}
                {button(&keys::RUN, Icon::Run, idle(at_end), "Go to the end, or to a breakpoint")}
                if explore {
                    {button(&keys::EXPLORE, Icon::Explore, "explore", "Try every order of the threads")}
                }
                <Share/>
            </div>
            <div class="toolbar more-controls">
                <div class="pace" role="group" aria-label="Pace">
                    {button(&keys::NEXT, Icon::NextAccess, idle(at_end), "Go on until a thread touches memory")}
                    {player(store)}
                </div>
                if settings { <Settings {readonly}/> }
            </div>
        </>
    }
}

fn player(store: &Store) -> Html {
    let (picture, name, action) = if store.is_moving() {
        (Icon::Pause, "Pause", Action::Pause)
    } else {
        (Icon::Play, "Play", Action::Play)
    };
    let options = SPEEDS
        .iter()
        .map(|speed| AttrValue::from(format!("{speed}/s")))
        .collect::<Vec<_>>();
    html! {
        <span class="joined">
            <button class="play" title={format!("{name} ({})", keys::PLAY.printed().concat())}
                aria-keyshortcuts={keys::PLAY.spoken()} onclick={on(store, action)}>
                {icon(picture)}{name}
            </button>
            <Select label="Speed" {options} chosen={store.speed()} onchoose={store.callback(Action::SetSpeed)}/>
        </span>
    }
}
