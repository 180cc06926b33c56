//! The value of a property, and reading one from text or JSON.

use std::cmp::Ordering;
use std::fmt;

use compact_str::CompactString;
use serde::{Serialize, Serializer};
use serde_json::Value as Json;

use super::{Clock, Code, CodeSet, Kind, Time, Type};
use crate::japanese::area::Area;
use crate::japanese::narrow;

/// More people than any one place holds, and few enough that sums cannot overflow.
const MAX_COUNT: u32 = 100_000_000;

#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// Unknown. In a report or an edit, it takes back what was known.
    Null,
    Bool(bool),
    Count(u32),
    Measure(f64),
    Text(CompactString),
    Code(&'static str),
    Kinds(CodeSet<Kind>),
    Area(Area),
    Time(Time),
    Clock(Clock),
}

impl Value {
    pub fn code(member: impl Code) -> Self {
        Self::Code(member.code())
    }

    /// The order of two values of one property, unless one is null.
    pub fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Null, _) | (_, Self::Null) => None,
            (Self::Count(a), Self::Count(b)) => Some(a.cmp(b)),
            (Self::Measure(a), Self::Measure(b)) => Some(a.total_cmp(b)),
            (Self::Time(a), Self::Time(b)) => Some(a.cmp(b)),
            (Self::Text(a), Self::Text(b)) => Some(a.cmp(b)),
            (Self::Code(a), Self::Code(b)) => Some(a.cmp(b)),
            _ => Some(self.to_string().cmp(&other.to_string())),
        }
    }

    /// The order in a sorted list, where what is unknown comes last in either direction.
    pub fn sort_order(&self, other: &Self, is_descending: bool) -> Ordering {
        let rising = self.compare(other);
        let known = if is_descending { rising.map(Ordering::reverse) } else { rising };
        known.unwrap_or_else(|| (*self == Self::Null).cmp(&(*other == Self::Null)))
    }

    pub fn is_known(&self) -> bool {
        !matches!(self, Self::Null | Self::Code("unknown"))
    }

    pub fn text(text: &str) -> Self {
        if text.is_empty() { Self::Null } else { Self::Text(text.into()) }
    }
}

impl Type {
    /// Reads a value as the API writes it. Code lists take their Japanese labels too.
    pub fn parse(self, text: &str) -> Result<Value, String> {
        let not = |what: &str| format!("{text:?} is not {what}");
        let number = || narrow(text).trim().parse::<f64>().ok().ok_or_else(|| not("a number"));
        match self {
            Self::Text => Ok(Value::text(text)),
            Self::Bool => text.parse().map(Value::Bool).map_err(|_| not("true or false")),
            Self::Count | Self::Measure | Self::Grade => self.number(number()?),
            Self::Time => text.parse().map(Value::Time),
            Self::Clock => text.parse().map(Value::Clock),
            Self::Municipality => match text.parse::<Area>() {
                Ok(area) if !area.is_prefecture() => Ok(Value::Area(area)),
                _ => Err(not("a five-digit municipality code")),
            },
            Self::Code(list) => list.parse(text).map(Value::Code),
            Self::Kinds if text.is_empty() => Ok(Value::Null),
            Self::Kinds => CodeSet::parse(text).map(Value::Kinds),
        }
    }

    pub fn parse_json(self, json: &Json) -> Result<Value, String> {
        match (json, self) {
            (Json::Null, _) => Ok(Value::Null),
            (Json::Bool(value), Self::Bool) => Ok(Value::Bool(*value)),
            (Json::Number(number), Self::Count | Self::Measure | Self::Grade) => {
                self.number(number.as_f64().unwrap_or(f64::NAN))
            }
            (_, Self::Bool) => Err(format!("{json} is not true or false")),
            (_, Self::Count | Self::Measure | Self::Grade) => {
                Err(format!("{json} is not a number"))
            }
            (Json::String(text), _) => self.parse(text),
            (_, Self::Code(list)) => Err(format!("{json} is not one of {}", list.codes.join(", "))),
            _ => Err(format!("{json} is not text")),
        }
    }

    fn number(self, number: f64) -> Result<Value, String> {
        let whole = number.to_string().parse::<u32>().ok();
        match self {
            Self::Measure if number > 0.0 && number < 10_000.0 => Ok(Value::Measure(number)),
            Self::Measure => Err(format!("{number} is not a number above 0 and below 10000")),
            Self::Grade => whole
                .filter(|grade| (1..=4).contains(grade))
                .map(Value::Count)
                .ok_or_else(|| format!("{number} is not a grade from 1 to 4")),
            _ => whole
                .filter(|&count| count <= MAX_COUNT)
                .map(Value::Count)
                .ok_or_else(|| format!("{number} is not a whole number from 0 to {MAX_COUNT}")),
        }
    }
}

/// The value as it stands in a cell. A measure keeps its decimal point, because GDAL types a
/// column by its first rows.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Null => Ok(()),
            Self::Bool(value) => value.fmt(f),
            Self::Count(count) => count.fmt(f),
            Self::Measure(measure) => write!(f, "{measure:?}"),
            Self::Text(text) => text.fmt(f),
            Self::Code(code) => code.fmt(f),
            Self::Kinds(kinds) => kinds.join().fmt(f),
            Self::Area(area) => area.fmt(f),
            Self::Time(time) => time.fmt(f),
            Self::Clock(clock) => clock.fmt(f),
        }
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Null => serializer.serialize_none(),
            Self::Bool(value) => serializer.serialize_bool(*value),
            Self::Count(count) => serializer.serialize_u32(*count),
            Self::Measure(measure) => serializer.serialize_f64(*measure),
            Self::Text(text) => serializer.serialize_str(text),
            Self::Code(code) => serializer.serialize_str(code),
            _ => serializer.collect_str(self),
        }
    }
}
