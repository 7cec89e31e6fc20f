//! From text to a [`Scenario`]: the header, the shader, and the checks that need both.

use crate::wave_size;
use std::cell::{Cell, RefCell};

use super::front_end::{Compiler, FrontEnd, Reader};
use super::header::{Header, Problem};
use super::resources::{self, Requests};
use super::settings::{Plan, Settings};
use super::{
    Assumed, Language, Pass, Scenario, Source, attributes, condition, limits, other_languages,
    words_of,
};
use crate::text;
use lanewise_hlsl as hlsl;
use lanewise_program::diagnostic::{Diagnostic, Span};
use lanewise_program::finding::Finding;
use lanewise_program::program::{Program, Resource, Stage};
use lanewise_program::validate;

/// Warnings of one line are joined into one, until it has this many bytes.
const LONGEST_WARNING: usize = 400;

type Loaded<T> = Result<T, Vec<Diagnostic>>;

/// Gives the text of an included file that the source does not carry.
type Disk<'a> = &'a dyn Fn(&str) -> Option<String>;

impl Scenario {
    /// The errors come in the order of their lines.
    pub fn load(source: &Source) -> Loaded<Scenario> {
        Scenario::load_with(source, &[], &|_| None)
    }

    /// Each override is a header line that wins over the text's own. What `disk` gives joins the scenario's `source`.
    pub fn load_with(source: &Source, overrides: &[String], disk: Disk) -> Loaded<Scenario> {
        Scenario::read(source, overrides, disk, &|text| {
            FrontEnd::of(Language::of(text))
        })
    }

    /// [`Scenario::load`] for a program that links each language apart, and has asked [`Language::of`] the text.
    pub fn load_using(source: &Source, front_end: FrontEnd) -> Loaded<Scenario> {
        Scenario::read(source, &[], &|_| None, &|_| front_end)
    }

    fn read(
        source: &Source,
        overrides: &[String],
        disk: Disk,
        choose: &dyn Fn(&str) -> FrontEnd,
    ) -> Loaded<Scenario> {
        source.check_size().map_err(|error| vec![error])?;
        let mut source = source.clone();
        if source.text.contains('\r') {
            source.text = source.text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let mut problems = Vec::new();
        let header = Header::read(&source.text, overrides, &mut problems);
        let is_whole = problems.is_empty();
        let mut settings = Settings::read(&header, &mut problems);
        settings.blocks_compiler |= !is_whole;
        let front_end = choose(&source.text);
        let mut loader = Loader::new(header, source, front_end, problems);
        // Reading the shader would go through all those lines again, and make the refusal slow.
        if loader.header.is_past_a_limit() {
            return loader.finish(Vec::new(), settings);
        }
        let passes = loader.passes(&settings, disk);
        loader.bind_and_finish(passes, settings)
    }
}

/// What [`Scenario::load_with`] would give with these overrides, but without compiling again. They must leave `entry`,
/// `profile`, `defines`, `passes` and `runtime` as the scenario had them.
pub fn rebind(scenario: &Scenario, overrides: &[String]) -> Loaded<Scenario> {
    let mut problems = Vec::new();
    let header = Header::read(&scenario.source.text, overrides, &mut problems);
    let settings = Settings::read(&header, &mut problems);
    let front_end = FrontEnd::of(scenario.language);
    let mut loader = Loader::new(header, scenario.source.clone(), front_end, problems);
    loader.warnings = scenario.warnings.clone();
    loader.unused = scenario.unused.clone();
    let plans = scenario.passes.iter().zip(&settings.plans);
    let passes: Result<Vec<Pass>, Problem> = plans
        .map(|(pass, plan)| loader.pass(pass.program.clone(), plan))
        .collect();
    let passes = passes.map_err(|problem| loader.problems.push(problem));
    loader.bind_and_finish(passes.ok(), settings)
}

impl Source {
    /// Loading begins with this. It is quick, so it is also worth asking before any other work on a text.
    pub fn check_size(&self) -> Result<(), Diagnostic> {
        if self.bytes() > limits::SOURCE_BYTES {
            return Err(too_long());
        }
        let text = self.text.as_bytes();
        let ends_line = |&at: &usize| {
            text[at] == b'\n' || (text[at] == b'\r' && text.get(at + 1) != Some(&b'\n'))
        };
        if text.len() > limits::SOURCE_LINES
            && (0..text.len()).filter(ends_line).count() > limits::SOURCE_LINES
        {
            let message = format!(
                "the source has more lines than the limit of {}",
                limits::SOURCE_LINES
            );
            return Err(Diagnostic::new(Span::new(1, 1, 1), message));
        }
        Ok(())
    }
}

fn too_long() -> Diagnostic {
    let limit = limits::SOURCE_BYTES >> 20;
    Diagnostic::new(
        Span::new(1, 1, 1),
        format!("the source and its included files are larger than the limit of {limit} MiB"),
    )
}

struct Loader {
    header: Header,
    source: Source,
    language: Language,
    front_end: FrontEnd,
    /// What is wrong in the header.
    problems: Vec<Problem>,
    /// What is wrong elsewhere.
    errors: Vec<Diagnostic>,
    warnings: Vec<Finding>,
    unused: Vec<Resource>,
    assumed: Assumed,
}

impl Loader {
    fn new(header: Header, source: Source, front_end: FrontEnd, problems: Vec<Problem>) -> Loader {
        Loader {
            header,
            source,
            language: front_end.language(),
            front_end,
            problems,
            errors: Vec::new(),
            warnings: Vec::new(),
            unused: Vec::new(),
            assumed: Assumed::default(),
        }
    }

    fn bind_and_finish(
        mut self,
        passes: Option<Vec<Pass>>,
        mut settings: Settings,
    ) -> Loaded<Scenario> {
        match &passes {
            Some(passes) => {
                let stated_wave = self.header.get("wave");
                let line = stated_wave.map(|node| self.header.line_number(node.range.start));
                settings.setup.wave =
                    wave_size::choose(passes, settings.setup.wave, line, &mut self.warnings);
                self.bind(passes, &mut settings);
            }
            None => self.find_stray_keys(),
        }
        self.finish(passes.unwrap_or_default(), settings)
    }

    /// `None` unless every pass has a valid program of a size that can run.
    fn passes(&mut self, settings: &Settings, disk: Disk) -> Option<Vec<Pass>> {
        if self.language.has_compiler_options() && settings.blocks_compiler {
            return None;
        }
        let mut passes = Vec::<Pass>::new();
        let mut instructions = 0;
        for plan in &settings.plans {
            let program = match settings
                .plans
                .iter()
                .zip(&passes)
                .find(|(other, _)| other.compiles_as(plan))
            {
                Some((_, pass)) => pass.program.clone(),
                None => self
                    .program(plan, settings, disk)
                    .map_err(|errors| self.errors.extend(errors))
                    .ok()?,
            };
            instructions += program.code.len();
            if !passes.is_empty() && instructions > limits::INSTRUCTIONS_OF_PASSES {
                let message = format!(
                    "the passes hold more instructions than the limit of {}",
                    limits::INSTRUCTIONS_OF_PASSES
                );
                self.problems
                    .extend(self.header.get("passes").map(|node| node.problem(message)));
                return None;
            }
            passes.push(
                self.pass(program, plan)
                    .map_err(|problem| self.problems.push(problem))
                    .ok()?,
            );
        }
        self.warn_of_idle_keys(&passes);
        Some(passes)
    }

    fn program(&mut self, plan: &Plan, settings: &Settings, disk: Disk) -> Loaded<Program> {
        let (program, warnings) = match self.front_end.0 {
            Reader::Assembly(load) => load(&self.source.text, settings.setup.runtime)
                .map(|it| (it.program, it.warnings))?,
            Reader::Hlsl(compiler) => {
                let program = self
                    .compile(compiler, plan, &settings.defines, disk)
                    .map_err(|errors| {
                        other_languages::recognise(&self.source.text)
                            .map_or(errors, |error| vec![error])
                    })?;
                let warnings = validate::check(&program, settings.setup.runtime)?;
                (program, warnings)
            }
        };
        self.warnings.extend(warnings);
        self.warnings
            .extend(attributes::uav_loops(&program, &self.source, self.language));
        Ok(program)
    }

    fn compile(
        &mut self,
        compiler: Compiler,
        plan: &Plan,
        defines: &[(String, String)],
        disk: Disk,
    ) -> Loaded<Program> {
        let bytes = Cell::new(self.source.bytes());
        let text = text::clean(&self.source.text);
        let source = RefCell::new(&mut self.source);
        let include = |name: &str| {
            let mut source = source.borrow_mut();
            if !source.files.contains_key(name) {
                let Some(text) = disk(name) else {
                    return source.file_by_last_name(name);
                };
                bytes.set(bytes.get().saturating_add(name.len() + text.len()));
                if bytes.get() <= limits::SOURCE_BYTES {
                    source.files.insert(name.to_owned(), text);
                }
            }
            source.files.get(name).cloned()
        };
        let entry = plan.entry.as_ref().map(|entry| entry.value.as_str());
        let options = hlsl::Options {
            entry,
            profile: plan.profile.as_ref().map(|it| it.value),
            defines,
            include: &include,
        };
        match compiler(&text, &options) {
            _ if bytes.get() > limits::SOURCE_BYTES => Err(vec![too_long()]),
            Ok(compiled) => {
                self.warnings.extend(compiled.warnings);
                self.unused.extend(compiled.unused);
                Ok(compiled.program)
            }
            Err(errors) => Err(errors
                .into_iter()
                .map(|error| self.place_option_error(error, plan))
                .collect()),
        }
    }

    /// An error with no place is about `entry` or `profile`.
    fn place_option_error(&self, error: Diagnostic, plan: &Plan) -> Diagnostic {
        let range = plan
            .entry
            .as_ref()
            .map(|it| &it.range)
            .or(plan.profile.as_ref().map(|it| &it.range));
        match range {
            _ if error.span.line > 0 => error,
            Some(range) => self.header.diagnostic(Problem {
                range: range.clone(),
                message: error.message,
                help: error.help,
            }),
            None => Diagnostic {
                span: Span::new(1, 1, 1),
                ..error
            },
        }
    }

    fn pass(&mut self, program: Program, plan: &Plan) -> Result<Pass, Problem> {
        let Some(dispatch) = plan
            .dispatch
            .as_ref()
            .filter(|_| program.profile.stage == Stage::Compute)
        else {
            return Ok(Pass {
                program,
                dispatch: [1; 3],
            });
        };
        let threads: u128 = dispatch
            .value
            .iter()
            .chain(&program.thread_group)
            .map(|&n| u128::from(n))
            .product();
        if threads > limits::THREADS.into() {
            let message = format!(
                "this dispatch has {threads} threads, more than the limit of {}",
                limits::THREADS
            );
            return Err(Problem::new(dispatch.range.clone(), message));
        }
        if program.profile.model.0 < 5 && dispatch.value[2] > 1 {
            let message = "Shader Model 4 allows only one group along z.";
            self.warnings.push(Finding::usage(
                self.header.line_number(dispatch.range.start),
                message,
                "Use `cs_5_0`.",
            ));
        }
        Ok(Pass {
            program,
            dispatch: dispatch.value,
        })
    }

    fn warn_of_idle_keys(&mut self, passes: &[Pass]) {
        let any = |wanted: fn(Stage) -> bool| {
            passes.iter().any(|pass| wanted(pass.program.profile.stage))
        };
        let has_options = self.language.has_compiler_options();
        let keys = [
            (
                "dispatch",
                any(|stage| stage == Stage::Compute),
                "compute shaders",
            ),
            ("draw", any(|stage| stage == Stage::Pixel), "pixel shaders"),
            (
                "invocations",
                any(|stage| !matches!(stage, Stage::Compute | Stage::Pixel)),
                "vertex, hull, domain and geometry shaders",
            ),
            ("entry", has_options, "HLSL"),
            ("defines", has_options, "HLSL"),
            ("profile", has_options, "HLSL"),
        ];
        for (key, applies, users) in keys {
            if let Some(node) = self.header.get(key).filter(|_| !applies) {
                let message = format!("`{key}` is for {users}, and has no effect here.");
                self.warnings.push(Finding::usage(
                    self.header.line_number(node.range.start),
                    message,
                    "Remove it.",
                ));
            }
        }
    }

    fn bind(&mut self, passes: &[Pass], settings: &mut Settings) {
        let setup = &mut settings.setup;
        let requests = Requests::gather(&self.header, passes, &self.unused, &mut self.problems);
        let plans = settings.plans.iter();
        self.assumed.passes_with_dispatch = plans.map(|plan| plan.dispatch.is_some()).collect();
        let errors = requests.bind(setup, &mut self.assumed);
        let is_whole = errors.is_empty() && self.problems.is_empty();
        self.errors.extend(errors);
        for pass in passes {
            self.errors
                .extend(resources::check_atomics(pass, setup, &mut self.warnings));
            self.warnings.extend(resources::check_views(pass, setup));
        }
        // A resource that failed would be reported again by each condition that names it.
        if is_whole {
            setup.expect = condition::read_all(&self.header, setup, &mut self.problems);
        }
    }

    /// With no program to ask, a key is still surely wrong if the shader never spells it.
    fn find_stray_keys(&mut self) {
        let code = self
            .source
            .text
            .lines()
            .filter(|line| !line.contains("//!"))
            .collect::<Vec<_>>()
            .join("\n");
        if code.contains("include") || code.contains("##") {
            return;
        }
        let words = words_of(&code);
        let may_be_declared =
            |key: &str| key.ends_with(|c: char| !c.is_ascii_alphabetic()) || words.contains(key);
        let entries = self
            .header
            .bound()
            .into_iter()
            .take(limits::ERRORS)
            .map(|(entry, _)| entry);
        let stray = entries.filter(|entry| {
            !may_be_declared(&entry.key) && entry.key != entry.key.to_ascii_uppercase()
        });
        self.problems
            .extend(stray.map(|entry| entry.unknown(&super::header::KEYS)));
    }

    fn finish(mut self, passes: Vec<Pass>, settings: Settings) -> Loaded<Scenario> {
        self.problems.truncate(limits::ERRORS);
        let mut errors: Vec<_> = self
            .problems
            .into_iter()
            .map(|problem| self.header.diagnostic(problem))
            .collect();
        // The compiler's own order is kept, as it follows includes in and out.
        let in_own_file = |error: &Diagnostic| error.file.is_none();
        let can_sort = self.errors.iter().all(in_own_file);
        errors.append(&mut self.errors);
        if can_sort {
            errors.sort_by_key(|error| (in_own_file(error), error.span.line, error.span.column));
        }
        errors.dedup();
        errors.truncate(limits::ERRORS);
        if !errors.is_empty() {
            return Err(errors);
        }
        let Settings {
            title,
            about,
            schedule,
            setup,
            ..
        } = settings;
        let warnings = distinct(self.warnings);
        let source = self.source;
        let language = self.language;
        let unused = self.unused;
        Ok(Scenario {
            source,
            language,
            title,
            about,
            passes,
            setup,
            schedule,
            warnings,
            unused,
            assumed: self.assumed,
        })
    }
}

/// Passes of one file repeat its warnings.
fn distinct(mut warnings: Vec<Finding>) -> Vec<Finding> {
    warnings
        .iter_mut()
        .for_each(|warning| warning.lines.retain(|&line| line > 0));
    warnings.sort_by(|a, b| a.lines.cmp(&b.lines));
    warnings.dedup_by(|later, first| {
        let is_same = later.same_as(first);
        if is_same && first.edit.is_none() {
            first.edit = later.edit.take();
        }
        if is_same
            && first.message.len() < LONGEST_WARNING
            && !first.message.contains(&later.message)
        {
            first.message = format!("{} {}", first.message, later.message);
        }
        is_same
    });
    warnings
}
