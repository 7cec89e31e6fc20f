//! The source's names for words and registers, so that the page can speak in them.

use std::ops::Range;

/// How a word is best read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scalar {
    Uint,
    Int,
    Float,
    Bool,
    /// Half of a double: the low word comes first.
    Double,
}

/// One word of an element.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Field {
    /// Counted from the start of the element.
    pub word: u32,
    /// What follows the element's name: `.key`, `.position.x`, `.weights[2]`, or nothing.
    pub path: String,
    pub scalar: Scalar,
}

impl Field {
    /// Whether this word and that one are the two of a 64-bit integer. Their paths end in `.lo32` and `.hi32`.
    #[doc(hidden)]
    pub fn is_low_word_of(&self, high: &Field) -> bool {
        let stem = self.path.strip_suffix(".lo32");
        stem.is_some() && stem == high.path.strip_suffix(".hi32") && high.word == self.word + 1
    }
}

/// Where one word of a variable is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    Temp {
        register: u32,
        component: u8,
    },
    Indexable {
        register: u32,
        element: u32,
        component: u8,
    },
    /// A register that the stage fills, such as `vThreadID` or `v1`.
    Input {
        file: super::File,
        register: u32,
        component: u8,
    },
    Constant(u32),
}

/// An HLSL variable over one stretch of the code. A variable that moves has one entry for each stretch.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variable {
    pub name: String,
    /// As the source spells it: `uint3`.
    pub type_name: String,
    /// The instructions before which it can be read.
    pub visible: Range<usize>,
    pub words: Vec<(Field, Home)>,
}
