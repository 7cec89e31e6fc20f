//! Work on elements that must be painted together with the render that asks for it.
//!
//! Yew puts its effects off until after the paint when a render is slow. These are microtasks, which never wait.

use web_sys::Element;
use yew::platform::spawn_local;
use yew::prelude::*;

/// Lets `change` alter the page whenever `key` changes. Changes are made in the order in which they were asked for.
#[hook]
pub fn use_after_render<Key, Change>(key: Key, change: Change)
where
    Key: PartialEq + 'static,
    Change: FnOnce() + 'static,
{
    use_memo(key, move |_| soon(Box::new(change)));
}

/// Lets `scroll` move an element whenever `key` changes.
///
/// It waits for every [`use_after_render`]: measuring among them would lay the page out several times.
#[hook]
pub fn use_scrolling<Key, Scroll>(node: &NodeRef, key: Key, scroll: Scroll)
where
    Key: PartialEq + 'static,
    Scroll: FnOnce(&Element) + 'static,
{
    use_memo(key, move |_| scroll_later(node.clone(), Box::new(scroll)));
}

fn scroll_later(node: NodeRef, scroll: Box<dyn FnOnce(&Element)>) {
    let scroll = move || {
        if let Some(element) = node.cast() {
            scroll(&element);
        }
    };
    soon(Box::new(|| soon(Box::new(scroll))));
}

fn soon(work: Box<dyn FnOnce()>) {
    spawn_local(async move { work() });
}
