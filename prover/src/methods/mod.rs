//! The tests and proofs. A method knows neither its ring nor any terminal, file or clock, and no
//! method uses another.

pub mod fermat;
pub mod kummer;
pub mod periods;
pub mod pomerance;
mod stage;
