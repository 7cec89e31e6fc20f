//! Macros, conditions and included files.

use lanewise::scenario::{Scenario, Source};

use crate::harness::*;

#[test]
fn macros_expand_as_in_c() {
    let declarations = "static const int self = 1, item7 = 70, itemN = 80, SQUARE = 9;
#define self (self + 1)
#define N 7
#define GLUE(a, b) a ## b
#define JOIN(a, b) GLUE(a, b)
#define SQUARE(x) ((x) * \\
    (x)) // a comment
#define APPLY(f, ...) f(__VA_ARGS__)
#define LATER SQUARE
#define NOTHING()
#define SPACED (N)";
    let body = "put(self); put(JOIN(item, N)); put(GLUE(item, N)); put(GLUE(, N)); put(SQUARE(SQUARE(1 + 1)));
        put(APPLY(max, 2, /* , */ 3)); put(LATER
        (3)); put(SQUARE NOTHING()); put(SPACED); put(__LINE__ - __LINE__);";
    check(declarations, body, "2 70 80 7 16  3 9 9 7 0");
}

#[test]
fn conditions_choose_lines() {
    let body = "//! defines = { LEVEL = 3 }
#define HAS(x) defined(LEVEL) && LEVEL >= x
#if UNSET || UNSET && 1 / UNSET
    it's not even HLSL
#  if 1
#    error skipped
#  endif
#elif HAS(2) && !defined OTHER && (1 << 40) > 0 ? LEVEL % 2 : 0
    put(1);
#else
    put(2);
#endif
#undef LEVEL
#ifndef LEVEL
    put(3);
#endif
#pragma warning(disable : 3557)
#line 99";
    check("", body, "1 3");
}

fn with_files(text: &str, files: &[(&str, &str)]) -> Source {
    Source {
        text: text.to_owned(),
        files: files
            .iter()
            .map(|&(name, text)| (name.to_owned(), text.to_owned()))
            .collect(),
    }
}

#[test]
fn includes_are_found_beside_their_includer_and_guarded() {
    let text = kernel(
        "#include \"lib\\\\math.hlsli\"\n#include <lib/math.hlsli>\n#include \"base.h\"",
        "put(triple(zero + BASE));",
    );
    let files = [
        (
            "lib/math.hlsli",
            "#pragma once\n#include \"../base.h\"\n#include \"three.h\"\nint triple(int x) { return x * three; }",
        ),
        ("lib/three.h", "static const int three = 3;"),
        (
            "base.h",
            "#ifndef BASE\n#define BASE 5\nstruct Once { int x; };\n#endif",
        ),
    ];
    let run = run_source(&with_files(&text, &files));
    assert_memory(&run, 0, "15");
    let call = text
        .lines()
        .position(|line| line.contains("put(triple"))
        .unwrap() as u32
        + 1;
    let product = run.scenario().passes[0]
        .program
        .code
        .iter()
        .find(|it| it.opcode.mnemonic() == "imul")
        .unwrap();
    assert_eq!(product.span.line, call);
}

#[test]
fn an_error_in_an_included_file_names_it() {
    let source = with_files(
        "#include \"a.h\"\nvoid main() {}",
        &[("a.h", "\nstatic int x = y;")],
    );
    let error = &Scenario::load(&source).unwrap_err()[0];
    assert_eq!(
        (error.file.as_deref(), error.span.line, error.span.column),
        (Some("a.h"), 2, 16)
    );
}

#[test]
fn unity_kernels_bring_their_macros() {
    let text = "//! u0 = [0]\n//! passes = [{ entry = \"Add\" }, { entry = \"Scale\" }]
#pragma kernel Add NAME=Add STEP=+3
#pragma kernel Scale NAME = Scale STEP=*5 EXTRA
RWStructuredBuffer<uint> value;
[numthreads(1, 1, 1)] void NAME() {
    value[0] = (value[0] STEP);
#if EXTRA && SHADER_API_D3D11
    value[0]++;
#endif
}";
    assert_memory(&run(text), 0, "16");
}
