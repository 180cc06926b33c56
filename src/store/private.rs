//! Private records, and who has read what. They are kept apart from the log, so that no catalog
//! ever holds one, and so that one can be erased.

use rusqlite::{OptionalExtension, params};

use super::{Error, Store};
use crate::model::{Filing, Time};

impl Store {
    pub fn private_records(&self, collection: &str) -> Result<Vec<Filing>, Error> {
        let mut select = (self.connection)
            .prepare_cached("SELECT record FROM private WHERE collection = ?1 ORDER BY id")?;
        let rows = select.query_map([collection], |row| row.get::<_, String>(0))?;
        rows.map(|json| Ok(serde_json::from_str(&json?)?)).collect()
    }

    /// The record that has this id or this key.
    pub fn private_record(&self, collection: &str, key: &str) -> Result<Option<Filing>, Error> {
        let mut select = self.connection.prepare_cached(
            "SELECT record FROM private WHERE (collection, id) = (?1, ?2) OR (collection, key) = (?1, ?2)",
        )?;
        let json: Option<String> =
            select.query_row([collection, key], |row| row.get(0)).optional()?;
        Ok(json.map(|json| serde_json::from_str(&json)).transpose()?)
    }

    /// Stores all of `records` or none, each under its key, in place of its earlier version.
    pub fn keep_private(&mut self, records: &[(String, Filing)]) -> Result<(), Error> {
        self.connection.pragma_update(None, "secure_delete", true)?;
        let transaction = self.connection.transaction()?;
        for (key, record) in records {
            let json = serde_json::to_string(record)?;
            transaction
                .prepare_cached("INSERT OR REPLACE INTO private VALUES (?1, ?2, ?3, ?4, ?5)")?
                .execute(params![
                    record.collection,
                    record.id,
                    key,
                    Time::now().to_string(),
                    json
                ])?;
        }
        Ok(transaction.commit()?)
    }

    /// Erases the record `id`, or those last written no later than `until`. Their bytes are
    /// overwritten, and the write-ahead log that holds older copies is emptied.
    pub fn erase(
        &self,
        collection: &str,
        id: Option<&str>,
        until: Option<Time>,
    ) -> Result<usize, Error> {
        self.connection.pragma_update(None, "secure_delete", true)?;
        let erased = self.connection.execute(
            "DELETE FROM private WHERE collection = ?1 AND (id = ?2 OR written_at <= ?3)",
            params![collection, id, until.map(|time| time.to_string())],
        )?;
        if erased > 0 {
            self.connection.execute_batch("PRAGMA wal_checkpoint(TRUNCATE)")?;
        }
        Ok(erased)
    }

    pub fn record_read(&self, token: &str, collection: &str, ids: &[&str]) -> Result<(), Error> {
        let row = params![Time::now().to_string(), token, collection, ids.join(",")];
        self.connection.execute("INSERT INTO reads VALUES (?1, ?2, ?3, ?4)", row)?;
        Ok(())
    }

    /// The time, the token's name, the collection and the ids of each read, oldest first.
    pub fn reads(&self) -> Result<Vec<[String; 4]>, Error> {
        let mut select = self.connection.prepare("SELECT * FROM reads ORDER BY rowid")?;
        let rows = select.query_map([], |row| <(_, _, _, _)>::try_from(row).map(Into::into))?;
        Ok(rows.collect::<Result<_, _>>()?)
    }
}
