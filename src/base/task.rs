//! Set-up that can be stopped. Ordering a matrix cannot be interrupted, so large work is done on a
//! thread of its own. If the caller is stopped, that thread ends its work unheard.

use std::ops::ControlFlow;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use crate::Reason;
use crate::kkt::ldl::Interrupt;

/// Matrices with fewer entries and rows are set up in about a tenth of a second.
const LARGE: usize = 100_000;
const PATIENCE: Duration = Duration::from_millis(20);

/// Does `work` on data with `size` entries and rows, and asks `interrupt` while it waits.
pub(crate) fn stoppable<T, F>(size: usize, interrupt: Interrupt, work: F) -> ControlFlow<Reason, T>
where
    T: Send + 'static,
    F: FnOnce() -> T + Send + 'static,
{
    if size < LARGE {
        return ControlFlow::Continue(work());
    }
    interrupt()?;
    // The work is handed over only once there is a thread, so that it is not lost without one.
    let ((hand_over, take), (answer, answers)) = (channel::<F>(), channel());
    let serve = move || drop(take.recv().map(|work| answer.send(work())));
    let Ok(thread) = std::thread::Builder::new().spawn(serve) else {
        return ControlFlow::Continue(work());
    };
    hand_over.send(work).expect("the thread waits for its work");
    loop {
        match answers.recv_timeout(PATIENCE) {
            Err(RecvTimeoutError::Timeout) => interrupt()?,
            received => {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
                return ControlFlow::Continue(received.expect("the thread has sent its result"));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_that_never_ends_is_left_behind() {
        let ((_keep_waiting, never), mut calls) = (channel::<()>(), 0);
        let mut third_time = || {
            calls += 1;
            if calls < 3 {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(Reason::TimeLimit)
            }
        };
        let result = stoppable(LARGE, &mut third_time, move || never.recv());
        assert_eq!(result, ControlFlow::Break(Reason::TimeLimit));
        assert_eq!(
            stoppable(LARGE, &mut || ControlFlow::Continue(()), || 7).continue_value(),
            Some(7)
        );
    }
}
