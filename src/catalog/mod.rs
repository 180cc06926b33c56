//! An immutable snapshot of the log in memory, with its R-trees and text index.
//!
//! A [`Ledger`] turns changes into the next [`Catalog`], which shares with the last one all that
//! did not change. A [`Selection`] is the way to ask a catalog for records.

mod chunks;
mod filings;
mod inherit;
mod layer;
mod ledger;
pub mod network;
mod segment;
mod selection;
mod sphere;
pub mod text;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;
use rayon::prelude::*;

use crate::japanese::area::Area;
use crate::model::{Class, Collection, Content, Filter, Id, Record, RoadSheet, Source, Time};
use crate::places::Gazetteer;
use layer::Layer;
pub use ledger::{Ledger, Touched};
use network::Network;
pub use selection::Selection;

#[derive(Clone, Default)]
pub struct Catalog {
    /// Rises with every change.
    pub generation: u64,
    layers: [Layer; Class::ALL.len()],
    sources: Arc<BTreeMap<Arc<str>, Loaded>>,
    /// The ids that later sources brought, and the ids that they resolve to.
    aliases: Arc<HashMap<Id, Id>>,
    /// Made when first asked for, and shared until the facilities or the lists of places change.
    gazetteer: Arc<OnceLock<Gazetteer>>,
    pub filings: filings::Filings,
    pub network: Arc<Network>,
    /// The generation in which the network last changed.
    pub network_generation: u64,
}

/// A source, and the extent of what it gave.
#[derive(Clone)]
pub struct Loaded {
    pub source: Arc<Source>,
    pub counts: BTreeMap<Class, usize>,
    pub municipalities: BTreeSet<Area>,
    /// Its towns and boundaries. Its listings are with their records.
    pub places: Arc<Content>,
    pub roads: Vec<Arc<RoadSheet>>,
}

impl Catalog {
    fn layer(&self, class: Class) -> &Layer {
        &self.layers[class as usize]
    }

    /// The record that has `id`, or that `id` resolves to.
    pub fn get(&self, id: &str) -> Option<&Arc<Record>> {
        self.get_exactly(id).or_else(|| self.get_exactly(self.aliases.get(id)?))
    }

    fn get_exactly(&self, id: &str) -> Option<&Arc<Record>> {
        self.layers.iter().find_map(|layer| layer.get(id))
    }

    /// Every record of `class`, in no particular order.
    pub fn records(&self, class: Class) -> impl Iterator<Item = &Arc<Record>> {
        self.layer(class).records()
    }

    pub fn count(&self, class: Class) -> usize {
        self.records(class).count()
    }

    /// The records of `class` that have the name with this [hash](Record::hash_name) and lie
    /// within `radius_m` of `position`, each with its distance.
    pub fn namesakes_near(
        &self,
        class: Class,
        name_hash: u64,
        position: geo::Coord,
        radius_m: f64,
    ) -> Vec<(&Arc<Record>, f64)> {
        self.layer(class).near(position, radius_m, |record| record.name_hash == name_hash)
    }

    /// The records of `class` within `radius_m` of `position`, each with its distance.
    pub fn near(
        &self,
        class: Class,
        position: geo::Coord,
        radius_m: f64,
    ) -> Vec<(&Arc<Record>, f64)> {
        self.layer(class).near(position, radius_m, |_| true)
    }

    /// A box around every record of `class`.
    pub fn bounds(&self, class: Class) -> Option<geo::Rect> {
        self.layer(class).bounds()
    }

    pub fn sources(&self) -> impl Iterator<Item = &Loaded> {
        self.sources.values()
    }

    pub fn source(&self, name: &str) -> Option<&Loaded> {
        self.sources.get(name)
    }

    /// The credits of the sources that gave records of `class`, each once.
    pub fn attribution(&self, class: Class) -> Option<String> {
        credits(self.sources_of(class))
    }

    /// The credits of the sources that gave roads, each once.
    pub fn road_attribution(&self) -> Option<String> {
        let sources = self.sources().filter(|loaded| !loaded.roads.is_empty());
        credits(sources.map(|loaded| &loaded.source))
    }

    /// The credits of the sources that the gazetteer draws on, each once.
    pub fn place_attribution(&self) -> Option<String> {
        let lists = self.sources().filter(|loaded| loaded.places.has_places());
        credits(lists.map(|loaded| &loaded.source).chain(self.sources_of(Class::Facility)))
    }

    /// What the publishers of `class` require that users be told, each once.
    pub fn cautions(&self, class: Class) -> Vec<&str> {
        let cautions: indexmap::IndexSet<_> = self
            .sources_of(class)
            .flat_map(|source| &source.cautions)
            .map(String::as_str)
            .collect();
        cautions.into_iter().collect()
    }

    fn sources_of(&self, class: Class) -> impl Iterator<Item = &Arc<Source>> {
        self.sources()
            .filter(move |loaded| loaded.counts.contains_key(&class))
            .map(|loaded| &loaded.source)
    }

    pub fn gazetteer(&self) -> &Gazetteer {
        self.gazetteer.get_or_init(|| {
            let mut gazetteer = Gazetteer::default();
            for loaded in self.sources() {
                gazetteer.read(&loaded.places);
            }
            let facilities = self.records(Class::Facility);
            gazetteer.learn(facilities.flat_map(|record| record.dossier.listings()));
            gazetteer
        })
    }

    /// The records of `collection` that pass `filter`.
    pub fn select(&self, collection: Collection, filter: &Filter) -> Selection {
        let mut layer = self.layer(collection.class()).clone();
        if let Some(at) = filter.at {
            rewind(&mut layer, at);
        }
        Selection::new(layer, filter.clone().within(collection))
    }

    /// Builds the indexes that are otherwise built when first used, so that no request waits.
    pub fn warm(&self) {
        self.layers.par_iter().for_each(Layer::warm);
    }
}

fn credits<'s>(sources: impl Iterator<Item = &'s Arc<Source>>) -> Option<String> {
    let credits: BTreeSet<_> = sources.filter_map(|source| source.attribution.as_deref()).collect();
    (!credits.is_empty()).then(|| Vec::from_iter(credits).join(" / "))
}

/// Puts every record in the state that the reports dated up to `at` give it.
fn rewind(layer: &mut Layer, at: Time) {
    let then = layer.reported_after(at).filter_map(|now| now.as_of(at));
    layer.restate(then.collect());
}
