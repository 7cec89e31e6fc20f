//! The keyboard.

use gloo::events::{EventListener, EventListenerOptions};
use web_sys::EventTarget;
use yew::prelude::*;

use super::Layout;
use crate::browser::{self, storage};
use crate::playground::state::{Action, Store};

const PLAIN_KEYS_OFF: &str = "plain-keys-off";
/// Where a plain key already means something.
const TAKES_KEYS: &str =
    "input, select, textarea, .cm-editor, .popover, dialog, [role=grid], [role=slider]";

pub struct Shortcut {
    pub name: &'static str,
    /// Works outside text fields, unless the person has turned these off.
    plain: &'static str,
    /// Works in the editor too.
    anywhere: Option<&'static str>,
    pub action: fn() -> Action,
}

pub const STEP: Shortcut = Shortcut {
    name: "Step",
    plain: "ArrowRight",
    anywhere: Some("F10"),
    action: || Action::Step,
};
pub const BACK: Shortcut = Shortcut {
    name: "Back",
    plain: "ArrowLeft",
    anywhere: Some("F7"),
    action: || Action::Back,
};
pub const NEXT: Shortcut = Shortcut {
    name: "Next access",
    plain: "N",
    anywhere: None,
    action: || Action::NextAccess,
};
pub const PLAY: Shortcut = Shortcut {
    name: "Play",
    plain: "P",
    anywhere: None,
    action: || Action::Play,
};
pub const RUN: Shortcut = Shortcut {
    name: "Run",
    plain: "R",
    anywhere: Some("Control+Enter"),
    action: || Action::Run,
};
pub const RESET: Shortcut = Shortcut {
    name: "Reset",
    plain: "0",
    anywhere: None,
    action: || Action::Reset,
};
pub const EXPLORE: Shortcut = Shortcut {
    name: "Explore",
    plain: "E",
    anywhere: None,
    action: || Action::Explore,
};
const ALL: [Shortcut; 7] = [STEP, BACK, NEXT, PLAY, RUN, RESET, EXPLORE];

impl Shortcut {
    fn keys(&self) -> impl Iterator<Item = &'static str> {
        std::iter::once(self.plain).chain(self.anywhere)
    }

    /// As `aria-keyshortcuts` spells them.
    pub fn spoken(&self) -> String {
        self.keys().collect::<Vec<_>>().join(" ")
    }

    /// As a person reads them.
    pub fn printed(&self) -> Vec<String> {
        self.keys()
            .map(|key| {
                key.replace("ArrowRight", "→")
                    .replace("ArrowLeft", "←")
                    .replace("Control", "Ctrl")
            })
            .collect()
    }
}

fn action_for(event: &KeyboardEvent) -> Option<Action> {
    if event.alt_key() {
        return None;
    }
    let key = if event.ctrl_key() || event.meta_key() {
        format!("Control+{}", event.key())
    } else {
        event.key()
    };
    let plain_keys_work = || {
        !event.default_prevented()
            && browser::closest(event, TAKES_KEYS).is_none()
            && storage::get(PLAIN_KEYS_OFF).is_none()
    };
    let pressed = |shortcut: &&Shortcut| {
        (shortcut.anywhere == Some(&key) && !event.shift_key())
            || (shortcut.plain.eq_ignore_ascii_case(&key) && plain_keys_work())
    };
    ALL.iter().find(pressed).map(|shortcut| (shortcut.action)())
}

#[hook]
pub fn use_keys(store: &Store, root: &NodeRef, layout: Layout, explore: bool) {
    let (root, dispatch) = (root.clone(), store.dispatcher());
    use_effect_with(
        (layout, explore, store.is_moving()),
        move |&(layout, explore, moving)| {
            let listen = move |event: &Event| {
                let Some(action) = wasm_bindgen::JsCast::dyn_ref(event).and_then(action_for) else {
                    return;
                };
                event.prevent_default();
                match action {
                    Action::Play if moving => dispatch.emit(Action::Pause),
                    Action::Explore if !explore => {}
                    action => dispatch.emit(action),
                }
            };
            // The window hears a key after the components have, so a panel that uses it can keep it.
            let listen_within = move |event: &Event| {
                let inside = root.get().is_some_and(|root| {
                    root.contains(event.target_dyn_into::<web_sys::Node>().as_ref())
                });
                if inside || layout == Layout::Fill {
                    listen(event);
                }
            };
            let (window, options) = (
                EventTarget::from(gloo::utils::window()),
                EventListenerOptions::enable_prevent_default(),
            );
            let listener =
                EventListener::new_with_options(&window, "keydown", options, listen_within);
            move || drop(listener)
        },
    );
}

/// Lists the keys, and lets a person turn off those of one letter.
#[function_component]
pub fn KeyList() -> Html {
    let plain = use_state(|| storage::get(PLAIN_KEYS_OFF).is_none());
    let toggle = {
        let plain = plain.clone();
        move |_| {
            if *plain {
                storage::set(PLAIN_KEYS_OFF, "1");
            } else {
                storage::remove(PLAIN_KEYS_OFF);
            }
            plain.set(!*plain);
        }
    };
    let row = |name: &str, keys: Vec<String>| html!(<><dt>{name}</dt><dd>{for keys.into_iter().map(|key| html!(<kbd>{key}</kbd>))}</dd></>);
    let others = [
        ("Breakpoint on the cursor's line", "F9"),
        ("Help for the word at the cursor", "F1"),
        ("Find in the text", "Ctrl+F"),
        ("Watch a lane without moving it", "Shift+click"),
        ("Move among lanes or cells", "Arrows"),
    ];
    html! {
        <>
            <h2>{"Keys"}</h2>
            <dl class="key-list">
                {for ALL.iter().map(|shortcut| row(shortcut.name, shortcut.printed()))}
                {for others.map(|(name, key)| row(name, vec![key.to_owned()]))}
            </dl>
            <label>
                <input type="checkbox" checked={*plain} onchange={toggle}/>
                {" Letters and arrows act outside text fields"}
            </label>
        </>
    }
}
