//! The final memory, in the shape of each UAV.

use std::io::{self, Write};

use lanewise::program::{Dimension, Scalar};
use lanewise::run::Outcome;
use lanewise::scenario::{Binding, Setup};

use super::{BOLD, DIM, count, tame};

const MOST_ROWS: usize = 16;
const LONGEST_ROW: usize = 16;
const PLAIN_ROW: usize = 8;

/// A word in the type that the source gives it.
pub fn word(binding: &Binding, index: u32, value: Option<u32>) -> String {
    match (value, binding.field(index).map(|field| field.scalar)) {
        (None, _) => "?".into(),
        (Some(bits), Some(Scalar::Int)) => (bits as i32).to_string(),
        (Some(bits), Some(Scalar::Float)) => format!("{:?}", f32::from_bits(bits)),
        (Some(bits), _) => bits.to_string(),
    }
}

pub fn memory(out: &mut dyn Write, setup: &Setup, outcome: &Outcome) -> io::Result<()> {
    for (index, binding) in setup.uavs().iter().enumerate() {
        let words = outcome.memory(setup, index);
        let name = binding
            .name
            .as_ref()
            .map_or(binding.slot.to_string(), |name| {
                format!("{} ({})", tame(name), binding.slot)
            });
        let counter = outcome
            .counter(setup, index)
            .map(|counter| format!(", counter {counter}"))
            .unwrap_or_default();
        let legend = if words.contains(&None) {
            "; ? is undefined"
        } else {
            ""
        };
        writeln!(
            out,
            "{BOLD}{name}{BOLD:#}  {DIM}{}{counter}{legend}{DIM:#}",
            shape(binding)
        )?;
        rows(out, binding, &words)?;
        writeln!(out)?;
    }
    Ok(())
}

fn shape(binding: &Binding) -> String {
    let format = binding.format.map_or("", |format| format.name());
    match (binding.dimension, binding.size) {
        (Dimension::Raw, [len, ..]) | (Dimension::Structured(4), [len, ..]) => {
            count(len.into(), "word")
        }
        (Dimension::Structured(_), [len, ..]) => {
            format!(
                "{} of {}",
                count(len.into(), "structure"),
                count(binding.element_words().into(), "word")
            )
        }
        (_, [len, 1, 1]) => format!("{} of {format}", count(len.into(), "element")),
        (_, [width, height, 1]) => format!("{width} × {height} of {format}"),
        (_, [width, height, depth]) => format!("{width} × {height} × {depth} of {format}"),
    }
}

/// Words in a row: a line of a small texture, one structure, or a few words.
fn row_len(binding: &Binding) -> usize {
    let element = binding.element_words() as usize;
    match element * binding.size[0] as usize {
        line @ 1..=LONGEST_ROW if binding.size[1..] != [1, 1] => line,
        _ if (2..=LONGEST_ROW).contains(&element) => element,
        _ => PLAIN_ROW,
    }
}

/// Each row begins with the flat index of its first word. A stretch of equal rows shows once.
fn rows(out: &mut dyn Write, binding: &Binding, words: &[Option<u32>]) -> io::Result<()> {
    let len = row_len(binding);
    let is_long = words.len() > 4 * len;
    let mut shown = Vec::new();
    let mut start = 0;
    while start < words.len() && shown.len() < MOST_ROWS {
        let row = &words[start..words.len().min(start + len)];
        let repeats = words[start..]
            .chunks(len)
            .take_while(|&other| other == row)
            .count();
        let repeats = if is_long && repeats > 2 { repeats } else { 1 };
        let cells: Vec<_> = (start as u32..)
            .zip(row)
            .map(|(index, &value)| word(binding, index, value))
            .collect();
        shown.push((start, cells, repeats));
        start += repeats * len;
    }
    let width = shown
        .iter()
        .flat_map(|row| &row.1)
        .map(String::len)
        .max()
        .unwrap_or(0);
    let margin = shown.last().map_or(0, |row| row.0.to_string().len()) + 2;
    for (first, cells, repeats) in shown {
        let cells: Vec<_> = cells.iter().map(|cell| format!("{cell:>width$}")).collect();
        write!(
            out,
            "  {DIM}{:>margin$}{DIM:#}  {}",
            format!("[{first}]"),
            cells.join("  ")
        )?;
        if repeats > 1 {
            write!(
                out,
                "  {DIM}and the same up to [{}]{DIM:#}",
                first + repeats * len - 1
            )?;
        }
        writeln!(out)?;
    }
    if start < words.len() {
        writeln!(
            out,
            "  {DIM}{} left out; --json has them all{DIM:#}",
            count((words.len() - start) as u64, "word")
        )?;
    }
    Ok(())
}
