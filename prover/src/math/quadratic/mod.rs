//! Imaginary quadratic orders, and the numbers Norm(1 + γwᵏ) of Abatzoglou, Silverberg, Sutherland
//! and Wong.

mod order;
mod term;

pub use order::{Element, Order};
pub use term::{Sequence, Term};
