//! The changes that the log is made of. Their serialised form is the stored format.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Boundary, Edit, Filing, Id, Listing, Report, RoadSheet, Source, Town};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Change {
    /// Replaces all that a source gave before.
    Load(Load),
    Report(Arc<Report>),
    Retract {
        subject: Id,
        report: Id,
    },
    Edit(Edit),
    Delete(Id),
    /// A version of a standard's record that has no typed class.
    File(Arc<Filing>),
    Unfile {
        collection: String,
        id: String,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Load {
    pub source: Arc<Source>,
    /// Too large for one row, so a store keeps it in [parts](Content::parts).
    #[serde(skip)]
    pub content: Content,
}

/// What a source holds.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Content {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub listings: Vec<Arc<Listing>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub towns: Vec<Arc<Town>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub boundaries: Vec<Arc<Boundary>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub roads: Vec<Arc<RoadSheet>>,
}

impl Content {
    /// The content in pieces of a modest size, which [`Content::append`] joins again.
    pub fn parts(&self) -> Vec<Self> {
        const ITEMS_PER_PART: usize = 1000;
        let listings = self.listings.chunks(ITEMS_PER_PART);
        let towns = self.towns.chunks(ITEMS_PER_PART);
        let boundaries = self.boundaries.chunks(ITEMS_PER_PART);
        listings
            .map(|part| Self { listings: part.to_vec(), ..Self::default() })
            .chain(towns.map(|part| Self { towns: part.to_vec(), ..Self::default() }))
            .chain(boundaries.map(|part| Self { boundaries: part.to_vec(), ..Self::default() }))
            .chain(
                self.roads.chunks(1).map(|part| Self { roads: part.to_vec(), ..Self::default() }),
            )
            .collect()
    }

    pub fn has_places(&self) -> bool {
        !self.towns.is_empty() || !self.boundaries.is_empty()
    }

    pub fn is_empty(&self) -> bool {
        self.parts().is_empty()
    }

    pub fn append(&mut self, mut part: Self) {
        self.listings.append(&mut part.listings);
        self.towns.append(&mut part.towns);
        self.boundaries.append(&mut part.boundaries);
        self.roads.append(&mut part.roads);
    }
}
