//! Many threads, as a strip for each wave, so that a whole group is in view.
//!
//! The watched thread's strip is drawn again at the bottom, larger and with its mask stack. Arrows start from there,
//! and so cross no other strip.

use lanewise::machine::{LaneState, Layout};
use yew::prelude::*;

use super::lane::{Lane, Scene};
use super::masks;
use crate::playground::picture::plan::Plan;
use crate::playground::state::waves::Wave;

/// What the heading, the large strip and the mask stack take. This follows lanes.css.
const FIXED_HEIGHT: u32 = 96;
const MIN_HEIGHT: u32 = 2;
const MAX_HEIGHT: u32 = 22;
const LABEL_HEIGHT: u32 = 11;
const DIGIT_WIDTH: u32 = 7;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Overview,
    /// The watched strip's place among the others. Its buttons are in the large one.
    Marker,
    Large,
}

/// `involved` are threads that must be in view, even if they are in another group.
pub fn view(scene: &Scene, plan: Plan, page: &[Wave], involved: &[u32]) -> Html {
    let layout = scene.machine.layout();
    let mut strips = cut(layout, plan, page);
    let mut outsiders: Vec<Wave> = involved
        .iter()
        .filter(|&&thread| thread < layout.threads)
        .map(|&thread| Wave::of(layout, thread))
        .filter(|wave| !page.contains(wave))
        .collect();
    outsiders.dedup();
    strips.splice(..0, outsiders.chunks(1));

    let room = plan.lanes_height.saturating_sub(FIXED_HEIGHT);
    let height = (room / strips.len() as u32).clamp(MIN_HEIGHT, MAX_HEIGHT);
    let label_every = LABEL_HEIGHT.div_ceil(height).next_power_of_two() as usize;
    let watched = Wave::of(layout, scene.watched);
    let overview = strips.iter().enumerate().map(|(index, &waves)| {
        let role = if waves.contains(&watched) {
            Role::Marker
        } else {
            Role::Overview
        };
        let starts_group = index > 0 && strips[index - 1][0].group != waves[0].group;
        let is_labelled = index % label_every == 0;
        let props = StripProps {
            starts_group: starts_group
                && (layout.group_size > plan.columns || index <= outsiders.len()),
            ..strip(scene, plan, waves, role, is_labelled)
        };
        html!(<Strip ..props/>)
    });
    let large = strips.iter().find(|waves| waves.contains(&watched));
    let offset = large.map_or(0, |waves| watched.first_thread - waves[0].first_thread);
    html! {
        <>
            if strips.len() > 1 {
                <div class="overview" style={format!("--strip: {height}px")}>{for overview}</div>
            }
            if let Some(waves) = large {
                <div class="large outlet" style={format!("--offset: {offset}")}>
                    <Strip ..strip(scene, plan, waves, Role::Large, true)/>
                    {masks::stack(scene.machine, watched)}
                </div>
            }
        </>
    }
}

/// Small waves share a strip, and so do small groups. A larger group starts a strip of its own.
fn cut(layout: Layout, plan: Plan, page: &[Wave]) -> Vec<&[Wave]> {
    let per_strip = (plan.columns / layout.wave).max(1) as usize;
    let per_group = layout.waves_per_group as usize;
    if per_group < per_strip {
        page.chunks(per_strip / per_group * per_group).collect()
    } else {
        let groups = page.chunks(per_group);
        groups.flat_map(|group| group.chunks(per_strip)).collect()
    }
}

fn strip(scene: &Scene, plan: Plan, waves: &[Wave], role: Role, is_labelled: bool) -> StripProps {
    let lanes: Vec<Lane> = waves.iter().flat_map(|&wave| scene.lanes(wave)).collect();
    let first = waves[0].number;
    let label = match waves {
        [_] if first < 10_000 && !plan.is_narrow() => format!("Wave {first}"),
        [_, .., last] if last.number < 1000 && !plan.is_narrow() => {
            format!("W{first}–{}", last.number)
        }
        [_] => format!("W{first}"),
        _ => format!("W{first}…"),
    };
    let mut lines = waves.iter().filter_map(|wave| wave.line(scene.machine));
    let waits = lanes.iter().any(|lane| lane.state == LaneState::Waiting);
    let goes_on = lanes.iter().any(|lane| lane.state == LaneState::Active);
    let status = match lines.next() {
        None => "finished".to_owned(),
        Some(_) if waits && !goes_on => "at barrier".to_owned(),
        Some(line) if lines.all(|other| other == line) => format!("line {line}"),
        Some(_) => String::new(),
    };
    let fits = |number: u32| (number.max(1).ilog10() + 1) * DIGIT_WIDTH + 2 <= plan.pitch;
    let numbers = match (role, lanes.last()) {
        (Role::Large, Some(last)) if fits(last.thread) => Numbers::Threads,
        (Role::Large, Some(last)) if waves.len() == 1 && fits(last.index) => Numbers::Lanes,
        _ => Numbers::None,
    };
    StripProps {
        role,
        label,
        status,
        is_labelled,
        starts_group: false,
        numbers,
        lanes,
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Numbers {
    None,
    Threads,
    /// Where the threads' numbers are too long.
    Lanes,
}

#[derive(Properties, PartialEq)]
struct StripProps {
    role: Role,
    label: String,
    status: String,
    is_labelled: bool,
    starts_group: bool,
    numbers: Numbers,
    lanes: Vec<Lane>,
}

/// A component, so that a step draws again only the strips that it changed.
#[function_component]
fn Strip(props: &StripProps) -> Html {
    let is_marker = props.role == Role::Marker;
    let lane = |lane: &Lane| match props.numbers {
        _ if is_marker => html!(<span class={lane.class()} data-thread={lane.thread.to_string()}/>),
        Numbers::None => lane.button(None, Html::default()),
        Numbers::Threads => lane.button(None, html!({ lane.thread })),
        Numbers::Lanes => lane.button(None, html!({ lane.index })),
    };
    let wave = |lanes: &[Lane]| html!(<span class="wave">{for lanes.iter().map(lane)}</span>);
    let class = classes!(
        "strip",
        is_marker.then_some("marker"),
        props.starts_group.then_some("starts-group")
    );
    html! {
        <div {class} role="group" aria-label={format!("{} {}", props.label, props.status)} aria-hidden={is_marker.then_some("true")}>
            <span class="label">if props.is_labelled { {&props.label} }</span>
            <span class="strip-lanes">{for props.lanes.chunk_by(|_, next| next.index > 0).map(wave)}</span>
            <span class="status">if props.is_labelled { {&props.status} }</span>
        </div>
    }
}
