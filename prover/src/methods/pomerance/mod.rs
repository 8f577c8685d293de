//! Pomerance proofs: a Montgomery curve with a point of order 2ʳ too large for any proper factor.
//!
//! Each method finds the curve and the point in its own way, and [`Walker::conclude`] checks them.

pub mod cm;
mod curve;
pub mod hint;
pub mod small;
pub mod supersingular;
mod triple;
mod walker;

pub use curve::{Curve, Point};
pub use triple::Triple;
pub use walker::{Step, Walker};
