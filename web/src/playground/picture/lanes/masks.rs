//! A wave's mask stack, as a strip of bits for each open `if`, `loop`, `switch` or call.

use lanewise::machine::{LaneState, Machine, lanes_of};
use yew::prelude::*;

use crate::playground::state::waves::Wave;

/// There is room for this many. Those further out are only read aloud.
const DRAWN_FRAMES: usize = 3;

/// Outermost first. A bit is set for each lane that is still on inside that block.
pub fn stack(machine: &Machine, wave: Wave) -> Html {
    let view = machine.wave(wave.group, wave.index);
    let Some(view) = view.filter(|view| wave.lanes > 1 && !view.is_finished()) else {
        return Html::default();
    };
    let frames = view.stack();
    let mut held_back = 0;
    let mut items = Vec::new();
    for (depth, frame) in frames.iter().enumerate() {
        held_back |= frame.lanes;
        let bit = |lane: u32| {
            let is_on = held_back >> lane & 1 == 0 && view.lane(lane) != LaneState::Finished;
            html!(<i class={is_on.then_some("on")}/>)
        };
        let name = frame.opcode.mnemonic();
        let place = format!(", line {}", frame.line);
        let masked = format!(" masks {}", ranges(wave, frame.lanes));
        let is_drawn = depth + DRAWN_FRAMES >= frames.len();
        items.push(html! {
            <li class={(!is_drawn).then_some("visually-hidden")} title={format!("The {name}{place},{masked}")}>
                <span class="bits">{for (0..wave.lanes).map(bit)}</span>
                <span class="label">{name}<span class="place">{place}</span></span>
                <span class="visually-hidden">{masked}</span>
            </li>
        });
    }
    if items.is_empty() {
        return Html::default();
    }
    html!(<ol class="mask-stack" aria-label="Mask stack">{for items}</ol>)
}

/// `T0, T2–5`.
fn ranges(wave: Wave, lanes: u64) -> String {
    let threads: Vec<u32> = lanes_of(lanes)
        .map(|lane| wave.first_thread + lane)
        .collect();
    let name = |run: &[u32]| match run {
        [first, .., last] => format!("T{first}–{last}"),
        _ => format!("T{}", run[0]),
    };
    let names: Vec<String> = threads.chunk_by(|a, b| a + 1 == *b).map(name).collect();
    if names.is_empty() {
        "nobody".to_owned()
    } else {
        names.join(", ")
    }
}
