//! Whether a new value is the old one combined with something else, in a way that one atomic does.

use super::expression::{Shape, as_operand, is_same, mentions, shape, without_brackets};

/// Longer chains of operators are left to a compare-exchange loop.
const MAX_DEPTH: usize = 32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    And,
    Or,
    Xor,
    Min,
    Max,
}

impl Operator {
    pub fn function(self) -> String {
        format!("Interlocked{self:?}")
    }

    /// One operand that does what these two do in turn.
    fn merge(self, first: &str, second: &str) -> String {
        let symbol = match self {
            Operator::Min => return format!("min({first}, {second})"),
            Operator::Max => return format!("max({first}, {second})"),
            Operator::Add if second.starts_with('-') && matches!(shape(second), Shape::Other) => {
                return format!("{} - {}", as_operand(first), &second[1..]);
            }
            Operator::Add => "+",
            Operator::And => "&",
            Operator::Or => "|",
            Operator::Xor => "^",
        };
        format!("{} {symbol} {}", as_operand(first), as_operand(second))
    }
}

/// How a value follows from the word's old value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Old,
    /// The old value with this operand, which does not depend on it.
    Combined(Operator, String),
    Other,
}

/// The load of a word, and the variables that so far hold something made from it.
pub struct Derived<'a> {
    pub load: String,
    /// A later entry hides an earlier one of the same name.
    pub variables: Vec<(&'a str, Form)>,
}

impl Derived<'_> {
    pub fn is_used_by(&self, text: &str) -> bool {
        mentions(text, &self.load) || self.has_variable_in(text)
    }

    pub fn has_variable_in(&self, text: &str) -> bool {
        self.variables.iter().any(|(name, _)| mentions(text, name))
    }

    pub fn form(&self, expression: &str) -> Form {
        self.form_within(expression, MAX_DEPTH)
            .unwrap_or(Form::Other)
    }

    fn form_within(&self, expression: &str, depth: usize) -> Option<Form> {
        let depth = depth.checked_sub(1)?;
        let expression = without_brackets(expression);
        if is_same(expression, &self.load) {
            return Some(Form::Old);
        }
        if let Some((_, form)) = self.variables.iter().rfind(|(name, _)| *name == expression) {
            return Some(form.clone());
        }
        if let Some(inner) = without_integer_cast(expression) {
            return self.form_within(inner, depth);
        }
        let (operator, a, b) = match shape(expression) {
            Shape::Binary {
                left,
                operator: "-",
                right,
            } if !self.is_used_by(right) => {
                let negated = format!("-{}", as_operand(right));
                return self.combine(Operator::Add, left, &negated, depth);
            }
            Shape::Binary {
                left,
                operator,
                right,
            } => (binary_operator(operator)?, left, right),
            Shape::Call { callee, arguments } => match (callee, &arguments[..]) {
                ("min", &[a, b]) => (Operator::Min, a, b),
                ("max", &[a, b]) => (Operator::Max, a, b),
                _ => return None,
            },
            Shape::Choice { test, yes, no } => (self.extreme(test, yes, no)?, yes, no),
            Shape::Other => return None,
        };
        match (self.is_used_by(a), self.is_used_by(b)) {
            (true, false) => self.combine(operator, a, b, depth),
            (false, true) => self.combine(operator, b, a, depth),
            _ => None,
        }
    }

    fn combine(
        &self,
        operator: Operator,
        derived: &str,
        operand: &str,
        depth: usize,
    ) -> Option<Form> {
        let operand = without_brackets(operand);
        let operand = match self.form_within(derived, depth)? {
            Form::Old => operand.to_owned(),
            Form::Combined(inner, first) if inner == operator => operator.merge(&first, operand),
            _ => return None,
        };
        Some(Form::Combined(operator, operand))
    }

    /// Which of its two values `test ? yes : no` picks, if the test compares just those.
    fn extreme(&self, test: &str, yes: &str, no: &str) -> Option<Operator> {
        let Shape::Binary {
            left,
            operator,
            right,
        } = shape(without_brackets(test))
        else {
            return None;
        };
        let (larger, smaller) = match operator {
            ">" | ">=" => (left, right),
            "<" | "<=" => (right, left),
            _ => return None,
        };
        let is_old = |text: &str| self.form_within(text, 2) == Some(Form::Old);
        let are_equal = |a: &str, b: &str| is_same(a, b) || (is_old(a) && is_old(b));
        if are_equal(yes, larger) && are_equal(no, smaller) {
            Some(Operator::Max)
        } else if are_equal(yes, smaller) && are_equal(no, larger) {
            Some(Operator::Min)
        } else {
            None
        }
    }
}

/// What a cast between `int` and `uint` applies to, where that is the whole expression. Such a cast keeps the bits.
fn without_integer_cast(expression: &str) -> Option<&str> {
    if let Shape::Call {
        callee: "int" | "uint" | "asint" | "asuint",
        arguments,
    } = shape(expression)
    {
        return (arguments.len() == 1).then(|| arguments[0]);
    }
    let inner = ["(int)", "(uint)"]
        .iter()
        .find_map(|cast| expression.strip_prefix(cast))?;
    matches!(shape(inner), Shape::Call { .. } | Shape::Other).then_some(inner)
}

fn binary_operator(symbol: &str) -> Option<Operator> {
    match symbol {
        "+" => Some(Operator::Add),
        "&" => Some(Operator::And),
        "|" => Some(Operator::Or),
        "^" => Some(Operator::Xor),
        _ => None,
    }
}
