//! The picture: lanes and memory.

mod lanes;
mod memory;

use lanes::Lanes;
use memory::Memory;
use yew::prelude::*;

use super::state::AtRest;

#[derive(Properties, PartialEq)]
pub struct PictureProps {
    /// Whether to show the region Lanes.
    pub lanes: bool,
    /// Whether to show the region Memory.
    pub memory: bool,
    pub readonly: bool,
}

#[function_component]
pub fn Picture(props: &PictureProps) -> Html {
    html! {
        <div class="pair machine">
            if props.lanes { <AtRest lag=80><Lanes/></AtRest> }
            if props.memory { <Memory readonly={props.readonly}/> }
        </div>
    }
}
