//! One wave: its lanes, as a row or as pixel quads, and its mask stack.

use std::ops::Range;

use lanewise::machine::{Action as Did, Frame, LaneState, Machine, lanes_of};
use lanewise::session::Session;
use yew::prelude::*;

use super::button::{Lane, LaneProps, look};
use crate::playground::state::State;
use crate::playground::state::waves::Wave;
use crate::ui::Batch;

/// With more waves than this on a page, only the watched one shows its mask stack.
const WAVES_WITH_STACKS: usize = 8;

/// What every lane of a page is drawn against.
pub struct Scene<'a> {
    machine: &'a Machine,
    watched: u32,
    /// The thread that the next step moves, and whether that step is its access.
    next: Option<(u32, bool)>,
    /// The pixel whose write the last step did not make.
    suppressed: Option<u32>,
    involved: &'a [u32],
    all_stacks: bool,
}

impl<'a> Scene<'a> {
    pub fn new(state: &'a State, session: &'a Session, waves: usize) -> Scene<'a> {
        Scene {
            machine: session.run().machine(),
            watched: state.watched_thread(),
            next: session
                .run()
                .next()
                .map(|next| (next.thread, next.is_access)),
            suppressed: session
                .event()
                .filter(|event| matches!(event.action, Did::Suppressed(_)))
                .map(|event| event.thread),
            involved: &state.selection.focus.threads,
            all_stacks: waves <= WAVES_WITH_STACKS,
        }
    }

    pub fn card(&self, wave: Wave) -> Html {
        let line = wave
            .pc(self.machine)
            .and_then(|pc| self.machine.program().code.get(pc))
            .map(|code| code.span.line);
        let is_next = self
            .next
            .is_some_and(|(thread, _)| wave.threads().contains(&thread));
        let shows_stack = line.is_some()
            && wave.lanes > 1
            && (self.all_stacks || wave.threads().contains(&self.watched));
        let stack = self
            .machine
            .wave(wave.group, wave.index)
            .filter(|_| shows_stack)
            .map(|view| view.stack());
        let lanes = match self.machine.launch().pixel(wave.first_thread) {
            Some(_) => (0..wave.lanes)
                .step_by(4)
                .map(|lane| self.quad(wave, lane))
                .collect::<Html>(),
            None if self.is_wide(wave) => (0..wave.lanes)
                .step_by(8)
                .map(|lane| self.eight(wave, lane))
                .collect(),
            None => self.lanes(wave, 0..wave.lanes),
        };
        html! {
            <div class={classes!("wave", self.is_wide(wave).then_some("wide"), is_next.then_some("next"))} role="group" aria-label={format!("Wave {}", wave.number)}>
                <p class="caption">
                    <span class={classes!("wave-marker", is_next.then_some("next"))}>{format!("W{}", wave.number)}</span>
                    {line.map_or(" done".to_owned(), |line| format!(" line {line}"))}
                </p>
                <div class={classes!("lane-row", self.is_roomy().then_some("roomy"))}>{lanes}</div>
                if let Some(stack) = stack.filter(|stack| !stack.is_empty()) { {mask_stack(wave, &stack)} }
            </div>
        }
    }

    /// Whether its lanes take whole rows of the panel.
    pub fn is_wide(&self, wave: Wave) -> bool {
        wave.lanes > 8 && self.machine.launch().pixel(wave.first_thread).is_none()
    }

    fn is_roomy(&self) -> bool {
        self.machine.layout().threads <= 4
    }

    fn quad(&self, wave: Wave, first: u32) -> Html {
        let Some(pixel) = self.machine.launch().pixel(wave.first_thread + first) else {
            return Html::default();
        };
        let title = format!(
            "The quad at ({}, {}) of primitive {}",
            pixel.x, pixel.y, pixel.primitive
        );
        html! {
            <div class="quad" {title}>
                {self.lanes(wave, first..first + 4)}
                <span class="caption">{format!("P{} {},{}", pixel.primitive, pixel.x, pixel.y)}</span>
            </div>
        }
    }

    fn eight(&self, wave: Wave, first: u32) -> Html {
        html!(<div class="eight">{self.lanes(wave, first..wave.lanes.min(first + 8))}</div>)
    }

    fn lanes(&self, wave: Wave, lanes: Range<u32>) -> Html {
        html!(<Batch<Lane> each={lanes.map(|lane| self.lane(wave, lane)).collect::<Vec<_>>()}/>)
    }

    fn lane(&self, wave: Wave, lane: u32) -> LaneProps {
        let (thread, view) = (
            wave.first_thread + lane,
            self.machine.wave(wave.group, wave.index),
        );
        let pixel = self.machine.launch().pixel(thread);
        let is_helper = pixel.is_some_and(|pixel| pixel.helper);
        let remarks = [
            view.is_some_and(|view| view.has_pending_access(lane)),
            self.next == Some((thread, true)),
            is_helper,
            !is_helper && view.is_some_and(|view| view.is_discarded(lane)),
            self.suppressed == Some(thread),
            self.involved.contains(&thread),
        ];
        LaneProps {
            thread,
            lane,
            pixel: pixel.map(|pixel| [pixel.x, pixel.y]),
            state: wave.lane(self.machine, lane),
            remarks,
            is_watched: thread == self.watched,
            is_roomy: self.is_roomy(),
        }
    }
}

/// Outermost first: each open `if`, `loop`, `switch` or call, and the lanes that it holds back.
fn mask_stack(wave: Wave, stack: &[Frame]) -> Html {
    let frame = |frame: &Frame| {
        let held = if frame.lanes == 0 {
            "nobody".to_owned()
        } else {
            ranges(lanes_of(frame.lanes).map(|lane| wave.first_thread + lane))
        };
        html!(<li><code>{frame.opcode.mnemonic()}</code>{format!(" on line {} masks ", frame.line)}<b>{held}</b></li>)
    };
    html!(<ol class="mask-stack" aria-label="Mask stack" title="The mask stack">{for stack.iter().map(frame)}</ol>)
}

#[derive(Properties, PartialEq)]
pub struct LegendProps {
    pub pixels: bool,
}

#[function_component]
pub fn Legend(&LegendProps { pixels }: &LegendProps) -> Html {
    let states = [LaneState::Masked, LaneState::Waiting, LaneState::Finished].map(look);
    let ghosts = [("helper", "H"), ("discarded", "✕")]
        .into_iter()
        .filter(|_| pixels);
    let states = states
        .into_iter()
        .filter(|&(name, _)| !pixels || name != "waiting");
    let entries = [("active", ""), ("next", "▶")]
        .into_iter()
        .chain(states)
        .chain(ghosts);
    html! {
        <p class="legend" aria-hidden="true">
            {for entries.map(|(name, sign)| html!(<span><span class={classes!("swatch", name)}>{sign}</span>{name}</span>))}
        </p>
    }
}

/// `T0, T2–5`.
fn ranges(threads: impl Iterator<Item = u32>) -> String {
    let threads: Vec<u32> = threads.collect();
    let name = |run: &[u32]| match run {
        [first, .., last] => format!("T{first}–{last}"),
        _ => format!("T{}", run[0]),
    };
    threads
        .chunk_by(|a, b| a + 1 == *b)
        .map(name)
        .collect::<Vec<_>>()
        .join(", ")
}
