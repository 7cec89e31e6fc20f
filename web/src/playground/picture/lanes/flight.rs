//! Under relaxed memory: the accesses that each thread has in flight, any of which the person may land next.

use std::borrow::Cow;

use lanewise::machine::Alternative;
use lanewise::run::Run;
use lanewise::scenario::MemoryModel;
use lanewise::schedule::Choice;
use lanewise::session::Session;
use yew::prelude::*;

use crate::playground::picture::access::kind_look;
use crate::playground::state::waves::Wave;
use crate::playground::state::{Action, Store, on};
use crate::ui::reading::Reading;

/// How many threads' accesses are listed. The watched thread is always among them.
const LISTED_THREADS: usize = 8;

/// With the next choice further off than this, nothing is listed yet.
const MOST_STEPS_AHEAD: usize = 2_000;

pub fn list(store: &Store, session: &Session, page: &[Wave]) -> Option<Html> {
    if session.scenario().setup.memory != MemoryModel::Relaxed {
        return None;
    }
    let settled = at_next_choice(session.run())?;
    let machine = settled.machine();
    let watched = store.watched_thread();
    let threads = page
        .iter()
        .flat_map(|wave| wave.threads())
        .filter(|&thread| thread + LISTED_THREADS as u32 > watched);
    let in_flight = threads
        .map(|thread| (thread, machine.alternatives(thread)))
        .filter(|(_, accesses)| !accesses.is_empty());
    let row = |(thread, accesses): (u32, Vec<Alternative>)| html!(<li><b>{format!("T{thread}")}</b><div>{for accesses.iter().map(|access| choice(store, session, thread, access))}</div></li>);
    let rows: Vec<Html> = in_flight.take(LISTED_THREADS).map(row).collect();
    (!rows.is_empty()).then(|| {
        html! {
            <div class="flight" role="group" aria-label="In flight" tabindex="0">
                <p class="caption"><b>{"In flight:"}</b>{" choose which lands next"}</p>
                <ul>{for rows}</ul>
            </div>
        }
    })
}

/// The run once its local steps are done. A choice is made there, and each local step renumbers the alternatives.
fn at_next_choice(run: &Run) -> Option<Cow<'_, Run>> {
    let mut run = Cow::Borrowed(run);
    for _ in 0..MOST_STEPS_AHEAD {
        if run.next().is_none_or(|next| next.is_access) {
            return Some(run);
        }
        run.to_mut().advance(1).ok()?;
    }
    None
}

fn choice(store: &Store, session: &Session, thread: u32, access: &Alternative) -> Html {
    let pass = session.run().machine().pass();
    let (verb, tone) = kind_look(access.kind);
    let name = access.address.map_or("(no word)".to_owned(), |address| {
        session.scenario().name(pass, address)
    });
    let seen = access.stale.map(|word| {
        format!(
            ", seeing the stale {}",
            store
                .selection
                .reading
                .unwrap_or(Reading::Unsigned)
                .word(word)
        )
    });
    let text = format!("{verb} {name}{}", seen.as_deref().unwrap_or_default());
    let title = match access.allowed {
        true => format!("Line {}", access.line),
        false => format!("Line {}: it has to wait for an earlier access", access.line),
    };
    html! {
        <button class={if seen.is_some() { "tone-stale" } else { tone }} disabled={!access.allowed} {title}
            aria-label={format!("Thread {thread}: {text}")}
            onclick={on(store, Action::Choose(Choice { thread, alternative: access.alternative }))}>
            {text}
        </button>
    }
}
