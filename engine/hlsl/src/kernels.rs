//! Lists the kernels of a file without compiling them.

use crate::ast::{Ast, Item};
use crate::options::Options;
use crate::report::Report;
use crate::{parse, preprocess};

/// The names that `entry` can take for a compute shader: those of `#pragma kernel`, then the functions that have
/// `[numthreads]` after preprocessing, in the order of the file. A file with errors gives those that could be read.
pub fn kernels(text: &str, options: &Options) -> Vec<String> {
    let mut report = Report::new(options.asks_for_model_6());
    let names = list(text, options, &mut report);
    let may_be_model_6 = options.profile.is_none() && (report.count() > 0 || names.is_empty());
    if may_be_model_6 && !report.has_passed_limit() {
        list(text, options, &mut Report::new(true))
    } else {
        names
    }
}

fn list(text: &str, options: &Options, report: &mut Report) -> Vec<String> {
    let source = preprocess::run(text, options, report);
    let items = parse::file(source.tokens, &mut Ast::default(), report);
    let mut names = source.unity_kernels;
    add_kernels(&items, "", &mut names);
    let mut seen = rustc_hash::FxHashSet::default();
    names.retain(|name| seen.insert(name.clone()));
    names
}

fn add_kernels(items: &[Item], namespace: &str, names: &mut Vec<String>) {
    for item in items {
        match item {
            Item::Function(function) if function.attribute("numthreads").is_some() => {
                names.push(format!("{namespace}{}", function.name.name))
            }
            Item::Namespace(name, members) => {
                add_kernels(members, &format!("{namespace}{name}::"), names)
            }
            _ => {}
        }
    }
}
