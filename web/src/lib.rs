//! The Lanewise page: the playground and its guides in index.html, and the bare view in embed.html.

mod browser;
mod course;
mod extras;
mod findings;
mod guide;
mod lanes;
mod markdown;
mod memory;
mod outcomes;
mod parts;
mod playground;
mod reference;
mod search;
mod shell;
mod source;
mod state;
mod timeline;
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
        Renderer::<shell::Embed>::with_root(root).render();
    } else {
        parts::SITE
            .fetch()
            .await
            .ok_or("a part of it could not be fetched")?(root);
    }
    Ok(())
}

/// The explorer's worker runs the page's module too, so that it downloads only the search.
#[wasm_bindgen(js_name = startWorker)]
pub async fn start_worker() -> Result<(), String> {
    parts::WORKER
        .fetch()
        .await
        .ok_or("the explorer could not be fetched")?();
    Ok(())
}
