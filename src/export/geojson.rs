//! Records as GeoJSON, serialised straight from the catalog.

use std::io::{self, Write};

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value as Json, json};

use super::{Credit, Features, Projection};
use crate::model::{Property, Record, Time};

/// Every property is written, known or not, since GDAL takes its columns from the first page.
pub struct Feature<'a> {
    record: &'a Record,
    now: Time,
    properties: &'a [Property],
    projection: Option<&'a Projection>,
    /// Properties that belong to an answer, such as `distance_m`.
    extra: Vec<(&'static str, Json)>,
    links: Option<Json>,
}

impl<'a> Feature<'a> {
    pub fn new(record: &'a Record, now: Time) -> Self {
        let properties = record.class().properties();
        Self { record, now, properties, projection: None, extra: Vec::new(), links: None }
    }

    pub fn only(self, properties: &'a [Property]) -> Self {
        Self { properties, ..self }
    }

    pub fn projected(self, projection: &'a Projection) -> Self {
        Self { projection: Some(projection), ..self }
    }

    pub fn with(mut self, name: &'static str, value: impl Into<Json>) -> Self {
        self.extra.push((name, value.into()));
        self
    }

    pub fn with_all(mut self, extra: impl IntoIterator<Item = (&'static str, Json)>) -> Self {
        self.extra.extend(extra);
        self
    }

    pub fn linked(self, links: Json) -> Self {
        Self { links: Some(links), ..self }
    }
}

impl Serialize for Feature<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let shape = self.record.geometry().and_then(|shape| match self.projection {
            Some(projection) => projection.project_in_order(shape),
            None => Some(std::borrow::Cow::Borrowed(shape)),
        });
        let mut members = serializer.serialize_map(None)?;
        members.serialize_entry("type", "Feature")?;
        members.serialize_entry("id", self.record.id())?;
        members.serialize_entry("geometry", &shape.as_deref().map(::geojson::Geometry::from))?;
        members.serialize_entry("properties", &Properties(self))?;
        if let Some(links) = &self.links {
            members.serialize_entry("links", links)?;
        }
        members.end()
    }
}

struct Properties<'a>(&'a Feature<'a>);

impl Serialize for Properties<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(Feature { record, now, properties, extra, .. }) = self;
        let mut members = serializer.serialize_map(None)?;
        for &property in *properties {
            members.serialize_entry(property.name(), &record.get(property, *now))?;
        }
        for (name, value) in extra {
            members.serialize_entry(name, value)?;
        }
        members.end()
    }
}

#[derive(Serialize)]
#[serde(tag = "type")]
pub struct FeatureCollection<'a, F> {
    /// What the answer adds, such as `numberMatched` and `links`.
    #[serde(flatten)]
    pub members: Map<String, Json>,
    #[serde(flatten)]
    pub credit: &'a Credit<'a>,
    pub features: F,
}

/// Serialises the features one by one, so that a whole collection takes no more memory than one.
impl Serialize for Features<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.records.iter().map(|record| {
            Feature::new(record, self.now).only(self.properties).projected(self.projection)
        }))
    }
}

/// A distance or a duration, as closely as it is worth giving.
pub fn tenths(figure: f64) -> f64 {
    (figure * 10.0).round() / 10.0
}

pub(super) fn write(features: &Features, mut out: &mut dyn Write) -> io::Result<()> {
    let members = Map::from_iter([("name".to_owned(), json!(features.collection.name()))]);
    serde_json::to_writer(
        &mut out,
        &FeatureCollection { members, credit: &features.credit, features },
    )?;
    out.write_all(b"\n")
}
