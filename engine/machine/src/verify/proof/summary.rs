//! A proof in words: why the shader is safe, and what its outcomes have in common.

use std::collections::BTreeSet;

use super::ending::Ending;
use crate::machine::AccessKind;
use crate::machine::code::{Bound, Code, Memory, Op};
use crate::machine::request::Area;
use crate::verify::verdict::Method;
use lanewise_program::program::Scalar;
use lanewise_scenario::Scenario;

/// How many words are named with their values.
const MOST_NAMED: usize = 4;

/// How many outcomes a proof shows that there are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::verify) enum Outcomes {
    One,
    AtLeast(u64),
}

#[derive(Debug)]
pub(in crate::verify) struct Proof {
    pub method: Method,
    pub reason: String,
    pub facts: Vec<String>,
    pub outcomes: Outcomes,
}

impl Proof {
    /// With `endings_differ`, words that no order of one case changes differ between cases.
    pub(super) fn new(
        scenario: &Scenario,
        method: Method,
        ending: &Ending,
        endings_differ: bool,
    ) -> Proof {
        let has_one_outcome =
            !endings_differ && ending.permuted.is_empty() && ending.varying.is_empty();
        let mut facts = Vec::new();
        if ending.contended.len() <= MOST_NAMED {
            for (place, &bits) in &ending.contended {
                let field = match place.area {
                    Area::Uav(index) => {
                        scenario.setup.bindings[usize::from(index)].field(place.word)
                    }
                    Area::Counter(_) | Area::Shared(_) => None,
                };
                let value = match field.map(|field| field.scalar) {
                    Some(Scalar::Int) => (bits as i32).to_string(),
                    Some(Scalar::Float) => f32::from_bits(bits).to_string(),
                    _ => bits.to_string(),
                };
                facts.push(format!(
                    "`{}` is always {value}",
                    scenario.name(0, place.address(0))
                ));
            }
        } else if !has_one_outcome {
            facts.push(format!(
                "{} words that atomics contend for always end with the same values",
                ending.contended.len()
            ));
        }
        let label = |area: &Area| label(scenario, *area);
        facts.extend(
            ending
                .permuted
                .iter()
                .filter(|_| !endings_differ)
                .map(|area| format!("{} holds the same values in any order", label(area))),
        );
        facts.extend(
            ending
                .varying
                .iter()
                .map(|area| format!("what {} holds can depend on the order", label(area))),
        );
        if endings_differ {
            facts.push("the result depends on which group is last".to_owned());
        }
        if has_one_outcome {
            facts.push("every order leaves the same memory".to_owned());
        }
        let outcomes = if has_one_outcome {
            Outcomes::One
        } else {
            Outcomes::AtLeast(ending.arrangements)
        };
        Proof {
            method,
            reason: reason(method).to_owned(),
            facts,
            outcomes,
        }
    }
}

fn reason(method: Method) -> &'static str {
    match method {
        Method::OneRun => {
            "Whenever a thread reads what another wrote, a barrier or the end of a pass lies between them. So one run stands for all."
        }
        Method::CommutingAtomics => {
            "Threads contend only through atomics that give the same result in any order. So one run stands for all."
        }
        Method::UnusedOrder => {
            "Threads contend only through atomics, and their order decides no branch, address or expectation."
        }
        Method::Tickets => {
            "The order of the atomics decides only who fills which slot. No two slots overlap, and nothing reads them."
        }
        Method::LastGroup => {
            "A counter picks the group that finishes last, and fences put the others' work before it. Each group that can be last is accounted for."
        }
        Method::Exhaustive => "The search covered every order.",
    }
}

fn label(scenario: &Scenario, area: Area) -> String {
    match area {
        Area::Uav(index) => format!("`{}`", scenario.setup.bindings[usize::from(index)].label()),
        Area::Counter(index) => format!(
            "`{}.counter`",
            scenario.setup.bindings[usize::from(index)].label()
        ),
        Area::Shared(_) => "groupshared memory".to_owned(),
    }
}

/// What the text alone proves: a memory with no plain store, and no plain load beside atomics, cannot race.
pub(in crate::verify) fn race_free_memory(codes: &[Code]) -> Vec<String> {
    let mut atomic = BTreeSet::new();
    let mut racy = BTreeSet::new();
    for code in codes {
        for memory in code.ops.iter().filter_map(Op::memory) {
            let area = match memory.site.memory {
                Memory::View(Bound::Fixed(Some(binding))) => Area::Uav(binding),
                Memory::Shared(index) => Area::Shared(index),
                Memory::View(Bound::Indexed { .. }) => return Vec::new(),
                Memory::View(Bound::Fixed(None)) | Memory::Counter(_) => continue,
            };
            if code.sharing.usage(area).can_race() {
                racy.insert(area);
            } else if matches!(memory.kind, AccessKind::Atomic(_)) && !area.is_shared() {
                atomic.insert(area);
            }
        }
    }
    if racy.is_empty() {
        return vec!["no order has a race, as all contended accesses are atomic".to_owned()];
    }
    let fact = |&area: &Area| {
        format!(
            "{} cannot race, as all contended accesses to it are atomic",
            label(&codes[0].scenario, area)
        )
    };
    atomic
        .difference(&racy)
        .take(MOST_NAMED)
        .map(fact)
        .collect()
}
