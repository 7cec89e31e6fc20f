//! The header as the Setup form shows and edits it.

use lanewise::scenario::edit::form::{self, Form};
use lanewise::scenario::{Scenario, Source};

const SHADER: &str = "cbuffer Params { uint count; float2 scale; };
StructuredBuffer<uint> input;
RWStructuredBuffer<uint> output;
[numthreads(4, 1, 1)]
void main(uint me : SV_GroupIndex) { if (me < count) output[me] = input[me] * scale.y; }
";

fn load(text: &str) -> Scenario {
    Scenario::load(&Source::new(text)).unwrap_or_else(|errors| panic!("{errors:?} in\n{text}"))
}

fn words(text: &str, name: &str) -> Vec<Option<u32>> {
    let bindings = load(text).setup.bindings;
    let binding = bindings.iter().find(|it| it.label() == name).unwrap();
    binding.words.iter().map(|word| word.value()).collect()
}

#[test]
fn marks_what_the_header_leaves_out() {
    let text = format!("//! wave = 2\n//! count = 3\n//! output = [1, 2]\n{SHADER}");
    let form = Form::of(&load(&text));
    assert!(form.states("wave") && !form.states("dispatch"));
    let constants: Vec<_> = form
        .constants
        .iter()
        .map(|it| (&*it.name, &*it.value.text, it.value.is_assumed))
        .collect();
    assert_eq!(
        constants,
        [("count", "3", false), ("scale", "0.0, 0.0", true)]
    );
    let buffers: Vec<_> = form
        .buffers
        .iter()
        .map(|it| {
            (
                &*it.name,
                &*it.size.text,
                &*it.contents.text,
                it.size.is_assumed,
            )
        })
        .collect();
    assert_eq!(
        buffers,
        [("output", "2", "1, 2", false), ("input", "16", "0", true)]
    );
}

#[test]
fn a_constant_is_set_however_the_header_gave_it() {
    for (header, typed) in [
        ("", "4"),
        ("//! count = 1\n", "4"),
        ("//! cb0 = [1]\n", "4"),
        ("//! Params = { count = 1 }\n", "{ count = 4 }"),
    ] {
        let text = format!("{header}{SHADER}");
        let edited = Form::of(&load(&text)).constants[0].set(&text, typed);
        assert_eq!(words(&edited, "Params")[0], Some(4), "{edited}");
    }
    let edited = Form::of(&load(SHADER)).constants[1].set(SHADER, "1, 0.5");
    assert_eq!(words(&edited, "Params")[2], Some(0.5f32.to_bits()));
}

#[test]
fn a_buffers_size_and_contents_are_set_one_at_a_time() {
    let output = |text: &str| Form::of(&load(text)).buffers.remove(0);
    for header in [
        "",
        "//! output = [7, 7]\n",
        "//! output.len = 2\n//! output.fill = 7\n",
    ] {
        let mut text = format!("{header}{SHADER}");
        text = output(&text).set_size(&text, "3");
        text = output(&text).set_contents(&text, "index");
        assert_eq!(
            words(&text, "output"),
            [Some(0), Some(1), Some(2)],
            "{text}"
        );
        text = output(&text).set_contents(&text, "5, undefined");
        assert_eq!(words(&text, "output"), [Some(5), None, Some(2)], "{text}");
        assert_eq!(output(&text).contents.text, "5, undefined");
    }
    let listed = format!("//! output = [7, 7]\n{SHADER}");
    assert_eq!(
        words(&output(&listed).set_contents(&listed, "9"), "output"),
        [Some(9); 2]
    );
    assert!(
        output(&listed)
            .set_contents(&listed, "1, 2, 3")
            .starts_with("//! output = [1, 2, 3]\n")
    );
}

#[test]
fn macros_are_set_in_a_text_that_does_not_load() {
    let text = "RWBuffer<TYPE> b;\n[numthreads(N, 1, 1)] void main() { b[0] = 1; }";
    let text = form::set_macro(&form::set_macro(text, "N", "8"), "TYPE", "uint");
    let expected = [("N", "8"), ("TYPE", "uint")].map(|(name, body)| (name.into(), body.into()));
    assert_eq!(form::macros(&text), expected);
    assert_eq!(load(&text).passes[0].program.thread_group, [8, 1, 1]);
}

#[test]
fn only_a_header_at_the_top_counts_as_leading() {
    let lines = |top: &str| form::leading_lines(&format!("{top}{SHADER}"));
    assert_eq!(
        lines("//! wave = 2\n//! count = 3\n\n//! dispatch = [2, 1, 1]\n"),
        2
    );
    assert_eq!(lines("// A note.\n//! wave = 2\n"), 0);
    assert_eq!(lines("//! Scales each number.\n"), 0);
}
