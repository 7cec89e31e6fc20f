//! The conditions of `expect`: C's operators over the final memory.

mod code;
mod eval;
mod number;
mod parse;
mod reading;
mod resource;
mod tokens;

use code::Op;
use eval::Evaluator;
pub use reading::Reading;
use resource::Memories;

use super::header::{Header, Node, Problem, Read};
use super::settings::at_most;
use super::{Setup, limits};
use lanewise_program::finding::Address;
use lanewise_program::word::Word;

/// One entry of `expect`.
#[derive(Clone, Debug)]
pub struct Condition {
    pub text: String,
    /// 0 where it came from an override.
    pub line: u32,
    code: Vec<Op>,
}

impl Condition {
    /// `memory` gives each word and counter of a UAV. The error is a clause with the values: `u0[0] is 7`.
    pub fn check(&self, memory: &dyn Fn(Address) -> Word) -> Result<(), String> {
        self.check_stretches(&|first, words| {
            words
                .iter_mut()
                .zip(first.word..)
                .for_each(|(word, index)| {
                    *word = memory(Address {
                        word: index,
                        ..first
                    })
                });
        })
    }

    /// The words that it reads from this memory, and how.
    #[doc(hidden)]
    pub fn readings(&self, memory: &dyn Fn(Address) -> Word) -> Vec<Reading> {
        let memory = &|first: Address, words: &mut [Word]| {
            for (word, index) in words.iter_mut().zip(first.word..) {
                *word = memory(Address {
                    word: index,
                    ..first
                });
            }
        };
        reading::readings(
            &self.code,
            Evaluator {
                text: &self.text,
                memory,
                explains: false,
            },
        )
    }

    /// [`Condition::check`] for large memories: `memory` fills a slice with the words from an address on.
    pub fn check_stretches(&self, memory: &dyn Fn(Address, &mut [Word])) -> Result<(), String> {
        let run = |explains| {
            Evaluator {
                text: &self.text,
                memory,
                explains,
            }
            .run(&self.code)
        };
        if run(false)
            .map(|result| result.value)
            .transpose()?
            .is_some_and(|value| value.truth())
        {
            return Ok(());
        }
        let mut notes = run(true).map(|result| result.notes).unwrap_or_default();
        let last = notes
            .pop()
            .unwrap_or_else(|| "it is false whatever memory holds".into());
        Err(if notes.is_empty() {
            last
        } else {
            format!("{} and {last}", notes.join(", "))
        })
    }
}

pub(super) fn read_all(
    header: &Header,
    setup: &Setup,
    problems: &mut Vec<Problem>,
) -> Vec<Condition> {
    let Some(node) = header.get("expect") else {
        return Vec::new();
    };
    let items = at_most(node, node.items(), limits::CONDITIONS, "conditions")
        .map_err(|problem| problems.push(problem));
    let mut memories = Memories::new(setup);
    let conditions = items
        .unwrap_or_default()
        .iter()
        .map(|item| read(header, item, &mut memories));
    conditions
        .filter_map(|condition| condition.map_err(|problem| problems.push(problem)).ok())
        .collect()
}

fn read(header: &Header, node: &Node, memories: &mut Memories) -> Read<Condition> {
    let text = node.text("expect")?;
    let code = parse::parse(text, memories).map_err(|problem| {
        // Where escapes make the text differ from what was written, the whole string is marked.
        let start = header.toml[node.range.clone()]
            .find(text)
            .map(|at| node.range.start + at.max(1));
        let range = start.map_or(node.range.clone(), |start| {
            start + problem.range.start..start + problem.range.end
        });
        Problem { range, ..problem }
    })?;
    Ok(Condition {
        text: text.to_owned(),
        line: header.line_number(node.range.start),
        code,
    })
}
