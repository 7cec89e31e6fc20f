//! How listings spell, and how DXBC numbers, the words of declarations and operands.

use super::{Class, Dimension, File, ReturnType};

/// Whether two words differ only in letter case and underscores, as the dialects' spellings do.
pub fn same_word(a: &str, b: &str) -> bool {
    fn letters(word: &str) -> impl Iterator<Item = u8> {
        word.bytes()
            .filter(|&byte| byte != b'_')
            .map(|byte| byte.to_ascii_lowercase())
    }
    letters(a).eq(letters(b))
}

/// Each register file with its number in DXBC and its names, fxc's first.
pub const FILES: &[(File, u32, &[&str])] = &[
    (File::Temp, 0, &["r"]),
    (File::Input, 1, &["v"]),
    (File::Output, 2, &["o"]),
    (File::IndexableTemp, 3, &["x"]),
    (File::Sampler, 6, &["s"]),
    (File::Texture, 7, &["t"]),
    (File::ConstantBuffer, 8, &["cb"]),
    (File::ImmediateConstants, 9, &["icb"]),
    (File::Label, 10, &["l"]),
    (File::PrimitiveId, 11, &["vPrim", "primID"]),
    (File::OutputDepth, 12, &["oDepth"]),
    (File::Null, 13, &["null"]),
    (File::Rasterizer, 14, &["rasterizer"]),
    (File::OutputCoverage, 15, &["oMask"]),
    (File::Stream, 16, &["m"]),
    (File::OutputControlPointId, 22, &["vOutputControlPointID"]),
    (File::ForkInstanceId, 23, &["vForkInstanceID"]),
    (File::JoinInstanceId, 24, &["vJoinInstanceID"]),
    (File::InputControlPoint, 25, &["vicp", "vcp"]),
    (File::OutputControlPoint, 26, &["vocp"]),
    (File::PatchConstant, 27, &["vpc"]),
    (File::DomainPoint, 28, &["vDomain", "vDomainLocation"]),
    (File::Uav, 30, &["u"]),
    (File::Shared, 31, &["g"]),
    (File::ThreadId, 32, &["vThreadID"]),
    (File::ThreadGroupId, 33, &["vThreadGroupID", "vGroupID"]),
    (File::ThreadIdInGroup, 34, &["vThreadIDInGroup"]),
    (File::InputCoverage, 35, &["vCoverage", "vCoverageMask"]),
    (
        File::ThreadIdInGroupFlattened,
        36,
        &["vThreadIDInGroupFlattened"],
    ),
    (File::GsInstanceId, 37, &["vGSInstanceID"]),
    (
        File::OutputDepthGreaterEqual,
        38,
        &["oDepthGE", "oDepthGreaterEqual"],
    ),
    (
        File::OutputDepthLessEqual,
        39,
        &["oDepthLE", "oDepthLessEqual"],
    ),
    (File::CycleCounter, 40, &["vCycleCounter"]),
    (File::OutputStencilRef, 41, &["oStencilRef"]),
    (File::InnerCoverage, 42, &["vInnerCoverage"]),
];

impl File {
    /// The letters before a register's number, or the whole name of a register that has none.
    pub fn name(self) -> &'static str {
        FILES
            .iter()
            .find(|row| row.0 == self)
            .map_or("l", |row| row.2[0])
    }

    pub fn from_name(name: &str) -> Option<File> {
        FILES
            .iter()
            .find(|row| row.2.iter().any(|known| known.eq_ignore_ascii_case(name)))
            .map(|row| row.0)
    }

    pub fn is_literal(self) -> bool {
        matches!(self, File::Scalar(_) | File::Vector(_) | File::Doubles(_))
    }

    /// Whether the stage fills it.
    pub fn is_stage_input(self) -> bool {
        use File::*;
        matches!(
            self,
            Input
                | InputControlPoint
                | OutputControlPoint
                | PatchConstant
                | DomainPoint
                | CycleCounter
        ) || matches!(self, ThreadId | ThreadGroupId | ThreadIdInGroup)
            || (self.has_one_component() && !self.is_stage_output())
    }

    pub fn is_stage_output(self) -> bool {
        use File::*;
        matches!(self, Output | OutputCoverage | OutputStencilRef)
            || matches!(
                self,
                OutputDepth | OutputDepthGreaterEqual | OutputDepthLessEqual
            )
    }

    pub fn has_one_component(self) -> bool {
        use File::*;
        matches!(
            self,
            ThreadIdInGroupFlattened | PrimitiveId | InputCoverage | InnerCoverage | GsInstanceId
        ) || matches!(self, OutputControlPointId | ForkInstanceId | JoinInstanceId)
            || (self.is_stage_output() && self != Output)
    }
}

impl Class {
    pub fn file(self) -> File {
        [
            File::Uav,
            File::Texture,
            File::ConstantBuffer,
            File::Sampler,
        ][self as usize]
    }
}

/// In the order of their numbers in DXBC, which start at 1.
pub const DIMENSIONS: [(Dimension, &str); 12] = [
    (Dimension::Buffer, "buffer"),
    (Dimension::Texture1d, "texture1d"),
    (Dimension::Texture2d, "texture2d"),
    (Dimension::Texture2dMs, "texture2dms"),
    (Dimension::Texture3d, "texture3d"),
    (Dimension::TextureCube, "texturecube"),
    (Dimension::Texture1dArray, "texture1darray"),
    (Dimension::Texture2dArray, "texture2darray"),
    (Dimension::Texture2dMsArray, "texture2dmsarray"),
    (Dimension::TextureCubeArray, "texturecubearray"),
    (Dimension::Raw, "raw_buffer"),
    (Dimension::Structured(0), "structured_buffer"),
];

impl Dimension {
    pub fn keyword(self) -> &'static str {
        DIMENSIONS
            .iter()
            .find(|row| row.0 == self)
            .map_or("structured_buffer", |row| row.1)
    }

    pub fn from_keyword(word: &str) -> Option<Dimension> {
        DIMENSIONS
            .iter()
            .find(|row| same_word(row.1, word))
            .map(|row| row.0)
    }

    /// Sets the stride of a structured buffer, and leaves any other as it is.
    pub fn with_stride(self, stride: u32) -> Dimension {
        if matches!(self, Dimension::Structured(_)) {
            Dimension::Structured(stride)
        } else {
            self
        }
    }

    pub fn has_format(self) -> bool {
        !matches!(self, Dimension::Raw | Dimension::Structured(_))
    }

    pub fn has_samples(self) -> bool {
        matches!(self, Dimension::Texture2dMs | Dimension::Texture2dMsArray)
    }
}

/// In the order of their numbers in DXBC, which start at 1.
pub const RETURN_TYPES: [(ReturnType, &str); 9] = [
    (ReturnType::Unorm, "unorm"),
    (ReturnType::Snorm, "snorm"),
    (ReturnType::Sint, "sint"),
    (ReturnType::Uint, "uint"),
    (ReturnType::Float, "float"),
    (ReturnType::Mixed, "mixed"),
    (ReturnType::Double, "double"),
    (ReturnType::Continued, "continued"),
    (ReturnType::Unused, "unused"),
];

impl ReturnType {
    pub fn keyword(self) -> &'static str {
        RETURN_TYPES[self as usize].1
    }
}

/// In the order of their numbers in DXBC, which start at 1.
pub const SYSTEM_VALUES: [&str; 22] = [
    "position",
    "clip_distance",
    "cull_distance",
    "rendertarget_array_index",
    "viewport_array_index",
    "vertex_id",
    "primitive_id",
    "instance_id",
    "is_front_face",
    "sampleIndex",
    "finalQuadUeq0EdgeTessFactor",
    "finalQuadVeq0EdgeTessFactor",
    "finalQuadUeq1EdgeTessFactor",
    "finalQuadVeq1EdgeTessFactor",
    "finalQuadUInsideTessFactor",
    "finalQuadVInsideTessFactor",
    "finalTriUeq0EdgeTessFactor",
    "finalTriVeq0EdgeTessFactor",
    "finalTriWeq0EdgeTessFactor",
    "finalTriInsideTessFactor",
    "finalLineDetailTessFactor",
    "finalLineDensityTessFactor",
];

/// Whether the pipeline makes this system value (`_sgv`), rather than interprets it (`_siv`).
pub fn is_generated(system_value: &str) -> bool {
    SYSTEM_VALUES[5..10].contains(&system_value)
}

/// In the order of their numbers in DXBC, which start at 1.
pub const INTERPOLATIONS: [&str; 7] = [
    "constant",
    "linear",
    "linear centroid",
    "linear noperspective",
    "linear noperspective centroid",
    "linear sample",
    "linear noperspective sample",
];

/// Where DXBC keeps the value of a [`Setting`](super::Setting).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SettingValue {
    /// One bit of the opcode token for each of these words.
    Flags(&'static [&'static str]),
    /// A number in the opcode token that picks one of these words. Those past the list are patches.
    Choice(&'static [&'static str]),
    /// A number in the opcode token.
    SmallCount,
    /// A number in the next word.
    Count,
    Float,
    /// An operand, and perhaps a number.
    Operand,
}

const GLOBAL_FLAGS: &[&str] = &[
    "refactoringAllowed",
    "enableDoublePrecisionFloatOps",
    "forceEarlyDepthStencil",
    "enableRawAndStructuredBuffers",
    "skipOptimization",
    "enableMinimumPrecision",
    "enable11_1DoubleExtensions",
    "enable11_1ShaderExtensions",
    "allResourcesBound",
];
const TOPOLOGIES: &[&str] = &[
    "",
    "pointlist",
    "linelist",
    "linestrip",
    "trianglelist",
    "trianglestrip",
];
const PRIMITIVES: &[&str] = &[
    "",
    "point",
    "line",
    "triangle",
    "",
    "",
    "lineadj",
    "triangleadj",
];
const DOMAINS: &[&str] = &["", "domain_isoline", "domain_tri", "domain_quad"];
const PARTITIONS: &[&str] = &[
    "",
    "partitioning_integer",
    "partitioning_pow2",
    "partitioning_fractional_odd",
    "partitioning_fractional_even",
];
const TESSELLATED: &[&str] = &[
    "",
    "output_point",
    "output_line",
    "output_triangle_cw",
    "output_triangle_ccw",
];

/// Each kind of [`Setting`](super::Setting) with its number in DXBC and its keywords, fxc's first.
pub const SETTINGS: &[(u32, &[&str], SettingValue)] = &[
    (91, &["dcl_indexrange"], SettingValue::Operand),
    (
        92,
        &["dcl_outputtopology"],
        SettingValue::Choice(TOPOLOGIES),
    ),
    (
        93,
        &["dcl_inputprimitive"],
        SettingValue::Choice(PRIMITIVES),
    ),
    (
        94,
        &["dcl_maxout", "dcl_maxOutputVertexCount"],
        SettingValue::Count,
    ),
    (106, &["dcl_globalFlags"], SettingValue::Flags(GLOBAL_FLAGS)),
    (143, &["dcl_stream"], SettingValue::Operand),
    (
        147,
        &["dcl_input_control_point_count"],
        SettingValue::SmallCount,
    ),
    (
        148,
        &["dcl_output_control_point_count"],
        SettingValue::SmallCount,
    ),
    (
        149,
        &["dcl_tessellator_domain"],
        SettingValue::Choice(DOMAINS),
    ),
    (
        150,
        &["dcl_tessellator_partitioning"],
        SettingValue::Choice(PARTITIONS),
    ),
    (
        151,
        &["dcl_tessellator_output_primitive"],
        SettingValue::Choice(TESSELLATED),
    ),
    (152, &["dcl_hs_max_tessfactor"], SettingValue::Float),
    (
        153,
        &["dcl_hs_fork_phase_instance_count"],
        SettingValue::Count,
    ),
    (
        154,
        &["dcl_hs_join_phase_instance_count"],
        SettingValue::Count,
    ),
    (
        206,
        &["dcl_gsinstances", "dcl_gs_instance_count"],
        SettingValue::Count,
    ),
];

/// The letters of a mask: `xz`.
pub fn mask_letters(mask: u8) -> String {
    "xyzw"
        .chars()
        .enumerate()
        .filter(|(component, _)| mask >> component & 1 == 1)
        .map(|(_, letter)| letter)
        .collect()
}
