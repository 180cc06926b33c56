//! An order for a further collection's records: which ones, in what sequence, with which properties.

use std::cmp::Ordering;

use super::column::Column;
use super::criteria::Criteria;
use super::entry::Entry;
use super::feature::View;
use crate::export::Extent;
use crate::model::form::Form;
use crate::model::{BadParam, Params, Value};

pub struct Page {
    pub criteria: Criteria,
    pub view: View,
    /// Each with whether it descends. Ties, and all else, are in order of id.
    sort: Vec<(Column, bool)>,
    /// The id of the last record of the page before.
    pub after: Option<String>,
    pub offset: usize,
    pub limit: Option<usize>,
}

impl Page {
    /// Takes the filter, `properties`, `crs` and `sortby`.
    pub fn take(params: &mut Params, form: &'static Form) -> Result<Self, BadParam> {
        let sort_key = |text: &str| {
            let name = text.trim_start_matches(['+', '-', ' ']);
            Ok((Column::among(name, &Column::scalar(form))?, text.starts_with('-')))
        };
        Ok(Self {
            criteria: Criteria::take(params, form)?,
            view: View::take(params, form)?,
            sort: params
                .take_list("sortby", |keys| keys.split(',').map(sort_key).collect())?
                .unwrap_or_default(),
            after: None,
            offset: 0,
            limit: None,
        })
    }

    /// Those of `all` that are on this page.
    pub fn cut(&self, mut all: Vec<Entry>) -> Result<(Vec<Entry>, Extent), BadParam> {
        let last = self.after.as_ref().map(|id| (id, all.iter().find(|it| it.filing.id == *id)));
        let last = match last {
            Some((id, None)) if !self.sort.is_empty() => {
                let why = format!("{id} is gone; start again from the first page");
                return Err(BadParam::new("after", why));
            }
            Some((id, entry)) => Some((entry.map(|it| self.key(it)).unwrap_or_default(), id)),
            None => None,
        };
        all.retain(|entry| self.criteria.pass(entry));
        let matched = all.len();
        let mut keyed: Vec<_> = all.into_iter().map(|entry| (self.key(&entry), entry)).collect();
        if let Some((last, id)) = last {
            keyed.retain(|(key, it)| self.compare(key, &last).then(it.filing.id.cmp(id)).is_gt());
        }
        keyed.sort_by(|(a, x), (b, y)| self.compare(a, b).then(x.filing.id.cmp(&y.filing.id)));
        let mut rest = keyed.into_iter().map(|(_, entry)| entry).skip(self.offset);
        let page = rest.by_ref().take(self.limit.unwrap_or(usize::MAX)).collect();
        Ok((page, Extent { matched, goes_on: rest.next().is_some() }))
    }

    fn key(&self, entry: &Entry) -> Vec<Value> {
        self.sort.iter().map(|(column, _)| column.value(entry, 1)).collect()
    }

    fn compare(&self, a: &[Value], b: &[Value]) -> Ordering {
        let pairs = a.iter().zip(b).zip(&self.sort);
        let mut orders = pairs.map(|((a, b), &(_, is_descending))| a.sort_order(b, is_descending));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}
