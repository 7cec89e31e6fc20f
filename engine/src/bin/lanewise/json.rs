//! Output for scripts. Memory is written as it is made, one UAV at a time.

use std::io;
use std::rc::Rc;

use lanewise::diagnosis::{Cause, Diagnoser, Diagnosis};
use lanewise::finding::{Finding, Kind, Severity};
use lanewise::machine::{IN_FLIGHT, STALE_DEPTH};
use lanewise::run::Outcome;
use lanewise::scenario::{MemoryModel, Scenario, Setup};
use lanewise::schedule::Schedule;
use serde::{Serialize, Serializer};

use crate::print;

pub fn write(report: &impl Serialize) -> io::Result<()> {
    print::exactly(&mut |out| {
        // A buffer of a known type, so that writing a word is no call through a pointer.
        let mut out = io::BufWriter::with_capacity(1 << 16, out);
        serde_json::to_writer(&mut out, report)?;
        io::Write::write_all(&mut out, b"\n")?;
        io::Write::flush(&mut out)
    })
}

#[derive(Serialize)]
pub struct Found {
    kind: Kind,
    severity: Severity,
    #[serde(skip_serializing_if = "Option::is_none")]
    cause: Option<Cause>,
    #[serde(skip_serializing_if = "Option::is_none")]
    title: Option<String>,
    lines: Vec<u32>,
    message: String,
    fix: String,
    threads: Vec<u32>,
    schedule: String,
}

impl Found {
    pub fn of(diagnosis: Diagnosis) -> Found {
        Found {
            cause: diagnosis.cause,
            title: Some(diagnosis.title),
            ..Found::undiagnosed(diagnosis.finding)
        }
    }

    /// For a finding whose scenario is not at hand.
    pub fn undiagnosed(finding: Finding) -> Found {
        Found {
            kind: finding.kind,
            severity: finding.severity,
            cause: None,
            title: None,
            lines: finding.lines.into_iter().filter(|&line| line > 0).collect(),
            message: finding.message,
            fix: finding.fix,
            threads: finding.sides.iter().map(|side| side.thread).collect(),
            schedule: if finding.schedule.is_empty() {
                Schedule::default().to_string()
            } else {
                finding.schedule
            },
        }
    }
}

pub fn findings(scenario: &Rc<Scenario>, findings: &[Finding]) -> Vec<Found> {
    let diagnoser = Diagnoser::new(scenario.clone());
    findings
        .iter()
        .map(|finding| Found::of(diagnoser.diagnose(finding)))
        .collect()
}

/// Every UAV by register, as flat words.
pub struct Memory<'a>(pub &'a Setup, pub &'a Outcome);

impl Serialize for Memory<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let uavs = self.0.uavs().iter().enumerate();
        serializer.collect_map(
            uavs.map(|(index, uav)| (uav.slot.to_string(), self.1.memory(self.0, index))),
        )
    }
}

/// The counters that some instruction uses.
pub struct Counters<'a>(pub &'a Setup, pub &'a Outcome);

impl Serialize for Counters<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let uavs = self.0.uavs().iter().enumerate();
        serializer.collect_map(uavs.filter_map(|(index, uav)| {
            Some((uav.slot.to_string(), self.1.counter(self.0, index)?))
        }))
    }
}

/// What a result holds for.
#[derive(Serialize)]
pub struct Model {
    memory: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    in_flight: Option<u32>,
    #[serde(skip_serializing_if = "Option::is_none")]
    stale_depth: Option<u32>,
    wave: u32,
    progress: &'static str,
    /// The stage and shader model of each pass, as in `cs_6_6`.
    profiles: Vec<String>,
}

impl Model {
    pub fn of(scenario: &Scenario) -> Model {
        let setup = &scenario.setup;
        let profiles = scenario
            .passes
            .iter()
            .map(|pass| pass.program.profile.to_string());
        let bound = |bound| (setup.memory == MemoryModel::Relaxed).then_some(bound);
        Model {
            memory: setup.memory.name(),
            in_flight: bound(IN_FLIGHT),
            stale_depth: bound(STALE_DEPTH),
            wave: setup.wave,
            progress: setup.progress.name(),
            profiles: profiles.collect(),
        }
    }
}
