//! Writes a case in HLSL.

use super::Example;
use super::cases::{Case, Memory, Threads};
use lanewise_hlsl::Interlocked;

pub fn write(function: &Interlocked, case: Case) -> String {
    let name = function.name;
    let [first, second] = case.address;
    let word = if case.signed { "int" } else { "uint" };
    let mut declarations = match case.memory {
        Memory::Raw => "RWByteAddressBuffer words".to_owned(),
        Memory::Structured => {
            format!("struct Pair {{ {word} items[2]; }};\nRWStructuredBuffer<Pair> words")
        }
        Memory::Texture => format!("RWTexture2D<{word}> words"),
        Memory::Shared => format!("groupshared {word} tile[4];\nRWStructuredBuffer<{word}> words"),
    } + " : register(u1);\n";
    // A compiler refuses a constant index past an array's end, so those add the thread's number, which is 0.
    let index = |bytes: u32, length: u32| {
        format!(
            "{}{}",
            if bytes / 4 < length { "" } else { "me + " },
            bytes / 4
        )
    };
    let call = match case.memory {
        _ if case.threads != Threads::One => format!("{name}(words[pixel]"),
        Memory::Raw => format!("words.{name}({first}"),
        Memory::Structured => format!("{name}(words[{first}].items[{}]", index(second, 2)),
        Memory::Texture => format!("{name}(words[uint2({first}, {second})]"),
        Memory::Shared => format!("{name}(tile[{}]", index(first, 4)),
    };
    let inputs = case.inputs(|value| value.to_string());
    let mut code = format!("    {call}, {inputs});\n");
    if case.returns {
        declarations += &format!("RWStructuredBuffer<{word}> result : register(u2);\n");
        code = format!(
            "    {word} original;\n    {call}, {inputs}, original);\n    result[0] = original;\n"
        );
    }
    if case.memory == Memory::Shared {
        code = format!(
            "    for (uint i = 0; i < 4; i++)\n        tile[i] = words[i];\n{code}    \
             for (uint j = 0; j < 4; j++)\n        words[j] = tile[j];\n"
        );
    }
    format!(
        "{}{declarations}\n{}",
        case.header("words", "result"),
        entry_point(case.threads, &code)
    )
}

fn entry_point(threads: Threads, code: &str) -> String {
    let discard = match threads {
        Threads::One => {
            let parameter = if code.contains("me + ") {
                "uint me : SV_GroupIndex"
            } else {
                ""
            };
            return format!("[numthreads(1, 1, 1)]\nvoid main({parameter})\n{{\n{code}}}\n");
        }
        Threads::WithHelpers => "",
        Threads::AfterDiscard => "    if (pixel.x + pixel.y > 0)\n        discard;\n",
    };
    format!(
        "float4 main(float4 position : SV_Position) : SV_Target\n{{\n    \
         uint2 pixel = position.xy;\n{discard}{code}    return 1;\n}}\n"
    )
}

pub fn on_a_local() -> Example {
    let code = "    uint mine = words[0], original;\n    InterlockedCompareExchange(mine, 12, 7, original);\n    \
                words[0] = mine;\n    words[1] = original;\n";
    Example {
        name: "local",
        title: "A local variable",
        text: "No other thread can see a local variable, so this is a comparison and a choice, with no atomic. \
               The shader stores the new value, 7, and the original, 12."
            .to_owned(),
        source: format!("//! words = [12, 0]\nRWStructuredBuffer<uint> words;\n\n{}", entry_point(Threads::One, code)),
        memory: vec![vec![Some(7), Some(12)]],
        counter: None,
        findings: Vec::new(),
    }
}
