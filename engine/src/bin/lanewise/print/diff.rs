//! A checked fix, as a unified diff.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use lanewise::remedy::Fix;

use super::{BOLD, DIM, tame};

pub fn diff(out: &mut dyn Write, name: &str, fix: &Fix) -> io::Result<()> {
    let name = tame(name);
    writeln!(out, "{BOLD}--- {name}\n+++ {name}{BOLD:#}")?;
    for line in fix.diff.lines() {
        let style = match line.bytes().next() {
            Some(b'+') => AnsiColor::Green.on_default(),
            Some(b'-') => AnsiColor::Red.on_default(),
            Some(b'@') => DIM,
            _ => Style::new(),
        };
        let between_tabs: Vec<String> = line.split('\t').map(tame).collect();
        writeln!(out, "{style}{}{style:#}", between_tabs.join("\t"))?;
    }
    writeln!(out)
}
