//! `dot`, `mul` and `transpose`. A product is taken by rows or by columns, whichever already lie in registers.

use super::operators::arithmetic;
use super::{Lowerer, Value, convert};
use crate::ast::Binary;
use crate::ir::{Builder, Word, Words};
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

impl Lowerer<'_> {
    pub(super) fn dot_product(&mut self, a: &Value, b: &Value, at: At) -> Fallible<Value> {
        let common = self.common(&[a, b], at)?;
        if common.shape.count() > 4 {
            return Err(self.error(
                at,
                format!("expected vectors, but found a `{}`", Type::Numeric(common)),
            ));
        }
        let ty = Type::new(arithmetic(common.kind), common.shape);
        let (a, b) = (
            self.convert(a.clone(), &ty, at)?,
            self.convert(b.clone(), &ty, at)?,
        );
        Ok(Value::new(
            Type::scalar(arithmetic(common.kind)),
            self.dot(arithmetic(common.kind), &a.words, &b.words),
        ))
    }

    fn dot(&mut self, kind: Kind, a: &[Word], b: &[Word]) -> Words {
        if kind.scalar() == Scalar::Float {
            return self.out.dot(a, b).times(1);
        }
        self.combination(kind, a, &rows(b, 1, kind))
    }

    /// The sum of the rows, each times its weight.
    fn combination(&mut self, kind: Kind, weights: &[Word], rows: &[Words]) -> Words {
        let mut sum = Words::new();
        for (weight, row) in weights.chunks(kind.words() as usize).zip(rows) {
            let weight: Words = weight.iter().copied().cycle().take(row.len()).collect();
            let term = self.operate(Binary::Multiply, kind, &weight, row);
            sum = if sum.is_empty() {
                term
            } else {
                self.operate(Binary::Add, kind, &sum, &term)
            };
        }
        sum
    }

    /// Each of `vectors` times a matrix.
    fn transform(&mut self, kind: Kind, vectors: &[Words], matrix: &[Words]) -> Rows {
        let columns = transposed(matrix, kind);
        let by_columns = columns.len() == 1 || scatter(&columns) < scatter(matrix);
        let one = |vector: &Words| match by_columns {
            true => columns
                .iter()
                .flat_map(|column| self.dot(kind, vector, column))
                .collect(),
            false => self.combination(kind, vector, matrix),
        };
        vectors.iter().map(one).collect()
    }

    pub(super) fn product(&mut self, a: &Value, b: &Value, at: At) -> Fallible<Value> {
        let (left, right) = (self.numeric(a, at)?, self.numeric(b, at)?);
        let kind = arithmetic(convert::common_kind(
            (left.kind, a.literal.is_some()),
            (right.kind, b.literal.is_some()),
        ));
        // A vector is a row on the left and a column on the right. As in fxc, the longer inner side is cut.
        let (height, inner, width, shape) = match (left.shape, right.shape) {
            (Shape::Scalar, _) | (_, Shape::Scalar) => {
                return self.binary(Binary::Multiply, a.clone(), b.clone(), at);
            }
            (Shape::Vector(_), Shape::Vector(_)) => return self.dot_product(a, b, at),
            (Shape::Vector(n), Shape::Matrix(m, width)) => {
                (1, n.min(m), width, Shape::Vector(width))
            }
            (Shape::Matrix(height, n), Shape::Vector(m)) => {
                (height, n.min(m), 1, Shape::Vector(height))
            }
            (Shape::Matrix(height, n), Shape::Matrix(m, width)) => {
                (height, n.min(m), width, Shape::Matrix(height, width))
            }
        };
        let a = rows(
            &self
                .convert(
                    a.clone(),
                    &Type::new(kind, Shape::Matrix(height, inner)),
                    at,
                )?
                .words,
            inner,
            kind,
        );
        let b = rows(
            &self
                .convert(b.clone(), &Type::new(kind, Shape::Matrix(inner, width)), at)?
                .words,
            width,
            kind,
        );
        let product = if width == 1 || height > 1 && scatter(&transposed(&a, kind)) < scatter(&a) {
            transposed(
                &self.transform(kind, &transposed(&b, kind), &transposed(&a, kind)),
                kind,
            )
        } else {
            self.transform(kind, &a, &b)
        };
        Ok(Value::new(
            Type::new(kind, shape),
            product.into_iter().flatten().collect(),
        ))
    }

    pub(super) fn transpose(&mut self, matrix: &Value, at: At) -> Fallible<Value> {
        let numeric = self.numeric(matrix, at)?;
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
}
