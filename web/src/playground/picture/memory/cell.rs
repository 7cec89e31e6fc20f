//! The rows and words of a grid. They are components, so that a step draws again only those that it changed.

use std::rc::Rc;

use lanewise::machine::AccessKind;
use lanewise::word::Word;
use yew::prelude::*;

use super::resource::Resource;
use crate::playground::picture::access::kind_look;
use crate::ui::reading::{self, Reading};

#[derive(Properties, PartialEq)]
pub struct RowProps {
    pub index: u32,
    pub label: Option<String>,
    pub cells: Vec<CellProps>,
}

#[function_component]
pub fn Row(
    RowProps {
        index,
        label,
        cells,
    }: &RowProps,
) -> Html {
    html! {
        <div role="row" aria-rowindex={(index + 1).to_string()}>
            if let Some(label) = label { <span role="rowheader">{label}</span> }
            {for cells.iter().map(|cell| html!(<Cell ..cell.clone()/>))}
        </div>
    }
}

#[derive(Clone, Properties, PartialEq)]
pub struct CellProps {
    pub resource: Rc<Resource>,
    pub index: u32,
    pub word: Word,
    /// How many characters fit.
    pub room: usize,
    pub hides_long_value: bool,
    /// From 0 for no shade, by the size of its value.
    pub shade: u8,
    /// `None` follows its declared type.
    pub reading: Option<Reading>,
    /// How the last wave's instruction accessed this word.
    pub accessed: Option<AccessKind>,
    /// It is the word of the very last access.
    pub is_last: bool,
    pub is_lit: bool,
    pub is_stale: bool,
    pub is_followed: bool,
    pub is_chosen: bool,
    /// It is the word of the chosen finding.
    pub is_involved: bool,
}

#[function_component]
fn Cell(props: &CellProps) -> Html {
    let &CellProps {
        ref resource,
        index,
        word,
        reading,
        accessed,
        is_stale,
        is_chosen,
        ..
    } = props;
    let text = reading
        .unwrap_or_else(|| resource.declared(index))
        .short(word);
    let is_long = text.len() > props.room && reading != Some(Reading::Bits);
    let is_hidden = is_long && props.hides_long_value;
    let class = classes!(
        "cell",
        (!word.is_defined()).then_some("undefined"),
        (word.value() == Some(0)).then_some("zero"),
        (reading == Some(Reading::Bits)).then_some("bits"),
        (is_long && !is_hidden).then_some("long"),
        (props.shade > 0).then(|| format!("shade-{}", props.shade)),
        props.is_last.then_some("last"),
        props.is_lit.then_some("lit"),
        accessed.map(|kind| classes!("accessed", kind_look(kind).1)),
        is_stale.then_some("stale"),
        props.is_followed.then_some("followed"),
        props.is_involved.then_some("involved"),
    );
    let label = format!(
        "{} = {}",
        resource.flat_name(index),
        reading.unwrap_or(Reading::Unsigned).word(word)
    );
    let stale = if is_stale {
        "; a group may still see an older value"
    } else {
        ""
    };
    let title = format!(
        "{}: {}{stale}",
        resource.source_name(index),
        reading::explain(word)
    );
    html! {
        <div {class} role="gridcell" aria-label={label} {title} data-word={index.to_string()}
            id={is_chosen.then_some("chosen-cell")} aria-selected={is_chosen.then_some("true")}
           >
            {if is_hidden { String::new() } else { text }}
        </div>
    }
}
