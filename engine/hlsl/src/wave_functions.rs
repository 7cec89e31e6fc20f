//! The wave and quad intrinsics: one table for the compiler, hover help and the reference page.

use crate::types::Kind;
use lanewise_program::isa::Operation::{self, *};

#[derive(Debug, PartialEq, Eq)]
pub struct WaveFunction {
    pub name: &'static str,
    pub(crate) form: Form,
    pub summary: &'static str,
}

/// What a function takes and gives, with the instructions that it becomes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    /// Takes nothing, and gives a scalar of this kind.
    Ask(Operation, Kind),
    /// Takes a `bool`, and gives a scalar of this kind.
    Vote(Operation, Kind),
    Ballot,
    Match,
    AllEqual,
    /// Moves the words of any number, vector or matrix.
    Read(Operation),
    /// Combines the words of integers.
    Bitwise(Operation),
    /// For `int`, `uint`, `float`, `double`, `int64_t` and `uint64_t`.
    Arithmetic([Operation; 6]),
}

use Form::*;

const fn function(name: &'static str, form: Form, summary: &'static str) -> WaveFunction {
    WaveFunction {
        name,
        form,
        summary,
    }
}

#[rustfmt::skip]
pub static WAVE_FUNCTIONS: &[WaveFunction] = &[
    function("WaveGetLaneCount", Ask(WaveLaneCount, Kind::Uint),
        "Gives the wave size, even where a small group leaves some lanes empty."),
    function("WaveGetLaneIndex", Ask(WaveLaneIndex, Kind::Uint),
        "Gives this lane's number in its wave, from 0."),
    function("WaveIsFirstLane", Ask(WaveIsFirstLane, Kind::Bool),
        "Is true in the lowest active lane alone."),
    function("IsHelperLane", Ask(IsHelperLane, Kind::Bool),
        "Is true in a helper or discarded pixel."),
    function("WaveActiveAnyTrue", Vote(WaveAny, Kind::Bool),
        "Is true if the condition holds in any active lane."),
    function("WaveActiveAllTrue", Vote(WaveAll, Kind::Bool),
        "Is true if the condition holds in every active lane."),
    function("WaveActiveBallot", Ballot,
        "Gives a mask with a bit set for each active lane in which the condition holds."),
    function("WaveActiveCountBits", Vote(WaveCountbits, Kind::Uint),
        "Counts the active lanes in which the condition holds."),
    function("WaveActiveAllEqual", AllEqual,
        "Is true, for each component, if all active lanes have the same value."),
    function("WaveMatch", Match,
        "Gives a mask of the active lanes whose value has the same bits as this lane's."),
    function("WaveReadLaneFirst", Read(WaveReadFirst),
        "Gives the value that the lowest active lane has."),
    function("WaveReadLaneAt", Read(WaveReadAt),
        "Gives the value that another lane has. It is undefined unless that lane is active."),
    function("WaveActiveSum", Arithmetic([WaveIadd, WaveIadd, WaveAdd, WaveDadd, WaveIadd64, WaveIadd64]),
        "Adds up the values of all active lanes."),
    function("WaveActiveProduct", Arithmetic([WaveImul, WaveImul, WaveMul, WaveDmul, WaveImul64, WaveImul64]),
        "Multiplies the values of all active lanes."),
    function("WaveActiveMin", Arithmetic([WaveImin, WaveUmin, WaveMin, WaveDmin, WaveImin64, WaveUmin64]),
        "Gives the smallest value of all active lanes."),
    function("WaveActiveMax", Arithmetic([WaveImax, WaveUmax, WaveMax, WaveDmax, WaveImax64, WaveUmax64]),
        "Gives the largest value of all active lanes."),
    function("WaveActiveBitAnd", Bitwise(WaveAnd),
        "ANDs the values of all active lanes."),
    function("WaveActiveBitOr", Bitwise(WaveOr),
        "ORs the values of all active lanes."),
    function("WaveActiveBitXor", Bitwise(WaveXor),
        "XORs the values of all active lanes."),
    function("WavePrefixCountBits", Vote(WavePrefixCountbits, Kind::Uint),
        "Counts the active lanes below this one in which the condition holds."),
    function("WavePrefixSum", Arithmetic([WavePrefixIadd, WavePrefixIadd, WavePrefixAdd, WavePrefixDadd, WavePrefixIadd64, WavePrefixIadd64]),
        "Adds up the values of the active lanes below this one."),
    function("WavePrefixProduct", Arithmetic([WavePrefixImul, WavePrefixImul, WavePrefixMul, WavePrefixDmul, WavePrefixImul64, WavePrefixImul64]),
        "Multiplies the values of the active lanes below this one."),
    function("WaveMultiPrefixCountBits", Vote(WaveMultiPrefixCountbits, Kind::Uint),
        "Counts the active lanes of the mask below this one in which the condition holds."),
    function("WaveMultiPrefixSum", Arithmetic([WaveMultiPrefixIadd, WaveMultiPrefixIadd, WaveMultiPrefixAdd, WaveMultiPrefixDadd, WaveMultiPrefixIadd64, WaveMultiPrefixIadd64]),
        "Adds up the values of the active lanes of the mask below this one."),
    function("WaveMultiPrefixProduct", Arithmetic([WaveMultiPrefixImul, WaveMultiPrefixImul, WaveMultiPrefixMul, WaveMultiPrefixDmul, WaveMultiPrefixImul64, WaveMultiPrefixImul64]),
        "Multiplies the values of the active lanes of the mask below this one."),
    function("WaveMultiPrefixBitAnd", Bitwise(WaveMultiPrefixAnd),
        "ANDs the values of the active lanes of the mask below this one."),
    function("WaveMultiPrefixBitOr", Bitwise(WaveMultiPrefixOr),
        "ORs the values of the active lanes of the mask below this one."),
    function("WaveMultiPrefixBitXor", Bitwise(WaveMultiPrefixXor),
        "XORs the values of the active lanes of the mask below this one."),
    function("QuadReadAcrossX", Read(QuadReadX),
        "Gives the value of the lane beside this one in its quad."),
    function("QuadReadAcrossY", Read(QuadReadY),
        "Gives the value of the lane above or below this one in its quad."),
    function("QuadReadAcrossDiagonal", Read(QuadReadDiagonal),
        "Gives the value of the lane diagonally opposite this one in its quad."),
    function("QuadReadLaneAt", Read(QuadReadAt),
        "Gives the value of the lane at a place from 0 to 3 in this quad."),
    function("QuadAny", Vote(QuadAny, Kind::Bool),
        "Is true if the condition holds in any lane of this quad."),
    function("QuadAll", Vote(QuadAll, Kind::Bool),
        "Is true if the condition holds in all four lanes of this quad."),
];

impl WaveFunction {
    pub fn named(name: &str) -> Option<&'static WaveFunction> {
        WAVE_FUNCTIONS.iter().find(|function| function.name == name)
    }

    /// The instructions that it can become. The first is that for an `int` or a `bool`.
    pub fn operations(&self) -> &[Operation] {
        match &self.form {
            Ask(operation, _) | Vote(operation, _) | Read(operation) | Bitwise(operation) => {
                std::slice::from_ref(operation)
            }
            Ballot => &[WaveBallot],
            Match => &[WaveMatch],
            AllEqual => &[WaveAllIeq, WaveAllEq, WaveAllDeq],
            Arithmetic(operations) => operations,
        }
    }

    /// `value` or `condition`, and then perhaps `lane` or `mask`.
    pub fn parameters(&self) -> Vec<&'static str> {
        let sources = &self.operations()[0].info().operands[1..];
        let names = sources
            .iter()
            .map(|role| if role.name == "a" { "value" } else { role.name });
        names.collect()
    }

    /// As in `T WaveReadLaneAt(T value, uint lane)`.
    pub fn signature(&self) -> String {
        let returns = match self.form {
            Ask(_, Kind::Bool) | Vote(_, Kind::Bool) | AllEqual => "bool",
            Ask(..) | Vote(..) => "uint",
            Ballot | Match => "uint4",
            Read(_) | Bitwise(_) | Arithmetic(_) => "T",
        };
        let declared = |name| match name {
            "condition" => "bool condition",
            "lane" => "uint lane",
            "mask" => "uint4 mask",
            _ => "T value",
        };
        let parameters: Vec<&str> = self.parameters().into_iter().map(declared).collect();
        format!("{returns} {}({})", self.name, parameters.join(", "))
    }
}
