//! Reads vkd3d's `.shader_test` files as Shader Model 5.0, and checks their compute and pixel shaders.
//!
//! A pixel shader is run for the one pixel that is probed, if it needs no other stage and no neighbours.

use std::collections::BTreeMap;
use std::path::Path;

use lanewise::program::*;
use lanewise::scenario::{Scenario, Source};
use lanewise::word::Word;
use lanewise::{asm, hlsl};

use crate::{Counts, compile, finish, first};

/// The UAV that takes a pixel shader's outputs.
const TARGETS: &str = "u63";

#[derive(Default)]
struct Test {
    is_skipped: bool,
    /// The file draws with a vertex shader of its own, or to a multisampled target.
    needs_pipeline: bool,
    program: Option<Program>,
    /// The header's tables for resources and samplers, and the words that resources hold, by slot.
    tables: BTreeMap<String, Vec<String>>,
    words: BTreeMap<String, Vec<u32>>,
    constants: Vec<u32>,
    /// Why the last `dispatch` did not run.
    failure: Option<String>,
}

pub fn check(path: &Path, text: &str, counts: &mut Counts) {
    let mut test = Test::default();
    let mut line = 0;
    for section in format!("\n{text}").split("\n[") {
        let (title, body) = section.split_once(']').unwrap_or(("", ""));
        let body: Vec<&str> = body
            .lines()
            .map(|line| if line.starts_with('%') { "" } else { line })
            .collect();
        for problem in test.section(title, &body, counts) {
            println!("{}:{line}: {problem}", path.display());
        }
        line += section.matches('\n').count() + 1;
    }
}

/// Whether a condition such as `sm>=4 & sm<6 | glsl` holds.
fn holds(condition: &str) -> bool {
    let term = |term: &str| match (
        term.trim().strip_prefix("sm<"),
        term.trim().strip_prefix("sm>="),
    ) {
        (Some(model), _) => model.parse().is_ok_and(|model: f32| 5.0 < model),
        (_, Some(model)) => model.parse().is_ok_and(|model: f32| 5.0 >= model),
        _ => term.trim().starts_with('!'),
    };
    condition
        .split('|')
        .any(|choice| choice.split('&').all(term))
}

fn bracketed(text: &str) -> Option<(&str, &str)> {
    text.split_once('(')?.1.split_once(')')
}

fn number(text: &str, is_float: bool) -> Option<u32> {
    let whole = if text.contains("0x") {
        i64::from_str_radix(&text.replace("0x", ""), 16).ok()
    } else {
        text.parse().ok()
    };
    if !is_float {
        return whole.map(|number| number as u32);
    }
    text.trim_end_matches('f')
        .parse()
        .or(text.parse())
        .ok()
        .or(whole.map(|number| number as f32))
        .map(f32::to_bits)
}

fn numbers(text: &str, is_float: bool) -> Vec<u32> {
    text.split([' ', ',', '\t'])
        .filter_map(|text| number(text, is_float))
        .collect()
}

/// Whether a resource's whole numbers stand for floats. In a structured buffer each number is as it is written.
fn is_float(format: &str, body: &[&str]) -> bool {
    format.contains("float") && !body.iter().any(|line| line.starts_with("stride"))
}

impl Test {
    fn section(&mut self, title: &str, body: &[&str], counts: &mut Counts) -> Vec<String> {
        let words: Vec<&str> = title.split_whitespace().collect();
        match words[..] {
            ["require"] => self.require(body),
            [class @ ("uav" | "srv"), slot] => self.resource(
                format!("{}{slot}", if class == "uav" { "u" } else { "t" }),
                body,
            ),
            ["sampler", slot] => self.sampler(format!("s{slot}"), body),
            _ if self.is_skipped => {}
            ["compute" | "pixel", "shader", ..] => {
                return self.shader(title, body, counts).err().into_iter().collect();
            }
            ["vertex", "shader", ..] => self.needs_pipeline = true,
            ["rtv", _] => self.needs_pipeline |= body.iter().any(|line| line.contains("ms,")),
            ["test"] => {
                return body
                    .iter()
                    .filter_map(|line| self.command(line, counts).err())
                    .collect();
            }
            _ => {}
        }
        Vec::new()
    }

    fn require(&mut self, body: &[&str]) {
        self.is_skipped = body
            .iter()
            .any(|line| match line.strip_prefix("shader model ") {
                Some(condition) => !holds(&format!("sm{}", condition.replace(' ', ""))),
                None => {
                    line.starts_with("options")
                        || ["int64", "native-16-bit", "wave-ops", "clip-planes"].contains(line)
                }
            });
    }

    fn resource(&mut self, slot: String, body: &[&str]) {
        let mut table = Vec::new();
        let mut words = Vec::new();
        let mut format = "r32g32b32a32-float";
        for line in body {
            match line.split_once(' ') {
                Some(("format", name)) => format = name.trim(),
                Some(("size", size)) if size.contains("d,") => {
                    let mut size = numbers(bracketed(size).map_or("", |size| size.0), false);
                    size.resize(3, 1);
                    table.push(format!("size = {size:?}"));
                }
                Some(("size", size)) if size.contains("counter") => {
                    (format, table) = ("uint", vec!["counter = 0".to_owned()])
                }
                Some(("size" | "stride" | "levels", _)) => {}
                _ => words.extend(line.split_whitespace().filter_map(|text| {
                    number(
                        text,
                        text.contains('.') || is_float(format, body) && !text.contains("0x"),
                    )
                })),
            }
        }
        if !format.contains("typeless")
            && format != "uint"
            && !body
                .iter()
                .any(|line| line.starts_with("stride") || line.contains("raw_"))
        {
            table.push(format!(
                "format = \"{}\"",
                format
                    .replace("-shadow", "")
                    .replace('-', "_")
                    .to_uppercase()
            ));
        }
        if body
            .iter()
            .any(|line| line.starts_with("levels") || line.contains("cube") || line.contains("ms,"))
        {
            table.push("unsupported".to_owned());
        }
        self.tables.insert(slot.clone(), table);
        self.words.insert(slot, words);
    }

    fn sampler(&mut self, slot: String, body: &[&str]) {
        let setting = |line: &&str| match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["filter", filter, ..] => Some(format!("filter = \"{filter}\"")),
            ["comparison", ref test @ ..] => Some(format!("compare = \"{}\"", test.join("_"))),
            _ => None,
        };
        self.tables
            .insert(slot, body.iter().filter_map(setting).collect());
    }

    fn shader(&mut self, title: &str, body: &[&str], counts: &mut Counts) -> Result<(), String> {
        self.program = None;
        if title.contains("-hex") {
            return Ok(());
        }
        let mark = title
            .split_once("fail")
            .or(title.split_once("notimpl"))
            .map(|(_, rest)| rest);
        let must_fail = mark.is_some_and(|rest| {
            !rest.starts_with('(') || bracketed(rest).is_some_and(|test| holds(test.0))
        });
        let profile = Profile::from_name(if title.starts_with("compute") {
            "cs_5_0"
        } else {
            "ps_5_0"
        });
        let program = compile(
            &body.join("\n"),
            &hlsl::Options {
                entry: Some("main"),
                profile,
                ..Default::default()
            },
        );
        counts.add(if must_fail {
            "test shaders that fxc refuses"
        } else {
            "test shaders that fxc accepts"
        });
        match (program, must_fail) {
            (Ok(_), true) => return Err("accepted, though fxc refuses it".to_owned()),
            (Err(_), true) => counts.add("test shaders that fxc refuses, refused"),
            (program, false) => {
                self.program = Some(program?);
                counts.add("test shaders that fxc accepts, compiled");
            }
        }
        Ok(())
    }

    fn command(&mut self, mut line: &str, counts: &mut Counts) -> Result<(), String> {
        while let Some(prefix) = ["if", "todo", "bug"]
            .into_iter()
            .find(|prefix| line.starts_with(prefix))
        {
            let (condition, rest) = line[prefix.len()..]
                .strip_prefix('(')
                .and_then(|rest| rest.split_once(')'))
                .unwrap_or(("", &line[prefix.len()..]));
            if prefix == "if" && !holds(condition) {
                return Ok(());
            }
            line = rest.trim_start();
        }
        let words: Vec<&str> = line.split_whitespace().collect();
        match words[..] {
            ["uniform", offset, kind, ..] => {
                self.uniform(offset.parse().unwrap_or(0), kind, &words[3..])
            }
            ["dispatch", ..] => {
                self.failure = self
                    .run(&format!("dispatch = {:?}", numbers(line, false)), None)
                    .err()
            }
            [probe, ..] if probe.starts_with("probe") => {
                return self
                    .probe(line, counts)
                    .map_err(|problem| format!("{line}: {problem}"));
            }
            _ => {}
        }
        Ok(())
    }

    fn uniform(&mut self, offset: usize, kind: &str, values: &[&str]) {
        let double = |text: &&str| {
            text.parse()
                .map(|value: f64| [value.to_bits() as u32, (value.to_bits() >> 32) as u32])
        };
        let words = if kind == "double2" {
            values.iter().flat_map(double).flatten().collect()
        } else {
            numbers(&values.join(" "), kind.starts_with("float"))
        };
        self.constants
            .resize(self.constants.len().max(offset + words.len()), 0);
        self.constants[offset..][..words.len()].copy_from_slice(&words);
    }

    /// Runs the shader, and keeps what it leaves in its UAVs.
    fn run(&mut self, header: &str, pixel: Option<&[u32]>) -> Result<(), String> {
        let program = self.program.as_ref().ok_or("its shader did not compile")?;
        let mut header = vec![header.to_owned()];
        for slot in program
            .resources
            .iter()
            .map(|resource| resource.slot.to_string())
        {
            let data = self
                .words
                .get(&slot)
                .filter(|_| self.tables[&slot] != ["counter = 0"])
                .map(|words| format!("data = {words:?}"));
            header.extend(self.tables.get(&slot).map(|table| {
                format!(
                    "{slot} = {{ {} }}",
                    [&table[..], data.as_slice()].concat().join(", ")
                )
            }));
        }
        let listing = pixel.map_or_else(|| asm::print(program), |pixel| one_pixel(program, pixel));
        let mut scenario = Scenario::load(&Source::new(format!(
            "//! {}\n{listing}",
            header.join("\n//! ")
        )))
        .map_err(first)?;
        for binding in scenario
            .setup
            .bindings
            .iter_mut()
            .filter(|binding| binding.slot.to_string() == "cb0")
        {
            binding
                .words
                .iter_mut()
                .zip(&self.constants)
                .for_each(|(word, &bits)| *word = Word::new(bits));
        }
        let setup = scenario.setup.clone();
        let outcome = finish(scenario, 150_000)
            .ok_or("it does not finish")?
            .outcome();
        for (index, binding) in setup.uavs().iter().enumerate() {
            let words = || {
                outcome
                    .memory(&setup, index)
                    .into_iter()
                    .map(|word| word.unwrap_or(0xbad0_bad0))
                    .collect()
            };
            self.words.insert(
                binding.slot.to_string(),
                outcome
                    .counter(&setup, index)
                    .map_or_else(words, |counter| vec![counter]),
            );
        }
        Ok(())
    }

    fn probe(&mut self, line: &str, counts: &mut Counts) -> Result<(), String> {
        let (place, rest) = bracketed(line).ok_or("no place")?;
        let (values, slack) = bracketed(rest).ok_or("no values")?;
        let place = numbers(place, false);
        let is_float = !rest.contains("u32") && !rest.contains("i32") && !rest.contains("ui");
        let expected = numbers(values, is_float);
        let index = numbers(&line[..line.find('(').unwrap_or(0)], false);
        let is_compute = self
            .program
            .as_ref()
            .is_some_and(|program| program.profile.stage == Stage::Compute);
        let (slot, start) = match line.contains("uav") {
            true if is_compute => (format!("u{}", index[0]), None),
            false if self.can_draw() && !line.contains("dsv") => (
                TARGETS.to_owned(),
                Some(index.first().map_or(0, |target| target * 4)),
            ),
            _ => {
                counts.add("probes left out");
                return Ok(());
            }
        };
        counts.add(if is_compute {
            "compute probes"
        } else {
            "pixel probes"
        });
        if is_compute {
            self.failure.clone().map_or(Ok(()), Err)
        } else {
            self.run(
                &format!("{TARGETS} = {{ len = 32 }}\n//! draw = [\"#\"]"),
                Some(&place),
            )
        }?;
        let table = self
            .tables
            .get(&slot)
            .map_or(String::new(), |table| table.join(" "));
        let channels = if table.contains("format") {
            table.matches("32").count().max(1)
        } else {
            expected.len()
        } as u32;
        let width = table
            .split_once("size = [")
            .and_then(|(_, size)| numbers(size, false).first().copied())
            .unwrap_or(0);
        let start = start
            .unwrap_or_else(|| (place[0] + place.get(1).map_or(0, |row| row * width)) * channels)
            as usize;
        let actual = self
            .words
            .get(&slot)
            .and_then(|words| words.get(start..start + expected.len()))
            .ok_or("no such word")?;
        let slack = numbers(slack, false).first().copied().unwrap_or(0);
        let agree = |(&a, &b): (&u32, &u32)| {
            a.abs_diff(b) <= slack || is_float && (f32::from_bits(a) == f32::from_bits(b))
        };
        if !expected.iter().zip(actual).all(agree) {
            return Err(format!(
                "found {actual:x?}, or {:?}",
                actual
                    .iter()
                    .map(|&bits| f32::from_bits(bits))
                    .collect::<Vec<_>>()
            ));
        }
        counts.add(if is_compute {
            "compute probes that hold"
        } else {
            "pixel probes that hold"
        });
        Ok(())
    }

    fn can_draw(&self) -> bool {
        let needs_neighbours = |instruction: &Instruction| {
            instruction.opcode.mnemonic().starts_with("deriv")
                || instruction.opcode.mnemonic() == "discard"
        };
        self.program.as_ref().is_some_and(|program| {
            let is_supported = |slot: String| {
                self.tables
                    .get(&slot)
                    .is_none_or(|table| table.iter().all(|key| key != "unsupported"))
            };
            !self.needs_pipeline
                && program
                    .inputs
                    .iter()
                    .all(|input| input.system_value.as_deref() == Some("position"))
                && program
                    .outputs
                    .iter()
                    .all(|output| output.register.file == File::Output)
                && program.resources.iter().all(|resource| {
                    resource.slot.class != Class::Uav && is_supported(resource.slot.to_string())
                })
                && !program.code.iter().any(needs_neighbours)
        })
    }
}

/// A listing of a pixel shader whose position is this pixel's, and whose outputs go to [`TARGETS`].
fn one_pixel(program: &Program, pixel: &[u32]) -> String {
    let (mut program, position) = (program.clone(), program.temps);
    let targets: Vec<u32> = program
        .outputs
        .drain(..)
        .map(|output| output.register.number())
        .collect();
    (program.temps, program.inputs) = (position + 9, Vec::new());
    for operand in program
        .code
        .iter_mut()
        .flat_map(|instruction| &mut instruction.operands)
    {
        match operand.register.file {
            File::Input => operand.register = Register::numbered(File::Temp, position),
            File::Output => {
                operand.register =
                    Register::numbered(File::Temp, position + 1 + operand.register.number())
            }
            _ => {}
        }
    }
    let stores: String = targets
        .iter()
        .map(|target| {
            format!(
                "store_raw {TARGETS}.xyzw, l({}), r{}.xyzw\n",
                target * 16,
                position + 1 + target
            )
        })
        .collect();
    let start = format!(
        "dcl_uav_raw {TARGETS}\nmov r{position}.xyzw, l({}.5, {}.5, 0.0, 1.0)\n",
        pixel[0], pixel[1]
    );
    let (listing, lines) = asm::listing(&program);
    let line = |(number, line): (u32, &str)| match line.trim() {
        "ret" => format!(
            "{}{stores}ret\n",
            if number == lines[0] { &start } else { "" }
        ),
        _ => format!("{}{line}\n", if number == lines[0] { &start } else { "" }),
    };
    (1..).zip(listing.lines()).map(line).collect()
}
