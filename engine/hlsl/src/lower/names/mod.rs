//! What names mean, and which overload a call means.

pub mod functions;
pub mod overloads;
pub mod scope;
pub mod templates;
