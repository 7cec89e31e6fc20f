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

/// As in "1", "1 and 2" and "1, 2, 3 and 60 more", where at most `most` items are named.
pub fn listed(items: &[impl std::fmt::Display], most: usize) -> String {
    let mut names: Vec<String> = items.iter().take(most).map(ToString::to_string).collect();
    if items.len() > most {
        names.push(format!("{} more", items.len() - most));
    }
    let last = names.pop().unwrap_or_default();
    if names.is_empty() {
        last
    } else {
        format!("{} and {last}", names.join(", "))
    }
}
