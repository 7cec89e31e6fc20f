//! Find bugs: trials in workers, and the bugs that they show.

use lanewise::bugs::{Bug, Findings, write_settings};
use yew::prelude::*;

use super::card::Card;
use crate::playground::state::finding::{focus, replay};
use crate::playground::state::{Action, Hunt, Store, on, use_store};
use crate::ui::{count, use_paging, with_code};
use crate::worker::{Phase, Request, TaskHandle, use_task};

/// Each has its own copy of the engine's memory.
const MAX_WORKERS: usize = 4;

pub fn view(readonly: bool) -> Html {
    html!(<Trials {readonly}/>)
}

#[derive(Properties, PartialEq)]
struct TrialsProps {
    readonly: bool,
}

#[function_component]
fn Trials(&TrialsProps { readonly }: &TrialsProps) -> Html {
    let store = use_store();
    let task = use_task::<Findings>();
    let paging = use_paging(store.search.hunt_requests);
    use_effect_with(store.search.hunt_requests, {
        let task = task.clone();
        let requests = store.search.hunt.as_ref().map(requests);
        move |_| task.start(&requests.unwrap_or_default())
    });
    let progress = task.progress();
    let shards = progress
        .iter()
        .flat_map(|progress| progress.values().cloned());
    let mut findings = Findings::merged(shards);
    let phase = progress
        .as_ref()
        .map_or(Phase::Waiting, |it| it.phase.clone());
    findings.is_finished &= phase == Phase::Done;
    use_effect_with(phase.is_over().then(|| findings.unreached.clone()), {
        let publish = store.callback(Action::Untried);
        move |lines| publish.emit(lines.clone().unwrap_or_default())
    });
    let Some(hunt) = &store.search.hunt else {
        return Html::default();
    };

    let bugs: Vec<&Bug> = findings
        .bugs
        .iter()
        .filter(|bug| bug.silenced.is_none())
        .collect();
    if let Some(settings) = &hunt.opened {
        return opened(&store, settings, bugs.len());
    }
    let cards = bugs
        .iter()
        .take(paging.shown())
        .map(|bug| card(&store, &task, hunt, bug, readonly));
    let summary = findings.summary();
    html! {
        <div class="hunt">
            <div class="hunt-head">
                // Counts that change several times a second stay out of what a screen reader is told.
                <span role="status">
                    {match &phase {
                        Phase::Failed(why) => html!({why}),
                        _ if phase.is_over() => html!(<b>{with_code(&summary[0])}</b>),
                        _ => html!(<span class="badge busy">{"Trying inputs"}</span>),
                    }}
                </span>
                if task.is_running() {
                    <span>{count(findings.trials, "trial")}{" so far"}</span>
                    <button class="card-action primary" onclick={let task = task.clone(); move |_| task.stop()}>{"Stop"}</button>
                }
            </div>
            if !bugs.is_empty() {
                <ul class="cards">{for cards}</ul>
                {paging.more(bugs.len())}
            }
            if matches!(phase, Phase::Done | Phase::Stopped) {
                <p class="note muted">{with_code(&summary[1..].join(" "))}</p>
            }
        </div>
    }
}

/// One worker for each core but the page's.
fn requests(hunt: &Hunt) -> Vec<Request> {
    let cores = gloo::utils::window().navigator().hardware_concurrency() as usize;
    let shards = cores.saturating_sub(1).clamp(1, MAX_WORKERS);
    let request = |shard| Request::FindBugs {
        source: (*hunt.source).clone(),
        shard,
        shards,
    };
    (0..shards).map(request).collect()
}

fn card(
    store: &Store,
    task: &TaskHandle<Findings>,
    hunt: &Hunt,
    bug: &Bug,
    readonly: bool,
) -> Html {
    let settings = &bug.diagnosis.settings;
    let may_open = !readonly || settings.is_empty();
    let onopen = {
        let store = store.clone();
        let task = task.clone();
        let text = hunt.source.text.clone();
        let bug = bug.clone();
        move |_| {
            if may_open {
                task.stop();
                store.dispatch(open(&text, &bug));
            }
        }
    };
    let extra = html! {
        <p class="settings">
            if !settings.is_empty() { {"Shows with "}{header_lines(settings)}{". "} }
            if may_open { <span class="call">{"Open the moment of the bug →"}</span> }
        </p>
    };
    let card = Card {
        finding: bug.finding(),
        diagnosis: Some(&bug.diagnosis),
        place: String::new(),
        is_chosen: false,
        onopen: onopen.into(),
        extra,
    };
    card.view()
}

/// Writes a bug's settings into the header, and goes to its moment.
fn open(text: &str, bug: &Bug) -> Action {
    let settings = bug.diagnosis.settings.clone();
    let with_settings = write_settings(text, &settings);
    let mut finding = bug.finding().clone();
    let line_count = |text: &str| text.lines().count() as u32;
    let unmoved = text
        .lines()
        .zip(with_settings.lines())
        .take_while(|(a, b)| a == b)
        .count();
    for line in finding
        .lines
        .iter_mut()
        .filter(|line| **line as usize > unmoved)
    {
        *line = *line + line_count(&with_settings) - line_count(text);
    }
    let mut actions = vec![Action::OpenBug {
        text: with_settings,
        settings,
    }];
    if finding.schedule.is_empty() {
        actions.push(Action::Show(focus(&finding)));
    } else {
        actions.extend(replay(&finding));
    }
    Action::Several(actions)
}

/// While a bug is open its card is among the session's, and the lines of the others have moved.
fn opened(store: &Store, settings: &[String], bugs: usize) -> Html {
    let label = match bugs {
        1 => "List the finding again".to_owned(),
        _ => format!("List all {bugs} findings"),
    };
    html! {
        <p class="note opened">
            if !settings.is_empty() { {"Added to the header: "}{header_lines(settings)}{". "} }
            <button class="link" onclick={on(store, Action::ListBugs)}>{label}</button>
        </p>
    }
}

fn header_lines(settings: &[String]) -> Html {
    let line = |(index, setting): (usize, &String)| html!(<>if index > 0 { {", "} }<code>{setting}</code></>);
    settings.iter().enumerate().map(line).collect()
}
