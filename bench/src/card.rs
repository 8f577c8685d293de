//! A GPU against one core. `DEVICE` is its number, and `K` the index of a prime J(K), for a slow device.

use std::fs;
use std::sync::Barrier;
use std::thread;

use pomprove::unstable::bench::{
    Card, Fleet, J, Reg, Ring, RingOptions, Tuning, ring_for, ring_modulo,
};
use rug::Integer;

use crate::RECORD;
use crate::memory::peak_until;
use crate::prover::{squarings, steps, threads};
use crate::timing::{race, residue, row, show, timed};

/// The size of a hunt for a new record, against that of the record.
const BEYOND: f64 = 1.26;
/// What a squaring spends on each point. The instructions on doubles are counted in Clang's PTX for 10
/// rows of 4,096, and each of the two launches reads and writes the point.
const INSTRUCTIONS: f64 = 142.0;
const BYTES: f64 = 64.0;

fn setting<T: std::str::FromStr>(name: &str) -> Option<T> {
    let value = std::env::var(name).ok()?.parse().ok();
    Some(value.unwrap_or_else(|| panic!("{name} must be a number")))
}

/// The number of the device to measure, and the indices for a proof and for a hunt.
fn subject() -> Option<(usize, u32, u32)> {
    let first_gpu = || {
        let cards = Card::find(Tuning::default()).ok()?;
        cards.iter().position(|card| !card.is_processor())
    };
    let Some(device) = setting("DEVICE").or_else(first_gpu) else {
        eprintln!("there is no GPU to measure");
        return None;
    };
    let k = setting("K").unwrap_or(RECORD);
    let beyond =
        ((f64::from(k) * BEYOND) as u32..).find(|&k| J.sequence.term(k).image_of_w().is_some());
    Some((device, k, beyond?))
}

fn on_card(device: usize, tuning: Tuning) -> RingOptions {
    let card = Card::find(tuning).expect("a device").swap_remove(device);
    RingOptions {
        cards: Some(Fleet::of(vec![card], None)),
        ..RingOptions::default()
    }
}

/// The seconds for a squaring, among as many as keep the card busy. `None` if a ring left the card.
fn batched(options: &RingOptions, ring: impl Fn() -> Box<dyn Ring> + Sync) -> Option<f64> {
    drop(ring());
    let company = options.cards?.company().max(1);
    let barrier = Barrier::new(company);
    let work = || {
        let mut ring = ring();
        // A device that takes few numbers is a slow one.
        let count = 256 * company as u32;
        ring.set(Reg(0), &residue(ring.modulus(), 3));
        let [_, seconds] = [count / 8, count].map(|count| {
            barrier.wait();
            let run = || {
                ring.square(Reg(0), count);
                barrier.wait();
            };
            timed(run).0
        });
        (ring.kernel() == "opencl").then(|| seconds / f64::from(count) / company as f64)
    };
    thread::scope(|scope| {
        let threads: Vec<_> = (0..company).map(|_| scope.spawn(work)).collect();
        let times = threads.into_iter().map(|it| it.join().expect("no panic"));
        times.collect::<Option<Vec<_>>>()?.pop()
    })
}

/// Whole commands on the card, and bare squarings for a comparison with other programs.
pub(crate) fn run() {
    let Some((device, k, from)) = subject() else {
        return;
    };
    let (term, next) = (J.sequence.term(k), J.sequence.term(from));
    let (one, options) = (threads(1), on_card(device, Tuning::default()));
    let [square, step] = race(9, [&mut squarings(&next, &one), &mut steps(&term, &one, 1)]);
    let mersenne = (Integer::from(1) << (from | 1)) - 1u32;
    for (name, seconds) in [
        (
            format!("J({from})"),
            batched(&options, || ring_for(&next, &options)),
        ),
        (
            format!("2^{} − 1", from | 1),
            batched(&options, || ring_modulo(&mersenne, &options)),
        ),
    ] {
        let seconds = seconds.expect("the card serves");
        row(
            &format!("Square mod {name}, in a batch"),
            seconds,
            "J on one core",
            square,
        );
    }

    let scratch = tempfile::tempdir().expect("a scratch directory");
    let command = |line: &str| {
        let (line, pause) = (
            format!("{line} --device {device}"),
            std::time::Duration::from_millis(20),
        );
        let (seconds, peak) =
            timed(|| peak_until("pomprove", &line, scratch.path(), pause, || false));
        println!(
            "| `{line}` | {} | Peak memory | {:.0} MB | |",
            show(seconds),
            peak.unwrap_or(f64::NAN)
        );
        seconds
    };
    let seconds = command(&format!(
        "search J --from {from} --to {} --dir d",
        from + from / 1000
    ));
    let results = fs::read_to_string(scratch.path().join("d/results.jsonl")).expect("results");
    let tests = results
        .lines()
        .filter(|line| line.contains("res64"))
        .count();
    let what = format!("A test in that search, of {tests}");
    row(
        &what,
        seconds / tests as f64,
        "One core †",
        square * f64::from(from),
    );
    let seconds = command(&format!("prove J({k})"));
    row(
        &format!("Prove J({k})"),
        seconds,
        "One core †",
        step * f64::from(k),
    );
    command(&format!("hint J{k}.cbor"));
    for made in [format!("J{k}.cbor"), format!("J{k}.hint")] {
        let ours = fs::read(scratch.path().join(&made)).expect("it was written");
        let known = fs::read(format!("fixtures/catalog/{made}"));
        assert!(
            known.is_err() || known.is_ok_and(|known| known == ours),
            "{made} differs"
        );
    }
}

/// A squaring against the time that its arithmetic alone, or its traffic alone, would take at best.
pub(crate) fn ceilings() {
    let Some((device, _, from)) = subject() else {
        return;
    };
    let (term, options) = (J.sequence.term(from), on_card(device, Tuning::default()));
    let card = &Card::find(Tuning::default()).expect("a device")[device];
    let most = card.ceilings().expect("the card serves");
    let points = card.points(&term).expect("a transform") as f64;
    let seconds = batched(&options, || ring_for(&term, &options)).expect("the card serves");
    let what = format!("Square mod J({from}), in a batch");
    for (unit, count, rate) in [
        ("instructions", INSTRUCTIONS, most.instructions),
        ("bytes", BYTES, most.bytes),
    ] {
        let ceiling = format!("Its {unit}, at {rate:.2e} a second");
        row(&what, seconds, &ceiling, points * count / rate);
    }
}

/// Changes each choice of the kernels in turn.
pub(crate) fn tuning() {
    let Some((device, k, from)) = subject() else {
        return;
    };
    let (term, next) = (J.sequence.term(k), J.sequence.term(from));
    type Choice = (
        &'static str,
        fn(&mut Tuning) -> &mut usize,
        &'static [usize],
    );
    let choices: [Choice; 5] = [
        ("points", |it| &mut it.points, &[4, 8]),
        ("tile", |it| &mut it.tile, &[64, 256]),
        ("longest_row", |it| &mut it.longest_row, &[512, 1024]),
        ("lanes", |it| &mut it.lanes, &[1, 3, 4]),
        (
            "points_per_unit",
            |it| &mut it.points_per_unit,
            &[2048, 4096, 8192, 12_288],
        ),
    ];
    let measure = |tuning| {
        let options = on_card(device, tuning);
        let square = batched(&options, || ring_for(&next, &options))?;
        // About two scripts of steps, whatever the size.
        let mut slice = steps(&term, &options, k.div_ceil(1 << 15));
        Some([square, race(3, [&mut slice])[0]])
    };
    for (name, field, values) in choices {
        // A device's speed drifts, so each choice has its own baseline.
        let usual = measure(Tuning::default()).expect("the card serves");
        for &value in values {
            let mut tuning = Tuning::default();
            *field(&mut tuning) = value;
            let times = measure(tuning).unwrap_or([f64::INFINITY; 2]);
            for (i, work) in ["Square in a batch", "Step of a proof"].iter().enumerate() {
                row(
                    &format!("{work}, {name} = {value}"),
                    times[i],
                    "The default",
                    usual[i],
                );
            }
        }
    }
}
