//! Takes expressions and assignments apart, one level at a time, as pieces of their text.

use std::ops::Range;

use super::tokens::{Token, after_group, are_alike, extent, outermost, tokens};

/// From the loosest to the tightest.
const PRECEDENCE: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

/// The outermost operation of an expression.
pub enum Shape<'a> {
    Choice {
        test: &'a str,
        yes: &'a str,
        no: &'a str,
    },
    Binary {
        left: &'a str,
        operator: &'a str,
        right: &'a str,
    },
    Call {
        callee: &'a str,
        arguments: Vec<&'a str>,
    },
    /// A name, a literal, an element, a cast or a unary operation.
    Other,
}

pub fn shape(expression: &str) -> Shape<'_> {
    let all = tokens(expression);
    let piece = |range: Range<usize>| &expression[extent(&all[range])];
    let outer: Vec<usize> = outermost(&all).collect();
    let find = |word: &str| outer.iter().copied().find(|&index| all[index].text == word);
    if let (Some(question), Some(colon)) = (find("?"), find(":"))
        && question < colon
    {
        return Shape::Choice {
            test: piece(0..question),
            yes: piece(question + 1..colon),
            no: piece(colon + 1..all.len()),
        };
    }
    for operators in PRECEDENCE {
        let is_binary = |&&index: &&usize| {
            operators.contains(&all[index].text) && index > 0 && ends_operand(&all[index - 1])
        };
        if let Some(&index) = outer.iter().rfind(is_binary) {
            return Shape::Binary {
                left: piece(0..index),
                operator: all[index].text,
                right: piece(index + 1..all.len()),
            };
        }
    }
    match outer[..] {
        [.., open] if open > 0 && all[open].text == "(" && all[open - 1].is_name() => {
            let inside = &all[open + 1..(all.len() - 1).max(open + 1)];
            Shape::Call {
                callee: piece(0..open),
                arguments: split_at_commas(expression, inside),
            }
        }
        _ => Shape::Other,
    }
}

fn ends_operand(token: &Token) -> bool {
    token.closes()
        || token
            .text
            .ends_with(|c: char| c.is_alphanumeric() || c == '_' || c == '.')
}

fn split_at_commas<'a>(text: &'a str, list: &[Token]) -> Vec<&'a str> {
    let commas = outermost(list).filter(|&index| list[index].text == ",");
    let mut pieces = Vec::new();
    let mut start = 0;
    for end in commas.chain([list.len()]) {
        pieces.push(&text[extent(&list[start..end])]);
        start = end + 1;
    }
    pieces
}

pub fn without_brackets(expression: &str) -> &str {
    let all = tokens(expression);
    let mut inner = &all[..];
    while inner.len() > 2 && inner[0].text == "(" && after_group(inner, 0) == inner.len() {
        inner = &inner[1..inner.len() - 1];
    }
    &expression[extent(inner)]
}

/// The expression, fit to be an operand of any operator.
pub fn as_operand(expression: &str) -> String {
    let expression = without_brackets(expression);
    match shape(expression) {
        Shape::Call { .. } | Shape::Other if !expression.starts_with('-') => expression.to_owned(),
        _ => format!("({expression})"),
    }
}

pub fn is_same(a: &str, b: &str) -> bool {
    are_alike(&tokens(without_brackets(a)), &tokens(without_brackets(b)))
}

/// Where `wanted` stands in a text, other than as a member of something else.
pub fn occurrences(text: &str, wanted: &str) -> Vec<Range<usize>> {
    let all = tokens(text);
    let wanted = tokens(wanted);
    let is_member = |index: usize| index > 0 && all[index - 1].text == ".";
    let windows = all.windows(wanted.len().max(1)).enumerate();
    windows
        .filter(|&(index, window)| are_alike(window, &wanted) && !is_member(index))
        .map(|(_, window)| extent(window))
        .collect()
}

pub fn mentions(text: &str, wanted: &str) -> bool {
    !occurrences(text, wanted).is_empty()
}

pub fn substitute(text: &str, wanted: &str, replacement: &str) -> String {
    let mut result = String::new();
    let mut copied = 0;
    for found in occurrences(text, wanted) {
        if found.start >= copied {
            result += &text[copied..found.start];
            result += replacement;
            copied = found.end;
        }
    }
    result + &text[copied..]
}

/// The variables, resources and functions that a text names.
pub fn names(text: &str) -> Vec<&str> {
    let all = tokens(text);
    let is_member = |index: usize| index > 0 && all[index - 1].text == ".";
    let named = (0..all.len()).filter(|&index| all[index].is_name() && !is_member(index));
    named.map(|index| all[index].text).collect()
}

fn is_assignment(operator: &str) -> bool {
    operator.ends_with('=') && !matches!(operator, "==" | "!=" | "<=" | ">=")
}

fn is_step(operator: &str) -> bool {
    matches!(operator, "++" | "--")
}

/// The token after the indices and members that follow the name at `index`.
fn after_path(all: &[Token], mut index: usize) -> usize {
    index += 1;
    loop {
        match all.get(index).map(|token| token.text) {
            Some("[") => index = after_group(all, index),
            Some(".") => index += 2,
            _ => return index.min(all.len()),
        }
    }
}

/// Whether some statements could declare or change what a name stands for.
pub fn may_write(code: &str, name: &str) -> bool {
    declares(code, name) || assigns(code, name) || passes_to_procedure(code, name)
}

pub fn declares(code: &str, name: &str) -> bool {
    let is_type =
        |token: &Token| token.is_name() && !matches!(token.text, "return" | "else" | "do");
    tokens(code)
        .windows(2)
        .any(|pair| is_type(&pair[0]) && pair[1].text == name)
}

pub fn assigns(code: &str, name: &str) -> bool {
    let all = tokens(code);
    let word = |index: usize| all.get(index).map_or("", |token| token.text);
    (0..all.len())
        .filter(|&index| word(index) == name)
        .any(|index| {
            let next = word(after_path(&all, index));
            is_assignment(next) || is_step(next) || is_step(word(index.wrapping_sub(1)))
        })
}

/// A call whose result is not used must have some other effect, perhaps on its arguments.
/// A store has one on its buffer alone.
fn passes_to_procedure(code: &str, name: &str) -> bool {
    let all = tokens(code);
    let word = |index: usize| all.get(index).map_or("", |token| token.text);
    (0..all.len()).any(|index| {
        let starts_statement = matches!(
            word(index.wrapping_sub(1)),
            "" | ";" | "{" | "}" | ")" | "else"
        );
        let is_keyword = matches!(word(index), "if" | "for" | "while" | "switch" | "return");
        let open = after_path(&all, index);
        if !starts_statement || is_keyword || !all[index].is_name() || word(open) != "(" {
            return false;
        }
        let end = if word(open - 1).starts_with("Store") {
            open
        } else {
            after_group(&all, open)
        };
        all[index..end].iter().any(|token| token.text == name)
    })
}

/// Whether evaluating it changes anything, as far as its own text shows.
pub fn has_effect(expression: &str) -> bool {
    tokens(expression).iter().any(|token| {
        let moves_counter = matches!(
            token.text,
            "IncrementCounter" | "DecrementCounter" | "Consume"
        );
        is_assignment(token.text) || is_step(token.text) || moves_counter
    })
}

/// An `x++` or `--x` inside a larger statement.
pub struct Step<'a> {
    /// With its operator.
    pub range: Range<usize>,
    pub target: &'a str,
    pub operator: &'a str,
    pub is_prefix: bool,
}

/// The first step of something in `resource`.
pub fn find_step<'a>(statement: &'a str, resource: &str) -> Option<Step<'a>> {
    let all = tokens(statement);
    let is_step_at = |index: usize| all.get(index).is_some_and(|token| is_step(token.text));
    let mut starts = (0..all.len()).filter(|&index| all[index].text == resource);
    starts.find_map(|start| {
        let end = after_path(&all, start);
        let operator = [end, start.wrapping_sub(1)]
            .into_iter()
            .find(|&at| is_step_at(at))?;
        Some(Step {
            range: extent(&all[start.min(operator)..end.max(operator + 1)]),
            target: &statement[extent(&all[start..end])],
            operator: all[operator].text,
            is_prefix: operator < start,
        })
    })
}

/// A statement that gives one thing one value. `x += 1` and `x++` are spelled out as `x = x + 1`.
pub struct Assignment<'a> {
    /// The type, where it is a declaration: without `const`.
    pub declares: Option<&'a str>,
    pub target: &'a str,
    pub value: String,
}

impl<'a> Assignment<'a> {
    pub fn read(statement: &'a str) -> Option<Assignment<'a>> {
        let all = tokens(statement);
        let (_, all) = all.split_last().filter(|(last, _)| last.text == ";")?;
        if outermost(all).any(|index| all[index].text == ",") {
            return None;
        }
        let piece = |part: &[Token]| &statement[extent(part)];
        let (left, operator, right) =
            match outermost(all).find(|&index| is_assignment(all[index].text)) {
                Some(index) => (&all[..index], all[index].text, piece(&all[index + 1..])),
                None => match all {
                    [step, target @ ..] | [target @ .., step] if is_step(step.text) => {
                        (target, step.text, "1")
                    }
                    _ => return None,
                },
            };
        let (declares, target) = match left {
            [.., kind, name] if kind.is_name() && name.is_name() => (Some(kind.text), name.text),
            [first, ..] if first.is_name() && after_path(left, 0) == left.len() => {
                (None, piece(left))
            }
            _ => return None,
        };
        let value = match &operator[..operator.len() - 1] {
            "" => right.to_owned(),
            operator => format!("{target} {operator} {}", as_operand(right)),
        };
        Some(Assignment {
            declares,
            target,
            value,
        })
    }
}
