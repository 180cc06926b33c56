//! Finds the records of a form by their disaster and by any of their times.

use std::sync::Arc;

use super::typed;
use crate::export::Order;
use crate::japanese::date;
use crate::model::form::{Form, Item, Values};
use crate::model::{BadParam, Class, Collection, Filter, Params, RecordTest, Time, parse_time};

pub struct Query {
    form: &'static Form,
    disaster: Option<String>,
    /// Each time item that is asked about, with the first and the last time that pass.
    periods: Vec<(&'static Item, Option<Time>, Option<Time>)>,
}

/// The form whose items narrow the ordinary features of `collection`.
pub fn form_of(collection: Collection) -> Option<&'static Form> {
    let is_facility = collection.class() == Class::Facility;
    Form::named(if is_facility { Collection::Shelters } else { collection }.name())
}

/// Takes an order for the ordinary features of `collection`, with what its form can be asked.
pub fn take_order(params: &mut Params, collection: Collection) -> Result<Order, BadParam> {
    let mut order = Order::take(params, collection)?;
    form_of(collection).map_or(Ok(()), |form| narrow(&mut order.filter, params, form))?;
    Ok(order)
}

/// The time items that can be asked about.
pub fn times(form: &Form) -> impl Iterator<Item = &Item> {
    form.items.iter().filter(|item| !item.bounds.is_empty() && form.may_test(item))
}

/// Takes the parameters of `form`, and narrows `filter` to the typed records that pass them.
pub fn narrow(
    filter: &mut Filter,
    params: &mut Params,
    form: &'static Form,
) -> Result<(), BadParam> {
    let query = Query::take(params, form)?;
    if query.disaster.is_some() || !query.periods.is_empty() {
        filter.test = Some(RecordTest(Arc::new(move |record| {
            typed::may_have_news(form, record)
                && query.passes(&typed::show(form, record, false).values)
        })));
    }
    Ok(())
}

impl Query {
    pub fn take(params: &mut Params, form: &'static Form) -> Result<Self, BadParam> {
        let (disaster, mut periods) = (params.take("disaster", str::parse)?, Vec::new());
        for item in times(form) {
            for [from, to] in item.bounds.as_chunks().0 {
                let (from, to) = (params.take(from, parse_time)?, params.take(to, last_moment)?);
                periods.extend(from.or(to).map(|_| (item, from, to)));
            }
        }
        Ok(Self { form, disaster, periods })
    }

    pub fn passes(&self, values: &Values) -> bool {
        let is_of = |disaster: &String| {
            let named = ["disaster_id", "disaster_name"].map(|key| values.get(key));
            named.into_iter().flatten().any(|value| value == disaster)
        };
        let is_within = |&(item, from, to): &(&Item, Option<Time>, Option<Time>)| {
            let is_of_item = |key: &str| {
                key.ends_with(item.key())
                    && self.form.item(key).is_some_and(|own| own.path == item.path)
            };
            let values = values.iter().filter(|(key, _)| is_of_item(key));
            let mut times = values.filter_map(|(_, value)| value.as_str()?.parse::<Time>().ok());
            times.any(|time| from <= Some(time) && to.is_none_or(|to| time <= to))
        };
        self.disaster.as_ref().is_none_or(is_of) && self.periods.iter().all(is_within)
    }
}

/// A day that ends a period is in it.
fn last_moment(text: &str) -> Result<Time, String> {
    let is_day = date::find(text).is_some_and(|found| !found.has_clock);
    parse_time(text).map(|time| if is_day { time.end_of_day() } else { time })
}
