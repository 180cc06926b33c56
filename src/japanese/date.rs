//! Dates and times as Japanese offices write them. A time with no zone is JST.

use std::sync::LazyLock;

use jiff::civil::Date;
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};
use regex::{Captures, Regex};

use super::narrow;

pub const JST: Offset = Offset::constant(9);

const CLOCK: &str = r"(?<half>午前|午後|AM|PM)?\s*(?:(?<noon>正午)|(?<hour>\d{1,2})(?:時\s*(?:(?<kanji_minute>\d{1,2})分?|(?<thirty>半))?|:(?<minute>\d{2})(?::(?<second>\d{2})(?:\.\d+)?)?)\s*(?<late_half>AM|PM)?)";

/// Year first with an optional era; month first as Google Forms writes it; and digits run
/// together as in a file's name.
static FORMS: LazyLock<[Regex; 3]> = LazyLock::new(|| {
    let gap = r"(?:\s*\([^)]{1,3}\))?[\sT/_-]*";
    let run_together = r"(?<packed>\d{4}(?:\d{2})?)(?:\D|$)";
    [
        format!(r"(?:(?<era>令和|平成|昭和|[RHS])\s*(?<era_year>元|\d{{1,2}})|(?<year>\d{{4}}))\s*[年/._-]\s*(?<month>\d{{1,2}})\s*[月/._-]\s*(?<day>\d{{1,2}})日?{gap}(?:{CLOCK}|{run_together})?"),
        format!(r"(?<month>\d{{1,2}})/(?<day>\d{{1,2}})/(?<year>\d{{4}}){gap}(?:{CLOCK})?"),
        format!(r"(?:^|\D)(?<year>(?:19|20)\d{{2}})(?<month>[01]\d)(?<day>[0-3]\d)(?:[\sT_-]?{run_together}|{gap}{CLOCK}|\D|$)"),
    ]
    .map(|pattern| Regex::new(&pattern).expect("the date patterns are valid"))
});

/// A date found in some text.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Found {
    pub timestamp: Timestamp,
    /// Whether the text gave a time of day. Without one, the timestamp is the day's start.
    pub has_clock: bool,
}

/// The first date in `text`, which may hold other words too.
pub fn find(text: &str) -> Option<Found> {
    if let Ok(timestamp) = text.trim().parse() {
        return Some(Found { timestamp, has_clock: true });
    }
    let text = narrow(text);
    let parts = FORMS.iter().find_map(|form| form.captures(&text))?;
    let date = Date::new(year(&parts)?, number(&parts, "month")?, number(&parts, "day")?).ok()?;
    let has_clock = ["hour", "noon", "packed"].iter().any(|part| parts.name(part).is_some());
    let since_midnight = if has_clock { seconds_of_day(&parts)? } else { 0 };
    let midnight = zone_after(&text, &parts)?.to_timestamp(date.at(0, 0, 0, 0)).ok()?;
    let timestamp = midnight.checked_add(SignedDuration::from_secs(since_midnight)).ok()?;
    Some(Found { timestamp, has_clock })
}

fn number<T: std::str::FromStr>(parts: &Captures, name: &str) -> Option<T> {
    parts.name(name)?.as_str().parse().ok()
}

fn year(parts: &Captures) -> Option<i16> {
    let before_era = match parts.name("era").map(|era| era.as_str()) {
        None => return number(parts, "year"),
        Some("令和" | "R") => 2018,
        Some("平成" | "H") => 1988,
        Some(_) => 1925,
    };
    Some(before_era + number(parts, "era_year").unwrap_or(1))
}

fn seconds_of_day(parts: &Captures) -> Option<i64> {
    let (hour, minute, second) = if let Some(packed) = parts.name("packed") {
        let packed: i64 = format!("{:0<6}", packed.as_str()).parse().ok()?;
        (packed / 10_000, packed / 100 % 100, packed % 100)
    } else {
        let hour = number(parts, "hour").unwrap_or(12);
        let hour = match parts.name("half").or(parts.name("late_half")).map(|half| half.as_str()) {
            Some("午後" | "PM") if hour < 12 => hour + 12,
            Some("AM") if hour == 12 => 0,
            _ => hour,
        };
        let thirty = parts.name("thirty").map(|_| 30);
        let minute = number(parts, "minute").or(number(parts, "kanji_minute")).or(thirty);
        (hour, minute.unwrap_or(0), number(parts, "second").unwrap_or(0))
    };
    // Timetables and night shifts run on past midnight, as 24:00 or 25:30.
    (hour < 30 && minute < 60 && second < 60).then_some(hour * 3600 + minute * 60 + second)
}

/// The zone written straight after the time, or else JST.
fn zone_after(text: &str, parts: &Captures) -> Option<Offset> {
    static ZONE: LazyLock<Regex> = LazyLock::new(|| {
        Regex::new(r"^(?:(?:Z|UTC|GMT)$|(?:UTC|GMT)?\+(?<hour>\d{2}):?(?<minute>\d{2})?$)")
            .expect("the zone pattern is valid")
    });
    let Some(zone) = ZONE.captures(text.get(parts.get(0)?.end()..)?.trim()) else {
        return Some(JST);
    };
    let part = |name| number::<i32>(&zone, name).unwrap_or(0);
    Offset::from_seconds(part("hour") * 3600 + part("minute") * 60).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_times_as_offices_write_them() {
        for (text, expected) in [
            ("2026/7/29 13:30", "2026-07-29T13:30:00+09:00"),
            ("2026/7/28/16:27", "2026-07-28T16:27:00+09:00"),
            ("2024-08-29 16:53:00", "2024-08-29T16:53:00+09:00"),
            ("令和6年1月9日午後6時時点", "2024-01-09T18:00:00+09:00"),
            ("人数_令和6年6月20日正午", "2024-06-20T12:00:00+09:00"),
            ("令和元年10月12日 9時30分", "2019-10-12T09:30:00+09:00"),
            ("平成28年4月16日 午前1時半", "2016-04-16T01:30:00+09:00"),
            ("R6.1.9 6:00", "2024-01-09T06:00:00+09:00"),
            ("２０２４年１月９日（火）１８：００", "2024-01-09T18:00:00+09:00"),
            ("2024/1/9 24:00", "2024-01-10T00:00:00+09:00"),
            ("2024-01-09T09:00:00Z", "2024-01-09T18:00:00+09:00"),
            ("2024/01/09 09:00:00+00", "2024-01-09T18:00:00+09:00"),
            ("2024-01-09T18:00", "2024-01-09T18:00:00+09:00"),
            ("4/19/2016 7:54:17", "2016-04-19T07:54:17+09:00"),
            ("2024-01-09-1800.csv", "2024-01-09T18:00:00+09:00"),
            ("roads_20260731T0800.geojson", "2026-07-31T08:00:00+09:00"),
            ("2019/10/22", "2019-10-22T00:00:00+09:00"),
        ] {
            assert_eq!(find(text).map(|found| found.timestamp), expected.parse().ok(), "{text}");
        }
    }

    #[test]
    fn what_is_not_a_date_is_not_found() {
        for text in ["", "未定", "2024", "2024/13/1", "2024/2/30", "2024/1/9 31:00", "0767-57-5018"]
        {
            assert_eq!(find(text), None, "{text}");
        }
    }
}
