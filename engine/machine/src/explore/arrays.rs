//! Arrays of words that share what they have in common, so that a state holds one number for a whole memory.
//!
//! An array is a tree of interned nodes (hash-consing). A write makes new nodes only on the way to its word, and equal
//! arrays have the same number. Every array is endless, and zero until it is written.

use super::ids::ArrayId;
use super::intern::Interned;

const WORDS_IN_A_NODE: usize = 4;
const CHILDREN: usize = 8;

/// An array's first words. The rest are dealt out among the children in turn, so a short array is a shallow tree.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Node {
    words: [[u32; 2]; WORDS_IN_A_NODE],
    children: [u32; CHILDREN],
}

/// The child that holds a word, and the word's index there. `None` if the node holds it itself.
fn below(index: usize) -> Option<(usize, usize)> {
    let rest = index.checked_sub(WORDS_IN_A_NODE)?;
    Some((rest % CHILDREN, rest / CHILDREN))
}

pub(super) struct Arrays {
    nodes: Interned<Node>,
}

impl Arrays {
    pub fn new() -> Arrays {
        Arrays {
            nodes: Interned::starting_with(Node::default()),
        }
    }

    pub fn bytes(&self) -> usize {
        self.nodes.len() * (size_of::<Node>() + 32)
    }

    pub fn get(&self, array: ArrayId, index: usize) -> [u32; 2] {
        let node = &self.nodes[array.0];
        match below(index) {
            None => node.words[index],
            Some((child, index)) => self.get(ArrayId(node.children[child]), index),
        }
    }

    /// The array that differs from this one in one word.
    pub fn with(&mut self, array: ArrayId, index: usize, word: [u32; 2]) -> ArrayId {
        let mut node = self.nodes[array.0];
        match below(index) {
            None => node.words[index] = word,
            Some((child, index)) => {
                node.children[child] = self.with(ArrayId(node.children[child]), index, word).0;
            }
        }
        ArrayId(self.nodes.number(node).0)
    }
}
