//! Compiles HLSL.
