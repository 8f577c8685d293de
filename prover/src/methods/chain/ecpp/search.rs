//! One step down: a curve order s·q modulo m, with s smooth and q a probable prime.
//!
//! The candidates come in an order that depends on m alone, whatever the threads do.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rug::Integer;

use super::cost::Costs;
use super::crew::{Crew, Poll};
use super::discriminants::{Discriminant, Table};
use super::stock::{Lazy, Stock};
use crate::Error;
use crate::error::Failure;
use crate::math::cornacchia;
use crate::math::factors::is_probable_prime;
use crate::math::roots::SquareRoots;
use crate::math::smooth::{Tree, rough_part};
use crate::ring::{Power, power_lanes, powers};

/// So many short tasks make one that is worth handing to a thread.
const CHUNK: usize = 4;

/// Some curve of the discriminant −delta has s·q points.
#[derive(Clone, PartialEq, Eq)]
pub(super) struct Order {
    pub delta: u32,
    pub s: Integer,
    pub q: Integer,
}

/// An order, with its delta and the cost of its curve.
type Unfactored = (Integer, (u32, f64));

/// How far to search before a number counts as a dead end.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// How many tables to go through, each for numbers twice as long as the last.
    pub tables: u32,
    pub candidates: usize,
}

pub(super) struct Searcher {
    pub crew: Crew,
    stock: Stock,
}

impl Searcher {
    /// For a descent from a number of so many bits.
    pub(super) fn new(crew: Crew, bits: u32) -> Self {
        let stock = Stock::new(bits, &crew);
        Self { crew, stock }
    }

    /// The first candidate with a probable prime after the `skip` first, and how many that makes.
    pub(super) fn find(
        &mut self,
        m: &Integer,
        skip: usize,
        reach: Reach,
        poll: Poll,
    ) -> Result<Option<(Order, usize)>, Failure> {
        let costs = Costs::new(m.significant_bits());
        let primes = self.stock.primes(costs.trial_bits(), &self.crew);
        let roots = Arc::new(SquareRoots::new(m)?);
        let (mut known, mut seen) = (BTreeMap::new(), BTreeSet::new());
        let (mut pool, mut tried) = (Vec::new(), 0);
        for wider in 0..reach.tables {
            let size = Table::size(m.significant_bits()) << wider;
            let table = self.stock.table(size);
            let is_residue = |&p: &i32| Integer::from(p).jacobi(m) == 1;
            let residues: Vec<_> = table.primes.iter().map(is_residue).collect();
            let fits = |entry: &&Discriminant| entry.factors().all(|i| residues[i]);
            let mut entries = table
                .entries
                .iter()
                .filter(fits)
                .filter(|entry| seen.insert(entry.delta));
            while tried < reach.candidates {
                let (mut wanted, quota) = costs.round(tried == 0);
                let mut round = Vec::new();
                while wanted > 0.0
                    && let Some(entry) = entries.next()
                {
                    wanted -= entry.orders;
                    round.push(entry);
                }
                if round.is_empty() && pool.is_empty() {
                    break;
                }
                self.add_roots(&table, &round, &roots, &mut known, poll)?;
                let orders = self.orders(&table, &round, m, &known, poll)?;
                pool.extend(self.candidates(orders, m, primes.clone(), poll)?);
                pool.sort_by(|a, b| b.0.total_cmp(&a.0));

                let best = pool.drain(..quota.min(pool.len())).map(|(_, order)| order);
                let (count, passed_over) = (best.len(), skip.saturating_sub(tried));
                let best: Vec<_> = best.skip(passed_over).collect();
                if let Some((order, place)) = self.first_prime(best, poll)? {
                    return Ok(Some((order, tried + passed_over + place)));
                }
                tried += count;
            }
        }
        Ok(None)
    }

    /// Finds the square roots that a round needs and no earlier one did.
    fn add_roots(
        &self,
        table: &Table,
        round: &[&Discriminant],
        roots: &Arc<SquareRoots>,
        known: &mut BTreeMap<i32, Arc<Integer>>,
        poll: Poll,
    ) -> Result<(), Failure> {
        let factors = round.iter().flat_map(|entry| entry.factors());
        let primes = factors.map(|i| table.primes[i]);
        let new: BTreeSet<_> = primes.filter(|p| !known.contains_key(p)).collect();
        let (list, roots, lanes) = (Vec::from_iter(new.clone()), roots.clone(), power_lanes());
        let some_roots = move |i: usize| {
            let primes = list[i * lanes..].iter().take(lanes);
            let Some(exponent) = roots.exponent() else {
                return primes.map(|&p| roots.of(&p.into())).collect();
            };
            let modulus = roots.modulus();
            let list: Vec<_> = primes
                .map(|&base| Power {
                    base,
                    exponent,
                    modulus,
                })
                .collect();
            let root = |(power, value): (&Power, _)| roots.of_power(&power.base.into(), value);
            list.iter().zip(powers(&list)).map(root).collect()
        };
        let found: Vec<Vec<_>> = self.crew.map(new.len().div_ceil(lanes), some_roots, poll)?;
        for (prime, root) in new.into_iter().zip(found.into_iter().flatten()) {
            known.insert(prime, Arc::new(root?));
        }
        Ok(())
    }

    /// The orders that the discriminants of a round give.
    fn orders(
        &self,
        table: &Table,
        round: &[&Discriminant],
        m: &Integer,
        known: &BTreeMap<i32, Arc<Integer>>,
        poll: Poll,
    ) -> Result<Vec<Unfactored>, Error> {
        let task = |entry: &&Discriminant| {
            let root = |i: usize| known[&table.primes[i]].clone();
            let roots: Vec<_> = entry.factors().map(root).collect();
            (entry.delta, entry.cost, roots)
        };
        let (tasks, m): (Vec<_>, _) = (round.iter().map(task).collect(), m.clone());
        let of_entry = move |(delta, cost, roots): &(u32, f64, Vec<Arc<Integer>>)| {
            let root = roots
                .iter()
                .fold(Integer::from(1), |all, root| all * &**root % &m);
            let traces = match (delta, cornacchia::solve(*delta, root, &m)) {
                (_, None) => Vec::new(),
                (3, Some([t, v])) => vec![(v.clone() * 3 + &t) / 2, (v * 3 - &t) / 2, t],
                (4, Some([t, v])) => vec![v * 2, t],
                (_, Some([t, _])) => vec![t],
            };
            let orders = traces
                .into_iter()
                .flat_map(|t| [m.clone() + 1 - &t, t + 1 + &m]);
            orders
                .map(|order| (order, (*delta, *cost)))
                .collect::<Vec<_>>()
        };
        let count = tasks.len().div_ceil(CHUNK);
        let chunk = move |i| {
            tasks[i * CHUNK..]
                .iter()
                .take(CHUNK)
                .flat_map(&of_entry)
                .collect()
        };
        let chunks: Vec<Vec<_>> = self.crew.map(count, chunk, poll)?;
        Ok(chunks.into_iter().flatten().collect())
    }

    /// The orders that have a smooth part and enough besides, each with what it would save.
    fn candidates(
        &self,
        orders: Vec<Unfactored>,
        m: &Integer,
        pieces: Arc<[Lazy<Integer>]>,
        poll: Poll,
    ) -> Result<Vec<(f64, Order)>, Error> {
        if orders.is_empty() {
            return Ok(Vec::new());
        }
        let (bits, costs) = (m.significant_bits(), Costs::new(m.significant_bits()));
        let (orders, curves): (Vec<_>, Vec<_>) = orders.into_iter().unzip();
        let tree = Arc::new(Tree::new(orders));
        let (count, shared) = (pieces.len(), tree.clone());
        let reduce = move |i: usize| Integer::from(&**pieces[i] % shared.product());
        let pieces = self.crew.map(count, reduce, poll)?.into_iter();
        let whole = pieces.reduce(|all, piece| all * piece % tree.product());
        let remainders = tree.remainders(whole.unwrap_or_default());

        let count = remainders.len().div_ceil(CHUNK);
        let candidate = move |i: usize| {
            let (order, (delta, cost)) = (tree.numbers().get(i)?, curves[i]);
            let q = rough_part(order, &remainders[i]);
            let s = Integer::from(order / &q);
            // With these two bits to spare, q is above the bound of every verifier.
            let is_usable = s > 1 && q.significant_bits() > bits / 2 + 2;
            let saving = f64::from(s.significant_bits()) * costs.bit() - cost;
            is_usable.then_some((saving, Order { delta, s, q }))
        };
        let chunk = move |i: usize| {
            (i * CHUNK..(i + 1) * CHUNK)
                .filter_map(&candidate)
                .collect()
        };
        let chunks: Vec<Vec<_>> = self.crew.map(count, chunk, poll)?;
        Ok(chunks.into_iter().flatten().collect())
    }

    /// With its place, counted from 1. A pseudoprime would only fail its own step.
    fn first_prime(&self, orders: Vec<Order>, poll: Poll) -> Result<Option<(Order, usize)>, Error> {
        let lanes = power_lanes();
        let count = orders.len().div_ceil(lanes);
        let test = move |i: usize| {
            let some = &orders[i * lanes..orders.len().min((i + 1) * lanes)];
            let list: Vec<_> = some
                .iter()
                .map(|Order { q, .. }| Power {
                    base: 2,
                    exponent: q,
                    modulus: q,
                })
                .collect();
            let passes = |(Order { q, .. }, power): (&Order, Integer)| {
                power == 2 && (q.significant_bits() > 64 || is_probable_prime(q))
            };
            let place = some.iter().zip(powers(&list)).position(passes)?;
            Some((some[place].clone(), i * lanes + place + 1))
        };
        Ok(self
            .crew
            .map_until(count, test, Option::is_some, poll)?
            .pop()
            .flatten())
    }
}
