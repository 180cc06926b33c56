//! CQL2, the filter language of OGC API. Text is read into the standard's JSON form, and that
//! form is checked and compiled once into a [`Condition`].

mod compile;
mod scalar;
mod spatial;
mod temporal;
#[cfg(test)]
mod tests;
mod text;

use std::cmp::Ordering;

use geo::{Geometry, Rect};
use serde_json::Value as Json;

pub use compile::{Lookup, Schema};
pub use scalar::Scalar;

const LONGEST: usize = 8 << 10;
const DEEPEST: usize = 32;

#[derive(Clone, Copy)]
pub enum Language {
    Text,
    Json,
}

/// Reads a filter into its JSON form. With no `language`, its first character tells.
pub fn read(filter: &str, language: Option<Language>) -> Result<Json, String> {
    if filter.len() > LONGEST {
        return Err("longer than the limit of 8 KiB".to_owned());
    }
    match language.unwrap_or(if filter.starts_with('{') { Language::Json } else { Language::Text })
    {
        Language::Text => text::parse(filter),
        Language::Json => serde_json::from_str(filter).map_err(|error| match error.to_string() {
            why if why.starts_with("recursion") => too_deep(),
            why => format!("not JSON: {why}"),
        }),
    }
}

fn too_deep() -> String {
    format!("nested deeper than the limit of {DEEPEST} levels")
}

/// A test of a feature whose properties are named by `P`.
#[derive(Clone, Debug)]
pub enum Condition<P> {
    Constant(bool),
    All(Vec<Self>),
    Any(Vec<Self>),
    Not(Box<Self>),
    /// Holds when the first stands to the second in one of the orders.
    Compare(Operand<P>, &'static [Ordering], Operand<P>),
    Like(Operand<P>, regex::Regex),
    IsNull(Operand<P>),
    HasNoShape,
    Spatial(spatial::Test),
    Temporal(temporal::Relation, [Period<P>; 2]),
}

#[derive(Clone, Debug)]
pub enum Operand<P> {
    Property(P),
    Literal(Scalar),
}

/// From the start of the one to the end of the other.
type Period<P> = [Operand<P>; 2];

impl<P: Copy> Condition<P> {
    /// As in SQL, a test of what is unknown is itself unknown (`None`), and so is its negation.
    pub fn test(&self, get: &impl Fn(P) -> Scalar, shape: Option<&Geometry>) -> Option<bool> {
        let value = |operand: &Operand<P>| -> Scalar {
            match operand {
                Operand::Property(property) => get(*property),
                Operand::Literal(literal) => literal.clone(),
            }
        };
        // One member with the `decisive` answer settles it, whatever else is unknown.
        let combine = |members: &[Self], decisive: bool| {
            let mut answer = Some(!decisive);
            for member in members {
                match member.test(get, shape) {
                    None => answer = None,
                    found if found == Some(decisive) => return found,
                    Some(_) => {}
                }
            }
            answer
        };
        match self {
            Self::Constant(answer) => Some(*answer),
            Self::All(members) => combine(members, false),
            Self::Any(members) => combine(members, true),
            Self::Not(inner) => inner.test(get, shape).map(|answer| !answer),
            Self::Compare(a, orders, b) => Some(orders.contains(&value(a).compare(&value(b))?)),
            Self::Like(text, pattern) => Some(pattern.is_match(value(text).text()?)),
            Self::IsNull(operand) => Some(matches!(value(operand), Scalar::Null)),
            Self::HasNoShape => Some(shape.is_none()),
            Self::Spatial(test) => test.holds(shape),
            Self::Temporal(relation, [a, b]) => {
                let span =
                    |[from, to]: &Period<P>| Some((value(from).span()?.0, value(to).span()?.1));
                Some(relation(span(a)?, span(b)?))
            }
        }
    }

    /// A box that every feature that passes must touch, for the R-tree to narrow the search by.
    pub fn reach(&self) -> Option<Rect> {
        match self {
            Self::Spatial(test) => test.reach(),
            Self::All(members) => members.iter().find_map(Self::reach),
            Self::Any(members) => {
                let boxes: Option<Vec<_>> = members.iter().map(Self::reach).collect();
                boxes?.into_iter().reduce(super::geometry::box_around_both)
            }
            _ => None,
        }
    }
}
