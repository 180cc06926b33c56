//! Places on edges: the nearest to a position, and the line between two of them.
//!
//! A place on an edge is a share of its length, from 0 where it is drawn from to 1 at its end.

use geo::{Coord, Vector2DOps, coord};

use super::{EdgeId, Network};
use crate::model::geometry;

/// Metres east and north of an origin, around which the Earth is as good as flat.
pub(super) struct Plane {
    origin: Coord,
    east_m_per_degree: f64,
}

impl Plane {
    const NORTH_M_PER_DEGREE: f64 = 111_195.08;

    pub fn around(origin: Coord) -> Self {
        Self { origin, east_m_per_degree: Self::NORTH_M_PER_DEGREE * origin.y.to_radians().cos() }
    }

    pub fn flatten(&self, at: impl Into<Coord>) -> Coord {
        let degrees = at.into() - self.origin;
        coord! { x: degrees.x * self.east_m_per_degree, y: degrees.y * Self::NORTH_M_PER_DEGREE }
    }
}

/// The place on an edge that is nearest to some position.
#[derive(Clone, Copy, Debug)]
pub struct Hit {
    pub edge: EdgeId,
    pub share: f64,
    pub at: Coord,
    pub distance_m: f64,
    /// Which straight piece of the edge it is on.
    pub(super) piece: usize,
    /// The direction of that piece, as a unit vector east and north.
    pub(super) heading: Coord,
}

impl Hit {
    /// Whether the position is beside the edge, rather than beyond one of its ends.
    pub(super) fn is_abreast(&self) -> bool {
        0.0 < self.share && self.share < 1.0
    }
}

impl Network {
    /// The nearest place on each edge within `radius_m` of `position`, in order of edge.
    pub fn hits(&self, position: Coord, radius_m: f64) -> Vec<Hit> {
        let plane = Plane::around(position);
        let edges = self.edges_touching(geometry::box_around(position, radius_m));
        let hits = edges.filter_map(|edge| self.hit(edge, &plane));
        let mut hits: Vec<_> = hits.filter(|hit| hit.distance_m <= radius_m).collect();
        hits.sort_unstable_by_key(|hit| hit.edge);
        hits
    }

    fn hit(&self, edge: EdgeId, plane: &Plane) -> Option<Hit> {
        /// A place this near the end of an edge is at the junction.
        const SAME_M: f64 = 0.05;
        let (mut nearest, mut before_m, mut total_m) = (None::<Hit>, 0.0, 0.0);
        for (piece, pair) in self.line(edge).windows(2).enumerate() {
            let (start, end) = (Coord::from(pair[0]), Coord::from(pair[1]));
            let from = plane.flatten(start);
            let run = plane.flatten(end) - from;
            let run_m = run.magnitude_squared().sqrt().max(f64::MIN_POSITIVE);
            let heading = run / run_m;
            let along_m = (-from.dot_product(heading)).clamp(0.0, run_m);
            let distance_m = (from + heading * along_m).magnitude_squared().sqrt();
            if nearest.is_none_or(|nearest| distance_m < nearest.distance_m) {
                let at = start + (end - start) * (along_m / run_m);
                nearest = Some(Hit { edge, share: 0.0, at, distance_m, piece, heading });
                before_m = total_m + along_m;
            }
            total_m += run_m;
        }
        let share = match (before_m < SAME_M, total_m - before_m < SAME_M) {
            (true, _) => 0.0,
            (_, true) => 1.0,
            _ => before_m / total_m,
        };
        nearest.map(|hit| Hit { share, ..hit })
    }

    /// The line along `edge` from one share of it to another, which may be the lesser.
    pub fn slice(&self, edge: EdgeId, from: f64, to: f64) -> Vec<Coord> {
        let line: Vec<Coord> = self.line(edge).iter().map(|&at| at.into()).collect();
        let mut shares = vec![0.0];
        for pair in line.windows(2) {
            shares.push(shares[shares.len() - 1] + geometry::distance_m(pair[0], pair[1]));
        }
        let total_m = shares[shares.len() - 1].max(f64::MIN_POSITIVE);
        for share in &mut shares {
            *share /= total_m;
        }
        let at = |share: f64| {
            let next = shares.partition_point(|&other| other < share).clamp(1, line.len() - 1);
            let run = (shares[next] - shares[next - 1]).max(f64::MIN_POSITIVE);
            line[next - 1] + (line[next] - line[next - 1]) * ((share - shares[next - 1]) / run)
        };
        let (low, high) = (from.min(to), from.max(to));
        let between = line.iter().zip(&shares).filter(|&(_, &share)| low < share && share < high);
        let mut slice = vec![at(low)];
        slice.extend(between.map(|(at, _)| at));
        slice.push(at(high));
        if from > to {
            slice.reverse();
        }
        slice
    }
}
