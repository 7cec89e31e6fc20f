//! The steps that Shader Model 6 adds, which one event does not tell whole: wave operations and 64-bit atomics.

use lanewise_machine::machine::{Access, AccessKind, Action, Exchange, LaneExchange, Pattern};
use lanewise_program::isa::AtomicOp;
use lanewise_program::prose::capitalised;
use lanewise_program::word::Word;

use super::Session;
use super::sentence::{cell_64, thread_list, thread_name};

/// The most values that a sentence lists.
const MAX_VALUES: usize = 8;

impl Session {
    /// What flowed between the lanes, if the step that led to the present was a wave or quad operation.
    pub fn exchange(&self) -> Option<Exchange> {
        self.run.machine().exchange(self.event.as_ref()?)
    }

    /// What the 64-bit atomic of a logged step did to its high word. The step's own event shows the low word.
    pub fn high_word(&self, step: u64) -> Option<Access> {
        self.log.high_word(step)
    }

    pub(super) fn narrate_model_6(&self) -> Option<String> {
        let event = self.event.as_ref()?;
        let clause = match event.action {
            Action::Access(low) if low.address.is_some() => {
                let high = self.high_word(self.steps())?;
                let who = capitalised(thread_name(&self.scenario, event.pass, event.thread));
                format!(
                    "{who} {}",
                    deed_64(&cell_64(&self.scenario, event.pass, &low), &low, &high)?
                )
            }
            _ => describe_exchange(&self.exchange()?)?,
        };
        Some(format!("{clause} (line {}).", event.line))
    }
}

fn describe_exchange(exchange: &Exchange) -> Option<String> {
    let lanes: Vec<&LaneExchange> = exchange
        .lanes
        .iter()
        .filter(|lane| lane.value.is_some())
        .collect();
    let threads: Vec<u32> = lanes.iter().map(|lane| lane.thread).collect();
    let first = &lanes.first()?.result;
    let values = list(lanes.iter().filter_map(|lane| lane.value.as_deref()));
    let (bring, get) = if lanes.len() == 1 {
        ("brings", "gets")
    } else {
        ("bring", "get")
    };
    let results = match lanes.iter().all(|lane| lane.result == *first) {
        true if lanes.len() > 1 => format!("each gets {first}"),
        _ => format!(
            "{get} {}",
            list(lanes.iter().map(|lane| lane.result.as_str()))
        ),
    };
    let what = match exchange.pattern {
        Pattern::Copy => "a read between lanes".to_owned(),
        Pattern::Prefix => format!("a prefix {}", exchange.name),
        _ => format!("a wave {}", exchange.name),
    };
    Some(format!(
        "{} {bring} {values} to {what}, and {results}",
        thread_list(&threads)
    ))
}

/// "1, 2, 3", with brackets round each vector.
fn list<'a>(values: impl Iterator<Item = &'a str>) -> String {
    let bracketed = |value: &str| {
        if value.contains(',') {
            format!("({value})")
        } else {
            value.to_owned()
        }
    };
    let mut shown: Vec<String> = values.take(MAX_VALUES + 1).map(bracketed).collect();
    if let Some(more) = shown.get_mut(MAX_VALUES) {
        "…".clone_into(more);
    }
    shown.join(", ")
}

fn deed_64(cell: &str, low: &Access, high: &Access) -> Option<String> {
    let AccessKind::Atomic(op) = low.kind else {
        return None;
    };
    let is_signed = matches!(op, AtomicOp::Imax | AtomicOp::Imin);
    let show = |part: fn(&Access) -> Word| match (part(low).value(), part(high).value()) {
        (Some(low), Some(0)) => low.to_string(),
        (Some(low), Some(u32::MAX)) if is_signed => (i64::from(low) - (1 << 32)).to_string(),
        (Some(low), Some(high)) => format!("{high:#x}_{low:08x}"),
        _ => "undefined".to_owned(),
    };
    let old = show(|access| access.old);
    let new = show(|access| access.new);
    let operand = show(|access| access.operand);
    let deed = match op {
        AtomicOp::Iadd => format!("adds {operand} to {cell}"),
        AtomicOp::And => format!("ANDs {operand} into {cell}"),
        AtomicOp::Or => format!("ORs {operand} into {cell}"),
        AtomicOp::Xor => format!("XORs {operand} into {cell}"),
        AtomicOp::Imax | AtomicOp::Umax => format!("tries to raise {cell} to {operand}"),
        AtomicOp::Imin | AtomicOp::Umin => format!("tries to lower {cell} to {operand}"),
        AtomicOp::CmpExch => format!(
            "tries to change {cell} from {} to {operand}",
            show(|access| access.compare)
        ),
        AtomicOp::Exch | AtomicOp::Alloc | AtomicOp::Consume => {
            format!("swaps {operand} into {cell}")
        }
    };
    let outcome = if old == new {
        format!("it stays {old}")
    } else {
        format!("{old} becomes {new}")
    };
    Some(format!("{deed}, all 64 bits at once: {outcome}"))
}
