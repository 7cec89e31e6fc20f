//! A route as curves and arrowheads, and its values as labels that travel along them.

use yew::prelude::*;

use super::measure::{Point, Route};
use super::wire::{Flow, Label, Slot, Target, Weight, Wire};

/// Half the distance between the two legs of a round trip.
const LEG: f64 = 8.0;
/// How far short of the cell a failed compare turns back.
const REBOUND: f64 = 9.0;

impl Point {
    fn moved(self, x: f64, y: f64) -> Point {
        Point {
            x: self.x + x,
            y: self.y + y,
        }
    }
}

/// A curve that leaves and arrives upright.
#[derive(Clone, Copy)]
struct Leg {
    from: Point,
    to: Point,
    /// Both ends are lanes, so it dips below them.
    is_arc: bool,
    /// How far its middle swings to the right.
    swing: f64,
}

impl Leg {
    fn between(from: Point, to: Point) -> Leg {
        Leg {
            from,
            to,
            is_arc: false,
            swing: 0.0,
        }
    }

    /// 1 where it arrives going down, and -1 going up.
    fn direction(self) -> f64 {
        if self.is_arc || self.to.y < self.from.y {
            -1.0
        } else {
            1.0
        }
    }

    /// It stops `short` of its end, to leave room for a head.
    fn path(self, short: f64) -> String {
        let Leg { from, to, .. } = self;
        let end = to.y - self.direction() * short;
        if self.swing != 0.0 {
            // It leaves its lane sideways, and meets its cell nearly upright.
            let [start, finish] = if from.y < to.y {
                [self.swing, self.swing / 5.0]
            } else {
                [self.swing / 5.0, self.swing]
            };
            let middle = from.y.midpoint(end);
            return format!(
                "M{} {}C{} {middle} {} {middle} {} {end}",
                from.x,
                from.y,
                from.x + start,
                to.x + finish,
                to.x
            );
        }
        let bend = if self.is_arc {
            from.y.max(to.y) + (22.0 + (to.x - from.x).abs() / 7.0).min(70.0).round()
        } else {
            from.y.midpoint(end)
        };
        format!(
            "M{0} {1}C{0} {bend} {2} {bend} {2} {end}",
            from.x, from.y, to.x
        )
    }

    fn head(self, length: f64) -> Html {
        let Point { x, y } = self.to;
        let base = y - self.direction() * length;
        let half = length * 0.55;
        html!(<path class="head" d={format!("M{x} {y}L{:.1} {base}H{:.1}Z", x - half, x + half)}/>)
    }
}

/// The way from the lane, and the way back to it.
fn legs(route: &Route) -> (Option<Leg>, Option<Leg>) {
    let &Route {
        from, to, swing, ..
    } = route;
    let one_way = |from, to| {
        Some(Leg {
            swing,
            ..Leg::between(from, to)
        })
    };
    let both_ways = |apart: f64, short: f64| {
        let outward = Leg::between(from.moved(-apart, 0.0), to.moved(-apart, -short));
        let homeward = Leg::between(to.moved(apart, -short), from.moved(apart, 0.0));
        (Some(outward), Some(homeward))
    };
    match route.wire.flow {
        Flow::ToTarget if matches!(route.wire.target, Target::Lane(_)) => {
            // A lane that both gets a value and passes one on has room for each.
            let side = (to.x - from.x).signum() * 3.0;
            let arc = Leg {
                from: from.moved(side, 0.0),
                to: to.moved(-side, 0.0),
                is_arc: true,
                swing: 0.0,
            };
            (Some(arc), None)
        }
        Flow::ToTarget | Flow::Unknown => (one_way(from, to), None),
        Flow::ToLane => (None, one_way(to, from)),
        Flow::RoundTrip { .. } => both_ways(LEG, 0.0),
        Flow::Bounce if route.wire.weight == Weight::Current => both_ways(LEG, REBOUND + LEG),
        Flow::Bounce => (Some(Leg::between(from, to.moved(0.0, -REBOUND))), None),
    }
}

fn class(wire: &Wire) -> Classes {
    let weight = match wire.weight {
        Weight::Current => "current",
        Weight::Sheaf => "sheaf",
        Weight::Past => "past",
        Weight::Upcoming => "upcoming",
        Weight::Race => "race",
    };
    let flow = match wire.flow {
        Flow::ToTarget | Flow::ToLane | Flow::Unknown => "one-way",
        Flow::RoundTrip { returns: true } => "round-trip",
        Flow::RoundTrip { returns: false } => "round-trip unreturned",
        Flow::Bounce => "bounce",
    };
    let target = match wire.target {
        Target::Cell(_) => "to-cell",
        Target::Lane(_) => "to-lane",
        Target::Hub(_) => "to-hub",
    };
    classes!("wire", weight, flow, target, wire.tone)
}

fn key(wire: &Wire) -> String {
    let to = match wire.target {
        Target::Lane(thread) => thread,
        Target::Cell(_) | Target::Hub(_) => wire.thread,
    };
    format!("{} {} {to}", wire.step, wire.thread)
}

pub fn arrow(route: &Route) -> Html {
    let wire = &route.wire;
    let head_length = match wire.weight {
        Weight::Current | Weight::Race => 12.0,
        Weight::Sheaf | Weight::Past | Weight::Upcoming => 7.0,
    };
    let draw = |leg: Leg, name: &'static str, has_head: bool| {
        let d = leg.path(if has_head { head_length } else { 0.0 });
        // A dashed line is not drawn in, so its dashes keep their size.
        let length = (wire.weight == Weight::Sheaf).then_some("1");
        html!(<g class={name}><path class="line" {d} pathLength={length}/>if has_head { {leg.head(head_length)} }</g>)
    };
    let (outward, homeward) = legs(route);
    let bounces = wire.flow == Flow::Bounce;
    let is_headless =
        bounces || wire.flow == Flow::Unknown || matches!(wire.target, Target::Hub(_));
    let arrives = !is_headless && !route.is_cut_short;
    let returns = wire.flow != Flow::RoundTrip { returns: false };
    let Point { x, y } = route.to;
    html! {
        <g key={key(wire)} class={class(wire)}>
            if let Some(leg) = outward { {draw(leg, "outward", arrives)} }
            if let Some(leg) = homeward { {draw(leg, "homeward", returns)} }
            if bounces && homeward.is_some() {
                <path class="line" d={format!("M{} {}a{LEG} {LEG} 0 0 0 {} 0", x - LEG, y - REBOUND - LEG, 2.0 * LEG)}/>
                <path class="wall" d={format!("M{} {}h40", x - 20.0, y - REBOUND + 4.0)}/>
            } else if bounces {
                <path class="wall" d={format!("M{} {}h10", x - 5.0, y - REBOUND)}/>
            }
        </g>
    }
}

/// One value rests on its arrow. Those of a round trip travel, and are then read side by side in its middle.
pub fn labels(route: &Route) -> Html {
    let wire = &route.wire;
    let (outward, homeward) = legs(route);
    let place = |point: Point| format!("--x: {}px; --y: {}px", point.x, point.y);
    let along = |leg: Leg| format!("offset-path: path('{}')", leg.path(0.0));
    let is_round = outward.is_some() && homeward.is_some();
    let token = |label: &Label| {
        let style = match label.slot {
            Slot::Outward => along(outward?),
            Slot::Homeward => along(homeward?),
            Slot::Result if is_round => return None,
            Slot::Result => place(route.to),
        };
        Some(
            html!(<span class={classes!("token", slot_name(label.slot))} {style}>{words(label)}</span>),
        )
    };
    let middle = Point {
        x: route.from.x.midpoint(route.to.x),
        y: route.from.y.midpoint(route.to.y - 2.0 * LEG),
    };
    let part = |label: &Label| html!(<span class={slot_name(label.slot)}>{words(label)}</span>);
    html! {
        <div key={key(wire)} class={classes!(class(wire), (route.swing != 0.0).then_some("swung"))}>
            if is_round { <span class="plate" style={place(middle)}>{for wire.labels.iter().map(part)}</span> }
            <div>{for wire.labels.iter().filter_map(token)}</div>
        </div>
    }
}

fn slot_name(slot: Slot) -> &'static str {
    match slot {
        Slot::Outward => "outward",
        Slot::Homeward => "homeward",
        Slot::Result => "result",
    }
}

fn words(label: &Label) -> Html {
    html! {
        <>
            if !label.name.is_empty() { <small>{&label.name}{" "}</small> }
            <b>{&label.value}</b>
            {" "}
        </>
    }
}
