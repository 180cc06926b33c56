//! Applies changes from the log to one catalog to make the next.

use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::HashMap;
use indexmap::IndexMap;
use rayon::prelude::*;

use super::filings::Filings;
use super::network::Network;
use super::{Catalog, Credits, FEWEST_TO_SHARE, Loaded, inherit};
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
            open: IndexMap::default(),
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
            next.credits = Arc::new(Class::ALL.map(|class| Credits::of(&next, class)));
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
        let mut draft = Draft { next, dormant: &mut self.dormant, open: IndexMap::default() };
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
    /// In the order of the files, so that neighbours come to lie together in memory.
    open: IndexMap<Id, Dossier, foldhash::fast::RandomState>,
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
        self.open.reserve(content.listings.len());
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
        let dossiers: Vec<_> = self.open.values_mut().collect();
        let records = dossiers.into_par_iter().with_min_len(FEWEST_TO_SHARE).map(|dossier| {
            let live = dossier.is_live().then(|| std::mem::take(dossier))?;
            Record::new(live, None).map(Arc::new)
        });
        let records: Vec<_> = records.collect();
        let mut changes = Vec::with_capacity(records.len());
        for ((id, left), record) in self.open.into_iter().zip(records) {
            if left.deleted || left.edit.is_some() || left.has_history() {
                self.dormant.insert(id.clone(), left);
            }
            changes.push((id, record));
        }

        let mut touched = Touched::new();
        let mut by_class: BTreeMap<Class, Vec<_>> = BTreeMap::new();
        for (id, record) in changes {
            let (old, class) = (self.next.get_exactly(&id), record.as_deref().map(Record::class));
            touched.extend(old.cloned());
            if let Some(old) = old.filter(|old| Some(old.class()) != class) {
                by_class.entry(old.class()).or_default().push((id.clone(), None));
            }
            if let Some(class) = class {
                by_class.entry(class).or_default().push((id, record));
            }
        }
        for (class, changes) in by_class {
            touched.extend(changes.iter().filter_map(|(_, record)| record.clone()));
            self.next.layer_mut(class).update(changes);
        }
        let remarked = inherit::refresh(self.next.layer_mut(Class::Facility), &touched);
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
