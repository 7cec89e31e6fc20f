//! What runs here but is a mistake or an error elsewhere, and what real projects do that fxc would not allow.

use lanewise::finding::Kind;
use lanewise::hlsl::{self, Options};
use lanewise::program::{Profile, Stage};

use crate::harness::*;

/// The declarations are on line 2, and the body on line 4.
fn source(declarations: &str, body: &str) -> String {
    format!(
        "RWStructuredBuffer<uint> b; uint n;\n{declarations}\n[numthreads(2, 1, 1)] void main(uint i : SV_GroupIndex) {{\n{body}\n}}"
    )
}

fn warnings(text: &str, model: (u8, u8)) -> Vec<(u32, String)> {
    let options = Options {
        profile: Some(Profile {
            stage: Stage::Compute,
            model,
        }),
        ..Options::default()
    };
    let compiled = hlsl::compile(text, &options).unwrap_or_else(|errors| panic!("{errors:#?}"));
    assert!(
        compiled
            .warnings
            .iter()
            .all(|warning| warning.kind == Kind::Usage)
    );
    compiled
        .warnings
        .into_iter()
        .map(|warning| (warning.lines[0], warning.message))
        .collect()
}

#[test]
#[rustfmt::skip]
fn what_only_fxc_refuses_gets_its_number() {
    let cases = [
        ("", "uint4 v = 0; v[i] = 1; b[0] = v.x;", 4, "X3500"),
        ("", "uint4 v[2] = (uint4[2])0; v[1][n & 3] += 1; b[0] = v[1].x;", 4, "X3500"),
        ("void set(inout uint4 v, uint at) { v[at] = 1; }", "uint4 v = 0; set(v, b[1]); b[0] = v.x;", 2, "X3500"),
        ("", "b[0] = i / 0;", 4, "X4010"),
        ("", "int2 d = int2(1, 0); b[0] = (i % d).x;", 4, "X4010"),
        ("uint share(uint x, uint ways) { return x / ways; }", "b[0] = share(i, 0);", 2, "X4010"),
        ("", "for (uint k = 0; k < n; k++) { switch (k) { case 1: continue; default: break; } b[k] = 1; }", 4, "X3708"),
        ("", "b[0] = asuint(i > 0);", 4, "X3013"),
        ("float never(bool2 x) { return asfloat(x).x; }", "", 2, "X3013"),
        ("void f(int x) {} void f(uint x) {}", "f(3);", 4, "X3067"),
        ("void f(min16float x) {} void f(min10float x) {}", "f(1.5f);", 4, "X3067"),
        ("void f(float2 x) {} void f(float3 x) {}", "f((float4)1);", 4, "X3067"),
        ("void f(float3 x) {} void f(float4 x) {}", "f(1.5f);", 4, "X3067"),
        ("void f(float x) {} void f(float1 x) {}", "f(1.5f);", 4, "X3067"),
    ];
    for (declarations, body, line, number) in cases {
        let text = source(declarations, body);
        let found = warnings(&text, (5, 0));
        assert!(matches!(&found[..], [(at, message)] if *at == line && message.contains(number)), "{found:?}\n{text}");
        assert_eq!(warnings(&text, (6, 0)), []);
    }
}

#[test]
#[rustfmt::skip]
fn what_fxc_accepts_gets_no_warning() {
    let cases = [
        ("", "uint4 v; for (uint k = 0; k < 4; k++) v[k] = b[k]; b[0] = v[i];"),
        ("", "uint k = i; b[k] = 0; uint4 v; for (k = 0; k < 4; k++) v[3 - k] = k; b[0] = v.x;"),
        ("", "uint a[4] = { 0, 0, 0, 0 }; a[i] = 1; b[0] = a[n];"),
        ("", "b[0] = i / 0.0;"),
        ("uint share(uint x, uint ways) { if (ways == 0) return 0; return x / ways; }", "b[0] = share(i, 0);"),
        ("uint share(uint x, uint ways) { return ways == 0 ? 0 : x / ways; }", "b[0] = share(i, 0);"),
        ("", "switch (n) { case 1: for (uint k = 0; k < n; k++) { if (k == i) continue; b[k] = 1; } break; }"),
        ("void f(int x) {} void f(uint x) {} void f(float x) {}", "f(3u); f(i); f((int)3); f(0.5);"),
        ("void f(float x) {} void f(float2 x) {}", "f(1.5f); f(i);"),
        ("void f(half4 x) {} void f(float2 x) {}", "f((float4)1);"),
    ];
    for (declarations, body) in cases {
        assert_eq!(warnings(&source(declarations, body), (5, 0)), [], "{body}");
    }
}

#[test]
fn a_compare_exchange_on_a_parameter_acts_on_a_copy() {
    let cases = [
        ("uint word", "word", "b[0]"),
        ("inout uint word", "word", "b[0]"),
        ("uint2 words", "words.y", "b[0]"),
    ];
    for (parameter, destination, argument) in cases {
        let claim = format!(
            "void claim({parameter}) {{ uint old; InterlockedCompareExchange({destination}, 0, 1, old); }}"
        );
        let found = warnings(&source(&claim, &format!("claim({argument});")), (5, 0));
        assert!(
            matches!(&found[..], [(2, message)] if message.contains("own copy")),
            "{found:?}"
        );
    }
}

#[test]
fn a_unity_kernel_writes_its_own_copy_of_a_bare_global() {
    let run = run("//! seed = 5\n//! picks = { len = 4 }
        #pragma kernel Pick
        RWStructuredBuffer<uint> picks;
        uint2 pair; uint seed; uint untouched;
        static uint first = seed;
        uint current() { return seed; }
        void bump(inout uint x) { x++; }
        [numthreads(2, 1, 1)] void Pick(uint i : SV_GroupIndex) {
            seed += i; bump(pair.y);
            picks[i] = current() * 10 + pair.y + untouched;
            picks[2 + i] = first;
        }");
    assert_memory(&run, 0, "51 61 5 5");
    assert_clean(&run);
    let kernel = "[numthreads(1, 1, 1)] void Pick() { seed = 1; }";
    for refused in [
        "uint seed;",
        "#pragma kernel Pick\ncbuffer C { uint seed; };",
        "#pragma kernel Pick\nconst uint seed;",
    ] {
        let message = &errors(&format!("{refused}\n{kernel}"))[0].message;
        assert_eq!(
            message,
            "this cannot be written: it is in a constant buffer"
        );
    }
}

#[test]
fn groupshared_memory_that_nothing_reads_is_dropped_only_to_fit() {
    let kept = |words: u32, body: &str| -> Vec<String> {
        let declarations = format!("groupshared uint big[{words}], small[4];");
        let program = compile(&source(&declarations, &format!("small[i] = 1; {body}")));
        program
            .shared
            .into_iter()
            .filter_map(|shared| shared.name)
            .collect()
    };
    assert_eq!(kept(8188, "big[i] = 1;"), ["small", "big"]);
    assert_eq!(
        kept(8189, "big[i] = 1; InterlockedAdd(big[0], 1);"),
        ["small"]
    );
    assert_eq!(kept(8192, "b[0] = big[i];"), ["big"]);
    assert_eq!(kept(9000, "InterlockedAdd(big[0], 1, b[0]);"), ["big"]);
}

#[test]
fn kernels_are_listed_after_preprocessing() {
    let list = |text: &str| hlsl::kernels(text, &Options::default());
    let text = "#define KERNEL(name) [numthreads(1, 1, 1)] void name() {}
        KERNEL(a)\n#if 0\nKERNEL(b)\n#endif\nvoid helper() {} namespace N { KERNEL(c) }";
    assert_eq!(list(text), ["a", "N::c"]);
    let unity = "#pragma kernel Low NAME=Low\n#pragma kernel High NAME=High\n[numthreads(1, 1, 1)] void NAME() {}";
    assert_eq!(list(unity), ["Low", "High"]);
    assert!(list("float4 main() : SV_Target { return 0; }").is_empty());
}
