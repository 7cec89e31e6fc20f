//! The entries of the wave and quad intrinsics. What each example leaves is worked out here from the rules.

use super::{Entry, Example};
use lanewise_hlsl::WaveFunction;
use lanewise_program::finding::{Kind, Severity};
use lanewise_program::isa::WaveOp;

/// Stands for an undefined result.
const UNDEFINED: i32 = i32::MIN;
/// What a lane's cell holds if it stores nothing.
const UNTOUCHED: i32 = 99;

/// For each function: what follows its name in a call; what four lanes with the values 5, 3, 6 and 3 then get; and
/// what the last three get while lane 0 is masked.
#[rustfmt::skip]
const SAMPLES: [(&str, &str, [i32; 4], [i32; 3]); 34] = [
    ("WaveGetLaneCount", "()", [4; 4], [4; 3]),
    ("WaveGetLaneIndex", "()", [0, 1, 2, 3], [1, 2, 3]),
    ("WaveIsFirstLane", "()", [1, 0, 0, 0], [1, 0, 0]),
    ("IsHelperLane", "()", [0; 4], [0; 3]),
    ("WaveActiveAnyTrue", "(value == 5)", [1; 4], [0; 3]),
    ("WaveActiveAllTrue", "(value != 5)", [0; 4], [1; 3]),
    ("WaveActiveBallot", "(value > 3).x", [0b0101; 4], [0b0100; 3]),
    ("WaveActiveCountBits", "(value > 3)", [2; 4], [1; 3]),
    ("WaveActiveAllEqual", "(value % 3)", [0; 4], [1; 3]),
    ("WaveMatch", "(value).x", [0b0001, 0b1010, 0b0100, 0b1010], [0b1010, 0b0100, 0b1010]),
    ("WaveReadLaneFirst", "(value)", [5; 4], [3; 3]),
    ("WaveReadLaneAt", "(value, 3 - me)", [3, 6, 3, 5], [6, 3, UNDEFINED]),
    ("WaveActiveSum", "(value)", [17; 4], [12; 3]),
    ("WaveActiveProduct", "(value)", [270; 4], [54; 3]),
    ("WaveActiveMin", "(value * me)", [0; 4], [3; 3]),
    ("WaveActiveMax", "(value - me)", [5; 4], [4; 3]),
    ("WaveActiveBitAnd", "(value)", [0; 4], [2; 3]),
    ("WaveActiveBitOr", "(1 << value)", [104; 4], [72; 3]),
    ("WaveActiveBitXor", "(value)", [3; 4], [6; 3]),
    ("WavePrefixCountBits", "(value > 3)", [0, 1, 1, 2], [0, 0, 1]),
    ("WavePrefixSum", "(value)", [0, 5, 8, 14], [0, 3, 9]),
    ("WavePrefixProduct", "(value)", [1, 5, 15, 90], [1, 3, 18]),
    ("WaveMultiPrefixCountBits", "(value > 3, WaveMatch(me == 2))", [0, 1, 0, 1], [0; 3]),
    ("WaveMultiPrefixSum", "(value, WaveMatch(me == 2))", [0, 5, 0, 8], [0, 0, 3]),
    ("WaveMultiPrefixProduct", "(value, WaveMatch(me == 2))", [1, 5, 1, 15], [1, 1, 3]),
    ("WaveMultiPrefixBitAnd", "(value, WaveMatch(me == 2))", [-1, 5, -1, 1], [-1, -1, 3]),
    ("WaveMultiPrefixBitOr", "(value, WaveMatch(me == 2))", [0, 5, 0, 7], [0, 0, 3]),
    ("WaveMultiPrefixBitXor", "(value, WaveMatch(me == 2))", [0, 5, 0, 6], [0, 0, 3]),
    ("QuadReadAcrossX", "(value)", [3, 5, 3, 6], [UNDEFINED, 3, 6]),
    ("QuadReadAcrossY", "(value)", [6, 3, 5, 3], [3, UNDEFINED, 3]),
    ("QuadReadAcrossDiagonal", "(value)", [3, 6, 3, 5], [6, 3, UNDEFINED]),
    ("QuadReadLaneAt", "(value, 2)", [6; 4], [6; 3]),
    ("QuadAny", "(value == 5)", [1; 4], [UNDEFINED; 3]),
    ("QuadAll", "(value != 5)", [0; 4], [UNDEFINED; 3]),
];

pub fn entry(function: &WaveFunction) -> Entry {
    let operation = function.operations()[0];
    let meaning = |name| match name {
        "condition" => "What this lane votes.",
        "lane" if operation.uses_quads() => {
            "0 is top left, 1 top right, 2 bottom left and 3 bottom right."
        }
        "lane" => "The number of the lane to read.",
        "mask" => "The lanes that form a set with this one, as `WaveMatch` gives them.",
        _ => "What this lane brings: a scalar, a vector or a matrix.",
    };
    let notes = match operation.wave() {
        _ if operation.uses_quads() => vec![
            "A quad is four lanes in a row. Its helper pixels take part, and reading a masked lane gives an undefined value.",
        ],
        Some(WaveOp::Exchange(..) | WaveOp::IsFirstLane) => vec![
            "Masked lanes and helper pixels take no part, and a helper's own result is undefined.",
            "The result depends on the wave size, which the GPU chooses unless the shader has `[WaveSize]`.",
            "It is neither a fence nor a barrier: it orders no access to memory.",
        ],
        _ => Vec::new(),
    };
    let (major, minor) = operation.info().model;
    Entry {
        syntax: function.signature(),
        operands: function
            .parameters()
            .into_iter()
            .map(|name| (name, meaning(name)))
            .collect(),
        destinations: Vec::new(),
        stages: if operation.uses_quads() {
            "Pixel and compute."
        } else {
            "Every stage."
        }
        .to_owned(),
        models: format!("{major}.{minor} and later."),
        notes,
        related: Vec::new(),
        examples: examples(function.name),
    }
}

fn examples(name: &str) -> Vec<Example> {
    let mut examples = Vec::new();
    if name == "IsHelperLane" {
        examples.push(beside_a_helper());
    }
    for &(_, arguments, all, [second, third, fourth]) in
        SAMPLES.iter().filter(|sample| sample.0 == name)
    {
        let store = format!("results[me] = {name}{arguments};");
        let text = format!("Four lanes hold 5, 3, 6 and 3. They get {}.", listed(&all));
        examples.push(example(["wave", "Four lanes"], text, &store, all));
        let text = format!(
            "Lane 0 skips the call. The others get {}.",
            listed(&[second, third, fourth])
        );
        let guarded = format!("if (me > 0)\n        {store}");
        examples.push(example(
            ["masked", "A masked lane"],
            text,
            &guarded,
            [UNTOUCHED, second, third, fourth],
        ));
    }
    examples
}

fn listed(results: &[i32]) -> String {
    let show = |&result: &i32| match result {
        UNDEFINED => "undefined".to_owned(),
        number => number.to_string(),
    };
    results.iter().map(show).collect::<Vec<_>>().join(", ")
}

fn example(
    [name, title]: [&'static str; 2],
    text: String,
    code: &str,
    results: [i32; 4],
) -> Example {
    let source = format!(
        "\
//! wave = 4
//! values = [5, 3, 6, 3]
//! results = {{ len = 4, fill = {UNTOUCHED} }}
StructuredBuffer<int> values;
RWStructuredBuffer<int> results;

[numthreads(4, 1, 1)]
void main(int me : SV_GroupIndex)
{{
    int value = values[me];
    {code}
}}
"
    );
    let words = results.map(|result| (result != UNDEFINED).then_some(result.cast_unsigned()));
    let undefined = words
        .contains(&None)
        .then_some((Kind::Undefined, Severity::Error));
    Example {
        name,
        title,
        text,
        source,
        memory: vec![words.to_vec()],
        counter: None,
        findings: undefined.into_iter().collect(),
    }
}

fn beside_a_helper() -> Example {
    const SOURCE: &str = "\
//! draw = [\"#. ..\"]
//! results = [99, 99]
RWStructuredBuffer<uint> results : register(u1);

float4 main() : SV_Target
{
    bool helper = IsHelperLane();
    results[0] = helper;
    results[1] = QuadReadAcrossX(helper);
    return 1;
}
";
    Example {
        name: "helper",
        title: "Beside a helper pixel",
        text: "One pixel of the quad is covered. It stores that it is no helper, and that its neighbour is one.".to_owned(),
        source: SOURCE.to_owned(),
        memory: vec![vec![Some(0), Some(1)]],
        counter: None,
        findings: Vec::new(),
    }
}
