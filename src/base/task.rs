//! Set-up that can be stopped and taken up again.
//!
//! Ordering a matrix cannot be interrupted, so large work gets a thread of its own. A caller that
//! stops waiting may wait again later. If it drops the task, the work ends after its present stage.
//! No thread starts while another runs on unattended, so short time limits cannot pile them up.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use super::{Interrupt, Stop};
use crate::Reason;

/// Matrices with fewer entries and rows are set up in about a tenth of a second.
const LARGE: usize = 100_000;
const POLL_INTERVAL: Duration = Duration::from_millis(20);

/// The flags that unattended threads hold, each with its process: the child of a fork has none.
static UNATTENDED: Mutex<Vec<(u32, Weak<AtomicBool>)>> = Mutex::new(Vec::new());

type Work<T> = Box<dyn FnOnce(Interrupt) -> Result<T, Stop> + Send>;

pub(crate) struct Task<T> {
    is_large: bool,
    /// The lock only lets a task's owner be shared between threads.
    state: Mutex<State<T>>,
}

enum State<T> {
    Waiting(Work<T>),
    Running(Running<T>),
    Done,
}

struct Running<T> {
    answer: Receiver<thread::Result<Result<T, Stop>>>,
    cancelled: Weak<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl<T: Send + 'static> Task<T> {
    /// `work` on data with `size` entries and rows. It is to poll its argument between stages.
    pub fn new(
        size: usize,
        work: impl FnOnce(Interrupt) -> Result<T, Stop> + Send + 'static,
    ) -> Self {
        let is_large = size >= LARGE && cfg!(not(target_family = "wasm"));
        Self { is_large, state: Mutex::new(State::Waiting(Box::new(work))) }
    }

    /// Asks `interrupt` while it waits for the result. After a limit it may be called again.
    pub fn finish(&mut self, interrupt: Interrupt) -> Result<T, Stop> {
        let state = self.state.get_mut().unwrap_or_else(PoisonError::into_inner);
        if self.is_large && matches!(state, State::Waiting(_)) {
            interrupt()?;
            while !unattended().is_empty() {
                thread::sleep(POLL_INTERVAL);
                interrupt()?;
            }
        }
        let mut running = match std::mem::replace(state, State::Done) {
            State::Waiting(work) if !self.is_large => return work(&mut || Ok(())),
            State::Waiting(work) => match Running::start(work) {
                Ok(running) => running,
                Err(work) => return work(&mut || Ok(())),
            },
            State::Running(running) => running,
            State::Done => unreachable!("a task has one result"),
        };
        running.wait(interrupt).unwrap_or_else(|reason| {
            unattended().push((std::process::id(), running.cancelled.clone()));
            *state = State::Running(running);
            Err(reason.into())
        })
    }
}

impl<T: Send + 'static> Running<T> {
    /// Gives the work back if there is no thread to be had.
    fn start(work: Work<T>) -> Result<Self, Work<T>> {
        let ((hand_over, take), (reply, answer)) = (channel::<Work<T>>(), channel());
        let flag = Arc::new(AtomicBool::new(false));
        let cancelled = Arc::downgrade(&flag);
        let serve = move || {
            let mut poll = || if flag.load(Relaxed) { Err(Reason::Interrupted) } else { Ok(()) };
            if let Ok(work) = take.recv() {
                let _ = reply.send(catch_unwind(AssertUnwindSafe(|| work(&mut poll))));
            }
        };
        let Ok(thread) = thread::Builder::new().spawn(serve) else { return Err(work) };
        hand_over.send(work).map_err(|unsent| unsent.0)?;
        Ok(Self { answer, cancelled, thread: Some(thread) })
    }

    fn wait(&mut self, interrupt: Interrupt) -> Result<Result<T, Stop>, Reason> {
        unattended().retain(|(_, flag)| !flag.ptr_eq(&self.cancelled));
        loop {
            match self.answer.recv_timeout(POLL_INTERVAL) {
                Err(RecvTimeoutError::Timeout) => interrupt()?,
                received => {
                    self.thread.take().map(JoinHandle::join);
                    let result = received.expect("the thread sends its result or its panic");
                    return Ok(result.unwrap_or_else(|panic| resume_unwind(panic)));
                }
            }
        }
    }
}

impl<T> Drop for Running<T> {
    fn drop(&mut self) {
        self.cancelled.upgrade().inspect(|flag| flag.store(true, Relaxed));
    }
}

/// The threads that still run with nobody waiting for them.
fn unattended() -> MutexGuard<'static, Vec<(u32, Weak<AtomicBool>)>> {
    let mut all = UNATTENDED.lock().unwrap_or_else(PoisonError::into_inner);
    all.retain(|(process, flag)| *process == std::process::id() && flag.strong_count() > 0);
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    fn finish_soon(task: &mut Task<u32>) -> Result<u32, Stop> {
        let mut polls = 0..3;
        task.finish(&mut || polls.next().map(drop).ok_or(Reason::TimeLimit))
    }

    /// One test, since the threads left running are counted for the whole process.
    #[test]
    fn stopped_work_is_resumed_or_cancelled_and_never_piles_up() {
        let (limit, patiently) = (Err(Stop::Limit(Reason::TimeLimit)), &mut || Ok(()));
        let ((release, gate), (note_start, starts)) = (channel(), channel());
        let mut first = Task::new(LARGE, move |_| Ok(gate.recv().unwrap()));
        let mut second = Task::new(LARGE, move |interrupt| {
            note_start.send(()).unwrap();
            loop {
                interrupt()?;
                thread::yield_now();
            }
        });
        assert_eq!(finish_soon(&mut first), limit);
        assert_eq!(finish_soon(&mut second), limit);
        assert!(starts.try_recv().is_err(), "it started beside the first");

        release.send(7).unwrap();
        assert_eq!(first.finish(patiently), Ok(7));
        assert_eq!(finish_soon(&mut second), limit);
        starts.recv().unwrap();
        drop(second);
        assert_eq!(Task::new(LARGE, |_| Ok(8)).finish(patiently), Ok(8));
    }
}
