//! A record of a further collection, which is one that has no typed class, as it stands at one time.

use std::sync::Arc;

use foldhash::HashSet;
use geo::Geometry;
use indexmap::IndexSet;
use xxhash_rust::xxh3::xxh3_64;

use super::Shown;
use super::orders::{self, ORDERS};
use crate::catalog::Catalog;
use crate::export::Credit;
use crate::model::form::{Form, Values};
use crate::model::{Filing, Time};

#[derive(Clone)]
pub struct Entry {
    pub form: &'static Form,
    pub filing: Arc<Filing>,
    /// Whether an order is in force.
    pub is_active: Option<bool>,
    /// Whether the reader is given the private items.
    pub with_private: bool,
}

impl Entry {
    /// Each public record of `form`, in order of id.
    pub fn all(catalog: &Catalog, form: &'static Form, at: Option<Time>) -> Vec<Self> {
        let in_force: Option<HashSet<_>> = (form.name == ORDERS)
            .then(|| orders::in_force(catalog, at).into_iter().map(|order| &order.id).collect());
        let entries = catalog.filings.all(form.name, at).into_iter().map(|filing| Self {
            form,
            filing: filing.clone(),
            is_active: in_force.as_ref().map(|ids| ids.contains(&filing.id)),
            with_private: false,
        });
        entries.collect()
    }

    /// A private record, for a reader who may have it.
    pub fn private(form: &'static Form, filing: Filing) -> Self {
        Self { form, filing: Arc::new(filing), is_active: None, with_private: true }
    }

    /// The values that filters, searches and tiles go by. The private items of a public record
    /// are never among them, whoever asks.
    pub fn tested(&self) -> &Values {
        if self.form.is_private { &self.filing.private } else { &self.filing.public }
    }

    pub fn shown(&self) -> Shown {
        let filing = &self.filing;
        Shown {
            id: filing.id.clone(),
            area: filing.area(),
            values: filing.visible(self.with_private),
        }
    }

    /// The polygons and circles of an order, or else the point of the record's place.
    pub fn shape(&self) -> Option<Geometry> {
        orders::shape(&self.filing)
    }

    /// The start and the end of an order, or else the time of the report as both.
    pub fn period(&self) -> (Option<Time>, Option<Time>) {
        let time = |key: &str| self.tested().get(key)?.as_str()?.parse::<Time>().ok();
        if self.form.name == ORDERS {
            return (time("issued_at"), orders::ENDS.into_iter().filter_map(time).min());
        }
        let reported_at = self.form.player("reported_at").and_then(|item| time(item.path));
        (reported_at, reported_at)
    }

    /// Changes with anything that the reader is given, and tells nothing of what they are not.
    pub fn version(&self) -> u64 {
        let Filing { area, position, .. } = &*self.filing;
        let given = (self.shown().values, area, position, self.is_active);
        xxh3_64(&serde_json::to_vec(&given).unwrap_or_default())
    }
}

/// The credits that came with `entries`.
pub fn credit(entries: &[Entry]) -> Credit<'static> {
    let credits: IndexSet<_> =
        entries.iter().filter_map(|entry| entry.filing.attribution.as_deref()).collect();
    let attribution = (!credits.is_empty()).then(|| Vec::from_iter(credits).join(" / "));
    Credit { attribution, disclaimers: Vec::new() }
}
