//! Turns what is known of one municipality into named spots.

use std::sync::Arc;

use compact_str::{CompactString, format_compact};
use foldhash::HashMap;
use geo::{Area as _, BoundingRect, Coord, InteriorPoint, Intersects, Rect};

use super::address::Address;
use super::key::{Key, skeleton};
use crate::japanese::area::Area;
use crate::japanese::parse_kanji_number;
use crate::model::{Boundary, Listing, Precision, Town, geometry};

/// No town has more 丁目 than Obihiro's 42, so a greater number is a lot.
const MOST_CHOME: u32 = 42;

/// All that is known of a municipality and its wards.
#[derive(Clone, Default)]
pub struct Evidence {
    pub towns: Vec<Arc<Town>>,
    pub boundaries: Vec<Arc<Boundary>>,
    /// Facilities that were published with both an address and a position.
    pub witnesses: Vec<Arc<Listing>>,
}

/// How a spot came to be known, the most trusted first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Basis {
    Listed,
    /// The middle of a town's listed parts.
    Summed,
    Learnt,
    /// The start that several towns share, such as a town that was merged into the city.
    District,
    /// The end of a name, without its district or town.
    Shortened,
}

/// One account of where a name is.
pub struct Spot {
    pub key: CompactString,
    pub town: CompactString,
    pub area: Area,
    pub basis: Basis,
    pub precision: Precision,
    pub position: Coord,
}

impl Evidence {
    pub fn spots(&self) -> Vec<Spot> {
        let mut spots = Vec::new();
        let positions: HashMap<_, _> =
            self.towns.iter().filter_map(|town| Some(((town.area, town.id?), town.at?))).collect();
        for town in self.towns.iter().filter(|town| !town.name.is_empty()) {
            if let Some(at) = town.at.or_else(|| positions.get(&(town.area, town.id?)).copied()) {
                listed_spots(town, at.into(), &mut spots);
            }
        }
        let extent = self.extent();
        for (listing, position) in self.located() {
            if extent.is_none_or(|extent| extent.intersects(&position)) {
                learnt_spots(listing, position, &mut spots);
            }
        }
        spots
    }

    /// The [skeleton] of every name and address, one a line.
    pub fn skeletons(&self) -> String {
        let towns = self.towns.iter().map(|town| &*town.name);
        let addresses = self.witnesses.iter().filter_map(|listing| listing.facts.whereabouts());
        towns.chain(addresses).flat_map(|text| skeleton(text).chain(['\n'])).collect()
    }

    fn located(&self) -> impl Iterator<Item = (&Listing, Coord)> {
        let position = |listing: &Listing| geometry::anchor(listing.geometry.as_ref()?);
        self.witnesses.iter().filter_map(move |listing| Some((&**listing, position(listing)?)))
    }

    /// A box outside which a position is a mistake. Simplified outlines lose islands, so it is
    /// generous.
    fn extent(&self) -> Option<Rect> {
        const MARGIN: Coord = Coord { x: 0.5, y: 0.5 };
        let shapes = self.boundaries.iter().filter_map(|boundary| boundary.geometry.as_ref());
        let corners =
            shapes.filter_map(BoundingRect::bounding_rect).flat_map(|r| [r.min(), r.max()]);
        let around = corners.collect::<geo::LineString>().bounding_rect()?;
        Some(Rect::new(around.min() - MARGIN, around.max() + MARGIN))
    }

    /// One position for `area`: the one listed for it, or else inside its largest outline.
    pub fn stated_centre(&self, area: Area) -> Option<Coord> {
        let is_itself =
            |town: &&Arc<Town>| town.area == area && town.name.is_empty() && town.id.is_none();
        let listed = self.towns.iter().find(is_itself).and_then(|town| town.at);
        listed.map(Coord::from).or_else(|| {
            let outlines = self.boundaries.iter().filter(|boundary| area.covers(boundary.area));
            let largest = outlines
                .filter_map(|boundary| boundary.geometry.as_ref())
                .max_by(|a, b| a.unsigned_area().total_cmp(&b.unsigned_area()))?;
            Some(largest.interior_point()?.0)
        })
    }
}

fn listed_spots(town: &Town, position: Coord, spots: &mut Vec<Spot>) {
    let mut add = |key: &str, label: &str, basis| {
        let (key, area, precision) = (key.into(), town.area, Precision::Town);
        spots.push(Spot { key, town: label.into(), area, basis, precision, position });
    };
    let name = if town.name == Town::UNNAMED { "" } else { &town.name };
    let key = Key::new(name).text;
    if town.koaza.is_empty() {
        add(&key, name, Basis::Listed);
    } else {
        // Ishikawa numbers its 小字: 万行町二十一 is written 万行町21部 or 万行町21-5.
        let numerals: Vec<_> = town.koaza.trim_start_matches('字').chars().collect();
        let number = parse_kanji_number(&numerals).filter(|_| !key.ends_with(char::is_numeric));
        let koaza = Key::new(&town.koaza).text;
        let label = if name.is_empty() { &town.koaza } else { name };
        add(&format_compact!("{key}{koaza}"), label, Basis::Listed);
        match number {
            Some(number) if !key.is_empty() => {
                add(&format_compact!("{key}{number}"), label, Basis::Listed);
            }
            _ if is_telling(&koaza) => add(&koaza, label, Basis::Shortened),
            _ => {}
        }
        add(&key, name, Basis::Summed);
    }
    let whole = Address { areas: Vec::new(), rest: name.to_owned() };
    if whole.name() != name && !whole.name().is_empty() {
        add(&Key::new(whole.name()).text, whole.name(), Basis::Summed);
    }
    if town.koaza.is_empty() {
        for (key, label, basis) in district_and_remainder(name) {
            add(&key, label, basis);
        }
    }
}

fn learnt_spots(listing: &Listing, position: Coord, spots: &mut Vec<Spot>) {
    let Some(written) = listing.facts.whereabouts() else { return };
    let address = Address::new(written, listing.facts.municipality());
    let [area] = address.areas[..] else { return };
    let mut add = |key: &str, label: &str, basis, precision| {
        spots.push(Spot { key: key.into(), town: label.into(), area, basis, precision, position });
    };
    let (town, name) = (address.town(), Key::new(address.name()).text);
    let whole = Key::new(&address.rest).text;
    let lot = whole.strip_prefix(&name).unwrap_or_default();
    let lot = lot.split(|c: char| c != '-' && !c.is_ascii_digit()).next().unwrap_or_default();
    let numbers: Vec<u32> = lot.split('-').map_while(|number| number.parse().ok()).collect();
    if name.is_empty() && numbers.is_empty() {
        return add("", "", Basis::District, Precision::Municipality);
    }
    add(&Key::new(town).text, town, Basis::Learnt, Precision::Town);
    if town != address.name() {
        add(&name, town, Basis::Learnt, Precision::Town);
    }
    for (key, label, basis) in district_and_remainder(town) {
        add(&key, label, basis, Precision::Town);
    }
    let Some(&first) = numbers.first() else { return };
    let has_chome = address.rest.contains("丁目") || numbers.len() > 2 && first <= MOST_CHOME;
    let label = if has_chome { format_compact!("{town}{first}丁目") } else { town.into() };
    let precision = if first > MOST_CHOME { Precision::Block } else { Precision::Town };
    add(&format_compact!("{name}{first}"), &label, Basis::Learnt, precision);
    if let Some(second) = numbers.get(1) {
        add(&format_compact!("{name}{first}-{second}"), &label, Basis::Learnt, Precision::Block);
    }
}

/// 門前町走出 is in 門前町, and those who live there call it 走出.
fn district_and_remainder(name: &str) -> Vec<(String, &str, Basis)> {
    let marks = name.char_indices().skip(1).filter(|(_, c)| matches!(c, '町' | '区'));
    let mut halves = marks.filter_map(|(at, c)| name.split_at_checked(at + c.len_utf8()));
    let Some((district, remainder)) = halves.next() else { return Vec::new() };
    let remainder = Key::new(remainder).text;
    if remainder.is_empty() || remainder.starts_with(char::is_numeric) {
        return Vec::new();
    }
    let shortened = is_telling(&remainder).then_some((remainder, name, Basis::Shortened));
    [(Key::new(district).text, district, Basis::District)].into_iter().chain(shortened).collect()
}

/// Whether `key` says enough to stand without what comes before it.
fn is_telling(key: &str) -> bool {
    key.chars().take_while(|c| !c.is_numeric()).count() > 1
}
