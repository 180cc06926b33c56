//! Finds the known records that a row may be another account of, by name and place.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use geo::Coord;
use rayon::prelude::*;

use crate::catalog::Catalog;
use crate::japanese::area::Area;
use crate::japanese::{name_key, narrow, split_founder};
use crate::model::geometry::{self, SAME_PLACE_M};
use crate::model::{Class, Code, Facts, Kind, Listing, Precision, Property, Record};

/// Bridges of one name stand side by side, one for each carriageway or stream.
const SAME_BRIDGE_M: f64 = 30.0;
/// Names that are only similar mean one thing only if they are this close.
const SIMILAR_M: f64 = 100.0;
/// Of several namesakes, one is meant if it is this much nearer than the rest, and all but on the spot.
const CLEARLY_NEARER_M: f64 = 15.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Likeness {
    Same,
    /// The same but for its founder or its kind: 輪島市立河井小学校 and 河井小学校（指定避難所）.
    Bare,
    /// One holds the other: 河井小学校 and 河井小学校体育館.
    Similar,
}

/// A name, taken apart for comparing.
pub struct Name {
    whole: String,
    bare: String,
    /// 県 for 県立, 市 for 七尾市立.
    founder: Option<char>,
}

impl Name {
    pub fn of(facts: &Facts) -> Self {
        let written = facts.text(Property::Name).unwrap_or_default();
        let narrowed = narrow(written);
        let labelled = narrowed.strip_suffix(')').and_then(|rest| rest.rsplit_once('('));
        let name = labelled
            .filter(|(_, label)| Kind::parse(label).is_ok())
            .map_or(&*narrowed, |(name, _)| name);
        let (former, name) = name.strip_prefix('旧').map_or(("", name), |rest| ("旧", rest.trim()));
        let (founder, own) = split_founder(name, facts.municipality());
        Self {
            whole: name_key(written),
            bare: name_key(&format!("{former}{own}")).replace("高等学校", "高校"),
            founder: founder.strip_suffix('立').and_then(|founder| founder.chars().next_back()),
        }
    }

    pub fn likeness(&self, other: &Self) -> Option<Likeness> {
        const SHORTEST_PART: usize = 3;
        let holds = |a: &Self, b: &Self| {
            b.bare.chars().count() >= SHORTEST_PART && a.bare.contains(&b.bare)
        };
        let founders_differ = self.founder.zip(other.founder).is_some_and(|(a, b)| a != b);
        if self.whole.is_empty() || founders_differ {
            None
        } else if self.whole == other.whole {
            Some(Likeness::Same)
        } else if self.bare == other.bare {
            Some(Likeness::Bare)
        } else {
            (holds(self, other) || holds(other, self)).then_some(Likeness::Similar)
        }
    }
}

#[derive(Clone, Copy)]
pub struct Namesake<'c> {
    pub record: &'c Arc<Record>,
    pub likeness: Likeness,
    /// `None` where either has no exact position, and so only the municipality is shared.
    pub distance_m: Option<f64>,
}

/// Where a listing is, if its own source says so.
pub fn exact_position(listing: &Listing) -> Option<Coord> {
    let is_exact = listing
        .facts
        .code(Property::Precision)
        .is_none_or(|precision: Precision| precision == Precision::Exact);
    listing.geometry.as_ref().filter(|_| is_exact).and_then(geometry::anchor)
}

fn is_exact(record: &Record) -> bool {
    record.state.precision == Some(Precision::Exact)
}

/// How far apart the two are, if both are known exactly.
pub fn distance_m(listing: &Listing, record: &Record) -> Option<f64> {
    Some(geometry::distance_to_m(
        exact_position(listing)?,
        record.geometry().filter(|_| is_exact(record))?,
    ))
}

pub struct Finder<'c> {
    catalog: &'c Catalog,
    /// By bare name, the facilities that some row cannot find by its position.
    by_name: HashMap<String, Vec<&'c Arc<Record>>>,
}

impl<'c> Finder<'c> {
    /// A finder for `listings`.
    pub fn new<'l>(catalog: &'c Catalog, listings: impl Iterator<Item = &'l Arc<Listing>>) -> Self {
        let (mut cities, mut names) = (HashSet::default(), HashSet::default());
        for listing in listings.filter(|listing| exact_position(listing).is_none()) {
            match listing.facts.municipality() {
                Some(area) => cities.insert(area.city()),
                None => names.insert(Record::hash_name(
                    listing.facts.text(Property::Name).unwrap_or_default(),
                )),
            };
        }
        let is_wanted = |record: &&Arc<Record>| {
            !is_exact(record)
                || names.contains(&record.name_hash)
                || (!cities.is_empty()
                    && record.state.area.is_some_and(|area| cities.contains(&area.city())))
        };
        let wanted: Vec<_> = catalog.records(Class::Facility).filter(is_wanted).collect();
        let keyed: Vec<_> =
            wanted.into_par_iter().map(|record| (Name::of(record.facts()).bare, record)).collect();
        let mut by_name = HashMap::<_, Vec<_>>::default();
        for (name, record) in keyed {
            by_name.entry(name).or_default().push(record);
        }
        Self { catalog, by_name }
    }

    /// The records that `may_be` allows and that share a name and a place with `listing`. A row
    /// that says nothing of its place shares one with any record.
    pub fn namesakes(
        &self,
        listing: &Listing,
        may_be: impl Fn(&Record) -> bool,
    ) -> Vec<Namesake<'c>> {
        let position = exact_position(listing);
        let radius_m = if listing.class == Class::Bridge { SAME_BRIDGE_M } else { SAME_PLACE_M };
        let mut near =
            position.map(|at| self.catalog.near(listing.class, at, radius_m)).unwrap_or_default();
        near.retain(|(record, _)| is_exact(record) && may_be(record));
        if near.is_empty() && self.by_name.is_empty() {
            return Vec::new();
        }
        let name = Name::of(&listing.facts);
        let area = listing.facts.area();
        let shares_area = |record: &Record| match (area, record.state.area) {
            (Some(own), Some(other)) => own.overlaps(other),
            (own, _) => own.is_none() && position.is_none(),
        };
        let in_area = self.by_name.get(&name.bare).into_iter().flatten().filter(|record| {
            record.class() == listing.class
                && (position.is_none() || !is_exact(record))
                && shares_area(record)
                && may_be(record)
        });
        let candidates = near
            .into_iter()
            .map(|(record, distance_m)| (record, Some(distance_m)))
            .chain(in_area.map(|&record| (record, None)));
        let mut namesakes: Vec<_> = candidates
            .filter_map(|(record, distance_m)| {
                Some(Namesake {
                    record,
                    likeness: name.likeness(&Name::of(record.facts()))?,
                    distance_m,
                })
            })
            .filter(|found| {
                found.likeness != Likeness::Similar
                    || found.distance_m.is_some_and(|distance_m| distance_m <= SIMILAR_M)
            })
            .collect();
        namesakes.sort_by(|a, b| a.order(b).then_with(|| a.record.id().cmp(b.record.id())));
        namesakes
    }
}

impl Namesake<'_> {
    /// The likelier first.
    pub fn order(&self, other: &Self) -> std::cmp::Ordering {
        let distance_m = |namesake: &Self| namesake.distance_m.unwrap_or(f64::INFINITY);
        self.likeness.cmp(&other.likeness).then(distance_m(self).total_cmp(&distance_m(other)))
    }
}

/// Narrows `namesakes` to those that `listing` may equally well mean. One is left if it is clear.
pub fn likeliest<'c>(listing: &Listing, mut namesakes: Vec<Namesake<'c>>) -> Vec<Namesake<'c>> {
    let mut prefer = |is_better: &dyn Fn(&Namesake) -> bool| {
        if namesakes.iter().any(is_better) {
            namesakes.retain(is_better);
        }
    };
    let is_welfare = |facts: &Facts| facts.kinds().contains(Kind::WelfareShelter);
    let address = |facts: &Facts| {
        facts.whereabouts().map(|address| {
            Area::split_address(&name_key(address), facts.municipality()).1.to_owned()
        })
    };
    prefer(&|other| other.likeness <= Likeness::Bare);
    prefer(&|other| is_welfare(other.record.facts()) == is_welfare(&listing.facts));
    prefer(&|other| other.likeness == Likeness::Same);
    prefer(&|other| other.distance_m.is_some());
    prefer(&|other| {
        other.distance_m.is_some()
            && address(other.record.facts())
                .is_some_and(|other| Some(other) == address(&listing.facts))
    });
    if let [nearest, next, ..] = namesakes[..]
        && let Some((nearest_m, next_m)) = nearest.distance_m.zip(next.distance_m)
        && nearest.likeness != Likeness::Similar
        && nearest_m <= CLEARLY_NEARER_M
        && next_m - nearest_m >= CLEARLY_NEARER_M
    {
        namesakes.truncate(1);
    }
    namesakes
}

/// The records, for a finding: `河井小学校 (E1720400006201, 35 m away) or …`.
pub fn describe(namesakes: &[Namesake]) -> String {
    const MOST_NAMED: usize = 3;
    let each = namesakes.iter().take(MOST_NAMED).map(|Namesake { record, distance_m, .. }| {
        let place = match (distance_m, record.state.area) {
            (Some(distance_m), _) => format!(", {distance_m:.0} m away"),
            (None, Some(area)) => format!(", {}", area.full_name()),
            (None, None) => String::new(),
        };
        format!("{} ({}{place})", record.name(), record.id())
    });
    let more = namesakes.len().checked_sub(MOST_NAMED).filter(|&more| more > 0);
    each.chain(more.map(|more| format!("{more} more"))).collect::<Vec<_>>().join(" or ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Value;

    #[test]
    fn a_founder_or_a_kind_does_not_make_another_name() {
        let name = |text| Name::of(&[(Property::Name, Value::text(text))].into_iter().collect());
        for (a, b, expected) in [
            ("旧　北嶺中学校", "旧北嶺中学校", Some(Likeness::Same)),
            ("輪島市立河井小学校", "河井小学校（指定避難場所）", Some(Likeness::Bare)),
            ("県立田鶴浜高等学校", "田鶴浜高校", Some(Likeness::Bare)),
            ("河井小学校", "河井小学校（体育館）", Some(Likeness::Similar)),
            ("河井小学校（校庭）", "河井小学校（体育館）", None),
            ("県立船橋高校", "市立船橋高校", None),
            ("", "", None),
        ] {
            assert_eq!(name(a).likeness(&name(b)), expected, "{a} {b}");
        }
    }
}
