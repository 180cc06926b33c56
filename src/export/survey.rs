//! A question about the way from one depot to many facilities, and its answer as a file.

use std::io::{self, Write};

use geo::Coord;
use serde_json::{Map, Value as Json, json};

use super::geojson::{Feature, FeatureCollection, tenths};
use super::table::Sheet;
use super::{Credit, Format};
use crate::catalog::{Catalog, Selection};
use crate::model::{BadParam, Class, Collection, Params, Property, Time, Value};
use crate::routing::{self, Access, Answer, Notice, Place, Reach, Repairs, Trip, Verdict};

/// No more obstacles than this are listed as unmatched.
const MOST_UNMATCHED: usize = 1000;

/// What a planner needs of a facility in a table.
const COLUMNS: [Property; 9] = [
    Property::Id,
    Property::Name,
    Property::Address,
    Property::MunicipalityCode,
    Property::Kind,
    Property::Status,
    Property::Evacuees,
    Property::Capacity,
    Property::LargeVehicle,
];

pub struct Survey<'c> {
    catalog: &'c Catalog,
    selection: Selection,
    trip: Trip,
}

/// The answer to a survey, with the facilities that have the verdicts that were asked for.
pub struct Surveyed<'s> {
    survey: &'s Survey<'s>,
    pub access: Access,
    /// How many of all the facilities have each verdict.
    pub counts: [(Verdict, usize); 4],
}

/// Reads a format in which the answer can be written.
pub fn format(text: &str) -> Result<Format, String> {
    let format = text.parse().ok();
    let format = format.filter(|it| matches!(it, Format::GeoJson | Format::Csv | Format::Xlsx));
    format.ok_or_else(|| format!("{text:?} is not one of geojson, csv, xlsx"))
}

/// Takes `verdict`.
pub fn take_verdicts(params: &mut Params) -> Result<Vec<Verdict>, BadParam> {
    let verdicts = params.take_list("verdict", |list| list.split(',').map(str::parse).collect())?;
    Ok(verdicts.unwrap_or(Verdict::ALL.to_vec()))
}

impl<'c> Survey<'c> {
    /// Takes the trip, `collection` and the filter.
    pub fn take(params: &mut Params, catalog: &'c Catalog) -> Result<Self, BadParam> {
        let collection = params.take("collection", |text| {
            let collection =
                text.parse().ok().filter(|it: &Collection| it.class() == Class::Facility);
            collection.ok_or_else(|| format!("{text:?} is not one of facilities, shelters, sites"))
        })?;
        let filter = super::take_filter(params, &[Class::Facility])?;
        let trip = Trip::to_each(params, catalog, &filter)?;
        let selection = catalog.select(collection.unwrap_or(Collection::Facilities), &filter);
        Ok(Self { catalog, selection, trip })
    }

    pub fn now(&self) -> Time {
        self.selection.now
    }

    pub fn access(&self, verdicts: &[Verdict]) -> Surveyed<'_> {
        let mut access = routing::access(self.catalog, &self.trip, &self.selection.all());
        let count =
            |verdict| access.facilities.iter().filter(|it| it.answer.verdict() == verdict).count();
        let counts = Verdict::ALL.map(|verdict| (verdict, count(verdict)));
        access.facilities.retain(|reach| verdicts.contains(&reach.answer.verdict()));
        Surveyed { survey: self, access, counts }
    }

    pub fn repairs(&self) -> Repairs {
        routing::repairs(self.catalog, &self.trip, &self.selection.all())
    }
}

impl Surveyed<'_> {
    /// Writes the facilities. `members` are added to GeoJSON.
    pub fn write(
        &self,
        format: Format,
        mut members: Map<String, Json>,
        out: &mut (dyn Write + Send),
    ) -> io::Result<()> {
        let Survey { catalog, trip, .. } = self.survey;
        let credit = credit(catalog);
        match format {
            Format::Csv => self.sheet(&credit).write_csv(out)?,
            Format::Xlsx => self.sheet(&credit).write_xlsx(out)?,
            _ => {
                let counts =
                    self.counts.map(|(verdict, count)| (verdict.code().to_owned(), count.into()));
                members.insert("verdicts".to_owned(), Map::from_iter(counts).into());
                members.insert("start_hazard_zones".to_owned(), zones(catalog, Some(trip.from)));
                members.extend(unmatched(&self.access.unmatched));
                let features: Vec<_> =
                    self.access.facilities.iter().map(|it| self.feature(it)).collect();
                serde_json::to_writer(
                    &mut *out,
                    &FeatureCollection { members, credit: &credit, features },
                )?;
            }
        }
        out.flush()
    }

    fn feature<'r>(&self, Reach { facility, answer, largest }: &'r Reach) -> Feature<'r> {
        let judged = judgement(self.survey.catalog, answer, Place::of(facility).position);
        Feature::new(facility, self.survey.now()).with_all(judged).with("largest_vehicle", *largest)
    }

    fn sheet<'a>(&'a self, credit: &'a Credit) -> Sheet<'a, impl Iterator<Item = Vec<Value>>> {
        const JUDGED: [&str; 11] = [
            "verdict",
            "distance_m",
            "duration_s",
            "largest_vehicle",
            "blockers",
            "blocker_ids",
            "cautions",
            "end_hazard_zones",
            "lon",
            "lat",
            "attribution",
        ];
        let header =
            COLUMNS.map(Property::name).into_iter().chain(JUDGED).map(str::to_owned).collect();
        let attribution = Value::text(credit.attribution.as_deref().unwrap_or_default());
        let rows = self.access.facilities.iter().map(move |Reach { facility, answer, largest }| {
            let position = Place::of(facility).position;
            let zones = position.and_then(|at| routing::zones_at(self.survey.catalog, at));
            let number = |number: Option<f64>| number.map_or(Value::Null, Value::Measure);
            let judged: [_; JUDGED.len()] = [
                Value::Code(answer.verdict().code()),
                number(answer.distance_m.map(f64::round)),
                number(answer.duration_s.map(f64::round)),
                largest.map_or(Value::Null, Value::Code),
                joined(&answer.blockers),
                joined(answer.blockers.iter().filter_map(|it| Some(it.record.as_ref()?.id()))),
                joined(&answer.cautions),
                joined(zones.iter().flatten().map(routing::Zone::title)),
                number(position.map(|at| at.x)),
                number(position.map(|at| at.y)),
                attribution.clone(),
            ];
            let listed = COLUMNS.map(|property| facility.get(property, self.survey.now()));
            listed.into_iter().chain(judged).collect()
        });
        Sheet { name: "access", header, rows, credit }
    }
}

fn joined(items: impl IntoIterator<Item: ToString>) -> Value {
    Value::text(&items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join("; "))
}

/// The properties that say how the way to a place at `end` was judged.
pub fn judgement(
    catalog: &Catalog,
    answer: &Answer,
    end: Option<Coord>,
) -> [(&'static str, Json); 6] {
    [
        ("verdict", answer.verdict().code().into()),
        ("distance_m", answer.distance_m.map(tenths).into()),
        ("duration_s", answer.duration_s.map(tenths).into()),
        ("blockers", json!(answer.blockers)),
        ("cautions", json!(answer.cautions)),
        ("end_hazard_zones", zones(catalog, end)),
    ]
}

pub fn zones(catalog: &Catalog, position: Option<Coord>) -> Json {
    json!(position.and_then(|at| routing::zones_at(catalog, at)))
}

/// The members that list the obstacles which lie on no known road.
pub fn unmatched(obstacles: &[Notice]) -> [(String, Json); 2] {
    let listed = &obstacles[..obstacles.len().min(MOST_UNMATCHED)];
    [
        ("unmatched".to_owned(), json!(listed)),
        ("unmatched_count".to_owned(), obstacles.len().into()),
    ]
}

/// The credit of all that goes into a verdict.
pub fn credit(catalog: &Catalog) -> Credit<'_> {
    let mut credit = Credit::of(catalog, &Class::ALL);
    let roads = catalog.road_attribution();
    let credits =
        [&credit.attribution, &roads].into_iter().flatten().flat_map(|it| it.split(" / "));
    let credits: indexmap::IndexSet<_> = credits.collect();
    credit.attribution = (!credits.is_empty()).then(|| Vec::from_iter(credits).join(" / "));
    credit
}
