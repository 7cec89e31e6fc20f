//! One arrow, before it is known where its ends lie.

use lanewise::finding::Address;
use yew::AttrValue;

#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Cell(Address),
    Lane(u32),
    /// A point below the middle of these two threads' lanes, where a wave's values gather.
    Hub([u32; 2]),
}

/// Which way values go.
#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    ToTarget,
    ToLane,
    /// An access too long ago to be found in the log.
    Unknown,
    /// An atomic: the operand goes, and the old value comes back if the thread asks for it.
    RoundTrip {
        returns: bool,
    },
    /// A compare that failed.
    Bounce,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Weight {
    /// The last step.
    Current,
    /// Another lane's part in the same instruction.
    Sheaf,
    Past,
    Upcoming,
    /// One access of the chosen race.
    Race,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Slot {
    /// It travels from the lane.
    Outward,
    /// It travels to the lane.
    Homeward,
    /// It stands at the target.
    Result,
}

/// A value on an arrow.
#[derive(Clone, PartialEq)]
pub struct Label {
    pub slot: Slot,
    pub name: AttrValue,
    pub value: String,
}

#[derive(Clone, PartialEq)]
pub struct Wire {
    pub thread: u32,
    pub target: Target,
    pub flow: Flow,
    pub weight: Weight,
    pub tone: &'static str,
    /// The step that it shows, or 0. A new step's arrow is a new element, so that its motion starts afresh.
    pub step: u64,
    pub labels: Vec<Label>,
}
