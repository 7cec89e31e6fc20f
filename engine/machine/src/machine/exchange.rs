//! A wave or quad operation as a picture needs it: which lanes' values flowed where.

use super::wave::Exchanged;
use super::{Event, Machine};
use lanewise_program::alu::wave::sources_of;
use lanewise_program::isa::ValueType;
use lanewise_program::isa::{Combine, Number, Operation, Sources, WaveOp};
use lanewise_program::lanes::{LaneMask, has_lane, lanes_of};
use lanewise_program::program::display::literal;

/// The shape that the flow of values has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Pattern {
    /// The values gather into one, which all their lanes get.
    Gather,
    /// Each lane gets what the lanes below it add up to.
    Prefix,
    /// Each lane fills in its own bit of a mask.
    Ballot,
    /// Each lane gets the value of one lane.
    Copy,
}

/// What one wave or quad operation did.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Exchange {
    pub operation: Operation,
    pub pattern: Pattern,
    /// What becomes of the values, in a word or two: "sum", "maximum", "ballot".
    pub name: &'static str,
    /// The lanes that ran it, ascending.
    pub lanes: Vec<LaneExchange>,
}

/// One lane's part in an [`Exchange`]. Values are written as the operation reads them, a vector's with commas between.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LaneExchange {
    pub lane: u32,
    pub thread: u32,
    /// What it brought. `None` in a helper lane that takes no part.
    pub value: Option<String>,
    /// The lanes whose values flowed into its result. For a match, those that equal its own.
    pub sources: LaneMask,
    pub result: String,
}

/// How a value is best read.
#[derive(Clone, Copy)]
enum Reading {
    Truth,
    Mask,
    Number(Number),
    /// The operation only moves or compares it, so its type is a guess.
    Bits,
}

impl Reading {
    /// Those of the values that the lanes bring, and of their results.
    fn of(combine: Combine) -> [Reading; 2] {
        use Combine::*;
        match combine {
            Copy => [Reading::Bits; 2],
            Any | All => [Reading::Truth; 2],
            Count => [Reading::Truth, Reading::Number(Number::Uint)],
            Ballot => [Reading::Truth, Reading::Mask],
            Match => [Reading::Bits, Reading::Mask],
            AllEqual(number) => [Reading::Number(number), Reading::Truth],
            Sum(number) | Product(number) | Min(number) | Max(number) => {
                [Reading::Number(number); 2]
            }
            And | Or | Xor => [Reading::Mask; 2],
        }
    }

    fn show(self, bits: u64, is_defined: bool) -> String {
        match self {
            _ if !is_defined => "undefined".to_owned(),
            Reading::Truth => (bits != 0).to_string(),
            Reading::Mask if bits < 1 << 8 => format!("{bits:#06b}"),
            Reading::Mask => format!("{bits:#x}"),
            Reading::Bits => literal(bits as u32, ValueType::Bits),
            Reading::Number(Number::Int) => (bits as i32).to_string(),
            Reading::Number(Number::Int64) => (bits as i64).to_string(),
            Reading::Number(Number::Uint | Number::Uint64) => bits.to_string(),
            Reading::Number(Number::Float) => format!("{:?}", f32::from_bits(bits as u32)),
            Reading::Number(Number::Double) => format!("{:?}", f64::from_bits(bits)),
        }
    }
}

fn pattern(sources: Sources, combine: Combine) -> Pattern {
    match (sources, combine) {
        (_, Combine::Copy) => Pattern::Copy,
        (_, Combine::Ballot | Combine::Match) => Pattern::Ballot,
        (Sources::Lower | Sources::LowerInMask, _) => Pattern::Prefix,
        _ => Pattern::Gather,
    }
}

fn name(combine: Combine) -> &'static str {
    match combine {
        Combine::Copy => "copy",
        Combine::Any | Combine::Or => "OR",
        Combine::All | Combine::And => "AND",
        Combine::Xor => "XOR",
        Combine::Count => "count",
        Combine::Ballot => "ballot",
        Combine::Match => "match",
        Combine::AllEqual(_) => "comparison",
        Combine::Sum(_) => "sum",
        Combine::Product(_) => "product",
        Combine::Min(_) => "minimum",
        Combine::Max(_) => "maximum",
    }
}

/// A lane's result from the words of one value, and whether they are all defined.
fn result_of(words: &[Exchanged], lane: u32) -> (u64, bool) {
    let mut bits = 0;
    let mut is_defined = true;
    for exchanged in words {
        let result = exchanged.results[lane as usize];
        bits |= u64::from(result.bits)
            .checked_shl(32 * u32::from(exchanged.word))
            .unwrap_or(0);
        is_defined &= result.is_defined();
    }
    (bits, is_defined)
}

impl Machine {
    /// What flowed between the lanes, if the latest event of [`Run::step`](crate::run::Run::step) passed values
    /// between them.
    pub fn exchange(&self, event: &Event) -> Option<Exchange> {
        let (first_thread, wave) = self.before_exchange.as_ref()?;
        if (*first_thread, wave.pc as usize) != (event.thread, event.pc) {
            return None;
        }
        let code = self.codes.get(event.pass)?;
        let operation = code.program().code.get(event.pc)?.operation();
        let op @ WaveOp::Exchange(sources, combine) = operation.wave()? else {
            return None;
        };
        let taking_part = wave.exchanging_lanes(code).taking_part(op);
        let components = wave.as_ref().clone().trace_exchange(code);
        let values: Vec<&[Exchanged]> = components
            .chunk_by(|low, high| low.word < high.word)
            .collect();
        let offers = &components.first()?.offers;
        let [value_reading, result_reading] = Reading::of(combine);

        let describe = |lane: u32| {
            let own = offers[lane as usize];
            let mut read = sources_of(sources, taking_part, lane, own.selector).unwrap_or(0);
            if combine == Combine::Match {
                let differs = |&other: &u32| offers[other as usize].value != own.value;
                for other in lanes_of(read).filter(differs) {
                    read &= !(1 << other);
                }
            }
            let mut brought = Vec::new();
            let mut got = Vec::new();
            for words in &values {
                let offer = words[0].offers[lane as usize];
                // A match's value is up to four words, of which the first is shown.
                brought.push(value_reading.show(offer.value as u64, !offer.value_cause.is_some()));
                let (bits, is_defined) = result_of(words, lane);
                got.push(result_reading.show(bits, is_defined));
            }
            let takes_part = has_lane(taking_part, lane);
            LaneExchange {
                lane,
                thread: first_thread + lane,
                value: takes_part.then(|| brought.join(", ")),
                sources: if takes_part { read } else { 0 },
                result: got.join(", "),
            }
        };
        Some(Exchange {
            operation,
            pattern: pattern(sources, combine),
            name: name(combine),
            lanes: lanes_of(wave.active).map(describe).collect(),
        })
    }
}
