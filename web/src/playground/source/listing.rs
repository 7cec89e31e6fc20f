//! Text with line numbers and marks, without the editor: HLSL's assembly, and any source until it is edited.

use std::ops::Range;
use std::rc::Rc;

use web_sys::Element;
use yew::prelude::*;

use super::help;
use super::marks::{Instruction, Marks, Unfolded, WaveMark};
use crate::browser;
use crate::ui::{coloured_lines, use_scrolling};

/// `--code-line` in the styles.
const LINE_HEIGHT: usize = 20;
/// A longer text is drawn only around what is in view.
const DRAWN_LINES: usize = 160;
const SCROLL_STRIDE: usize = 32;

#[derive(Properties, PartialEq)]
pub struct ListingProps {
    pub label: &'static str,
    pub text: AttrValue,
    pub marks: Rc<Marks>,
    /// What to number each line, in place of its own number; 0 for nothing.
    #[prop_or_default]
    pub numbers: Option<Rc<[u32]>>,
    pub onpick: Callback<u32>,
    #[prop_or_default]
    pub onbreakpoint: Option<Callback<u32>>,
    /// Gives the line under the pointer.
    #[prop_or_default]
    pub onhover: Callback<Option<u32>>,
}

#[function_component]
pub fn Listing(props: &ListingProps) -> Html {
    let node = use_node_ref();
    let total = *use_memo(props.text.clone(), |text| text.lines().count());
    let is_long = total > DRAWN_LINES;
    let first = use_state_eq(|| 0);
    let drawn = if is_long {
        (*first).min(total - DRAWN_LINES)
    } else {
        0
    };
    let drawn: Range<usize> = drawn..total.min(drawn + DRAWN_LINES);
    let lines = use_memo((props.text.clone(), drawn.clone()), |(text, drawn)| {
        let lines = text.lines().skip(drawn.start).take(drawn.len());
        coloured_lines(lines.clone())
            .zip(lines.map(tooltip))
            .map(|line| Line(line.into()))
            .collect::<Vec<_>>()
    });
    let reveal = props.marks.reveal;
    use_scrolling(&node, reveal, move |listing| {
        let Some((line, _)) = reveal else { return };
        let top = ((line as usize).saturating_sub(1) * LINE_HEIGHT) as i32;
        let in_view = listing.scroll_top()
            ..listing.scroll_top() + listing.client_height() - LINE_HEIGHT as i32;
        if !is_long {
            browser::reveal(listing, &format!("[data-line='{line}'] .number"));
        } else if !in_view.contains(&top) {
            listing.set_scroll_top(top - listing.client_height() / 2);
        }
    });

    let onscroll = move |event: Event| {
        let top = event.target_unchecked_into::<Element>().scroll_top() as usize / LINE_HEIGHT;
        first.set((top - top % SCROLL_STRIDE).saturating_sub(SCROLL_STRIDE));
    };
    let onpick = props.onpick.clone();
    let onbreakpoint = props.onbreakpoint.clone();
    let onclick = move |event: MouseEvent| {
        // A drag that selects text to copy also ends in a click.
        let is_selecting = gloo::utils::window()
            .get_selection()
            .ok()
            .flatten()
            .is_some_and(|text| !text.is_collapsed());
        let in_gutter = onbreakpoint
            .as_ref()
            .filter(|_| browser::closest(&event, ".number").is_some());
        if let Some(line) = browser::number_at(&event, "data-line").filter(|_| !is_selecting) {
            in_gutter.unwrap_or(&onpick).emit(line);
        }
    };
    let onpointerover = props
        .onhover
        .reform(|event: PointerEvent| browser::number_at(&event, "data-line"));
    let onpointerleave = props.onhover.reform(|_| None);
    let style = format!(
        "padding-block: {}px {}px",
        drawn.start * LINE_HEIGHT,
        (total - drawn.end) * LINE_HEIGHT
    );
    // A long text is placed by counting rows, so it folds and unfolds nothing.
    let folded = if is_long {
        0
    } else {
        props.marks.folded as usize
    };
    let rows = drawn
        .zip(lines.iter())
        .skip(folded)
        .map(|(index, line)| html!(<Row ..row(props, index, line, is_long)/>));
    html! {
        <div class={classes!("listing", (!is_long).then_some("wraps"))} ref={node} role="group"
            aria-label={props.label} tabindex="0" {onscroll} {onclick} {onpointerover} {onpointerleave}>
            <div {style}>{for rows}</div>
        </div>
    }
}

fn tooltip(line: &str) -> Option<AttrValue> {
    let word = line
        .trim_start()
        .split(|letter: char| !letter.is_alphanumeric() && letter != '_')
        .next()?;
    let instruction = || {
        help::for_instruction(word)
            .filter(|_| !line.contains([';', '{', '=']) && !line.contains("if ("))
    };
    help::for_function(word)
        .or_else(instruction)
        .map(|help| help.plain().into())
}

/// A line in colour, and its tooltip.
#[derive(Clone)]
struct Line(Rc<(Html, Option<AttrValue>)>);

/// Each is made once for a text, so one equals only itself.
impl PartialEq for Line {
    fn eq(&self, other: &Line) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

#[derive(Properties, PartialEq)]
struct RowProps {
    text: Line,
    line: u32,
    number: u32,
    classes: Vec<&'static str>,
    wave: Option<WaveMark>,
    has_breakpoint: bool,
    unfolded: Option<Unfolded>,
}

fn row(props: &ListingProps, index: usize, text: &Line, is_long: bool) -> RowProps {
    let line = index as u32 + 1;
    let marks = &props.marks;
    RowProps {
        text: text.clone(),
        line,
        number: props
            .numbers
            .as_ref()
            .map_or(line, |numbers| numbers.get(index).copied().unwrap_or(0)),
        classes: marks
            .lines
            .iter()
            .filter(|mark| mark.0 == line)
            .map(|mark| mark.1)
            .collect(),
        wave: marks.waves.iter().find(|wave| wave.line == line).cloned(),
        has_breakpoint: marks.breakpoints.contains(&line),
        unfolded: marks
            .unfolded
            .as_ref()
            .filter(|unfolded| unfolded.line == line && !is_long)
            .cloned(),
    }
}

/// A component, so that a step draws again only the rows whose marks it changed.
#[function_component]
fn Row(
    &RowProps {
        ref text,
        line,
        number,
        ref classes,
        ref wave,
        has_breakpoint,
        ref unfolded,
    }: &RowProps,
) -> Html {
    let (code, title) = &*text.0;
    html! {
        <>
            <div class={classes!("row", classes.iter().copied().collect::<Classes>())} data-line={line.to_string()}>
                <span class="number">
                    if has_breakpoint { <span class="breakpoint" title="Breakpoint"/> }
                    if number > 0 { {number} }
                </span>
                <span class="markers">{wave.as_ref().map(wave_marker)}</span>
                <code title={title.clone()}>{code.clone()}</code>
            </div>
            if let Some(unfolded) = unfolded {
                <div class="unfolded">
                    {for unfolded.instructions.iter().map(instruction)}
                    if let Some(note) = &unfolded.note { <small>{note}</small> }
                </div>
            }
        </>
    }
}

fn wave_marker(wave: &WaveMark) -> Html {
    html!(<span class={classes!("wave-marker", wave.next.then_some("next"))} title={wave.title.clone()}>{&wave.label}</span>)
}

/// The editor draws the same in static/scripts/editor/folds.ts.
fn instruction(instruction: &Instruction) -> Html {
    let is_next = instruction.wave.as_ref().is_some_and(|wave| wave.next);
    html! {
        <div class={classes!("instruction", is_next.then_some("next"), instruction.is_last.then_some("last"))} title={instruction.help.clone()}>
            <span><b>{&instruction.mnemonic}</b>{&instruction.operands}</span>
            {instruction.wave.as_ref().map(wave_marker)}
        </div>
    }
}
