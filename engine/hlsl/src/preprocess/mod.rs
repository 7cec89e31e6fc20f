//! The preprocessor: directives, included files and macros, as in C.

mod condition;
mod macros;
mod unity;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{self, Lexeme, Name, Token};
use super::limits;
use super::options::{NEWEST_MODEL, Options};
use super::report::{At, Fallible, Report};
use lanewise_program::program::{Profile, Stage};
use macros::Macro;

/// One `#if` that has not ended.
struct Conditional {
    at: At,
    active: bool,
    /// No later branch may be taken.
    settled: bool,
    has_else: bool,
}

struct Preprocessor<'a> {
    report: &'a mut Report,
    include: &'a dyn Fn(&str) -> Option<String>,
    macros: FxHashMap<Name, Rc<Macro>>,
    once: FxHashSet<String>,
    /// The macro that makes an included file empty, by the file's path.
    guards: FxHashMap<String, Name>,
    /// The files being read, outermost first.
    open: Vec<u32>,
    tokens_spent: usize,
    bytes_spent: usize,
    macro_depth: usize,
    counter: u32,
    output: Vec<Token>,
}

const DIRECTIVES: [&str; 13] = [
    "define", "undef", "include", "if", "ifdef", "ifndef", "elif", "else", "endif", "error",
    "pragma", "line", "warning",
];

/// What DXC defines for a profile, which shared headers test to choose their features.
fn model_6_macros(profile: Option<Profile>) -> Vec<(String, String)> {
    let (major, minor) = profile.map_or(NEWEST_MODEL, |profile| profile.model);
    let mut macros = vec![
        ("__hlsl_dx_compiler".to_owned(), "1".to_owned()),
        ("__HLSL_VERSION".to_owned(), "2021".to_owned()),
        ("__SHADER_TARGET_MAJOR".to_owned(), major.to_string()),
        ("__SHADER_TARGET_MINOR".to_owned(), minor.to_string()),
    ];
    let stages = [
        Stage::Pixel,
        Stage::Vertex,
        Stage::Geometry,
        Stage::Hull,
        Stage::Domain,
        Stage::Compute,
    ];
    let target = profile.map_or(Stage::Compute, |profile| profile.stage);
    for (number, stage) in stages.into_iter().enumerate() {
        macros.push((
            format!("__SHADER_STAGE_{}", stage.name().to_ascii_uppercase()),
            number.to_string(),
        ));
        if stage == target {
            macros.push(("__SHADER_TARGET_STAGE".to_owned(), number.to_string()));
        }
    }
    macros
}

pub struct Preprocessed {
    pub tokens: Vec<Token>,
    /// The entry point, where the options or a lone `#pragma kernel` name one.
    pub entry: Option<String>,
    /// What `#pragma kernel` names.
    pub unity_kernels: Vec<String>,
}

pub fn run(text: &str, options: &Options, report: &mut Report) -> Preprocessed {
    let tokens = lexer::tokens(text, At::MAIN);
    let unity = unity::settings(&tokens, options);
    let mut defines = unity.defines;
    if report.is_model_6() {
        defines.extend(model_6_macros(options.profile));
    }
    let mut preprocessor = Preprocessor {
        report,
        include: options.include,
        macros: FxHashMap::default(),
        once: FxHashSet::default(),
        guards: FxHashMap::default(),
        open: Vec::new(),
        tokens_spent: 0,
        bytes_spent: 0,
        macro_depth: 0,
        counter: 0,
        output: Vec::new(),
    };
    for (name, value) in defines.iter().chain(options.defines) {
        let at = At {
            file: At::BUILT_IN,
            ..At::default()
        };
        let _ = preprocessor.define(at, &lexer::tokens(&format!("{name} {value}"), At::BUILT_IN));
    }
    preprocessor.file(&tokens, At::MAIN);
    Preprocessed {
        tokens: preprocessor.output,
        entry: unity.entry,
        unity_kernels: unity.kernels,
    }
}

impl Preprocessor<'_> {
    fn file(&mut self, tokens: &[Token], file: u32) {
        if tokens
            .iter()
            .try_for_each(|token| self.admit(token))
            .is_err()
        {
            return;
        }
        self.open.push(file);
        let mut conditionals: Vec<Conditional> = Vec::new();
        let mut text = Vec::with_capacity(tokens.len());
        for line in tokens.chunk_by(|_, next| !next.starts_line) {
            let active = conditionals.last().is_none_or(|innermost| innermost.active);
            match line {
                _ if self.report.is_stopped() => return,
                [hash, name, rest @ ..] if hash.is("#") => {
                    if self.conditional(name, rest, &mut conditionals) || !active {
                        continue;
                    }
                    self.flush(&mut text);
                    let _ = self.directive(name, rest);
                }
                [hash] if hash.is("#") => {}
                _ if active => text.extend_from_slice(line),
                _ => {}
            }
        }
        self.flush(&mut text);
        if let Some(unended) = conditionals.last() {
            self.report
                .error(unended.at, "this conditional has no `#endif`");
        }
        self.open.pop();
    }

    fn flush(&mut self, text: &mut Vec<Token>) {
        if let Ok(mut tokens) = self.expand(text) {
            if self.output.is_empty() {
                std::mem::swap(&mut self.output, &mut tokens);
            }
            self.output.append(&mut tokens);
        }
    }

    /// Says whether the directive is one of the `#if` family.
    fn conditional(&mut self, name: &Token, rest: &[Token], open: &mut Vec<Conditional>) -> bool {
        match (&*name.text, open.last_mut()) {
            ("if" | "ifdef" | "ifndef", outer) => {
                let skipped = outer.is_some_and(|outer| !outer.active);
                let active = !skipped && self.test(name, rest);
                open.push(Conditional {
                    at: name.at,
                    active,
                    settled: active || skipped,
                    has_else: false,
                });
            }
            ("elif" | "else" | "endif", None) => {
                self.report
                    .error(name.at, format!("this `#{}` has no `#if`", name.text));
            }
            ("elif" | "else", Some(innermost)) => {
                if innermost.has_else {
                    self.report
                        .error(name.at, format!("`#{}` cannot follow `#else`", name.text));
                }
                innermost.has_else = name.is("else");
                innermost.active =
                    !innermost.settled && (innermost.has_else || self.test(name, rest));
                innermost.settled |= innermost.active;
            }
            ("endif", Some(_)) => drop(open.pop()),
            _ => return false,
        }
        true
    }

    fn test(&mut self, directive: &Token, rest: &[Token]) -> bool {
        if matches!(&*directive.text, "if" | "elif") {
            return self.condition(directive.at, rest).unwrap_or(false);
        }
        self.macro_name(directive.at, rest)
            .is_ok_and(|name| self.macros.contains_key(name) == directive.is("ifdef"))
    }

    fn macro_name<'t>(&mut self, directive: At, rest: &'t [Token]) -> Fallible<&'t Name> {
        match rest.first() {
            Some(name) if name.is_word() => Ok(&name.text),
            other => Err(self.report.error(
                other.map_or(directive, |token| token.at),
                "expected a macro's name",
            )),
        }
    }

    fn directive(&mut self, name: &Token, rest: &[Token]) -> Fallible<()> {
        match &*name.text {
            "define" => self.define(name.at, rest)?,
            "undef" => {
                let name = self.macro_name(name.at, rest)?;
                self.macros.remove(name);
            }
            "include" | "include_with_pragmas" => self.include(name.at, rest)?,
            "error" => {
                return Err(self
                    .report
                    .error(name.at, format!("#error {}", spell(rest))));
            }
            "pragma" => self.pragma(name, rest),
            // Lines count as they lie in the file, so `#line` changes nothing.
            "line" | "warning" => {}
            _ if name.lexeme == Lexeme::Number => {}
            unknown => {
                self.report
                    .error(name.at, format!("unknown directive `#{unknown}`"));
                return Err(self.report.suggest(unknown, &DIRECTIVES));
            }
        }
        Ok(())
    }

    fn pragma(&mut self, pragma: &Token, rest: &[Token]) {
        match rest {
            [once] if once.is("once") => drop(
                self.once
                    .insert(self.report.path(pragma.at.file).to_owned()),
            ),
            // The parser tracks the order of matrices, so it is handed on as a word that no source can spell.
            [pack, _, order, ..]
                if pack.is("pack_matrix")
                    && matches!(&*order.text, "row_major" | "column_major") =>
            {
                self.output.push(Token::new(
                    Lexeme::Symbol,
                    format!("#{}", order.text).into(),
                    order.at,
                ));
            }
            _ => {}
        }
    }

    fn include(&mut self, directive: At, rest: &[Token]) -> Fallible<()> {
        let at = rest
            .first()
            .zip(rest.last())
            .map_or(directive, |(first, last)| first.at.to(last.at));
        let spelled = match rest.first() {
            Some(first) if first.is_word() => spell(&self.expand(&mut rest.to_vec())?),
            _ => spell(rest),
        };
        let Some((wanted, _)) = spelled
            .strip_prefix(['"', '<'])
            .and_then(|rest| rest.split_once(['"', '>']))
        else {
            return Err(self
                .report
                .error(at, "expected a file's name in quotes after `#include`"));
        };
        if self.open.len() > limits::INCLUDE_DEPTH {
            return Err(self.report.limit(
                at,
                "files include each other too deeply",
                limits::INCLUDE_DEPTH,
            ));
        }
        // As in fxc, the includer's folder comes first, and then the folders of the files that led to it.
        for file in self.open.clone().into_iter().rev() {
            let path = join(self.report.path(file), wanted);
            if self.once.contains(&path)
                || self
                    .guards
                    .get(&path)
                    .is_some_and(|name| self.macros.contains_key(name))
            {
                return Ok(());
            }
            if let Some(text) = (self.include)(&path) {
                return self.read(path, &text, at);
            }
        }
        self.report
            .error(at, format!("cannot find the included file `{wanted}`"));
        self.report
            .help("put it beside the shader or name its folder with `-I`; in the page, add it to the files");
        Err(self.report.stop())
    }

    fn read(&mut self, path: String, text: &str, at: At) -> Fallible<()> {
        const COST_OF_OPENING: usize = 1024;
        self.spend_bytes(at, text.len().max(COST_OF_OPENING))?;
        let file = self.report.add_file(path.clone(), at);
        let tokens = lexer::tokens(text, file);
        self.guards.extend(guard(&tokens).map(|name| (path, name)));
        self.file(&tokens, file);
        Ok(())
    }

    fn admit(&mut self, token: &Token) -> Fallible<()> {
        let is_from_dxc = |prefix| token.text.starts_with(prefix);
        if token.text.starts_with("__")
            && ["__hlsl_dx_compiler", "__HLSL_VERSION", "__SHADER_"]
                .into_iter()
                .any(is_from_dxc)
        {
            self.report.note_model_test();
        }
        if token.text.len() > limits::NAME_BYTES
            && matches!(token.lexeme, Lexeme::Word | Lexeme::Number)
        {
            return Err(self.report.limit(
                token.at,
                "this name or number has too many characters",
                limits::NAME_BYTES,
            ));
        }
        self.spend_tokens(token.at, 1)
    }

    fn spend_tokens(&mut self, at: At, count: usize) -> Fallible<()> {
        self.tokens_spent += count;
        if self.tokens_spent > limits::TOKENS {
            return Err(self.report.limit(
                at,
                "the source and its macros make too many tokens",
                limits::TOKENS,
            ));
        }
        Ok(())
    }

    fn spend_bytes(&mut self, at: At, count: usize) -> Fallible<()> {
        self.bytes_spent += count;
        if self.bytes_spent > limits::TEXT_BYTES {
            return Err(self.report.limit(
                at,
                "included files and macros make too many bytes",
                limits::TEXT_BYTES,
            ));
        }
        Ok(())
    }
}

/// The macro of an `#ifndef` that holds the whole file.
fn guard(tokens: &[Token]) -> Option<Name> {
    let mut lines = tokens.chunk_by(|_, next| !next.starts_line);
    let [hash, ifndef, name] = lines.next()? else {
        return None;
    };
    let mut depth = usize::from(hash.is("#") && ifndef.is("ifndef"));
    for line in lines {
        match line {
            _ if depth == 0 => return None,
            [hash, directive, ..] if hash.is("#") => match &*directive.text {
                "if" | "ifdef" | "ifndef" => depth += 1,
                "else" | "elif" if depth == 1 => return None,
                "endif" => depth -= 1,
                _ => {}
            },
            _ => {}
        }
    }
    ifndef.is("ifndef").then(|| name.text.clone())
}

/// Tokens as text, with one space where the source had any.
fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.follows_space && !text.is_empty() {
            text.push(' ');
        }
        text.push_str(&token.text);
    }
    text
}

/// The path of `wanted` from the folder of `includer`, with forward slashes and no needless `.` or `..`.
fn join(includer: &str, wanted: &str) -> String {
    let rooted = wanted.starts_with(['/', '\\']);
    let folder = if rooted {
        ""
    } else {
        includer.rsplit_once('/').map_or("", |(folder, _)| folder)
    };
    let mut parts: Vec<&str> = Vec::new();
    for part in folder.split('/').chain(wanted.split(['/', '\\'])) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|last| *last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    format!(
        "{}{}",
        if rooted || includer.starts_with('/') {
            "/"
        } else {
            ""
        },
        parts.join("/")
    )
}
