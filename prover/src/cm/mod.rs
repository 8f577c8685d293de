//! The framework of Abatzoglou, Silverberg, Sutherland and Wong: numbers Norm(1 + γwᵏ).

mod model;
mod order;
mod roots;
mod term;
mod test;

pub use model::Model;
pub use order::{Element, Order};
pub use term::{Sequence, Term};
pub(crate) use test::prove;
