//! A tantivy index in memory, from grams to the slots that have them.
//!
//! Terms are built from grams and never parsed, so nothing that a user types is query syntax.

use tantivy::directory::RamDirectory;
use tantivy::postings::SegmentPostings;
use tantivy::schema::{Field, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};
use tantivy::{
    DocSet, IndexBuilder, InvertedIndexReader, SegmentReader, TERMINATED, TantivyDocument,
    TantivyError, Term,
};

use super::super::segment::Slot;

/// The schema has this one field.
const GRAMS: Field = Field::from_field_id(0);
/// Past this many, a further gram costs more to intersect than it weeds out.
const MOST_GRAMS: usize = 6;
/// Where more than this is left of a sound, the slip took all that told names apart.
const MOST_GUESSES: usize = 4000;
const IN_MEMORY: &str = "an index in memory has no I/O to fail";

/// Grams that a record must have to be a candidate.
pub struct Need {
    /// In the order of the query.
    pub grams: Vec<String>,
    /// How many in a row a slip may have spoilt.
    pub may_lack: usize,
}

/// A document's number is its record's slot. `None` when there are no records.
pub struct Postings(Option<std::sync::Arc<InvertedIndexReader>>);

impl Postings {
    /// `documents` gives the grams of each slot, joined by spaces.
    pub fn new(documents: impl Iterator<Item = String>) -> Self {
        let reader = index(documents).expect(IN_MEMORY);
        Self(reader.map(|reader| reader.inverted_index(GRAMS).expect(IN_MEMORY)))
    }

    /// Adds the slots that meet `need`, and perhaps some that do not.
    pub fn collect(&self, need: &Need, slots: &mut Vec<Slot>) {
        let Some(index) = &self.0 else { return };
        let info = |gram: &String| index.get_term_info(&Term::from_field_text(GRAMS, gram));
        let infos = need.grams.iter().map(|gram| info(gram).expect(IN_MEMORY));
        let mut infos: Vec<_> = infos.enumerate().collect();
        infos.sort_by_key(|(_, info)| info.as_ref().map(|info| info.doc_freq));

        let gaps =
            if need.may_lack == 0 { 1 } else { (infos.len() + 1).saturating_sub(need.may_lack) };
        let mut choices: Vec<Vec<_>> = Vec::new();
        for gap in (0..gaps).map(|start| start..start + need.may_lack) {
            let kept = infos.iter().filter(|(at, _)| !gap.contains(at)).take(MOST_GRAMS);
            let rarest: Option<Vec<_>> = kept.map(|(_, info)| info.as_ref()).collect();
            choices.extend(rarest.filter(|rarest| !choices.contains(rarest)));
        }
        for rarest in choices {
            let open = |info| index.read_postings_from_terminfo(info, IndexRecordOption::Basic);
            let known = slots.len();
            intersect(rarest.into_iter().map(|info| open(info).expect(IN_MEMORY)).collect(), slots);
            if need.may_lack > 1 && slots.len() - known > MOST_GUESSES {
                slots.truncate(known);
            }
        }
    }
}

/// Walks the first list, which is the shortest, and skips ahead in the others.
fn intersect(mut lists: Vec<SegmentPostings>, slots: &mut Vec<Slot>) {
    let Some((shortest, others)) = lists.split_first_mut() else { return };
    let mut document = shortest.doc();
    while document != TERMINATED {
        let reach = |list: &mut SegmentPostings| {
            if list.doc() < document { list.seek(document) } else { list.doc() }
        };
        document = if let Some(later) = others.iter_mut().map(reach).find(|&at| at > document) {
            shortest.seek(later)
        } else {
            slots.push(document as Slot);
            shortest.advance()
        };
    }
}

fn index(documents: impl Iterator<Item = String>) -> tantivy::Result<Option<SegmentReader>> {
    /// Only sizes the writer's first table; the one segment grows as it must.
    const FIRST_BYTES: usize = 1 << 20;
    let mut documents = documents.peekable();
    if documents.peek().is_none() {
        return Ok(None);
    }
    let indexing = TextFieldIndexing::default()
        .set_tokenizer("whitespace")
        .set_index_option(IndexRecordOption::Basic)
        .set_fieldnorms(false);
    let mut schema = Schema::builder();
    schema.add_text_field("grams", TextOptions::default().set_indexing_options(indexing));
    let builder = IndexBuilder::new().schema(schema.build());
    let mut writer = builder.single_segment_index_writer(RamDirectory::create(), FIRST_BYTES)?;
    for grams in documents {
        let mut document = TantivyDocument::with_capacity(grams.len() + 16);
        document.add_text(GRAMS, grams);
        writer.add_document(document)?;
    }
    let segment = writer.finalize()?.searchable_segments()?.pop();
    let segment = segment.ok_or_else(|| TantivyError::InternalError("no segment".to_owned()))?;
    SegmentReader::open(&segment).map(Some)
}
