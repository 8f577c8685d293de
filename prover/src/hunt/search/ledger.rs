//! `results.jsonl`, which only grows, and which several processes may share.
//!
//! A writer locks the file, reads what others have added, cuts off a torn last line, and appends
//! only indices that are new. So neither a crash nor an overlap of shards leaves a duplicate.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::record::{Class, Codec, Finding, Record};
use crate::Error;
use crate::hunt::Series;
use crate::hunt::index_set::IndexSet;
use crate::session::progress::say;
use crate::session::store;

/// Records are written this many bytes at a time.
const CHUNK: usize = 1 << 20;

/// How far a file has been read.
#[derive(Clone, Copy, Default)]
pub(crate) struct Position {
    bytes: u64,
    lines: u64,
}

/// Visits the records from `position` on, and returns what follows the last line end.
pub(crate) fn scan(
    file: impl Read,
    (path, codec): (&Path, &Codec),
    position: &mut Position,
    mut visit: impl FnMut(Finding),
) -> io::Result<Vec<u8>> {
    let (mut reader, mut line) = (BufReader::with_capacity(1 << 16, file), Vec::new());
    let mut damaged = Vec::new();
    while reader.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
        position.bytes += line.len() as u64;
        position.lines += 1;
        match codec.read(&line) {
            Some(record) => visit(record),
            None if line.trim_ascii().is_empty() => {}
            None => damaged.push(position.lines),
        }
        line.clear();
    }
    let path = path.display();
    match damaged[..] {
        [] => {}
        [only] => say(&format!("{path}: line {only} is damaged and is ignored")),
        [first, ref rest @ ..] => say(&format!(
            "{path}: line {first} and {} more are damaged and are ignored",
            rest.len()
        )),
    }
    Ok(line)
}

/// The results of one directory.
pub(crate) struct Ledger {
    path: PathBuf,
    codec: Codec,
    /// Whether other processes may write too, so that the file must be locked.
    shared: bool,
    position: Position,
    decided: IndexSet,
    notable: BTreeMap<u32, Class>,
}

impl Ledger {
    /// Reads the file, which is made if need be.
    pub(crate) fn open(path: PathBuf, series: Series, shared: bool) -> Result<Self, Error> {
        store::require_regular(&path)?;
        let mut ledger = Self {
            path,
            codec: Codec::new(series),
            shared,
            position: Position::default(),
            decided: IndexSet::default(),
            notable: BTreeMap::new(),
        };
        ledger.append([])?;
        store::sync_directory(&ledger.path);
        Ok(ledger)
    }

    /// Whether the index has a record.
    pub(crate) fn has(&self, k: u32) -> bool {
        self.decided.contains(k)
    }

    /// The indices of the primes, or of the undecided.
    pub(crate) fn indices_of(&self, class: Class) -> impl Iterator<Item = u32> {
        let of_class = move |(&k, &found)| (found == class).then_some(k);
        self.notable.iter().filter_map(of_class)
    }

    /// Puts the records on disk, but for indices that have one.
    pub(crate) fn append(
        &mut self,
        records: impl IntoIterator<Item = Record>,
    ) -> Result<(), Error> {
        let path = self.path.clone();
        let mut file = store::open_to_update(&path)?;
        if self.shared {
            file.lock().map_err(Error::io("lock", &path))?;
        }
        self.catch_up(&mut file)
            .map_err(Error::io("update", &path))?;

        let (mut records, before) = (records.into_iter().peekable(), self.position.bytes);
        while records.peek().is_some() {
            let (mut text, mut added) = (Vec::new(), Vec::new());
            while let Some(record) = records.next_if(|_| text.len() < CHUNK) {
                if !self.has(record.k) {
                    self.codec.write(&record, &mut text);
                    added.push((record.k, record.verdict));
                }
            }
            let start = SeekFrom::Start(self.position.bytes);
            if let Err(error) = file.seek(start).and_then(|_| file.write_all(&text)) {
                // Should this fail too, the next writer mends the file.
                let _ = file.set_len(self.position.bytes);
                return Err(Error::io("write", &path)(error));
            }
            self.position.bytes += text.len() as u64;
            self.position.lines += added.len() as u64;
            added.into_iter().for_each(|(k, class)| self.note(k, class));
        }
        if self.position.bytes > before {
            file.sync_data().map_err(Error::io("write", &path))?;
        }
        Ok(())
    }

    fn note(&mut self, k: u32, class: Class) {
        self.decided.insert(k);
        if matches!(class, Class::Prime | Class::Undecided) {
            self.notable.insert(k, class);
        }
    }

    /// Reads to the end of the locked file, and leaves it ending in a whole line.
    fn catch_up(&mut self, file: &mut File) -> io::Result<()> {
        if file.metadata()?.len() < self.position.bytes {
            return Err(io::Error::other(
                "something else has cut it short; run the same command again",
            ));
        }
        let (path, codec, mut position) = (self.path.clone(), self.codec.clone(), self.position);
        file.seek(SeekFrom::Start(position.bytes))?;
        let tail = scan(&*file, (&path, &codec), &mut position, |finding| {
            self.note(finding.k, finding.class);
        })?;
        self.position = position;
        if self.codec.read(&tail).is_some() {
            file.write_all(b"\n")?;
            return self.catch_up(file);
        }
        if !tail.is_empty() {
            say(&format!("{}: dropping a torn last line", path.display()));
            file.set_len(position.bytes)?;
        }
        Ok(())
    }
}
