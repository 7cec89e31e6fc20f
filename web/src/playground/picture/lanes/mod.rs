//! Lanes: the threads of the watched group, at the plan's scale, with their registers beside them.

mod cards;
mod flight;
mod lane;
mod line;
mod masks;
mod quads;
mod registers;
mod strips;

use std::cell::Cell;

use cards::{Cards, group_state_name};
use lane::Scene;
use lanewise::machine::{Layout, Machine};
use lanewise::program::Stage;
use lanewise::schedule::Choice;
use registers::Registers;
use wasm_bindgen::JsCast;
use web_sys::HtmlElement;
use yew::prelude::*;

use super::hover_listener;
use super::plan::{Plan, Scale};
use crate::browser;
use crate::playground::state::waves::{self, Wave};
use crate::playground::state::{Action, Hover, Store, on, use_outline, use_store};
use crate::ui::{Icon, Panel, TextField, count, grouped, icon, sift, use_scrolling};

/// Small groups share a page of this many threads. A larger group is a page.
const PAGE_THREADS: u32 = 128;
/// A card that gets this many pixels, with its margins, has room for whole words.
const WORDY_CARD_WIDTH: u32 = 100;

#[derive(Properties, PartialEq)]
pub struct LanesProps {
    pub plan: Plan,
    pub onregisters: Callback<bool>,
    /// The button that exports the picture.
    pub export: Html,
}

#[function_component]
pub fn Lanes(props: &LanesProps) -> Html {
    let store = use_store();
    let list = use_node_ref();
    let plan = props.plan;
    let watched = store.watched_thread();
    let by_keyboard = use_memo((), |()| Cell::new(false));
    use_scrolling(&list, (watched, store.revision), {
        let by_keyboard = by_keyboard.clone();
        move |list| {
            if plan.scale == Scale::Quads {
                browser::reveal(list, ".lane.watched");
            }
            let wanted = format!("button.watched[data-thread='{watched}']");
            if let (true, Ok(Some(lane))) = (by_keyboard.get(), list.query_selector(&wanted)) {
                by_keyboard.set(false);
                let _ = lane.unchecked_into::<HtmlElement>().focus();
            }
        }
    });
    let Some(session) = store.session() else {
        return saying("The threads appear once the text loads.");
    };
    let machine = session.run().machine();
    let layout = machine.layout();
    if layout.threads == 0 {
        return saying("No thread is launched.");
    }

    let groups = (PAGE_THREADS / layout.group_size).max(1);
    let page: Vec<Wave> = waves::page(layout, watched, groups * layout.waves_per_group).collect();
    let scene = Scene::new(&store, &session);
    let lanes = match plan.scale {
        Scale::Cards => {
            let cards = Cards {
                scene: &scene,
                session: &session,
                reading: store.selection.reading,
                are_narrow: plan.width < layout.threads * WORDY_CARD_WIDTH,
            };
            cards.view(&page)
        }
        Scale::Quads => quads::view(&scene, &page),
        Scale::Strips => strips::view(&scene, plan, &page, &store.selection.focus.threads),
    };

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
    let row = if plan.scale == Scale::Strips {
        plan.columns
    } else {
        layout.wave
    };
    let onkeydown = sift(&dispatch, move |event: KeyboardEvent| {
        let focused = browser::number_at(&event, "data-thread")?;
        let thread = neighbour(layout, row, focused, &event.key())?;
        event.prevent_default();
        by_keyboard.set(thread != watched);
        Some(Action::SelectThread(thread))
    });
    let hover = hover_listener(&store, |event| {
        browser::number_at(event, "data-thread").map(Hover::Thread)
    });
    let tools = tools(&store, machine, &page, props);
    Panel::named("Lanes").with_tools(tools).flush().around(html! {
        <>
            <div class="lane-list" ref={list} {onclick} {onkeydown} onpointerover={hover.clone()} onpointerleave={hover}>
                {lanes}
            </div>
            <div class="side">
                {flight::list(&store, &session, &page).unwrap_or_default()}
                if plan.shows_registers { <Registers/> }
            </div>
        </>
    })
}

fn saying(sentence: &'static str) -> Html {
    Panel::named("Lanes").around(html!(<p class="empty">{sentence}</p>))
}

fn neighbour(layout: Layout, row: u32, thread: u32, key: &str) -> Option<u32> {
    let moved = match key {
        "ArrowLeft" => thread.saturating_sub(1),
        "ArrowRight" => thread + 1,
        "ArrowUp" => thread.saturating_sub(row),
        "ArrowDown" => thread + row,
        "Home" => 0,
        "End" => layout.threads,
        _ => return None,
    };
    Some(moved.min(layout.threads - 1))
}

fn tools(store: &Store, machine: &Machine, page: &[Wave], props: &LanesProps) -> Html {
    let threads = machine.layout().threads;
    let passes = store.scenario().map_or(1, |scenario| scenario.passes.len());
    let shown = page[0].first_thread..page[page.len() - 1].threads().end;
    let oncommit = store.callback(move |text: String| match text.parse() {
        Ok(thread) if thread < threads => Action::SelectThread(thread),
        _ => Action::Notice(format!(
            "The threads are numbered from 0 to {}.",
            threads - 1
        )),
    });
    let has_pages = shown.len() < threads as usize;
    let Plan {
        scale,
        shows_registers,
        ..
    } = props.plan;
    html! {
        <>
            if passes > 1 { <span class="badge">{format!("Pass {} of {passes}", machine.pass() + 1)}</span> }
            if scale != Scale::Cards {
                <span class="caption extent">{extent(machine, page)}</span>
                <Legend {scale}/>
            }
            <span class="pager">
                if has_pages { <Turn label="Earlier waves" picture={Icon::Left} thread={shown.start.checked_sub(1).unwrap_or(threads - 1)}/> }
                if scale == Scale::Strips || has_pages {
                    <TextField label="Thread to watch" value={store.watched_thread().to_string()} min="0" {oncommit}/>
                }
                if has_pages { <Turn label="Later waves" picture={Icon::Right} thread={shown.end % threads}/> }
            </span>
            <button class="quiet" aria-pressed={shows_registers.to_string()} onclick={props.onregisters.reform(move |_| !shows_registers)}>
                {"Registers"}
            </button>
            {props.export.clone()}
        </>
    }
}

/// Which part of the pass is in view.
fn extent(machine: &Machine, page: &[Wave]) -> String {
    let Layout {
        threads, groups, ..
    } = machine.layout();
    let first = page[0].group;
    let last = page[page.len() - 1].group;
    match machine.program().profile.stage {
        Stage::Pixel => count(threads, "pixel"),
        Stage::Compute if groups > 1 && first == last => {
            let state = group_state_name(machine.group_state(first));
            format!("Group {first} of {}, {state}", grouped(groups))
        }
        Stage::Compute if groups > 1 => format!("Groups {first}–{last} of {}", grouped(groups)),
        _ => count(threads, "thread"),
    }
}

#[derive(Properties, PartialEq)]
struct LegendProps {
    scale: Scale,
}

#[function_component]
fn Legend(&LegendProps { scale }: &LegendProps) -> Html {
    let names: &[&str] = match scale {
        Scale::Quads => &["active", "masked", "helper", "discarded"],
        Scale::Cards | Scale::Strips => &["active", "masked", "waiting", "finished"],
    };
    let entry =
        |&name: &&'static str| html!(<span><span class={classes!("swatch", name)}/>{name}</span>);
    html!(<span class="legend" aria-hidden="true">{for names.iter().map(entry)}</span>)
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
