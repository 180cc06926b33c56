//! The checks that a row's shape passes, whichever format it came from.

use geo::{CoordsIter, Geometry, LineString, Polygon};

/// A row's shape, none, or why it could not be read.
pub type Shape = Option<Result<Box<Geometry>, String>>;

/// How deep collections of shapes may nest before they threaten the stack.
pub const MAX_DEPTH: u8 = 16;

pub const UNREADABLE: &str = "the geometry is damaged, or is a curve or a surface";

/// An empty geometry is no shape, and one that is not finite is an error.
pub fn checked(geometry: Result<Geometry, String>) -> Shape {
    match geometry {
        Ok(geometry) if geometry.coords_count() == 0 => None,
        Ok(geometry) if geometry.coords_iter().all(|c| c.x.is_finite() && c.y.is_finite()) => {
            Some(Ok(Box::new(geometry)))
        }
        Ok(_) => Some(Err("a coordinate is not a finite number".into())),
        Err(cause) => Some(Err(cause)),
    }
}

/// The polygon whose first ring is its outline, and whose other rings are holes.
pub fn polygon(rings: Vec<LineString>) -> Polygon {
    let mut rings = rings.into_iter();
    Polygon::new(rings.next().unwrap_or_else(LineString::empty), rings.collect())
}

/// One geometry for `parts`: of their common kind if they have one, else a collection.
pub fn gather(parts: Vec<Geometry>) -> Geometry {
    fn all<T: TryFrom<Geometry>>(parts: Vec<Geometry>) -> Vec<T> {
        parts.into_iter().filter_map(|part| part.try_into().ok()).collect()
    }
    if parts.iter().all(|part| matches!(part, Geometry::Point(_))) {
        geo::MultiPoint(all(parts)).into()
    } else if parts.iter().all(|part| matches!(part, Geometry::LineString(_))) {
        geo::MultiLineString(all(parts)).into()
    } else if parts.iter().all(|part| matches!(part, Geometry::Polygon(_))) {
        geo::MultiPolygon(all(parts)).into()
    } else {
        Geometry::GeometryCollection(geo::GeometryCollection(parts))
    }
}
