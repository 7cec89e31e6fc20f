//! From a file's bytes to a [`Shader`].

use std::collections::BTreeMap;
use std::rc::Rc;

use lanewise_scenario::{Scenario, Source, text};

use super::{Error, Shader};

/// Loads HLSL, assembly or DXBC, with the header in its `//!` lines. Text may be in any common encoding.
pub fn load(file: impl AsRef<[u8]>) -> Result<Shader, Error> {
    Loader::new().load(file)
}

/// Loads a shader that needs more than its own text.
///
/// ```
/// let shader = lanewise::Loader::new()
///     .include("sizes.hlsli", "#define THREADS 8")
///     .set("dispatch = [2, 1, 1]")
///     .load(
///         "#include \"sizes.hlsli\"
///          RWStructuredBuffer<uint> count;
///          [numthreads(THREADS, 1, 1)]
///          void main() { InterlockedAdd(count[0], 1); }",
///     )?;
/// assert_eq!(shader.run()?.outcome.word("count", 0), Some(16));
/// # Ok::<(), lanewise::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Loader {
    overrides: Vec<String>,
    files: BTreeMap<String, String>,
}

impl Loader {
    pub fn new() -> Loader {
        Loader::default()
    }

    /// Adds a header line, such as `wave = 8`, which wins over the file's own.
    #[must_use]
    pub fn set(mut self, line: impl Into<String>) -> Loader {
        self.overrides.push(line.into());
        self
    }

    /// Adds a file that `#include` can name.
    #[must_use]
    pub fn include(mut self, name: impl Into<String>, text: impl Into<String>) -> Loader {
        self.files.insert(name.into(), text.into());
        self
    }

    /// As [`load`].
    pub fn load(&self, file: impl AsRef<[u8]>) -> Result<Shader, Error> {
        let text = text::read(file.as_ref()).map_err(|error| Error::new(vec![error]))?;
        let source = Source {
            text,
            files: self.files.clone(),
        };
        let scenario =
            Scenario::load_with(&source, &self.overrides, &|_| None).map_err(Error::new)?;
        Ok(Shader {
            scenario: Rc::new(scenario),
        })
    }
}
