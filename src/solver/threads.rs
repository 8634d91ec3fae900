//! Threads that wait between the calls of a solver.

use std::sync::mpsc::{Sender, channel};
use std::thread::{self, JoinHandle};

type Task = Box<dyn FnOnce() + Send>;

/// Each thread starts with its first task, and ends when this is dropped.
#[derive(Default)]
pub(super) struct Threads(Vec<(Sender<Task>, JoinHandle<()>)>);

impl Threads {
    /// Has the thread at `index` run `task`, which must not panic.
    pub(super) fn run(&mut self, index: usize, task: impl FnOnce() + Send + 'static) {
        while self.0.len() <= index {
            let (sender, tasks) = channel::<Task>();
            self.0.push((sender, thread::spawn(move || tasks.iter().for_each(|task| task()))));
        }
        self.0[index].0.send(Box::new(task)).expect("a thread waits as long as it has a sender");
    }
}

impl Drop for Threads {
    fn drop(&mut self) {
        for (sender, thread) in self.0.drain(..) {
            drop(sender);
            _ = thread.join();
        }
    }
}
