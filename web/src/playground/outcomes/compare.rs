//! The witnesses of two outcomes side by side, with the first access at which they part.

use lanewise::scenario::Scenario;
use lanewise::session::{Entry, describe};
use lanewise::story::{self, Parting};
use yew::prelude::*;

use super::{cards, cells};
use crate::playground::state::{Action, on, use_store};
use crate::ui::grouped;
use crate::worker::Results;

#[derive(Properties, PartialEq)]
pub struct CompareProps {
    pub results: Results,
    /// Two places in the results' cards.
    pub pair: [usize; 2],
}

#[function_component]
pub fn Compare(CompareProps { results, pair }: &CompareProps) -> Html {
    let store = use_store();
    let schedules = pair.map(|place| &results.report.outcomes[place].schedule);
    let parting = use_memo(*pair, |_| {
        story::parting(
            store.scenario()?,
            [schedules[0].parse().ok()?, schedules[1].parse().ok()?],
        )
    });
    let Some(scenario) = store.scenario() else {
        return Html::default();
    };
    let both = pair.map(|place| &results.cards[place]);
    let heads = both.into_iter().zip(cells::between(both)).map(|(card, cells)| {
        html!(<th scope="col"><div class="card-head">{cards::title(&scenario, card)}{cells.view(&scenario)}</div></th>)
    });
    let show = |side: usize| {
        let schedule = schedules[side].clone();
        let step = (*parting)
            .as_ref()
            .map(|parting| parting.after[side][0].step);
        let label = format!("Show #{} in the timeline", both[side].index + 1);
        let onclick = on(&store, Action::ShowParting { schedule, step });
        html!(<td><button data-closes="" {onclick}>{label}</button></td>)
    };
    html! {
        <table class="comparison">
            <thead><tr>{for heads}</tr></thead>
            <tbody>
                if let Some(parting) = &*parting {
                    {rows(&scenario, parting)}
                } else {
                    {across("common", "The two make the same accesses for as long as they were compared.")}
                }
            </tbody>
            <tfoot><tr>{show(0)}{show(1)}</tr></tfoot>
        </table>
    }
}

fn across(class: &'static str, content: impl Into<Html>) -> Html {
    html!(<tr {class}><td colspan="2">{content.into()}</td></tr>)
}

fn rows(
    scenario: &Scenario,
    Parting {
        shared,
        before,
        after,
    }: &Parting,
) -> Html {
    let told = |number: u64, entry: &Entry| html!(<><span class="muted">{grouped(number)}{". "}</span>{describe(scenario, &entry.event)}</>);
    let unshown = shared - before.len() as u64;
    let common = before
        .iter()
        .zip(unshown + 1..)
        .map(|(entry, number)| across("common", told(number, entry)));
    let apart = (0..after[0].len().max(after[1].len())).map(|index| {
        let cell =
            |side: &Vec<Entry>| html!(<td>{side.get(index).map(|entry| told(shared + 1 + index as u64, entry))}</td>);
        html!(<tr class={(index == 0).then_some("parting")}>{for after.iter().map(cell)}</tr>)
    });
    html! {
        <>
            if *shared > 0 {
                {across("common muted", if unshown > 0 { "Both begin alike, up to:" } else { "Both begin alike:" })}
            }
            {for common}
            {across("parting-note", format!("They part at access {}", grouped(shared + 1)))}
            {for apart}
        </>
    }
}
