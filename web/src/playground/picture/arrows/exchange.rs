//! A wave intrinsic, as values that flow between lanes: a sum gathers, a prefix cascades, a broadcast fans out.

use std::collections::BTreeMap;

use lanewise::machine::{Exchange, LaneExchange, Pattern, lanes_of};
use lanewise::session::Session;

use super::wire::{Flow, Label, Slot, Target, Weight, Wire};
use crate::playground::picture::plan::{Plan, Scale};

/// The width of a character of a value under a strip's lane.
const DIGIT_WIDTH: usize = 6;

/// The wires of the last step, if it passed values between lanes.
pub fn wires(session: &Session, plan: Plan) -> Vec<Wire> {
    let Some(exchange) = session.exchange() else {
        return Vec::new();
    };
    let flows = Flows {
        exchange,
        plan,
        step: session.steps(),
    };
    match flows.exchange.pattern {
        Pattern::Copy | Pattern::Prefix => flows.between_lanes(),
        _ => flows.gathered(),
    }
}

struct Flows {
    exchange: Exchange,
    plan: Plan,
    step: u64,
}

impl Flows {
    fn taking_part(&self) -> impl Iterator<Item = &LaneExchange> {
        self.exchange
            .lanes
            .iter()
            .filter(|lane| lane.value.is_some())
    }

    fn wire(&self, thread: u32, target: Target) -> Wire {
        Wire {
            thread,
            target,
            flow: Flow::ToTarget,
            weight: Weight::Sheaf,
            tone: "tone-local",
            step: self.step,
            labels: Vec::new(),
        }
    }

    /// Into each lane from the highest of its sources, which in a prefix passes on all that is below it.
    fn between_lanes(&self) -> Vec<Wire> {
        let into = |lane: &LaneExchange| {
            let source = lanes_of(lane.sources)
                .last()
                .filter(|&source| source != lane.lane)?;
            let mut wire = self.wire(lane.thread - lane.lane + source, Target::Lane(lane.thread));
            let slot = match self.plan.scale {
                Scale::Cards => Some(Slot::Outward),
                _ if lane.result.len() * DIGIT_WIDTH < self.plan.pitch as usize => {
                    Some(Slot::Result)
                }
                Scale::Quads | Scale::Strips => None,
            };
            wire.labels
                .extend(slot.map(|slot| label(slot, "", &lane.result)));
            Some(wire)
        };
        self.taking_part().filter_map(into).collect()
    }

    /// The lanes that have the same sources, such as a quad's, meet at a hub that shows their result.
    fn gathered(&self) -> Vec<Wire> {
        let mut sets: BTreeMap<u64, Vec<&LaneExchange>> = BTreeMap::new();
        for lane in self.taking_part() {
            sets.entry(lane.sources).or_default().push(lane);
        }
        let mut wires = Vec::new();
        for lanes in sets.values() {
            let first = lanes[0];
            let hub = Target::Hub([first.thread, lanes[lanes.len() - 1].thread]);
            for lane in lanes {
                let mut wire = self.wire(lane.thread, hub);
                if lane.value.as_deref() == Some("false") {
                    wire.weight = Weight::Past;
                }
                if let (Scale::Cards, Some(value)) = (self.plan.scale, &lane.value) {
                    wire.labels.push(label(Slot::Outward, "", value));
                }
                wires.push(wire);
            }
            if let Some(last) = wires.last_mut() {
                last.labels
                    .push(label(Slot::Result, self.exchange.name, &first.result));
            }
        }
        wires
    }
}

fn label(slot: Slot, name: &'static str, value: &str) -> Label {
    Label {
        slot,
        name: name.into(),
        value: value.to_owned(),
    }
}
