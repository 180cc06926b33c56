//! Takes in the records of the standards. Each adds to what is known, or is a new version of it.
//!
//! One of a typed class becomes a listing and a report. A private one goes to the store's private
//! table, and any other to the log as it is.

mod care;
mod edit;
mod identity;
mod placing;
mod read;
mod typed;

use std::sync::{Arc, MutexGuard, PoisonError};

use super::load::{Refusal, Summary};
use super::{Rejection, Service, authorise};
use crate::catalog::Catalog;
use crate::import::Finding;
use crate::import::standard::Received;
use crate::japanese::area::Area;
use crate::model::form::{Flaw, Form, Standard};
use crate::model::{BadParam, Change, Code, Filing, Time, derive_id};
use crate::standards::{self, orders};
use crate::store::{self, Role, Store, Token};
pub use edit::Edit;
use identity::Identity;

/// The private collections whose records are about people.
const OF_PEOPLE: [&str; 2] = ["evacuees", "damage_details"];

#[derive(Default)]
pub struct Sender<'s> {
    pub token: Option<&'s Token>,
    /// In a request, a value that cannot be used refuses everything, since it can be sent again.
    /// In a file it is a finding.
    pub is_request: bool,
    /// The area of records that name none.
    pub area: Option<Area>,
    pub source: Option<String>,
    pub attribution: Option<String>,
    pub strict: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Rejected(#[from] Rejection),
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Store(#[from] store::Error),
}

#[derive(Default)]
pub struct Filed {
    pub summary: Summary,
    pub ids: Vec<String>,
}

impl Sender<'_> {
    /// A care facility sends its own report, so a reporter may.
    fn reaches(&self, form: &Form, area: Option<Area>) -> Result<(), Rejection> {
        let role = if form.standard == Standard::Care { Role::Reporter } else { Role::Staff };
        self.token.map_or(Ok(()), |token| authorise(token, role, area))
    }
}

impl Filed {
    /// Notes what is wrong with `received`, and says whether it is to be stored.
    fn admits(&mut self, received: &Received, sender: &Sender) -> Result<bool, Rejection> {
        let is_care = received.form.standard == Standard::Care;
        let mut is_refused = false;
        for fault in &received.faults {
            let is_grave = fault.flaw == Flaw::Invalid || (is_care && fault.flaw == Flaw::Missing);
            if is_grave && sender.is_request {
                let why = format!("{} (record {})", fault.message, received.origin.row);
                return Err(BadParam::new(&fault.item, why).into());
            }
            is_refused |= is_grave && (is_care || !orders::is_public(&received.values));
            let finding = received.origin.finding(fault.message.clone());
            self.summary.findings.push(Finding { column: Some(fault.item.clone()), ..finding });
        }
        *self.summary.tally.entry("refused").or_default() += usize::from(is_refused);
        Ok(!is_refused)
    }

    fn count(&mut self, id: &str, is_located: bool) {
        self.ids.push(id.to_owned());
        self.summary.records += 1;
        self.summary.located += usize::from(is_located);
    }
}

fn filing(catalog: &Catalog, received: Received, identity: &Identity, sender: &Sender) -> Filing {
    let form = received.form;
    let placed = identity.position(catalog, form, &received.values);
    let dated = form.played("reported_at", &received.values).and_then(|time| time.parse().ok());
    // An edit takes the place of the version that it was made from, whatever time it gives.
    let dated = dated.unwrap_or_else(Time::now);
    let dated = received.replaces.map_or(dated, |replaced| replaced.dated.max(dated));
    let (public, private) = form.sort(received.values);
    Filing {
        collection: form.name.to_owned(),
        id: identity.id.clone(),
        area: identity.area.map(|area| area.to_string()),
        dated,
        position: placed.map(|(at, _)| at.into()),
        precision: placed.map(|(_, precision)| precision.code().to_owned()),
        attribution: sender.attribution.clone(),
        public,
        private,
    }
}

/// Refuses an edit of a version that is no longer the `latest`.
fn check_fresh(received: &Received, latest: Option<&Filing>) -> Result<(), Rejection> {
    let is_fresh = received.replaces.as_deref().is_none_or(|replaced| Some(replaced) == latest);
    if is_fresh { Ok(()) } else { Err(Rejection::Stale) }
}

/// The private records to keep, each under its key.
fn plan_private(
    (catalog, store): (&Catalog, Option<&Store>),
    all: Vec<Received>,
    sender: &Sender,
    filed: &mut Filed,
) -> Result<Vec<(String, Filing)>, Error> {
    let mut kept: indexmap::IndexMap<String, Filing> = indexmap::IndexMap::new();
    for mut received in all {
        let form = received.form;
        let mut identity = Identity::of(&mut received, sender.area);
        let key = identity.id.clone();
        let stored = |key: &str| store.map_or(Ok(None), |it| it.private_record(form.name, key));
        let is_edit = received.replaces.is_some();
        let named = received.frame.id.as_deref().filter(|_| is_edit || !identity.is_given);
        let (by_id, by_key) = (named.map_or(Ok(None), stored)?, stored(&key)?);
        check_fresh(&received, by_id.as_ref())?;
        if let Some((one, other)) = by_id.as_ref().zip(by_key.as_ref())
            && one.id != other.id
        {
            sender.reaches(form, other.area())?;
            return Err(Rejection::Conflict(format!("{} has the same key items", other.id)).into());
        }
        let earlier = kept.get(&key).cloned().or(by_id).or(by_key);
        if let Some(earlier) = &earlier {
            sender.reaches(form, earlier.area())?;
            identity.id.clone_from(&earlier.id);
            identity.area = earlier.area().or(identity.area);
        } else if !identity.is_given {
            // An id outlasts its record in the list of reads, so it must tell nothing.
            let random = getrandom::u64().map_err(store::Error::Random)?;
            identity.id = derive_id("p", &[&random.to_string()]).to_string();
        }
        sender.reaches(form, identity.area)?;
        let is_care = form.standard == Standard::Care;
        received.faults.extend(if is_care {
            standards::care::complete(
                form,
                &mut received.values,
                earlier.as_ref().filter(|_| !is_edit),
            )
        } else {
            form.review(&received.values)
        });
        if filed.admits(&received, sender)? {
            let filing = filing(catalog, received, &identity, sender);
            filed.count(&filing.id, filing.position.is_some());
            let time = |it: &Filing| form.played("reported_at", &it.private).map(|_| it.dated);
            if earlier.as_ref().and_then(time).is_none_or(|earlier| earlier <= filing.dated) {
                kept.insert(key, filing);
            } else {
                *filed.summary.tally.entry("outdated").or_default() += 1;
            }
        }
    }
    Ok(kept.into_iter().collect())
}

fn plan_public(
    catalog: &Catalog,
    all: Vec<Received>,
    sender: &Sender,
    filed: &mut Filed,
) -> Result<Vec<Change>, Error> {
    let (mut changes, mut listings) = (Vec::new(), typed::Listings::new(catalog, sender));
    for mut received in all {
        let form = received.form;
        let mut identity = Identity::of(&mut received, sender.area);
        let is_edit = received.replaces.is_some();
        let is_known = |id: &&String| !catalog.filings.versions(form.name, id).is_empty();
        let named = received.frame.id.as_ref().filter(|_| is_edit || !identity.is_given);
        if let Some(id) = named.filter(is_known) {
            identity.id.clone_from(id);
        }
        if !received.is_alert {
            received.faults.extend(form.review(&received.values));
        }
        if !orders::is_public(&received.values) {
            received.faults.push(Flaw::Invalid.of("配信範囲", "not Public, so it is not taken"));
        }
        if !filed.admits(&received, sender)? {
            continue;
        }
        if let Some(collection) = form.collection() {
            listings.add(collection, received, &identity, filed)?;
            continue;
        }
        let versions = catalog.filings.versions(form.name, &identity.id);
        check_fresh(&received, versions.last().map(|latest| &**latest))?;
        sender.reaches(form, identity.area)?;
        versions.last().map_or(Ok(()), |latest| sender.reaches(form, latest.area()))?;
        let is_dated = form.played("reported_at", &received.values).is_some() && !is_edit;
        if let Some(item) = form.player("id") {
            received.values.entry(item.path).or_insert(identity.id.as_str().into());
        }
        let filing = filing(catalog, received, &identity, sender);
        filed.count(&filing.id, orders::shape(&filing).is_some());
        let mut rivals = versions.iter().rev().take(if is_dated { usize::MAX } else { 1 });
        let is_moved =
            |it: &Filing| is_edit && (it.position, &it.area) != (filing.position, &filing.area);
        if !rivals.any(|it| {
            (&it.public, &it.private) == (&filing.public, &filing.private) && !is_moved(it)
        }) {
            changes.push(Change::File(Arc::new(filing)));
        }
    }
    changes.extend(listings.into_changes());
    if sender.strict && !filed.summary.findings.is_empty() {
        return Err(Refusal::Strict(std::mem::take(&mut filed.summary.findings)).into());
    }
    Ok(changes)
}

/// The private records and the public ones, and a summary that is still to be filled.
fn divide(all: Vec<Received>, sender: &Sender) -> (Vec<Received>, Vec<Received>, Filed) {
    let mut filed = Filed::default();
    if let Some(first) = all.first() {
        filed.summary.collection = first.form.name;
        filed.summary.source = sender.source.clone().unwrap_or(first.form.standard.name().into());
    }
    let (private, public) = all.into_iter().partition(|received| received.form.is_private);
    (private, public, filed)
}

/// What would come of `all` in an empty store.
pub fn rehearse(all: Vec<Received>, sender: &Sender) -> Result<Filed, Error> {
    rehearse_in((&Catalog::default(), None), all, sender)
}

fn rehearse_in(
    (catalog, store): (&Catalog, Option<&Store>),
    all: Vec<Received>,
    sender: &Sender,
) -> Result<Filed, Error> {
    let (private, public, mut filed) = divide(all, sender);
    plan_private((catalog, store), private, sender, &mut filed)?;
    plan_public(catalog, public, sender, &mut filed)?;
    Ok(filed)
}

impl Service {
    /// The connection through which private records are read and written.
    pub fn vault(&self) -> MutexGuard<'_, Store> {
        self.vault.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn file(&self, all: Vec<Received>, sender: &Sender) -> Result<Filed, Error> {
        self.catch_up()?;
        let ((private, public, mut filed), vault) = (divide(all, sender), self.vault());
        let kept = plan_private((&self.catalog(), Some(&vault)), private, sender, &mut filed)?;
        self.write(sender.token.map(|token| &*token.name), |catalog| {
            plan_public(catalog, public, sender, &mut filed).map(|changes| (changes, ()))
        })?;
        vault.keep_private(&kept, sender.token.map(|token| &*token.name))?;
        Ok(filed)
    }

    /// What would come of filing `all`.
    pub fn try_filing(&self, all: Vec<Received>, sender: &Sender) -> Result<Filed, Error> {
        rehearse_in((&self.catalog(), Some(&self.vault())), all, sender)
    }

    /// The private records of `form` in the area of a staff `token`.
    pub fn private_records(&self, token: &Token, form: &Form) -> Result<Vec<Filing>, Rejection> {
        authorise(token, Role::Staff, token.area)?;
        let mut records = self.vault().private_records(form.name)?;
        records.retain(|record| token.reaches(record.area()));
        Ok(records)
    }

    /// Takes a public record away, or erases a private one for good.
    pub fn unfile(&self, token: &Token, form: &Form, id: &str) -> Result<(), Rejection> {
        authorise(token, Role::Staff, token.area)?;
        let missing = || Rejection::NotFound(format!("{} has no item {id:?}", form.name));
        if form.is_private {
            let vault = self.vault();
            let record = vault.private_record(form.name, id)?.ok_or_else(missing)?;
            authorise(token, Role::Staff, record.area())?;
            return Ok(vault
                .erase(form.name, Some(&record.id), None, Some(&token.name))
                .map(drop)?);
        }
        self.write(Some(&token.name), |catalog| {
            let latest = catalog.filings.versions(form.name, id).last().ok_or_else(missing)?;
            authorise(token, Role::Staff, latest.area())?;
            Ok((vec![Change::Unfile { collection: form.name.to_owned(), id: id.to_owned() }], ()))
        })
    }

    /// Erases the records of people that no one has written for `days`.
    pub fn erase_after(&self, days: u32) -> Result<usize, store::Error> {
        let until = Time::now().plus_s(-86_400 * i64::from(days));
        OF_PEOPLE
            .iter()
            .map(|collection| self.vault().erase(collection, None, Some(until), None))
            .sum()
    }
}
