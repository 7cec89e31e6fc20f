//! Buffers, textures, samplers and streams.

use super::{Kind, Layout, Type};
use crate::lexer::Name;
use lanewise_program::program::{Class, Dimension, ReturnType, Scalar};

pub struct Object {
    pub name: Name,
    pub family: Family,
    /// `Void` where it has none.
    pub element: Type,
    /// `Unorm` or `Snorm`, where the element says so.
    pub normalized: Option<ReturnType>,
    pub samples: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// A structured view's stride is left at 0: the element says.
    View {
        dimension: Dimension,
        writable: bool,
    },
    Append,
    Consume,
    /// `ConstantBuffer<T>` or `TextureBuffer<T>`.
    Constants {
        is_texture: bool,
    },
    Sampler {
        comparison: bool,
    },
    /// `sampler2D` and its like: a texture and its sampler in one.
    Combined(Dimension),
    /// With its topology as fxc spells it.
    Stream(&'static str),
    /// An element of a descriptor heap, which converts to a resource or a sampler.
    Descriptor {
        is_sampler: bool,
    },
    /// `RayQuery` and its like, which can be declared and passed but not used.
    Unsimulated,
}

const VIEWS: [(&str, Dimension); 12] = [
    ("ByteAddressBuffer", Dimension::Raw),
    ("StructuredBuffer", Dimension::Structured(0)),
    ("Buffer", Dimension::Buffer),
    ("Texture1D", Dimension::Texture1d),
    ("Texture1DArray", Dimension::Texture1dArray),
    ("Texture2D", Dimension::Texture2d),
    ("Texture2DArray", Dimension::Texture2dArray),
    ("Texture3D", Dimension::Texture3d),
    ("Texture2DMS", Dimension::Texture2dMs),
    ("Texture2DMSArray", Dimension::Texture2dMsArray),
    ("TextureCube", Dimension::TextureCube),
    ("TextureCubeArray", Dimension::TextureCubeArray),
];

/// How many of [`VIEWS`] come in a writable form.
const WRITABLE_VIEWS: usize = 8;

const OTHERS: [(&str, Family); 17] = [
    ("AppendStructuredBuffer", Family::Append),
    ("ConsumeStructuredBuffer", Family::Consume),
    ("ConstantBuffer", Family::Constants { is_texture: false }),
    ("TextureBuffer", Family::Constants { is_texture: true }),
    ("SamplerState", Family::Sampler { comparison: false }),
    ("sampler", Family::Sampler { comparison: false }),
    (
        "SamplerComparisonState",
        Family::Sampler { comparison: true },
    ),
    ("sampler1D", Family::Combined(Dimension::Texture1d)),
    ("sampler2D", Family::Combined(Dimension::Texture2d)),
    ("sampler3D", Family::Combined(Dimension::Texture3d)),
    ("samplerCUBE", Family::Combined(Dimension::TextureCube)),
    (
        "texture2D",
        Family::View {
            dimension: Dimension::Texture2d,
            writable: false,
        },
    ),
    (
        "texture3D",
        Family::View {
            dimension: Dimension::Texture3d,
            writable: false,
        },
    ),
    (
        "textureCUBE",
        Family::View {
            dimension: Dimension::TextureCube,
            writable: false,
        },
    ),
    ("PointStream", Family::Stream("pointlist")),
    ("LineStream", Family::Stream("linestrip")),
    ("TriangleStream", Family::Stream("trianglestrip")),
];

pub fn names() -> Vec<String> {
    let writable = VIEWS[..WRITABLE_VIEWS]
        .iter()
        .map(|(name, _)| format!("RW{name}"));
    VIEWS
        .iter()
        .map(|view| view.0)
        .chain(OTHERS.iter().map(|other| other.0))
        .map(String::from)
        .chain(writable)
        .collect()
}

impl Family {
    pub fn named(name: &str) -> Option<Family> {
        let written = name
            .strip_prefix("RW")
            .or_else(|| name.strip_prefix("RasterizerOrdered"));
        let views = if written.is_some() {
            &VIEWS[..WRITABLE_VIEWS]
        } else {
            &VIEWS
        };
        match views.iter().find(|view| view.0 == written.unwrap_or(name)) {
            Some(&(_, dimension)) => Some(Family::View {
                dimension,
                writable: written.is_some(),
            }),
            None => OTHERS
                .iter()
                .find(|other| other.0 == name)
                .map(|other| other.1),
        }
    }

    /// `None` for what is bound to no register.
    pub fn class(self) -> Option<Class> {
        Some(match self {
            Family::View { writable: true, .. } | Family::Append | Family::Consume => Class::Uav,
            Family::View { .. } | Family::Combined(_) | Family::Constants { is_texture: true } => {
                Class::Texture
            }
            Family::Constants { .. } => Class::ConstantBuffer,
            Family::Sampler { .. } => Class::Sampler,
            Family::Stream(_) | Family::Descriptor { .. } | Family::Unsimulated => return None,
        })
    }

    /// Whether its elements are texels of up to four channels.
    pub fn is_typed(self) -> bool {
        match self {
            Family::View { dimension, .. } => {
                !matches!(dimension, Dimension::Raw | Dimension::Structured(_))
            }
            _ => matches!(self, Family::Combined(_)),
        }
    }
}

impl Object {
    /// One that has no element.
    pub fn bare(name: &str, family: Family) -> Type {
        Type::Object(std::rc::Rc::new(Object {
            name: name.into(),
            family,
            element: Type::Void,
            normalized: None,
            samples: 0,
        }))
    }

    pub fn is_writable(&self) -> bool {
        self.family.class() == Some(Class::Uav)
    }

    /// `None` where it is no `t#` or `u#`.
    pub fn dimension(&self) -> Option<Dimension> {
        match self.family {
            Family::View {
                dimension: Dimension::Structured(_),
                ..
            }
            | Family::Append
            | Family::Consume => Some(Dimension::Structured(self.element.size(Layout::Packed) * 4)),
            Family::View { dimension, .. } | Family::Combined(dimension) => Some(dimension),
            Family::Constants { is_texture: true } => Some(Dimension::Buffer),
            _ => None,
        }
    }

    pub fn return_type(&self) -> ReturnType {
        if !self.family.is_typed() {
            return ReturnType::Mixed;
        }
        if self
            .element
            .numeric()
            .is_some_and(|numeric| numeric.kind.is_wide_integer())
        {
            return ReturnType::Uint;
        }
        match self.element.kinds().first().map(|&kind| Kind::scalar(kind)) {
            Some(Scalar::Float) => self.normalized.unwrap_or(ReturnType::Float),
            Some(Scalar::Int) => ReturnType::Sint,
            _ => ReturnType::Uint,
        }
    }
}
