//! Drafts. Each text that a person edits becomes a draft of its own, so editing a link never overwrites another.
//!
//! `drafts` holds the list, newest first, and `draft.ID` each source. Both are JSON.

use lanewise::scenario::Source;
use serde::{Deserialize, Serialize, Serializer};

use crate::browser::storage;

/// Past this many, the draft that was left alone longest goes.
const MAX_DRAFTS: usize = 100;
const TITLE_CHARACTERS: usize = 60;

#[derive(Serialize, Deserialize)]
pub struct Entry {
    pub id: String,
    pub title: String,
    /// Milliseconds since 1970.
    #[serde(serialize_with = "as_whole_number")]
    pub saved_at: f64,
}

/// It reads back the same, and leaves a float printer and its tables out of the download.
fn as_whole_number<Out: Serializer>(number: &f64, out: Out) -> Result<Out::Ok, Out::Error> {
    out.serialize_u64(*number as u64)
}

/// Where the playground's text is saved.
#[derive(Default, PartialEq)]
pub struct Draft {
    /// Its id and what was last stored under it; `None` until the first edit.
    stored: Option<(String, String)>,
    failing: bool,
}

#[derive(PartialEq)]
pub enum Saved {
    Yes,
    FirstFailure,
    StillFailing,
}

fn key(id: &str) -> String {
    format!("draft.{id}")
}

pub fn list() -> Vec<Entry> {
    storage::get("drafts")
        .and_then(|json| serde_json::from_str(&json).ok())
        .unwrap_or_default()
}

fn store_list(entries: &[Entry]) -> bool {
    serde_json::to_string(entries).is_ok_and(|json| storage::set("drafts", &json))
}

pub fn delete(id: &str) {
    storage::remove(&key(id));
    store_list(
        &list()
            .into_iter()
            .filter(|entry| entry.id != id)
            .collect::<Vec<_>>(),
    );
}

impl Draft {
    pub fn read(id: &str) -> Option<(Draft, Source)> {
        let json = storage::get(&key(id))?;
        let source = serde_json::from_str(&json).ok()?;
        Some((
            Draft {
                stored: Some((id.to_owned(), json)),
                failing: false,
            },
            source,
        ))
    }

    pub fn save(&mut self, source: &Source) -> Saved {
        let was_failing = self.failing;
        self.failing = self.store(source).is_none();
        match (self.failing, was_failing) {
            (false, _) => Saved::Yes,
            (true, false) => Saved::FirstFailure,
            (true, true) => Saved::StillFailing,
        }
    }

    fn store(&mut self, source: &Source) -> Option<()> {
        let json = serde_json::to_string(source).ok()?;
        let saved_at = js_sys::Date::now();
        // If another tab has changed this draft, this tab's text becomes a new one.
        let own = self
            .stored
            .as_ref()
            .filter(|(id, last)| storage::get(&key(id)).as_ref() == Some(last));
        let fresh = || {
            format!(
                "{:x}-{:x}",
                saved_at as u64,
                (js_sys::Math::random() * 1e6) as u32
            )
        };
        let id = own.map_or_else(fresh, |(id, _)| id.clone());
        storage::set(&key(&id), &json).then_some(())?;
        self.stored = Some((id.clone(), json));

        let mut entries = list();
        entries.retain(|entry| entry.id != id);
        entries.insert(
            0,
            Entry {
                id,
                title: title(&source.text),
                saved_at,
            },
        );
        entries
            .drain(MAX_DRAFTS.min(entries.len())..)
            .for_each(|old| storage::remove(&key(&old.id)));
        store_list(&entries).then_some(())
    }
}

/// The header's title, or else the first line of code. It is read loosely, as a draft need not load.
fn title(text: &str) -> String {
    let lines = || text.lines().map(str::trim);
    let titled = lines().find_map(|line| {
        line.strip_prefix("//!")?
            .trim()
            .strip_prefix("title")?
            .split('"')
            .nth(1)
    });
    let title = titled.or_else(|| lines().find(|line| !line.is_empty() && !line.starts_with("//")));
    title
        .unwrap_or("Untitled")
        .chars()
        .take(TITLE_CHARACTERS)
        .collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_draft_is_named_by_its_title_or_first_line_of_code() {
        let texts = [
            "//! title = \"Mine\"\ncs_5_0",
            "// note\n\n  cs_5_0\nret",
            "",
        ];
        assert_eq!(texts.map(super::title), ["Mine", "cs_5_0", "Untitled"]);
    }
}
