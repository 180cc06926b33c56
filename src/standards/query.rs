//! Finds the records of a form by their disaster, their area and any of their times.

use super::Shown;
use crate::japanese::area::{self, Area};
use crate::japanese::date;
use crate::model::form::{Form, Item};
use crate::model::{BadParam, Params, Time, parse_time};

#[derive(Default)]
pub struct Query {
    disaster: Option<String>,
    /// Each time item that is asked about, with the first and the last time that pass.
    periods: Vec<(&'static Item, Option<Time>, Option<Time>)>,
    areas: Option<Vec<Area>>,
    pub at: Option<Time>,
    pub in_force: Option<bool>,
}

impl Query {
    /// Takes what every form can be asked, whether or not it has a typed class.
    pub fn take(params: &mut Params, form: &'static Form) -> Result<Self, BadParam> {
        let mut query = Self { disaster: params.take("disaster", str::parse)?, ..Self::default() };
        for item in &form.items {
            for [from, to] in item.bounds.as_chunks().0 {
                let (from, to) = (params.take(from, parse_time)?, params.take(to, last_moment)?);
                query.periods.extend(from.or(to).map(|_| (item, from, to)));
            }
        }
        Ok(query)
    }

    /// Also takes what the filter would, for a form that has no typed class.
    pub fn take_all(params: &mut Params, form: &'static Form) -> Result<Self, BadParam> {
        let mut query = Self::take(params, form)?;
        query.areas =
            params.take_list("area", |list| list.split(',').map(area::parse).collect())?;
        if !form.is_private {
            query.at = params.take("at", parse_time)?;
        }
        if form.name == super::orders::ORDERS {
            query.in_force = params.take("active", str::parse)?;
        }
        Ok(query)
    }

    pub fn is_empty(&self) -> bool {
        self.disaster.is_none() && self.periods.is_empty() && self.areas.is_none()
    }

    pub fn passes(&self, form: &Form, shown: &Shown) -> bool {
        let is_of = |disaster: &String| {
            let named = ["disaster_id", "disaster_name"].map(|key| shown.values.get(key));
            named.into_iter().flatten().any(|value| value == disaster)
        };
        let is_in = |areas: &Vec<Area>| {
            shown.area.is_some_and(|own| areas.iter().any(|area| area.covers(own)))
        };
        let is_within = |&(item, from, to): &(&Item, Option<Time>, Option<Time>)| {
            let is_of_item = |key: &str| form.item(key).is_some_and(|own| own.path == item.path);
            let values = shown.values.iter().filter(|(key, _)| is_of_item(key));
            let mut times = values.filter_map(|(_, value)| value.as_str()?.parse::<Time>().ok());
            times.any(|time| from <= Some(time) && to.is_none_or(|to| time <= to))
        };
        self.disaster.as_ref().is_none_or(is_of)
            && self.areas.as_ref().is_none_or(is_in)
            && self.periods.iter().all(is_within)
    }
}

/// A day that ends a period is in it.
fn last_moment(text: &str) -> Result<Time, String> {
    let is_day = date::find(text).is_some_and(|found| !found.has_clock);
    parse_time(text).map(|time| if is_day { time.end_of_day() } else { time })
}
