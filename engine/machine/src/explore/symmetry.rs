//! Symmetry reduction: states that differ only in the names of interchangeable waves or groups count as one (Ip and
//! Dill, "Better verification through symmetry", 1996).
//!
//! Waves of one group are interchangeable if they begin in the same state, and groups if their waves do: a wave does not
//! know its own name. Groups are not, where stale views or the progress model tell them apart by number.
//!
//! Only the key under which a state is remembered is renamed. The search itself keeps real names, so its path is a
//! witness as it stands.

use super::cells::GroupMemory;
use super::model::{HISTORY, Model, WAVES};

#[derive(Default)]
pub(super) struct Symmetry {
    /// Groups may trade places too.
    pub of_groups: bool,
    /// A state has had its groups renamed.
    pub has_renamed_groups: bool,
    /// The wave `order[n]` is called `n` in the key.
    order: Vec<u32>,
    /// What each wave is sorted by: its state, and a hash of what the history says of it.
    ranks: Vec<(u32, u64)>,
    members: Vec<u32>,
    /// The order once the waves of each group are sorted, before groups are.
    within_groups: Vec<u32>,
    key: Vec<u32>,
}

impl Symmetry {
    pub fn new(of_groups: bool) -> Symmetry {
        Symmetry {
            of_groups,
            ..Symmetry::default()
        }
    }

    #[inline]
    pub fn key<'a>(&'a mut self, model: &mut Model, state: &'a [u32]) -> &'a [u32] {
        let pass = model.pass(state);
        if pass.wave_classes.is_empty() && (pass.group_classes.is_empty() || !self.of_groups) {
            return state;
        }
        self.sort(model, state);
        if self.order.is_sorted() {
            return state;
        }
        self.rename(model, state);
        &self.key
    }

    fn sort(&mut self, model: &mut Model, state: &[u32]) {
        let codes = model.codes.clone();
        let index = Model::pass_of(state);
        let code = &codes[index];
        let per_group = codes[index].layout.waves_per_group as usize;
        let count = model.pass(state).first.len();
        let wave_hashes = model.passes[index]
            .histories
            .wave_hashes(code, Model::history(state));
        self.ranks.clear();
        for (wave, &wave_state) in state[WAVES..][..count].iter().enumerate() {
            self.ranks
                .push((wave_state, wave_hashes.get(wave).map_or(0, |&hash| hash)));
        }
        let rank = |&wave: &u32| self.ranks[wave as usize];
        let pass = model.pass(state);
        self.order.clear();
        self.order.extend(0..count as u32);
        for class in &pass.wave_classes {
            self.members.clone_from(class);
            self.members.sort_by_key(rank);
            for (&name, &wave) in class.iter().zip(&self.members) {
                self.order[name as usize] = wave;
            }
        }
        if !self.of_groups || pass.group_classes.is_empty() {
            return;
        }
        self.within_groups.clone_from(&self.order);
        let waves = |group: u32| &self.within_groups[group as usize * per_group..][..per_group];
        let shared = |group: u32| model.cells.array(state, GroupMemory::Shared, group);
        for class in &pass.group_classes {
            self.members.clone_from(class);
            self.members.sort_by(|&a, &b| {
                let by_waves = waves(a).iter().map(rank).cmp(waves(b).iter().map(rank));
                by_waves
                    .then(model.is_started(state, a).cmp(&model.is_started(state, b)))
                    .then_with(|| shared(a).cmp(&shared(b)))
            });
            self.has_renamed_groups = true;
            for (&name, &group) in class.iter().zip(&self.members) {
                self.order[name as usize * per_group..][..per_group].copy_from_slice(waves(group));
            }
        }
    }

    fn rename(&mut self, model: &mut Model, state: &[u32]) {
        let codes = model.codes.clone();
        let index = Model::pass_of(state);
        let per_group = codes[index].layout.waves_per_group;
        self.key.clear();
        self.key.extend_from_slice(state);
        for (name, &wave) in self.order.iter().enumerate() {
            self.key[WAVES + name] = state[WAVES + wave as usize];
        }
        for name in 0..codes[index].layout.groups {
            let group = self.order[(name * per_group) as usize] / per_group;
            if group == name {
                continue;
            }
            model.set_started(&mut self.key, name, model.is_started(state, group));
            let shared = model.cells.array(state, GroupMemory::Shared, group);
            model
                .cells
                .set_array(&mut self.key, GroupMemory::Shared, name, shared);
        }
        self.key[HISTORY] = model.passes[index]
            .histories
            .renamed(&codes[index], Model::history(state), &self.order)
            .0;
    }
}
