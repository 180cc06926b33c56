//! The gazetteer: from an address to a point, with its precision.
//!
//! It knows what lists of towns and of boundaries say, and learns the rest from facilities that
//! have both an address and a position. A municipality's towns are worked out when first asked for.

mod address;
mod city;
mod evidence;
mod key;
#[cfg(test)]
mod tests;
mod towns;
mod wording;

use std::collections::BTreeMap;
use std::fmt;
use std::sync::Arc;

use compact_str::CompactString;
use geo::Coord;
use rayon::prelude::*;

use crate::japanese::area::Area;
use crate::model::{Class, Content, Listing, Precision, Property, Value};
pub use address::Address;
use city::{City, Explanation, Trust};
use evidence::Evidence;
use key::Key;

#[derive(Clone, Default)]
pub struct Gazetteer {
    /// A designated city holds its wards.
    cities: BTreeMap<Area, City>,
}

/// A place that an address may mean.
#[derive(Clone, Debug, PartialEq)]
pub struct Candidate {
    pub area: Area,
    /// Empty where no town was found, or where lots belong to no town.
    pub town: CompactString,
    pub precision: Precision,
    pub position: Coord,
}

/// Why an address gives no position.
#[derive(Debug, PartialEq, thiserror::Error)]
pub enum Unplaced {
    #[error("names no municipality; add it, or give --municipality")]
    NoMunicipality,
    #[error("is in a municipality of which nothing is known")]
    Unknown,
    #[error("may be {}; write it in full, or give a position", .0.join(" or "))]
    Ambiguous(Vec<String>),
}

impl Gazetteer {
    /// Adds the towns and boundaries of `content`.
    pub fn read(&mut self, content: &Content) {
        for town in &content.towns {
            self.evidence(town.area).towns.push(town.clone());
        }
        for boundary in &content.boundaries {
            self.evidence(boundary.area).boundaries.push(boundary.clone());
        }
    }

    /// Of `listings`, only facilities with a position of their own teach anything.
    pub fn learn<'l>(&mut self, listings: impl IntoIterator<Item = &'l Arc<Listing>>) {
        for listing in listings.into_iter().filter(|listing| is_witness(listing)) {
            let coded = listing.facts.municipality().filter(|area| !area.is_prefecture());
            if let Some(area) = coded.or_else(|| listing.facts.area()) {
                self.evidence(area).witnesses.push(listing.clone());
            }
        }
    }

    fn evidence(&mut self, area: Area) -> &mut Evidence {
        self.cities.entry(area.city()).or_default().evidence_mut()
    }

    /// Gives a listing that [lacks a position](Listing::lacks_position) that of its address.
    pub fn locate(&self, listing: &mut Listing) -> Option<Result<Candidate, Unplaced>> {
        let text = listing.facts.whereabouts().filter(|_| listing.lacks_position())?;
        Some(self.place(text, listing.facts.municipality()).inspect(|found| {
            listing.geometry = Some(geo::Point(found.position).into());
            listing.facts.set(Property::Precision, Value::code(found.precision));
            if listing.facts.area().is_none_or(Area::is_prefecture) {
                listing.facts.set(Property::MunicipalityCode, Value::Area(found.area));
            }
        }))
    }

    /// The one place that `text` means, where it is known to lie `within` some area.
    pub fn place(&self, text: &str, within: Option<Area>) -> Result<Candidate, Unplaced> {
        const MOST_NAMED: usize = 4;
        let start = wording::ends(text).into_iter().next().unwrap_or_default();
        let areas = wording::address(&start, within).areas;
        let mut candidates = self.candidates(text, within);
        match (&candidates[..], &areas[..]) {
            // That only one of two 府中市 is known does not make it the one that is meant.
            ([] | [Candidate { precision: Precision::Municipality, .. }], [_, _, ..]) => {
                Err(Unplaced::Ambiguous(areas.iter().map(|area| area.full_name()).collect()))
            }
            ([only], []) if !names_ward(&start, only.area) => Err(Unplaced::NoMunicipality),
            ([], []) => Err(Unplaced::NoMunicipality),
            ([], _) => Err(Unplaced::Unknown),
            ([_], _) => Ok(candidates.remove(0)),
            (several, _) => Err(Unplaced::Ambiguous(
                several.iter().take(MOST_NAMED).map(ToString::to_string).collect(),
            )),
        }
    }

    /// Every place that fits `text` best. A stretch of road is at its start, or at its end if only
    /// that is known to its town.
    pub fn candidates(&self, text: &str, mut within: Option<Area>) -> Vec<Candidate> {
        let mut roughly: Vec<Candidate> = Vec::new();
        for end in wording::ends(text) {
            let mut address = wording::address(&end, within);
            let mut towns = self.towns(&address, &end, within);
            if address.municipalities().next().is_none()
                && let Some(completed) = wording::completed(&end, within)
            {
                if completed.rest.is_empty() {
                    // 金沢 is the city before it is any of the towns of that name.
                    towns.splice(..0, completed.municipalities().filter_map(|a| self.centre(a)));
                } else if towns.is_empty() {
                    towns = self.towns(&completed, &end, within);
                    address = completed;
                }
            }
            if !towns.is_empty() {
                return towns;
            }
            if roughly.is_empty() {
                let wards = self.wards_named_alone(&end, within).into_iter().map(|(ward, _)| ward);
                roughly = address
                    .municipalities()
                    .chain(wards)
                    .filter_map(|area| self.centre(area))
                    .collect();
            }
            if let [only] = address.areas[..] {
                within = Some(only.city());
            }
        }
        roughly
    }

    fn centre(&self, area: Area) -> Option<Candidate> {
        self.cities.get(&area.city())?.centre(area)
    }

    /// The towns that explain the most of `address`, which was read from `text`.
    fn towns(&self, address: &Address, text: &str, within: Option<Area>) -> Vec<Candidate> {
        let named = address.municipalities().map(|area| (area, address.rest.clone()));
        let named: Vec<_> = named.chain(self.wards_named_alone(text, within)).collect();
        let find = |(area, rest): &(Area, String)| self.cities.get(&area.city())?.find(*area, rest);
        let mut found: Vec<_> = if named.is_empty() {
            self.anywhere(address)
        } else {
            named.iter().filter_map(find).collect()
        };
        let least = found.iter().map(|(unexplained, _)| *unexplained).min();
        found.retain(|(unexplained, _)| Some(*unexplained) == least);
        let mut towns: Vec<_> = found.into_iter().flat_map(|(_, candidates)| candidates).collect();
        towns.sort_by_key(|found| !text.contains(found.town.as_str()));
        towns
    }

    /// The towns of any municipality that an address which names none may mean.
    fn anywhere(&self, address: &Address) -> Vec<Explanation> {
        let key = Key::new(&address.rest);
        if key.text.starts_with(char::is_numeric) {
            return Vec::new();
        }
        let may_hold = |area: Area| address.areas.iter().all(|prefecture| prefecture.covers(area));
        let skeleton: String = key::skeleton(address.town()).take(2).collect();
        let cities = self.cities.par_iter().filter(|&(&area, city)| {
            !area.is_prefecture() && may_hold(area) && city.mentions(&skeleton)
        });
        let explain = |(&area, city): (&Area, &City)| {
            city.explain(area, &address.rest, &key, Trust::WholeName)
        };
        cities.filter_map(explain).collect()
    }

    /// People in a designated city start at the ward: 左京区, or a 北区 that is not Tokyo's.
    fn wards_named_alone(&self, text: &str, within: Option<Area>) -> Vec<(Area, String)> {
        const LONGEST_WARD: usize = 5;
        if within.is_some_and(|area| !area.is_prefecture())
            || !text.chars().take(LONGEST_WARD).any(|c| c == '区')
        {
            return Vec::new();
        }
        let cities =
            self.cities.keys().filter(|city| within.is_none_or(|within| within.covers(**city)));
        let wards = cities.filter_map(|&city| {
            let address = Address::new(text, Some(city));
            let ward = address
                .municipalities()
                .find(|&ward| ward.city() == city && names_ward(text, ward))?;
            Some((ward, address.rest))
        });
        wards.collect()
    }
}

impl fmt::Display for Candidate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}", self.area.full_name(), self.town)
    }
}

fn names_ward(text: &str, area: Area) -> bool {
    area.city() != area && area.name().is_some_and(|ward| text.starts_with(ward))
}

fn is_witness(listing: &Listing) -> bool {
    listing.class == Class::Facility
        && listing.geometry.is_some()
        && listing.facts.code(Property::Precision).is_none_or(|p: Precision| p == Precision::Exact)
}
