//! An order for features: which ones, in what sequence, with which properties, in which system.

use std::sync::Arc;

use super::sort::{self, Sort};
use super::{Credit, Features, Projection};
use crate::catalog::{Catalog, Selection};
use crate::model::{BadParam, Collection, Filter, Params, Property, Record};

pub struct Order {
    pub collection: Collection,
    pub filter: Filter,
    pub properties: Vec<Property>,
    pub projection: Projection,
    sort: Sort<Property>,
    /// The id of the last record of the page before.
    pub after: Option<String>,
    pub offset: usize,
    pub limit: Option<usize>,
}

/// How the records that were given stand to all that match.
pub struct Extent {
    pub matched: usize,
    pub goes_on: bool,
}

impl Order {
    /// Takes the filter, `properties`, `sortby` and `crs`.
    pub fn take(params: &mut Params, collection: Collection) -> Result<Self, BadParam> {
        let class = collection.class();
        Ok(Self {
            collection,
            filter: super::take_filter(params, &[class])?,
            properties: params
                .take_list("properties", |names| Property::parse_list(names, &[class]))?
                .unwrap_or_else(|| class.properties().to_vec()),
            projection: params.take("crs", str::parse)?.unwrap_or_default(),
            sort: Sort::take(params, |name| class.property(name))?,
            after: None,
            offset: 0,
            limit: None,
        })
    }

    /// Whether the indexes answer it without a look at every record.
    pub fn is_light(&self) -> bool {
        self.sort.is_empty() && self.filter.condition.is_none() && self.filter.test.is_none()
    }

    /// Finds the features in `catalog`, and hands them to `deliver`.
    pub fn fill<T>(
        &self,
        catalog: &Catalog,
        deliver: impl FnOnce(&Features, Extent) -> T,
    ) -> Result<T, BadParam> {
        let selection = catalog.select(self.collection, &self.filter);
        let end = self.offset.saturating_add(self.limit.unwrap_or(usize::MAX));
        let (mut records, matched) = if self.sort.is_empty() {
            selection.page(self.after.as_deref(), end.saturating_add(1))
        } else {
            self.sorted(catalog, &selection)?
        };
        let extent = Extent { matched, goes_on: records.len() > end };
        records.truncate(end);
        let features = Features {
            collection: self.collection,
            records: records.get(self.offset..).unwrap_or_default(),
            properties: &self.properties,
            projection: &self.projection,
            credit: Credit::of(catalog, &[self.collection.class()]),
            selection: &selection,
            now: selection.now,
        };
        Ok(deliver(&features, extent))
    }

    /// The records that come after `after`, and how many there are in all.
    fn sorted<'s>(
        &self,
        catalog: &Catalog,
        selection: &'s Selection,
    ) -> Result<(Vec<&'s Arc<Record>>, usize), BadParam> {
        let key = |record: &Record| self.sort.key(record.id(), |&it| record.get(it, selection.now));
        let last = self.after.as_ref().map(|id| {
            selection
                .get(id)
                .or(catalog.get(id))
                .map(|last| key(last))
                .ok_or_else(|| sort::gone(id))
        });
        let records: Vec<_> = selection.all().into_iter().map(|it| (key(it), it)).collect();
        let matched = records.len();
        Ok((self.sort.after(last.transpose()?.as_deref(), records), matched))
    }
}
