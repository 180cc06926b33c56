//! Gives out the records of the standards, and notes each answer that holds something private.

use crate::export::{Extent, Order};
use crate::japanese::area::Area;
use crate::model::form::Form;
use crate::model::{Record, Time};
use crate::service::{Rejection, Service, authorise};
use crate::standards::entry::Entry;
use crate::standards::page::Page;
use crate::standards::{Shown, typed};
use crate::store::{Role, Token};

/// Whether the holder of `token` may read what is private in `area`.
fn sees(token: Option<&Token>, area: Option<Area>) -> bool {
    token.is_some_and(|token| authorise(token, Role::Staff, area).is_ok())
}

fn for_reader(entry: Entry, token: Option<&Token>) -> Entry {
    Entry { with_private: sees(token, entry.filing.area()), ..entry }
}

fn needed(token: Option<&Token>) -> Result<&Token, Rejection> {
    token.ok_or_else(|| Rejection::Forbidden("this needs a staff token".to_owned()))
}

impl Service {
    /// A page of a further collection.
    pub fn entries(
        &self,
        page: &Page,
        token: Option<&Token>,
    ) -> Result<(Vec<Entry>, Extent), Rejection> {
        let form = page.criteria.form;
        let all = if form.is_private {
            let records = self.private_records(needed(token)?, form)?;
            records.into_iter().map(|filing| Entry::private(form, filing)).collect()
        } else {
            Entry::all(&self.catalog(), form, page.criteria.at())
        };
        let (entries, extent) = page.cut(all)?;
        let entries: Vec<_> = entries.into_iter().map(|entry| for_reader(entry, token)).collect();
        self.note_entries(token, form, &entries)?;
        Ok((entries, extent))
    }

    /// One record of a further collection.
    pub fn entry(
        &self,
        form: &'static Form,
        id: &str,
        at: Option<Time>,
        token: Option<&Token>,
    ) -> Result<Entry, Rejection> {
        let entry = self.find_entry(form, id, at, token)?;
        self.note_entries(token, form, std::slice::from_ref(&entry))?;
        Ok(entry)
    }

    /// The same, for a caller that does not give it out.
    pub(super) fn find_entry(
        &self,
        form: &'static Form,
        id: &str,
        at: Option<Time>,
        token: Option<&Token>,
    ) -> Result<Entry, Rejection> {
        let missing = || Rejection::NotFound(format!("{} has no item {id:?}", form.name));
        if !form.is_private {
            let mut all = Entry::all(&self.catalog(), form, at).into_iter();
            let entry = all.find(|entry| entry.filing.id == id).ok_or_else(missing)?;
            return Ok(for_reader(entry, token));
        }
        let token = needed(token)?;
        authorise(token, Role::Staff, token.area)?;
        let filing = self.vault().private_record(form.name, id)?.ok_or_else(missing)?;
        authorise(token, Role::Staff, filing.area())?;
        Ok(Entry::private(form, filing))
    }

    /// The typed records that `order` asks for, under the items of `form`.
    pub fn show_all(
        &self,
        form: &Form,
        order: &Order,
        token: Option<&Token>,
    ) -> Result<(Vec<Shown>, Extent), Rejection> {
        order.fill(&self.catalog(), |features, extent| {
            let records = features.records.iter().map(|record| &***record);
            Ok((self.show_each(form, records, token)?, extent))
        })?
    }

    pub fn show_each<'r>(
        &self,
        form: &Form,
        records: impl IntoIterator<Item = &'r Record>,
        token: Option<&Token>,
    ) -> Result<Vec<Shown>, Rejection> {
        let show = |record: &Record| typed::show(form, record, sees(token, record.state.area));
        let all: Vec<_> = records.into_iter().map(show).collect();
        if let Some(token) = token {
            let is_private = |key: &String| form.item(key).is_some_and(|item| item.is("private"));
            let read = all.iter().filter(|shown| shown.values.keys().any(is_private));
            self.note_read(token, form.name, &read.map(|shown| &*shown.id).collect::<Vec<_>>())?;
        }
        Ok(all)
    }

    fn note_entries(
        &self,
        token: Option<&Token>,
        form: &Form,
        entries: &[Entry],
    ) -> Result<(), Rejection> {
        let read = entries.iter().filter(|it| it.with_private && !it.filing.private.is_empty());
        let ids: Vec<_> = read.map(|entry| &*entry.filing.id).collect();
        token.map_or(Ok(()), |token| self.note_read(token, form.name, &ids))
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
