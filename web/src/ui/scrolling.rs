use web_sys::Element;
use yew::platform::spawn_local;
use yew::prelude::*;

/// Lets `scroll` move an element whenever `key` changes.
///
/// It waits for the render's other effects: measuring among them would lay the page out several times.
#[hook]
pub fn use_scrolling<Key, Scroll>(node: &NodeRef, key: Key, scroll: Scroll)
where
    Key: PartialEq + 'static,
    Scroll: FnOnce(&Element) + 'static,
{
    let node = node.clone();
    use_effect_with(key, move |_| soon(node, Box::new(scroll)));
}

/// Waits for the render's effects, and goes before its scrolling. It is for a change that also measures the page.
pub fn after_effects(change: Box<dyn FnOnce()>) {
    spawn_local(async move { change() });
}

fn soon(node: NodeRef, scroll: Box<dyn FnOnce(&Element)>) {
    let scroll = Box::new(move || {
        if let Some(element) = node.cast() {
            scroll(&element);
        }
    });
    after_effects(Box::new(|| after_effects(scroll)));
}
