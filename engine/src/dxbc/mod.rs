//! Reads DXBC containers.
