//! The block of comments that ends a printed listing and carries the source's names, printed and read back.
//!
//! ```text
//! // Names (v1):
//! // cb0: name Settings; defaults 4
//! //   float .lights[8].colour.xyz; word 4; steps 8 1
//! //   default 0x00000001 0x00000000; word 0
//! ```

use rustc_hash::FxHashMap;

use super::print::{resource_register, varying_register};
use lanewise_program::program::builder::MAX_DECLARATIONS;
use lanewise_program::program::reflection::{
    FieldRun, MAX_CONSTANT_WORDS, MAX_NAMED_WORDS, Piece, pieces, tidy,
};
use lanewise_program::program::{Field, Program, Scalar, Varying};

const HEADING: &str = "// Names (v1):";
const SCALARS: [(Scalar, &str); 5] = [
    (Scalar::Uint, "uint"),
    (Scalar::Int, "int"),
    (Scalar::Float, "float"),
    (Scalar::Bool, "bool"),
    (Scalar::Double, "double"),
];

/// The lines of the block; none if the program has no names.
pub fn print(program: &Program) -> Vec<String> {
    let mut lines = vec![String::new(), HEADING.to_owned()];
    for resource in &program.resources {
        let defaults = Some(resource.defaults.len() as u32).filter(|&words| words > 0);
        let facts = [
            numbers("channels", resource.channels.map(u32::from).as_slice()),
            numbers("defaults", defaults.as_slice()),
        ];
        entry(
            &mut lines,
            &resource_register(program, resource),
            resource.name.as_deref(),
            &facts.concat(),
            &resource.fields,
        );
        for (row, words) in resource
            .defaults
            .chunks(4)
            .enumerate()
            .filter(|row| row.1.iter().any(|&word| word != 0))
        {
            let values: Vec<String> = words.iter().map(|word| format!("{word:#010x}")).collect();
            lines.push(format!(
                "//   default {}; word {}",
                values.join(" "),
                row * 4
            ));
        }
    }
    for shared in &program.shared {
        let lengths = numbers("lengths", &shared.lengths);
        entry(
            &mut lines,
            &format!("g{}", shared.register),
            shared.name.as_deref(),
            &lengths,
            &shared.fields,
        );
    }
    for varying in program.inputs.iter().chain(&program.outputs) {
        entry(
            &mut lines,
            &varying_key(varying),
            varying.semantic.as_deref(),
            "",
            &[],
        );
    }
    if lines.len() > 2 { lines } else { Vec::new() }
}

fn varying_key(varying: &Varying) -> String {
    match varying.phase {
        0 => varying_register(varying),
        phase => format!("{} in phase {phase}", varying_register(varying)),
    }
}

/// `; steps 8 1`, or nothing for no numbers.
fn numbers(key: &str, numbers: &[u32]) -> String {
    let list: String = numbers.iter().map(|number| format!(" {number}")).collect();
    if numbers.is_empty() {
        list
    } else {
        format!("; {key}{list}")
    }
}

fn entry(lines: &mut Vec<String>, key: &str, name: Option<&str>, facts: &str, fields: &[Field]) {
    let facts = name
        .map(|name| format!("; name {}", tidy(name)))
        .unwrap_or_default()
        + facts;
    if facts.is_empty() && fields.is_empty() {
        return;
    }
    lines.push(format!("// {key}:{}", facts.trim_start_matches(';')));
    for FieldRun {
        scalar,
        pattern,
        word,
        steps,
    } in runs(fields)
    {
        let what = format!("{} {pattern}", SCALARS[scalar as usize].1);
        lines.push(format!(
            "//   {}; word {word}{}",
            what.trim_end(),
            numbers("steps", &steps)
        ));
    }
}

/// Folds arrays, vectors and matrices into one line each.
fn runs(fields: &[Field]) -> Vec<FieldRun> {
    let mut families: FxHashMap<_, Vec<(Vec<u32>, &Field)>> = FxHashMap::default();
    for (at, field) in fields.iter().enumerate() {
        let split = [".x", ".y", ".z", ".w"]
            .iter()
            .zip(0..)
            .find_map(|(end, component)| Some((field.path.strip_suffix(end)?, component)));
        let (stem, component) = split.map_or((field.path.as_str(), None), |(stem, component)| {
            (stem, Some(component))
        });
        let mut texts = Vec::new();
        let mut place = Vec::new();
        for piece in pieces(stem) {
            match piece {
                Piece::Text(text) => texts.push(text),
                Piece::Subscript(index) => place.push(index),
            }
        }
        place.extend(component);
        let is_high_word = at > 0 && fields[at - 1].path == field.path;
        families
            .entry((texts, component.is_some(), is_high_word))
            .or_default()
            .push((place, field));
    }
    let mut families = Vec::from_iter(families);
    let mut runs = Vec::new();
    families.sort_by(|a, b| a.0.cmp(&b.0));
    for ((texts, ..), members) in &families {
        let single = |(_, field): &(_, &Field)| FieldRun {
            scalar: field.scalar,
            pattern: field.path.clone(),
            word: field.word,
            steps: Vec::new(),
        };
        match fold(texts, members) {
            Some(run) => runs.push(run),
            None => runs.extend(members.iter().map(single)),
        }
    }
    runs.sort_by_key(|run| run.word);
    runs
}

/// The one run that gives exactly these fields, if they are evenly spaced and none is missing.
fn fold(texts: &[&str], members: &[(Vec<u32>, &Field)]) -> Option<FieldRun> {
    let (first_place, first) = members.first()?;
    let mut pattern = String::new();
    let mut steps = Vec::new();
    for axis in 0..first_place.len() {
        let length = members
            .iter()
            .map(|member| member.0[axis])
            .max()?
            .checked_add(1)?;
        let next = members.iter().find(|member| member.0[axis] == 1);
        steps.push(next.map_or(Some(0), |next| next.1.word.checked_sub(first.word))?);
        pattern += texts[axis];
        pattern += &if axis + 1 < texts.len() {
            format!("[{length}]")
        } else {
            ".xyzw"[..=length as usize].to_owned()
        };
    }
    pattern += texts.get(first_place.len()).unwrap_or(&"");
    let run = FieldRun {
        scalar: first.scalar,
        pattern,
        word: first.word,
        steps,
    };
    let mut fields = Vec::new();
    run.expand(&mut fields, &mut (members.len() + 1));
    fields.sort_by_key(|field| field.word);
    fields
        .iter()
        .eq(members.iter().map(|member| member.1))
        .then_some(run)
}

/// What the block says about one register.
#[derive(Default)]
struct Entry<'a> {
    facts: &'a str,
    fields: Vec<Field>,
    defaults: Vec<(u32, u32)>,
}

/// Gives the program the names of the block, if the text has one. A line that does not read is passed over.
pub fn read(text: &str, program: &mut Program) {
    let mut entries = entries(text);
    let mut take = |key: &str| {
        entries
            .iter()
            .position(|entry| entry.0 == key)
            .map(|at| entries.remove(at).1)
    };
    for at in 0..program.resources.len() {
        let Some(entry) = take(&resource_register(program, &program.resources[at])) else {
            continue;
        };
        let resource = &mut program.resources[at];
        resource.channels = fact_numbers(entry.facts, "channels")
            .first()
            .map(|&channels| channels.clamp(1, 4) as u8);
        let words = fact_numbers(entry.facts, "defaults")
            .first()
            .map_or(0, |&words| words as usize);
        resource.defaults = vec![0; words.min(MAX_CONSTANT_WORDS)];
        for &(word, value) in &entry.defaults {
            if let Some(default) = resource.defaults.get_mut(word as usize) {
                *default = value;
            }
        }
        (resource.name, resource.fields) = entry.names();
    }
    for shared in &mut program.shared {
        let Some(entry) = take(&format!("g{}", shared.register)) else {
            continue;
        };
        shared.lengths = fact_numbers(entry.facts, "lengths")
            .into_iter()
            .filter(|&length| length > 0)
            .take(32)
            .collect();
        (shared.name, shared.fields) = entry.names();
    }
    for varying in program.inputs.iter_mut().chain(&mut program.outputs) {
        if let Some(entry) = take(&varying_key(varying)) {
            varying.semantic = entry.names().0;
        }
    }
}

impl Entry<'_> {
    fn names(mut self) -> (Option<String>, Vec<Field>) {
        self.fields.sort_by_key(|field| field.word);
        (fact(self.facts, "name").map(tidy), self.fields)
    }
}

fn entries(text: &str) -> Vec<(&str, Entry<'_>)> {
    let lines = text
        .lines()
        .map(str::trim)
        .skip_while(|line| *line != HEADING)
        .skip(1);
    let mut entries = Vec::<(&str, Entry)>::new();
    let mut budget = MAX_NAMED_WORDS;
    for line in lines
        .map_while(|line| line.strip_prefix("//"))
        .map(str::trim)
    {
        let (what, facts) = line.split_once(';').unwrap_or((line, ""));
        let (kind, rest) = what.split_once(' ').unwrap_or((what, ""));
        match (fact_numbers(facts, "word").first(), entries.last_mut()) {
            (Some(&word), Some((_, entry))) if kind == "default" => {
                let values = rest
                    .split_whitespace()
                    .filter_map(|value| u32::from_str_radix(value.strip_prefix("0x")?, 16).ok());
                entry.defaults.extend((word..u32::MAX).zip(values));
            }
            (Some(&word), Some((_, entry))) => {
                let Some(&(scalar, _)) = SCALARS.iter().find(|row| row.1 == kind) else {
                    continue;
                };
                let run = FieldRun {
                    scalar,
                    pattern: rest.to_owned(),
                    word,
                    steps: fact_numbers(facts, "steps"),
                };
                run.expand(&mut entry.fields, &mut budget);
            }
            _ => entries.extend(line.split_once(':').map(|(key, facts)| {
                (
                    key,
                    Entry {
                        facts,
                        ..Entry::default()
                    },
                )
            })),
        }
        if entries.len() > MAX_DECLARATIONS {
            break;
        }
    }
    entries
}

fn fact<'a>(facts: &'a str, key: &str) -> Option<&'a str> {
    facts
        .split(';')
        .find_map(|fact| fact.trim().strip_prefix(key)?.strip_prefix(' '))
}

fn fact_numbers(facts: &str, key: &str) -> Vec<u32> {
    fact(facts, key)
        .unwrap_or_default()
        .split_whitespace()
        .filter_map(|number| number.parse().ok())
        .collect()
}
