//! One type for each kind of number that the search hands out, so that none is used in another's table.
//!
//! A state is a list of plain `u32`, which packs and hashes quickly. Its ids are wrapped as they are read.

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub(super) struct $name(pub u32);

        impl $name {
            #[inline(always)]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// A state that the search remembers.
    StateId,
    /// A state of one wave.
    WaveStateId,
    /// An access that a wave state can make.
    MoveId,
    /// A word of memory. The groups' copies of a `g#` word share one.
    CellId,
    /// One kind of access to one word.
    FootprintId,
    /// What a group does in its own memory between two contended accesses.
    MacroStepId,
}

/// The contents of one of a group's memories.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ArrayId(pub u32);

/// What a wave does between two accesses.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct NotesId(pub u32);

/// A happens-before history.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct HistoryId(pub u32);

impl WaveStateId {
    /// The state of every finished wave.
    pub const FINISHED: WaveStateId = WaveStateId(0);
}

impl CellId {
    /// Stands in for the cell of an access that reaches no word, and is never read.
    pub const UNUSED: CellId = CellId(0);
}

impl FootprintId {
    /// Of an access that reaches no word.
    pub const HARMLESS: FootprintId = FootprintId(0);
    /// Assumes nothing: the access conflicts, and may race.
    pub const WORST: FootprintId = FootprintId(1);
}

impl ArrayId {
    pub const ZEROS: ArrayId = ArrayId(0);
}

impl NotesId {
    pub const NONE: NotesId = NotesId(0);
}

impl HistoryId {
    /// The history in which nothing can race.
    pub const EMPTY: HistoryId = HistoryId(0);
}
