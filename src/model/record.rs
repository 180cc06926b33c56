//! A record: everything said about one thing, and the state that it adds up to.

use std::sync::Arc;

use geo::Geometry;
use serde_json::{Map, Value as Json};
use smallvec::SmallVec;
use xxhash_rust::xxh3::xxh3_64;

use super::{
    Class, Edit, Facility, Facts, Hazard, Id, Listing, Marks, Obstacle, Precision, Property,
    Report, Source, Time, Type, Value, report,
};
use crate::japanese::area::Area;
use crate::japanese::name_key;

/// The `source` of a record that staff entered.
const ENTERED_BY_STAFF: &str = "staff";

/// A listing, with the source that gave it.
#[derive(Clone, Debug)]
pub struct Listed {
    pub source: Arc<Source>,
    pub listing: Arc<Listing>,
}

/// Everything that has been said under one id.
#[derive(Clone, Debug, Default)]
pub struct Dossier {
    /// By the rank of their sources.
    pub listed: SmallVec<[Listed; 1]>,
    pub edit: Option<Edit>,
    /// By `reported_at`, and then by arrival.
    pub reports: Vec<Arc<Report>>,
    /// Reports that staff took back. They count for nothing.
    pub retracted: Vec<Arc<Report>>,
    /// Staff removed the record, and loading its source again does not bring it back.
    pub deleted: bool,
}

impl Dossier {
    /// The listings that count, the one that holds first.
    pub fn listings(&self) -> impl DoubleEndedIterator<Item = &Arc<Listing>> {
        let replaced = self.edit.as_ref().is_some_and(|edit| edit.replaces);
        let listed = self.listed.iter().filter(move |_| !replaced).map(|listed| &listed.listing);
        self.edit.iter().map(|edit| &edit.listing).chain(listed)
    }

    /// Whether there is a record to show.
    pub fn is_live(&self) -> bool {
        let is_created = self.edit.as_ref().is_some_and(|edit| edit.created);
        !self.deleted && (is_created || !self.listed.is_empty())
    }

    pub fn has_history(&self) -> bool {
        !self.reports.is_empty() || !self.retracted.is_empty()
    }

    /// What the listings and the reports dated up to `until` add up to.
    fn add_up(&self, until: Option<Time>) -> Facts {
        let mut state = Facts::default();
        for listing in self.listings().rev() {
            state.extend(listing.facts.iter().filter(|(property, _)| !property.is_live()));
        }
        let listed = self.listed.iter().rev().map(|listed| &listed.listing);
        let mut news: Vec<(Option<Time>, Facts)> = listed
            .chain(self.edit.iter().map(|edit| &edit.listing))
            .map(|listing| {
                let is_news =
                    |property: Property| property.is_live() || property == Property::StatusAt;
                let live = listing.facts.iter().filter(|&(property, _)| is_news(property));
                (listing.facts.time(Property::ReportedAt), live.collect())
            })
            .collect();
        if !self.edit.as_ref().is_some_and(|edit| {
            edit.listing.facts.has(Property::Kind) || edit.listing.facts.has(Property::OtherKinds)
        }) {
            state.set_kinds(
                self.listings().flat_map(|listing| listing.facts.kinds().iter()).collect(),
            );
        }
        // A listing that is dated later than `until` is still all that is known of a road.
        news.retain(|(at, facts)| until.is_none() || *at <= until || !facts.is_news_of_shelter());
        let reports = self
            .reports
            .iter()
            .filter(|report| until.is_none_or(|until| report.reported_at <= until));
        news.extend(reports.map(|report| (Some(report.reported_at), report.facts.clone())));
        news.sort_by_key(|(at, _)| *at);
        for (at, facts) in &news {
            report::tell(&mut state, facts, *at);
        }
        state
    }
}

/// The fields that the filter reads, small enough to keep packed beside the trees.
#[derive(Clone, Debug, PartialEq)]
pub struct State {
    pub area: Option<Area>,
    /// `None` for a record that has no position.
    pub precision: Option<Precision>,
    pub reported_at: Option<Time>,
    pub subject: Subject,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Subject {
    Facility(Facility),
    Obstacle(Arc<Obstacle>),
    Zone(Option<Hazard>),
    Road,
}

#[derive(Clone, Debug)]
pub struct Record {
    pub dossier: Dossier,
    pub state: State,
    /// The site whose marks this shelter took.
    pub hazards_from: Option<Id>,
    /// Equal for two spellings of one name; zero for a record with no name.
    pub name_hash: u64,
    /// The listing that holds first.
    first: Arc<Listing>,
    /// The listing with the most precise position.
    placed: Option<Arc<Listing>>,
    /// `None` for the many records of which one listing says all there is.
    sum: Option<Box<Facts>>,
}

impl Record {
    /// The record by the reports dated up to `until`, or `None` if nothing lists it.
    pub fn new(dossier: Dossier, until: Option<Time>) -> Option<Self> {
        let first = dossier.listings().next().filter(|_| dossier.is_live())?.clone();
        let is_plain = dossier.reports.is_empty()
            && dossier.listed.len() + usize::from(dossier.edit.is_some()) == 1
            && !first.facts.has(Property::ReportedAt);
        let sum = (!is_plain).then(|| Box::new(dossier.add_up(until)));
        let facts = sum.as_deref().unwrap_or(&first.facts);
        let precision_of =
            |listing: &Listing| listing.facts.code(Property::Precision).unwrap_or(Precision::Exact);
        let placed = dossier
            .listings()
            .filter(|listing| listing.geometry.is_some())
            .min_by_key(|listing| precision_of(listing))
            .cloned();
        let subject = match first.class {
            Class::Facility => Subject::Facility(Facility::new(facts)),
            Class::Restriction | Class::Bridge | Class::RoadDamage => {
                Subject::Obstacle(Arc::new(Obstacle::new(first.class, facts)))
            }
            Class::HazardZone => Subject::Zone(facts.code(Property::Hazard)),
            Class::EmergencyRoad => Subject::Road,
        };
        let state = State {
            area: facts.area(),
            precision: placed.as_deref().map(precision_of),
            reported_at: facts.time(Property::ReportedAt),
            subject,
        };
        let name_hash = Self::hash_name(facts.text(Property::Name).unwrap_or_default());
        Some(Self { dossier, state, hazards_from: None, name_hash, first, placed, sum })
    }

    /// The record as the reports dated up to `at` have it.
    pub fn as_of(&self, at: Time) -> Option<Self> {
        let mut dossier = self.dossier.clone();
        dossier.reports.retain(|report| report.reported_at <= at);
        let mut then = Self::new(dossier, Some(at))?;
        then.take_marks(self.hazards_from.clone().zip(self.facility().map(|now| now.marks)));
        Some(then)
    }

    pub fn hash_name(name: &str) -> u64 {
        Some(name_key(name)).filter(|key| !key.is_empty()).map_or(0, |key| xxh3_64(key.as_bytes()))
    }

    /// Gives a shelter that has no marks those of `site`, or takes them away again.
    pub fn take_marks(&mut self, site: Option<(Id, Marks)>) {
        let marks = site.as_ref().map_or(self.facts().marks(), |(_, marks)| *marks);
        if let Subject::Facility(facility) = &mut self.state.subject {
            facility.marks = marks;
            self.hazards_from = site.map(|(id, _)| id);
        }
    }

    pub fn id(&self) -> &Id {
        &self.first.id
    }

    pub fn class(&self) -> Class {
        self.first.class
    }

    pub fn facts(&self) -> &Facts {
        self.sum.as_deref().unwrap_or(&self.first.facts)
    }

    pub fn name(&self) -> &str {
        self.facts().text(Property::Name).unwrap_or_default()
    }

    pub fn geometry(&self) -> Option<&Geometry> {
        self.placed.as_ref()?.geometry.as_ref()
    }

    pub fn facility(&self) -> Option<&Facility> {
        if let Subject::Facility(facility) = &self.state.subject { Some(facility) } else { None }
    }

    pub fn obstacle(&self) -> Option<&Obstacle> {
        if let Subject::Obstacle(obstacle) = &self.state.subject { Some(obstacle) } else { None }
    }

    /// The value of `property` at `now`.
    pub fn get(&self, property: Property, now: Time) -> Value {
        let derived = match (property, &self.state.subject) {
            (Property::Id, _) => Some(Value::Text(self.id().clone())),
            (Property::Source, _) => Some(self.source_name()),
            (Property::Precision, _) => self.state.precision.map(Value::code),
            (Property::HazardsFrom, _) => self.hazards_from.clone().map(Value::Text),
            (Property::Capacity, Subject::Facility(facility)) => {
                facility.capacity.map(Value::Count)
            }
            (Property::Vacancy, Subject::Facility(facility)) => facility.vacancy.map(Value::Count),
            (Property::Crowding, Subject::Facility(facility)) => {
                Some(Value::code(facility.crowding))
            }
            (Property::Active, Subject::Obstacle(obstacle)) => {
                Some(Value::Bool(obstacle.is_active(now)))
            }
            (_, Subject::Facility(facility)) if let Some(hazard) = property.hazard() => {
                facility.marks.get(hazard).map(Value::Bool)
            }
            _ => self.facts().get(property).filter(|value| *value != Value::Null),
        };
        derived.unwrap_or_else(|| match property.value_type() {
            Type::Code(list) if list.codes.contains(&"unknown") => Value::Code("unknown"),
            _ => Value::Null,
        })
    }

    fn source_name(&self) -> Value {
        self.dossier.listed.first().map_or_else(
            || Value::text(ENTERED_BY_STAFF),
            |listed| Value::text(&listed.source.name),
        )
    }

    /// Changes with anything that is shown of the record, and is the same on every server.
    pub fn version(&self) -> u64 {
        let now = Time::now();
        let values: Vec<_> =
            self.class().properties().iter().map(|&property| self.get(property, now)).collect();
        let details: std::collections::BTreeMap<_, _> = self.details(false).into_iter().collect();
        let latest = self.dossier.reports.last().map(|report| &report.id);
        let shown = (values, self.geometry(), details, latest);
        xxh3_64(&serde_json::to_vec(&shown).unwrap_or_default())
    }

    /// The credits of the sources that list the record.
    pub fn attribution(&self) -> String {
        let sources = self.dossier.listed.iter().map(|listed| &listed.source);
        let mut credits: Vec<_> =
            sources.filter_map(|source| source.attribution.as_deref()).collect();
        credits.dedup();
        credits.join(" / ")
    }

    /// The items beyond the properties, each as last given.
    pub fn details(&self, with_private: bool) -> Map<String, Json> {
        let listed = self.dossier.listings().rev().map(|listing| &listing.details);
        let reported = self.dossier.reports.iter().map(|report| &report.details);
        listed.chain(reported).flat_map(|details| details.visible(with_private)).collect()
    }
}
