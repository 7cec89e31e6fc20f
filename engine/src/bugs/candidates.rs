//! The values worth trying for an input, the most plausible first.
//!
//! A constant that limits a thread id is a count: all the threads, then a few less. One that is compared with a literal
//! is a mode. Strides are powers of two, floats lie near 1, and an index buffer holds distinct values, then repeats.

use super::influence::Origins;
use super::usage::{Literal, Usage};
use super::values::{Fill, Value};

/// A stride leaves this much room for each thread, which may write several elements.
const ELEMENTS_PER_THREAD: u32 = 4;
/// How many threads a ragged count leaves out.
const A_FEW: u32 = 3;

/// The threads of the dispatch that the values must suit.
#[derive(Clone, Copy, Debug)]
pub struct Grid {
    pub groups: [u32; 3],
    pub group_size: [u32; 3],
}

impl Grid {
    pub fn threads(self) -> u32 {
        self.values_of(Origins::ids(0b111, 0b111))
    }

    /// How many values something made of these ids can take.
    fn values_of(self, ids: Origins) -> u32 {
        if ids.has_ticket {
            return self.threads();
        }
        let along = |axes: u8, sizes: [u32; 3]| {
            (0..3)
                .filter(move |axis| axes >> axis & 1 == 1)
                .map(move |axis| sizes[axis])
        };
        let sizes =
            along(ids.thread_axes, self.group_size).chain(along(ids.group_axes, self.groups));
        sizes.fold(1_u32, u32::saturating_mul).clamp(1, 1 << 24)
    }

    /// A row that no thread overruns.
    fn pitch(self) -> u32 {
        let longest = (0..3)
            .map(|axis| self.values_of(Origins::ids(1 << axis, 1 << axis)))
            .max();
        ELEMENTS_PER_THREAD * longest.unwrap_or(1).next_power_of_two()
    }

    /// A distance at which what two threads or groups write from different starts does not overlap.
    pub fn spacing(self) -> u32 {
        ELEMENTS_PER_THREAD * self.threads().next_power_of_two()
    }
}

/// `rank` counts the constants before this one, so that offsets into one buffer can lie apart.
pub fn for_constant(usage: &Usage, is_float: bool, grid: Grid, rank: u32) -> Vec<Value> {
    let mut values = Vec::new();
    if is_float {
        values.extend(float_constants(usage, grid).into_iter().map(Value::float));
    } else {
        values.extend(int_constants(usage, grid, rank).into_iter().map(Value::Int));
    }
    distinct(values)
}

fn counts(ids: Origins, grid: Grid) -> [u32; 6] {
    let all = grid.values_of(ids);
    let ragged = if all > 2 * A_FEW {
        all - A_FEW
    } else {
        all.max(2) - 1
    };
    [all, ragged, 2 * all, 4 * all, all.div_ceil(2), 1]
}

fn int_constants(usage: &Usage, grid: Grid, rank: u32) -> Vec<u32> {
    if usage.counts_arrivals && usage.limits.is_none() {
        // Any other number would pick an early arrival as the last.
        let groups: u32 = grid.groups.iter().product();
        return vec![groups, groups - 1, grid.threads()];
    }
    let mut ints = Vec::new();
    if let Some(ids) = usage.limits {
        ints.extend(counts(ids, grid));
    }
    if usage.is_shift {
        ints.extend([1, 2, 4]);
    }
    if let Some(ids) = usage.scales.filter(|_| usage.limits.is_none()) {
        let is_along_z = ids.group_axes == 0b100;
        let stride = grid.pitch().saturating_pow(if is_along_z { 2 } else { 1 });
        if usage.is_in_uav_address {
            ints.extend([stride, stride.saturating_mul(2)]);
        }
        ints.extend([4, 2, 1]);
    }
    let is_only_added = usage.limits.or(usage.scales).is_none() && usage.literals.is_empty();
    if usage.ends_a_loop && usage.is_in_address() && is_only_added {
        // The step of a loop over addresses takes each thread past those of the others.
        let step = if usage.is_in_uav_address {
            grid.threads()
        } else {
            grid.group_size.iter().product()
        };
        ints.extend([step, step.saturating_mul(2)]);
    }
    if usage.ends_a_loop {
        ints.extend([4, 8, 2, grid.group_size.iter().product(), grid.threads()]);
    }
    if usage.is_in_shared_address {
        ints.extend([1, 2, 4, 8]);
    } else if usage.is_in_uav_address && usage.literals.is_empty() {
        ints.extend([rank, 2 * rank + 1].map(|place| place.saturating_mul(grid.spacing())));
    }
    if !usage.is_in_guard && !usage.is_in_address() {
        ints.push(1);
    }
    for literal in &usage.literals {
        if let Literal::Int(int) = *literal {
            ints.extend([int.max(1), int.wrapping_add(1), int.wrapping_sub(1), int]);
        }
    }
    // A loop that runs to a negative number would not end within a trial.
    ints.retain(|&int| !usage.ends_a_loop || int <= 1 << 24);
    ints.extend([1, 2, 0, 16, grid.threads()]);
    ints
}

fn float_constants(usage: &Usage, grid: Grid) -> Vec<f32> {
    let mut floats = Vec::new();
    if let Some(ids) = usage.limits {
        floats.extend(counts(ids, grid).map(|count| count as f32));
    }
    floats.extend([1.0, 2.0, 0.5]);
    if let Some(ids) = usage.scales {
        let size = grid.values_of(ids) as f32;
        floats.extend([1.0 / size, size]);
    }
    floats.extend(usage.literals.iter().flat_map(around));
    floats.extend([0.0, -1.0, 0.01, 100.0]);
    floats
}

fn around(literal: &Literal) -> Vec<f32> {
    match *literal {
        Literal::Float(float) => {
            let margin = float.abs().max(1.0) / 2.0;
            let near = [float, float + margin, float - margin];
            near.into_iter().filter(|float| float.is_finite()).collect()
        }
        Literal::Int(_) => Vec::new(),
    }
}

/// The kinds of contents that every resource is tried with, but for zeros.
pub struct CommonFills {
    pub repeats: Fill,
    pub ones: Fill,
    /// Numbers of threads, and floats of both signs.
    pub shuffled: Fill,
    pub any_bits: Fill,
}

impl CommonFills {
    pub fn of(grid: Grid) -> CommonFills {
        CommonFills {
            repeats: Fill::random([0, 3], [0.1, 1.0]),
            ones: Fill::all(1, 1.0),
            shuffled: Fill::random([0, grid.threads() - 1], [-1.0, 1.0]),
            any_bits: Fill::random([0, u32::MAX], [0.0, 100.0]),
        }
    }
}

/// `None` stands for zeros.
pub fn for_contents(usage: &Usage, is_float: bool, grid: Grid) -> Vec<Option<Value>> {
    let CommonFills {
        repeats,
        ones,
        shuffled,
        any_bits,
    } = CommonFills::of(grid);
    let count = usage.limits.map(|ids| grid.values_of(ids));
    let mut fills = Vec::new();
    if usage.has_atomics {
        fills.push(None);
    }
    if usage.is_in_uav_address && !usage.ends_a_loop && count.is_none() {
        fills.push(Some(Fill::rising(0, 1)));
    }
    if !is_float {
        fills.extend(count.map(|count| Some(Fill::all(count, 1.0))));
    }
    let is_small = is_float || usage.ends_a_loop || usage.is_in_address();
    let first = if is_small {
        [repeats, shuffled]
    } else {
        [shuffled, repeats]
    };
    fills.extend(first.map(Some));
    fills.extend([None, Some(ones), Some(Fill::rising(0, 1))]);
    fills.extend(count.map(|count| Some(Fill::all(4 * count, count as f32))));
    if !usage.ends_a_loop {
        fills.push(Some(any_bits));
    }
    fills.push(Some(Fill::random([0, 1], [0.0, 0.05])));
    for literal in &usage.literals {
        match *literal {
            Literal::Int(int) => fills.extend(
                [
                    Fill::all(int, 1.0),
                    Fill::random([int.saturating_sub(1), int.saturating_add(1)], [0.1, 1.0]),
                ]
                .map(Some),
            ),
            Literal::Float(_) => fills.extend(
                around(literal)
                    .into_iter()
                    .map(|float| Some(Fill::all(1, float))),
            ),
        }
    }
    distinct(
        fills
            .into_iter()
            .map(|fill| fill.map(Value::Fill))
            .collect(),
    )
}

fn distinct<T: PartialEq>(values: Vec<T>) -> Vec<T> {
    let mut kept = Vec::new();
    for value in values {
        if !kept.contains(&value) {
            kept.push(value);
        }
    }
    kept
}
