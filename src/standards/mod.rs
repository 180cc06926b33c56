//! What the standards' records mean: how they map to typed records, which orders are in force,
//! which care facility needs help first, and how each is found and written. Nothing here writes
//! to the store or knows HTTP.

pub mod cap;
pub mod care;
pub mod column;
pub mod criteria;
pub mod entry;
pub mod feature;
pub mod orders;
pub mod page;
pub mod query;
pub mod search;
pub mod sheet;
pub mod totals;
pub mod typed;
mod words;
pub mod write;

use std::sync::LazyLock;

use geo::Coord;
use regex::Regex;

use crate::japanese::area::Area;
use crate::model::derive_id;
use crate::model::form::{Form, Values};

/// A record as one reader may see it.
pub struct Shown {
    pub id: String,
    pub area: Option<Area>,
    pub values: Values,
}

/// The area of an ID of APPLIC's: its five digits, then the form's `letter`, then five or more.
pub fn area_of_id(id: &str, letter: &str) -> Option<Area> {
    let number = id.get(5..)?.strip_prefix(letter)?;
    let is_number = number.len() >= 5 && number.bytes().all(|byte| byte.is_ascii_digit());
    id.get(..5).filter(|_| is_number)?.parse().ok()
}

/// An ID by APPLIC's scheme that is the same for the same `seed`. Its number is long, so that it
/// meets no other and none that an office counted up.
pub fn id_by_scheme(form: &Form, area: Option<Area>, seed: &str) -> String {
    let hash = xxhash_rust::xxh3::xxh3_64(seed.as_bytes()) % 10_u64.pow(14);
    match area {
        Some(area) => format!("{:0<5}{}{hash:014}", area.to_string(), form.letter),
        None => derive_id("x", &[seed]).to_string(),
    }
}

/// The position that a record gives in figures.
pub fn position(form: &Form, values: &Values) -> Option<Result<Coord, &'static str>> {
    static ISO_6709: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"^([+-][0-9.]+)([+-][0-9.]+)").expect("the pattern is valid"));
    let (lat, lon) = form.played("lat", values).zip(form.played("lon", values)).or_else(|| {
        let text = form.played("iso6709", values)?;
        let parts = ISO_6709.captures(&text).map(|it| (it[1].to_owned(), it[2].to_owned()));
        Some(parts.unwrap_or_default())
    })?;
    let position = degrees(&lon, 3).zip(degrees(&lat, 2)).map(Coord::from);
    let position = position.filter(|at| at.x.abs() <= 180.0 && at.y.abs() <= 90.0);
    Some(position.ok_or("not a latitude and a longitude, so it is not used"))
}

/// Reads degrees of `width` digits, which ISO 6709 lets minutes and seconds follow unmarked.
fn degrees(text: &str, width: usize) -> Option<f64> {
    let number: f64 = text.parse().ok()?;
    let (size, digits) =
        (number.abs(), text.split('.').next()?.trim_start_matches(['+', '-']).len());
    let degrees = match digits.saturating_sub(width) {
        2 => (size / 100.0).floor() + size % 100.0 / 60.0,
        4 => (size / 1e4).floor() + (size / 100.0).floor() % 100.0 / 60.0 + size % 100.0 / 3600.0,
        _ => size,
    };
    Some(degrees.copysign(number))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn iso_6709_has_degrees_minutes_or_seconds() {
        for (text, width, expected) in
            [("+35.5", 2, 35.5), ("+3530", 2, 35.5), ("-1394530.0", 3, -139.758_333)]
        {
            assert!((degrees(text, width).unwrap() - expected).abs() < 1e-6, "{text}");
        }
    }
}
