//! One worker, from its start to its end.
//!
//! Each request has a worker of its own. So Stop is immediate, its memory is given back when it ends, and a panic in
//! it costs that request alone.

use std::cell::Cell;
use std::ops::ControlFlow;
use std::rc::Rc;

use gloo::events::{EventListener, EventListenerOptions};
use serde::de::DeserializeOwned;
use wasm_bindgen::JsCast;
use web_sys::{ErrorEvent, Event, MessageEvent, Worker};

use super::protocol::{Reply, Request};

pub const NOT_STARTED: &str =
    "The explorer could not be loaded. Check the connection and try again, or reload.";
const OTHER_BUILD: &str =
    "The explorer belongs to another version of Lanewise than this page. Reload, then try again.";

/// Dropping it ends the worker.
pub struct Connection {
    worker: Worker,
    _listeners: [EventListener; 2],
}

impl Connection {
    /// Starts a worker, which ends when it fails or `on_reply` breaks. `None` if it has failed already.
    pub fn open<T: DeserializeOwned>(
        request: &Request,
        on_reply: impl Fn(Reply<T>) -> ControlFlow<()> + 'static,
    ) -> Option<Connection> {
        Connection::exchange_text(
            request,
            Box::new(move |json| on_reply(json.and_then(|json| decode(&json)))),
        )
    }

    fn exchange_text(request: &Request, on_reply: OnReply) -> Option<Connection> {
        let address = format!("./worker.js?v={}", page_version());
        let (Ok(request), Ok(worker)) = (serde_json::to_string(request), Worker::new(&address))
        else {
            let _ = on_reply(Err(NOT_STARTED.to_owned()));
            return None;
        };
        let exchange = Rc::new(Exchange {
            worker: worker.clone(),
            request,
            is_sent: Cell::new(false),
            on_reply,
        });
        let listen = |name: &'static str, handle: fn(&Exchange, &Event)| {
            let exchange = exchange.clone();
            let options = EventListenerOptions::enable_prevent_default();
            EventListener::new_with_options(&worker, name, options, move |event| {
                handle(&exchange, event)
            })
        };
        let listeners = [
            listen("message", Exchange::handle_message),
            listen("error", Exchange::handle_error),
        ];
        Some(Connection {
            worker,
            _listeners: listeners,
        })
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.worker.terminate();
    }
}

type OnReply = Box<dyn Fn(Reply<String>) -> ControlFlow<()>>;

struct Exchange {
    worker: Worker,
    request: String,
    is_sent: Cell<bool>,
    on_reply: OnReply,
}

impl Exchange {
    fn handle_message(&self, event: &Event) {
        let text = event
            .dyn_ref::<MessageEvent>()
            .and_then(|message| message.data().as_string())
            .unwrap_or_default();
        // The worker's first message names its build.
        if self.is_sent.replace(true) {
            self.pass_on(Ok(text));
        } else if text != page_version() {
            self.pass_on(Err(OTHER_BUILD.to_owned()));
        } else if self.worker.post_message(&(&self.request).into()).is_err() {
            self.pass_on(Err(NOT_STARTED.to_owned()));
        }
    }

    fn handle_error(&self, event: &Event) {
        event.prevent_default();
        let why = match event.dyn_ref::<ErrorEvent>() {
            Some(error) if self.is_sent.get() => format!(
                "The explorer broke down, perhaps for want of memory ({}).",
                error.message()
            ),
            _ => NOT_STARTED.to_owned(),
        };
        self.pass_on(Err(why));
    }

    fn pass_on(&self, reply: Reply<String>) {
        let has_failed = reply.is_err();
        if (self.on_reply)(reply).is_break() || has_failed {
            self.worker.terminate();
        }
    }
}

fn decode<T: DeserializeOwned>(json: &str) -> Reply<T> {
    serde_json::from_str(json).unwrap_or_else(|_| Err(OTHER_BUILD.to_owned()))
}

fn page_version() -> String {
    gloo::utils::document_element()
        .get_attribute("data-version")
        .unwrap_or_default()
}
