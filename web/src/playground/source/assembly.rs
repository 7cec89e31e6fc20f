//! The assembly that HLSL compiles to, each instruction numbered by the source line that it comes from.

use std::rc::Rc;

use lanewise::asm;
use lanewise::program::Program;
use yew::prelude::*;

use super::listing::Listing;
use super::marks::Marks;
use crate::playground::state::use_store;

struct Compiled {
    text: AttrValue,
    /// The listing's line of each instruction.
    lines: Vec<u32>,
    /// The source line of each line of the listing; 0 where there is none.
    origins: Rc<[u32]>,
}

impl Compiled {
    fn new(program: &Program) -> Compiled {
        // `_indexable(…)(…)` only repeats the declaration, and would fill the narrow pane.
        let mut plain = program.clone();
        plain
            .code
            .iter_mut()
            .for_each(|instruction| instruction.controls.indexable = None);
        let (text, lines) = asm::listing(&plain);
        // What follows the code is a table of names, for reading the listing back.
        let text: String = text
            .split_inclusive('\n')
            .take(lines.last().map_or(usize::MAX, |&last| last as usize))
            .collect();
        let mut origins = vec![0; text.lines().count()];
        for (instruction, &line) in program.code.iter().zip(&lines) {
            origins[line as usize - 1] = instruction.span.line;
        }
        Compiled {
            text: text.into(),
            lines,
            origins: origins.into(),
        }
    }

    fn lines_from(&self, source_line: u32) -> impl Iterator<Item = u32> {
        (1..)
            .zip(self.origins.iter())
            .filter(move |&(_, &origin)| origin == source_line)
            .map(|(line, _)| line)
    }
}

#[derive(Properties, PartialEq)]
pub struct AssemblyProps {
    /// The source line that the person picked.
    pub linked: Option<u32>,
    /// Gives the source line of the instruction that was clicked.
    pub onpick: Callback<u32>,
}

#[function_component]
pub fn Assembly(props: &AssemblyProps) -> Html {
    let store = use_store();
    let session = store.session();
    let machine = session.as_ref().map(|session| session.run().machine());
    let compiled = use_memo(
        (
            store.scenario_version,
            machine.map(|machine| machine.pass()),
        ),
        |_| machine.map(|machine| Rc::new(Compiled::new(machine.program()))),
    );
    let (Some(session), Some(compiled)) = (&session, (*compiled).clone()) else {
        return Html::default();
    };

    let mut marks = Marks::default();
    marks.place_waves(&store, session.run(), &|pc| compiled.lines.get(pc).copied());
    let last = session
        .event()
        .filter(|event| event.pass == session.run().machine().pass());
    marks
        .lines
        .extend(last.and_then(|event| Some((*compiled.lines.get(event.pc)?, "line-last"))));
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
            <Listing label="Compiled assembly" text={compiled.text.clone()} marks={Rc::new(marks)}
                numbers={Some(compiled.origins.clone())} {onpick}/>
        </div>
    }
}
