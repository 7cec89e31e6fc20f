//! How large each resource's cells are, and how many are in view. Sizes are in pixels.
//!
//! A few words are large. A longer buffer spans the picture in the lanes' columns. The rows are then shared out so that
//! every resource shows some, groupshared memory first.

use std::rc::Rc;

use lanewise::machine::Machine;

use super::resource::{Rank, Resource};
use super::shape::Shape;
use crate::playground::picture::plan::{Plan, Scale};
use crate::ui::reading::Reading;

/// These follow memory.css.
const TITLE_HEIGHT: u32 = 26;
pub const HEADINGS_HEIGHT: u32 = 16;
const HISTORY_WIDTH: u32 = 230;
/// What a title takes where it stands beside its cells.
const TITLE_WIDTH: u32 = 130;
const SPACING: u32 = 6;
const MARGINS: u32 = 36;
const GAP: u32 = 24;

/// With no more writable words than this in all, they are large.
const LARGE_WORDS: u32 = 16;
/// A buffer of more words than this spans the picture.
const SHORT_WORDS: u32 = 8;
/// A buffer of up to this many words leaves the lanes' columns if its numbers need wider ones.
const ALWAYS_NUMBERED_WORDS: u32 = 128;
const PLAIN_ROW_HEIGHT: u32 = 26;
const MIN_ROW_HEIGHT: u32 = 15;
const MIN_ROWS: u32 = 2;
const MAX_ROWS: u32 = 32;
const MAX_READ_ONLY_ROWS: u32 = 4;
const MIN_FONT: u32 = 10;
/// How many words are read to choose the cells' width.
const WIDTH_SAMPLE: u32 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// For the back of a lecture hall.
    Large,
    Plain,
    /// It spans the picture, shaded by value.
    Wide,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fit {
    pub style: Style,
    pub columns: u32,
    pub columns_in_view: u32,
    pub rows_in_view: u32,
    pub cell_width: u32,
    pub row_height: u32,
    pub label_width: u32,
    pub font: u32,
    /// A value that is too long is left out, and not cut short.
    pub hides_long_values: bool,
}

impl Fit {
    /// How many characters a cell has room for.
    pub fn room(&self) -> usize {
        if self.hides_long_values && self.cell_width < width_for(2, MIN_FONT) {
            return 0;
        }
        (self.cell_width.saturating_sub(2) * 10 / (self.font * 6)) as usize
    }

    pub fn has_headings(&self, resource: &Resource) -> bool {
        resource.words > 1 && (self.style != Style::Wide || resource.shape != Shape::Words)
    }
}

/// The width of a cell that holds so many characters of a monospace font.
fn width_for(digits: u32, font: u32) -> u32 {
    (digits * font * 6).div_ceil(10) + 2
}

pub struct Fitter<'a> {
    pub machine: &'a Machine,
    pub plan: Plan,
    /// The height of the list of resources.
    pub height: u32,
    pub reading: Option<Reading>,
    /// Whether the person asked for all of a resource's numbers.
    pub numbered: &'a dyn Fn(&Resource) -> bool,
}

impl Fitter<'_> {
    pub fn fit(&self, resources: &[Rc<Resource>]) -> Vec<Fit> {
        let writable = || resources.iter().filter(|resource| resource.is_writable);
        let words = writable().fold(0_u32, |sum, resource| sum.saturating_add(resource.words));
        let are_large = words <= LARGE_WORDS && self.reading != Some(Reading::Bits);
        let large_width = self.large_width(writable().map(|resource| &**resource));
        let style_of = |resource: &Rc<Resource>| match resource.shape {
            _ if are_large && resource.is_writable => self.large(resource, large_width),
            Shape::Words if resource.words > SHORT_WORDS => self.wide(resource),
            Shape::Records(words @ ..=4)
                if resource.has_elements() && resource.words > words * SHORT_WORDS =>
            {
                self.wide(resource)
            }
            _ => self.plain(resource),
        };
        let mut fits: Vec<Fit> = resources.iter().map(style_of).collect();
        self.share_rows(resources, &mut fits);
        fits
    }

    /// The cells' width that puts all these resources abreast, with room for a cell's history if it can.
    fn large_width<'a>(&self, resources: impl Iterator<Item = &'a Resource>) -> u32 {
        let mut columns = 0;
        let mut gaps = MARGINS;
        for resource in resources.filter(|resource| resource.words <= LARGE_WORDS) {
            columns += large_shape(resource).columns(resource.words, u32::MAX);
            gaps += GAP + label_width(resource, large_shape(resource) != Shape::Words);
        }
        let share = |taken: u32| self.plan.width.saturating_sub(gaps + taken) / columns.max(1);
        let most = (self.height * 7 / 10).clamp(72, 240);
        share(HISTORY_WIDTH).max(share(0).min(40)).clamp(36, most)
    }

    fn large(&self, resource: &Resource, width: u32) -> Fit {
        let digits = self.digits(resource);
        let cell_width = width.max(width_for(digits, 13) + 8);
        let fit = self.unshared(resource, large_shape(resource), cell_width);
        let room = self
            .height
            .saturating_sub(TITLE_HEIGHT + 2 * HEADINGS_HEIGHT);
        let row_height = (room / fit.rows_in_view)
            .min(width * 3 / 4)
            .max(PLAIN_ROW_HEIGHT);
        let cell_width = cell_width.min((row_height * 2).max(width_for(digits, 13) + 8));
        Fit {
            style: Style::Large,
            cell_width,
            row_height,
            font: (row_height / 2).min((cell_width - 10) * 10 / (digits * 6)),
            ..fit
        }
    }

    fn plain(&self, resource: &Resource) -> Fit {
        self.unshared(
            resource,
            resource.shape,
            width_for(self.digits(resource).max(3), 13) + 10,
        )
    }

    /// With every row in view.
    fn unshared(&self, resource: &Resource, shape: Shape, cell_width: u32) -> Fit {
        let room_for =
            |label: u32| (self.plan.width.saturating_sub(MARGINS + label) / cell_width).max(1);
        let is_one_row = shape == Shape::Words && resource.words <= room_for(0);
        let label_width = label_width(resource, !is_one_row);
        let room = room_for(label_width);
        let element = resource.shape.element_words();
        let columns = (shape.columns(resource.words, room) / element).max(1) * element;
        Fit {
            style: Style::Plain,
            columns,
            columns_in_view: columns.min(room),
            rows_in_view: resource.words.div_ceil(columns).max(1),
            cell_width,
            row_height: PLAIN_ROW_HEIGHT,
            label_width,
            font: 13,
            hides_long_values: false,
        }
    }

    fn wide(&self, resource: &Resource) -> Fit {
        let plan = self.plan;
        let span = plan.columns * plan.pitch;
        let digits = self.digits(resource);
        let needs_numbers = plan.scale != Scale::Strips
            || resource.words <= ALWAYS_NUMBERED_WORDS
            || self.reading.is_some()
            || (self.numbered)(resource);
        let mut columns = plan.columns;
        while needs_numbers && columns > 1 && span / columns < width_for(digits, MIN_FONT) {
            columns = columns.next_power_of_two() / 2;
        }
        let element = resource.shape.element_words();
        let columns = (columns / element).max(1) * element;
        let cell_width = span / columns;
        let font = (cell_width.saturating_sub(4) * 10 / (digits * 6)).clamp(MIN_FONT, 15);
        Fit {
            style: Style::Wide,
            columns,
            columns_in_view: columns,
            rows_in_view: resource.words.div_ceil(columns),
            cell_width,
            row_height: (cell_width + 2).clamp(MIN_ROW_HEIGHT, 36),
            label_width: plan.gutter,
            font,
            hides_long_values: !needs_numbers,
        }
    }

    /// Lowers the rows of wide resources, and then takes rows out of view, until what is writable fits the height.
    /// What is only read gets what is left, and may have to be scrolled to.
    fn share_rows(&self, resources: &[Rc<Resource>], fits: &mut [Fit]) {
        let mut wanted = Vec::new();
        for (resource, fit) in resources.iter().zip(&mut *fits) {
            let most = if resource.is_writable {
                MAX_ROWS
            } else {
                MAX_READ_ONLY_ROWS
            };
            wanted.push(fit.rows_in_view.min(most));
            fit.rows_in_view = match fit.style {
                Style::Large => fit.rows_in_view,
                Style::Plain | Style::Wide => fit.rows_in_view.min(MIN_ROWS),
            };
        }
        let mut room = self
            .height
            .saturating_sub(self.fixed_height(resources, fits));
        let wide = fits
            .iter()
            .zip(&wanted)
            .filter(|(fit, _)| fit.style == Style::Wide);
        let wide_rows: u32 = wide.map(|(_, rows)| rows).sum();
        let least = match self.plan.scale {
            Scale::Strips if self.reading != Some(Reading::Bits) => MIN_ROW_HEIGHT,
            _ => PLAIN_ROW_HEIGHT,
        };
        let row_height = room / wide_rows.max(1);
        for (resource, fit) in resources.iter().zip(&mut *fits) {
            if fit.style == Style::Wide {
                fit.row_height = fit.row_height.min(row_height).max(least);
                fit.font = fit.font.min(fit.row_height - 4);
                room = room.saturating_sub(
                    u32::from(resource.is_writable) * fit.rows_in_view * fit.row_height,
                );
            }
        }
        for rank in [Rank::Shared, Rank::Writable, Rank::ReadOnly] {
            for _ in 0..MAX_ROWS {
                for ((fit, resource), &rows) in fits.iter_mut().zip(resources).zip(&wanted) {
                    if Rank::of(resource) == rank
                        && fit.rows_in_view < rows
                        && fit.row_height <= room
                    {
                        fit.rows_in_view += 1;
                        room -= fit.row_height;
                    }
                }
            }
        }
    }

    /// What the writable resources take, but for the rows of the wide ones.
    fn fixed_height(&self, resources: &[Rc<Resource>], fits: &[Fit]) -> u32 {
        let mut height = 0;
        // Short resources lie side by side.
        let mut used_width = self.plan.width;
        for (resource, fit) in resources.iter().zip(fits).filter(|(it, _)| it.is_writable) {
            let has_title_beside = fit.style != Style::Large && !self.plan.is_narrow();
            let title = if has_title_beside {
                SPACING
            } else {
                TITLE_HEIGHT
            };
            let above = title + u32::from(fit.has_headings(resource)) * HEADINGS_HEIGHT;
            if fit.style == Style::Wide {
                height += above;
                used_width = self.plan.width;
                continue;
            }
            let cells = fit.label_width + fit.columns_in_view * fit.cell_width;
            let width = cells + GAP + u32::from(has_title_beside) * TITLE_WIDTH;
            used_width += width;
            if used_width > self.plan.width {
                height += above + fit.rows_in_view * fit.row_height;
                used_width = width;
            }
        }
        height
    }

    /// How many characters its values need. Few widths are used, so that the grid seldom changes shape.
    fn digits(&self, resource: &Resource) -> u32 {
        let length = |word: u32| {
            let reading = self.reading.unwrap_or_else(|| resource.declared(word));
            reading.short_length(resource.word(self.machine, word))
        };
        // A float is slow to print, so few are read.
        let is_unsigned = self.reading.unwrap_or_else(|| resource.declared(0)) == Reading::Unsigned;
        let sample = if is_unsigned {
            WIDTH_SAMPLE
        } else {
            WIDTH_SAMPLE / 8
        };
        let longest = (0..resource.words.min(sample)).map(length).max();
        let fields =
            (0..resource.shape.element_words().min(16)).filter_map(|word| resource.field(word));
        let heading = fields
            .filter(|_| resource.has_elements())
            .map(|field| field.path.len().min(8))
            .max();
        match longest.max(heading).unwrap_or(0) {
            _ if self.reading == Some(Reading::Bits) => 18,
            ..=2 => 2,
            3 => 3,
            4..=6 => 6,
            7..=10 => 10,
            _ => 13,
        }
    }
}

/// Large elements lie in one row, where no arrow has to cross one to reach another.
fn large_shape(resource: &Resource) -> Shape {
    match resource.shape {
        Shape::Words | Shape::Records(_) => Shape::Words,
        texels @ Shape::Texels { .. } => texels,
    }
}

fn label_width(resource: &Resource, has_labels: bool) -> u32 {
    if !has_labels {
        return 0;
    }
    let first = resource.shape.row_label(0, 1, resource.words);
    (first.len() as u32 + resource.words.max(1).ilog10()) * 7 + 8
}
