//! Checks a condition against memory, and keeps the values that explain a failure.

use std::ops::Range;

use super::code::{Action, Function, Memory, Op, Read};
use super::number::{Arithmetic, Comparison, Number};
use lanewise_program::finding::{Address, Space};
use lanewise_program::program::Scalar;
use lanewise_program::word::Word;

const MOST_NOTES: usize = 6;
const MOST_SHOWN: usize = 16;
/// About how many words are read from memory at once.
const STRETCH: usize = 1024;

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
        if let Value::Survey { truth, .. } = self {
            *truth
        } else {
            self.number().is_true()
        }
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
        let shown: Vec<String> = self
            .items()
            .iter()
            .take(MOST_SHOWN)
            .map(Number::to_string)
            .collect();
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
    pub memory: &'a dyn Fn(Address, &mut [Word]),
    /// Whether to keep notes.
    pub explains: bool,
}

impl Evaluator<'_> {
    pub fn run(&self, code: &[Op]) -> Option<Evaluated> {
        let mut stack: Vec<Evaluated> = Vec::new();
        for (at, op) in code.iter().enumerate() {
            let is_summed = matches!(
                code.get(at + 1),
                Some(Op {
                    action: Action::Call(Function::Sum),
                    ..
                })
            );
            let operands = stack.split_off(stack.len().checked_sub(op.action.operands())?);
            stack.push(self.step(op, operands, is_summed));
        }
        stack.pop()
    }

    fn step(&self, op: &Op, mut operands: Vec<Evaluated>, is_summed: bool) -> Evaluated {
        // As in C, what is not evaluated cannot fail.
        let first = operands
            .first()
            .and_then(|first| first.value.as_ref().ok())
            .map(Value::truth);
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
        let value = values.and_then(|values| self.compute(op, values, is_summed, &mut notes));
        if let (true, Ok(value)) = (self.explains, &value) {
            self.note(op, value, &mut notes);
        }
        Evaluated { value, notes }
    }

    fn note(&self, op: &Op, value: &Value, notes: &mut Vec<String>) {
        let describe = || format!("{} is {}", &self.text[op.place.clone()], value.show());
        match (&op.action, value) {
            (Action::Counter(_) | Action::Read(_), _) => notes.insert(0, describe()),
            (Action::Call(_), Value::Number(_) | Value::List(_)) if !notes.is_empty() => {
                *notes = vec![describe()]
            }
            _ => {}
        }
        let mut seen = Vec::new();
        notes.retain(|note| {
            !seen.contains(note) && (seen.push(note.clone()), seen.len() <= MOST_NOTES).1
        });
    }

    fn compute(
        &self,
        op: &Op,
        mut values: Vec<Value>,
        is_summed: bool,
        notes: &mut Vec<String>,
    ) -> Result<Value, String> {
        let fail = |why: &str| format!("{} {why}", &self.text[op.place.clone()]);
        let number = |at: usize| values[at].number();
        let result = match &op.action {
            Action::Literal(literal) => *literal,
            Action::Counter(index) => {
                let mut word = [Word::ZERO];
                (self.memory)(
                    Address {
                        space: Space::Counter(*index),
                        word: 0,
                    },
                    &mut word,
                );
                Number::Uint(word[0].value().ok_or_else(|| fail("is undefined"))?)
            }
            Action::Read(read) => {
                let picked =
                    read.elements_at(&values.iter().map(Value::number).collect::<Vec<_>>());
                return self.read(read, picked.map_err(|why| fail(&why))?, is_summed);
            }
            Action::List(_) => return Ok(Value::List(values.iter().map(Value::number).collect())),
            Action::Negate => number(0).negated(),
            Action::Complement => number(0)
                .apply(Arithmetic::Xor, Number::Int(-1))
                .map_err(fail)?,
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

    /// Whole numbers that are only summed are added up stretch by stretch, and never held as one list.
    fn read(&self, read: &Read, elements: Range<u32>, is_summed: bool) -> Result<Value, String> {
        let adds_up = is_summed
            && read.is_list
            && read.high_words.is_empty()
            && read
                .members
                .iter()
                .all(|&(_, scalar)| scalar != Scalar::Float);
        let each = STRETCH.div_ceil(read.members.len().max(1));
        let mut words = Vec::new();
        let mut items = Vec::with_capacity(if adds_up {
            0
        } else {
            elements.len() * read.members.len()
        });
        for start in elements.clone().step_by(each) {
            let stretch = start..elements.end.min(start + each as u32);
            self.fetch(read, stretch.clone(), &mut words);
            if let Some(at) = first_undefined(&words) {
                let element = start + (at / read.members.len()) as u32;
                let member = read.members[at % read.members.len()].0;
                let index = element * read.element_words + member;
                return Err(format!(
                    "{}[{index}] is undefined: {}",
                    read.slot,
                    words[at].cause.explain()
                ));
            }
            if adds_up {
                items.push(whole_sum(&words, &read.members));
            } else {
                push_numbers(&words, read, &mut items);
            }
        }
        Ok(if read.is_list {
            Value::List(items)
        } else {
            Value::Number(items[0])
        })
    }

    /// The members of these elements, one after another.
    fn fetch(&self, read: &Read, elements: Range<u32>, words: &mut Vec<Word>) {
        let fill = |first: u32, words: &mut [Word]| match &read.memory {
            Memory::Uav(uav) => (self.memory)(
                Address {
                    space: Space::Uav(*uav),
                    word: first,
                },
                words,
            ),
            Memory::Fixed(all) => words.copy_from_slice(&all[first as usize..][..words.len()]),
        };
        words.resize(elements.len() * read.members.len(), Word::ZERO);
        if read
            .members
            .iter()
            .map(|member| member.0)
            .eq(0..read.element_words)
        {
            return fill(elements.start * read.element_words, words);
        }
        let indices = elements.flat_map(|element| {
            read.members
                .iter()
                .map(move |member| element * read.element_words + member.0)
        });
        indices
            .zip(words.chunks_mut(1))
            .for_each(|(index, word)| fill(index, word));
    }
}

// A browser optimises a function between calls, never during one. So the loops over a million words are apart.

#[inline(never)]
fn first_undefined(words: &[Word]) -> Option<usize> {
    words.iter().position(|word| !word.is_defined())
}

#[inline(never)]
fn push_numbers(words: &[Word], read: &Read, items: &mut Vec<Number>) {
    for (at, word) in words.iter().enumerate() {
        let member = at % read.members.len();
        let number = Number::of(word.bits, read.members[member].1);
        match items.last_mut() {
            Some(low) if read.high_words.binary_search(&member).is_ok() => {
                *low = low.joined(number)
            }
            _ => items.push(number),
        }
    }
}

#[inline(never)]
fn whole_sum(words: &[Word], members: &[(u32, Scalar)]) -> Number {
    let mut sum = 0_i64;
    let mut member = 0;
    for word in words {
        sum += if members[member].1 == Scalar::Int {
            i64::from(word.bits as i32)
        } else {
            i64::from(word.bits)
        };
        member = if member + 1 == members.len() {
            0
        } else {
            member + 1
        };
    }
    Number::Wide(sum)
}

/// Two lists are equal item for item. A list and a number compare when each item does. Also says where a long list
/// first fails.
fn compare(comparison: Comparison, a: &Value, b: &Value) -> (bool, Option<String>) {
    let is_list = |value: &Value, other: &Value| match value {
        Value::Number(_) => false,
        Value::List(_) => true,
        Value::Survey { .. } => !matches!(other, Value::Number(_)),
    };
    let left = a.items();
    let right = b.items();
    let miss = match (is_list(a, b), is_list(b, a)) {
        (false, false) => return (comparison.holds(a.number(), b.number()), None),
        (true, false) => left
            .iter()
            .position(|&item| !comparison.holds(item, b.number())),
        (false, true) => right
            .iter()
            .position(|&item| !comparison.holds(a.number(), item)),
        (true, true) if comparison == Comparison::UNEQUAL => {
            return (!compare(Comparison::EQUAL, a, b).0, None);
        }
        (true, true) if left.len() != right.len() => {
            return (
                false,
                Some(format!(
                    "the lists have {} and {} items",
                    left.len(),
                    right.len()
                )),
            );
        }
        (true, true) => left
            .iter()
            .zip(right)
            .position(|(&a, &b)| !comparison.holds(a, b)),
    };
    let item = |items: &[Number], at: usize| items[at.min(items.len() - 1)];
    let note = |at| {
        format!(
            "item {at} fails first, with {} against {}",
            item(left, at),
            item(right, at)
        )
    };
    (
        miss.is_none(),
        miss.filter(|&at| at >= MOST_SHOWN).map(note),
    )
}

fn call(function: Function, argument: Value) -> Result<Value, &'static str> {
    let items = argument.items();
    let number = match function {
        Function::As(scalar) => {
            return Ok(argument.map(&|number| Number::of(number.bits(), scalar)));
        }
        Function::Abs => {
            return Ok(argument.map(&|number| {
                if number.order(&Number::Int(0)).is_lt() {
                    number.negated()
                } else {
                    number
                }
            }));
        }
        Function::Sorted | Function::Distinct => {
            return Ok(survey(function, argument.into_items()));
        }
        Function::Sum => sum(items),
        Function::Len => Number::Int(items.len() as i32),
        Function::Min => items
            .iter()
            .copied()
            .min_by(Number::order)
            .ok_or("is of an empty list")?,
        Function::Max => items
            .iter()
            .copied()
            .max_by(Number::order)
            .ok_or("is of an empty list")?,
    };
    Ok(Value::Number(number))
}

/// Integers add without wrapping, and floats are rounded once, at the end.
fn sum(items: &[Number]) -> Number {
    if items.iter().any(|item| item.is_float()) {
        let real = |item: &Number| {
            if let Number::Float(x) = item {
                f64::from(*x)
            } else {
                item.integer() as f64
            }
        };
        return Number::Float(items.iter().map(real).sum::<f64>() as f32);
    }
    let sum = items
        .iter()
        .fold(0_i64, |sum, item| sum.wrapping_add(item.integer()));
    if items.iter().any(|item| item.is_unsigned_wide()) {
        Number::UnsignedWide(sum.cast_unsigned())
    } else {
        Number::Wide(sum)
    }
}

fn survey(function: Function, mut items: Vec<Number>) -> Value {
    let len = items.len();
    let was_sorted = items.is_sorted_by(|a, b| a.order(b).is_le());
    items.sort_unstable_by(Number::order);
    if function == Function::Sorted {
        return Value::Survey {
            items,
            number: was_sorted.into(),
            truth: was_sorted,
        };
    }
    items.dedup_by(|a, b| a.order(b).is_eq());
    Value::Survey {
        number: Number::Int(items.len() as i32),
        truth: items.len() == len,
        items,
    }
}
