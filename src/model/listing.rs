//! What sources and staff say that there is. The serialised form of these types is the stored
//! format.

use std::sync::Arc;

use geo::Geometry;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Map, Value as Json};

use super::{Class, Facts, Id, Time, geometry};

/// A file or feed that was loaded under one name.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    pub name: Arc<str>,
    /// Its place among the sources, by when each was first loaded. Where two sources differ
    /// about a record, the lower rank holds.
    pub rank: u32,
    pub loaded_at: Time,
    pub attribution: Option<String>,
    /// What its publisher requires that users be told.
    pub cautions: Vec<String>,
}

/// One source's account of one thing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Listing {
    /// The id of the record that this adds to.
    pub id: Id,
    /// The id that the listing would have had alone, where that is not `id`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub alias: Option<Id>,
    /// The publisher's own key for the row, which means something only beside its name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub local_id: Option<Box<str>>,
    pub class: Class,
    #[serde(default, skip_serializing_if = "Option::is_none", with = "geometry::as_geojson")]
    pub geometry: Option<Geometry>,
    #[serde(rename = "properties")]
    pub facts: Facts,
    #[serde(default, skip_serializing_if = "Details::is_empty")]
    pub details: Details,
    /// Ways to read the name aloud, for a name that was published without its reading.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub readings: Option<Box<str>>,
}

impl Listing {
    pub fn new(id: Id, class: Class, geometry: Option<Geometry>, facts: Facts) -> Self {
        Self {
            id,
            alias: None,
            local_id: None,
            class,
            geometry,
            facts,
            details: Details::default(),
            readings: None,
        }
    }

    /// Whether it is at one spot, and says which only in words.
    pub fn lacks_position(&self) -> bool {
        let is_spot = self.class == Class::Facility || self.class.is_obstacle();
        self.geometry.is_none() && is_spot && self.facts.whereabouts().is_some()
    }

    /// The id that the listing came with.
    pub fn own_id(&self) -> &Id {
        self.alias.as_ref().unwrap_or(&self.id)
    }

    /// Makes this an account of the record `id`, which its own id then resolves to.
    pub fn join(&mut self, id: &Id) {
        self.alias = Some(self.own_id().clone()).filter(|own| own != id);
        self.id.clone_from(id);
    }
}

/// What staff entered for a record. It outranks every source.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Edit {
    pub listing: Arc<Listing>,
    /// Whether it stands in place of what sources say of the place, rather than over it. What
    /// they say of the moment, such as that a road has opened, still counts.
    pub replaces: bool,
    /// Whether staff made the record, so that it stands when no source lists it.
    pub created: bool,
}

/// Items beyond the properties. They are kept as JSON text, since few are ever asked for.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Details {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    public: Option<Box<RawValue>>,
    /// What may name a person, and so needs a token.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    private: Option<Box<RawValue>>,
}

impl Details {
    pub fn new(public: &Map<String, Json>, private: &Map<String, Json>) -> Self {
        let pack = |items: &Map<String, Json>| {
            (!items.is_empty()).then(|| serde_json::value::to_raw_value(items).ok()).flatten()
        };
        Self { public: pack(public), private: pack(private) }
    }

    /// Sorts items that someone sent. Each is private unless a standard declares it public, or it
    /// is among those that are `public` already.
    pub fn sent(items: Map<String, Json>, public: &Map<String, Json>) -> Self {
        let is_public = |key: &str| public.contains_key(key) || super::form::is_public_detail(key);
        let (public, private) = items.into_iter().partition(|(key, _)| is_public(key));
        Self::new(&public, &private)
    }

    pub fn is_empty(&self) -> bool {
        self.public.is_none() && self.private.is_none()
    }

    pub fn public(&self) -> Map<String, Json> {
        unpack(self.public.as_deref())
    }

    pub fn private(&self) -> Map<String, Json> {
        unpack(self.private.as_deref())
    }

    /// The items that a reader may see.
    pub fn visible(&self, with_private: bool) -> Map<String, Json> {
        let mut items = self.public();
        if with_private {
            items.extend(self.private());
        }
        items
    }
}

fn unpack(items: Option<&RawValue>) -> Map<String, Json> {
    items.and_then(|items| serde_json::from_str(items.get()).ok()).unwrap_or_default()
}
