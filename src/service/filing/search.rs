//! Gives out the records of the standards, and notes each answer that holds something private.

use crate::catalog::Catalog;
use crate::export::{Credit, Order};
use crate::model::form::Form;
use crate::model::{BadParam, Collection, Params, Record};
use crate::service::{self, Rejection, Service, authorise};
use crate::standards::query::Query;
use crate::standards::{Shown, orders, typed};
use crate::store::{Role, Token};

pub struct Search {
    pub form: &'static Form,
    pub query: Query,
    /// The ordinary filter, for a typed collection.
    pub order: Option<Order>,
    pub id: Option<String>,
    pub offset: usize,
    pub limit: usize,
}

impl Search {
    /// Takes the parameters that choose among the records of the collection `name`.
    pub fn take(params: &mut Params, name: &str, form: &'static Form) -> Result<Self, BadParam> {
        let (order, query) = match name.parse::<Collection>() {
            Ok(collection) => (Some(Order::take(params, collection)?), Query::take(params, form)?),
            Err(_) => (None, Query::take_all(params, form)?),
        };
        Ok(Self { form, query, order, id: None, offset: 0, limit: usize::MAX })
    }

    pub fn credit<'c>(&self, catalog: &'c Catalog) -> Credit<'c> {
        let class = self.order.as_ref().map(|order| order.collection.class());
        Credit::of(catalog, class.as_slice())
    }
}

impl Service {
    /// A page of the records that `token` may see, and how many there are in all.
    pub fn search(
        &self,
        search: &Search,
        token: Option<&Token>,
    ) -> Result<(Vec<Shown>, usize), Rejection> {
        let (catalog, Search { form, query, .. }) = (self.catalog(), search);
        let sees = |area| token.is_some_and(|token| authorise(token, Role::Staff, area).is_ok());
        let show = |record: &Record| typed::show(form, record, sees(record.state.area));
        let (mut page, mut matched) = (Vec::new(), 0_usize);
        let mut offer = |shown: Shown| {
            if query.passes(form, &shown) {
                page.extend(
                    (matched >= search.offset && page.len() < search.limit).then_some(shown),
                );
                matched += 1;
            }
        };
        match (&search.order, &search.id, token) {
            (Some(order), Some(id), _) => {
                let record = service::find(&catalog, order.collection, id)?;
                offer(show(
                    order.filter.at.and_then(|at| record.as_of(at)).as_ref().unwrap_or(record),
                ));
            }
            (Some(order), None, _) => {
                let selection = catalog.select(order.collection, &order.filter);
                let (records, all) = (selection.all(), query.is_empty());
                // Showing a record is the slow part, and a page of the national list needs few.
                let skipped = if all { search.offset } else { 0 };
                let wanted = if all { search.limit } else { usize::MAX };
                let shown = records.iter().skip(skipped).take(wanted).map(|record| show(record));
                if all {
                    (page, matched) = (shown.collect(), records.len());
                } else {
                    shown.for_each(offer);
                }
            }
            (None, Some(id), Some(token)) if form.is_private => {
                authorise(token, Role::Staff, token.area)?;
                if let Some(record) = self.vault().private_record(form.name, id)? {
                    authorise(token, Role::Staff, record.area())?;
                    offer(Shown::of(&record, true));
                }
            }
            (None, None, Some(token)) if form.is_private => {
                self.private_records(token, form)?
                    .iter()
                    .map(|it| Shown::of(it, true))
                    .for_each(offer);
            }
            (None, id, _) => {
                let in_force =
                    query.in_force.map(|wanted| (wanted, orders::in_force(&catalog, query.at)));
                let mut all = catalog.filings.all(form.name, query.at);
                all.retain(|filing| {
                    id.as_ref().is_none_or(|id| *id == filing.id)
                        && (in_force.as_ref()).is_none_or(|(wanted, all)| {
                            all.iter().any(|it| it.id == filing.id) == *wanted
                        })
                });
                all.iter().map(|filing| Shown::of(filing, sees(filing.area()))).for_each(offer);
            }
        }
        if let Some(token) = token {
            let is_private = |key: &String| form.item(key).is_some_and(|item| item.is("private"));
            let read = page.iter().filter(|shown| shown.values.keys().any(is_private));
            self.note_read(token, form.name, &read.map(|shown| &*shown.id).collect::<Vec<_>>())?;
        }
        Ok((page, matched))
    }

    /// If this fails, what was to be read must not be given out.
    pub fn note_read(
        &self,
        token: &Token,
        collection: &str,
        ids: &[&str],
    ) -> Result<(), Rejection> {
        if !ids.is_empty() {
            self.vault().record_read(&token.name, collection, ids)?;
        }
        Ok(())
    }
}
