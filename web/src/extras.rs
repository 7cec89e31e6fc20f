//! What the first step does not need: menus, Share, pictures, the inspector, the timeline and the editor's bridge.
//! They are one part, fetched as soon as the playground is drawn.

use lanewise::link::{self, Link};
use yew::prelude::*;

use crate::memory::inspector::{Inspector, InspectorProps};
use crate::memory::map::{Map, MapProps};
use crate::parts::{self, Arrival};
use crate::playground::KeyList;
use crate::playground::share::Forms;
use crate::shell::Desk;
use crate::shell::draft_list::DraftList;
use crate::shell::examples::ExampleList;
use crate::source::editor::{Editor, EditorProps};
use crate::timeline::Timeline;
use crate::ui::Panel;

#[derive(Clone, PartialEq)]
pub enum Extra {
    Examples,
    Drafts(Desk),
    Keys,
    Share,
    Inspector(InspectorProps),
    Map(MapProps),
    Timeline,
    Editor(EditorProps),
}

#[derive(Clone, Copy)]
pub struct Extras {
    draw: fn(&Extra) -> Html,
    pub encode_link: fn(&Link) -> String,
}

/// Only [`parts`] may name this.
pub const EXTRAS: Extras = Extras {
    draw,
    encode_link: link::encode,
};

fn draw(extra: &Extra) -> Html {
    match extra.clone() {
        Extra::Examples => html!(<ExampleList/>),
        Extra::Drafts(desk) => html!(<DraftList {desk}/>),
        Extra::Keys => html!(<KeyList/>),
        Extra::Share => html!(<Forms/>),
        Extra::Inspector(props) => html!(<Inspector ..props/>),
        Extra::Map(props) => html!(<Map ..props/>),
        Extra::Timeline => html!(<Timeline/>),
        Extra::Editor(props) => html!(<Editor ..props/>),
    }
}

#[derive(Properties, PartialEq)]
pub struct LaterProps {
    pub extra: Extra,
}

/// Draws an extra, or says why it cannot yet.
#[function_component]
pub fn Later(LaterProps { extra }: &LaterProps) -> Html {
    let sentence = match parts::use_part(&parts::EXTRAS, Some(0)) {
        Arrival::Ready(extras) => return (extras.draw)(extra),
        Arrival::Awaited => "Loading…",
        Arrival::Failed => "This could not be fetched. Check the connection, and reload.",
    };
    let sentence = html!(<p class="empty">{sentence}</p>);
    if let Extra::Timeline = extra {
        Panel::named("Timeline").around(sentence)
    } else {
        sentence
    }
}
