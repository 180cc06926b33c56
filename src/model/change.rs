//! The changes that the log is made of. Their serialised form is the stored format.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Edit, Id, Listing, Report, Source};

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
}

impl Content {
    /// The content in pieces of a modest size, which [`Content::append`] joins again.
    pub fn parts(&self) -> Vec<Self> {
        const ITEMS_PER_PART: usize = 1000;
        self.listings
            .chunks(ITEMS_PER_PART)
            .map(|listings| Self { listings: listings.to_vec() })
            .collect()
    }

    pub fn append(&mut self, mut part: Self) {
        self.listings.append(&mut part.listings);
    }
}
