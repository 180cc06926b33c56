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
pub mod survey;
pub mod upload;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use arc_swap::ArcSwap;
use tokio::sync::watch;

use crate::catalog::{Catalog, Ledger};
use crate::import::readings;
use crate::japanese::area::Area;
use crate::model::{BadParam, Change, Collection, Record};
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
    pub tiles: tiles::Cache,
    pub feeds: follow::Feeds,
}

struct Writer {
    store: Store,
    ledger: Ledger,
    /// How much of the log the ledger has seen.
    seen: Seq,
}

impl Service {
    /// Opens the store. The catalog is empty until the first [write](Self::write) or
    /// [catching up](Self::catch_up).
    pub fn open(location: &Location, cache_mb: u64) -> Result<Self, store::Error> {
        let writer = Writer { store: Store::open(location)?, ledger: Ledger::default(), seen: 0 };
        Ok(Self {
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

    /// Takes in what others have written.
    pub fn catch_up(&self) -> Result<(), store::Error> {
        let Writer { store, ledger, seen } = &mut *self.writer();
        let tail = store.read_after(*seen)?;
        self.show(ledger, tail.changes, tail.end);
        *seen = tail.end;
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
        let Writer { store, ledger, seen } = &mut *self.writer();
        let writing = store.begin_writing()?;
        let tail = writing.read_after(*seen)?;
        self.show(ledger, tail.changes, tail.end);
        *seen = tail.end;
        let (changes, outcome) = decide(ledger.catalog())?;
        if !changes.is_empty() {
            *seen = writing.commit(&changes, author)?;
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
