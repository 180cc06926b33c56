//! Coordinates and shapes as they are written in cells, before their system is known.

use std::sync::LazyLock;

use geo::{Coord, Geometry, LineString, Point};
use geozero::ToGeo;
use regex::Regex;

use crate::import::vocabulary::pattern;
use crate::japanese::narrow;

/// Reads a decimal number, or degrees, minutes and seconds: 35.68, N35°40′52″, 北緯35度40分52秒.
pub fn number(text: &str) -> Option<f64> {
    static SEXAGESIMAL: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r#"(?x) ^(?:北緯|東経|[NE])?\s*
            (?: (?<decimal>[0-9]+(?:\.[0-9]+)?)\s*[°度]?
              | (?<degrees>[0-9]{2,3})\s*[°度:.\s/d-]\s*(?<minutes>[0-9]{1,2}(?:\.[0-9]+)??)
                (?:\s*['′’分:.\s/m-]\s*(?:(?<seconds>[0-9]{1,2}(?:\.[0-9]+)?)\s*(?:["”秒s]|′′|''|’’)?(?<tail>[0-9]+)?)?)?
            )\s*[NE]?$"#,
        )
    });
    static GROUPED: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^-?[0-9]{1,3}(,[0-9]{3})+\.[0-9]+$"));
    if let Ok(number) = text.parse::<f64>() {
        return number.is_finite().then_some(number);
    }
    // NFKC would make the ordinal sign that stands in for ° a letter.
    let text = text.replace(['º', '゜', '˚'], "°").replace('−', "-");
    let text = narrow(&text);
    let text = text.trim_matches(|c: char| c.is_whitespace() || c == ',').trim_start_matches('\'');
    let decimal =
        if GROUPED.is_match(text) { text.replace(',', "") } else { text.replacen(',', ".", 1) };
    if let Ok(number) = decimal.parse::<f64>() {
        return number.is_finite().then_some(number);
    }
    let parts = SEXAGESIMAL.captures(text)?;
    let part = |name| parts.name(name).and_then(|part| part.as_str().parse::<f64>().ok());
    // Surveyors write 52秒35 for 52.35 seconds.
    let tail = parts.name("tail").and_then(|tail| format!("0.{}", tail.as_str()).parse().ok());
    let seconds = part("seconds").unwrap_or(0.0) + tail.unwrap_or(0.0);
    part("decimal").or_else(|| from_parts(part("degrees")?, part("minutes")?, seconds))
}

fn from_parts(degrees: f64, minutes: f64, seconds: f64) -> Option<f64> {
    (minutes < 60.0 && seconds <= 60.0).then(|| degrees + minutes / 60.0 + seconds / 3600.0)
}

/// The degrees that `DDDMMSS.s` stands for.
pub fn unpack(packed: f64) -> Option<f64> {
    // Scaling may have left a whole number of minutes a hair short.
    let packed = (packed * 1e4).round() / 1e4;
    from_parts((packed / 1e4).trunc(), (packed / 100.0).trunc() % 100.0, packed % 100.0)
}

/// Reads two coordinates in one cell, with the second as `x`: "35.68,139.76", or ISO 6709.
pub fn pair(text: &str) -> Option<Coord> {
    static ISO_6709: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^\+([0-9.]+)\+([0-9.]+)(?:[+-][0-9.]+)?(?:CRS[^/]*)?/?$"));
    let text = narrow(text);
    let text = text.trim_matches(['(', ')', '[', ']', ' ']);
    if let Some(parts) = ISO_6709.captures(text) {
        return Some(Coord { x: iso_angle(&parts[2], 3)?, y: iso_angle(&parts[1], 2)? });
    }
    let at_words =
        ["東経", " E"].into_iter().filter_map(|word| text.split_at_checked(text.find(word)?));
    let at_signs =
        [",", "、", ";", "/", "N ", " "].into_iter().filter_map(|sign| text.split_once(sign));
    at_words.chain(at_signs).find_map(|(first, second)| {
        Some(Coord { x: number(second.trim())?, y: number(first.trim())? })
    })
}

/// ISO 6709 tells degrees, minutes and seconds apart by the number of digits before the point.
fn iso_angle(text: &str, degree_digits: usize) -> Option<f64> {
    let number: f64 = text.parse().ok()?;
    match text.find('.').unwrap_or(text.len()).checked_sub(degree_digits)? {
        0 => Some(number),
        2 => from_parts((number / 100.0).trunc(), number % 100.0, 0.0),
        4 => unpack(number),
        _ => None,
    }
}

/// Reads well-known text, or a JSON list of positions.
pub fn shape(text: &str) -> Option<Geometry> {
    const DEEPEST: usize = 16;
    if text.starts_with('[') {
        let coord = |numbers: &Vec<f64>| Some(Coord { x: *numbers.first()?, y: *numbers.get(1)? });
        if let Ok(numbers) = serde_json::from_str(text) {
            return coord(&numbers).map(|coord| Point(coord).into());
        }
        let path: Vec<Vec<f64>> = serde_json::from_str(text).ok()?;
        return Some(LineString(path.iter().map(coord).collect::<Option<_>>()?).into());
    }
    // The parser recurses into collections.
    let collections = text.to_ascii_uppercase().matches("COLLECTION").count();
    (collections <= DEEPEST).then(|| geozero::wkt::Wkt(text).to_geo().ok())?
}

#[cfg(test)]
mod tests {
    use super::*;

    const LAT: f64 = 35.0 + 40.0 / 60.0 + 52.5 / 3600.0;

    #[test]
    fn reads_an_angle_in_every_notation() {
        for text in [
            "35.68125",
            "３５．６８１２５",
            "35,68125",
            "N35.68125",
            "35°40′52.5″",
            "35°40'52.5\"N",
            "北緯35度40分52.5秒",
            "35度40分52秒5",
            "35:40:52.5",
            "35.40.52.5",
            "35 40 52.5",
            "35°40.875'",
        ] {
            assert!(number(text).is_some_and(|found| (found - LAT).abs() < 1e-9), "{text}");
        }
        for text in ["", "NaN", "inf", "35°70′00″", "34/059147", "不明"] {
            assert_eq!(number(text), None, "{text}");
        }
    }

    #[test]
    fn reads_both_coordinates_from_one_cell() {
        for text in [
            "35.68125, 139.75",
            "35.68125 139.75",
            "+35.68125+139.75/",
            "+354052.5+1394500/",
            "+3540.875+13945+12.0CRSWGS_84/",
            "北緯35度40分52.5秒 東経139度45分",
        ] {
            let found = pair(text).unwrap_or_default();
            assert!((found.y - LAT).abs() + (found.x - 139.75).abs() < 1e-9, "{text}");
        }
    }

    #[test]
    fn a_broken_or_endless_shape_is_not_read() {
        for text in ["POINT(", "LINESTRING(1)", "[[1]]", &"GEOMETRYCOLLECTION(".repeat(50_000)] {
            assert_eq!(shape(text), None);
        }
    }
}
