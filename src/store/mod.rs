//! The durable, ordered log of changes, and the tokens that may add to it.

mod audit;
mod copy;
mod location;
mod log;
mod postgres;
mod present;
mod private;
mod sql;
mod sqlite;
mod tokens;

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;

pub use audit::Act;
pub use location::Location;
use location::Place;
pub use log::Seq;
use postgres::Postgres;
use sql::{Database, Found, Purpose};
use sqlite::Sqlite;
pub use tokens::{Role, Token, hash_secret};

/// The version of the stored format, which `docs/storage.md` describes.
const FORMAT_VERSION: i64 = 1;
/// How long a write waits for another, such as a large import.
const LONGEST_WAIT: Duration = Duration::from_mins(2);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}: {1}")]
    At(String, Box<Self>),
    #[error("there is no store here; `hinan import FILE` makes one")]
    Missing,
    #[error("not a hinan store; give --db another place")]
    Foreign,
    #[error(
        "the store has format version {0}, and this hinan reads up to {FORMAT_VERSION}; upgrade hinan"
    )]
    Newer(i64),
    #[error("the store failed: {0}")]
    Failed(String),
    #[error("the store's disk is full, so nothing was stored; free some space and try again")]
    Full,
    #[error("the database cannot be reached: {0}")]
    Unreachable(String),
    #[error("the database was lost while it committed, so this may or may not be stored: {0}")]
    InDoubt(String),
    #[error("the store has been replaced by an older one; restart this server")]
    Rewound,
    #[error("the store holds an entry that cannot be read: {0}")]
    Damaged(#[from] serde_json::Error),
    #[error("the store to copy into is not empty, and a copy replaces nothing")]
    NotEmpty,
    #[error("a token named {0} exists; revoke it first, or choose another name")]
    TokenExists(String),
    #[error("no token is named {0}")]
    NoSuchToken(String),
    #[error("the system gave no random numbers: {0}")]
    Random(getrandom::Error),
}

/// One connection to a store. Its calls block.
pub struct Store {
    database: Box<dyn Database>,
    is_durable: bool,
    /// Rung when anyone commits, by a database that can tell.
    pub bell: Option<Arc<Notify>>,
}

impl Store {
    pub fn open(location: &Location) -> Result<Self, Error> {
        Self::connect(location)
            .and_then(|store| store.prepare(location).map(|()| store))
            .map_err(|error| Error::At(location.to_string(), error.into()))
    }

    fn connect(location: &Location) -> Result<Self, Error> {
        let mut bell: Option<Arc<Notify>> = None;
        let is_durable = !matches!(location.place, Place::Memory(_));
        let database: Box<dyn Database> = match &location.place {
            Place::File(path) if location.must_exist && !path.exists() => Err(Error::Missing)?,
            Place::File(path) => Box::new(Sqlite::in_file(path)?),
            Place::Memory(number) => Box::new(Sqlite::in_memory(*number)?),
            Place::Postgres(address) => {
                Box::new(Postgres::new(address.clone(), bell.insert(Arc::default()).clone()))
            }
        };
        Ok(Self { database, is_durable, bell })
    }

    /// Checks whose database this is before anything is written to it, and gives a new one its
    /// tables.
    fn prepare(&self, location: &Location) -> Result<(), Error> {
        let is_new = || match self.database.inspect()? {
            Found::Nothing if location.must_exist => Err(Error::Missing),
            Found::Nothing => Ok(true),
            Found::Store { version: ..=FORMAT_VERSION } => Ok(false),
            Found::Store { version } => Err(Error::Newer(version)),
            Found::SomethingElse => Err(Error::Foreign),
        };
        if is_new()? {
            let transaction = self.database.transaction(Purpose::Writing)?;
            // Another process may have got there first.
            if is_new()? {
                transaction.create()?;
            }
            transaction.commit()?;
        }
        self.database.configure()
    }
}
