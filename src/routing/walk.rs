//! The facilities that are nearest on foot.

use std::sync::Arc;

use super::answer::Reason;
use super::planner::Planner;
use super::traveller::Traveller;
use super::{Answer, Trip, access};
use crate::catalog::{Catalog, Selection};
use crate::model::Record;

/// No one is sent on a longer walk than this.
const HORIZON_M: f32 = 30_000.0;
/// How many more than were asked for are tried, at first and at most.
const FIRST_SPARES: usize = 30;
const MOST_SPARES: usize = 2000;

pub struct Walk<'s> {
    pub facility: &'s Arc<Record>,
    pub straight_m: f64,
    pub answer: Answer,
}

impl Walk<'_> {
    /// How many things stand in the way, and how far it is. Where the map has no roads, the
    /// straight line is all that is known, and is no reason to pass a facility over.
    fn rank(&self) -> (usize, f64) {
        let is_apart = self.answer.cautions.iter().any(|notice| notice.reason == Reason::NotJoined);
        let hindrances = 2 * self.answer.blockers.len() + usize::from(is_apart);
        (hindrances, self.answer.distance_m.unwrap_or(self.straight_m))
    }
}

/// The `limit` best of the facilities within `radius_m` in a straight line: by the length of the
/// walk, then those to which no road is known to lead, and last those that are cut off.
pub fn nearest_on_foot<'s>(
    catalog: &Catalog,
    trip: &Trip,
    selection: &'s Selection,
    limit: usize,
    radius_m: f64,
) -> Vec<Walk<'s>> {
    let mut spares = FIRST_SPARES;
    loop {
        let nearest = selection.nearest(trip.from, limit + spares, radius_m);
        let mut walks = walks(catalog, trip, &nearest);
        walks.sort_by(|a, b| a.rank().0.cmp(&b.rank().0).then(a.rank().1.total_cmp(&b.rank().1)));
        walks.truncate(limit);
        // No walk is shorter than the straight line, so what was not tried is at least this far.
        let untried_m = nearest.get(limit + spares - 1).map(|&(_, straight_m)| straight_m);
        let may_be_beaten = untried_m.zip(walks.last()).is_some_and(|(untried_m, worst)| {
            worst.rank() > (0, untried_m) && untried_m < HORIZON_M.into()
        });
        if !may_be_beaten || spares >= MOST_SPARES {
            return walks;
        }
        spares = MOST_SPARES.min(spares * 8);
    }
}

/// The walk to each of `nearest`, which come with their straight-line distances.
pub fn walks<'s>(
    catalog: &Catalog,
    trip: &Trip,
    nearest: &[(&'s Arc<Record>, f64)],
) -> Vec<Walk<'s>> {
    let facilities: Vec<_> = nearest.iter().map(|&(facility, _)| facility).collect();
    let (conditions, goals) = access::survey(catalog, trip, &facilities);
    let traveller = Traveller::new(&conditions, trip.vehicle);
    let mut planner = Planner::new(&traveller).within(HORIZON_M);
    let walks = nearest.iter().zip(&goals).map(|(&(facility, straight_m), goal)| Walk {
        facility,
        straight_m,
        answer: planner.answer(goal),
    });
    walks.collect()
}
