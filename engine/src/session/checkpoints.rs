//! Copies of a run at even distances, thinned so that their memory is bounded.

use lanewise_machine::run::Run;

const MAX_CHECKPOINTS: usize = 64;
pub(super) const MAX_BYTES: u64 = 256 << 20;
const MIN_INTERVAL: u64 = 2048;
/// Copying this much costs about one step, so a large run is copied less often.
const BYTES_PER_STEP: usize = 512;

pub(super) struct Checkpoints {
    /// Ascending. The first is the start, and is never dropped.
    runs: Vec<Run>,
    /// What each of `runs` holds that no other does, as last counted.
    bytes: Vec<usize>,
    nearby: Option<Run>,
    interval: u64,
    due: u64,
    max_bytes: u64,
}

impl Checkpoints {
    pub fn new(start: Run, max_bytes: u64) -> Checkpoints {
        Checkpoints {
            runs: vec![start],
            bytes: vec![0],
            nearby: None,
            interval: MIN_INTERVAL,
            due: MIN_INTERVAL,
            max_bytes,
        }
    }

    /// Keeps a copy of a run that has gone further than ever, if one is due.
    pub fn offer(&mut self, run: &Run) {
        if run.steps() < self.due {
            return;
        }
        let bytes = run.bytes();
        self.recount(self.runs.len() - 1);
        self.runs.push(run.clone());
        self.bytes.push(bytes);
        while self.runs.len() > 2 && self.is_over_budget(bytes) {
            self.drop_most_crowded();
        }
        let spacing = run.steps() / (2 * self.runs.len() as u64);
        self.interval = spacing
            .max((bytes / BYTES_PER_STEP) as u64)
            .max(MIN_INTERVAL);
        self.due = run.steps() + self.interval;
    }

    /// Each will come to weigh at least as much as the newest, and those that thinning left apart weigh more.
    fn is_over_budget(&self, newest_bytes: usize) -> bool {
        let bytes = || {
            self.bytes
                .iter()
                .map(|&bytes| bytes.max(newest_bytes) as u64)
                .sum::<u64>()
        };
        self.runs.len() > MAX_CHECKPOINTS || bytes() > self.max_bytes
    }

    /// Drops the checkpoint whose loss leaves the shortest gap.
    fn drop_most_crowded(&mut self) {
        let gap = |&index: &usize| self.runs[index + 1].steps() - self.runs[index - 1].steps();
        if let Some(index) = (1..self.runs.len() - 1).min_by_key(gap) {
            self.runs.remove(index);
            self.bytes.remove(index);
            self.recount(index - 1);
            self.recount(index);
        }
    }

    /// Counting reads every page's header, so it is done only when a neighbour comes or goes.
    fn recount(&mut self, index: usize) {
        self.bytes[index] = self.runs[index].bytes();
    }

    pub fn keep_nearby(&mut self, run: Run) {
        self.nearby = Some(run);
    }

    /// The latest checkpoint before that step; the start, for step 0.
    pub fn before(&self, step: u64) -> &Run {
        let earlier = self
            .runs
            .iter()
            .chain(&self.nearby)
            .filter(|run| run.steps() < step);
        earlier
            .max_by_key(|run| run.steps())
            .unwrap_or(&self.runs[0])
    }

    pub fn forget_after(&mut self, step: u64) {
        self.runs.retain(|run| run.steps() <= step);
        self.bytes.truncate(self.runs.len());
        self.nearby.take_if(|run| run.steps() > step);
        self.due = self.due.min(step + self.interval);
    }

    #[cfg(test)]
    pub fn bytes(&self) -> usize {
        self.runs.iter().map(Run::bytes).sum()
    }

    #[cfg(test)]
    pub fn steps(&self) -> Vec<u64> {
        self.runs.iter().map(Run::steps).collect()
    }
}
