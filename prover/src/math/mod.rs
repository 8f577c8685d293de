//! Number theory that knows nothing of proofs, rings or files.

pub(crate) mod bytes;
pub(crate) mod class_polynomial;
pub(crate) mod compositeness;
pub(crate) mod cornacchia;
pub(crate) mod factors;
pub(crate) mod hasse;
pub(crate) mod modular;
pub(crate) mod polynomial;
pub(crate) mod quadratic;
pub(crate) mod roots;
pub(crate) mod smooth;
