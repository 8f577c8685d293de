//! The points of a hint in the making, kept in a file so that they cost no memory and outlast a kill.
//!
//! The file starts with the line `pomprove-points VERSION INPUT`, where INPUT is as in a checkpoint.
//! Records of one size follow: three big-endian integers as wide as n, and then the SHA-256 of that
//! line, the record's index in 8 bytes, and the integers.

use std::fs::{self, File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::PathBuf;

use rug::Integer;
use rug::integer::Order;
use sha2::{Digest, Sha256};

use super::lock::in_use;
use super::place::resolve;
use super::progress::say;
use crate::Error;
use crate::math::bytes::sha256;
use crate::methods::pomerance::hint::{Shelf, Shelved};
use crate::session::store;

const MAGIC: &str = "pomprove-points 1";

/// A shelf on disk. If the disk fills, the rest of the points stay in memory.
pub(crate) struct FileShelf {
    path: PathBuf,
    file: File,
    header: String,
    /// The bytes of an integer.
    width: usize,
    on_disk: usize,
    in_memory: Vec<Shelved>,
}

impl FileShelf {
    /// Takes up the file at `path` as far as it is undamaged, or else starts it.
    pub(crate) fn open(path: PathBuf, identity: &str, n: &Integer) -> Result<Self, Error> {
        let refuse = |why: &str| {
            Err(Error::Input(format!(
                "{} {why}; move it away or name another checkpoint",
                path.display()
            )))
        };
        if store::is_foreign(&path, MAGIC)? {
            return refuse("does not hold the points of a hint");
        }
        let file = store::open_to_update(&path)?;
        // Where there are no locks, the checksums still keep two runs from misleading each other.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(in_use(&path));
        }
        let header = format!("{MAGIC} {}\n", sha256(identity));
        let mut start = Vec::new();
        let read = (&file).take(header.len() as u64).read_to_end(&mut start);
        read.map_err(Error::io("read", &path))?;
        // A power cut leaves a file short, or full of zeros.
        if !header.as_bytes().starts_with(&start) && start.iter().any(|&byte| byte != 0) {
            return refuse("belongs to another computation");
        }
        let width = n.significant_digits::<u8>();
        let mut shelf = Self {
            path,
            file,
            header,
            width,
            on_disk: 0,
            in_memory: Vec::new(),
        };
        while shelf.read(shelf.on_disk).is_ok() {
            shelf.on_disk += 1;
        }
        Ok(shelf)
    }

    /// Deletes the file. Call it only once its points are of no more use.
    pub(crate) fn remove(self) {
        drop(self.file);
        if let Ok(false) = store::is_foreign(&self.path, &self.header) {
            let _ = fs::remove_file(resolve(&self.path));
        }
    }

    fn offset(&self, index: usize) -> u64 {
        self.header.len() as u64 + index as u64 * (3 * self.width as u64 + 32)
    }

    fn checksum(&self, index: usize, integers: &[u8]) -> [u8; 32] {
        let place =
            Sha256::new_with_prefix(&self.header).chain_update((index as u64).to_be_bytes());
        place.chain_update(integers).finalize().into()
    }

    fn read(&mut self, index: usize) -> io::Result<Shelved> {
        let mut record = vec![0; 3 * self.width + 32];
        self.file.seek(SeekFrom::Start(self.offset(index)))?;
        self.file.read_exact(&mut record)?;
        let (integers, sum) = record.split_at(3 * self.width);
        if sum != self.checksum(index, integers) {
            return Err(io::Error::other(
                "it is damaged; run the same command again",
            ));
        }
        Ok([0, 1, 2]
            .map(|i| Integer::from_digits(&integers[i * self.width..][..self.width], Order::Msf)))
    }

    fn append(&mut self, point: &Shelved) -> io::Result<()> {
        let mut record = vec![0; 3 * self.width];
        for (value, bytes) in point.iter().zip(record.chunks_mut(self.width)) {
            value.write_digits(bytes, Order::Msf);
        }
        record.extend(self.checksum(self.on_disk, &record));
        if self.on_disk == 0 {
            self.file.rewind()?;
            self.file.write_all(self.header.as_bytes())?;
        }
        self.file.seek(SeekFrom::Start(self.offset(self.on_disk)))?;
        self.file.write_all(&record)?;
        self.on_disk += 1;
        Ok(())
    }
}

impl Shelf for FileShelf {
    fn count(&self) -> usize {
        self.on_disk + self.in_memory.len()
    }

    fn push(&mut self, point: Shelved) {
        if self.in_memory.is_empty() {
            let Err(error) = self.append(&point) else {
                return;
            };
            let path = self.path.display();
            say(&format!(
                "cannot write {path}: {error}; keeping the points in memory, where a stop loses them"
            ));
        }
        self.in_memory.push(point);
    }

    fn get(&mut self, index: usize) -> Result<Shelved, Error> {
        match index.checked_sub(self.on_disk) {
            Some(index) => self.in_memory.get(index),
            None => self.read(index).map_err(Error::io("read", &self.path)),
        }
    }

    fn truncate(&mut self, count: usize) {
        self.in_memory.truncate(count.saturating_sub(self.on_disk));
        if count < self.on_disk {
            self.on_disk = count;
            // Should this fail, the walk writes over the records, or finds their fault again.
            let _ = self.file.set_len(self.offset(count));
        }
    }
}
