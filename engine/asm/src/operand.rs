//! Operands: `-|r0.xyxx|`, `x0[r1.x + 2].y`, `l(1, 2.0, 0, 0)`, and the names that RenderDoc puts in their place.

use super::cursor::{Cursor, Parsed, is_name_letter, is_word_letter, shorten};
use super::number;
use super::reader::Reader;
use lanewise_program::diagnostic::{Diagnostic, nearest};
use lanewise_program::program::builder::{MAX_INDEX_DEPTH, class_linkage, index_too_deep};
use lanewise_program::program::spelling::{FILES, mask_letters};
use lanewise_program::program::{File, Index, Operand, Register, Selection};

/// What an operand is there for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Use {
    /// Whether its components are a mask rather than a swizzle.
    pub written: bool,
    pub resource: bool,
    /// How many indices it lies inside.
    pub depth: u32,
}

impl Use {
    pub const DECLARED: Use = Use {
        written: true,
        resource: false,
        depth: 0,
    };
}

impl Reader {
    pub fn operand(&mut self, cursor: &mut Cursor, usage: Use) -> Parsed<Operand> {
        let start = *cursor;
        let negate = cursor.eat('-');
        let mut call = *cursor;
        let closer = if call.eat_word("abs") && call.eat('(') {
            *cursor = call;
            Some(')')
        } else {
            cursor.eat('|').then_some('|')
        };
        if cursor.at(|letter| letter.is_ascii_digit()) {
            let text = shorten(
                { start }.take_while(|letter| is_word_letter(letter) || "-.".contains(letter)),
            );
            return Err(cursor
                .error("a number in an operand goes inside `l(…)`")
                .help(format!("write `l({text})`")));
        }
        let (register, selection) = self.register(cursor, usage)?;
        skip_precision(cursor)?;
        if let Some(closer) = closer {
            cursor.expect(closer)?;
            skip_precision(cursor)?;
        }
        Ok(Operand {
            register,
            selection,
            negate,
            absolute: closer.is_some(),
            span: cursor.since(start),
        })
    }

    fn register(&mut self, cursor: &mut Cursor, usage: Use) -> Parsed<(Register, Selection)> {
        let start = *cursor;
        let mut register = match self.named_resource(cursor, usage) {
            Some(register) => register,
            None => {
                let word = cursor.word();
                if let Some(doubles) = ["l", "d"]
                    .iter()
                    .position(|prefix| word.eq_ignore_ascii_case(prefix))
                    && cursor.eat('(')
                {
                    let file = number::literal(cursor, doubles == 1)?;
                    return Ok((
                        Register {
                            file,
                            indices: Vec::new(),
                        },
                        Selection::Whole,
                    ));
                }
                match split_register(word)
                    .filter(|register| !self.is_constant_name(register, cursor, usage))
                {
                    Some(register) => register,
                    None if self.names_constants()
                        && !usage.written
                        && !usage.resource
                        && !word.is_empty() =>
                    {
                        *cursor = start;
                        return self.named_constant(cursor);
                    }
                    None => return Err(self.unknown_register(start)),
                }
            }
        };
        while cursor.at(|letter| letter == '[') {
            if register.indices.len() == 3 {
                return Err(cursor
                    .error("a register has at most three indices")
                    .help("remove this one"));
            }
            register.indices.push(self.index(cursor, usage.depth)?);
        }
        self.complete_range(&mut register);
        self.constants.note(&register);
        Ok((register, selection(cursor, usage.written)?))
    }

    /// Whether a word such as `x`, `m[1]` or `t0`, where a value is wanted, is a variable rather than a register.
    fn is_constant_name(&self, register: &Register, cursor: &Cursor, usage: Use) -> bool {
        let file = register.file;
        let is_register = match file {
            File::Uav | File::Texture | File::Sampler => false,
            _ if !register.indices.is_empty() || file.name().len() > 3 => true,
            File::Temp | File::IndexableTemp | File::Shared | File::Label | File::Stream => false,
            _ => cursor.at(|letter| letter == '['),
        };
        self.names_constants() && !usage.resource && !is_register
    }

    fn named_resource(&self, cursor: &mut Cursor, usage: Use) -> Option<Register> {
        if !usage.resource || self.resource_names.is_empty() {
            return None;
        }
        // The name ends where its swizzle or index begins, but can itself hold dots and brackets.
        let text = { *cursor }.take_while(is_name_letter);
        let ends = text
            .match_indices(['.', '['])
            .map(|(at, _)| at)
            .take(16)
            .chain([text.len()]);
        let (end, &at) = ends
            .filter_map(|end| Some((end, self.resource_names.get(&text[..end])?)))
            .last()?;
        cursor.take(end);
        let resource = &self.builder.program.resources[at];
        Some(Register::numbered(resource.slot.class.file(), resource.id))
    }

    /// In Shader Model 5.1, supplies the register that is left out when a range has only one.
    fn complete_range(&self, register: &mut Register) {
        let short = 1 + usize::from(register.file == File::ConstantBuffer);
        if let Some(&offset) = self.lone_registers.get(&(register.file, register.number()))
            && register.indices.len() == short
        {
            register.indices.insert(
                1,
                Index {
                    offset,
                    relative: None,
                },
            );
        }
    }

    /// `[3]`, `[r0.x]`, `[r0.x + 3]`, `[3 + r0.x]` or `[r0.x - 1]`.
    fn index(&mut self, cursor: &mut Cursor, depth: u32) -> Parsed<Index> {
        let start = *cursor;
        cursor.expect('[')?;
        if depth == MAX_INDEX_DEPTH {
            return Err(index_too_deep(cursor.since(start)));
        }
        let mut index = Index {
            offset: 0,
            relative: None,
        };
        loop {
            let mut term = *cursor;
            let negative = term.eat('-');
            if term.at(|letter| letter.is_ascii_digit()) {
                let offset = number::count(&mut term, "an index")?;
                index.offset = index.offset.wrapping_add(if negative {
                    offset.wrapping_neg()
                } else {
                    offset
                });
                *cursor = term;
            } else if index.relative.is_none() {
                let usage = Use {
                    written: false,
                    resource: false,
                    depth: depth + 1,
                };
                index.relative = Some(Box::new(self.operand(cursor, usage)?));
            } else {
                return Err(cursor
                    .expected("a number")
                    .help("an index is one register plus one number"));
            }
            if !cursor.eat('+') && !cursor.at(|letter| letter == '-') {
                return cursor.expect(']').map(|()| index);
            }
        }
    }

    fn unknown_register(&self, cursor: Cursor) -> Diagnostic {
        let word = cursor.peek_word();
        let stem = word
            .trim_end_matches(|letter: char| letter.is_ascii_digit())
            .to_ascii_lowercase();
        if ["fb", "fp", "ft", "this"].contains(&stem.as_str()) {
            return class_linkage(cursor.error("").span);
        }
        let fixed = FILES
            .iter()
            .map(|row| row.2[0])
            .filter(|name| name.len() > 3);
        let declared = self
            .builder
            .program
            .resources
            .iter()
            .filter_map(|resource| resource.name.as_deref());
        let error = match word {
            "" => cursor.expected("an operand"),
            _ => cursor.error(format!("`{}` is not a register", shorten(word))),
        };
        match nearest(word, fixed.chain(declared)).filter(|_| !word.is_empty()) {
            Some(name) => error.help(format!("did you mean `{name}`?")),
            None => error.help("operands look like `r0.x`, `u0`, `cb0[1].y` or `l(5)`"),
        }
    }
}

/// `r3` or `vThreadID`.
pub fn split_register(word: &str) -> Option<Register> {
    let (name, digits) = word.split_at(
        word.find(|letter: char| letter.is_ascii_digit())
            .unwrap_or(word.len()),
    );
    let file = File::from_name(name)?;
    Some(if digits.is_empty() {
        Register {
            file,
            indices: Vec::new(),
        }
    } else {
        Register::numbered(file, digits.parse().ok()?)
    })
}

/// The components that up to four letters of `xyzw` or `rgba` name.
pub fn components(letters: &str) -> Option<Vec<u8>> {
    let component = |letter: char| {
        "xyzwrgba"
            .find(letter.to_ascii_lowercase())
            .map(|at| at as u8 % 4)
    };
    (1..=4)
        .contains(&letters.len())
        .then(|| letters.chars().map(component).collect())?
}

/// A swizzle of fewer than four components repeats its last.
pub fn swizzle(components: &[u8]) -> Selection {
    match *components {
        [component] => Selection::One(component),
        _ => Selection::Swizzle(std::array::from_fn(|at| {
            components[at.min(components.len() - 1)]
        })),
    }
}

pub fn selection(cursor: &mut Cursor, written: bool) -> Parsed<Selection> {
    if !cursor.eat('.') {
        return Ok(Selection::Whole);
    }
    let start = *cursor;
    let letters = cursor.word();
    let Some(components) = components(letters) else {
        return Err(start
            .expected("components")
            .help("write one to four of `x`, `y`, `z` and `w`"));
    };
    if !written {
        return Ok(swizzle(&components));
    }
    let mask = components
        .iter()
        .fold(0, |mask, component| mask | 1 << component);
    if !components.is_sorted_by(|a, b| a < b) {
        return Err(start
            .error(format!(
                "`.{letters}` is not a mask: a mask names each component once, in the order xyzw"
            ))
            .help(format!("write `.{}`", mask_letters(mask))));
    }
    Ok(Selection::Mask(mask))
}

/// Skips `{min16f}` and `{nonuniform}`. Full precision is always allowed, and each lane has its own index anyway.
fn skip_precision(cursor: &mut Cursor) -> Parsed<()> {
    while cursor.eat('{') {
        cursor.take_while(|letter| letter != '}');
        cursor.expect('}')?;
    }
    Ok(())
}
