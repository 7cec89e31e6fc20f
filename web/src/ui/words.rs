//! Numbers and sentences as the page prints them.

use yew::prelude::*;

/// `1,048,576`.
pub fn grouped(number: impl Into<u64>) -> String {
    let mut digits = number.into().to_string();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(at, ',');
    }
    digits
}

/// `1 word`, `4,096 words`.
pub fn count(number: impl Into<u64>, noun: &str) -> String {
    let number = number.into();
    format!(
        "{} {noun}{}",
        grouped(number),
        if number == 1 { "" } else { "s" }
    )
}

/// `1, 2 or 3`, with that word before the last item.
pub fn listed(items: &[String], conjunction: &str) -> String {
    match items {
        [] => String::new(),
        [one] => one.clone(),
        [rest @ .., last] => format!("{} {conjunction} {last}", rest.join(", ")),
    }
}

/// A sentence of the engine's, with what it puts between backticks set as code.
pub fn with_code(sentence: &str) -> Html {
    let part = |(index, text): (usize, &str)| {
        if index % 2 == 1 {
            html!(<code>{text}</code>)
        } else {
            html!({ text })
        }
    };
    sentence.split('`').enumerate().map(part).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_thousands_and_counts() {
        assert_eq!(
            [0u32, 999, 1000, 1_048_576].map(grouped),
            ["0", "999", "1,000", "1,048,576"]
        );
        assert_eq!(
            [count(1u32, "word"), count(4096u32, "word")],
            ["1 word", "4,096 words"]
        );
    }
}
