//! The end-to-end tests, in one binary because linking is slow.

mod any_prime;
mod catalog;
mod chains;
mod device;
mod exchange;
mod families;
mod hints;
mod kummer;
mod lists;
mod numbers;
mod own_files;
mod periods;
mod prove_command;
mod prover_checkpoints;
mod search;
mod sequence_j;
mod sieve;
mod small_numbers;
mod spellings;
mod titles;
