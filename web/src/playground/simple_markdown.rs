//! The little Markdown that most `about` texts use, read without fetching the parser.

use yew::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    Plain,
    Code,
    Bold,
}

pub type Paragraph = Vec<(Style, String)>;

pub fn draw(paragraph: &Paragraph) -> Html {
    let piece = |(style, text): &(Style, String)| match style {
        Style::Plain => html!({ text }),
        Style::Code => html!(<code>{text}</code>),
        Style::Bold => html!(<strong>{text}</strong>),
    };
    html!(<p>{for paragraph.iter().map(piece)}</p>)
}

/// Sentences with some code and bold words. `None` for anything that might be more.
pub fn read(text: &str) -> Option<Vec<Paragraph>> {
    const LONGEST: usize = 4096;
    let is_prose = |line: &str| {
        !line.ends_with(' ') && (line.starts_with(is_letter) || line.starts_with(['`', '*']))
    };
    let lines: Vec<&str> = text.lines().collect();
    if text.len() > LONGEST || !lines.iter().all(|line| line.is_empty() || is_prose(line)) {
        return None;
    }
    let paragraphs = lines
        .split(|line| line.is_empty())
        .filter(|lines| !lines.is_empty());
    paragraphs
        .map(|lines| read_paragraph(&lines.join(" ")))
        .collect()
}

fn is_letter(letter: char) -> bool {
    letter.is_ascii_alphabetic()
}

fn read_paragraph(mut text: &str) -> Option<Paragraph> {
    let is_inert = |letter: char| !letter.is_control() && !"`*_[]<>&|~\\$^{}".contains(letter);
    let mut pieces = Vec::new();
    while !text.is_empty() {
        let (style, (piece, rest)) = match (text.strip_prefix('`'), text.strip_prefix("**")) {
            (Some(code), _) => (Style::Code, code.split_once('`')?),
            (_, Some(bold)) => (Style::Bold, bold.split_once("**")?),
            _ => (
                Style::Plain,
                text.split_at(text.find(['`', '*']).unwrap_or(text.len())),
            ),
        };
        let is_sure = match style {
            Style::Plain => piece.chars().all(is_inert),
            Style::Code => piece.trim_ascii() == piece && !piece.contains(['|', '\0', '\r']),
            Style::Bold => {
                piece.starts_with(is_letter)
                    && piece.ends_with(is_letter)
                    && piece.chars().all(is_inert)
            }
        };
        if !is_sure || piece.is_empty() || (style != Style::Plain && rest.starts_with(['`', '*'])) {
            return None;
        }
        pieces.push((style, piece.to_owned()));
        text = rest;
    }
    Some(pieces)
}

#[cfg(test)]
mod tests {
    use pulldown_cmark::{Event, Tag, TagEnd};

    use super::*;

    fn parsed(text: &str) -> Vec<Paragraph> {
        let (mut paragraphs, mut style) = (Vec::<Paragraph>::new(), Style::Plain);
        for event in lanewise::course::markdown_parser(text) {
            let (style, piece) = match event {
                Event::Text(piece) => (style, piece.to_string()),
                Event::SoftBreak => (style, " ".to_owned()),
                Event::Code(piece) => (Style::Code, piece.to_string()),
                other => {
                    match other {
                        Event::Start(Tag::Paragraph) => paragraphs.push(Vec::new()),
                        Event::Start(Tag::Strong) => style = Style::Bold,
                        Event::End(TagEnd::Strong | TagEnd::Paragraph) => style = Style::Plain,
                        other => panic!("{other:?} in {text:?}"),
                    }
                    continue;
                }
            };
            let pieces = paragraphs.last_mut().unwrap();
            match pieces.last_mut().filter(|last| last.0 == style) {
                Some(last) => last.1 += &piece,
                None => pieces.push((style, piece)),
            }
        }
        paragraphs
    }

    #[test]
    fn whatever_it_reads_it_reads_as_markdown_does() {
        let pieces = [
            "a", "Go on", " ", "\n", "\n\n", "`", "`x[0]`", "**", "**b**", "*", ".", "1.", "-",
            "#", "é", "=", "_", ":",
        ];
        let (mut state, mut simple) = (1_u64, 0);
        for _ in 0..50_000 {
            let mut piece = || {
                state = state
                    .wrapping_mul(6_364_136_223_846_793_005)
                    .wrapping_add(1);
                pieces[(state >> 33) as usize % pieces.len()]
            };
            let text: String = (0..6).map(|_| piece()).collect();
            if let Some(paragraphs) = read(&text) {
                assert_eq!(paragraphs, parsed(&text), "{text:?}");
                simple += 1;
            }
        }
        assert!(simple > 1000, "only {simple} texts were simple");
    }

    #[test]
    fn a_sentence_with_code_and_bold_needs_no_parser() {
        let pieces = read("Press **Step**: `u0[0]`\ngrows.").unwrap().concat();
        assert_eq!(
            pieces.iter().map(|piece| &*piece.1).collect::<Vec<_>>(),
            ["Press ", "Step", ": ", "u0[0]", " grows."]
        );
        assert_eq!(read("See [this](https://example.org)."), None);
    }
}
