//! The two accesses of a race, drawn as in the timeline but with nothing else.

use lanewise::diagnosis::{Cause, Diagnosis, RaceAccess, RaceAccessKind};
use yew::prelude::*;

/// Nothing, for a finding that is no race.
pub fn view(diagnosis: &Diagnosis) -> Html {
    let [earlier, later] = &diagnosis.accesses[..] else {
        return Html::default();
    };
    let lack = match diagnosis.cause {
        Some(Cause::MissingBarrier) if diagnosis.finding.is_error() => "no barrier",
        Some(Cause::MissingFence) => "no fence",
        Some(Cause::NotCoherent) => "not coherent",
        Some(Cause::AcrossGroups) => "no order",
        _ => "either order",
    };
    let label = format!("{}, and {}: {lack}", describe(earlier), describe(later));
    html! {
        <div class="accesses" role="img" aria-label={label}>
            {side(earlier, "earlier")}
            <svg viewBox="0 0 40 44" preserveAspectRatio="none"><path d="M0 10C24 10 16 34 40 34"/></svg>
            <b>{lack}</b>
            {side(later, "later")}
        </div>
    }
}

fn noun(access: &RaceAccess) -> &'static str {
    match access.kind {
        RaceAccessKind::Load => "load",
        RaceAccessKind::Store => "store",
        _ => "atomic",
    }
}

fn describe(access: &RaceAccess) -> String {
    format!(
        "thread {}'s {} on line {}",
        access.thread,
        noun(access),
        access.line
    )
}

fn side(access: &RaceAccess, order: &'static str) -> Html {
    html! {
        <>
            <span class={classes!("who", order)}>{format!("Thread {}, line {}", access.thread, access.line)}</span>
            <span class={classes!("what", order, format!("tone-{}", noun(access)))}>{noun(access)}</span>
        </>
    }
}
