//! The public records of the standards that have no typed class, each with its versions.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::model::{Filing, Time};

/// By collection and id. The versions are in order of their dates, and then of arrival.
#[derive(Clone, Default)]
pub struct Filings(BTreeMap<String, Arc<Versions>>);

type Versions = BTreeMap<String, Vec<Arc<Filing>>>;

impl Filings {
    /// Each record of `collection` as it stood `at` some time, or in its latest version.
    pub fn all(&self, collection: &str, at: Option<Time>) -> Vec<&Arc<Filing>> {
        let records = self.0.get(collection).into_iter().flat_map(|records| records.values());
        let is_due = |version: &&Arc<Filing>| at.is_none_or(|at| version.dated <= at);
        records.filter_map(|versions| versions.iter().rfind(is_due)).collect()
    }

    pub fn has(&self, collection: &str) -> bool {
        self.0.get(collection).is_some_and(|records| !records.is_empty())
    }

    pub fn versions(&self, collection: &str, id: &str) -> &[Arc<Filing>] {
        self.0.get(collection).and_then(|records| records.get(id)).map_or(&[], Vec::as_slice)
    }

    pub(super) fn add(&mut self, filing: Arc<Filing>) {
        let versions = self.open(&filing.collection).entry(filing.id.clone()).or_default();
        versions.insert(versions.partition_point(|other| other.dated <= filing.dated), filing);
    }

    pub(super) fn remove(&mut self, collection: &str, id: &str) {
        self.open(collection).remove(id);
    }

    fn open(&mut self, collection: &str) -> &mut Versions {
        Arc::make_mut(self.0.entry(collection.to_owned()).or_default())
    }
}
