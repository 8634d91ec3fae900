//! A queue of work, a few threads and a progress bar.

use std::sync::Mutex;
use std::thread;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::process::Launcher;

/// A bar on standard error, shown only if that is a terminal.
pub fn progress_bar(length: usize) -> ProgressBar {
    // Without the final `\r`, the echo of Ctrl-C would wrap to a new row and strand the bar.
    let layout = "{bar:30} {pos}/{len}  {elapsed} gone, about {eta} left  {wide_msg}\r";
    let style = ProgressStyle::with_template(layout).expect("the layout is valid");
    ProgressBar::new(length as u64).with_style(style).with_finish(ProgressFinish::AndClear)
}

/// Does `work` on the items in order, `jobs` at a time, until one fails or the launcher stops.
pub fn work_off<T: Send>(
    items: Vec<T>,
    jobs: usize,
    launcher: &Launcher,
    work: impl Fn(T, &ProgressBar) -> Result<()> + Sync,
) -> Result<()> {
    let progress = progress_bar(items.len());
    let threads = jobs.min(items.len());
    let queue = Mutex::new(items.into_iter());
    let next = || queue.lock().unwrap().next().filter(|_| !launcher.is_stopped());
    let worker = || {
        while let Some(item) = next() {
            work(item, &progress).inspect_err(|_| launcher.stop())?;
            progress.inc(1);
        }
        Ok(())
    };
    thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(worker)).collect();
        workers.into_iter().try_for_each(|worker| worker.join().expect("a worker panicked"))
    })
}
