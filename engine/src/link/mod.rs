//! Links that hold a whole scenario.
