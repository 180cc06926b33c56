//! The Japanese full-text index.
//!
//! Japanese has no spaces to cut words at, so tantivy indexes each character of what is written
//! and each three letters of how it sounds. That narrows a query to a few candidates, and
//! [`grade`] then reads each one's [`keys`] to say whether, and how well, it matches.

mod grade;
mod keys;
mod query;
mod spoken;

use tantivy::query::{BooleanQuery, EnableScoring, Query as _, TermQuery};
use tantivy::schema::{Field, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};
use tantivy::{Index, IndexBuilder, SegmentReader, TantivyDocument, Term};

use super::segment::Slot;
use crate::model::Record;
pub use grade::{Match, Tier};
use keys::KeyStore;
pub use keys::reads_alike;
use query::Need;
pub use query::Query;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Strictness {
    Exact,
    /// One character may be wrong, missing or extra.
    Forgiving,
}

pub struct TextIndex {
    keys: KeyStore,
    /// A document's number is its record's slot. `None` when there are no records.
    reader: Option<SegmentReader>,
}

/// The schema has this one field.
const GRAMS: Field = Field::from_field_id(0);

impl TextIndex {
    pub fn new<'r>(records: impl Iterator<Item = &'r Record>) -> Self {
        let keys = KeyStore::new(records);
        let reader =
            (keys.len() > 0).then(|| index(&keys).expect("an index in memory has no I/O to fail"));
        Self { keys, reader }
    }

    /// The slots that may match `query`, in order.
    pub fn candidates(&self, query: &Query, strictness: Strictness) -> Vec<Slot> {
        let Some(reader) = &self.reader else { return Vec::new() };
        let mut slots = Vec::new();
        for need in query.needs(strictness) {
            collect(reader, &need, &mut slots).expect("an index in memory has no I/O to fail");
        }
        slots.sort_unstable();
        slots.dedup();
        slots
    }

    pub fn grade(&self, slot: Slot, query: &Query, strictness: Strictness) -> Option<Match> {
        grade::grade(self.keys.get(slot), query, strictness)
    }
}

fn index(keys: &KeyStore) -> tantivy::Result<SegmentReader> {
    /// Only sizes the writer's first table; the one segment grows as it must.
    const BYTES_PER_RECORD: usize = 64;
    let indexing = TextFieldIndexing::default()
        .set_tokenizer("whitespace")
        .set_index_option(IndexRecordOption::Basic)
        .set_fieldnorms(false);
    let mut schema = Schema::builder();
    schema.add_text_field("grams", TextOptions::default().set_indexing_options(indexing));
    let builder = IndexBuilder::new().schema(schema.build());
    let mut writer = builder.single_segment_index_writer(
        tantivy::directory::RamDirectory::create(),
        100_000 + keys.len() * BYTES_PER_RECORD,
    )?;
    for slot in 0..keys.len() {
        let mut document = TantivyDocument::new();
        document.add_text(GRAMS, keys.get(slot).grams());
        writer.add_document(document)?;
    }
    let index: Index = writer.finalize()?;
    let segment = index
        .searchable_segments()?
        .pop()
        .ok_or_else(|| tantivy::TantivyError::InternalError("no segment".to_owned()))?;
    SegmentReader::open(&segment)
}

/// Terms are built from grams and never parsed, so nothing that a user types is query syntax.
fn collect(reader: &SegmentReader, need: &Need, slots: &mut Vec<Slot>) -> tantivy::Result<()> {
    /// Past this many, a further gram costs more to intersect than it weeds out.
    const MOST_GRAMS: usize = 4;
    let postings = reader.inverted_index(GRAMS)?;
    let mut terms: Vec<_> =
        need.grams.iter().map(|gram| Term::from_field_text(GRAMS, gram)).collect();
    terms.sort_by_cached_key(|term| postings.doc_freq(term).unwrap_or(0));
    terms.truncate(MOST_GRAMS + 2 * need.may_lack);
    let least = terms.len().saturating_sub(need.may_lack).max(1);
    let clauses = terms
        .into_iter()
        .map(|term| Box::new(TermQuery::new(term, IndexRecordOption::Basic)) as _)
        .collect();
    let query = if need.may_lack == 0 {
        BooleanQuery::intersection(clauses)
    } else {
        BooleanQuery::union_with_minimum_required_clauses(clauses, least)
    };
    let weight = query.weight(EnableScoring::disabled_from_schema(reader.schema()))?;
    weight.for_each_no_score(reader, &mut |documents| {
        slots.extend(documents.iter().map(|&document| document as Slot));
    })
}
