//! Weights, lengths and widths as maps write them.

use std::sync::LazyLock;

use regex::Regex;

use crate::import::formats::pattern;
use crate::japanese::narrow;

const FOOT_M: f64 = 0.3048;
const INCH_M: f64 = 0.0254;

/// Each unit in tonnes. A short ton is `st`, and a long one `lt`.
const WEIGHTS: &[(&str, f64)] = &[
    ("", 1.0),
    ("t", 1.0),
    ("トン", 1.0),
    ("ton", 1.0),
    ("tons", 1.0),
    ("tonnes", 1.0),
    ("kg", 0.001),
    ("st", 0.907_184_74),
    ("lt", 1.016_046_9),
    ("lb", 0.000_453_592_37),
    ("lbs", 0.000_453_592_37),
];
const LENGTHS: &[(&str, f64)] = &[
    ("", 1.0),
    ("m", 1.0),
    ("メートル", 1.0),
    ("meters", 1.0),
    ("metres", 1.0),
    ("cm", 0.01),
    ("mm", 0.001),
    ("'", FOOT_M),
    ("ft", FOOT_M),
    ("feet", FOOT_M),
    ("\"", INCH_M),
    ("in", INCH_M),
];
const SPEEDS: &[(&str, f64)] = &[("", 1.0), ("km/h", 1.0), ("mph", 1.609_344)];

static TERM: LazyLock<Regex> = LazyLock::new(|| pattern(r"^([0-9]+(?:\.[0-9]+)?)\s*([^0-9]*)"));
static THOUSANDS: LazyLock<Regex> = LazyLock::new(|| pattern(r",([0-9]{3})"));

pub fn weight_t(text: &str) -> Option<f64> {
    least(text, WEIGHTS)
}

pub fn length_m(text: &str) -> Option<f64> {
    least(text, LENGTHS)
}

pub fn speed_kmh(text: &str) -> Option<f64> {
    least(text, SPEEDS)
}

/// The least of figures that are joined by semicolons.
fn least(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let text = THOUSANDS.replace_all(&narrow(text).to_lowercase(), "$1").replace(',', ".");
    let figures: Option<Vec<_>> = text.split(';').map(|figure| sum(figure.trim(), units)).collect();
    figures?.into_iter().reduce(f64::min)
}

/// A figure with its unit, or several, as in `12'6"`.
fn sum(mut text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let mut total = 0.0;
    while !text.is_empty() {
        let (whole, [number, unit]) = TERM.captures(text)?.extract();
        let (_, size) = units.iter().find(|(name, _)| *name == unit.trim())?;
        total += number.parse::<f64>().ok()? * size;
        text = text.strip_prefix(whole)?;
    }
    // Rounded, so that 380 cm admits 3.8 m.
    Some((total * 1000.0).round() / 1000.0).filter(|total| total.is_finite() && *total > 0.0)
}

/// The least and the greatest that a width may be: `4`, `3.0m〜5.5m`, `1.5m未満`, `13.0m以上`.
pub fn width_range_m(text: &str) -> Option<(f64, Option<f64>)> {
    if let Some(most) = text.strip_suffix("未満").or(text.strip_suffix("以下")) {
        return match most.split_once("以上") {
            Some((least, most)) => Some((length_m(least)?, Some(length_m(most)?))),
            None => Some((0.0, Some(length_m(most)?))),
        };
    }
    if let Some(least) = text.strip_suffix("以上") {
        return Some((length_m(least)?, None));
    }
    let (least, most) = text.split_once(['〜', '～', '~', '-']).unwrap_or((text, text));
    Some((length_m(least)?, Some(length_m(most)?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_are_read_in_their_units() {
        for (text, tonnes) in [
            ("7.5", 7.5),
            ("7,5 t", 7.5),
            ("３ｔ", 3.0),
            ("3,500 kg", 3.5),
            ("10 st", 9.072),
            ("10000 lbs", 4.536),
            ("14;8", 8.0),
        ] {
            assert_eq!(weight_t(text), Some(tonnes), "{text}");
        }
        for (text, metres) in
            [("3.8", 3.8), ("3.8m", 3.8), ("380 cm", 3.8), ("12'6\"", 3.81), ("10 ft", 3.048)]
        {
            assert_eq!(length_m(text), Some(metres), "{text}");
        }
        for text in ["", "0", "-3", "NaN", "inf", "3 furlongs", "1e999", &"9".repeat(400)] {
            assert_eq!(length_m(text), None, "{text}");
        }
    }

    #[test]
    fn japanese_widths_are_ranges() {
        assert_eq!(width_range_m("3.0m〜5.5m"), Some((3.0, Some(5.5))));
        assert_eq!(width_range_m("3m以上5.5m未満"), Some((3.0, Some(5.5))));
        assert_eq!(width_range_m("1.5m未満"), Some((0.0, Some(1.5))));
        assert_eq!(width_range_m("13.0m以上"), Some((13.0, None)));
        assert_eq!(width_range_m("4"), Some((4.0, Some(4.0))));
    }
}
