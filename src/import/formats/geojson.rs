//! Reads GeoJSON features.

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::json::{self, Object};
use super::records::Records;
use super::shape::{self, Shape};
use super::{Error, guard};
use crate::import::crs::Crs;
use crate::import::table::Table;

/// A feature whose geometry is left for later, so that a bad one spoils only its own row.
#[derive(Deserialize)]
struct Feature<'a> {
    id: Option<Value>,
    #[serde(default)]
    properties: Value,
    #[serde(borrow)]
    geometry: Option<&'a RawValue>,
}

/// Reads `features`, and what the `collection` around them says of them all.
pub fn read(features: &[&RawValue], collection: Option<&Object>) -> Result<Table, Error> {
    let mut records = Records::default();
    for (number, feature) in (1..).zip(features) {
        let feature: Feature = serde_json::from_str(feature.get())
            .map_err(|error| Error::damaged("GeoJSON", format!("feature {number}: {error}")))?;
        if let Some(properties) = feature.properties.as_object() {
            json::flatten(properties, "", &mut records)?;
        }
        if let Some(id) = feature.id.filter(|_| feature.properties.get("id").is_none()) {
            json::set("id", &id, &mut records)?;
        }
        records.push(feature.geometry.and_then(read_shape));
    }
    let mut table = records.into_table("GeoJSON");
    if let Some(collection) = collection {
        table.names.extend(collection.get::<String>("name"));
        table.attribution = collection.get("attribution");
        table.crs = collection.get("crs").as_ref().and_then(declared_crs).transpose()?;
    }
    Ok(table)
}

fn read_shape(geometry: &RawValue) -> Shape {
    let parsed = serde_json::from_str::<geojson::Geometry>(geometry.get());
    shape::checked(match parsed {
        // The conversion indexes positions without checking their length.
        Ok(parsed) => guard::contain(|| geo::Geometry::try_from(parsed).ok())
            .flatten()
            .ok_or_else(|| "a position has fewer than two numbers".to_owned()),
        Err(error) => {
            // The place that serde names is counted from the geometry, not from the file.
            let cause = error.to_string();
            let cause = cause.split(" at line ").next().unwrap_or_default();
            Err(format!("the geometry is not valid GeoJSON: {cause}"))
        }
    })
}

/// The `crs` member of GeoJSON from before RFC 7946.
fn declared_crs(member: &Value) -> Option<Result<Crs, Error>> {
    let properties = &member["properties"];
    let name = [&properties["name"], &properties["code"], &properties["href"], member]
        .into_iter()
        .find(|name| !name.is_null())?;
    Some(name.as_str().map_or_else(|| name.to_string().parse(), str::parse).map_err(Error::Crs))
}
