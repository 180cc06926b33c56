//! The way from one place to another.

use geo::{BoundingRect, Intersects, LineString};

use super::conditions::Conditions;
use super::planner::{Goal, Planner};
use super::traveller::Traveller;
use super::{Answer, Notice, Place, Trip};
use crate::catalog::Catalog;
use crate::model::{Record, geometry};

/// An obstacle on no known road is listed with a route if it is this near to it.
const UNMATCHED_WITHIN_M: f64 = 1000.0;

pub struct Route {
    pub answer: Answer,
    /// For a blocked route, the way that clearing its blockers would open.
    pub line: Option<LineString>,
    /// Obstacles near the line that lie on no known road.
    pub unmatched: Vec<Notice>,
}

pub fn route(catalog: &Catalog, trip: &Trip, to: Place) -> Route {
    let conditions = Conditions::new(catalog, trip, to.position.into_iter());
    let goal = Goal::new(conditions.network, to);
    let traveller = Traveller::new(&conditions, trip.vehicle);
    let mut planner = Planner::new(&traveller);
    let blockers = planner.blockers(&goal);
    // Clearing them may also open a better way than the one by which they were found.
    let unhindered = Traveller::new(&conditions, trip.vehicle).passing(&blockers);
    if !blockers.is_empty() {
        planner = Planner::new(&unhindered);
    }
    let line = planner.line(&goal);
    let mut unmatched = conditions.unmatched();
    unmatched.retain(|notice| {
        notice
            .record
            .as_ref()
            .zip(line.as_ref())
            .is_some_and(|(record, line)| is_near(record, line))
    });
    Route { answer: planner.answer(&goal), line, unmatched }
}

fn is_near(record: &Record, line: &LineString) -> bool {
    let Some(bounds) = record.geometry().and_then(BoundingRect::bounding_rect) else {
        return false;
    };
    let [low, high] =
        [bounds.min(), bounds.max()].map(|at| geometry::box_around(at, UNMATCHED_WITHIN_M));
    line.intersects(&geo::Rect::new(low.min(), high.max()))
}
