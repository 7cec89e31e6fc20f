//! The header's keys that need no shader to be understood.

use std::ops::Range;

use super::header::{Entry, Header, Node, Problem, Read, Value};
use super::{MemoryModel, Progress, Runtime, Setup, limits};
use crate::schedule::Schedule;
use lanewise_program::lanes::MAX_LANES;
use lanewise_program::program::Profile;

/// A value, and the bytes of the header that gave it.
#[derive(Clone, Debug)]
pub struct Placed<T> {
    pub value: T,
    pub range: Range<usize>,
}

pub fn placed<T>(node: &Node, value: T) -> Option<Placed<T>> {
    Some(Placed {
        value,
        range: node.range.clone(),
    })
}

/// What the header says of one pass.
#[derive(Clone, Debug, Default)]
pub struct Plan {
    pub entry: Option<Placed<String>>,
    pub profile: Option<Placed<Profile>>,
    pub dispatch: Option<Placed<[u32; 3]>>,
}

impl Plan {
    /// Says whether the key is one of a pass.
    fn take(&mut self, Entry { key, node, .. }: &Entry) -> Read<bool> {
        match key.as_str() {
            "entry" => self.entry = placed(node, node.text(key)?.to_owned()),
            "profile" => self.profile = placed(node, profile(node)?),
            "dispatch" => {
                self.dispatch = placed(node, node.extents(key, 0..=limits::GROUPS_PER_AXIS)?)
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub fn compiles_as(&self, other: &Plan) -> bool {
        let options = |plan: &Plan| {
            (
                plan.entry.clone().map(|it| it.value),
                plan.profile.as_ref().map(|it| it.value),
            )
        };
        options(self) == options(other)
    }

    fn or(self, common: &Plan) -> Plan {
        let common = common.clone();
        Plan {
            entry: self.entry.or(common.entry),
            profile: self.profile.or(common.profile),
            dispatch: self.dispatch.or(common.dispatch),
        }
    }
}

#[derive(Default)]
pub struct Settings {
    pub title: Option<String>,
    pub about: Option<String>,
    pub schedule: Option<String>,
    pub defines: Vec<(String, String)>,
    /// At least one.
    pub plans: Vec<Plan>,
    /// Without what needs the shader: bindings, samplers, inputs and conditions.
    pub setup: Setup,
    /// Whether a key that the compiler needs is wrong, so that its errors would mislead.
    pub blocks_compiler: bool,
}

impl Settings {
    pub fn read(header: &Header, problems: &mut Vec<Problem>) -> Settings {
        let mut settings = Settings::default();
        let mut common = Plan::default();
        for entry in &header.entries {
            if let Err(problem) = common
                .take(entry)
                .and_then(|_| settings.take(header, entry))
            {
                settings.blocks_compiler |=
                    ["entry", "profile", "defines", "passes"].contains(&entry.key.as_str());
                problems.push(with_hint_to_bind(problem, entry));
            }
        }
        if settings.plans.is_empty() {
            settings.plans.push(Plan::default());
        }
        settings.plans = settings
            .plans
            .into_iter()
            .map(|plan| plan.or(&common))
            .collect();
        settings
    }

    fn take(&mut self, header: &Header, Entry { key, node, .. }: &Entry) -> Read<()> {
        let setup = &mut self.setup;
        match key.as_str() {
            "title" => self.title = Some(node.text(key)?.to_owned()),
            "about" => self.about = Some(node.text(key)?.to_owned()),
            "schedule" => {
                let text = node.text(key)?;
                text.parse::<Schedule>().map_err(|why| node.problem(why))?;
                self.schedule = Some(text.to_owned());
            }
            "wave" if node.count(key, 128..=128).is_ok() => {
                return Err(node
                    .problem("waves of 128 lanes are not simulated")
                    .help("use at most 64"));
            }
            "wave" => setup.wave = node.count(key, 1..=MAX_LANES as u32)?,
            "resident" if node.is_text("all") => setup.resident = None,
            "resident" => setup.resident = Some(node.count(key, 1..=u32::MAX)?),
            "progress" => {
                setup.progress =
                    node.choice(key, &Progress::ALL.map(|model| (model.name(), model)))?
            }
            "memory" => {
                setup.memory =
                    node.choice(key, &MemoryModel::ALL.map(|model| (model.name(), model)))?
            }
            "runtime" => setup.runtime = runtime(node)?,
            "invocations" => setup.invocations = node.count(key, 0..=limits::THREADS as u32)?,
            "draw" => setup.draw = draw(node)?,
            "defines" => self.defines = defines(header, node)?,
            "passes" => self.plans = plans(node)?,
            "bind" => drop(node.table(key, "bind.wave = [0]")?),
            _ => {}
        }
        Ok(())
    }
}

/// Contents under a key that takes one value are likely meant for a resource of that name.
fn with_hint_to_bind(problem: Problem, Entry { key, node, .. }: &Entry) -> Problem {
    let takes_many = ["dispatch", "draw", "defines", "passes", "bind"].contains(&key.as_str());
    if takes_many || !matches!(node.value, Value::List(_) | Value::Table(_)) {
        return problem;
    }
    problem.help(format!(
        "to set a resource that is named `{key}`, write `bind.{key}`"
    ))
}

fn runtime(node: &Node) -> Read<Runtime> {
    match node.value {
        Value::Float(11.0) => Ok(Runtime::D3d11_0),
        Value::Float(11.1) => Ok(Runtime::D3d11_1),
        _ => node.choice(
            "runtime",
            &[("11.0", Runtime::D3d11_0), ("11.1", Runtime::D3d11_1)],
        ),
    }
}

fn profile(node: &Node) -> Read<Profile> {
    let name = node.text("profile")?.to_ascii_lowercase();
    match Profile::from_name(&name) {
        Some(profile) if profile.model <= Profile::LATEST_MODEL => Ok(profile),
        Some(profile) => {
            let latest = Profile {
                model: Profile::LATEST_MODEL,
                ..profile
            };
            Err(node
                .problem(format!(
                    "\"{name}\" is later than any profile that Lanewise knows"
                ))
                .help(format!("use \"{latest}\"")))
        }
        _ => Err(node.problem(format!("unknown profile \"{name}\"")).suggest(
            &name,
            &["cs_5_0", "ps_5_0", "vs_5_0", "gs_5_0", "hs_5_0", "ds_5_0"],
        )),
    }
}

/// The items of a list that has a limit.
pub fn at_most<'a, T>(node: &Node, items: &'a [T], limit: usize, what: &str) -> Read<&'a [T]> {
    if items.len() > limit {
        return Err(node.problem(format!(
            "{} {what} are more than the limit of {limit}",
            items.len()
        )));
    }
    Ok(items)
}

fn plans(node: &Node) -> Read<Vec<Plan>> {
    let plan = |item: &Node| {
        let mut plan = Plan::default();
        for entry in item.table("passes", "{ entry = \"main\", dispatch = [1, 1, 1] }")? {
            if !plan.take(entry)? {
                return Err(entry.unknown(&["entry", "dispatch", "profile"]));
            }
        }
        Ok(plan)
    };
    at_most(node, node.items(), limits::PASSES, "passes")?
        .iter()
        .map(plan)
        .collect()
}

fn defines(header: &Header, node: &Node) -> Read<Vec<(String, String)>> {
    let define = |entry: &Entry| {
        let is_name = entry.key.starts_with(|c: char| !c.is_ascii_digit())
            && entry
                .key
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_name {
            return Err(entry.problem(format!("`{}` cannot be the name of a macro", entry.key)));
        }
        let written = &header.toml[entry.node.range.clone()];
        let body = match &entry.node.value {
            Value::Text(text) => text.clone(),
            Value::Integer(n) if written.starts_with("0x") => format!("{n:#x}"),
            Value::Integer(n) => n.to_string(),
            Value::Float(x) if x.is_finite() => written.replace('_', ""),
            Value::Bool(truth) => u8::from(*truth).to_string(),
            _ => return Err(entry.node.expected(&entry.key, "a number or text")),
        };
        Ok((entry.key.clone(), body))
    };
    at_most(
        node,
        node.table("defines", "{ N = 4 }")?,
        limits::DEFINES,
        "macros",
    )?
    .iter()
    .map(define)
    .collect()
}

/// Short rows are filled out with pixels that are not covered.
fn draw(node: &Node) -> Read<Vec<Vec<Vec<bool>>>> {
    let mut pixels = 0_usize;
    let primitive = |item: &Node| {
        let text = item.text("draw")?;
        if let Some(other) = text
            .chars()
            .find(|&c| c != '#' && c != '.' && !c.is_whitespace())
        {
            let help =
                "write `#` for a covered pixel, `.` for one that is not, and a space between rows";
            return Err(item.problem(format!("`{other}` is not a pixel")).help(help));
        }
        let rows = text.split_whitespace();
        let width = rows
            .clone()
            .map(str::len)
            .max()
            .ok_or_else(|| item.problem("this primitive has no pixels"))?;
        let quads = width
            .div_ceil(2)
            .saturating_mul(rows.clone().count().div_ceil(2));
        pixels = pixels.saturating_add(quads.saturating_mul(4));
        if pixels > limits::PIXELS {
            return Err(item.problem(format!(
                "`draw` has more pixels than the limit of {}",
                limits::PIXELS
            )));
        }
        Ok(rows
            .map(|row| {
                (0..width)
                    .map(|x| row.as_bytes().get(x) == Some(&b'#'))
                    .collect()
            })
            .collect())
    };
    node.items().iter().map(primitive).collect()
}
