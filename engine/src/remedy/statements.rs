//! The places in HLSL text where another statement can be inserted without changing what the rest means.

/// Lines and columns count characters from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Point {
    pub line: u32,
    pub column: u32,
}

/// Ascending. The body of an `if`, `else` or loop without braces belongs to the statement that it is in.
pub(super) fn starts(text: &str) -> Vec<Point> {
    let tokens = tokens(text);
    let mut starts = Vec::new();
    let mut depth = 0usize;
    let mut between = true;
    let mut in_label = false;
    let mut previous = "";
    for (at, token) in tokens {
        if std::mem::take(&mut between) {
            match token {
                "case" | "default" => in_label = true,
                "else" | "{" | "}" | ";" => {}
                _ => starts.push(at),
            }
        }
        match token {
            "(" | "[" => depth += 1,
            "{" if depth > 0 || previous == "=" => depth += 1,
            ")" | "]" | "}" if depth > 0 => depth -= 1,
            ";" | "{" | "}" if depth == 0 => between = true,
            ":" if in_label => (between, in_label) = (true, false),
            _ => {}
        }
        previous = token;
    }
    starts
}

/// Words and single characters, without comments, strings and preprocessor lines.
fn tokens(text: &str) -> Vec<(Point, &str)> {
    let mut tokens = Vec::new();
    let mut at = Point { line: 1, column: 1 };
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        let through = |skip: usize, end: &str| {
            rest[skip..]
                .find(end)
                .map_or(rest.len(), |found| skip + found + end.len())
        };
        let is_word = |c: char| c.is_ascii_alphanumeric() || c == '_';
        let (length, counts) = match first {
            '/' if rest.starts_with("//") => (through(2, "\n"), false),
            '/' if rest.starts_with("/*") => (through(2, "*/"), false),
            '"' => (through(1, "\""), false),
            '#' => (directive_length(rest), false),
            _ if is_word(first) => (rest.find(|c| !is_word(c)).unwrap_or(rest.len()), true),
            _ => (first.len_utf8(), first.is_ascii_graphic()),
        };
        let (token, after) = rest.split_at(length);
        if counts {
            tokens.push((at, token));
        }
        for c in token.chars() {
            at = if c == '\n' {
                Point {
                    line: at.line + 1,
                    column: 1,
                }
            } else {
                Point {
                    column: at.column + 1,
                    ..at
                }
            };
        }
        rest = after;
    }
    tokens
}

fn directive_length(text: &str) -> usize {
    let mut ends = text.match_indices('\n').map(|(index, _)| index);
    ends.find(|&index| !text[..index].trim_end_matches('\r').ends_with('\\'))
        .unwrap_or(text.len())
}

#[cfg(test)]
mod tests {
    use super::starts;

    fn marked(text: &str) -> String {
        let mut lines: Vec<Vec<char>> = text
            .split('\n')
            .map(|line| line.chars().collect())
            .collect();
        for at in starts(text).iter().rev() {
            lines[at.line as usize - 1].insert(at.column as usize - 1, '^');
        }
        lines
            .iter()
            .map(String::from_iter)
            .collect::<Vec<_>>()
            .join("\n")
    }

    #[test]
    fn starts_are_where_a_statement_fits() {
        for expected in [
            "^void f() { ^a = 1; ^if (a) b = 1; else c = 1; ^for (i = 0; i < 2; i++) { ^d = 1; } }",
            "^uint v[2] = { a[0], b[0] }; /* é; */ ^x = c ? 1 : 2; // y;\n^z = 1;",
            "#define A x; \\\n  y;\n^switch (a) { case 1: ^b = 1; ^break; default: ^c = 1; }",
        ] {
            assert_eq!(marked(&expected.replace('^', "")), expected);
        }
    }
}
