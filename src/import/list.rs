//! What reading a file yields: listings, what is wrong with its rows, and how it was understood.

use std::fmt;
use std::sync::Arc;

use foldhash::HashSet;
use serde::Serialize;

use crate::model::{Class, Collection, Content, Listing, Time};

#[derive(Debug, Default)]
pub struct List {
    /// The file's name, without its folder.
    pub file: String,
    pub content: Content,
    /// How many ways or rows gave the content's roads.
    pub ways: usize,
    /// The class that `--as` names, which an empty list has too.
    pub class: Option<Class>,
    /// Where each of the content's listings stands in the file.
    pub origins: Vec<Origin>,
    pub findings: Vec<Finding>,
    /// What was assumed or left out, which a person should know but need not mend.
    pub notes: Vec<String>,
    pub attribution: Option<String>,
    pub cautions: Vec<String>,
    pub explanations: Vec<Explanation>,
    /// The time that a header, a title or the file's name gives.
    pub time: Option<Time>,
    /// Whether it has a column for the state of facilities.
    pub tells_status: bool,
}

/// A row of a file.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Origin {
    /// The sheet, layer or member, in a file that has several.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<Arc<str>>,
    pub row: usize,
}

/// Something to mend in a row.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Finding {
    #[serde(flatten)]
    pub origin: Origin,
    pub column: Option<String>,
    pub message: String,
}

/// Which column of a table was read as what.
#[derive(Clone, Debug, Serialize)]
pub struct Explanation {
    pub table: Option<String>,
    pub format: String,
    /// The header's row, in a format where it had to be found.
    pub header_row: Option<usize>,
    pub columns: Vec<ColumnUse>,
}

#[derive(Clone, Debug, Serialize)]
pub struct ColumnUse {
    pub header: String,
    pub read_as: String,
    /// Why, where the header alone does not say.
    pub because: Option<&'static str>,
}

impl Origin {
    /// A finding about the row as a whole.
    pub fn finding(&self, message: String) -> Finding {
        Finding { origin: self.clone(), column: None, message }
    }
}

impl Finding {
    /// Ends a finding about a position that could not be used.
    pub const NO_POSITION: &str = "; the row is kept without one";
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(table) = &self.origin.table {
            write!(f, "{table}, ")?;
        }
        write!(f, "row {}", self.origin.row)?;
        if let Some(column) = &self.column {
            write!(f, ", {column}")?;
        }
        write!(f, ": {}", self.message)
    }
}

impl List {
    pub(super) fn new(file: &str) -> Self {
        Self { file: file.to_owned(), ..Self::default() }
    }

    pub fn records(&self) -> usize {
        self.content.listings.len()
            + self.content.towns.len()
            + self.content.boundaries.len()
            + self.ways
    }

    pub fn is_empty(&self) -> bool {
        self.records() == 0
    }

    pub fn located(&self) -> usize {
        let Content { listings, towns, boundaries, .. } = &self.content;
        listings.iter().filter(|listing| listing.geometry.is_some()).count()
            + towns.iter().filter(|town| town.at.is_some()).count()
            + boundaries.len()
            + self.ways
    }

    /// The name of the narrowest collection that holds the listings, or the first of them if
    /// their classes differ.
    pub fn collection_name(&self) -> &'static str {
        if self.ways > 0 {
            return "roads";
        }
        let listings = &self.content.listings;
        if listings.is_empty() && self.content.has_places() {
            return "places";
        }
        let holds_all = |view: &Collection| {
            let is_held = |listing: &Arc<Listing>| {
                view.kinds().is_some_and(|kinds| kinds.overlaps(listing.facts.kinds()))
            };
            !listings.is_empty() && listings.iter().all(is_held)
        };
        let class = listings.first().map(|listing| listing.class).or(self.class);
        let view = [Collection::Sites, Collection::Shelters].into_iter().find(holds_all);
        view.unwrap_or(class.unwrap_or(Class::Restriction).collection()).name()
    }

    /// Adds what another table of the same file gave.
    pub(super) fn absorb(&mut self, mut part: Self) {
        if self.repeats(&part) {
            let name = part.explanations.pop().and_then(|explanation| explanation.table);
            self.notes.push(format!(
                "{} is left out: it repeats another table",
                name.unwrap_or_default()
            ));
            return;
        }
        self.content.append(part.content);
        self.origins.append(&mut part.origins);
        self.findings.append(&mut part.findings);
        self.explanations.append(&mut part.explanations);
        extend_without_repeats(&mut self.notes, part.notes);
        extend_without_repeats(&mut self.cautions, part.cautions);
        self.attribution = self.attribution.take().or(part.attribution);
        self.time = self.time.max(part.time);
        self.tells_status |= part.tells_status;
    }

    /// An archive often holds one list in two formats or encodings.
    fn repeats(&self, part: &Self) -> bool {
        if self.is_empty() || part.content.listings.is_empty() || part.tells_status {
            return false;
        }
        let key = |listing: &Arc<Listing>| {
            (listing.id.clone(), listing.facts.kinds(), listing.facts.marks().designated)
        };
        let known: HashSet<_> = self.content.listings.iter().map(key).collect();
        part.content.listings.iter().all(|listing| known.contains(&key(listing)))
    }
}

fn extend_without_repeats(texts: &mut Vec<String>, more: Vec<String>) {
    for text in more {
        if !texts.contains(&text) {
            texts.push(text);
        }
    }
}

/// `message` without the middle of a long cell that it quotes.
pub(super) fn shortened(message: &str) -> String {
    const KEPT_AT_EACH_END: usize = 110;
    let chars: Vec<_> = message.chars().collect();
    match chars.len().checked_sub(KEPT_AT_EACH_END).filter(|&end| end > KEPT_AT_EACH_END) {
        Some(end) => chars[..KEPT_AT_EACH_END].iter().chain(&['…']).chain(&chars[end..]).collect(),
        None => message.to_owned(),
    }
}
