//! Records that staff make, change and remove.
//!
//! What describes the place becomes an edit, which outranks every source. What describes the
//! moment becomes a report, so that later news still replaces it.

use std::sync::Arc;

use serde_json::Map;

use super::reports::id_for;
use super::sent::{Sent, Shape};
use super::{Rejection, Service, authorise, find};
use crate::catalog::Catalog;
use crate::import::readings;
use crate::model::{
    BadParam, Change, Class, Collection, Details, Dossier, Edit, Facts, Id, Kind, Listing,
    Precision, Property, PublicId, Record, Report, Time, Value,
};
use crate::store::{Role, Token};

/// Which record to change, and the [versions](Record::version) of it that the caller has seen.
pub struct Target<'a> {
    pub collection: Collection,
    pub id: &'a str,
    /// `None` is any.
    pub versions: Option<Vec<u64>>,
}

impl Target<'_> {
    fn find<'c>(&self, catalog: &'c Catalog, token: &Token) -> Result<&'c Arc<Record>, Rejection> {
        let record = find(catalog, self.collection, self.id)?;
        authorise(token, Role::Staff, record.state.area)?;
        let is_seen = self.versions.as_ref().is_none_or(|seen| seen.contains(&record.version()));
        if is_seen { Ok(record) } else { Err(Rejection::Stale) }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Extent {
    /// What the body leaves out becomes unknown.
    Whole,
    /// What the body leaves out stays.
    Part,
}

impl Service {
    /// Makes a record, and returns its id. Sent again with the same `key`, it is made once.
    pub fn create(
        &self,
        token: &Token,
        collection: Collection,
        sent: Sent,
        key: Option<&str>,
    ) -> Result<Id, Rejection> {
        let id = match sent.id.clone() {
            Some(id) => id,
            None => id_for("s", token, collection.name(), key)?,
        };
        let mut listing = new_listing(id.clone(), token, collection, sent);
        if listing.lacks_position() {
            self.catalog().gazetteer().locate(&mut listing);
        }
        readings::add(&mut [&mut listing]);
        let edit = Edit { listing: Arc::new(listing), replaces: true, created: true };
        let dossier = Dossier { edit: Some(edit.clone()), ..Dossier::default() };
        check_outcome(dossier, token, collection)?;
        self.write(Some(&token.name), |catalog| match catalog.get(&id) {
            None => Ok((vec![Change::Edit(edit)], id.clone())),
            Some(made) if key.is_some() && is_made_by(made, &edit) => Ok((Vec::new(), id.clone())),
            Some(_) => Err(Rejection::Conflict(format!("{id} exists; PUT or PATCH changes it"))),
        })
    }

    pub fn change(
        &self,
        token: &Token,
        target: &Target,
        sent: Sent,
        extent: Extent,
    ) -> Result<Id, Rejection> {
        if readings::depend_on(&sent.facts) {
            readings::prepare();
        }
        self.write(Some(&token.name), |catalog| {
            let record = target.find(catalog, token)?;
            if sent
                .id
                .as_ref()
                .is_some_and(|id| catalog.get(id).map(|named| named.id()) != Some(record.id()))
            {
                return Err(BadParam::new("id", "an id cannot be changed").into());
            }
            let changed = changed_facts(record, &sent.facts, extent);
            let edit = revised(catalog, record, &changed, sent, extent)?;
            let dossier = Dossier { edit: Some(edit.clone()), ..record.dossier.clone() };
            let edited = check_outcome(dossier, token, target.collection)?;
            let report = report_of_rest(token, &edited, &changed)?;
            let entries = [Change::Edit(edit)].into_iter().chain(report.map(Change::Report));
            Ok((entries.collect(), record.id().clone()))
        })
    }

    pub fn delete(&self, token: &Token, target: &Target) -> Result<(), Rejection> {
        self.write(Some(&token.name), |catalog| {
            Ok((vec![Change::Delete(target.find(catalog, token)?.id().clone())], ()))
        })
    }
}

fn new_listing(id: Id, token: &Token, collection: Collection, sent: Sent) -> Listing {
    let mut facts: Facts = sent.facts.iter().filter(|(_, value)| value.is_known()).collect();
    if collection.class() == Class::Facility {
        facts.fill(Property::Kind, Value::code(collection.usual_kind().unwrap_or(Kind::Shelter)));
        if facts.has(Property::Status) || facts.has(Property::Evacuees) {
            facts.fill(Property::ReportedAt, Value::Time(Time::now()));
        }
    }
    let area = facts.area().or(PublicId::parse(&id).map(PublicId::municipality)).or(token.area);
    if let Some(area) = area.filter(|area| !area.is_prefecture()) {
        facts.fill(Property::MunicipalityCode, Value::Area(area));
    }
    let details = Details::sent(sent.details.unwrap_or_default(), &Map::new());
    Listing { details, ..Listing::new(id, collection.class(), sent.shape.given(), facts) }
}

fn is_made_by(record: &Record, edit: &Edit) -> bool {
    let name = edit.listing.facts.text(Property::Name).unwrap_or_default();
    record.dossier.edit.as_ref().is_some_and(|own| own.created) && record.name() == name
}

/// The record that `dossier` would make, if `token` may make it in `collection`.
fn check_outcome(
    dossier: Dossier,
    token: &Token,
    collection: Collection,
) -> Result<Record, Rejection> {
    let record = Record::new(dossier, None).ok_or(Rejection::Stale)?;
    authorise(token, Role::Staff, record.state.area)?;
    let invalid = |name, why: &str| Err(BadParam::new(name, why).into());
    let time = |property| record.facts().time(property);
    if record.facility().is_some_and(|facility| facility.kinds.is_empty()) {
        invalid("kind", "a facility needs a kind")
    } else if !collection.holds(&record) {
        invalid("kind", &format!("not a kind of {collection}; use the collection facilities"))
    } else if record.facility().is_some() && record.name().trim().is_empty() {
        invalid("name", "a facility needs a name")
    } else if record.geometry().is_none()
        && record.facts().whereabouts().is_none()
        && record.name().is_empty()
    {
        invalid("geometry", "give a geometry, a place or a name")
    } else if time(Property::EndsAt).is_some_and(|end| Some(end) < time(Property::StartsAt)) {
        invalid("ends_at", "before starts_at")
    } else {
        Ok(record)
    }
}

/// The values in `sent` that differ from those that the record shows. A value that is sent back
/// as it was read stays what it was: inherited, derived, or as old as its report.
fn changed_facts(record: &Record, sent: &Facts, extent: Extent) -> Facts {
    let now = Time::now();
    let stated = record.class().properties().iter().filter(|property| !property.is_derived());
    let differences = stated.filter_map(|&property| {
        let is_optional = matches!(property, Property::ReportedAt | Property::Kind);
        let left_out = (extent == Extent::Whole && !is_optional).then_some(Value::Null);
        let (wanted, shown) = (sent.get(property).or(left_out)?, record.get(property, now));
        (wanted != shown && (wanted.is_known() || shown.is_known())).then_some((property, wanted))
    });
    differences.collect()
}

/// The record's edit, with what `changed` about the place.
fn revised(
    catalog: &Catalog,
    record: &Record,
    changed: &Facts,
    sent: Sent,
    extent: Extent,
) -> Result<Edit, BadParam> {
    let earlier = record.dossier.edit.as_ref();
    let blank = || Listing::new(record.id().clone(), record.class(), None, Facts::default());
    let mut listing = earlier.map_or_else(blank, |edit| Listing::clone(&edit.listing));
    let replaces = extent == Extent::Whole || earlier.is_some_and(|edit| edit.replaces);
    if extent == Extent::Whole {
        listing.facts.extend(record.facts().iter().filter(|(property, _)| !property.is_live()));
    }
    listing.facts.extend(changed.iter().filter(|(property, _)| !property.is_live()));
    if readings::depend_on(changed) || extent == Extent::Whole {
        readings::add(&mut [&mut listing]);
    }
    match sent.shape {
        Shape::Given(shape) => {
            if record.geometry() != Some(&shape) && !changed.has(Property::Precision) {
                listing.facts.set(Property::Precision, Value::Null);
            }
            listing.geometry = Some(shape);
        }
        Shape::Unsaid if extent == Extent::Part => {}
        _ if replaces || record.geometry().is_none() => listing.geometry = None,
        _ => return Err(BadParam::new("geometry", "only PUT takes away a source's position")),
    }
    // A position that came from an address follows it.
    let has_new_address = changed.has(Property::Address) || changed.has(Property::Place);
    let has_moved = listing.geometry.is_some() && listing.geometry.as_ref() != record.geometry();
    if has_new_address && !has_moved && record.state.precision != Some(Precision::Exact) {
        listing.geometry = None;
        if let Some(area) = record.facts().municipality() {
            listing.facts.fill(Property::MunicipalityCode, Value::Area(area));
        }
        catalog.gazetteer().locate(&mut listing);
    }
    // Few clients know of details, so even PUT keeps those that it does not mention.
    let mut details = if replaces { record.details(true) } else { listing.details.visible(true) };
    details.extend(sent.details.unwrap_or_default());
    listing.details = Details::sent(details, &record.details(false));
    let created = earlier.is_some_and(|edit| edit.created);
    Ok(Edit { listing: Arc::new(listing), replaces, created })
}

/// A report of what `changed` about the moment, and of what an earlier report would hide.
fn report_of_rest(
    token: &Token,
    edited: &Record,
    changed: &Facts,
) -> Result<Option<Arc<Report>>, Rejection> {
    let now = Time::now();
    let is_hidden = |property: Property, value: &Value| {
        property.is_reportable() && edited.facts().get(property).unwrap_or(Value::Null) != *value
    };
    let mut facts: Facts = (changed.iter())
        .filter(|(property, value)| property.is_live() || is_hidden(*property, value))
        .collect();
    facts.remove(Property::ReportedAt);
    if facts.is_empty() {
        return Ok(None);
    }
    let latest = edited.state.reported_at.map_or(now, |latest| latest.max(now));
    Ok(Some(Arc::new(Report {
        id: id_for("r", token, edited.id(), None)?,
        subject: edited.id().clone(),
        reported_at: changed.time(Property::ReportedAt).unwrap_or(latest),
        facts,
        details: Details::default(),
        source: None,
        author: Some(token.name.as_str().into()),
    })))
}
