//! What the sources require to travel with their data.

use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexSet;

use super::{Catalog, Loaded};
use crate::model::{Class, Source};

/// Those of one class, gathered when a source is loaded, since every answer carries them.
#[derive(Default)]
pub(super) struct Credits {
    attribution: Option<String>,
    disclaimers: Vec<String>,
}

impl Credits {
    pub fn of(catalog: &Catalog, class: Class) -> Self {
        let disclaimers: IndexSet<_> =
            catalog.sources_of(class).flat_map(|it| &it.cautions).collect();
        Self {
            attribution: joined(catalog.sources_of(class)),
            disclaimers: disclaimers.into_iter().cloned().collect(),
        }
    }
}

impl Catalog {
    /// The credits of the sources that gave records of `class`, each once.
    pub fn attribution(&self, class: Class) -> Option<&str> {
        self.credits[class as usize].attribution.as_deref()
    }

    /// What the publishers of `class` require that users be told, each once.
    pub fn disclaimers(&self, class: Class) -> &[String] {
        &self.credits[class as usize].disclaimers
    }

    /// The credits of the sources that gave roads, each once.
    pub fn road_attribution(&self) -> Option<String> {
        joined(self.sources_that(|loaded| !loaded.roads.is_empty()))
    }

    /// The credits of the sources that the gazetteer draws on, each once.
    pub fn place_attribution(&self) -> Option<String> {
        let lists = self.sources_that(|loaded| loaded.places.has_places());
        joined(lists.chain(self.sources_of(Class::Facility)))
    }

    fn sources_of(&self, class: Class) -> impl Iterator<Item = &Arc<Source>> {
        self.sources_that(move |loaded| loaded.counts.contains_key(&class))
    }

    fn sources_that(&self, test: impl Fn(&Loaded) -> bool) -> impl Iterator<Item = &Arc<Source>> {
        self.sources().filter(move |loaded| test(loaded)).map(|loaded| &loaded.source)
    }
}

fn joined<'s>(sources: impl Iterator<Item = &'s Arc<Source>>) -> Option<String> {
    let credits: BTreeSet<_> = sources.filter_map(|source| source.attribution.as_deref()).collect();
    (!credits.is_empty()).then(|| Vec::from_iter(credits).join(" / "))
}
