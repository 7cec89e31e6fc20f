//! Places: what an expression names before anything is read.

use crate::types::BitField;
use std::rc::Rc;

use smallvec::SmallVec;

use super::shapes;
use super::value::Value;
use crate::ir::{Word, Words};
use crate::report::At;
use crate::types::{Kind, Layout, Leaf, Object, Shape, Type};

pub struct Argument {
    /// Only its type, while `place` is waiting to be read.
    pub value: Value,
    /// Where it may be an `out` argument.
    pub place: Option<Box<Place>>,
    pub at: At,
}

impl Argument {
    /// For a call that the compiler makes itself, where no argument names a place.
    pub fn of_values(values: Vec<Value>, at: At) -> Vec<Argument> {
        let argument = |value| Argument {
            value,
            place: None,
            at,
        };
        values.into_iter().map(argument).collect()
    }

    pub fn to_place(&self) -> Place {
        self.place
            .as_deref()
            .cloned()
            .unwrap_or_else(|| Place::of(self.value.clone()))
    }
}

pub type Handle = [Word; 2];

#[derive(Clone)]
pub struct Place {
    pub ty: Type,
    pub root: Root,
    /// In words of the root's layout.
    pub start: u32,
    /// The offset of each word, where a swizzle or an index has picked them from a vector or matrix.
    pub picks: Option<SmallVec<[u32; 4]>>,
    /// A further offset that is known at run time: in rows where the layout has them, else in words.
    pub shift: Word,
    /// Where `picks` lists several candidates, which of them is meant.
    pub choice: Option<Word>,
    /// Where it is a bit field: which bits of the unsigned integer at `start`.
    pub bits: Option<BitField>,
    /// Why it cannot be written.
    pub read_only: Option<&'static str>,
}

#[derive(Clone)]
pub enum Root {
    Values(Rc<[Word]>),
    Variable(Storage),
    /// The immediate constant buffer.
    Table,
    Constants(Handle),
    Structured {
        handle: Handle,
        index: Word,
    },
    /// A byte-address buffer, from this address on.
    Raw {
        handle: Handle,
        bytes: Word,
    },
    /// `index` is `None` for a lone variable. `dimensions` counts the indices that are yet to come.
    Shared {
        id: u32,
        index: Option<Word>,
        stride: u32,
        dimensions: u32,
    },
    Texel(Rc<Texel>),
    /// A global resource or an array of them.
    Resources(u32),
    /// `texture.mips` or `texture.sample`, and then its first index.
    Levels(Handle, Option<Word>),
}

#[derive(Clone, Copy)]
pub struct Storage {
    pub first: u32,
    /// Its index in `Shader::arrays`.
    pub array: u32,
    pub declarator: Option<u32>,
    pub is_parameter: bool,
    /// Its index in `Shader::variables`.
    pub variable: Option<u32>,
}

pub struct Texel {
    pub object: Rc<Object>,
    pub handle: Handle,
    pub address: Words,
    /// The mip level or the sample.
    pub level: Word,
}

impl Root {
    pub fn layout(&self) -> Layout {
        match self {
            Root::Values(_) | Root::Texel(_) | Root::Resources(_) | Root::Levels(..) => {
                Layout::Value
            }
            Root::Variable(_) | Root::Table => Layout::Registers,
            Root::Constants(_) => Layout::Constants,
            Root::Raw { .. } | Root::Structured { .. } | Root::Shared { .. } => Layout::Packed,
        }
    }
}

impl Place {
    pub fn new(ty: Type, root: Root) -> Place {
        Place {
            ty,
            root,
            start: 0,
            picks: None,
            shift: Word::ZERO,
            choice: None,
            bits: None,
            read_only: None,
        }
    }

    pub fn read_only(self, why: &'static str) -> Place {
        Place {
            read_only: Some(why),
            ..self
        }
    }

    pub fn of(value: Value) -> Place {
        Place::new(value.ty, Root::Values(Rc::from(&value.words[..])))
            .read_only("it is not a variable")
    }

    /// A variable that never changes.
    pub fn named(value: Value) -> Place {
        Place::of(value).read_only("it is `const`")
    }

    /// Its bits, if it is a constant of one word.
    pub fn constant(&self) -> Option<u32> {
        match &self.root {
            Root::Values(words) if words.len() == 1 => words[0].constant(),
            _ => None,
        }
    }

    /// The whole integer that holds a bit field.
    pub fn bit_unit(&self, field: BitField) -> Place {
        Place {
            ty: Type::scalar(BitField::unit_of(field.kind)),
            bits: None,
            ..self.clone()
        }
    }

    pub fn leaves(&self) -> SmallVec<[Leaf; 1]> {
        match (&self.picks, self.ty.numeric()) {
            (Some(picks), Some(numeric)) => SmallVec::from_buf([Leaf {
                kind: numeric.kind,
                offsets: picks.clone(),
                run: 4,
            }]),
            _ => self.ty.leaves(self.root.layout(), self.start),
        }
    }

    /// The same words as another type, where a cast to that only renames or drops components.
    pub fn viewed_as(&self, ty: &Type) -> Option<Place> {
        if self.bits.is_some() {
            return None;
        }
        let (Some(from), Some(to)) = (self.ty.numeric(), ty.numeric()) else {
            return (self.ty == *ty).then(|| self.clone());
        };
        let is_same_size = from.kind.words() == to.kind.words()
            && from.kind.has_16_bits() == to.kind.has_16_bits();
        let is_same_sort = from.kind.scalar() == to.kind.scalar()
            || from.kind.is_integer() && to.kind.is_integer();
        let keeps_bits =
            from.kind == to.kind || is_same_size && is_same_sort && !to.kind.has_16_bits();
        let components = shapes::reshaping(from.shape, to.shape)?;
        (keeps_bits && self.choice.is_none())
            .then(|| self.clone().pick(to.kind, to.shape, components))
    }

    /// These components of a vector or matrix.
    pub fn pick(
        self,
        kind: Kind,
        shape: Shape,
        components: impl IntoIterator<Item = u32>,
    ) -> Place {
        let offsets = self.leaves().swap_remove(0).offsets;
        let width = kind.words();
        let mut picks = SmallVec::<[_; 4]>::new();
        for component in components {
            picks.extend_from_slice(&offsets[(component * width) as usize..][..width as usize]);
        }
        Place {
            ty: Type::new(kind, shape),
            picks: Some(picks),
            ..self
        }
    }
}
