//! The reference systems in which features are served.

use std::borrow::Cow;
use std::str::FromStr;
use std::sync::Arc;

use geo::{BoundingRect, Coord, Densify, Euclidean, Geometry, MapCoords, Rect};

use crate::import::crs::{Crs, Transform};

const CRS84: &str = "http://www.opengis.net/def/crs/OGC/1.3/CRS84";
const WGS84: u16 = 4326;
const JGD2011: u16 = 6668;
const WEB_MERCATOR: u16 = 3857;
const MERCATOR_EDGE_M: f64 = 20_037_508.0;
const PLANE_ZONES: std::ops::RangeInclusive<u16> = 6669..=6687;

/// By default, longitude and latitude in that order.
#[derive(Clone, Default)]
pub struct Projection {
    epsg: Option<u16>,
    /// `None` for a system in degrees.
    transform: Option<Arc<Transform>>,
}

impl Projection {
    pub fn uris() -> impl Iterator<Item = String> {
        let codes = [WGS84, JGD2011, WEB_MERCATOR].into_iter().chain(PLANE_ZONES);
        [None].into_iter().chain(codes.map(Some)).map(|epsg| Self { epsg, transform: None }.uri())
    }

    pub fn uri(&self) -> String {
        self.epsg.map_or(CRS84.to_owned(), |code| {
            format!("http://www.opengis.net/def/crs/EPSG/0/{code}")
        })
    }

    pub fn epsg(&self) -> u16 {
        self.epsg.unwrap_or(WGS84)
    }

    pub fn is_default(&self) -> bool {
        self.epsg.is_none()
    }

    pub fn is_in_degrees(&self) -> bool {
        self.transform.is_none()
    }

    /// EPSG puts latitude first, and in Japan's plane zones X is to the north.
    fn is_northing_first(&self) -> bool {
        self.epsg.is_some_and(|code| code != WEB_MERCATOR)
    }

    /// `shape` in this system, with its easting first.
    pub fn project<'g>(&self, shape: &'g Geometry) -> Option<Cow<'g, Geometry>> {
        let Some(transform) = &self.transform else { return Some(Cow::Borrowed(shape)) };
        shape.try_map_coords(|at| transform.invert(at).ok_or(())).ok().map(Cow::Owned)
    }

    /// `shape` in this system, with its axes in the system's own order.
    pub fn project_in_order<'g>(&self, shape: &'g Geometry) -> Option<Cow<'g, Geometry>> {
        let projected = self.project(shape)?;
        Some(if self.is_northing_first() {
            Cow::Owned(projected.map_coords(swap))
        } else {
            projected
        })
    }

    /// Longitude and latitude for a shape whose axes are in this system's own order.
    pub fn unproject(&self, shape: &Geometry) -> Result<Geometry, String> {
        shape.try_map_coords(|given| {
            let mut at = if self.is_northing_first() { swap(given) } else { given };
            // A map that is zoomed far out asks for more than the world, which must not wrap.
            if self.epsg == Some(WEB_MERCATOR) {
                at.x = at.x.clamp(-MERCATOR_EDGE_M, MERCATOR_EDGE_M);
            }
            self.transform
                .as_ref()
                .map_or(Some(at), |transform| transform.apply(at))
                .ok_or_else(|| format!("{}, {} is outside EPSG:{}", given.x, given.y, self.epsg()))
        })
    }

    /// The same for an area, whose straight edges become curves.
    pub fn unproject_area(&self, shape: Geometry) -> Result<Geometry, String> {
        const PIECES: f64 = 32.0;
        let size = shape.bounding_rect().map(|rect| rect.width().max(rect.height()));
        let step = size.filter(|size| size.is_normal() && !self.is_in_degrees());
        let polygon = match &shape {
            Geometry::Rect(rect) => Some(Rect::to_polygon(*rect)),
            Geometry::Polygon(polygon) => Some(polygon.clone()),
            _ => None,
        };
        let dense =
            polygon.zip(step).map(|(polygon, size)| Euclidean.densify(&polygon, size / PIECES));
        self.unproject(&dense.map_or(shape, Geometry::from))
    }
}

fn swap(at: Coord) -> Coord {
    Coord { x: at.y, y: at.x }
}

impl FromStr for Projection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let name = text.trim_matches(['<', '>', '[', ']', ' ']);
        let refusal = || {
            format!(
                "{text:?} is not one of CRS84, EPSG:4326, 6668, 3857 and the plane zones 6669 to 6687"
            )
        };
        if name.to_ascii_uppercase().ends_with("CRS84") {
            return Ok(Self::default());
        }
        let crs: Crs = name.parse().map_err(|_| refusal())?;
        let transform = match crs.code() {
            WGS84 | JGD2011 => None,
            code if code == WEB_MERCATOR || PLANE_ZONES.contains(&code) => Some(crs.to_degrees()?),
            _ => return Err(refusal()),
        };
        Ok(Self { epsg: Some(crs.code()), transform: transform.map(Arc::new) })
    }
}
