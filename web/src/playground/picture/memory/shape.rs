//! How a resource's words fall into rows and columns.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// As many to a row as fit.
    Words,
    /// Elements of this many words, one or a few to a row.
    Records(u32),
    /// Rows of texels of `words` each; slices follow one another downwards.
    Texels { width: u32, height: u32, words: u32 },
}

impl Shape {
    pub fn of_elements(words: u32) -> Shape {
        if words > 1 {
            Shape::Records(words)
        } else {
            Shape::Words
        }
    }

    pub fn element_words(self) -> u32 {
        match self {
            Shape::Words => 1,
            Shape::Records(words) | Shape::Texels { words, .. } => words.max(1),
        }
    }

    /// Words to a row, given how many would fit.
    pub fn columns(self, total: u32, fit: u32) -> u32 {
        let columns = match self {
            Shape::Words if total <= fit => total,
            Shape::Words => 1 << fit.max(1).ilog2(),
            Shape::Records(words) => words,
            Shape::Texels { width, words, .. } => width * words,
        };
        columns.max(1)
    }

    pub fn row_label(self, row: u32, columns: u32, total: u32) -> String {
        match self {
            Shape::Words => (row * columns).to_string(),
            Shape::Records(words) => (row * columns / words.max(1)).to_string(),
            Shape::Texels { height, .. } if total > columns * height => {
                format!("z{} y{}", row / height, row % height)
            }
            Shape::Texels { .. } => format!("y{row}"),
        }
    }

    /// `path` is the column's name in the source, such as `.key`.
    pub fn column_label(self, column: u32, rows: u32, path: Option<&str>) -> String {
        match (self, path) {
            (Shape::Words, _) if rows == 1 => column.to_string(),
            (Shape::Records(_), Some(path)) => path.trim_start_matches('.').to_owned(),
            (Shape::Records(words), None) => format!("+{}", column % words.max(1)),
            (Shape::Words, _) => format!("+{column}"),
            (Shape::Texels { words: 1, .. }, _) => format!("x{column}"),
            (Shape::Texels { words, .. }, Some(path)) => format!("x{}{path}", column / words),
            (Shape::Texels { words, .. }, None) => {
                format!("x{}+{}", column / words, column % words)
            }
        }
    }

    /// The width and height, in elements, of the resource as a picture. A buffer is wrapped to a wide oblong.
    pub fn picture(self, total: u32) -> [u32; 2] {
        let elements = (total / self.element_words()).max(1);
        let width = match self {
            Shape::Texels { width, .. } => width.max(1),
            _ => (elements * 2).isqrt().next_power_of_two().min(elements),
        };
        [width, elements.div_ceil(width)]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn words_wrap_at_a_power_of_two_unless_all_fit() {
        assert_eq!(
            [(5, 7), (100, 7), (100, 0), (0, 7)]
                .map(|(total, fit)| Shape::Words.columns(total, fit)),
            [5, 4, 1, 1]
        );
    }

    #[test]
    fn slices_of_a_texture_follow_one_another() {
        let shape = Shape::Texels {
            width: 4,
            height: 2,
            words: 1,
        };
        assert_eq!(
            (shape.row_label(1, 4, 8), shape.row_label(3, 4, 16)),
            ("y1".into(), "z1 y1".into())
        );
        assert_eq!(
            (shape.picture(16), Shape::Words.picture(1 << 20)),
            ([4, 4], [2048, 512])
        );
    }
}
