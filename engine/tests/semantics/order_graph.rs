//! The race detector against the definition of order, taken word for word as a graph, on generated shaders.

use std::collections::BTreeMap;

use fastrand::Rng;
use lanewise::finding::{Address, Kind, Severity, Space};
use lanewise::machine::{Access, AccessKind, Action, lanes_of};
use lanewise::program::Sync;
use lanewise::run::Run;
use lanewise::schedule::Schedule;

use crate::harness::{Shader, compute};

const FENCES: [&str; 6] = [
    "sync_g",
    "sync_ugroup",
    "sync_uglobal",
    "sync_uglobal",
    "sync_ugroup_g",
    "sync_uglobal_g",
];
const COHERENT: Space = Space::Uav(1);

fn pick<T: Copy>(random: &mut Rng, choices: &[T]) -> T {
    choices[random.usize(..choices.len())]
}

fn data_access(random: &mut Rng, data: &str) -> String {
    let offset = pick(random, &[0, 4, 8]);
    match pick(random, &[0, 0, 1, 1, 1, 2]) {
        0 => format!("ld_raw r0.x, l({offset}), {data}.xxxx"),
        1 => format!(
            "store_raw {data}.x, l({offset}), l({})",
            pick(random, &[1, 2])
        ),
        _ => format!("atomic_or {data}, l({offset}), l(1)"),
    }
}

/// Both halves of a hand-over, with parts left out or spoiled.
fn stretch(random: &mut Rng, data: &str) -> String {
    let flag = |random: &mut Rng| match pick(random, &[0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 3]) {
        0 => "atomic_iadd u2, l(0), l(1)",
        1 => "atomic_iadd u2, l(4), l(1)",
        2 => "atomic_iadd g0, l(12), l(1)",
        _ => "store_raw u2.x, l(0), l(1)",
    };
    let [first, second] = [(); 2].map(|()| data_access(random, data));
    let parts = [
        first.as_str(),
        pick(random, &FENCES),
        flag(random),
        flag(random),
        flag(random),
        pick(random, &FENCES),
        &second,
    ];
    parts
        .into_iter()
        .filter(|_| pick(random, &[true, true, true, true, false]))
        .collect::<Vec<_>>()
        .join("; ")
}

/// Each thread has code of its own between the syncs. With barriers alone, the detector keeps fewer records.
fn generate(random: &mut Rng) -> Shader {
    let (groups, group_size) = pick(random, &[(1, 2), (1, 3), (2, 1), (2, 1), (3, 1), (2, 2)]);
    let data = pick(random, &["g0", "u0", "u1", "u1", "u1"]);
    let only_barriers = pick(random, &[true, false, false]);
    let mut body =
        "dcl_tgsm_raw g0, 16; dcl_uav_raw u0; dcl_uav_raw_glc u1; dcl_uav_raw u2".to_owned();
    for part in 0..if only_barriers {
        4
    } else {
        pick(random, &[1, 2])
    } {
        if part > 0 {
            let suffix = if only_barriers {
                "_t"
            } else {
                pick(random, &["_t", "_t", ""])
            };
            body += &format!("; {}{suffix}", pick(random, &FENCES));
        }
        body += "; switch vThreadID.x";
        for thread in 0..groups * group_size {
            let accesses = |random: &mut Rng| {
                (0..pick(random, &[0, 0, 1, 2]))
                    .map(|_| data_access(random, data) + "; ")
                    .collect()
            };
            let code = if only_barriers {
                accesses(random)
            } else {
                stretch(random, data)
            };
            body += &format!("; case l({thread}); {code}; break");
        }
        body += "; endswitch";
    }
    compute(
        group_size,
        &format!(
            "wave = {}; dispatch = [{groups}, 1, 1]",
            pick(random, &[1, 1, 2])
        ),
        &body,
    )
}

/// An access, a fence, or a barrier, which all its threads share.
struct Node {
    threads: u32,
    group: u32,
    line: u32,
    sync: Option<Sync>,
    access: Option<Access>,
}

impl Node {
    fn touches(&self, address: Address) -> Option<AccessKind> {
        self.access
            .filter(|access| access.address == Some(address))
            .map(|access| access.kind)
    }

    fn fence_for(&self, space: Space) -> Option<Sync> {
        let shared = matches!(space, Space::Shared { .. });
        self.sync.filter(|sync| {
            if shared {
                sync.shared
            } else {
                sync.ugroup || sync.uglobal
            }
        })
    }
}

fn trace(run: &mut Run) -> Vec<Node> {
    let layout = run.machine().layout();
    let mut nodes = Vec::new();
    while let Some(event) = run.step().unwrap() {
        let group = event.thread / layout.group_size;
        let node = |threads, sync, access| Node {
            threads,
            group,
            line: event.line,
            sync,
            access,
        };
        match event.action {
            Action::Access(access) => nodes.push(node(1 << event.thread, None, Some(access))),
            Action::Fence(sync) => {
                nodes.extend(
                    lanes_of(event.lanes)
                        .map(|lane| node(1 << (event.thread + lane), Some(sync), None)),
                );
            }
            Action::Release(sync) => nodes.push(node(
                ((1 << layout.group_size) - 1) << event.thread,
                Some(sync),
                None,
            )),
            _ => {}
        }
    }
    nodes
}

/// For each node, the set of nodes that are ordered before it, as far as one memory goes.
fn order(nodes: &[Node], space: Space) -> Vec<u128> {
    let counts = |node: &Node| node.access.is_some() || node.fence_for(space).is_some();
    let in_program_order = |a: usize, b: usize| a < b && nodes[a].threads & nodes[b].threads != 0;
    let relays: Vec<(usize, usize)> = (0..nodes.len())
        .filter_map(|a| {
            Some((
                a,
                nodes[a]
                    .access
                    .filter(|access| matches!(access.kind, AccessKind::Atomic(_)))?
                    .address?,
            ))
        })
        .flat_map(|(a, word)| {
            let unbroken = (a + 1..nodes.len())
                .take_while(move |&b| nodes[b].touches(word) != Some(AccessKind::Store));
            unbroken
                .filter(move |&b| matches!(nodes[b].touches(word), Some(AccessKind::Atomic(_))))
                .map(move |b| (a, b))
        })
        .collect();
    let hands_over = |a: usize, b: usize| {
        let (Some(first), Some(second)) = (nodes[a].fence_for(space), nodes[b].fence_for(space))
        else {
            return false;
        };
        (nodes[a].group == nodes[b].group || (first.uglobal && second.uglobal && space == COHERENT))
            && relays
                .iter()
                .any(|&(from, to)| in_program_order(a, from) && in_program_order(to, b))
    };
    let mut before: Vec<u128> = Vec::new();
    for b in 0..nodes.len() {
        let edges =
            (0..b).filter(|&a| counts(&nodes[a]) && (in_program_order(a, b) || hands_over(a, b)));
        before.push(edges.fold(0, |set, a| set | 1 << a | before[a]));
    }
    before
}

fn clash(a: Access, b: Access) -> Option<Severity> {
    match (a.kind, b.kind) {
        (AccessKind::Load, AccessKind::Load) | (AccessKind::Atomic(_), AccessKind::Atomic(_)) => {
            None
        }
        (AccessKind::Store, AccessKind::Store) if a.operand == b.operand => Some(Severity::Warning),
        _ => Some(Severity::Error),
    }
}

/// The worst severity of each word. `Error` sorts first.
fn worst(races: impl Iterator<Item = (Address, Severity)>) -> BTreeMap<Address, Severity> {
    let mut worst = BTreeMap::new();
    for (address, severity) in races {
        worst
            .entry(address)
            .and_modify(|worst: &mut Severity| *worst = severity.min(*worst))
            .or_insert(severity);
    }
    worst
}

#[test]
fn every_reported_race_is_one_and_every_word_reports_its_worst() {
    let mut racing = 0;
    let mut ordered = 0;
    for seed in 0..400 {
        let shader = generate(&mut Rng::with_seed(seed));
        let mut run = Run::new(shader.load(), Schedule::seeded(seed));
        let nodes = trace(&mut run);
        let mut orders = BTreeMap::new();
        let mut races = Vec::new();
        for (a, b) in (0..nodes.len()).flat_map(|b| (0..b).map(move |a| (a, b))) {
            let (Some(first), Some(second)) = (nodes[a].access, nodes[b].access) else {
                continue;
            };
            let shared = first.address.filter(|_| {
                first.address == second.address && nodes[a].threads != nodes[b].threads
            });
            let Some((address, severity)) = shared.zip(clash(first, second)) else {
                continue;
            };
            if orders
                .entry(address.space)
                .or_insert_with(|| order(&nodes, address.space))[b]
                >> a
                & 1
                == 1
            {
                ordered += 1;
            } else {
                races.push((
                    address,
                    severity,
                    vec![
                        nodes[a].line.min(nodes[b].line),
                        nodes[a].line.max(nodes[b].line),
                    ],
                ));
            }
        }
        racing += races.len();
        let found = || {
            run.findings()
                .iter()
                .filter(|finding| finding.kind == Kind::Race)
        };
        for finding in found() {
            let claim = (
                finding.address.unwrap(),
                finding.severity,
                finding.lines.clone(),
            );
            assert!(
                races.contains(&claim),
                "seed {seed}: {claim:?} is no race\n{}",
                shader.0
            );
        }
        let reported = worst(found().map(|finding| (finding.address.unwrap(), finding.severity)));
        assert_eq!(
            reported,
            worst(races.iter().map(|race| (race.0, race.1))),
            "seed {seed}\n{}",
            shader.0
        );
    }
    assert!(
        racing > 200 && ordered > 80,
        "{racing} racing pairs and {ordered} ordered ones are too few"
    );
}
