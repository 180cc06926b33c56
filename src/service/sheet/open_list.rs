//! A list of the open shelters closes, by leaving it out, what its source listed before.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::{HashMap, HashSet};

use crate::catalog::Catalog;
use crate::japanese::area::Area;
use crate::model::{Class, Id, Property, Status, Time};

/// What one source has said: of each facility, when it was listed, and whether as not yet closed.
pub struct History {
    facilities: HashMap<Id, BTreeMap<Time, bool>>,
    pub cities: BTreeSet<Area>,
}

impl History {
    /// The history of `source`, within the cities that `is_covered` takes.
    pub fn of(catalog: &Catalog, source: &str, is_covered: impl Fn(Option<Area>) -> bool) -> Self {
        let mut history = Self { facilities: HashMap::default(), cities: BTreeSet::new() };
        for record in
            catalog.records(Class::Facility).filter(|record| !record.dossier.reports.is_empty())
        {
            let city = record.state.area.map(Area::city);
            let own = record
                .dossier
                .reports
                .iter()
                .filter(|report| report.source.as_deref() == Some(source) && is_covered(city));
            let told: BTreeMap<_, _> = own
                .filter_map(|report| {
                    Some((report.reported_at, is_standing(report.facts.code(Property::Status)?)))
                })
                .collect();
            if !told.is_empty() {
                history.cities.extend(city);
                history.facilities.insert(record.id().clone(), told);
            }
        }
        history
    }

    /// Takes in the list of the time `at`, and returns what closes when.
    pub fn enter(&mut self, at: Time, listed: &[(Id, Status)]) -> Vec<(Id, Time)> {
        let ids: HashSet<_> = listed.iter().map(|(id, _)| id).collect();
        let stood = |told: &BTreeMap<Time, bool>| {
            told.range(..=at).next_back().is_some_and(|(_, &stands)| stands)
        };
        let omitted = self.facilities.iter().filter(|(id, told)| !ids.contains(id) && stood(told));
        let mut closings: Vec<_> = omitted.map(|(id, _)| (id.clone(), at)).collect();

        // A list that arrives late was followed by one that could not close what it did not know of.
        let next = self
            .facilities
            .values()
            .filter_map(|told| told.range(at.plus_s(1)..).next())
            .map(|(&time, _)| time)
            .min();
        for (id, status) in listed {
            let told = self.facilities.entry(id.clone()).or_default();
            told.insert(at, is_standing(*status));
            closings.extend(
                next.filter(|next| is_standing(*status) && !told.contains_key(next))
                    .map(|next| (id.clone(), next)),
            );
        }
        for (id, time) in &closings {
            self.facilities.entry(id.clone()).or_default().insert(*time, false);
        }
        closings.sort();
        closings
    }
}

fn is_standing(status: Status) -> bool {
    matches!(status, Status::Open | Status::Preparing)
}
