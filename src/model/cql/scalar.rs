//! The values that CQL2 compares.

use std::cmp::Ordering;

use compact_str::CompactString;

use crate::model::Value;

/// The first and the last microsecond, since 1970, of an instant or a day.
pub type Span = (i64, i64);

#[derive(Clone, Debug)]
pub enum Scalar {
    Null,
    Bool(bool),
    Number(f64),
    Text(CompactString),
    Code(&'static str),
    Time(Span),
}

impl Scalar {
    /// Reads an instant, or a date, which stands for all of that day in Japan.
    pub fn time(text: &str) -> Result<Self, String> {
        if let Ok(exact) = text.parse::<jiff::Timestamp>() {
            return Ok(Self::instant(exact));
        }
        let start = crate::japanese::date::find(text)
            .ok_or_else(|| format!("{text:?} is not a time such as 2024-01-09T09:00:00Z"))?;
        let length = if start.has_clock { 0 } else { 86_400_000_000 - 1 };
        let start = start.timestamp.as_microsecond();
        Ok(Self::Time((start, start + length)))
    }

    fn instant(time: jiff::Timestamp) -> Self {
        Self::Time((time.as_microsecond(), time.as_microsecond()))
    }

    pub(super) fn text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            Self::Code(code) => Some(code),
            _ => None,
        }
    }

    pub(super) fn span(&self) -> Option<Span> {
        if let Self::Time(span) = self { Some(*span) } else { None }
    }

    /// An instant is equal to the day that it falls on.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Bool(a), Self::Bool(b)) => Some(a.cmp(b)),
            (Self::Number(a), Self::Number(b)) => a.partial_cmp(b),
            (Self::Time(a), Self::Time(b)) => Some((a.0 > b.1).cmp(&(a.1 < b.0))),
            _ => Some(self.text()?.cmp(other.text()?)),
        }
    }
}

impl From<Value> for Scalar {
    fn from(value: Value) -> Self {
        match value {
            Value::Null => Self::Null,
            Value::Bool(value) => Self::Bool(value),
            Value::Count(count) => Self::Number(count.into()),
            Value::Measure(measure) => Self::Number(measure),
            Value::Text(text) => Self::Text(text),
            Value::Code(code) => Self::Code(code),
            Value::Time(time) => Self::instant(time.timestamp()),
            other => Self::Text(other.to_string().into()),
        }
    }
}
