//! Shapes in degrees of longitude and latitude, and distances on the Earth.

use geo::{
    Closest, ClosestPoint, Coord, CoordsIter, Distance, Geometry, Haversine, InteriorPoint,
    LineString, MapCoords, Point, Polygon, Rect, coord,
};
use serde_json::Value as Json;

use crate::japanese::area::Area;

/// Two records of one name are at the same place when they are no further apart than this.
pub const SAME_PLACE_M: f64 = 200.0;

/// The straight-line (great-circle) distance between two positions.
pub fn distance_m(from: Coord, to: Coord) -> f64 {
    Haversine.distance(Point(from), Point(to))
}

/// The straight-line distance to the nearest part of `geometry`.
pub fn distance_to_m(from: Coord, geometry: &Geometry) -> f64 {
    if let Geometry::Point(point) = geometry {
        return distance_m(from, point.0);
    }
    // Around `from`, the Earth is a plane on which degrees of longitude are shorter.
    let shrink = from.y.to_radians().cos().max(0.01);
    let flat = geometry.map_coords(|at| coord! { x: (at.x - from.x) * shrink, y: at.y - from.y });
    match flat.closest_point(&Point::new(0.0, 0.0)) {
        Closest::Intersection(at) | Closest::SinglePoint(at) => {
            distance_m(from, coord! { x: from.x + at.x() / shrink, y: from.y + at.y() })
        }
        Closest::Indeterminate => {
            geometry.coords_iter().map(|at| distance_m(from, at)).fold(f64::INFINITY, f64::min)
        }
    }
}

/// A box that holds every position within `radius_m` of `centre`.
pub fn box_around(centre: Coord, radius_m: f64) -> Rect {
    const SHORTEST_DEGREE_M: f64 = 110_500.0;
    let north = radius_m / SHORTEST_DEGREE_M;
    let east = north / (centre.y.abs() + north).min(89.0).to_radians().cos();
    let half = coord! { x: east, y: north };
    Rect::new(centre - half, centre + half)
}

pub fn box_around_both(a: Rect, b: Rect) -> Rect {
    Rect::new(
        (a.min().x.min(b.min().x), a.min().y.min(b.min().y)),
        (a.max().x.max(b.max().x), a.max().y.max(b.max().y)),
    )
}

/// The four numbers of a `bbox`, without any heights.
pub fn corners(text: &str) -> Result<[f64; 4], String> {
    let number = |text: &str| text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    match text.split(',').map(number).collect::<Option<Vec<_>>>().as_deref() {
        Some(&[a, b, c, d] | &[a, b, _, c, d, _]) => Ok([a, b, c, d]),
        _ => Err(format!("{text:?} is not four numbers: west,south,east,north")),
    }
}

/// One position that stands for the whole of `geometry`, and lies on it.
pub fn anchor(geometry: &Geometry) -> Option<Coord> {
    match geometry {
        Geometry::Point(point) => Some(point.0),
        Geometry::LineString(_) | Geometry::MultiLineString(_) => {
            geometry.interior_point().map(|point| point.0)
        }
        _ => geometry.coords_iter().next(),
    }
}

pub fn is_in_japan(position: Coord) -> bool {
    const JAPAN: (std::ops::Range<f64>, std::ops::Range<f64>) = (122.0..154.5, 20.0..46.0);
    JAPAN.0.contains(&position.x)
        && JAPAN.1.contains(&position.y)
        && Area::prefectures().any(|area| area.may_hold(position))
}

/// A part of a shape.
pub enum Part<'g> {
    Point(Coord),
    Line(&'g LineString),
    Polygon(&'g Polygon),
}

/// The points, lines and polygons that `geometry` is made of.
pub fn parts(geometry: &Geometry) -> Vec<Part<'_>> {
    match geometry {
        Geometry::Point(point) => vec![Part::Point(point.0)],
        Geometry::MultiPoint(points) => points.iter().map(|point| Part::Point(point.0)).collect(),
        Geometry::LineString(line) => vec![Part::Line(line)],
        Geometry::MultiLineString(lines) => lines.iter().map(Part::Line).collect(),
        Geometry::Polygon(polygon) => vec![Part::Polygon(polygon)],
        Geometry::MultiPolygon(polygons) => polygons.iter().map(Part::Polygon).collect(),
        Geometry::GeometryCollection(members) => members.iter().flat_map(parts).collect(),
        // No format that hinan reads has these.
        Geometry::Line(_) | Geometry::Rect(_) | Geometry::Triangle(_) => Vec::new(),
    }
}

/// Reads a GeoJSON geometry that someone sent, wherever it lies.
pub fn from_geojson(json: Json) -> Result<Geometry, String> {
    if has_short_position(&json) {
        return Err("a position needs a longitude and a latitude".to_owned());
    }
    let shape: geojson::Geometry =
        serde_json::from_value(json).map_err(|error| format!("not a GeoJSON geometry: {error}"))?;
    let shape: Geometry = Geometry::try_from(shape).map_err(|error| error.to_string())?;
    if shape.coords_iter().any(|at| at.x.abs().max(at.y.abs()) > 1e9) {
        return Err("a coordinate is beyond any reference system".to_owned());
    }
    check_whole(&shape).map(|()| shape)
}

/// The `geojson` crate indexes into a position without looking at its length.
fn has_short_position(json: &Json) -> bool {
    match json {
        Json::Array(members) => {
            matches!(members[..], [] | [Json::Number(_)]) || members.iter().any(has_short_position)
        }
        Json::Object(members) => members.values().any(has_short_position),
        _ => false,
    }
}

fn check_whole(geometry: &Geometry) -> Result<(), String> {
    let parts = parts(geometry);
    let is_whole = |part: &Part| match part {
        Part::Point(_) => true,
        Part::Line(line) => line.0.len() >= 2,
        Part::Polygon(polygon) => {
            polygon.interiors().iter().chain([polygon.exterior()]).all(|ring| ring.0.len() >= 4)
        }
    };
    if parts.is_empty() || !parts.iter().all(is_whole) {
        return Err("the shape has too few positions: a line needs 2, and a ring 4".to_owned());
    }
    Ok(())
}

/// Refuses a shape that GeoJSON cannot hold, or that is not in Japan.
pub fn check(geometry: &Geometry) -> Result<(), String> {
    check_whole(geometry)?;
    let is_on_earth = |at: &Coord| at.x.abs() <= 180.0 && at.y.abs() <= 85.0;
    let stray = geometry.coords_iter().find(|at| !is_on_earth(at));
    // A zone or a ferry route may reach out to sea, so one position in Japan is enough.
    match stray.or_else(|| {
        geometry.coords_iter().next().filter(|_| !geometry.coords_iter().any(is_in_japan))
    }) {
        None => Ok(()),
        Some(at) if is_in_japan(coord! { x: at.y, y: at.x }) => Err(format!(
            "{}, {} has latitude and longitude swapped; longitude comes first",
            at.x, at.y
        )),
        Some(at) => Err(format!("longitude {}, latitude {} is not in Japan", at.x, at.y)),
    }
}

/// Serialises an optional shape as GeoJSON.
pub mod as_geojson {
    use geo::Geometry;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serialize, Serializer};

    #[expect(clippy::ref_option, reason = "serde passes the field by reference")]
    pub fn serialize<S: Serializer>(
        geometry: &Option<Geometry>,
        serializer: S,
    ) -> Result<S::Ok, S::Error> {
        geometry.as_ref().map(geojson::Geometry::from).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Option<Geometry>, D::Error> {
        let geojson = Option::<geojson::Geometry>::deserialize(deserializer)?;
        geojson.map(Geometry::try_from).transpose().map_err(Error::custom)
    }
}
