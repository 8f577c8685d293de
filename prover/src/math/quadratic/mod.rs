//! Imaginary quadratic orders, and the numbers Norm(1 + γwᵏ) of Abatzoglou, Silverberg, Sutherland
//! and Wong.

mod order;
mod term;

pub(crate) use order::{Element, Order};
pub(crate) use term::Sequence;
pub use term::Term;
