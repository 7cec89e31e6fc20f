//! A resource as a picture or a heat map. It zooms about the followed word, and a click chooses a word.

use std::rc::Rc;

use gloo::timers::callback::Timeout;
use wasm_bindgen::{Clamped, JsCast};
use web_sys::{CanvasRenderingContext2d, Element, HtmlCanvasElement, ImageData};
use yew::prelude::*;

use super::picture::{self, Mode, Picture, View};
use super::resource::Resource;
use crate::playground::state::{Action, use_store};
use crate::ui::{Icon, icon, use_after_render};

/// Zooming stops when this many elements span the view.
const CLOSEST: u32 = 8;
/// A picture of more pixels than this takes too long to paint with each step, so it follows a little later.
const PIXELS_AT_ONCE: u32 = 2048;
const LAG_MS: u32 = 150;
const CURSOR_STEPS: f64 = 400.0;

#[derive(Clone, Properties, PartialEq)]
pub struct MapProps {
    pub resource: Rc<Resource>,
    pub mode: Mode,
    pub followed: Option<u32>,
}

#[function_component]
pub fn Map(
    &MapProps {
        ref resource,
        mode,
        followed,
    }: &MapProps,
) -> Html {
    let store = use_store();
    let canvas = use_node_ref();
    let level = use_state_eq(|| 0_u32);
    let whole = resource.shape.picture(resource.words);
    let stride = resource.shape.element_words();
    let closest = (whole[0].max(whole[1]) / CLOSEST).max(1).ilog2();
    let zoom = (*level).min(closest);
    let element = followed.map(|word| word / stride);
    let centre = use_mut_ref(|| 0);
    centre.replace_with(|last| element.unwrap_or(*last));
    let wanted = View::new(whole, zoom, *centre.borrow());
    let reading = store
        .selection
        .reading
        .unwrap_or_else(|| resource.declared(0));
    let moment = (wanted, resource.is_writable.then_some(store.revision));
    let is_large = wanted.pixels().iter().product::<u32>() > PIXELS_AT_ONCE;
    let repaints = use_repaints(is_large.then_some(moment));
    let subject = (
        resource.clone(),
        mode,
        zoom,
        reading,
        repaints,
        (!is_large).then_some(moment),
    );
    let painted = use_memo(subject.clone(), |_| {
        (
            store
                .session()
                .map(|session| picture::paint(&session, resource, mode, wanted, reading)),
            wanted,
        )
    });
    let picture = painted.0.as_ref();
    let view = painted.1;
    use_after_render(subject, {
        let canvas = canvas.clone();
        let painted = painted.clone();
        move || {
            canvas
                .cast()
                .zip(painted.0.as_ref())
                .and_then(|(canvas, picture)| draw(&canvas, picture, view));
        }
    });

    let chosen = resource.clone();
    let onclick = store.callback(move |event: MouseEvent| {
        let frame = event
            .target_unchecked_into::<Element>()
            .get_bounding_client_rect();
        let place = [
            f64::from(event.offset_x()) / frame.width(),
            f64::from(event.offset_y()) / frame.height(),
        ];
        Action::SelectCell(chosen.address((view.element_at(place) * stride).min(chosen.words - 1)))
    });
    let [low, high] = picture
        .map(|picture| picture.scale.clone())
        .unwrap_or_default();
    let what = if mode == Mode::Values {
        "values"
    } else {
        "contention"
    };
    let label = format!(
        "Picture of the {what} of {}, from {low} to {high}",
        resource.register
    );
    // In steps of about a pixel: a move that nobody can see would still be laid out and painted.
    let cursor = element
        .and_then(|element| view.place_of(element))
        .map(|place| place.map(|part| (part * CURSOR_STEPS).round() * 100.0 / CURSOR_STEPS))
        .map(|[x, y]| format!("left: {x}%; top: {y}%"));
    let aspect = (f64::from(view.size[0]) / f64::from(view.size[1])).clamp(0.5, 8.0);
    html! {
        <div class="map">
            <div class="frame" style={format!("aspect-ratio: {aspect}; --aspect: {aspect}")}>
                <canvas ref={canvas} role="img" aria-label={label} {onclick}/>
                if let Some(style) = cursor { <span class="cursor" {style}/> }
            </div>
            <Side {mode} {low} {high} {zoom} {closest} onzoom={level.setter()}/>
        </div>
    }
}

#[derive(Properties, PartialEq)]
struct SideProps {
    mode: Mode,
    low: String,
    high: String,
    zoom: u32,
    closest: u32,
    onzoom: UseStateSetter<u32>,
}

/// The zoom and the scale.
#[function_component]
fn Side(
    &SideProps {
        mode,
        ref low,
        ref high,
        zoom,
        closest,
        ref onzoom,
    }: &SideProps,
) -> Html {
    let zoom_button = |label: &'static str, picture, to: u32| {
        let onzoom = onzoom.clone();
        html!(<button aria-label={label} title={label} onclick={move |_| onzoom.set(to.min(closest))}>{icon(picture)}</button>)
    };
    let ramp = if mode == Mode::Values {
        "ramp grey"
    } else {
        "ramp heat"
    };
    html! {
        <div class="map-side caption">
            if closest > 0 {
                <span class="zoom">
                    {zoom_button("Zoom out", Icon::Minus, zoom.saturating_sub(1))}
                    {zoom_button("Zoom in", Icon::Plus, zoom + 1)}
                    {format!("×{}", 1 << zoom)}
                </span>
            }
            <span class="scale"><span>{high}</span><span class={ramp}/><span>{low}</span></span>
        </div>
    }
}

/// A count that goes up a while after `moment` changes, once for all the changes meanwhile.
#[hook]
fn use_repaints(moment: Option<(View, Option<u64>)>) -> u32 {
    let (count, timer) = (use_state(|| 0), use_mut_ref(|| None::<(u32, Timeout)>));
    let now = *count;
    let setter = count.setter();
    use_effect_with(moment, move |moment| {
        let is_due = timer.borrow().as_ref().is_some_and(|&(next, _)| next > now);
        if moment.is_some() && !is_due {
            timer.replace(Some((
                now + 1,
                Timeout::new(LAG_MS, move || setter.set(now + 1)),
            )));
        }
    });
    now
}

fn draw(canvas: &HtmlCanvasElement, picture: &Picture, view: View) -> Option<()> {
    let [width, height] = view.pixels();
    canvas.set_width(width);
    canvas.set_height(height);
    let context = canvas
        .get_context("2d")
        .ok()??
        .unchecked_into::<CanvasRenderingContext2d>();
    context
        .put_image_data(
            &ImageData::new_with_u8_clamped_array(Clamped(&picture.rgba), width).ok()?,
            0.0,
            0.0,
        )
        .ok()
}
