//! Loads a list: what it replaces, what it adds to, and when it is refused.

mod guard;
mod ids;
mod lineage;
mod locate;
mod merge;

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Serialize;

use super::Service;
use crate::catalog::Catalog;
use crate::import::{Explanation, Finding, List, readings};
use crate::model::{Change, Load, Source, Time};
use crate::store;
pub(super) use lineage::earlier;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `--source`; without it, the file's name.
    pub source: Option<String>,
    /// The credit to show, in place of any that the file carries.
    pub attribution: Option<String>,
    /// Load a facility list even though it has shrunk by more than half.
    pub force: bool,
    /// Refuse a file that has findings.
    pub strict: bool,
}

/// What came of a file.
#[derive(Debug, Default, Serialize)]
pub struct Summary {
    pub source: String,
    pub collection: &'static str,
    pub records: usize,
    pub located: usize,
    /// What became of the rows, by a word for each outcome.
    #[serde(flatten)]
    pub tally: BTreeMap<&'static str, usize>,
    pub findings: Vec<Finding>,
    pub notes: Vec<String>,
    #[serde(skip)]
    pub explanations: Vec<Explanation>,
}

/// Why a file that could be read changes nothing.
#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error("the file has no rows of data")]
    Empty,
    #[error("{} finding(s), and --strict allows none", .0.len())]
    Strict(Vec<Finding>),
    #[error(
        "the source {name:?} holds {held}, which this file is not about and would replace; give \
         it a name of its own with --source NAME, or --source {name:?} to replace that"
    )]
    NameTaken { name: String, held: String },
    #[error(
        "the source {name:?} had {before} facilities and this file has {now}, fewer than half; if \
         it is complete, give --force"
    )]
    Shrunk { name: String, before: usize, now: usize },
    #[error("{0}")]
    Sheet(String),
    #[error(transparent)]
    Store(#[from] store::Error),
}

impl Summary {
    /// The summary of `list` as it was read. It takes the list's findings and notes.
    pub(super) fn of(list: &mut List, source: &str) -> Self {
        Self {
            source: source.to_owned(),
            collection: list.collection_name(),
            records: list.records(),
            located: list.located(),
            tally: BTreeMap::new(),
            findings: std::mem::take(&mut list.findings),
            notes: std::mem::take(&mut list.notes),
            explanations: std::mem::take(&mut list.explanations),
        }
    }

    /// Puts the findings in the order of the file, and under `strict` refuses for them.
    pub(super) fn close(mut self, strict: bool) -> Result<Self, Refusal> {
        self.findings.sort_by(|a, b| a.origin.cmp(&b.origin));
        if strict && !self.findings.is_empty() {
            Err(Refusal::Strict(self.findings))
        } else {
            Ok(self)
        }
    }
}

/// The source `name` as of a load now. It keeps the rank that it had.
pub(super) fn source(catalog: &Catalog, name: &str) -> Source {
    let next = || catalog.sources().map(|loaded| loaded.source.rank + 1).max().unwrap_or(0);
    let rank = catalog.source(name).map_or_else(next, |loaded| loaded.source.rank);
    Source {
        name: name.into(),
        rank,
        loaded_at: Time::now(),
        attribution: None,
        cautions: Vec::new(),
    }
}

/// The changes that loading `list` makes to `catalog`.
pub fn plan(
    catalog: &Catalog,
    mut list: List,
    options: &Options,
) -> Result<(Vec<Change>, Summary), Refusal> {
    let name = options.source.clone().unwrap_or_else(|| list.file.clone());
    let mut summary = Summary::of(&mut list, &name);
    let earlier = earlier(catalog, &name);
    guard::check(catalog.source(&name), &earlier, &list, options)?;

    let merged = merge::join(catalog, &name, &earlier, &mut list, &mut summary.findings);
    summary.tally.extend([("merged", merged), ("replaced", lineage::rows(&earlier))]);
    let placed_now = locate::rows(catalog, &name, &mut list, &mut summary);
    let source = Source {
        attribution: options.attribution.clone().or(list.attribution),
        cautions: list.cautions,
        ..source(catalog, &name)
    };
    lineage::date_undated(&mut list.content.listings, &earlier, source.loaded_at);
    let load = Load { source: Arc::new(source), content: list.content };
    let changes = [Change::Load(load)].into_iter().chain(placed_now);
    Ok((changes.collect(), summary.close(options.strict)?))
}

impl Service {
    pub fn load(&self, mut list: List, options: &Options) -> Result<Summary, Refusal> {
        readings::add(&mut list.content.listings.iter_mut().map(Arc::make_mut).collect::<Vec<_>>());
        self.write(None, |catalog| plan(catalog, list, options))
    }
}
