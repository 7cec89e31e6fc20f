//! What a caller may choose about a compilation.

use lanewise_program::program::Profile;

/// The model of a source that needs Shader Model 6 and has no profile.
pub const NEWEST_MODEL: (u8, u8) = (6, 8);

pub struct Options<'a> {
    /// By default the only kernel, else `main`.
    pub entry: Option<&'a str>,
    /// By default the stage that the entry point's attributes imply, else `ps_5_0`; 5.1 or 6.8 where the source needs it.
    pub profile: Option<Profile>,
    pub defines: &'a [(String, String)],
    /// Gives the text of an included file, by its path joined to the includer's folder.
    pub include: &'a dyn Fn(&str) -> Option<String>,
}

impl Default for Options<'_> {
    fn default() -> Self {
        Options {
            entry: None,
            profile: None,
            defines: &[],
            include: &|_| None,
        }
    }
}

impl Options<'_> {
    pub(crate) fn asks_for_model_6(&self) -> bool {
        self.profile.is_some_and(|profile| profile.model.0 >= 6)
    }
}
