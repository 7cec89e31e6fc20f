//! A part of the page as a standalone SVG document: its boxes, text, curves and canvases, as they look now.
//!
//! It uses plain shapes and no style sheet, so that it opens in a program for slides.

use lanewise::timeline::Node as Shape;
use wasm_bindgen::prelude::*;
use web_sys::{DomRect, Element, HtmlCanvasElement, Node};

/// Controls, and what is there only for a screen reader.
const LEFT_OUT: &str = "select, input, button:not(.lane), .visually-hidden";

#[wasm_bindgen]
extern "C" {
    type Style;
    #[wasm_bindgen(js_name = getComputedStyle)]
    fn style_of(element: &Element) -> Style;
    #[wasm_bindgen(method, js_name = getPropertyValue)]
    fn get(this: &Style, property: &str) -> String;

    type Range;
    #[wasm_bindgen(constructor)]
    fn new() -> Range;
    #[wasm_bindgen(method, js_name = selectNodeContents)]
    fn select(this: &Range, node: &Node);
    #[wasm_bindgen(method, js_name = getBoundingClientRect)]
    fn rect(this: &Range) -> DomRect;
}

pub fn snapshot(root: &Element, title: &str) -> String {
    let frame = root.get_bounding_client_rect();
    let mut canvas = Canvas {
        origin: [frame.left(), frame.top()],
        shapes: vec![Shape {
            text: title.to_owned(),
            ..shape("title", [])
        }],
    };
    canvas.element(root, Clip::of(&frame));
    let width = frame.width().round();
    let height = frame.height().round();
    let attributes = [
        ("xmlns", "http://www.w3.org/2000/svg".to_owned()),
        ("width", width.to_string()),
        ("height", height.to_string()),
        ("viewBox", format!("0 0 {width} {height}")),
    ];
    let document = Shape {
        children: canvas.shapes,
        ..shape("svg", attributes)
    };
    format!("{document}\n")
}

fn shape(tag: &'static str, attributes: impl Into<Vec<(&'static str, String)>>) -> Shape {
    Shape {
        tag,
        attributes: attributes.into(),
        ..Shape::default()
    }
}

fn number(value: f64) -> String {
    ((value * 10.0).round() / 10.0).to_string()
}

/// A computed colour as `#rrggbb`, which every program reads. `None` if it is transparent.
fn colour(computed: &str) -> Option<String> {
    let (function, arguments) = computed.trim_end_matches(')').split_once('(')?;
    let numbers = arguments
        .split([',', ' ', '/'])
        .filter_map(|part| part.parse().ok());
    let numbers: Vec<f64> = numbers.collect();
    // A mixed colour is `color(srgb …)`, from 0 to 1.
    let scale = if function == "color" { 255.0 } else { 1.0 };
    match numbers[..] {
        [_, _, _, 0.0] => None,
        [red, green, blue, ..] => {
            let [red, green, blue] = [red, green, blue].map(|part| (part * scale).round() as u8);
            Some(format!("#{red:02x}{green:02x}{blue:02x}"))
        }
        _ => None,
    }
}

fn paint(computed: &str) -> String {
    colour(computed).unwrap_or_else(|| "none".to_owned())
}

fn pixels(computed: &str) -> f64 {
    computed.trim_end_matches("px").parse().unwrap_or(0.0)
}

/// The heights between which an element's scrolling parents let it be seen.
#[derive(Clone, Copy)]
struct Clip {
    top: f64,
    bottom: f64,
}

impl Clip {
    fn of(rect: &DomRect) -> Clip {
        Clip {
            top: rect.top(),
            bottom: rect.bottom(),
        }
    }

    fn within(self, rect: &DomRect) -> Clip {
        Clip {
            top: self.top.max(rect.top()),
            bottom: self.bottom.min(rect.bottom()),
        }
    }

    fn shows(self, rect: &DomRect) -> bool {
        let middle = rect.top() + rect.height() / 2.0;
        rect.width() > 0.0 && (self.top..=self.bottom).contains(&middle)
    }
}

struct Canvas {
    origin: [f64; 2],
    shapes: Vec<Shape>,
}

impl Canvas {
    fn element(&mut self, element: &Element, mut clip: Clip) {
        let style = style_of(element);
        let is_hidden = style.get("display") == "none" || style.get("visibility") == "hidden";
        if is_hidden || element.matches(LEFT_OUT).unwrap_or(false) {
            return;
        }
        let rect = element.get_bounding_client_rect();
        if element.tag_name() == "path" {
            self.path(element, &style);
        } else if clip.shows(&rect) {
            self.outline(&rect, &style);
            self.image(element, &rect);
        }
        if style.get("overflow-y") == "auto" {
            clip = clip.within(&rect);
        }
        let mut child = element.first_child();
        while let Some(node) = child {
            match node.dyn_ref::<Element>() {
                Some(inner) => self.element(inner, clip),
                None => self.text(&node, &rect, &style, clip),
            }
            child = node.next_sibling();
        }
    }

    fn place(&self, rect: &DomRect, inset: f64) -> Vec<(&'static str, String)> {
        vec![
            ("x", number(rect.left() - self.origin[0] + inset)),
            ("y", number(rect.top() - self.origin[1] + inset)),
            ("width", number((rect.width() - 2.0 * inset).max(0.0))),
            ("height", number((rect.height() - 2.0 * inset).max(0.0))),
        ]
    }

    /// Its background, and a border that goes all the way round.
    fn outline(&mut self, rect: &DomRect, style: &Style) {
        let fill = colour(&style.get("background-color"));
        let border =
            pixels(&style.get("border-top-width")).min(pixels(&style.get("border-left-width")));
        if fill.is_none() && border == 0.0 {
            return;
        }
        let radius = pixels(&style.get("border-top-left-radius")).min(rect.height() / 2.0);
        let mut attributes = self.place(rect, border / 2.0);
        attributes.push(("rx", number(radius)));
        attributes.push(("fill", fill.unwrap_or_else(|| "none".to_owned())));
        if border > 0.0 {
            attributes.push(("stroke", paint(&style.get("border-top-color"))));
            attributes.push(("stroke-width", number(border)));
            if style.get("border-top-style") != "solid" {
                attributes.push(("stroke-dasharray", "3 2".to_owned()));
            }
        }
        self.shapes.push(shape("rect", attributes));
    }

    fn image(&mut self, element: &Element, rect: &DomRect) {
        let canvas = element.dyn_ref::<HtmlCanvasElement>();
        if let Some(address) = canvas.and_then(|canvas| canvas.to_data_url().ok()) {
            let mut attributes = self.place(rect, 0.0);
            attributes.push(("href", address));
            attributes.push(("preserveAspectRatio", "none".to_owned()));
            attributes.push(("image-rendering", "pixelated".to_owned()));
            self.shapes.push(shape("image", attributes));
        }
    }

    /// A path of an `svg` that covers the whole.
    fn path(&mut self, element: &Element, style: &Style) {
        // A path with a length of its own is dashed only to be drawn in.
        let dashes = match element.has_attribute("pathLength") {
            true => "none".to_owned(),
            false => style.get("stroke-dasharray").replace("px", ""),
        };
        let attributes = [
            ("d", element.get_attribute("d").unwrap_or_default()),
            ("fill", paint(&style.get("fill"))),
            ("stroke", paint(&style.get("stroke"))),
            ("stroke-width", number(pixels(&style.get("stroke-width")))),
            ("stroke-dasharray", dashes),
            ("opacity", style.get("opacity")),
        ];
        self.shapes.push(shape("path", attributes));
    }

    fn text(&mut self, node: &Node, parent: &DomRect, style: &Style, clip: Clip) {
        let mut text = node.text_content().unwrap_or_default();
        let range = Range::new();
        range.select(node);
        let rect = range.rect();
        if text.trim().is_empty() || !clip.shows(&rect) {
            return;
        }
        if style.get("text-overflow") == "ellipsis" && rect.right() > parent.right() + 1.0 {
            let share = (parent.right() - rect.left()) / rect.width();
            let kept = (text.chars().count() as f64 * share) as usize;
            text = text
                .chars()
                .take(kept.saturating_sub(1))
                .chain(['…'])
                .collect();
        }
        let size = pixels(&style.get("font-size"));
        let baseline = rect.top() + rect.height() / 2.0 + size * 0.35;
        let attributes = [
            ("x", number(rect.left() - self.origin[0])),
            ("y", number(baseline - self.origin[1])),
            ("fill", paint(&style.get("color"))),
            ("font-family", style.get("font-family")),
            ("font-size", number(size)),
            ("font-weight", style.get("font-weight")),
            ("text-decoration", style.get("text-decoration-line")),
            ("xml:space", "preserve".to_owned()),
        ];
        self.shapes.push(Shape {
            text,
            ..shape("text", attributes)
        });
    }
}

#[cfg(test)]
mod tests {
    use super::colour;

    #[test]
    fn computed_colours_become_hexadecimal() {
        assert_eq!(colour("rgb(52, 68, 201)").as_deref(), Some("#3444c9"));
        assert_eq!(colour("color(srgb 1 0.5 0)").as_deref(), Some("#ff8000"));
        assert_eq!(colour("rgba(0, 0, 0, 0)"), None);
        assert_eq!(colour("none"), None);
    }
}
