//! What status sheets add to the lists: the shelters that no list has, and the kind that a site
//! gains when people stay in it. They accumulate under a source of their own.

use std::sync::Arc;

use foldhash::HashMap;

use crate::catalog::Catalog;
use crate::import::readings;
use crate::model::geometry::{self, SAME_PLACE_M, distance_m};
use crate::model::{
    Change, Class, CodeSet, Content, Facts, Id, Kind, Listing, Load, Property, Record, Value,
    derive_id,
};
use crate::service::load;

#[derive(Default)]
pub struct Additions {
    listings: HashMap<Id, Listing>,
    /// The new facilities, by the hash of their names.
    created: HashMap<u64, Vec<(Id, geo::Coord)>>,
}

impl Additions {
    pub fn created(&self) -> usize {
        self.created.values().map(Vec::len).sum()
    }

    /// The id of the new facility that `row` tells of, if the row says where it is.
    pub fn create(&mut self, catalog: &Catalog, row: &Listing) -> Option<Id> {
        let position = geometry::anchor(row.geometry.as_ref()?)?;
        let namesakes =
            self.created.entry(Record::hash_name(row.facts.text(Property::Name)?)).or_default();
        if let Some((id, _)) =
            namesakes.iter().find(|(_, other)| distance_m(position, *other) <= SAME_PLACE_M)
        {
            return Some(id.clone());
        }
        let is_taken = catalog.get(&row.id).is_some() || self.listings.contains_key(&row.id);
        let id = if is_taken {
            derive_id("f", &[&row.id, &format!("{position:?}")])
        } else {
            row.id.clone()
        };
        let is_lasting = |(property, _): &(Property, Value)| {
            !property.is_live()
                && !matches!(property, Property::Notes | Property::Kind | Property::OtherKinds)
        };
        let mut facts: Facts = row.facts.iter().filter(is_lasting).collect();
        // Only a list can designate, but a welfare shelter must not be offered to everyone.
        let undesignated = |&kind: &Kind| {
            kind == Kind::WelfareShelter || !Kind::SITES.union(Kind::SHELTERS).contains(kind)
        };
        facts.set_kinds(CodeSet::of(
            row.facts.kinds().iter().find(undesignated).unwrap_or(Kind::EmergencyShelter),
        ));
        let listing = Listing {
            local_id: row.local_id.clone(),
            ..Listing::new(id.clone(), Class::Facility, row.geometry.clone(), facts)
        };
        namesakes.push((id.clone(), position));
        self.listings.insert(id.clone(), listing);
        Some(id)
    }

    /// Makes `record` an emergency shelter too. The listing stands alone if its list drops it.
    pub fn make_shelter(&mut self, record: &Record) {
        let is_kept = |(property, _): &(Property, Value)| {
            matches!(
                property,
                Property::Name
                    | Property::Address
                    | Property::MunicipalityCode
                    | Property::Precision
            )
        };
        let mut facts: Facts = record.facts().iter().filter(is_kept).collect();
        facts.set_kinds(CodeSet::of(Kind::EmergencyShelter));
        let listing =
            Listing::new(record.id().clone(), Class::Facility, record.geometry().cloned(), facts);
        self.listings.insert(record.id().clone(), listing);
    }

    /// The load that adds these to what the sheets of `source` added before.
    pub fn into_change(mut self, catalog: &Catalog, source: &str) -> Option<Change> {
        if self.listings.is_empty() {
            return None;
        }
        readings::add(&mut self.listings.values_mut().collect::<Vec<_>>());
        let name = format!("{source} (added)");
        let mut listings: Vec<_> = load::earlier(catalog, &name)
            .into_iter()
            .filter(|old| !self.listings.contains_key(&old.id))
            .cloned()
            .collect();
        listings.extend(self.listings.into_values().map(Arc::new));
        listings.sort_by(|a, b| a.id.cmp(&b.id));
        let content = Content { listings, ..Content::default() };
        Some(Change::Load(Load { source: Arc::new(load::source(catalog, &name)), content }))
    }
}
