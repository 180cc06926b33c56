//! A store in one SQLite file, or in memory.

use std::path::Path;

use rusqlite::types::{Assign, ValueRef};
use rusqlite::{Connection, ErrorCode, OpenFlags, ToSql, params_from_iter};

use super::sql::{Cell, Database, Found, Purpose, Reader, SCHEMA};
use super::{Error, FORMAT_VERSION, LONGEST_WAIT};

/// "hnan", which tells a store from any other SQLite file.
const APPLICATION_ID: i64 = 0x686E_616E;
const SETTINGS: &str = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL;
    PRAGMA secure_delete = ON; PRAGMA journal_size_limit = 16000000;";

pub struct Sqlite(Connection);

impl Sqlite {
    pub fn in_file(path: &Path) -> Result<Self, Error> {
        Self::connect(path, OpenFlags::empty())
    }

    pub fn in_memory(name: u64) -> Result<Self, Error> {
        Self::connect(format!("file:/hinan-{name}?vfs=memdb").as_ref(), OpenFlags::SQLITE_OPEN_URI)
    }

    fn connect(path: &Path, flags: OpenFlags) -> Result<Self, Error> {
        let usual = OpenFlags::SQLITE_OPEN_READ_WRITE
            | OpenFlags::SQLITE_OPEN_CREATE
            | OpenFlags::SQLITE_OPEN_NO_MUTEX;
        let connection = Connection::open_with_flags(path, usual | flags)?;
        connection.busy_timeout(LONGEST_WAIT)?;
        connection.set_prepared_statement_cache_capacity(32);
        Ok(Self(connection))
    }
}

impl Database for Sqlite {
    fn inspect(&self) -> Result<Found, Error> {
        let found = self.0.query_row(
            "SELECT *, (SELECT count(*) FROM sqlite_schema) FROM pragma_application_id, pragma_user_version",
            [],
            |row| <(i64, i64, i64)>::try_from(row),
        );
        Ok(match found {
            Ok((0, _, 0)) => Found::Nothing,
            Ok((APPLICATION_ID, version, _)) => Found::Store { version },
            Err(error) if error.sqlite_error_code() != Some(ErrorCode::NotADatabase) => Err(error)?,
            _ => Found::SomethingElse,
        })
    }

    fn create(&self) -> Result<(), Error> {
        Ok(self.0.execute_batch(&format!(
            "{SCHEMA} PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {FORMAT_VERSION};"
        ))?)
    }

    fn configure(&self) -> Result<(), Error> {
        Ok(self.0.execute_batch(SETTINGS)?)
    }

    fn stream(&self, sql: &str, parameters: &[Cell], each: &mut Reader) -> Result<(), Error> {
        let mut statement = self.0.prepare_cached(sql)?;
        let width = statement.column_count();
        let mut rows = statement.query(params_from_iter(parameters))?;
        while let Some(row) = rows.next()? {
            let cells = (0..width).map(|column| match row.get_ref(column)? {
                ValueRef::Integer(integer) => Ok(integer.into()),
                _ => row.get::<_, Option<String>>(column).map(Cell::from),
            });
            each(cells.collect::<Result<_, _>>()?)?;
        }
        Ok(())
    }

    fn begin(&self, purpose: Purpose) -> Result<(), Error> {
        Ok(self.0.execute_batch(match purpose {
            Purpose::Reading => "BEGIN",
            Purpose::Writing => "BEGIN IMMEDIATE",
        })?)
    }

    fn commit(&self) -> Result<(), Error> {
        Ok(self.0.execute_batch("COMMIT")?)
    }

    fn roll_back(&self) {
        // After some failures, such as a full disk, SQLite has rolled back already.
        let _ = self.0.execute_batch("ROLLBACK");
    }

    /// `secure_delete` has overwritten them, but the write-ahead log holds older copies.
    fn scrub(&self) -> Result<(), Error> {
        Ok(self.0.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")?)
    }
}

impl ToSql for Cell<'_> {
    fn to_sql(&self, to: Assign) -> rusqlite::Result<()> {
        match self {
            Self::Null => to.assign_null(),
            Self::Integer(integer) => integer.to_sql(to),
            Self::Text(text) => (**text).to_sql(to),
        }
    }
}

impl From<rusqlite::Error> for Error {
    fn from(error: rusqlite::Error) -> Self {
        match error.sqlite_error_code() {
            Some(ErrorCode::DiskFull) => Self::Full,
            _ => Self::Failed(error.to_string()),
        }
    }
}
