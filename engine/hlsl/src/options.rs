//! What a caller may choose about a compilation.

use lanewise_program::program::Profile;

pub struct Options<'a> {
    /// By default the only kernel, else `main`.
    pub entry: Option<&'a str>,
    /// By default the stage that the entry point's attributes imply, else `ps_5_0`; 5.1 where the source needs it.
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
