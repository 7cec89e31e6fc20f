//! What `FILE` names, and the way from it to a scenario and an order.

mod files;

use std::cell::Cell;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lanewise::course::{self, Block, Intent};
use lanewise::diagnostic::Diagnostic;
use lanewise::link::{self, Link};
use lanewise::scenario::{Language, OVERRIDES_FILE, Scenario, Source};
use lanewise::schedule::Schedule;
use lanewise::text;

use crate::{Refusal, arguments, print};

pub struct Input<'a> {
    /// How messages refer to it.
    pub name: String,
    /// The text, and what a link carries beside it.
    pub link: Link,
    pub overrides: &'a [String],
    /// Where `#include` looks. A link has none: it reaches only the files that it carries.
    folders: Vec<PathBuf>,
}

/// A schedule, and the option that gave it unless the header did.
pub struct Order {
    pub schedule: Schedule,
    giver: Option<&'static str>,
}

impl Input<'_> {
    pub fn open(arguments: &arguments::Scenario) -> Result<Input<'_>, Refusal> {
        let path = &arguments.file;
        let (name, text) = match path.to_str() {
            Some("-") => read("<stdin>".into(), files::read_bytes(io::stdin().lock()))?,
            Some(url) if link::looks_like(url) && !path.exists() => (String::new(), url.to_owned()),
            _ => read(
                path.display().to_string(),
                File::open(path).and_then(files::read_bytes),
            )?,
        };
        let overrides = &arguments.overrides;
        if link::looks_like(&text) {
            let link =
                link::decode(&text).map_err(|error| print::refusal(&error.to_string(), None))?;
            return Ok(Input {
                name: "<link>".into(),
                link,
                overrides,
                folders: Vec::new(),
            });
        }
        let beside = path.parent().unwrap_or(Path::new("")).to_owned();
        let folders = [beside]
            .into_iter()
            .chain(arguments.folders.iter().cloned())
            .collect();
        Ok(Input {
            name,
            link: Link {
                source: Source::new(text),
                ..Link::default()
            },
            overrides,
            folders,
        })
    }

    pub fn text(&self) -> &str {
        &self.link.source.text
    }

    /// The text of a file that an error names, and what to call it.
    pub fn file(&self, file: Option<&str>) -> (String, String) {
        match file {
            None => (self.name.clone(), self.text().to_owned()),
            Some(OVERRIDES_FILE) => {
                let lines: Vec<_> = self
                    .overrides
                    .iter()
                    .map(|line| line.replace('\n', " "))
                    .collect();
                (OVERRIDES_FILE.to_owned(), lines.join("\n"))
            }
            Some(name) => {
                let text = self
                    .link
                    .source
                    .files
                    .get(name)
                    .cloned()
                    .or_else(|| files::include(&self.folders, name)?.ok());
                let found = self
                    .folders
                    .iter()
                    .map(|folder| folder.join(name))
                    .find(|path| path.is_file());
                (
                    found.map_or_else(|| name.to_owned(), |path| path.display().to_string()),
                    text.unwrap_or_default(),
                )
            }
        }
    }

    /// The `lanewise` blocks, if the text is a Markdown document and not just a shader with a fence round it.
    pub fn blocks(&self) -> Option<Vec<Block>> {
        let text = self.text();
        let has_suffix = [".md", ".markdown", ".mdx"]
            .iter()
            .any(|suffix| self.name.to_ascii_lowercase().ends_with(suffix));
        let is_fence = |line: &str| {
            line.trim_start().starts_with("```") || line.trim_start().starts_with("~~~")
        };
        let lines = || text.lines().filter(|line| !line.trim().is_empty());
        let is_lone = lines().next().is_some_and(is_fence)
            && lines()
                .skip(1)
                .skip_while(|line| !is_fence(line))
                .nth(1)
                .is_none();
        let may_have_blocks = text.contains("```") || text.contains("~~~");
        let blocks = if may_have_blocks {
            course::scenario_blocks(text)
        } else {
            Vec::new()
        };
        let is_document = match blocks.as_slice() {
            [] => {
                has_suffix && !is_lone && !self.opens_as_assembly() && self.try_load(text).is_err()
            }
            [block] if is_lone => block.intent() != Ok(Intent::Errors(Vec::new())),
            [first, ..] => has_suffix || !is_in_comment(text, first.line),
        };
        is_document.then_some(blocks)
    }

    /// A file that a Markdown block includes, or why it cannot be read.
    pub fn read_included(&self, name: &str) -> Result<String, String> {
        files::include(&self.folders, name)
            .unwrap_or_else(|| {
                Err("there is no such file beside the document or in a folder of `-I`".to_owned())
            })
            .map_err(|why| format!("cannot include `{name}`: {why}"))
    }

    /// Prose can quote a listing further down, so only the first line of code counts.
    fn opens_as_assembly(&self) -> bool {
        let is_code = |line: &&str| !line.is_empty() && !line.starts_with("//");
        let first = self.text().lines().map(str::trim).find(is_code);
        match Language::of(first.unwrap_or_default()) {
            Language::Assembly => true,
            Language::Hlsl => false,
        }
    }

    pub fn try_load(&self, text: &str) -> Result<Scenario, Vec<Diagnostic>> {
        let source = Source {
            text: text.to_owned(),
            files: self.link.source.files.clone(),
        };
        let unreadable = Cell::new(None);
        let include = |name: &str| {
            let note = |why| unreadable.set(Some(format!("cannot read `{name}`: {why}")));
            files::include(&self.folders, name)?.map_err(note).ok()
        };
        Scenario::load_with(&source, self.overrides, &include).map_err(|mut errors| {
            // The compiler takes such a file for missing, and stops there.
            if let Some((error, why)) = errors.last_mut().zip(unreadable.take()) {
                (error.message, error.help) = (why, None);
            }
            errors
        })
    }

    /// The one scenario of the file.
    pub fn load(&self) -> Result<Rc<Scenario>, Refusal> {
        let loaded = match self.blocks().as_deref() {
            Some([block]) => block
                .with_includes(&|name| self.read_included(name))
                .map_err(|error| vec![error])
                .and_then(|block| block.load(&|text| self.try_load(text))),
            Some([_, second, ..]) => {
                let error = Diagnostic::new(
                    second.fence(),
                    "this Markdown file holds more than one scenario",
                );
                Err(vec![error.help("`lanewise check` explores each of them")])
            }
            _ => self.try_load(self.text()),
        };
        loaded
            .map(Rc::new)
            .map_err(|errors| print::errors(self, &errors))
    }

    /// The command line's order, else the link's, else the header's.
    pub fn order(
        &self,
        scenario: &Scenario,
        arguments: &arguments::Order,
    ) -> Result<Order, Refusal> {
        let is_overridden = self
            .overrides
            .iter()
            .any(|line| line.trim_start().starts_with("schedule"));
        let (text, giver) = match (arguments.seed, &arguments.schedule) {
            (Some(seed), _) => {
                return Ok(Order {
                    schedule: Schedule::seeded(seed),
                    giver: Some("--seed"),
                });
            }
            (_, Some(text)) => (text.as_str(), Some("--schedule")),
            _ if !self.link.schedule.is_empty() && !is_overridden => {
                (self.link.schedule.as_str(), Some("the link"))
            }
            _ => (scenario.schedule.as_deref().unwrap_or_default(), None),
        };
        let mut order = Order {
            schedule: Schedule::default(),
            giver,
        };
        if !text.trim().is_empty() {
            order.schedule = text
                .trim()
                .parse()
                .map_err(|why: String| self.refuse_order(scenario, &order, &why))?;
        }
        Ok(order)
    }

    pub fn refuse_order(&self, scenario: &Scenario, order: &Order, why: &str) -> Refusal {
        match order.giver {
            Some(giver) => print::refusal(why, Some(&format!("the schedule comes from {giver}"))),
            None => print::errors(self, &[scenario.error_at("schedule", self.overrides, why)]),
        }
    }
}

fn read(name: String, bytes: io::Result<Vec<u8>>) -> Result<(String, String), Refusal> {
    let bytes =
        bytes.map_err(|error| print::refusal(&format!("cannot read `{name}`: {error}"), None))?;
    match text::read(&bytes) {
        Ok(text) => Ok((name, text)),
        Err(error) => Err(Refusal(print::error(&name, "", &error))),
    }
}

/// Whether a line stands inside a shader's `/* */`.
fn is_in_comment(text: &str, line: u32) -> bool {
    let above: String = text.split_inclusive('\n').take(line as usize - 1).collect();
    above.rfind("/*") > above.rfind("*/")
}
