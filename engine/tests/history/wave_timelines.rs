use lanewise::timeline::{Rows, View};

use super::timelines::{texts, view};
use super::*;

#[test]
fn a_wave_has_a_row_and_an_instruction_a_mark_with_barriers_between() {
    let drawing = Rows::Waves.draw(&finish(start(MIRROR)), &view());
    assert_eq!(
        texts(&drawing.body, "row"),
        ["Wave 0", "Wave 1", "Wave 2", "Wave 3"]
    );
    let phase = |label: &'static str| [label, label, label, label, ""];
    assert_eq!(
        texts(&drawing.body, "mark"),
        [phase("store ×16"), phase("load ×16")].concat()
    );
    assert_eq!(texts(&drawing.head, "heading"), ["line 9", "line 12"]);
    assert_eq!((drawing.steps.len(), drawing.next), (4, None));
}

#[test]
fn a_race_between_waves_is_drawn_and_exported() {
    let session = finish(start(&MIRROR.replacen("sync_g_t", "nop", 1)));
    assert_eq!(
        texts(&Rows::Waves.draw(&session, &view()).body, "race").len(),
        1
    );
    let svg = Rows::Waves.export(&session, &view());
    assert!(svg.contains("store ×16") && svg.contains("class=\"race"));
}

#[test]
fn any_step_can_be_brought_into_view_in_any_order() {
    let many_groups = MIRROR.replace("[1, 1, 1]", "[20, 1, 1]");
    for schedule in [Schedule::default(), Schedule::seeded(1)] {
        let session = finish(Session::new(load(&many_groups), schedule));
        for entry in session.entries_from(0).step_by(37) {
            let from = Rows::Waves.start_to_end_at(&session, entry.step, 800);
            let drawing = Rows::Waves.draw(&session, &View { from, ..view() });
            assert!(from <= entry.step && drawing.next.is_none_or(|next| next > entry.step));
            assert!(texts(&drawing.body, "row").len() <= 32);
        }
    }
}
