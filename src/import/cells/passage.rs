//! Who may pass, the figures on the sign, and the hours, from the words of a road office.

use std::sync::LazyLock;

use regex::{Captures, Regex};

use super::Reading;
use crate::import::vocabulary::{self, pattern, plain};
use crate::model::{Clock, Code, Limits, Passage, Vehicle};

/// How far below an excluded figure the highest admitted one is taken to be.
const JUST_UNDER: f64 = 0.1;

/// Reads 全面通行止め（緊急車両のみ通行可） or 4t以上通行不可.
pub fn read(text: &str) -> Result<(Passage, Limits), String> {
    if let Some(passage) = Passage::from_code(text) {
        return Ok((passage, Limits::default()));
    }
    // Only what follows a lifting, or the last arrow, is in force.
    let current = vocabulary::split("aside", text).concat();
    let stages = vocabulary::split("lifted", &current);
    let in_force = stages.last().map_or("", String::as_str);
    let in_force = in_force
        .rsplit(['→', '⇒'])
        .next()
        .filter(|last| vocabulary::is("passage", last))
        .unwrap_or(in_force);
    let limits = limits(in_force);
    let said = vocabulary::code("passage", in_force).and_then(Passage::from_code);
    let passage = match said {
        Some(stricter @ (Passage::EmergencyOnly | Passage::NoLargeVehicles | Passage::OneLane)) => {
            stricter
        }
        _ if !limits.is_empty() => Passage::Limited,
        Some(said) => said,
        None if stages.len() > 1 => Passage::Open,
        None => {
            return Err(format!(
                "{text:?} does not say who may pass; write it as 全面通行止め, 片側交互通行 or 重量制限14t"
            ));
        }
    };
    Ok((passage, limits))
}

fn limits(text: &str) -> Limits {
    static FIGURE: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"(?x) (?:(?<what>高さ|車高|制限高|幅|長さ|車長|全長)[^0-9、,]{0,6})?
            (?<figure>[0-9]+(?:\.[0-9]+)?) (?<unit>t|トン|m|メートル) (?<class>車両?|トラック)?\)? (?<excluded>以上|未満)?",
        )
    });
    let mut limits = Limits::default();
    for parts in FIGURE.captures_iter(text) {
        let what = parts.name("what").map_or("", |what| what.as_str());
        let limit = match &parts["unit"] {
            "t" | "トン" => &mut limits.weight_t,
            _ if what.contains('高') => &mut limits.height_m,
            _ if what.contains('幅') => &mut limits.width_m,
            _ if what.contains('長') => &mut limits.length_m,
            _ => continue,
        };
        *limit = limit.or(highest_admitted(&parts));
    }
    limits
}

fn highest_admitted(parts: &Captures) -> Option<f64> {
    // A 4t車 is named for its load, and weighs what its preset does.
    let truck = parts
        .name("class")
        .and_then(|_| format!("truck_{}t", &parts["figure"]).parse::<Vehicle>().ok());
    let figure = truck.map(|truck| truck.gross_t).or(parts["figure"].parse().ok())?;
    let admitted = if parts.name("excluded").is_some() {
        ((figure - JUST_UNDER) * 100.0).round() / 100.0
    } else {
        figure
    };
    Some(admitted).filter(|&admitted| admitted > 0.0 && admitted < 10_000.0)
}

/// Reads the cell of a column for one limit: 14, 14t or 4t以上.
pub fn limit(text: &str) -> Reading<f64> {
    static LIMIT: LazyLock<Regex> = LazyLock::new(|| {
        pattern(
            r"^(?<figure>[0-9]+(?:\.[0-9]+)?)(?:t|トン|m|メートル)?(?<class>車)?(?:(?<excluded>以上|未満)|以下|まで|超|$)",
        )
    });
    if super::mark::bare(text).is_some_and(|mark| mark != super::mark::Mark::Yes) {
        return Ok(None);
    }
    let limit = LIMIT.captures(&plain(text)).and_then(|parts| highest_admitted(&parts));
    limit
        .map(Some)
        .ok_or_else(|| format!("{text:?} is not a limit in tonnes or metres; write it as 3.5"))
}

/// The hours of a restriction that holds for part of each day: 20時～翌5時.
pub fn daily_hours(text: &str) -> Option<(Clock, Clock)> {
    static HOURS: LazyLock<Regex> = LazyLock::new(|| {
        let clock = r"([0-9]{1,2}(?::[0-9]{2}|時(?:[0-9]{1,2}分)?))";
        pattern(&format!(r"(?:^|[^0-9前後]){clock}(?:[~〜-]|から)翌?[日朝]?{clock}"))
    });
    let text = plain(text);
    let parts = HOURS.captures(&text)?;
    Some((parts[1].parse().ok()?, parts[2].parse().ok()?))
}

/// The first and the last day of 4月15日～4月26日, which name no year.
pub fn days(text: &str) -> Option<(String, String)> {
    static DAYS: LazyLock<Regex> = LazyLock::new(|| {
        let day = r"([0-9]{1,2}月[0-9]{1,2}日)(?:\(.\))?";
        pattern(&format!("{day}(?:[~〜-]|から){day}"))
    });
    DAYS.captures(&plain(text)).map(|parts| (parts[1].to_owned(), parts[2].to_owned()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_who_may_pass() {
        for (text, passage, weight_t, height_m) in [
            ("全面通行止", "closed", None, None),
            ("前面通行止め", "closed", None, None),
            ("全面通行止め（緊急車両のみ通行可）", "emergency_only", None, None),
            ("全面通行止め（緊急車両も通行不可）", "closed", None, None),
            ("全面通行止め（8月1日解除予定）", "closed", None, None),
            ("全面通行止め（延長200m、迂回路は大型車通行不可）", "closed", None, None),
            ("通行止め解除", "open", None, None),
            ("通行止め解除（片側交互通行）", "one_lane", None, None),
            ("片側交互通行→全面通行止め", "closed", None, None),
            ("規制なし", "open", None, None),
            ("片側交互通行止め", "one_lane", None, None),
            ("車両通行止め（歩行者通行可）", "pedestrians_only", None, None),
            ("車両通行制限あり（歩行者通行可）", "limited", None, None),
            ("大型車通行禁止", "no_large_vehicles", None, None),
            ("4t以上通行不可", "limited", Some(3.9), None),
            ("車両通行止め ２ｔ車まで通行可能", "limited", Some(5.0), None),
            ("4t車以上通行止", "limited", Some(7.9), None),
            ("軽トラック通行可", "limited", None, None),
            ("重量制限14t", "limited", Some(14.0), None),
            ("高さ制限３．３ｍ", "limited", None, Some(3.3)),
            ("その他", "unknown", None, None),
        ] {
            let (found, limits) = read(text).unwrap();
            assert_eq!(
                (found.code(), limits.weight_t, limits.height_m),
                (passage, weight_t, height_m),
                "{text}"
            );
        }
        assert!(read("落石").is_err());
    }

    #[test]
    fn reads_the_hours_and_days_of_a_night_closure() {
        let text = "4月15日～4月26日　20時～翌5時　夜間全面通行止め";
        assert_eq!(daily_hours(text), Clock::new(20, 0).zip(Clock::new(5, 0)));
        assert_eq!(days(text), Some(("4月15日".into(), "4月26日".into())));
    }
}
