//! What a person tells the reader where a file does not speak for itself.

use std::str::FromStr;

use encoding_rs::Encoding;

use super::crs::Crs;
use super::layout::Field;
use crate::japanese::area::Area;
use crate::model::{Class, Code, Collection, Hazard, Kind, Time};

#[derive(Clone, Debug, Default)]
pub struct Hints {
    /// `--as`.
    pub target: Option<Target>,
    pub municipality: Option<Area>,
    pub crs: Option<Crs>,
    pub encoding: Option<&'static Encoding>,
    pub map: Vec<Mapping>,
    /// The time of a status sheet, whatever the sheet says.
    pub at: Option<Time>,
    /// Whether the file came in a request, and so may unpack to less.
    pub is_sent: bool,
}

impl Hints {
    pub(super) fn for_formats(&self) -> super::formats::Options {
        super::formats::Options { encoding: self.encoding, is_sent: self.is_sent }
    }
}

/// What a file holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Target {
    Kind(Kind),
    Collection(Collection),
    /// Zones of one hazard.
    Zones(Hazard),
    /// Towns or boundaries, for the gazetteer.
    Places,
    /// The road network.
    Roads,
}

impl Target {
    pub(super) fn class(self) -> Option<Class> {
        match self {
            Self::Kind(_) => Some(Class::Facility),
            Self::Collection(collection) => Some(collection.class()),
            Self::Zones(_) => Some(Class::HazardZone),
            Self::Places | Self::Roads => None,
        }
    }
}

impl FromStr for Target {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "places" => return Ok(Self::Places),
            "roads" => return Ok(Self::Roads),
            _ => {}
        }
        let kind = Kind::parse(text).map(Self::Kind);
        let collection = || text.parse().map(Self::Collection);
        kind.or_else(|_| collection()).or_else(|_| Hazard::parse(text).map(Self::Zones)).map_err(
            |_| {
                format!(
                    "give a kind ({}), a collection ({}), roads, places, or for zones their hazard ({})",
                    Kind::LIST.codes.join(", "),
                    Collection::ALL.map(Collection::name).join(", "),
                    Hazard::LIST.codes.join(", ")
                )
            },
        )
    }
}

/// `FIELD=HEADER`: the column with that header holds that field.
#[derive(Clone, Debug)]
pub struct Mapping {
    pub(super) field: Field,
    pub(super) header: String,
}

impl FromStr for Mapping {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (field, header) =
            text.split_once('=').ok_or("write it as FIELD=HEADER, such as name=施設名")?;
        Ok(Self { field: field.trim().parse()?, header: header.trim().to_owned() })
    }
}
