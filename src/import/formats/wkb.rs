//! Reads well-known binary geometry. Memory follows the bytes present, not the counts declared,
//! so a damaged count is an error and not a huge allocation.

use geo::{Coord, Geometry, LineString, Point};

use super::cursor::Cursor;
use super::shape;

/// `None` if `bytes` are damaged or hold a curve.
pub fn read(bytes: &[u8]) -> Option<Geometry> {
    Parser { cursor: Cursor(bytes), big_endian: false, dimensions: 2 }.geometry(shape::MAX_DEPTH)
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    big_endian: bool,
    dimensions: usize,
}

impl Parser<'_> {
    fn geometry(&mut self, depth: u8) -> Option<Geometry> {
        self.big_endian = self.cursor.array()? == [0];
        let code = u32::from_le_bytes(self.little_endian()?);
        // The thousands say which of Z and M follow each position.
        self.dimensions = *[2, 3, 3, 4].get(usize::try_from(code / 1000).ok()?)?;
        Some(match code % 1000 {
            1 => match self.coord()? {
                // This is how an empty point is written.
                coord if coord.x.is_nan() && coord.y.is_nan() => shape::gather(Vec::new()),
                coord => Point(coord).into(),
            },
            2 => self.line()?.into(),
            3 => shape::polygon(self.list(Self::line)?).into(),
            4..=7 => shape::gather(self.list(|parser| parser.geometry(depth.checked_sub(1)?))?),
            _ => return None,
        })
    }

    fn list<T>(&mut self, item: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<T>> {
        let count = u32::from_le_bytes(self.little_endian()?);
        (0..count).map(|_| item(self)).collect()
    }

    fn line(&mut self) -> Option<LineString> {
        self.list(Self::coord).map(LineString)
    }

    fn coord(&mut self) -> Option<Coord> {
        let x = f64::from_le_bytes(self.little_endian()?);
        let y = f64::from_le_bytes(self.little_endian()?);
        self.cursor.take(8 * (self.dimensions - 2))?;
        Some(Coord { x, y })
    }

    fn little_endian<const N: usize>(&mut self) -> Option<[u8; N]> {
        let mut bytes = self.cursor.array()?;
        if self.big_endian {
            bytes.reverse();
        }
        Some(bytes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_huge_count_or_endless_nesting_is_unreadable() {
        assert_eq!(read(&[1, 2, 0, 0, 0, 255, 255, 255, 255]), None);
        assert_eq!(read(&[1, 7, 0, 0, 0, 1, 0, 0, 0].repeat(100_000)), None);
    }
}
