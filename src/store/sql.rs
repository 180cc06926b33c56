//! The little that a store asks of a database. Every statement is written once, for both.

use std::borrow::Cow;
use std::ops::Deref;

use super::Error;

/// The tables, in SQLite's dialect.
pub const SCHEMA: &str = include_str!("schema.sql");

pub trait Database: Send {
    /// Looks at what is there, and writes nothing.
    fn inspect(&self) -> Result<Found, Error>;

    /// Makes the tables, within a transaction.
    fn create(&self) -> Result<(), Error>;

    /// Applies the settings that must wait until the database is known to be a store.
    fn configure(&self) -> Result<(), Error> {
        Ok(())
    }

    /// Runs `sql`, whose parameters are `?1`, `?2` and so on, and hands over each row as it comes.
    fn stream(&self, sql: &str, parameters: &[Cell], each: &mut Reader) -> Result<(), Error>;

    fn begin(&self, purpose: Purpose) -> Result<(), Error>;

    /// Returns once the transaction is durable.
    fn commit(&self) -> Result<(), Error>;

    fn roll_back(&self);

    /// Gets rid of what is left on disk of deleted private records.
    fn scrub(&self) -> Result<(), Error>;
}

pub enum Found {
    Nothing,
    Store { version: i64 },
    SomethingElse,
}

pub type Reader<'r> = dyn FnMut(Vec<Cell<'static>>) -> Result<(), Error> + 'r;

#[derive(Clone, Copy)]
pub enum Purpose {
    /// Sees the store as it stood at one moment.
    Reading,
    /// Waits until no one else is writing, so commits are in the order of their places in the log.
    Writing,
}

#[derive(Clone, Debug)]
pub enum Cell<'t> {
    Null,
    Integer(i64),
    Text(Cow<'t, str>),
}

impl Cell<'_> {
    pub fn text(&self) -> &str {
        if let Self::Text(text) = self { text } else { "" }
    }

    pub fn integer(&self) -> i64 {
        if let Self::Integer(integer) = self { *integer } else { 0 }
    }
}

impl From<i64> for Cell<'_> {
    fn from(integer: i64) -> Self {
        Self::Integer(integer)
    }
}

impl<'t> From<&'t str> for Cell<'t> {
    fn from(text: &'t str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Cell<'_> {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}

impl<T: Into<Self>> From<Option<T>> for Cell<'_> {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl dyn Database + '_ {
    pub fn execute(&self, sql: &str, parameters: &[Cell]) -> Result<(), Error> {
        self.stream(sql, parameters, &mut |_| Ok(()))
    }

    /// The rows of a statement that gives `N` columns.
    pub fn rows<const N: usize>(
        &self,
        sql: &str,
        parameters: &[Cell],
    ) -> Result<Vec<[Cell<'static>; N]>, Error> {
        let mut rows = Vec::new();
        self.stream(sql, parameters, &mut |row| {
            rows.extend(<[Cell; N]>::try_from(row));
            Ok(())
        })?;
        Ok(rows)
    }

    /// The one figure that a statement gives; 0 for none.
    pub fn integer(&self, sql: &str) -> Result<i64, Error> {
        Ok(self.rows(sql, &[])?.first().map_or(0, |[cell]| cell.integer()))
    }

    pub fn transaction(&self, purpose: Purpose) -> Result<Transaction<'_>, Error> {
        // Beginning may take several steps, and fail after the first.
        let transaction = Transaction { database: self, is_committed: false };
        self.begin(purpose)?;
        Ok(transaction)
    }
}

/// Rolled back unless it is committed.
pub struct Transaction<'d> {
    database: &'d dyn Database,
    is_committed: bool,
}

impl Transaction<'_> {
    pub fn commit(mut self) -> Result<(), Error> {
        self.database.commit()?;
        self.is_committed = true;
        Ok(())
    }
}

impl<'d> Deref for Transaction<'d> {
    type Target = dyn Database + 'd;

    fn deref(&self) -> &Self::Target {
        self.database
    }
}

impl Drop for Transaction<'_> {
    fn drop(&mut self) {
        if !self.is_committed {
            self.database.roll_back();
        }
    }
}
