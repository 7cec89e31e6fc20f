//! What Unity does before it compiles a `.compute` file: `#pragma kernel` names the entry points and their macros.

use super::spell;
use crate::lexer::Token;
use crate::options::Options;

/// The macros that Unity sets for Direct3D 11, and that shaders use without including anything.
const PREDEFINED: [(&str, &str); 13] = [
    ("SHADER_API_D3D11", "1"),
    ("SHADER_API_DESKTOP", "1"),
    ("SHADER_STAGE_COMPUTE", "1"),
    ("SHADER_TARGET", "50"),
    ("UNITY_COMPILER_HLSL", "1"),
    ("UNITY_BRANCH", "[branch]"),
    ("UNITY_FLATTEN", "[flatten]"),
    ("UNITY_LOOP", "[loop]"),
    ("UNITY_UNROLL", "[unroll]"),
    ("fixed", "half"),
    ("fixed2", "half2"),
    ("fixed3", "half3"),
    ("fixed4", "half4"),
];

pub struct Settings {
    pub entry: Option<String>,
    pub kernels: Vec<String>,
    /// The macros to set before the first line.
    pub defines: Vec<(String, String)>,
}

pub fn settings(tokens: &[Token], options: &Options) -> Settings {
    let mut kernels = Vec::new();
    let mut defines = Vec::new();
    for line in tokens.chunk_by(|_, next| !next.starts_line) {
        match line {
            [hash, pragma, ..] if !hash.is("#") || !pragma.is("pragma") => {}
            [_, _, kernel, name, macros @ ..] if kernel.is("kernel") => {
                kernels.push((&*name.text, macros))
            }
            // Of a set of variants the first holds, unless the header chooses another.
            [_, _, variants, keywords @ ..] if variants.text.starts_with("multi_compile") => {
                let is_chosen = options
                    .defines
                    .iter()
                    .any(|(name, _)| keywords.iter().any(|keyword| keyword.is(name)));
                let first = keywords
                    .first()
                    .filter(|first| !is_chosen && !first.text.trim_matches('_').is_empty());
                defines.extend(first.map(|first| (first.text.to_string(), "1".to_owned())));
            }
            _ => {}
        }
    }
    let entry = options.entry.or(if let [(only, _)] = kernels[..] {
        Some(only)
    } else {
        None
    });
    if !kernels.is_empty() {
        defines.extend(PREDEFINED.map(|(name, value)| (name.to_owned(), value.to_owned())));
    }
    if let Some((_, macros)) = kernels
        .iter()
        .find(|(name, _)| entry.is_none_or(|entry| entry == *name))
    {
        let text = spell(macros).replace(" =", "=").replace("= ", "=");
        let pairs = text
            .split_whitespace()
            .map(|word| word.split_once('=').unwrap_or((word, "1")));
        defines.extend(pairs.map(|(name, value)| (name.to_owned(), value.to_owned())));
    }
    Settings {
        entry: entry.map(String::from),
        kernels: kernels.iter().map(|(name, _)| name.to_string()).collect(),
        defines,
    }
}
