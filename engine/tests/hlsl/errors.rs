//! The text and place of errors.

use crate::harness::errors;
use lanewise::hlsl::{self, Options};
use lanewise::program::{Profile, Stage};

const GLOBALS: &str = "struct Entry { uint key; }; RWStructuredBuffer<Entry> table; RWBuffer<float> floats; Texture2D image; \
    SamplerState smooth; RWTexture2D<float4> target; uint count; void twice(inout int x) { x *= 2; }";

/// Each error as `marked text | message | help`.
fn render(text: &str) -> Vec<String> {
    let render = |error: lanewise::diagnostic::Diagnostic| {
        let line = text.lines().nth(error.span.line as usize - 1).unwrap();
        let marked: String = line
            .chars()
            .skip(error.span.column as usize - 1)
            .take(error.span.length as usize)
            .collect();
        [marked, error.message]
            .into_iter()
            .chain(error.help)
            .collect::<Vec<_>>()
            .join(" | ")
    };
    errors(text).into_iter().map(render).collect()
}

fn in_kernel(body: &str) -> String {
    format!("{GLOBALS}\n[numthreads(1, 1, 1)] void main() {{\n{body}\n}}")
}

#[track_caller]
fn assert_each(wrap: fn(&str) -> String, cases: &[(&str, &str)]) {
    let found: Vec<String> = cases
        .iter()
        .map(|case| render(&wrap(case.0)).join("\n"))
        .collect();
    let wrong: Vec<_> = found
        .iter()
        .zip(cases)
        .filter(|(found, case)| *found != case.1)
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
#[rustfmt::skip]
fn names_get_suggestions() {
    assert_each(in_kernel, &[
        ("uint n = cuont;", "cuont | unknown name `cuont` | did you mean `count`?"),
        ("flaot x = 1; x++;", "flaot | unknown type `flaot` | did you mean `float`?"),
        ("vec3 x;", "vec3 | unknown type `vec3` | did you mean `float3`?"),
        ("InterlockAdd(table[0].key, 1);", "InterlockAdd | unknown function `InterlockAdd` | did you mean `InterlockedAdd`?"),
        ("table[0].kye = 1;", "kye | `Entry` has no member `kye` | did you mean `key`?"),
        ("float2 v = 0; v.z = 1;", "z | `float2` has no member `z` | a swizzle of it is one to four of the letters `xy`"),
        ("image.SampleLvl(smooth, 0, 0);", "SampleLvl | `Texture2D<float4>` has no method `SampleLvl` | did you mean `SampleLevel`?"),
        ("GroupMemoryBarrier;", "GroupMemoryBarrier | `GroupMemoryBarrier` is a function, not a variable | call it with `GroupMemoryBarrier(…)`"),
        ("int a; float a;", "a | `a` is declared twice | the first is on line 3"),
    ]);
}

#[test]
#[rustfmt::skip]
fn types_are_checked() {
    assert_each(in_kernel, &[
        ("float3 v = float2(1, 2);", "float2(1, 2) | cannot convert a `float2` to a `float3` | give the other components with `float3(…)`"),
        ("float3 v = float3(1);", "float3(1) | a `float3` has 3 components, but 1 is given | a cast repeats one value, as in `(float3)0`"),
        ("if (uint2(count, 1) > 0) {}", "uint2(count, 1) > 0 | a condition must be a single value, and this is a `bool2` | use `any(…)` or `all(…)`"),
        ("floats[0] & 1;", "floats[0] & 1 | `&` takes `int` or `uint`, and this is a `float` | `asuint(…)` gives a float's bits, and `(uint)` its whole part"),
        ("int a[2]; a[2] = 0;", "a[2] | the index 2 is out of bounds: an `int[2]` has 2 elements"),
        ("int a[count];", "count | this must be a constant | only literals, macros and `static const` or local `const` variables are constants"),
        ("count = 1;", "count | this cannot be written: it is in a constant buffer | a global is a constant unless it is `static` or `groupshared`"),
        ("const int a = 1; twice(a);", "a | this cannot be written: it is `const`"),
        ("twice(table[0]);", "table[0] | `twice` takes an `int` here, not an `Entry` | it is declared as `twice(inout int)`"),
        ("image[uint2(0, 0)] = 1;", "image[uint2(0, 0)] | this cannot be written: its resource is read-only (the writable types begin with `RW`)"),
        ("target[uint2(0, 0)].x = 1;", "target[uint2(0, 0)].x = 1 | a store to an `RWTexture2D<float4>` must write all its components | load the element into a variable, change that, and store it back"),
        ("floats[0] = image.Sample(smooth, 0).x;", "image.Sample(smooth, 0) | only a pixel shader can do this (`sample`), and this is a compute shader | `SampleLevel` and `SampleCmpLevelZero` work in every stage"),
        ("(float[])0;", "float | only a variable's array may leave its length out"),
        ("struct S { namespace N {} };", "S | a struct cannot hold a `cbuffer` or a namespace"),
        ("break;", "break; | `break` must be inside a loop or a `switch`"),
    ]);
}

#[test]
#[rustfmt::skip]
fn atomics_say_what_they_take() {
    assert_each(in_kernel, &[
        ("InterlockedAdd(floats[0], 1);", "floats[0] | the destination of `InterlockedAdd` must be an `int` or a `uint`, and this is a `float` | keep the float's bits in a `uint`, and update them with a loop round `InterlockedCompareExchange`"),
        ("uint mine; InterlockedAdd(mine, 1);", "mine | the destination of `InterlockedAdd` must be in a UAV or `groupshared` | no other thread can see a local variable or a parameter, which is a copy"),
        ("InterlockedExchange(table[0].key, 1);", "InterlockedExchange(table[0].key, 1) | `InterlockedExchange` takes 3 arguments, not 2 | it is `InterlockedExchange(dest, value, out original_value)`"),
        ("table.InterlockedAdd(0, 1);", "InterlockedAdd | `RWStructuredBuffer<Entry>` has no method `InterlockedAdd` | pass an element to the function, as in `InterlockedAdd(buffer[index], …)`"),
    ]);
}

#[test]
#[rustfmt::skip]
fn files_are_checked() {
    assert_each(str::to_owned, &[
        ("void main() { int a = 1\n}", " | expected `;`"),
        ("void main() { f(1 2); }", "2 | expected `,` or `)`, but found `2`"),
        ("void main() { int a = 1 $ 2; }", "$ | HLSL has no use for the character `$`"),
        ("void main() {\n if (true) {\n}", " | expected `}`, but the text ends | the `{` on line 1 is never closed"),
        ("void main() {} /* open", "/* | this comment has no `*/`"),
        ("#inclde \"a\"\nvoid main() {}", "inclde | unknown directive `#inclde` | did you mean `include`?"),
        ("#include \"gone.h\"", "\"gone.h\" | cannot find the included file `gone.h` | put it beside the shader or name its folder with `-I`; in the page, add it to the files"),
        ("#if 1\nvoid main() {}", "if | this conditional has no `#endif`"),
        ("#error no such mode", "error | #error no such mode"),
        ("int f(int x) { return f(x); } void main() { f(1); }", "f(x) | `f` calls itself, and HLSL has no recursion"),
        ("void f(int a) { int a; }", "a | `a` is declared twice | the first is on line 1"),
        ("Buffer all[]; void main() { Buffer two[2] = all; }", "all | an unbounded array can only be indexed"),
        ("int f() { } void main() {}", "} | `f` must return an `int`, but has no `return`"),
        ("RWBuffer<int> a : register(t1); void main() { a[0] = 1; }", "t1 | `a` needs a `u` register | write `register(u1)`"),
        ("RWBuffer<int> a : register(u1), b : register(u1); void main() { a[0] = b[0]; }", "b | `a` and `b` are both used, and both at `u1`"),
        ("RWBuffer<int> a, b; int n; void main() { (n ? a : b)[0] = 1; }", "(n ? a : b)[0] = 1 | the compiler cannot tell which resource this is | a resource cannot be left unset or chosen at run time: use each in its own branch"),
        ("void main(uint3 id : SV_DispatchThreadID) {}", "SV_DispatchThreadID | a pixel shader has no input with this semantic | a compute shader needs `[numthreads(x, y, z)]` before its function"),
        ("[numthreads(64, 32, 1)] void main() {}", "numthreads | a group has at most 1024 threads, not 2048"),
        ("[numthreads(1, 1, 1)] void a() {} [numthreads(1, 1, 1)] void b() {}", "b | there are several kernels (`a`, `b`) and none is `main` | choose one in the header: `//! entry = \"a\"`"),
    ]);
}

#[test]
fn a_profile_of_shader_model_5_refuses_shader_model_6_by_name() {
    let cases = [
        ("uint n = WaveActiveSum(count);", "`WaveActiveSum`"),
        ("uint64_t wide;", "`uint64_t`"),
        ("float x = float16_t2(1, 2).x;", "`float16_t2`"),
        (
            "RWByteAddressBuffer b; b.InterlockedAdd64(0, 1);",
            "`InterlockedAdd64`",
        ),
        (
            "Texture2D t = ResourceDescriptorHeap[0];",
            "`ResourceDescriptorHeap`",
        ),
        ("pack_u8(1);", "`pack_u8`"),
        ("table.Load<uint>(0);", "`Load<T>`"),
        ("} template <typename T> void f(T x) {", "`template`"),
        ("enum { A };", "`enum`"),
        ("using T = uint;", "`using`"),
        ("struct S { uint a : 4; };", "a bit field"),
        (
            "struct S { int operator+(int x) { return x; } };",
            "overloading an operator",
        ),
    ];
    let options = Options {
        profile: Some(Profile {
            stage: Stage::Compute,
            model: (5, 1),
        }),
        ..Options::default()
    };
    for (body, name) in cases {
        let errors = hlsl::compile(&in_kernel(body), &options).unwrap_err();
        assert_eq!(errors[0].message, format!("{name} needs Shader Model 6"));
    }
}

#[test]
fn an_unknown_name_in_capitals_may_be_a_macro() {
    let advice = "if the program sets it as a macro, set it in the header: `//! defines = ";
    let cases = [
        (
            "uint n = TILE_SIZE;",
            Some("TILE_SIZE"),
            format!("{advice}{{ TILE_SIZE = 1 }}`"),
        ),
        (
            "KEY_TYPE key;",
            Some("KEY_TYPE"),
            format!("{advice}{{ KEY_TYPE = \"uint\" }}`"),
        ),
        (
            "uint n = COUNT;",
            Some("COUNT"),
            format!("did you mean `count`? Or, {advice}{{ COUNT = 1 }}`"),
        ),
        ("uint n = cuont;", None, "did you mean `count`?".to_owned()),
    ];
    for (body, name, help) in cases {
        let error = &errors(&in_kernel(body))[0];
        assert_eq!(error.help, Some(help));
        assert_eq!(hlsl::missing_macro(error), name);
    }
}

#[test]
fn several_errors_come_in_the_order_of_the_text_without_echoes() {
    let lines = |body: &str| {
        errors(&in_kernel(body))
            .iter()
            .map(|error| error.span.line)
            .collect::<Vec<_>>()
    };
    assert_eq!(
        lines("Nope a;\na.x = a.y;\nint b = c;\nb++;\ntwice(1, 2);"),
        [3, 5, 7]
    );
    assert_eq!(
        lines("int a = b;\nint c = (1;\nc++;\nfor (int i = 0; i < ; i++) { c = i; }\nint d = ];"),
        [3, 4, 6, 7]
    );
}
