//! Makes the code of what can be done with a buffer or a texture.

pub mod atomics;
pub mod buffers;
pub mod legacy;
pub mod method;
pub mod textures;
