//! Runs many maps side by side, one to a core, so that memory is bounded by the number of cores.

use std::collections::BTreeMap;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError, mpsc};

use maplabel::{Error, Map, Report};

use super::console::Console;
use super::exit_code;
use super::progress::Bar;

/// What the caller knows the job by, its map or why it has none, and whether to skip it if its
/// files exist.
pub type Job<Name> = (Name, maplabel::Result<Map>, bool);

pub enum Ending {
    Made(Box<Report>),
    Skipped,
    Failed(Error),
}

#[derive(Default)]
pub struct Tally {
    made: usize,
    skipped: usize,
    failed: usize,
    unsatisfied: usize,
}

impl Tally {
    pub fn finish(self, console: Console) -> ExitCode {
        console.say(format_args!(
            "maps made: {}, skipped: {}, failed: {}",
            self.made, self.skipped, self.failed
        ));
        ExitCode::from(match self {
            Self { failed: 1.., .. } => exit_code::BAD_DATA,
            Self {
                unsatisfied: 1.., ..
            } => exit_code::LABEL_DROPPED,
            _ => 0,
        })
    }
}

/// Outputs appear whole or not at all, so one that exists is finished.
pub fn is_done(map: &Map) -> bool {
    map.outputs().next().is_some() && map.outputs().all(|path| path.is_file())
}

/// `tell` hears of each job, in the order given.
pub fn run<Name: Send>(
    jobs: Vec<Job<Name>>,
    threads: Option<usize>,
    console: Console,
    mut tell: impl FnMut(Name, &Ending) -> maplabel::Result<()>,
) -> maplabel::Result<Tally> {
    let cores =
        threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let (count, workers) = (jobs.len(), cores.min(jobs.len()));
    // Each worker has a pool of its own. In a shared one, a thread that is reading a layer could
    // take up another job that waits for that very layer.
    let pools = (0..workers)
        .map(|_| thread_pool(cores / workers))
        .collect::<maplabel::Result<Vec<_>>>()?;
    let queue = Mutex::new(jobs.into_iter().enumerate());
    let next = || queue.lock().unwrap_or_else(PoisonError::into_inner).next();
    let (sender, receiver) = mpsc::channel();
    let (bar, mut tally) = (Bar::new(console), Tally::default());
    let mut told = Ok(());
    std::thread::scope(|scope| {
        for (pool, sender) in pools.iter().zip(vec![sender; workers]) {
            scope.spawn(move || {
                while let Some((index, (name, map, skip_existing))) = next() {
                    let _ =
                        sender.send((index, (name, pool.install(|| finish(map, skip_existing)))));
                }
            });
        }
        let (mut waiting, mut turn) = (BTreeMap::new(), 0);
        for (index, result) in receiver {
            waiting.insert(index, result);
            bar.advance("maps", 1.0 / count as f64);
            while let Some((name, ending)) = waiting.remove(&turn) {
                turn += 1;
                match &ending {
                    Ending::Made(report) => {
                        (tally.made, tally.unsatisfied) = (
                            tally.made + 1,
                            tally.unsatisfied + usize::from(!report.satisfied),
                        )
                    }
                    Ending::Skipped => tally.skipped += 1,
                    Ending::Failed(_) => tally.failed += 1,
                }
                if told.is_ok() {
                    told = bar.around(|| tell(name, &ending));
                }
            }
        }
    });
    bar.finish();
    // The maps matter more than the lines about them, so a closed pipe stops none.
    told.or_else(|error| {
        if error.kind() == maplabel::ErrorKind::ClosedPipe {
            Ok(())
        } else {
            Err(error)
        }
    })
    .map(|()| tally)
}

fn finish(map: maplabel::Result<Map>, skip_existing: bool) -> Ending {
    match map {
        Ok(map) if skip_existing && is_done(&map) => Ending::Skipped,
        map => map
            .and_then(|map| map.render())
            .map_or_else(Ending::Failed, |report| Ending::Made(Box::new(report))),
    }
}

pub fn thread_pool(threads: usize) -> maplabel::Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| {
        Error::usage(format!(
            "cannot start {threads} threads: {error}; lower --threads"
        ))
    })
}
