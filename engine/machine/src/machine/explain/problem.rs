//! Bad addresses, and undefined values that decide something.

use super::who;
use crate::machine::code::Code;
use crate::machine::request::Area;
use crate::machine::wave::Problem;
use crate::machine::{AccessKind, Fault};
use lanewise_graphics::texture;
use lanewise_program::finding::{Finding, Kind, Severity, Side};
use lanewise_program::program::Dimension;
use lanewise_program::prose::{capitalised, counted};
use lanewise_program::word::{Cause, Word};

const DEFINE_IT: &str = "Give the value a definition before it is used: write it first, or check the address that it came from.";

pub(in crate::machine) fn problem(code: &Code, pc: u32, thread: u32, problem: Problem) -> Finding {
    let line = code.op(pc).line;
    let who = capitalised(who(code, thread));
    let (message, fix) = match problem {
        Problem::Branch(cause) => (
            format!("{who} branches on an undefined value: {}.", cause.explain()),
            DEFINE_IT,
        ),
        Problem::Index { fault, spoils } => index(&who, fault, spoils),
        Problem::Address {
            fault,
            kind,
            area: Some(area),
            address,
            spoils,
        } => bad_address(&who, &Aim::new(code, area), fault, kind, address, spoils),
        Problem::Address { .. } => index(&who, Fault::Unbound, false),
    };
    let in_shared = matches!(
        problem,
        Problem::Address {
            area: Some(Area::Shared(_)),
            ..
        }
    );
    let harm = if problem.spoils() {
        Severity::Error
    } else {
        Severity::Warning
    };
    let (kind, severity) = match problem.fault() {
        None | Some(Fault::UndefinedAddress) => (Kind::Undefined, Severity::Error),
        Some(Fault::Unbound) => (Kind::Usage, Severity::Warning),
        Some(Fault::PastStride) if in_shared => (Kind::Usage, Severity::Warning),
        Some(Fault::OutOfBounds | Fault::PastStride) => (Kind::OutOfBounds, harm),
        Some(Fault::Unaligned) => (Kind::Unaligned, harm),
    };
    Finding {
        sides: vec![Side { thread, line }],
        ..Finding::new(kind, severity, vec![line], message, fix)
    }
}

fn index(who: &str, fault: Fault, spoils: bool) -> (String, &'static str) {
    let result = if spoils {
        "all its indexable temporaries become undefined"
    } else {
        "what it reads cannot be relied on"
    };
    match fault {
        Fault::UndefinedAddress => (
            format!("{who} indexes an array with an undefined value, so {result}."),
            DEFINE_IT,
        ),
        Fault::Unbound => (
            format!(
                "{who} uses a slot with nothing bound: loads give 0, writes vanish and atomics return undefined."
            ),
            "Give that slot contents in the header, or keep the index inside the declared range.",
        ),
        _ => (
            format!("{who} indexes outside an array, so {result}."),
            "Keep the index at 0 or above, and below the array's length.",
        ),
    }
}

/// Addresses are unsigned, but one this close to 2^32 comes from a subtraction that went below 0.
fn as_written(bits: u32) -> i64 {
    const LOWEST: i32 = -(1 << 30);
    if (LOWEST..0).contains(&(bits as i32)) {
        i64::from(bits as i32)
    } else {
        i64::from(bits)
    }
}

/// The memory that a bad access aimed at.
struct Aim {
    name: String,
    dimension: Dimension,
    size: [u32; 3],
    shared: bool,
}

impl Aim {
    fn new(code: &Code, area: Area) -> Aim {
        match area {
            Area::Shared(index) => {
                let shared = &code.program().shared[usize::from(index)];
                let name = shared
                    .name
                    .clone()
                    .unwrap_or_else(|| format!("g{}", shared.register));
                let size = [shared.bytes / shared.stride.unwrap_or(4).max(1), 1, 1];
                Aim {
                    name,
                    dimension: shared.stride.map_or(Dimension::Raw, Dimension::Structured),
                    size,
                    shared: true,
                }
            }
            Area::Uav(binding) | Area::Counter(binding) => {
                let binding = &code.setup().bindings[usize::from(binding)];
                Aim {
                    name: binding.label(),
                    dimension: binding.dimension,
                    size: binding.size,
                    shared: false,
                }
            }
        }
    }

    /// The address, and how much room there is.
    fn describe(&self, address: [u32; 3]) -> (String, String) {
        let join = |parts: &[u32], with| {
            parts
                .iter()
                .map(|&part| as_written(part).to_string())
                .collect::<Vec<_>>()
                .join(with)
        };
        match (
            self.dimension,
            usize::from(texture::address_components(self.dimension)),
        ) {
            (Dimension::Raw, _) => (
                format!("byte {}", as_written(address[0])),
                counted(u64::from(self.size[0]) * 4, "byte"),
            ),
            (_, 1) => (
                format!("element {}", as_written(address[0])),
                counted(self.size[0], "element"),
            ),
            (_, parts) => (
                format!("({})", join(&address[..parts], ", ")),
                format!("{} texels", join(&self.size[..parts], "×")),
            ),
        }
    }
}

fn bad_address(
    who: &str,
    aim: &Aim,
    fault: Fault,
    kind: AccessKind,
    address: [Word; 3],
    spoils: bool,
) -> (String, &'static str) {
    let name = &aim.name;
    let bits = address.map(|part| part.bits);
    let verb = match kind {
        AccessKind::Load => "reads",
        AccessKind::Store => "writes",
        AccessKind::Atomic(_) => "aims an atomic at",
    };
    let result = match kind {
        _ if spoils && aim.shared && fault != Fault::UndefinedAddress => {
            "all of the group's shared memory becomes undefined".to_owned()
        }
        _ if spoils => format!("all of {name} becomes undefined"),
        _ if aim.shared && fault == Fault::PastStride => {
            "it reaches a neighbouring structure".to_owned()
        }
        AccessKind::Load if fault == Fault::OutOfBounds && !aim.shared => "it gets 0".to_owned(),
        AccessKind::Load => "it gets an undefined value".to_owned(),
        AccessKind::Store => "the write is dropped".to_owned(),
        AccessKind::Atomic(_) => "nothing is written, and any result is undefined".to_owned(),
    };
    let ((place, room), stride) = (
        aim.describe(bits),
        if let Dimension::Structured(stride) = aim.dimension {
            stride
        } else {
            0
        },
    );
    let offset = as_written(bits[usize::from(stride > 0)]);
    let is_negative = bits.iter().any(|&part| as_written(part) < 0);
    let (what, fix) = match fault {
        Fault::UndefinedAddress => {
            let cause = address
                .iter()
                .fold(Cause::NONE, |cause, part| cause.or(part.cause));
            (
                format!("{name} through an undefined address ({})", cause.explain()),
                DEFINE_IT,
            )
        }
        Fault::Unaligned if offset % 4 == 0 => (
            format!("{name} at {place}, where its 64 bits do not start at a multiple of 8 bytes"),
            "Keep each 64-bit value at a multiple of 8 bytes from the start of the memory.",
        ),
        Fault::Unaligned => (
            format!("{name} at byte offset {offset}, which is not a multiple of 4"),
            "Offsets count bytes, not words: multiply the index by 4.",
        ),
        Fault::PastStride => (
            format!(
                "{name} at byte offset {offset}, and so goes outside its {stride}-byte structure"
            ),
            "Keep the byte offset inside the structure, and choose the structure by its index.",
        ),
        _ if is_negative => (
            format!("{name} at {place}, before the start of its {room}"),
            "Clamp the address, or check that it does not go below 0. A larger memory would not help.",
        ),
        _ => (
            format!("{name} at {place}, past the end of its {room}"),
            "Check the address against the size first, or make the memory larger.",
        ),
    };
    (format!("{who} {verb} {what}, so {result}."), fix)
}
