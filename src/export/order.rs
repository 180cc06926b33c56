//! An order for features: which ones, in what sequence, with which properties, in which system.

use std::cmp::Ordering;
use std::sync::Arc;

use super::{Credit, Features, Projection};
use crate::catalog::{Catalog, Selection};
use crate::model::{BadParam, Collection, Filter, Params, Property, Record, Time, Value};

pub struct Order {
    pub collection: Collection,
    pub filter: Filter,
    pub properties: Vec<Property>,
    pub projection: Projection,
    /// Ties, and all else, are in order of id.
    sort: Vec<SortKey>,
    /// The id of the last record of the page before.
    pub after: Option<String>,
    pub offset: usize,
    pub limit: Option<usize>,
}

#[derive(Clone, Copy)]
struct SortKey {
    property: Property,
    is_descending: bool,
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
        let sort_key = |text: &str| {
            let property = class.property(text.trim_start_matches(['+', '-', ' ']))?;
            Ok(SortKey { property, is_descending: text.starts_with('-') })
        };
        Ok(Self {
            collection,
            filter: super::take_filter(params, &[class])?,
            properties: params
                .take_list("properties", |names| Property::parse_list(names, &[class]))?
                .unwrap_or_else(|| class.properties().to_vec()),
            projection: params.take("crs", str::parse)?.unwrap_or_default(),
            sort: params
                .take_list("sortby", |keys| keys.split(',').map(sort_key).collect())?
                .unwrap_or_default(),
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
        let keyed = |record: &Record| self.sort_values(record, selection.now);
        let mut records: Vec<_> =
            selection.all().into_iter().map(|record| (keyed(record), record)).collect();
        let matched = records.len();
        if let Some(id) = &self.after {
            let last = selection.get(id).or(catalog.get(id)).ok_or_else(|| {
                BadParam::new("after", format!("{id} is gone; start again from the first page"))
            })?;
            let last = keyed(last);
            records.retain(|(values, _)| self.compare(values, &last).is_gt());
        }
        records.sort_unstable_by(|a, b| self.compare(&a.0, &b.0));
        Ok((records.into_iter().map(|(_, record)| record).collect(), matched))
    }

    fn sort_values(&self, record: &Record, now: Time) -> Vec<Value> {
        let properties = self.sort.iter().map(|key| key.property).chain([Property::Id]);
        properties.map(|property| record.get(property, now)).collect()
    }

    fn compare(&self, a: &[Value], b: &[Value]) -> Ordering {
        let directions = self.sort.iter().map(|key| key.is_descending).chain([false]);
        let pairs = a.iter().zip(b).zip(directions);
        let mut orders = pairs.map(|((a, b), is_descending)| a.sort_order(b, is_descending));
        orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
    }
}
