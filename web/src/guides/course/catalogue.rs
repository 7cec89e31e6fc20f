//! Fetches the list of lessons, and each lesson when it is opened.

use std::rc::Rc;

use serde::Deserialize;
use yew::platform::spawn_local;
use yew::prelude::*;

use crate::browser;

/// A row of `lessons/index.json`.
#[derive(Debug, PartialEq, Eq, Deserialize)]
pub struct Listing {
    pub name: String,
    pub title: String,
    pub topic: String,
    pub summary: String,
    /// The controls and panels that earlier lessons leave out, with commas between them.
    #[serde(default)]
    pub teaches: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fetch {
    Waiting,
    Missing,
    Text(Rc<str>),
}

/// A file of the lessons folder. With no name it is missing.
#[hook]
pub fn use_lesson_file(file: Option<String>) -> Fetch {
    let fetched = use_state(|| None::<(String, Fetch)>);
    let wanted = use_mut_ref(|| None);
    wanted.replace(file.clone());
    use_effect_with(file.clone(), {
        let fetched = fetched.setter();
        move |file| {
            let Some(file) = file.clone() else { return };
            spawn_local(async move {
                let text = browser::fetch(&format!("lessons/{file}")).await;
                if wanted.borrow().as_ref() == Some(&file) {
                    fetched.set(Some((
                        file,
                        text.map_or(Fetch::Missing, |text| Fetch::Text(text.into())),
                    )));
                }
            });
        }
    });
    match (&file, &*fetched) {
        (None, _) => Fetch::Missing,
        (Some(file), Some((name, fetch))) if file == name => fetch.clone(),
        _ => Fetch::Waiting,
    }
}

/// The lessons in order: `None` while they are on their way, and empty if the list cannot be had.
#[hook]
pub fn use_catalogue() -> Rc<Option<Vec<Listing>>> {
    let file = use_lesson_file(Some("index.json".to_owned()));
    use_memo(file, |file| match file {
        Fetch::Waiting => None,
        Fetch::Missing => Some(Vec::new()),
        Fetch::Text(text) => Some(serde_json::from_str(text).unwrap_or_default()),
    })
}
