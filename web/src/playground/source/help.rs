//! Hover help, from the engine's tables.

use lanewise::hlsl::{BARRIERS, INTERLOCKED, WaveFunction};
use lanewise::reference::Subject;
use serde::Serialize;

use crate::ui::highlight;

/// As static/scripts/editor/host.ts declares it.
#[derive(Debug, Serialize)]
pub struct Help {
    title: String,
    text: &'static str,
    link: Option<String>,
}

fn reference(name: &str) -> Option<String> {
    Subject::find(name).map(|subject| format!("./#reference/{}", subject.name()))
}

pub fn for_instruction(word: &str) -> Option<Help> {
    let info = highlight::operation(word)?.info();
    let operands = info
        .operands
        .iter()
        .map(|role| role.name)
        .collect::<Vec<_>>()
        .join(", ");
    Some(Help {
        title: format!("{} {operands}", info.mnemonic),
        text: info.summary,
        link: reference(info.mnemonic),
    })
}

pub fn for_function(word: &str) -> Option<Help> {
    if let Some(function) = WaveFunction::named(word) {
        return Some(Help {
            title: function.signature(),
            text: function.summary,
            link: reference(word),
        });
    }
    if let Some(barrier) = BARRIERS.iter().find(|barrier| barrier.name == word) {
        return Some(Help {
            title: format!("{word}()"),
            text: barrier.summary,
            link: reference(word),
        });
    }
    let function = INTERLOCKED.iter().find(|function| function.name == word)?;
    let original = match (function.plain, function.returning) {
        (_, None) => "",
        (None, Some(_)) => ", out original",
        (Some(_), Some(_)) => "[, out original]",
    };
    let title = format!(
        "{word}(destination, {}{original})",
        function.inputs.join(", ")
    );
    Some(Help {
        title,
        text: function.summary,
        link: reference(word),
    })
}

impl Help {
    /// For a place that shows plain text.
    pub fn plain(&self) -> String {
        format!("{}\n{}", self.title, self.text.replace('`', ""))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_the_operands_whatever_the_suffix_or_case() {
        let help = for_instruction("ATOMIC_CMP_STORE").unwrap();
        assert_eq!(
            help.title,
            "atomic_cmp_store memory, address, compare, value"
        );
        assert_eq!(
            for_instruction("sync_g_t").unwrap().link.unwrap(),
            "./#reference/sync"
        );
        assert_eq!(
            for_function("InterlockedAdd").unwrap().title,
            "InterlockedAdd(destination, value[, out original])"
        );
    }
}
