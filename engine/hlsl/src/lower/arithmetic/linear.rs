//! `dot`, `mul` and `transpose`. A product is taken by rows or by columns, whichever already lie in registers.

use super::{convert, operators};
use crate::ast::Binary;
use crate::ir::{Builder, Word, Words};
use crate::lower::context::Context;
use crate::lower::data::shapes;
use crate::lower::data::shapes::arithmetic;
use crate::lower::data::value::Value;
use crate::report::{At, Fallible};
use crate::types::{Kind, Shape, Type};
use lanewise_program::program::Scalar;

/// A matrix as its rows.
type Rows = Vec<Words>;

fn rows(words: &[Word], length: u32, kind: Kind) -> Rows {
    words
        .chunks((length * kind.words()) as usize)
        .map(Words::from)
        .collect()
}

fn transposed(rows: &[Words], kind: Kind) -> Rows {
    let width = kind.words() as usize;
    let column = |start: usize| {
        rows.iter()
            .flat_map(|row| &row[start..start + width])
            .copied()
            .collect()
    };
    (0..rows[0].len()).step_by(width).map(column).collect()
}

/// How many registers the rows are scattered over.
fn scatter(rows: &[Words]) -> usize {
    rows.iter().map(|row| Builder::spread(row) - 1).sum()
}

pub fn dot_product(cx: &mut Context, a: &Value, b: &Value, at: At) -> Fallible<Value> {
    let common = convert::common(cx, &[a, b], at)?;
    if common.shape.count() > 4 {
        return Err(cx.error(
            at,
            format!("expected vectors, but found a `{}`", Type::Numeric(common)),
        ));
    }
    let ty = Type::new(arithmetic(common.kind), common.shape);
    let a = convert::convert(cx, a.clone(), &ty, at)?;
    let b = convert::convert(cx, b.clone(), &ty, at)?;
    Ok(Value::new(
        Type::scalar(arithmetic(common.kind)),
        dot(cx, arithmetic(common.kind), &a.words, &b.words),
    ))
}

fn dot(cx: &mut Context, kind: Kind, a: &[Word], b: &[Word]) -> Words {
    if kind.scalar() == Scalar::Float {
        return cx.out.dot(a, b).times(1);
    }
    combination(cx, kind, a, &rows(b, 1, kind))
}

/// The sum of the rows, each times its weight.
fn combination(cx: &mut Context, kind: Kind, weights: &[Word], rows: &[Words]) -> Words {
    let mut sum = Words::new();
    for (weight, row) in weights.chunks(kind.words() as usize).zip(rows) {
        let weight: Words = weight.iter().copied().cycle().take(row.len()).collect();
        let term = operators::operate(cx, Binary::Multiply, kind, &weight, row);
        sum = if sum.is_empty() {
            term
        } else {
            operators::operate(cx, Binary::Add, kind, &sum, &term)
        };
    }
    sum
}

/// Each of `vectors` times a matrix.
fn transform(cx: &mut Context, kind: Kind, vectors: &[Words], matrix: &[Words]) -> Rows {
    let columns = transposed(matrix, kind);
    let by_columns = columns.len() == 1 || scatter(&columns) < scatter(matrix);
    let one = |vector: &Words| match by_columns {
        true => columns
            .iter()
            .flat_map(|column| dot(cx, kind, vector, column))
            .collect(),
        false => combination(cx, kind, vector, matrix),
    };
    vectors.iter().map(one).collect()
}

pub fn product(cx: &mut Context, a: &Value, b: &Value, at: At) -> Fallible<Value> {
    let left = convert::numeric(cx, a, at)?;
    let right = convert::numeric(cx, b, at)?;
    let kind = arithmetic(shapes::common_kind(
        (left.kind, a.literal.is_some()),
        (right.kind, b.literal.is_some()),
    ));
    // A vector is a row on the left and a column on the right. As in fxc, the longer inner side is cut.
    let (height, inner, width, shape) = match (left.shape, right.shape) {
        (Shape::Scalar, _) | (_, Shape::Scalar) => {
            return operators::binary(cx, Binary::Multiply, a.clone(), b.clone(), at);
        }
        (Shape::Vector(_), Shape::Vector(_)) => return dot_product(cx, a, b, at),
        (Shape::Vector(n), Shape::Matrix(m, width)) => (1, n.min(m), width, Shape::Vector(width)),
        (Shape::Matrix(height, n), Shape::Vector(m)) => {
            (height, n.min(m), 1, Shape::Vector(height))
        }
        (Shape::Matrix(height, n), Shape::Matrix(m, width)) => {
            (height, n.min(m), width, Shape::Matrix(height, width))
        }
    };
    let a = rows(
        &convert::convert(
            cx,
            a.clone(),
            &Type::new(kind, Shape::Matrix(height, inner)),
            at,
        )?
        .words,
        inner,
        kind,
    );
    let b = rows(
        &convert::convert(
            cx,
            b.clone(),
            &Type::new(kind, Shape::Matrix(inner, width)),
            at,
        )?
        .words,
        width,
        kind,
    );
    let product = if width == 1 || height > 1 && scatter(&transposed(&a, kind)) < scatter(&a) {
        transposed(
            &transform(cx, kind, &transposed(&b, kind), &transposed(&a, kind)),
            kind,
        )
    } else {
        transform(cx, kind, &a, &b)
    };
    Ok(Value::new(
        Type::new(kind, shape),
        product.into_iter().flatten().collect(),
    ))
}

pub fn transpose(cx: &mut Context, matrix: &Value, at: At) -> Fallible<Value> {
    let numeric = convert::numeric(cx, matrix, at)?;
    let (height, width) = numeric.shape.grid();
    let words = transposed(&rows(&matrix.words, width, numeric.kind), numeric.kind)
        .into_iter()
        .flatten()
        .collect();
    let shape = if numeric.shape == Shape::Scalar {
        Shape::Scalar
    } else {
        Shape::Matrix(width, height)
    };
    Ok(Value::new(Type::new(numeric.kind, shape), words))
}
