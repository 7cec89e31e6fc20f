//! What a word of memory is called: by register and flat index, or in the source's own names.

use lanewise_graphics::word_path;

use super::Scenario;
use lanewise_program::finding::{Address, Space};
use lanewise_program::program::SharedMemory;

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

fn shared_name(shared: &SharedMemory, word: u32) -> Option<String> {
    let name = shared.name.as_ref()?;
    let words = shared.bytes / 4;
    let elements = shared
        .lengths
        .iter()
        .try_fold(1_u32, |product, &length| product.checked_mul(length))?;
    let element_words = words
        .checked_div(elements)
        .filter(|&each| each > 0 && word < words)?;
    let mut rest = word / element_words;
    let mut indices = String::new();
    for length in shared.lengths.iter().rev() {
        indices = format!("[{}]{indices}", rest % length);
        rest /= length;
    }
    if shared.fields.is_empty() && shared.lengths.is_empty() && words > 1 {
        return Some(format!("{name}[{word}]"));
    }
    Some(format!(
        "{name}{indices}{}",
        word_path(&shared.fields, word % element_words, element_words)
    ))
}
