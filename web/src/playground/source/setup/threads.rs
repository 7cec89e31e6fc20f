//! The rows of Setup for how threads run. All but the scheduler are keys of the header, and edit it.

use lanewise::program::Stage;
use lanewise::scenario::edit::form::Form;
use lanewise::scenario::{MemoryModel, Scenario};
use lanewise::schedule::Base;
use yew::prelude::*;

use super::row;
use crate::playground::state::{Action, Store};
use crate::ui::{Select, TextField};

const WAVE_SIZES: [u32; 7] = [1, 2, 4, 8, 16, 32, 64];

pub fn rows(store: &Store, scenario: &Scenario, form: &Form, readonly: bool) -> Html {
    html! {
        <>
            {launch(store, scenario, form, readonly)}
            {row("Wave size", !form.states("wave"), wave(store, scenario.setup.wave, readonly))}
            {row("Scheduler", false, order(store))}
            {row("Consistency", false, memory(store, scenario.setup.memory, readonly))}
        </>
    }
}

/// Whether the header leaves out how many threads are started.
pub fn is_launch_assumed(scenario: &Scenario, form: &Form) -> bool {
    match scenario.passes[0].program.profile.stage {
        Stage::Compute => !form.states("dispatch") && !form.states("passes"),
        Stage::Pixel => false,
        _ => !form.states("invocations"),
    }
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
    html!(<><Select label="Wave size" {options} {chosen} {onchoose} {disabled}/><small>{"threads in lockstep"}</small></>)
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

fn launch(store: &Store, scenario: &Scenario, form: &Form, readonly: bool) -> Html {
    let pass = store
        .session()
        .map_or(0, |session| session.run().machine().pass());
    let pass = &scenario.passes[pass];
    let is_assumed = is_launch_assumed(scenario, form);
    match pass.program.profile.stage {
        Stage::Pixel => Html::default(),
        Stage::Compute => {
            let dispatch = pass.dispatch.map(u64::from);
            let has_passes = scenario.passes.len() > 1;
            let axis = |(axis, label): (usize, &str)| {
                number(
                    store,
                    label,
                    dispatch[axis],
                    readonly || has_passes,
                    move |groups| {
                        let mut changed = dispatch;
                        changed[axis] = groups;
                        Action::SetHeader("dispatch", Some(format!("{changed:?}")))
                    },
                )
            };
            let axes = ["Dispatch x", "Dispatch y", "Dispatch z"]
                .into_iter()
                .enumerate();
            let note = if has_passes {
                "groups in this pass"
            } else {
                "groups"
            };
            row(
                "Dispatch",
                is_assumed,
                html!(<>{for axes.map(axis)}<small>{note}</small></>),
            )
        }
        _ => {
            let set = |count: u64| Action::SetHeader("invocations", Some(count.to_string()));
            let count = scenario.setup.invocations.into();
            row(
                "Invocations",
                is_assumed,
                number(store, "Invocations", count, readonly, set),
            )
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
    html! {
        <>
            <Select label="Scheduler" {options} chosen={usize::from(seed.is_some())} {onchoose}/>
            if let Some(seed) = seed { {number(store, "Seed", seed, false, |seed| Action::SetOrder(Base::Seeded(seed)))} }
        </>
    }
}

fn memory(store: &Store, model: MemoryModel, disabled: bool) -> Html {
    let options = vec![AttrValue::from("Sequential"), AttrValue::from("Relaxed")];
    let onchoose = store.callback(|index: usize| {
        Action::SetHeader("memory", (index == 1).then(|| "\"relaxed\"".into()))
    });
    let chosen = usize::from(model == MemoryModel::Relaxed);
    html!(<><Select label="Consistency" {options} {chosen} {onchoose} {disabled}/><small>{"memory"}</small></>)
}
