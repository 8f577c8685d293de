//! What the searches for numbers of about one size share. Helpers make it before it is needed.

use std::sync::{Arc, LazyLock};

use rug::Integer;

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

#[derive(Default)]
pub(super) struct Stock {
    /// The table in use, and the one that a descent comes to next, each with its size.
    tables: Vec<(u32, Lazy<Table>)>,
    /// The primes below 2 to this power, multiplied into a few pieces.
    primes: (u32, Arc<[Lazy<Integer>]>),
}

impl Stock {
    pub(super) fn table(&mut self, size: u32, crew: &Crew) -> Lazy<Table> {
        let next = Table::size(size / 8 * 5);
        let old = std::mem::take(&mut self.tables);
        let kept = |size| Some(old.iter().find(|(old, _)| *old == size)?.1.clone());
        let new = |size| lazy(move || Table::new(size));
        let table = kept(size).unwrap_or_else(|| new(size));
        self.tables.push((size, table.clone()));
        if next < size {
            let table = kept(next).unwrap_or_else(|| ahead(crew, new(next)));
            self.tables.push((next, table));
        }
        table
    }

    pub(super) fn primes(&mut self, bits: u32, crew: &Crew) -> Arc<[Lazy<Integer>]> {
        if self.primes.0 != bits {
            let sieve = lazy(move || primal::Sieve::new(1 << bits));
            let count = (1_usize << bits >> 23).max(2);
            let width = (1 << bits) / count;
            let piece = |i| {
                let sieve = sieve.clone();
                ahead(
                    crew,
                    lazy(move || primorial(&sieve, i * width..(i + 1) * width)),
                )
            };
            self.primes = (bits, (0..count).map(piece).collect());
        }
        self.primes.1.clone()
    }
}
