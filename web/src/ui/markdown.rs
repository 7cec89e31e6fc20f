//! Draws Markdown that anyone may have written.
//!
//! It builds elements and never parses HTML, so raw HTML stays text. A link must be to the web, to mail or within
//! this site, and an image is shown as its description, so that reading a text calls no other host.

use lanewise::course::markdown_parser;
use pulldown_cmark::{CodeBlockKind, Event, HeadingLevel, Tag};
use wasm_split_helpers::wasm_split;
use yew::prelude::*;
use yew::virtual_dom::VTag;

use super::{Code, threads_figure};
use crate::browser::lazy::{Lazy, Loaded};

type Render = fn(&str) -> Html;

/// [`render`], for the main module. The guides, which are lazy themselves, call it directly.
pub static RENDERER: Lazy<Render> = Lazy::new(|| Box::pin(load_renderer()));

#[wasm_split(markdown, fallible)]
fn load_renderer() -> Loaded<Render> {
    Ok(render)
}

/// Markup nested deeper is shown as plain text, since drawing recurses.
const MOST_NESTED: usize = 24;

/// Elements past this many are shown as plain text too, so that a huge text cannot freeze the page.
const MOST_ELEMENTS: usize = 20_000;

/// The blocks of a text, to go under a `.prose` parent.
pub fn render(text: &str) -> Html {
    let mut tree = Tree::default();
    for (event, range) in markdown_parser(text).into_offset_iter() {
        if tree.elements == MOST_ELEMENTS {
            tree.text.push_str(&text[range.start..]);
            break;
        }
        tree.take(event);
    }
    tree.finish()
}

#[derive(Default)]
struct Tree<'a> {
    /// The open elements, each with the nodes that came before it in its parent.
    open: Vec<(Tag<'a>, Vec<Html>)>,
    /// How many more are open, past `MOST_NESTED`.
    flattened: usize,
    children: Vec<Html>,
    /// Text that is not yet among the children.
    text: String,
    elements: usize,
}

impl<'a> Tree<'a> {
    fn take(&mut self, event: Event<'a>) {
        match event {
            Event::Start(_) if self.open.len() == MOST_NESTED => self.flattened += 1,
            Event::End(_) if self.flattened > 0 => self.flattened -= 1,
            Event::Start(tag) => {
                self.flush();
                self.elements += 1;
                self.open.push((tag, std::mem::take(&mut self.children)));
            }
            Event::End(_) => self.close(),
            Event::Text(text) | Event::Html(text) | Event::InlineHtml(text) => {
                self.text.push_str(&text)
            }
            Event::Code(code) => self.leaf(html!(<code>{&*code}</code>)),
            Event::HardBreak => self.leaf(html!(<br/>)),
            Event::Rule => self.leaf(html!(<hr/>)),
            _ => self.text.push(' '),
        }
    }

    fn flush(&mut self) {
        if !self.text.is_empty() {
            self.children.push(std::mem::take(&mut self.text).into());
        }
    }

    fn leaf(&mut self, node: Html) {
        self.flush();
        self.elements += 1;
        self.children.push(node);
    }

    fn close(&mut self) {
        let Some((tag, siblings)) = self.open.pop() else {
            return;
        };
        let node = if let Tag::CodeBlock(kind) = &tag {
            code_block(kind, std::mem::take(&mut self.text))
        } else {
            self.flush();
            let in_table_head = matches!(self.open.last(), Some((Tag::TableHead, _)));
            element(&tag, in_table_head, std::mem::take(&mut self.children))
        };
        self.children = siblings;
        self.children.push(node);
    }

    fn finish(mut self) -> Html {
        while !self.open.is_empty() {
            self.close();
        }
        self.flush();
        self.children.into_iter().collect()
    }
}

/// A `threads` block is drawn as a figure.
fn code_block(kind: &CodeBlockKind, text: String) -> Html {
    let figure = match kind {
        CodeBlockKind::Fenced(language) if &**language == "threads" => threads_figure::draw(&text),
        _ => None,
    };
    figure.unwrap_or_else(|| html!(<Code {text}/>))
}

fn element(tag: &Tag, in_table_head: bool, children: Vec<Html>) -> Html {
    let mut element = VTag::new(match tag {
        Tag::Paragraph | Tag::HtmlBlock => "p",
        // The page that shows the text owns the two levels above.
        Tag::Heading { level, .. } if *level <= HeadingLevel::H4 => "h3",
        Tag::Heading { .. } => "h4",
        Tag::BlockQuote(_) => "blockquote",
        Tag::List(None) => "ul",
        Tag::List(Some(_)) => "ol",
        Tag::Item => "li",
        Tag::Table(_) => "table",
        Tag::TableHead | Tag::TableRow => "tr",
        Tag::TableCell if in_table_head => "th",
        Tag::TableCell => "td",
        Tag::Emphasis => "em",
        Tag::Strong => "strong",
        Tag::Link { dest_url, .. } if is_safe(dest_url) => "a",
        _ => "span",
    });
    match tag {
        Tag::List(Some(start)) => element.add_attribute("start", start.to_string()),
        Tag::Link { dest_url, .. } if is_safe(dest_url) => {
            element.add_attribute("href", dest_url.to_string());
            if !dest_url.starts_with('#') {
                element.add_attribute("target", "_blank");
                element.add_attribute("rel", "noopener noreferrer");
            }
        }
        _ => {}
    }
    element.add_children(children);
    element.into()
}

fn is_safe(address: &str) -> bool {
    let begins = |start: &str| {
        address
            .get(..start.len())
            .is_some_and(|head| head.eq_ignore_ascii_case(start))
    };
    ["#", "https://", "http://", "mailto:"]
        .into_iter()
        .any(begins)
}
