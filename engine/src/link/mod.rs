//! Links: a whole scenario and a moment of its run, in the fragment of a URL.
//!
//! A fragment is `v1.` and then base64url, without padding, of a zlib stream and an end mark. The stream's checksum
//! shows damage. It holds the records of [`records`]. The end mark makes the last character a letter, because chat
//! programs leave a final `-` or `_` out of a link.

mod records;

use std::fmt;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use miniz_oxide::deflate::compress_to_vec_zlib;
use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use lanewise_machine::run::Position;
use lanewise_scenario::{Source, limits};

const VERSION: u32 = 1;
/// What prose puts before a link.
const OPENING_MARKS: [char; 4] = ['<', '(', '"', '\''];
const END_MARK: u8 = 0;
const COMPRESSION_LEVEL: u8 = 9;
/// The most that a link may inflate to: the largest source, and room for the rest.
pub const MAX_BYTES: usize = limits::SOURCE_BYTES + (4 << 20);

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Link {
    pub source: Source,
    /// Empty for the scenario's own order.
    pub schedule: String,
    pub position: Position,
    /// A teacher's challenge, in the course's own format.
    pub challenge: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkError {
    NotALink,
    Damaged,
    Newer,
    TooLarge,
}

impl fmt::Display for LinkError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            LinkError::NotALink => write!(
                out,
                "This is not a Lanewise link: it has no part that begins with `#v1.`."
            ),
            LinkError::Damaged => {
                write!(
                    out,
                    "This link is damaged: part of it is missing or changed. Ask for it again, whole."
                )
            }
            LinkError::Newer => {
                write!(
                    out,
                    "This link was made by a newer version of Lanewise. Open it with that version."
                )
            }
            LinkError::TooLarge => write!(
                out,
                "This link holds more than the limit of {} MiB.",
                MAX_BYTES >> 20
            ),
        }
    }
}

impl std::error::Error for LinkError {}

/// The fragment, without its `#`.
pub fn encode(link: &Link) -> String {
    let mut bytes = compress_to_vec_zlib(&records::write(link), COMPRESSION_LEVEL);
    bytes.push(END_MARK);
    format!("v{VERSION}.{}", URL_SAFE_NO_PAD.encode(bytes))
}

/// Takes a URL or its fragment, also as mail and chat programs leave it: wrapped, percent-encoded, in brackets, or with
/// punctuation after it.
pub fn decode(text: &str) -> Result<Link, LinkError> {
    let text = unescape(text);
    let (version, payload) = locate(&text).ok_or(LinkError::NotALink)?;
    if version != VERSION {
        return Err(if version > VERSION {
            LinkError::Newer
        } else {
            LinkError::Damaged
        });
    }
    let mut digits: Vec<u8> = payload
        .bytes()
        .take_while(|&c| c.is_ascii_alphanumeric() || b"-_".contains(&c))
        .collect();
    // Whatever follows the stream is ignored, so the last group may be filled out.
    digits.resize(digits.len().next_multiple_of(4), b'A');
    let bytes = URL_SAFE_NO_PAD
        .decode(digits)
        .map_err(|_| LinkError::Damaged)?;
    let inflated =
        decompress_to_vec_zlib_with_limit(&bytes, MAX_BYTES).map_err(|error| {
            match error.status {
                TINFLStatus::HasMoreOutput => LinkError::TooLarge,
                _ => LinkError::Damaged,
            }
        })?;
    records::read(&inflated)
}

/// Whether a text is a link and nothing else, though it may be a damaged one.
pub fn looks_like(text: &str) -> bool {
    let text = text.trim_start().trim_start_matches(OPENING_MARKS);
    let first_word = text.split_whitespace().next().unwrap_or_default();
    let is_url = ["http://", "https://"]
        .iter()
        .any(|scheme| first_word.starts_with(scheme));
    // A file's name such as `v2.lost-update.asm` is too short, or has a second dot.
    let is_payload = |rest: &str| rest.len() >= 12 && !rest.trim_end_matches('.').contains('.');
    let is_comment = first_word.starts_with("//");
    let is_fragment = locate(&unescape(first_word)).is_some_and(|(_, rest)| is_payload(rest));
    is_url || (is_fragment && !is_comment)
}

/// The version, and what follows its dot. The tag opens the fragment, or the last part of it.
fn locate(text: &str) -> Option<(u32, &str)> {
    let fragment = text
        .rsplit_once('#')
        .map_or(text.trim_start_matches(OPENING_MARKS), |(_, fragment)| {
            fragment
        });
    let fragment = fragment.strip_prefix("challenge/").unwrap_or(fragment);
    let (digits, payload) = fragment.strip_prefix('v')?.split_once('.')?;
    let is_number = !digits.is_empty() && digits.bytes().all(|c| c.is_ascii_digit());
    is_number.then(|| (digits.parse().unwrap_or(u32::MAX), payload))
}

/// Undoes percent-encoding, and drops what wrapping, quoting and Markdown put inside a link.
fn unescape(text: &str) -> String {
    let mut plain = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let escaped = rest
            .strip_prefix('%')
            .and_then(|hex| u8::from_str_radix(hex.get(..2)?, 16).ok());
        let (c, len) = escaped.map_or((first, first.len_utf8()), |byte| (char::from(byte), 3));
        if c.is_ascii_graphic() && c != '\\' && c != '>' {
            plain.push(c);
        }
        rest = &rest[len..];
    }
    plain
}
