//! What a column may hold, and whether its values bear that out.

use std::fmt;
use std::str::FromStr;

use crate::import::cells::mark::{self, Mark};
use crate::import::cells::{coordinate, count, passage, state, text};
use crate::import::vocabulary;
use crate::japanese::area::Area;
use crate::japanese::{fold, narrow};
use crate::model::{Class, Clock, Code, Crowding, Damage, Kind, Precision, Property, Time, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Field {
    Is(Property),
    Lon,
    Lat,
    /// Survey coordinates have X to the north; a GIS has it to the east.
    X,
    Y,
    /// Both coordinates in one cell.
    Position,
    EndLon,
    EndLat,
    EndPosition,
    Shape,
    Prefecture,
    City,
    Street,
    Lot,
    PlaceEnd,
    /// Marks that say which rows are of this kind.
    KindMark(Kind),
    /// Marks in a list of sites that say which are shelters too, and the reverse.
    AlsoShelter,
    AlsoSite,
    /// Marks that say that the hazard columns say nothing.
    NoHazard,
    /// A head count in a status sheet, and else a capacity.
    People,
    PassageDetail,
    /// Whom a welfare shelter takes in (受入対象者).
    Audience,
    TimeOfDay,
    Credit,
    /// Understood, but of no use: a map's style, or what hinan works out itself.
    Unused,
    /// Kept under `details`, for anyone or for those with a token.
    Detail,
    Private,
}

const NAMED: [(&str, Field); 25] = [
    ("lon", Field::Lon),
    ("lat", Field::Lat),
    ("x", Field::X),
    ("y", Field::Y),
    ("position", Field::Position),
    ("end_lon", Field::EndLon),
    ("end_lat", Field::EndLat),
    ("end_position", Field::EndPosition),
    ("shape", Field::Shape),
    ("prefecture", Field::Prefecture),
    ("city", Field::City),
    ("street", Field::Street),
    ("lot", Field::Lot),
    ("place_end", Field::PlaceEnd),
    ("also_shelter", Field::AlsoShelter),
    ("also_site", Field::AlsoSite),
    ("no_hazard", Field::NoHazard),
    ("people", Field::People),
    ("passage_detail", Field::PassageDetail),
    ("audience", Field::Audience),
    ("time_of_day", Field::TimeOfDay),
    ("credit", Field::Credit),
    ("unused", Field::Unused),
    ("details", Field::Detail),
    ("private", Field::Private),
];

impl Field {
    /// Whether a record of `class` has a use for it.
    pub(super) fn suits(self, class: Class) -> bool {
        match self {
            Self::Is(Property::Address) => true,
            Self::Is(Property::Hazard) => matches!(class, Class::Facility | Class::HazardZone),
            Self::Is(property) => class.properties().contains(&property),
            Self::KindMark(_)
            | Self::AlsoShelter
            | Self::AlsoSite
            | Self::NoHazard
            | Self::People
            | Self::Audience => class == Class::Facility,
            Self::PassageDetail => class.is_obstacle(),
            Self::EndLon | Self::EndLat | Self::EndPosition | Self::PlaceEnd => {
                class != Class::Facility
            }
            _ => true,
        }
    }

    /// Whether every column that may hold it is read, rather than only the likeliest.
    pub(super) fn takes_several(self) -> bool {
        use Property::{Address, Cause, Id, MunicipalityCode, Passage, StartsAt};
        self.adds_up()
            || matches!(
                self,
                Self::Is(Id | Address | MunicipalityCode | Passage | Cause | StartsAt)
            )
            || matches!(
                self,
                Self::City
                    | Self::Position
                    | Self::PlaceEnd
                    | Self::PassageDetail
                    | Self::Unused
                    | Self::Detail
                    | Self::Private
            )
    }

    /// Whether each of several columns adds to it, rather than standing in for the first.
    pub(super) fn adds_up(self) -> bool {
        self.is_hazard_mark()
            || matches!(self, Self::Is(Property::Notes | Property::Kind) | Self::KindMark(_))
    }

    pub fn is_hazard_mark(self) -> bool {
        matches!(self, Self::Is(property) if property.hazard().is_some())
    }

    /// Whether `value` is the sort of thing that such a column holds.
    pub(super) fn fits(self, value: &str) -> bool {
        let is_words = || mark::bare(value).is_none() && narrow(value).parse::<f64>().is_err();
        match self {
            Self::Is(Property::Kind) => !text::kinds(value).is_empty(),
            Self::Is(Property::Hazard) => {
                mark::hazards(value).is_some() && !value.contains(['域', '想'])
            }
            Self::Is(Property::NameKana) => {
                fold(value).contains(|c| matches!(c, 'ぁ'..='ゖ'))
                    && !value.contains(crate::japanese::is_kanji)
            }
            Self::Is(Property::Status) => {
                state::status_in_words(&text::without_markup(value)).is_some()
            }
            Self::Is(Property::Crowding) => Crowding::parse(value).is_ok(),
            Self::Is(Property::Precision) => Precision::parse(value).is_ok(),
            Self::Is(Property::Damage) => state::labelled::<Damage>(value).is_ok(),
            Self::Is(Property::Passage) => is_words() && passage::read(value).is_ok(),
            Self::Is(Property::EmergencyRoute) => {
                mark::bare(value).is_some() || vocabulary::is("emergency_route", value)
            }
            Self::Is(Property::Name) => {
                is_words()
                    && mark::read(value).is_none_or(|mark| {
                        mark == Mark::Conditional && value.contains(['校', '館'])
                    })
            }
            Self::Is(property) => match property.value_type() {
                Type::Bool => mark::read(value).is_some(),
                Type::Count => count::capacity(value).is_ok(),
                Type::Measure => passage::limit(value).is_ok(),
                Type::Grade => state::grade(value).is_ok(),
                Type::Time => state::time(value, Time::now()).is_ok(),
                Type::Municipality => value.parse::<Area>().is_ok(),
                Type::Text if property == Property::Address => {
                    is_words() && coordinate::pair(value).is_none()
                }
                _ => true,
            },
            Self::Lon | Self::Lat | Self::X | Self::Y | Self::EndLon | Self::EndLat => {
                coordinate::number(value).is_some()
            }
            Self::Position | Self::EndPosition => coordinate::pair(value).is_some(),
            Self::Shape => coordinate::shape(value).is_some(),
            Self::City => {
                Area::split_address(&fold(value), None).0.iter().any(|area| !area.is_prefecture())
            }
            Self::KindMark(_) | Self::AlsoShelter | Self::AlsoSite | Self::NoHazard => {
                mark::bare(value).is_some()
            }
            Self::People => count::people(value).is_ok(),
            Self::TimeOfDay => {
                value.contains([':', '：', '時'])
                    && value.trim_start_matches(['午', '前', '後']).parse::<Clock>().is_ok()
            }
            _ => true,
        }
    }
}

impl FromStr for Field {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let extra = NAMED.iter().find(|(known, _)| *known == name).map(|&(_, field)| field);
        let property = match name {
            "latitude" => return Ok(Self::Lat),
            "longitude" => return Ok(Self::Lon),
            "place" => Some(Property::Address),
            "hazards" => Some(Property::Hazard),
            _ => Property::named(name)
                .filter(|&property| property == Property::Id || !property.is_derived()),
        };
        extra.or(property.map(Self::Is)).or(Kind::from_code(name).map(Self::KindMark)).ok_or_else(|| {
            format!(
                "{name:?} is not a field; give a property such as name, address, capacity, flood or \
                 status, a kind for a column of marks, or one of {}",
                NAMED.map(|(name, _)| name).join(", ")
            )
        })
    }
}

impl fmt::Display for Field {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Is(property) => property.name(),
            Self::KindMark(kind) => kind.code(),
            _ => NAMED.iter().find(|(_, field)| field == self).map_or("", |(name, _)| name),
        })
    }
}
