//! The words of one instruction or declaration, and the operands among them.

use super::damaged;
use lanewise_program::diagnostic::{Diagnostic, Span};
use lanewise_program::program::builder::{MAX_INDEX_DEPTH, class_linkage, index_too_deep};
use lanewise_program::program::spelling::{DIMENSIONS, FILES, RETURN_TYPES};
use lanewise_program::program::{Dimension, File, Index, Operand, Register, ReturnType, Selection};

pub type Decoded<T> = Result<T, Diagnostic>;

/// `count` bits of a word, starting at bit `low`.
pub fn bits(word: u32, low: u32, count: u32) -> u32 {
    word >> low & ((1 << count) - 1)
}

pub fn bit(word: u32, at: u32) -> bool {
    bits(word, at, 1) == 1
}

pub struct Tokens<'a> {
    pub rest: &'a [u32],
    /// Which word of the code the instruction starts at.
    pub start: usize,
}

impl Tokens<'_> {
    pub fn damaged(&self, what: &str) -> Diagnostic {
        damaged(&format!(
            "the instruction at word {} of its code {what}",
            self.start
        ))
    }

    pub fn word(&mut self) -> Decoded<u32> {
        self.rest
            .split_off_first()
            .copied()
            .ok_or_else(|| self.damaged("is cut short"))
    }

    /// The entry of a list that the format numbers from 1.
    pub fn pick<T: Copy>(&self, list: &[T], number: u32, what: &str) -> Decoded<T> {
        let entry = list.get(number.wrapping_sub(1) as usize).copied();
        entry.ok_or_else(|| self.damaged(&format!("has an unknown {what}, {number}")))
    }

    pub fn dimension(&self, number: u32) -> Decoded<Dimension> {
        self.pick(&DIMENSIONS, number, "kind of resource")
            .map(|row| row.0)
    }

    /// Four bits for each component.
    pub fn return_types(&self, word: u32) -> Decoded<[ReturnType; 4]> {
        let component = |at: u32| {
            self.pick(&RETURN_TYPES, bits(word, at * 4, 4), "return type")
                .map(|row| row.0)
        };
        Ok([component(0)?, component(1)?, component(2)?, component(3)?])
    }

    pub fn operand(&mut self) -> Decoded<Operand> {
        self.nested_operand(0)
    }

    fn nested_operand(&mut self, depth: u32) -> Decoded<Operand> {
        const MODIFIER: u32 = 1;
        let token = self.word()?;
        let mut last = token;
        let mut modifier = 0;
        while bit(last, 31) {
            last = self.word()?;
            if bits(last, 0, 6) == MODIFIER {
                modifier = bits(last, 6, 8);
            }
        }
        let has_four = bits(token, 0, 2) == 2;
        let component = |at: u32| bits(token, 4 + 2 * at, 2) as u8;
        let selection = match bits(token, 2, 2) {
            0 if has_four && bits(token, 4, 4) != 0 => Selection::Mask(bits(token, 4, 4) as u8),
            1 if has_four => Selection::Swizzle([0, 1, 2, 3].map(component)),
            2 if has_four => Selection::One(component(0)),
            _ => Selection::Whole,
        };
        let file = self.file(bits(token, 12, 8), has_four)?;
        let indices =
            (0..bits(token, 20, 2)).map(|at| self.index(bits(token, 22 + 3 * at, 3), depth));
        let register = Register {
            file,
            indices: indices.collect::<Decoded<_>>()?,
        };
        Ok(Operand {
            register,
            selection,
            negate: bit(modifier, 0),
            absolute: bit(modifier, 1),
            span: Span::default(),
        })
    }

    fn file(&mut self, number: u32, has_four: bool) -> Decoded<File> {
        Ok(match number {
            4 if has_four => File::Vector([self.word()?, self.word()?, self.word()?, self.word()?]),
            4 => File::Scalar(self.word()?),
            5 if has_four => {
                File::Doubles([self.word()?, self.word()?, self.word()?, self.word()?])
            }
            5 => {
                let low = self.word()?;
                let high = self.word()?;
                File::Doubles([low, high, low, high])
            }
            17..=21 | 29 => return Err(class_linkage(Span::default())),
            _ => match FILES.iter().find(|row| row.1 == number) {
                Some(row) => row.0,
                None => {
                    return Err(self.damaged(&format!("has an unknown kind of register, {number}")));
                }
            },
        })
    }

    fn index(&mut self, form: u32, depth: u32) -> Decoded<Index> {
        if depth == MAX_INDEX_DEPTH {
            return Err(index_too_deep(Span::default()));
        }
        let offset = match form {
            0 | 3 => self.word()?,
            // Of a 64-bit index, the high word comes first.
            1 | 4 if self.word()? == 0 => self.word()?,
            2 => 0,
            _ => return Err(self.damaged("has an index that no register has")),
        };
        let relative = (form >= 2)
            .then(|| self.nested_operand(depth + 1).map(Box::new))
            .transpose()?;
        Ok(Index { offset, relative })
    }
}
