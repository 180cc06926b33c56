//! Tile addresses in the Web Mercator grid, and positions within a tile.

use std::f64::consts::PI;
use std::ops::RangeInclusive;

use geo::{Coord, Rect, coord};

/// The units across a tile.
pub const EXTENT: i32 = 4096;
/// How far a tile reaches past its edges, so that symbols and lines do not break there.
pub const BUFFER: i32 = 64;
pub const MAX_ZOOM: u8 = 22;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Address {
    pub z: u8,
    pub x: u32,
    pub y: u32,
}

impl Address {
    pub const WORLD: Self = Self { z: 0, x: 0, y: 0 };

    pub fn new(z: u8, x: u32, y: u32) -> Result<Self, String> {
        if z > MAX_ZOOM {
            return Err(format!("zoom {z} is past the last one, {MAX_ZOOM}"));
        }
        let last = (1 << z) - 1;
        if x > last || y > last {
            return Err(format!("at zoom {z}, x and y run from 0 to {last}"));
        }
        Ok(Self { z, x, y })
    }

    /// The tiles of zoom `z` whose buffers touch `rect`, and how many they are.
    pub fn covering(rect: Rect, z: u8) -> (impl Iterator<Item = Self>, usize) {
        let (columns, rows) = Self::span(rect, z);
        let count = columns.size_hint().0.saturating_mul(rows.size_hint().0);
        (columns.flat_map(move |x| rows.clone().map(move |y| Self { z, x, y })), count)
    }

    /// The columns and the rows of those tiles.
    pub fn span(rect: Rect, z: u8) -> (RangeInclusive<u32>, RangeInclusive<u32>) {
        let origin = Self { z, x: 0, y: 0 };
        let (a, b) = (origin.project(rect.min()), origin.project(rect.max()));
        let span = |low: f64, high: f64| -> RangeInclusive<u32> {
            #[expect(
                clippy::cast_possible_truncation,
                clippy::cast_sign_loss,
                reason = "the cast saturates"
            )]
            let tile = |units: f64| ((units / f64::from(EXTENT)) as u32).min((1 << z) - 1);
            tile(low - f64::from(BUFFER + 1))..=tile(high + f64::from(BUFFER + 1))
        };
        (span(a.x, b.x), span(b.y, a.y))
    }

    pub fn children(self) -> [Self; 4] {
        let child =
            |(east, south)| Self { z: self.z + 1, x: self.x * 2 + east, y: self.y * 2 + south };
        [(0, 0), (1, 0), (0, 1), (1, 1)].map(child)
    }

    /// The tile of zoom `z` that holds this one, or this one if it is no deeper.
    pub fn ancestor(self, z: u8) -> Self {
        let steps = self.z.saturating_sub(z);
        Self { z: self.z - steps, x: self.x >> steps, y: self.y >> steps }
    }

    fn across(self) -> f64 {
        f64::from(1_u32 << self.z)
    }

    /// A position in this tile's units, from its top left corner.
    pub fn project(self, at: Coord) -> Coord {
        let east = at.x / 360.0 + 0.5;
        let sin = at.y.to_radians().sin();
        let south = 0.5 - ((1.0 + sin) / (1.0 - sin)).ln() / (4.0 * PI);
        let tiles = coord! { x: east * self.across() - f64::from(self.x), y: south * self.across() - f64::from(self.y) };
        tiles * f64::from(EXTENT)
    }

    fn unproject(self, units: i32) -> Coord {
        let share = f64::from(units) / f64::from(EXTENT);
        let (east, south) = (
            (f64::from(self.x) + share) / self.across(),
            (f64::from(self.y) + share) / self.across(),
        );
        coord! { x: (east - 0.5) * 360.0, y: ((0.5 - south) * 2.0 * PI).sinh().atan().to_degrees() }
    }

    pub fn bounds_with_buffer(self) -> Rect {
        Rect::new(self.unproject(-BUFFER), self.unproject(EXTENT + BUFFER))
    }
}
