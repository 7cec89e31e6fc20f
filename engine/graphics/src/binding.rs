//! A resource as it is bound: its shape, its format and its first contents.

use lanewise_program::coordinates::address_components;
use lanewise_program::program::{Class, Dimension, Field, Slot};
use lanewise_program::word::Word;

use crate::texture::Format;

/// The contents of one `u#`, `t#` or `cb#` before the first step.
#[derive(Clone, Debug, PartialEq)]
pub struct Binding {
    pub slot: Slot,
    pub name: Option<String>,
    /// `Raw` for a constant buffer.
    pub dimension: Dimension,
    /// `Some` for a typed view.
    pub format: Option<Format>,
    /// Elements along each component of an address; 1 where it has none. A raw element is a word.
    pub size: [u32; 3],
    /// As a multisampled texture declares it, else 0. A texel's samples all hold its one value.
    pub samples: u32,
    pub words: Vec<Word>,
    /// `Some` where an instruction uses the counter.
    pub counter: Option<u32>,
    /// The words of one element, or of a constant buffer, where their names are known. A typed view's follow its format.
    pub fields: Vec<Field>,
}

impl Binding {
    /// Its name in the source, else its register.
    pub fn label(&self) -> String {
        self.name.clone().unwrap_or_else(|| self.slot.to_string())
    }

    /// The words of one structure or texel; 1 when raw.
    pub fn element_words(&self) -> u32 {
        match self.dimension {
            Dimension::Structured(stride) => stride.div_ceil(4).max(1),
            _ => self.format.map_or(1, Format::words),
        }
    }

    /// What is known of the word at a flat index.
    pub fn field(&self, word: u32) -> Option<&Field> {
        let within = if self.slot.class == Class::ConstantBuffer {
            word
        } else {
            word % self.element_words()
        };
        self.fields.iter().find(|field| field.word == within)
    }

    /// `table[3].key`, `image[2, 1].x` or `count`, where the source names it.
    pub fn word_name(&self, word: u32) -> Option<String> {
        let name = self.name.as_ref()?;
        if self.slot.class == Class::ConstantBuffer {
            return self
                .field(word)
                .map(|field| field.path.trim_start_matches('.').to_owned());
        }
        let (element, [width, height, _]) = (
            word / self.element_words(),
            self.size.map(|extent| extent.max(1)),
        );
        let place = match address_components(self.dimension) {
            1 => element.to_string(),
            2 => format!("{}, {}", element % width, element / width),
            _ => format!(
                "{}, {}, {}",
                element % width,
                element / width % height,
                element / width / height
            ),
        };
        Some(format!(
            "{name}[{place}]{}",
            word_path(
                &self.fields,
                word % self.element_words(),
                self.element_words()
            )
        ))
    }
}

/// What follows an element's name to name one of its words: `.key`, `.word2`, or nothing.
pub fn word_path(fields: &[Field], word: u32, element_words: u32) -> String {
    match fields.iter().find(|field| field.word == word) {
        Some(field) => field.path.clone(),
        None if element_words > 1 => format!(".word{word}"),
        None => String::new(),
    }
}
