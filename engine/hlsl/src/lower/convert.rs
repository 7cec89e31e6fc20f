//! Conversions, implicit and by cast, and the type in which mixed operands meet.

use super::{Lowerer, Value};
use crate::few::Few;
use crate::ir::{Word, Words};
use crate::report::{At, Fallible, Reported};
use crate::types::{Kind, Layout, Numeric, Shape, Type};
use lanewise_program::isa::Opcode;
use lanewise_program::program::Scalar;

/// Which component of `from` each component of `to` takes: a scalar spreads, and a larger value loses its end.
pub fn reshaping(from: Shape, to: Shape) -> Option<impl Iterator<Item = u32>> {
    let ((rows, columns), (to_rows, to_columns)) = (from.grid(), to.grid());
    let is_line = |shape: Shape| shape.grid().0 == 1 || shape.grid().1 == 1;
    let are_matrices = from.is_matrix() && to.is_matrix();
    let fits = match (from.count(), to.count()) {
        (1, _) | (_, 1) => true,
        _ if are_matrices => to_rows <= rows && to_columns <= columns,
        (given, wanted) => given == wanted || given > wanted && is_line(from) && is_line(to),
    };
    let source = move |component| {
        if are_matrices {
            component / to_columns * columns + component % to_columns
        } else {
            component
        }
    };
    fits.then(|| (0..to.count()).map(move |component| source(component) % from.count()))
}

fn is_derived(from: &Type, to: &Type) -> bool {
    let (Type::Struct(from), Type::Struct(to)) = (from, to) else {
        return false;
    };
    std::iter::successors(from.base.as_ref(), |base| base.base.as_ref())
        .any(|base| std::rc::Rc::ptr_eq(base, to))
}

/// Distances below this lose no component, and change the kind only of a literal.
pub const CLOSE: u64 = STEP * STEP;

/// Each rank of conversion outweighs any number of the rank below.
const STEP: u64 = 1 << 10;

/// How far an implicit conversion strays, for choosing an overload; `None` where there is none.
pub fn distance(from: &Value, to: &Type) -> Option<u64> {
    let [widened, promoted, demoted, changed, truncated] =
        [1, 2, 3, 4, 5].map(|rank| STEP.pow(rank));
    let (Some(given), Some(wanted)) = (from.ty.numeric(), to.numeric()) else {
        return if from.ty == *to {
            Some(0)
        } else {
            converts_whole(&from.ty, to).then_some(truncated)
        };
    };
    reshaping(given.shape, wanted.shape).map(drop)?;
    let (count, wanted_count) = (given.shape.count(), wanted.shape.count());
    let shape = match count.cmp(&wanted_count) {
        std::cmp::Ordering::Equal => u64::from(given.shape != wanted.shape),
        std::cmp::Ordering::Less => widened + u64::from(wanted_count),
        std::cmp::Ordering::Greater => truncated + u64::from(count - wanted_count),
    };
    let is_same_sort = (given.kind.is_real(), given.kind.is_integer())
        == (wanted.kind.is_real(), wanted.kind.is_integer());
    let gap = (given.kind as u64).abs_diff(wanted.kind as u64);
    let kind = match (from.literal, is_same_sort) {
        _ if given.kind == wanted.kind => 0,
        (Some(_), true) => gap,
        (_, false) => {
            changed
                + (wanted.kind as u64).abs_diff(if wanted.kind.is_real() {
                    Kind::Float
                } else {
                    Kind::Int
                } as u64)
        }
        _ if given.kind < wanted.kind || given.kind.is_integer() && wanted.kind == Kind::Int => {
            promoted + gap
        }
        _ => demoted + gap,
    };
    Some(shape + kind)
}

/// Whether a conversion in which a struct or an array takes part is implicit.
fn converts_whole(from: &Type, to: &Type) -> bool {
    let is_struct = |ty: &Type| matches!(ty.peeled().0, Type::Struct(_));
    match from {
        _ if is_derived(from, to) => true,
        Type::Array(array) if array.element == *to => true,
        _ if from.words().min(to.words()) == 0
            || from.words().max(to.words()) > 2 * from.words().min(to.words()) =>
        {
            false
        }
        _ if objects([from].into_iter()) != objects([to].into_iter()) => false,
        _ if is_struct(from) || is_struct(to) => from.kinds()[..] == to.kinds()[..],
        _ => from.kinds().len() == to.kinds().len(),
    }
}

/// The resources within values laid end to end: the component at which each lies, and its type.
fn objects<'t>(types: impl Iterator<Item = &'t Type>) -> Vec<(usize, Type)> {
    let (mut found, mut component) = (Vec::new(), 0);
    for ty in types {
        ty.walk(Layout::Value, 0, None, &mut |leaf, _, _| {
            found.extend(matches!(leaf, Type::Object(_)).then(|| (component, leaf.clone())));
            component += leaf
                .numeric()
                .map_or(2, |numeric| numeric.shape.count() as usize);
        });
    }
    found
}

/// The kind in which two operands meet. A literal gives way to any kind that can hold its sort of number.
pub fn common_kind(a: (Kind, bool), b: (Kind, bool)) -> Kind {
    match (a, b) {
        ((literal, true), (other, false)) | ((other, false), (literal, true))
            if other.is_real() || literal == Kind::Int && other.is_integer() =>
        {
            other
        }
        _ => a.0.max(b.0),
    }
}

/// The shape in which two operands meet: a scalar spreads, and the larger of two others is cut.
pub fn common_shape(a: Shape, b: Shape) -> Option<Shape> {
    let shape = match (a, b) {
        _ if a == b => return Some(a),
        (Shape::Scalar, other) | (other, Shape::Scalar) => other,
        _ if b.count() == 1 => a,
        _ if a.count() == 1 => b,
        (Shape::Matrix(rows, columns), Shape::Matrix(other_rows, other_columns)) => {
            Shape::Matrix(rows.min(other_rows), columns.min(other_columns))
        }
        _ if a.count() <= b.count() => a,
        _ => b,
    };
    reshaping(a, shape).and(reshaping(b, shape)).map(|_| shape)
}

impl Lowerer<'_> {
    pub(super) fn numeric(&mut self, value: &Value, at: At) -> Fallible<Numeric> {
        value.ty.numeric().ok_or_else(|| {
            self.error(
                at,
                format!(
                    "expected a scalar, vector or matrix, but found a `{}`",
                    value.ty
                ),
            )
        })
    }

    /// The type in which all these values meet.
    pub(super) fn common(&mut self, values: &[&Value], at: At) -> Fallible<Numeric> {
        let (mut common, mut is_literal) =
            (self.numeric(values[0], at)?, values[0].literal.is_some());
        for value in &values[1..] {
            let next = self.numeric(value, at)?;
            let Some(shape) = common_shape(common.shape, next.shape) else {
                return Err(self.error(
                    at,
                    format!(
                        "a `{}` and a `{}` do not fit together",
                        Type::Numeric(common),
                        value.ty
                    ),
                ));
            };
            common = Numeric::new(
                common_kind(
                    (common.kind, is_literal),
                    (next.kind, value.literal.is_some()),
                ),
                shape,
            );
            is_literal &= value.literal.is_some();
        }
        Ok(common)
    }

    /// The words of a value as so many components of one kind.
    pub(super) fn vector(
        &mut self,
        value: &Value,
        kind: Kind,
        count: u32,
        at: At,
    ) -> Fallible<Words> {
        Ok(self
            .convert(value.clone(), &Type::vector(kind, count), at)?
            .words)
    }

    pub(super) fn convert(&mut self, value: Value, to: &Type, at: At) -> Fallible<Value> {
        if value.ty == *to {
            return Ok(Value::new(to.clone(), value.words));
        }
        match (value.ty.numeric(), to.numeric()) {
            (Some(given), Some(wanted)) => {
                let Some(components) = reshaping(given.shape, wanted.shape) else {
                    return Err(self.cannot_convert(&value.ty, to, at));
                };
                // A scalar is converted once and then spread.
                let width = given.kind.words() as usize;
                let mut kept = Words::new();
                for at in components.take(given.shape.count() as usize) {
                    kept.extend_from_slice(&value.words[at as usize * width..][..width]);
                }
                let mut words = self.change_kind(&kept, given.kind, wanted.kind, value.literal);
                for earlier in 0..(to.words() as usize).saturating_sub(words.len()) {
                    words.push(words[earlier]);
                }
                Ok(Value::new(to.clone(), words))
            }
            _ if converts_whole(&value.ty, to) => self.recast(&[value], to, at),
            _ => Err(self.cannot_convert(&value.ty, to, at)),
        }
    }

    fn cannot_convert(&mut self, from: &Type, to: &Type, at: At) -> Reported {
        self.error(at, format!("cannot convert a `{from}` to a `{to}`"));
        match (from.numeric(), to) {
            (
                Some(Numeric {
                    shape: Shape::Scalar,
                    ..
                }),
                Type::Struct(_) | Type::Array(_),
            ) => self
                .report
                .help(format!("a cast fills every member, as in `({to})0`")),
            (
                Some(Numeric {
                    shape: Shape::Vector(_),
                    ..
                }),
                Type::Numeric(Numeric {
                    shape: Shape::Vector(_),
                    ..
                }),
            ) => self
                .report
                .help(format!("give the other components with `{to}(…)`")),
            _ => Reported,
        }
    }

    pub(super) fn cast(&mut self, value: Value, to: &Type, at: At) -> Fallible<Value> {
        self.admit(to, at)?;
        let (given, wanted) = (value.ty.kinds().len(), to.kinds().len());
        match (value.ty.numeric(), to) {
            (_, Type::Void) => Ok(Value::void()),
            (Some(_), Type::Numeric(_)) | (_, Type::Object(_)) => self.convert(value, to, at),
            (Some(numeric), _) if given == 1 => {
                let mut words = Words::new();
                to.walk(Layout::Value, 0, None, &mut |leaf, _, _| {
                    let one = leaf.numeric().map(|to| {
                        self.change_kind(&value.words, numeric.kind, to.kind, value.literal)
                    });
                    words.extend(
                        one.unwrap_or(Word::ZERO.times(1))
                            .iter()
                            .copied()
                            .cycle()
                            .take(leaf.words() as usize),
                    );
                });
                Ok(Value::new(to.clone(), words))
            }
            _ if given >= wanted && (wanted > 0 || matches!(to, Type::Struct(_))) => {
                self.recast(&[value], to, at)
            }
            _ => Err(self.cannot_convert(&value.ty, to, at)),
        }
    }

    /// Fills a type from the components of values laid end to end, of which there are enough.
    pub(super) fn recast(&mut self, parts: &[Value], to: &Type, at: At) -> Fallible<Value> {
        let wanted = to.kinds();
        if to.summary().has_objects || parts.iter().any(|part| part.ty.summary().has_objects) {
            let mut given = objects(parts.iter().map(|part| &part.ty));
            given.retain(|(component, _)| *component < wanted.len());
            if given != objects([to].into_iter()) {
                return Err(self.error(
                    at,
                    format!("the resources here do not match those of a `{to}`"),
                ));
            }
        }
        let (mut words, mut wanted) = (Words::new(), wanted.into_iter());
        for part in parts {
            let pairs: Few<(Kind, Kind)> =
                part.ty.kinds().into_iter().zip(wanted.by_ref()).collect();
            let mut rest = &part.words[..];
            for run in pairs.chunk_by(|a, b| a == b).flat_map(|run| run.chunks(4)) {
                let (taken, after) = rest.split_at(run.len() * run[0].0.words() as usize);
                words.extend(self.change_kind(taken, run[0].0, run[0].1, part.literal));
                rest = after;
            }
        }
        Ok(Value::new(to.clone(), words))
    }

    pub(super) fn change_kind(
        &mut self,
        words: &[Word],
        from: Kind,
        to: Kind,
        literal: Option<f64>,
    ) -> Words {
        use Scalar::*;
        let opcode = match (from.scalar(), to.scalar(), literal) {
            (_, Float, Some(number)) => return Word::float(number as f32).times(1),
            (_, Double, Some(number)) => return double(number),
            (Bool, Bool, _)
            | (Int | Uint, Int | Uint, _)
            | (Float, Float, _)
            | (Double, Double, _) => {
                return words.into();
            }
            (Bool, Int | Uint, _) => {
                return self.out.lanes(Opcode::And, &[words, &[Word::Constant(1)]]);
            }
            (Bool, Float, _) => return self.out.lanes(Opcode::And, &[words, &[Word::float(1.0)]]),
            (Bool, Double, _) => {
                let numbers = self.change_kind(words, from, Kind::Uint, None);
                return self.out.doubles(Opcode::Utod, &[&numbers], &|_| {});
            }
            (Int | Uint, Bool, _) => return self.out.lanes(Opcode::Ine, &[words, &[Word::ZERO]]),
            (Float, Bool, _) => return self.out.lanes(Opcode::Ne, &[words, &[Word::ZERO]]),
            (Double, Bool, _) => {
                return self.out.doubles(
                    Opcode::Dne,
                    &[words, &Word::ZERO.times(words.len())],
                    &|_| {},
                );
            }
            (Int, Float, _) => Opcode::Itof,
            (Uint, Float, _) => Opcode::Utof,
            (Float, Int, _) => Opcode::Ftoi,
            (Float, Uint, _) => Opcode::Ftou,
            (Int, Double, _) => Opcode::Itod,
            (Uint, Double, _) => Opcode::Utod,
            (Float, Double, _) => Opcode::Ftod,
            (Double, Int, _) => Opcode::Dtoi,
            (Double, Uint, _) => Opcode::Dtou,
            (Double, Float, _) => Opcode::Dtof,
        };
        if from.max(to) == Kind::Double {
            self.out.doubles(opcode, &[words], &|_| {})
        } else {
            self.out.lanes(opcode, &[words])
        }
    }
}

pub fn double(number: f64) -> Words {
    [number.to_bits() as u32, (number.to_bits() >> 32) as u32]
        .into_iter()
        .map(Word::Constant)
        .collect()
}
