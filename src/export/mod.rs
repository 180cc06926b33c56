//! Writes records as files. Each format but tiles reads back, through `import`, to the same
//! records.

mod filter;
pub mod flatgeobuf;
pub mod geojson;
mod geopackage;
mod kml;
mod municipal;
mod order;
mod projection;
mod rows;
pub mod sort;
pub mod survey;
pub mod table;

use std::io::{self, BufWriter, Seek, Write};
use std::path::Path;
use std::str::FromStr;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::catalog::{Catalog, Selection};
use crate::model::{Class, Collection, Property, Record, Time};
use crate::tiles;
pub use filter::{take_condition, take_filter, take_filter_beside, take_terms};
pub use order::{Extent, Order};
pub use projection::Projection;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Format {
    GeoJson,
    Csv,
    Xlsx,
    FlatGeobuf,
    Kml,
    GeoPackage,
    Pmtiles,
    /// CSV in the layout of the municipal standard open data set (自治体標準).
    Municipal,
}

impl Format {
    pub const ALL: [Self; 8] = [
        Self::GeoJson,
        Self::Csv,
        Self::Xlsx,
        Self::FlatGeobuf,
        Self::Kml,
        Self::GeoPackage,
        Self::Pmtiles,
        Self::Municipal,
    ];

    /// The further formats of the collections that have a standard.
    pub const OF_STANDARDS: [&str; 4] = ["applic", "applic_csv", "applic_xlsx", "imi"];

    pub fn choices() -> String {
        let (own, further) = (Self::ALL.map(Self::name).join(", "), Self::OF_STANDARDS.join(", "));
        format!("{own}, or a standard's {further}")
    }

    /// The names that it goes by, the usual one first; its extension; and its media type.
    fn describe(self) -> (&'static [&'static str], &'static str, &'static str) {
        const CSV: &str = "text/csv; charset=utf-8";
        const XLSX: &str = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet";
        match self {
            Self::GeoJson => (&["geojson", "json"], "geojson", "application/geo+json"),
            Self::Csv => (&["csv"], "csv", CSV),
            Self::Xlsx => (&["xlsx"], "xlsx", XLSX),
            Self::FlatGeobuf => (&["fgb", "flatgeobuf"], "fgb", "application/flatgeobuf"),
            Self::Kml => (&["kml"], "kml", "application/vnd.google-earth.kml+xml"),
            Self::GeoPackage => (&["gpkg", "geopackage"], "gpkg", "application/geopackage+sqlite3"),
            Self::Pmtiles => (&["pmtiles"], "pmtiles", "application/vnd.pmtiles"),
            Self::Municipal => (&["municipal", "jichitai", "自治体標準"], "csv", CSV),
        }
    }

    pub fn name(self) -> &'static str {
        self.describe().0[0]
    }

    pub fn extension(self) -> &'static str {
        self.describe().1
    }

    pub fn media_type(self) -> &'static str {
        self.describe().2
    }

    pub fn of_path(path: &Path) -> Option<Self> {
        path.extension()?.to_str()?.parse().ok()
    }

    /// Refuses what the format cannot hold.
    pub fn check(self, collection: Collection, projection: &Projection) -> Result<(), String> {
        if self == Self::Municipal && collection.class() != Class::Facility {
            return Err(format!("the 自治体標準 layout is for facilities, not {collection}"));
        }
        let names_its_crs = matches!(self, Self::GeoJson | Self::FlatGeobuf);
        if !names_its_crs && !projection.is_in_degrees() {
            return Err(format!("{} holds only longitude and latitude", self.name()));
        }
        Ok(())
    }
}

impl FromStr for Format {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let goes_by = |name: &&str| name.eq_ignore_ascii_case(text);
        Self::ALL
            .into_iter()
            .find(|format| format.describe().0.iter().any(goes_by))
            .ok_or_else(|| format!("{text:?} is not one of {}", Self::choices()))
    }
}

/// The records to write, and what to write of them.
pub struct Features<'a> {
    pub collection: Collection,
    pub records: &'a [&'a Arc<Record>],
    pub properties: &'a [Property],
    pub projection: &'a Projection,
    pub credit: Credit<'a>,
    /// What the records were taken from.
    pub selection: &'a Selection,
    pub now: Time,
}

/// What the sources require to travel with their data.
#[derive(serde::Serialize)]
pub struct Credit<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub attribution: Option<String>,
    /// The sources' own cautions, named apart from the `cautions` of a route.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub disclaimers: Vec<&'a str>,
}

impl<'a> Credit<'a> {
    pub fn of(catalog: &'a Catalog, classes: &[Class]) -> Self {
        let credits = distinct(classes.iter().filter_map(|&class| catalog.attribution(class)));
        let disclaimers = classes.iter().flat_map(|&class| catalog.disclaimers(class));
        Self {
            attribution: (!credits.is_empty()).then(|| credits.join(" / ")),
            disclaimers: distinct(disclaimers.map(String::as_str)),
        }
    }
}

fn distinct<'t>(texts: impl Iterator<Item = &'t str>) -> Vec<&'t str> {
    texts.collect::<IndexSet<_, foldhash::fast::RandomState>>().into_iter().collect()
}

pub fn write(format: Format, features: &Features, out: &mut (dyn Write + Send)) -> io::Result<()> {
    match format {
        Format::GeoJson => geojson::write(features, out),
        Format::Csv => rows::sheet(features, usize::MAX).write_csv(out),
        Format::Xlsx => rows::sheet(features, table::LONGEST_CELL).write_xlsx(out),
        Format::FlatGeobuf => flatgeobuf::write(features, out),
        Format::Kml => kml::write(features, out),
        Format::GeoPackage => geopackage::write(features, out),
        Format::Pmtiles => write_tiles(features, out),
        Format::Municipal => municipal::sheet(features).write_csv(out),
    }?;
    out.flush()
}

/// An archive's header is written last, which a pipe does not allow.
fn write_tiles(features: &Features, out: &mut dyn Write) -> io::Result<()> {
    let (collection, class) = (features.collection, features.collection.class());
    let is_picked = features.properties != class.properties();
    let properties = if is_picked { features.properties } else { tiles::usual_properties(class) };
    let layer = tiles::Layer { collection, selection: features.selection, properties };
    let mut file = tempfile::tempfile()?;
    tiles::write_archive(layer, features.credit.attribution.as_deref(), BufWriter::new(&mut file))?;
    file.rewind()?;
    io::copy(&mut file, out).map(drop)
}
