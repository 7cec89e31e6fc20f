//! Finds a file's encoding: by its byte-order mark or its zeros, else UTF-8, else a legacy code page.
//!
//! The code page matters even where only comments use it. In Shift-JIS, Big5 and GBK a character can end in the byte
//! of `\`, and read as anything else it would join the next line to the comment.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};

const UTF_8_MARK: &[u8] = b"\xef\xbb\xbf";
/// The detector is slow, so it sees only this many bytes, from the lines that are not ASCII.
const SAMPLE_BYTES: usize = 1 << 16;

pub fn decode(bytes: &[u8]) -> String {
    match bytes {
        [0xff, 0xfe, 0, 0, ..] => utf_32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] => utf_32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=255, 0, 1..=255, 0, ..] => utf_16(bytes, UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=255, 0, 1..=255, ..] => utf_16(bytes, UTF_16BE),
        _ if is_mostly_utf_8(bytes) => utf_8_with_stray_bytes(bytes),
        _ => decode_as(bytes, code_page(bytes)),
    }
}

fn decode_as(bytes: &[u8], encoding: &'static Encoding) -> String {
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

/// A lone byte at the end, such as a C string's NUL, is dropped.
fn utf_16(bytes: &[u8], encoding: &'static Encoding) -> String {
    decode_as(&bytes[..bytes.len() & !1], encoding)
}

fn utf_32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let (units, _) = bytes.as_chunks();
    units
        .iter()
        .map(|&bytes| char::from_u32(unit(bytes)).unwrap_or(char::REPLACEMENT_CHARACTER))
        .collect()
}

/// Text in a code page forms a few UTF-8 characters by chance, and far more bytes that are not UTF-8.
fn is_mostly_utf_8(bytes: &[u8]) -> bool {
    let mut characters = 0;
    let mut stray_bytes = 0;
    for chunk in bytes.utf8_chunks() {
        characters += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray_bytes += chunk.invalid().len();
    }
    stray_bytes == 0 || bytes.starts_with(UTF_8_MARK) || characters > 2 * stray_bytes
}

/// Stray bytes come from a Windows editor that pasted into the file.
fn utf_8_with_stray_bytes(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text += &decode_as(chunk.invalid(), WINDOWS_1252);
    }
    text
}

fn code_page(bytes: &[u8]) -> &'static Encoding {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n');
    let sample: Vec<u8> = lines
        .filter(|line| !line.is_ascii())
        .flatten()
        .copied()
        .take(SAMPLE_BYTES)
        .collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE_BYTES);
    let guess = detector.guess(None, Utf8Detection::Deny);
    if !joins_lines_after_a_letter(bytes, guess) {
        return guess;
    }
    // A few characters are too few for the detector, but nobody continues a line straight after an accented letter.
    [SHIFT_JIS, BIG5, GBK]
        .into_iter()
        .find(|&encoding| {
            let is_valid = !encoding.decode_without_bom_handling(bytes).1;
            is_valid && !joins_lines_after_a_letter(bytes, encoding)
        })
        .unwrap_or(guess)
}

/// Whether, read so, some line ends in a character outside ASCII and then a backslash.
fn joins_lines_after_a_letter(bytes: &[u8], encoding: &'static Encoding) -> bool {
    decode_as(bytes, encoding).split(['\n', '\r']).any(|line| {
        line.strip_suffix('\\')
            .is_some_and(|rest| rest.ends_with(|c: char| !c.is_ascii()))
    })
}

#[cfg(test)]
mod tests {
    use encoding_rs::{EUC_JP, EUC_KR, KOI8_R, WINDOWS_1251};

    use super::*;

    fn round_trip(comment: &str, encoding: &'static Encoding) -> String {
        let text = format!("// {comment}\r\ncount[0] = 1;\r\n");
        let (bytes, _, is_lossy) = encoding.encode(&text);
        assert!(!is_lossy, "{comment}");
        decode(&bytes)
    }

    #[test]
    fn each_code_page_gives_its_text() {
        for (comment, encoding) in [
            ("スレッドごとに合計を計算する機能", SHIFT_JIS),
            ("スレッドごとに合計を計算する機能", EUC_JP),
            ("每個執行緒計算一個總和，寫入成功", BIG5),
            ("每个线程计算一个总和，然后写入缓冲区", GBK),
            ("각 스레드는 합계를 계산합니다", EUC_KR),
            ("Каждый поток считает свою сумму", WINDOWS_1251),
            ("Каждый поток считает свою сумму", KOI8_R),
            ("Größe der Gruppe – © Café", WINDOWS_1252),
        ] {
            let text = round_trip(comment, encoding);
            assert_eq!(text, format!("// {comment}\r\ncount[0] = 1;\r\n"));
        }
    }

    #[test]
    fn one_character_that_ends_in_a_backslash_joins_no_lines() {
        for (comment, encoding) in [
            ("能", SHIFT_JIS),
            ("表", SHIFT_JIS),
            ("ソ", SHIFT_JIS),
            ("功", BIG5),
            ("許", BIG5),
            ("淺", GBK),
        ] {
            assert!(!round_trip(comment, encoding).contains('\\'), "{comment}");
        }
    }

    #[test]
    fn a_macro_with_an_accent_still_goes_on() {
        let text = "#define A /* café */ \\\n 1\n";
        assert_eq!(decode(&WINDOWS_1252.encode(text).0), text);
    }

    #[test]
    fn a_stray_byte_does_not_spoil_utf_8() {
        let bytes = ["// 合計を計算 ".as_bytes(), b"\xa9"].concat();
        assert_eq!(decode(&bytes), "// 合計を計算 ©");
    }
}
