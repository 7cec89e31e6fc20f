//! Defining and expanding macros. Rescanning is a loop over a stack of tokens; only arguments recurse.

use std::cell::Cell;
use std::rc::Rc;

use super::{Preprocessor, spell};
use crate::lexer::{self, Lexeme, Name, Token};
use crate::limits;
use crate::report::{At, Fallible};
use lanewise_program::prose::counted;

pub struct Macro {
    /// `None` where it takes no brackets.
    parameters: Option<Vec<Name>>,
    variadic: bool,
    /// Each token, and the parameter that it names.
    body: Vec<(Token, Option<usize>)>,
    expanding: Cell<bool>,
}

/// Tokens still to be scanned, last first, and the macros that they came from.
struct Pending<'a> {
    tokens: &'a mut Vec<Token>,
    /// Each macro being expanded, and how many tokens are left when it is done.
    expanding: Vec<(Rc<Macro>, usize)>,
}

impl Pending<'_> {
    fn next(&mut self) -> Option<Token> {
        while let Some((done, _)) = self
            .expanding
            .pop_if(|(_, left)| *left >= self.tokens.len())
        {
            done.expanding.set(false);
        }
        self.tokens.pop()
    }
}

impl Drop for Pending<'_> {
    fn drop(&mut self) {
        self.tokens.clear();
        for (abandoned, _) in &self.expanding {
            abandoned.expanding.set(false);
        }
    }
}

/// Whether the next word is the operand of `defined`.
fn awaits_macro_name(tokens: &[Token]) -> bool {
    match tokens {
        [.., before, last] if last.is("(") => before.is("defined"),
        _ => tokens.last().is_some_and(|last| last.is("defined")),
    }
}

impl Preprocessor<'_> {
    pub(super) fn define(&mut self, directive: At, line: &[Token]) -> Fallible<()> {
        let name = self.macro_name(directive, line)?.clone();
        let (parameters, variadic, body) = match &line[1..] {
            [open, rest @ ..] if open.is("(") && !open.follows_space => {
                let Some(close) = rest.iter().position(|token| token.is(")")) else {
                    return Err(self
                        .report
                        .error(open.at, "this macro's parameters have no `)`"));
                };
                let variadic = rest[..close].last().is_some_and(|last| last.is("..."));
                (
                    Some(self.parameters(open.at, &rest[..close])?),
                    variadic,
                    &rest[close + 1..],
                )
            }
            body => (None, false, body),
        };
        let parameter = |token: &Token| {
            parameters
                .iter()
                .flatten()
                .position(|name| *name == token.text)
        };
        let body = body
            .iter()
            .map(|token| (token.clone(), parameter(token)))
            .collect();
        self.macros.insert(
            name,
            Rc::new(Macro {
                parameters,
                variadic,
                body,
                expanding: Cell::new(false),
            }),
        );
        Ok(())
    }

    fn parameters(&mut self, open: At, list: &[Token]) -> Fallible<Vec<Name>> {
        let mut names = Vec::new();
        for parameter in list
            .split(|token| token.is(","))
            .filter(|_| !list.is_empty())
        {
            match parameter {
                _ if names.len() == limits::PARAMETERS => {
                    return Err(self.report.limit(
                        open,
                        "this macro has too many parameters",
                        limits::PARAMETERS,
                    ));
                }
                [name] if name.is_word() => names.push(name.text.clone()),
                [dots] if dots.is("...") => names.push("__VA_ARGS__".into()),
                other => {
                    return Err(self.report.error(
                        other.first().map_or(open, |t| t.at),
                        "expected a parameter's name",
                    ));
                }
            }
        }
        Ok(names)
    }

    /// Leaves `tokens` empty.
    pub(super) fn expand(&mut self, tokens: &mut Vec<Token>) -> Fallible<Vec<Token>> {
        let mut output = Vec::with_capacity(tokens.len() + 1);
        tokens.reverse();
        let mut pending = Pending {
            tokens,
            expanding: Vec::new(),
        };
        while let Some(token) = pending.next() {
            if !token.is_word() {
                output.push(token);
                continue;
            }
            let found = self
                .macros
                .get(&token.text)
                .filter(|_| !token.inert && !awaits_macro_name(&output))
                .cloned();
            let is_called =
                found.is_some() && pending.tokens.last().is_some_and(|next| next.is("("));
            match found {
                None => output.push(self.built_in(token)),
                Some(found) if found.expanding.get() => output.push(Token {
                    inert: true,
                    ..token
                }),
                Some(found) if found.parameters.is_some() && !is_called => output.push(token),
                Some(found) => {
                    let (arguments, at) = self.arguments(&token, &found, &mut pending)?;
                    let mut replacement = self.substitute(&found, &arguments, at)?;
                    if let Some(first) = replacement.first_mut() {
                        first.follows_space = token.follows_space;
                    }
                    found.expanding.set(true);
                    pending.expanding.push((found, pending.tokens.len()));
                    pending.tokens.extend(replacement.into_iter().rev());
                }
            }
        }
        Ok(output)
    }

    fn built_in(&mut self, token: Token) -> Token {
        let (lexeme, text) = match &*token.text {
            "__LINE__" => (Lexeme::Number, token.at.span.line.to_string()),
            "__FILE__" => (
                Lexeme::Quoted,
                format!("\"{}\"", self.report.path(token.at.file)),
            ),
            "__COUNTER__" => {
                self.counter += 1;
                (Lexeme::Number, (self.counter - 1).to_string())
            }
            _ => return token,
        };
        Token {
            lexeme,
            text: text.into(),
            ..token
        }
    }

    /// The arguments of a macro's use, and the place of the whole use.
    fn arguments(
        &mut self,
        name: &Token,
        used: &Macro,
        pending: &mut Pending,
    ) -> Fallible<(Vec<Vec<Token>>, At)> {
        let Some(parameters) = &used.parameters else {
            return Ok((Vec::new(), name.at));
        };
        let mut arguments = Vec::new();
        let mut current = Vec::new();
        let mut depth = 0_usize;
        pending.next();
        let close = loop {
            let Some(token) = pending.next() else {
                return Err(self.report.error(
                    name.at,
                    format!("the arguments of `{}` have no `)`", name.text),
                ));
            };
            self.spend_tokens(name.at, 1)?;
            let gathers_rest = used.variadic && arguments.len() + 1 == parameters.len();
            match &*token.text {
                ")" if depth == 0 => break token.at,
                "," if depth == 0 && !gathers_rest => arguments.push(std::mem::take(&mut current)),
                text => {
                    depth = depth + usize::from(text == "(") - usize::from(text == ")");
                    current.push(token);
                }
            }
        };
        if !(parameters.is_empty() && arguments.is_empty() && current.is_empty()) {
            arguments.push(current);
        }
        if used.variadic && arguments.len() + 1 == parameters.len() {
            arguments.push(Vec::new());
        }
        let at = name.at.to(close);
        if arguments.len() != parameters.len() {
            let wanted = counted(parameters.len(), "argument");
            let given = arguments.len();
            return Err(self.report.error(
                at,
                format!("the macro `{}` takes {wanted}, not {given}", name.text),
            ));
        }
        Ok((arguments, at))
    }

    fn substitute(
        &mut self,
        used: &Macro,
        arguments: &[Vec<Token>],
        at: At,
    ) -> Fallible<Vec<Token>> {
        let mut expanded: Vec<Option<Vec<Token>>> = vec![None; arguments.len()];
        let mut output: Vec<Token> = Vec::new();
        // Where the left side of a `##` would begin in the output.
        let mut left_start = 0;
        let mut pastes = false;
        let mut body = used.body.iter().peekable();
        self.spend_tokens(at, used.body.len() + 1)?;
        while let Some((token, parameter)) = body.next() {
            if token.is("##") {
                pastes = true;
                continue;
            }
            let start = output.len();
            let quoted = body.next_if(|(_, parameter)| token.is("#") && parameter.is_some());
            let is_raw = pastes || body.peek().is_some_and(|(next, _)| next.is("##"));
            match (quoted, *parameter) {
                (Some((_, Some(index))), _) => output.push(self.quote(&arguments[*index], at)?),
                (_, Some(index)) if is_raw => output.extend_from_slice(&arguments[index]),
                (_, Some(index)) => {
                    if expanded[index].is_none() {
                        expanded[index] = Some(self.expand_argument(&arguments[index], at)?);
                    }
                    output.extend(expanded[index].iter().flatten().cloned());
                }
                _ => output.push(Token {
                    at,
                    expanded: true,
                    ..token.clone()
                }),
            }
            if parameter.is_some() {
                self.spend_tokens(at, output.len() - start)?;
            }
            if let Some(first) = output.get_mut(start) {
                first.follows_space = token.follows_space;
            }
            if !std::mem::take(&mut pastes) {
                left_start = start;
            } else if left_start < start && start < output.len() {
                self.paste(&mut output, start, at)?;
            }
        }
        Ok(output)
    }

    fn expand_argument(&mut self, argument: &[Token], at: At) -> Fallible<Vec<Token>> {
        if self.macro_depth == limits::MACRO_DEPTH {
            return Err(self
                .report
                .limit(at, "macros are nested too deeply", limits::MACRO_DEPTH));
        }
        self.macro_depth += 1;
        let expanded = self.expand(&mut argument.to_vec());
        self.macro_depth -= 1;
        expanded
    }

    fn quote(&mut self, argument: &[Token], at: At) -> Fallible<Token> {
        self.spend_bytes(
            at,
            argument
                .iter()
                .map(|token| token.text.len() + 1)
                .fold(0, usize::saturating_add),
        )?;
        Ok(Token::new(
            Lexeme::Quoted,
            format!("\"{}\"", spell(argument)).into(),
            at,
        ))
    }

    /// Joins the token at `right` to the one before. As in fxc, two that make no single token stay two.
    fn paste(&mut self, tokens: &mut Vec<Token>, right: usize, at: At) -> Fallible<()> {
        let first = &tokens[right - 1];
        let second = &tokens[right];
        self.spend_bytes(at, first.text.len() + second.text.len())?;
        if let [joined] = &lexer::tokens(&format!("{}{}", first.text, second.text), at.file)[..] {
            tokens[right - 1] = Token {
                at,
                expanded: true,
                follows_space: first.follows_space,
                ..joined.clone()
            };
            tokens.remove(right);
            self.admit(&tokens[right - 1])?;
        }
        Ok(())
    }
}
