//! What each graphics stage launches, and the inputs it gets.
//!
//! - Pixel: every 2×2 quad that a primitive touches runs, padded with helpers (16.2). There is one sample, at the
//!   pixel's centre, and every primitive faces front.
//! - The other stages run `invocations` times, each time for the next vertex, geometry instance, output control point
//!   or domain point.
//! - An input that is no system value is what the header says, or else 0.

mod quads;

use quads::Quad;

use lanewise_program::program::{File, Program, Stage, Varying};

/// What the header gives one `v#`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Input {
    pub register: u32,
    /// One for each primitive of a pixel shader, or each vertex of another stage. The list repeats.
    pub values: Vec<[u32; 4]>,
    /// In a pixel shader, what is added for each pixel to the right of the target's top left corner.
    pub ddx: [f32; 4],
    /// Likewise, for each pixel downwards.
    pub ddy: [f32; 4],
}

/// Where a thread of a pixel shader runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pixel {
    pub primitive: u32,
    pub x: u32,
    pub y: u32,
    /// The primitive does not cover it: it only pads its quad.
    pub helper: bool,
}

/// The invocations of one draw.
#[derive(Clone, Debug)]
pub struct Draw {
    stage: Stage,
    threads: u32,
    quads: Vec<Quad>,
    /// How many invocations one primitive has: its geometry instances, or its output control points.
    per_primitive: u32,
    /// The instances of a hull shader's fork phases, and of its join phases.
    per_phase: [u32; 2],
    inputs: Vec<Input>,
    system_values: Vec<SystemValue>,
}

/// Components of a `v#` that the stage fills.
#[derive(Clone, Copy, Debug)]
struct SystemValue {
    register: u32,
    mask: u8,
    meaning: Meaning,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Meaning {
    Position,
    VertexId,
    PrimitiveId,
    FrontFace,
}

impl SystemValue {
    fn declared(input: &Varying) -> Option<SystemValue> {
        let meaning = match input.system_value.as_deref()? {
            "position" => Meaning::Position,
            "vertex_id" => Meaning::VertexId,
            "primitive_id" => Meaning::PrimitiveId,
            "is_front_face" => Meaning::FrontFace,
            _ => return None,
        };
        Some(SystemValue {
            register: input.register.indices.last()?.offset,
            mask: input.mask,
            meaning,
        })
    }
}

impl Draw {
    /// `coverage` has, for each primitive, its rows of pixels. Stages other than the pixel stage run `invocations` times.
    pub fn new(
        program: &Program,
        coverage: &[Vec<Vec<bool>>],
        invocations: u32,
        inputs: &[Input],
    ) -> Draw {
        let stage = program.profile.stage;
        let quads = if stage == Stage::Pixel {
            quads::cover(coverage)
        } else {
            Vec::new()
        };
        let threads = match stage {
            Stage::Pixel => (quads.len() as u32).saturating_mul(4),
            _ => invocations,
        };
        Draw {
            stage,
            threads,
            quads,
            per_primitive: declared_count(
                program,
                &["dcl_gsinstances", "dcl_output_control_point_count"],
            ),
            per_phase: [
                "dcl_hs_fork_phase_instance_count",
                "dcl_hs_join_phase_instance_count",
            ]
            .map(|keyword| declared_count(program, &[keyword])),
            inputs: inputs.to_vec(),
            system_values: program
                .inputs
                .iter()
                .filter_map(SystemValue::declared)
                .collect(),
        }
    }

    /// Helpers included.
    pub fn threads(&self) -> u32 {
        self.threads
    }

    /// `None` outside pixel shaders.
    pub fn pixel(&self, thread: u32) -> Option<Pixel> {
        self.quads
            .get(thread as usize / 4)
            .map(|quad| quad.pixel(thread % 4))
    }

    /// One component of an input register. The indices are as written, so `v[2][1]` is `[2, 1]`.
    pub fn input(
        &self,
        thread: u32,
        file: File,
        [first, second]: [u32; 2],
        component: usize,
    ) -> u32 {
        let given = |register, item| {
            self.given(register, item)
                .map_or(0, |(_, value)| value[component])
        };
        match (file, self.stage) {
            (File::Input, Stage::Pixel) => self
                .pixel(thread)
                .map_or(0, |at| self.pixel_input(at, first, component)),
            (File::Input, Stage::Vertex)
                if self.meaning(first, component) == Some(Meaning::VertexId) =>
            {
                thread
            }
            (File::Input, Stage::Vertex) => given(first, thread),
            // Primitives share vertices as a strip does: primitive n starts at vertex n.
            (File::Input | File::InputControlPoint | File::OutputControlPoint, _) => {
                given(second, self.primitive(thread).wrapping_add(first))
            }
            (File::PrimitiveId, _) => self.primitive(thread),
            (File::GsInstanceId | File::OutputControlPointId, _) => thread % self.per_primitive,
            (File::ForkInstanceId, _) => thread % self.per_phase[0],
            (File::JoinInstanceId, _) => thread % self.per_phase[1],
            (File::InputCoverage | File::InnerCoverage, _) => {
                self.pixel(thread).is_some_and(|at| !at.helper).into()
            }
            (File::DomainPoint, _) => {
                // Along one edge of the patch, so that the point lies in a triangle, a quad and an isoline alike.
                let along = thread as f32 / (self.threads.max(2) - 1) as f32;
                [along, 1.0 - along, 0.0, 0.0][component].to_bits()
            }
            _ => 0,
        }
    }

    fn primitive(&self, thread: u32) -> u32 {
        match self.stage {
            Stage::Pixel => self.pixel(thread).map_or(0, |pixel| pixel.primitive),
            Stage::Domain => 0,
            _ => thread / self.per_primitive,
        }
    }

    fn pixel_input(&self, pixel: Pixel, register: u32, component: usize) -> u32 {
        let centre = [pixel.x as f32 + 0.5, pixel.y as f32 + 0.5];
        match (
            self.meaning(register, component),
            self.given(register, pixel.primitive),
        ) {
            (Some(Meaning::Position), _) if component < 2 => centre[component].to_bits(),
            (Some(Meaning::PrimitiveId), _) => pixel.primitive,
            (_, Some((input, value))) => match (input.ddx[component], input.ddy[component]) {
                // An input that does not vary keeps its bits, so it can be an integer.
                (0.0, 0.0) => value[component],
                (ddx, ddy) => lanewise_program::alu::float::write(
                    f32::from_bits(value[component]) + ddx * centre[0] + ddy * centre[1],
                ),
            },
            (Some(Meaning::Position), None) if component == 3 => 1f32.to_bits(),
            (Some(Meaning::FrontFace), None) => u32::MAX,
            _ => 0,
        }
    }

    fn meaning(&self, register: u32, component: usize) -> Option<Meaning> {
        let fills =
            |value: &&SystemValue| value.register == register && value.mask >> component & 1 == 1;
        self.system_values
            .iter()
            .find(fills)
            .map(|value| value.meaning)
    }

    /// The header's entry for a register, and its value for one primitive or vertex.
    fn given(&self, register: u32, item: u32) -> Option<(&Input, [u32; 4])> {
        let input = self
            .inputs
            .iter()
            .find(|input| input.register == register)?;
        let value = (item as usize)
            .checked_rem(input.values.len())
            .map_or([0; 4], |at| input.values[at]);
        Some((input, value))
    }
}

/// The smallest count that these declarations give, so that an id below it suits every phase. At least 1.
fn declared_count(program: &Program, keywords: &[&str]) -> u32 {
    let settings = program
        .settings
        .iter()
        .filter(|setting| keywords.contains(&setting.keyword));
    settings
        .filter_map(|setting| setting.value.parse().ok())
        .min()
        .unwrap_or(1)
        .max(1)
}
