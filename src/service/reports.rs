//! Reports that people send, and taking one back.

use std::sync::Arc;

use serde_json::{Map, Value as Json};

use super::{Rejection, Service, authorise};
use crate::model::form::check_details;
use crate::model::{
    BadParam, Change, Class, Collection, Details, Facts, Id, Property, Record, Report, Time,
    derive_id,
};
use crate::store::{self, Role, Token};

/// A report as it is posted: the changed properties, with `reported_at` and `details`.
pub struct Posted {
    pub facts: Facts,
    pub reported_at: Option<Time>,
    pub details: Map<String, Json>,
}

impl Posted {
    pub fn read(class: Class, mut body: Map<String, Json>) -> Result<Self, BadParam> {
        let details = take_details(&mut body)?.unwrap_or_default();
        // An entry of a history can be posted as it stands.
        body.retain(|name, _| !matches!(name.as_str(), "id" | "source" | "author"));
        let mut facts = Facts::from_json_among(class, Property::is_reportable, &body)?;
        let reported_at = checked_time(&facts)?;
        facts.remove(Property::ReportedAt);
        if facts.is_empty() && details.is_empty() {
            let why = r#"it reports nothing; give what changed, such as {"status":"open"}"#;
            return Err(BadParam::new("body", why));
        }
        Ok(Self { facts, reported_at, details })
    }

    /// Whether `report` is this one, stored by an earlier try.
    fn repeats(&self, report: &Report) -> bool {
        let says_the_same = |(property, value)| report.facts.get(property) == Some(value);
        self.facts.iter().count() == report.facts.iter().count()
            && self.facts.iter().all(says_the_same)
            && self.reported_at.is_none_or(|time| time == report.reported_at)
            && self.details == report.details.visible(true)
    }
}

pub(super) fn take_details(
    body: &mut Map<String, Json>,
) -> Result<Option<Map<String, Json>>, BadParam> {
    match body.shift_remove("details") {
        None | Some(Json::Null) => Ok(None),
        Some(Json::Object(mut details)) => check_details(&mut details).map(|()| Some(details)),
        Some(_) => Err(BadParam::new("details", "not an object")),
    }
}

/// The `reported_at` among `facts`, unless it has not come yet.
pub(super) fn checked_time(facts: &Facts) -> Result<Option<Time>, BadParam> {
    let checked =
        facts.time(Property::ReportedAt).map(|time| Report::check_time(time, Time::now()));
    checked.transpose().map_err(|why| BadParam::new("reported_at", why))
}

/// An id that is new, or that is the same whenever `token` sends `key` about `subject`.
pub(super) fn id_for(
    prefix: &str,
    token: &Token,
    subject: &str,
    key: Option<&str>,
) -> Result<Id, store::Error> {
    let key = match key {
        Some(key) => key.to_owned(),
        None => getrandom::u64().map_err(store::Error::Random)?.to_string(),
    };
    Ok(derive_id(prefix, &[&token.name, subject, &key]))
}

fn ever_stored<'r>(record: &'r Record, id: &str) -> Option<&'r Arc<Report>> {
    let dossier = &record.dossier;
    dossier.reports.iter().chain(&dossier.retracted).find(|report| &*report.id == id)
}

/// The report `id` in the history of `record`.
pub fn find<'r>(record: &'r Record, id: &str) -> Result<&'r Arc<Report>, Rejection> {
    let found = record.dossier.reports.iter().find(|report| &*report.id == id);
    found.ok_or_else(|| Rejection::NotFound(format!("{} has no report {id:?}", record.id())))
}

impl Service {
    /// Appends a report. Sent again with the same `key`, it is stored once.
    pub fn report(
        &self,
        token: &Token,
        (collection, id): (Collection, &str),
        posted: Posted,
        key: Option<&str>,
    ) -> Result<Arc<Report>, Rejection> {
        self.write(Some(&token.name), |catalog| {
            let record = super::find(catalog, collection, id)?;
            authorise(token, Role::Reporter, record.state.area)?;
            let id = id_for("r", token, record.id(), key)?;
            if let Some(earlier) = ever_stored(record, &id) {
                let why = "this Idempotency-Key was sent before with another report";
                return (posted.repeats(earlier).then(|| (Vec::new(), earlier.clone())))
                    .ok_or_else(|| Rejection::Conflict(why.to_owned()));
            }
            let report = Arc::new(Report {
                id,
                subject: record.id().clone(),
                reported_at: posted.reported_at.unwrap_or_else(Time::now),
                facts: posted.facts,
                details: Details::sent(posted.details, &Map::new()),
                source: None,
                author: Some(token.name.as_str().into()),
            });
            Ok((vec![Change::Report(report.clone())], report))
        })
    }

    /// Makes a report count for nothing. The log keeps it.
    pub fn retract(
        &self,
        token: &Token,
        (collection, id): (Collection, &str),
        report: &str,
    ) -> Result<(), Rejection> {
        self.write(Some(&token.name), |catalog| {
            let record = super::find(catalog, collection, id)?;
            authorise(token, Role::Staff, record.state.area)?;
            let found = find(record, report)?;
            Ok((
                vec![Change::Retract { subject: record.id().clone(), report: found.id.clone() }],
                (),
            ))
        })
    }
}
