//! What one step did.

use lanewise_program::finding::Address;
use lanewise_program::isa::AtomicOp;
use lanewise_program::lanes::LaneMask;
use lanewise_program::program::Sync;
use lanewise_program::word::Word;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Event {
    pub pass: usize,
    pub pc: usize,
    pub line: u32,
    /// The lane that made the access, or else the wave's first thread.
    pub thread: u32,
    /// The wave's lanes that took part.
    pub lanes: LaneMask,
    pub action: Action,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Action {
    Local,
    Fence(Sync),
    /// The wave begins to wait at a barrier.
    Arrive(Sync),
    /// The whole group passes a barrier.
    Release(Sync),
    /// The wave's last instruction.
    Finish,
    Access(Access),
    /// A write that a helper or discarded pixel does not make.
    Suppressed(Access),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum AccessKind {
    Load,
    Store,
    Atomic(AtomicOp),
}

/// One lane's access to one word. Of a 64-bit atomic it is the low word, and
/// [`Machine::high_word`](super::Machine::high_word) gives the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub kind: AccessKind,
    /// `None` when a fault kept it from reaching a word.
    pub address: Option<Address>,
    /// What the access found; for a stale load, the older value that it saw.
    pub old: Word,
    pub operand: Word,
    pub compare: Word,
    pub new: Word,
    /// What the thread gets back.
    pub result: Word,
    pub fault: Option<Fault>,
    /// Under relaxed memory, how many earlier accesses were still in flight when this one landed.
    pub overtaken: u32,
    pub stale: bool,
}

/// What is wrong with an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fault {
    OutOfBounds,
    /// The byte offset leaves the structure.
    PastStride,
    Unaligned,
    UndefinedAddress,
    /// Nothing is bound to the slot.
    Unbound,
}
