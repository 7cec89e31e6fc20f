//! A few threads as large cards, each with the value that it holds and what it does next.

use lanewise::machine::{AccessKind, Action, GroupState, LaneState};
use lanewise::program::Stage;
use lanewise::scenario::Language;
use lanewise::session::Session;
use yew::prelude::*;

use super::lane::{Lane, Scene};
use super::masks;
use crate::playground::picture::access::has_failed_compare;
use crate::playground::picture::values::{self, Row};
use crate::playground::state::waves::Wave;
use crate::ui::reading::Reading;

/// How many more values a card lists, beneath the one in hand.
const OTHER_VALUES: usize = 3;

pub struct Cards<'a> {
    pub scene: &'a Scene<'a>,
    pub session: &'a Session,
    pub reading: Option<Reading>,
    /// The cards have room only for short words.
    pub are_narrow: bool,
}

impl Cards<'_> {
    pub fn view(&self, waves: &[Wave]) -> Html {
        let groups = waves.chunk_by(|a, b| a.group == b.group);
        html!(<div class="card-row">{for groups.map(|waves| self.group(waves))}</div>)
    }

    fn group(&self, waves: &[Wave]) -> Html {
        let machine = self.scene.machine;
        let boxes = waves.iter().map(|&wave| self.wave(wave));
        if machine.program().profile.stage != Stage::Compute || machine.layout().groups == 1 {
            return boxes.collect();
        }
        let name = format!("Group {}", waves[0].group);
        let threads: u32 = waves.iter().map(|wave| wave.lanes).sum();
        html! {
            <div class="group" role="group" aria-label={name.clone()} style={format!("--threads: {threads}")}>
                <p class="caption" title="A group starts at its first access to memory">
                    <b>{name}</b>{" "}{group_state_name(machine.group_state(waves[0].group))}
                </p>
                <div class="card-row">{for boxes}</div>
            </div>
        }
    }

    fn wave(&self, wave: Wave) -> Html {
        let machine = self.scene.machine;
        let name = format!("Wave {}", wave.number);
        let is_boxed = machine.layout().wave > 1;
        let place = wave
            .line(machine)
            .map_or("finished".to_owned(), |line| format!("line {line}"));
        html! {
            <div class={classes!("wave", "outlet", is_boxed.then_some("boxed"))} role="group" aria-label={name.clone()}
                style={format!("--threads: {}", wave.lanes)}>
                if is_boxed { <p class="caption"><b>{name}</b>{" "}{place}</p> }
                <div class="card-row">{for self.scene.lanes(wave).map(|lane| self.card(wave, lane))}</div>
                {masks::stack(machine, wave)}
            </div>
        }
    }

    fn card(&self, wave: Wave, lane: Lane) -> Html {
        let (held, others) = self.values(wave, lane);
        let (name, value) = held.unwrap_or_default();
        let caption = match (name.is_empty(), value.is_empty()) {
            (_, true) if lane.state == LaneState::Masked => String::new(),
            (_, true) => "holds nothing".to_owned(),
            (true, false) => "holds".to_owned(),
            (false, false) => name,
        };
        let doing = self.doing(wave, lane);
        let description = format!("{caption} {value}; {doing}");
        let who = if self.are_narrow { "T" } else { "Thread " };
        let doing = if self.are_narrow {
            shortened(&doing)
        } else {
            doing
        };
        let inside = html! {
            <>
                <span class="who">{format!("{who}{}", lane.thread)}</span>
                <span class="held" style={format!("--digits: {}", value.len().max(2))}>
                    <small>{caption}</small><b>{value}</b>
                </span>
                <span class="others">{others.join(" · ")}</span>
                <span class="doing">{doing}</span>
            </>
        };
        lane.button(Some(description), inside)
    }

    /// The name and text of the value in hand, and a few others.
    fn values(&self, wave: Wave, lane: Lane) -> (Option<(String, String)>, Vec<String>) {
        let program = self.scene.machine.program();
        let Some(view) = self.scene.machine.wave(wave.group, wave.index) else {
            return (None, Vec::new());
        };
        let is_compiled = match self.session.scenario().language {
            Language::Assembly => false,
            Language::Hlsl => true,
        };
        let text = |row: &Row| row.text(view, lane.index, self.reading);
        let held = values::in_hand(program, view, lane.index, is_compiled);
        // A masked lane's variables, in code that it skips, mean nothing.
        let held = held.filter(|_| !is_compiled || lane.state != LaneState::Masked);
        let rows: Vec<Row> = match (is_compiled, lane.state) {
            (true, LaneState::Masked) => Vec::new(),
            (true, _) => values::variables(program, view.pc()).collect(),
            (false, _) => values::registers(program),
        };
        let others = rows
            .iter()
            .filter(|row| held.as_ref().is_none_or(|held| held.name != row.name))
            .filter_map(|row| Some(format!("{} = {}", row.name, text(row)?)))
            .take(OTHER_VALUES)
            .collect();
        let held = held.map(|row| {
            let value = text(&row).unwrap_or_else(|| "?".to_owned());
            (row.name, value)
        });
        (held, others)
    }

    fn doing(&self, wave: Wave, lane: Lane) -> String {
        let machine = self.scene.machine;
        let own_event = self.scene.event.filter(|_| lane.acted.is_some());
        if let Some(Action::Access(access)) = own_event.map(|event| event.action) {
            let done = match access.kind {
                _ if has_failed_compare(self.session, self.session.steps(), &access) => {
                    "compare failed"
                }
                AccessKind::Load => "just loaded",
                AccessKind::Store => "just stored",
                AccessKind::Atomic(_) => "atomic done",
            };
            return done.to_owned();
        }
        if let Some(access) = machine.alternatives(lane.thread).first() {
            let next = match access.kind {
                AccessKind::Load => "next: load",
                AccessKind::Store => "next: store",
                AccessKind::Atomic(_) => "next: atomic",
            };
            return next.to_owned();
        }
        let others_go_on = machine
            .wave(wave.group, wave.index)
            .is_some_and(|view| (0..wave.lanes).any(|other| view.has_pending_access(other)));
        let instruction = wave
            .pc(machine)
            .and_then(|pc| machine.program().code.get(pc));
        match (lane.state, instruction) {
            (LaneState::Masked, _) => "masked".to_owned(),
            (LaneState::Waiting, _) => "waits at barrier".to_owned(),
            (LaneState::Finished, _) | (LaneState::Active, None) => "finished".to_owned(),
            (LaneState::Active, _) if others_go_on => "waits for wave".to_owned(),
            (LaneState::Active, Some(next)) => format!("next: {}", next.operation().mnemonic()),
        }
    }
}

/// "→ load" for "next: load", and otherwise the word that says most.
fn shortened(doing: &str) -> String {
    match doing.strip_prefix("next: ") {
        Some(next) => format!("→ {next}"),
        None if doing.starts_with("waits") => "waits".to_owned(),
        None => doing.rsplit(' ').next().unwrap_or(doing).to_owned(),
    }
}

pub fn group_state_name(state: GroupState) -> &'static str {
    match state {
        GroupState::NotStarted => "not started",
        GroupState::UnderWay => "under way",
        GroupState::Finished => "finished",
    }
}
