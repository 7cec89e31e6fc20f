//! The figure that a lesson draws with a `threads` block: threads, inside waves, inside groups.

use yew::prelude::*;

const MOST_THREADS: u32 = 128;

#[derive(Debug, PartialEq)]
struct Shape {
    groups: Option<u32>,
    /// In each group.
    waves: Option<u32>,
    /// In each wave.
    threads: u32,
}

impl Shape {
    /// Reads `2 groups of 2 waves of 4 threads`, where groups and waves may be left out.
    fn read(text: &str) -> Option<Shape> {
        let mut parts = text.trim().split(" of ").peekable();
        let mut take = |noun: &str| {
            let part = parts.next_if(|part| part.trim_end_matches('s').ends_with(noun))?;
            part.split(' ').next()?.parse::<u32>().ok()
        };
        let shape = Shape {
            groups: take(" group"),
            waves: take(" wave"),
            threads: take(" thread")?,
        };
        let total = shape
            .threads
            .checked_mul(shape.waves.unwrap_or(1))?
            .checked_mul(shape.groups.unwrap_or(1))?;
        (parts.next().is_none() && (1..=MOST_THREADS).contains(&total)).then_some(shape)
    }
}

/// `None` for a text that describes no such figure.
pub fn draw(text: &str) -> Option<Html> {
    let shape = Shape::read(text)?;
    let waves_per_group = shape.waves.unwrap_or(1);
    let thread =
        |number: u32| html!(<span class="figure-thread"><small>{"Thread"}</small>{number}</span>);
    let wave = |number: u32| {
        let first = number * shape.threads;
        let threads = (first..first + shape.threads).map(thread).collect();
        boxed(
            "figure-wave",
            shape.waves.map(|_| format!("Wave {number}")),
            threads,
        )
    };
    let group = |number: u32| {
        let first = number * waves_per_group;
        let waves = (first..first + waves_per_group).map(wave).collect();
        boxed(
            "figure-group",
            shape.groups.map(|_| format!("Group {number}")),
            waves,
        )
    };
    Some(html! {
        <div class="figure" role="img" aria-label={text.trim().to_owned()}>
            {for (0..shape.groups.unwrap_or(1)).map(group)}
        </div>
    })
}

/// Without a name there is no box.
fn boxed(class: &'static str, name: Option<String>, inside: Html) -> Html {
    match name {
        Some(name) => html!(<div {class}><b>{name}</b><div>{inside}</div></div>),
        None => inside,
    }
}

#[cfg(test)]
mod tests {
    use super::Shape;

    #[test]
    fn reads_only_what_it_can_draw() {
        let shape = Shape {
            groups: Some(2),
            waves: Some(1),
            threads: 3,
        };
        assert_eq!(
            Shape::read("2 groups of 1 wave of 3 threads\n"),
            Some(shape)
        );
        for text in [
            "",
            "0 threads",
            "129 threads",
            "2 waves",
            "3 threads of 2 waves",
        ] {
            assert_eq!(Shape::read(text), None, "{text}");
        }
    }
}
