//! Takes a GeoJSON feature apart, into a record's items and what the feature says besides.

use geo::Geometry;
use serde_json::{Map, Value as Json};

use crate::japanese::area::{self, Area};
use crate::model::form::{Form, text_of};
use crate::model::{BadParam, Code, Precision, Property, geometry};

/// What a feature says of a record outside its items.
#[derive(Clone, Default)]
pub struct Frame {
    /// Whether the record came as a feature at all.
    pub is_feature: bool,
    pub id: Option<String>,
    pub area: Option<Area>,
    pub shape: Option<Geometry>,
    /// Whether it has a `geometry`, which may be null.
    pub has_geometry: bool,
    pub precision: Option<Precision>,
}

/// A record that is not a feature is all items.
pub fn split(
    form: &Form,
    record: &Map<String, Json>,
) -> Result<(Map<String, Json>, Frame), BadParam> {
    let is_feature = record.get("type").is_some_and(|kind| kind == "Feature")
        || ["properties", "geometry"].iter().any(|member| record.contains_key(*member));
    if !is_feature || form.collection().is_some() {
        return Ok((record.clone(), Frame::default()));
    }
    let mut items = match record.get("properties") {
        Some(Json::Object(items)) => items.clone(),
        None | Some(Json::Null) => Map::new(),
        Some(_) => return Err(BadParam::new("properties", "not a JSON object")),
    };
    let given = |value: Option<&Json>| value.filter(|value| !value.is_null()).map(text_of);
    let said = |property: Property| given(items.get(property.name()));
    let area = said(Property::MunicipalityCode).map(|code| area::parse(&code)).transpose();
    let shape = record.get("geometry").filter(|shape| !shape.is_null());
    let shape = shape.map(|shape| geometry::from_geojson(shape.clone())).transpose();
    let frame = Frame {
        is_feature,
        id: given(record.get("id")).or(said(Property::Id)),
        area: area.map_err(|why| BadParam::new("municipality_code", why))?,
        shape: shape.map_err(|why| BadParam::new("geometry", why))?,
        has_geometry: record.contains_key("geometry"),
        precision: said(Property::Precision).and_then(|code| Precision::from_code(&code)),
    };
    for name in Form::DERIVED.map(Property::name) {
        if form.item(name).is_none() {
            items.shift_remove(name);
        }
    }
    Ok((items, frame))
}
