//! The Timeline panel: the engine's drawing of the stretch that is in view.

mod picture;
mod tools;

use lanewise::finding::{Finding, Kind};
use lanewise::run::Status;
use lanewise::schedule::Schedule;
use lanewise::session::Session;
use lanewise::timeline::{HEAD_HEIGHT, Rows, View};
use web_sys::Element;
use yew::prelude::*;

use crate::browser;
use crate::playground::state::{Action, State, use_store};
use crate::ui::{Panel, use_scrolling, use_size};

/// Stands in for the width until the panel has been measured.
const USUAL_WIDTH: u32 = 640;
/// With more threads than this, it starts with a row for each wave.
const FEW_THREADS: u32 = 16;

#[function_component]
pub fn Timeline() -> Html {
    let store = use_store();
    let scroller = use_node_ref();
    let [width, height] = use_size(&scroller);
    // The first step in view, and the move of the session and the width that it was chosen for.
    let window = use_mut_ref(|| (0, None));
    let redraw = use_force_update();
    // The rows that the person chose, and the document that they were chosen for.
    let chosen = use_state_eq(|| None::<(u32, Rows)>);
    let document = store.text.document;
    let chosen_rows = chosen
        .filter(|chosen| chosen.0 == document)
        .map(|chosen| chosen.1);
    let zoom = use_callback((chosen.setter(), document), |rows, (chosen, document)| {
        chosen.set(Some((*document, rows)));
    });

    let session = store.session();
    let mut shown = session.as_ref().map(|session| {
        let (from, chosen_for) = &mut *window.borrow_mut();
        let mut view = view(
            &store,
            session,
            *from,
            [if width == 0 { USUAL_WIDTH } else { width }, height],
        );
        let rows = chosen_rows.unwrap_or_else(|| usual_rows(session, &view));
        let occasion = (store.revision, width, rows);
        if chosen_for.replace(occasion) != Some(occasion) {
            view.from = following(session, &view, rows);
        }
        *from = view.from;
        (rows.draw(session, &view), view, rows)
    });

    let present_row = shown.as_ref().and_then(|(drawing, ..)| drawing.present_row);
    use_scrolling(&scroller, (store.revision, present_row), move |scroller| {
        present_row
            .into_iter()
            .for_each(|row| reveal(scroller, row));
    });
    let pan = use_callback((), move |from: u64, ()| {
        window.borrow_mut().0 = from;
        redraw.force_update();
    });
    let seek = store.callback(Action::Seek);
    let onclick = move |event: MouseEvent| {
        browser::number_at(&event, "data-step")
            .into_iter()
            .for_each(|step| seek.emit(step.into()));
    };
    let both = session.as_deref().zip(shown.as_mut());
    let tools = both.as_ref().map(|(session, (drawing, view, rows))| {
        tools::view(&store, session, drawing, view, *rows, &pan, &zoom)
    });
    Panel::named("Timeline").with_tools(tools.unwrap_or_default()).flush().around(html! {
        <div class="timeline-rows" ref={scroller} role="group" aria-label="Accesses by thread" tabindex="0"
            {onclick} ondblclick={zoom.reform(|_| Rows::Threads)}>
            {both.map(|(session, (drawing, _, rows))| picture::view(session, drawing, *rows, store.is_moving()))}
        </div>
    })
}

fn view(state: &State, session: &Session, from: u64, [width, height]: [u32; 2]) -> View {
    let is_followed = |schedule: &str| {
        schedule
            .parse::<Schedule>()
            .is_ok_and(|order| order == *session.run().schedule())
    };
    let cycle = |finding: &Finding| {
        let never_ends = matches!(finding.kind, Kind::Hang | Kind::DivergentBarrier);
        never_ends.then(|| [finding.cycle_from.unwrap_or(finding.step), finding.step])
    };
    let of_search = state
        .search
        .found
        .iter()
        .flat_map(|found| &found.report.findings);
    let mut witnessed =
        of_search.filter(|finding| finding.cycle_from.is_some() && is_followed(&finding.schedule));
    View {
        from,
        width,
        height,
        present: Some(session.steps()),
        cycle: witnessed
            .find_map(cycle)
            .or_else(|| session.findings().iter().find_map(cycle)),
        parting: state.playback.parting,
        marked: state
            .selection
            .focus
            .threads
            .iter()
            .copied()
            .chain(state.selection.thread)
            .collect(),
    }
}

/// Only the rows of threads mark a hang's cycle, and where two orders part.
fn usual_rows(session: &Session, view: &View) -> Rows {
    let layout = session.run().machine().layout();
    let is_crowded = layout.threads > FEW_THREADS && layout.wave > 1;
    if is_crowded && view.cycle.is_none() && view.parting.is_none() {
        Rows::Waves
    } else {
        Rows::Threads
    }
}

/// The view stays put while the present is in it, and otherwise jumps. It keeps room only for accesses still to be made.
fn following(session: &Session, view: &View, rows: Rows) -> u64 {
    let present = session.steps();
    let is_over = session.run().status() != Status::Running;
    let stays = (rows.start_to_end_at(session, present, view.width)..=present).contains(&view.from);
    let from = if stays {
        view.from
    } else {
        rows.start_to_end_at(session, present, view.width * 2 / 3)
    };
    if !is_over && (stays || present == session.furthest()) {
        return from;
    }
    from.min(rows.start_to_end_at(session, session.furthest(), view.width))
}

fn reveal(scroller: &Element, [top, bottom]: [u32; 2]) {
    let least = (bottom + HEAD_HEIGHT) as i32 - scroller.client_height();
    scroller.set_scroll_top(scroller.scroll_top().max(least).min(top as i32));
}
