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

fn soon(node: NodeRef, scroll: Box<dyn FnOnce(&Element)>) {
    spawn_local(async move {
        if let Some(element) = node.cast() {
            scroll(&element);
        }
    });
}
