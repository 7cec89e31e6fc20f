//! One pass as the search sees it: its waves' first wave states, and which waves and groups are interchangeable.

use rustc_hash::FxHashMap;

use super::happens_before::Histories;
use crate::explore::cells::Cells;
use crate::explore::footprint::SymmetryClass;
use crate::explore::intern::Interned;
use crate::explore::limits::{Limit, MOST_WAVES};
use crate::explore::wave_states::{Transition, WaveStates, run_to_next_access};
use crate::machine::code::Code;
use crate::machine::wave::Wave;

pub(in crate::explore) struct Pass {
    pub wave_states: WaveStates,
    pub histories: Histories,
    /// How each wave begins.
    pub first: Vec<Transition>,
    /// Sets of two or more waves of one group that begin alike.
    pub wave_classes: Vec<Vec<u32>>,
    /// Likewise of groups.
    pub group_classes: Vec<Vec<u32>>,
    pub has_barriers: bool,
}

pub(super) fn wave_count(code: &Code) -> u64 {
    u64::from(code.layout.groups) * u64::from(code.layout.waves_per_group)
}

/// The positions of equal values, for each value that has several.
fn classes(values: impl Iterator<Item = (u32, u32)>) -> Vec<Vec<u32>> {
    let mut members: FxHashMap<u32, Vec<u32>> = FxHashMap::default();
    for (position, value) in values {
        members.entry(value).or_default().push(position);
    }
    let mut classes: Vec<_> = members
        .into_values()
        .filter(|class| class.len() > 1)
        .collect();
    classes.sort_unstable();
    classes
}

impl Pass {
    pub fn new(code: &Code, cells: &mut Cells, max_bytes: usize) -> Result<Pass, Limit> {
        let groups = code.layout.groups;
        let per_group = code.layout.waves_per_group;
        if wave_count(code) > MOST_WAVES.into() {
            return Err(Limit::Waves);
        }
        let out_of_memory = Limit::Memory(max_bytes as u64);
        if wave_count(code) * u64::from(code.rows) * u64::from(8 * code.layout.wave)
            > max_bytes as u64
        {
            return Err(out_of_memory);
        }
        let mut shapes = Interned::default();
        let mut begun = Vec::new();
        let mut signals = Vec::new();
        for wave in 0..groups * per_group {
            let mut state = Wave::new(code, wave / per_group, wave % per_group, &mut signals);
            let (notes, _) = run_to_next_access(code, &mut state, &mut signals)?;
            begun.push((shapes.number(state).0, notes));
        }
        let mut lineups = Interned::default();
        let lineup = |group: &[(u32, _)]| {
            lineups
                .number(group.iter().map(|wave| wave.0).collect::<Vec<_>>())
                .0
        };
        let group_class: Vec<_> = begun.chunks(per_group as usize).map(lineup).collect();
        let mut pass = Pass {
            wave_states: WaveStates::new(),
            histories: Histories::new(),
            first: Vec::new(),
            wave_classes: Vec::new(),
            group_classes: classes((0..).zip(group_class.iter().copied())),
            has_barriers: code
                .ops
                .iter()
                .any(|op| op.sync().is_some_and(|sync| sync.threads)),
        };
        let mut class_sizes = vec![0; lineups.len()];
        for &class in &group_class {
            class_sizes[class as usize] += 1;
        }
        for (waves, &group_class) in begun.chunks(per_group as usize).zip(&group_class) {
            pass.wave_classes.extend(classes(
                (pass.first.len() as u32..).zip(waves.iter().map(|wave| wave.0)),
            ));
            for (shape, notes) in waves {
                let several_in_group = waves
                    .iter()
                    .filter(|wave| wave.0 == *shape)
                    .nth(1)
                    .is_some();
                let symmetry = SymmetryClass {
                    wave_class: *shape,
                    group_class,
                    several_in_group,
                    several_groups: class_sizes[group_class as usize] > 1,
                };
                pass.first.push(pass.wave_states.begin(
                    code,
                    cells,
                    shapes[*shape].clone(),
                    notes.clone(),
                    symmetry,
                ));
                if pass.wave_states.bytes() > max_bytes {
                    return Err(out_of_memory);
                }
            }
        }
        Ok(pass)
    }
}
