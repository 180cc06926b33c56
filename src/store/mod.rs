//! The durable, ordered log of changes, and the tokens that may add to it.

mod log;
mod private;
mod tokens;

use std::path::{Path, PathBuf};
use std::time::Duration;

use rusqlite::{Connection, ErrorCode, OpenFlags, TransactionBehavior};

pub use log::Seq;
pub use tokens::{Role, Token};

/// The version of the stored format, which `docs/storage.md` describes.
const FORMAT_VERSION: u32 = 1;
/// "hnan", which tells a store from any other SQLite file.
const APPLICATION_ID: u32 = 0x686E_616E;
/// How long a write waits for another, such as a large import.
const LONGEST_WAIT: Duration = Duration::from_mins(2);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("{0}: there is no store here; `hinan import FILE` makes one")]
    Missing(PathBuf),
    #[error("{0} is not a hinan store; give --db another path")]
    Foreign(PathBuf),
    #[error(
        "{0} has format version {1}, and this hinan reads up to {FORMAT_VERSION}; upgrade hinan"
    )]
    Newer(PathBuf, u32),
    #[error("{0}: cannot open the store: {1}")]
    Open(PathBuf, rusqlite::Error),
    #[error("the store failed: {0}")]
    Sqlite(#[from] rusqlite::Error),
    #[error("the store holds an entry that cannot be read: {0}")]
    Damaged(#[from] serde_json::Error),
    #[error("a token named {0} exists; revoke it first, or choose another name")]
    TokenExists(String),
    #[error("no token is named {0}")]
    NoSuchToken(String),
    #[error("the system gave no random numbers: {0}")]
    Random(getrandom::Error),
}

/// Where a store is kept.
#[derive(Clone, Debug)]
pub enum Location {
    File(PathBuf),
    /// Gone when the process ends. Connections with the same name share it.
    Memory(u64),
}

impl Location {
    pub fn new_in_memory() -> Self {
        static COUNT: std::sync::atomic::AtomicU64 = std::sync::atomic::AtomicU64::new(0);
        Self::Memory(COUNT.fetch_add(1, std::sync::atomic::Ordering::Relaxed))
    }

    /// Refuses a path with no store at it, for a command that should not make one.
    pub fn existing(path: &Path) -> Result<Self, Error> {
        if path.exists() {
            Ok(Self::File(path.to_owned()))
        } else {
            Err(Error::Missing(path.to_owned()))
        }
    }
}

/// One connection to a store.
pub struct Store {
    connection: Connection,
    is_durable: bool,
}

impl Store {
    /// Opens the store, and makes it if there is none.
    pub fn open(location: &Location) -> Result<Self, Error> {
        let flags = OpenFlags::SQLITE_OPEN_READ_WRITE
            | OpenFlags::SQLITE_OPEN_CREATE
            | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let (path, flags) = match location {
            Location::File(path) => (path.clone(), flags),
            Location::Memory(name) => {
                (format!("file:/hinan-{name}?vfs=memdb").into(), flags | OpenFlags::SQLITE_OPEN_URI)
            }
        };
        let opened = Connection::open_with_flags(&path, flags).map_err(Error::from).and_then(
            |mut connection| {
                prepare(&mut connection, &path)?;
                Ok(Self { connection, is_durable: matches!(location, Location::File(_)) })
            },
        );
        opened.map_err(|error| match error {
            Error::Sqlite(error) if error.sqlite_error_code() == Some(ErrorCode::NotADatabase) => {
                Error::Foreign(path)
            }
            Error::Sqlite(error) => Error::Open(path, error),
            other => other,
        })
    }

    /// Writes a consistent copy to `path`, while others go on using the store.
    pub fn back_up(&self, path: &Path) -> Result<(), Error> {
        self.connection.execute("VACUUM INTO ?1", [path.to_string_lossy()])?;
        Ok(())
    }
}

/// Checks whose file this is before anything is written to it, and gives a new one its tables.
fn prepare(connection: &mut Connection, path: &Path) -> Result<(), Error> {
    let is_new = |connection: &Connection| -> Result<bool, Error> {
        let (application, version, tables): (u32, u32, u32) = connection.query_row(
            "SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version",
            [],
            |row| row.try_into(),
        )?;
        match application {
            0 if tables == 0 => Ok(true),
            APPLICATION_ID if version <= FORMAT_VERSION => Ok(false),
            APPLICATION_ID => Err(Error::Newer(path.to_owned(), version)),
            _ => Err(Error::Foreign(path.to_owned())),
        }
    };
    connection.busy_timeout(LONGEST_WAIT)?;
    if is_new(connection)? {
        let transaction = connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        // Another process may have got there first.
        if is_new(&transaction)? {
            transaction.execute_batch(include_str!("schema.sql"))?;
            transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
            transaction.pragma_update(None, "user_version", FORMAT_VERSION)?;
        }
        transaction.commit()?;
    }
    connection.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON; PRAGMA journal_size_limit = 16000000;")?;
    Ok(())
}
