//! The full listing of what HLSL compiles to, each instruction numbered by the source line that it comes from.

use std::rc::Rc;

use yew::prelude::*;

use super::compiled::{Compiled, last_instruction};
use super::listing::Listing;
use super::marks::Marks;
use crate::playground::state::use_store;
use crate::ui::Code;

#[derive(Properties, PartialEq)]
pub struct AssemblyProps {
    pub compiled: Rc<Compiled>,
    /// The source line that the person picked.
    pub linked: Option<u32>,
    /// Gives the source line of the instruction that was clicked.
    pub onpick: Callback<u32>,
}

#[function_component]
pub fn Assembly(props: &AssemblyProps) -> Html {
    let store = use_store();
    let compiled = &props.compiled;
    let Some(session) = store.session() else {
        return Html::default();
    };

    let mut marks = Marks::default();
    marks.place_waves(&store, session.run(), &|pc| compiled.lines.get(pc).copied());
    let last = last_instruction(&session).and_then(|pc| compiled.lines.get(pc));
    marks.lines.extend(last.map(|&line| (line, "line-last")));
    let linked = props.linked.or(session.run().next().map(|next| next.line));
    marks.lines.extend(
        linked
            .into_iter()
            .flat_map(|line| compiled.lines_from(line))
            .map(|line| (line, "line-linked")),
    );
    marks.lines.extend(
        store
            .selection
            .focus
            .lines
            .iter()
            .flat_map(|&line| compiled.lines_from(line))
            .map(|line| (line, "line-finding")),
    );
    let asked = props
        .linked
        .or(store.selection.focus.lines.last().copied())
        .and_then(|line| compiled.lines_from(line).next());
    let next = marks
        .waves
        .iter()
        .find(|wave| wave.next)
        .map(|wave| wave.line);
    marks.reveal = asked.or(next).map(|line| (line, store.revision));

    let origins = compiled.origins.clone();
    let onpick = props
        .onpick
        .reform(move |line: u32| origins[line as usize - 1]);
    html! {
        <div class="assembly">
            <details class="declarations"><summary>{"Declarations"}</summary><Code text={compiled.declarations.clone()}/></details>
            <Listing label="Compiled assembly" text={compiled.text.clone()} marks={Rc::new(marks)}
                numbers={Some(compiled.origins.clone())} {onpick}/>
        </div>
    }
}
