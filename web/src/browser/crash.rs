//! Keeps the person's text outside the WebAssembly, so that a panic cannot lose it.

use lanewise::scenario::Source;
use wasm_bindgen::prelude::*;

#[wasm_bindgen(raw_module = "scripts/crash")]
extern "C" {
    #[wasm_bindgen(js_name = keepSource)]
    fn keep_source(json: &str);
    #[wasm_bindgen(js_name = takeRecovered)]
    fn take_recovered() -> Option<String>;
    #[wasm_bindgen(js_name = showCrash)]
    fn show_crash(reason: &str);
}

pub fn show_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let reason = panic.to_string();
        gloo::console::error!(&reason);
        show_crash(&reason);
    }));
}

pub fn keep(source: &Source) {
    if let Ok(json) = serde_json::to_string(source) {
        keep_source(&json);
    }
}

/// What was kept when the page last crashed, the first time that it is asked for.
pub fn recovered() -> Option<Source> {
    serde_json::from_str(&take_recovered()?).ok()
}
