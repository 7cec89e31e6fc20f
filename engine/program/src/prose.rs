//! Small helps for the engine's sentences.

/// As in "1 argument" and "2 arguments".
pub fn counted<Count: std::fmt::Display + PartialEq + From<u8>>(
    count: Count,
    noun: &str,
) -> String {
    format!(
        "{count} {noun}{}",
        if count == Count::from(1) { "" } else { "s" }
    )
}

pub fn capitalised(mut sentence: String) -> String {
    if let Some(first) = sentence.get_mut(..1) {
        first.make_ascii_uppercase();
    }
    sentence
}
