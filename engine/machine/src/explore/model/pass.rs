//! One pass as the search sees it: its waves' first locals, and which waves and groups are interchangeable.

use rustc_hash::FxHashMap;

use super::{Cells, Histories};
use crate::explore::footprint::Kin;
use crate::explore::intern::Interned;
use crate::explore::locals::{Locals, Transition, run_to_next_access};
use crate::explore::{Limit, MOST_WAVES};
use crate::machine::code::Code;
use crate::machine::wave::Wave;

pub(in crate::explore) struct Pass {
    pub locals: Locals,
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
    values.for_each(|(position, value)| members.entry(value).or_default().push(position));
    let mut classes: Vec<_> = members
        .into_values()
        .filter(|class| class.len() > 1)
        .collect();
    classes.sort_unstable();
    classes
}

impl Pass {
    pub fn new(code: &Code, cells: &mut Cells, max_bytes: usize) -> Result<Pass, Limit> {
        let (groups, per_group) = (code.layout.groups, code.layout.waves_per_group);
        if wave_count(code) > MOST_WAVES.into() {
            return Err(Limit::Waves);
        }
        let out_of_memory = Limit::Memory(max_bytes as u64);
        if wave_count(code) * u64::from(code.rows) * u64::from(8 * code.layout.wave)
            > max_bytes as u64
        {
            return Err(out_of_memory);
        }
        let (mut shapes, mut begun, mut signals) = (Interned::default(), Vec::new(), Vec::new());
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
            locals: Locals::new(),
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
        group_class
            .iter()
            .for_each(|&class| class_sizes[class as usize] += 1);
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
                let kin = Kin {
                    wave_class: *shape,
                    group_class,
                    several_in_group,
                    several_groups: class_sizes[group_class as usize] > 1,
                };
                pass.first.push(pass.locals.begin(
                    code,
                    cells,
                    shapes[*shape].clone(),
                    notes.clone(),
                    kin,
                ));
                if pass.locals.bytes() > max_bytes {
                    return Err(out_of_memory);
                }
            }
        }
        Ok(pass)
    }
}
