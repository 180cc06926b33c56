//! Reports, and how a history of them adds up to a present state.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Details, Facts, Id, Passage, Property, Status, Time, Value};

/// Clocks differ a little, but a report from further ahead than this would outrank real ones.
const FURTHEST_AHEAD_S: i64 = 5 * 60;

/// What someone saw of a record at one time. It is appended, and never overwritten.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    pub id: Id,
    /// The id of the record.
    pub subject: Id,
    pub reported_at: Time,
    #[serde(rename = "properties")]
    pub facts: Facts,
    #[serde(default, skip_serializing_if = "Details::is_empty")]
    pub details: Details,
    /// The status sheet that it came from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub source: Option<Arc<str>>,
    /// The name of the token that sent it. Private.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub author: Option<Arc<str>>,
}

impl Report {
    /// Refuses a time that has not come yet.
    pub fn check_time(reported_at: Time, now: Time) -> Result<Time, String> {
        if reported_at.seconds_since(now) > FURTHEST_AHEAD_S {
            return Err(format!(
                "{reported_at} is more than five minutes in the future; a time with no zone is read as JST"
            ));
        }
        Ok(reported_at)
    }

    /// A later report of the same shape sets and clears all that this one does, so that this one
    /// no longer counts for the present. It must tell apart whatever [`tell`] does.
    pub fn shape(&self) -> String {
        let facts = &self.facts;
        let mut items: Vec<_> = self.details.visible(true).into_iter().map(|it| it.0).collect();
        items.extend(facts.iter().map(|(property, _)| format!(".{}", property.name())));
        items.sort();
        let effects = (
            facts.count(Property::Evacuees).is_some(),
            facts.code(Property::Status) == Some(Status::Closed),
            facts.code(Property::Passage).map(|passage: Passage| passage == Passage::Open),
        );
        let public = self.details.public().len();
        super::derive_id("", &[&format!("{items:?} {public} {effects:?}")]).to_string()
    }
}

/// Brings `state` up to date with `news` from the time `at`. News must be told in order of time.
pub(super) fn tell(state: &mut Facts, news: &Facts, at: Option<Time>) {
    let mut forget = |stale: &[Property]| stale.iter().for_each(|&property| state.remove(property));
    let counted = news.count(Property::Evacuees).is_some();
    if counted {
        forget(&[Property::Crowding]);
    }
    // The figures belonged to the restriction that was lifted.
    if news.code(Property::Passage) == Some(Passage::Open) {
        forget(&[
            Property::MaxWeight,
            Property::MaxHeight,
            Property::MaxWidth,
            Property::MaxLength,
        ]);
    }
    // A restriction imposed afresh does not end when an earlier one did.
    let imposed =
        news.code(Property::Passage).is_some_and(|passage: Passage| passage != Passage::Open);
    if imposed && state.time(Property::EndsAt).is_some_and(|end| Some(end) <= at) {
        state.remove(Property::EndsAt);
    }
    state.extend(news.iter());
    if news.code(Property::Status) == Some(Status::Closed) {
        for count in [Property::Evacuees, Property::Households, Property::Crowding] {
            state.remove(count);
        }
    }
    if let Some(at) = at {
        state.set(Property::ReportedAt, Value::Time(at));
        // An export says how old its status is, which may be older than its last report.
        if (counted || news.has(Property::Status)) && !news.has(Property::StatusAt) {
            state.set(Property::StatusAt, Value::Time(at));
        }
    }
}
