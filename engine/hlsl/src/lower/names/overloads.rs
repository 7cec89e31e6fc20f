//! Chooses among the overloads of a function: the one whose parameters the arguments stray least from.

use std::rc::Rc;

use super::functions::{Function, Parameter};
use crate::ast::Ident;
use crate::ir::Words;
use crate::lower::context::Context;
use crate::lower::data::place::Argument;
use crate::lower::data::shapes;
use crate::lower::data::value::Value;
use crate::report::{At, Fallible, Reported};
use lanewise_program::prose::counted;

/// A function that fits a call, after how far its arguments stray.
type Fit<'a> = (u64, Rc<Function<'a>>);

fn fit(parameter: &Parameter, argument: &Argument) -> Option<u64> {
    let inwards = if parameter.is_in() {
        shapes::distance(&argument.value, &parameter.ty)?
    } else {
        0
    };
    let back = || {
        shapes::distance(
            &Value::new(parameter.ty.clone(), Words::new()),
            &argument.value.ty,
        )
    };
    Some(inwards.max(if parameter.is_out() { back()? } else { 0 }))
}

fn distance(function: &Function, arguments: &[Argument]) -> Option<u64> {
    function
        .parameters
        .get(arguments.len()..)?
        .iter()
        .all(|parameter| parameter.default.is_some())
        .then_some(())?;
    function
        .parameters
        .iter()
        .zip(arguments)
        .map(|(parameter, argument)| fit(parameter, argument))
        .sum()
}

fn describe(function: &Function) -> String {
    let direction = |parameter: &Parameter| {
        ["", "out ", "inout "][usize::from(parameter.is_out()) << usize::from(parameter.is_in())]
    };
    let parameters: Vec<String> = function
        .parameters
        .iter()
        .map(|p| format!("{}{}", direction(p), p.ty))
        .collect();
    format!("{}({})", function.syntax.name.name, parameters.join(", "))
}

/// `None` where the intrinsic of the same name fits better.
pub fn best_overload<'a>(
    cx: &mut Context,
    candidates: &[Rc<Function<'a>>],
    name: &Ident,
    arguments: &[Argument],
    caller: Option<&Function>,
    has_intrinsic: bool,
    at: At,
) -> Fallible<Option<Rc<Function<'a>>>> {
    cx.spend(
        candidates.len()
            * arguments
                .iter()
                .map(|argument| 1 + argument.value.ty.words() as usize / 8)
                .sum::<usize>(),
        at,
    )?;
    let fits: Vec<Fit> = candidates
        .iter()
        .filter_map(|function| Some((distance(function, arguments)?, function.clone())))
        .collect();
    let rank = |fit: &Fit| (fit.0, fit.1.genericity);
    let least = fits.iter().map(rank).min();
    // As in fxc, an overload of an intrinsic wins even by spreading a scalar, but never so as to call itself.
    let is_itself =
        |fit: &Fit| caller.is_some_and(|caller| caller.syntax.body == fit.1.syntax.body);
    let has_close_fit = fits
        .iter()
        .any(|fit| fit.0 < shapes::CLOSE && (fit.0 == 0 || !is_itself(fit)));
    let is_numeric = arguments
        .iter()
        .all(|argument| argument.value.ty.numeric().is_some());
    let is_method = candidates[0].owner.is_some();
    if is_numeric && !is_method && !has_close_fit && has_intrinsic {
        return Ok(None);
    }
    let mut best = fits
        .iter()
        .filter(|fit| Some(rank(fit)) == least)
        .map(|fit| &fit.1);
    match (best.next(), best.next()) {
        (None, _) => Err(no_overload(cx, candidates, name, arguments, at)),
        (Some(only), None) => {
            warn_of_tie(cx, only, &fits, arguments, at);
            Ok(Some(only.clone()))
        }
        (Some(first), Some(second)) => {
            cx.error(
                at,
                format!(
                    "this call could mean `{}` or `{}`",
                    describe(first),
                    describe(second)
                ),
            );
            Err(cx.report.help("cast the arguments to choose"))
        }
    }
}

/// fxc weighs conversions more coarsely, so it finds ties where one overload is nearest here.
fn warn_of_tie(
    cx: &mut Context,
    chosen: &Rc<Function>,
    fits: &[Fit],
    arguments: &[Argument],
    at: At,
) {
    let coarse = |function: &Function| -> Option<u64> {
        let inputs = function.parameters.iter().zip(arguments);
        inputs
            .map(|(parameter, argument)| shapes::coarse_distance(&argument.value, &parameter.ty))
            .sum()
    };
    if !cx.is_checking || cx.is_model_6() || fits.len() == 1 {
        return;
    }
    let Some(own) = coarse(chosen) else { return };
    let mut others = fits
        .iter()
        .map(|fit| &fit.1)
        .filter(|other| !Rc::ptr_eq(other, chosen));
    if let Some(other) = others.find(|other| coarse(other) == Some(own)) {
        let what = format!(
            "this call as ambiguous between `{}` and `{}` (X3067)",
            describe(chosen),
            describe(other)
        );
        cx.fxc_refuses(
            at,
            &what,
            "Cast the arguments to choose. Lanewise takes the first.",
        );
    }
}

fn no_overload(
    cx: &mut Context,
    candidates: &[Rc<Function>],
    name: &Ident,
    arguments: &[Argument],
    at: At,
) -> Reported {
    const LISTED: usize = 4;
    let first = candidates[0].clone();
    let mismatch = first
        .parameters
        .iter()
        .zip(arguments)
        .find(|(parameter, argument)| fit(parameter, argument).is_none());
    match (candidates.len(), mismatch) {
        (1, Some((parameter, argument))) if arguments.len() <= first.parameters.len() => {
            let wanted = &parameter.ty;
            let given = &argument.value.ty;
            cx.error(
                argument.at,
                format!("`{}` takes a `{wanted}` here, not a `{given}`", name.name),
            )
        }
        (1, _) => cx.wrong_count(
            name,
            &counted(first.parameters.len(), "argument"),
            arguments.len(),
            at,
        ),
        _ => {
            let types: Vec<String> = arguments
                .iter()
                .map(|argument| argument.value.ty.to_string())
                .collect();
            cx.error(
                at,
                format!(
                    "no overload of `{}` takes ({})",
                    name.name,
                    types.join(", ")
                ),
            )
        }
    };
    let known: Vec<String> = candidates
        .iter()
        .take(LISTED)
        .map(|function| describe(function))
        .collect();
    cx.report
        .help(format!("it is declared as `{}`", known.join("`, `")))
}
