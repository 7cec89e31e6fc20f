use yew::prelude::*;

use super::highlight::Highlighter;

/// A longer line is shown without colour, which would take an element for each token.
const LONGEST_COLOURED: usize = 2_000;

/// Each line with its tokens coloured.
pub fn coloured_lines<'a>(lines: impl Iterator<Item = &'a str>) -> impl Iterator<Item = Html> {
    let mut highlighter = Highlighter::default();
    lines.map(move |line| {
        let mut parts = Vec::new();
        let mut at = 0;
        for (range, token) in if line.len() <= LONGEST_COLOURED {
            highlighter.line(line)
        } else {
            Vec::new()
        } {
            parts.push(html!({ &line[at..range.start] }));
            at = range.end;
            parts.push(html!(<span class={token.class()}>{&line[range]}</span>));
        }
        html!(<>{for parts}{&line[at..]}</>)
    })
}

#[derive(Properties, PartialEq)]
pub struct CodeProps {
    pub text: AttrValue,
}

/// A block of highlighted text that cannot be edited.
#[function_component]
pub fn Code(props: &CodeProps) -> Html {
    html! {
        <pre class="code" tabindex="0"><code>
            {for coloured_lines(props.text.lines()).map(|line| html!(<>{line}{"\n"}</>))}
        </code></pre>
    }
}
