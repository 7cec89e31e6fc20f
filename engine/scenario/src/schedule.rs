//! A schedule: a base order, and the departures from it. It counts shared accesses only.
//!
//! As text it is the version `v1`, the base (`d` for the default, `s7` for seed 7), then each departure after a dot:
//! how many accesses the base order makes first, `t` and a thread, then optionally `a` and an alternative, and `x` and
//! how many accesses in a row go that way. `.l` and a thread only loads that thread's group, after the same count.

use std::fmt;
use std::str::FromStr;

/// The most departures that a schedule can hold.
pub const MOST_DEPARTURES: usize = 4_000_000;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Base {
    /// Each wave in turn makes one memory instruction, lanes in order.
    #[default]
    InTurn,
    Seeded(u64),
}

/// Who makes the next shared access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Choice {
    pub thread: u32,
    /// 0 is the thread's next access in order. Only relaxed memory has others.
    pub alternative: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Departure {
    /// How many accesses come before it.
    pub access: u64,
    pub choice: Choice,
    /// It was taken back after its group had been loaded: the loading stays, so that steps keep their numbers.
    pub only_loads: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Schedule {
    pub base: Base,
    /// In the order of their accesses.
    pub departures: Vec<Departure>,
}

impl Schedule {
    pub fn seeded(seed: u64) -> Schedule {
        Schedule {
            base: Base::Seeded(seed),
            departures: Vec::new(),
        }
    }
}

impl fmt::Display for Schedule {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.base {
            Base::InTurn => out.write_str("v1d")?,
            Base::Seeded(seed) => write!(out, "v1s{seed}")?,
        }
        let in_a_row = |a: &Departure, b: &Departure| {
            !a.only_loads
                && *b
                    == Departure {
                        access: a.access + 1,
                        ..*a
                    }
        };
        let mut next = 0;
        for run in self.departures.chunk_by(in_a_row) {
            let Departure {
                access,
                choice,
                only_loads,
            } = run[0];
            write!(
                out,
                ".{}{}{}",
                access.saturating_sub(next),
                if only_loads { 'l' } else { 't' },
                choice.thread
            )?;
            if choice.alternative > 0 {
                write!(out, "a{}", choice.alternative)?;
            }
            if run.len() > 1 {
                write!(out, "x{}", run.len())?;
            }
            next = access + if only_loads { 0 } else { run.len() as u64 };
        }
        Ok(())
    }
}

impl FromStr for Schedule {
    type Err = String;

    fn from_str(text: &str) -> Result<Schedule, String> {
        let mut parts = text.trim().split('.');
        let head = parts.next().unwrap_or_default();
        let mut schedule = match (head, head.strip_prefix("v1s").map(str::parse)) {
            ("v1d", _) => Schedule::default(),
            ("", _) if text.trim().is_empty() => Schedule::default(),
            (_, Some(Ok(seed))) => Schedule::seeded(seed),
            _ => return Err(bad_head(head)),
        };
        let mut next = 0u64;
        for (nth, part) in parts.enumerate() {
            let damaged = || format!("the schedule is damaged at departure {}", nth + 1);
            let (gap, choice, only_loads, count) = departure(part).ok_or_else(damaged)?;
            if count > MOST_DEPARTURES - schedule.departures.len() {
                return Err(format!(
                    "the schedule has more than the limit of {MOST_DEPARTURES} departures"
                ));
            }
            let first = next
                .checked_add(gap)
                .filter(|&first| first < 1 << 62)
                .ok_or_else(damaged)?;
            schedule
                .departures
                .extend((first..).take(count).map(|access| Departure {
                    access,
                    choice,
                    only_loads,
                }));
            next = first + if only_loads { 0 } else { count as u64 };
        }
        Ok(schedule)
    }
}

fn bad_head(head: &str) -> String {
    let digits = head
        .strip_prefix('v')
        .and_then(|rest| rest.split(|c: char| !c.is_ascii_digit()).next());
    match digits.and_then(|digits| digits.parse::<u32>().ok()) {
        Some(version @ 2..) => {
            format!("the schedule is of version {version}, from a newer Lanewise")
        }
        _ => "this is not a schedule: one begins with `v1d`, or with `v1s` and a seed".to_owned(),
    }
}

fn departure(text: &str) -> Option<(u64, Choice, bool, usize)> {
    if let Some((gap, thread)) = text.split_once('l') {
        return Some((
            gap.parse().ok()?,
            Choice {
                thread: thread.parse().ok()?,
                alternative: 0,
            },
            true,
            1,
        ));
    }
    let (gap, rest) = text.split_once('t')?;
    let (rest, count) = rest.split_once('x').unwrap_or((rest, "1"));
    let (thread, alternative) = rest.split_once('a').unwrap_or((rest, "0"));
    let choice = Choice {
        thread: thread.parse().ok()?,
        alternative: alternative.parse().ok()?,
    };
    Some((
        gap.parse().ok()?,
        choice,
        false,
        count.parse().ok().filter(|&count| count > 0)?,
    ))
}

/// A generator of random numbers. Seeded schedules are stored, so the numbers that it gives must never change.
pub struct SplitMix64(u64);

#[doc(hidden)]
pub use SplitMix64 as Dice;

impl SplitMix64 {
    pub fn new(seed: u64, turn: u64) -> SplitMix64 {
        SplitMix64(SplitMix64(seed).next() ^ turn.wrapping_mul(0xd134_2543_de82_ef95))
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    pub fn below(&mut self, bound: u32) -> u32 {
        (((self.next() >> 32) * u64::from(bound)) >> 32) as u32
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_schedule_reads_back_as_it_prints() {
        for text in [
            "v1d",
            "v1s18446744073709551615",
            "v1d.0t3.2t1a5x4.0l64.0t2",
            "v1s7.9t0x2.1t0",
        ] {
            assert_eq!(text.parse::<Schedule>().unwrap().to_string(), text);
        }
        let accesses: Vec<_> = "v1d.1t3.2t1x2"
            .parse::<Schedule>()
            .unwrap()
            .departures
            .iter()
            .map(|d| d.access)
            .collect();
        assert_eq!(accesses, [1, 4, 5]);
    }

    #[test]
    fn a_bad_schedule_says_what_is_wrong() {
        for (text, cause) in [
            ("hello", "not a schedule"),
            (".0t1", "not a schedule"),
            ("v2d.0t1", "newer"),
            ("v1d.0t1.t", "departure 2"),
            ("v1d.0t1x0", "departure 1"),
            ("v1d.18446744073709551615t1", "departure 1"),
            ("v1d.0t1x4000001", "limit of 4000000"),
        ] {
            assert!(
                text.parse::<Schedule>().unwrap_err().contains(cause),
                "{text}"
            );
        }
    }
}
