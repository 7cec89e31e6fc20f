//! The fences and qualifiers that could be added to a source: a fence before each statement that accesses shared
//! memory, and coherence for each UAV that lacks it.

use std::collections::BTreeSet;

use super::Remedy;
use super::smallest::Set;
use super::statements::{self, Point};
use lanewise_machine::machine::lanes_of;
use lanewise_program::diagnostic::Span;
use lanewise_program::finding::Edit;
use lanewise_program::program::{Class, File, Instruction, Program};
use lanewise_scenario::{Language, Scenario, Source};

/// As many as a [`Set`] has bits.
const MAX_CANDIDATES: usize = Set::BITS as usize;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Addition {
    /// With the UAV's name.
    Coherence(String),
    UavFence,
    SharedFence,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    at: Point,
    addition: Addition,
    /// What follows a fence: a new line with the statement's indentation, or a space.
    separator: String,
}

#[derive(Default)]
pub(super) struct Candidates {
    /// In the order of the text.
    list: Vec<Candidate>,
    hlsl: bool,
    truncated: bool,
}

impl Candidates {
    pub fn of(scenario: &Scenario, overrides: &[String]) -> Candidates {
        let hlsl = scenario.language == Language::Hlsl;
        let text = Text::new(&scenario.source.text, hlsl);
        let programs = scenario.passes.iter().map(|pass| &pass.program);
        let found: BTreeSet<Candidate> = programs
            .flat_map(|p| text.qualifiers(p).chain(text.fences(p)))
            .collect();
        let truncated = found.len() > MAX_CANDIDATES;
        let mut candidates = Candidates {
            list: found.into_iter().take(MAX_CANDIDATES).collect(),
            hlsl,
            truncated,
        };
        // Macros and included files can mislead the scan, so the front end has the last word on each.
        if candidates
            .edited(scenario, overrides, candidates.all())
            .is_none()
        {
            let fits = (0..candidates.list.len())
                .map(|index| candidates.edited(scenario, overrides, 1 << index).is_some());
            let mut fits = fits.collect::<Vec<bool>>().into_iter();
            candidates.list.retain(|_| fits.next() == Some(true));
        }
        candidates
    }

    pub fn all(&self) -> Set {
        (0..self.list.len()).fold(0, |set, index| set | 1 << index)
    }

    /// Whether none had to be left out.
    pub fn is_whole(&self) -> bool {
        !self.truncated
    }

    pub fn edited(&self, scenario: &Scenario, overrides: &[String], set: Set) -> Option<Scenario> {
        let text = self.remedy(set, false).apply(&scenario.source.text);
        Scenario::load_with(
            &Source {
                text,
                files: scenario.source.files.clone(),
            },
            overrides,
            &|_| None,
        )
        .ok()
    }

    pub fn remedy(&self, set: Set, smallest: bool) -> Remedy {
        let chosen: Vec<&Candidate> = lanes_of(set)
            .map(|index| &self.list[index as usize])
            .collect();
        let (edits, changes) = chosen
            .chunk_by(|a, b| a.at == b.at)
            .map(|here| self.insertion(here))
            .unzip();
        Remedy {
            edits,
            changes,
            smallest,
        }
    }

    /// Two fences at one place become one that covers both memories.
    fn insertion(&self, here: &[&Candidate]) -> (Edit, String) {
        let Candidate {
            at,
            addition,
            separator,
        } = here[0];
        let spelled = |assembly, hlsl| if self.hlsl { hlsl } else { assembly };
        let fence = |name: &str| {
            let place = if separator == " " { "in" } else { "before" };
            (
                format!("{name}{}{separator}", spelled("", ";")),
                format!("`{name}` {place} line {}", at.line),
            )
        };
        let (replacement, words) = match addition {
            Addition::Coherence(uav) => {
                let qualifier = spelled("_glc", "globallycoherent ");
                (
                    qualifier.to_owned(),
                    format!("`{}` to `{uav}`", qualifier.trim_end()),
                )
            }
            _ if here.len() > 1 => fence(spelled("sync_uglobal_g", "AllMemoryBarrier()")),
            Addition::UavFence => fence(spelled("sync_uglobal", "DeviceMemoryBarrier()")),
            Addition::SharedFence => fence(spelled("sync_g", "GroupMemoryBarrier()")),
        };
        (
            Edit {
                span: Span::new(at.line, at.column, 0),
                replacement,
            },
            words,
        )
    }
}

struct Text<'a> {
    lines: Vec<&'a str>,
    /// For HLSL: where statements and declarations start.
    starts: Option<Vec<Point>>,
}

impl<'a> Text<'a> {
    fn new(text: &'a str, hlsl: bool) -> Text<'a> {
        Text {
            lines: text.split('\n').collect(),
            starts: hlsl.then(|| statements::starts(text)),
        }
    }

    fn line(&self, number: u32) -> Option<&'a str> {
        self.lines.get((number as usize).checked_sub(1)?).copied()
    }

    fn statement(&self, span: Span) -> Option<Point> {
        let Some(starts) = &self.starts else {
            let indentation = self
                .line(span.line)?
                .chars()
                .take_while(|c| c.is_whitespace())
                .count();
            return Some(Point {
                line: span.line,
                column: indentation as u32 + 1,
            });
        };
        let within = Point {
            line: span.line,
            column: span.column,
        };
        starts[..starts.partition_point(|start| *start <= within)]
            .last()
            .copied()
    }

    fn fences(&self, program: &Program) -> impl Iterator<Item = Candidate> {
        let uses = |file| {
            program
                .code
                .iter()
                .any(|instruction| memory(instruction) == Some(file))
        };
        let kinds = [
            (File::Uav, Addition::UavFence),
            (File::Shared, Addition::SharedFence),
        ];
        let additions: Vec<Addition> = kinds
            .into_iter()
            .filter(|kind| uses(kind.0))
            .map(|kind| kind.1)
            .collect();
        let accesses = program
            .code
            .iter()
            .filter(|instruction| memory(instruction).is_some());
        accesses
            .filter_map(|instruction| self.statement(instruction.span))
            .flat_map(move |at| {
                let before: String = self
                    .line(at.line)
                    .unwrap_or("")
                    .chars()
                    .take(at.column as usize - 1)
                    .collect();
                let separator = if before.trim().is_empty() {
                    format!("\n{before}")
                } else {
                    " ".to_owned()
                };
                additions
                    .clone()
                    .into_iter()
                    .map(move |addition| Candidate {
                        at,
                        addition,
                        separator: separator.clone(),
                    })
            })
    }

    fn qualifiers(&self, program: &Program) -> impl Iterator<Item = Candidate> {
        let incoherent = program
            .resources
            .iter()
            .filter(|uav| uav.slot.class == Class::Uav && !uav.coherent);
        incoherent.filter_map(|uav| {
            let at = if self.starts.is_some() {
                self.statement(uav.span)?
            } else {
                self.suffix_place(uav.span.line)?
            };
            let name = uav.name.clone().unwrap_or_else(|| uav.slot.to_string());
            Some(Candidate {
                at,
                addition: Addition::Coherence(name),
                separator: String::new(),
            })
        })
    }

    /// Where `_glc` goes in a `dcl_uav_…` mnemonic: at its end, but before the other flags.
    fn suffix_place(&self, line: u32) -> Option<Point> {
        let text = self.line(line)?.to_ascii_lowercase();
        let start = text.find("dcl_uav")?;
        let mnemonic = text[start..]
            .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
            .next()?;
        let end = ["_opc", "_rov"]
            .iter()
            .filter_map(|flag| mnemonic.find(flag))
            .min()
            .unwrap_or(mnemonic.len());
        Some(Point {
            line,
            column: text[..start + end].chars().count() as u32 + 1,
        })
    }
}

/// The shared memory that an instruction names, if any.
fn memory(instruction: &Instruction) -> Option<File> {
    let mut files = instruction
        .operands
        .iter()
        .map(|operand| operand.register.file);
    files.find(|file| matches!(file, File::Uav | File::Shared))
}
