//! The tables and the products of primes that a descent uses. Helpers make them before they are needed.

use std::collections::BTreeMap;
use std::sync::{Arc, LazyLock};

use rug::Integer;

use super::cost::Costs;
use super::crew::Crew;
use super::discriminants::Table;
use crate::math::smooth::primorial;

/// Made by the first thread that needs it or has the time.
pub(super) type Lazy<T> = Arc<LazyLock<T, Box<dyn FnOnce() -> T + Send>>>;

fn lazy<T>(make: impl FnOnce() -> T + Send + 'static) -> Lazy<T> {
    Arc::new(LazyLock::new(Box::new(make)))
}

/// Leaves a value to the helpers, who skip it if nobody wants it any more.
fn ahead<T: Send + Sync + 'static>(crew: &Crew, value: Lazy<T>) -> Lazy<T> {
    let wanted = Arc::downgrade(&value);
    crew.offer(move || {
        if let Some(value) = wanted.upgrade() {
            LazyLock::force(&value);
        }
    });
    value
}

pub(super) struct Stock {
    /// By their sizes.
    tables: BTreeMap<u32, Lazy<Table>>,
    /// The primes below 2 to some power, multiplied into a few pieces.
    primes: BTreeMap<u32, Arc<[Lazy<Integer>]>>,
}

impl Stock {
    /// For a whole descent from so many bits, since the helpers have no curve to build during its first step.
    pub(super) fn new(bits: u32, crew: &Crew) -> Self {
        let (mut tables, mut primes) = (BTreeMap::new(), BTreeMap::new());
        // The leader needs this one at once, so a helper would only wait for it.
        tables.insert(Table::size(bits), table(Table::size(bits)));
        for bits in (65..=bits).rev() {
            let (power, size) = (Costs::new(bits).trial_bits(), Table::size(bits));
            primes.entry(power).or_insert_with(|| pieces(power, crew));
            tables
                .entry(size)
                .or_insert_with(|| ahead(crew, table(size)));
        }
        Self { tables, primes }
    }

    pub(super) fn table(&mut self, size: u32) -> Lazy<Table> {
        largest(&mut self.tables, size, || table(size))
    }

    pub(super) fn primes(&mut self, power: u32, crew: &Crew) -> Arc<[Lazy<Integer>]> {
        largest(&mut self.primes, power, || pieces(power, crew))
    }
}

/// Drops what a descent has left behind. If it goes back, that is made again.
fn largest<T: Clone>(all: &mut BTreeMap<u32, T>, key: u32, make: impl FnOnce() -> T) -> T {
    all.retain(|&other, _| other <= key);
    all.entry(key).or_insert_with(make).clone()
}

fn table(size: u32) -> Lazy<Table> {
    lazy(move || Table::new(size))
}

fn pieces(power: u32, crew: &Crew) -> Arc<[Lazy<Integer>]> {
    let sieve = lazy(move || primal::Sieve::new(1 << power));
    let count = (1_usize << power >> 23).max(2);
    let width = (1 << power) / count;
    let piece = |i| {
        let sieve = sieve.clone();
        let make = move || primorial(&sieve, i * width..(i + 1) * width);
        ahead(crew, lazy(make))
    };
    (0..count).map(piece).collect()
}
