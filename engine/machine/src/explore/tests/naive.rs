//! An explorer with no short cuts: it copies the machine itself for every access, and finds races by its clocks.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use crate::machine::code::Code;
use crate::machine::wave::State;
use crate::machine::{AccessKind, Action, GroupState, Machine};
use lanewise_program::finding::{Address, Kind};
use lanewise_scenario::{Progress, Scenario};

/// Clocks never repeat, so states are told apart by who came to each word in what order, for this many accesses.
const ACCESSES_TOLD_APART: usize = 10;

#[derive(Debug, Default, PartialEq)]
pub struct Verdict {
    pub outcomes: BTreeSet<Vec<(Address, Option<u32>)>>,
    pub errors: BTreeSet<Kind>,
}

type Visits = BTreeMap<Option<Address>, Vec<(u32, usize)>>;
type WaveName = (u32, u32);

fn take_local_steps(machine: &mut Machine, code: &Code) {
    while machine.step_locally(code).is_some() {}
}

fn has_64_bit_atomics(code: &Code) -> bool {
    code.program()
        .code
        .iter()
        .any(|instruction| instruction.operation().is_atomic_64())
}

/// Each machine that one more access leads to.
fn successors(machine: &Machine, code: &Code, visits: &Visits) -> Vec<(WaveName, Machine, Visits)> {
    let mut found = Vec::new();
    for (at, group) in machine
        .groups
        .iter()
        .enumerate()
        .filter(|(_, group)| machine.can_go(group) && !group.stuck)
    {
        for wave in 0..group.waves.len() as u32 {
            let mut add = |step: &dyn Fn(&mut Machine) -> crate::machine::Event| {
                let mut next = machine.clone();
                let mut visits = visits.clone();
                let event = step(&mut next);
                take_local_steps(&mut next, code);
                let raced = next
                    .findings()
                    .iter()
                    .any(|finding| finding.kind == Kind::Race && finding.is_error());
                let Action::Access(access) = event.action else {
                    unreachable!()
                };
                // The two words of a 64-bit atomic share one list, so that it also tells who came to the high word first.
                let pair = access.address.map(|address| Address {
                    word: address.word & !u32::from(has_64_bit_atomics(code)),
                    ..address
                });
                let visitors = visits.entry(pair).or_default();
                let visit = (event.thread, event.pc);
                if raced || !code.sharing.release_acquire {
                    visits.clear();
                } else if access.kind != AccessKind::Load
                    && visitors.len() < ACCESSES_TOLD_APART
                    && !visitors.ends_with(&[visit])
                {
                    visitors.push(visit);
                }
                found.push(((group.id, wave), next, visits));
            };
            if code.sharing.relaxed {
                machine
                    .landings(at, wave)
                    .iter()
                    .filter(|landing| landing.allowed)
                    .for_each(|landing| add(&|next| next.land(code, at, landing)));
            } else {
                machine
                    .lanes_in_order(at, wave)
                    .for_each(|lane| add(&|next| next.access(code, at, wave, lane)));
            }
        }
    }
    found
}

fn key(machine: &Machine, visits: &Visits) -> u64 {
    let mut hasher = DefaultHasher::new();
    machine.hash_state(&mut hasher, false, None);
    visits.hash(&mut hasher);
    hasher.finish()
}

/// The waves that have to move in a cycle through this state; `None` if a promised group would stop the run.
fn promised_movers(machine: &Machine) -> Option<Vec<WaveName>> {
    let started = |id| machine.group(id).is_some_and(|group| group.started);
    let lowest =
        (0..machine.layout().groups).find(|&id| machine.group_state(id) != GroupState::Finished);
    let promised = |id: u32| match machine.code().setup().progress {
        Progress::Fair => true,
        Progress::Obe => started(id),
        Progress::Hsa => Some(id) == lowest,
        Progress::HsaObe => started(id) || Some(id) == lowest,
        Progress::Lobe => (id..machine.layout().groups).any(started),
    };
    let stops = machine
        .groups
        .iter()
        .any(|group| group.stuck && promised(group.id));
    (!stops).then(|| {
        machine
            .movers()
            .into_iter()
            .filter(|&(group, _)| promised(group))
            .collect()
    })
}

fn reachable(from: usize, edges: &[Vec<(WaveName, usize)>]) -> BTreeSet<usize> {
    let mut seen = BTreeSet::from([from]);
    let mut work = vec![from];
    while let Some(state) = work.pop() {
        work.extend(
            edges[state]
                .iter()
                .map(|edge| edge.1)
                .filter(|&next| seen.insert(next)),
        );
    }
    seen
}

fn hangs(edges: &[Vec<(WaveName, usize)>], promised_movers: &[Option<Vec<WaveName>>]) -> bool {
    let mut reversed = vec![Vec::new(); edges.len()];
    for (from, out) in edges.iter().enumerate() {
        out.iter()
            .for_each(|&(wave, to)| reversed[to].push((wave, from)));
    }
    // States are numbered as they are found, so a cycle has a step to a state that is no later.
    let mut on_cycles =
        (0..edges.len()).filter(|&state| reversed[state].iter().any(|&(_, from)| from >= state));
    on_cycles.any(|state| {
        let circle = &reachable(state, edges) & &reachable(state, &reversed);
        let inner = circle
            .iter()
            .flat_map(|&member| &edges[member])
            .filter(|edge| circle.contains(&edge.1));
        let movers: BTreeSet<_> = inner.map(|edge| edge.0).collect();
        !movers.is_empty()
            && promised_movers[state]
                .as_ref()
                .is_some_and(|promised_movers| {
                    promised_movers.iter().all(|wave| movers.contains(wave))
                })
    })
}

/// `None` if the shader, which has one pass, has more than `most` states.
pub fn explore(scenario: &Rc<Scenario>, most: usize) -> Option<Verdict> {
    let codes = Code::all(scenario);
    let code = &codes[0];
    let mut first = Machine::new(codes.clone());
    for group in 0..code.layout.groups {
        first.load(group);
        take_local_steps(&mut first, code);
    }
    let mut numbers = HashMap::from([(key(&first, &Visits::new()), 0)]);
    let mut work = std::collections::VecDeque::from([(first, Visits::new())]);
    let mut verdict = Verdict::default();
    let mut edges = Vec::new();
    let mut all_duties = Vec::new();
    while let Some((mut machine, visits)) = work.pop_front() {
        if machine.groups.is_empty() {
            machine.judge_ending();
            verdict.outcomes.insert(
                machine
                    .changes()
                    .map(|(address, word)| (address, word.value()))
                    .collect(),
            );
        }
        verdict.errors.extend(super::errors(machine.findings()));
        let spins = |&(group, wave): &WaveName| {
            machine.group(group).unwrap().waves[wave as usize].state == State::Spinning
        };
        let mut out: Vec<_> = machine
            .movers()
            .into_iter()
            .filter(spins)
            .map(|wave| (wave, edges.len()))
            .collect();
        for (wave, next, visits) in successors(&machine, code, &visits) {
            verdict.errors.extend(super::errors(next.findings()));
            let count = numbers.len();
            let number = *numbers.entry(key(&next, &visits)).or_insert(count);
            out.push((wave, number));
            work.extend((number == count).then_some((next, visits)));
        }
        edges.push(out);
        all_duties.push(promised_movers(&machine));
        if numbers.len() > most {
            return None;
        }
    }
    verdict
        .errors
        .extend(hangs(&edges, &all_duties).then_some(Kind::Hang));
    Some(verdict)
}
