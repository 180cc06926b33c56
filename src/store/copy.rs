//! Copies one store into another, of either kind.

use super::sql::Purpose;
use super::{Error, Store};

const TABLES: [&str; 6] = ["log", "parts", "present", "tokens", "private", "audit"];

impl Store {
    /// Fills the empty `target`, whole or not at all, with this store as it stands at one moment.
    /// Others may go on writing to this one.
    pub fn copy_to(&self, target: &Self) -> Result<(), Error> {
        let writing = target.database.transaction(Purpose::Writing)?;
        for table in TABLES {
            if writing.integer(&format!("SELECT count(*) FROM {table}"))? > 0 {
                return Err(Error::NotEmpty);
            }
        }
        let reading = self.database.transaction(Purpose::Reading)?;
        for table in TABLES {
            reading.stream(&format!("SELECT * FROM {table}"), &[], &mut |row| {
                let marks: Vec<_> = (1..=row.len()).map(|number| format!("?{number}")).collect();
                writing.execute(&format!("INSERT INTO {table} VALUES ({})", marks.join(", ")), &row)
            })?;
        }
        writing.commit()
    }
}
