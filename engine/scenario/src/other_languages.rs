//! Recognises a shader in a language that Lanewise does not read, and sets its atomics and barriers beside HLSL's.
//!
//! Only a text that has failed to compile is looked at, so no working shader can be mistaken.

use lanewise_program::diagnostic::{Diagnostic, Span};

struct OtherLanguage {
    name: &'static str,
    /// Words that the language uses, and HLSL does not.
    marks: &'static [&'static str],
    /// Its spelling, then HLSL's. The first [`ALWAYS_SHOWN`] are shown even if the text does not use them.
    counterparts: &'static [(&'static str, &'static str)],
}

const ALWAYS_SHOWN: usize = 3;
/// A text with one of these is HLSL, whatever else a shared header holds.
const HLSL_MARKS: [&str; 5] = [
    "numthreads",
    "SV_Target",
    "SV_Position",
    "groupshared",
    "cbuffer",
];
const GROUP_BARRIER: &str = "GroupMemoryBarrierWithGroupSync()";

const LANGUAGES: [OtherLanguage; 5] = [
    OtherLanguage {
        name: "WGSL",
        marks: &[
            "@compute",
            "@workgroup_size",
            "@fragment",
            "@vertex",
            "@binding",
            "@builtin",
            "var<",
        ],
        counterparts: &[
            ("atomicAdd", "InterlockedAdd"),
            ("atomicCompareExchangeWeak", "InterlockedCompareExchange"),
            ("workgroupBarrier", GROUP_BARRIER),
            ("storageBarrier", "DeviceMemoryBarrierWithGroupSync()"),
            ("atomicSub", "InterlockedAdd of the negative"),
            ("atomicMin", "InterlockedMin"),
            ("atomicMax", "InterlockedMax"),
            ("atomicAnd", "InterlockedAnd"),
            ("atomicOr", "InterlockedOr"),
            ("atomicXor", "InterlockedXor"),
            ("atomicExchange", "InterlockedExchange"),
            ("atomicStore", "InterlockedExchange"),
            ("atomicLoad", "InterlockedOr with 0"),
            ("var<workgroup>", "groupshared"),
            ("@workgroup_size", "[numthreads]"),
        ],
    },
    OtherLanguage {
        name: "GLSL",
        marks: &[
            "#version",
            "local_size_x",
            "gl_GlobalInvocationID",
            "gl_LocalInvocationID",
            "gl_LocalInvocationIndex",
            "gl_FragCoord",
            "gl_Position",
            "std430",
        ],
        counterparts: &[
            ("atomicAdd", "InterlockedAdd"),
            ("atomicCompSwap", "InterlockedCompareExchange"),
            ("barrier", GROUP_BARRIER),
            ("memoryBarrierShared", "GroupMemoryBarrier()"),
            ("memoryBarrierBuffer", "DeviceMemoryBarrier()"),
            ("memoryBarrier", "AllMemoryBarrier()"),
            ("atomicMin", "InterlockedMin"),
            ("atomicMax", "InterlockedMax"),
            ("atomicAnd", "InterlockedAnd"),
            ("atomicOr", "InterlockedOr"),
            ("atomicXor", "InterlockedXor"),
            ("atomicExchange", "InterlockedExchange"),
            ("imageAtomicAdd", "InterlockedAdd"),
            ("shared", "groupshared"),
            ("coherent", "globallycoherent"),
            ("local_size_x", "[numthreads]"),
        ],
    },
    OtherLanguage {
        name: "CUDA",
        marks: &[
            "__global__",
            "__device__",
            "__shared__",
            "__syncthreads",
            "threadIdx",
            "blockIdx",
        ],
        counterparts: &[
            ("atomicAdd", "InterlockedAdd"),
            ("atomicCAS", "InterlockedCompareExchange"),
            ("__syncthreads", "AllMemoryBarrierWithGroupSync()"),
            ("__threadfence", "DeviceMemoryBarrier()"),
            ("atomicSub", "InterlockedAdd of the negative"),
            ("atomicMin", "InterlockedMin"),
            ("atomicMax", "InterlockedMax"),
            ("atomicAnd", "InterlockedAnd"),
            ("atomicOr", "InterlockedOr"),
            ("atomicXor", "InterlockedXor"),
            ("atomicExch", "InterlockedExchange"),
            ("__shared__", "groupshared"),
            ("threadIdx", "SV_GroupThreadID"),
            ("blockIdx", "SV_GroupID"),
        ],
    },
    OtherLanguage {
        name: "Metal",
        marks: &[
            "metal_stdlib",
            "namespace metal",
            "thread_position_in_grid",
            "threadgroup_barrier",
            "[[buffer",
        ],
        counterparts: &[
            ("atomic_fetch_add_explicit", "InterlockedAdd"),
            (
                "atomic_compare_exchange_weak_explicit",
                "InterlockedCompareExchange",
            ),
            ("threadgroup_barrier", GROUP_BARRIER),
            ("mem_device", "DeviceMemoryBarrierWithGroupSync()"),
            ("atomic_fetch_min_explicit", "InterlockedMin"),
            ("atomic_fetch_max_explicit", "InterlockedMax"),
            ("atomic_fetch_and_explicit", "InterlockedAnd"),
            ("atomic_fetch_or_explicit", "InterlockedOr"),
            ("atomic_fetch_xor_explicit", "InterlockedXor"),
            ("atomic_exchange_explicit", "InterlockedExchange"),
            ("threadgroup", "groupshared"),
            ("thread_position_in_grid", "SV_DispatchThreadID"),
        ],
    },
    OtherLanguage {
        name: "OpenCL C",
        marks: &[
            "__kernel",
            "get_global_id",
            "get_local_id",
            "CLK_LOCAL_MEM_FENCE",
        ],
        counterparts: &[
            ("atomic_add", "InterlockedAdd"),
            ("atomic_cmpxchg", "InterlockedCompareExchange"),
            ("barrier", GROUP_BARRIER),
            ("atomic_inc", "InterlockedAdd of 1"),
            ("atomic_xchg", "InterlockedExchange"),
            ("__local", "groupshared"),
            ("get_global_id", "SV_DispatchThreadID"),
        ],
    },
];

/// The one error to give in place of the compiler's, if the text is in another language.
pub fn recognise(text: &str) -> Option<Diagnostic> {
    let code = without_comments(text);
    if HLSL_MARKS
        .iter()
        .any(|mark| find_word(&code, mark).is_some())
    {
        return None;
    }
    let marks = LANGUAGES.iter().flat_map(|language| {
        let found = |mark: &&'static str| Some((find_word(&code, mark)?, *mark, language));
        language
            .marks
            .iter()
            .filter_map(found)
            .min_by_key(|found| found.0)
    });
    let (at, mark, language) = marks.min_by_key(|found| found.0)?;
    let message = format!(
        "this is {}, and Lanewise reads HLSL and Direct3D assembly",
        language.name
    );
    Some(Diagnostic::new(span(&code, at, mark), message).help(language.beside_hlsl(&code)))
}

impl OtherLanguage {
    fn beside_hlsl(&self, code: &str) -> String {
        let mut pairs = Vec::new();
        for (index, (theirs, ours)) in self.counterparts.iter().enumerate() {
            if index < ALWAYS_SHOWN || find_word(code, theirs).is_some() {
                pairs.push(format!("`{theirs}` is {ours}"));
            }
        }
        format!(
            "in HLSL, {}. An Interlocked function gives the old value in its last argument",
            pairs.join("; ")
        )
    }
}

/// The first place where `word` stands, and is not part of a longer name.
fn find_word(code: &str, word: &str) -> Option<usize> {
    let is_in_name = |c: char| c.is_alphanumeric() || c == '_';
    let mut places = code.match_indices(word).map(|(at, _)| at);
    places.find(|&at| {
        let joins_before = word.starts_with(is_in_name) && code[..at].ends_with(is_in_name);
        let joins_after =
            word.ends_with(is_in_name) && code[at + word.len()..].starts_with(is_in_name);
        !joins_before && !joins_after
    })
}

/// Comments become blanks, so lines and columns hold.
fn without_comments(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find('/') {
        code += &rest[..start];
        rest = &rest[start..];
        let length = if rest.starts_with("//") {
            rest.find('\n').unwrap_or(rest.len())
        } else if rest.starts_with("/*") {
            rest.find("*/").map_or(rest.len(), |end| end + 2)
        } else {
            1
        };
        code.extend(
            rest[..length]
                .chars()
                .map(|c| if c == '\n' { c } else { ' ' }),
        );
        rest = &rest[length..];
    }
    code + rest
}

fn span(code: &str, at: usize, word: &str) -> Span {
    let before = &code[..at];
    let line = before.matches('\n').count() + 1;
    let column = before.chars().rev().take_while(|&c| c != '\n').count() + 1;
    Span::new(line as u32, column as u32, word.len() as u32)
}
