//! Testing candidates, one on each core.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rug::Integer;

use super::directory::{Directory, Plan};
use super::ledger::Ledger;
use super::record::Class;
use super::{News, Request, candidate, cost, hints};
use crate::monitor::{Monitor, State};
use crate::ring::RingOptions;
use crate::session::checkpoint::Checkpoint;
use crate::session::progress::{Need, Parts, Progress, human_count};
use crate::session::{Session, signal};
use crate::{Error, Options};

const REDRAW: Duration = Duration::from_millis(200);
/// How often the plan takes up the speed that the tests have shown.
const REPLAN: Duration = Duration::from_secs(20);

/// The work that the threads share.
pub(crate) struct Pool<'a> {
    request: &'a Request,
    directory: &'a Directory,
    ledger: Mutex<&'a mut Ledger>,
    /// Primes of earlier runs that lack a hint. They come before the queue.
    unhinted: &'a [u32],
    queue: &'a [u32],
    next: AtomicUsize,
    /// Set after an error, so that the other tests do not run on for hours.
    stop: AtomicBool,
    /// In the unit of [`Pool::work`].
    work_done: AtomicU64,
    /// How many of the queue are decided, and how many primes the directory has.
    decided: AtomicU64,
    primes: AtomicU64,
}

/// Work that is on disk.
enum Finished {
    /// A whole Fermat test at this index, which took so many seconds.
    Test(u32, f64),
    News(News),
    Other,
}

impl<'a> Pool<'a> {
    /// A pool that takes the indices of `queue` in order.
    pub(crate) fn new(
        request: &'a Request,
        directory: &'a Directory,
        ledger: &'a mut Ledger,
        unhinted: &'a [u32],
        queue: &'a [u32],
    ) -> Self {
        Self {
            request,
            directory,
            decided: 0.into(),
            primes: (ledger.indices_of(Class::Prime).count() as u64).into(),
            ledger: Mutex::new(ledger),
            unhinted,
            queue,
            next: 0.into(),
            stop: false.into(),
            work_done: 0.into(),
        }
    }

    /// Decides every index, and hands the news to `report`.
    pub(crate) fn run(
        &self,
        plan: &mut Plan,
        report: &mut dyn FnMut(&News) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let series = self.request.series;
        let mut progress = Progress::default();
        let total = self.queue.iter().map(|&k| self.work(k)).sum();
        progress.start(format!("testing {series}"), 0, total);
        let relative = cost::relative_to(series, plan.to);
        let (mut spent, mut predicted, mut replanned) = (0.0, 0.0, Instant::now());
        let mut failure = None;
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for _ in 0..self.request.ring.threads.min(self.tasks()) {
                let own = sender.clone();
                let work = move || {
                    self.work_through(|outcome| {
                        self.stop.fetch_or(outcome.is_err(), Relaxed);
                        let _ = own.send(outcome);
                    });
                };
                if let Err(error) = crate::hunt::spawn(scope, work) {
                    let _ = sender.send(Err(error));
                    break;
                }
            }
            drop(sender);
            loop {
                let outcome = match receiver.recv_timeout(REDRAW) {
                    Ok(Ok(Finished::Test(k, seconds))) => {
                        (spent, predicted) = (spent + seconds, predicted + relative(k));
                        Ok(())
                    }
                    Ok(Ok(Finished::News(news))) => progress.suspend(|| report(&news)),
                    Ok(Ok(Finished::Other)) => Ok(()),
                    Ok(Err(error)) => Err(error),
                    Err(RecvTimeoutError::Timeout) => Ok(()),
                    Err(RecvTimeoutError::Disconnected) => break,
                };
                if let Err(error) = outcome {
                    self.stop.store(true, Relaxed);
                    // The cause of a stop outranks the interruptions that follow from it.
                    if matches!(failure, None | Some(Error::Interrupted)) {
                        failure = Some(error);
                    }
                }
                progress.update(self.work_done.load(Relaxed), |_| self.details());
                if replanned.elapsed() >= REPLAN && predicted > 0.0 {
                    plan.test_seconds = Some(spent / predicted);
                    (spent, predicted, replanned) = (spent / 2.0, predicted / 2.0, Instant::now());
                    // Only an estimate is at stake.
                    let _ = self.directory.save_plan(plan);
                }
            }
        });
        match failure {
            None if self.next.load(Relaxed) < self.tasks() => Err(Error::Interrupted),
            failure => failure.map_or(Ok(()), Err),
        }
    }

    /// What a hunter wants to know.
    fn details(&self) -> Parts {
        let taken = self.next.load(Relaxed).saturating_sub(self.unhinted.len());
        let current = self.queue[..taken.min(self.queue.len())].last();
        let (decided, primes) = (self.decided.load(Relaxed), self.primes.load(Relaxed));
        let [done, all] = [decided, self.queue.len() as u64].map(human_count);
        let k = current.map(|k| (Need::High, format!("k={k}")));
        let tests = (Need::Middle, format!("{done} of {all} tests done"));
        let primes = (
            Need::High,
            format!("{primes} prime{}", if primes == 1 { "" } else { "s" }),
        );
        k.into_iter().chain([tests, primes]).collect()
    }

    fn tasks(&self) -> usize {
        self.unhinted.len() + self.queue.len()
    }

    /// With fewer tasks than cores, each gets several.
    fn ring(&self) -> RingOptions {
        let threads = (self.request.ring.threads / self.tasks()).max(1);
        RingOptions {
            threads,
            ..self.request.ring
        }
    }

    /// Takes tasks until there are none, or the pool stops.
    fn work_through(&self, send: impl Fn(Result<Finished, Error>)) {
        let hint =
            |k| {
                let stored = hints::supply(self.request, self.directory, k, self.ring());
                send(stored.map(|new| {
                    new.map_or(Finished::Other, |new| Finished::News(News::Hint(k, new)))
                }));
            };
        while !self.stop.load(Relaxed) && signal::received().is_none() {
            let task = self.next.fetch_add(1, Relaxed);
            let Some(place) = task.checked_sub(self.unhinted.len()) else {
                hint(self.unhinted[task]);
                continue;
            };
            let Some(&k) = self.queue.get(place) else {
                return;
            };
            let outcome = self.decide(k);
            let proved = matches!(&outcome, Ok(Finished::News(News::Prime(record))) if record.verdict == Class::Prime);
            send(outcome);
            if proved && self.request.settings.hints {
                hint(k);
            }
        }
    }

    fn ledger(&self) -> MutexGuard<'_, &'a mut Ledger> {
        self.ledger.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The millions of bits that a Fermat test squares.
    fn work(&self, k: u32) -> u64 {
        let series = self.request.series;
        if series.splits(k) {
            return 0;
        }
        (series.bits()(k).powi(2) / 1e6).ceil() as u64
    }

    fn decide(&self, k: u32) -> Result<Finished, Error> {
        let Request {
            series,
            settings,
            interval,
            ..
        } = self.request;
        let (name, path) = (series.term_name(k), self.directory.checkpoint(k));
        let checkpoint = Checkpoint::new(path, &format!("search {name}"));
        let mut job = Job {
            session: Session::open(&name, checkpoint, *interval)?.without_progress(),
            pool: self,
            work: self.work(k),
            credited: 0,
            steps: 1,
            resumed: false,
        };
        let options = Options {
            segments: settings.segments,
            notes: settings.notes.clone(),
            ..Options::default()
        };
        let start = Instant::now();
        let record = candidate::decide(self.directory, k, (&self.ring(), &options), &mut job);
        let seconds = start.elapsed().as_secs_f64();
        job.credit(job.work);
        if let Err(Error::Interrupted) = record {
            return Err(Error::Interrupted);
        }
        let stored = record.and_then(|record| {
            let mut ledger = self.ledger();
            ledger.append([record.clone()])?;
            self.decided.fetch_add(1, Relaxed);
            self.primes
                .store(ledger.indices_of(Class::Prime).count() as u64, Relaxed);
            let whole_test = record.res64.is_some() && !job.resumed;
            Ok(match record.verdict {
                Class::Prime | Class::Undecided => Finished::News(News::Prime(record)),
                _ if whole_test => Finished::Test(k, seconds),
                _ => Finished::Other,
            })
        });
        job.session.conclude(stored)
    }
}

/// A session that also counts towards the progress of its pool, and stops with it.
struct Job<'a, 'b> {
    session: Session,
    pool: &'a Pool<'b>,
    work: u64,
    credited: u64,
    /// The length of the current stage.
    steps: u64,
    resumed: bool,
}

impl Job<'_, '_> {
    fn credit(&mut self, work: u64) {
        let gain = work.min(self.work).saturating_sub(self.credited);
        self.credited += gain;
        self.pool.work_done.fetch_add(gain, Relaxed);
    }
}

impl Monitor for Job<'_, '_> {
    fn begin(&mut self, stage: &str, total: u64) -> Option<State> {
        let saved = self.session.begin(stage, total);
        self.steps = total.max(1);
        self.resumed |= saved.is_some();
        saved
    }

    fn advance(&mut self, done: u64, values: &dyn Fn() -> Vec<Integer>) -> Result<(), Error> {
        self.session.advance(done, values)?;
        if self.pool.stop.load(Relaxed) && signal::received().is_none() {
            return Err(Error::Interrupted);
        }
        self.credit(self.work.saturating_mul(done) / self.steps);
        Ok(())
    }

    fn finish(&mut self, values: &[Integer]) {
        self.session.finish(values);
    }

    fn note(&mut self, message: &str) {
        self.session.note(message);
    }
}
