//! Comparing programs that were read from different texts.

use super::{File, Instruction, Operand, Program, Resource};
use crate::diagnostic::Span;

impl Program {
    /// The same program with no places in any source, so that `==` compares only what it is.
    #[must_use]
    pub fn without_spans(mut self) -> Program {
        self.move_to(Span::default());
        self
    }

    /// Says that all of it comes from one place.
    pub fn move_to(&mut self, place: Span) {
        let declarations = (self.indexable_temps.iter_mut().map(|temp| &mut temp.span))
            .chain(self.resources.iter_mut().map(|resource| &mut resource.span))
            .chain(self.shared.iter_mut().map(|shared| &mut shared.span))
            .chain(
                self.inputs
                    .iter_mut()
                    .chain(&mut self.outputs)
                    .map(|varying| &mut varying.span),
            );
        for span in declarations {
            *span = place;
        }
        self.profile_span = place;
        self.thread_group_span = place;
        self.temps_span = place;
        for instruction in &mut self.code {
            instruction.span = place;
            for operand in instruction.operands.iter_mut() {
                move_operand(operand, place);
            }
        }
    }

    /// Takes the exact bits of each float that this listing prints rounded, from the binary that it lists.
    ///
    /// Returns the first way in which the two still differ, leaving aside names and what no run can show.
    pub fn match_binary(&mut self, binary: &Program) -> Result<(), String> {
        for (row, exact) in self
            .immediate_constants
            .iter_mut()
            .zip(&binary.immediate_constants)
        {
            restore_floats(row, exact);
        }
        for (instruction, exact) in self.code.iter_mut().zip(&binary.code) {
            for (operand, exact) in instruction.operands.iter_mut().zip(&exact.operands) {
                restore_literal(&mut operand.register.file, exact.register.file);
            }
        }
        let listed = self.clone().essence();
        let binary = binary.clone().essence();
        let differs = |pair: &(&Instruction, &Instruction)| pair.0 != pair.1;
        match listed.code.iter().zip(&binary.code).find(differs) {
            Some((listed, exact)) => Err(format!(
                "the listing has `{listed}` where the binary has `{exact}`"
            )),
            None if listed.code.len() != binary.code.len() => {
                Err("their numbers of instructions differ".to_owned())
            }
            None if listed != binary => Err("their declarations differ".to_owned()),
            None => Ok(()),
        }
    }

    fn essence(mut self) -> Program {
        for resource in &mut self.resources {
            let fields = Vec::new();
            let defaults = Vec::new();
            *resource = Resource {
                name: None,
                channels: None,
                fields,
                defaults,
                ..*resource
            };
        }
        for varying in self.inputs.iter_mut().chain(&mut self.outputs) {
            varying.semantic = None;
            varying.interpolation = None;
        }
        self.settings.clear();
        self.without_spans()
    }
}

fn move_operand(operand: &mut Operand, place: Span) {
    operand.span = place;
    for relative in operand
        .register
        .indices
        .iter_mut()
        .filter_map(|index| index.relative.as_mut())
    {
        move_operand(relative, place);
    }
}

fn restore_literal(listed: &mut File, exact: File) {
    match (listed, exact) {
        (File::Scalar(word), File::Scalar(exact)) => {
            restore_floats(std::slice::from_mut(word), &[exact])
        }
        (File::Vector(words), File::Vector(exact)) => restore_floats(words, &exact),
        (File::Doubles(words), File::Doubles(exact)) => {
            let value =
                |pair: &[u32]| f64::from_bits(u64::from(pair[1]) << 32 | u64::from(pair[0]));
            for (pair, exact) in words.chunks_mut(2).zip(exact.chunks(2)) {
                if prints_alike(value(pair), value(exact)) {
                    pair.copy_from_slice(exact);
                }
            }
        }
        _ => {}
    }
}

fn restore_floats(words: &mut [u32], exact: &[u32]) {
    for (word, &exact) in words.iter_mut().zip(exact) {
        let listed = f32::from_bits(*word);
        let binary = f32::from_bits(exact);
        // Six decimals never give a denormal, and give NaN only as one of a few words.
        let printed_as_float =
            !listed.is_subnormal() && (!listed.is_nan() || *word & 0x1f_ffff == 0);
        if printed_as_float && prints_alike(listed.into(), binary.into()) {
            *word = exact;
        }
    }
}

/// fxc prints six decimals.
fn prints_alike(listed: f64, exact: f64) -> bool {
    (listed - exact).abs() <= 1e-6 || (listed.is_nan() && exact.is_nan())
}
