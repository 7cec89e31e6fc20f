//! Numbers in a listing. Each has the type that its own text shows: `1` is an integer and `1.0` a float.

use super::cursor::{Cursor, Parsed, is_word_letter, shorten};
use lanewise_program::diagnostic::Diagnostic;
use lanewise_program::program::File;

/// A count, size or index.
pub fn count(cursor: &mut Cursor, what: &str) -> Parsed<u32> {
    let start = *cursor;
    match integer(&cursor.word().to_ascii_lowercase()).map(u32::try_from) {
        Some(Ok(count)) => Ok(count),
        Some(Err(_)) => Err(start
            .error("this number does not fit in 32 bits")
            .help("the largest is 4294967295")),
        None => Err(start.expected(what).help("write a whole number here")),
    }
}

fn integer(text: &str) -> Option<i128> {
    let (negative, digits) = text
        .strip_prefix('-')
        .map_or((false, text.trim_start_matches('+')), |rest| (true, rest));
    let (digits, radix) = digits
        .strip_prefix("0x")
        .map_or((digits, 10), |digits| (digits, 16));
    let digits = digits.strip_suffix('u').unwrap_or(digits);
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return None;
    }
    let size = i128::from_str_radix(digits, radix).unwrap_or(i128::MAX);
    Some(if negative { -size } else { size })
}

/// Rewrites the C runtime's `1.#INF00` and `-1.#IND00`, and drops a suffix, so that Rust can read it.
fn float_text(text: &str) -> String {
    let sign = if text.starts_with('-') { "-" } else { "" };
    match text.split_once("1.#") {
        Some((_, special)) if special.starts_with("inf") => format!("{sign}inf"),
        Some((_, special))
            if ["ind", "qnan", "snan"]
                .iter()
                .any(|nan| special.starts_with(nan)) =>
        {
            format!("{sign}nan")
        }
        _ if text.ends_with("inf") => text.to_owned(),
        _ => text.strip_suffix(['f', 'l']).unwrap_or(text).to_owned(),
    }
}

/// The text of one number, in lower case.
fn token(cursor: &mut Cursor) -> String {
    let text = cursor
        .take_while(|letter| is_word_letter(letter) || "+-.#".contains(letter))
        .to_ascii_lowercase();
    if text.ends_with("nan") && cursor.rest().starts_with("(ind)") {
        cursor.take("(ind)".len());
    }
    text
}

fn not_a_number(start: Cursor, cursor: &Cursor, text: &str) -> Diagnostic {
    let error = match text {
        "" => start.expected("a number"),
        _ => Diagnostic::new(
            cursor.since(start),
            format!("`{}` is not a number", shorten(text)),
        ),
    };
    error.help("write an integer such as `7` or `0x1f`, or a float such as `0.5`")
}

/// One word of a literal.
pub fn word(cursor: &mut Cursor) -> Parsed<u32> {
    let start = *cursor;
    let text = token(cursor);
    match integer(&text) {
        Some(value @ -0x8000_0000..=0xffff_ffff) => Ok(value as u32),
        Some(_) => Err(Diagnostic::new(
            cursor.since(start),
            format!("`{}` does not fit in 32 bits", shorten(&text)),
        )
        .help("integers go from -2147483648 to 4294967295; for a float, add `.0`")),
        None => float_text(&text)
            .parse()
            .map(f32::to_bits)
            .map_err(|_| not_a_number(start, cursor, &text)),
    }
}

/// The bits of a double. Hex gives the bits themselves.
fn double(cursor: &mut Cursor) -> Parsed<u64> {
    let start = *cursor;
    let text = token(cursor);
    let bits = match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(digits.trim_end_matches('l'), 16).ok(),
        None => float_text(&text).parse().map(f64::to_bits).ok(),
    };
    bits.ok_or_else(|| not_a_number(start, cursor, &text))
}

/// What follows `l(` or `d(`, through the `)`.
pub fn literal(cursor: &mut Cursor, doubles: bool) -> Parsed<File> {
    let mut values = Vec::new();
    loop {
        if values.len() == 4 {
            return Err(cursor
                .error("a literal has at most four components")
                .help("remove the rest"));
        }
        values.push(if doubles {
            double(cursor)?
        } else {
            word(cursor)?.into()
        });
        if !cursor.eat(',') {
            break;
        }
    }
    let halves = |a: u64, b: u64| [a as u32, (a >> 32) as u32, b as u32, (b >> 32) as u32];
    let words = std::array::from_fn(|at| values.get(at).map_or(0, |&value| value as u32));
    let file = match values[..] {
        [word] if !doubles => File::Scalar(word as u32),
        _ if !doubles => File::Vector(words),
        [a] => File::Doubles(halves(a, a)),
        [a, b] => File::Doubles(halves(a, b)),
        [_, _, _, _] if values.iter().all(|value| value >> 32 == 0) => File::Doubles(words),
        _ => {
            return Err(cursor
                .error("a register holds two doubles")
                .help("write `d(1.0, 2.0)`"));
        }
    };
    cursor.expect(')')?;
    Ok(file)
}
