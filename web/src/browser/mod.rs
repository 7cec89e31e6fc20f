//! What the page asks of the browser. Each call survives a browser that refuses it.

pub mod crash;
pub mod files;
pub mod lazy;
pub mod storage;

use gloo::file::{Blob, ObjectUrl};
use gloo::timers::callback::Timeout;
use gloo::utils::{document, window};
use wasm_bindgen::{JsCast, JsValue};
use wasm_bindgen_futures::JsFuture;
use web_sys::{Element, Event, HtmlAnchorElement, Response, Url};

const REVEAL_MARGIN: f64 = 24.0;

/// Milliseconds since the page opened.
pub fn now() -> f64 {
    window()
        .performance()
        .map_or_else(js_sys::Date::now, |performance| performance.now())
}

/// Does some work once the page has been changed, and before that is painted.
pub fn before_next_paint(work: impl FnOnce() + 'static) {
    let callback = wasm_bindgen::closure::Closure::once_into_js(work);
    let _ = window().request_animation_frame(callback.unchecked_ref());
}

pub fn matches_media(query: &str) -> bool {
    window()
        .match_media(query)
        .ok()
        .flatten()
        .is_some_and(|list| list.matches())
}

/// The address's fragment, without its `#`.
pub fn fragment() -> String {
    window()
        .location()
        .hash()
        .unwrap_or_default()
        .trim_start_matches('#')
        .to_owned()
}

/// Changes the address bar without opening what it names.
pub fn show_fragment(fragment: &str) {
    let location = window().location();
    let page = location.pathname().unwrap_or_default() + &location.search().unwrap_or_default();
    let address = if fragment.is_empty() {
        page
    } else {
        format!("{page}#{fragment}")
    };
    let _ = window()
        .history()
        .and_then(|history| history.replace_state_with_url(&JsValue::NULL, "", Some(&address)));
}

/// The folder that the site is served from, ending in `/`.
pub fn site() -> String {
    let page = window().location().href().unwrap_or_default();
    Url::new_with_base("./", &page).map_or(page, |url| url.href())
}

/// Whether the text reached the clipboard.
pub async fn copy(text: &str) -> bool {
    // There is no clipboard outside a secure context.
    let clipboard = window().navigator().clipboard();
    !clipboard.is_undefined() && JsFuture::from(clipboard.write_text(text)).await.is_ok()
}

pub fn download(name: &str, mime: &str, text: &str) {
    let Ok(anchor) = document()
        .create_element("a")
        .map(JsCast::unchecked_into::<HtmlAnchorElement>)
    else {
        return;
    };
    let address = ObjectUrl::from(Blob::new_with_options(text, Some(mime)));
    anchor.set_href(&address);
    anchor.set_download(name);
    anchor.click();
    // The browser reads the blob after the click has returned.
    Timeout::new(60_000, move || drop(address)).forget();
}

/// The nearest element at or above an event's target that matches a selector.
pub fn closest(event: &Event, selector: &str) -> Option<Element> {
    event
        .target()?
        .dyn_into::<Element>()
        .ok()?
        .closest(selector)
        .ok()?
}

/// The number in an attribute at or above an event's target, so that one listener serves many elements.
pub fn number_at(event: &Event, attribute: &str) -> Option<u32> {
    closest(event, &format!("[{attribute}]"))?
        .get_attribute(attribute)?
        .parse()
        .ok()
}

/// The value of the input or select that an event came from.
pub fn value_of(event: &Event) -> String {
    let value = event
        .target()
        .and_then(|target| js_sys::Reflect::get(&target, &"value".into()).ok());
    value
        .and_then(|value| value.as_string())
        .unwrap_or_default()
}

/// Scrolls `container` alone until its first match is in view. `scrollIntoView` would move an embed's host too.
pub fn reveal(container: &Element, selector: &str) {
    let Ok(Some(element)) = container.query_selector(selector) else {
        return;
    };
    let outer = container.get_bounding_client_rect();
    let inner = element.get_bounding_client_rect();
    // The least that brings it in with a margin; nothing if it cannot fit.
    let shift = |start: f64, end: f64, room: i32| match (f64::from(room) - (end - start)) / 2.0 {
        spare if spare < 0.0 => 0.0,
        spare if start < spare.min(REVEAL_MARGIN) => start - spare.min(REVEAL_MARGIN),
        spare if end > f64::from(room) => end - f64::from(room) + spare.min(REVEAL_MARGIN),
        _ => 0.0,
    };
    let x = shift(
        inner.left() - outer.left(),
        inner.right() - outer.left(),
        container.client_width(),
    );
    let y = shift(
        inner.top() - outer.top(),
        inner.bottom() - outer.top(),
        container.client_height(),
    );
    if x != 0.0 || y != 0.0 {
        container.scroll_by_with_x_and_y(x, y);
    }
}

/// A text file of the site.
pub async fn fetch(path: &str) -> Option<String> {
    let response = JsFuture::from(window().fetch_with_str(path))
        .await
        .ok()?
        .unchecked_into::<Response>();
    JsFuture::from(response.ok().then(|| response.text())?.ok()?)
        .await
        .ok()?
        .as_string()
}

/// Does some work under a name that the browser's profiler shows, and the benchmark reads.
pub fn timed<T>(name: &str, work: impl FnOnce() -> T) -> T {
    let Some(performance) = window().performance() else {
        return work();
    };
    performance.clear_marks_with_mark_name(name);
    performance.clear_measures_with_measure_name(name);
    let _ = performance.mark(name);
    let result = work();
    let _ = performance.measure_with_start_mark(name, name);
    result
}

/// Whether a fragment is the address of a page beside the playground.
pub fn names_guide(fragment: &str) -> bool {
    let section = fragment.split('/').next().unwrap_or_default();
    [
        "course",
        "lesson",
        "teach",
        "challenge",
        "litmus",
        "reference",
    ]
    .contains(&section)
}
