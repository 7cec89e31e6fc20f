//! Schedules for people to copy. A long one would bury the result, so one output has at most one.

use std::cell::OnceCell;

const LONGEST_SHORT: usize = 60;

#[derive(Default)]
pub struct Schedules {
    printed_long: OnceCell<String>,
}

impl Schedules {
    /// The option that replays a schedule, or where to find it.
    pub fn option(&self, schedule: &str) -> String {
        if schedule.len() <= LONGEST_SHORT || self.printed_long.set(schedule.to_owned()).is_ok() {
            format!("--schedule {schedule}")
        } else if self
            .printed_long
            .get()
            .is_some_and(|printed| printed == schedule)
        {
            "the long schedule above".to_owned()
        } else {
            "a long schedule that --json gives".to_owned()
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Schedules;

    #[test]
    fn only_the_first_long_schedule_is_printed() {
        let [first, second] =
            [".1t0", ".2t1"].map(|departure| format!("v1d{}", departure.repeat(20)));
        let schedules = Schedules::default();
        assert_eq!(schedules.option(&first), format!("--schedule {first}"));
        assert_eq!(schedules.option(&first), "the long schedule above");
        assert_eq!(
            schedules.option(&second),
            "a long schedule that --json gives"
        );
        assert_eq!(schedules.option("v1s7"), "--schedule v1s7");
    }
}
