//! Texel formats, samplers and the instructions that read textures.

mod format;
mod layout;
mod picture;
mod sampler;

pub use format::{Encoding, Format};
pub use layout::{address_components, texel_index};
pub use picture::Palette;
pub use sampler::Sampler;
