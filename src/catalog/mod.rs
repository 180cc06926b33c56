//! An immutable snapshot of the log in memory, with its R-trees and text index.
//!
//! A [`Ledger`] turns changes into the next [`Catalog`], which shares with the last one all that
//! did not change. A [`Selection`] is the way to ask a catalog for records.

mod chunks;
mod credits;
mod filings;
mod inherit;
mod layer;
mod ledger;
pub mod network;
mod rising;
mod segment;
mod selection;
mod sieve;
mod sphere;
pub mod text;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

use foldhash::HashMap;

use crate::japanese::area::Area;
use crate::model::{Class, Collection, Content, Filter, Id, Record, RoadSheet, Source, Time};
use crate::places::Gazetteer;
use credits::Credits;
use layer::Layer;
pub use ledger::{Ledger, Touched};
use network::Network;
pub use selection::Selection;

/// Fewer records than this, such as the one of a report, are not worth waking another thread for.
const FEWEST_TO_SHARE: usize = 64;

#[derive(Clone, Default)]
pub struct Catalog {
    /// Rises with every change.
    pub generation: u64,
    layers: [Arc<Layer>; Class::ALL.len()],
    credits: Arc<[Credits; Class::ALL.len()]>,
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

    fn layer_mut(&mut self, class: Class) -> &mut Layer {
        Arc::make_mut(&mut self.layers[class as usize])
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

    pub fn has_any(&self, class: Class) -> bool {
        self.records(class).next().is_some()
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
        let mut layer = self.layers[collection.class() as usize].clone();
        if let Some(at) = filter.at {
            rewind(Arc::make_mut(&mut layer), at);
        }
        Selection::new(layer, filter.clone().within(collection))
    }

    /// Builds the indexes that are otherwise built when first used, so that no request waits.
    pub fn warm(&self) {
        for layer in &self.layers {
            layer.warm();
        }
    }
}

/// Puts every record in the state that the reports dated up to `at` give it.
fn rewind(layer: &mut Layer, at: Time) {
    let then = layer.reported_after(at).filter_map(|now| now.as_of(at));
    layer.restate(then.collect());
}
