//! The files of a search, apart from its results.

mod plan;
mod shard;

use std::fs::{self, File, TryLockError};
use std::io::Read;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

pub(crate) use self::plan::{Plan, Settings};
pub(crate) use self::shard::Shard;
use crate::hunt::Series;
use crate::hunt::sieve::Notice;
use crate::session::checkpoint::{self, Checkpoint};
use crate::session::lock::{Claim, Locked, lock};
use crate::session::progress::say;
use crate::session::store;
use crate::{Error, Number};

const FORMAT: &str = "pomprove-search";
/// The version of every file in the directory but checkpoints and certificates.
const VERSION: u32 = 1;
const LABEL: &str = "search.json";
const CLAIM: &str = "search.claim";
const MERGED: &str = "merged.json";
/// The name of the results.
pub(crate) const RESULTS: &str = "results.jsonl";

#[derive(Serialize, Deserialize)]
struct Label {
    format: String,
    version: u32,
    #[serde(default)]
    family: String,
}

/// The least range that holds those of all searches that were merged in.
#[derive(Serialize, Deserialize)]
struct Merged {
    from: u32,
    to: u32,
}

/// What keeps other processes out, until it is dropped.
pub(crate) enum Hold {
    Part { _file: File },
    Directory { _claim: Claim },
}

impl Hold {
    /// Whether other processes may be at work in the directory.
    pub(crate) fn is_shared(&self) -> bool {
        matches!(self, Self::Part { .. })
    }
}

/// The directory of a search in one family.
#[derive(Clone)]
pub(crate) struct Directory {
    /// Where it is.
    pub path: PathBuf,
    /// The family.
    pub series: Series,
}

impl Directory {
    /// Makes the directory if need be. One that has another family is refused.
    pub(crate) fn create(path: &Path, series: Series) -> Result<Self, Error> {
        fs::create_dir_all(path).map_err(Error::io("create", path))?;
        let directory = Self {
            path: path.into(),
            series,
        };
        let label = path.join(LABEL);
        // In this order, as another shard may be writing the label and then the results.
        let has_results = directory.results().exists();
        if !label.exists() {
            if has_results {
                return Err(Error::Input(format!(
                    "{} has results but no {LABEL} to name their family: `pomprove merge` takes them \
                     into another directory",
                    path.display()
                )));
            }
            let (format, family) = (FORMAT.into(), series.to_string());
            store::create(
                &label,
                &json(&Label {
                    format,
                    version: VERSION,
                    family,
                }),
            )?;
        }
        match Self::open(path)?.series {
            found if found == series => Ok(directory),
            found => Err(Error::Input(format!(
                "{} holds a search of {found}; choose another directory for {series}",
                path.display()
            ))),
        }
    }

    /// Whether a search has used this directory.
    pub(crate) fn is_at(path: &Path) -> bool {
        path.join(LABEL).exists()
    }

    /// A directory that a search has used.
    pub(crate) fn open(path: &Path) -> Result<Self, Error> {
        let label = path.join(LABEL);
        let refuse = |why: String| Error::Input(format!("{}: {why}", label.display()));
        if path.is_dir() && !label.exists() {
            let path = path.display();
            return Err(Error::Input(format!(
                "{path} holds no search: it has no {LABEL}"
            )));
        }
        let bytes = fs::read(&label).map_err(Error::io("read", &label))?;
        let parsed = serde_json::from_slice::<Label>(&bytes);
        let Label {
            format,
            version,
            family,
        } = parsed.map_err(|e| refuse(e.to_string()))?;
        if (format.as_str(), version) != (FORMAT, VERSION) {
            return Err(refuse(format!("unknown version {version} of {format:?}")));
        }
        let series = family.parse().map_err(|e: Error| refuse(e.to_string()))?;
        Ok(Self {
            path: path.into(),
            series,
        })
    }

    /// The path of the results.
    pub(crate) fn results(&self) -> PathBuf {
        self.path.join(RESULTS)
    }

    fn of_shard(&self, shard: Shard, extension: &str) -> PathBuf {
        self.path.join(format!("{}.{extension}", shard.file_stem()))
    }

    /// Claims a shard.
    pub(crate) fn lock(&self, shard: Shard) -> Result<Hold, Error> {
        self.hold(
            &self.of_shard(shard, "lock"),
            &format!("searching shard {shard}"),
        )
    }

    /// Claims the right to add results that were found elsewhere.
    pub(crate) fn lock_for_merging(&self) -> Result<Hold, Error> {
        self.hold(&self.path.join("merge.lock"), "merging results")
    }

    /// Locks a file, or claims the whole directory if its file system has no locks.
    fn hold(&self, file: &Path, activity: &str) -> Result<Hold, Error> {
        let (path, claim) = (self.path.display(), self.path.join(CLAIM));
        let taken = || {
            Error::Input(format!(
                "another process is searching in {path}, which cannot be shared as its file system has no locks; \
                 give each shard its own directory, or if that process is gone, delete {}",
                claim.display()
            ))
        };
        match lock(file)? {
            Locked::Busy => Err(Error::Input(format!(
                "another process is already {activity} in {path}"
            ))),
            Locked::Held(_) if Claim::is_held(&claim) => Err(taken()),
            Locked::Held(_file) => Ok(Hold::Part { _file }),
            Locked::Unsupported => Claim::take(&claim)?
                .map(|_claim| Hold::Directory { _claim })
                .ok_or_else(taken),
        }
    }

    /// Whether a process has claimed the shard.
    pub(crate) fn is_running(&self, shard: Shard) -> bool {
        let file = File::open(self.of_shard(shard, "lock"));
        file.is_ok_and(|file| matches!(file.try_lock_shared(), Err(TryLockError::WouldBlock)))
            || Claim::is_held(&self.path.join(CLAIM))
    }

    /// Replaces the plan of its shard.
    pub(crate) fn save_plan(&self, plan: &Plan) -> Result<(), Error> {
        replace(&self.of_shard(plan.shard, "json"), plan)
    }

    /// The range of the searches that were merged in, if any were.
    pub(crate) fn merged(&self) -> Option<RangeInclusive<u32>> {
        let Merged { from, to } = read(&self.path.join(MERGED))?;
        self.series.range(from, to).ok()
    }

    /// Replaces that range.
    pub(crate) fn save_merged(&self, range: RangeInclusive<u32>) -> Result<(), Error> {
        let (from, to) = range.into_inner();
        replace(&self.path.join(MERGED), &Merged { from, to })
    }

    /// The plans of all shards that have run here.
    pub(crate) fn plans(&self) -> Result<Vec<Plan>, Error> {
        let mut plans = Vec::new();
        let is_plan = |name: &String| name.starts_with("shard-") && name.ends_with(".json");
        for path in self
            .names()?
            .filter(is_plan)
            .map(|name| self.path.join(name))
        {
            let bytes = fs::read(&path).map_err(Error::io("read", &path))?;
            let is_sane = |plan: &Plan| {
                plan.shard.index < plan.shard.count && self.series.range(plan.from, plan.to).is_ok()
            };
            match serde_json::from_slice::<Plan>(&bytes) {
                Ok(plan) if is_sane(&plan) => plans.push(plan),
                _ => say(&format!("{} is damaged and is ignored", path.display())),
            }
        }
        plans.sort_by_key(|plan| plan.shard);
        Ok(plans)
    }

    fn names(&self) -> Result<impl Iterator<Item = String>, Error> {
        let entries = fs::read_dir(&self.path).map_err(Error::io("read", &self.path))?;
        Ok(entries.filter_map(|entry| entry.ok()?.file_name().into_string().ok()))
    }

    /// The checkpoint of the test and proof of one term.
    pub(crate) fn checkpoint(&self, k: u32) -> Checkpoint {
        let path = self.path.join(format!("index-{k}.checkpoint"));
        Checkpoint::new(path, &format!("search {}", self.series.term_name(k)))
    }

    /// The checkpoint of a shard's sieve.
    pub(crate) fn sieve_checkpoint(&self, plan: &Plan) -> PathBuf {
        let extension = format!("sieve-{}-{}.checkpoint", plan.from, plan.to);
        self.of_shard(plan.shard, &extension)
    }

    /// Deletes what killed runs of a shard left behind: temporary files, and the checkpoints of tests
    /// and of other sieves than the plan's, if no index that they are for `is_open`.
    pub(crate) fn tidy(&self, plan: &Plan, is_open: impl Fn(u32) -> bool) -> Result<(), Error> {
        store::sweep(&self.path);
        let sieves = format!("{}.sieve-", plan.shard.file_stem());
        let indices = |stem: &str| -> Option<RangeInclusive<u32>> {
            if let Some(k) = stem.strip_prefix("index-") {
                let k = k.parse().ok().filter(|&k| plan.shard.owns(k))?;
                return Some(k..=k);
            }
            let (from, to) = stem.strip_prefix(&sieves)?.split_once('-')?;
            let range = self.series.range(from.parse().ok()?, to.parse().ok()?).ok();
            range.filter(|range| *range != (plan.from..=plan.to))
        };
        for name in self.names()? {
            let mut suffixes = [".prev", ".status"].into_iter();
            let current = suffixes.find_map(|suffix| name.strip_suffix(suffix));
            let current = current.unwrap_or(&name);
            if let Some(range) = current.strip_suffix(".checkpoint").and_then(indices)
                && !range.clone().any(|k| plan.shard.owns(k) && is_open(k))
            {
                match current.starts_with(&sieves) {
                    true => checkpoint::discard_sieve(&self.path.join(current)),
                    false => self.checkpoint(*range.start()).remove(),
                }
                Notice::withdraw(&self.path.join(current));
            }
        }
        Ok(())
    }

    /// Where the certificate of a number goes.
    pub(crate) fn certificate(&self, number: &Number) -> PathBuf {
        self.path.join(format!("{}.cbor", number.file_stem()))
    }
}

fn read<T: DeserializeOwned>(path: &Path) -> Option<T> {
    let mut bytes = Vec::new();
    store::existing(path).ok()??.read_to_end(&mut bytes).ok()?;
    serde_json::from_slice(&bytes).ok()
}

/// Replaces a file of the same type. Any other is kept under another name.
fn replace<T: Serialize + DeserializeOwned>(path: &Path, value: &T) -> Result<(), Error> {
    store::replace(path, &json(value), |_| {
        if path.is_file() && read::<T>(path).is_none() {
            store::set_aside(path, "is damaged, or no file of this search")?;
        }
        Ok(())
    })
}

fn json(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = serde_json::to_vec(value).unwrap_or_default();
    bytes.push(b'\n');
    bytes
}
