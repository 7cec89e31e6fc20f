//! The inflated bytes of a link: records, each a tag, a length in LEB128, and that many bytes.
//!
//! A later release may add tags without a new version. A reader skips a lower-case tag that it does not know, and calls
//! the link newer for any other.

use super::{Link, LinkError};
use lanewise_machine::run::Position;

const TEXT: u8 = b'T';
/// The name of an included file. Its text is the next record.
const FILE_NAME: u8 = b'N';
const FILE_TEXT: u8 = b'F';
const SCHEDULE: u8 = b'S';
/// Accesses and steps, in LEB128.
const POSITION: u8 = b'P';
const CHALLENGE: u8 = b'C';

/// How many bytes of LEB128 the largest number takes.
const MAX_DIGITS: usize = 10;

fn put_number(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

fn put_record(out: &mut Vec<u8>, tag: u8, bytes: &[u8]) {
    out.push(tag);
    put_number(out, bytes.len() as u64);
    out.extend_from_slice(bytes);
}

pub fn write(link: &Link) -> Vec<u8> {
    let mut out = Vec::new();
    put_record(&mut out, TEXT, link.source.text.as_bytes());
    for (name, text) in &link.source.files {
        put_record(&mut out, FILE_NAME, name.as_bytes());
        put_record(&mut out, FILE_TEXT, text.as_bytes());
    }
    if !link.schedule.is_empty() {
        put_record(&mut out, SCHEDULE, link.schedule.as_bytes());
    }
    if link.position != Position::default() {
        let mut numbers = Vec::new();
        put_number(&mut numbers, link.position.accesses);
        put_number(&mut numbers, link.position.steps_after);
        put_record(&mut out, POSITION, &numbers);
    }
    if let Some(challenge) = &link.challenge {
        put_record(&mut out, CHALLENGE, challenge.as_bytes());
    }
    out
}

fn take_number(bytes: &mut &[u8]) -> Result<u64, LinkError> {
    let is_last_digit = |&byte: &u8| byte < 0x80;
    let last = bytes.iter().take(MAX_DIGITS).position(is_last_digit);
    let len = last.ok_or(LinkError::Damaged)? + 1;
    let (digits, rest) = bytes.split_at(len);
    *bytes = rest;
    Ok(digits
        .iter()
        .rev()
        .fold(0, |number, &digit| number << 7 | u64::from(digit & 0x7f)))
}

pub fn read(mut bytes: &[u8]) -> Result<Link, LinkError> {
    if bytes.is_empty() {
        return Err(LinkError::Damaged);
    }
    let mut link = Link::default();
    let mut name = None;
    while let Some((&tag, mut rest)) = bytes.split_first() {
        let len = usize::try_from(take_number(&mut rest)?).map_err(|_| LinkError::Damaged)?;
        let (mut body, after) = rest.split_at_checked(len).ok_or(LinkError::Damaged)?;
        bytes = after;
        let text = || String::from_utf8(body.to_vec()).map_err(|_| LinkError::Damaged);
        match tag {
            TEXT => link.source.text = text()?,
            FILE_NAME => name = Some(text()?),
            FILE_TEXT => {
                let name = name.take().ok_or(LinkError::Damaged)?;
                link.source.files.insert(name, text()?);
            }
            SCHEDULE => link.schedule = text()?,
            CHALLENGE => link.challenge = Some(text()?),
            POSITION => {
                link.position = Position {
                    accesses: take_number(&mut body)?,
                    steps_after: take_number(&mut body)?,
                }
            }
            _ if tag.is_ascii_lowercase() => {}
            _ => return Err(LinkError::Newer),
        }
    }
    Ok(link)
}
