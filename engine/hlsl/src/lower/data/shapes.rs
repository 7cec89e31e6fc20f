//! The rules by which shapes and kinds convert and meet, and how far a conversion strays. They follow fxc.

use super::value::Value;
use crate::types::Family;
use crate::types::{Kind, Layout, Shape, Type};

/// Which component of `from` each component of `to` takes: a scalar spreads, and a larger value loses its end.
pub fn reshaping(from: Shape, to: Shape) -> Option<impl Iterator<Item = u32>> {
    let (rows, columns) = from.grid();
    let (to_rows, to_columns) = to.grid();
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
    if is_descriptor_for(&from.ty, to) {
        return Some(0);
    }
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
    let count = given.shape.count();
    let wanted_count = wanted.shape.count();
    let shape = match count.cmp(&wanted_count) {
        std::cmp::Ordering::Equal => u64::from(given.shape != wanted.shape),
        std::cmp::Ordering::Less => widened + u64::from(wanted_count),
        std::cmp::Ordering::Greater => truncated + u64::from(count - wanted_count),
    };
    let is_same_sort = (given.kind.is_real(), given.kind.is_integer())
        == (wanted.kind.is_real(), wanted.kind.is_integer());
    let gap = given.kind.rank().abs_diff(wanted.kind.rank()).max(1);
    let kind = match (from.literal, is_same_sort) {
        _ if given.kind == wanted.kind => 0,
        (Some(_), true) => gap,
        (_, false) => {
            changed
                + wanted.kind.rank().abs_diff(
                    if wanted.kind.is_real() {
                        Kind::Float
                    } else {
                        Kind::Int
                    }
                    .rank(),
                )
        }
        _ if given.kind < wanted.kind || given.kind.is_integer() && wanted.kind == Kind::Int => {
            promoted + gap
        }
        _ => demoted + gap,
    };
    Some(shape + kind)
}

/// [`distance`] as fxc sees it. It does not ask how far a value is cut, spread or narrowed, and a whole number
/// without a suffix is as much a `uint` as an `int`.
pub fn coarse_distance(from: &Value, to: &Type) -> Option<u64> {
    let exact = distance(from, to)?;
    let (Some(given), Some(wanted)) = (from.ty.numeric(), to.numeric()) else {
        return Some(exact);
    };
    let ranks = exact / STEP * STEP;
    let is_sign_of_literal =
        from.literal.is_some() && given.kind == Kind::Int && wanted.kind == Kind::Uint;
    let is_between_plain_kinds =
        given.kind.is_real() != wanted.kind.is_real() || given.kind == Kind::Bool;
    let is_plain = matches!(wanted.kind, Kind::Int | Kind::Uint | Kind::Float);
    let is_narrowed = given.kind.is_real()
        && wanted.kind.is_real()
        && wanted.kind < given.kind
        && from.literal.is_none();
    let is_tie = is_sign_of_literal || is_between_plain_kinds && is_plain || is_narrowed;
    Some(if is_tie {
        ranks
    } else {
        ranks + given.kind.rank().abs_diff(wanted.kind.rank())
    })
}

/// Whether `from` is an element of a descriptor heap that can be taken as a `to`.
pub fn is_descriptor_for(from: &Type, to: &Type) -> bool {
    let (Type::Object(from), Type::Object(to)) = (from, to) else {
        return false;
    };
    match (from.family, to.family) {
        (Family::Descriptor { is_sampler }, Family::Sampler { .. }) => is_sampler,
        (Family::Descriptor { is_sampler }, family) => {
            !is_sampler && (family.class().is_some() || family == Family::Unsimulated)
        }
        _ => false,
    }
}

/// Whether a conversion in which a struct or an array takes part is implicit.
pub fn converts_whole(from: &Type, to: &Type) -> bool {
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
pub fn objects<'t>(types: impl Iterator<Item = &'t Type>) -> Vec<(usize, Type)> {
    let mut found = Vec::new();
    let mut component = 0;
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

/// Arithmetic on a `bool` is that of an `int`.
pub fn arithmetic(kind: Kind) -> Kind {
    if kind == Kind::Bool { Kind::Int } else { kind }
}
