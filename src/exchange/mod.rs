//! The mailboxes through which threads share units, equivalences, short clauses and work.
//!
//! Clauses travel in the formula's own numbering. Each follows from the formula, so any thread may
//! take any of them.

mod board;
mod steps;

use std::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

pub(crate) use board::Board;
use stalsat_domains::Lit;
pub(crate) use steps::{Runner, Steps};

/// A mailbox holds this many clauses. Further ones are dropped until its thread empties it.
const MAILBOX_CAPACITY: usize = 1 << 16;

/// A clause and its glue.
pub(crate) type Letter = (Arc<[Lit]>, usize);

/// One thread's access to all the mailboxes.
pub(crate) struct Port {
    mailboxes: Arc<[Mutex<Vec<Letter>>]>,
    board: Arc<Mutex<Board>>,
    /// The steps that a thread wants help with.
    posted: Arc<Mutex<Option<Arc<Steps>>>>,
    own: usize,
    unsent: Vec<Letter>,
    /// How many literals and equivalences of its thread's root have been offered.
    pub(crate) known: (usize, usize),
}

impl Port {
    /// One port for each of `threads` threads.
    pub(crate) fn connect(threads: usize) -> impl Iterator<Item = Port> {
        let mailboxes: Arc<[_]> = (0..threads).map(|_| Mutex::default()).collect();
        let (board, posted) = (Arc::<Mutex<Board>>::default(), Arc::<Mutex<_>>::default());
        (0..threads).map(move |own| Port {
            mailboxes: mailboxes.clone(),
            board: board.clone(),
            posted: posted.clone(),
            own,
            unsent: Vec::new(),
            known: (0, 0),
        })
    }

    pub(crate) fn is_worth_sharing(len: usize, glue: usize) -> bool {
        len <= 8 || glue <= 4 && len <= 40
    }

    /// Queues a clause for the next [`Port::swap`].
    pub(crate) fn offer(&mut self, clause: &[Lit], glue: usize) {
        if self.unsent.len() < MAILBOX_CAPACITY {
            self.unsent.push((clause.into(), glue));
        }
    }

    pub(crate) fn board(&self) -> MutexGuard<'_, Board> {
        self.board.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn posted(&self) -> MutexGuard<'_, Option<Arc<Steps>>> {
        self.posted.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn mailbox(&self, index: usize) -> MutexGuard<'_, Vec<Letter>> {
        self.mailboxes[index].lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Sends the queued clauses, and returns those that the others have sent.
    pub(crate) fn swap(&mut self) -> Vec<Letter> {
        for other in (0..self.mailboxes.len()).filter(|&other| other != self.own) {
            let mut mailbox = self.mailbox(other);
            let room = MAILBOX_CAPACITY - mailbox.len();
            mailbox.extend(self.unsent.iter().take(room).cloned());
        }
        self.unsent.clear();
        mem::take(&mut *self.mailbox(self.own))
    }
}
