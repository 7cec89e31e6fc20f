//! One card for each outcome, failing ones first. A click loads its witness.

use lanewise::finding::{Finding, Kind};
use lanewise::remedy::{Standing, Verdict};
use lanewise::run::Outcome;
use lanewise::scenario::Scenario;
use lanewise::schedule::Schedule;
use lanewise::session::Session;
use yew::prelude::*;

use super::cells::{self, Varying};
use super::then_explore;
use crate::playground::state::finding;
use crate::playground::state::{Action, Store, on, use_store};
use crate::ui::{Icon, grouped, icon, use_paging, with_code};
use crate::worker::{Card, Results};

/// How many hangs, and how many of a card's broken conditions, are spelled out.
const MAX_NAMED: usize = 3;

#[derive(Properties, PartialEq)]
pub struct CardsProps {
    pub results: Results,
    pub readonly: bool,
    /// With two places in the results' cards.
    pub oncompare: Callback<[usize; 2]>,
}

#[function_component]
pub fn Cards(
    CardsProps {
        results,
        readonly,
        oncompare,
    }: &CardsProps,
) -> Html {
    let store = use_store();
    let paging = use_paging(store.search.requests);
    let picked = use_state_eq(|| None::<(u32, usize)>);
    let varying = use_memo((store.search.requests, results.cards.len()), |_| {
        Varying::among(results.cards.iter())
    });
    let order = use_memo(
        (
            store.search.requests,
            results.cards.len(),
            results.remedies.len(),
        ),
        |_| order(results),
    );
    let Some(session) = store.session() else {
        return Html::default();
    };
    let first_pick = picked
        .filter(|&(search, _)| search == store.search.requests)
        .map(|(_, place)| place);

    let compare = |place: usize| {
        let picked = picked.setter();
        let oncompare = oncompare.clone();
        let search = store.search.requests;
        let partner = first_pick.or((results.cards.len() == 2).then(|| 1 - place));
        let onclick = move |_| {
            picked.set(partner.is_none().then_some((search, place)));
            partner
                .filter(|&first| first != place)
                .into_iter()
                .for_each(|first| oncompare.emit([first, place]));
        };
        let text = if first_pick.is_some_and(|first| first != place) {
            "Compare with this"
        } else {
            "Compare"
        };
        let label = format!("{text}: outcome {}", results.cards[place].index + 1);
        let pressed = (first_pick == Some(place)).to_string();
        html! {
            if results.cards.len() > 1 {
                <button class="card-action quiet" aria-label={label} aria-pressed={pressed} {onclick}>{text}</button>
            }
        }
    };
    let cards = order.iter().take(paging.shown()).map(|&place| {
        let card = &results.cards[place];
        let outcome = &results.report.outcomes[place];
        let cells = if results.tally.outcomes == 1 {
            cells::changed(results)
        } else {
            varying.cells(card)
        };
        let head = html!(<>{cells.view(session.scenario())}{compare(place)}</>);
        let verdict = results
            .remedy(card)
            .map(|verdict| relaxed(&store, verdict, *readonly));
        ending(
            &store,
            &session,
            (card, outcome),
            head,
            verdict.unwrap_or_default(),
        )
    });
    let is_endless =
        |finding: &&Finding| matches!(finding.kind, Kind::Hang | Kind::DivergentBarrier);
    let endless = results
        .report
        .findings
        .iter()
        .filter(is_endless)
        .take(MAX_NAMED);
    let unlisted = results.tally.outcomes - results.cards.len() as u64;
    html! {
        <>
            <ul class="cards">{for endless.map(|finding| never_ends(&store, finding)).chain(cards)}</ul>
            {paging.more(order.len())}
            if unlisted > 0 {
                <p class="muted">{grouped(unlisted)}{" more are counted but not listed. The command lists all."}</p>
            }
        </>
    }
}

fn ending(
    store: &Store,
    session: &Session,
    (card, outcome): (&Card, &Outcome),
    head: Html,
    verdict: Html,
) -> Html {
    let followed = outcome
        .schedule
        .parse::<Schedule>()
        .is_ok_and(|order| order == *session.run().schedule());
    let chosen = followed && session.furthest() > 0;
    let replay = on(
        store,
        Action::Replay {
            schedule: outcome.schedule.clone(),
            step: None,
        },
    );
    // A lone condition is the one that failed, and Findings quotes it.
    let expected = Some(&session.scenario().setup.expect).filter(|conditions| conditions.len() > 1);
    let broken = outcome
        .broken
        .iter()
        .take(MAX_NAMED)
        .filter_map(|&index| expected?.get(index as usize));
    let broken = broken.map(
        |condition| html!(<p class="muted">{"Breaks "}<code>{condition.text.clone()}</code></p>),
    );
    let class = classes!(
        "card",
        card.failing.then_some("tone-error"),
        chosen.then_some("chosen")
    );
    html! {
        <li key={card.index} {class}>
            <div class="card-head">
                <button class="card-open" title="Replay an order that ends like this"
                    aria-current={chosen.then_some("true")} onclick={replay}>
                    {title(session.scenario(), card)}
                </button>
                {head}
            </div>
            {broken.collect::<Html>()}
            {verdict}
        </li>
    }
}

/// Places in the cards: failing ones, then those that only relaxed memory allows, then the rest.
fn order(results: &Results) -> Vec<usize> {
    let mut places: Vec<usize> = (0..results.cards.len()).collect();
    places.sort_by_key(|&place| {
        (
            !results.cards[place].failing,
            results.remedy(&results.cards[place]).is_none(),
        )
    });
    places
}

pub fn title(scenario: &Scenario, card: &Card) -> Html {
    let standing = match (card.failing, scenario.setup.expect.is_empty()) {
        (true, _) => html!(<span class="badge error">{icon(Icon::Error)}{"fails"}</span>),
        (false, false) => html!(<span class="badge ok">{icon(Icon::Check)}{"passes"}</span>),
        (false, true) => Html::default(),
    };
    let number = format!("#{} ", card.index + 1);
    html!(<><span><span class="visually-hidden">{"Outcome "}</span>{number}</span>{standing}</>)
}

fn never_ends(store: &Store, finding: &Finding) -> Html {
    html! {
        <li key={finding::key(finding)} class="card tone-error">
            <div class="card-head">
                <button class="card-open" onclick={on(store, Action::Several(finding::replay(finding)))}>
                    <span class="badge">{icon(Icon::Error)}{finding.kind.name()}</span>{" Never finishes"}
                </button>
            </div>
            <p>{with_code(&finding.message)}</p>
        </li>
    }
}

fn relaxed(store: &Store, verdict: &Verdict, readonly: bool) -> Html {
    let badge = if verdict.standing == Standing::Unsure {
        "perhaps relaxed only"
    } else {
        "relaxed only"
    };
    let apply = verdict
        .remedy()
        .filter(|_| !readonly && store.is_current())
        .map(|remedy| {
            let remedy = remedy.clone();
            let source = store.text.source.clone();
            let label = if remedy.edits.len() == 1 {
                "Make this edit"
            } else {
                "Make these edits"
            };
            let onclick =
                store.callback(move |_| then_explore(Action::SetText(remedy.apply(&source.text))));
            html!(<button class="card-action" {onclick}>{label}</button>)
        });
    html! {
        <>
            <p><span class="badge tone-stale">{badge}</span>{" "}{with_code(&verdict.standing.to_string())}</p>
            {apply}
        </>
    }
}
