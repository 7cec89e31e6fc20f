//! Checks a condition against memory, and keeps the values that explain a failure.

use super::code::{Action, Function, Memory, Op, Read};
use super::number::{Arithmetic, Comparison, Number};
use crate::finding::{Address, Space};
use crate::word::Word;

const MOST_NOTES: usize = 6;
const MOST_SHOWN: usize = 16;

#[derive(Clone, Debug)]
pub enum Value {
    Number(Number),
    List(Vec<Number>),
    /// What `sorted` and `distinct` give: a list, a number or a truth, as the place where it stands requires.
    Survey {
        items: Vec<Number>,
        number: Number,
        truth: bool,
    },
}

impl Value {
    pub fn number(&self) -> Number {
        match self {
            Value::Number(number) | Value::Survey { number, .. } => *number,
            Value::List(items) => Number::Int(items.len() as i32),
        }
    }

    pub fn truth(&self) -> bool {
        if let Value::Survey { truth, .. } = self { *truth } else { self.number().is_true() }
    }

    fn items(&self) -> &[Number] {
        match self {
            Value::Number(number) => std::slice::from_ref(number),
            Value::List(items) | Value::Survey { items, .. } => items,
        }
    }

    fn into_items(self) -> Vec<Number> {
        match self {
            Value::Number(number) => vec![number],
            Value::List(items) | Value::Survey { items, .. } => items,
        }
    }

    fn map(self, change: &dyn Fn(Number) -> Number) -> Value {
        match self {
            Value::Number(number) => Value::Number(change(number)),
            list => Value::List(list.into_items().into_iter().map(change).collect()),
        }
    }

    fn show(&self) -> String {
        let shown: Vec<String> = self.items().iter().take(MOST_SHOWN).map(Number::to_string).collect();
        match self.items().len() {
            _ if matches!(self, Value::Number(_)) => shown.concat(),
            len if len > MOST_SHOWN => format!("[{}, … {len} in all]", shown.join(", ")),
            _ => format!("[{}]", shown.join(", ")),
        }
    }
}

/// A value or why there is none, with what a reader needs to know of the memory behind it.
pub struct Evaluated {
    pub value: Result<Value, String>,
    pub notes: Vec<String>,
}

pub struct Evaluator<'a> {
    pub text: &'a str,
    pub memory: &'a dyn Fn(Address) -> Word,
    /// Whether to keep notes.
    pub explains: bool,
}

impl Evaluator<'_> {
    pub fn run(&self, code: &[Op]) -> Option<Evaluated> {
        let mut stack: Vec<Evaluated> = Vec::new();
        for op in code {
            let operands = stack.split_off(stack.len().checked_sub(op.action.operands())?);
            stack.push(self.step(op, operands));
        }
        stack.pop()
    }

    fn step(&self, op: &Op, mut operands: Vec<Evaluated>) -> Evaluated {
        // As in C, what is not evaluated cannot fail.
        let first = operands.first().and_then(|first| first.value.as_ref().ok()).map(Value::truth);
        match (&op.action, first) {
            (Action::Both, Some(false)) | (Action::Either, Some(true)) => operands.truncate(1),
            (Action::Choose, Some(truth)) => drop(operands.remove(if truth { 2 } else { 1 })),
            _ => {}
        }
        let mut notes = Vec::new();
        let values: Result<Vec<Value>, String> = (operands.into_iter())
            .map(|operand| {
                notes.extend(operand.notes);
                operand.value
            })
            .collect();
        let value = values.and_then(|values| self.compute(op, values, &mut notes));
        if let (true, Ok(value)) = (self.explains, &value) {
            self.note(op, value, &mut notes);
        }
        Evaluated { value, notes }
    }

    fn note(&self, op: &Op, value: &Value, notes: &mut Vec<String>) {
        let describe = || format!("{} is {}", &self.text[op.place.clone()], value.show());
        match (&op.action, value) {
            (Action::Counter(_) | Action::Read(_), _) => notes.insert(0, describe()),
            (Action::Call(_), Value::Number(_) | Value::List(_)) if !notes.is_empty() => *notes = vec![describe()],
            _ => {}
        }
        let mut seen = Vec::new();
        notes.retain(|note| !seen.contains(note) && (seen.push(note.clone()), seen.len() <= MOST_NOTES).1);
    }

    fn compute(&self, op: &Op, mut values: Vec<Value>, notes: &mut Vec<String>) -> Result<Value, String> {
        let fail = |why: &str| format!("{} {why}", &self.text[op.place.clone()]);
        let number = |at: usize| values[at].number();
        let result = match &op.action {
            Action::Literal(literal) => *literal,
            Action::Counter(index) => {
                let word = (self.memory)(Address { space: Space::Counter(*index), word: 0 });
                Number::Uint(word.value().ok_or_else(|| fail("is undefined"))?)
            }
            Action::Read(read) => {
                let picked = read.elements_at(&values.iter().map(Value::number).collect::<Vec<_>>());
                return self.read(read, picked.map_err(|why| fail(&why))?);
            }
            Action::List(_) => return Ok(Value::List(values.iter().map(Value::number).collect())),
            Action::Negate => number(0).negated(),
            Action::Complement => number(0).apply(Arithmetic::Xor, Number::Int(-1)).map_err(fail)?,
            Action::Not => (!values[0].truth()).into(),
            Action::Arithmetic(operator) => number(0).apply(*operator, number(1)).map_err(fail)?,
            Action::Compare(comparison) => {
                let (holds, first_miss) = compare(*comparison, &values[0], &values[1]);
                notes.extend(first_miss.filter(|_| self.explains));
                holds.into()
            }
            Action::Both | Action::Either => values[values.len() - 1].truth().into(),
            Action::Choose => number(1),
            Action::Call(function) => return call(*function, values.swap_remove(0)).map_err(fail),
        };
        Ok(Value::Number(result))
    }

    fn read(&self, read: &Read, elements: std::ops::Range<u32>) -> Result<Value, String> {
        let mut items = Vec::with_capacity(elements.len() * read.members.len());
        for element in elements {
            for &(member, scalar) in &read.members {
                let index = element * read.element_words + member;
                let word = match &read.memory {
                    Memory::Uav(uav) => (self.memory)(Address { space: Space::Uav(*uav), word: index }),
                    Memory::Fixed(words) => words[index as usize],
                };
                let undefined = || format!("{}[{index}] is undefined: {}", read.slot, word.cause.explain());
                items.push(Number::of(word.value().ok_or_else(undefined)?, scalar));
            }
        }
        Ok(if read.is_list { Value::List(items) } else { Value::Number(items[0]) })
    }
}

/// Two lists are equal item for item. A list and a number compare when each item does. Also says where a long list
/// first fails.
fn compare(comparison: Comparison, a: &Value, b: &Value) -> (bool, Option<String>) {
    let is_list = |value: &Value, other: &Value| match value {
        Value::Number(_) => false,
        Value::List(_) => true,
        Value::Survey { .. } => !matches!(other, Value::Number(_)),
    };
    let (left, right) = (a.items(), b.items());
    let miss = match (is_list(a, b), is_list(b, a)) {
        (false, false) => return (comparison.holds(a.number(), b.number()), None),
        (true, false) => left.iter().position(|&item| !comparison.holds(item, b.number())),
        (false, true) => right.iter().position(|&item| !comparison.holds(a.number(), item)),
        (true, true) if comparison == Comparison::UNEQUAL => return (!compare(Comparison::EQUAL, a, b).0, None),
        (true, true) if left.len() != right.len() => {
            return (false, Some(format!("the lists have {} and {} items", left.len(), right.len())));
        }
        (true, true) => left.iter().zip(right).position(|(&a, &b)| !comparison.holds(a, b)),
    };
    let item = |items: &[Number], at: usize| items[at.min(items.len() - 1)];
    let note = |at| format!("item {at} fails first, with {} against {}", item(left, at), item(right, at));
    (miss.is_none(), miss.filter(|&at| at >= MOST_SHOWN).map(note))
}

fn call(function: Function, argument: Value) -> Result<Value, &'static str> {
    let items = argument.items();
    let number = match function {
        Function::As(scalar) => return Ok(argument.map(&|number| Number::of(number.bits(), scalar))),
        Function::Abs => {
            return Ok(
                argument.map(&|number| if number.order(&Number::Int(0)).is_lt() { number.negated() } else { number })
            );
        }
        Function::Sorted | Function::Distinct => return Ok(survey(function, argument.into_items())),
        Function::Sum => sum(items),
        Function::Len => Number::Int(items.len() as i32),
        Function::Min => items.iter().copied().min_by(Number::order).ok_or("is of an empty list")?,
        Function::Max => items.iter().copied().max_by(Number::order).ok_or("is of an empty list")?,
    };
    Ok(Value::Number(number))
}

/// Integers add without wrapping, and floats are rounded once, at the end.
fn sum(items: &[Number]) -> Number {
    if items.iter().any(|item| item.is_float()) {
        let real = |item: &Number| if let Number::Float(x) = item { f64::from(*x) } else { item.integer() as f64 };
        return Number::Float(items.iter().map(real).sum::<f64>() as f32);
    }
    Number::Wide(items.iter().fold(0, |sum, item| sum.wrapping_add(item.integer())))
}

fn survey(function: Function, mut items: Vec<Number>) -> Value {
    let (len, was_sorted) = (items.len(), items.is_sorted_by(|a, b| a.order(b).is_le()));
    items.sort_unstable_by(Number::order);
    if function == Function::Sorted {
        return Value::Survey { items, number: was_sorted.into(), truth: was_sorted };
    }
    items.dedup_by(|a, b| a.order(b).is_eq());
    Value::Survey { number: Number::Int(items.len() as i32), truth: items.len() == len, items }
}
