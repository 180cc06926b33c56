//! The lists that staff get of the care facilities: by urgency, and those that have not reported.

use serde_json::{Value as Json, json};

use crate::catalog::Catalog;
use crate::export::survey;
use crate::model::form::Form;
use crate::model::{Filing, Time};
use crate::routing::{Reach, Trip};
use crate::service::{Rejection, Service};
use crate::standards::care;
use crate::store::Token;

impl Service {
    /// A facility with no report `since` some time is unreported too. With a `trip`, each entry
    /// says whether the truck gets there.
    pub fn care_lists(
        &self,
        token: &Token,
        since: Option<Time>,
        trip: Option<&Trip>,
    ) -> Result<Json, Rejection> {
        let missing = || Rejection::NotFound(format!("{} is not declared", care::CARE));
        let (form, catalog) = (Form::named(care::CARE).ok_or_else(missing)?, self.catalog());
        let facilities = self.private_records(token, form)?;
        let ids: Vec<_> = facilities.iter().map(|facility| &*facility.id).collect();
        self.note_read(token, form.name, &ids)?;

        let reaches =
            trip.map(|trip| care::access(&catalog, trip, &facilities)).unwrap_or_default();
        let entry = |facility: &Filing| {
            let reach = reaches.iter().find(|reach| **reach.facility.id() == facility.id);
            json!({
                "id": facility.id,
                "name": facility.private.get("name"),
                "municipality_code": facility.area,
                "position": facility.position,
                "precision": facility.precision,
                "reported_at": facility.private.get("reported_at"),
                "access": reach.map(|reach| access(&catalog, facility, reach)),
            })
        };
        let ranked = care::rank(form, &facilities).into_iter().map(|ranked| {
            let mut entry = entry(ranked.facility);
            (entry["urgency"], entry["needs"]) = (json!(ranked.urgency), json!(ranked.needs));
            entry
        });
        let unreported = facilities.iter().filter(|facility| {
            !care::has_report(form, &facility.private) || Some(facility.dated) < since
        });
        Ok(json!({
            "ranked": ranked.collect::<Json>(),
            "unreported": unreported.map(entry).collect::<Json>(),
        }))
    }
}

fn access(catalog: &Catalog, facility: &Filing, reach: &Reach) -> Json {
    let judged = survey::judgement(catalog, &reach.answer, facility.position.map(Into::into));
    judged.into_iter().chain([("largest_vehicle", json!(reach.largest))]).collect()
}
