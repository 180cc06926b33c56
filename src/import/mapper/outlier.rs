//! Finds the points that lie far from all the others of their list, as a mistyped digit leaves them.

use geo::{Coord, Geometry};

use crate::import::List;
use crate::model::geometry::distance_m;

const FEWEST_POINTS: usize = 5;
/// A point with a neighbour this near is in good company.
const NEAR_M: f64 = 20_000.0;
/// More points than this, far out, are part of the list's spread.
const MOST_SUSPECTS: usize = 50;

pub fn report(list: &mut List) {
    let listings = list.content.listings.iter().enumerate();
    let points: Vec<_> = listings
        .filter_map(|(index, listing)| match listing.geometry {
            Some(Geometry::Point(point)) => Some((index, point.0)),
            _ => None,
        })
        .collect();
    if points.len() < FEWEST_POINTS {
        return;
    }
    let centre = Coord {
        x: quantile(points.iter().map(|(_, at)| at.x), 50),
        y: quantile(points.iter().map(|(_, at)| at.y), 50),
    };
    let spread_m = quantile(points.iter().map(|&(_, at)| distance_m(centre, at)), 75);
    let suspects =
        points.iter().filter(|&&(_, at)| distance_m(centre, at) > (4.0 * spread_m).max(NEAR_M));
    let suspects: Vec<_> = suspects.take(MOST_SUSPECTS + 1).collect();
    if suspects.len() > MOST_SUSPECTS {
        return;
    }
    for &(index, at) in suspects {
        let others = points.iter().filter(|(_, other)| *other != at);
        let nearest_m =
            others.map(|&(_, other)| distance_m(at, other)).fold(f64::INFINITY, f64::min);
        if nearest_m > NEAR_M.max(2.0 * spread_m) {
            let message = format!(
                "latitude {}, longitude {} is {:.0} km from every other row; it was kept, but check its digits",
                at.y,
                at.x,
                nearest_m / 1000.0
            );
            list.findings.push(list.origins[index].finding(message));
        }
    }
}

fn quantile(values: impl Iterator<Item = f64>, percent: usize) -> f64 {
    let mut values: Vec<_> = values.collect();
    let index = (values.len() - 1) * percent / 100;
    *values.select_nth_unstable_by(index, f64::total_cmp).1
}
