//! Modules that are fetched when they are first wanted.
//!
//! The build moves whatever is reached only from a `#[wasm_split]` function into a module of its own. That function
//! is the module's loader, and returns its entry. Call a lazy module only through its loader: a direct call links it
//! into the main module.

use std::pin::Pin;
use std::sync::OnceLock;

use wasm_split_helpers::SplitLoaderError;
use yew::platform::spawn_local;
use yew::prelude::*;

/// What a loader returns.
pub type Loaded<T> = Result<T, SplitLoaderError>;
type Request<T> = Pin<Box<dyn Future<Output = Loaded<T>>>>;

/// The entry of a lazy module.
pub struct Lazy<T> {
    entry: OnceLock<T>,
    loader: fn() -> Request<T>,
}

impl<T: Copy> Lazy<T> {
    pub const fn new(loader: fn() -> Request<T>) -> Lazy<T> {
        Lazy {
            entry: OnceLock::new(),
            loader,
        }
    }

    /// `None` until it has come.
    pub fn get(&self) -> Option<T> {
        self.entry.get().copied()
    }

    /// `None` if it could not be fetched. A later call tries again.
    pub async fn fetch(&self) -> Option<T> {
        let entry = (self.loader)().await.ok()?;
        Some(self.provide(entry))
    }

    /// Spares a fetch, for another lazy module that holds the same code.
    pub fn provide(&self, entry: T) -> T {
        *self.entry.get_or_init(|| entry)
    }
}

#[derive(Clone, Copy)]
pub enum Loading<T> {
    Pending,
    Ready(T),
    Failed,
}

impl<T> Loading<T> {
    pub fn ready(self) -> Option<T> {
        match self {
            Loading::Ready(entry) => Some(entry),
            Loading::Pending | Loading::Failed => None,
        }
    }
}

/// Fetches a module once there is an `attempt`, and tries again for each new one.
#[hook]
pub fn use_lazy<T>(module: &'static Lazy<T>, attempt: Option<u32>) -> Loading<T>
where
    T: Copy + 'static,
{
    let ended = use_state(|| None);
    let setter = ended.setter();
    let entry = module.get();
    use_effect_with(attempt.filter(|_| entry.is_none()), move |&attempt| {
        if attempt.is_some() {
            spawn_local(async move {
                module.fetch().await;
                setter.set(attempt);
            });
        }
    });
    match entry {
        Some(entry) => Loading::Ready(entry),
        None if attempt.is_some() && *ended == attempt => Loading::Failed,
        None => Loading::Pending,
    }
}
