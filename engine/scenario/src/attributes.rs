//! Which loops the source marks as allowed to end on UAV data. Instructions keep no trace of it.

use lanewise_program::diagnostic::Span;
use lanewise_program::finding::Finding;
use lanewise_program::program::Program;
use lanewise_program::validate;

use crate::{Language, Source};

const ALLOW: &str = "allow_uav_condition";
/// An unrolled loop is no loop to fxc.
const UNROLL: &str = "unroll";

/// The warnings of [`validate::uav_loops`] that the source does not answer.
pub fn uav_loops(program: &Program, source: &Source, language: Language) -> Vec<Finding> {
    validate::uav_loops(program, &|span| match language {
        Language::Assembly => {
            is_from_a_compiler(program) || line(&source.text, span).contains(ALLOW)
        }
        Language::Hlsl => is_allowed_in_hlsl(source, span),
    })
}

/// Compilers write this declaration, and have already judged the loops of the listings that they write.
fn is_from_a_compiler(program: &Program) -> bool {
    let mut settings = program.settings.iter();
    settings.any(|setting| setting.keyword == "dcl_globalFlags")
}

fn line(text: &str, span: Span) -> &str {
    let index = (span.line as usize).saturating_sub(1);
    text.lines().nth(index).unwrap_or_default()
}

fn is_allowed_in_hlsl(source: &Source, span: Span) -> bool {
    let text = &source.text;
    let lines_above = text
        .split_inclusive('\n')
        .take((span.line as usize).saturating_sub(1));
    let characters_before = line(text, span)
        .chars()
        .take((span.column as usize).saturating_sub(1));
    let start = lines_above.map(str::len).sum::<usize>()
        + characters_before.map(char::len_utf8).sum::<usize>();
    let (before, after) = text.split_at(start);

    let is_word = |c: char| c.is_alphanumeric() || c == '_';
    let keyword = after.split(|c| !is_word(c)).next().unwrap_or_default();
    let is_written_here = matches!(keyword, "for" | "while" | "do");
    let since_last_statement = before.rsplit([';', '{', '}']).next().unwrap_or_default();
    let attributes = since_last_statement.to_ascii_lowercase();
    if is_written_here && (attributes.contains(ALLOW) || attributes.contains(UNROLL)) {
        return true;
    }
    // A loop or an attribute that comes from a macro or another file gets the benefit of the doubt.
    let may_follow_macro =
        before.trim_end().ends_with(is_word) && !before.trim_end().ends_with("else");
    let mut texts = source.files.values().chain([text]);
    (!is_written_here || may_follow_macro) && texts.any(|text| text.contains(ALLOW))
}
