//! The Lanewise page: the playground and its guides in index.html, and the bare view in embed.html.
//!
//! Each module imports only from those after it: `app`, `guides`, `playground`, `worker`, `ui`, `languages`,
//! `browser`.

mod app;
mod browser;
mod guides;
mod languages;
mod playground;
mod ui;
mod worker;

use lanewise_allocator as _;
use wasm_bindgen::prelude::wasm_bindgen;
use yew::Renderer;

#[wasm_bindgen(js_name = startPage)]
pub async fn start_page() -> Result<(), String> {
    browser::crash::show_panics();
    let root = gloo::utils::document()
        .get_element_by_id("app")
        .ok_or("the page has no place for it")?;
    if gloo::utils::body().class_list().contains("embed") {
        Renderer::<app::Embed>::with_root(root).render();
    } else {
        Renderer::<app::Site>::with_root(root).render();
    }
    Ok(())
}

/// The explorer's worker runs the page's module too, so that it downloads only the search.
#[wasm_bindgen(js_name = startWorker)]
pub async fn start_worker() -> Result<(), String> {
    let serve = worker::SERVER
        .fetch()
        .await
        .ok_or("the explorer could not be fetched")?;
    serve();
    Ok(())
}
