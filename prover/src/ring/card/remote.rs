//! The machine that computes on a card. It writes its work into a script, which runs when it settles.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::sync::Arc;

use super::executor::NO_MEMORY;
use super::geometry::Geometry;
use super::lane::Lane;
use super::products::{row_tasks, spare_blocks};
use super::script::{CLOSES, OPENS, Pass, Script, Task};
use super::tables;
use crate::ring::machine::{Fault, Machine};
use crate::ring::program::{Program, is_read};

/// The ticks between two settlements. More would hide the transfers better, but delay an interruption.
const MOST_TICKS: usize = 4096;
/// The same in points transformed, which is the limit for long transforms.
const MOST_POINTS: usize = 1 << 28;
/// Each upload holds a block until the script has run.
const MOST_UPLOADS: usize = 8;

/// A buffer on the card.
pub(crate) struct Block {
    index: u32,
    /// What it holds, if that came from the host or has been settled. This outlasts the card.
    copy: OnceCell<Arc<Vec<f64>>>,
}

pub(crate) struct Remote {
    name: String,
    lane: Arc<Lane>,
    geometry: Geometry,
    largest_multiplier: f64,
    /// The block of the modulus's tables.
    tables: u32,
    script: Script,
    /// The ticks since it last settled, including those that have run.
    unsettled: usize,
    /// The blocks that it has from the lane, and those of them that are free once the script gets there.
    borrowed: BTreeSet<u32>,
    spare: Vec<u32>,
    /// After a fault nothing more runs.
    fault: Option<Fault>,
}

impl Remote {
    pub(super) fn new(
        name: &str,
        lane: Arc<Lane>,
        tables: Arc<Vec<f64>>,
        largest_multiplier: f64,
    ) -> Self {
        let mut remote = Self {
            name: name.into(),
            geometry: lane.geometry,
            lane,
            largest_multiplier,
            tables: 0,
            script: Script::default(),
            unsettled: 0,
            borrowed: BTreeSet::new(),
            spare: Vec::new(),
            fault: None,
        };
        remote.tables = remote.upload(tables);
        remote
    }

    fn borrow(&mut self) -> u32 {
        let block = self.lane.take_block();
        self.borrowed.extend(block);
        block.unwrap_or_else(|| {
            self.fault.get_or_insert(Fault::Unable(NO_MEMORY.into()));
            u32::MAX
        })
    }

    /// Uploads come before all ticks, so they go to blocks that the script has not used.
    fn upload(&mut self, data: Arc<Vec<f64>>) -> u32 {
        let block = self.borrow();
        self.script.uploads.push((block, data));
        block
    }

    fn period(&self) -> usize {
        MOST_TICKS.min(MOST_POINTS / self.geometry.size())
    }

    fn tick(&mut self, tasks: impl IntoIterator<Item = (Pass, Task)>) {
        let (tick, tables) = (self.script.ticks as u32, self.tables);
        let placed = |(pass, task)| (tick, pass, Task { tables, ..task });
        self.script.tasks.extend(tasks.into_iter().map(placed));
        self.script.ticks += 1;
        self.unsettled += 1;
    }

    /// Runs the script, and returns what the blocks then hold. After a fault that is nothing.
    fn flush(&mut self, blocks: &[u32]) -> Vec<Vec<f64>> {
        let mut script = std::mem::take(&mut self.script);
        if self.fault.is_some() {
            return Vec::new();
        }
        let doubles = self.geometry.block();
        script.downloads = blocks.iter().map(|&block| (block, doubles)).collect();
        script.downloads.push((self.tables, 1));
        let outcome = self.lane.run(script).map_err(Fault::Unable);
        let outcome = outcome.and_then(|mut downloads| {
            let is_safe = downloads.pop().is_some_and(|alarm| alarm[0].to_bits() == 0);
            is_safe.then_some(downloads).ok_or(Fault::Imprecise)
        });
        outcome.unwrap_or_else(|fault| {
            self.fault = Some(fault);
            Vec::new()
        })
    }

    /// target ← the digits of source + sign·other, with the `flags` of the column pass.
    fn recarried(&mut self, [source, other]: [&Block; 2], sign: i32, flags: u32) -> (Block, Task) {
        let target = self.scratch();
        let task = Task {
            target: target.index,
            source: source.index,
            other: other.index,
            sign,
            multiplier: 1,
            flags,
            ..Task::default()
        };
        (target, task)
    }
}

impl Machine for Remote {
    type Buffer = Block;

    fn describe(&self) -> String {
        let length = self.geometry.size();
        format!("a transform of length {length} on {}", self.name)
    }

    fn largest_multiplier(&self) -> f64 {
        self.largest_multiplier
    }

    fn scratch(&mut self) -> Block {
        let index = self.spare.pop().unwrap_or_else(|| self.borrow());
        let copy = OnceCell::new();
        Block { index, copy }
    }

    fn recycle(&mut self, buffer: Block) {
        self.spare.push(buffer.index);
    }

    fn load(&mut self, coordinates: &[f64]) -> Block {
        let mut data = vec![0.0; self.geometry.block()];
        let places = tables::positions(self.geometry).zip(coordinates);
        places.for_each(|(at, &coordinate)| data[at] = coordinate);
        let data = Arc::new(data);
        Block {
            index: self.upload(data.clone()),
            copy: data.into(),
        }
    }

    fn unload(&self, buffer: &Block) -> Option<Vec<f64>> {
        let data = buffer.copy.get()?;
        Some(
            tables::positions(self.geometry)
                .map(|at| data[at])
                .collect(),
        )
    }

    fn sum(&mut self, a: &Block, b: &Block, sign: i32) -> Block {
        let (sum, task) = self.recarried([a, b], sign, 0);
        self.tick([(Pass::Columns, task)]);
        sum
    }

    fn run(
        &mut self,
        program: &Program,
        count: u32,
        state: &[&Block],
        others: Vec<Block>,
    ) -> Vec<Block> {
        let opened = state.iter().map(|&s| self.recarried([s, s], 0, OPENS));
        let (mut buffers, opening): (Vec<_>, Vec<_>) = opened.unzip();
        self.tick(opening.into_iter().map(|task| (Pass::Columns, task)));
        buffers.extend(others);
        let blocks: Vec<_> = buffers.iter().map(|buffer| buffer.index).collect();
        let most_spare = program.kinds.iter().flatten().map(spare_blocks).max();
        let spare = Vec::from_iter((0..most_spare.unwrap_or(0)).map(|_| self.scratch().index));

        // The row tasks of each round of each kind of step. They refer to the script's terms.
        let mut row_passes: Vec<Vec<_>> = Vec::new();
        for step in 0..count {
            if self.script.ticks >= 2 * self.period() {
                self.flush(&[]);
                row_passes.clear();
            }
            if self.fault.is_some() {
                break;
            }
            if row_passes.is_empty() {
                let mut tasks = |round| row_tasks(round, &blocks, &spare, &mut self.script.terms);
                let kinds = program.kinds.iter();
                row_passes.extend(kinds.map(|rounds| rounds.iter().map(&mut tasks).collect()));
            }
            let (rounds, folds) = (program.rounds(step), self.geometry.folds > 0);
            let passes = &row_passes[(program.kind_of)(step)];
            for (i, (round, rows)) in rounds.iter().zip(passes).enumerate() {
                let task = |buffer: usize| {
                    let reopens = step + 1 < count || is_read(buffer, &rounds[i + 1..]);
                    Task {
                        target: blocks[buffer],
                        multiplier: round.multiplier,
                        flags: CLOSES | if reopens { OPENS } else { 0 },
                        ..Task::default()
                    }
                };
                let each = |pass, buffers: &'_ [usize]| {
                    let tasks = buffers.iter().map(|&buffer| (pass, task(buffer)));
                    Vec::from_iter(tasks.filter(|_| folds || pass == Pass::Columns))
                };
                let folding = each(Pass::Fold, round.inputs());
                let unfolding = each(Pass::Unfold, round.outputs());
                let columns = each(Pass::Columns, round.outputs());
                self.tick(
                    [&folding, rows, &unfolding, &columns]
                        .into_iter()
                        .flatten()
                        .copied(),
                );
            }
        }
        self.spare.extend(spare);
        buffers
    }

    fn is_due(&self) -> bool {
        let is_long = self.unsettled >= self.period() || self.script.uploads.len() >= MOST_UPLOADS;
        is_long || self.fault.is_some()
    }

    fn settle(&mut self, results: &[&Block]) -> Result<(), Fault> {
        let missing = Vec::from_iter(results.iter().filter(|block| block.copy.get().is_none()));
        let downloads = self.flush(&Vec::from_iter(missing.iter().map(|block| block.index)));
        for (block, data) in missing.into_iter().zip(downloads) {
            // Two registers may share a block.
            let _ = block.copy.set(data.into());
        }
        self.unsettled = 0;
        let spare = self.spare.drain(..);
        (self.lane).return_blocks(spare.filter(|block| self.borrowed.remove(block)));
        self.fault.clone().map_or(Ok(()), Err)
    }
}

impl Drop for Remote {
    fn drop(&mut self) {
        self.lane.return_blocks(std::mem::take(&mut self.borrowed));
    }
}
