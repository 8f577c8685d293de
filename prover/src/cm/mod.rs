//! The framework of Abatzoglou, Silverberg, Sutherland and Wong: numbers Norm(1 + γwᵏ).

mod order;
mod term;

pub use order::{Element, Order};
pub use term::{Sequence, Term};
