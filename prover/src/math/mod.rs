//! Number theory that knows nothing of proofs, rings or files.

pub mod bytes;
pub mod class_polynomial;
pub mod compositeness;
pub mod hasse;
pub mod modular;
pub mod polynomial;
pub mod quadratic;
pub mod roots;
