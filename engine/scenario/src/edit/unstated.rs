//! What a header leaves unsaid, and the keys that would say it.

use lanewise_program::program::{Class, Field, Scalar, Slot};
use rustc_hash::{FxHashMap, FxHashSet};

use super::document::join_key;
use super::resources::{key_of, path_of_name};
use crate::header::{Header, Value, find};
use crate::resources::{Requests, fields_under, variable_of};
use crate::{Binding, Scenario};

pub struct Unstated {
    stated_keys: FxHashSet<String>,
    /// For each resource whose words the header does not give, the key under which `fill` would.
    tables: FxHashMap<Slot, Vec<String>>,
    stated_sizes: FxHashSet<Slot>,
    stated_variables: FxHashSet<(Slot, String)>,
}

impl Unstated {
    /// The scenario was loaded with `overrides`, which count as stated.
    pub fn of(scenario: &Scenario, overrides: &[String]) -> Unstated {
        let header = Header::read(&scenario.source.text, overrides, &mut Vec::new());
        let requests =
            Requests::gather(&header, &scenario.passes, &scenario.unused, &mut Vec::new());
        let mut unstated = Unstated {
            stated_keys: header
                .entries
                .iter()
                .map(|entry| entry.key.clone())
                .collect(),
            tables: FxHashMap::default(),
            stated_sizes: FxHashSet::default(),
            stated_variables: FxHashSet::default(),
        };
        for binding in &scenario.setup.bindings {
            let slot = binding.slot;
            let stated = binding.fields.iter().filter(|field| {
                slot.class == Class::ConstantBuffer && requests.variable(slot, field.word).is_some()
            });
            unstated
                .stated_variables
                .extend(stated.map(|field| (slot, variable_of(&field.path).to_owned())));
            let Some(entry) = requests.entry(slot) else {
                unstated.tables.insert(slot, key_of(binding));
                continue;
            };
            let has = |keys: &[&str]| {
                keys.iter()
                    .any(|key| find(entry.node.entries(), key).is_some())
            };
            let is_list = matches!(entry.node.value, Value::List(_));
            if is_list || has(&["len", "size", "data"]) {
                unstated.stated_sizes.insert(slot);
            }
            // A UAV that is given only a size is meant to start at zero.
            if slot.class != Class::Uav && !is_list && !has(&["data", "fill", "at"]) {
                let is_under_bind = header
                    .get(&entry.key)
                    .is_none_or(|node| node.range != entry.node.range);
                let bind = is_under_bind.then(|| "bind".to_owned());
                unstated
                    .tables
                    .insert(slot, bind.into_iter().chain([entry.key.clone()]).collect());
            }
        }
        unstated
    }

    /// Whether the header lacks this key, such as `wave`.
    pub fn lacks(&self, key: &str) -> bool {
        !self.stated_keys.contains(key)
    }

    pub fn lacks_size(&self, slot: Slot) -> bool {
        !self.stated_sizes.contains(&slot)
    }

    /// The key for one entry of a resource's table, as `data.fill`. `None` if the header gives its words.
    pub fn resource_key(&self, slot: Slot, entry: &str) -> Option<String> {
        Some(format!("{}.{entry}", join_key(self.tables.get(&slot)?)))
    }

    /// The key that sets one word of a constant buffer. `None` if the header gives any of that word's variable.
    pub fn constant_key(
        &self,
        scenario: &Scenario,
        binding: &Binding,
        word: u32,
    ) -> Option<String> {
        let by_number = self.resource_key(binding.slot, &format!("at.{word}"))?;
        let Some(field) = binding.field(word) else {
            return Some(by_number);
        };
        let variable = variable_of(&field.path);
        if self
            .stated_variables
            .contains(&(binding.slot, variable.to_owned()))
        {
            return None;
        }
        let is_namesake = |other: &Binding| {
            let is_other_buffer =
                other.slot != binding.slot && other.slot.class == Class::ConstantBuffer;
            other.name.as_deref() == Some(variable)
                || (is_other_buffer && !fields_under(&other.fields, variable).is_empty())
        };
        let has_own_name = !variable.is_empty()
            && field.scalar != Scalar::Double
            && !scenario.setup.bindings.iter().any(is_namesake);
        Some(if has_own_name {
            key_by_name(field)
        } else {
            by_number
        })
    }
}

/// `size.x`, or `"weights[2].x"` where a dotted key cannot say it.
fn key_by_name(field: &Field) -> String {
    let path = field.path.trim_start_matches('.');
    if path.contains('[') {
        return join_key(&[path.to_owned()]);
    }
    let mut parts = path_of_name(variable_of(path));
    parts.extend(path.split('.').skip(1).map(str::to_owned));
    join_key(&parts)
}
