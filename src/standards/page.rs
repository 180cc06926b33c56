//! An order for a further collection's records: which ones, in what sequence, with which properties.

use super::column::Column;
use super::criteria::Criteria;
use super::entry::Entry;
use super::feature::View;
use crate::export::Extent;
use crate::export::sort::{self, Sort};
use crate::model::form::Form;
use crate::model::{BadParam, Params, Value};

pub struct Page {
    pub criteria: Criteria,
    pub view: View,
    sort: Sort<Column>,
    /// The id of the last record of the page before.
    pub after: Option<String>,
    pub offset: usize,
    pub limit: Option<usize>,
}

impl Page {
    /// Takes the filter, `properties`, `crs` and `sortby`.
    pub fn take(params: &mut Params, form: &'static Form) -> Result<Self, BadParam> {
        Ok(Self {
            criteria: Criteria::take(params, form)?,
            view: View::take(params, form)?,
            sort: Sort::take(params, |name| Column::among(name, &Column::scalar(form)))?,
            after: None,
            offset: 0,
            limit: None,
        })
    }

    /// Those of `all` that are on this page.
    pub fn cut(&self, mut all: Vec<Entry>) -> Result<(Vec<Entry>, Extent), BadParam> {
        let key = |entry: &Entry| self.sort.key(&entry.filing.id, |column| column.value(entry, 1));
        let last = self.after.as_ref().map(|id| match all.iter().find(|it| it.filing.id == *id) {
            Some(last) => Ok(key(last)),
            None if self.sort.is_empty() => Ok(vec![Value::text(id)]),
            None => Err(sort::gone(id)),
        });
        let last = last.transpose()?;
        all.retain(|entry| self.criteria.pass(entry));
        let (matched, keyed) = (all.len(), all.into_iter().map(|it| (key(&it), it)).collect());
        let mut rest = self.sort.after(last.as_deref(), keyed).into_iter().skip(self.offset);
        let page = rest.by_ref().take(self.limit.unwrap_or(usize::MAX)).collect();
        Ok((page, Extent { matched, goes_on: rest.next().is_some() }))
    }
}
