//! A GeoJSON feature that someone sent, read into the model.

use geo::Geometry;
use serde_json::{Map, Value as Json};

use super::reports::{checked_time, take_details};
use crate::model::{BadParam, Class, Facts, Id, Property, geometry};

const LONGEST_ID: usize = 128;

/// What the body says. A member that it leaves out is `None`.
pub struct Sent {
    pub id: Option<Id>,
    pub shape: Shape,
    pub facts: Facts,
    pub details: Option<Map<String, Json>>,
}

pub enum Shape {
    Unsaid,
    Null,
    Given(Geometry),
}

impl Shape {
    pub fn given(self) -> Option<Geometry> {
        if let Self::Given(geometry) = self { Some(geometry) } else { None }
    }
}

impl Sent {
    /// Reads `body`, whose shape `to_degrees` brings into longitude and latitude.
    pub fn read(
        class: Class,
        mut body: Map<String, Json>,
        to_degrees: impl FnOnce(Geometry) -> Result<Geometry, String>,
    ) -> Result<Self, BadParam> {
        if body.get("type").is_some_and(|kind| kind != "Feature") {
            return Err(BadParam::new("type", "the body must be one GeoJSON Feature"));
        }
        if let Some(stray) = body.keys().find(|key| *key != "id" && Property::named(key).is_some())
        {
            return Err(BadParam::new(stray, "belongs under \"properties\""));
        }
        let mut properties = match body.remove("properties") {
            None | Some(Json::Null) => Map::new(),
            Some(Json::Object(properties)) => properties,
            Some(_) => return Err(BadParam::new("properties", "not an object")),
        };
        let details = take_details(&mut properties)?.or(take_details(&mut body)?);
        let mut ids = body.get("id").into_iter().chain(properties.get("id"));
        let id = ids.find(|id| !id.is_null()).map(read_id).transpose()?;
        // A client sends back all that it was given.
        properties.retain(|name, _| !Property::named(name).is_some_and(Property::is_derived));
        let facts = Facts::from_json(class, &properties)?;
        checked_time(&facts)?;
        let shape = match body.remove("geometry") {
            None => Shape::Unsaid,
            Some(Json::Null) => Shape::Null,
            Some(json) => read_shape(class, json, to_degrees)
                .map(Shape::Given)
                .map_err(|why| BadParam::new("geometry", why))?,
        };
        Ok(Self { id, shape, facts, details })
    }
}

fn read_id(json: &Json) -> Result<Id, BadParam> {
    let id = if let Json::Number(number) = json { Some(number.to_string()) } else { None };
    let id = id.as_deref().or(json.as_str()).filter(|id| {
        (1..=LONGEST_ID).contains(&id.len())
            && !id.chars().all(|c| c == '.')
            && !id.contains(|c: char| c.is_control() || c.is_whitespace() || "/,".contains(c))
    });
    id.map(Id::from).ok_or_else(|| {
        BadParam::new(
            "id",
            format!("not 1 to {LONGEST_ID} bytes without spaces, commas or slashes"),
        )
    })
}

fn read_shape(
    class: Class,
    json: Json,
    to_degrees: impl FnOnce(Geometry) -> Result<Geometry, String>,
) -> Result<Geometry, String> {
    let shape = to_degrees(geometry::from_geojson(json)?)?;
    geometry::check(&shape)?;
    if class == Class::Facility && !matches!(shape, Geometry::Point(_)) {
        return Err("a facility is a Point".to_owned());
    }
    Ok(shape)
}
