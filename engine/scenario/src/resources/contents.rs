//! `[words]` and `{ len, data, fill, size, format, counter, at }`: how large a resource is, and what it starts with.

use std::ops::Range;

use super::address_bounds::Axis;
use super::formats;
use super::pattern::Pattern;
use crate::Binding;
use crate::header::{Entry, Node, Problem, Read, Value};
use crate::settings::{Placed, placed};
use crate::setup::axes_of;
use lanewise_graphics::texture::Format;
use lanewise_program::program::{Class, Dimension};
use lanewise_program::word::{Cause, Origin, Word};

pub const KEYS: [&str; 7] = ["len", "data", "fill", "size", "format", "counter", "at"];

/// Elements along an axis whose addresses cannot be foreseen, by how many axes there are.
const OPEN_AXIS: [u64; 3] = [256, 32, 16];
const OPEN_SLICES: u64 = 4;
const LEAST_WORDS: u64 = 16;
const LEAST_ELEMENTS: u64 = 4;

#[derive(Clone, Copy, Default)]
enum Fill {
    /// Zeros, or a constant buffer's initial values.
    #[default]
    Defaults,
    Word(Word),
    Index,
    Pattern(Pattern),
}

/// What the header says of one resource.
#[derive(Default)]
pub struct Contents {
    /// Where its key is.
    pub range: Option<Range<usize>>,
    len: Option<Placed<u32>>,
    size: Option<Placed<[u32; 3]>>,
    data: Option<Placed<Vec<Word>>>,
    fill: Fill,
    at: Vec<(Placed<u32>, Word)>,
    pub format: Option<Placed<Format>>,
    pub counter: Option<Placed<u32>>,
}

fn word(node: &Node, subject: &str) -> Read<Word> {
    match &node.value {
        _ if node.is_text("undefined") => Ok(Word::undefined(Cause::new(Origin::Header, 0))),
        Value::Text(text) => Err(node.problem(format!("\"{text}\" is not a word")).help(
            "a word is an integer, a float or \"undefined\", and only `fill` takes \"index\"",
        )),
        _ => node.bits(subject).map(Word::new),
    }
}

impl Contents {
    /// `other` is given each key of a table that is not one of [`KEYS`].
    pub fn read<'a>(
        entry: &'a Entry,
        other: &mut dyn FnMut(&'a Entry) -> Read<()>,
    ) -> Read<Contents> {
        let mut contents = Contents {
            range: Some(entry.key_range.clone()),
            ..Contents::default()
        };
        match &entry.node.value {
            Value::List(_) => contents.take_data(&entry.node, &entry.key)?,
            Value::Table(entries) => {
                for entry in entries {
                    if KEYS.contains(&entry.key.as_str()) {
                        contents.take(entry)?
                    } else {
                        other(entry)?
                    }
                }
            }
            _ => {
                return Err(entry.node.expected(
                    &entry.key,
                    "a list of words or a table such as `{ len = 4 }`",
                ));
            }
        }
        Ok(contents)
    }

    fn take_data(&mut self, node: &Node, subject: &str) -> Read<()> {
        self.data = placed(
            node,
            node.leaves()
                .into_iter()
                .map(|item| word(item, subject))
                .collect::<Read<_>>()?,
        );
        Ok(())
    }

    fn take(&mut self, Entry { key, node, .. }: &Entry) -> Read<()> {
        match key.as_str() {
            "len" => self.len = placed(node, node.count(key, 0..=u32::MAX)?),
            "size" => self.size = placed(node, node.extents(key, 0..=u32::MAX)?),
            "data" => self.take_data(node, key)?,
            "fill" if node.is_text("index") => self.fill = Fill::Index,
            "fill" => match &node.value {
                Value::Table(_) => self.fill = Fill::Pattern(Pattern::read(node)?),
                Value::Text(text) if !node.is_text("undefined") => {
                    let problem = node.problem(format!(
                        "`fill` takes a word, \"index\" or \"undefined\", not \"{text}\""
                    ));
                    return Err(problem.suggest(text, &["index", "undefined"]));
                }
                _ => self.fill = Fill::Word(word(node, key)?),
            },
            "format" => self.format = placed(node, formats::read(node)?),
            "counter" if matches!(node.value, Value::Integer(_)) => {
                self.counter = placed(node, node.bits(key)?)
            }
            "counter" => return Err(node.expected(key, "a whole number")),
            _ => {
                for entry in node.table(key, "{ 1000 = 7 }")? {
                    let index = entry
                        .key
                        .parse()
                        .map_err(|_| entry.problem("a key of `at` is the index of a word"))?;
                    self.at.push((
                        Placed {
                            value: index,
                            range: entry.key_range.clone(),
                        },
                        word(&entry.node, key)?,
                    ));
                }
            }
        }
        Ok(())
    }

    /// The size in elements, unless the header leaves it open. `least` counts the elements that `data` is padded to.
    pub fn size(
        &self,
        dimension: Dimension,
        element_words: u32,
        least: u32,
    ) -> Read<Option<[u32; 3]>> {
        let given = self
            .data
            .as_ref()
            .map(|data| (data.value.len() as u32).div_ceil(element_words).max(least));
        let Some(size) = &self.size else {
            return Ok(self
                .len
                .as_ref()
                .map(|len| len.value)
                .or(given)
                .map(|len| [len, 1, 1]));
        };
        let axes = axes_of(dimension);
        if size.value[axes..].iter().any(|&extent| extent != 1) {
            let shape = ["[width, 1, 1]", "[width, height, 1]"][axes - 1];
            let message = format!(
                "this resource has {}, so its size is `{shape}`",
                ["one axis", "two axes"][axes - 1]
            );
            return Err(Problem::new(size.range.clone(), message));
        }
        match &self.len {
            Some(len) if u64::from(len.value) != elements(size.value) => {
                let message = format!(
                    "`len` is {}, but `size` makes {} texels",
                    len.value,
                    elements(size.value)
                );
                Err(Problem::new(len.range.clone(), message).help("leave `len` out"))
            }
            _ => Ok(Some(size.value)),
        }
    }

    pub fn words(&self, binding: &Binding, count: usize, defaults: &[u32]) -> Read<Vec<Word>> {
        let mut words = Vec::with_capacity(count);
        if let Some(data) = &self.data {
            if data.value.len() > count {
                let message = format!(
                    "`data` has {} words, but there is room for {count}",
                    data.value.len()
                );
                return Err(Problem::new(data.range.clone(), message)
                    .help("raise `len` or `size`, or leave it out"));
            }
            words.extend_from_slice(&data.value);
        }
        match self.fill {
            Fill::Defaults => {
                words.extend(
                    defaults
                        .iter()
                        .take(count)
                        .skip(words.len())
                        .map(|&bits| Word::new(bits)),
                );
                words.resize(count, Word::ZERO);
            }
            Fill::Word(word) => words.resize(count, word),
            Fill::Pattern(pattern) => {
                let is_one_element = binding.slot.class == Class::ConstantBuffer;
                let element_words = if is_one_element {
                    count
                } else {
                    binding.element_words() as usize
                };
                pattern.fill(&mut words, count, element_words, &binding.fields);
            }
            Fill::Index => words.extend((words.len() as u32..count as u32).map(Word::new)),
        }
        for (index, word) in &self.at {
            let message = || format!("word {} is past the end: there are {count}", index.value);
            *words
                .get_mut(index.value as usize)
                .ok_or_else(|| Problem::new(index.range.clone(), message()))? = *word;
        }
        Ok(words)
    }
}

pub fn elements(size: [u32; 3]) -> u64 {
    size.iter().fold(1_u64, |product, &extent| {
        product.saturating_mul(extent.into())
    })
}

/// What a resource's default size depends on.
pub struct Demand {
    pub dimension: Dimension,
    pub element_words: u32,
    pub address_bounds: [Axis; 3],
    /// Threads along x, y and z.
    pub extent: [u64; 3],
    /// The most words that it may take.
    pub allowance: u64,
}

impl Demand {
    /// Holds every address that can be foreseen, and is roomy along an axis where some cannot.
    pub fn useful_size(&self) -> [u32; 3] {
        let axes = axes_of(self.dimension);
        let element_words = u64::from(self.element_words);
        let mut size = [0, 1, 2].map(|axis| {
            if axis < axes {
                self.useful_extent(axis, axes)
            } else {
                1
            }
        });
        if matches!(
            self.dimension,
            Dimension::TextureCube | Dimension::TextureCubeArray
        ) {
            size = [
                size[0],
                size[0],
                if self.dimension == Dimension::TextureCube {
                    6
                } else {
                    12
                },
            ];
        }
        while size
            .iter()
            .fold(element_words, |words, &extent| words.saturating_mul(extent))
            > self.allowance
        {
            let Some(longest) = size.iter_mut().max().filter(|extent| **extent > 1) else {
                break;
            };
            *longest /= 2;
        }
        size.map(|extent| extent as u32)
    }

    fn useful_extent(&self, axis: usize, axes: usize) -> u64 {
        use Dimension::{
            Texture1dArray, Texture2dArray, Texture2dMsArray, TextureCube, TextureCubeArray,
        };
        let has_slices = matches!(
            self.dimension,
            Texture1dArray | Texture2dArray | Texture2dMsArray | TextureCube | TextureCubeArray
        );
        let (least, open) = if has_slices && axis + 1 == axes {
            (1, OPEN_SLICES)
        } else if axes == 1 {
            let threads = self.extent.iter().product();
            (
                LEAST_ELEMENTS.max(LEAST_WORDS / u64::from(self.element_words)),
                OPEN_AXIS[0].max(threads),
            )
        } else {
            (
                LEAST_ELEMENTS,
                OPEN_AXIS[axes - 1 - usize::from(has_slices)].max(self.extent[axis]),
            )
        };
        let Axis {
            known,
            open: is_open,
        } = self.address_bounds[axis];
        let extent = u64::from(known).max(if is_open { open } else { least });
        if extent <= 1024 {
            extent.next_power_of_two()
        } else {
            extent.next_multiple_of(64)
        }
    }
}
