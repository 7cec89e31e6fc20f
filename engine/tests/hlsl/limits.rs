//! Each limit refuses by name, and what is within it compiles on a small stack.

use lanewise::hlsl::{self, Options};

use crate::harness::compile;

/// A browser gives 1 MB. Frames are several times larger without optimisation.
const STACK: usize = if cfg!(debug_assertions) {
    2 << 20
} else {
    512 << 10
};

/// The first error's message, if there is one.
fn outcome(text: String) -> Option<String> {
    let include = |name: &str| {
        Some(if name == "self" {
            "#include \"self\"".to_owned()
        } else {
            " ".repeat(33 << 20)
        })
    };
    let work = move || {
        hlsl::compile(
            &text,
            &Options {
                include: &include,
                ..Options::default()
            },
        )
        .err()
    };
    let errors = std::thread::Builder::new()
        .stack_size(STACK)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
    errors.map(|errors| errors[0].message.clone())
}

fn in_main(body: &str) -> String {
    format!("RWBuffer<int> b; void main() {{ int x = b[0]; {body}; b[0] = x; }}")
}

fn nested(open: &str, middle: &str, close: &str, depth: usize) -> String {
    [open.repeat(depth), middle.to_owned(), close.repeat(depth)].concat()
}

fn each(count: usize, line: impl Fn(usize) -> String) -> String {
    (1..=count).map(|number| line(number) + "\n").collect()
}

#[track_caller]
fn assert_refused(text: String, message: &str) {
    assert_eq!(outcome(text).as_deref(), Some(message));
}

#[test]
fn nesting_in_the_text() {
    let shapes = [
        ("(", "x", ")"),
        ("abs(", "x", ")"),
        ("- ", "x", ""),
        ("(int)", "x", ""),
        ("b[", "x", "]"),
        ("x ? 1 : ", "x", ""),
        ("x = ", "1", ""),
    ];
    for (open, middle, close) in shapes.into_iter().chain([
        ("{", "x++;", "}"),
        ("if (true) ", "x++", ""),
        ("for (; false;) ", "x++", ""),
    ]) {
        assert_eq!(
            outcome(in_main(&nested(open, middle, close, 150))),
            None,
            "{open}"
        );
        let refusal = "brackets, blocks and operators are nested too deeply: the limit is 160";
        assert_refused(in_main(&nested(open, middle, close, 5_000)), refusal);
    }
    for (open, close) in [
        ("namespace n {", "}"),
        ("struct s {", "} m;"),
        ("Buffer<", ">"),
        ("void f() { struct s {", "}; }"),
    ] {
        assert!(
            outcome(nested(open, "", close, 5_000))
                .unwrap()
                .ends_with("the limit is 160"),
            "{open}"
        );
    }
}

#[test]
fn long_flat_expressions_need_no_stack() {
    assert_eq!(
        outcome(in_main(&format!("x = x{}", " ^ x + 1".repeat(3_000)))),
        None
    );
    assert_eq!(
        outcome(in_main(&format!("x = x{}", ".x".repeat(10_000)))),
        None
    );
    assert!(outcome(in_main(&format!("x{}", "++".repeat(10_000)))).is_some());
}

#[test]
fn nesting_of_calls() {
    let chain = |depth| {
        let functions = each(depth, |n| {
            format!("int f{n}(int x) {{ return f{}(x); }}", n - 1)
        });
        format!(
            "int f0(int x) {{ return x; }}\n{functions}{}",
            in_main(&format!("x = f{depth}(x)"))
        )
    };
    assert_eq!(outcome(chain(64)), None);
    assert_refused(
        chain(400),
        "calls, statements and expressions are nested too deeply: the limit is 320",
    );
}

#[test]
fn growth_by_inlining() {
    let doubling = |first: &str| {
        let functions = each(40, |n| format!("void f{n}() {{ f{0}(); f{0}(); }}", n - 1));
        format!("static float4x4 m; void f0() {{ {first} }}\n{functions}void main() {{ f40(); }}")
    };
    assert_refused(
        doubling("m = m * m + m;"),
        "inlining functions makes too many instructions: the limit is 500000",
    );
    let refusal =
        "this shader takes too much work once its functions are inlined: the limit is 20000000";
    assert_refused(doubling("(float4x4[256])0;"), refusal);
}

#[test]
fn growth_by_macros_and_includes() {
    let doubling = each(40, |n| format!("#define M{n} M{0} M{0}", n - 1));
    assert_refused(
        format!("{doubling}M40"),
        "the source and its macros make too many tokens: the limit is 2000000",
    );
    assert_refused(
        format!("#define F(x) x\n{}", nested("F(", "1", ")", 100)),
        "macros are nested too deeply: the limit is 64",
    );
    assert_refused(
        "#include \"self\"".to_owned(),
        "files include each other too deeply: the limit is 64",
    );
    let pasting = format!(
        "#define G(x) x##x\n#define F(x) G(x)\n{}",
        nested("F(", "a", ")", 40)
    );
    assert_refused(
        pasting,
        "this name or number has too many characters: the limit is 1024",
    );
    let refusal = "included files and macros make too many bytes: the limit is 33554432";
    assert_refused("#include \"large\"".to_owned(), refusal);
    let quoting = format!(
        "#define S(x) #x\n#define Q(x) {}\nQ(\"{}\")",
        "S(x) ".repeat(40),
        "a".repeat(1 << 20)
    );
    assert_refused(quoting, refusal);
    let parameters = each(256, |n| format!("p{n},")).replace('\n', " ");
    assert_refused(
        format!("#define F({parameters} last) 1"),
        "this macro has too many parameters: the limit is 256",
    );
}

#[test]
fn sizes() {
    let structs = each(40, |n| format!("struct S{n} {{ S{} inner; }};", n - 1));
    assert_refused(
        format!("struct S0 {{ int x; }};{structs}"),
        "structs and arrays are nested too deeply: the limit is 32",
    );
    assert_refused(
        "groupshared int a[65536][65536];".to_owned(),
        "this type has too many words: the limit is 1048576",
    );
    assert_refused(
        in_main("int a[20000]"),
        "an `int[20000]` has too many words to be a value: the limit is 16384",
    );
    assert_refused(
        in_main("int a[5000]"),
        "an `int[5000]` needs too many registers: the limit is 4096",
    );
    let arrays = "int a[3000], c[3000]; a[x] = 1; c[x] = 2; x = a[b[1]] + c[b[1]]";
    assert_refused(
        in_main(arrays),
        "this shader needs too many registers: the limit is 4096",
    );
    assert_refused(
        "cbuffer C { float a[4097]; };".to_owned(),
        "this constant buffer has too many four-word rows: the limit is 4096",
    );
    assert_refused(
        each(17_000, |n| format!("Buffer b{n};")),
        "this file declares too many resources: the limit is 16384",
    );
    let parameters = each(300, |n| format!("int p{n},"));
    assert_refused(
        format!("void f({parameters} int last) {{}}"),
        "this function has too many parameters: the limit is 256",
    );
    assert_refused(
        each(300, |n| format!("void f(int a[{n}]);")),
        "this function has too many overloads: the limit is 256",
    );
    assert_eq!(
        crate::harness::errors(&in_main(&"y;\n".repeat(500))).len(),
        50
    );
}

#[test]
fn unrolling() {
    let text = |turns| {
        format!(
            "Texture2D<int> t; {}",
            in_main(&format!(
                "for (int i = 0; i < {turns}; i++) x += t.Load(0, i & 1)"
            ))
        )
    };
    assert_eq!(outcome(text(1024)), None);
    assert_refused(text(1025), "a texel offset must be a constant from -8 to 7");
}

#[test]
fn work_of_optimising() {
    let loads = each(2000, |n| format!("int v{n} = b[{n}];"));
    let stores = each(2000, |n| format!("b[{n}] = v{n};"));
    let branches = "if (x) b[0] = 1;".repeat(6000);
    let refusal = "this shader takes too much work to optimise: the limit is 20000000";
    assert_refused(in_main(&[loads, branches, stores].concat()), refusal);
}

#[test]
fn a_large_variable_is_not_shown() {
    let is_shown = |words: usize| {
        let program = compile(&in_main(&format!(
            "int a[{words}] = (int[{words}])0; a[0] = x; x = a[0] + 1"
        )));
        program
            .variables
            .iter()
            .any(|variable| variable.name == "a")
    };
    assert_eq!((is_shown(256), is_shown(257)), (true, false));
}

#[test]
fn variables_are_followed_only_so_far() {
    let changes = each(1100, |n| format!("a[0] = {n}; b[0] = x;"));
    let program = compile(&in_main(&format!("int a[256] = (int[256])0; {changes}")));
    let listed: usize = program
        .variables
        .iter()
        .map(|variable| variable.words.len())
        .sum();
    assert!(listed.abs_diff(1 << 18) < 1024, "{listed}");
    let last_store = program.code.len() - 2;
    assert!(
        !program
            .variables
            .iter()
            .any(|shown| shown.name == "a" && shown.visible.contains(&last_store))
    );
}

#[test]
fn the_words_of_a_huge_element_go_by_number() {
    let named = |words: usize| {
        let text = format!(
            "struct S {{ int a[{words}]; }}; RWStructuredBuffer<S> c; void main() {{ c[0].a[0] = 1; }}"
        );
        compile(&text).resources[0].fields.len()
    };
    assert_eq!((named(131_000), named(131_073)), (131_000, 0));
}
