use wasm_bindgen::prelude::*;
use web_sys::{Element, ResizeObserver};
use yew::prelude::*;

/// The inner width and height of an element that is there from the first render; zero until it is laid out.
#[hook]
pub fn use_size(node: &NodeRef) -> [u32; 2] {
    let size = use_state_eq(|| [0; 2]);
    let setter = size.setter();
    use_effect_with(node.clone(), move |node| {
        let watch = node.cast::<Element>().and_then(|element| {
            let measured = element.clone();
            let measure = move || {
                setter.set([
                    measured.client_width() as u32,
                    measured.client_height() as u32,
                ])
            };
            measure();
            // Drawing inside the observer's own call would resize what it observes, which browsers report as an error.
            let later = move || gloo::timers::callback::Timeout::new(0, measure.clone()).forget();
            let callback = Closure::<dyn Fn()>::new(move || drop(later()));
            let observer = ResizeObserver::new(callback.as_ref().unchecked_ref()).ok()?;
            observer.observe(&element);
            Some((observer, callback))
        });
        move || watch.iter().for_each(|(observer, _)| observer.disconnect())
    });
    *size
}
