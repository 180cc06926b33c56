//! Reading the log, and appending to it.

use rayon::prelude::*;
use serde::de::DeserializeOwned;

use super::sql::{Cell, Database, Purpose, Transaction};
use super::{Error, Store, audit, present};
use crate::model::{Change, Content, Time};

/// A place in the log. The log's start is 0.
pub type Seq = i64;

/// Rows are turned from JSON this much at a time, to use every core in bounded memory.
const BYTES_AT_ONCE: usize = 4 << 20;
const PARTS_AT_ONCE: usize = 16;

/// The changes after some place in the log, and the place after the last of them.
pub struct Tail {
    pub changes: Vec<Change>,
    pub end: Seq,
}

/// The sole right to append, until it is committed or dropped.
pub struct Writing<'s> {
    transaction: Transaction<'s>,
    is_durable: bool,
}

impl Store {
    pub fn read_after(&self, seq: Seq) -> Result<Tail, Error> {
        // There is seldom anything new, and asking so needs no transaction.
        if end_from(&*self.database, seq)? == seq {
            return Ok(Tail { changes: Vec::new(), end: seq });
        }
        read_after(&*self.database.transaction(Purpose::Reading)?, seq)
    }

    /// Only the changes that the present state rests on, which are as many however long the
    /// history is.
    pub fn read_present(&self) -> Result<Tail, Error> {
        let reading = self.database.transaction(Purpose::Reading)?;
        let sql = "SELECT seq, change FROM log WHERE seq IN (SELECT seq FROM present) ORDER BY seq";
        Ok(Tail { end: end_from(&*reading, 0)?, changes: read_changes(&*reading, sql, &[])? })
    }

    /// Every report and every version of a standard's record up to `seq`, with what took any of
    /// them back.
    pub fn read_history(&self, seq: Seq) -> Result<Vec<Change>, Error> {
        let sql = "SELECT seq, change FROM log
            WHERE seq <= ?1 AND (topic LIKE 'reports %' OR topic LIKE 'versions %') ORDER BY seq";
        read_changes(&*self.database, sql, &[seq.into()])
    }

    /// Waits until no one else is writing.
    pub fn begin_writing(&self) -> Result<Writing<'_>, Error> {
        let transaction = self.database.transaction(Purpose::Writing)?;
        Ok(Writing { transaction, is_durable: self.is_durable })
    }
}

impl Writing<'_> {
    pub fn read_after(&self, seq: Seq) -> Result<Tail, Error> {
        read_after(&*self.transaction, seq)
    }

    /// Appends all of `changes` after `end` or none, and returns the new end once they are on disk.
    pub fn commit(self, end: Seq, changes: &[Change], token: Option<&str>) -> Result<Seq, Error> {
        let (now, author, mut seq) = (Time::now().to_string(), audit::author(token), end);
        for change in changes {
            seq += 1;
            let (topic, json) = (present::topic(change), serde_json::to_string(change)?);
            if let Change::Load(load) = change {
                self.replace_content(&topic, seq, &load.content)?;
                // The next load deletes this one's row, and who made it should outlast that.
                audit::record(
                    &*self.transaction,
                    (token, "load"),
                    "sources",
                    &[&load.source.name],
                )?;
            }
            self.transaction.execute(
                "INSERT INTO log VALUES (?1, ?2, ?3, ?4, ?5)",
                &[seq.into(), (*now).into(), (*author).into(), (*topic).into(), json.into()],
            )?;
            present::note(&*self.transaction, &topic, seq, change)?;
        }
        self.transaction.commit()?;
        Ok(seq)
    }

    /// Deletes the earlier load of a source, and writes the content of the new one.
    fn replace_content(&self, topic: &str, seq: Seq, content: &Content) -> Result<(), Error> {
        for sql in [
            "DELETE FROM parts WHERE seq IN (SELECT seq FROM log WHERE topic = ?1)",
            "DELETE FROM log WHERE topic = ?1",
        ] {
            self.transaction.execute(sql, &[topic.into()])?;
        }
        // No one will ever read a store in memory from its start, so a second copy of the
        // content would only take room.
        let parts = if self.is_durable { content.parts() } else { Vec::new() };
        let mut numbers = 0..;
        for parts in parts.chunks(PARTS_AT_ONCE) {
            let texts: Result<Vec<_>, _> = parts.par_iter().map(serde_json::to_string).collect();
            for (json, number) in texts?.into_iter().zip(&mut numbers) {
                let row = [seq.into(), Cell::Integer(number), json.into()];
                self.transaction.execute("INSERT INTO parts VALUES (?1, ?2, ?3)", &row)?;
            }
        }
        Ok(())
    }
}

/// The log's end, which cannot be before a place that has been `seen`.
fn end_from(database: &dyn Database, seen: Seq) -> Result<Seq, Error> {
    let end = database.integer("SELECT max(seq) FROM log")?;
    if end < seen { Err(Error::Rewound) } else { Ok(end) }
}

fn read_after(database: &dyn Database, seq: Seq) -> Result<Tail, Error> {
    let (end, sql) =
        (end_from(database, seq)?, "SELECT seq, change FROM log WHERE seq > ?1 ORDER BY seq");
    let changes = if end > seq { read_changes(database, sql, &[seq.into()])? } else { Vec::new() };
    Ok(Tail { changes, end })
}

fn read_changes(database: &dyn Database, sql: &str, given: &[Cell]) -> Result<Vec<Change>, Error> {
    let changes = read_json(database, sql, given)?.into_iter().map(|(seq, mut change)| {
        if let Change::Load(load) = &mut change {
            let sql = "SELECT number, content FROM parts WHERE seq = ?1 ORDER BY number";
            for (_, part) in read_json(database, sql, &[seq.into()])? {
                load.content.append(part);
            }
        }
        Ok(change)
    });
    changes.collect()
}

/// The rows of a statement that gives a number and some JSON.
pub(super) fn read_json<T: DeserializeOwned + Send>(
    database: &dyn Database,
    sql: &str,
    given: &[Cell],
) -> Result<Vec<(i64, T)>, Error> {
    let (mut read, mut waiting, mut bytes) = (Vec::new(), Vec::new(), 0);
    let mut parse = |rows: &mut Vec<[Cell; 2]>| {
        let parsed = rows.par_drain(..).map(|[number, json]| {
            serde_json::from_str(json.text()).map(|value| (number.integer(), value))
        });
        parsed.collect::<Result<Vec<_>, _>>().map(|parsed| read.extend(parsed))
    };
    database.stream(sql, given, &mut |row| {
        bytes += row.iter().map(|cell| cell.text().len()).sum::<usize>();
        waiting.extend(<[Cell; 2]>::try_from(row));
        if bytes > BYTES_AT_ONCE {
            bytes = 0;
            parse(&mut waiting)?;
        }
        Ok(())
    })?;
    parse(&mut waiting)?;
    Ok(read)
}
