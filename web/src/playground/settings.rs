//! Wave size, dispatch, order and memory model. All but the order are keys of the header, and edit it.

use lanewise::program::Stage;
use lanewise::scenario::{MemoryModel, Scenario};
use lanewise::schedule::Base;
use yew::prelude::*;

use crate::playground::state::{Action, Store, use_outline};
use crate::ui::{Select, TextField};

const WAVE_SIZES: [u32; 7] = [1, 2, 4, 8, 16, 32, 64];

#[derive(Properties, PartialEq)]
pub struct SettingsProps {
    pub readonly: bool,
}

#[function_component]
pub fn Settings(&SettingsProps { readonly }: &SettingsProps) -> Html {
    let store = use_outline();
    let Some(scenario) = store.scenario() else {
        return Html::default();
    };
    html! {
        <div class="settings" role="group" aria-label="Settings">
            {wave(&store, scenario.setup.wave, readonly)}
            {threads(&store, &scenario, readonly)}
            {order(&store)}
            {memory(&store, scenario.setup.memory, readonly)}
        </div>
    }
}

/// The controls carry their own names, so the caption is for the eye alone.
fn setting(caption: &'static str, title: &'static str, controls: Html) -> Html {
    html!(<div class="setting" {title}><span aria-hidden="true">{caption}</span><div>{controls}</div></div>)
}

fn wave(store: &Store, size: u32, disabled: bool) -> Html {
    let mut sizes = WAVE_SIZES.to_vec();
    let chosen = sizes.binary_search(&size).unwrap_or_else(|index| {
        sizes.insert(index, size);
        index
    });
    let options = sizes
        .iter()
        .map(|size| AttrValue::from(size.to_string()))
        .collect::<Vec<_>>();
    let onchoose = store
        .callback(move |index: usize| Action::SetHeader("wave", Some(sizes[index].to_string())));
    let select = html!(<Select label="Wave size" {options} {chosen} {onchoose} {disabled}/>);
    setting("Wave size", "How many threads move in lockstep", select)
}

/// A field for a whole number, which says so when it is given anything else.
fn number(
    store: &Store,
    label: &str,
    value: u64,
    disabled: bool,
    action: impl Fn(u64) -> Action + 'static,
) -> Html {
    let label = AttrValue::from(label.to_owned());
    let complaint = format!("{label} takes a whole number.");
    let oncommit = store.callback(move |text: String| {
        text.parse()
            .map_or(Action::Notice(complaint.clone()), &action)
    });
    html!(<TextField {label} value={value.to_string()} min="0" {oncommit} {disabled}/>)
}

fn threads(store: &Store, scenario: &Scenario, readonly: bool) -> Html {
    let pass = &scenario.passes[store
        .session()
        .map_or(0, |session| session.run().machine().pass())];
    match pass.program.profile.stage {
        Stage::Pixel => Html::default(),
        Stage::Compute => {
            let (dispatch, several) = (pass.dispatch.map(u64::from), scenario.passes.len() > 1);
            let axis = |axis: usize| {
                number(
                    store,
                    ["Dispatch x", "Dispatch y", "Dispatch z"][axis],
                    dispatch[axis],
                    readonly || several,
                    move |groups| {
                        let mut changed = dispatch;
                        changed[axis] = groups;
                        Action::SetHeader("dispatch", Some(format!("{changed:?}")))
                    },
                )
            };
            let title = if several {
                "Each pass has its own, in the header"
            } else {
                "How many groups, along x, y and z"
            };
            setting("Dispatch", title, (0..3).map(axis).collect())
        }
        _ => {
            let set = |count: u64| Action::SetHeader("invocations", Some(count.to_string()));
            let field = number(
                store,
                "Invocations",
                scenario.setup.invocations.into(),
                readonly,
                set,
            );
            setting("Invocations", "How many times the shader runs", field)
        }
    }
}

fn order(store: &Store) -> Html {
    let seed = store
        .session()
        .and_then(|session| match session.run().schedule().base {
            Base::InTurn => None,
            Base::Seeded(seed) => Some(seed),
        });
    let options = vec![AttrValue::from("In turn"), AttrValue::from("Random")];
    let onchoose =
        store.callback(|index: usize| Action::SetOrder([Base::InTurn, Base::Seeded(1)][index]));
    let controls = html! {
        <>
            <Select label="Scheduler" {options} chosen={usize::from(seed.is_some())} {onchoose}/>
            if let Some(seed) = seed { {number(store, "Seed", seed, false, |seed| Action::SetOrder(Base::Seeded(seed)))} }
        </>
    };
    setting(
        if seed.is_some() {
            "Scheduler and seed"
        } else {
            "Scheduler"
        },
        "Who goes next, unless you choose",
        controls,
    )
}

fn memory(store: &Store, model: MemoryModel, disabled: bool) -> Html {
    let options = vec![AttrValue::from("Sequential"), AttrValue::from("Relaxed")];
    let onchoose = store.callback(|index: usize| {
        Action::SetHeader("memory", (index == 1).then(|| "\"relaxed\"".into()))
    });
    let chosen = usize::from(model == MemoryModel::Relaxed);
    let select = html!(<Select label="Consistency" {options} {chosen} {onchoose} {disabled}/>);
    setting(
        "Consistency",
        "Relaxed memory adds the reorderings and stale reads that Direct3D allows",
        select,
    )
}
