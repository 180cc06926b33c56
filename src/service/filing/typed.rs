//! Makes listings and reports of the records whose forms have a typed class.

use std::sync::Arc;

use foldhash::HashMap;
use geo::Point;
use indexmap::IndexMap;

use super::identity::Identity;
use super::{Filed, Sender};
use crate::catalog::Catalog;
use crate::import::readings;
use crate::import::standard::Received;
use crate::model::form::{Form, Standard, Values};
use crate::model::geometry::{SAME_PLACE_M, anchor, distance_to_m};
use crate::model::{
    Change, Class, Collection, Content, Details, Dossier, Edit, Facts, Id, Kind, Listing, Load,
    Precision, Property, Record, Report, Source, Time, Value, derive_id,
};
use crate::service::{Rejection, load};
use crate::standards::{area_of_id, typed};

pub struct Listings<'c> {
    catalog: &'c Catalog,
    sender: &'c Sender<'c>,
    /// The listings of each source that is added to, and whether any has changed.
    sources: IndexMap<String, (IndexMap<Id, Arc<Listing>>, bool)>,
    reports: IndexMap<Id, Arc<Report>>,
    namesakes: Option<HashMap<u64, Vec<&'c Arc<Record>>>>,
}

impl<'c> Listings<'c> {
    pub fn new(catalog: &'c Catalog, sender: &'c Sender<'c>) -> Self {
        Self {
            catalog,
            sender,
            sources: IndexMap::new(),
            reports: IndexMap::new(),
            namesakes: None,
        }
    }

    pub fn add(
        &mut self,
        collection: Collection,
        Received { form, origin, mut values, .. }: Received,
        identity: &Identity,
        filed: &mut Filed,
    ) -> Result<(), Rejection> {
        let mut listing = self.listing(collection, form, &values, identity);
        let by_id = self.catalog.get(&identity.id);
        if by_id.is_some_and(|record| record.class() != collection.class()) {
            return Err(Rejection::Conflict(format!("{} is in another collection", identity.id)));
        }
        let named = by_id.map_or_else(|| self.namesakes(form, &listing, identity), |it| vec![it]);
        let known = named.first().copied().filter(|_| named.len() == 1);
        if named.len() > 1 {
            let why = format!("{} known records have this name, so it joins none", named.len());
            filed.summary.findings.push(origin.finding(why));
        }
        self.sender.reaches(form, known.and_then(|it| it.state.area).or(identity.area))?;
        if let Some(record) = known {
            self.sender.reaches(form, record.state.area)?;
            listing.join(record.id());
        }
        filed.count(
            &listing.id,
            listing.geometry.as_ref().or(known.and_then(|it| it.geometry())).is_some(),
        );

        let time = listing.facts.time(Property::ReportedAt);
        let is_news = |property: Property| {
            property.is_live()
                || (property.is_reportable() && time.is_some() && form.standard == Standard::Applic)
        };
        let mut news: Facts = listing.facts.iter().filter(|(it, _)| is_news(*it)).collect();
        listing.facts = listing.facts.iter().filter(|(it, _)| !is_news(*it)).collect();
        news.remove(Property::ReportedAt);
        let mut report = Report {
            id: derive_id("r", &[&listing.id, &serde_json::to_string(&values).unwrap_or_default()]),
            subject: listing.id.clone(),
            reported_at: time.unwrap_or_else(Time::now),
            facts: news,
            details: Details::default(),
            source: None,
            author: self.sender.token.map(|token| token.name.as_str().into()),
        };
        drop_what_is_typed(form, &listing, &report, &mut values);
        let (told, described) =
            values.into_iter().partition(|(key, _)| form.item(key).is_some_and(|it| it.is("news")));
        (report.details, listing.details) = (details(form, told), details(form, described));
        self.report(report, time.is_some(), known);
        self.list(form, listing);
        Ok(())
    }

    /// A listing of all the facts that `values` state.
    fn listing(
        &self,
        collection: Collection,
        form: &Form,
        values: &Values,
        of: &Identity,
    ) -> Listing {
        let mut facts = typed::facts(form, values);
        if collection.class() == Class::Facility && self.catalog.get(&of.id).is_none() {
            facts.fill(
                Property::Kind,
                Value::code(collection.usual_kind().unwrap_or(Kind::Shelter)),
            );
        }
        if let Some(area) = of.area.filter(|area| !area.is_prefecture()) {
            facts.set(Property::MunicipalityCode, Value::Area(area));
        }
        let placed = of.position(self.catalog, form, values);
        if let Some((_, precision)) = placed.filter(|(_, it)| *it != Precision::Exact) {
            facts.set(Property::Precision, Value::code(precision));
        }
        let point = placed.map(|(at, _)| Point(at).into());
        Listing::new(of.id.as_str().into(), collection.class(), point, facts)
    }

    /// The known facilities or bridges that `listing` may be an account of.
    fn namesakes(&mut self, form: &Form, listing: &Listing, of: &Identity) -> Vec<&'c Arc<Record>> {
        let catalog = self.catalog;
        let Some(name) = listing.facts.text(Property::Name) else { return Vec::new() };
        let by_name = self.namesakes.get_or_insert_with(|| {
            let mut by_name: HashMap<_, Vec<_>> = HashMap::default();
            for record in catalog.records(Class::Facility).chain(catalog.records(Class::Bridge)) {
                by_name.entry(record.name_hash).or_default().push(record);
            }
            by_name
        });
        let exact = listing.geometry.as_ref().filter(|_| !listing.facts.has(Property::Precision));
        let exact = exact.and_then(anchor);
        let kinds = listing.facts.kinds();
        let may_be = |record: &&Arc<Record>| {
            let shape =
                record.geometry().filter(|_| record.state.precision == Some(Precision::Exact));
            let is_near =
                exact.zip(shape).map(|(at, shape)| distance_to_m(at, shape) <= SAME_PLACE_M);
            let is_in_area = of.area.zip(record.state.area).map(|(a, b)| a.overlaps(b));
            let is_alike = record.facility().is_none_or(|other| {
                let has_other_id = of.is_given && area_of_id(record.id(), form.letter).is_some();
                let both_are = |view| kinds.overlaps(view) && other.kinds.overlaps(view);
                !has_other_id && [kinds, Kind::SITES, Kind::SHELTERS].into_iter().any(both_are)
            });
            record.class() == listing.class && is_alike && is_near.or(is_in_area) != Some(false)
        };
        by_name
            .get(&Record::hash_name(name))
            .into_iter()
            .flatten()
            .copied()
            .filter(may_be)
            .collect()
    }

    /// Adds the report unless it is known, or, having no time, tells nothing new.
    fn report(&mut self, mut report: Report, is_dated: bool, known: Option<&Arc<Record>>) {
        if is_dated {
            let dossier = known.map(|record| &record.dossier);
            let mut stored =
                dossier.into_iter().flat_map(|it| it.reports.iter().chain(&it.retracted));
            if stored.any(|other| other.id == report.id) {
                return;
            }
        } else {
            let shown = known.map(|record| record.details(true)).unwrap_or_default();
            let is_shown =
                |(property, value)| known.and_then(|it| it.facts().get(property)) == Some(value);
            if report.facts.iter().all(is_shown)
                && report
                    .details
                    .visible(true)
                    .iter()
                    .all(|(key, value)| shown.get(key) == Some(value))
            {
                return;
            }
            report.id = derive_id("r", &[&report.id, &report.reported_at.to_string()]);
        }
        self.reports.insert(report.id.clone(), Arc::new(report));
    }

    /// Lays `listing` over the source's earlier one for the same record.
    fn list(&mut self, form: &Form, mut listing: Listing) {
        let name = self.sender.source.clone().unwrap_or(form.standard.name().into());
        let (listings, has_changed) = self.sources.entry(name).or_insert_with_key(|name| {
            let earlier = load::earlier(self.catalog, name).into_iter();
            (earlier.map(|listing| (listing.id.clone(), listing.clone())).collect(), false)
        });
        let earlier = listings.get(&listing.id);
        if let Some(earlier) = earlier {
            let is_exact =
                |it: &Listing| it.geometry.is_some() && !it.facts.has(Property::Precision);
            let is_moved = is_exact(&listing) || (listing.geometry.is_some() && !is_exact(earlier));
            if !is_moved {
                listing.geometry.clone_from(&earlier.geometry);
                listing.facts.remove(Property::Precision);
            }
            let kept =
                earlier.facts.iter().filter(|(it, _)| !is_moved || *it != Property::Precision);
            listing.facts = kept.chain(listing.facts.iter()).collect();
            // A repeated group is given whole, so an earlier one must not show through it.
            let new = listing.details.visible(true);
            let group = |key: &str| key.split('[').next().map(str::to_owned);
            let over = |mut old: Values, half: Values| {
                old.retain(|key, _| !new.keys().any(|other| group(other) == group(key)));
                old.into_iter().chain(half).collect::<Values>()
            };
            listing.details = Details::new(
                &over(earlier.details.public(), listing.details.public()),
                &over(earlier.details.private(), listing.details.private()),
            );
            let is_same = |(property, value)| earlier.facts.get(property) == Some(value);
            if listing.facts.iter().all(is_same)
                && (&listing.geometry, &listing.alias) == (&earlier.geometry, &earlier.alias)
                && listing.details.visible(true) == earlier.details.visible(true)
            {
                return;
            }
        }
        *has_changed = true;
        listings.insert(listing.id.clone(), Arc::new(listing));
    }

    pub fn into_changes(self) -> Vec<Change> {
        let changed = self.sources.into_iter().filter(|(_, (_, has_changed))| *has_changed);
        let loads = changed.map(|(name, (listings, _))| {
            let mut listings: Vec<_> = listings.into_values().collect();
            // Those that no catalog shares yet are the new ones.
            readings::add(&mut listings.iter_mut().filter_map(Arc::get_mut).collect::<Vec<_>>());
            let earlier = self.catalog.source(&name);
            let attribution = (self.sender.attribution.clone())
                .or(earlier.and_then(|loaded| loaded.source.attribution.clone()));
            let source = Arc::new(Source { attribution, ..load::source(self.catalog, &name) });
            Change::Load(Load { source, content: Content { listings, ..Content::default() } })
        });
        loads.chain(self.reports.into_values().map(Change::Report)).collect()
    }
}

/// Leaves in `values` only what a record of `listing` and `report` would not give back.
fn drop_what_is_typed(form: &Form, listing: &Listing, report: &Report, values: &mut Values) {
    let edit = Edit { listing: Arc::new(listing.clone()), replaces: true, created: true };
    let reports = vec![Arc::new(report.clone())];
    let alone = Record::new(Dossier { edit: Some(edit), reports, ..Dossier::default() }, None);
    values.retain(|key, value| {
        let derived = form.item(key).zip(alone.as_ref());
        derived.and_then(|(item, alone)| typed::derive(form, item, alone)).as_ref() != Some(value)
    });
}

fn details(form: &Form, values: Values) -> Details {
    let prefixed = |half: Values| -> Values {
        half.into_iter().map(|(key, value)| (form.prefix() + &key, value)).collect()
    };
    let (public, private) = form.sort(values);
    Details::new(&prefixed(public), &prefixed(private))
}
