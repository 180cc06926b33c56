//! Applies changes from the log to one catalog to make the next.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use rayon::prelude::*;

use super::filings::Filings;
use super::network::Network;
use super::{Catalog, Loaded, inherit};
use crate::japanese::area::Area;
use crate::model::{Change, Class, Dossier, Id, Listed, Load, Record};

/// The latest catalog, and what it takes to go on from it.
#[derive(Default)]
pub struct Ledger {
    catalog: Arc<Catalog>,
    /// What is known of ids that nothing lists now. If one is listed again, it has its reports.
    dormant: HashMap<Id, Dossier>,
}

/// The records that a change replaced, and those that replaced them.
pub type Touched = Vec<Arc<Record>>;

impl Ledger {
    pub fn catalog(&self) -> &Arc<Catalog> {
        &self.catalog
    }

    pub fn apply(&mut self, changes: Vec<Change>) -> Touched {
        if changes.is_empty() {
            return Touched::new();
        }
        let mut draft = Draft {
            next: Catalog::clone(&self.catalog),
            dormant: &mut self.dormant,
            open: HashMap::default(),
        };
        let has_load = changes.iter().any(|change| matches!(change, Change::Load(_)));
        let has_roads = changes.iter().any(|change| changes_roads(&self.catalog, change));
        let is_news = changes.iter().all(|change| matches!(change, Change::Report(_)));
        for change in changes {
            draft.enter(change);
        }
        let (mut next, touched) = draft.settle();
        if has_load {
            next.aliases = Arc::new(aliases(&next));
        }
        if !is_news && touched.iter().any(|record| record.class() == Class::Facility) {
            next.gazetteer = Arc::default();
        }
        next.generation += 1;
        if has_roads {
            (next.network, next.network_generation) = (Arc::new(network(&next)), next.generation);
        }
        self.catalog = Arc::new(next);
        touched
    }

    /// Puts every report and every version in place of the few that the present state rests on.
    pub fn recall(&mut self, history: Vec<Change>) {
        let next = Catalog { filings: Filings::default(), ..Catalog::clone(&self.catalog) };
        let mut draft = Draft { next, dormant: &mut self.dormant, open: HashMap::default() };
        for change in &history {
            if let Change::Report(report) = change {
                draft.dossier(&report.subject).reports.clear();
            }
        }
        for change in history {
            draft.enter(change);
        }
        self.catalog = Arc::new(draft.settle().0);
    }
}

/// A catalog in the making, and the dossiers that have been opened for it.
struct Draft<'l> {
    next: Catalog,
    dormant: &'l mut HashMap<Id, Dossier>,
    open: HashMap<Id, Dossier>,
}

impl Draft<'_> {
    fn dossier(&mut self, id: &Id) -> &mut Dossier {
        self.open.entry(id.clone()).or_insert_with(|| {
            let live = self.next.get_exactly(id).map(|record| record.dossier.clone());
            live.or_else(|| self.dormant.remove(id)).unwrap_or_default()
        })
    }

    fn enter(&mut self, change: Change) {
        match change {
            Change::Load(load) => self.load(load),
            Change::Report(report) => {
                let reports = &mut self.dossier(&report.subject).reports;
                reports.insert(
                    reports.partition_point(|other| other.reported_at <= report.reported_at),
                    report,
                );
            }
            Change::Retract { subject, report } => {
                let dossier = self.dossier(&subject);
                dossier
                    .retracted
                    .extend(dossier.reports.extract_if(.., |other| other.id == report));
            }
            Change::Edit(edit) => {
                let dossier = self.dossier(&edit.listing.id);
                (dossier.edit, dossier.deleted) = (Some(edit), false);
            }
            Change::File(filing) => self.next.filings.add(filing),
            Change::Unfile { collection, id } => self.next.filings.remove(&collection, &id),
            Change::Delete(id) => {
                let dossier = self.dossier(&id);
                (dossier.edit, dossier.deleted) = (None, true);
            }
        }
    }

    fn load(&mut self, Load { source, mut content }: Load) {
        let earlier = self.next.source(&source.name).map(|loaded| loaded.places.has_places());
        if content.has_places() || earlier == Some(true) {
            self.next.gazetteer = Arc::default();
        }
        if earlier.is_some() {
            self.withdraw(&source.name);
        }
        let mut counts = BTreeMap::new();
        let areas: foldhash::HashSet<_> =
            content.listings.iter().filter_map(|listing| listing.facts.municipality()).collect();
        for listing in std::mem::take(&mut content.listings) {
            *counts.entry(listing.class).or_default() += 1;
            let listed = &mut self.dossier(&listing.id).listed;
            listed.insert(
                listed.partition_point(|other| other.source.rank <= source.rank),
                Listed { source: source.clone(), listing },
            );
        }
        let municipalities = areas.into_iter().map(Area::city).collect();
        let roads = std::mem::take(&mut content.roads);
        let loaded = Loaded { source, counts, municipalities, roads, places: Arc::new(content) };
        Arc::make_mut(&mut self.next.sources).insert(loaded.source.name.clone(), loaded);
    }

    /// Takes away all that the source `name` gave.
    fn withdraw(&mut self, name: &str) {
        let is_from_source = |listed: &Listed| &*listed.source.name == name;
        let records = Class::ALL.into_iter().flat_map(|class| self.next.records(class));
        let ids: Vec<_> = records
            .filter(|record| record.dossier.listed.iter().any(is_from_source))
            .map(|record| record.id().clone())
            .collect();
        for id in &ids {
            self.dossier(id);
        }
        for dossier in self.open.values_mut().chain(self.dormant.values_mut()) {
            dossier.listed.retain(|listed| !is_from_source(listed));
        }
    }

    /// Adds up each open dossier, and puts the records in their layers.
    fn settle(mut self) -> (Catalog, Touched) {
        let (live, gone): (Vec<_>, Vec<_>) =
            self.open.into_iter().partition(|(_, dossier)| dossier.is_live());
        let mut changes: Vec<_> =
            live.into_par_iter().map(|(id, dossier)| (id, Record::new(dossier, None))).collect();
        for (id, dossier) in gone {
            changes.push((id.clone(), None));
            if dossier.deleted || dossier.edit.is_some() || dossier.has_history() {
                self.dormant.insert(id, dossier);
            }
        }

        let mut touched = Touched::new();
        let mut by_class: BTreeMap<Class, Vec<_>> = BTreeMap::new();
        for (id, record) in changes {
            let (old, class) = (self.next.get_exactly(&id), record.as_ref().map(Record::class));
            touched.extend(old.cloned());
            if let Some(old) = old.filter(|old| Some(old.class()) != class) {
                by_class.entry(old.class()).or_default().push((id.clone(), None));
            }
            if let Some(class) = class {
                by_class.entry(class).or_default().push((id, record));
            }
        }
        for (class, changes) in by_class {
            let ids: Vec<_> = changes.iter().map(|(id, _)| id.clone()).collect();
            let layer = &mut self.next.layers[class as usize];
            layer.update(changes);
            touched.par_extend(ids.par_iter().filter_map(|id| layer.get(id).cloned()));
        }
        let remarked = inherit::refresh(&mut self.next.layers[Class::Facility as usize], &touched);
        touched.extend(remarked);
        (self.next, touched)
    }
}

/// Whether `change` brings roads, or replaces a source that had some.
fn changes_roads(catalog: &Catalog, change: &Change) -> bool {
    let Change::Load(Load { source, content }) = change else { return false };
    !content.roads.is_empty()
        || catalog.source(&source.name).is_some_and(|loaded| !loaded.roads.is_empty())
}

fn network(catalog: &Catalog) -> Network {
    let mut sources: Vec<_> = catalog.sources().filter(|loaded| !loaded.roads.is_empty()).collect();
    sources.sort_by_key(|loaded| loaded.source.rank);
    Network::new(&sources.iter().map(|loaded| &loaded.roads[..]).collect::<Vec<_>>())
}

fn aliases(catalog: &Catalog) -> HashMap<Id, Id> {
    let listed = Class::ALL
        .into_iter()
        .flat_map(|class| catalog.records(class))
        .flat_map(|record| &record.dossier.listed);
    listed
        .filter_map(|listed| Some((listed.listing.alias.clone()?, listed.listing.id.clone())))
        .collect()
}
