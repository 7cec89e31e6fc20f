//! A condition in postfix form, so that a long one needs no deep recursion to check or to drop.

use std::ops::Range;
use std::rc::Rc;

use super::number::{Arithmetic, Comparison, Number};
use lanewise_program::program::Scalar;
use lanewise_program::prose::counted;
use lanewise_program::word::Word;

/// Some bytes of a condition's text.
pub type Place = Range<usize>;

#[derive(Clone, Debug)]
pub struct Op {
    pub action: Action,
    /// The whole expression that it computes.
    pub place: Place,
}

#[derive(Clone, Debug)]
pub enum Action {
    Literal(Number),
    Counter(u16),
    Read(Rc<Read>),
    /// Of this many numbers.
    List(usize),
    Negate,
    Complement,
    Not,
    Arithmetic(Arithmetic),
    Compare(Comparison),
    Both,
    Either,
    Choose,
    Call(Function),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Sum,
    Sorted,
    Distinct,
    Min,
    Max,
    Len,
    Abs,
    /// Reads the same 32 bits as another type.
    As(Scalar),
}

pub const FUNCTIONS: [(&str, Function); 10] = [
    ("sum", Function::Sum),
    ("sorted", Function::Sorted),
    ("distinct", Function::Distinct),
    ("min", Function::Min),
    ("max", Function::Max),
    ("len", Function::Len),
    ("abs", Function::Abs),
    ("int", Function::As(Scalar::Int)),
    ("uint", Function::As(Scalar::Uint)),
    ("float", Function::As(Scalar::Float)),
];

#[derive(Clone, Debug)]
pub enum Memory {
    /// By its index in `Setup::bindings`.
    Uav(u16),
    /// A texture or constant buffer, which no run changes.
    Fixed(Rc<[Word]>),
}

/// Which elements are read. The numbers come from the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pick {
    All,
    One,
    /// From the first number up to, but not including, the second.
    Slice,
    /// By this many coordinates.
    Texel(usize),
}

#[derive(Clone, Debug)]
pub struct Read {
    pub memory: Memory,
    pub label: String,
    /// The register, to name an undefined word by.
    pub slot: String,
    pub size: [u32; 3],
    pub element_words: u32,
    pub pick: Pick,
    /// The words taken from each element, and how each is read.
    pub members: Vec<(u32, Scalar)>,
    /// The places among the members of the high words of 64-bit integers. Each makes one number with the word before.
    pub high_words: Vec<usize>,
    pub is_list: bool,
}

impl Read {
    pub fn elements(&self) -> u32 {
        self.size
            .iter()
            .fold(1, |product, &extent| product.saturating_mul(extent))
    }

    /// The elements that `numbers` pick, or why they pick none.
    pub fn elements_at(&self, numbers: &[Number]) -> Result<Range<u32>, String> {
        if numbers.iter().any(|number| number.is_float()) {
            return Err("has a float for an index".into());
        }
        let at = |position: usize| numbers.get(position).map_or(0, |number| number.integer());
        let (len, [width, height, depth]) = (i64::from(self.elements()), self.size.map(i64::from));
        let (start, end) = match self.pick {
            Pick::All => (0, len),
            Pick::One => (at(0), at(0).saturating_add(1)),
            Pick::Slice => (at(0), at(1)),
            Pick::Texel(_)
                if [width, height, depth]
                    .iter()
                    .zip(0..)
                    .all(|(&side, axis)| (0..side).contains(&at(axis))) =>
            {
                let texel = (at(2) * height + at(1)) * width + at(0);
                (texel, texel + 1)
            }
            Pick::Texel(_) => {
                return Err(format!(
                    "is outside `{}`, whose size is {:?}",
                    self.label, self.size
                ));
            }
        };
        if start > end {
            return Err("ends before it starts".into());
        }
        if start < 0 || end > len {
            let unit = if self.element_words == 1 {
                "word"
            } else {
                "element"
            };
            return Err(format!(
                "is outside `{}`, which has {}",
                self.label,
                counted(len, unit)
            ));
        }
        Ok(start as u32..end as u32)
    }
}

impl Pick {
    pub fn operands(self) -> usize {
        match self {
            Pick::All => 0,
            Pick::One => 1,
            Pick::Slice => 2,
            Pick::Texel(count) => count,
        }
    }
}

impl Action {
    /// How many values it takes from the stack.
    pub fn operands(&self) -> usize {
        match self {
            Action::Literal(_) | Action::Counter(_) => 0,
            Action::Read(read) => read.pick.operands(),
            Action::List(count) => *count,
            Action::Negate | Action::Complement | Action::Not | Action::Call(_) => 1,
            Action::Arithmetic(_) | Action::Compare(_) | Action::Both | Action::Either => 2,
            Action::Choose => 3,
        }
    }
}
