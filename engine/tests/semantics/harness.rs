//! Builds a scenario from a few lines, runs it, and checks what it leaves.
//!
//! In a header or a body, `;` ends a line. Expected words are split by spaces, and `?` is an undefined one.

use std::collections::BTreeSet;
use std::rc::Rc;

use lanewise::finding::{Address, Finding, Space};
use lanewise::program::Home;
use lanewise::run::{Run, Status};
use lanewise::scenario::{Scenario, Source};
use lanewise::schedule::Schedule;
use lanewise::word::Word;

const MAX_STEPS: u64 = 100_000;

/// The text of a scenario.
pub struct Shader(pub String);

/// A `cs_5_0` shader with this many threads in a group.
pub fn compute(threads: u32, header: &str, body: &str) -> Shader {
    shader(
        "cs_5_0",
        header,
        &format!("dcl_thread_group {threads}, 1, 1; {body}"),
    )
}

/// A `ps_5_0` shader whose `v0` is the position.
pub fn pixel(header: &str, body: &str) -> Shader {
    shader(
        "ps_5_0",
        header,
        &format!("dcl_input_ps_siv linear noperspective v0.xyzw, position; {body}"),
    )
}

/// Declares eight temporaries and whichever thread ids the body uses.
pub fn shader(profile: &str, header: &str, body: &str) -> Shader {
    let lines = |text: &str| {
        text.split([';', '\n'])
            .map(|line| line.trim().to_owned())
            .collect::<Vec<_>>()
    };
    let mut text: Vec<String> = lines(header)
        .iter()
        .map(|line| format!("//! {line}"))
        .collect();
    text.push(profile.to_owned());
    for id in ["vThreadID", "vThreadGroupID", "vThreadIDInGroup"] {
        text.extend(
            body.contains(&format!("{id}."))
                .then(|| format!("dcl_input {id}.xyz")),
        );
    }
    text.extend(
        body.contains("Flattened")
            .then(|| "dcl_input vThreadIDInGroupFlattened".to_owned()),
    );
    text.extend((!body.contains("dcl_temps")).then(|| "dcl_temps 8".to_owned()));
    text.extend(lines(body));
    Shader(text.join("\n") + "\nret\n")
}

impl Shader {
    #[track_caller]
    pub fn load(&self) -> Rc<Scenario> {
        match Scenario::load(&Source::new(&self.0)) {
            Ok(scenario) => Rc::new(scenario),
            Err(errors) => panic!("refused: {errors:?}\n{}", self.0),
        }
    }

    /// In the default order.
    #[track_caller]
    pub fn run(&self) -> Ran {
        self.run_in(Schedule::default())
    }

    #[track_caller]
    pub fn run_in(&self, schedule: Schedule) -> Ran {
        Ran::finish(Run::new(self.load(), schedule))
    }

    /// Its first error is on a line that contains `culprit`.
    #[track_caller]
    pub fn is_refused_at(&self, culprit: &str) {
        let Err(errors) = Scenario::load(&Source::new(&self.0)) else {
            panic!("accepted:\n{}", self.0)
        };
        assert!(
            line_of(&self.0, errors[0].span.line).contains(culprit),
            "not at {culprit}: {errors:?}\n{}",
            self.0
        );
    }
}

fn line_of(text: &str, line: u32) -> &str {
    text.lines()
        .nth((line as usize).wrapping_sub(1))
        .unwrap_or_default()
}

pub fn words(text: &str) -> Vec<Option<u32>> {
    let word = |text: &str| match text.strip_prefix("0x") {
        _ if text == "?" => None,
        Some(hex) => Some(u32::from_str_radix(hex, 16).unwrap()),
        None if text.contains(['.', 'i']) => Some(text.parse::<f32>().unwrap().to_bits()),
        None => Some(text.parse::<i64>().unwrap() as u32),
    };
    text.split_whitespace().map(word).collect()
}

/// Checks findings against a list such as `error race, warning usage`, in any order and without repeats.
#[track_caller]
pub fn assert_findings(findings: &[Finding], expected: &str, text: &str) {
    let label = |finding: &Finding| {
        format!("{:?} {}", finding.severity, finding.kind.name()).to_lowercase()
    };
    let found: BTreeSet<String> = findings.iter().map(label).collect();
    let expected: BTreeSet<String> = expected.split_terminator(", ").map(str::to_owned).collect();
    let messages: Vec<&str> = findings
        .iter()
        .map(|finding| finding.message.as_str())
        .collect();
    assert!(
        found == expected,
        "found {found:?}, expected {expected:?}\n{messages:#?}\n{text}"
    );
}

pub struct Ran(pub Run);

impl Ran {
    #[track_caller]
    pub fn finish(mut run: Run) -> Ran {
        run.advance(MAX_STEPS).unwrap();
        Ran(run)
    }

    fn text(&self) -> &str {
        &self.0.scenario().source.text
    }

    #[track_caller]
    fn binding(&self, slot: &str) -> u16 {
        self.0
            .scenario()
            .setup
            .bindings
            .iter()
            .position(|binding| binding.slot.to_string() == slot)
            .expect(slot) as u16
    }

    #[track_caller]
    pub fn memory(&self, slot: &str) -> Vec<Word> {
        let binding = self.binding(slot);
        let len = self.0.scenario().setup.bindings[usize::from(binding)]
            .words
            .len() as u32;
        (0..len)
            .map(|word| {
                self.0.machine().word(Address {
                    space: Space::Uav(binding),
                    word,
                })
            })
            .collect()
    }

    /// Components such as `r1.xy`, for each thread in turn.
    pub fn registers(&self, name: &str) -> Vec<Word> {
        let (register, components) = name[1..].split_once('.').unwrap();
        let machine = self.0.machine();
        let register = register.parse().unwrap();
        let layout = machine.layout();
        let mut words = Vec::new();
        for thread in 0..machine.launch().threads() {
            let group = thread / layout.group_size;
            let in_group = thread % layout.group_size;
            let wave = machine.wave(group, in_group / layout.wave).unwrap();
            for letter in components.chars() {
                let component = "xyzw".find(letter).unwrap() as u8;
                words.push(wave.register(
                    in_group % layout.wave,
                    Home::Temp {
                        register,
                        component,
                    },
                ));
            }
        }
        words
    }

    #[track_caller]
    fn compare(&self, what: &str, found: &[Word], expected: &str) -> &Ran {
        let found: Vec<Option<u32>> = found.iter().map(|word| word.value()).collect();
        assert!(
            found == words(expected),
            "{what} is {found:x?} in hex, not {expected}\n{}",
            self.text()
        );
        self
    }

    #[track_caller]
    pub fn leaves(&self, slot: &str, expected: &str) -> &Ran {
        self.compare(slot, &self.memory(slot), expected)
    }

    #[track_caller]
    pub fn gives(&self, register: &str, expected: &str) -> &Ran {
        self.compare(register, &self.registers(register), expected)
    }

    #[track_caller]
    pub fn counts(&self, slot: &str, expected: &str) -> &Ran {
        let counter = self.0.machine().word(Address {
            space: Space::Counter(self.binding(slot)),
            word: 0,
        });
        self.compare("the counter", &[counter], expected)
    }

    #[track_caller]
    pub fn ends(&self, status: Status) -> &Ran {
        assert_eq!(self.0.status(), status, "\n{}", self.text());
        self
    }

    /// It has these findings and no others, and has finished unless one of them stops it.
    #[track_caller]
    pub fn finds(&self, expected: &str) -> &Ran {
        assert_findings(self.0.findings(), expected, self.text());
        self.ends(
            if expected.contains("hang") || expected.contains("barrier") {
                Status::Hang
            } else {
                Status::Finished
            },
        )
    }

    #[track_caller]
    pub fn is_clean(&self) -> &Ran {
        self.finds("")
    }

    #[track_caller]
    pub fn finding(&self, kind: &str) -> &Finding {
        let finding = self
            .0
            .findings()
            .iter()
            .find(|finding| finding.kind.name() == kind);
        finding.unwrap_or_else(|| panic!("no {kind} finding\n{}", self.text()))
    }

    /// The first finding of this kind names lines that start with these words.
    #[track_caller]
    pub fn blames(&self, kind: &str, expected: &[&str]) -> &Ran {
        let lines = self
            .finding(kind)
            .lines
            .iter()
            .map(|&line| line_of(self.text(), line));
        assert_eq!(
            lines
                .filter_map(|line| line.split(' ').next())
                .collect::<Vec<_>>(),
            expected,
            "\n{}",
            self.text()
        );
        self
    }
}

/// An HLSL kernel with the UAVs `a`, `b`, `lock`, `glc` and `real`, the array `tile`, and `id`, `me`, `group` and `old`.
pub fn kernel(threads: u32, header: &str, body: &str) -> Shader {
    let header: String = header
        .split_terminator(';')
        .map(|line| format!("//! {}\n", line.trim()))
        .collect();
    Shader(format!(
        "{header}RWStructuredBuffer<uint> a, b, lock;
        globallycoherent RWStructuredBuffer<uint> glc;
        RWStructuredBuffer<float> real;
        groupshared uint tile[64];
        uint count, mode;
        [numthreads({threads}, 1, 1)]
        void main(uint id : SV_DispatchThreadID, uint me : SV_GroupIndex, uint group : SV_GroupID) {{
            uint old;
            {body}
        }}"
    ))
}

impl Shader {
    /// The number of the first line that contains a text.
    #[track_caller]
    pub fn line(&self, text: &str) -> u32 {
        self.0
            .lines()
            .position(|line| line.contains(text))
            .expect(text) as u32
            + 1
    }
}
