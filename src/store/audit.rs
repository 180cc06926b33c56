//! Who did what. The log tells it of public changes, and a table of its own of the rest.

use jiff::Timestamp;

use super::sql::{Database, Purpose};
use super::{Error, Store};
use crate::model::Time;

/// One read or write.
pub struct Act {
    pub at: Time,
    pub author: String,
    pub action: String,
    /// What it was done to.
    pub object: String,
}

/// The name of the `token`, or without one that of the account that runs this command.
pub fn author(token: Option<&str>) -> String {
    let account = || ["USER", "USERNAME"].into_iter().find_map(|name| std::env::var(name).ok());
    let command = || account().map_or("command".to_owned(), |name| format!("command ({name})"));
    token.map_or_else(command, str::to_owned)
}

pub fn record(
    database: &dyn Database,
    (token, action): (Option<&str>, &str),
    collection: &str,
    ids: &[&str],
) -> Result<(), Error> {
    let (now, author, ids) = (Timestamp::now().as_microsecond(), author(token), ids.join(","));
    let row = [now.into(), author.into(), action.into(), collection.into(), ids.into()];
    database.execute("INSERT INTO audit VALUES (?1, ?2, ?3, ?4, ?5)", &row)
}

impl Store {
    pub fn record_read(&self, token: &str, collection: &str, ids: &[&str]) -> Result<(), Error> {
        record(&*self.database, (Some(token), "read"), collection, ids)
    }

    /// Every write, and every read of something private, oldest first.
    pub fn acts(&self) -> Result<Vec<Act>, Error> {
        let reading = self.database.transaction(Purpose::Reading)?;
        // The JSON of a change starts with its kind.
        let logged = "SELECT written_at, author, topic, substr(change, 3, 12) FROM log
            WHERE topic NOT LIKE 'source %' ORDER BY seq";
        let logged = reading.rows(logged, &[])?.into_iter().map(|[at, author, topic, start]| {
            Ok(Act {
                at: at.text().parse().map_err(Error::Failed)?,
                author: author.text().to_owned(),
                action: start.text().chars().take_while(char::is_ascii_alphabetic).collect(),
                object: topic.text().split_once(' ').map_or("", |(_, name)| name).to_owned(),
            })
        });
        let mut acts = logged.collect::<Result<Vec<_>, Error>>()?;
        for [at, author, action, collection, ids] in
            reading.rows("SELECT * FROM audit ORDER BY unix_us", &[])?
        {
            acts.push(Act {
                at: Timestamp::from_microsecond(at.integer()).unwrap_or_default().into(),
                author: author.text().to_owned(),
                action: action.text().to_owned(),
                object: format!("{}/{}", collection.text(), ids.text()),
            });
        }
        acts.sort_by_key(|act| act.at);
        Ok(acts)
    }
}
