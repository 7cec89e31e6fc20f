//! What is drawn on the lines of a text: where each wave stands, breakpoints, and the lines of a finding.

use lanewise::finding::Kind;
use lanewise::run::Run;
use lanewise::session::Session;
use serde::Serialize;

use crate::playground::state::State;
use crate::playground::state::waves::{self, Wave};

/// How many waves around the watched one get a marker.
const MARKED_WAVES: u32 = 256;

/// As static/scripts/editor/host.ts declares it.
#[derive(Debug, Default, PartialEq, Serialize)]
pub struct Marks {
    /// A line and its CSS class.
    pub lines: Vec<(u32, &'static str)>,
    pub waves: Vec<WaveMark>,
    pub breakpoints: Vec<u32>,
    /// How many lines at the top are folded into Setup.
    pub folded: u32,
    pub unfolded: Option<Unfolded>,
    /// The line to bring into view, and the revision at which that was asked.
    #[serde(skip)]
    pub reveal: Option<(u32, u64)>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct WaveMark {
    pub line: u32,
    pub label: String,
    pub title: String,
    /// One of these waves takes the next step.
    pub next: bool,
}

/// The instructions that are shown beneath one line of HLSL.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Unfolded {
    pub line: u32,
    pub instructions: Vec<Instruction>,
    /// Says which they are, where the line has more.
    pub note: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Instruction {
    pub mnemonic: String,
    /// With the space before them.
    pub operands: String,
    pub help: Option<String>,
    pub wave: Option<WaveMark>,
    /// The last step was this one.
    pub is_last: bool,
}

/// An edit loads a new session at step 0, which must not move the text under the cursor.
pub fn is_editing(state: &State, session: &Session) -> bool {
    state.text.edited && session.furthest() == 0
}

/// What a run that has ended should leave in view. A broken `expect` is in the header, which Setup stands for.
fn line_of_first_error(run: &Run) -> Option<u32> {
    let mut findings = run.findings().iter();
    let error = findings.find(|it| it.is_error() && it.kind != Kind::Expectation)?;
    error.lines.last().copied()
}

impl Marks {
    /// `linked` is a source line that the person picked, to see its assembly.
    pub fn of_source(state: &State, linked: Option<u32>) -> Marks {
        let mut marks = Marks {
            breakpoints: state.playback.breakpoints.clone(),
            ..Marks::default()
        };
        let Some(session) = state.session().filter(|_| state.is_current()) else {
            return marks;
        };
        let code = &session.run().machine().program().code;
        marks.place_waves(state, session.run(), &|pc| {
            code.get(pc).map(|instruction| instruction.span.line)
        });
        marks
            .lines
            .extend(session.event().map(|event| (event.line, "line-last")));
        marks.lines.extend(
            state
                .selection
                .focus
                .lines
                .iter()
                .map(|&line| (line, "line-finding")),
        );
        let unreached = state.unreached_lines().into_iter();
        marks
            .lines
            .extend(unreached.map(|line| (line, "line-unreached")));
        marks.lines.extend(linked.map(|line| (line, "line-linked")));
        for line in state.hovered_lines() {
            marks.lines.push((line, "line-hovered"));
        }
        let upcoming = session
            .run()
            .next()
            .map(|next| next.line)
            .or_else(|| line_of_first_error(session.run()))
            .filter(|_| !is_editing(state, &session));
        marks.reveal = linked
            .or(state.selection.focus.lines.last().copied())
            .or(upcoming)
            .map(|line| (line, state.revision));
        marks
    }

    /// Marks where the waves stand, in a text where `line_of` finds each instruction.
    pub fn place_waves(
        &mut self,
        state: &State,
        run: &Run,
        line_of: &dyn Fn(usize) -> Option<u32>,
    ) {
        let layout = run.machine().layout();
        let next = run.next().map(|next| Wave::of(layout, next.thread));
        let nearby = waves::page(layout, state.watched_thread(), MARKED_WAVES)
            .filter(|&wave| Some(wave) != next);
        let place = |wave: Wave| Some((line_of(wave.pc(run.machine())?)?, wave.number));
        let mut places: Vec<(u32, u32)> =
            next.into_iter().chain(nearby).filter_map(place).collect();
        places.sort_by_key(|place| place.0);
        for together in places.chunk_by(|a, b| a.0 == b.0) {
            let line = together[0].0;
            let numbers: Vec<u32> = together.iter().map(|place| place.1).collect();
            let is_next = next.is_some_and(|next| next.number == numbers[0]);
            self.lines.extend(is_next.then_some((line, "line-next")));
            self.waves.push(WaveMark::new(
                line,
                &numbers,
                is_next,
                run.scenario().setup.wave,
            ));
        }
    }
}

impl WaveMark {
    fn new(line: u32, numbers: &[u32], next: bool, wave_size: u32) -> WaveMark {
        // A wave of one lane has its thread's number, and the picture calls it a thread.
        let noun = if wave_size == 1 { "Thread" } else { "Wave" };
        let letter = &noun[..1];
        let label = match numbers {
            [only] => format!("{letter}{only}"),
            [first @ ..10, second @ ..10] => format!("{letter}{first},{second}"),
            _ => format!("{letter}{}+", numbers[0]),
        };
        let listed = numbers
            .iter()
            .take(16)
            .map(u32::to_string)
            .collect::<Vec<_>>()
            .join(", ");
        let more = if numbers.len() > 16 { " and more" } else { "" };
        let who = if numbers.len() == 1 {
            format!("{noun} {listed} is")
        } else {
            format!("{noun}s {listed}{more} are")
        };
        let then = if next {
            format!("; {} {} goes next", noun.to_ascii_lowercase(), numbers[0])
        } else {
            String::new()
        };
        WaveMark {
            line,
            label,
            title: format!("{who} at this line{then}"),
            next,
        }
    }
}
