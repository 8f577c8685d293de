//! Sieving and searching.

/// Internals for the benchmarks.
pub mod unstable {}
