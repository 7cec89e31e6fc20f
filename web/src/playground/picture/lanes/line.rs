//! One line of the table of registers. It is a component, so that a step draws again only the lines that it changed.

use lanewise::program::Scalar;
use lanewise::word::Word;
use yew::prelude::*;

use crate::playground::picture::values::reading_of;
use crate::ui::reading::{self, Reading};

/// What one thread holds under a name.
#[derive(PartialEq)]
pub struct Value {
    /// None, where the thread has nothing of that name.
    pub words: Vec<Word>,
    /// A variable's type. A register has none.
    pub scalar: Option<Scalar>,
    pub is_masked: bool,
}

#[derive(Properties, PartialEq)]
pub struct LineProps {
    pub name: String,
    /// The last instruction wrote it.
    pub is_written: bool,
    pub values: Vec<Value>,
    pub reading: Option<Reading>,
}

#[function_component]
pub fn Line(
    &LineProps {
        ref name,
        is_written,
        ref values,
        reading,
    }: &LineProps,
) -> Html {
    html! {
        <tr class={is_written.then_some("written")}>
            <th scope="row">{name}</th>
            {for values.iter().map(|value| cell(value, reading))}
        </tr>
    }
}

fn cell(
    &Value {
        ref words,
        scalar,
        is_masked,
    }: &Value,
    chosen: Option<Reading>,
) -> Html {
    let mut class = classes!(is_masked.then_some("masked"));
    if words.is_empty() {
        return html!(<td {class}>{"–"}</td>);
    }
    let text = words
        .iter()
        .map(|word| reading_of(*word, scalar, chosen).short(*word))
        .collect::<Vec<_>>()
        .join(",");
    let mut title: Vec<String> = words.iter().copied().map(reading::explain).collect();
    if is_masked && scalar.is_some() {
        title.push(
            "This lane is masked, so a variable of the code that it skips has no meaning for it."
                .to_owned(),
        );
    }
    class.push(
        words
            .iter()
            .all(|word| !word.is_defined())
            .then_some("undefined"),
    );
    html!(<td {class} title={title.join("\n")}>{text}</td>)
}
