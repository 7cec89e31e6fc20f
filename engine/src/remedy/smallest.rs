//! Finding the smallest set of candidates that removes an outcome, with few searches.
//!
//! A fence or a qualifier never adds an outcome. So when a set fails, every remedy holds a candidate from outside
//! that set. The smallest set that meets all such demands is tried next, and the first that works is a smallest. This
//! is the implicit hitting set method.

/// Bit i stands for candidate i.
pub(super) type Set = u64;

pub(super) const MAX_CANDIDATES: usize = Set::BITS as usize;

/// The set of the first `count` candidates.
pub(super) fn first(count: usize) -> Set {
    (0..count).fold(0, |set, index| set | 1 << index)
}

pub(super) fn members(set: Set) -> impl Iterator<Item = usize> {
    (0..MAX_CANDIDATES).filter(move |index| set >> index & 1 == 1)
}

/// Past this size the demands are met greedily, which may not give the smallest set.
const MAX_EXACT_SIZE: u32 = 8;
/// The most branches followed in meeting the demands exactly.
const MAX_BRANCHES: u32 = 20_000;

#[derive(Debug, PartialEq, Eq)]
pub(super) enum Answer {
    Set {
        set: Set,
        smallest: bool,
    },
    /// The outcome remains with every candidate.
    Nothing,
    /// The searches that would tell were cut.
    Unknown,
}

struct Trial {
    set: Set,
    /// By outcome.
    reached: Vec<bool>,
    complete: bool,
}

/// The searches made so far. Each answers for every outcome.
#[derive(Default)]
pub(super) struct Trials(Vec<Trial>);

impl Trials {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn record(&mut self, set: Set, reached: Vec<bool>, complete: bool) {
        self.0.push(Trial {
            set,
            reached,
            complete,
        });
    }

    /// Records that a set fails for the one outcome, though a shorter search may have passed it or a part of it.
    pub fn refute(&mut self, set: Set) {
        for part in self
            .0
            .iter_mut()
            .filter(|trial| trial.set & set == trial.set)
        {
            part.reached.fill(true);
        }
        self.record(set, vec![true], true);
    }

    /// The answer, or the set that must be tried before there can be one.
    pub fn smallest(&self, outcome: usize, all: Set) -> Result<Answer, Set> {
        if !self.removes(outcome, all)? {
            let remains = self
                .0
                .iter()
                .any(|trial| trial.set == all && trial.reached[outcome]);
            return Ok(if remains {
                Answer::Nothing
            } else {
                Answer::Unknown
            });
        }
        let mut demands = Vec::new();
        let mut exact = true;
        loop {
            let exact_set = hitting_set(&demands);
            exact &= exact_set.is_some();
            let set = exact_set.unwrap_or_else(|| greedy_hitting_set(&demands));
            if self.removes(outcome, set)? {
                return self.confirm(outcome, set, exact);
            }
            demands.push(all & !self.largest_failure(outcome, set, all & !set)?);
        }
    }

    /// A set that must work, as a part of it does, is still offered only after a search of its own.
    fn confirm(&self, outcome: usize, set: Set, is_exact: bool) -> Result<Answer, Set> {
        let own = self.0.iter().find(|trial| trial.set == set).ok_or(set)?;
        if !own.complete {
            return Ok(self.best_so_far(outcome));
        }
        let is_decided = |trial: &Trial| trial.complete || trial.reached[outcome];
        let smallest = is_exact && self.0.iter().all(is_decided);
        Ok(Answer::Set { set, smallest })
    }

    /// The smallest set that a complete search has shown to work.
    pub fn best_so_far(&self, outcome: usize) -> Answer {
        let working = self
            .0
            .iter()
            .filter(|trial| trial.complete && !trial.reached[outcome]);
        let best = working
            .map(|trial| trial.set)
            .min_by_key(|set| set.count_ones());
        best.map_or(Answer::Unknown, |set| Answer::Set {
            set,
            smallest: false,
        })
    }

    /// Adds to a set that fails as many of `more` as leave it failing, a half at a time.
    fn largest_failure(&self, outcome: usize, failing: Set, more: Set) -> Result<Set, Set> {
        if !self.removes(outcome, failing | more)? {
            return Ok(failing | more);
        }
        if more.count_ones() <= 1 {
            return Ok(failing);
        }
        let upper = (0..more.count_ones() / 2).fold(more, |rest, _| rest & (rest - 1));
        self.largest_failure(
            outcome,
            self.largest_failure(outcome, failing, more & !upper)?,
            upper,
        )
    }

    /// A search that was cut shows no remedy.
    fn removes(&self, outcome: usize, set: Set) -> Result<bool, Set> {
        let implied = self
            .0
            .iter()
            .find_map(|trial| match trial.reached[outcome] {
                true if trial.set & set == set => Some(false),
                false if trial.complete && trial.set & set == trial.set => Some(true),
                false if trial.set == set => Some(false),
                _ => None,
            });
        implied.ok_or(set)
    }
}

fn lowest(set: Set) -> Set {
    set & set.wrapping_neg()
}

fn greedy_hitting_set(demands: &[Set]) -> Set {
    let mut set = 0;
    for &demand in demands {
        if set & demand == 0 {
            set |= lowest(demand);
        }
    }
    set
}

/// A smallest set that holds a member of each demand.
fn hitting_set(demands: &[Set]) -> Option<Set> {
    let mut branches = MAX_BRANCHES;
    (0..=MAX_EXACT_SIZE).find_map(|size| extend(demands, 0, size, &mut branches))
}

fn extend(demands: &[Set], set: Set, room: u32, branches: &mut u32) -> Option<Set> {
    *branches = branches.checked_sub(1)?;
    let unmet = demands
        .iter()
        .filter(|&demand| demand & set == 0)
        .min_by_key(|demand| demand.count_ones());
    let Some(&demand) = unmet else {
        return Some(set);
    };
    let room = room.checked_sub(1)?;
    members(demand).find_map(|member| extend(demands, set | 1 << member, room, branches))
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Runs the dialogue against a shader whose remedies are the supersets of those given.
    fn solve(remedies: &[Set], all: Set, complete: impl Fn(Set) -> bool) -> (Answer, usize) {
        let mut trials = Trials::default();
        loop {
            match trials.smallest(0, all) {
                Ok(answer) => return (answer, trials.len()),
                Err(set) => trials.record(
                    set,
                    vec![!remedies.iter().any(|r| r & set == *r)],
                    complete(set),
                ),
            }
        }
    }

    #[test]
    fn finds_the_smallest_where_dropping_one_at_a_time_would_not() {
        let (answer, _) = solve(&[0b0000_0111, 0b1110_0000, 0b0001_1000], 0xff, |_| true);
        assert_eq!(
            answer,
            Answer::Set {
                set: 0b0001_1000,
                smallest: true
            }
        );
    }

    #[test]
    fn needs_few_searches_among_many_candidates() {
        let remedy = 1 << 3 | 1 << 30 | 1 << 63;
        let (answer, searches) = solve(&[remedy], Set::MAX, |_| true);
        assert_eq!(
            answer,
            Answer::Set {
                set: remedy,
                smallest: true
            }
        );
        assert!(searches < 50, "{searches} searches");
    }

    #[test]
    fn a_cut_search_proves_nothing() {
        assert_eq!(solve(&[0b01], 0b11, |_| false).0, Answer::Unknown);
        assert_eq!(
            solve(&[0b01], 0b11, |set| set == 0b11).0,
            Answer::Set {
                set: 0b11,
                smallest: false
            }
        );
        assert_eq!(solve(&[], 0b11, |_| false).0, Answer::Nothing);
    }
}
