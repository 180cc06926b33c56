//! Ranks the records that match some words, across collections.

mod highlight;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use geo::Coord;

use crate::catalog::Selection;
use crate::catalog::text::{Match, Pass, Tier, Wish};
use crate::model::{Record, geometry};
pub use highlight::Highlight;

pub struct Hit<'s> {
    pub record: &'s Arc<Record>,
    pub quality: Match,
    /// From the position that the search preferred, if it had one.
    pub distance_m: Option<f64>,
}

/// How many times nearer a match must be to beat a better one of its [`class`].
const HANDICAP: f64 = 20.0;

type Found<'s> = (&'s Arc<Record>, Match);

/// The best `limit` matches of the words that `selections` were made with. A better way of
/// matching always wins; among equals, the nearer to `near`, or else the closer fit.
pub fn search(selections: &[Selection], near: Option<Coord>, limit: usize) -> Vec<Hit<'_>> {
    let mut found = Vec::new();
    for pass in [Pass::Written, Pass::Spoken, Pass::PartlySpoken, Pass::Guessed] {
        let better =
            |tier| found.iter().filter(|(_, quality): &&Found| quality.tier < tier).count();
        let is_needed = match pass {
            Pass::Written => true,
            Pass::Spoken => better(Tier::WholeReading) < limit,
            Pass::PartlySpoken => better(Tier::Scattered) == 0,
            Pass::Guessed => better(Tier::WithinReading) == 0,
        };
        if is_needed {
            add(
                &mut found,
                selections
                    .iter()
                    .flat_map(|selection| selection.matches(pass, Wish { near, limit })),
            );
        }
    }

    // Only what can reach the top is worth measuring, or even looking at again.
    if found.len() > limit {
        let last = found.select_nth_unstable_by_key(limit, |(_, quality)| *quality).1.1;
        found.retain(|(_, quality)| {
            if near.is_some() { class(quality.tier) <= last.tier } else { *quality <= last }
        });
    }
    let distance_m = |record: &Record| Some(geometry::distance_to_m(near?, record.geometry()?));
    let mut hits: Vec<_> = found
        .into_iter()
        .map(|(record, quality)| Hit { record, quality, distance_m: distance_m(record) })
        .collect();
    let standing = |hit: &Hit| {
        let tier = if near.is_some() { class(hit.quality.tier) } else { hit.quality.tier };
        let handicap = if tier == hit.quality.tier { 1.0 } else { HANDICAP };
        (tier, hit.distance_m.unwrap_or(f64::INFINITY) * handicap)
    };
    let order = |a: &Hit, b: &Hit| {
        let ((a_tier, a_far), (b_tier, b_far)) = (standing(a), standing(b));
        let by_fit = || a.quality.cmp(&b.quality).then_with(|| a.record.id().cmp(b.record.id()));
        a_tier.cmp(&b_tier).then(a_far.total_cmp(&b_far)).then_with(by_fit)
    };
    if hits.len() > limit {
        hits.select_nth_unstable_by(limit, order);
        hits.truncate(limit);
    }
    hits.sort_unstable_by(order);
    hits
}

/// The tier whose matches are ranked by distance together with those of `tier`. So many names
/// sound alike that the gym of the school nearby is likelier to be meant than a school far away.
fn class(tier: Tier) -> Tier {
    if tier == Tier::StartOfReading { Tier::WholeReading } else { tier }
}

/// Adds `more` matches, keeping the best of each record.
fn add<'s>(found: &mut Vec<Found<'s>>, more: impl Iterator<Item = Found<'s>>) {
    let known = found.len();
    found.extend(more);
    if known > 0 && found.len() > known {
        found.sort_unstable_by_key(|&(record, quality)| (Arc::as_ptr(record), quality));
        found.dedup_by_key(|(record, _)| Arc::as_ptr(record));
    }
}
