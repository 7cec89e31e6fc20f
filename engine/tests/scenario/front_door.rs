//! The library as a newcomer meets it.

use lanewise::{Answer, Kind, Loader};

const TICKETS: &str = "//! wave = 1
//! order = { len = 3 }
RWStructuredBuffer<uint> order;
[numthreads(3, 1, 1)]
void main(uint me : SV_GroupIndex) { order[order.IncrementCounter()] = me; }";

#[test]
fn each_outcome_replays_from_its_schedule() -> Result<(), Box<dyn std::error::Error + Send + Sync>>
{
    let shader = lanewise::load(TICKETS)?;
    let search = shader.explore();
    assert_eq!(
        (
            search.verdict.answer,
            search.is_complete,
            search.outcomes.len()
        ),
        (Answer::Safe, true, 6)
    );
    for outcome in &search.outcomes {
        let run = shader.replay(outcome.schedule())?;
        assert!(run.is_finished);
        assert_eq!(
            run.outcome.words("u0").unwrap(),
            outcome.words("order").unwrap()
        );
        assert_eq!(
            (outcome.counter("order"), outcome.words("other")),
            (Some(3), None)
        );
    }
    Ok(())
}

#[test]
fn a_search_that_is_stopped_at_once_knows_nothing() {
    let search = lanewise::load(TICKETS).unwrap().explore_while(|| false);
    assert_eq!(
        (search.verdict.answer, search.is_complete),
        (Answer::Unknown, false)
    );
}

#[test]
fn a_setting_wins_over_the_header() {
    let shader = Loader::new()
        .set("expect = ['order[0] == 2']")
        .load(TICKETS)
        .unwrap();
    assert_eq!(
        shader.run().unwrap().findings[0].finding.kind,
        Kind::Expectation
    );
}

#[test]
fn an_error_gives_its_place_and_its_help() {
    let error = lanewise::load(TICKETS.replace("wave", "wav")).unwrap_err();
    assert_eq!(
        error.to_string(),
        "line 1, column 5: unknown key `wav` (did you mean `wave`?)"
    );
    assert_eq!(error.diagnostics()[0].span.line, 1);
    let error = lanewise::load(TICKETS)
        .unwrap()
        .replay("v1d.0t9")
        .unwrap_err();
    assert!(error.to_string().starts_with("thread 9 cannot"), "{error}");
}
