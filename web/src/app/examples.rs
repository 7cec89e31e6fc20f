//! The examples, which are fetched when they are wanted, and the menu of them.

use serde::Deserialize;
use yew::platform::spawn_local;
use yew::prelude::*;

use crate::browser;

/// What a first visit opens on. It is compiled in, to save that visit a request.
// A link to static/examples/plus-one.hlsl, as a packaged crate holds only what is inside its folder.
pub const FIRST: &str = include_str!("first.hlsl");

/// An entry of static/examples/index.json.
#[derive(Deserialize, PartialEq)]
struct Example {
    name: String,
    file: String,
    title: String,
    topic: String,
}

async fn fetch(file: &str) -> Result<String, String> {
    let text = browser::fetch(&format!("examples/{file}")).await;
    text.ok_or_else(|| {
        "The examples could not be fetched. Check the connection, and reload.".to_owned()
    })
}

async fn index() -> Result<Vec<Example>, String> {
    serde_json::from_str(&fetch("index.json").await?)
        .map_err(|error| format!("The list of examples is damaged: {error}."))
}

pub async fn text(name: &str) -> Result<String, String> {
    match index().await?.iter().find(|example| example.name == name) {
        Some(example) => fetch(&example.file).await,
        None => Err(format!("There is no example called `{name}`.")),
    }
}

#[function_component]
pub fn ExampleList() -> Html {
    let examples = use_state(|| Ok(Vec::new()));
    let setter = examples.setter();
    use_effect_with((), move |()| {
        spawn_local(async move { setter.set(index().await) })
    });
    let link = |example: &Example| {
        let language = if example.file.ends_with(".hlsl") {
            "HLSL"
        } else {
            "asm"
        };
        html!(<li><a href={format!("#example/{}", example.name)}>{&example.title}{" "}<small>{language}</small></a></li>)
    };
    let topic = |examples: &[Example]| html!(<div><h2>{&examples[0].topic}</h2><ul>{for examples.iter().map(link)}</ul></div>);
    match &*examples {
        Ok(examples) => {
            html!(<div class="menu examples">{for examples.chunk_by(|a, b| a.topic == b.topic).map(topic)}</div>)
        }
        Err(why) => html!(<p role="alert">{why}</p>),
    }
}
