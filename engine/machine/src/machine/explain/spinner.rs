//! What a wave that goes round for ever is waiting for, and whether its own masked lanes could supply that.

use std::collections::BTreeSet;

use super::spelled;
use crate::machine::code::{Code, Flow, Follow, Memory, Slicer};
use crate::machine::request::Returned;
use crate::machine::wave::{Block, State, Wave};
use crate::machine::{AccessKind, lanes_of};
use lanewise_program::finding::{Address, Side};
use lanewise_program::word::Word;

/// How far masked lanes are run ahead, to see whether they come to a write.
const MOST_TRIAL_STEPS: u32 = 20_000;

/// A wave that goes round for ever.
#[derive(Clone, Copy)]
pub(super) struct Spinner<'a> {
    pub first_thread: u32,
    pub wave: &'a Wave,
}

impl Spinner<'_> {
    pub fn line(self, code: &Code) -> u32 {
        let in_loop = self
            .wave
            .loop_pc(code)
            .filter(|_| self.wave.state != State::Access);
        code.op(in_loop.unwrap_or(self.wave.pc)).line
    }

    /// The word that it is about to access.
    pub fn polled(self, code: &Code) -> Option<Address> {
        let lane = lanes_of(self.wave.pending()).next()?;
        let request = self.wave.request(code, lane, self.wave.next_word(lane));
        Some(
            request
                .place()?
                .address(code.layout.locate(self.first_thread).group),
        )
    }
}

pub(super) fn threads_in<'a>(
    spinners: &'a [Spinner],
    lanes: fn(&Wave) -> u64,
) -> impl Iterator<Item = u32> + 'a {
    spinners
        .iter()
        .flat_map(move |it| lanes_of(lanes(it.wave)).map(move |lane| it.first_thread + lane))
}

/// What the loops of the spinning waves wait for.
pub(super) struct Wait {
    /// The reads of shared memory that their exits depend on.
    pub reads: Vec<u32>,
    /// The other instructions that write those memories.
    pub writes: BTreeSet<u32>,
}

impl Wait {
    pub fn of(code: &Code, slicer: &Slicer, spinners: &[Spinner]) -> Wait {
        let blocks = spinners
            .iter()
            .flat_map(|it| &it.wave.stack)
            .map(|block| block.pc);
        let loops: BTreeSet<u32> = blocks
            .filter(|&pc| code.op(pc).flow() == Some(Flow::Loop))
            .collect();
        let mut exits = slicer.slice(Follow::Branches);
        for exit in loops.iter().flat_map(|&block| slicer.exits_of(block)) {
            exits.add_branch(exit);
        }
        // What was read before the loop cannot change while it turns.
        let is_repeated = |pc: u32| {
            let in_subroutine = slicer
                .blocks_around(pc)
                .any(|it| matches!(code.op(it).flow(), Some(Flow::Boundary { .. })));
            in_subroutine || slicer.loops_around(pc).any(|block| loops.contains(&block))
        };
        let exits = exits.finish().into_iter();
        let reads: Vec<u32> = exits
            .filter(|&pc| code.op(pc).memory().is_some() && is_repeated(pc))
            .collect();
        let is_read = |memory: Memory| {
            reads
                .iter()
                .any(|&pc| code.memory_op(pc).site.memory.is_same_as(memory))
        };
        let writes = slicer.accesses().filter(|(pc, it)| {
            it.kind != AccessKind::Load && !reads.contains(pc) && is_read(it.site.memory)
        });
        let writes = writes.map(|(pc, _)| pc).collect();
        Wait { reads, writes }
    }

    /// Whether a thread that goes on from an instruction can come to one of the writes.
    pub fn can_end_from(&self, code: &Code, start: u32, passes_barriers: bool) -> bool {
        let mut seen = vec![false; code.ops.len()];
        let mut work = vec![start];
        while let Some(pc) = work.pop() {
            if self.writes.contains(&pc) {
                return true;
            }
            let is_barrier = code.op(pc).sync().is_some_and(|sync| sync.threads);
            if !std::mem::replace(&mut seen[pc as usize], true) && (passes_barriers || !is_barrier)
            {
                work.extend(&code.structure.successors[pc as usize]);
            }
        }
        false
    }
}

/// A masked lane of the wave that could end the wait if it ran, and where it is held.
pub(super) fn masked_writer(
    code: &Code,
    spinner: Spinner,
    wait: &Wait,
) -> Option<(Side, &'static str)> {
    let wave = spinner.wave;
    let blocks = wave.stack.iter().flat_map(|block| [block, block]);
    let held: Vec<(&Block, (u64, u32))> = blocks.zip(wave.held(code)).collect();
    let mut held = held.into_iter().rev();
    let (block, (lanes, _)) =
        held.find(|&(_, (lanes, resumes))| lanes != 0 && wait.can_end_from(code, resumes, false))?;
    let (pc, place) = if code.op(block.pc).flow() == Some(Flow::Loop) {
        let end = code.structure.links[block.pc as usize].partner;
        (end, spelled(code, "at `endloop`", "at the end of the loop"))
    } else {
        (block.pc, "masked off")
    };
    let side = Side {
        thread: spinner.first_thread + lanes.trailing_zeros(),
        line: code.op(pc).line,
    };
    Some((side, place))
}

/// Whether the masked lanes, if the spinning ones were out of their way, would stop without writing a word that those poll.
///
/// The code alone cannot tell, since a later branch may mask the same lanes again. `read` gives memory as it stands.
pub(super) fn masked_lanes_are_no_help(
    code: &Code,
    spinner: Spinner,
    wait: &Wait,
    read: &dyn Fn(Address) -> Word,
) -> bool {
    let group = code.layout.locate(spinner.first_thread).group;
    let mut wave = spinner.wave.clone();
    if wave.state != State::Access || wait.reads != [wave.pc] || !wave.early.is_empty() {
        return false;
    }
    let first_word = code.memory_op(wave.pc).site.words.trailing_zeros();
    let polled: Vec<_> = lanes_of(wave.active)
        .map(|lane| wave.request(code, lane, first_word).place())
        .collect();
    let mut signals = Vec::new();
    wave.abandon_active_lanes(code, &mut signals);
    for _ in 0..MOST_TRIAL_STEPS {
        signals.clear();
        match wave.state {
            State::Local => _ = wave.step(code, &mut signals),
            State::Access => {
                let lane = wave.pending().trailing_zeros();
                let word = wave.next_word(lane);
                let request = wave.request(code, lane, word);
                if wait.writes.contains(&request.pc) && polled.contains(&request.place()) {
                    return false;
                }
                let low = request
                    .place()
                    .map_or(Word::ZERO, |place| read(place.address(group)));
                let result = Returned {
                    low,
                    ..Returned::default()
                };
                wave.complete(code, lane, word, &request, result, &mut signals);
            }
            State::Barrier | State::Spinning | State::Finished => return true,
        }
    }
    false
}
