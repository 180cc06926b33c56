//! The towns of one municipality, and finding them at the start of an address.

use std::collections::BTreeMap;

use compact_str::CompactString;
use geo::Coord;

use super::evidence::{Basis, Spot};
use super::key::{Key, rough};
use crate::japanese::area::Area;
use crate::japanese::name_key;
use crate::model::{Precision, geometry};

/// Spots of one name that are further apart than this are two places.
const SAME_TOWN_M: f64 = 3000.0;

/// Spots in order of their [rough] keys.
pub struct Towns(Vec<(CompactString, Spot)>);

/// The spots that an address may mean, and how much of it they leave unexplained.
pub struct Found<'t> {
    pub spots: Vec<&'t Spot>,
    pub unexplained: usize,
}

impl Towns {
    /// Sums up the accounts of each name.
    pub fn new(accounts: Vec<Spot>) -> Self {
        let mut by_name: BTreeMap<_, Vec<Spot>> = BTreeMap::new();
        for spot in accounts {
            // Rows of a list are distinct places even if they read alike, as are the towns that
            // one short name stands for.
            let apart = matches!(spot.basis, Basis::Listed | Basis::Shortened);
            let town = apart.then(|| spot.town.clone());
            let name = (rough(&spot.key), spot.basis, spot.key.clone(), spot.area, town);
            by_name.entry(name).or_default().push(spot);
        }
        Self(by_name.into_iter().filter_map(|(name, all)| Some((name.0, sum(all)?))).collect())
    }

    /// The middle of all that is known of `area`.
    pub fn centre(&self, area: Area) -> Option<Coord> {
        let spots = self.0.iter().map(|(_, spot)| spot).filter(|spot| area.covers(spot.area));
        middle(&spots.map(|spot| spot.position).collect::<Vec<_>>())
    }

    fn named(&self, rough: &str) -> impl Iterator<Item = &Spot> {
        let first = self.0.partition_point(|(key, _)| key.as_str() < rough);
        self.0[first..].iter().take_while(move |(key, _)| key == rough).map(|(_, spot)| spot)
    }

    /// The spots in `area` with the longest name that starts `key`, of those that `wanted` takes.
    pub fn find(&self, key: &Key, area: Area, wanted: impl Fn(Basis) -> bool) -> Option<Found<'_>> {
        // A lot with no town before it is in the part of the municipality that has no towns.
        let unnamed = key.text.starts_with(char::is_numeric).then(|| (0, CompactString::default()));
        key.starts().rev().chain(unnamed).find_map(|(length, rough)| {
            let is_exact = |spot: &Spot| key.text.starts_with(spot.key.as_str());
            let may_end = |spot: &Spot| {
                let least = match spot.basis {
                    Basis::Shortened => usize::MAX,
                    _ if !is_exact(spot) => 3,
                    Basis::Listed | Basis::Summed => 1,
                    Basis::Learnt | Basis::District => 2,
                };
                let name = if is_exact(spot) { &spot.key } else { &rough };
                key.has_joint_at(length) || name.chars().count() >= least
            };
            let named = self.named(&rough).filter(|spot| area.overlaps(spot.area));
            let mut spots: Vec<_> =
                named.filter(|spot| wanted(spot.basis) && may_end(spot)).collect();
            let rank = |spot: &Spot| {
                let exact_length = if is_exact(spot) { spot.key.len() + 1 } else { 0 };
                (spot.basis == Basis::Shortened, usize::MAX - exact_length, spot.basis)
            };
            let best = spots.iter().map(|spot| rank(spot)).min()?;
            spots.retain(|spot| rank(spot) == best);
            Some(Found { spots, unexplained: key.text.len() - length })
        })
    }
}

impl Found<'_> {
    /// Of towns that differ only as 大字本郷 and 本郷 do, keeps the one that is `written`, or else
    /// one for each place.
    pub fn narrow_down(&mut self, written: &str) {
        for spelling in [str::to_owned, name_key] {
            let is_written = |spot: &&Spot| spelling(written).starts_with(&spelling(&spot.town));
            if self.spots.len() > 1 && self.spots.iter().any(is_written) {
                self.spots.retain(is_written);
            }
        }
        let mut places: Vec<&Spot> = Vec::new();
        for spot in self.spots.drain(..) {
            let is_same = |other: &&Spot| {
                other.area.overlaps(spot.area)
                    && (spot.basis != Basis::Shortened || other.town == spot.town)
                    && geometry::distance_m(other.position, spot.position) <= SAME_TOWN_M
            };
            if !places.iter().any(is_same) {
                places.push(spot);
            }
        }
        self.spots = places;
    }
}

/// One spot in the middle of `accounts`. A district that is wider than a town is only as precise
/// as a municipality.
fn sum(accounts: Vec<Spot>) -> Option<Spot> {
    let positions: Vec<_> = accounts.iter().map(|spot| spot.position).collect();
    let centre = middle(&positions)?;
    let mut spot = accounts.into_iter().find(|spot| spot.position == centre)?;
    let is_far = |&at: &Coord| geometry::distance_m(centre, at) > SAME_TOWN_M;
    if spot.basis == Basis::District && positions.iter().any(is_far) {
        spot.precision = Precision::Municipality;
    }
    Some(spot)
}

/// The position nearest to the median. Unlike a mean it is on land, and one wrong position does
/// not move it.
fn middle(positions: &[Coord]) -> Option<Coord> {
    if positions.len() < 3 {
        return positions.first().copied();
    }
    let median = |axis: fn(&Coord) -> f64| {
        let mut values: Vec<_> = positions.iter().map(axis).collect();
        *values.select_nth_unstable_by(positions.len() / 2, f64::total_cmp).1
    };
    let (x, y) = (median(|at| at.x), median(|at| at.y));
    let off = |at: &Coord| (at.x - x).hypot(at.y - y);
    positions.iter().copied().min_by(|a, b| off(a).total_cmp(&off(b)))
}
