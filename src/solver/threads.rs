//! Threads that wait between the calls of a solver.

use std::sync::mpsc::{Sender, channel};
use std::thread::{self, JoinHandle};

type Task = Box<dyn FnOnce() + Send>;

/// Each thread starts with its first task, and ends when this is dropped.
#[derive(Default)]
pub(super) struct Threads {
    waiting: Vec<(Sender<Task>, JoinHandle<()>)>,
    /// The process that started them.
    process: u32,
}

impl Threads {
    /// Has the thread at `index` run `task`, which must not panic.
    pub(super) fn run(&mut self, index: usize, task: impl FnOnce() + Send + 'static) {
        self.forget_if_forked();
        while self.waiting.len() <= index {
            let (sender, tasks) = channel::<Task>();
            self.waiting
                .push((sender, thread::spawn(move || tasks.iter().for_each(|task| task()))));
        }
        let sent = self.waiting[index].0.send(Box::new(task));
        sent.expect("a thread waits as long as it has a sender");
    }

    /// The child of a fork has the handles, but not the threads.
    fn forget_if_forked(&mut self) {
        let process = std::process::id();
        if std::mem::replace(&mut self.process, process) != process {
            self.waiting.drain(..).for_each(std::mem::forget);
        }
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        if !self.waiting.is_empty() {
            self.forget_if_forked();
        }
        for (sender, thread) in self.waiting.drain(..) {
            drop(sender);
            _ = thread.join();
        }
    }
}
