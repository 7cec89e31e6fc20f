//! That each register an instruction names is declared, and has the indices of its file.

use super::Checker;
use crate::diagnostic::Span;
use crate::program::spelling::mask_letters;
use crate::program::{File, Operand, Register, Resource};

impl Checker<'_> {
    /// Checks an operand's register and those in its indices. False if anything is wrong with the register itself.
    pub(super) fn register(&mut self, operand: &Operand) -> bool {
        for relative in operand
            .register
            .indices
            .iter()
            .filter_map(|index| index.relative.as_deref())
        {
            if relative.negate || relative.absolute {
                self.refuse(
                    relative.span,
                    "an index cannot have `-` or `|…|`",
                    "compute it into an `r#` first",
                );
            } else if self.is_readable(relative) {
                self.register(relative);
            }
        }
        if !self.has_right_indices(&operand.register, operand.span) {
            return false;
        }
        let Some((name, help)) = self.missing_declaration(operand) else {
            return true;
        };
        if !self.gaps.lacks_declaration() {
            self.refuse(operand.span, format!("`{name}` is not declared"), help);
        }
        false
    }

    pub(super) fn is_readable(&mut self, operand: &Operand) -> bool {
        use File::*;
        let register = &operand.register;
        let help = match register.file {
            Temp | IndexableTemp | ConstantBuffer | ImmediateConstants => return true,
            file if file.is_literal() || file.is_stage_input() => return true,
            Uav | Texture | Shared => {
                "load from it into an `r#` first, as in `ld_raw r0.x, l(0), u0.xxxx`"
            }
            file if file.is_stage_output() => {
                "an output can only be written: keep a copy in an `r#`"
            }
            _ => "use an `r#`, an input, a constant or a literal such as `l(0)`",
        };
        self.refuse(
            operand.span,
            format!("`{register}` cannot be read as a value"),
            help,
        );
        false
    }

    pub(super) fn has_right_indices(&mut self, register: &Register, span: Span) -> bool {
        use File::*;
        // From Shader Model 5.1, a resource is named by a range and a register in it.
        let ranged = self.program.profile.model >= (5, 1);
        let (counts, example): (&[usize], _) = match register.file {
            Input => (&[1, 2], "0"),
            Uav | Texture | Sampler if ranged => (&[2], "0[0]"),
            ConstantBuffer if ranged => (&[3], "0[0][1]"),
            Temp | Output | PatchConstant | Uav | Texture | Sampler | Shared | Label | Stream => {
                (&[1], "0")
            }
            IndexableTemp | ConstantBuffer => (&[2], "0[1]"),
            ImmediateConstants => (&[1], "[1]"),
            InputControlPoint | OutputControlPoint => (&[2], "[0][1]"),
            _ => (&[0], ""),
        };
        let is_undeclared_range =
            ranged && register.file.class().is_some() && self.declared.resource(register).is_none();
        let is_array =
            matches!(register.file, Output | ImmediateConstants) || register.file.is_stage_input();
        let is_picked_at_run_time = !is_array
            && register
                .indices
                .first()
                .is_some_and(|index| index.relative.is_some());
        if is_picked_at_run_time {
            let message = format!(
                "which `{}#` an operand names cannot depend on a register",
                register.file.name()
            );
            self.refuse(
                span,
                message,
                "use a fixed number; for an array of registers, declare an `x#`",
            );
        } else if counts.contains(&register.indices.len()) || is_undeclared_range {
            return true;
        } else {
            let help = format!("write it as in `{}{example}`", register.file.name());
            self.refuse(
                span,
                format!("`{register}` has the wrong number of indices"),
                help,
            );
        }
        false
    }

    /// The name of the register and some help, if its fixed index lies outside its Shader Model 5.1 range.
    fn outside_range(&self, register: &Register, range: &Resource) -> Option<(String, String)> {
        let index = register.indices.get(1)?;
        if self.program.profile.model < (5, 1) || index.relative.is_some() {
            return None;
        }
        let first = range.slot.register;
        let is_inside =
            index.offset >= first && range.count.is_none_or(|count| index.offset - first < count);
        if is_inside {
            return None;
        }
        let help = format!("the index is a register of the range, which starts at {first}");
        Some((register.to_string(), help))
    }

    /// The name of the register and how to declare it, unless it is declared.
    fn missing_declaration(&self, operand: &Operand) -> Option<(String, String)> {
        let program = self.program;
        let register = &operand.register;
        let file = register.file;
        let number = register.number();
        let name = || format!("{}{number}", file.name());
        let add = |declaration: String| format!("add `{declaration}` above the first instruction");
        match file {
            File::Temp if number >= program.temps => Some((
                name(),
                match program.temps {
                    0 => add(format!("dcl_temps {}", u64::from(number) + 1)),
                    temps => format!(
                        "change `dcl_temps {temps}` to `dcl_temps {}`",
                        u64::from(number) + 1
                    ),
                },
            )),
            File::IndexableTemp if self.declared.place(register).is_none() => {
                Some((name(), add(format!("dcl_indexableTemp {}[4], 4", name()))))
            }
            File::Shared if self.declared.place(register).is_none() => {
                Some((name(), add(format!("dcl_tgsm_raw {}, 16", name()))))
            }
            File::ImmediateConstants if program.immediate_constants.is_empty() => Some((
                "icb".to_owned(),
                add("dcl_immediateConstantBuffer { { 1, 2, 3, 4 } }".to_owned()),
            )),
            File::Uav | File::Texture | File::ConstantBuffer | File::Sampler => {
                if let Some(range) = self.declared.resource(register) {
                    return self.outside_range(register, range);
                }
                let declaration = match file {
                    File::Uav => format!("dcl_uav_raw {}", name()),
                    File::Texture => format!("dcl_resource_raw {}", name()),
                    File::Sampler => format!("dcl_sampler {}, mode_default", name()),
                    _ => format!("dcl_constantbuffer {}[1], immediateIndexed", name()),
                };
                Some((name(), add(declaration)))
            }
            _ if (file.is_stage_input() || file.is_stage_output())
                && self.declared.mask(register) == 0 =>
            {
                let keyword = if file.is_stage_output() {
                    "dcl_output"
                } else {
                    "dcl_input"
                };
                let mask = if file.has_one_component() {
                    String::new()
                } else {
                    format!(".{}", mask_letters(operand.selection.mask()))
                };
                Some((
                    register.to_string(),
                    add(format!("{keyword} {register}{mask}")),
                ))
            }
            _ => None,
        }
    }
}
