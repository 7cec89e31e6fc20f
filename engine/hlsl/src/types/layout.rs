//! Where the words of a type lie.
//!
//! - Structured buffers and shared memory are packed, with only 64-bit numbers aligned.
//! - In a constant buffer no vector crosses a four-word row, and every array element, struct and matrix row or column
//!   starts a row. The last of them is not padded, so a scalar may follow in the same row.
//! - In both, a matrix lies column by column unless it is `row_major`.

use std::rc::Rc;

use smallvec::SmallVec;

use super::{Array, Kind, Member, Numeric, Shape, Struct, Summary, Type};
use crate::lexer::Name;
use lanewise_program::program::{Field, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// The words of a value, with no gaps.
    Value,
    /// Each vector and matrix row starts a register.
    Registers,
    Packed,
    Constants,
}

const LAYOUTS: [Layout; 4] = [
    Layout::Value,
    Layout::Registers,
    Layout::Packed,
    Layout::Constants,
];

/// A scalar, vector, matrix or object within a type.
pub struct Leaf {
    /// Objects count as two `uint`s.
    pub kind: Kind,
    /// Where each word of its value lies. Empty for an object in memory, which takes no room there.
    pub offsets: SmallVec<[u32; 4]>,
    /// How many words lie together: those of a vector, or of a matrix's row or column.
    pub run: u32,
}

impl Layout {
    fn has_rows(self) -> bool {
        matches!(self, Layout::Registers | Layout::Constants)
    }

    fn is_memory(self) -> bool {
        matches!(self, Layout::Packed | Layout::Constants)
    }

    /// The distance from one array element or matrix vector to the next.
    pub fn stride(self, size: u32) -> u32 {
        if self.has_rows() {
            size.next_multiple_of(4)
        } else {
            size
        }
    }

    /// Where a member starts that follows `end` words.
    pub fn place(self, end: u32, ty: &Type) -> u32 {
        let aligned = if self.is_memory() && ty.summary().has_pairs {
            end.next_multiple_of(2)
        } else {
            end
        };
        let is_one_vector = ty
            .numeric()
            .is_some_and(|numeric| numeric.vectors(self).0 == 1);
        let fits_row = ty.size(self) == 0 || is_one_vector && aligned % 4 + ty.size(self) <= 4;
        if self == Layout::Registers || self == Layout::Constants && !fits_row {
            self.stride(end)
        } else {
            aligned
        }
    }

    /// The size of `count` things in a row. Sizes stop growing far above the limit on them.
    fn repeat(self, size: u32, count: u32) -> u32 {
        let last = if self == Layout::Constants {
            size
        } else {
            self.stride(size)
        };
        self.stride(size)
            .saturating_mul(count.saturating_sub(1))
            .saturating_add(last)
            .min(TOO_LARGE)
    }
}

const TOO_LARGE: u32 = 1 << 30;

impl Numeric {
    pub fn is_by_columns(self, layout: Layout) -> bool {
        self.shape.is_matrix() && layout.is_memory() && self.row_major != Some(true)
    }

    /// How many vectors it is stored as, and the words of each.
    pub fn vectors(self, layout: Layout) -> (u32, u32) {
        let (rows, columns) = self.shape.grid();
        let (count, length) = if self.is_by_columns(layout) {
            (columns, rows)
        } else {
            (rows, columns)
        };
        (count, length * self.kind.words())
    }

    pub fn leaf(self, layout: Layout, start: u32) -> Leaf {
        let run = self.vectors(layout).1;
        let width = self.kind.words();
        if !self.shape.is_matrix() && run <= 4 {
            let offsets =
                SmallVec::from_slice(&[start, start + 1, start + 2, start + 3][..run as usize]);
            return Leaf {
                kind: self.kind,
                offsets,
                run,
            };
        }
        let (rows, columns) = self.shape.grid();
        let mut offsets = SmallVec::<[_; 4]>::new();
        let [down, across] = if self.is_by_columns(layout) {
            [width, layout.stride(run)]
        } else {
            [layout.stride(run), width]
        };
        for row in 0..rows {
            for column in 0..columns {
                let first = start + row * down + column * across;
                offsets.extend(first..first + width);
            }
        }
        Leaf {
            kind: self.kind,
            offsets,
            run,
        }
    }
}

impl Type {
    pub fn array(element: Type, length: u32) -> Type {
        let inner = element.summary();
        let summary = Summary {
            sizes: LAYOUTS.map(|layout| layout.repeat(inner.sizes[layout as usize], length)),
            parts: inner.parts.saturating_mul(length).saturating_add(1),
            depth: inner.depth + 1,
            has_arrays: true,
            ..inner
        };
        Type::Array(Rc::new(Array {
            element,
            length,
            summary,
        }))
    }

    /// Lays the members out. Those of `base` must lead the list.
    pub fn structure(
        name: Name,
        base: Option<Rc<Struct>>,
        is_interface: bool,
        mut members: Vec<Member>,
    ) -> Type {
        let depth = base.as_ref().map_or(1, |base| base.summary.depth + 1);
        let mut summary = Summary {
            parts: 1,
            depth,
            ..Summary::default()
        };
        for member in &mut members {
            let inner = member.ty.summary();
            member.offsets =
                LAYOUTS.map(|layout| layout.place(summary.sizes[layout as usize], &member.ty));
            summary = Summary {
                sizes: [0, 1, 2, 3]
                    .map(|layout| (member.offsets[layout] + inner.sizes[layout]).min(TOO_LARGE)),
                parts: summary.parts.saturating_add(inner.parts),
                depth: summary.depth.max(inner.depth + 1),
                has_objects: summary.has_objects || inner.has_objects,
                has_arrays: summary.has_arrays || inner.has_arrays,
                has_bit_fields: summary.has_bit_fields
                    || inner.has_bit_fields
                    || !member.bit_fields.is_empty(),
                has_16_bits: summary.has_16_bits || inner.has_16_bits,
                has_pairs: summary.has_pairs || inner.has_pairs,
            };
        }
        if summary.has_pairs {
            summary.sizes[Layout::Packed as usize] =
                summary.sizes[Layout::Packed as usize].next_multiple_of(2);
        }
        Type::Struct(Rc::new(Struct {
            name,
            base,
            is_interface,
            members,
            summary,
        }))
    }

    pub fn summary(&self) -> Summary {
        let single = Summary {
            parts: 1,
            ..Summary::default()
        };
        match self {
            Type::Array(array) => array.summary,
            Type::Struct(structure) => structure.summary,
            Type::Void => single,
            Type::Object(object) => Summary {
                sizes: [2, 4, 0, 0],
                has_objects: true,
                depth: object.element.summary().depth + 1,
                ..single
            },
            Type::Numeric(numeric) if !numeric.shape.is_matrix() => {
                let words = numeric.shape.count() * numeric.kind.words();
                let sizes = [words, words.next_multiple_of(4), words, words];
                Summary {
                    sizes,
                    has_pairs: numeric.kind.words() == 2,
                    has_16_bits: numeric.kind.has_16_bits(),
                    ..single
                }
            }
            Type::Numeric(numeric) => Summary {
                sizes: LAYOUTS.map(|layout| self.size(layout)),
                has_pairs: numeric.kind.words() == 2,
                has_16_bits: numeric.kind.has_16_bits(),
                ..single
            },
        }
    }

    /// In words.
    pub fn size(&self, layout: Layout) -> u32 {
        match self {
            Type::Numeric(numeric) => {
                let (count, words) = numeric.vectors(layout);
                layout.repeat(words, count)
            }
            _ => self.summary().sizes[layout as usize],
        }
    }

    /// Visits each scalar, vector, matrix and object, with its offset and the path that names it if `path` is given.
    pub fn walk(
        &self,
        layout: Layout,
        start: u32,
        path: Option<&str>,
        visit: &mut dyn FnMut(&Type, u32, &str),
    ) {
        match self {
            Type::Void => {}
            Type::Numeric(_) | Type::Object(_) => visit(self, start, path.unwrap_or("")),
            Type::Array(array) => {
                let stride = layout.stride(array.element.size(layout));
                for index in 0..array.length {
                    let path = path.map(|path| format!("{path}[{index}]"));
                    array
                        .element
                        .walk(layout, start + index * stride, path.as_deref(), visit);
                }
            }
            Type::Struct(structure) => {
                for member in &structure.members {
                    let path = path.map(|path| format!("{path}.{}", member.name.name));
                    member.ty.walk(
                        layout,
                        start + member.offsets[layout as usize],
                        path.as_deref(),
                        visit,
                    );
                }
            }
        }
    }

    pub fn leaves(&self, layout: Layout, start: u32) -> SmallVec<[Leaf; 1]> {
        if let Type::Numeric(numeric) = self {
            return SmallVec::from_buf([numeric.leaf(layout, start)]);
        }
        let mut leaves = SmallVec::new();
        self.walk(layout, start, None, &mut |ty, start, _| {
            let handle = if layout.is_memory() {
                start..start
            } else {
                start..start + 2
            };
            let object = || Leaf {
                kind: Kind::Uint,
                offsets: handle.collect(),
                run: 2,
            };
            leaves.push(
                ty.numeric()
                    .map_or_else(object, |numeric| numeric.leaf(layout, start)),
            );
        });
        leaves
    }

    /// The kind of each component. An object counts as two `uint`s.
    pub fn kinds(&self) -> SmallVec<[Kind; 4]> {
        if let Type::Numeric(numeric) = self {
            return SmallVec::from_elem(numeric.kind, numeric.shape.count() as usize);
        }
        let leaves = self.leaves(Layout::Value, 0);
        leaves
            .iter()
            .flat_map(|leaf| {
                std::iter::repeat_n(leaf.kind, leaf.offsets.len() / leaf.kind.words() as usize)
            })
            .collect()
    }

    /// The name and offset of each word that is a number, in the order of a value's words.
    pub fn fields(&self, layout: Layout, start: u32, path: &str) -> Vec<Field> {
        let mut fields = Vec::new();
        self.walk(layout, start, Some(path), &mut |ty, start, path| {
            let Some(numeric) = ty.numeric() else { return };
            for (index, word) in (0..).zip(numeric.leaf(layout, start).offsets) {
                let component = index / numeric.kind.words();
                let path = match numeric.shape {
                    Shape::Scalar => path.to_owned(),
                    Shape::Vector(_) => {
                        [path, [".x", ".y", ".z", ".w"][component as usize]].concat()
                    }
                    Shape::Matrix(_, columns) => {
                        format!("{path}[{}][{}]", component / columns, component % columns)
                    }
                };
                let scalar = numeric.kind.scalar();
                let (path, scalar) = match (numeric.kind.is_wide_integer(), index % 2) {
                    (false, _) => (path, scalar),
                    (true, 0) => (path + ".lo32", Scalar::Uint),
                    (true, _) => (path + ".hi32", scalar),
                };
                fields.push(Field { word, path, scalar });
            }
        });
        fields
    }
}
