//! The places in a text where a barrier or a fence fits, and what writing one there changes.

use std::ops::Range;

use crate::remedy::hlsl::statements::{Kind, StatementId, Statements};
use crate::remedy::patch::{Change, LINE, Replacement, Text};
use lanewise_program::isa::Operation;
use lanewise_program::program::{Instruction, Sync};
use lanewise_scenario::{Language, Scenario};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Position {
    /// Before a statement.
    Before,
    /// After the last statement of a block, which begins at this byte.
    End { last: usize },
    /// In place of a barrier or fence that ends at this byte.
    Existing { end: usize, sync: Sync },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    /// The first byte of the statement, or of whatever closes the block.
    pub at: usize,
    pub position: Position,
    braces: Option<Braces>,
}

/// A loop whose body has no braces needs them to hold a second statement.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Braces {
    loop_start: usize,
    /// From the end of the loop's head to the end of its body.
    inside: Range<usize>,
}

/// In the order of the text.
pub fn places(scenario: &Scenario, text: &Text) -> Vec<Place> {
    let mut places = match scenario.language {
        Language::Assembly => in_assembly(&scenario.passes[0].program.code, text),
        Language::Hlsl => in_hlsl(scenario, text),
    };
    places.sort_by_key(|place| place.at);
    places
}

fn in_assembly(code: &[Instruction], text: &Text) -> Vec<Place> {
    use Operation::*;
    let mut places = Vec::new();
    for (previous, instruction) in code.iter().zip(code.iter().skip(1)) {
        let range = text.range(instruction.span);
        let position = match instruction.operation() {
            Case | Default | Endswitch | Label => continue,
            Sync => Position::Existing {
                end: range.end,
                sync: instruction.controls.sync,
            },
            Else | Endif | Endloop => Position::End {
                last: text.range(previous.span).start,
            },
            _ => Position::Before,
        };
        places.push(Place {
            at: range.start,
            position,
            braces: None,
        });
    }
    places
}

fn in_hlsl(scenario: &Scenario, text: &Text) -> Vec<Place> {
    let statements = Statements::read(text.all);
    let code = scenario.passes.iter().flat_map(|pass| &pass.program.code);
    let mut lines_with_code: Vec<u32> = code.map(|instruction| instruction.span.line).collect();
    lines_with_code.sort_unstable();
    let is_compiled = |id: StatementId| {
        let function = &statements[statements.ancestry(id).last().unwrap_or(id)].range;
        let next = lines_with_code.partition_point(|&line| line < text.line_of(function.start));
        lines_with_code
            .get(next)
            .is_some_and(|&line| line <= text.line_of(function.end))
    };

    let mut places = Vec::new();
    for id in statements.ids().filter(|&id| is_compiled(id)) {
        let statement = &statements[id];
        let mut add = |at, position, braces| {
            places.push(Place {
                at,
                position,
                braces,
            })
        };
        if statements.is_in_block(id)
            && statement.kind != Kind::Label
            && !statements.follows_else_directive(id)
        {
            let existing = read_hlsl(statements.text_of(id)).map(|sync| Position::Existing {
                end: statement.range.end,
                sync,
            });
            add(
                statement.range.start,
                existing.unwrap_or(Position::Before),
                None,
            );
        }
        let Some(last) = statement.children.last().map(|&last| &statements[last]) else {
            continue;
        };
        let end = Position::End {
            last: last.range.start,
        };
        let is_bare_loop =
            statement.kind == Kind::Loop && last.kind != Kind::Block && !statement.head.is_empty();
        if statement.kind == Kind::Block {
            add(statement.range.end - 1, end, None);
        } else if is_bare_loop && statements.is_in_block(id) {
            let braces = Some(Braces {
                loop_start: statement.range.start,
                inside: statement.head.end + 1..last.range.end,
            });
            add(last.range.start, Position::Before, braces.clone());
            add(last.range.end, end, braces);
        }
    }
    places
}

fn read_hlsl(statement: &str) -> Option<Sync> {
    let name = statement.split('(').next()?.trim_end();
    let kinds = [(true, false), (false, true), (true, true)].into_iter();
    let mut syncs = kinds.flat_map(|(shared, uglobal)| {
        [false, true].map(|threads| Sync {
            uglobal,
            ugroup: false,
            shared,
            threads,
        })
    });
    syncs.find(|&sync| hlsl_function(sync) == name)
}

fn hlsl_function(sync: Sync) -> String {
    let memory = match (sync.shared, sync.uglobal || sync.ugroup) {
        (true, true) => "All",
        (true, false) => "Group",
        (false, _) => "Device",
    };
    let waits = if sync.threads { "WithGroupSync" } else { "" };
    format!("{memory}MemoryBarrier{waits}")
}

impl Place {
    /// Writes this very `sync` here.
    pub fn change(&self, text: &Text, language: Language, sync: Sync) -> Change {
        let (name, terminator) = match language {
            Language::Assembly => (sync.to_string(), ""),
            Language::Hlsl => (format!("{}()", hlsl_function(sync)), ";"),
        };
        let statement = format!("{name}{terminator}");
        let has_own_line = text.starts_line(self.at);
        let mut place = if has_own_line { "before" } else { "in" };
        let replacement = match (&self.position, language) {
            (&Position::Existing { end, .. }, _) => {
                place = "in place of the one on";
                Replacement::new(self.at..end, statement)
            }
            (&Position::End { last }, _) if self.braces.is_some() => {
                place = "after";
                let at = end_of_statement(text, self.at);
                Replacement::insertion(at, format!("{}{statement}", text.separator(last)))
            }
            (&Position::End { last }, _) if has_own_line => {
                let line_start = self.at - text.before(self.at).len();
                Replacement::insertion(
                    line_start,
                    format!("{}{statement}\n", text.indentation(last)),
                )
            }
            (_, Language::Hlsl) if !has_own_line => {
                Replacement::insertion(self.at, format!("{statement} "))
            }
            _ => {
                place = "before";
                let line = format!("{}{statement}\n", text.indentation(self.at));
                Replacement::insertion(start_of_comments(text, self.at), line)
            }
        };
        let mut replacements = vec![replacement];
        if let Some(braces) = &self.braces {
            replacements.insert(0, Replacement::insertion(braces.inside.start, " {"));
            replacements.push(braces.closing(text));
        }
        Change {
            replacements,
            words: format!("`{name}` {place} line {LINE}"),
            at: self.at,
        }
    }
}

impl Braces {
    fn closing(&self, text: &Text) -> Replacement {
        let at = end_of_statement(text, self.inside.end);
        let is_one_line =
            text.line_of(self.inside.start) == text.line_of(at) && at == self.inside.end;
        match is_one_line {
            true => Replacement::insertion(at, " }"),
            false => {
                Replacement::insertion(at, format!("\n{}}}", text.indentation(self.loop_start)))
            }
        }
    }
}

/// Past the comment that ends a statement's line, where the statement has that line to itself.
fn end_of_statement(text: &Text, end: usize) -> usize {
    let rest = text.after(end);
    let is_loop_on_this_line = ["for", "while"]
        .iter()
        .any(|word| text.before(end).contains(word));
    if rest.trim_start().starts_with("//") && !is_loop_on_this_line {
        end + rest.len()
    } else {
        end
    }
}

/// The start of a statement's line, or of the comment lines directly above it, which belong to it.
fn start_of_comments(text: &Text, at: usize) -> usize {
    let is_comment = |line: u32| text.all[text.line(line)].trim_start().starts_with("//");
    let own = text.line_of(at);
    let first = (1..own).rev().take_while(|&line| is_comment(line)).last();
    text.line(first.unwrap_or(own)).start
}
