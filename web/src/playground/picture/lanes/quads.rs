//! A pixel shader's lanes, two by two as they lie on the screen.

use yew::prelude::*;

use super::lane::{Lane, Scene};
use super::masks;
use crate::playground::state::waves::Wave;

pub fn view(scene: &Scene, waves: &[Wave]) -> Html {
    html!(<div class="quad-rows">{for waves.iter().map(|&wave| wave_box(scene, wave))}</div>)
}

fn wave_box(scene: &Scene, wave: Wave) -> Html {
    let name = format!("Wave {}", wave.number);
    let place = wave
        .line(scene.machine)
        .map_or("finished".to_owned(), |line| format!("line {line}"));
    let lanes: Vec<Lane> = scene.lanes(wave).collect();
    html! {
        <div class="wave" role="group" aria-label={name.clone()}>
            <p class="caption"><b>{name}</b>{" "}{place}</p>
            <div class="quads">{for lanes.chunks(4).map(|lanes| quad(scene, lanes))}</div>
            if wave.threads().contains(&scene.watched) { {masks::stack(scene.machine, wave)} }
        </div>
    }
}

fn quad(scene: &Scene, lanes: &[Lane]) -> Html {
    let Some(pixel) = scene.machine.launch().pixel(lanes[0].thread) else {
        return Html::default();
    };
    let title = format!(
        "The quad at ({}, {}) of primitive {}",
        pixel.x, pixel.y, pixel.primitive
    );
    html! {
        <div class="quad" {title}>
            <span class="caption">{format!("P{} {},{}", pixel.primitive, pixel.x, pixel.y)}</span>
            {for lanes.iter().map(|lane| lane.button(None, html!({ lane.thread })))}
        </div>
    }
}
