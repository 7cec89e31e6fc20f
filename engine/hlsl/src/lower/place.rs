//! Places: what an expression names before anything is read. A member, swizzle or index only narrows a place,
//! so `table[i].key` touches one word of memory and not the whole element.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Lowerer, Value};
use crate::ast::Ident;
use crate::few::Few;
use crate::ir::{Word, Words};
use crate::limits;
use crate::report::{At, Fallible, Reported};
use crate::types::{Family, Kind, Layout, Leaf, Numeric, Object, Shape, Type};
use lanewise_program::isa::Opcode;
use lanewise_program::prose::counted;

pub type Handle = [Word; 2];

#[derive(Clone)]
pub struct Place {
    pub ty: Type,
    pub root: Root,
    /// In words of the root's layout.
    pub start: u32,
    /// The offset of each word, where a swizzle or an index has picked them from a vector or matrix.
    pub picks: Option<Few<u32>>,
    /// A further offset that is known at run time: in rows where the layout has them, else in words.
    pub shift: Word,
    /// Where `picks` lists several candidates, which of them is meant.
    pub choice: Option<Word>,
    /// Why it cannot be written.
    pub fixed: Option<&'static str>,
}

#[derive(Clone)]
pub enum Root {
    Values(Words),
    Variable(Storage),
    /// The immediate constant buffer.
    Table,
    Constants(Handle),
    Structured {
        handle: Handle,
        index: Word,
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
            Root::Structured { .. } | Root::Shared { .. } => Layout::Packed,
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
            fixed: None,
        }
    }

    pub fn fixed(self, why: &'static str) -> Place {
        Place {
            fixed: Some(why),
            ..self
        }
    }

    pub fn of(value: Value) -> Place {
        Place::new(value.ty, Root::Values(value.words)).fixed("it is not a variable")
    }

    /// A variable that never changes.
    pub fn named(value: Value) -> Place {
        Place::of(value).fixed("it is `const`")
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
        let (Some(from), Some(to)) = (self.ty.numeric(), ty.numeric()) else {
            return (self.ty == *ty).then(|| self.clone());
        };
        let keeps_bits = from.kind.scalar() == to.kind.scalar()
            || from.kind.is_integer() && to.kind.is_integer();
        let components = super::convert::reshaping(from.shape, to.shape)?;
        (keeps_bits && self.choice.is_none())
            .then(|| self.clone().pick(to.kind, to.shape, components))
    }

    /// These components of a vector or matrix.
    fn pick(self, kind: Kind, shape: Shape, components: impl IntoIterator<Item = u32>) -> Place {
        let (offsets, width) = (self.leaves().swap_remove(0).offsets, kind.words());
        let mut picks = Few::new();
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

impl Lowerer<'_> {
    pub(super) fn member(&mut self, base: Place, name: &Ident) -> Fallible<Place> {
        let base = self.settle(base, name.at)?;
        match (&base.ty.clone(), &*name.name) {
            (Type::Numeric(numeric), _) => self.swizzle(base, *numeric, name),
            (Type::Array(array), "Length") => Ok(Place::of(Value::scalar(
                Kind::Uint,
                Word::Constant(array.length),
            ))),
            (Type::Struct(structure), _) => {
                self.spend(structure.members.len() / 4, name.at)?;
                let Some(member) = structure
                    .members
                    .iter()
                    .rfind(|member| member.name.name == name.name)
                else {
                    self.no_member(&base.ty, name);
                    return Err(self.report.suggest(
                        &name.name,
                        &structure
                            .members
                            .iter()
                            .map(|m| &*m.name.name)
                            .collect::<Vec<_>>(),
                    ));
                };
                Ok(Place {
                    ty: member.ty.clone(),
                    start: base.start + member.offsets[base.root.layout() as usize],
                    ..base
                })
            }
            (Type::Object(object), _) if matches!(object.family, Family::Constants { .. }) => {
                let root = Root::Constants(self.handle(&base, name.at)?);
                self.member(Place::new(object.element.clone(), root), name)
            }
            (Type::Object(object), "mips" | "sample")
                if object.family.is_typed() && !object.is_writable() =>
            {
                Ok(Place::new(
                    base.ty.clone(),
                    Root::Levels(self.handle(&base, name.at)?, None),
                ))
            }
            (Type::Object(object), "Length") if object.dimension().is_some() => {
                let handle = self.handle(&base, name.at)?;
                Ok(Place::of(self.resource_length(object, handle)))
            }
            (ty, _) => Err(self.no_member(ty, name)),
        }
    }

    fn no_member(&mut self, ty: &Type, name: &Ident) -> Reported {
        self.error(name.at, format!("`{ty}` has no member `{}`", name.name))
    }

    pub(super) fn handle(&mut self, object: &Place, at: At) -> Fallible<Handle> {
        let words = self.load(object, at)?.words;
        Ok([words[0], words[1]])
    }

    /// Makes a pending run-time choice, which leaves a value.
    fn settle(&mut self, place: Place, at: At) -> Fallible<Place> {
        if place.choice.is_some() {
            self.load(&place, at).map(Place::of)
        } else {
            Ok(place)
        }
    }

    fn swizzle(&mut self, base: Place, numeric: Numeric, name: &Ident) -> Fallible<Place> {
        let components = match numeric.shape {
            Shape::Matrix(rows, columns) => matrix_components(&name.name, rows, columns),
            shape => [b"xyzw", b"rgba"].into_iter().find_map(|letters| {
                let component =
                    |letter: u8| (0..shape.count()).find(|&at| letters[at as usize] == letter);
                name.name.bytes().map(component).collect()
            }),
        };
        let Some(components) = components.filter(|components| (1..=4).contains(&components.len()))
        else {
            self.no_member(&base.ty, name);
            let (rows, columns) = numeric.shape.grid();
            return Err(self.report.help(match numeric.shape {
                Shape::Matrix(..) => {
                    format!("its elements are `_m00` to `_m{}{}`", rows - 1, columns - 1)
                }
                _ => format!(
                    "a swizzle of it is one to four of the letters `{}`",
                    &"xyzw"[..columns as usize]
                ),
            }));
        };
        Ok(base.pick(numeric.kind, Shape::of(components.len() as u32), components))
    }

    pub(super) fn index(&mut self, base: Place, index: Value, at: At) -> Fallible<Place> {
        let base = self.settle(base, at)?;
        self.locate(at);
        match &base.ty.clone() {
            Type::Object(object) => self.subscript(&base, object, index, at),
            Type::Array(array) => {
                let index = self.index_word(index, at)?;
                self.element(base, &array.element, array.length, index, at)
            }
            Type::Numeric(numeric) if numeric.shape != Shape::Scalar => {
                let index = self.index_word(index, at)?;
                self.component(base, *numeric, index, at)
            }
            ty => Err(self.error(at, format!("a `{ty}` cannot be indexed"))),
        }
    }

    pub(super) fn index_word(&mut self, index: Value, at: At) -> Fallible<Word> {
        match index.ty.numeric() {
            Some(numeric) if numeric.shape.count() == 1 => {
                Ok(self.convert(index, &Type::scalar(Kind::Int), at)?.words[0])
            }
            _ => Err(self.error(
                at,
                format!("expected a single number, but found a `{}`", index.ty),
            )),
        }
    }

    /// A constant index within bounds. One outside them is an error where it is written so; where only inlining makes
    /// it constant, it may lie on a path that is never taken, and is left to run time.
    fn fixed_index(
        &mut self,
        index: Word,
        ty: &Type,
        length: u32,
        at: At,
    ) -> Fallible<Option<u32>> {
        match index.constant() {
            Some(index) if index >= length && self.is_checking && !self.is_dead => {
                let (index, length) = (index as i32, counted(length as usize, "element"));
                Err(self.error(
                    at,
                    format!("the index {index} is out of bounds: a `{ty}` has {length}"),
                ))
            }
            index => Ok(index.filter(|&index| index < length)),
        }
    }

    fn element(
        &mut self,
        mut base: Place,
        element: &Type,
        length: u32,
        index: Word,
        at: At,
    ) -> Fallible<Place> {
        let leaves = || element.peeled().1.into_iter().fold(1, u32::saturating_mul);
        match &mut base.root {
            Root::Shared {
                index: Some(sum),
                dimensions: dimensions @ 1..,
                ..
            } => {
                (*sum, *dimensions) = (self.out.scaled(index, leaves(), *sum), *dimensions - 1);
            }
            Root::Resources(_) => {
                self.fixed_index(
                    index,
                    &base.ty,
                    if length == 0 { u32::MAX } else { length },
                    at,
                )?;
                base.shift = self.out.scaled(index, leaves(), base.shift);
            }
            _ => match self.fixed_index(index, &base.ty, length, at)? {
                Some(index) => {
                    base.start +=
                        index * base.root.layout().stride(element.size(base.root.layout()))
                }
                None => {
                    base = self.indexable(base, at)?;
                    let stride = base.root.layout().stride(element.size(base.root.layout()));
                    self.shift(&mut base, index, stride);
                }
            },
        }
        Ok(Place {
            ty: element.clone(),
            ..base
        })
    }

    fn shift(&mut self, place: &mut Place, index: Word, words: u32) {
        let scale = if place.root.layout() == Layout::Packed {
            words
        } else {
            words / 4
        };
        place.shift = self.out.scaled(index, scale, place.shift);
    }

    /// Moves a value to where it can be indexed at run time: constants to the table, others to an array.
    fn indexable(&mut self, place: Place, at: At) -> Fallible<Place> {
        if place.root.layout() != Layout::Value {
            return Ok(place);
        }
        let value = self.load(&place, at)?;
        let why = place.fixed.unwrap_or("it is part of a texel");
        if let Some(row) = self.tabulate(&value) {
            return Ok(Place {
                start: row * 4,
                ..Place::new(value.ty, Root::Table)
            }
            .fixed(why));
        }
        let storage = self.registers_for(&value.ty, at)?;
        let copy = Place::new(value.ty, Root::Variable(storage));
        self.write_variable(&copy, storage, &value.words);
        Ok(copy.fixed(why))
    }

    /// The row at which a constant lies in the table, if it is one and there is room.
    fn tabulate(&mut self, value: &Value) -> Option<u32> {
        if self.is_checking {
            return Some(0);
        }
        let mut words = vec![0; value.ty.size(Layout::Registers) as usize];
        for (offset, word) in value
            .ty
            .leaves(Layout::Registers, 0)
            .into_iter()
            .flat_map(|leaf| leaf.offsets)
            .zip(&value.words)
        {
            words[offset as usize] = word.constant()?;
        }
        let (table, row) = (&mut self.out.shader.table, self.tables.get(&words).copied());
        row.or_else(|| {
            let row = (table.len() + words.len() / 4 <= limits::REGISTERS as usize)
                .then_some(table.len() as u32)?;
            table.extend(words.as_chunks::<4>().0);
            self.tables.insert(words, row);
            Some(row)
        })
    }

    /// A component of a vector, or a row of a matrix.
    fn component(
        &mut self,
        mut base: Place,
        numeric: Numeric,
        index: Word,
        at: At,
    ) -> Fallible<Place> {
        let (length, shape) = match numeric.shape {
            Shape::Matrix(rows, columns) => (rows, Shape::Vector(columns)),
            shape => (shape.count(), Shape::Scalar),
        };
        let count = shape.count();
        let mut fixed = self.fixed_index(index, &base.ty, length, at)?;
        if fixed.is_none() && length > 1 {
            // In memory only the chosen words are touched, so the index must go into the address.
            let (offsets, size) = (
                base.leaves().swap_remove(0).offsets,
                (count * numeric.kind.words()) as usize,
            );
            let step = offsets[size].wrapping_sub(offsets[0]);
            let is_even = offsets
                .iter()
                .zip(&offsets[size..])
                .all(|(first, next)| next.wrapping_sub(*first) == step);
            let is_addressable = match base.root {
                Root::Structured { .. } | Root::Shared { .. } => true,
                Root::Variable(_) | Root::Table | Root::Constants(_) => {
                    step > 0 && step <= 8 && step % 4 == 0
                }
                _ => false,
            };
            if is_even && is_addressable {
                self.shift(&mut base, index, step);
                fixed = Some(0);
            }
        }
        Ok(match fixed {
            Some(index) => base.pick(numeric.kind, shape, index * count..(index + 1) * count),
            None => Place {
                choice: Some(index),
                ..base.pick(numeric.kind, shape, 0..length * count)
            },
        })
    }

    /// The one of several equal stretches of words that an index chooses; the first if it chooses none.
    pub(super) fn choose(&mut self, candidates: &[Word], size: usize, index: Word) -> Words {
        let tests = self.choices(candidates.len() / size, index);
        let rest = candidates.chunks(size).zip(tests).skip(1);
        rest.fold(candidates[..size].into(), |chosen, (next, test)| {
            self.out.lanes(Opcode::Movc, &[&[test], next, &chosen])
        })
    }

    /// Whether the index equals each number below `count`.
    pub(super) fn choices(&mut self, count: usize, index: Word) -> Words {
        self.out.lanes(
            Opcode::Ieq,
            &[
                &[index],
                &(0..count as u32).map(Word::Constant).collect::<Words>(),
            ],
        )
    }
}

/// `_m00_m12` counts from 0, and `_11_23` from 1.
fn matrix_components(name: &str, rows: u32, columns: u32) -> Option<Few<u32>> {
    let component = |part: &str| {
        let (row, column) = match *part.as_bytes() {
            [b'm', row @ b'0'..=b'3', column @ b'0'..=b'3'] => {
                (u32::from(row - b'0'), u32::from(column - b'0'))
            }
            [row @ b'1'..=b'4', column @ b'1'..=b'4'] => {
                (u32::from(row - b'1'), u32::from(column - b'1'))
            }
            _ => return None,
        };
        (row < rows && column < columns).then_some(row * columns + column)
    };
    name.strip_prefix('_')?.split('_').map(component).collect()
}
