//! The examples, the lessons, the judges of challenges and the reference.

mod examples;
mod form;
mod format;
mod judges;
mod lessons;
mod reference;

use std::fs;
use std::path::Path;
use std::rc::Rc;

use lanewise::course::Search;
use lanewise::explore::Report;

/// Whatever ships must explore in a blink.
const MAX_STATES: u64 = 20_000;

fn explore(search: Search) -> Rc<Report> {
    search.explore(MAX_STATES)
}

fn folder(name: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../static")
        .join(name)
}

fn read(name: &str, file: &str) -> String {
    fs::read_to_string(folder(name).join(file))
        .unwrap_or_else(|error| panic!("{name}/{file}: {error}"))
}

/// The files of a folder of the site, but for its index, sorted.
fn files(name: &str) -> Vec<String> {
    let entries = fs::read_dir(folder(name))
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut files: Vec<_> = entries.filter(|file| file != "index.json").collect();
    files.sort();
    files
}

fn index(name: &str) -> Vec<std::collections::BTreeMap<String, String>> {
    serde_json::from_str(&read(name, "index.json")).unwrap()
}
