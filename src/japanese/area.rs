//! Prefectures and municipalities: their codes, and finding them at the start of an address.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use foldhash::HashMap;
use geo::{Coord, Intersects, Rect, coord};

use super::{data_lines, fold, narrow};

/// A prefecture, municipality or ward, by its five-digit code (JIS X 0402). A prefecture's code
/// ends in 000.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Area(u16);

struct Prefecture {
    plane_zones: Vec<u8>,
    bounds: Rect,
}

#[derive(Default)]
struct Register {
    prefectures: HashMap<Area, Prefecture>,
    names: HashMap<Area, &'static str>,
    by_name: HashMap<String, Vec<Area>>,
    city_of_ward: HashMap<Area, Area>,
}

static REGISTER: LazyLock<Register> =
    LazyLock::new(|| Register::embedded().expect("the embedded code lists are valid"));

impl Register {
    fn embedded() -> Option<Self> {
        let mut register = Self::default();
        for line in data_lines(include_str!("../../data/prefectures.tsv")) {
            let [code, name, zones, edges @ ..] = &line.split('\t').collect::<Vec<_>>()[..] else {
                return None;
            };
            let edge = |index: usize| edges.get(index)?.parse::<f64>().ok();
            let bounds =
                Rect::new(coord! { x: edge(0)?, y: edge(1)? }, coord! { x: edge(2)?, y: edge(3)? });
            let plane_zones = zones.split(',').filter_map(|zone| zone.parse().ok()).collect();
            register.prefectures.insert(code.parse().ok()?, Prefecture { plane_zones, bounds });
            register.add(code.parse().ok()?, name);
        }
        for line in data_lines(include_str!("../../data/municipality_codes.txt")) {
            let (prefecture, entries) = line.split_once(' ')?;
            let mut city = None;
            for (code, name) in entries.split(' ').filter_map(|entry| entry.split_at_checked(3)) {
                let area = format!("{prefecture}{code}").parse().ok()?;
                register.add(area, name);
                if !name.ends_with('区') {
                    city = Some(area);
                } else if let Some(city) = city {
                    register.city_of_ward.insert(area, city);
                }
            }
        }
        Some(register)
    }

    fn add(&mut self, area: Area, name: &'static str) {
        self.names.insert(area, name);
        self.by_name.entry(spelling(&fold(name))).or_default().push(area);
    }

    /// The areas that `accept` takes with the longest name that starts `text`, and what follows.
    fn longest<'t>(
        &self,
        text: &'t str,
        accept: impl Fn(Area) -> bool,
    ) -> Option<(Vec<Area>, &'t str)> {
        const LONGEST_NAME: usize = 8;
        let ends =
            text.char_indices().take(LONGEST_NAME).filter(|(_, c)| "都道府県市区町村".contains(*c));
        let splits = ends.filter_map(|(at, c)| text.split_at_checked(at + c.len_utf8()));
        splits
            .filter_map(|(name, rest)| {
                let areas: Vec<_> = self
                    .by_name
                    .get(&spelling(name))?
                    .iter()
                    .copied()
                    .filter(|&area| accept(area))
                    .collect();
                (!areas.is_empty()).then_some((areas, rest))
            })
            .last()
    }
}

/// 鎌ケ谷 is also written 鎌が谷.
fn spelling(folded: &str) -> String {
    folded.replace('が', "け")
}

impl Area {
    pub fn number(self) -> usize {
        self.0.into()
    }

    pub fn prefecture(self) -> Self {
        Self(self.0 / 1000 * 1000)
    }

    pub fn is_prefecture(self) -> bool {
        self == self.prefecture()
    }

    /// The designated city of a ward, or else the area itself.
    pub fn city(self) -> Self {
        if !(101..200).contains(&(self.0 % 1000)) {
            return self;
        }
        // A ward that has been abolished lies between its city's code and the next city's.
        let listed =
            (self.prefecture().0 + 100..=self.0).rev().map(Self).find(|area| area.name().is_some());
        listed.map_or(self, |area| REGISTER.city_of_ward.get(&area).copied().unwrap_or(area))
    }

    /// Whether `other` is this area or lies within it.
    pub fn covers(self, other: Self) -> bool {
        self == other
            || (self.prefecture() == other.prefecture()
                && (self.is_prefecture() || self == other.city()))
    }

    /// Whether one of the two lies within the other.
    pub fn overlaps(self, other: Self) -> bool {
        self.covers(other) || other.covers(self)
    }

    /// `None` for a code that is not, or no longer, in use.
    pub fn name(self) -> Option<&'static str> {
        REGISTER.names.get(&self).copied()
    }

    /// 札幌市中央区 for a ward, 七尾市 for a city, and nothing for a prefecture.
    pub fn municipality_name(self) -> String {
        let city = Some(self.city()).filter(|&city| city != self);
        [city, Some(self)]
            .into_iter()
            .flatten()
            .filter(|area| !area.is_prefecture())
            .filter_map(Self::name)
            .collect()
    }

    /// 北海道札幌市中央区.
    pub fn full_name(self) -> String {
        format!("{}{}", self.prefecture().name().unwrap_or_default(), self.municipality_name())
    }

    pub fn prefectures() -> impl Iterator<Item = Self> {
        (1..=47).map(|number| Self(number * 1000))
    }

    /// The plane rectangular zones used in the area's prefecture.
    pub fn plane_zones(self) -> &'static [u8] {
        REGISTER
            .prefectures
            .get(&self.prefecture())
            .map_or(&[], |prefecture| &prefecture.plane_zones)
    }

    /// Whether `position` is within a box around the area's prefecture.
    pub fn may_hold(self, position: Coord) -> bool {
        REGISTER
            .prefectures
            .get(&self.prefecture())
            .is_some_and(|prefecture| prefecture.bounds.intersects(&position))
    }

    /// The area that `address` starts with, if it names only one. `within` settles a name that
    /// several areas share, and stands in for what the address leaves out.
    pub fn of_address(address: &str, within: Option<Self>) -> Option<Self> {
        match Self::split_address(&fold(address), within).0[..] {
            [only] => Some(only),
            _ => None,
        }
    }

    /// Every area that the start of a [folded](fold) address may mean, and the rest of it.
    pub fn split_address(address: &str, within: Option<Self>) -> (Vec<Self>, &str) {
        let address =
            address.trim_start_matches(|c: char| c == '〒' || c == '-' || c.is_ascii_digit());
        let (prefecture, rest) = match REGISTER.longest(address, Self::is_prefecture) {
            Some((areas, rest)) => (areas.first().copied(), rest),
            None => (None, address),
        };
        let within = within
            .filter(|within| prefecture.is_none_or(|named| named.covers(*within)))
            .or(prefecture);
        let is_city = |area: Self| {
            !area.is_prefecture()
                && area.city() == area
                && prefecture.is_none_or(|named| named.covers(area))
        };
        // A county's name is short, and an island's may stand in its place (八丈島八丈町).
        let after_county = || {
            rest.match_indices(['郡', '島'])
                .filter(|(at, _)| (1..=15).contains(at))
                .filter_map(|(at, word)| rest.get(at + word.len()..))
                .find_map(|rest| {
                    REGISTER.longest(rest, |area| is_city(area) && area.0 % 1000 >= 300)
                })
        };
        let named = REGISTER.longest(rest, is_city).or_else(after_county);
        let (cities, rest) = match (named, within) {
            (Some((cities, after)), Some(within)) => match cities
                .iter()
                .find(|city| city.overlaps(within))
            {
                Some(_) => {
                    (cities.into_iter().filter(|city| city.overlaps(within)).collect(), after)
                }
                // 栄町 in a city's list is a street of that city, not the town in Chiba.
                None if prefecture.is_none()
                    && cities.iter().all(|city| city.0 % 1000 >= 300 || city.0 / 100 == 131) =>
                {
                    (vec![within], rest)
                }
                None => (cities, after),
            },
            (Some(found), None) => found,
            (None, within) => (within.into_iter().collect(), rest),
        };
        let is_ward =
            |area: Self| area.city() != area && cities.iter().any(|city| city.city().covers(area));
        REGISTER.longest(rest, is_ward).unwrap_or((cities, rest))
    }
}

impl FromStr for Area {
    type Err = String;

    /// Reads a prefecture's two digits, or a municipality's five, or six with the check digit.
    /// A spreadsheet may have dropped the leading zero.
    fn from_str(text: &str) -> Result<Self, String> {
        let text = narrow(text.trim());
        let digits = text.strip_suffix(".0").unwrap_or(&text);
        let number: Option<u32> =
            digits.parse().ok().filter(|_| digits.bytes().all(|byte| byte.is_ascii_digit()));
        let code = match (digits.len(), number) {
            (1 | 2, Some(number)) => number * 1000,
            (5, Some(number @ 48_000..)) if number % 10 == check_digit(number / 10) => number / 10,
            (4 | 5, Some(number)) => number,
            (6, Some(number)) => number / 10,
            _ => 0,
        };
        let code = u16::try_from(code).ok().filter(|code| (1000..48_000).contains(code));
        code.map(Self).ok_or_else(|| {
            format!("{text} is not a prefecture code (17) or a municipality code (17204)")
        })
    }
}

/// The sixth digit of a municipality's code (全国地方公共団体コード).
fn check_digit(code: u32) -> u32 {
    let weighted: u32 = (0..5).map(|place| code / 10_u32.pow(place) % 10 * (place + 2)).sum();
    (11 - weighted % 11) % 10
}

impl fmt::Display for Area {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.is_prefecture() {
            write!(f, "{:02}", self.0 / 1000)
        } else {
            write!(f, "{:05}", self.0)
        }
    }
}

/// Reads an area that a person gave, by its code or by its name.
pub fn parse(text: &str) -> Result<Area, String> {
    text.parse().or_else(|not_a_code| match Area::split_address(&fold(text), None) {
        (areas, "") if areas.len() == 1 => Ok(areas[0]),
        (areas, "") if !areas.is_empty() => {
            let choices: Vec<_> =
                areas.iter().map(|area| format!("{area} ({})", area.full_name())).collect();
            Err(format!("{text} may be {}; give the code", choices.join(" or ")))
        }
        _ => Err(not_a_code),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn area(code: &str) -> Area {
        code.parse().unwrap()
    }

    #[test]
    fn a_designated_city_covers_its_wards_and_no_others() {
        assert!(area("01100").covers(area("01108")));
        assert!(area("14130").covers(area("14137")));
        assert!(area("22130").covers(area("22131")), "a ward abolished in 2024");
        assert!(area("14").covers(area("14137")));
        assert!(!area("14100").covers(area("14131")));
        assert!(!area("13101").covers(area("13102")));
        assert!(!area("01108").covers(area("01100")));
    }

    #[test]
    fn finds_the_municipality_of_an_address() {
        for (address, within, expected) in [
            ("石川県鳳珠郡能登町宇出津", None, Some("17463")),
            ("能登町宇出津", None, Some("17463")),
            ("〒928-0001 輪島市河井町", None, Some("17204")),
            ("北海道札幌市厚別区もみじ台", None, Some("01108")),
            ("奈良県大和郡山市北郡山町", None, Some("29203")),
            ("三重県四日市市諏訪町", None, Some("24202")),
            ("千葉県鎌ケ谷市", None, Some("12224")),
            ("東京都八丈島八丈町大賀郷", None, Some("13401")),
            ("府中市宮西町", None, None),
            ("府中市宮西町", Some("13"), Some("13206")),
            ("栄町1-2", Some("17202"), Some("17202")),
            ("中央区松城町", Some("22130"), Some("22138")),
            ("東京都中央区銀座", Some("22130"), Some("13102")),
        ] {
            assert_eq!(
                Area::of_address(address, within.map(area)),
                expected.map(area),
                "{address}"
            );
        }
    }

    #[test]
    fn reads_codes_as_spreadsheets_leave_them() {
        assert_eq!(area("172049").to_string(), "17204");
        assert_eq!(area("1100").to_string(), "01100");
        assert_eq!(area("72010").to_string(), "07201");
        assert!("99999".parse::<Area>().is_err(), "its last digit does not check the others");
        assert_eq!(area("170003").to_string(), "17");
        assert!("99999999".parse::<Area>().is_err());
        assert_eq!(parse("七尾市"), Ok(area("17202")));
    }
}
