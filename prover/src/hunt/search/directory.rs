//! The files of a search, apart from its results.

use std::collections::BTreeMap;
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use pomcert_format::Certificate;
use serde::{Deserialize, Serialize};

use super::Shard;
use crate::hunt::Series;
use crate::math::bytes::nat;
use crate::session::lock::{Claim, Locked, lock};
use crate::session::progress::say;
use crate::session::store;
use crate::{Error, Number};

const FORMAT: &str = "pomprove-search";
/// The version of every file in the directory but checkpoints and certificates.
const VERSION: u32 = 1;
const LABEL: &str = "search.json";
const CLAIM: &str = "search.claim";

#[derive(Serialize, Deserialize)]
struct Label {
    format: String,
    version: u32,
    #[serde(default)]
    family: String,
}

/// What the last run of a shard set out to do, for `status` and for a run that names no range.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Plan {
    /// The shard.
    pub shard: Shard,
    /// The first index of the range.
    pub from: u32,
    /// The last index of the range.
    pub to: u32,
    /// No candidate that is left has a factor up to this.
    pub sieved_to: u64,
    /// How many tests run at once.
    pub threads: usize,
    /// The time that a test takes at index `to`, once it is known.
    pub test_seconds: Option<f64>,
    /// The shard's candidates in order, if an input file chose them.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub listed: Option<Vec<u32>>,
    /// Plans of version 0.1 have none.
    #[serde(default)]
    pub settings: Settings,
}

/// The options that a resumed run keeps.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Settings {
    /// The depth of the sieve, if it is not to be chosen.
    pub bound: Option<u64>,
    /// The segments of a certificate. 0 means 1.
    pub segments: u32,
    /// Whether each prime should have a hint.
    pub hints: bool,
    /// The notes of a certificate.
    pub notes: BTreeMap<String, String>,
    /// The depth that the input file claimed.
    pub input_depth: u64,
}

/// What keeps other processes out, until it is dropped.
pub(crate) enum Hold {
    Shard { _file: File },
    Directory { _claim: Claim },
}

impl Plan {
    /// Whether an index of the shard is a candidate as far as the input file goes.
    pub(crate) fn lists(&self, k: u32) -> bool {
        let listed = self.listed.as_ref();
        listed.is_none_or(|listed| listed.binary_search(&k).is_ok())
    }
}

/// The directory of a search in one family.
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
                    "{} has results but no {LABEL} to name their family",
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
        self.path.join("results.jsonl")
    }

    fn of_shard(&self, shard: Shard, extension: &str) -> PathBuf {
        self.path.join(format!("{}.{extension}", shard.file_stem()))
    }

    /// Claims a shard, or the whole directory if its file system has no locks.
    pub(crate) fn lock(&self, shard: Shard) -> Result<Hold, Error> {
        let (path, claim) = (self.path.display(), self.path.join(CLAIM));
        let taken = || {
            Error::Input(format!(
                "another process is searching in {path}, which cannot be shared as its file system has no locks; \
                 give each shard its own directory, or if that process is gone, delete {}",
                claim.display()
            ))
        };
        match lock(&self.of_shard(shard, "lock"))? {
            Locked::Busy => Err(Error::Input(format!(
                "another process is already searching shard {shard} in {path}"
            ))),
            Locked::Held(_) if Claim::is_held(&claim) => Err(taken()),
            Locked::Held(_file) => Ok(Hold::Shard { _file }),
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
        store::replace(&self.of_shard(plan.shard, "json"), &json(plan))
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
            match serde_json::from_slice::<Plan>(&bytes) {
                Ok(plan) if self.series.range(plan.from, plan.to).is_ok() => plans.push(plan),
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
    pub(crate) fn checkpoint(&self, k: u32) -> PathBuf {
        self.path.join(format!("index-{k}.checkpoint"))
    }

    /// The checkpoint of a shard's sieve.
    pub(crate) fn sieve_checkpoint(&self, plan: &Plan) -> PathBuf {
        let extension = format!("sieve-{}-{}.checkpoint", plan.from, plan.to);
        self.of_shard(plan.shard, &extension)
    }

    /// Deletes what killed runs left behind: temporary files, the checkpoints of indices that are
    /// `finished`, and the shard's sieves of other ranges.
    pub(crate) fn tidy(&self, plan: &Plan, finished: impl Fn(u32) -> bool) -> Result<(), Error> {
        store::sweep(&self.path);
        let sieves = format!("{}.sieve-", plan.shard.file_stem());
        for name in self.names()? {
            let path = self.path.join(&name);
            let current = [".prev", ".status"]
                .iter()
                .find_map(|suffix| name.strip_suffix(suffix))
                .unwrap_or(&name);
            let stale = match current.strip_suffix(".checkpoint") {
                Some(stem) if stem.starts_with(&sieves) => {
                    self.path.join(current) != self.sieve_checkpoint(plan)
                }
                Some(stem) => {
                    let index = stem.strip_prefix("index-").and_then(|k| k.parse().ok());
                    index.is_some_and(&finished)
                }
                None => false,
            };
            if stale {
                let _ = fs::remove_file(path);
            }
        }
        Ok(())
    }

    /// Where the certificate of a number goes.
    pub(crate) fn certificate(&self, number: &Number) -> PathBuf {
        self.path.join(format!("{}.cbor", number.file_stem()))
    }

    /// The number's certificate, if an undamaged one is there. Its proof is not checked.
    pub(crate) fn read_certificate(&self, number: &Number) -> Option<Certificate> {
        let found = Certificate::decode(&fs::read(self.certificate(number)).ok()?).ok();
        found.filter(|found| found.n == nat(number.value()))
    }

    /// Whether [`read_certificate`](Self::read_certificate) finds one.
    pub(crate) fn has_certificate(&self, number: &Number) -> bool {
        self.read_certificate(number).is_some()
    }
}

fn json(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = serde_json::to_vec(value).unwrap_or_default();
    bytes.push(b'\n');
    bytes
}
