//! A small SVG tree. The page turns it into elements, and an export prints it.

use std::fmt::{self, Display, Write};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Node {
    pub tag: &'static str,
    pub attributes: Vec<(&'static str, String)>,
    /// Plain text, never markup.
    pub text: String,
    pub children: Vec<Node>,
}

/// A class for the page's themes, with the colours that an export has. Slides ignore style sheets.
#[derive(Clone, Copy)]
pub(super) struct Tone {
    pub class: &'static str,
    pub ink: &'static str,
    pub soft: &'static str,
}

impl Tone {
    pub const LOAD: Tone = Tone {
        class: "tone-load",
        ink: "#075fa6",
        soft: "#e0f0fd",
    };
    pub const STORE: Tone = Tone {
        class: "tone-store",
        ink: "#a04100",
        soft: "#ffecdb",
    };
    pub const ATOMIC: Tone = Tone {
        class: "tone-atomic",
        ink: "#7429bd",
        soft: "#f2e8fd",
    };
    pub const FENCE: Tone = Tone {
        class: "tone-fence",
        ink: "#08675f",
        soft: "#dcf4f0",
    };
    pub const STALE: Tone = Tone {
        class: "tone-stale",
        ink: "#705a00",
        soft: "#fbf3c8",
    };
    pub const ERROR: Tone = Tone {
        class: "tone-error",
        ink: "#b81d35",
        soft: "#fde9ec",
    };
    pub const WARNING: Tone = Tone {
        class: "tone-warning",
        ink: "#825000",
        soft: "#fff2d3",
    };
    pub const ACCENT: Tone = Tone {
        class: "tone-accent",
        ink: "#3444c9",
        soft: "#e6e9fd",
    };
    pub const MUTED: Tone = Tone {
        class: "tone-muted",
        ink: "#515c73",
        soft: "#f5f7fb",
    };

    pub fn group(self, role: &str, children: Vec<Node>) -> Node {
        Node {
            children,
            ..Node::new("g").with("class", format!("{role} {}", self.class))
        }
    }

    /// A shape with a soft fill and an outline.
    pub fn shape(self, node: Node) -> Node {
        node.with("class", "shape")
            .with("fill", self.soft)
            .with("stroke", self.ink)
    }

    pub fn wash(self, node: Node) -> Node {
        node.with("class", "wash").with("fill", self.soft)
    }

    pub fn solid(self, node: Node) -> Node {
        node.with("class", "ink").with("fill", self.ink)
    }

    pub fn line(self, path: String, width: f32) -> Node {
        let node = Node::new("path")
            .with("class", "line")
            .with("d", path)
            .with("fill", "none");
        node.with("stroke", self.ink)
            .with("stroke-width", width)
            .with("stroke-linejoin", "round")
    }

    /// Text whose middle is at height `y`.
    pub fn text(self, x: i32, y: i32, anchor: &str, text: impl Into<String>) -> Node {
        let node = Node {
            text: text.into(),
            ..Node::new("text")
        };
        self.solid(node)
            .with("x", x)
            .with("y", y + 4)
            .with("text-anchor", anchor)
    }
}

impl Node {
    pub(super) fn new(tag: &'static str) -> Node {
        Node {
            tag,
            ..Node::default()
        }
    }

    pub(super) fn title(text: String) -> Node {
        Node {
            text,
            ..Node::new("title")
        }
    }

    pub(super) fn rect(x: i32, y: i32, width: i32, height: i32) -> Node {
        Node::new("rect")
            .with("x", x)
            .with("y", y)
            .with("width", width)
            .with("height", height)
    }

    pub(super) fn with(mut self, name: &'static str, value: impl Display) -> Node {
        self.attributes.push((name, value.to_string()));
        self
    }
}

impl Display for Node {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "<{}", self.tag)?;
        self.attributes
            .iter()
            .try_for_each(|(name, value)| write!(out, " {name}=\"{}\"", Escaped(value)))?;
        write!(out, ">{}", Escaped(&self.text))?;
        self.children
            .iter()
            .try_for_each(|child| write!(out, "\n{child}"))?;
        write!(out, "</{}>", self.tag)
    }
}

struct Escaped<'a>(&'a str);

impl Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.chars().try_for_each(|c| match c {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            // XML cannot hold these, escaped or not.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => out.write_char(' '),
            _ => out.write_char(c),
        })
    }
}
