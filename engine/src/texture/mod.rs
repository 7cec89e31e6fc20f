//! Texel formats, samplers and the instructions that read textures.

/// A DXGI format. A texel takes a whole number of words, its channels packed from the low bit of the first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Format;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sampler;
