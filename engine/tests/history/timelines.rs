use lanewise::timeline::{Drawing, Node, View, draw, export, start_to_end_at};

use super::*;

pub(super) fn view() -> View {
    View {
        width: 800,
        height: 200,
        ..View::default()
    }
}

/// The texts of each group of that class.
pub(super) fn texts(nodes: &[Node], role: &str) -> Vec<String> {
    let plays = |node: &&Node| {
        node.attributes
            .iter()
            .any(|(name, value)| *name == "class" && value.starts_with(role))
    };
    let words = |node: &Node| {
        node.children
            .iter()
            .filter(|child| child.tag == "text")
            .map(|text| text.text.clone())
            .collect()
    };
    nodes.iter().filter(plays).map(words).collect()
}

#[test]
fn each_thread_has_a_row_and_each_access_a_mark() {
    let Drawing {
        head, body, next, ..
    } = draw(&finish(start(LOST_UPDATE)), &view());
    assert_eq!(texts(&body, "row"), ["T0", "T1"]);
    assert_eq!(
        texts(&body, "mark"),
        ["load 0", "load 0", "store 1", "store 1"]
    );
    assert_eq!(texts(&body, "race"), ["race"]);
    assert_eq!(
        (texts(&head, "heading"), next),
        (vec!["u0[0]".to_owned()], None)
    );
}

#[test]
fn only_what_fits_is_drawn() {
    let session = finish(start(&format!(
        "//! dispatch = [3000, 1, 1]\n{LOST_UPDATE}"
    )));
    let last = session.last_access().unwrap().step;
    let drawing = draw(
        &session,
        &View {
            from: start_to_end_at(&session, last, 800),
            ..view()
        },
    );
    assert_eq!((drawing.steps.last(), drawing.next), (Some(&last), None));
    assert!(
        texts(&drawing.body, "mark")
            .iter()
            .all(|label| label.starts_with(['L', 'S']))
    );
    assert!(
        drawing.steps.len() > 5 && drawing.body.len() < 60,
        "{} nodes",
        drawing.body.len()
    );

    let exported = export(
        &session,
        &View {
            from: 600,
            ..view()
        },
    );
    let number_after = |lead: &str| -> u32 {
        let rest = exported.split_once(lead).unwrap().1;
        rest[..rest.find(|c: char| !c.is_ascii_digit()).unwrap()]
            .parse()
            .unwrap()
    };
    assert!(
        (3900..=4036).contains(&number_after(" width=\"")) && number_after("(steps ") >= 600,
        "{}",
        &exported[..200]
    );
}

#[test]
fn a_reordering_is_a_crossing_and_a_fence_leaves_none() {
    let reordered = |text: &str| {
        let mut session = start(text);
        session.pursue(Goal::Step(2), &[], 2).unwrap();
        let last = session
            .run()
            .machine()
            .alternatives(0)
            .into_iter()
            .rfind(|access| access.allowed)
            .unwrap();
        session
            .choose(Choice {
                thread: 0,
                alternative: last.alternative,
            })
            .unwrap();
        draw(&finish(session), &view())
    };
    assert_eq!(
        texts(&reordered(STORE_BUFFERING).body, "crossing"),
        ["line 14", "line 13"]
    );
    let fenced =
        reordered(&STORE_BUFFERING.replace("imm_atomic_or", "sync_uglobal\nimm_atomic_or"));
    assert!(texts(&fenced.body, "crossing").is_empty());
    assert!(texts(&fenced.head, "heading").contains(&"fence".to_owned()));
}

#[test]
fn a_hang_has_its_cycle_marked() {
    let hang = searched_hang();
    let session = finish(Session::new(
        load(SPIN_IN_A_WAVE),
        hang.schedule.parse().unwrap(),
    ));
    let drawing = draw(
        &session,
        &View {
            cycle: Some([hang.cycle_from.unwrap(), hang.step]),
            ..view()
        },
    );
    assert_eq!(texts(&drawing.body, "cycle"), ["↻ repeats for ever"]);
}

#[test]
fn an_export_stands_alone_and_keeps_text_as_text() {
    let titled = format!("//! title = \"</title><script>a & \\\"b\\\"\\u0001\"\n{LOST_UPDATE}");
    let svg = export(&finish(start(&titled)), &view());
    assert!(
        svg.starts_with("<svg xmlns=\"http://www.w3.org/2000/svg\"") && svg.ends_with("</svg>\n")
    );
    assert!(
        svg.contains("&lt;/title&gt;&lt;script&gt;a &amp; &quot;b&quot; <"),
        "{svg}"
    );
    assert!(!svg.contains("<script") && !svg.contains("var("));
}
