//! Bounds one kind of work: a few run at once, away from the threads that answer requests, and a
//! few more wait their turn.

use std::collections::VecDeque;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::oneshot;

use super::Problem;

/// A proxy in front gives up soon after this.
pub const LONGEST_WAIT: Duration = Duration::from_secs(50);

type Job = Box<dyn FnOnce() + Send>;

/// A worker takes the next job itself. Were it handed on by a request's task, as with a semaphore,
/// the work would stand still just when those tasks are slowest to run.
pub struct Queue {
    at_once: usize,
    most_waiting: usize,
    line: Arc<Mutex<Line>>,
}

#[derive(Default)]
struct Line {
    jobs: VecDeque<Job>,
    workers: usize,
}

impl Queue {
    pub fn new(at_once: usize, most_waiting: usize) -> Self {
        Self { at_once, most_waiting, line: Arc::default() }
    }

    pub fn waiting(&self) -> usize {
        lock(&self.line).jobs.len()
    }

    /// Work whose client leaves before its turn is never begun.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let ((start, mut begun), (end, outcome)) = (oneshot::channel(), oneshot::channel());
        self.join(Box::new(move || {
            if start.send(()).is_ok() {
                let _ = end.send(work());
            }
        }))?;
        if tokio::time::timeout(LONGEST_WAIT, &mut begun).await.is_err() {
            begun.close();
            begun.try_recv().map_err(|_| Problem::busy())?;
        }
        outcome.await.map_err(|_| Problem::internal("a panic"))?
    }

    fn join(&self, job: Job) -> Result<(), Problem> {
        let mut line = lock(&self.line);
        if line.workers < self.at_once {
            line.workers += 1;
            drop(line);
            let line = self.line.clone();
            tokio::task::spawn_blocking(move || work_through(job, &line));
        } else if line.jobs.len() < self.most_waiting {
            line.jobs.push_back(job);
        } else {
            return Err(Problem::busy());
        }
        Ok(())
    }
}

fn work_through(first: Job, line: &Mutex<Line>) {
    let next = || {
        let mut line = lock(line);
        let job = line.jobs.pop_front();
        line.workers -= usize::from(job.is_none());
        job
    };
    for job in std::iter::once(first).chain(std::iter::from_fn(next)) {
        let _ = catch_unwind(AssertUnwindSafe(job));
    }
}

fn lock(line: &Mutex<Line>) -> MutexGuard<'_, Line> {
    line.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use std::pin::pin;
    use std::sync::mpsc;

    use super::*;

    /// Lets `work` join the line, and gives it back unfinished.
    async fn joined<F: Future + Unpin>(mut work: F) -> F {
        assert!(tokio::time::timeout(Duration::ZERO, &mut work).await.is_err());
        work
    }

    #[tokio::test]
    async fn a_full_line_refuses_and_neither_a_panic_nor_a_departure_holds_up_the_rest() {
        let (queue, (release, held), (ran, record)) =
            (Queue::new(1, 2), mpsc::channel::<()>(), mpsc::channel());
        let panics = pin!(queue.run::<()>(move || panic!("{:?}", held.recv())));
        let panics = joined(panics).await;
        drop(joined(Box::pin(queue.run(move || Ok(ran.send(()).is_ok())))).await);
        let last = pin!(queue.run(|| Ok(7)));
        let last = joined(last).await;
        assert!(queue.run(|| Ok(())).await.is_err());

        drop(release);
        assert!(panics.await.is_err());
        assert_eq!(last.await.unwrap(), 7);
        assert!(record.recv().is_err(), "the work of one who left was begun");
    }
}
