//! `lanewise link`: the address at which the playground opens a scenario.

use lanewise::link::{self, Link};
use lanewise::run::{DEFAULT_MAX_STEPS, Position, Run};
use lanewise::scenario::{Source, edit};

use crate::input::Input;
use crate::{Refusal, Verdict, arguments, print};

pub fn link(options: &arguments::Link) -> Result<Verdict, Refusal> {
    let input = Input::open(&options.scenario)?;
    let scenario = input.load()?;
    let order = input.order(&scenario, &options.order)?;
    if let Some(last) = order.schedule.departures.last() {
        let mut run = Run::new(scenario.clone(), order.schedule.clone());
        let fits = run.advance_to(
            Position {
                accesses: last.access + 1,
                steps_after: 0,
            },
            DEFAULT_MAX_STEPS,
        );
        fits.map_err(|error| input.refuse_order(&scenario, &order, &error.to_string()))?;
    }
    let text = edit::write_overrides(&scenario, input.overrides);
    let text = if input.blocks().is_some() {
        text.trim_start_matches('\n').to_owned()
    } else {
        text
    };
    let mut link = Link {
        source: Source {
            text,
            files: scenario.source.files.clone(),
        },
        ..input.link.clone()
    };
    if options.order.seed.is_some() || options.order.schedule.is_some() || !link.schedule.is_empty()
    {
        link.schedule = order.schedule.to_string();
    }
    if link.schedule != input.link.schedule || !input.overrides.is_empty() {
        link.position = Position::default();
    }
    let route = if link.challenge.is_some() && !options.embed {
        "challenge/"
    } else {
        ""
    };
    let url = format!(
        "{}#{route}{}",
        page(&options.base, options.embed),
        link::encode(&link)
    );
    print::exactly(&mut |out| writeln!(out, "{url}"))?;
    Ok(Verdict::Clean)
}

/// The page under a base, which may be a folder or one of the site's pages, and may have a query.
fn page(base: &str, embed: bool) -> String {
    let base = base.split('#').next().unwrap_or_default();
    let (path, query) = base.split_at(base.find('?').unwrap_or(base.len()));
    let (folder, file) = match path.rsplit_once('/') {
        Some((folder, file)) if file.is_empty() || file.ends_with(".html") => {
            (format!("{folder}/"), file)
        }
        None if path.is_empty() || path.ends_with(".html") => (String::new(), path),
        _ => (format!("{path}/"), ""),
    };
    format!("{folder}{}{query}", if embed { "embed.html" } else { file })
}
