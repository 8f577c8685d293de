//! The fast ring on an OpenCL device, here called a card: see `docs/gpu.md`.
//!
//! Each number has its own thread, which writes its work into a [script](script). A [lane](lane)
//! gathers the scripts of many numbers, and the kernels take them a tick at a time, all together.

mod ceilings;
mod driver;
mod executor;
mod geometry;
#[cfg(test)]
mod harm;
mod lane;
mod products;
mod remote;
mod script;
mod tables;

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

use driver::{Context, Device};
use executor::{Executor, Health, NO_MEMORY};
use lane::Lane;

use super::check::agrees_with_gmp;
use super::cm::Quotient;
use super::engine::Engine;
use super::machine::Fault;
use super::modulus::{Layout, Modulus};
use crate::math::quadratic::Sequence;

pub use geometry::Tuning;
pub(crate) use geometry::{Geometry, Need};
#[cfg(test)]
pub(crate) use harm::Harm;
pub(super) use {lane::lock, remote::Remote};

/// A larger batch would need too many threads.
const LARGEST_BATCH: usize = 48;
/// The blocks that a Fermat test may hold while it waits, and those for a hint or a proof beside the tests.
const BLOCKS_FOR_A_TEST: usize = 12;
const BLOCKS_FOR_A_HINT: usize = 256;

/// The lanes of one geometry, or why there are none.
type Lanes = Result<Vec<Arc<Lane>>, String>;

/// An OpenCL device. Every message about one follows its name in a sentence.
pub struct Card {
    pub(super) device: Device,
    tuning: Tuning,
    pub(super) health: Arc<Health>,
    context: OnceLock<Result<Arc<Context>, String>>,
    lanes: Mutex<HashMap<Geometry, Lanes>>,
}

impl Card {
    /// The devices of this machine, in the order of their numbers, or why OpenCL cannot list them.
    pub fn find(tuning: Tuning) -> Result<Vec<Self>, String> {
        let devices = driver::devices().map_err(|error| error.to_string())?;
        let card = |device: Device| Self {
            tuning: tuning.within(device.group_items, device.local_bytes),
            device,
            health: Arc::default(),
            context: OnceLock::new(),
            lanes: Mutex::default(),
        };
        match devices.is_empty() {
            true => Err("the OpenCL drivers find no hardware".into()),
            false => Ok(devices.into_iter().map(card).collect()),
        }
    }

    /// What its driver calls it.
    pub fn name(&self) -> &str {
        &self.device.name
    }

    /// Whether it is only the processor, behind OpenCL.
    pub fn is_processor(&self) -> bool {
        self.device.is_processor
    }

    /// Why it can take no number, as far as is known without a trial.
    pub(crate) fn lack(&self) -> Option<&str> {
        (self.device.lack).or(self.health.loss.get().map(String::as_str))
    }

    /// Its shortest transform for a modulus, of at least so many points.
    pub(super) fn geometry(&self, least: usize, of: &dyn Modulus, need: Need) -> Option<Geometry> {
        Geometry::shortest(least, of, need, &self.tuning)
    }

    fn batch(&self, geometry: Geometry) -> usize {
        let points = self.device.units * self.tuning.points_per_unit;
        (points / geometry.size()).clamp(1, LARGEST_BATCH)
    }

    /// The numbers that keep a lane busy: a batch, and half as many that wait or are with the cores.
    fn lane_capacity(&self, geometry: Geometry) -> usize {
        (3 * self.batch(geometry)).div_ceil(2)
    }

    /// The numbers that keep the card busy.
    pub(super) fn capacity(&self, geometry: Geometry) -> usize {
        self.tuning.lanes * self.lane_capacity(geometry)
    }

    /// Compiles the kernels for a small number, and checks them against GMP.
    pub(crate) fn check(&self) -> Result<(), String> {
        let modulus =
            Quotient::new(&Sequence::J.term(7729)).map(|it| Arc::new(it) as Arc<dyn Modulus>);
        let on_lane = |modulus: Arc<dyn Modulus>| {
            Some(self.lane(&modulus, self.geometry(0, &*modulus, Need::USUAL)?))
        };
        modulus
            .and_then(on_lane)
            .ok_or("has no transform")?
            .map(drop)
    }

    /// Registers for a modulus, on the lane that has the fewest numbers.
    pub(super) fn engine(
        &self,
        modulus: &Arc<dyn Modulus>,
        geometry: Geometry,
    ) -> Result<Engine<Remote>, String> {
        Ok(self.engine_on(self.lane(modulus, geometry)?, modulus))
    }

    /// Machines that share one modulus's tables, for a trial of speed.
    pub(super) fn machines(
        &self,
        modulus: &Arc<dyn Modulus>,
        (geometry, layout): (Geometry, &dyn Layout),
        count: usize,
    ) -> Result<Vec<Remote>, String> {
        let tables = Arc::new(tables::of_modulus(layout, geometry));
        let machine = |lane| Remote::new(self.name(), lane, tables.clone(), 1.0);
        let lanes = (0..count).map(|_| self.lane(modulus, geometry));
        lanes.map(|lane| lane.map(machine)).collect()
    }

    fn engine_on(&self, lane: Arc<Lane>, modulus: &Arc<dyn Modulus>) -> Engine<Remote> {
        let layout = modulus.clone().layout(lane.geometry.grid());
        let tables = tables::of_modulus(&*layout, lane.geometry).into();
        let largest = lane.geometry.largest_multiplier(&**modulus);
        let remote = Remote::new(self.name(), lane, tables, largest);
        Engine::new(modulus.clone(), layout, remote)
    }

    fn lane(&self, modulus: &Arc<dyn Modulus>, geometry: Geometry) -> Result<Arc<Lane>, String> {
        let mut all = lock(&self.lanes);
        if let Some(lack) = self.lack() {
            return Err(lack.into());
        }
        if !all.contains_key(&geometry) {
            // A hunt has left those lengths behind, and their memory is needed.
            all.retain(|_, lanes| {
                lanes.is_err() || lanes.iter().flatten().any(|l| l.members() > 0)
            });
            all.insert(geometry, self.open_lanes(modulus, geometry));
        }
        let lanes = all[&geometry].as_ref().map_err(String::clone)?;
        let emptiest = lanes.iter().min_by_key(|lane| lane.members());
        emptiest.cloned().ok_or_else(|| NO_MEMORY.into())
    }

    /// Compiles the kernels of a geometry, and checks them on this modulus.
    fn open_lanes(&self, modulus: &Arc<dyn Modulus>, geometry: Geometry) -> Lanes {
        let explain = |error| self.health.explain(error);
        let context =
            (self.context).get_or_init(|| self.device.open().map(Arc::new).map_err(explain));
        let context = context.as_ref().map_err(String::clone)?;
        let program = context.compile(&geometry.source());
        let program = program.map_err(|log| {
            self.health
                .lose(format!("cannot compile the kernels ({log})"))
        })?;

        let wanted = self.lane_capacity(geometry) * BLOCKS_FOR_A_TEST + BLOCKS_FOR_A_HINT;
        let most = self.device.largest_buffer / (geometry.block() * size_of::<f64>());
        let (mut lanes, mut blocks) = (Vec::new(), wanted.min(most));
        while lanes.len() < self.tuning.lanes && blocks >= BLOCKS_FOR_A_TEST {
            match Executor::new((context, &self.health), &program, geometry, blocks) {
                Ok(executor) => {
                    let batch = self.batch(geometry);
                    lanes.push(Arc::new(Lane::new(executor, geometry, blocks, batch)));
                }
                Err(error) if error.is_lack_of_memory() => blocks /= 2,
                Err(error) => return Err(explain(error)),
            }
        }
        let first = lanes.first().ok_or(NO_MEMORY)?;
        match agrees_with_gmp(&mut self.engine_on(first.clone(), modulus)) {
            Ok(true) => Ok(lanes),
            Ok(false) | Err(Fault::Imprecise) => {
                Err(self.health.lose("fails its check against GMP".into()))
            }
            Err(Fault::Unable(why)) => Err(why),
        }
    }
}

impl fmt::Debug for Card {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
