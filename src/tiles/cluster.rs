//! Gathers the points of a tile into the cells of a grid.
//!
//! Each point is in exactly one cell of one tile, so the counts of a zoom add up to the matches.

use std::sync::Arc;

use geo::Coord;

use super::address::EXTENT;
use crate::model::{Record, State, Status, Subject, Time, Usable};

/// Cells across a tile: some 40 pixels each, which a symbol with a number in it needs.
const CELLS: usize = 12;

pub struct Cluster<'r> {
    /// The only record, when the count is 1.
    pub first: &'r Arc<Record>,
    pub count: u32,
    /// Facilities that are open and not unusable.
    pub open: u32,
    /// Obstacles that are in force.
    pub active: u32,
    /// Whole units, so that the sum does not depend on the order of the points.
    sum: Coord,
}

impl Cluster<'_> {
    pub fn centre(&self) -> Coord {
        self.sum / f64::from(self.count)
    }
}

pub struct Grid<'r>(Vec<Option<Cluster<'r>>>);

impl<'r> Grid<'r> {
    pub fn new() -> Self {
        Self(std::iter::repeat_with(|| None).take(CELLS * CELLS).collect())
    }

    /// Adds a point, unless it belongs to another tile.
    pub fn add(&mut self, at: Coord, record: &'r Arc<Record>, state: &State, now: Time) {
        let Some(cell) = cell_of(at) else { return };
        let cluster = self.0[cell].get_or_insert(Cluster {
            first: record,
            count: 0,
            open: 0,
            active: 0,
            sum: Coord::zero(),
        });
        cluster.count += 1;
        cluster.sum = cluster.sum + Coord { x: at.x.floor(), y: at.y.floor() };
        match &state.subject {
            Subject::Facility(facility) => {
                cluster.open +=
                    u32::from(facility.status == Status::Open && facility.usable != Usable::No);
            }
            Subject::Obstacle(obstacle) => cluster.active += u32::from(obstacle.is_active(now)),
            Subject::Zone(_) | Subject::Road => {}
        }
    }

    /// The clusters, each with the number of its cell.
    pub fn clusters(self) -> impl Iterator<Item = (usize, Cluster<'r>)> {
        self.0.into_iter().enumerate().filter_map(|(cell, cluster)| Some((cell, cluster?)))
    }
}

/// The number of the cell that holds a position, unless it is outside the tile.
pub fn cell_of(at: Coord) -> Option<usize> {
    Some(cell(at.y)? * CELLS + cell(at.x)?)
}

#[expect(
    clippy::cast_possible_truncation,
    clippy::cast_sign_loss,
    reason = "the range is checked first"
)]
fn cell(units: f64) -> Option<usize> {
    (0.0..f64::from(EXTENT)).contains(&units).then(|| units as usize * CELLS / EXTENT as usize)
}
