//! Seeded programs of every operation read back bit for bit, and damaged input never panics.

use std::rc::Rc;

use fastrand::Rng;
use lanewise::isa::{Opcode, Operation, RoleKind};
use lanewise::program::{
    Controls, Dimension, File, Index, InfoType, Instruction, Operand, Register, ReturnType,
    Selection, Sync,
};
use lanewise::run::Run;
use lanewise::scenario::{Scenario, Source};
use lanewise::schedule::Schedule;
use lanewise::{asm, text};

use super::binary::c_header;
use super::containers::named_shader;
use super::{assert_reads_back, program};

const DECLARATIONS: &str = "dcl_immediateConstantBuffer { { 1, 2.0, 3, 4 } }
dcl_constantbuffer cb0[2], dynamicIndexed
dcl_sampler s0, mode_default
dcl_resource_texture2darray (float,float,float,float) t0
dcl_resource_raw t1
dcl_resource_texturecube (float,float,float,float) t2
dcl_uav_raw u0
dcl_uav_structured u1, 8
dcl_uav_typed_texture2d (uint,uint,uint,uint) u2
dcl_input vThreadID.xyz
dcl_input v0.xyzw
dcl_output o0.xyzw
dcl_temps 3
dcl_indexableTemp x0[3], 2
";

/// Makes operands, instructions and damage from a seed.
struct Generator(Rng);

impl Generator {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())]
    }

    /// Often one of the words that a printer is most likely to get wrong.
    fn literal_word(&mut self) -> u32 {
        let any = self.0.u32(..);
        self.pick(&[
            any,
            any,
            any % 9,
            0x8000_0000,
            0x7fc0_0001,
            0xff80_0000,
            0x7f7f_ffff,
            0x0080_0000,
            0x7ff0_0000,
            u32::MAX,
        ])
    }

    fn operand(&mut self, file: File, indices: &[bool], selection: Selection) -> Operand {
        let index = |&may_vary: &bool| {
            let component = Selection::One(self.0.u8(..4));
            let relative = (may_vary && self.0.usize(..2) == 0)
                .then(|| Box::new(self.operand(File::Temp, &[false], component)));
            let is_array = matches!(
                file,
                File::IndexableTemp
                    | File::ConstantBuffer
                    | File::Sampler
                    | File::Input
                    | File::Output
            );
            let offset = if relative.is_some() {
                self.literal_word()
            } else if is_array && !may_vary {
                0
            } else {
                self.0.u32(..3)
            };
            Index { offset, relative }
        };
        let register = Register {
            file,
            indices: indices.iter().map(index).collect(),
        };
        Operand {
            register,
            selection,
            negate: false,
            absolute: false,
            span: Default::default(),
        }
    }

    fn swizzle(&mut self) -> Selection {
        let swizzle = [0; 4].map(|_| self.0.u8(..4));
        self.pick(&[
            Selection::Whole,
            Selection::One(swizzle[0]),
            Selection::Swizzle(swizzle),
        ])
    }

    fn source(&mut self) -> Operand {
        let words = [0; 4].map(|_| self.literal_word());
        let swizzle = self.swizzle();
        let literals = [
            File::Scalar(words[0]),
            File::Vector(words),
            File::Doubles(words),
        ];
        let operand = match self.0.usize(..10) {
            literal @ 0..3 => self.operand(literals[literal], &[], Selection::Whole),
            3 => self.operand(File::IndexableTemp, &[false, true], swizzle),
            4 => self.operand(File::ConstantBuffer, &[false, true], swizzle),
            5 => self.operand(File::ImmediateConstants, &[true], swizzle),
            6 => self.operand(File::ThreadId, &[], swizzle),
            7 => self.operand(File::Input, &[true], swizzle),
            _ => self.operand(File::Temp, &[false], swizzle),
        };
        Operand {
            negate: self.0.usize(..4) == 0,
            absolute: self.0.usize(..4) == 0,
            ..operand
        }
    }

    fn operand_for(&mut self, operation: Operation, role: RoleKind) -> Operand {
        let any = 1 + self.0.u8(..15);
        let mask = Selection::Mask(self.pick(&[1, 3, 15, any]));
        let swizzle = self.swizzle();
        let memory = self.pick(&[File::Uav, File::Uav, File::Texture, File::Shared]);
        match role {
            RoleKind::Source => self.source(),
            RoleKind::Destination => match self.0.usize(..6) {
                0 => self.operand(File::Null, &[], Selection::Whole),
                1 => self.operand(File::IndexableTemp, &[false, true], mask),
                2 => self.operand(File::Output, &[true], mask),
                _ => self.operand(File::Temp, &[false], mask),
            },
            RoleKind::Memory if operation.is_store() => self.operand(memory, &[false], mask),
            RoleKind::Memory if operation.atomic().is_some() => {
                self.operand(memory, &[false], Selection::Whole)
            }
            RoleKind::Memory => self.operand(memory, &[false], swizzle),
            RoleKind::Sampler if operation.mnemonic().starts_with("gather4") => {
                self.operand(File::Sampler, &[false], Selection::One(any % 4))
            }
            RoleKind::Sampler => self.operand(File::Sampler, &[false], Selection::Whole),
            RoleKind::Label => self.operand(File::Label, &[false], Selection::Whole),
            RoleKind::Stream => self.operand(File::Stream, &[false], Selection::Whole),
        }
    }

    fn instruction(&mut self, operation: Operation) -> Instruction {
        let [a, b, c, d] = [0; 4].map(|_| self.0.usize(..2) == 0);
        let mut controls = Controls {
            nonzero: operation.is_conditional() && a,
            ..Controls::default()
        };
        if operation.info().destinations > 0 {
            (controls.saturate, controls.precise) = (a && b, if c { self.0.u8(..16) } else { 0 });
        }
        if operation.memory_operand().is_some() && d {
            let dimension = self.pick(&[
                Dimension::Raw,
                Dimension::Structured(12),
                Dimension::TextureCubeArray,
            ]);
            controls.indexable = Some((
                dimension,
                [0; 4].map(|_| self.pick(&[ReturnType::Mixed, ReturnType::Unused])),
            ));
            controls.texel_offset = [0; 3].map(|_| self.0.usize(..16) as i8 - 8);
        }
        match operation {
            Operation::Sync => {
                controls.sync = Sync {
                    uglobal: a,
                    ugroup: b,
                    shared: c,
                    threads: d,
                }
            }
            Operation::Resinfo => {
                controls.info_type =
                    self.pick(&[InfoType::Float, InfoType::RcpFloat, InfoType::Uint])
            }
            Operation::SampleInfo => {
                controls.info_type = self.pick(&[InfoType::Float, InfoType::Uint])
            }
            _ => {}
        }
        let operands = operation
            .info()
            .operands
            .iter()
            .map(|role| self.operand_for(operation, role.kind))
            .collect();
        Instruction::new(operation, operands, controls, Default::default())
    }

    fn damage(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut bytes = bytes.to_vec();
        for _ in 0..=self.0.usize(..3) {
            let at = self.0.usize(..bytes.len());
            let from = self.0.usize(..bytes.len());
            let end = bytes.len().min(from + 1 + self.0.usize(..12));
            match self.0.usize(..5) {
                0 => bytes[at] ^= 1 << self.0.usize(..8),
                1 => bytes[at] = self.pick(b"\0\xff019.,-[](){}|\n\"#:;"),
                2 => _ = bytes.splice(at..at, bytes[from..end].to_vec()),
                3 => _ = bytes.drain(from..end),
                _ => _ = bytes.splice(at..=at, self.pick(&["4294967295", "é", "//"]).bytes()),
            }
        }
        bytes
    }
}

#[test]
fn the_table_has_each_mnemonic_and_token_once() {
    for &operation in Operation::ALL {
        assert_eq!(
            Operation::from_mnemonic(operation.mnemonic()),
            Some(operation)
        );
    }
    for &opcode in Opcode::ALL {
        assert_eq!(Opcode::from_mnemonic(opcode.mnemonic()), Some(opcode));
        assert_eq!(Opcode::from_token(opcode.info().token.into()), Some(opcode));
    }
    assert_eq!(
        Opcode::ALL
            .iter()
            .filter(|opcode| opcode.atomic().is_some())
            .count(),
        21
    );
}

#[test]
fn programs_of_every_opcode_read_back_bit_for_bit() {
    let mut random = Generator(Rng::with_seed(1));
    for _ in 0..25 {
        let mut generated = program(&format!("hs_5_0\n{DECLARATIONS}"));
        generated.immediate_constants = vec![[0; 4].map(|_| random.literal_word()); 3];
        // A `ret` after each ends the routine before a `label`.
        generated.code = Operation::ALL
            .iter()
            .flat_map(|&operation| [operation, Operation::Ret])
            .map(|operation| random.instruction(operation))
            .collect();
        assert_reads_back(&generated);
    }
}

/// Whether the text loads. If it does, it has to run and to read back.
fn survives(text: &str) -> bool {
    let Ok(scenario) = Scenario::load(&Source::new(text)) else {
        return false;
    };
    assert_reads_back(&scenario.passes[0].program.clone().without_spans());
    Run::new(Rc::new(scenario), Schedule::default())
        .advance(200)
        .unwrap();
    true
}

/// From Shader Model 5.1, `u1` is written `U1[1]`: the register within a range of its own.
fn name_ranges(instruction: &mut Instruction) {
    for Operand { register, .. } in &mut instruction.operands {
        if register.file.class().is_some() {
            register.indices.insert(0, register.indices[0].clone());
        }
    }
}

/// The scenario, not the validator, refuses a 64-bit atomic on the typed `u2`, which is R32_UINT.
fn needs_another_format(instruction: &Instruction) -> bool {
    instruction.operation().is_atomic_64() && instruction.to_string().contains("U2[")
}

#[test]
fn whatever_the_validator_passes_can_run() {
    let mut random = Generator(Rng::with_seed(2));
    let mut passed = 0;
    for profile in [
        "cs_5_0\ndcl_thread_group 3, 1, 1\ndcl_tgsm_raw g0, 8\ndcl_tgsm_structured g1, 8, 2",
        "ps_5_0",
        "gs_4_0",
        "hs_5_0",
        "cs_6_6\ndcl_thread_group 2, 2, 1\ndcl_tgsm_raw g0, 8\ndcl_tgsm_structured g1, 12, 2",
        "ps_6_6",
    ] {
        let start = format!("{profile}\n{DECLARATIONS}");
        let mut generated = program(&start);
        for _ in 0..8 {
            let mut lines = String::new();
            for &operation in Operation::ALL
                .iter()
                .filter(|&&operation| operation != Operation::Ret)
            {
                generated.code = vec![random.instruction(operation)];
                if generated.profile.model >= (5, 1) {
                    name_ranges(&mut generated.code[0]);
                }
                if lanewise::validate::check(&generated, Default::default()).is_ok()
                    && operation != Operation::ImmAtomicConsume
                    && operation != Operation::Retc
                    && operation != Operation::Label
                    && !needs_another_format(&generated.code[0])
                {
                    lines += &format!("{}\n", generated.code[0]);
                    passed += 1;
                }
            }
            assert!(survives(&format!("{start}{lines}")), "{start}{lines}");
        }
    }
    assert!(passed > 1000, "{passed}");
}

#[test]
fn damaged_input_is_refused_or_runs() {
    let listing = text::read(&named_shader()).unwrap();
    let samples = [
        named_shader(),
        c_header(&listing).into_bytes(),
        listing.into_bytes(),
        super::names::LISTING.into(),
        super::dialects::FXC.into(),
    ];
    let mut random = Generator(Rng::with_seed(3));
    let mut loaded = 0;
    for sample in samples.iter().cycle().take(600) {
        let text = text::read(&random.damage(sample)).unwrap_or_default();
        loaded += u32::from(asm::looks_like(&text) && survives(&text));
    }
    assert!((40..560).contains(&loaded), "{loaded}");
}
