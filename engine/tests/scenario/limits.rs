use lanewise::scenario::limits::*;

use super::*;

#[track_caller]
fn is_named(refusal: &str, limit: impl ToString) {
    assert!(
        refusal.contains(&format!("limit of {}", limit.to_string())),
        "{refusal}"
    );
}

#[test]
fn source_size() {
    is_named(&refusal_of(&" ".repeat(SOURCE_BYTES + 1)), "16 MiB");
    for line_end in ["\n", "\r", "\r\n"] {
        assert_eq!(Source::new(line_end.repeat(1_000_000)).check_size(), Ok(()));
        is_named(&refusal_of(&line_end.repeat(1_000_001)), "1000000");
    }
    let files = [("a.h".to_owned(), " ".repeat(SOURCE_BYTES))].into();
    is_named(
        &Scenario::load(&Source {
            text: SHADER.into(),
            files,
        })
        .unwrap_err()[0]
            .message,
        "16 MiB",
    );
}

#[test]
fn header_size() {
    is_named(&refusal(&format!("#{}", "x".repeat(HEADER_BYTES))), "4 MiB");
}

#[test]
fn a_header_past_a_limit_is_refused_before_the_shader_is_read() {
    let one_long_line = format!("//! #{}", "x".repeat(HEADER_BYTES));
    let many_lines = format!("//! #{}\n", "x".repeat(1023)).repeat(HEADER_BYTES / 1024);
    let deep = format!("//! u0 = {}", "[".repeat(HEADER_NESTING + 1));
    let keys = format!("//! u0.at = {{ {} }}", "0 = 1, ".repeat(HEADER_KEYS));
    for header in [one_long_line, many_lines, deep, keys] {
        let errors = Scenario::load(&Source::new(format!("{header}\ncs_5_0\nno_such_opcode\n")))
            .unwrap_err();
        assert!(
            errors.len() == 1 && errors[0].message.contains("limit of"),
            "{errors:?}"
        );
    }
}

#[test]
fn header_keys() {
    is_named(
        &refusal(&format!("u0.at = {{ {} }}", "0 = 1, ".repeat(HEADER_KEYS))),
        HEADER_KEYS,
    );
}

#[test]
fn header_nesting() {
    let lists = |depth: usize| format!("u0 = {}1{}", "[".repeat(depth), "]".repeat(depth));
    assert_eq!(words(&load(&lists(HEADER_NESTING)), "u0"), [1]);
    for header in [
        lists(HEADER_NESTING + 1),
        lists(20_000),
        format!("u0 = {}", "{ a = ".repeat(5000)),
    ] {
        is_named(&refusal(&header), HEADER_NESTING);
    }
    for dots in [20, 5000] {
        assert_starts(
            &refusal(&format!("wave = 1\n{}a = 1", "a.".repeat(dots))),
            "2:",
        );
        is_named(
            &refusal(&format!("[{}a]", "a.".repeat(dots))),
            HEADER_NESTING,
        );
    }
}

#[test]
fn memory() {
    is_named(&refusal("u0 = { len = 4294967295 }"), MEMORY_WORDS);
    is_named(
        &refusal("u2 = { size = [4294967295, 4294967295] }"),
        MEMORY_WORDS,
    );
    is_named(
        &refusal(&format!("u0 = [1]\nu1 = {{ len = {} }}", MEMORY_WORDS / 2)),
        MEMORY_WORDS,
    );
}

#[test]
fn bindings() {
    let header: String = (0..=BINDINGS)
        .map(|register| format!("u{register} = []\n"))
        .collect();
    let shader = "cs_5_1\ndcl_uav_raw U0[0:*], space=0\ndcl_thread_group 1, 1, 1\nret\n";
    is_named(&refusal_of(&with_header(&header, shader)), BINDINGS);
}

#[test]
fn threads() {
    assert_eq!(
        load("dispatch = [32768, 16384, 1]").passes[0].dispatch,
        [32768, 16384, 1]
    );
    is_named(&refusal("dispatch = [32768, 16385, 1]"), THREADS);
    is_named(&refusal("dispatch = [65535, 65535, 65535]"), THREADS);
    assert!(refusal("dispatch = [65536]").contains("from 0 to 65535"));
    assert!(refusal("invocations = 2147483649").contains("from 0 to 2147483648"));
}

#[test]
fn pixels() {
    is_named(
        &refusal(&format!(
            "draw = [\"{}{}\"]",
            "#".repeat(3000),
            " #".repeat(3000)
        )),
        PIXELS,
    );
}

#[test]
fn lengths_of_lists() {
    let passes = |count: usize| format!("passes = [{}]", "{},".repeat(count));
    is_named(&refusal(&passes(PASSES + 1)), PASSES);
    let long = SHADER.replace("ret", &"nop\n".repeat(INSTRUCTIONS_OF_PASSES / PASSES));
    is_named(
        &refusal_of(&with_header(&passes(PASSES), &long)),
        INSTRUCTIONS_OF_PASSES,
    );
    is_named(
        &refusal(&format!("expect = [{}]", "'1',".repeat(CONDITIONS + 1))),
        CONDITIONS,
    );
    is_named(
        &refusal(
            &(0..=DEFINES)
                .map(|n| format!("defines.N{n} = 1\n"))
                .collect::<String>(),
        ),
        DEFINES,
    );
}

#[test]
fn condition_nesting() {
    for opening in [
        "(",
        "-",
        "u0[",
        "sum(",
        "[",
        "1 ? 1 : ",
        "1 || 1 && 1 | 1 ^ 1 & 1 == 1 < 1 << 1 + 1 * (",
    ] {
        is_named(
            &refusal(&format!("expect = '{}'", opening.repeat(2000))),
            CONDITION_NESTING,
        );
    }
    let deep = format!(
        "expect = '{}1{}'",
        "(".repeat(CONDITION_NESTING),
        ")".repeat(CONDITION_NESTING)
    );
    assert_eq!(conditions::check_first(&load(&deep)), Ok(()));
}

#[test]
fn a_long_flat_condition_is_not_nested() {
    let scenario = load(&format!("expect = '{}0 == 20000'", "1 + ".repeat(20_000)));
    assert_eq!(conditions::check_first(&scenario), Ok(()));
}

#[test]
fn what_conditions_read() {
    is_named(
        &refusal(&format!(
            "expect = '{}0'",
            "u0[0]+".repeat(CONDITION_READS + 1)
        )),
        CONDITION_READS,
    );
    is_named(
        &refusal(&format!(
            "u0 = {{ len = 65536 }}\nexpect = '{}0'",
            "sum(u0) + ".repeat(513)
        )),
        CONDITION_WORDS,
    );
}

#[test]
fn errors_stop_at_twenty() {
    for text in [
        format!("cs_5_0\n{}", "?\n".repeat(200)),
        format!("void main() {{\n{}}}", "y;\n".repeat(200)),
    ] {
        assert_eq!(Scenario::load(&Source::new(text)).unwrap_err().len(), 20);
    }
}

#[test]
fn path_of_a_member() {
    is_named(
        &refusal(&format!(
            "u0 = [0]\nexpect = 'u0[0]{} == 1'",
            ".member".repeat(1000)
        )),
        "4096 bytes",
    );
}
