//! Reading the log, and appending to it.

use rayon::prelude::*;
use rusqlite::{Connection, Transaction, TransactionBehavior, params};

use super::{Error, Store};
use crate::model::{Change, Content, Time};

/// A place in the log. The log's start is 0.
pub type Seq = i64;

/// Parts are turned to and from JSON this many at a time, to use every core in bounded memory.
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
    pub fn read_after(&mut self, seq: Seq) -> Result<Tail, Error> {
        read_after(&*self.connection.transaction()?, seq)
    }

    /// Waits until no one else is writing.
    pub fn begin_writing(&mut self) -> Result<Writing<'_>, Error> {
        let transaction =
            self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        Ok(Writing { transaction, is_durable: self.is_durable })
    }
}

impl Writing<'_> {
    pub fn read_after(&self, seq: Seq) -> Result<Tail, Error> {
        read_after(&self.transaction, seq)
    }

    /// Appends all of `changes` or none, and returns the log's new end once they are on disk.
    pub fn commit(self, changes: &[Change], author: Option<&str>) -> Result<Seq, Error> {
        let (now, mut seq) = (Time::now().to_string(), 0);
        for change in changes {
            let load = if let Change::Load(load) = change { Some(load) } else { None };
            let source = load.map(|load| &*load.source.name);
            self.transaction
                .prepare_cached("DELETE FROM log WHERE source = ?1")?
                .execute([source])?;
            seq = self
                .transaction
                .prepare_cached(
                    "INSERT INTO log (written_at, author, source, change) VALUES (?1, ?2, ?3, ?4)",
                )?
                .insert(params![now, author, source, serde_json::to_string(change)?])?;
            // No one will ever read a store in memory from its start, so a second copy of the
            // content would only take room.
            if let Some(load) = load.filter(|_| self.is_durable) {
                self.write_content(seq, &load.content)?;
            }
        }
        self.transaction.commit()?;
        Ok(seq)
    }

    fn write_content(&self, seq: Seq, content: &Content) -> Result<(), Error> {
        let mut insert =
            self.transaction.prepare_cached("INSERT INTO parts VALUES (?1, ?2, ?3)")?;
        let mut number = 0;
        for parts in content.parts().chunks(PARTS_AT_ONCE) {
            for json in
                parts.par_iter().map(serde_json::to_string).collect::<Result<Vec<_>, _>>()?
            {
                insert.execute(params![seq, number, json])?;
                number += 1;
            }
        }
        Ok(())
    }
}

fn read_after(connection: &Connection, seq: Seq) -> Result<Tail, Error> {
    let mut tail = Tail { changes: Vec::new(), end: seq };
    let mut select =
        connection.prepare_cached("SELECT seq, change FROM log WHERE seq > ?1 ORDER BY seq")?;
    for row in select.query_map([seq], |row| <(Seq, String)>::try_from(row))? {
        let (seq, json) = row?;
        let mut change = serde_json::from_str(&json)?;
        if let Change::Load(load) = &mut change {
            load.content = read_content(connection, seq)?;
        }
        tail.changes.push(change);
        tail.end = seq;
    }
    Ok(tail)
}

fn read_content(connection: &Connection, seq: Seq) -> Result<Content, Error> {
    let mut select =
        connection.prepare_cached("SELECT content FROM parts WHERE seq = ?1 ORDER BY number")?;
    let mut rows = select.query_map([seq], |row| row.get::<_, String>(0))?;
    let mut content = Content::default();
    loop {
        let batch = rows.by_ref().take(PARTS_AT_ONCE).collect::<Result<Vec<_>, _>>()?;
        if batch.is_empty() {
            return Ok(content);
        }
        for part in batch
            .par_iter()
            .map(|json| serde_json::from_str(json))
            .collect::<Result<Vec<_>, _>>()?
        {
            content.append(part);
        }
    }
}
