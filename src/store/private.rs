//! Private records. They are kept apart from the log, so that no catalog ever holds one, and so
//! that one can be erased.

use super::sql::{Cell, Purpose};
use super::{Error, Store, audit};
use crate::model::{Filing, Time};

impl Store {
    pub fn private_records(&self, collection: &str) -> Result<Vec<Filing>, Error> {
        let sql = "SELECT record FROM private WHERE collection = ?1 ORDER BY id";
        self.filings(sql, &[collection.into()])
    }

    /// The record that has this id or this key.
    pub fn private_record(&self, collection: &str, key: &str) -> Result<Option<Filing>, Error> {
        let sql = "SELECT record FROM private
            WHERE (collection = ?1 AND id = ?2) OR (collection = ?1 AND key = ?2)";
        Ok(self.filings(sql, &[collection.into(), key.into()])?.pop())
    }

    fn filings(&self, sql: &str, given: &[Cell]) -> Result<Vec<Filing>, Error> {
        let rows = self.database.rows(sql, given)?;
        rows.iter().map(|[json]| Ok(serde_json::from_str(json.text())?)).collect()
    }

    /// Stores all of `records` or none, each under its key, in place of its earlier version.
    pub fn keep_private(
        &self,
        records: &[(String, Filing)],
        token: Option<&str>,
    ) -> Result<(), Error> {
        if records.is_empty() {
            return Ok(());
        }
        let writing = self.database.transaction(Purpose::Writing)?;
        for (key, record) in records {
            let row: [Cell; 5] = [
                (*record.collection).into(),
                (*record.id).into(),
                (**key).into(),
                Time::now().to_string().into(),
                serde_json::to_string(record)?.into(),
            ];
            let earlier = "DELETE FROM private
                WHERE (collection = ?1 AND id = ?2) OR (collection = ?1 AND key = ?3)";
            writing.execute(earlier, &row[..3])?;
            writing.execute("INSERT INTO private VALUES (?1, ?2, ?3, ?4, ?5)", &row)?;
            audit::record(&*writing, (token, "file"), &record.collection, &[&record.id])?;
        }
        writing.commit()
    }

    /// Erases the record `id`, or those last written no later than `until`, and says how many.
    pub fn erase(
        &self,
        collection: &str,
        id: Option<&str>,
        until: Option<Time>,
        token: Option<&str>,
    ) -> Result<usize, Error> {
        let writing = self.database.transaction(Purpose::Writing)?;
        let erased = writing.rows(
            "DELETE FROM private WHERE collection = ?1 AND (id = ?2 OR written_at <= ?3) RETURNING id",
            &[collection.into(), id.into(), until.map(|time| time.to_string()).into()],
        )?;
        let ids: Vec<_> = erased.iter().map(|[id]| id.text()).collect();
        if !ids.is_empty() {
            audit::record(&*writing, (token, "erase"), collection, &ids)?;
            writing.commit()?;
            self.database.scrub()?;
        }
        Ok(ids.len())
    }
}
