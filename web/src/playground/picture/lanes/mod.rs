//! Lanes: groups, waves and lanes, a page of them at a time, and the registers of the watched one.

mod button;
mod card;
mod flight;
mod registers;
mod values;

use std::cell::Cell;

use crate::playground::state::waves::{self, Wave};
use card::{Legend, Scene};
use lanewise::machine::{GroupState, Layout, Machine};
use lanewise::program::Stage;
use lanewise::schedule::Choice;
use registers::Registers;
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;
use yew::prelude::*;

use crate::browser;
use crate::playground::state::{Action, Store, on, use_outline, use_store};
use crate::ui::{Icon, Panel, TextField, count, icon, sift, use_scrolling};

const PAGE_LANES: u32 = 128;
const LOW_PAGE_LANES: u32 = 32;
const PAGE_WAVES: u32 = 32;

#[function_component]
pub fn Lanes() -> Html {
    let (store, list) = (use_store(), use_node_ref());
    let watched = store.watched_thread();
    let by_keyboard = use_memo((), |()| Cell::new(false));
    use_scrolling(&list, (watched, store.revision), {
        let by_keyboard = by_keyboard.clone();
        move |list| {
            [".wave:has(.watched)", ".lane.watched"]
                .iter()
                .for_each(|part| browser::reveal(list, part));
            let wanted = format!(".lane.watched[data-thread='{watched}']");
            if let Some(lane) = by_keyboard
                .get()
                .then(|| list.query_selector(&wanted).ok()?)
                .flatten()
            {
                by_keyboard.set(false);
                let _ = lane.unchecked_into::<HtmlElement>().focus();
            }
        }
    });
    let session = store.session();
    let Some(session) = session
        .as_ref()
        .filter(|session| session.run().machine().layout().threads > 0)
    else {
        let why = if session.is_some() {
            "No thread is launched."
        } else {
            "The threads appear once the text loads."
        };
        return Panel::named("Lanes").around(html!(<p class="empty">{why}</p>));
    };
    let machine = session.run().machine();
    let layout = machine.layout();
    let page: Vec<Wave> = waves::page(
        layout,
        watched,
        (page_lanes(layout) / layout.wave).clamp(1, PAGE_WAVES),
    )
    .collect();
    let scene = Scene::new(&store, session, page.len());

    let dispatch = store.dispatcher();
    let onclick = sift(&dispatch, |event: MouseEvent| {
        let thread = browser::number_at(&event, "data-thread")?;
        Some(if event.shift_key() {
            Action::SelectThread(thread)
        } else {
            Action::Choose(Choice {
                thread,
                alternative: 0,
            })
        })
    });
    let onkeydown = sift(&dispatch, move |event: KeyboardEvent| {
        let thread = neighbour(
            layout,
            browser::number_at(&event, "data-thread")?,
            &event.key(),
        )?;
        event.prevent_default();
        by_keyboard.set(thread != watched);
        Some(Action::SelectThread(thread))
    });
    let digits = (page[page.len() - 1].threads().end - 1).max(1).ilog10() + 1;
    let groups = page
        .chunk_by(|a, b| a.group == b.group)
        .map(|waves| group(&scene, machine, waves));
    Panel::named("Lanes").with_tools(tools(&store, machine, &page)).flush().around(html! {
        <>
            <div class="waves-list" ref={list}>
                <div class="groups" style={format!("--digits: {digits}")} {onclick} {onkeydown}>{for groups}</div>
                <Legend pixels={machine.program().profile.stage == Stage::Pixel}/>
            </div>
            {flight::list(&store, session, &page).unwrap_or_default()}
            <Registers/>
        </>
    })
}

/// Where there are pages anyway, a low window gets smaller ones: it could not show more.
fn page_lanes(layout: Layout) -> u32 {
    if layout.threads > PAGE_LANES && browser::matches_media("(height <= 900px)") {
        LOW_PAGE_LANES
    } else {
        PAGE_LANES
    }
}

fn neighbour(layout: Layout, thread: u32, key: &str) -> Option<u32> {
    let moved = match key {
        "ArrowLeft" => thread.saturating_sub(1),
        "ArrowRight" => thread + 1,
        "ArrowUp" => thread.saturating_sub(layout.wave),
        "ArrowDown" => thread + layout.wave,
        "Home" => 0,
        "End" => layout.threads,
        _ => return None,
    };
    Some(moved.min(layout.threads - 1))
}

fn tools(store: &Store, machine: &Machine, page: &[Wave]) -> Html {
    let (threads, passes) = (
        machine.layout().threads,
        store.scenario().map_or(1, |scenario| scenario.passes.len()),
    );
    let shown = page[0].first_thread..page[page.len() - 1].threads().end;
    let oncommit = store.callback(move |text: String| match text.parse() {
        Ok(thread) if thread < threads => Action::SelectThread(thread),
        _ => Action::Notice(format!(
            "The threads are numbered from 0 to {}.",
            threads - 1
        )),
    });
    html! {
        <>
            if passes > 1 { <span class="badge">{format!("Pass {} of {passes}", machine.pass() + 1)}</span> }
            <span class="caption">{count(threads, if machine.program().profile.stage == Stage::Pixel { "pixel" } else { "thread" })}</span>
            if shown.len() < threads as usize {
                <span class="pager">
                    <Turn label="Earlier waves" picture={Icon::Left} thread={shown.start.checked_sub(1).unwrap_or(threads - 1)}/>
                    <TextField label="Thread to watch" value={store.watched_thread().to_string()} min="0" {oncommit}/>
                    <Turn label="Later waves" picture={Icon::Right} thread={shown.end % threads}/>
                </span>
            }
        </>
    }
}

#[derive(Properties, PartialEq)]
struct TurnProps {
    label: &'static str,
    picture: Icon,
    thread: u32,
}

/// Turns to the page that holds a thread.
#[function_component]
fn Turn(
    &TurnProps {
        label,
        picture,
        thread,
    }: &TurnProps,
) -> Html {
    let onclick = on(&use_outline(), Action::SelectThread(thread));
    html!(<button class="quiet" aria-label={label} title={label} {onclick}>{icon(picture)}</button>)
}

fn group(scene: &Scene, machine: &Machine, waves: &[Wave]) -> Html {
    let cards = waves.iter().map(|&wave| scene.card(wave));
    if machine.program().profile.stage != Stage::Compute || machine.layout().groups == 1 {
        return cards.collect();
    }
    let number = waves[0].group;
    let state = match machine.group_state(number) {
        GroupState::NotStarted => "not started",
        GroupState::UnderWay => "under way",
        GroupState::Finished => "finished",
    };
    html! {
        <div class={classes!("group", scene.is_wide(waves[0]).then_some("wide"))} role="group" aria-label={format!("Group {number}")}>
            <p class="caption" title="A group starts at its first access to memory"><b>{format!("Group {number}")}</b>{" "}{state}</p>
            <div class="groups">{for cards}</div>
        </div>
    }
}
