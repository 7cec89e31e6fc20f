//! The parts of the page that are fetched when they are first wanted.
//!
//! The build moves whatever is reached only from a `#[wasm_split]` function into a module of its own. So each such
//! function here gives its part's way in, and the rest of the page must not name that way in.

use std::pin::Pin;
use std::sync::OnceLock;

use lanewise::diagnostic::Diagnostic;
use lanewise::scenario::{FrontEnd, Language};
use wasm_split_helpers::{SplitLoaderError, wasm_split};
use web_sys::Element;
use yew::platform::spawn_local;
use yew::prelude::*;

use crate::extras::Extras;

type Fetched<T> = Result<T, SplitLoaderError>;
type Fetching<T> = Pin<Box<dyn Future<Output = Fetched<T>>>>;
/// Draws what a text says, or the page that it names.
type Draw = fn(&str) -> Html;
type ReadFile = fn(&[u8]) -> Result<String, Diagnostic>;

pub struct Part<T> {
    way_in: OnceLock<T>,
    request: fn() -> Fetching<T>,
}

static ASSEMBLY: Part<FrontEnd> = Part::new(|| Box::pin(assembly()));
static HLSL: Part<FrontEnd> = Part::new(|| Box::pin(hlsl()));
pub static SITE: Part<fn(Element)> = Part::new(|| Box::pin(site()));
pub static FILE_READER: Part<ReadFile> = Part::new(|| Box::pin(file_reader()));
pub static EXTRAS: Part<Extras> = Part::new(|| Box::pin(extras()));
pub static MARKDOWN: Part<Draw> = Part::new(|| Box::pin(markdown()));
pub static GUIDES: Part<Draw> = Part::new(|| Box::pin(guides()));
pub static OUTCOMES: Part<fn(bool) -> Html> = Part::new(|| Box::pin(outcomes()));
pub static WORKER: Part<fn()> = Part::new(|| Box::pin(explorer()));

pub fn front_end(language: Language) -> &'static Part<FrontEnd> {
    if language == Language::Hlsl {
        &HLSL
    } else {
        &ASSEMBLY
    }
}

#[wasm_split(assembly, fallible)]
fn assembly() -> Fetched<FrontEnd> {
    Ok(FrontEnd::ASSEMBLY)
}

/// A compiled shader is read into a listing, so the two have most of their code in common.
#[wasm_split(assembly, fallible)]
fn file_reader() -> Fetched<ReadFile> {
    Ok(lanewise::text::read)
}

#[wasm_split(hlsl, fallible)]
fn hlsl() -> Fetched<FrontEnd> {
    Ok(FrontEnd::HLSL)
}

/// An embed does without the header, drafts and files.
#[wasm_split(site, fallible)]
fn site() -> Fetched<fn(Element)> {
    Ok(crate::shell::start_site)
}

#[wasm_split(extras, fallible)]
fn extras() -> Fetched<Extras> {
    Ok(crate::extras::EXTRAS)
}

#[wasm_split(markdown, fallible)]
fn markdown() -> Fetched<Draw> {
    Ok(crate::markdown::render)
}

/// The guides bring both languages and Markdown with them, so a lesson's playground never waits.
#[wasm_split(guides, fallible)]
fn guides() -> Fetched<Draw> {
    ASSEMBLY.way_in.get_or_init(|| FrontEnd::ASSEMBLY);
    HLSL.way_in.get_or_init(|| FrontEnd::HLSL);
    MARKDOWN.way_in.get_or_init(|| crate::markdown::render);
    Ok(crate::guide::view)
}

#[wasm_split(outcomes, fallible)]
fn outcomes() -> Fetched<fn(bool) -> Html> {
    Ok(crate::outcomes::panel::view)
}

#[wasm_split(explorer, fallible)]
fn explorer() -> Fetched<fn()> {
    Ok(crate::worker::listen)
}

impl<T: Copy> Part<T> {
    const fn new(request: fn() -> Fetching<T>) -> Part<T> {
        Part {
            way_in: OnceLock::new(),
            request,
        }
    }

    /// `None` until it has come.
    pub fn get(&self) -> Option<T> {
        self.way_in.get().copied()
    }

    /// `None` if it could not be fetched. A later call tries again.
    pub async fn fetch(&self) -> Option<T> {
        let way_in = (self.request)().await.ok()?;
        Some(*self.way_in.get_or_init(|| way_in))
    }
}

#[derive(Clone, Copy)]
pub enum Arrival<T> {
    Awaited,
    Ready(T),
    Failed,
}

impl<T> Arrival<T> {
    pub fn ready(self) -> Option<T> {
        if let Arrival::Ready(way_in) = self {
            Some(way_in)
        } else {
            None
        }
    }
}

/// Fetches a part once there is an `attempt`, and tries again for each new one.
#[hook]
pub fn use_part<T>(part: &'static Part<T>, attempt: Option<u32>) -> Arrival<T>
where
    T: Copy + 'static,
{
    let ended = use_state(|| None);
    let (setter, way_in) = (ended.setter(), part.get());
    use_effect_with(attempt.filter(|_| way_in.is_none()), move |&attempt| {
        if attempt.is_some() {
            spawn_local(async move {
                part.fetch().await;
                setter.set(attempt);
            });
        }
    });
    match way_in {
        Some(way_in) => Arrival::Ready(way_in),
        None if attempt.is_some() && *ended == attempt => Arrival::Failed,
        None => Arrival::Awaited,
    }
}
