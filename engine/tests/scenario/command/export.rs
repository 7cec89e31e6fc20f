use super::*;

fn run(input: &str) -> Value {
    lanewise(&["run", "-", "--json"], input).json()
}

#[test]
fn a_listing_runs_the_same_and_prints_itself() {
    let listing = lanewise(
        &["asm", "-", "--set", "dispatch=[2,1,1]"],
        TICKETS.replace("store_", "STORE_"),
    )
    .out;
    assert!(
        listing.starts_with("//! u0 = { len = 3 }\n//! dispatch = [2, 1, 1]\ncs_5_0\n"),
        "{listing}"
    );
    assert_eq!(run(&listing)["counters"]["u0"], 6);
    assert_eq!(lanewise(&["asm", "-"], &listing).out, listing);
}

#[test]
fn each_pass_of_hlsl_is_listed() {
    let shader = "[numthreads(4, 1, 1)] void a() {}\n[numthreads(8, 1, 1)] void b() {}\n";
    let text = with_header(
        "passes = [{ entry = 'a' }, { entry = 'b', dispatch = [5] }]",
        shader,
    );
    lanewise(&["asm", "-"], &text).says(
        0,
        &["Pass 2 of 2", "dcl_thread_group 4", "dcl_thread_group 8"],
    );
    let second = lanewise(&["asm", "-", "--pass", "2"], &text).out;
    assert!(
        second.starts_with("//! dispatch = [5, 1, 1]\ncs_5_0")
            && second.contains("dcl_thread_group 8"),
        "{second}"
    );
    lanewise(&["asm", "-", "--pass", "3"], &text).says(2, &["no pass 3"]);
}

#[test]
fn a_link_carries_overrides_and_the_order() {
    let options = [
        "--set",
        "dispatch = [2, 1, 1]",
        "--set",
        "u0.len = 6",
        "--seed",
        "5",
    ];
    let link = lanewise(&[&["link", "-"], &options[..]].concat(), TICKETS).out;
    let direct = lanewise(&[&["run", "-", "--json"], &options[..]].concat(), TICKETS).json();
    assert_eq!(lanewise(&["run", link.trim(), "--json"], "").json(), direct);
    assert_eq!(run(&link), direct);
    assert_eq!(lanewise(&["link", link.trim()], "").out, link);
}

#[test]
fn a_link_carries_its_includes_and_reads_no_others() {
    file("carried/Lib/Size.h", "#include \"value.h\"\n#define N 2\n");
    file("carried/Lib/value.h", "#define VALUE 21\n");
    let code = "RWBuffer<uint> sum;\n[numthreads(N, 1, 1)] void main() { InterlockedAdd(sum[0], VALUE); }\n";
    let path = file(
        "carried/main.hlsl",
        &format!("#include \"lib\\size.h\"\n{code}"),
    );
    assert_eq!(
        run(&lanewise(&["link", &path], "").out)["memory"]["u0"][0],
        42
    );
    let on_disk = file("carried/flat.h", "#define N 2\n#define VALUE 1\n");
    let source = lanewise::scenario::Source::new(format!("#include \"{on_disk}\"\n{code}"));
    assert_eq!(run(&source.text)["memory"]["u0"][0], 2);
    let link = lanewise::link::encode(&lanewise::link::Link {
        source,
        ..Default::default()
    });
    lanewise(&["run", &link], "").says(2, &["<link>:1:"]);
}

#[test]
fn includes_are_also_sought_in_given_folders() {
    let folder = file("elsewhere/n.h", "#define N 2\n").replace("n.h", "");
    lanewise(
        &["asm", "-", "-I", &folder],
        "#include <n.h>\n[numthreads(N, 1, 1)] void main() {}",
    )
    .says(0, &["group 2, 1, 1"]);
}

#[test]
fn the_base_may_be_a_folder_or_a_page() {
    for (options, start) in [
        (&[][..], "http://127.0.0.1:8080/#v1."),
        (&["--embed"], "http://127.0.0.1:8080/embed.html#v1."),
        (
            &["--base", "https://example.org"],
            "https://example.org/#v1.",
        ),
        (
            &["--base", "https://example.org/a/index.html#old"],
            "https://example.org/a/index.html#v1.",
        ),
        (
            &["--base", "https://example.org/a?theme=dark", "--embed"],
            "https://example.org/a/embed.html?theme=dark#v1.",
        ),
        (
            &["--base", "../site/index.html", "--embed"],
            "../site/embed.html#v1.",
        ),
    ] {
        crate::assert_starts(
            &lanewise(&[&["link", "-"], options].concat(), RACY).out,
            start,
        );
    }
}
