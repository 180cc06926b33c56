//! The filter of a further collection: the parameters that every collection takes, and the
//! standard's own.

use serde_json::Value as Json;

use super::column::Column;
use super::entry::Entry;
use super::orders::ORDERS;
use super::query::Query;
use super::words::Words;
use crate::catalog::Catalog;
use crate::export;
use crate::model::cql::Condition;
use crate::model::form::{Form, instances};
use crate::model::{BadParam, Filter, Params, Time};

pub struct Criteria {
    pub form: &'static Form,
    query: Query,
    /// `area`, `bbox`, `datetime` and `at`.
    filter: Filter,
    pub words: Option<Words>,
    condition: Option<Condition<Column>>,
    /// Whether an order is to be in force.
    pub active: Option<bool>,
}

impl Criteria {
    pub fn take(params: &mut Params, form: &'static Form) -> Result<Self, BadParam> {
        let (query, filter) = (Query::take(params, form)?, export::take_terms(params, &[])?);
        if form.is_private && filter.at.is_some() {
            return Err(BadParam::new("at", "only the latest version of a private record is kept"));
        }
        let columns = Column::queryable(form);
        let named = |name: &str| Column::among(name, &columns).map(|it| (it, it.value_type()));
        let condition = export::take_condition(params, &named, |json| relabel(form, json))?;
        let boolean =
            |text: &str| text.parse().map_err(|_| format!("{text:?} is not true or false"));
        let active = if form.name == ORDERS { params.take("active", boolean)? } else { None };
        let words = filter.q.as_deref().map(Words::new);
        Ok(Self { form, query, filter, words, condition, active })
    }

    pub fn at(&self) -> Option<Time> {
        self.filter.at
    }

    /// The public records that pass, in order of id.
    pub fn select(&self, catalog: &Catalog) -> Vec<Entry> {
        let mut entries = Entry::all(catalog, self.form, self.at());
        entries.retain(|entry| self.pass(entry));
        entries
    }

    pub fn pass(&self, entry: &Entry) -> bool {
        self.active.is_none_or(|wanted| entry.is_active == Some(wanted))
            && self.filter.admits_area(entry.filing.area())
            && self.filter.admits_period(|| entry.period())
            && self.query.passes(entry.tested())
            && (self.filter.bbox.is_none() || self.filter.admits_shape(entry.shape().as_ref()))
            && self.words.as_ref().is_none_or(|words| words.are_in(entry))
            && self.condition.as_ref().is_none_or(|condition| holds(condition, entry))
    }
}

/// A condition on the items of a group that repeats must hold for one of its instances.
fn holds(condition: &Condition<Column>, entry: &Entry) -> bool {
    let lists = entry.form.items.iter().filter(|item| item.kind == "group" && item.repeats);
    let starts = lists.flat_map(|list| instances(entry.tested(), list.path));
    let numbers =
        starts.filter_map(|start| start.strip_suffix("].")?.rsplit('[').next()?.parse().ok());
    let (mut numbers, shape) = (numbers.collect::<Vec<usize>>(), entry.shape());
    if numbers.is_empty() {
        numbers.push(1);
    }
    numbers.into_iter().any(|number| {
        condition.test(&|column| column.value(entry, number).into(), shape.as_ref()) == Some(true)
    })
}

/// Puts its label in place of each code that `condition` compares with a coded item.
fn relabel(form: &Form, condition: &mut Json) {
    let is_pattern = condition["op"].as_str().is_some_and(|op| op.eq_ignore_ascii_case("like"));
    let Some(args) = condition.get_mut("args").and_then(Json::as_array_mut) else { return };
    let item = args.iter().find_map(|arg| form.item(arg["property"].as_str()?));
    for arg in args {
        relabel(form, arg);
        let Some(item) = item.filter(|_| !is_pattern) else { continue };
        let literals = match arg {
            Json::Array(members) => members.as_mut_slice(),
            one => std::slice::from_mut(one),
        };
        for literal in literals {
            if let Some(choice) = literal.as_str().and_then(|text| item.choice(text)) {
                *literal = choice.label.into();
            }
        }
    }
}
