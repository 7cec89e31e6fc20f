//! The assembly that HLSL compiles to, and the part of it that unfolds beneath the current line.

use std::rc::Rc;

use lanewise::isa::Operation;
use lanewise::program::Program;
use lanewise::session::Session;
use yew::prelude::*;

use super::help;
use super::marks::{Instruction, Marks, Unfolded};
use crate::languages::{self, Disassembler};
use crate::playground::state::waves::Wave;
use crate::playground::state::{State, Store};

/// A line with more instructions than this unfolds only those around the current one.
const MOST_UNFOLDED: usize = 6;

#[derive(PartialEq)]
pub struct Compiled {
    /// What stands before the first instruction.
    pub declarations: AttrValue,
    /// The instructions.
    pub text: AttrValue,
    /// The line of `text` that holds each instruction.
    pub lines: Vec<u32>,
    /// The source line of each line of `text`; 0 where there is none.
    pub origins: Rc<[u32]>,
    /// Where each line of `text` begins.
    starts: Vec<usize>,
}

/// The assembly of the pass that is running, where the text is HLSL.
#[hook]
pub fn use_compiled(store: &Store) -> Option<Rc<Compiled>> {
    let session = store.session();
    let machine = session.as_ref().map(|session| session.run().machine());
    let version = (
        store.scenario_version,
        machine.map(|machine| machine.pass()),
    );
    let compiled = use_memo(version, |_| {
        let language = store.scenario()?.language;
        let disassembler = languages::toolchain(language).get()?.disassembler?;
        Some(Rc::new(Compiled::new(machine?.program(), disassembler)))
    });
    (*compiled).clone()
}

impl Compiled {
    fn new(program: &Program, disassembler: Disassembler) -> Compiled {
        // `_indexable(…)(…)` only repeats the declaration, and would fill the narrow pane.
        let mut plain = program.clone();
        for instruction in &mut plain.code {
            instruction.controls.indexable = None;
        }
        let (listing, mut lines) = disassembler(&plain);
        let declared = lines.first().map_or(0, |first| first - 1);
        for line in &mut lines {
            *line -= declared;
        }
        let mut rows = listing.split_inclusive('\n');
        let declarations: String = rows.by_ref().take(declared as usize).collect();
        // What follows the code is a table of names, for reading the listing back.
        let mut text = String::new();
        let mut starts = Vec::new();
        for row in rows.take(lines.last().map_or(0, |&last| last as usize)) {
            starts.push(text.len());
            text.push_str(row);
        }
        let mut origins = vec![0; starts.len()];
        for (instruction, &line) in program.code.iter().zip(&lines) {
            origins[line as usize - 1] = instruction.span.line;
        }
        Compiled {
            declarations: declarations.into(),
            text: text.into(),
            lines,
            origins: origins.into(),
            starts,
        }
    }

    /// The lines of `text` that come from a line of the source.
    pub fn lines_from(&self, source_line: u32) -> impl Iterator<Item = u32> {
        (1..)
            .zip(self.origins.iter())
            .filter(move |&(_, &origin)| origin == source_line)
            .map(|(line, _)| line)
    }

    /// The instructions of the line that goes next.
    pub fn unfold(&self, state: &State, session: &Session) -> Option<Unfolded> {
        let last = last_instruction(session);
        let current = *self.lines.get(current_instruction(session, last)?)?;
        let line = self.origins[current as usize - 1];
        let all: Vec<u32> = self.lines_from(line).collect();
        // A page at a time, so that most steps leave the rows where they are.
        let page = all.partition_point(|&other| other < current) / MOST_UNFOLDED;
        let first = (page * MOST_UNFOLDED).min(all.len().saturating_sub(MOST_UNFOLDED));
        let shown = &all[first..all.len().min(first + MOST_UNFOLDED)];

        let mut marks = Marks::default();
        marks.place_waves(state, session.run(), &|pc| self.lines.get(pc).copied());
        let last = last.and_then(|pc| self.lines.get(pc));
        let instruction = |listed: &u32| {
            let text = self.text[self.starts[*listed as usize - 1]..]
                .lines()
                .next();
            let text = text.unwrap_or_default().trim();
            let (mnemonic, operands) = text.split_at(text.find(' ').unwrap_or(text.len()));
            Instruction {
                mnemonic: mnemonic.to_owned(),
                operands: operands.to_owned(),
                help: help::for_instruction(mnemonic)
                    .map(|help| format!("{text}\n\n{}", help.plain())),
                wave: marks
                    .waves
                    .iter()
                    .find(|wave| wave.line == *listed)
                    .cloned(),
                is_last: last == Some(listed),
            }
        };
        let range = || {
            format!(
                "instructions {} to {} of {}",
                first + 1,
                first + shown.len(),
                all.len()
            )
        };
        Some(Unfolded {
            line,
            instructions: shown.iter().map(instruction).collect(),
            note: (shown.len() < all.len()).then(range),
        })
    }
}

/// The instruction of the last step, if that was in the pass that is running.
pub fn last_instruction(session: &Session) -> Option<usize> {
    let event = session.event()?;
    (event.pass == session.run().machine().pass()).then_some(event.pc)
}

/// The next instruction. A `ret` has nothing to show, so the last one stands in for it.
fn current_instruction(session: &Session, last: Option<usize>) -> Option<usize> {
    let machine = session.run().machine();
    let next = session.run().next();
    let next = next.and_then(|next| Wave::of(machine.layout(), next.thread).pc(machine));
    let does_work = |pc: &usize| {
        let instruction = machine.program().code.get(*pc);
        instruction.is_some_and(|instruction| instruction.operation() != Operation::Ret)
    };
    next.filter(does_work).or(last.filter(does_work))
}
