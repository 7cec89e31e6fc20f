//! What a shader declares, and which of it a key of the header means.

use rustc_hash::FxHashMap;

use crate::Pass;
use lanewise_program::program::{
    Class, Field, File, Operand, Program, Resource, ResourceKind, Slot, Varying,
};

/// How many slots of a range get contents when the index is computed and the range is too long to fill.
const SAMPLE_OF_RANGE: u32 = 8;
const LONGEST_FILLED_RANGE: u32 = 64;

/// One slot of a declaration.
#[derive(Clone, Copy)]
pub struct Declared<'a> {
    pub slot: Slot,
    pub resource: &'a Resource,
}

impl Declared<'_> {
    pub fn name(&self) -> Option<String> {
        let name = self.resource.name.as_ref()?;
        let place = self.slot.register - self.resource.slot.register;
        Some(if self.resource.count == Some(1) {
            name.clone()
        } else {
            format!("{name}[{place}]")
        })
    }
}

pub enum Target<'a> {
    Resource(Declared<'a>),
    /// A variable in this constant buffer.
    Constant(Declared<'a>),
    /// A `v#`.
    Input(&'a Varying),
}

pub struct Catalog<'a> {
    passes: &'a [Pass],
    /// Those that some pass uses, then those that only the source declares.
    resources: Vec<&'a Resource>,
    used: usize,
    constants: FxHashMap<&'a str, &'a Resource>,
}

/// Reads `u0`, `cb2` (or `b2`) and `t1_space2`.
pub fn parse_slot(key: &str) -> Option<Slot> {
    let key = key.to_ascii_lowercase();
    let (register, space) = key.split_once("_space").unwrap_or((&key, "0"));
    let (prefix, register) = register.split_at(register.find(|c: char| c.is_ascii_digit())?);
    let class = match prefix {
        "u" => Class::Uav,
        "t" => Class::Texture,
        "cb" | "b" => Class::ConstantBuffer,
        "s" => Class::Sampler,
        _ => return None,
    };
    Some(Slot {
        class,
        space: space.parse().ok()?,
        register: register.parse().ok()?,
    })
}

/// The variable that a constant buffer's word belongs to.
pub fn variable_of(path: &str) -> &str {
    path.trim_start_matches('.')
        .split(['.', '['])
        .next()
        .unwrap_or_default()
}

/// The words that `path` names, itself or as a whole.
pub fn fields_under<'a>(fields: &'a [Field], path: &str) -> Vec<&'a Field> {
    let under = |field: &&Field| {
        let rest = field
            .path
            .trim_start_matches('.')
            .strip_prefix(path.trim_start_matches('.'));
        rest.is_some_and(|rest| path.is_empty() || rest.is_empty() || rest.starts_with(['.', '[']))
    };
    fields.iter().filter(under).collect()
}

fn nth(resource: &Resource, place: u32) -> Option<Declared<'_>> {
    let register = resource
        .slot
        .register
        .checked_add(place)
        .filter(|_| resource.count.is_none_or(|n| place < n))?;
    Some(Declared {
        slot: Slot {
            register,
            ..resource.slot
        },
        resource,
    })
}

/// The slots that an operand may name.
pub fn slots_of<'a>(
    program: &'a Program,
    operand: &Operand,
) -> impl Iterator<Item = Declared<'a>> + use<'a> {
    let found = program.resource(&operand.register).map(|resource| {
        let index = operand
            .register
            .indices
            .get(1)
            .filter(|_| resource.count != Some(1));
        let first = index.map_or(0, |index| {
            index.offset.saturating_sub(resource.slot.register)
        });
        let places = match (
            index.is_some_and(|index| index.relative.is_some()),
            resource.count,
        ) {
            (false, _) => first..first.saturating_add(1),
            (true, Some(count)) if count <= LONGEST_FILLED_RANGE => 0..count,
            (true, _) => first..first.saturating_add(SAMPLE_OF_RANGE),
        };
        places.filter_map(move |place| nth(resource, place))
    });
    found.into_iter().flatten()
}

fn each_operand<'a>(operand: &'a Operand, visit: &mut dyn FnMut(&'a Operand)) {
    visit(operand);
    for relative in operand
        .register
        .indices
        .iter()
        .filter_map(|index| index.relative.as_deref())
    {
        each_operand(relative, visit);
    }
}

impl<'a> Catalog<'a> {
    pub fn new(passes: &'a [Pass], unused: &'a [Resource]) -> Catalog<'a> {
        let mut resources: Vec<&Resource> = passes
            .iter()
            .flat_map(|pass| &pass.program.resources)
            .collect();
        let used = resources.len();
        resources.extend(unused);
        let mut constants = FxHashMap::default();
        for &resource in resources
            .iter()
            .filter(|resource| matches!(resource.kind, ResourceKind::Constants { .. }))
        {
            for field in &resource.fields {
                constants
                    .entry(variable_of(&field.path))
                    .or_insert(resource);
            }
        }
        Catalog {
            passes,
            resources,
            used,
            constants,
        }
    }

    pub fn used(&self) -> &[&'a Resource] {
        &self.resources[..self.used]
    }

    pub fn unused(&self) -> impl Iterator<Item = Declared<'a>> {
        self.resources[self.used..]
            .iter()
            .filter_map(|resource| nth(resource, 0))
    }

    /// The slots that need contents whatever the header says: each lone one, and those of a range that the code names.
    pub fn needed(&self, limit: usize) -> FxHashMap<Slot, Declared<'a>> {
        let mut needed = FxHashMap::default();
        let mut add = |declared: Declared<'a>| {
            if needed.len() <= limit {
                needed.entry(declared.slot).or_insert(declared);
            }
        };
        let lone = |resource: &Resource| resource.count == Some(1);
        self.used()
            .iter()
            .filter(|resource| lone(resource))
            .filter_map(|resource| nth(resource, 0))
            .for_each(&mut add);
        for program in self
            .passes
            .iter()
            .map(|pass| &pass.program)
            .filter(|it| !it.resources.iter().all(lone))
        {
            for operand in program
                .code
                .iter()
                .flat_map(|instruction| instruction.arguments())
            {
                each_operand(operand, &mut |operand| {
                    slots_of(program, operand).for_each(&mut add)
                });
            }
        }
        needed
    }

    /// A register wins over a name that looks like it, except under `bind`.
    pub fn resolve(&self, key: &str, name_first: bool) -> Option<Target<'a>> {
        if name_first {
            self.by_name(key).or_else(|| self.by_register(key))
        } else {
            self.by_register(key).or_else(|| self.by_name(key))
        }
    }

    fn inputs(&self) -> impl Iterator<Item = &'a Varying> + use<'a> {
        let inputs = self.passes.iter().flat_map(|pass| &pass.program.inputs);
        inputs.filter(|input| matches!(input.register.file, File::Input | File::InputControlPoint))
    }

    fn by_register(&self, key: &str) -> Option<Target<'a>> {
        let Some(slot) = parse_slot(key) else {
            let register: u32 = key.strip_prefix('v')?.parse().ok()?;
            let input = self
                .inputs()
                .filter(|input| input_register(input) == register);
            return input
                .min_by_key(|input| input.system_value.is_some())
                .map(Target::Input);
        };
        let alike = self
            .resources
            .iter()
            .filter(|it| (it.slot.class, it.slot.space) == (slot.class, slot.space));
        alike
            .filter_map(|it| nth(it, slot.register.checked_sub(it.slot.register)?))
            .next()
            .map(Target::Resource)
    }

    fn by_name(&self, key: &str) -> Option<Target<'a>> {
        let named = |name: &str| {
            self.resources
                .iter()
                .find(|resource| resource.name.as_deref() == Some(name))
        };
        let element = || {
            let (name, place) = key.strip_suffix(']')?.rsplit_once('[')?;
            nth(named(name)?, place.parse().ok()?)
        };
        if let Some(declared) = named(key)
            .and_then(|resource| nth(resource, 0))
            .or_else(element)
        {
            return Some(Target::Resource(declared));
        }
        if let Some(resource) = self.constants.get(variable_of(key)) {
            return nth(resource, 0).map(Target::Constant);
        }
        let same = |semantic: &str| without_zero(semantic).eq_ignore_ascii_case(without_zero(key));
        self.inputs()
            .find(|input| input.semantic.as_deref().is_some_and(same))
            .map(Target::Input)
    }

    /// Every key that means something, for suggestions.
    pub fn keys(&self) -> Vec<String> {
        let names = self
            .resources
            .iter()
            .flat_map(|it| [Some(it.slot.to_string()), it.name.clone()]);
        let settable = self.inputs().filter(|input| input.system_value.is_none());
        let inputs = settable.flat_map(|input| {
            [
                Some(format!("v{}", input_register(input))),
                input.semantic.clone(),
            ]
        });
        let constants = self.constants.keys().map(|&name| name.to_owned());
        let mut keys: Vec<String> = names.chain(inputs).flatten().chain(constants).collect();
        keys.sort();
        keys.dedup();
        keys
    }
}

/// `TEXCOORD0` and `TEXCOORD` are one semantic.
fn without_zero(semantic: &str) -> &str {
    semantic
        .strip_suffix('0')
        .filter(|stem| !stem.ends_with(|c: char| c.is_ascii_digit()))
        .unwrap_or(semantic)
}

/// The 1 of `v1`, and of a geometry shader's `v[3][1]`.
pub fn input_register(input: &Varying) -> u32 {
    input
        .register
        .indices
        .last()
        .map_or(0, |index| index.offset)
}
