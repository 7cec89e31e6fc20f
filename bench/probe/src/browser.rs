//! The probe's exports. As in the page, the search is a module of its own, which calls into the machine's.

use lanewise_allocator as _;
use wasm_bindgen::prelude::wasm_bindgen;

#[wasm_bindgen]
pub fn compile(text: &str) -> f64 {
    crate::compile(text)
}

#[wasm_bindgen]
pub fn run(text: &str) -> f64 {
    crate::run(text)
}

#[wasm_bindgen]
pub async fn explore(text: String) -> f64 {
    search(&text).await
}

#[wasm_split_helpers::wasm_split(explorer)]
fn search(text: &str) -> f64 {
    crate::explore(text)
}
