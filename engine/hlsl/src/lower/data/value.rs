//! A value: the words of an expression that has been read.

use crate::ir::{Word, Words};
use crate::types::{Kind, Type};

pub fn double(number: f64) -> Words {
    [number.to_bits() as u32, (number.to_bits() >> 32) as u32]
        .into_iter()
        .map(Word::Constant)
        .collect()
}

#[derive(Clone)]
pub struct Value {
    pub ty: Type,
    pub words: Words,
    /// The exact number, where it is written with no suffix. It takes the type of whatever it meets.
    pub literal: Option<f64>,
}

impl Value {
    /// A number as written. With no suffix, a whole number is an `int` if it fits.
    pub fn number(number: f64, suffix: Option<Kind>, is_whole: bool) -> Value {
        let plain = match is_whole {
            true if number > f64::from(i32::MAX) => Kind::Uint,
            true => Kind::Int,
            false => Kind::Float,
        };
        let words = match suffix.unwrap_or(plain) {
            Kind::Double => double(number),
            _ if is_whole => Word::Constant(number as i64 as u32).times(1),
            _ => Word::float(number as f32).times(1),
        };
        Value {
            ty: Type::scalar(suffix.unwrap_or(plain)),
            words,
            literal: suffix.is_none().then_some(number),
        }
    }

    /// A whole literal of Shader Model 6. One that 32 bits cannot hold is an `int64_t`.
    pub fn whole(number: i64) -> Value {
        if (i64::from(i32::MIN)..=i64::from(u32::MAX)).contains(&number) {
            Value::number(number as f64, None, true)
        } else {
            Value::wide(number as u64, Kind::Int64)
        }
    }

    pub fn wide(bits: u64, kind: Kind) -> Value {
        let words = [
            Word::Constant(bits as u32),
            Word::Constant((bits >> 32) as u32),
        ];
        Value::new(Type::scalar(kind), Words::from_slice(&words))
    }

    pub fn void() -> Value {
        Value::new(Type::Void, Words::new())
    }

    pub fn new(ty: Type, words: Words) -> Value {
        Value {
            ty,
            words,
            literal: None,
        }
    }

    pub fn scalar(kind: Kind, word: Word) -> Value {
        Value::new(Type::scalar(kind), word.times(1))
    }

    pub fn is_constant(&self) -> bool {
        self.words.iter().all(|word| word.constant().is_some())
    }
}
