//! The atomic and barrier functions: one table for the compiler, hover help and the reference page.

use lanewise_program::program::Sync;

/// An `Interlocked*` function, which is also a method of `RWByteAddressBuffer`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interlocked {
    pub name: &'static str,
    /// The inputs that follow the destination.
    pub inputs: &'static [&'static str],
    /// The instruction for a signed and an unsigned destination; `None` where the original value must be taken.
    pub plain: Option<[&'static str; 2]>,
    /// The same when a last `out` argument takes the original value; `None` where there is no such argument.
    pub returning: Option<[&'static str; 2]>,
    pub summary: &'static str,
}

const fn update(
    name: &'static str,
    plain: [&'static str; 2],
    returning: [&'static str; 2],
    summary: &'static str,
) -> Interlocked {
    Interlocked {
        name,
        inputs: &["value"],
        plain: Some(plain),
        returning: Some(returning),
        summary,
    }
}

pub const INTERLOCKED: [Interlocked; 9] = [
    update(
        "InterlockedAdd",
        ["atomic_iadd"; 2],
        ["imm_atomic_iadd"; 2],
        "Adds to a word in one indivisible step.",
    ),
    update(
        "InterlockedAnd",
        ["atomic_and"; 2],
        ["imm_atomic_and"; 2],
        "Clears bits of a word in one indivisible step.",
    ),
    update(
        "InterlockedOr",
        ["atomic_or"; 2],
        ["imm_atomic_or"; 2],
        "Sets bits of a word in one indivisible step.",
    ),
    update(
        "InterlockedXor",
        ["atomic_xor"; 2],
        ["imm_atomic_xor"; 2],
        "Flips bits of a word in one indivisible step.",
    ),
    update(
        "InterlockedMin",
        ["atomic_imin", "atomic_umin"],
        ["imm_atomic_imin", "imm_atomic_umin"],
        "Keeps the smaller of a word and a value in one indivisible step. The destination's type decides the sign.",
    ),
    update(
        "InterlockedMax",
        ["atomic_imax", "atomic_umax"],
        ["imm_atomic_imax", "imm_atomic_umax"],
        "Keeps the larger of a word and a value in one indivisible step. The destination's type decides the sign.",
    ),
    Interlocked {
        name: "InterlockedExchange",
        inputs: &["value"],
        plain: None,
        returning: Some(["imm_atomic_exch"; 2]),
        summary: "Replaces a word and gives back what it held, in one indivisible step.",
    },
    Interlocked {
        name: "InterlockedCompareStore",
        inputs: &["compare_value", "value"],
        plain: Some(["atomic_cmp_store"; 2]),
        returning: None,
        summary: "Replaces a word only if it equals the compared value, and does not say whether it did.",
    },
    Interlocked {
        name: "InterlockedCompareExchange",
        inputs: &["compare_value", "value"],
        plain: None,
        returning: Some(["imm_atomic_cmp_exch"; 2]),
        summary: "Replaces a word only if it equals the compared value, and gives back what it held either way.",
    },
];

impl Interlocked {
    /// As in `InterlockedAdd(dest, value[, out original_value])`.
    pub fn signature(&self) -> String {
        let last = match (self.plain, self.returning) {
            (_, None) => "",
            (None, _) => ", out original_value",
            _ => "[, out original_value]",
        };
        format!("{}(dest, {}{last})", self.name, self.inputs.join(", "))
    }
}

/// A barrier function and the `sync` that it becomes in a compute shader.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Barrier {
    pub name: &'static str,
    pub sync: Sync,
    pub summary: &'static str,
}

const fn barrier(
    name: &'static str,
    [uglobal, shared, threads]: [bool; 3],
    summary: &'static str,
) -> Barrier {
    Barrier {
        name,
        sync: Sync {
            uglobal,
            ugroup: false,
            shared,
            threads,
        },
        summary,
    }
}

pub const BARRIERS: [Barrier; 6] = [
    barrier(
        "GroupMemoryBarrier",
        [false, true, false],
        "Publishes this thread's earlier groupshared accesses before its later ones. It waits for nobody.",
    ),
    barrier(
        "GroupMemoryBarrierWithGroupSync",
        [false, true, true],
        "Waits for the whole group, and orders its groupshared accesses. It does not order UAV accesses.",
    ),
    barrier(
        "DeviceMemoryBarrier",
        [true, false, false],
        "Publishes this thread's earlier UAV accesses before its later ones. It waits for nobody.",
    ),
    barrier(
        "DeviceMemoryBarrierWithGroupSync",
        [true, false, true],
        "Waits for the whole group, and orders its UAV accesses. It does not order groupshared accesses.",
    ),
    barrier(
        "AllMemoryBarrier",
        [true, true, false],
        "Publishes this thread's earlier UAV and groupshared accesses before its later ones. It waits for nobody.",
    ),
    barrier(
        "AllMemoryBarrierWithGroupSync",
        [true, true, true],
        "Waits for the whole group, and orders its UAV and groupshared accesses.",
    ),
];
