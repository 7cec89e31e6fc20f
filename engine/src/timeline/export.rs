//! The timeline as a file of its own, for slides.

use super::labels::{mark_width, text_width};
use super::layout::HEAD_HEIGHT;
use super::marks::access_mark;
use super::svg::{Node, Tone};
use super::{Rows, View};
use crate::session::Session;
use lanewise_machine::machine::AccessKind;
use lanewise_program::isa::AtomicOp;

/// A run that is wider than this is exported from the view's first step, as far as fits.
const MAX_WIDTH: u32 = 4000;
/// Room for the legend.
const MIN_WIDTH: i32 = 420;
const MARGIN: i32 = 12;
const LINE: i32 = 28;

pub(super) fn document(session: &Session, view: &View, rows: Rows) -> String {
    let whole = View {
        from: 0,
        width: MAX_WIDTH,
        height: u32::from(u16::MAX),
        present: None,
        ..view.clone()
    };
    let from = if rows.measure(session, &whole).1.is_some() {
        view.from
    } else {
        0
    };
    let title = session
        .scenario()
        .title
        .clone()
        .unwrap_or_else(|| "Timeline".to_owned());
    let (used, _) = rows.measure(
        session,
        &View {
            from,
            ..whole.clone()
        },
    );
    let width = (used + MARGIN)
        .max(MIN_WIDTH)
        .max(text_width(&title).min(MAX_WIDTH as i32));
    let drawing = rows.draw(
        session,
        &View {
            from,
            width: width as u32,
            ..whole
        },
    );

    let body_top = MARGIN + LINE + HEAD_HEIGHT as i32;
    let legend_top = body_top + drawing.body_height as i32 + MARGIN / 2;
    let [width, height] = [width + 2 * MARGIN, legend_top + LINE + MARGIN / 2];
    let heading = match (from, drawing.next, &drawing.steps[..]) {
        (1.., _, [first, .., last]) | (_, Some(_), [first, .., last]) => {
            format!("{title} (steps {first} to {last})")
        }
        _ => title,
    };
    let at = |y: i32, children| Node {
        children,
        ..Node::new("g").with("transform", format!("translate({MARGIN} {y})"))
    };
    let children = vec![
        Node::title(heading.clone()),
        Node::rect(0, 0, width, height).with("fill", "#fff"),
        at(
            MARGIN,
            vec![
                Tone::MUTED
                    .text(0, 8, "start", heading)
                    .with("font-weight", "bold"),
            ],
        ),
        at(MARGIN + LINE, drawing.head),
        at(body_top, drawing.body),
        at(legend_top, legend()),
    ];
    let root = Node::new("svg")
        .with("xmlns", "http://www.w3.org/2000/svg")
        .with("width", width)
        .with("height", height);
    let root = root
        .with("viewBox", format!("0 0 {width} {height}"))
        .with("font-size", 12);
    format!(
        "{}\n",
        Node {
            children,
            ..root.with(
                "font-family",
                "Menlo, Consolas, 'DejaVu Sans Mono', monospace"
            )
        }
    )
}

fn legend() -> Vec<Node> {
    let kinds = [
        (AccessKind::Load, Tone::LOAD, "L", "load"),
        (AccessKind::Store, Tone::STORE, "S", "store"),
        (
            AccessKind::Atomic(AtomicOp::Iadd),
            Tone::ATOMIC,
            "A",
            "atomic: old→new",
        ),
    ];
    let mut nodes = Vec::new();
    let mut x = 0;
    for (kind, tone, letter, meaning) in kinds {
        nodes.extend(access_mark(
            kind,
            tone,
            letter,
            [x + mark_width(letter) / 2, LINE / 2],
            9,
        ));
        x += mark_width(letter) + 6;
        nodes.push(Tone::MUTED.text(x, LINE / 2, "start", meaning));
        x += text_width(meaning) + 18;
    }
    nodes
}
