//! The keyboard.

use gloo::events::{EventListener, EventListenerOptions, EventListenerPhase};
use wasm_bindgen::JsCast;
use web_sys::Node;
use yew::prelude::*;

use super::options::{Control, Hidden, Layout};
use super::view::View;
use crate::browser::{self, storage};
use crate::playground::state::{Action, Store};

const PLAIN_KEYS_OFF: &str = "plain-keys-off";
/// Where a plain key already means something.
const TAKES_KEYS: &str = "input, select, textarea, .cm-editor, .popover, dialog, [role=grid], [role=slider], [role=separator]";

pub struct Shortcut {
    pub name: &'static str,
    pub purpose: &'static str,
    /// The control that it is hidden with.
    control: Option<Control>,
    /// Works outside text fields, unless the person has turned these off.
    plain: &'static str,
    /// Works in the editor too.
    anywhere: Option<&'static str>,
    pub action: fn() -> Action,
}

pub const STEP: Shortcut = Shortcut {
    name: "Step",
    purpose: "One instruction, or one lane's access",
    control: None,
    plain: "ArrowRight",
    anywhere: Some("F10"),
    action: || Action::Step,
};
pub const BACK: Shortcut = Shortcut {
    name: "Back",
    purpose: "Undo the last step",
    control: None,
    plain: "ArrowLeft",
    anywhere: Some("F7"),
    action: || Action::Back,
};
pub const NEXT_ACCESS: Shortcut = Shortcut {
    name: "Next access",
    purpose: "Go on until a thread touches memory",
    control: Some(Control::NextAccess),
    plain: "N",
    anywhere: None,
    action: || Action::NextAccess,
};
pub const NEXT_INSTRUCTION: Shortcut = Shortcut {
    name: "Next instruction",
    purpose: "Let every lane of the wave finish this instruction",
    control: Some(Control::NextAccess),
    plain: "I",
    anywhere: None,
    action: || Action::StepWave,
};
pub const NEXT_BARRIER: Shortcut = Shortcut {
    name: "Next barrier",
    purpose: "Go on until a group passes a barrier",
    control: Some(Control::NextAccess),
    plain: "B",
    anywhere: None,
    action: || Action::NextBarrier,
};
pub const PLAY: Shortcut = Shortcut {
    name: "Play",
    purpose: "Step by itself",
    control: Some(Control::Play),
    plain: "P",
    anywhere: None,
    action: || Action::Play,
};
pub const RUN: Shortcut = Shortcut {
    name: "Run",
    purpose: "Go to the end, or to a breakpoint",
    control: Some(Control::Run),
    plain: "R",
    anywhere: Some("Control+Enter"),
    action: || Action::Run,
};
pub const RESET: Shortcut = Shortcut {
    name: "Reset",
    purpose: "Start again, forgetting the order chosen by hand",
    control: None,
    plain: "0",
    anywhere: None,
    action: || Action::Reset,
};
pub const EXPLORE: Shortcut = Shortcut {
    name: "Explore",
    purpose: "Try every order of the threads",
    control: Some(Control::Explore),
    plain: "E",
    anywhere: None,
    action: || Action::Explore,
};
pub const FIND_BUGS: Shortcut = Shortcut {
    name: "Find bugs",
    purpose: "Try other inputs, dispatches and wave sizes",
    control: Some(Control::FindBugs),
    plain: "F",
    anywhere: None,
    action: || Action::FindBugs,
};
const ALL: [Shortcut; 10] = [
    STEP,
    BACK,
    NEXT_ACCESS,
    NEXT_INSTRUCTION,
    NEXT_BARRIER,
    PLAY,
    RUN,
    RESET,
    EXPLORE,
    FIND_BUGS,
];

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

fn action_for(event: &KeyboardEvent, hidden: Hidden) -> Option<Action> {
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
    let shortcut = ALL.iter().find(pressed)?;
    let is_hidden = shortcut.control.is_some_and(|control| hidden.has(control));
    (!is_hidden).then(shortcut.action)
}

/// What a presenter's clicker sends. Its arrow keys are Step and Back already.
fn clicker_action(event: &KeyboardEvent) -> Option<Action> {
    let is_typing = browser::closest(event, TAKES_KEYS).is_some();
    match event.key().as_str() {
        "PageDown" => Some(Action::Step),
        "PageUp" => Some(Action::Back),
        // A clicker's key for starting the slides, which would otherwise reload the page.
        "F5" => Some(Action::Reset),
        "ArrowDown" if !is_typing => Some(Action::Step),
        "ArrowUp" if !is_typing => Some(Action::Back),
        _ => None,
    }
}

#[hook]
pub fn use_keys(
    store: &Store,
    root: &NodeRef,
    layout: Layout,
    hidden: Hidden,
    view: &UseStateHandle<View>,
) {
    let root = root.clone();
    let dispatch = store.dispatcher();
    let set_view = view.setter();
    use_effect_with(
        (layout, hidden, store.is_moving(), **view),
        move |&(layout, hidden, is_moving, view)| {
            // The clicker goes before the components, so that it works wherever the focus is.
            let clicker = (view == View::Presenting).then(|| {
                let dispatch = dispatch.clone();
                listen(EventListenerPhase::Capture, move |event| {
                    if let Some(action) = clicker_action(event) {
                        event.prevent_default();
                        event.stop_propagation();
                        dispatch.emit(action);
                    }
                })
            });
            // The other keys go after them, so that a panel which uses one can keep it.
            let keys = listen(EventListenerPhase::Bubble, move |event| {
                let target = event.target_dyn_into::<Node>();
                let is_inside = root
                    .get()
                    .is_some_and(|root| root.contains(target.as_ref()));
                if !is_inside && layout == Layout::Inline {
                    return;
                }
                if event.key() == "Escape"
                    && !event.default_prevented()
                    && browser::closest(event, ".popover-anchor, dialog").is_none()
                {
                    set_view.set(View::Whole);
                }
                let Some(action) = action_for(event, hidden) else {
                    return;
                };
                event.prevent_default();
                dispatch.emit(match action {
                    Action::Play if is_moving => Action::Pause,
                    action => action,
                });
            });
            move || drop((clicker, keys))
        },
    );
}

fn listen(phase: EventListenerPhase, handle: impl Fn(&KeyboardEvent) + 'static) -> EventListener {
    let options = EventListenerOptions {
        phase,
        passive: false,
    };
    EventListener::new_with_options(&gloo::utils::window(), "keydown", options, move |event| {
        if let Some(event) = event.dyn_ref() {
            handle(event);
        }
    })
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
        ("Step and Back while presenting", "PgDn, PgUp"),
        ("Restore the layout", "Esc"),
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
