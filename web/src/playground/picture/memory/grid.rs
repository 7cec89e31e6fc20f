//! A resource's cells. A large one draws only those in view, inside a scroller as large as the whole.

use std::ops::Range;
use std::rc::Rc;

use lanewise::machine::{Access, Machine};
use web_sys::Element;
use yew::prelude::*;

use super::access;
use super::cell::{CellProps, Row};
use super::resource::Resource;
use super::shape::Shape;
use crate::browser;
use crate::playground::state::{Action, State, use_store};
use crate::ui::reading::Reading;
use crate::ui::{sift, use_scrolling};

/// These follow memory.css.
const ROW_HEIGHT: u32 = 28;
const HEADING_HEIGHT: u32 = 18;
const DIGIT_WIDTH: u32 = 8;
const MARGINS: u32 = 36;
const ROWS_IN_VIEW: u32 = 5;
/// Browsers cannot lay out much more. Beyond it, a pixel of scrolling is more than a pixel of cells.
const LONGEST_SCROLL: f64 = 8e6;
/// How many words are read to choose the cells' width. Fewer stand for a resource that is never seen whole.
const WIDTH_SAMPLE: u32 = 512;

#[derive(Properties, PartialEq)]
pub struct GridProps {
    pub resource: Rc<Resource>,
    pub width: u32,
    pub roomy: bool,
    pub in_full: bool,
    pub followed: Option<u32>,
}

/// One direction of the grid.
#[derive(Clone, Copy, PartialEq)]
struct Axis {
    count: u32,
    in_view: u32,
    /// Pixels of scrolling for each cell.
    pitch: f64,
}

impl Axis {
    fn new(count: u32, in_view: u32, size: u32) -> Axis {
        Axis {
            count,
            in_view: in_view.clamp(1, count),
            pitch: f64::from(size).min(LONGEST_SCROLL / f64::from(count)),
        }
    }

    fn window(self, first: u32) -> Range<u32> {
        let first = first.min(self.count - self.in_view);
        first..first + self.in_view
    }

    /// The first cell of a window that shows `wanted`, moving only if it must.
    fn showing(self, first: u32, wanted: u32) -> u32 {
        self.window(if self.window(first).contains(&wanted) {
            first
        } else {
            wanted.saturating_sub(self.in_view / 2)
        })
        .start
    }

    fn pixels(self, cells: u32) -> i32 {
        (f64::from(cells) * self.pitch).ceil() as i32
    }

    fn cell_at(self, pixels: i32) -> u32 {
        (f64::from(pixels) / self.pitch).round() as u32
    }
}

struct Cells<'a> {
    state: &'a State,
    resource: &'a Rc<Resource>,
    machine: &'a Machine,
    last: Option<Access>,
    followed: Option<u32>,
}

#[function_component]
pub fn Grid(
    &GridProps {
        ref resource,
        width,
        roomy,
        in_full,
        followed,
    }: &GridProps,
) -> Html {
    let (store, node) = (use_store(), use_node_ref());
    let (origin, redraw) = (use_mut_ref(|| [0_u32; 2]), use_force_update());
    let session = store.session();
    let cells = session.as_ref().map(|session| {
        let last = access::latest(session).map(|(_, access)| access);
        Cells {
            state: &store,
            resource,
            machine: session.run().machine(),
            last,
            followed,
        }
    });
    let is_roomy = roomy && store.selection.reading != Some(Reading::Bits);
    let digits = cells.as_ref().map_or(1, Cells::digits);
    let cell_width = digits * (DIGIT_WIDTH + if is_roomy { 3 } else { 0 }) + 12;
    let label_width = resource.shape.row_label(0, 1, resource.words).len() as u32 * DIGIT_WIDTH
        + resource.words.ilog10() * 7
        + 6;
    let fit = width.max(240).saturating_sub(MARGINS + label_width) / cell_width;
    let columns = resource.shape.columns(resource.words, fit);
    let rows = resource.words.div_ceil(columns);
    let across = Axis::new(columns, if in_full { columns } else { fit }, cell_width);
    let down = Axis::new(rows, if in_full { rows } else { ROWS_IN_VIEW }, ROW_HEIGHT);

    // The window moves as the followed word does, and is otherwise where the person scrolled it.
    use_memo((followed, columns), |_| {
        let [x, y] = *origin.borrow();
        followed.map(|word| {
            origin.replace([
                across.showing(x, word % columns),
                down.showing(y, word / columns),
            ])
        })
    });
    let [x, y] = *origin.borrow();
    use_scrolling(&node, (followed, columns), move |grid| match in_full {
        true => browser::reveal(grid, ".followed"),
        false => grid.scroll_to_with_x_and_y(across.pixels(x).into(), down.pixels(y).into()),
    });
    let Some(cells) = cells else {
        return Html::default();
    };

    let onscroll = (!in_full).then_some(move |event: Event| {
        let grid = event.target_unchecked_into::<Element>();
        origin.replace([
            across.cell_at(grid.scroll_left()),
            down.cell_at(grid.scroll_top()),
        ]);
        redraw.force_update();
    });
    let select = {
        let resource = resource.clone();
        store.callback(move |word| Action::SelectCell(resource.address(word)))
    };
    let chosen = store
        .selection
        .focus
        .address
        .filter(|address| address.space == resource.space)
        .map(|address| address.word);
    let (shown_columns, shown_rows, last_word) =
        (across.window(x), down.window(y), resource.words - 1);
    let entry = shown_rows.start * columns + shown_columns.start;
    let onclick = sift(&select, |event: MouseEvent| {
        browser::number_at(&event, "data-word")
    });
    let onkeydown = sift(&select, move |event: KeyboardEvent| {
        let moved = neighbour(chosen.unwrap_or(entry), columns, &event.key())?;
        event.prevent_default();
        Some(moved.min(last_word))
    });
    let active = chosen.filter(|word| {
        shown_rows.contains(&(word / columns)) && shown_columns.contains(&(word % columns))
    });

    let has_labels = rows > 1 || resource.shape != Shape::Words;
    let size = [
        label_width + across.in_view * cell_width,
        HEADING_HEIGHT + down.in_view * ROW_HEIGHT,
    ];
    let style = format!(
        "--cell: {cell_width}px; --label: {label_width}px; --view-width: {}px; --view-height: {}px; --hidden-width: {}px; --hidden-height: {}px",
        size[0],
        size[1],
        across.pixels(columns - across.in_view),
        down.pixels(rows - down.in_view)
    );
    let row = |row: u32| {
        let words = shown_columns
            .clone()
            .map(|column| row * columns + column)
            .filter(|&word| word <= last_word);
        let cells: Vec<_> = words
            .map(|word| cells.cell(word, digits, chosen == Some(word)))
            .collect();
        html!(<Row index={row} label={has_labels.then(|| resource.shape.row_label(row, columns, resource.words))} {cells}/>)
    };
    html! {
        <div class={classes!("grid", (!in_full).then_some("windowed"), is_roomy.then_some("roomy"))} ref={node} {style}
            role="grid" tabindex="0" aria-label={format!("Cells of {}", resource.register)} aria-rowcount={rows.to_string()}
            aria-activedescendant={active.map(|_| "chosen-cell")} {onscroll} {onclick} {onkeydown}>
            <div class="extent"><div class="window">
                if resource.words > 1 {
                    <Headings resource={resource.clone()} columns={shown_columns.clone()} {rows} is_indented={has_labels}/>
                }
                {for shown_rows.map(row)}
            </div></div>
        </div>
    }
}

#[derive(Properties, PartialEq)]
struct HeadingsProps {
    resource: Rc<Resource>,
    columns: Range<u32>,
    rows: u32,
    is_indented: bool,
}

#[function_component]
fn Headings(
    &HeadingsProps {
        ref resource,
        ref columns,
        rows,
        is_indented,
    }: &HeadingsProps,
) -> Html {
    let heading = |column: u32| {
        let path = resource
            .field(column)
            .filter(|_| resource.has_elements())
            .map(|field| field.path.as_str());
        let label = resource.shape.column_label(column, rows, path);
        html!(<span title={label.clone()}>{label}</span>)
    };
    let class = if is_indented {
        "headings indented"
    } else {
        "headings"
    };
    html!(<div {class} aria-hidden="true">{for columns.clone().map(heading)}</div>)
}

fn neighbour(word: u32, columns: u32, key: &str) -> Option<u32> {
    Some(match key {
        "ArrowLeft" => word.saturating_sub(1),
        "ArrowRight" => word + 1,
        "ArrowUp" => word.checked_sub(columns).unwrap_or(word),
        "ArrowDown" => word + columns,
        "PageUp" => word.saturating_sub(columns * ROWS_IN_VIEW),
        "PageDown" => word + columns * ROWS_IN_VIEW,
        "Home" => 0,
        "End" => u32::MAX,
        "Enter" | " " => word,
        _ => return None,
    })
}

impl Cells<'_> {
    fn reading(&self, word: u32) -> Reading {
        self.state
            .selection
            .reading
            .unwrap_or_else(|| self.resource.declared(word))
    }

    /// How many characters a cell has room for. Few widths are used, so that the grid seldom changes shape.
    fn digits(&self) -> u32 {
        let sampled = if self.resource.words <= WIDTH_SAMPLE {
            WIDTH_SAMPLE
        } else {
            WIDTH_SAMPLE / 8
        };
        let sample = (0..self.resource.words.min(sampled))
            .chain(self.followed.filter(|&word| word < self.resource.words));
        let mut shown: Vec<_> = sample
            .map(|word| (self.reading(word), self.resource.word(self.machine, word)))
            .collect();
        shown.dedup();
        let longest = shown
            .iter()
            .map(|&(reading, word)| reading.short_length(word))
            .max();
        let heading = (0..self.resource.shape.element_words().min(16))
            .filter_map(|word| self.resource.field(word));
        let heading = heading
            .filter(|_| self.resource.has_elements())
            .map(|field| field.path.len().min(8))
            .max();
        match longest.max(heading).unwrap_or(0) {
            _ if self.state.selection.reading == Some(Reading::Bits) => 15,
            ..=3 => 3,
            4..=6 => 6,
            7..=10 => 10,
            _ => 13,
        }
    }

    fn cell(&self, index: u32, room: u32, is_chosen: bool) -> CellProps {
        let (resource, address) = (self.resource, self.resource.address(index));
        CellProps {
            resource: resource.clone(),
            index,
            word: resource.word(self.machine, index),
            room,
            reading: self.state.selection.reading,
            last: self
                .last
                .filter(|access| access.address == Some(address))
                .map(|access| access.kind),
            is_stale: resource.is_writable && !self.machine.stale_views(address).is_empty(),
            is_followed: self.followed == Some(index),
            is_chosen,
            is_involved: is_chosen && !self.state.selection.focus.lines.is_empty(),
        }
    }
}
