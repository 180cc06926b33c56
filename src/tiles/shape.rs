//! Turns a shape into a tile's geometry: projected, clipped, simplified and snapped to the grid.

use geo::orient::{Direction, Orient};
use geo::{
    BooleanOps, BoundingRect, Contains, Coord, Geometry, Intersects, LineString, MapCoords,
    MultiLineString, Polygon, Rect, Simplify, coord,
};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::core::solver::Solver;
use i_overlay::i_float::int::point::IntPoint;
use mvt::{GeomData, GeomEncoder, GeomType};

use super::address::{Address, BUFFER, EXTENT};
use crate::model::geometry::{self, Part};

/// A wiggle smaller than this many units is less than half a pixel.
const TOLERANCE: f64 = 2.0;

/// What the tile at `address` shows of `shape`. Its largest kind of part stands for it, and a
/// line or a zone too small to draw becomes a point, so that nothing disappears.
pub fn draw(address: Address, shape: &Geometry) -> Result<Option<GeomData>, mvt::Error> {
    let (mut points, mut lines, mut polygons) = (Vec::new(), Vec::new(), Vec::new());
    let bounds = address.bounds_with_buffer();
    let is_in_view = |rect: Option<Rect>| rect.is_some_and(|rect| rect.intersects(&bounds));
    let project = |at| address.project(at);
    for part in geometry::parts(shape) {
        match part {
            Part::Point(at) => points.push(project(at)),
            Part::Line(line) if is_in_view(line.bounding_rect()) => {
                lines.push(line.map_coords(project));
            }
            Part::Polygon(polygon) if is_in_view(polygon.bounding_rect()) => {
                polygons.push(polygon.map_coords(project));
            }
            _ => {}
        }
    }
    let firsts = lines
        .iter()
        .chain(polygons.iter().map(Polygon::exterior))
        .filter_map(|line| line.0.first().copied());
    let fallback = firsts.filter(|at| frame().intersects(at)).take(1).collect::<Vec<_>>();
    points.retain(|at| frame().intersects(at));

    let (rings, lines) = (clip_polygons(&polygons), clip_lines(lines));
    match (&rings[..], &lines[..], &points[..], &fallback[..]) {
        ([], [], [], []) => Ok(None),
        ([], [], [], points) | ([], [], points, _) => self::points(points).map(Some),
        ([], lines, ..) => encode(GeomType::Linestring, lines).map(Some),
        (rings, ..) => encode(GeomType::Polygon, rings).map(Some),
    }
}

/// What a tile shows of `lines`, which are in its units.
pub fn lines(lines: Vec<LineString>) -> Result<Option<GeomData>, mvt::Error> {
    let paths = clip_lines(lines);
    (!paths.is_empty()).then(|| encode(GeomType::Linestring, &paths)).transpose()
}

pub fn points(points: &[Coord]) -> Result<GeomData, mvt::Error> {
    points
        .iter()
        .try_fold(GeomEncoder::new(GeomType::Point), |encoder, at| encoder.point(at.x, at.y))?
        .encode()
}

fn encode(kind: GeomType, paths: &[Vec<Coord>]) -> Result<GeomData, mvt::Error> {
    let mut encoder = GeomEncoder::new(kind);
    for path in paths {
        for at in path {
            encoder.add_point(at.x, at.y)?;
        }
        encoder.complete_geom()?;
    }
    encoder.encode()
}

/// The tile with its buffer, in its own units.
fn frame() -> Rect {
    let (low, high) = (f64::from(-BUFFER), f64::from(EXTENT + BUFFER));
    Rect::new(coord! { x: low, y: low }, coord! { x: high, y: high })
}

fn snap(path: &LineString) -> Vec<Coord> {
    let mut snapped: Vec<_> =
        path.coords().map(|at| coord! { x: at.x.round(), y: at.y.round() }).collect();
    snapped.dedup();
    snapped
}

fn clip_lines(lines: Vec<LineString>) -> Vec<Vec<Coord>> {
    let mut lines = MultiLineString(lines).simplify(TOLERANCE);
    if lines.bounding_rect().is_some_and(|rect| !frame().contains(&rect)) {
        lines = frame().to_polygon().clip(&lines, false);
    }
    let mut paths: Vec<Vec<Coord>> = Vec::new();
    for path in lines.iter().map(snap).filter(|path| path.len() >= 2) {
        // The encoder cannot start a line where the last one ended, so the two become one.
        match paths.last_mut() {
            Some(last) if last.last() == path.first() => last.extend(&path[1..]),
            _ => paths.push(path),
        }
    }
    paths
}

/// Rings without their closing points, each exterior followed by its holes.
///
/// Rounding a valid polygon can twist it, so it is rounded first and then clipped in whole
/// numbers, which untangles it.
#[expect(
    clippy::cast_possible_truncation,
    clippy::cast_precision_loss,
    reason = "the world is under 2^35 units across"
)]
fn clip_polygons(polygons: &[Polygon]) -> Vec<Vec<Coord>> {
    if polygons.is_empty() {
        return Vec::new();
    }
    let whole = |ring: &LineString| -> Vec<IntPoint<i64>> {
        snap(ring).iter().map(|at| IntPoint::new(at.x as i64, at.y as i64)).collect()
    };
    let mut overlay = Overlay::new_custom(0, IntOverlayOptions::ogc(), Solver::default());
    overlay.add_contour(&whole(frame().to_polygon().exterior()), ShapeType::Clip);
    for polygon in polygons {
        let polygon = polygon.simplify(TOLERANCE).orient(Direction::Default);
        for ring in polygon.interiors().iter().chain([polygon.exterior()]) {
            overlay.add_contour(&whole(ring), ShapeType::Subject);
        }
    }
    // With y downwards, what the library calls anticlockwise is the winding that tiles need.
    let mut rings: Vec<Vec<Coord>> = Vec::new();
    for ring in overlay.overlay(OverlayRule::Intersect, FillRule::NonZero).iter().flatten() {
        let mut ring: Vec<_> =
            ring.iter().map(|at| coord! { x: at.x as f64, y: at.y as f64 }).collect();
        // The encoder cannot start a ring where the last one ended.
        if rings.last().is_some_and(|last| last.last() == ring.first()) {
            ring.rotate_left(1);
        }
        rings.push(ring);
    }
    rings
}
