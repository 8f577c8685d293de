//! `--checkpoint`: when to save, and what a saved run supplies.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use pomverify::{Error, Monitor, Saved};
use rug::Integer;

use crate::folder::Folder;
use crate::lock::Lock;
use crate::progress::Progress;
use crate::report::{Report, Verdict, printable};
use crate::signal::Signal;
use crate::store::{Identity, Store, Task, Tasks};
use crate::terminal::{self, lock};

const DEFAULT_INTERVAL: Duration = Duration::from_secs(60);

pub(crate) struct Checkpointer<'a> {
    file: &'a Path,
    lock: Lock,
    interval: Duration,
    progress: &'a Progress,
    /// The directory that the file is in, for a run over several inputs.
    folder: Option<&'a Folder>,
    signal: Signal,
    resumed: bool,
    shared: Mutex<Shared>,
}

struct Shared {
    store: Store,
    tasks: Tasks,
    /// For each running task: its steps so far, and when its state was last copied into `tasks`.
    running: BTreeMap<u64, (u64, Instant)>,
    saved_at: Instant,
    /// Whether the file holds any work.
    has_work: bool,
}

impl<'a> Checkpointer<'a> {
    pub(crate) fn open(
        file: &'a Path,
        identity: Identity,
        interval: Option<Duration>,
        progress: &'a Progress,
        folder: Option<&'a Folder>,
    ) -> Result<Self, String> {
        let named = |cause| format!("checkpoint {}: {cause}", file.display());
        let lock = Lock::take(file).map_err(named)?;
        let (store, tasks) = Store::open(file, identity).map_err(named)?;
        let signal = folder.map_or_else(Signal::catch, |folder| Ok(folder.signal.clone()))?;
        tasks
            .iter()
            .for_each(|(number, task)| progress.credit(*number, task.done));
        let resumed = !tasks.is_empty();
        let mut shared = Shared {
            store,
            tasks,
            running: BTreeMap::new(),
            saved_at: Instant::now(),
            has_work: resumed,
        };
        // Better to hear of a bad path now than after an hour's work.
        if !resumed && folder.is_none() {
            shared
                .save()
                .map_err(|error| named(format!("cannot write it: {error}")))?;
        }
        let (interval, shared) = (interval.unwrap_or(DEFAULT_INTERVAL), Mutex::new(shared));
        Ok(Self {
            file,
            lock,
            interval,
            progress,
            folder,
            signal,
            resumed,
            shared,
        })
    }

    /// The report on a check that ran under this monitor.
    pub(crate) fn conclude(self, path: &Path, result: Result<Report, Error>) -> Report {
        let file = printable(&self.file.to_string_lossy());
        let useless = matches!(&result, Err(Error::Invalid(invalid)) if invalid.is_of_hint());
        let mut report = match result {
            Ok(report) => report,
            Err(Error::Stopped) => {
                let reason = match lock(&self.shared).save() {
                    Ok(()) => format!("saved in {file}; run the same command to go on"),
                    Err(error) => format!("could not save in {file}: {error}"),
                };
                Report::refusal(
                    path,
                    Verdict::Interrupted(self.signal.caught().unwrap_or(0)),
                    &reason,
                )
            }
            Err(error) => Report::failure(path, &error),
        };
        if self.resumed {
            report.text += &format!("; resumed from {file}");
            report.raw("resumed", true);
        }
        let holds = matches!(report.verdict, Verdict::Prime | Verdict::Partial);
        let shared = &mut *lock(&self.shared);
        if holds && self.folder.is_some() {
            shared.save_or_warn(self.file);
        }
        // A mistyped --expect is invalid too, and must not cost the work that was saved.
        if holds || useless || !shared.has_work {
            match self.folder {
                Some(folder) => folder.delete_at_the_end(self.file),
                None => report.finished_checkpoint = Some(self.lock),
            }
        }
        report
    }
}

impl Shared {
    fn save(&mut self) -> std::io::Result<()> {
        let result = self.store.save(&self.tasks);
        self.saved_at = Instant::now();
        self.has_work |= result.is_ok() && !self.tasks.is_empty();
        result
    }

    fn save_or_warn(&mut self, file: &Path) {
        if let Err(error) = self.save() {
            let file = file.display();
            terminal::note(&format!(
                "cannot save in {file}: {error}; going on, and will try again"
            ));
        }
    }
}

impl Monitor for Checkpointer<'_> {
    fn plan(&self, steps: u64) {
        self.progress.plan(steps);
    }

    fn resume(&self, task: u64) -> Option<Saved> {
        lock(&self.shared)
            .tasks
            .get(&task)
            .map(|Task { done, state }| match state {
                Some(state) => Saved::Running {
                    done: *done,
                    state: state.clone(),
                },
                None => Saved::Held,
            })
    }

    fn step(&self, task: u64, done: u64, state: &dyn Fn() -> Vec<Integer>) -> ControlFlow<()> {
        self.progress.step(task, done, state)?;
        let stop = self.signal.caught().is_some();
        let shared = &mut *lock(&self.shared);
        let due = shared.saved_at.elapsed() >= self.interval;
        let (steps, copied) = shared
            .running
            .entry(task)
            .or_insert_with(|| (0, Instant::now()));
        *steps = done;
        // Copying often keeps every task fresh in a file that any one of them may write.
        if stop || due || copied.elapsed() >= self.interval / 8 {
            *copied = Instant::now();
            shared.tasks.insert(
                task,
                Task {
                    done,
                    state: Some(state()),
                },
            );
        }
        if stop {
            return ControlFlow::Break(());
        }
        if due {
            shared.save_or_warn(self.file);
        }
        ControlFlow::Continue(())
    }

    fn keep(&self, task: u64, done: u64, state: &dyn Fn() -> Vec<Integer>) {
        let state = Some(state());
        lock(&self.shared).tasks.insert(task, Task { done, state });
    }

    fn held(&self, task: u64) {
        let shared = &mut *lock(&self.shared);
        let saved = shared.tasks.get(&task).map_or(0, |task| task.done);
        let done = shared
            .running
            .remove(&task)
            .map_or(saved, |running| running.0);
        shared.tasks.insert(task, Task { done, state: None });
    }
}
