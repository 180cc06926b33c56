//! Joins a store to a catalog. Every change, whoever makes it, takes the one way from the log to
//! the snapshot that readers hold.

pub mod demo;
pub mod edits;
pub mod filing;
pub mod follow;
pub mod journal;
pub mod load;
mod matching;
pub mod reports;
pub mod sent;
pub mod sheet;
#[cfg(test)]
mod tests;
pub mod upload;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arc_swap::{ArcSwap, ArcSwapOption};
use tokio::sync::{Notify, watch};

use crate::catalog::{Catalog, Ledger};
use crate::import::readings;
use crate::japanese::area::Area;
use crate::model::{BadParam, Change, Collection, Record, Time};
use crate::store::{self, Location, Role, Seq, Store, Token};
use crate::tiles;
use journal::{Entry, Journal};

/// Why a report or an edit was not made.
#[derive(Debug, thiserror::Error)]
pub enum Rejection {
    #[error("{0}")]
    NotFound(String),
    #[error(transparent)]
    Invalid(#[from] BadParam),
    #[error("{0}")]
    Forbidden(String),
    #[error("{0}")]
    Conflict(String),
    #[error("the record has changed since it was read; read it again")]
    Stale,
    #[error(transparent)]
    Store(#[from] store::Error),
}

pub struct Service {
    writer: Mutex<Writer>,
    /// A connection of its own, so that checking a token never waits for an import.
    tokens: Mutex<Store>,
    vault: Mutex<Store>,
    current: ArcSwap<Catalog>,
    journal: watch::Sender<Journal>,
    is_kept_warm: AtomicBool,
    stale_since: ArcSwapOption<Time>,
    /// Rung when it is time to [catch up](Self::catch_up), by a store that can tell.
    pub bell: Option<Arc<Notify>>,
    pub tiles: tiles::Cache,
    pub feeds: follow::Feeds,
}

struct Writer {
    store: Store,
    ledger: Ledger,
    /// How much of the log the ledger has seen.
    seen: Seq,
    /// Whether it has seen, of all that, only what the present state rests on.
    lacks_history: bool,
    /// When the store last answered.
    read_at: Time,
}

impl Service {
    /// Opens the store. The catalog is empty until the first [write](Self::write) or
    /// [catching up](Self::catch_up).
    pub fn open(location: &Location, cache_mb: u64) -> Result<Self, store::Error> {
        let (store, ledger) = (Store::open(location)?, Ledger::default());
        let writer = Writer { store, ledger, seen: 0, lacks_history: false, read_at: Time::now() };
        Ok(Self {
            bell: writer.store.bell.clone(),
            stale_since: ArcSwapOption::empty(),
            writer: Mutex::new(writer),
            tokens: Mutex::new(Store::open(location)?),
            vault: Mutex::new(Store::open(location)?),
            current: ArcSwap::default(),
            journal: watch::Sender::default(),
            is_kept_warm: AtomicBool::new(false),
            tiles: tiles::Cache::new(cache_mb),
            feeds: follow::Feeds::default(),
        })
    }

    pub fn catalog(&self) -> Arc<Catalog> {
        self.current.load_full()
    }

    /// Follows what each change touches.
    pub fn journal(&self) -> watch::Receiver<Journal> {
        self.journal.subscribe()
    }

    pub fn tokens(&self) -> MutexGuard<'_, Store> {
        self.tokens.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Builds every index, now and before each later catalog is shown, so that no request waits.
    pub fn keep_warm(&self) {
        self.is_kept_warm.store(true, Ordering::Release);
        readings::release();
        self.catalog().warm();
    }

    /// The time up to which the catalog is known to be whole, if the store has failed since.
    pub fn stale_since(&self) -> Option<Time> {
        self.stale_since.load().as_deref().copied()
    }

    /// Shows the present state without reading the history, which the next catching up does.
    pub fn start_from_present(&self) -> Result<(), store::Error> {
        let writer = &mut *self.writer();
        let present = writer.store.read_present()?;
        self.show(&mut writer.ledger, present.changes, present.end);
        (writer.seen, writer.lacks_history) = (present.end, present.end > 0);
        Ok(())
    }

    /// Takes in what others have written.
    pub fn catch_up(&self) -> Result<(), store::Error> {
        let writer = &mut *self.writer();
        let outcome = self.read_on(writer);
        self.stale_since.store(outcome.is_err().then(|| Arc::new(writer.read_at)));
        outcome
    }

    fn read_on(&self, writer: &mut Writer) -> Result<(), store::Error> {
        if writer.lacks_history {
            // The present state stays as it is, so no tile goes stale and no one is told.
            writer.ledger.recall(writer.store.read_history(writer.seen)?);
            self.current.store(writer.ledger.catalog().clone());
            writer.lacks_history = false;
        }
        let (asked_at, tail) = (Time::now(), writer.store.read_after(writer.seen)?);
        self.show(&mut writer.ledger, tail.changes, tail.end);
        (writer.seen, writer.read_at) = (tail.end, asked_at);
        Ok(())
    }

    /// Stores the changes that `decide` makes of the latest catalog, while no one else may
    /// write. When this returns, they are durable and visible.
    pub fn write<T, E: From<store::Error>>(
        &self,
        author: Option<&str>,
        decide: impl FnOnce(&Catalog) -> Result<(Vec<Change>, T), E>,
    ) -> Result<T, E> {
        // The long part of catching up need not hold other writers back.
        self.catch_up()?;
        let Writer { store, ledger, seen, .. } = &mut *self.writer();
        let writing = store.begin_writing()?;
        let tail = writing.read_after(*seen)?;
        self.show(ledger, tail.changes, tail.end);
        *seen = tail.end;
        let (changes, outcome) = decide(ledger.catalog())?;
        if !changes.is_empty() {
            *seen = writing.commit(*seen, &changes, author)?;
            self.show(ledger, changes, *seen);
        }
        Ok(outcome)
    }

    fn writer(&self) -> MutexGuard<'_, Writer> {
        self.writer.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn show(&self, ledger: &mut Ledger, changes: Vec<Change>, end: Seq) {
        if changes.is_empty() {
            return;
        }
        let touched = ledger.apply(changes);
        let catalog = ledger.catalog();
        if self.is_kept_warm.load(Ordering::Acquire) {
            catalog.warm();
        }
        // In this order, no one who has seen the new catalog can be given an old tile.
        self.tiles.touch(&touched, catalog.generation);
        self.current.store(catalog.clone());
        let entry = Entry::new(end, &touched, catalog);
        self.journal.send_modify(|journal| journal.add(entry));
    }
}

/// The record of `collection` that `id` resolves to.
pub fn find<'c>(
    catalog: &'c Catalog,
    collection: Collection,
    id: &str,
) -> Result<&'c Arc<Record>, Rejection> {
    catalog.get(id).filter(|record| collection.holds(record)).ok_or_else(|| {
        let elsewhere = catalog.get(id).map(|record| record.class().collection());
        let hint = elsewhere.map(|other| format!("; it is in {other}")).unwrap_or_default();
        Rejection::NotFound(format!("{collection} has no item {id:?}{hint}"))
    })
}

/// Refuses a token that is below `role`, or that does not reach `area`.
pub fn authorise(token: &Token, role: Role, area: Option<Area>) -> Result<(), Rejection> {
    if token.role < role {
        return Err(Rejection::Forbidden(format!("this needs a {} token", role.name())));
    }
    match token.area.filter(|_| !token.reaches(area)) {
        None => Ok(()),
        Some(own) => Err(Rejection::Forbidden(match area {
            Some(area) => format!("this token is for area {own}, and the record is in {area}"),
            None => {
                format!("this token is for area {own}, and the record has no municipality_code")
            }
        })),
    }
}
