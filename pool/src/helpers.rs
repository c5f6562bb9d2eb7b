//! The helper threads, and how a job is lent to them.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Arc, Mutex, RwLock, TryLockError};
use std::thread::{self, Thread};

/// How often an idle helper gives way before it sleeps: for about a millisecond.
const SPINS: usize = 4000;

#[derive(Clone, Copy)]
pub(crate) enum Role {
    Caller,
    Helper,
}

type Job<'a> = &'a (dyn Fn(Role) + Sync);

#[derive(Default)]
struct Board {
    /// The job, and how many helpers may join it. Each holds the lock for reading while it is in.
    job: RwLock<Option<(Job<'static>, usize)>>,
    /// The number of jobs so far.
    round: AtomicUsize,
    dismissed: AtomicBool,
    /// Why a helper left the job unfinished.
    panic: Mutex<Option<Box<dyn std::any::Any + Send>>>,
}

#[derive(Default)]
pub(crate) struct Helpers {
    board: Arc<Board>,
    /// Locked for the length of a job.
    threads: Mutex<Vec<Thread>>,
}

impl Helpers {
    /// Runs `job` here, and offers it to the first `wanted` helpers until it returns.
    pub fn run(&self, wanted: usize, job: Job) {
        let Ok(mut threads) = self.threads.try_lock() else { return job(Role::Caller) };
        while threads.len() < wanted {
            let (board, rank) = (Arc::clone(&self.board), threads.len());
            let Ok(helper) = thread::Builder::new().spawn(move || board.serve(rank)) else { break };
            threads.push(helper.thread().clone());
        }
        // SAFETY: only the lifetime changes. Helpers use the job only under the read lock, and it
        // is taken back under the write lock before this function returns or unwinds.
        let lent = unsafe { std::mem::transmute::<Job, Job<'static>>(job) };
        self.board.post(Some((lent, wanted)));
        self.board.round.fetch_add(1, Release);
        threads.iter().take(wanted).for_each(Thread::unpark);
        let own = panic::catch_unwind(AssertUnwindSafe(|| job(Role::Caller)));
        self.board.post(None);
        let theirs = self.board.panic.lock().ok().and_then(|mut panic| panic.take());
        drop(threads);
        if let Some(payload) = own.err().or(theirs) {
            panic::resume_unwind(payload);
        }
    }
}

impl Board {
    /// Waits, without sleeping, until no helper is in the last job.
    fn post(&self, job: Option<(Job<'static>, usize)>) {
        loop {
            match self.job.try_write() {
                Ok(mut posted) => return *posted = job,
                Err(TryLockError::Poisoned(posted)) => return *posted.into_inner() = job,
                Err(TryLockError::WouldBlock) => thread::yield_now(),
            }
        }
    }

    fn serve(&self, rank: usize) {
        let (mut served, mut idle) = (0, 0);
        while !self.dismissed.load(Acquire) {
            let round = self.round.load(Acquire);
            if round != served {
                served = round;
                // A helper that is not wanted must be free to fall asleep.
                idle = if self.join_in(rank) { 0 } else { SPINS };
            } else if idle < SPINS {
                idle += 1;
                thread::yield_now();
            } else {
                thread::park();
            }
        }
    }

    /// Returns false if the job is for others.
    fn join_in(&self, rank: usize) -> bool {
        // The lock is refused only while one job ends or the next begins.
        let Ok(posted) = self.job.try_read() else { return true };
        let Some((job, wanted)) = *posted else { return true };
        if rank < wanted
            && let Err(payload) = panic::catch_unwind(AssertUnwindSafe(|| job(Role::Helper)))
            && let Ok(mut panic) = self.panic.lock()
        {
            panic.get_or_insert(payload);
        }
        rank < wanted
    }
}

/// The threads are not joined, since in the child of a fork they do not exist.
impl Drop for Helpers {
    fn drop(&mut self) {
        self.board.dismissed.store(true, Release);
        self.threads.get_mut().into_iter().flatten().for_each(|thread| thread.unpark());
    }
}

impl std::fmt::Debug for Helpers {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Helpers").finish_non_exhaustive()
    }
}
