//! Work on elements that must be painted together with the render that asks for it.
//!
//! Yew puts its effects off until after the paint when a render is slow. These are microtasks, which never wait.

use std::cell::Cell;
use std::rc::Rc;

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
/// It waits for every [`use_after_render`]: measuring among them would lay the page out several times. Where a slow
/// render has put off some children too, it is called again once they are drawn.
#[hook]
pub fn use_scrolling<Key, Scroll>(node: &NodeRef, key: Key, scroll: Scroll)
where
    Key: PartialEq + 'static,
    Scroll: Fn(&Element) + 'static,
{
    let scrolling = use_memo(key, move |_| {
        Scrolling::start(node.clone(), Box::new(scroll))
    });
    use_effect(move || scrolling.finish());
}

struct Scrolling {
    node: NodeRef,
    scroll: Box<dyn Fn(&Element)>,
    has_run: Cell<bool>,
    is_drawn: Cell<bool>,
}

impl Scrolling {
    fn start(node: NodeRef, scroll: Box<dyn Fn(&Element)>) -> Rc<Scrolling> {
        let scrolling = Rc::new(Scrolling {
            node,
            scroll,
            has_run: Cell::new(false),
            is_drawn: Cell::new(false),
        });
        let later = scrolling.clone();
        soon(Box::new(|| soon(Box::new(move || later.run()))));
        scrolling
    }

    fn finish(&self) {
        if !self.is_drawn.replace(true) && self.has_run.get() {
            self.run();
        }
    }

    fn run(&self) {
        self.has_run.set(true);
        self.node.cast().iter().for_each(&self.scroll);
    }
}

fn soon(work: Box<dyn FnOnce()>) {
    spawn_local(async move { work() });
}
