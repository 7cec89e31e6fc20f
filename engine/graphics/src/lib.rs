//! The fixed-function parts of Direct3D that a shader meets: bound resources, texel formats, sampling, and the inputs
//! of the graphics stages.

mod binding;
pub mod stage;
pub mod texture;

pub use binding::{Binding, word_path};
