//! The instructions that ask about a resource and read none of its texels.

use super::cube;

use crate::Binding;
use lanewise_program::alu::float;
use lanewise_program::coordinates::{self, address_components};
use lanewise_program::program::{Dimension, File, InfoType, Instruction};
use lanewise_program::word::Word;

/// The standard patterns of 1, 2, 4, 8 and 16 samples, one after another, in sixteenths of a pixel (19.2.4).
#[rustfmt::skip]
const SAMPLE_POSITIONS: [[i8; 2]; 31] = [
    [0, 0],
    [4, 4], [-4, -4],
    [-2, -6], [6, -2], [-6, 2], [2, 6],
    [1, -3], [-1, 3], [5, 1], [-3, -5], [-5, 5], [-7, -1], [3, 7], [7, -7],
    [1, 1], [-1, -3], [-3, 2], [4, -1], [-5, -2], [2, 5], [5, 3], [3, -5],
    [-2, 6], [0, -7], [-4, -6], [-6, 4], [-8, 0], [7, -4], [6, 7], [-7, -8],
];

/// `bufinfo`: bytes when raw, else elements (22.4.1).
pub fn length(binding: &Binding) -> u32 {
    if binding.dimension == Dimension::Raw {
        binding.size[0].saturating_mul(4)
    } else {
        binding.size[0]
    }
}

/// `resinfo` (22.4.14). A level that is not there has size 0, and only sizes in space become reciprocals.
pub fn size(instruction: &Instruction, binding: Option<&Binding>, level: u32) -> [Word; 4] {
    let declared = instruction
        .controls
        .indexable
        .map_or(Dimension::Texture2d, |(dimension, _)| dimension);
    let dimension = binding.map_or(declared, |binding| binding.dimension);
    let size = binding
        .filter(|_| level == 0)
        .map_or([0; 3], |binding| binding.size);
    std::array::from_fn(|component| {
        let count = match (component, dimension) {
            (3, _) => binding.is_some().into(),
            (2, Dimension::TextureCube) => 0,
            (2, Dimension::TextureCubeArray) => size[2] / 6,
            _ if component < usize::from(address_components(dimension)) => size[component],
            _ => 0,
        };
        match instruction.controls.info_type {
            InfoType::RcpFloat if component < coordinates::axes(dimension) => {
                Word::new((1.0 / count as f32).to_bits())
            }
            _ => in_info_type(instruction, count),
        }
    })
}

/// `sampleinfo` (22.4.21). The rasterizer has one sample.
pub fn sample_count(instruction: &Instruction, binding: Option<&Binding>) -> [Word; 4] {
    let rasterizer = instruction
        .operands
        .iter()
        .any(|operand| operand.register.file == File::Rasterizer);
    let count = binding.map_or(rasterizer.into(), |binding| binding.samples.max(1));
    [
        in_info_type(instruction, count),
        Word::ZERO,
        Word::ZERO,
        Word::ZERO,
    ]
}

fn in_info_type(instruction: &Instruction, count: u32) -> Word {
    Word::new(if instruction.controls.info_type == InfoType::Uint {
        count
    } else {
        (count as f32).to_bits()
    })
}

/// `samplepos` (22.4.22). A sample that is not there, or not in a standard pattern, lies at the centre.
pub fn sample_position(binding: &Binding, sample: u32) -> [Word; 4] {
    let standard = matches!(binding.samples, 2 | 4 | 8 | 16) && sample < binding.samples;
    let [x, y] = if standard {
        SAMPLE_POSITIONS[(binding.samples - 1 + sample) as usize]
    } else {
        [0, 0]
    };
    [x, y, 0, 0].map(|sixteenths| Word::new((f32::from(sixteenths) / 16.0).to_bits()))
}

/// `lod` (22.5.6): the level that is sampled, always 0, then the isotropic level of 7.18.11 before its clamp.
pub fn level_of_detail(binding: &Binding, quad: [[u32; 4]; 4]) -> [Word; 4] {
    let mut points = quad.map(|[x, y, z, _]| [x, y, z].map(|bits| f64::from(float::read(bits))));
    if coordinates::is_cube(binding.dimension) {
        let face = cube::face(points[0]);
        points = points
            .map(|direction| cube::project(direction, face))
            .map(|[u, v]| [u, v, 0.0]);
    }
    let squared_step = |to: usize| -> f64 {
        let step =
            |axis: usize| (points[to][axis] - points[0][axis]) * f64::from(binding.size[axis]);
        (0..coordinates::axes(binding.dimension))
            .map(|axis| step(axis) * step(axis))
            .sum()
    };
    let level = libm::log2f(squared_step(1).max(squared_step(2)).sqrt() as f32);
    [
        Word::ZERO,
        Word::new(float::write(level)),
        Word::ZERO,
        Word::ZERO,
    ]
}
