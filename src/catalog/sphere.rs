//! An R-tree on the unit sphere. Degrees on a plane put neighbours in the wrong order; straight
//! lines through the Earth keep the order of distances on it.

use geo::{Coord, Geometry};
use rstar::{AABB, PointDistance, RTree, RTreeObject};

use super::rising::rising;
use super::segment::Slot;
use crate::model::geometry::{self, Part};

/// The mean radius of the Earth, as `geo` has it.
pub const RADIUS_M: f64 = 6_371_008.8;

type Vector = [f64; 3];

/// A straight piece of a line, or a point when its ends are the same.
struct Chord {
    from: Vector,
    to: Vector,
    slot: Slot,
}

impl RTreeObject for Chord {
    type Envelope = AABB<Vector>;

    fn envelope(&self) -> Self::Envelope {
        AABB::from_corners(self.from, self.to)
    }
}

// rstar's own line divides by its length, which for a point is zero.
impl PointDistance for Chord {
    fn distance_2(&self, point: &Vector) -> f64 {
        let minus = |a: Vector, b: Vector| [a[0] - b[0], a[1] - b[1], a[2] - b[2]];
        let dot = |a: Vector, b: Vector| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
        let (along, out) = (minus(self.to, self.from), minus(*point, self.from));
        let share = (dot(out, along) / dot(along, along).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
        let gap = minus(out, along.map(|axis| axis * share));
        dot(gap, gap)
    }
}

pub struct Sphere {
    /// `None` if some records are polygons, which are nearest of all from within.
    tree: Option<RTree<Chord>>,
    /// By slot. `None` if some records are more than a point.
    points: Option<Vec<Vector>>,
}

impl Sphere {
    /// Indexes the points and lines of each slot.
    pub fn new<'g>(shapes: impl Iterator<Item = Option<&'g Geometry>>) -> Self {
        let (mut chords, mut points, mut are_points) = (Vec::new(), Vec::new(), true);
        for (slot, shape) in shapes.enumerate() {
            let chord = |from, to| Chord { from: unit_vector(from), to: unit_vector(to), slot };
            for part in shape.map(geometry::parts).unwrap_or_default() {
                match part {
                    Part::Point(at) => chords.push(chord(at, at)),
                    Part::Line(line) => {
                        chords.extend(line.lines().map(|piece| chord(piece.start, piece.end)));
                    }
                    Part::Polygon(_) => return Self { tree: None, points: None },
                }
            }
            are_points &= matches!(shape, None | Some(Geometry::Point(_)));
            points.push(chords.last().map(|last| last.from).unwrap_or_default());
        }
        Self { tree: Some(RTree::bulk_load(chords)), points: are_points.then_some(points) }
    }

    /// Slots by rising distance in metres. A line comes once for each of its pieces.
    pub fn nearest(&self, from: Coord) -> Option<impl Iterator<Item = (Slot, f64)>> {
        let found = self.tree.as_ref()?.nearest_neighbor_iter_with_distance_2(unit_vector(from));
        Some(found.map(|(chord, squared)| (chord.slot, arc_m(squared))))
    }

    /// The same for `slots` alone, if all are points. One that has no position may come anywhere.
    pub fn nearest_among(
        &self,
        from: Coord,
        slots: &[Slot],
    ) -> Option<impl Iterator<Item = (Slot, f64)> + use<>> {
        let (from, points) = (unit_vector(from), self.points.as_ref()?);
        // The bits of positive numbers are in the order of the numbers.
        let measured = slots.iter().map(|&slot| (points[slot].distance_2(&from).to_bits(), slot));
        Some(
            rising(measured.collect())
                .map(|(squared, slot)| (slot, arc_m(f64::from_bits(squared)))),
        )
    }
}

/// The distance over the Earth, from the square of that through the unit sphere.
fn arc_m(squared: f64) -> f64 {
    2.0 * RADIUS_M * (squared.sqrt() / 2.0).min(1.0).asin()
}

pub fn unit_vector(at: Coord) -> Vector {
    let ((sin_lon, cos_lon), (sin_lat, cos_lat)) =
        (at.x.to_radians().sin_cos(), at.y.to_radians().sin_cos());
    [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat]
}
