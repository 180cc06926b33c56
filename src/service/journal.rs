//! What the latest changes touched, for those who follow them as they happen.
//!
//! An entry is named by its place in the log, which is the same on every server of one store.

use std::collections::VecDeque;
use std::sync::Arc;

use geo::{BoundingRect, LineString};
use serde_json::json;

use crate::catalog::{Catalog, Touched};
use crate::store::Seq;

const ENTRIES_KEPT: usize = 1000;
/// Of a larger change, such as an import, it is quicker to read the collection again.
const MOST_NAMED: usize = 100;

#[derive(Default)]
pub struct Journal {
    entries: VecDeque<Entry>,
    /// The place in the log from which every change is still among the entries.
    start: Seq,
}

#[derive(Clone)]
pub struct Entry {
    /// The place in the log after the change.
    pub end: Seq,
    /// JSON, written once for all who follow. It names records and says nothing of them.
    pub summary: Arc<str>,
}

impl Journal {
    pub fn end(&self) -> Seq {
        self.entries.back().map_or(self.start, |last| last.end)
    }

    /// What someone who has seen the log up to `seen` has missed, if that is still known.
    pub fn after(&self, seen: Seq) -> Option<Vec<Entry>> {
        let first = self.entries.partition_point(|entry| entry.end <= seen);
        (self.start..=self.end())
            .contains(&seen)
            .then(|| self.entries.range(first..).cloned().collect())
    }

    pub(super) fn add(&mut self, entry: Entry) {
        self.entries.push_back(entry);
        if self.entries.len() > ENTRIES_KEPT {
            self.start = self.entries.pop_front().map_or(self.start, |oldest| oldest.end);
        }
    }
}

impl Entry {
    /// For a change that `touched` some records and left `catalog`.
    pub(super) fn new(end: Seq, touched: &Touched, catalog: &Catalog) -> Self {
        let boxes = touched.iter().filter_map(|record| record.geometry()?.bounding_rect());
        let corners: LineString = boxes.flat_map(|each| [each.min(), each.max()]).collect();
        let bbox =
            corners.bounding_rect().map(|all| [all.min().x, all.min().y, all.max().x, all.max().y]);
        let records: indexmap::IndexSet<_, foldhash::fast::RandomState> = touched
            .iter()
            .map(|record| (record.class().collection().name(), record.id()))
            .collect();
        let collections: indexmap::IndexSet<_> = records.iter().map(|(name, _)| name).collect();
        let items = (records.len() <= MOST_NAMED).then(|| {
            let items = records.iter().map(|(collection, id)| {
                json!({"collection": collection, "id": id, "removed": catalog.get(id).is_none()})
            });
            items.collect::<Vec<_>>()
        });
        let summary =
            json!({"collections": Vec::from_iter(collections), "bbox": bbox, "items": items});
        Self { end, summary: summary.to_string().into() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_follower_gets_what_they_missed_or_is_told_that_it_is_not_known() {
        let mut journal = Journal::default();
        // Two changes to an entry, as when a server catches up with another.
        for end in (2..=2010).step_by(2) {
            journal.add(Entry { end, summary: "{}".into() });
        }
        let missed =
            |seen| journal.after(seen).map(|all| all.iter().map(|it| it.end).collect::<Vec<_>>());
        assert_eq!(missed(2010), Some(vec![]));
        assert_eq!(missed(2006), Some(vec![2008, 2010]));
        assert_eq!(missed(2007), Some(vec![2008, 2010]));
        assert_eq!(missed(10).map(|all| all.len()), Some(ENTRIES_KEPT));
        assert_eq!(missed(9), None, "older than what is kept");
        assert_eq!(missed(2011), None, "from another store, or a server that is ahead");
    }
}
