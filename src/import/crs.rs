//! Coordinate reference systems: naming them, and turning their coordinates into degrees.

use std::fmt;
use std::str::FromStr;
use std::sync::LazyLock;

use geo::Coord;
use proj4rs::Proj;
use regex::Regex;

/// A reference system that can be converted to degrees, known by its EPSG code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Crs {
    code: u16,
    geographic: bool,
}

/// The EPSG codes of one datum's systems.
struct Datum {
    /// How WKT spells the datum, in lower case and without punctuation.
    spellings: &'static [&'static str],
    geographic: u16,
    plane_zone_1: Option<u16>,
    utm_zone_51: u16,
}

// JGD2024 changed heights only.
const JGD2011: Datum = Datum {
    spellings: &["jgd2011", "japanesegeodeticdatum2011", "jgd2024", "japanesegeodeticdatum2024"],
    geographic: 6668,
    plane_zone_1: Some(6669),
    utm_zone_51: 6688,
};
const JGD2000: Datum = Datum {
    spellings: &["jgd2000", "japanesegeodeticdatum2000"],
    geographic: 4612,
    plane_zone_1: Some(2443),
    utm_zone_51: 3097,
};
const TOKYO: Datum =
    Datum { spellings: &["tokyo"], geographic: 4301, plane_zone_1: Some(30161), utm_zone_51: 3092 };
const WGS84: Datum = Datum {
    spellings: &["wgs84", "wgs1984", "worldgeodeticsystem1984"],
    geographic: 4326,
    plane_zone_1: None,
    utm_zone_51: 32651,
};
const WEB_MERCATOR: u16 = 3857;

/// The origins of the plane rectangular zones (平面直角座標系) I to XIX: degrees of latitude,
/// then degrees and minutes of longitude.
#[rustfmt::skip]
const PLANE_ORIGINS: [(u8, u8, u8); 19] = [
    (33, 129, 30), (33, 131, 0), (36, 132, 10), (33, 133, 30), (36, 134, 20),
    (36, 136, 0), (36, 137, 10), (36, 138, 30), (36, 139, 50), (40, 140, 50),
    (44, 140, 15), (44, 142, 15), (44, 144, 15), (26, 142, 0), (26, 127, 30),
    (26, 124, 0), (26, 131, 0), (20, 136, 0), (26, 154, 0),
];

impl Crs {
    /// Longitude and latitude on Tokyo Datum (日本測地系).
    pub const TOKYO: Self = Self { code: TOKYO.geographic, geographic: true };

    /// The JGD2011 plane rectangular zone numbered from 1 to 19.
    pub fn plane_zone(zone: u8) -> Option<Self> {
        let index = (1..=19).contains(&zone).then(|| u16::from(zone) - 1)?;
        Some(Self { code: JGD2011.plane_zone_1? + index, geographic: false })
    }

    /// The system that a `.prj` file describes, in the ESRI or the OGC dialect.
    pub fn from_wkt(wkt: &str) -> Result<Self, String> {
        let wkt = Wkt(wkt.trim_start_matches('\u{feff}').trim());
        match wkt.own_code().or_else(|| wkt.described_code()) {
            Some(code) => Self::from_code(code.into()),
            None => Err(unknown(wkt.0.split('"').nth(1).unwrap_or(wkt.0))),
        }
    }

    fn from_code(code: u32) -> Result<Self, String> {
        let horizontal = match code {
            // The same with heights, which are dropped.
            4979 => Some(WGS84.geographic),
            6667 | 6697 => Some(JGD2011.geographic),
            4947 | 6696 => Some(JGD2000.geographic),
            102_100 | 900_913 => Some(WEB_MERCATOR),
            _ => u16::try_from(code).ok(),
        };
        horizontal
            .and_then(|code| Some((code, Proj::from_epsg_code(code).ok()?)))
            .filter(|(_, proj)| !proj.is_geocent())
            .map(|(code, proj)| Self { code, geographic: proj.is_latlong() })
            .ok_or_else(|| unknown(&format!("EPSG:{code}")))
    }

    pub fn code(&self) -> u16 {
        self.code
    }

    /// Whether coordinates are in degrees rather than metres.
    pub fn is_geographic(&self) -> bool {
        self.geographic
    }

    /// The conversion to longitude and latitude on WGS 84, from which JGD2011 is not told apart.
    pub fn to_degrees(&self) -> Result<Transform, String> {
        if [WGS84, JGD2011, JGD2000].iter().any(|datum| datum.geographic == self.code) {
            return Ok(Transform(None));
        }
        let proj = |code| Proj::from_epsg_code(code).map_err(|error| format!("{self}: {error}"));
        Ok(Transform(Some(Box::new((proj(self.code)?, proj(WGS84.geographic)?)))))
    }
}

fn unknown(name: &str) -> String {
    let name: String = name.chars().take(80).collect();
    format!("\"{name}\" is not a known reference system; use an EPSG code such as EPSG:6668")
}

impl fmt::Display for Crs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "EPSG:{}", self.code)
    }
}

impl FromStr for Crs {
    type Err = String;

    /// Reads `6675`, `EPSG:6675`, `CRS84`, and the OGC URNs and URLs for them.
    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim().to_ascii_uppercase();
        let last = name.rsplit([':', '/', '#']).next().unwrap_or_default().trim();
        if matches!(last, "CRS84" | "CRS84H") || name == "CRS:84" {
            return Self::from_code(WGS84.geographic.into());
        }
        match last.parse() {
            Ok(code) if last == name || name.contains("EPSG") => Self::from_code(code),
            _ => Err(unknown(text)),
        }
    }
}

/// Converts the coordinates of one system to degrees.
#[derive(Default)]
pub struct Transform(Option<Box<(Proj, Proj)>>);

impl Transform {
    /// Longitude and latitude for `coord`, whose `x` is the easting or the longitude. `None` if
    /// it lies outside the projection.
    pub fn apply(&self, coord: Coord) -> Option<Coord> {
        let Some((from, to)) = self.0.as_deref() else { return Some(coord) };
        let mut point = if from.is_latlong() {
            (coord.x.to_radians(), coord.y.to_radians(), 0.0)
        } else {
            (coord.x, coord.y, 0.0)
        };
        proj4rs::transform::transform(from, to, &mut point).ok()?;
        let (x, y) = (point.0.to_degrees(), point.1.to_degrees());
        (x.is_finite() && y.is_finite()).then_some(Coord { x, y })
    }

    /// The easting and northing of `degrees`, for a system in metres.
    pub fn invert(&self, degrees: Coord) -> Option<Coord> {
        let (to, from) = self.0.as_deref()?;
        let mut point = (degrees.x.to_radians(), degrees.y.to_radians(), 0.0);
        proj4rs::transform::transform(from, to, &mut point).ok()?;
        (point.0.is_finite() && point.1.is_finite()).then_some(Coord { x: point.0, y: point.1 })
    }
}

/// The well-known text of a reference system.
struct Wkt<'a>(&'a str);

fn pattern(source: &str) -> Regex {
    Regex::new(source).expect("the pattern is valid")
}

static OWN_CODE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"(?:AUTHORITY|ID)\["EPSG",\s*"?([0-9]+)"?\]\s*\]$"#));
static NODE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"(\w+)\s*\[\s*"([^"]*)"(?:\s*,\s*([-+0-9.][-+0-9.eE]*))?"#));

impl Wkt<'_> {
    /// The code of the whole system. ESRI's dialect has none.
    fn own_code(&self) -> Option<u16> {
        OWN_CODE.captures(self.0)?[1].parse().ok()
    }

    /// The name, as bare lower-case letters and digits, and the number of each `keyword[…]`.
    fn nodes(&self, keywords: &[&str]) -> impl Iterator<Item = (String, Option<f64>)> {
        NODE.captures_iter(self.0).filter(|node| keywords.contains(&&node[1])).map(|node| {
            let name = node[2].to_lowercase().replace(|c: char| !c.is_alphanumeric(), "");
            (name, node.get(3).and_then(|number| number.as_str().parse().ok()))
        })
    }

    fn parameter(&self, names: &[&str]) -> Option<f64> {
        self.nodes(&["PARAMETER"]).find(|(name, _)| names.contains(&name.as_str()))?.1
    }

    fn described_code(&self) -> Option<u16> {
        let (name, _) = self.nodes(&["DATUM", "ENSEMBLE"]).next()?;
        let datum = [JGD2011, JGD2000, TOKYO, WGS84]
            .into_iter()
            .find(|datum| datum.spellings.iter().any(|spelling| name.contains(spelling)))?;
        let Some((title, _)) = self.nodes(&["PROJCS", "PROJCRS"]).next() else {
            return self.nodes(&["GEOGCS", "GEOGCRS"]).next().map(|_| datum.geographic);
        };
        if title.contains("webmercator") || title.contains("pseudomercator") {
            return Some(WEB_MERCATOR);
        }
        let (method, _) = self.nodes(&["PROJECTION", "METHOD"]).next()?;
        let metres_per_unit = self.nodes(&["UNIT", "LENGTHUNIT"]).last()?.1?;
        let is_zoned = matches!(method.as_str(), "transversemercator" | "gausskruger");
        (is_zoned && near(metres_per_unit, 1.0)).then(|| self.zone_code(&datum))?
    }

    /// The plane or UTM zone that has this text's parameters, whatever it is called.
    fn zone_code(&self, datum: &Datum) -> Option<u16> {
        let declared = [
            self.parameter(&["latitudeoforigin", "latitudeofnaturalorigin"])?,
            self.parameter(&["centralmeridian", "longitudeofnaturalorigin"])?,
            self.parameter(&["scalefactor", "scalefactoratnaturalorigin"])?,
            self.parameter(&["falseeasting"])?,
            self.parameter(&["falsenorthing"])?,
        ];
        let is = |zone: [f64; 5]| zone.into_iter().zip(declared).all(|(a, b)| near(a, b));
        let plane = (0..).zip(PLANE_ORIGINS).find(|&(_, (lat, lon, minutes))| {
            is([lat.into(), f64::from(lon) + f64::from(minutes) / 60.0, 0.9999, 0.0, 0.0])
        });
        if let Some((index, _)) = plane {
            return Some(datum.plane_zone_1? + index);
        }
        (0..5)
            .find(|&index| is([0.0, f64::from(123 + 6 * index), 0.9996, 500_000.0, 0.0]))
            .map(|index| datum.utm_zone_51 + index)
    }
}

fn near(a: f64, b: f64) -> bool {
    (a - b).abs() < 1e-5
}

#[cfg(test)]
mod tests {
    use super::*;

    fn assert_converts(crs: &Crs, from: (f64, f64), to: (f64, f64)) {
        let found = crs.to_degrees().unwrap().apply(from.into()).unwrap();
        assert!((found.x - to.0).hypot(found.y - to.1) < 1e-6, "{found:?}");
    }

    fn esri_plane(datum: &str, meridian: f64, unit: f64) -> String {
        format!(
            r#"PROJCS["any",GEOGCS["any",DATUM["{datum}",SPHEROID["any",6378137.0,298.257]],
            UNIT["Degree",0.01745]],PROJECTION["Transverse_Mercator"],
            PARAMETER["False_Easting",0.0],PARAMETER["False_Northing",0.0],
            PARAMETER["Central_Meridian",{meridian}],PARAMETER["Scale_Factor",0.9999],
            PARAMETER["Latitude_Of_Origin",36.0],UNIT["Meter",{unit}]]"#
        )
    }

    #[test]
    fn every_spelling_of_a_code_is_read() {
        let url = "http://www.opengis.net/def/crs/EPSG/0/6675";
        for name in ["6675", "epsg:6675", "urn:ogc:def:crs:EPSG::6675", url] {
            assert_eq!(name.parse().ok(), Crs::plane_zone(7), "{name}");
        }
        assert_eq!("urn:ogc:def:crs:OGC:1.3:CRS84".parse(), "4326".parse::<Crs>());
        assert_eq!("EPSG:4301".parse(), Ok(Crs::TOKYO));
    }

    #[test]
    fn an_unknown_system_is_an_error() {
        for name in ["", "EPSG:1", "EPSG:99999999", "IAU:6675", "平面"] {
            assert!(name.parse::<Crs>().is_err(), "{name}");
        }
        assert!(Crs::from_wkt(&esri_plane("D_Mars", 136.0, 1.0)).is_err());
        assert!(Crs::from_wkt(&esri_plane("D_JGD_2011", 135.0, 1.0)).is_err());
        assert!(Crs::from_wkt(&esri_plane("D_JGD_2011", 136.0, 0.3048)).is_err());
        assert_eq!((Crs::plane_zone(0), Crs::plane_zone(20)), (None, None));
    }

    #[test]
    fn a_prj_is_known_by_its_datum_and_parameters() {
        for (datum, code) in [("D_JGD_2011", 6677), ("D_JGD_2000", 2451), ("D_Tokyo", 30169)] {
            assert_eq!(Crs::from_wkt(&esri_plane(datum, 139.833_333, 1.0)), Crs::from_code(code));
        }
    }

    #[test]
    fn each_plane_zone_has_its_origin_at_zero() {
        for (zone, (lat, lon, minutes)) in (1..).zip(PLANE_ORIGINS) {
            let origin = (f64::from(lon) + f64::from(minutes) / 60.0, lat.into());
            assert_converts(&Crs::plane_zone(zone).unwrap(), (0.0, 0.0), origin);
        }
    }

    /// The expected values are from `gdaltransform`.
    #[test]
    fn conversions_agree_with_proj() {
        assert_converts(&Crs::TOKYO, (139.7, 35.6), (139.696_775, 35.603_246));
        assert_converts(
            &Crs::plane_zone(7).unwrap(),
            (-20_000.0, 110_000.0),
            (136.941_981, 36.991_161),
        );
    }
}
