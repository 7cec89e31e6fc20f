//! That each instruction is given the kind of resource that it works on.
//!
//! - An atomic works on a `u#` or `g#`; a typed one is `uint` or `sint` (spec 22.17.8 to 22.17.28).
//! - Raw and structured stores take the masks `.x`, `.xy`, `.xyz` and `.xyzw` (22.4.11, 22.4.13); typed ones `.xyzw`.
//! - A counter belongs to a structured UAV, and goes one way in a shader. Without `_opc` the UAV is an Append view,
//!   which allows no other atomics (5.3.10, 22.3.44).

use rustc_hash::FxHashMap;

use super::Checker;
use crate::isa::{AtomicOp, Operation};
use crate::program::{Dimension, File, Instruction, Operand, Resource, ResourceKind, ReturnType};

/// The register files and the kinds of resource that an instruction accepts, and how a message describes them.
fn accepted(operation: Operation) -> (&'static [File], fn(Dimension) -> bool, &'static str) {
    use {File::*, Operation::*};
    let raw = |dimension| dimension == Dimension::Raw;
    let structured = |dimension| matches!(dimension, Dimension::Structured(_));
    let texture = |dimension: Dimension| dimension.has_format() && dimension != Dimension::Buffer;
    match operation {
        ImmAtomicAlloc | ImmAtomicConsume => (&[Uav], structured, "a structured `u#`"),
        _ if operation.atomic().is_some() => (&[Uav, Shared], |_| true, "a `u#` or `g#`"),
        LdRaw => (&[Uav, Shared, Texture], raw, "a raw `u#`, `g#` or `t#`"),
        StoreRaw => (&[Uav, Shared], raw, "a raw `u#` or `g#`"),
        LdStructured => (
            &[Uav, Shared, Texture],
            structured,
            "a structured `u#`, `g#` or `t#`",
        ),
        StoreStructured => (&[Uav, Shared], structured, "a structured `u#` or `g#`"),
        LdUavTyped | StoreUavTyped => (&[Uav], Dimension::has_format, "a typed `u#`"),
        Ld => (&[Texture], Dimension::has_format, "a typed `t#`"),
        Bufinfo => (
            &[Uav, Texture],
            |dimension| !dimension.has_format() || dimension == Dimension::Buffer,
            "a `u#` or `t#` buffer",
        ),
        Resinfo => (&[Uav, Texture], texture, "a `u#` or `t#` texture"),
        SampleInfo | SamplePos => (
            &[Texture, Rasterizer],
            texture,
            "a `t#` texture or `rasterizer`",
        ),
        _ => (&[Texture], texture, "a `t#` texture"),
    }
}

/// The load or store that suits a resource.
fn suitable(operation: Operation, file: File, dimension: Dimension) -> Option<&'static str> {
    use Operation::*;
    let [load, store] = match dimension {
        Dimension::Raw => [LdRaw, StoreRaw],
        Dimension::Structured(_) => [LdStructured, StoreStructured],
        _ if file == File::Uav => [LdUavTyped, StoreUavTyped],
        _ => [Ld, StoreUavTyped],
    };
    match operation {
        ImmAtomicAlloc | ImmAtomicConsume => Some(ImmAtomicIadd),
        Resinfo if file != File::Shared => Some(Bufinfo),
        Bufinfo if file != File::Shared => Some(Resinfo),
        Resinfo | Bufinfo => None,
        _ => Some(if operation.is_store() { store } else { load }),
    }
    .map(Operation::mnemonic)
}

impl<'a> Checker<'a> {
    pub(super) fn memory(&mut self, instruction: &Instruction, operand: &Operand) {
        let operation = instruction.operation();
        let register = &operand.register;
        let name = operation.mnemonic();
        let (files, fits, wanted) = accepted(operation);
        let writes = operation.is_store() || operation.atomic().is_some();
        let is_memory = matches!(register.file, File::Uav | File::Texture | File::Shared);
        if !is_memory && !files.contains(&register.file) {
            let help = match register.file {
                File::Temp | File::IndexableTemp if operation.atomic().is_some() => {
                    "no other thread can reach a register, so plain arithmetic such as `iadd` is enough for it"
                        .to_owned()
                }
                _ => {
                    let names: Vec<&str> = operation.info().operands.iter().map(|role| role.name).collect();
                    format!("the order is `{name} {}`", names.join(", "))
                }
            };
            return self.refuse(
                operand.span,
                format!("`{name}` works on {wanted}, not on `{operand}`"),
                help,
            );
        }
        if !self.register(operand) {
            return;
        }
        let Some((dimension, returns)) = self.view(operand) else {
            return;
        };
        if writes && register.file == File::Texture {
            self.refuse(
                operand.span,
                format!("`{register}` is read-only, so `{name}` cannot write it"),
                "declare a `u#` instead",
            );
        } else if !files.contains(&register.file) || !fits(dimension) {
            let kind = match dimension {
                Dimension::Raw => "raw",
                Dimension::Structured(_) => "structured",
                _ => "typed",
            };
            let help = match suitable(operation, register.file, dimension) {
                Some(other) => format!("use `{other}`, or change the declaration"),
                None => "the size of a `g#` is in its declaration".to_owned(),
            };
            self.refuse(
                operand.span,
                format!(
                    "`{name}` works on {wanted}, but `{register}` is a {kind} `{}#`",
                    register.file.name()
                ),
                help,
            );
        } else if operation.is_store() {
            self.store(instruction, operand);
        } else if let Some(atomic) = operation.atomic().filter(|_| dimension.has_format()) {
            self.typed_atomic(instruction, operand, atomic, returns);
        }
    }

    fn view(&self, operand: &Operand) -> Option<(Dimension, ReturnType)> {
        let register = &operand.register;
        if register.file == File::Shared {
            let shared = &self.program.shared[self.declared.place(register)?];
            return Some((
                shared.stride.map_or(Dimension::Raw, Dimension::Structured),
                ReturnType::Mixed,
            ));
        }
        match self.declared.resource(register)?.kind {
            ResourceKind::View {
                dimension, returns, ..
            } => Some((dimension, returns[0])),
            _ => None,
        }
    }

    fn store(&mut self, instruction: &Instruction, memory: &Operand) {
        let register = &memory.register;
        let mask = memory.selection.mask();
        if instruction.operation() == Operation::StoreUavTyped && mask != 0b1111 {
            self.refuse(
                memory.span,
                "a typed store writes a whole element",
                format!("write `{register}.xyzw`"),
            );
        } else if ![0b1, 0b11, 0b111, 0b1111].contains(&mask) {
            let help = format!(
                "write `{register}.{}`, and add to the offset",
                &"xyzw"[..mask.count_ones() as usize]
            );
            self.refuse(
                memory.span,
                "a store's mask is `.x`, `.xy`, `.xyz` or `.xyzw`",
                help,
            );
        }
        if register.file == File::Shared && instruction.operation() == Operation::StoreStructured {
            self.downlevel_shared_store(instruction);
        }
    }

    fn typed_atomic(
        &mut self,
        instruction: &Instruction,
        memory: &Operand,
        atomic: AtomicOp,
        returns: ReturnType,
    ) {
        let name = instruction.operation().mnemonic();
        let register = &memory.register;
        let declared = returns.keyword();
        let (reading, other) = match (returns, atomic) {
            (ReturnType::Uint, AtomicOp::Imax | AtomicOp::Imin) => {
                ("signed", name.replace("_im", "_um"))
            }
            (ReturnType::Sint, AtomicOp::Umax | AtomicOp::Umin) => {
                ("unsigned", name.replace("_um", "_im"))
            }
            (ReturnType::Uint | ReturnType::Sint, _) => return,
            // Shader Model 6.6 exchanges floats, and compares their bits.
            (ReturnType::Float, AtomicOp::Exch | AtomicOp::CmpExch)
                if self.program.profile.model >= (6, 6) =>
            {
                return;
            }
            _ => {
                let message = format!(
                    "an atomic needs a view of integers, but `{register}` holds `{declared}`"
                );
                return self.refuse(
                    memory.span,
                    message,
                    "declare it `(uint,uint,uint,uint)` or `(sint,sint,sint,sint)`",
                );
            }
        };
        let message = format!(
            "`{register}` is declared `{declared}`, but `{name}` compares its words as {reading}."
        );
        self.warn(
            instruction.span,
            message,
            format!("Use `{other}`, or change the declaration."),
        );
    }

    pub(super) fn sampler(&mut self, instruction: &Instruction, operand: &Operand) {
        use Operation::*;
        let compares = matches!(
            instruction.operation(),
            SampleC | SampleCLz | Gather4C | Gather4PoC
        );
        if !self.is_of_file(operand, File::Sampler, "a sampler") || instruction.operation() == Lod {
            return;
        }
        let wrong_kind = ResourceKind::Sampler {
            comparison: !compares,
        };
        let sampler = self.declared.resource(&operand.register);
        if sampler.is_some_and(|sampler| sampler.kind == wrong_kind) {
            let mode = if compares {
                "mode_comparison"
            } else {
                "mode_default"
            };
            let message = format!(
                "`{}` needs a sampler that is declared `{mode}`.",
                instruction.operation().mnemonic()
            );
            self.warn(
                instruction.span,
                message,
                format!("Change the declaration of `{}`.", operand.register),
            );
        }
    }

    /// The rules that concern all the atomics on a UAV with a counter.
    pub(super) fn counters(&mut self) {
        let (counting, others): (Vec<_>, Vec<_>) = (self.program.code.iter())
            .filter_map(|instruction| self.atomic_on_uav(instruction))
            .partition(|atomic| {
                matches!(
                    atomic.0.operation(),
                    Operation::ImmAtomicAlloc | Operation::ImmAtomicConsume
                )
            });
        let mut first_uses = FxHashMap::default();
        for (instruction, uav, key) in counting {
            let first: &Instruction = first_uses.entry(key).or_insert(instruction);
            if first.operation() != instruction.operation() {
                let slot = uav.slot;
                let line = first.span.line;
                let name = first.operation().mnemonic();
                let message = format!(
                    "one shader cannot both add to and take from the counter of `{slot}`: line {line} has `{name}`"
                );
                self.refuse(
                    instruction.span,
                    message,
                    "use a second UAV, or a second pass",
                );
            }
        }
        for (instruction, uav, key) in others {
            if !uav.ordered_counter && first_uses.contains_key(&key) {
                let slot = uav.slot;
                let name = instruction.operation().mnemonic();
                let message = format!(
                    "`{slot}` uses its counter without `_opc`, so it is an Append view, which does not allow `{name}`."
                );
                self.warn(
                    instruction.span,
                    message,
                    "Declare it with `dcl_uav_structured_opc`.",
                );
            }
        }
    }

    /// An atomic with its UAV, and the range and register that tell that UAV from others.
    fn atomic_on_uav(
        &self,
        instruction: &'a Instruction,
    ) -> Option<(&'a Instruction, &'a Resource, (u32, u32))> {
        let memory = instruction
            .operation()
            .atomic()
            .and(instruction.operation().memory_operand())?;
        let register = &instruction.arguments().get(memory)?.register;
        let uav = self
            .declared
            .resource(register)
            .filter(|_| register.file == File::Uav)?;
        Some((instruction, uav, (uav.id, register.indices.last()?.offset)))
    }
}
