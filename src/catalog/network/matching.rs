//! Finds the stretches of road that a record lies on, once for each version of the record.

use std::sync::Arc;

use foldhash::fast::RandomState;
use geo::indexed::IntervalTreeMultiPolygon;
use geo::{BoundingRect, Contains, Coord, MultiPolygon, Polygon};

use super::along::{self, Clues};
use super::{EdgeId, Network};
use crate::model::geometry::{self, Part};
use crate::model::{Id, Precision, Record};

/// A part of an edge, from the lesser share of it to the greater.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub edge: EdgeId,
    pub from: f64,
    pub to: f64,
    /// Whether the record is known to lie here, rather than only might.
    pub is_sure: bool,
}

impl Span {
    pub(super) fn new(edge: EdgeId, from: f64, to: f64) -> Self {
        Self { edge, from, to, is_sure: true }
    }

    pub(super) fn doubtful(self) -> Self {
        Self { is_sure: false, ..self }
    }
}

/// The spans of each record that has been asked about, with the version that they are of.
pub(super) struct Matches(moka::sync::Cache<Id, Match, RandomState>);

type Match = (Arc<Record>, Arc<[Span]>);

impl Default for Matches {
    fn default() -> Self {
        const MOST_RECORDS: u64 = 1 << 20;
        let builder = moka::sync::Cache::builder().max_capacity(MOST_RECORDS);
        Self(builder.build_with_hasher(RandomState::default()))
    }
}

impl Network {
    /// Where `record` lies on the network. For one that is placed only by its address, that is
    /// every road where it might be.
    pub fn spans_of(&self, record: &Arc<Record>) -> Arc<[Span]> {
        let known = self.matches.0.get(record.id());
        if let Some((_, spans)) = known.filter(|(version, _)| Arc::ptr_eq(version, record)) {
            return spans;
        }
        let spans: Arc<[Span]> = self.find_spans(record).into();
        self.matches.0.insert(record.id().clone(), (record.clone(), spans.clone()));
        spans
    }

    fn find_spans(&self, record: &Record) -> Vec<Span> {
        let Some(shape) = record.geometry() else { return Vec::new() };
        if let Some((centre, radius_m)) = geometry::anchor(shape).zip(doubt_m(record)) {
            let hits = self.hits(centre, radius_m).into_iter();
            return hits.map(|hit| Span::new(hit.edge, 0.0, 1.0).doubtful()).collect();
        }
        let clues = Clues::of(record);
        let spans = geometry::parts(shape).into_iter().flat_map(|part| match part {
            Part::Point(at) => along::point(self, at, &clues),
            Part::Line(line) => along::line(self, line, &clues),
            Part::Polygon(polygon) => self.spans_within(polygon),
        });
        self.merged(spans.collect(), 0.0)
    }

    fn spans_within(&self, polygon: &Polygon) -> Vec<Span> {
        const STEP_M: f64 = 5.0;
        let Some(bounds) = polygon.bounding_rect() else { return Vec::new() };
        let area = IntervalTreeMultiPolygon::new(&MultiPolygon(vec![polygon.clone()]));
        let mut spans = Vec::new();
        for edge in self.edges_touching(bounds) {
            let line: Vec<Coord> = self.line(edge).iter().map(|&at| at.into()).collect();
            let (mut from, mut inside) = (0.0, Vec::new());
            for sample in along::samples(&line, STEP_M) {
                let to = (from + sample.length_m / self.length_m(edge)).min(1.0);
                inside.extend(area.contains(&sample.at).then_some(Span::new(edge, from, to)));
                from = to;
            }
            spans.extend(self.merged(inside, 0.0));
        }
        spans
    }

    /// `spans` in order, with those that are no more than `gap_m` apart made one.
    pub(super) fn merged(&self, mut spans: Vec<Span>, gap_m: f64) -> Vec<Span> {
        spans.sort_by(|a, b| {
            (a.edge, a.is_sure).cmp(&(b.edge, b.is_sure)).then(a.from.total_cmp(&b.from))
        });
        spans.dedup_by(|next, kept| {
            let joins = (next.edge, next.is_sure) == (kept.edge, kept.is_sure)
                && (next.from - kept.to) * self.length_m(kept.edge) <= gap_m;
            if joins {
                kept.to = kept.to.max(next.to);
            }
            joins
        });
        spans
    }
}

/// How far from its position a record that was placed by its address may really be.
fn doubt_m(record: &Record) -> Option<f64> {
    match record.state.precision? {
        Precision::Exact => None,
        Precision::Block => Some(150.0),
        Precision::Town => Some(600.0),
        Precision::Municipality => Some(3000.0),
    }
}
