//! What a directory remembers of its search, for a command that leaves things out.

use std::ops::RangeInclusive;
use std::path::Path;

use super::directory::Directory;
use super::{Settings, Shard};
use crate::Error;
use crate::hunt::Series;

/// The last run of one shard.
pub(crate) struct Earlier {
    pub shard: Shard,
    pub range: RangeInclusive<u32>,
    listed: Option<Vec<u32>>,
    pub settings: Settings,
}

/// The family of a directory.
pub(crate) fn family(path: &Path) -> Result<Series, Error> {
    Ok(Directory::open(path)?.series)
}

/// The last run of the shard, which need not be named if there has been only one.
pub(crate) fn earlier(path: &Path, shard: Option<Shard>) -> Result<Earlier, Error> {
    let mut plans = if path.exists() {
        Directory::open(path)?.plans()?
    } else {
        Vec::new()
    };
    plans.retain(|plan| shard.is_none_or(|shard| shard == plan.shard));
    let (count, path) = (plans.len(), path.display());
    match plans.pop() {
        Some(plan) if count == 1 => Ok(Earlier {
            shard: plan.shard,
            range: plan.from..=plan.to,
            listed: plan.listed,
            settings: plan.settings,
        }),
        Some(plan) => Err(Error::Input(format!(
            "{path} has {count} shards: name one, as in --shard {}",
            plan.shard
        ))),
        None => Err(Error::Input(format!(
            "{path} has no such search to resume: give --from and --to, or --input"
        ))),
    }
}

impl Earlier {
    /// The candidates of a new range, if an input file chose the old ones. Beyond the old range
    /// every index is one, and has not been sieved.
    pub(crate) fn listed_in(&mut self, range: &RangeInclusive<u32>) -> Option<Vec<u32>> {
        let mut listed = self.listed.take()?;
        let before = listed.len();
        listed.extend(range.clone().filter(|k| !self.range.contains(k)));
        if listed.len() > before {
            self.settings.input_depth = 0;
        }
        listed.sort_unstable();
        Some(listed)
    }
}
