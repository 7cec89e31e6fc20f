//! One card for each outcome, failing ones first. A click loads its witness.

use lanewise::finding::{Finding, Kind};
use lanewise::remedy::{Standing, Verdict};
use lanewise::scenario::Scenario;
use lanewise::schedule::Schedule;
use yew::prelude::*;

use super::cells::{self, Cells, Varying};
use super::then_explore;
use crate::findings;
use crate::search::{Card, Results};
use crate::state::{Action, Store, on, use_store};
use crate::ui::{Icon, grouped, icon, use_paging, with_code};

#[derive(Properties, PartialEq)]
pub struct CardsProps {
    pub results: Results,
    pub readonly: bool,
    /// With two places in the results' cards.
    pub oncompare: Callback<[usize; 2]>,
}

#[function_component]
pub fn Cards(CardsProps { results, readonly, oncompare }: &CardsProps) -> Html {
    let store = use_store();
    let paging = use_paging(store.searches);
    let picked = use_state_eq(|| None::<(u32, usize)>);
    let varying = use_memo((store.searches, results.cards.len()), |_| Varying::among(results.cards.iter()));
    let order = use_memo((store.searches, results.cards.len(), results.verdicts.len()), |_| order(results));
    let Some(session) = store.session() else { return Html::default() };
    let first_pick = picked.filter(|&(search, _)| search == store.searches).map(|(_, place)| place);

    let pick = |place: usize| {
        let (picked, oncompare, search, pair) =
            (picked.setter(), oncompare.clone(), store.searches, results.cards.len() == 2);
        Callback::from(move |_| match first_pick.or(pair.then(|| 1 - place)) {
            None => picked.set(Some((search, place))),
            Some(first) => {
                picked.set(None);
                (first != place).then(|| oncompare.emit([first, place]));
            }
        })
    };
    // A lone condition is the one that failed, and Findings quotes it.
    let named_breaches = if session.scenario().setup.expect.len() > 1 { 3 } else { 0 };
    let card = |&place: &usize| {
        let (card, outcome, scenario) = (&results.cards[place], &results.report.outcomes[place], session.scenario());
        let cells: Cells = if results.tally.outcomes == 1 { cells::changed(results) } else { varying.cells(card) };
        let chosen = outcome.schedule.parse::<Schedule>().is_ok_and(|order| order == *session.run().schedule());
        let chosen = chosen && session.furthest() > 0;
        let replay = Action::Replay { schedule: outcome.schedule.clone(), step: None };
        let compare = if first_pick.is_some_and(|first| first != place) { "Compare with this" } else { "Compare" };
        html! {
            <li key={card.index} class={classes!("card", card.failing.then_some("tone-error"), chosen.then_some("chosen"))}>
                <div class="card-head">
                    <button class="card-open" title="Replay an order that ends like this" aria-current={chosen.then_some("true")}
                        onclick={on(&store, replay)}>
                        {title(scenario, card)}
                    </button>
                    {cells.view(scenario)}
                    if results.cards.len() > 1 {
                        <button class="card-action quiet" aria-label={format!("{compare}: outcome {}", card.index + 1)}
                            aria-pressed={(first_pick == Some(place)).to_string()} onclick={pick(place)}>{compare}</button>
                    }
                </div>
                {for outcome.broken.iter().take(named_breaches).filter_map(|&index| scenario.setup.expect.get(index as usize)).map(|condition| {
                    html!(<p class="muted">{"Breaks "}<code>{condition.text.clone()}</code></p>)
                })}
                {results.verdict(card).map(|verdict| relaxed(&store, verdict, *readonly))}
            </li>
        }
    };
    let endless =
        results.report.findings.iter().filter(|finding| matches!(finding.kind, Kind::Hang | Kind::DivergentBarrier));
    let unlisted = results.tally.outcomes - results.cards.len() as u64;
    html! {
        <>
            <ul class="cards">
                {for endless.take(3).map(|finding| never_ends(&store, finding))}
                {for order.iter().take(paging.shown()).map(card)}
            </ul>
            {paging.more(order.len())}
            if unlisted > 0 {
                <p class="muted">{format!("{} more are counted but not listed. The command lists them all.", grouped(unlisted))}</p>
            }
        </>
    }
}

/// Places in the cards: failing ones, then those that only relaxed memory allows, then the rest.
fn order(results: &Results) -> Vec<usize> {
    let mut places: Vec<usize> = (0..results.cards.len()).collect();
    places.sort_by_key(|&place| (!results.cards[place].failing, results.verdict(&results.cards[place]).is_none()));
    places
}

pub fn title(scenario: &Scenario, card: &Card) -> Html {
    let standing = match (card.failing, scenario.setup.expect.is_empty()) {
        (true, _) => html!(<span class="badge error">{icon(Icon::Error)}{"fails"}</span>),
        (false, false) => html!(<span class="badge ok">{icon(Icon::Check)}{"passes"}</span>),
        (false, true) => Html::default(),
    };
    html!(<><span><span class="visually-hidden">{"Outcome "}</span>{format!("#{} ", card.index + 1)}</span>{standing}</>)
}

fn never_ends(store: &Store, finding: &Finding) -> Html {
    html! {
        <li class="card tone-error">
            <div class="card-head">
                <button class="card-open" onclick={on(store, Action::Several(findings::replay(finding)))}>
                    <span class="badge">{icon(Icon::Error)}{finding.kind.name()}</span>{" Never finishes"}
                </button>
            </div>
            <p>{with_code(&finding.message)}</p>
        </li>
    }
}

fn relaxed(store: &Store, verdict: &Verdict, readonly: bool) -> Html {
    let badge = if verdict.standing == Standing::Unsure { "perhaps relaxed only" } else { "relaxed only" };
    let apply = verdict.remedy().filter(|_| !readonly && store.is_current()).map(|remedy| {
        let (remedy, source) = (remedy.clone(), store.source.clone());
        let label = if remedy.edits.len() == 1 { "Make this edit" } else { "Make these edits" };
        let onclick = store.callback(move |_| then_explore(Action::SetText(remedy.apply(&source.text))));
        html!(<button class="card-action" {onclick}>{label}</button>)
    });
    html! {
        <>
            <p><span class="badge tone-stale">{badge}</span>{" "}{with_code(&verdict.standing.to_string())}</p>
            {apply}
        </>
    }
}
