//! Keeps track of which changes the present state rests on, so that a server can start from those.
//!
//! A change counts for nothing now once there is a later one of the same topic and shape.

use super::log::read_json;
use super::sql::Database;
use super::{Error, Seq};
use crate::model::Change;

/// What a change is about.
pub fn topic(change: &Change) -> String {
    match change {
        Change::Load(load) => format!("source {}", load.source.name),
        Change::Report(report) => format!("reports {}", report.subject),
        Change::Retract { subject, .. } => format!("reports {subject}"),
        Change::Edit(edit) => format!("edits {}", edit.listing.id),
        Change::Delete(id) => format!("edits {id}"),
        Change::File(filing) => format!("versions {}/{}", filing.collection, filing.id),
        Change::Unfile { collection, id } => format!("versions {collection}/{id}"),
    }
}

/// Takes account of `change`, which has just been appended at `seq`.
pub fn note(database: &dyn Database, topic: &str, seq: Seq, change: &Change) -> Result<(), Error> {
    let forget = || database.execute("DELETE FROM present WHERE topic = ?1", &[topic.into()]);
    let (shape, dated) = match change {
        Change::Load(_) | Change::Edit(_) | Change::Delete(_) => (String::new(), None),
        Change::Report(report) => (report.shape(), Some(report.reported_at)),
        Change::File(filing) => (String::new(), Some(filing.dated)),
        Change::Unfile { .. } => return forget(),
        Change::Retract { .. } => {
            forget()?;
            let standing = standing_reports(database, topic)?;
            return standing.iter().try_for_each(|(seq, it)| note(database, topic, *seq, it));
        }
    };
    let dated = dated.map_or(0, |time| time.timestamp().as_second());
    database.execute(
        "INSERT INTO present VALUES (?1, ?2, ?3, ?4) ON CONFLICT (topic, shape)
        DO UPDATE SET dated = excluded.dated, seq = excluded.seq WHERE excluded.dated >= present.dated",
        &[topic.into(), shape.into(), dated.into(), seq.into()],
    )
}

/// The reports of `topic` that have not been retracted.
fn standing_reports(database: &dyn Database, topic: &str) -> Result<Vec<(Seq, Change)>, Error> {
    let sql = "SELECT seq, change FROM log WHERE topic = ?1 ORDER BY seq";
    let mut standing = Vec::new();
    for (seq, change) in read_json(database, sql, &[topic.into()])? {
        if let Change::Retract { report: id, .. } = &change {
            standing.retain(|(_, it)| !matches!(it, Change::Report(report) if report.id == *id));
        } else {
            standing.push((seq, change));
        }
    }
    Ok(standing)
}
