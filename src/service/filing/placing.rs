//! Makes the geometry of a feature into what its record keeps: a position, or an order's polygons.

use geo::{Geometry, Polygon};

use crate::import::standard::Received;
use crate::model::Precision;
use crate::model::form::Flaw;
use crate::model::geometry::{self, Part};
use crate::standards::orders::{ORDERS, SHAPES};

/// Leaves in the frame at most a point. Items that give a place in figures outrank the geometry.
pub fn absorb_shape(received: &mut Received) {
    let Received { form, values, faults, frame, .. } = received;
    let Some(shape) = frame.shape.take() else { return };
    let has_figures = form.played("lat", values).is_some();
    if has_figures || SHAPES.iter().any(|key| values.contains_key(*key)) {
        return;
    }
    let mut refuse = |why: &str| faults.push(Flaw::Invalid.of("geometry", why));
    match (geometry::check(&shape), &shape) {
        (Err(why), _) => refuse(&why),
        (_, Geometry::Point(point)) => {
            if frame.precision.is_none_or(|precision| precision == Precision::Exact) {
                for (role, degrees) in [("lat", point.y()), ("lon", point.x())] {
                    values.extend(form.player(role).map(|it| (it.path.to_owned(), degrees.into())));
                }
            }
            frame.shape = Some(shape);
        }
        _ if form.name != ORDERS => refuse("only a point is taken"),
        _ => {
            let rings = geometry::parts(&shape).into_iter().map(|part| match part {
                Part::Polygon(polygon) if polygon.interiors().is_empty() => Some(as_cap(polygon)),
                _ => None,
            });
            match rings.collect::<Option<Vec<_>>>() {
                Some(rings) => drop(values.insert("polygons".to_owned(), rings.into())),
                None => refuse("only a point, or polygons without holes, are taken"),
            }
        }
    }
}

/// CAP writes a polygon as `lat,lon` pairs.
fn as_cap(polygon: &Polygon) -> String {
    let pairs = polygon.exterior().coords().map(|at| format!("{},{}", at.y, at.x));
    pairs.collect::<Vec<_>>().join(" ")
}
