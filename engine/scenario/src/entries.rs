//! The kernels of a file, for a caller that wants to try each.

use lanewise_hlsl as hlsl;

use crate::header::Header;
use crate::settings::Settings;
use crate::{Language, Source, text};

/// The values that `entry` could take. Empty where there is no choice: the header makes it, or the file has one kernel.
pub fn entries_to_choose(
    source: &Source,
    overrides: &[String],
    disk: &dyn Fn(&str) -> Option<String>,
) -> Vec<String> {
    if source.check_size().is_err() || !Language::of(&source.text).has_compiler_options() {
        return Vec::new();
    }
    let mut problems = Vec::new();
    let header = Header::read(&source.text, overrides, &mut problems);
    let settings = Settings::read(&header, &mut problems);
    if !problems.is_empty() || header.get("entry").or(header.get("passes")).is_some() {
        return Vec::new();
    }
    let options = hlsl::Options {
        entry: None,
        profile: settings.plans[0]
            .profile
            .as_ref()
            .map(|profile| profile.value),
        defines: &settings.defines,
        include: &|name| {
            source
                .files
                .get(name)
                .cloned()
                .or_else(|| disk(name))
                .or_else(|| source.file_by_last_name(name))
        },
    };
    let kernels = hlsl::kernels(&text::clean(&source.text), &options);
    if kernels.len() > 1 {
        kernels
    } else {
        Vec::new()
    }
}
