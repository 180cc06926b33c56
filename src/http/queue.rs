//! Bounds one kind of work: a few run at once, away from the threads that answer requests, and a
//! few more wait their turn.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Semaphore;

use super::Problem;

/// A proxy in front gives up soon after this.
pub const LONGEST_WAIT: Duration = Duration::from_secs(50);

pub struct Queue {
    turns: Arc<Semaphore>,
    seats: Semaphore,
    most_waiting: usize,
}

impl Queue {
    pub fn new(at_once: usize, most_waiting: usize) -> Self {
        let (turns, seats) = (Arc::new(Semaphore::new(at_once)), Semaphore::new(most_waiting));
        Self { turns, seats, most_waiting }
    }

    pub fn waiting(&self) -> usize {
        self.most_waiting - self.seats.available_permits()
    }

    /// Work whose client leaves before its turn is never begun.
    pub async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, Problem> + Send + 'static,
    ) -> Result<T, Problem> {
        let seat = self.seats.try_acquire().map_err(|_| Problem::busy())?;
        let turn = tokio::time::timeout(LONGEST_WAIT, self.turns.clone().acquire_owned()).await;
        let turn = turn.map_err(|_| Problem::busy())?;
        drop(seat);
        let done = tokio::task::spawn_blocking(move || {
            let _turn = turn;
            work()
        });
        done.await.map_err(Problem::internal)?
    }
}
