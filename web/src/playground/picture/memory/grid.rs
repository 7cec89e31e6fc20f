//! A resource's cells. A large one draws only those in view, inside a scroller as large as the whole.

use std::collections::BTreeSet;
use std::ops::Range;
use std::rc::Rc;

use lanewise::machine::{Access, Machine};
use web_sys::Element;
use yew::prelude::*;

use super::cell::{CellProps, Row};
use super::fit::{Fit, HEADINGS_HEIGHT, Style};
use super::resource::Resource;
use super::shape::Shape;
use crate::browser;
use crate::playground::picture::{access, hover_listener};
use crate::playground::state::{Action, Hover, State, use_store};
use crate::ui::reading::Reading;
use crate::ui::{sift, use_scrolling};

/// Browsers cannot lay out much more. Beyond it, a pixel of scrolling is more than a pixel of cells.
const LONGEST_SCROLL: f64 = 8e6;
/// The darkest shade. This follows memory.css.
const SHADES: f64 = 6.0;

/// The words of one resource that stand out.
#[derive(Clone, PartialEq)]
pub struct Marks {
    /// The word to keep in view.
    pub followed: Option<u32>,
    /// The words that the last step's wave has accessed at that instruction.
    pub touched: BTreeSet<u32>,
    pub lit: BTreeSet<u32>,
}

#[derive(Properties, PartialEq)]
pub struct GridProps {
    pub resource: Rc<Resource>,
    pub fit: Fit,
    pub marks: Marks,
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

#[function_component]
pub fn Grid(props: &GridProps) -> Html {
    let &GridProps {
        ref resource,
        fit,
        ref marks,
    } = props;
    let store = use_store();
    let node = use_node_ref();
    let origin = use_mut_ref(|| [0_u32; 2]);
    let redraw = use_force_update();
    let columns = fit.columns;
    let rows = resource.words.div_ceil(columns);
    let across = Axis::new(columns, fit.columns_in_view, fit.cell_width);
    let down = Axis::new(rows, fit.rows_in_view, fit.row_height);
    let scrolls_across = across.in_view < columns;
    let is_windowed = scrolls_across || down.in_view < rows;

    // The window moves as the followed word does, and is otherwise where the person scrolled it.
    let occasion = (marks.followed, across, down);
    use_memo(occasion, |_| {
        let [x, y] = *origin.borrow();
        if let Some(word) = marks.followed {
            origin.replace([
                across.showing(x, word % columns),
                down.showing(y, word / columns),
            ]);
        }
    });
    let [x, y] = *origin.borrow();
    use_scrolling(&node, occasion, move |grid| {
        if is_windowed {
            grid.scroll_to_with_x_and_y(across.pixels(x).into(), down.pixels(y).into());
        }
    });
    let Some(session) = store.session() else {
        return Html::default();
    };

    let onscroll = is_windowed.then_some(move |event: Event| {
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
    let hover = {
        let resource = resource.clone();
        hover_listener(&store, move |event| {
            browser::number_at(event, "data-word").map(|word| Hover::Cell(resource.address(word)))
        })
    };
    let chosen = store.selection.focus.address;
    let chosen = chosen
        .filter(|address| address.space == resource.space)
        .map(|address| address.word);
    let shown_columns = across.window(x);
    let shown_rows = down.window(y);
    let last_word = resource.words - 1;
    let entry = shown_rows.start * columns + shown_columns.start;
    let onclick = sift(&select, |event: MouseEvent| {
        browser::number_at(&event, "data-word")
    });
    let onkeydown = sift(&select, move |event: KeyboardEvent| {
        let moved = neighbour(chosen.unwrap_or(entry), columns, down.in_view, &event.key())?;
        event.prevent_default();
        Some(moved.min(last_word))
    });
    let active = chosen.filter(|word| {
        shown_rows.contains(&(word / columns)) && shown_columns.contains(&(word % columns))
    });

    let mut cells = Cells {
        state: &store,
        props,
        machine: session.run().machine(),
        last: access::latest(&session).map(|(_, access)| access),
        chosen,
        largest: 0.0,
    };
    if fit.style == Style::Wide {
        let shown = entry..resource.words.min(shown_rows.end * columns);
        cells.largest = shown.map(|word| cells.magnitude(word)).fold(0.0, f64::max);
    }
    let has_headings = fit.has_headings(resource);
    let style = format!(
        "--cell: {}px; --row: {}px; --font: {}px; --label: {}px; --view-width: {}px; --view-height: {}px; --hidden-width: {}px; --hidden-height: {}px",
        fit.cell_width,
        fit.row_height,
        fit.font,
        fit.label_width,
        fit.label_width + across.in_view * fit.cell_width,
        u32::from(has_headings) * HEADINGS_HEIGHT + down.in_view * fit.row_height,
        across.pixels(columns - across.in_view),
        down.pixels(rows - down.in_view)
    );
    let row = |row: u32| {
        let words = shown_columns.clone().map(|column| row * columns + column);
        let cells: Vec<_> = words
            .filter(|&word| word <= last_word)
            .map(|word| cells.cell(word))
            .collect();
        let label =
            (fit.label_width > 0).then(|| resource.shape.row_label(row, columns, resource.words));
        html!(<Row index={row} {label} {cells}/>)
    };
    let class = classes!(
        "grid",
        is_windowed.then_some("windowed"),
        scrolls_across.then_some("across")
    );
    html! {
        <div {class} ref={node} {style} data-space={access::space_key(resource.space)} data-columns={columns.to_string()}
            role="grid" tabindex="0" aria-label={format!("Cells of {}", resource.register)} aria-rowcount={rows.to_string()}
            aria-activedescendant={active.map(|_| "chosen-cell")} {onscroll} {onclick} {onkeydown}
            onpointerover={hover.clone()} onpointerleave={hover}>
            <div class="extent"><div class="window">
                if has_headings { <Headings resource={resource.clone()} columns={shown_columns.clone()} {rows}/> }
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
}

#[function_component]
fn Headings(
    &HeadingsProps {
        ref resource,
        ref columns,
        rows,
    }: &HeadingsProps,
) -> Html {
    let heading = |column: u32| {
        let path = resource
            .field(column)
            .filter(|_| resource.has_elements())
            .map(|field| field.path.as_str());
        let mut label = resource.shape.column_label(column, rows, path);
        if let Shape::Records(words) = resource.shape {
            // Several elements share the row.
            if columns.end > words && rows == 1 {
                label = format!("{}.{label}", column / words);
            }
        }
        html!(<span title={label.clone()}>{label}</span>)
    };
    html!(<div class="headings" aria-hidden="true">{for columns.clone().map(heading)}</div>)
}

fn neighbour(word: u32, columns: u32, rows: u32, key: &str) -> Option<u32> {
    Some(match key {
        "ArrowLeft" => word.saturating_sub(1),
        "ArrowRight" => word + 1,
        "ArrowUp" => word.checked_sub(columns).unwrap_or(word),
        "ArrowDown" => word + columns,
        "PageUp" => word.saturating_sub(columns * rows),
        "PageDown" => word + columns * rows,
        "Home" => 0,
        "End" => u32::MAX,
        "Enter" | " " => word,
        _ => return None,
    })
}

struct Cells<'a> {
    state: &'a State,
    props: &'a GridProps,
    machine: &'a Machine,
    last: Option<Access>,
    chosen: Option<u32>,
    /// The magnitude that gets the darkest shade; zero where cells are not shaded.
    largest: f64,
}

impl Cells<'_> {
    /// Zero for a word that is undefined, or no finite number.
    fn magnitude(&self, index: u32) -> f64 {
        let resource = &self.props.resource;
        let bits = resource.word(self.machine, index).value().unwrap_or(0);
        let value = match self
            .state
            .selection
            .reading
            .unwrap_or_else(|| resource.declared(index))
        {
            Reading::Float => f64::from(f32::from_bits(bits)),
            Reading::Signed => f64::from(bits.cast_signed()),
            Reading::Unsigned | Reading::Hex | Reading::Bits => f64::from(bits),
        };
        if value.is_finite() { value.abs() } else { 0.0 }
    }

    fn cell(&self, index: u32) -> CellProps {
        let GridProps {
            resource,
            fit,
            marks,
        } = self.props;
        let address = resource.address(index);
        let is_last = self
            .last
            .is_some_and(|access| access.address == Some(address));
        let is_chosen = self.chosen == Some(index);
        let shade = if self.largest > 0.0 {
            self.magnitude(index) / self.largest
        } else {
            0.0
        };
        CellProps {
            resource: resource.clone(),
            index,
            word: resource.word(self.machine, index),
            room: fit.room(),
            hides_long_value: fit.hides_long_values,
            shade: (shade * SHADES).ceil() as u8,
            reading: self.state.selection.reading,
            accessed: self
                .last
                .filter(|_| is_last || marks.touched.contains(&index))
                .map(|access| access.kind),
            is_last,
            is_stale: resource.is_writable && !self.machine.stale_views(address).is_empty(),
            is_followed: marks.followed == Some(index),
            is_lit: marks.lit.contains(&index),
            is_chosen,
            is_involved: is_chosen && !self.state.selection.focus.lines.is_empty(),
        }
    }
}
