//! Light and dark. With no choice made, the styles follow the system.

use gloo::utils::document_element;

use crate::browser::{self, storage};

const ATTRIBUTE: &str = "data-theme";

pub fn restore() {
    if let Some(theme) = storage::get("theme") {
        let _ = document_element().set_attribute(ATTRIBUTE, &theme);
    }
}

pub fn toggle() {
    let chosen = document_element().get_attribute(ATTRIBUTE);
    let is_dark = chosen.map_or_else(
        || browser::matches_media("(prefers-color-scheme: dark)"),
        |theme| theme == "dark",
    );
    let theme = if is_dark { "light" } else { "dark" };
    let _ = document_element().set_attribute(ATTRIBUTE, theme);
    storage::set("theme", theme);
}
