//! Joins what the shader declares with what the header says, into the bindings, samplers and inputs of a [`Setup`].

mod address_bounds;
mod build;
mod catalog;
mod constants;
mod contents;
mod formats;
mod pattern;
mod stage_values;
mod views;

use build::Builder;
use catalog::{Catalog, Declared, Target};
pub use catalog::{fields_under, parse_slot, variable_of};
use constants::Assignment;
use contents::Contents;
pub use formats::check_atomics;
pub use views::check_views;

use super::header::{self, Entry, Header, Node, Problem, Read, Value};
use super::{Assumed, Pass, Setup, limits, words_of};
use lanewise_graphics::stage::Input;
use lanewise_graphics::texture::Format;
use lanewise_program::diagnostic::Diagnostic;
use lanewise_program::program::{Class, Dimension, Resource, ResourceKind, Slot};

/// One slot, and what the header says of it.
struct Request<'a> {
    declared: Declared<'a>,
    /// The entry that describes it as a whole.
    entry: Option<&'a Entry>,
    /// A constant buffer's variables that are set by name.
    variables: Vec<&'a Entry>,
}

/// Which entries of the header go with which slot.
pub struct Requests<'a> {
    header: &'a Header,
    passes: &'a [Pass],
    catalog: Catalog<'a>,
    /// Sorted by slot.
    slots: Vec<Request<'a>>,
    inputs: Vec<Input>,
    input_entries: Vec<&'a Entry>,
    /// Entries whose resource an override sets under another name.
    pub superseded: Vec<&'a Entry>,
}

impl<'a> Requests<'a> {
    pub fn gather(
        header: &'a Header,
        passes: &'a [Pass],
        unused: &'a [Resource],
        problems: &mut Vec<Problem>,
    ) -> Self {
        let catalog = Catalog::new(passes, unused);
        let needed = catalog.needed(limits::BINDINGS);
        let mut requests = Requests {
            header,
            passes,
            catalog,
            slots: Vec::new(),
            inputs: Vec::new(),
            input_entries: Vec::new(),
            superseded: Vec::new(),
        };
        for declared in needed.into_values().chain(requests.expected()) {
            requests.slot(declared);
        }
        for (entry, under_bind) in header.bound() {
            if problems.len() < limits::ERRORS {
                problems.extend(requests.take(entry, under_bind).err());
            }
        }
        requests
    }

    /// Resources that no pass uses, but that a condition speaks of.
    fn expected(&self) -> Vec<Declared<'a>> {
        let words = words_of(
            self.header
                .get("expect")
                .map_or("", |node| &self.header.toml[node.range.clone()]),
        );
        let mentioned = |declared: &Declared| {
            let variables = declared
                .resource
                .fields
                .iter()
                .filter(|_| declared.slot.class == Class::ConstantBuffer);
            let names = variables
                .map(|field| variable_of(&field.path))
                .chain(declared.resource.name.as_deref());
            names
                .chain([declared.slot.to_string().as_str()])
                .any(|name| words.contains(name))
        };
        self.catalog.unused().filter(mentioned).collect()
    }

    fn place_of(&self, slot: Slot) -> Result<usize, usize> {
        self.slots
            .binary_search_by_key(&slot, |request| request.declared.slot)
    }

    fn request(&self, slot: Slot) -> Option<&Request<'a>> {
        self.place_of(slot).ok().map(|place| &self.slots[place])
    }

    /// `None` where another resource, which some pass does use, has the same register.
    fn slot(&mut self, declared: Declared<'a>) -> Option<&mut Request<'a>> {
        let is_used = self
            .catalog
            .used()
            .iter()
            .any(|&used| std::ptr::eq(used, declared.resource));
        let place = self.place_of(declared.slot).unwrap_or_else(|place| {
            self.slots.insert(
                place,
                Request {
                    declared,
                    entry: None,
                    variables: Vec::new(),
                },
            );
            place
        });
        let request = &mut self.slots[place];
        (is_used || request.declared.resource.name == declared.resource.name).then_some(request)
    }

    fn take(&mut self, entry: &'a Entry, under_bind: bool) -> Read<()> {
        match self
            .catalog
            .resolve(&entry.key, under_bind)
            .ok_or_else(|| self.unknown(entry, under_bind))?
        {
            Target::Input(varying) => {
                stage_values::input(entry, varying, &mut self.inputs)?;
                self.input_entries.push(entry);
            }
            Target::Constant(buffer) => self
                .slot(buffer)
                .into_iter()
                .for_each(|request| request.variables.push(entry)),
            Target::Resource(declared) => {
                let earlier = self
                    .slot(declared)
                    .and_then(|request| request.entry.replace(entry));
                if let Some(earlier) =
                    earlier.filter(|_| !self.header.is_override(entry.key_range.start))
                {
                    let message = format!(
                        "`{}` and `{}` are the same resource",
                        earlier.key, entry.key
                    );
                    return Err(entry.problem(message).help("keep one of them"));
                }
                self.superseded.extend(earlier);
            }
        }
        if self.slots.len() > limits::BINDINGS {
            Err(entry.problem(too_many_bindings()))
        } else {
            Ok(())
        }
    }

    fn unknown(&self, entry: &Entry, under_bind: bool) -> Problem {
        let keys = self.catalog.keys();
        let mut known: Vec<&str> = keys.iter().map(String::as_str).collect();
        if let Some(element) = known.iter().find(|key| {
            key.split_once('[')
                .is_some_and(|(array, _)| array == entry.key)
        }) {
            let message = format!("`{}` is an array of resources", entry.key);
            return entry
                .problem(message)
                .help(format!("set each by itself, as in `\"{element}\" = [0]`"));
        }
        if parse_slot(&entry.key).is_some() || under_bind {
            let message = format!(
                "unknown key `{}`: the shader declares no such resource",
                entry.key
            );
            return entry.problem(message).suggest(&entry.key, &known);
        }
        known.splice(0..0, header::KEYS);
        entry.unknown(&known)
    }

    /// The entry that describes a slot.
    pub fn entry(&self, slot: Slot) -> Option<&'a Entry> {
        self.request(slot)?.entry
    }

    /// The entries that have an effect.
    pub fn taken(&self) -> impl Iterator<Item = &'a Entry> {
        let of_slots = self
            .slots
            .iter()
            .flat_map(|request| request.entry.iter().chain(&request.variables));
        of_slots.chain(&self.input_entries).copied()
    }

    /// Whether the header says anything of a slot.
    pub fn describes(&self, slot: Slot) -> bool {
        self.request(slot)
            .is_some_and(|request| request.entry.is_some() || !request.variables.is_empty())
    }

    /// The value that sets a word of a constant buffer through its variable's name.
    pub fn variable(&self, slot: Slot, word: u32) -> Option<&'a Node> {
        let (_, assignments) = self.request(slot)?.read().ok()?;
        assignments
            .iter()
            .rfind(|assignment| assignment.word == word)
            .map(|assignment| assignment.node)
    }

    /// Fills in the bindings, samplers and inputs of `setup`.
    pub fn bind(mut self, setup: &mut Setup, assumed: &mut Assumed) -> Vec<Diagnostic> {
        for request in &self.slots {
            request.note_stated(assumed);
        }
        setup.inputs = std::mem::take(&mut self.inputs);
        let mut errors = self.conflicts();
        if let Some(request) = self.slots.get(limits::BINDINGS) {
            return vec![Diagnostic::new(
                request.declared.resource.span,
                too_many_bindings(),
            )];
        }
        let mut builder = Builder::new(self.passes, setup, self.slots.len());
        // Constants come first, because the default size of a view may follow from them.
        for wants_views in [false, true] {
            for request in self
                .slots
                .iter()
                .filter(|request| request.is_view() == wants_views)
            {
                errors.extend(
                    builder
                        .add(request)
                        .err()
                        .map(|problem| self.place(problem, request)),
                );
            }
            if !wants_views {
                builder.foresee();
            }
        }
        setup.bindings.sort_by_key(|binding| binding.slot);
        errors
    }

    /// A problem with no place in the header is the declaration's.
    fn place(&self, problem: Problem, request: &Request) -> Diagnostic {
        if problem.range.is_empty() {
            let span = request.declared.resource.span;
            return Diagnostic {
                help: problem.help,
                ..Diagnostic::new(span, problem.message)
            };
        }
        self.header.diagnostic(problem)
    }

    /// Passes share memory, so they must agree on its shape.
    fn conflicts(&self) -> Vec<Diagnostic> {
        let shape = |resource: &Resource| {
            (
                dimension(resource),
                formats::default(resource).map(Format::words),
            )
        };
        let conflict = |resource: &&Resource| {
            let first = self.request(resource.slot)?.declared.resource;
            let message = format!(
                "two resources of different shapes are both at {}",
                resource.slot
            );
            let error =
                Diagnostic::new(resource.span, message).help("give each a register of its own");
            (shape(first) != shape(resource)).then_some(error)
        };
        self.catalog.used().iter().filter_map(conflict).collect()
    }
}

fn too_many_bindings() -> String {
    format!(
        "the scenario has more resources than the limit of {}",
        limits::BINDINGS
    )
}

fn dimension(resource: &Resource) -> Dimension {
    match resource.kind {
        ResourceKind::View { dimension, .. } => dimension,
        _ => Dimension::Raw,
    }
}

impl<'a> Request<'a> {
    fn note_stated(&self, assumed: &mut Assumed) {
        let slot = self.declared.slot;
        if let Some(entry) = self.entry {
            assumed.described.insert(slot);
            let gives_words = |part: &Entry| ["data", "fill", "at"].contains(&part.key.as_str());
            let is_filled = match &entry.node.value {
                Value::Table(parts) => parts.iter().any(gives_words),
                _ => true,
            };
            assumed.filled.extend(is_filled.then_some(slot));
        }
        if !self.is_view()
            && let Ok((_, assignments)) = self.read()
        {
            assumed
                .constants
                .extend(assignments.iter().map(|it| (slot, it.word)));
        }
    }

    fn is_view(&self) -> bool {
        matches!(self.declared.slot.class, Class::Uav | Class::Texture)
    }

    fn read(&self) -> Read<(Contents, Vec<Assignment<'a>>)> {
        let fields = &self.declared.resource.fields;
        let mut assignments = Vec::new();
        let mut member = |entry: &'a Entry| match self.is_view() || fields.is_empty() {
            true => Err(entry.unknown(&contents::KEYS)),
            false => constants::read(entry, "", fields, &mut assignments),
        };
        let contents = self
            .entry
            .map(|entry| Contents::read(entry, &mut member))
            .transpose()?;
        self.variables
            .iter()
            .try_for_each(|variable| member(variable))?;
        Ok((contents.unwrap_or_default(), assignments))
    }
}
