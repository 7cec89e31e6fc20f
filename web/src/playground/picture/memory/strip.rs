//! The last access: who made it, and the values that went in and came out.

use std::rc::Rc;

use lanewise::isa::AtomicOp;
use lanewise::machine::{Access, AccessKind, Action, Fault};
use lanewise::session::Session;
use lanewise::word::Word;
use yew::prelude::*;

use super::resource::Resource;
use crate::playground::picture::access::{has_failed_compare, kind_look, latest};
use crate::playground::state::State;
use crate::ui::reading::{self, Reading};

/// The values of an access, each with its name. `None` between two stands for an arrow.
fn values(access: &Access) -> Vec<Option<(&'static str, Word)>> {
    let old = Some(("old", access.old));
    let new = Some(("new", access.new));
    let operand = Some(("operand", access.operand));
    match access.kind {
        AccessKind::Load => vec![Some(("value", access.result))],
        AccessKind::Store if access.address.is_none() => vec![Some(("value", access.operand))],
        _ if access.address.is_none() => vec![operand, Some(("returns", access.result))],
        AccessKind::Store | AccessKind::Atomic(AtomicOp::Alloc | AtomicOp::Consume) => {
            vec![old, None, new]
        }
        AccessKind::Atomic(AtomicOp::CmpExch) => {
            vec![old, Some(("compare", access.compare)), operand, None, new]
        }
        AccessKind::Atomic(_) => vec![old, operand, None, new],
    }
}

fn remark(session: &Session, access: &Access) -> Option<(&'static str, &'static str)> {
    let step = session.last_access().map_or(0, |entry| entry.step);
    let fault = access.fault.map(|fault| match fault {
        Fault::OutOfBounds => "out of bounds",
        Fault::PastStride => "past the stride",
        Fault::Unaligned => "unaligned",
        Fault::UndefinedAddress => "undefined address",
        Fault::Unbound => "nothing bound",
    });
    match fault {
        Some(fault) => Some((fault, "tone-warning")),
        None if access.stale => Some(("stale", "tone-stale")),
        None if access.overtaken > 0 => Some(("out of order", "tone-stale")),
        None if has_failed_compare(session, step, access) => Some(("no match", "tone-warning")),
        None if session.high_word(step).is_some() => Some(("low word of 64 bits", "tone-atomic")),
        None => None,
    }
}

pub fn view(state: &State, session: &Session, resources: &[Rc<Resource>]) -> Html {
    if state.is_running() {
        return html!(<p class="last-access caption">{"The last access shows when the run stops."}</p>);
    }
    let suppressed = session.event().and_then(|event| match event.action {
        Action::Suppressed(access) => Some((*event, access)),
        _ => None,
    });
    let Some((event, access)) = suppressed.or_else(|| latest(session)) else {
        return html!(<p class="last-access caption">{"No access yet. Click a cell to inspect or change it."}</p>);
    };
    let declared = access.address.and_then(|at| {
        Some(
            resources
                .iter()
                .find(|it| it.space == at.space)?
                .declared(at.word),
        )
    });
    let reading = state
        .selection
        .reading
        .or(declared)
        .unwrap_or(Reading::Unsigned);
    let overwrote_unread = access.kind == AccessKind::Store
        && access.address.is_some_and(|address| {
            matches!(session.updates(address, 2)[..], [earlier, _] if earlier.is_overwritten_unread)
        });
    let value = |value: Option<(&'static str, Word)>| match value {
        Some(("old", word)) if overwrote_unread => {
            html!(<span class="value unread"><small>{"old, unread "}</small><s>{reading.short(word)}</s>{" "}</span>)
        }
        Some((name, word)) => {
            html!(<span class="value" title={reading::explain(word)}><small>{name}{" "}</small><b>{reading.short(word)}</b>{" "}</span>)
        }
        None => html!(<span class="arrow" aria-hidden="true">{"→"}</span>),
    };
    let (verb, tone) = kind_look(access.kind);
    let (values, remark) = match suppressed {
        Some(_) => (
            vec![Some(("operand", access.operand))],
            Some(("not made: inactive pixel", "tone-undefined")),
        ),
        None => (values(&access), remark(session, &access)),
    };
    html! {
        <p class={classes!("last-access", tone, suppressed.map(|_| "suppressed"))}>
            <span class="who">
                <span class="visually-hidden">{"Last access: "}</span>
                <b>{format!("T{} {verb} ", event.thread)}</b>
                <code>{access.address.map(|address| session.scenario().name(event.pass, address))}{" "}</code>
            </span>
            {remark.map(|(text, tone)| html!(<span class={classes!("badge", tone)}>{text}{" "}</span>))}
            <span class="values">{for values.into_iter().map(value)}</span>
        </p>
    }
}
