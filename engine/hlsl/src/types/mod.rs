//! The types of HLSL. A value is a flat list of words: members in order, a matrix row by row, 64 bits in two.

mod layout;
mod modifiers;
mod object;

use std::fmt;
use std::rc::Rc;

pub use layout::{Layout, Leaf};
pub use modifiers::Modifiers;
pub use object::{Family, Object};

use super::lexer::{Ident, Name};
use lanewise_program::program::Scalar;

/// The type of one component, in the order in which mixed operands are promoted. The `min` kinds and `half` run
/// in 32 bits. A 16-bit kind takes a whole word, but holds only the values that 16 bits can.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    #[default]
    Bool,
    Min12Int,
    Min16Int,
    Min16Uint,
    Int16,
    Uint16,
    Int,
    Uint,
    Int64,
    Uint64,
    Min10Float,
    Min16Float,
    Half,
    Float16,
    Float,
    Double,
}

/// Each kind in order, and then the other names of some.
const KINDS: [(&str, Kind); 24] = [
    ("bool", Kind::Bool),
    ("min12int", Kind::Min12Int),
    ("min16int", Kind::Min16Int),
    ("min16uint", Kind::Min16Uint),
    ("int16_t", Kind::Int16),
    ("uint16_t", Kind::Uint16),
    ("int", Kind::Int),
    ("uint", Kind::Uint),
    ("int64_t", Kind::Int64),
    ("uint64_t", Kind::Uint64),
    ("min10float", Kind::Min10Float),
    ("min16float", Kind::Min16Float),
    ("half", Kind::Half),
    ("float16_t", Kind::Float16),
    ("float", Kind::Float),
    ("double", Kind::Double),
    ("dword", Kind::Uint),
    ("DWORD", Kind::Uint),
    ("int32_t", Kind::Int),
    ("uint32_t", Kind::Uint),
    ("float32_t", Kind::Float),
    ("float64_t", Kind::Double),
    ("int8_t4_packed", Kind::Uint),
    ("uint8_t4_packed", Kind::Uint),
];

impl Kind {
    /// How its words are read. A 64-bit integer gives only its sign.
    pub fn scalar(self) -> Scalar {
        match self {
            Kind::Bool => Scalar::Bool,
            Kind::Min12Int | Kind::Min16Int | Kind::Int16 | Kind::Int | Kind::Int64 => Scalar::Int,
            Kind::Min16Uint | Kind::Uint16 | Kind::Uint | Kind::Uint64 => Scalar::Uint,
            Kind::Min10Float | Kind::Min16Float | Kind::Half | Kind::Float16 | Kind::Float => {
                Scalar::Float
            }
            Kind::Double => Scalar::Double,
        }
    }

    pub fn words(self) -> u32 {
        if self == Kind::Double || self.is_wide_integer() {
            2
        } else {
            1
        }
    }

    pub fn is_wide_integer(self) -> bool {
        matches!(self, Kind::Int64 | Kind::Uint64)
    }

    pub fn has_16_bits(self) -> bool {
        matches!(self, Kind::Int16 | Kind::Uint16 | Kind::Float16)
    }

    /// A number for judging how far apart two kinds are.
    pub fn rank(self) -> u64 {
        match self {
            Kind::Bool => 0,
            Kind::Min12Int => 1,
            Kind::Min16Int | Kind::Int16 => 2,
            Kind::Min16Uint | Kind::Uint16 => 3,
            Kind::Int => 4,
            Kind::Uint => 5,
            Kind::Int64 | Kind::Min10Float => 6,
            Kind::Uint64 | Kind::Min16Float => 7,
            Kind::Half | Kind::Float16 => 8,
            Kind::Float => 9,
            Kind::Double => 10,
        }
    }

    pub fn is_real(self) -> bool {
        self > Kind::Uint64
    }

    pub fn is_integer(self) -> bool {
        self != Kind::Bool && !self.is_real()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Scalar,
    Vector(u32),
    /// Rows, then columns.
    Matrix(u32, u32),
}

impl Shape {
    /// A scalar for one component, else a vector.
    pub fn of(count: u32) -> Shape {
        if count == 1 {
            Shape::Scalar
        } else {
            Shape::Vector(count)
        }
    }

    /// Rows and columns; a vector is one row.
    pub fn grid(self) -> (u32, u32) {
        match self {
            Shape::Scalar => (1, 1),
            Shape::Vector(count) => (1, count),
            Shape::Matrix(rows, columns) => (rows, columns),
        }
    }

    pub fn count(self) -> u32 {
        let (rows, columns) = self.grid();
        rows * columns
    }

    pub fn is_matrix(self) -> bool {
        matches!(self, Shape::Matrix(..))
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Numeric {
    pub kind: Kind,
    pub shape: Shape,
    /// Whether a matrix lies in buffers row by row; `None` where nothing says, which means by columns.
    pub row_major: Option<bool>,
}

impl Numeric {
    pub fn new(kind: Kind, shape: Shape) -> Numeric {
        Numeric {
            kind,
            shape,
            row_major: None,
        }
    }

    /// `float`, `uint3`, `half4x4`.
    pub fn named(name: &str) -> Option<Numeric> {
        let first = name.as_bytes().first()?;
        KINDS
            .iter()
            .filter(|(prefix, _)| prefix.as_bytes()[0] == *first)
            .find_map(|&(prefix, kind)| {
                let digit = |byte: u8| u32::from(byte - b'0');
                let shape = match *name.strip_prefix(prefix)?.as_bytes() {
                    [] => Shape::Scalar,
                    [count @ b'1'..=b'4'] => Shape::Vector(digit(count)),
                    [rows @ b'1'..=b'4', b'x', columns @ b'1'..=b'4'] => {
                        Shape::Matrix(digit(rows), digit(columns))
                    }
                    _ => return None,
                };
                Some(Numeric::new(kind, shape))
            })
    }
}

#[derive(Clone)]
pub enum Type {
    Void,
    Numeric(Numeric),
    Array(Rc<Array>),
    Struct(Rc<Struct>),
    /// A resource, sampler or stream. Its value is two words: which declaration, and which element of it.
    Object(Rc<Object>),
}

pub struct Array {
    pub element: Type,
    /// 0 for an unbounded array of resources.
    pub length: u32,
    summary: Summary,
}

pub struct Struct {
    /// With its namespace.
    pub name: Name,
    pub base: Option<Rc<Struct>>,
    pub is_interface: bool,
    pub members: Vec<Member>,
    summary: Summary,
}

#[derive(Clone)]
pub struct Member {
    pub name: Ident,
    pub ty: Type,
    pub modifiers: Modifiers,
    pub semantic: Option<Ident>,
    /// In words, by [`Layout`]; filled in by [`Type::structure`].
    pub offsets: [u32; 4],
    /// Where it only holds bit fields, those. One that pads has an empty name.
    pub bit_fields: Vec<(Name, BitField)>,
}

#[derive(Clone, Copy)]
pub struct BitField {
    pub kind: Kind,
    pub offset: u32,
    pub width: u32,
}

impl BitField {
    /// The kind of the member that holds a field of this kind.
    pub fn unit_of(kind: Kind) -> Kind {
        match kind {
            Kind::Int64 | Kind::Uint64 => Kind::Uint64,
            Kind::Int16 | Kind::Uint16 => Kind::Uint16,
            _ => Kind::Uint,
        }
    }
}

impl Member {
    pub fn bit_field(&self, name: &str) -> Option<BitField> {
        let found = self
            .bit_fields
            .iter()
            .find(|(own, _)| &**own == name && !name.is_empty());
        found.map(|(_, field)| *field)
    }

    pub fn has_name(&self, name: &str) -> bool {
        if self.bit_fields.is_empty() {
            &*self.name.name == name
        } else {
            self.bit_field(name).is_some()
        }
    }
}

/// What is known of a whole type without walking it.
#[derive(Clone, Copy, Default)]
pub struct Summary {
    /// In words, by [`Layout`].
    sizes: [u32; 4],
    /// How many members and elements it has at every level.
    pub parts: u32,
    pub depth: u32,
    pub has_objects: bool,
    pub has_arrays: bool,
    pub has_16_bits: bool,
    pub has_bit_fields: bool,
    /// Doubles or 64-bit integers, which are aligned in memory.
    has_pairs: bool,
}

impl Type {
    pub fn new(kind: Kind, shape: Shape) -> Type {
        Type::Numeric(Numeric::new(kind, shape))
    }

    pub fn scalar(kind: Kind) -> Type {
        Type::new(kind, Shape::Scalar)
    }

    /// A scalar for one component, else a vector.
    pub fn vector(kind: Kind, count: u32) -> Type {
        Type::new(kind, Shape::of(count))
    }

    pub fn numeric(&self) -> Option<Numeric> {
        if let Type::Numeric(numeric) = self {
            Some(*numeric)
        } else {
            None
        }
    }

    /// The type of the innermost elements, and the lengths of the arrays round them, outermost first.
    pub fn peeled(&self) -> (&Type, Vec<u32>) {
        let mut element = self;
        let mut lengths = Vec::new();
        while let Type::Array(array) = element {
            lengths.push(array.length);
            element = &array.element;
        }
        (element, lengths)
    }

    /// How many words a value has.
    pub fn words(&self) -> u32 {
        match self {
            Type::Numeric(numeric) => numeric.shape.count() * numeric.kind.words(),
            _ => self.size(Layout::Value),
        }
    }
}

/// Types are the same whatever the order of their matrices in memory.
impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Void, Type::Void) => true,
            (Type::Numeric(a), Type::Numeric(b)) => (a.kind, a.shape) == (b.kind, b.shape),
            (Type::Array(a), Type::Array(b)) => a.length == b.length && a.element == b.element,
            (Type::Struct(a), Type::Struct(b)) => Rc::ptr_eq(a, b),
            (Type::Object(a), Type::Object(b)) => a.family == b.family && a.element == b.element,
            _ => false,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Type::Void => out.write_str("void"),
            Type::Numeric(Numeric { kind, shape, .. }) => {
                out.write_str(KINDS[*kind as usize].0)?;
                match shape {
                    Shape::Scalar => Ok(()),
                    Shape::Vector(count) => write!(out, "{count}"),
                    Shape::Matrix(rows, columns) => write!(out, "{rows}x{columns}"),
                }
            }
            Type::Array(_) => {
                let (element, lengths) = self.peeled();
                write!(out, "{element}")?;
                lengths.iter().try_for_each(|&length| {
                    if length == 0 {
                        out.write_str("[]")
                    } else {
                        write!(out, "[{length}]")
                    }
                })
            }
            Type::Struct(structure) => out.write_str(if structure.name.is_empty() {
                "struct"
            } else {
                &structure.name
            }),
            Type::Object(object) if object.element == Type::Void => out.write_str(&object.name),
            Type::Object(object) => write!(out, "{}<{}>", object.name, object.element),
        }
    }
}

/// Whether the name is that of a built-in type with angle brackets.
pub fn takes_arguments(name: &str) -> bool {
    matches!(
        name,
        "vector"
            | "matrix"
            | "InputPatch"
            | "OutputPatch"
            | "RayQuery"
            | "FeedbackTexture2D"
            | "FeedbackTexture2DArray"
    ) || name.starts_with(char::is_uppercase) && Family::named(name).is_some()
}

pub fn is_built_in(name: &str) -> bool {
    Numeric::named(name).is_some()
        || is_shader_model_6(name)
        || matches!(name, "void" | "vector" | "matrix")
}

pub fn is_shader_model_6(name: &str) -> bool {
    const PREFIXES: [&str; 14] = [
        "int16_t",
        "uint16_t",
        "int64_t",
        "uint64_t",
        "float16_t",
        "float64_t",
        "int8_t4_packed",
        "uint8_t4_packed",
        "RayQuery",
        "RayDesc",
        "RaytracingAccelerationStructure",
        "BuiltInTriangleIntersectionAttributes",
        "FeedbackTexture2D",
        "FeedbackTexture2DArray",
    ];
    let is_shape = |rest: &str| {
        rest.len() <= 3
            && rest
                .bytes()
                .all(|byte| byte.is_ascii_digit() || byte == b'x')
    };
    let starts_alike = |prefix: &&&str| prefix.as_bytes().first() == name.as_bytes().first();
    PREFIXES
        .iter()
        .filter(starts_alike)
        .any(|prefix| name.strip_prefix(prefix).is_some_and(is_shape))
}

/// The built-in names that a mistyped type may have meant.
pub fn common_names() -> Vec<String> {
    let shapes = ["", "2", "3", "4", "3x3", "3x4", "4x4"];
    let numerics = ["bool", "int", "uint", "half", "float", "double"]
        .map(|kind| shapes.map(|shape| format!("{kind}{shape}")));
    let others = [
        "void",
        "groupshared",
        "static",
        "const",
        "globallycoherent",
        "cbuffer",
        "struct",
        "return",
    ];
    numerics
        .into_iter()
        .flatten()
        .chain(others.map(String::from))
        .chain(object::names())
        .collect()
}
