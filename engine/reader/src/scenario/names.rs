//! What a word of memory is called: by register and flat index, or in the source's own names.

use super::setup::axes_of;
use super::{Binding, Scenario};
use crate::finding::{Address, Space};
use crate::program::{Field, SharedMemory};

impl Scenario {
    /// `table[3].key` where the source names the memory, else as [`Scenario::flat_name`].
    pub fn name(&self, pass: usize, address: Address) -> String {
        let named = match address.space {
            Space::Uav(index) => self
                .setup
                .bindings
                .get(usize::from(index))
                .and_then(|it| it.word_name(address.word)),
            Space::Counter(index) => self
                .setup
                .bindings
                .get(usize::from(index))
                .map(|binding| format!("{}.counter", binding.label())),
            Space::Shared { index, .. } => self
                .shared(pass, index)
                .and_then(|it| shared_name(it, address.word)),
        };
        named.unwrap_or_else(|| self.flat_name(pass, address))
    }

    /// `u0[3]`, `g0[1]` or `u0.counter`.
    pub fn flat_name(&self, pass: usize, Address { space, word }: Address) -> String {
        let slot = |index: u16| {
            self.setup
                .bindings
                .get(usize::from(index))
                .map_or("u?".into(), |it| it.slot.to_string())
        };
        match space {
            Space::Uav(index) => format!("{}[{word}]", slot(index)),
            Space::Counter(index) => format!("{}.counter", slot(index)),
            Space::Shared { index, .. } => {
                format!(
                    "g{}[{word}]",
                    self.shared(pass, index)
                        .map_or(index.into(), |shared| shared.register)
                )
            }
        }
    }

    fn shared(&self, pass: usize, index: u16) -> Option<&SharedMemory> {
        self.passes
            .get(pass)?
            .program
            .shared
            .get(usize::from(index))
    }
}

impl Binding {
    /// `table[3].key`, `image[2, 1].x` or `count`, where the source names it.
    pub fn word_name(&self, word: u32) -> Option<String> {
        let name = self.name.as_ref()?;
        if self.slot.class == crate::program::Class::ConstantBuffer {
            return self
                .field(word)
                .map(|field| field.path.trim_start_matches('.').to_owned());
        }
        let (element, [width, height, _]) = (
            word / self.element_words(),
            self.size.map(|extent| extent.max(1)),
        );
        let place = match axes_of(self.dimension) {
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
            path(
                &self.fields,
                word % self.element_words(),
                self.element_words()
            )
        ))
    }
}

fn path(fields: &[Field], word: u32, element_words: u32) -> String {
    match fields.iter().find(|field| field.word == word) {
        Some(field) => field.path.clone(),
        None if element_words > 1 => format!(".word{word}"),
        None => String::new(),
    }
}

fn shared_name(shared: &SharedMemory, word: u32) -> Option<String> {
    let (name, words) = (shared.name.as_ref()?, shared.bytes / 4);
    let elements = shared
        .lengths
        .iter()
        .try_fold(1_u32, |product, &length| product.checked_mul(length))?;
    let element_words = words
        .checked_div(elements)
        .filter(|&each| each > 0 && word < words)?;
    let (mut rest, mut indices) = (word / element_words, String::new());
    for length in shared.lengths.iter().rev() {
        indices = format!("[{}]{indices}", rest % length);
        rest /= length;
    }
    if shared.fields.is_empty() && shared.lengths.is_empty() && words > 1 {
        return Some(format!("{name}[{word}]"));
    }
    Some(format!(
        "{name}{indices}{}",
        path(&shared.fields, word % element_words, element_words)
    ))
}
