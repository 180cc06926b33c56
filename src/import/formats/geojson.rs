//! Reads GeoJSON features.

use std::sync::LazyLock;

use regex::Regex;
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::json::{self, Object};
use super::records::Records;
use super::shape::{self, Shape};
use super::signature::pattern;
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
    // Converters from CSV leave the coordinates in quotation marks.
    static QUOTED: LazyLock<Regex> = LazyLock::new(|| pattern(r#""\s*(-?[0-9.]+)\s*""#));
    let parse = |text: &str| serde_json::from_str::<geojson::Geometry>(text);
    let parsed =
        parse(geometry.get()).or_else(|_| parse(&QUOTED.replace_all(geometry.get(), "$1")));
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

#[cfg(test)]
mod tests {
    use crate::import::formats::testing::{assert_refused, cp932, lines, shape, table};

    const GYM: &str = r#"{"type": "Feature", "id": 7, "properties": {"名称": "体育館"}, "geometry": {"type": "Point", "coordinates": [137, 37, 5]}}"#;

    fn collection(members: &str, features: &str) -> String {
        format!(r#"{{"type": "FeatureCollection", {members} "features": [{features}]}}"#)
    }

    #[test]
    fn features_are_read_alone_collected_or_by_the_line() {
        for text in [GYM.to_owned(), collection("", GYM), format!("\x1e{GYM}\n{GYM}\n")] {
            let table = table(cp932(&text));
            assert_eq!(lines(&table)[..2], ["名称|id", "体育館|7"]);
            assert_eq!(shape(&table, 0), geo::Point::new(137.0, 37.0).into());
        }
    }

    #[test]
    fn a_collection_gives_its_name_credit_and_system() {
        let members =
            r#""name": "n", "attribution": "a", "crs": {"properties": {"name": "EPSG:6675"}},"#;
        let table = table(collection(members, GYM));
        assert_eq!((table.names, table.attribution), (vec!["n".into()], Some("a".into())));
        assert_eq!(table.crs.unwrap().to_string(), "EPSG:6675");
        assert_refused(collection(r#""crs": {"type": "odd"},"#, GYM), "reference system");
    }

    #[test]
    fn coordinates_may_be_quoted() {
        let table = table(GYM.replace("[137, 37, 5]", r#"["137.5", "37"]"#));
        assert_eq!(shape(&table, 0), geo::Point::new(137.5, 37.0).into());
    }

    #[test]
    fn a_bad_geometry_spoils_only_its_row() {
        for bad in ["[137]", "[null, null]", "[1e999, 0]"] {
            let table =
                table(collection("", &format!("{},{GYM}", GYM.replace("[137, 37, 5]", bad))));
            assert!(matches!(table.rows[0].shape, Some(Err(_))), "{bad}");
            assert!(matches!(table.rows[1].shape, Some(Ok(_))));
        }
    }
}
