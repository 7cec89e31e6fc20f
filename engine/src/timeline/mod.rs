//! The picture of a run: a row for each thread, and a column for each access, fence and barrier.
//!
//! Zoomed out, it has a row for each wave: see [`Rows`].
//!
//! Only the stretch that fits the given width is laid out, so the cost does not grow with the run.

mod export;
mod labels;
mod layout;
mod marks;
mod overlays;
mod svg;
mod waves;

use layout::Layout;
pub use layout::{HEAD_HEIGHT, start_to_end_at};
pub use svg::Node;

use crate::session::Session;

/// What to draw. Sizes are in pixels.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct View {
    /// The first step that may be drawn.
    pub from: u64,
    pub width: u32,
    /// Rows shrink to fit this, as far as they stay legible.
    pub height: u32,
    /// Where the run stands: what comes later is drawn as still to come.
    pub present: Option<u64>,
    /// A hang's cycle: the steps after the first of these, up to the second. The two are equal where it is stuck.
    pub cycle: Option<[u64; 2]>,
    /// The step at which this run parts from one that it is compared with.
    pub parting: Option<u64>,
    /// Threads whose rows stand out.
    pub marked: Vec<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Drawing {
    /// The names above the columns, [`HEAD_HEIGHT`] high.
    pub head: Vec<Node>,
    pub body: Vec<Node>,
    pub width: u32,
    pub body_height: u32,
    /// The step of each column.
    pub steps: Vec<u64>,
    /// The first step that did not fit.
    pub next: Option<u64>,
    /// The top and bottom of the row of the last column that is not still to come.
    pub present_row: Option<[u32; 2]>,
}

/// What a row stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rows {
    Threads,
    /// One mark stands for all the accesses of a wave's instruction.
    Waves,
}

impl Rows {
    pub fn draw(self, session: &Session, view: &View) -> Drawing {
        match self {
            Rows::Threads => draw(session, view),
            Rows::Waves => waves::draw(session, view),
        }
    }

    /// The first step of the longest stretch that ends at `step` and fits that width.
    pub fn start_to_end_at(self, session: &Session, step: u64, width: u32) -> u64 {
        match self {
            Rows::Threads => start_to_end_at(session, step, width),
            Rows::Waves => waves::start_to_end_at(session, step, width),
        }
    }

    /// The known run as a standalone SVG document, with a title and a legend.
    pub fn export(self, session: &Session, view: &View) -> String {
        export::document(session, view, self)
    }

    /// The width that the drawn stretch takes, and the first step that does not fit.
    fn measure(self, session: &Session, view: &View) -> (i32, Option<u64>) {
        match self {
            Rows::Threads => {
                let layout = Layout::new(session, view);
                (layout.edge_after(u64::MAX), layout.next)
            }
            Rows::Waves => waves::measure(session, view),
        }
    }
}

/// [`Rows::export`], with a row for each thread.
pub fn export(session: &Session, view: &View) -> String {
    Rows::Threads.export(session, view)
}

/// [`Rows::draw`], with a row for each thread.
pub fn draw(session: &Session, view: &View) -> Drawing {
    let layout = Layout::new(session, view);
    let mut body = marks::rows(&layout, view);
    body.extend(overlays::cycle(&layout, view));
    body.extend(overlays::parting(&layout, view));
    body.extend(overlays::passes(&layout));
    body.extend(overlays::crossings(&layout));
    body.extend(
        layout
            .columns
            .iter()
            .map(|column| marks::column(session.scenario(), &layout, column, view)),
    );
    body.extend(
        layout
            .races
            .iter()
            .map(|race| overlays::race(&layout, race)),
    );
    body.extend(overlays::present(&layout, view));
    let past = layout
        .columns
        .iter()
        .rfind(|column| Some(column.entry.step) <= view.present);
    let row = past.and_then(|column| layout.row(column.entry.event.thread));
    Drawing {
        head: marks::headings(&layout),
        body,
        width: layout.width as u32,
        body_height: layout.height() as u32,
        steps: layout
            .columns
            .iter()
            .map(|column| column.entry.step)
            .collect(),
        next: layout.next,
        present_row: row.map(|row| [row.top as u32, row.bottom as u32]),
    }
}
