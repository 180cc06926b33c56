//! What lists of towns and of boundaries say. The serialised form of these types is the stored
//! format.

use compact_str::CompactString;
use geo::Geometry;
use serde::{Deserialize, Serialize};

use super::geometry;
use crate::japanese::area::Area;

/// A row of a list of towns (町字). One with no name and no id is the municipality itself.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Town {
    #[serde(with = "as_code")]
    pub area: Area,
    /// The town's number (町字ID) in the アドレス・ベース・レジストリ, which gives names in one file and
    /// positions in another.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub id: Option<u32>,
    /// With its 丁目. [`Town::UNNAMED`] where lots follow the municipality's name directly.
    #[serde(default, skip_serializing_if = "CompactString::is_empty")]
    pub name: CompactString,
    /// The part of the town (小字) that the row is about.
    #[serde(default, skip_serializing_if = "CompactString::is_empty")]
    pub koaza: CompactString,
    /// Longitude and latitude.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub at: Option<(f64, f64)>,
}

impl Town {
    pub const UNNAMED: &str = "（大字なし）";
}

/// The outline of a municipality or ward, or of one of its islands.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Boundary {
    #[serde(with = "as_code")]
    pub area: Area,
    #[serde(with = "geometry::as_geojson")]
    pub geometry: Option<Geometry>,
}

mod as_code {
    use compact_str::CompactString;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    use crate::japanese::area::Area;

    #[expect(clippy::trivially_copy_pass_by_ref, reason = "serde passes the field by reference")]
    pub fn serialize<S: Serializer>(area: &Area, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(area)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Area, D::Error> {
        CompactString::deserialize(deserializer)?.parse().map_err(Error::custom)
    }
}
