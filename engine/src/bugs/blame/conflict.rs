//! The blame for a race or a divergent barrier.
//!
//! It is an error if its addresses rest on nothing made up, and no made-up contents choose which threads take part. A
//! count or a mode may choose. It is also an error if it shows under every kind of contents that reaches its lines,
//! distinct values among them. Otherwise it is a warning that names its assumption.

use super::{Blame, Case, Evidence};
use crate::bugs::candidates::CommonFills;
use crate::bugs::influence::Memory;
use crate::bugs::kernel::Trial;
use crate::bugs::trials::Untried;
use crate::bugs::usage::Literal;
use crate::bugs::values::{Fill, Value};

/// Of the literals that guards compare contents with, how many get a trial.
const MOST_THRESHOLDS: usize = 4;

/// Whether a test ends with an assumption, or lets the next one go on.
type Doubt = Result<Option<Blame>, Untried>;

/// The places of the unknowns that a conflict may rest on, by their part in it.
#[derive(Default)]
struct Suspects {
    /// Strides and offsets in its addresses.
    constants: Vec<usize>,
    /// Constants that say which ticket is the last, and so must match the dispatch.
    arrivals: Vec<usize>,
    /// Contents that atomics change.
    counters: Vec<usize>,
    /// Other contents in its addresses.
    indices: Vec<usize>,
    /// Those, and the contents that choose which threads take part.
    contents: Vec<usize>,
}

impl Case<'_> {
    pub(super) fn blame_for_conflict(&self) -> Result<Blame, Untried> {
        let in_address = self.unknowns(|site| site.influence.address);
        let suspects = self.suspects(&in_address);
        if let Some(doubt) = self.doubt_constants(&suspects.constants)? {
            return Ok(doubt);
        }
        if !suspects.arrivals.is_empty()
            && self.evidence(&self.with_choice(&suspects.arrivals, 0))? == Evidence::Clean
        {
            return Ok(Blame::Inputs);
        }
        // Counters and locks start at zero, and what they hand out is the shader's own doing.
        let trial = filled(
            &self.with_choice(&suspects.constants, 0),
            &suspects.counters,
            None,
        );
        if !suspects.counters.is_empty() && self.evidence(&trial)? != Evidence::Shows {
            return Ok(self.only_for_some_values(&suspects.counters));
        }
        if let Some(doubt) = self.doubt_indices(&trial, &suspects.indices)? {
            return Ok(doubt);
        }
        let doubt = self.doubt_contents(&trial, &suspects)?;
        let needs = [in_address, suspects.arrivals].concat();
        Ok(doubt.unwrap_or(Blame::Shader { needs }))
    }

    fn suspects(&self, in_address: &[usize]) -> Suspects {
        let mut suspects = Suspects::default();
        for place in self.unknowns(|site| site.influence.address | site.influence.guard) {
            let unknown = &self.kernel.unknowns[place];
            let is_index = in_address.contains(&place);
            if !unknown.is_contents() {
                suspects
                    .arrivals
                    .extend(unknown.usage.counts_arrivals.then_some(place));
                suspects.constants.extend(is_index.then_some(place));
            } else if unknown.usage.has_atomics {
                suspects.counters.push(place);
            } else if is_index || unknown.usage.differs_by_thread {
                suspects.indices.extend(is_index.then_some(place));
                suspects.contents.push(place);
            }
        }
        suspects
    }

    fn is_on_a_uav(&self) -> bool {
        self.sites()
            .iter()
            .any(|site| site.memory.is_some_and(Memory::is_uav))
    }

    /// The trial, with each of these constants at one of its candidates.
    fn with_choice(&self, constants: &[usize], choice: usize) -> Trial {
        let mut trial = self.trial.clone();
        for &place in constants {
            trial.values[place] = self.kernel.unknowns[place].candidate(choice);
        }
        trial
    }

    /// Values that lie apart can leave a UAV's made-up size, and so fail to meet. That is no sign that they must meet.
    fn clears(&self, spread_out: &Trial) -> Result<bool, Untried> {
        Ok(match self.evidence(spread_out)? {
            Evidence::Shows => false,
            Evidence::Clean => true,
            Evidence::Silent => self.is_on_a_uav(),
        })
    }

    fn doubt_constants(&self, constants: &[usize]) -> Doubt {
        let is_cleared = !constants.is_empty()
            && (self.clears(&self.with_choice(constants, 0))?
                || self.evidence(&self.with_choice(constants, 1))? == Evidence::Clean);
        Ok(is_cleared.then(|| self.only_for_some_values(constants)))
    }

    fn doubt_indices(&self, trial: &Trial, indices: &[usize]) -> Doubt {
        if indices.is_empty() {
            return Ok(None);
        }
        let names = self.names(indices);
        // They start at 1, so that no thread's index is its own id.
        if self.clears(&filled(trial, indices, Some(Fill::rising(1, 1))))? {
            return Ok(Some(Blame::Assumption(format!(
                "only if two elements of {names} are equal"
            ))));
        }
        // One fill cannot keep ranges apart where a buffer gives both their starts and their lengths.
        let in_ranges = self.unknowns(|site| site.influence.address & site.influence.loop_exits);
        let gives_ranges = in_ranges.iter().any(|place| indices.contains(place));
        let far_apart = filled(
            trial,
            indices,
            Some(Fill::rising(0, self.kernel.grid.spacing())),
        );
        let is_cleared = self.is_on_a_uav() && (gives_ranges || self.clears(&far_apart)?);
        Ok(is_cleared
            .then(|| Blame::Assumption(format!("only if the places that {names} chooses overlap"))))
    }

    fn doubt_contents(
        &self,
        trial: &Trial,
        Suspects {
            contents, indices, ..
        }: &Suspects,
    ) -> Doubt {
        if contents.is_empty() {
            return Ok(None);
        }
        let fills = CommonFills::of(self.kernel.grid);
        let mut varied = vec![
            Some(fills.shuffled),
            Some(fills.repeats),
            Some(Fill::rising(1, 1)),
        ];
        // A guard such as `value > 128` lets none of those through.
        let literals = contents
            .iter()
            .flat_map(|&place| &self.kernel.unknowns[place].usage.literals);
        varied.extend(
            literals
                .take(MOST_THRESHOLDS)
                .map(|&literal| Some(rising_above(literal))),
        );
        let mut shows_with_varied_values = !indices.is_empty();
        for fill in varied.iter().copied().chain([Some(fills.ones), None]) {
            match self.evidence(&filled(trial, contents, fill))? {
                Evidence::Clean => return Ok(Some(self.only_for_some_values(contents))),
                Evidence::Shows => shows_with_varied_values |= varied.contains(&fill),
                Evidence::Silent => {}
            }
        }
        Ok((!shows_with_varied_values).then(|| self.only_for_some_values(contents)))
    }
}

fn rising_above(literal: Literal) -> Fill {
    let threshold = match literal {
        Literal::Int(int) => int,
        Literal::Float(float) => float as u32,
    };
    Fill::rising(threshold.wrapping_add(1), 1)
}

/// `None` fills them with zeros.
fn filled(trial: &Trial, places: &[usize], fill: Option<Fill>) -> Trial {
    let mut trial = trial.clone();
    for &place in places {
        trial.values[place] = fill.map(Value::Fill);
    }
    trial
}
