//! Local storage, which may be blocked or full. Keys carry the version of what they hold.

use web_sys::Storage;

fn storage() -> Option<Storage> {
    gloo::utils::window().local_storage().ok()?
}

fn versioned(key: &str) -> String {
    format!("lanewise.v1.{key}")
}

pub fn get(key: &str) -> Option<String> {
    storage()?.get_item(&versioned(key)).ok()?
}

/// Whether the value was stored.
pub fn set(key: &str, value: &str) -> bool {
    storage().is_some_and(|storage| storage.set_item(&versioned(key), value).is_ok())
}

pub fn remove(key: &str) {
    if let Some(storage) = storage() {
        let _ = storage.remove_item(&versioned(key));
    }
}
