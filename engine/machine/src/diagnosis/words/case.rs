//! A race that is being put into words, and the phrases that every cause needs.

use crate::diagnosis::evidence::{Evidence, Race};
use crate::diagnosis::model::Cause;
use crate::diagnosis::suspects::Suspects;
use crate::machine::AccessKind;
use crate::machine::code::Code;
use crate::machine::explain::spelled;
use crate::machine::request::Area;
use crate::race::MemoryClass;
use lanewise_program::finding::{Address, Finding};
use lanewise_program::isa::AtomicOp;
use lanewise_program::program::Stage;

pub(in crate::diagnosis) struct Words {
    pub title: &'static str,
    /// It follows the sentence in which the machine names the two accesses.
    pub sentence: String,
    pub advice: String,
}

pub(super) struct Case<'a> {
    pub suspects: &'a Suspects<'a>,
    pub code: &'a Code,
    pub evidence: &'a Evidence,
    pub race: &'a Race,
    pub finding: &'a Finding,
}

impl Case<'_> {
    pub fn line(&self, pc: u32) -> u32 {
        self.code.op(pc).line
    }

    pub fn name(&self, address: Address) -> String {
        self.code.scenario.name(self.code.pass, address)
    }

    /// The racing memory as a whole.
    pub fn memory(&self) -> String {
        let name = self.name(self.race.address);
        name.split(['[', '.']).next().unwrap_or_default().to_owned()
    }

    pub fn class(&self, address: Address) -> MemoryClass {
        self.code.sharing.memory_class(Area::of(address.space))
    }

    pub fn is_compute(&self) -> bool {
        self.code.program().profile.stage == Stage::Compute
    }

    pub fn is_across_groups(&self) -> bool {
        self.evidence.fits(Cause::AcrossGroups)
    }

    /// What the threads that cannot meet at a barrier are called.
    pub fn strangers(&self) -> &'static str {
        if self.is_compute() {
            "groups"
        } else {
            "invocations"
        }
    }

    /// The two instructions, in the order of the code.
    pub fn instructions(&self) -> [u32; 2] {
        let mut pcs = self.race.sides.map(|side| side.pc);
        pcs.sort_unstable();
        pcs
    }

    pub fn find(&self, wanted: fn(AccessKind) -> bool) -> Option<u32> {
        self.instructions()
            .into_iter()
            .find(|&pc| wanted(self.suspects.kind(pc)))
    }

    /// As in "the store on line 7".
    pub fn access(&self, pc: u32) -> String {
        let noun = match self.suspects.kind(pc) {
            AccessKind::Load => "read",
            AccessKind::Store => "write",
            AccessKind::Atomic(_) => "atomic",
        };
        format!("the {noun} on line {}", self.line(pc))
    }

    pub fn barrier(&self) -> &'static str {
        match self.class(self.race.address) {
            MemoryClass::Shared => {
                spelled(self.code, "sync_g_t", "GroupMemoryBarrierWithGroupSync()")
            }
            _ => spelled(
                self.code,
                "sync_ugroup_t",
                "DeviceMemoryBarrierWithGroupSync()",
            ),
        }
    }

    pub fn declare_coherent(&self) -> String {
        let qualifier = spelled(self.code, "with `_glc`", "`globallycoherent`");
        format!("declare `{}` {qualifier}", self.memory())
    }

    pub fn atomic(&self, op: AtomicOp) -> &'static str {
        let (assembly, hlsl) = match op {
            AtomicOp::And => ("atomic_and", "InterlockedAnd"),
            AtomicOp::Or => ("atomic_or", "InterlockedOr"),
            AtomicOp::Xor => ("atomic_xor", "InterlockedXor"),
            AtomicOp::Iadd => ("atomic_iadd", "InterlockedAdd"),
            AtomicOp::Imax => ("atomic_imax", "InterlockedMax"),
            AtomicOp::Imin => ("atomic_imin", "InterlockedMin"),
            AtomicOp::Umax => ("atomic_umax", "InterlockedMax"),
            AtomicOp::Umin => ("atomic_umin", "InterlockedMin"),
            AtomicOp::Exch => ("imm_atomic_exch", "InterlockedExchange"),
            AtomicOp::CmpExch => ("imm_atomic_cmp_exch", "InterlockedCompareExchange"),
            AtomicOp::Alloc => ("imm_atomic_alloc", "IncrementCounter"),
            AtomicOp::Consume => ("imm_atomic_consume", "DecrementCounter"),
        };
        spelled(self.code, assembly, hlsl)
    }
}
