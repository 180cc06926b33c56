//! A tantivy index in memory, from grams to the slots that have them.
//!
//! Terms are built from grams and never parsed, so nothing that a user types is query syntax.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use tantivy::directory::RamDirectory;
use tantivy::postings::{SegmentPostings, TermInfo};
use tantivy::schema::{Field, IndexRecordOption, Schema, TextFieldIndexing, TextOptions};
use tantivy::{
    DocId, DocSet, IndexBuilder, InvertedIndexReader, SegmentReader, TERMINATED, TantivyDocument,
    TantivyError, Term,
};

use super::super::segment::Slot;

/// The schema has this one field.
const GRAMS: Field = Field::from_field_id(0);
/// Past this many, a further gram costs more to intersect than it weeds out.
const MOST_GRAMS: usize = 6;
/// Where more than this is left of a sound, the slip took all that told names apart.
const MOST_GUESSES: usize = 4000;
/// The bits of a gram this common take about six times the room of its list.
const COMMON_FROM_ONE_IN: u32 = 50;
const MANY_FROM_ONE_IN: usize = 100;
const IN_MEMORY: &str = "an index in memory has no I/O to fail";

/// Grams that a record must have to be a candidate.
pub struct Need {
    /// In the order of the query.
    pub grams: Vec<String>,
    /// How many in a row a slip may have spoilt.
    pub may_lack: usize,
}

/// A document's number is its record's slot. `None` when there are no records.
pub struct Postings(Option<Index>);

struct Index {
    lists: Arc<InvertedIndexReader>,
    /// The lists of the commonest grams again, by where each starts. To test a bit is far quicker
    /// than to seek in a list.
    common: HashMap<usize, FixedBitSet>,
}

impl Postings {
    /// `documents` gives the grams of each slot, joined by spaces.
    pub fn new(mut documents: impl Iterator<Item = String> + Send) -> Self {
        const BATCH: usize = 1024;
        // To write the grams takes as long as to index them, so another thread does it.
        let (sender, batches) = std::sync::mpsc::sync_channel(8);
        let write = move || loop {
            let batch: Vec<_> = documents.by_ref().take(BATCH).collect();
            if batch.is_empty() || sender.send(batch).is_err() {
                break;
            }
        };
        let ((), reader) = super::side_by_side(write, || index(batches.into_iter().flatten()));
        Self(reader.expect(IN_MEMORY).map(|reader| Index::new(&reader).expect(IN_MEMORY)))
    }

    /// The slots that have all the grams of any of `needs`, if those grams are common and so are
    /// the slots.
    pub fn many_with(&self, needs: impl Iterator<Item = Need>) -> Option<FixedBitSet> {
        let index = self.0.as_ref()?;
        let each = needs.map(|need| {
            let bits = need.grams.iter().map(|gram| index.bits(&index.info(gram)?));
            in_all(&bits.collect::<Option<Vec<_>>>()?)
        });
        let any = each.collect::<Option<Vec<_>>>()?.into_iter().reduce(|any, more| &any | &more)?;
        (any.count_ones(..) > any.len() / MANY_FROM_ONE_IN).then_some(any)
    }

    /// Adds the slots that meet `need`, and perhaps some that do not.
    pub fn collect(&self, need: &Need, slots: &mut Vec<Slot>) {
        let Some(index) = &self.0 else { return };
        let mut infos: Vec<_> = need.grams.iter().map(|it| index.info(it)).enumerate().collect();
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
            let known = slots.len();
            index.intersect(&rarest, slots);
            if need.may_lack > 1 && slots.len() - known > MOST_GUESSES {
                slots.truncate(known);
            }
        }
    }
}

impl Index {
    fn new(reader: &SegmentReader) -> tantivy::Result<Self> {
        let (len, lists) = (reader.max_doc(), reader.inverted_index(GRAMS)?);
        let mut index = Self { lists: lists.clone(), common: HashMap::default() };
        let mut terms = lists.terms().stream()?;
        while let Some((_, info)) = terms.next() {
            if info.doc_freq > len / COMMON_FROM_ONE_IN {
                let mut bits = FixedBitSet::with_capacity(len as usize);
                bits.extend(each_of(index.open(info)));
                index.common.insert(info.postings_range.start, bits);
            }
        }
        Ok(index)
    }

    fn info(&self, gram: &str) -> Option<TermInfo> {
        self.lists.get_term_info(&Term::from_field_text(GRAMS, gram)).expect(IN_MEMORY)
    }

    fn bits(&self, info: &TermInfo) -> Option<&FixedBitSet> {
        self.common.get(&info.postings_range.start)
    }

    fn open(&self, info: &TermInfo) -> SegmentPostings {
        self.lists.read_postings_from_terminfo(info, IndexRecordOption::Basic).expect(IN_MEMORY)
    }

    /// Adds the slots that have all of `grams`, of which the rarest comes first.
    fn intersect(&self, grams: &[&TermInfo], slots: &mut Vec<Slot>) {
        let common: Vec<_> = grams.iter().filter_map(|info| self.bits(info)).collect();
        let mut rare = grams.iter().filter(|it| self.bits(it).is_none()).map(|it| self.open(it));
        if let Some(shortest) = rare.next() {
            let mut others: Vec<_> = rare.collect();
            let has = |list: &mut SegmentPostings, slot: Slot| {
                let document = DocId::try_from(slot).unwrap_or(TERMINATED);
                list.doc() <= document && list.seek(document) == document
            };
            slots.extend(each_of(shortest).filter(|&slot| {
                common.iter().all(|bits| bits.contains(slot))
                    && others.iter_mut().all(|list| has(list, slot))
            }));
        } else if let Some(all) = in_all(&common) {
            slots.extend(all.ones());
        }
    }
}

fn in_all(sets: &[&FixedBitSet]) -> Option<FixedBitSet> {
    let (&first, others) = sets.split_first()?;
    let mut all = first.clone();
    for bits in others {
        all.intersect_with(bits);
    }
    Some(all)
}

fn each_of(mut list: SegmentPostings) -> impl Iterator<Item = Slot> {
    let documents = std::iter::successors(Some(list.doc()), move |&last| {
        (last != TERMINATED).then(|| list.advance())
    });
    documents.take_while(|&document| document != TERMINATED).map(|document| document as Slot)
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
