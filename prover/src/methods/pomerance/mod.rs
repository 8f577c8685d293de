//! Pomerance proofs: a Montgomery curve with a point of order 2ʳ too large for any proper factor.
//!
//! Each method finds the curve and the point in its own way, and [`Walker::conclude`] checks them.

pub(crate) mod cm;
mod curve;
pub(crate) mod hint;
pub(crate) mod small;
pub(crate) mod supersingular;
mod triple;
mod walker;

pub(crate) use curve::{Curve, Point};
pub(crate) use triple::Triple;
pub(crate) use walker::{Step, Walker};
