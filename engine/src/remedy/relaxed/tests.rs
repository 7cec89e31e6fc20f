//! The bounds of an analysis, which are too large to reach through its public interface in a quick test.

use super::*;
use lanewise_scenario::Source;

const STORE_BUFFERING: &str = "//! dispatch = [2, 1, 1]
//! memory = \"relaxed\"
//! flags = [0, 0]
//! seen = [9, 9]
globallycoherent RWStructuredBuffer<uint> flags;
RWStructuredBuffer<uint> seen;
[numthreads(1, 1, 1)] void main(uint3 me : SV_GroupID) {
    uint other;
    InterlockedOr(flags[me.x], 1);
    InterlockedOr(flags[1 - me.x], 0, other);
    seen[me.x] = other;
}";

/// The standing of the relaxed outcome, when `exhaust` is called once that many searches are recorded.
fn standing(searches: usize, exhaust: fn(&mut Analysis)) -> Standing {
    let scenario = Rc::new(Scenario::load(&Source::new(STORE_BUFFERING)).unwrap());
    let report = Explorer::new(scenario.clone(), Options::default()).finish();
    let mut analysis = Analysis::new(scenario, &[], &report, Options::default());
    while analysis.trials.len() < searches {
        assert!(!analysis.advance(1));
    }
    exhaust(&mut analysis);
    while !analysis.advance(SLICE) {}
    analysis.verdicts[0].standing.clone()
}

#[test]
fn past_a_limit_the_best_remedy_so_far_is_given_or_none() {
    assert!(matches!(standing(1, |_| {}), Standing::Removed(remedy) if remedy.smallest));
    let limits: [fn(&mut Analysis); 2] = [
        |analysis| analysis.work = MAX_WORK,
        |analysis| {
            (0..MAX_TRIALS).for_each(|_| {
                analysis
                    .trials
                    .record(0, vec![true; analysis.outcomes.len()], true)
            })
        },
    ];
    for exhaust in limits {
        assert!(matches!(standing(1, exhaust), Standing::Unchecked));
        assert!(matches!(standing(2, exhaust), Standing::Removed(remedy) if !remedy.smallest));
    }
}
