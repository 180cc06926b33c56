//! The spatial functions, and the shapes that they are given.

use geo::{BoundingRect, Geometry, Intersects, MultiPolygon, Rect, Relate, Validation};
use serde_json::Value as Json;

use crate::model::geometry;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Relation {
    Intersects,
    Disjoint,
    Equals,
    Touches,
    Within,
    Overlaps,
    Crosses,
    Contains,
}

pub const RELATIONS: [(&str, Relation); 8] = [
    ("s_intersects", Relation::Intersects),
    ("s_disjoint", Relation::Disjoint),
    ("s_equals", Relation::Equals),
    ("s_touches", Relation::Touches),
    ("s_within", Relation::Within),
    ("s_overlaps", Relation::Overlaps),
    ("s_crosses", Relation::Crosses),
    ("s_contains", Relation::Contains),
];

impl Relation {
    /// The same relation, seen from the other shape.
    pub fn converse(self) -> Self {
        match self {
            Self::Within => Self::Contains,
            Self::Contains => Self::Within,
            symmetric => symmetric,
        }
    }
}

/// How a feature's shape must stand to a given one.
#[derive(Clone, Debug)]
pub struct Test {
    relation: Relation,
    given: Geometry,
}

impl Test {
    pub fn new(relation: Relation, given: Geometry) -> Result<Self, String> {
        // The other relations need to know a shape's inside, which a twisted ring does not have.
        if !matches!(relation, Relation::Intersects | Relation::Disjoint) {
            given.check_validation().map_err(|why| format!("the shape is not valid: {why}"))?;
        }
        Ok(Self { relation, given })
    }

    pub fn holds(&self, shape: Option<&Geometry>) -> Option<bool> {
        let shape = shape?;
        if !shape.intersects(&self.given) {
            return Some(self.relation == Relation::Disjoint);
        }
        let matrix = || shape.relate(&self.given);
        Some(match self.relation {
            Relation::Intersects => true,
            Relation::Disjoint => false,
            Relation::Equals => matrix().is_equal_topo(),
            Relation::Touches => matrix().is_touches(),
            Relation::Within => matrix().is_within(),
            Relation::Overlaps => matrix().is_overlaps(),
            Relation::Crosses => matrix().is_crosses(),
            Relation::Contains => matrix().is_contains(),
        })
    }

    pub fn reach(&self) -> Option<Rect> {
        self.given.bounding_rect().filter(|_| self.relation != Relation::Disjoint)
    }
}

/// Reads a GeoJSON geometry, or `{"bbox": […]}`.
pub fn literal(json: &Json) -> Result<Geometry, String> {
    let Some(bbox) = json.get("bbox").filter(|_| json.get("type").is_none()) else {
        return geometry::from_geojson(json.clone());
    };
    let numbers: Vec<f64> = serde_json::from_value(bbox.clone()).unwrap_or_default();
    let (&[west, south, east, north] | &[west, south, _, east, north, _]) = &numbers[..] else {
        return Err("a BBOX is four numbers: west, south, east, north".to_owned());
    };
    let between = |west, east| Rect::new((west, south), (east, north)).to_polygon();
    if south > north {
        Err("in a BBOX, south is above north".to_owned())
    } else if west <= east {
        Ok(between(west, east).into())
    } else {
        Ok(MultiPolygon(vec![between(west, 180.0), between(-180.0, east)]).into())
    }
}
