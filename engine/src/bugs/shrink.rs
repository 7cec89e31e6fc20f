//! The fewest and smallest settings that still show a finding.

use lanewise_program::finding::Finding;

use super::kernel::{Kernel, Trial};
use super::trials::{Trials, Untried};
use super::values::{Fill, Value};

/// Each step is kept if the finding still shows, so asking again after an [`Untried`] trial retraces the same steps.
pub struct Shrinker<'a> {
    pub kernel: &'a Kernel,
    pub trials: &'a Trials,
    pub trial: Trial,
    pub finding: Finding,
    /// The unknowns whose defaults would show the finding for another reason, as a stride of 0 does.
    pub needs: &'a [usize],
    /// Whether the finding has more to say of several groups than of one.
    pub needs_groups: bool,
}

impl Shrinker<'_> {
    pub fn shrink(&mut self) -> Result<(), Untried> {
        self.attempt(|trial| trial.seed = None)?;
        self.attempt(|trial| trial.wave = None)?;
        self.shrink_dispatch()?;
        let free: Vec<usize> = (0..self.trial.values.len())
            .filter(|place| !self.needs.contains(place))
            .collect();
        self.drop_values(&free)?;
        for place in free {
            self.shrink_value(place)?;
        }
        // A smaller count may need fewer groups.
        self.shrink_dispatch()
    }

    fn shrink_dispatch(&mut self) -> Result<(), Untried> {
        if !self.needs_groups && self.attempt(|trial| trial.dispatch = None)? {
            return Ok(());
        }
        for axis in (0..3).rev() {
            for groups in [1, 2] {
                let Some(mut dispatch) = self
                    .trial
                    .dispatch
                    .filter(|dispatch| dispatch[axis] > groups)
                else {
                    break;
                };
                dispatch[axis] = groups;
                if dispatch != [1; 3] && self.attempt(|trial| trial.dispatch = Some(dispatch))? {
                    break;
                }
            }
        }
        Ok(())
    }

    /// Drops all of these at once if it can, and otherwise each half.
    fn drop_values(&mut self, places: &[usize]) -> Result<(), Untried> {
        let drop_all = |trial: &mut Trial| {
            for &place in places {
                trial.values[place] = None;
            }
        };
        if !self.attempt(drop_all)? && places.len() > 1 {
            let (first, second) = places.split_at(places.len() / 2);
            self.drop_values(first)?;
            self.drop_values(second)?;
        }
        Ok(())
    }

    fn shrink_value(&mut self, place: usize) -> Result<(), Untried> {
        // A count that is too small for a second group would hide the race between groups.
        let is_count = self.kernel.unknowns[place].usage.limits.is_some();
        let smaller: Vec<Value> = match self.trial.values[place] {
            Some(Value::Fill(_)) => vec![Value::Fill(Fill::all(1, 1.0))],
            Some(Value::Int(_) | Value::Float(_)) if is_count && self.needs_groups => Vec::new(),
            Some(Value::Int(int)) => doublings(int).map(Value::Int).collect(),
            Some(Value::Float(float)) => doublings(float.get() as u32)
                .map(|int| Value::float(int as f32))
                .collect(),
            None => Vec::new(),
        };
        for value in smaller {
            if self.attempt(|trial| trial.values[place] = Some(value))? {
                break;
            }
        }
        Ok(())
    }

    fn attempt(&mut self, change: impl FnOnce(&mut Trial)) -> Result<bool, Untried> {
        let mut trial = self.trial.clone();
        change(&mut trial);
        let seen = self.trials.observe(&trial)?;
        let Some(finding) = seen
            .findings
            .iter()
            .find(|other| other.same_as(&self.finding))
        else {
            return Ok(false);
        };
        self.finding = finding.clone();
        self.trial = trial;
        Ok(true)
    }
}

/// 1, 2, 4 and so on, below a number.
fn doublings(below: u32) -> impl Iterator<Item = u32> {
    (0..16)
        .map(|power| 1 << power)
        .take_while(move |&int| int < below)
}
