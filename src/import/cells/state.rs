//! The state of a facility or a bridge, and the time at which it held.

use std::sync::LazyLock;

use regex::Regex;

use super::Reading;
use super::mark::{self, Mark};
use crate::import::vocabulary::{self, pattern, plain};
use crate::japanese::{date, narrow};
use crate::model::{Code, Crowding, Status, Time};

/// A code by its label, which a remark may follow: 大（本復旧で対応）.
pub fn labelled<C: Code>(text: &str) -> Reading<C> {
    let narrowed = narrow(text);
    let label = narrowed.split(['(', '、', ' ', '※']).next().unwrap_or_default();
    let sign = || match mark::bare(text) {
        Some(Mark::Yes) => C::parse("○"),
        Some(Mark::No) => C::parse("×"),
        Some(Mark::Unknown) => C::parse("unknown"),
        _ => Err(String::new()),
    };
    C::parse(text).or_else(|_| C::parse(label)).or_else(|_| sign()).map(Some).map_err(|_| {
        let labels: Vec<_> = C::ALL.iter().map(|code| code.label()).collect();
        format!("{text:?} is not one of {}", labels.join(", "))
    })
}

/// 開設状況 in words. A shelter that is said to be crowded is open.
pub fn status_in_words(text: &str) -> Option<Status> {
    let crowded = || Crowding::parse(text).ok().map(|_| Status::Open);
    Status::parse(text)
        .ok()
        .or_else(|| Status::from_code(vocabulary::code("status", text)?))
        .or_else(crowded)
}

pub fn status(text: &str) -> Reading<Status> {
    match (status_in_words(text), mark::bare(text)) {
        (Some(status), _) => Ok(Some(status)),
        (None, Some(Mark::Yes)) => Ok(Some(Status::Open)),
        (None, Some(Mark::No)) => Ok(Some(Status::NotOpened)),
        (None, _) => labelled(text),
    }
}

/// 判定区分, as Ⅲ, III or 3. Zero stands for a bridge that has not been inspected.
pub fn grade(text: &str) -> Reading<u32> {
    let grade = plain(text);
    match grade.split(|c: char| !c.is_ascii_alphanumeric()).next().unwrap_or_default() {
        "1" | "i" => Ok(Some(1)),
        "2" | "ii" => Ok(Some(2)),
        "3" | "iii" => Ok(Some(3)),
        "4" | "iv" => Ok(Some(4)),
        "0" => Ok(None),
        _ if grade.starts_with('未') || mark::bare(text) == Some(Mark::Unknown) => Ok(None),
        _ => Err(format!("{text:?} is not a grade from Ⅰ to Ⅳ")),
    }
}

/// A time, and whether it has a time of day. One with no year is in the year that puts it
/// nearest to `around`.
pub fn time(text: &str, around: Time) -> Reading<(Time, bool)> {
    static YEARLESS: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^[0-9]{1,2}(月|/)[0-9]{1,2}($|[^/0-9])"));
    if mark::bare(text) == Some(Mark::Unknown) || text.starts_with("当面") {
        return Ok(None);
    }
    let dated = |text: &str| Some((text.parse::<Time>().ok()?, date::find(text)?.has_clock));
    let in_nearest_year = || {
        let text = narrow(text);
        let year: i32 =
            around.to_string().get(..4)?.parse().ok().filter(|_| YEARLESS.is_match(&text))?;
        let times = (year - 1..=year + 1).filter_map(|year| dated(&format!("{year}/{text}")));
        times.min_by_key(|(time, _)| time.seconds_since(around).abs())
    };
    let found = dated(text).or_else(in_nearest_year).or_else(|| serial_time(text));
    found.map(Some).ok_or_else(|| format!("{text:?} is not a time; write it as 2024/1/9 18:00"))
}

/// The latest time up to `around`'s next day that a title such as 1月9日 18時現在 may mean.
pub fn time_in_title(title: &str, around: Time) -> Option<Time> {
    static DAY: LazyLock<Regex> = LazyLock::new(|| pattern(r"[0-9]{1,2}月[0-9]{1,2}日.*"));
    let narrowed = narrow(title);
    let text = DAY.find(&narrowed)?.as_str();
    time(text, around.plus_s(-181 * 86_400)).ok()?.map(|(time, _)| time)
}

/// A spreadsheet's days since 1900, or seconds or milliseconds since 1970, from 1995 to 2064.
fn serial_time(text: &str) -> Option<(Time, bool)> {
    const DAYS_TO_1970: f64 = 25_569.0;
    let number: f64 = text.parse().ok()?;
    let from_days = (number - DAYS_TO_1970) * 86_400.0 - f64::from(date::JST.seconds());
    let seconds = [from_days, number, number / 1000.0]
        .into_iter()
        .find(|seconds| (8e8..3e9).contains(seconds))?;
    let timestamp = jiff::Timestamp::from_second(seconds.round().to_string().parse().ok()?).ok()?;
    Some((timestamp.into(), number > 1e6 || number.fract() > 0.0))
}

/// A name and the news that is written after it, as in 小垣集会（20名 電〇水×）.
pub fn news_in_name(name: &str) -> Option<(&str, Option<Status>, Option<u32>)> {
    static PEOPLE: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"(?:^|[^0-9,員容])([0-9][0-9,]*[名人])"));
    let (bare, remark) = name.split_once(['（', '('])?;
    let status = vocabulary::code("status", remark)
        .and_then(Status::from_code)
        .filter(|&status| status != Status::Unknown);
    let people =
        PEOPLE.captures(&narrow(remark)).and_then(|parts| super::count::people(&parts[1]).ok()?);
    let is_news = status.is_some() || people.is_some() || remark.contains(['〇', '○', '×']);
    (is_news && !bare.trim().is_empty()).then_some((bare.trim(), status, people))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_inside_another_does_not_decide_the_status() {
        for (text, expected) in [
            ("開設中", Status::Open),
            ("未開設", Status::NotOpened),
            ("開設していません", Status::NotOpened),
            ("開設（18時閉鎖予定）", Status::Open),
            ("営業休止中、仮設トイレ利用可", Status::Closed),
            ("13時30分～無くなり次第終了", Status::Unknown),
            ("満員", Status::Open),
        ] {
            assert_eq!(status(text), Ok(Some(expected)), "{text}");
        }
    }

    #[test]
    fn a_time_without_a_year_or_as_a_serial_number_is_read() {
        let around = "2024-01-02T00:00:00+09:00".parse().unwrap();
        for (text, expected) in [
            ("12月31日 18時", "2023-12-31T18:00:00+09:00"),
            ("1/9 6:00", "2024-01-09T06:00:00+09:00"),
            ("45300.75", "2024-01-09T18:00:00+09:00"),
            ("1704790800000", "2024-01-09T18:00:00+09:00"),
        ] {
            assert_eq!(time(text, around).unwrap().unwrap().0.to_string(), expected, "{text}");
        }
        assert!(time("きのう", around).is_err());
    }
}
