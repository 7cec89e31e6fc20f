//! One barrier, fence or qualifier that could be added to a source.

use super::place::{Place, Position};
use crate::remedy::hlsl::statements::Statements;
use crate::remedy::patch::{Change, Replacement, Text};
use crate::remedy::smallest::{Set, members};
use lanewise_program::program::{Class, Resource, Sync};
use lanewise_scenario::{Language, Scenario};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Candidate {
    Coherence {
        at: usize,
        uav: String,
    },
    /// At the place of an existing one, these flags join its own.
    Sync {
        place: Place,
        sync: Sync,
    },
}

pub fn union(a: Sync, b: Sync) -> Sync {
    let uglobal = a.uglobal || b.uglobal;
    Sync {
        uglobal,
        ugroup: (a.ugroup || b.ugroup) && !uglobal,
        shared: a.shared || b.shared,
        threads: a.threads || b.threads,
    }
}

impl Candidate {
    fn change(&self, scenario: &Scenario, text: &Text) -> Change {
        match self {
            Candidate::Coherence { at, uav } => {
                let qualifier = match scenario.language {
                    Language::Assembly => "_glc",
                    Language::Hlsl => "globallycoherent ",
                };
                Change {
                    replacements: vec![Replacement::insertion(*at, qualifier)],
                    words: format!("`{}` to `{uav}`", qualifier.trim_end()),
                    at: *at,
                }
            }
            Candidate::Sync { place, sync } => {
                let mut sync = *sync;
                if let Position::Existing { sync: existing, .. } = place.position {
                    sync = union(sync, existing);
                    // A barrier for groupshared memory in a shader that has none was simply the wrong one.
                    sync.shared &= scenario
                        .passes
                        .iter()
                        .any(|pass| !pass.program.shared.is_empty());
                }
                place.change(text, scenario.language, sync)
            }
        }
    }

    /// The same candidate with one thing less asked of it, in each way that leaves it legal.
    pub fn weaker(&self) -> Vec<Candidate> {
        let Candidate::Sync { place, sync } = self else {
            return Vec::new();
        };
        let options = [
            Sync {
                threads: false,
                ..*sync
            },
            Sync {
                uglobal: false,
                ugroup: false,
                ..*sync
            },
            Sync {
                shared: false,
                ..*sync
            },
        ];
        let is_legal = |weaker: &Sync| weaker.uglobal || weaker.ugroup || weaker.shared;
        options
            .into_iter()
            .filter(|weaker| weaker != sync && is_legal(weaker))
            .map(|sync| Candidate::Sync {
                place: place.clone(),
                sync,
            })
            .collect()
    }
}

/// The members of a set. Two at one place become one that does the work of both.
pub fn chosen(candidates: &[Candidate], set: Set) -> Vec<Candidate> {
    let mut chosen: Vec<Candidate> = Vec::new();
    for candidate in members(set).map(|index| &candidates[index]) {
        match (chosen.last_mut(), candidate) {
            (
                Some(Candidate::Sync { place, sync }),
                Candidate::Sync {
                    place: next,
                    sync: more,
                },
            ) if place == next => {
                *sync = union(*sync, *more);
            }
            _ => chosen.push(candidate.clone()),
        }
    }
    chosen
}

/// A qualifier for each wanted UAV that lacks one and that the scenario's own file declares, in the order of the text.
pub fn coherence(
    scenario: &Scenario,
    text: &Text,
    is_wanted: impl Fn(&Resource) -> bool,
) -> Vec<Candidate> {
    let statements = match scenario.language {
        Language::Assembly => None,
        Language::Hlsl => Some(Statements::read(text.all)),
    };
    let mut found = Vec::new();
    for uav in scenario
        .passes
        .iter()
        .flat_map(|pass| &pass.program.resources)
    {
        if uav.slot.class != Class::Uav || uav.coherent || !is_wanted(uav) {
            continue;
        }
        let name = uav.name.clone().unwrap_or_else(|| uav.slot.to_string());
        let declared = text.range(uav.span);
        let at = match &statements {
            None => suffix_place(text, uav.span.line),
            Some(_) if text.before(declared.start).trim_start().starts_with('#') => None,
            Some(_) if text.after(declared.start).starts_with('#') => None,
            Some(statements) => statements.declaration_start(declared.start),
        };
        found.extend(at.map(|at| (at, name)));
    }
    found.sort();
    found.dedup_by_key(|(at, _)| *at);
    found
        .into_iter()
        .map(|(at, uav)| Candidate::Coherence { at, uav })
        .collect()
}

/// Where `_glc` goes in a `dcl_uav_…` mnemonic: at its end, but before the other flags.
fn suffix_place(text: &Text, line: u32) -> Option<usize> {
    let line = text.line(line);
    let code = text.all[line.clone()].to_ascii_lowercase();
    let start = code.find("dcl_uav")?;
    let mnemonic = code[start..]
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .next()?;
    let flags = ["_opc", "_rov"]
        .iter()
        .filter_map(|flag| mnemonic.find(flag));
    Some(line.start + start + flags.min().unwrap_or(mnemonic.len()))
}

/// What adding the candidates changes, in the order of the text.
pub fn changes(scenario: &Scenario, candidates: &[Candidate]) -> Vec<Change> {
    let text = Text::new(&scenario.source.text);
    let mut changes: Vec<Change> = candidates
        .iter()
        .map(|it| it.change(scenario, &text))
        .collect();
    changes.sort_by_key(|change| change.at);
    changes
}
