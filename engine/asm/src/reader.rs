//! Goes through a listing line by line. An error costs only its own line, so that several are found at once.

use rustc_hash::FxHashMap;

use super::constants::NamedConstants;
use super::cursor::Parsed;
use super::declaration::OpenConstants;
use super::lines::{Line, blank_comments, statements};
use super::{instruction, names, tables};
use lanewise_program::diagnostic::{Diagnostic, Span, nearest};
use lanewise_program::finding::Finding;
use lanewise_program::program::builder::{Builder, MAX_INSTRUCTIONS, dxil, past_limit};
use lanewise_program::program::{File, Program, Stage};
use lanewise_program::validate::{Gaps, MAX_ERRORS};

/// The program that the readable lines make, and what was wrong with the others.
pub struct Reading {
    pub program: Program,
    pub errors: Vec<Diagnostic>,
    pub warnings: Vec<Finding>,
    pub gaps: Gaps,
}

pub struct Reader {
    pub builder: Builder,
    pub warnings: Vec<Finding>,
    pub open_constants: Option<OpenConstants>,
    pub constants: NamedConstants,
    /// Where each resource that was declared with a name is in the program's list.
    pub resource_names: FxHashMap<String, usize>,
    /// The register of each Shader Model 5.1 range that has only one.
    pub lone_registers: FxHashMap<(File, u32), u32>,
    /// Whether the listing has numbered lines or named resources, or says that it is RenderDoc's.
    pub may_be_renderdoc: bool,
    errors: Vec<Diagnostic>,
    gaps: Gaps,
}

/// Fails only when there is no profile that can be used.
pub fn read(text: &str) -> Result<Reading, Vec<Diagnostic>> {
    let code = blank_comments(text);
    count_instructions(&code).map_err(|error| vec![error])?;
    let mut reader = Reader::run(text, &code, NamedConstants::default())?;
    if !reader.constants.is_empty() {
        reader.constants.pack(&reader.builder.program);
        reader = Reader::run(text, &code, reader.constants)?;
    }
    let Reader {
        builder,
        mut warnings,
        constants,
        errors,
        gaps,
        ..
    } = reader;
    let mut program = builder.finish();
    tables::read(text).apply(&mut program);
    names::read(text, &mut program);
    warnings.extend(constants.declare(&mut program));
    if program.profile.stage == Stage::Compute && program.thread_group_span.line == 0 {
        let message =
            "This compute shader does not say how large its groups are, so each has one thread.";
        warnings.push(Finding::usage(
            program.profile_span.line,
            message,
            "Add `dcl_thread_group 4, 1, 1`.",
        ));
    }
    Ok(Reading {
        program,
        errors,
        warnings,
        gaps,
    })
}

/// Refuses a listing that is plainly too long, without the much longer work of reading its operands.
fn count_instructions(code: &str) -> Parsed<()> {
    if code.bytes().filter(|&byte| byte == b'\n').count() < MAX_INSTRUCTIONS {
        return Ok(());
    }
    let mut instructions =
        statements(code).filter(|line| instruction::find(line.cursor.peek_word()).is_some());
    let Some(line) = instructions.nth(MAX_INSTRUCTIONS) else {
        return Ok(());
    };
    Err(past_limit(
        MAX_INSTRUCTIONS,
        "instructions",
        line.cursor.rest_span(),
    ))
}

impl Reader {
    fn run(text: &str, code: &str, constants: NamedConstants) -> Result<Reader, Vec<Diagnostic>> {
        let mut lines = statements(code);
        let is_renderdoc = statements(code)
            .take(4)
            .any(|line| line.is_renderdoc_heading());
        let (builder, errors) = opening(&mut lines, is_renderdoc)?;
        let mut reader = Reader {
            builder,
            warnings: Vec::new(),
            open_constants: None,
            constants,
            resource_names: FxHashMap::default(),
            lone_registers: FxHashMap::default(),
            may_be_renderdoc: is_renderdoc,
            errors,
            gaps: Gaps::NONE,
        };
        let source: Vec<&str> = if is_renderdoc {
            text.lines().collect()
        } else {
            Vec::new()
        };
        let mut last_statement = 0;
        for line in lines.filter(|line| !line.is_note()) {
            let number = line.cursor.line();
            let follows_gap = std::mem::replace(&mut last_statement, number) + 1 < number;
            let may_be_source = is_renderdoc && follows_gap && reader.open_constants.is_none();
            if may_be_source && is_quoted_source(line, source[number as usize - 1]) {
                last_statement = 0;
            } else if !reader.line(line) {
                break;
            }
        }
        reader.close_constants();
        Ok(reader)
    }

    /// False when there is no use in reading on.
    fn line(&mut self, line: Line) -> bool {
        let number = line.cursor.line();
        if line.profile().is_some() {
            let error = line
                .cursor
                .error("a second shader starts here")
                .help("keep one shader in each file");
            self.errors.push(error);
            return false;
        }
        let is_list = line.cursor.at(|letter| !letter.is_ascii_alphabetic());
        if !is_list {
            self.close_constants();
        }
        // The rest of a list whose start was wrong.
        if self.open_constants.is_none()
            && self.gaps.declaration < number
            && line.cursor.at(|letter| "{}".contains(letter))
        {
            return true;
        }
        let is_declaration = self.open_constants.is_some() || line.starts_with("dcl");
        if let Err(error) = self.statement(line, is_declaration) {
            let gap = if is_declaration {
                &mut self.gaps.declaration
            } else {
                &mut self.gaps.instruction
            };
            *gap = number.min(*gap);
            self.errors.push(error);
        }
        if self.errors.len() >= MAX_ERRORS {
            self.gaps.instruction = self.gaps.instruction.min(number);
        }
        self.errors.len() < MAX_ERRORS
    }

    fn statement(&mut self, line: Line, is_declaration: bool) -> Parsed<()> {
        let mut cursor = line.cursor;
        self.may_be_renderdoc |= line.numbered;
        if let Some(open) = self.open_constants.take() {
            return self.immediate_constants(&mut cursor, open);
        }
        if !is_declaration {
            return self.instruction(&mut cursor);
        }
        let program = &self.builder.program;
        if !program.code.is_empty() && program.profile.stage != Stage::Hull {
            let message = "Direct3D wants every declaration before the first instruction.";
            self.warnings
                .push(Finding::usage(cursor.line(), message, "Move this line up."));
        }
        self.declaration(&mut cursor)
    }

    fn close_constants(&mut self) {
        if let Some(open) = self.open_constants.take() {
            self.gaps.declaration = self.gaps.declaration.min(open.span.line);
            self.errors.push(
                Diagnostic::new(open.span, "this list of constants is never closed")
                    .help("end it with `}`"),
            );
        }
    }
}

/// With debug information, RenderDoc quotes the HLSL, unnumbered and after a blank line, above its instructions.
fn is_quoted_source(line: Line, with_comments: &str) -> bool {
    let mut cursor = line.cursor;
    let word = cursor.word().to_ascii_lowercase();
    let is_assembly =
        super::instruction::find(&word).is_some() && !cursor.at(|letter| "(=.".contains(letter));
    !line.numbered
        && !word.starts_with("dcl_")
        && (!is_assembly || word == "else" || with_comments.contains([';', ':', '{']))
}

/// Reads through the profile, and reports what stands in its way.
fn opening<'a>(
    lines: &mut impl Iterator<Item = Line<'a>>,
    is_renderdoc: bool,
) -> Result<(Builder, Vec<Diagnostic>), Vec<Diagnostic>> {
    let mut stray = None;
    let mut refusal = None;
    for line in lines.filter(|line| !line.is_note()) {
        let span = line.cursor.rest_span();
        match line
            .profile()
            .map(|profile| (profile, Builder::new(profile, span)))
        {
            Some((_, Ok(builder))) => {
                return Ok((
                    builder,
                    stray
                        .filter(|_| !is_renderdoc)
                        .map(misplaced)
                        .into_iter()
                        .collect(),
                ));
            }
            // A shader for feature level 9 lists its Direct3D 9 code first.
            Some((profile, Err(error))) if profile.model.0 < 4 => refusal = refusal.or(Some(error)),
            Some((_, Err(error))) => return Err(vec![error]),
            None if line.is_dxil() => return Err(vec![dxil(span)]),
            None if refusal.is_none() && !line.is_renderdoc_heading() => {
                stray = stray.or(Some(line))
            }
            None => {}
        }
    }
    let empty = || {
        Diagnostic::new(Span::new(1, 1, 1), "there is no shader here").help("start with `cs_5_0`")
    };
    Err(vec![
        refusal.or(stray.map(missing_profile)).unwrap_or_else(empty),
    ])
}

fn misplaced(line: Line) -> Diagnostic {
    let error = line.cursor.expected("the profile, such as `cs_5_0`");
    error.help("only comments (`//`) and header lines (`//!`) go above the profile")
}

fn missing_profile(line: Line) -> Diagnostic {
    let error = line.cursor.expected("the profile, such as `cs_5_0`");
    match nearest(
        line.cursor.peek_word(),
        ["cs_5_0", "ps_5_0", "vs_5_0", "gs_5_0", "hs_5_0", "ds_5_0"],
    ) {
        Some(profile) => error.help(format!("write `{profile}` on a line of its own")),
        None => error.help(
            "add `cs_5_0` above this line for a compute shader, or `ps_5_0` for a pixel shader",
        ),
    }
}
