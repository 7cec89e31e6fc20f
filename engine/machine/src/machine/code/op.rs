//! An instruction as the machine runs it: micro-operations on rows, then its effect on memory or control.

use smallvec::SmallVec;

use crate::machine::event::AccessKind;
use lanewise_program::alu::Kernel;
use lanewise_program::isa::WaveOp;
use lanewise_program::program::{File, Slot, Sync};
use lanewise_program::word::Word;

/// One component of one register, for every lane of a wave.
pub(crate) type Row = u32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Src {
    Row(Row),
    /// A row of `Code::constants`.
    Const(u32),
}

/// A register index: `r0.x + 2`.
#[derive(Clone, Copy)]
pub(crate) struct Offset {
    pub base: Src,
    pub plus: u32,
}

/// How an operand finds its binding.
#[derive(Clone, Copy)]
pub(crate) enum Bound {
    Fixed(Option<u16>),
    /// A Shader Model 5.1 range, indexed by a register.
    Indexed {
        first: Slot,
        count: Option<u32>,
        index: Offset,
    },
}

#[derive(Clone, Copy)]
pub(crate) enum Memory {
    View(Bound),
    Counter(Bound),
    Shared(u16),
}

/// An address in a memory, and which of the four words from there are used.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    pub memory: Memory,
    pub address: [Src; 3],
    pub words: u8,
    /// It is a 64-bit atomic: its one access covers the next word too.
    pub is_64_bit: bool,
}

impl Site {
    /// The words that the access to one word covers.
    #[inline]
    pub fn covered_by(&self, word: u32) -> std::ops::Range<usize> {
        word as usize..word as usize + 1 + usize::from(self.is_64_bit)
    }

    pub fn last_word(&self) -> u32 {
        self.words.checked_ilog2().unwrap_or(0) + u32::from(self.is_64_bit)
    }
}

/// The rows of an `x#`.
#[derive(Clone, Copy)]
pub(crate) struct Array {
    pub first: Row,
    pub len: u32,
    pub components: u32,
}

impl Array {
    pub fn row(&self, element: u32, component: u8) -> Option<Row> {
        (element < self.len && u32::from(component) < self.components)
            .then(|| self.first + element * self.components + u32::from(component))
    }
}

/// What a register index selects from.
#[derive(Clone, Copy)]
pub(crate) enum Table {
    Constants {
        bound: Bound,
        declared_rows: u32,
    },
    Immediate,
    Indexable(Array),
    /// `thread` is the row that holds each lane's number.
    Input {
        file: File,
        thread: Row,
        inner: Offset,
    },
}

pub(crate) struct Compute {
    pub kernel: Kernel,
    pub inputs: SmallVec<[Src; 4]>,
    /// Which inputs matter, where some cannot.
    pub needs: Option<fn(&[Word]) -> u32>,
    /// Which lanes of its quad a lane reads.
    pub across_quad: Option<fn(u8) -> u8>,
    pub to: Row,
}

pub(crate) struct TextureRead {
    pub bound: Bound,
    /// The sampler's first slot and its index.
    pub sampler: Option<(Slot, Offset)>,
    /// By operand. Positions that do not matter are constant.
    pub sources: Vec<[Src; 4]>,
    pub across_quad: bool,
    pub to: [Row; 4],
}

/// One component of the result of a wave or quad operation.
pub(crate) struct WaveMicro {
    pub op: WaveOp,
    /// Which word of the combined value it is.
    pub word: u8,
    /// The words of each lane's value, low first.
    pub value: SmallVec<[Src; 4]>,
    /// The words of the lane's number, or of the mask of lanes, that each lane names.
    pub selector: SmallVec<[Src; 2]>,
    pub to: Row,
}

pub(crate) enum Micro {
    Compute(Compute),
    Wave(Box<WaveMicro>),
    Copy {
        from: Src,
        to: Row,
    },
    Fetch {
        table: Table,
        index: Offset,
        component: u8,
        to: Row,
    },
    Put {
        array: Array,
        index: Offset,
        component: u8,
        from: Src,
    },
    /// One word of a raw or structured `t#`.
    Read {
        site: Site,
        word: u32,
        to: Row,
    },
    Texture(Box<TextureRead>),
    /// Channels to the words of a texel.
    Encode {
        site: Site,
        from: [Src; 4],
        to: [Row; 4],
    },
    /// The words of a texel to channels.
    Decode {
        site: Site,
        from: [Src; 4],
        to: [Row; 4],
    },
}

/// An instruction that reaches shared memory.
pub(crate) struct MemoryOp {
    pub kind: AccessKind,
    pub site: Site,
    /// What each word stores; an atomic's operand is the first, or in 64 bits the first two.
    pub values: [Src; 4],
    pub compare: [Src; 2],
    /// Where each word's result waits until the whole wave has made its accesses.
    pub results: [Option<Row>; 4],
    pub after: Vec<Micro>,
    /// A load whose thread's next write to that resource can only be a compare-exchange, and that is not published.
    pub guess: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Flow {
    If,
    Else,
    EndIf,
    Loop,
    EndLoop,
    Break,
    Continue,
    Switch(Src),
    Case(u32),
    Default,
    EndSwitch,
    Call {
        label: u32,
    },
    Return,
    /// A label, a hull shader's phase, or the end of the code: whoever runs into it returns.
    Boundary {
        phase: bool,
    },
    Discard,
}

#[derive(Clone, Copy)]
pub(crate) struct Test {
    pub value: Src,
    pub nonzero: bool,
}

pub(crate) enum Effect {
    None,
    Memory(Box<MemoryOp>),
    Sync(Sync),
    Flow(Flow, Option<Test>),
}

pub(crate) struct Op {
    pub before: Vec<Micro>,
    pub effect: Effect,
    pub line: u32,
}

impl Op {
    #[inline]
    pub fn memory(&self) -> Option<&MemoryOp> {
        match &self.effect {
            Effect::Memory(memory) => Some(memory),
            _ => None,
        }
    }

    #[inline]
    pub fn flow(&self) -> Option<Flow> {
        match self.effect {
            Effect::Flow(flow, _) => Some(flow),
            _ => None,
        }
    }

    /// Whether it passes values between lanes.
    #[inline]
    pub fn exchanges_values(&self) -> bool {
        let exchanges = |micro: &Micro| matches!(micro, Micro::Wave(wave) if matches!(wave.op, WaveOp::Exchange(..)));
        self.before.iter().any(exchanges)
    }

    pub fn sync(&self) -> Option<Sync> {
        match self.effect {
            Effect::Sync(sync) => Some(sync),
            Effect::Flow(Flow::Discard, _) => Some(DISCARD_FENCE),
            _ => None,
        }
    }
}

/// Nothing is reordered across a `discard`, whether or not its test holds (spec 16.13, 22.17.7).
pub(crate) const DISCARD_FENCE: Sync = Sync {
    uglobal: true,
    ugroup: false,
    shared: false,
    threads: false,
};
