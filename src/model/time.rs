//! Instants and times of day, read and shown in Japan Standard Time.

use std::fmt;
use std::str::FromStr;

use jiff::Timestamp;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::japanese::date::{self, JST};
use crate::japanese::narrow;

pub const DAY_S: i64 = 86_400;

/// An instant, to the second.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

impl Time {
    pub fn now() -> Self {
        Timestamp::now().into()
    }

    pub fn plus_s(self, seconds: i64) -> Self {
        Self(self.0.saturating_add(seconds))
    }

    pub fn seconds_since(self, earlier: Self) -> i64 {
        self.0 - earlier.0
    }

    /// The date and time on the clocks of Japan.
    pub fn in_japan(self) -> jiff::civil::DateTime {
        JST.to_datetime(self.timestamp())
    }

    pub fn timestamp(self) -> Timestamp {
        Timestamp::from_second(self.0).unwrap_or(Timestamp::UNIX_EPOCH)
    }

    fn seconds_of_day(self) -> i64 {
        (self.0 + i64::from(JST.seconds())).rem_euclid(DAY_S)
    }

    /// Whether the clock is from `from` until before `to`, which may be on the next day.
    pub fn is_within_hours(self, from: Clock, to: Clock) -> bool {
        let length = (to.seconds() - from.seconds() - 1).rem_euclid(DAY_S) + 1;
        (self.seconds_of_day() - from.seconds()).rem_euclid(DAY_S) < length
    }

    /// The next time after this one at which the clock shows `clock`.
    pub fn next_at(self, clock: Clock) -> Self {
        self.plus_s((clock.seconds() - self.seconds_of_day() - 1).rem_euclid(DAY_S) + 1)
    }

    /// The last second of this day.
    pub fn end_of_day(self) -> Self {
        self.next_at(Clock(0)).plus_s(-1)
    }
}

impl From<Timestamp> for Time {
    fn from(timestamp: Timestamp) -> Self {
        Self(timestamp.as_second())
    }
}

impl FromStr for Time {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        // Years 1900 to 9998: the ones that RFC 3339 can write in any zone.
        let time = date::find(text).map(|found| Self::from(found.timestamp));
        time.filter(|time| (-2_208_988_800..253_370_764_800).contains(&time.0))
            .ok_or_else(|| format!("{text:?} is not a time; write it as 2024-01-09T18:00:00+09:00"))
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.timestamp().display_with_offset(JST).fmt(f)
    }
}

impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

/// A time of day, in minutes since midnight.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Clock(u16);

impl Clock {
    pub fn new(hour: u16, minute: u16) -> Option<Self> {
        (hour <= 24 && minute < 60).then(|| Self(hour % 24 * 60 + minute))
    }

    fn seconds(self) -> i64 {
        i64::from(self.0) * 60
    }
}

impl FromStr for Clock {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let narrowed = narrow(text);
        let mut parts = narrowed
            .trim()
            .split([':', '時', '分'])
            .filter(|part| !part.is_empty())
            .map(str::parse);
        match (parts.next(), parts.next().unwrap_or(Ok(0))) {
            (Some(Ok(hour)), Ok(minute)) => Self::new(hour, minute),
            _ => None,
        }
        .ok_or_else(|| format!("{text:?} is not a time of day; write it as 20:00"))
    }
}

impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{:02}:{:02}", self.0 / 60, self.0 % 60)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn night_hours_run_past_midnight_in_japan() {
        let (from, to) = ("20:00".parse().unwrap(), "05:00".parse().unwrap());
        let closed = |time: &str| time.parse::<Time>().unwrap().is_within_hours(from, to);
        assert!(closed("2024-04-15T11:00:00Z"));
        assert!(closed("2024-04-16T04:59:59+09:00"));
        assert!(!closed("2024-04-16T05:00:00+09:00"));
        assert!(!closed("2024-04-16T19:59:59+09:00"));
    }

    #[test]
    fn times_are_written_with_the_japanese_offset() {
        let time: Time = "2024-01-09T09:00:00Z".parse().unwrap();
        assert_eq!(time.to_string(), "2024-01-09T18:00:00+09:00");
        assert_eq!(time.next_at("18:00".parse().unwrap()).to_string(), "2024-01-10T18:00:00+09:00");
    }
}
