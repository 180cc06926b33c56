//! A file that staff send: tried first with nothing stored, and kept within their token's area.

use std::str::FromStr;

use super::filing::{self, Sender};
use super::load::{self, Refusal, Summary};
use super::{Rejection, Service, authorise, sheet};
use crate::catalog::Catalog;
use crate::import::formats::File;
use crate::import::{self, Contents, Hints, List};
use crate::model::{Change, Class, Load};
use crate::store::{self, Role, Token};

/// Which command would have read the file.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    List,
    Status,
    OpenList,
}

pub struct Upload {
    pub purpose: Purpose,
    pub hints: Hints,
    pub source: Option<String>,
    /// Load a facility list even though it has shrunk by more than half.
    pub force: bool,
    /// Store it. Otherwise it is only tried.
    pub is_confirmed: bool,
}

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Refused(#[from] Refusal),
    #[error(transparent)]
    Rejected(#[from] Rejection),
}

impl From<store::Error> for Error {
    fn from(error: store::Error) -> Self {
        Self::Rejected(error.into())
    }
}

impl From<filing::Error> for Error {
    fn from(error: filing::Error) -> Self {
        match error {
            filing::Error::Rejected(rejection) => rejection.into(),
            filing::Error::Refused(refusal) => refusal.into(),
            filing::Error::Store(error) => error.into(),
        }
    }
}

impl FromStr for Purpose {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text {
            "list" => Ok(Self::List),
            "status" => Ok(Self::Status),
            "open_list" => Ok(Self::OpenList),
            _ => Err(format!("{text:?} is not one of list, status, open_list")),
        }
    }
}

impl Upload {
    pub fn read(&self, file: &File) -> Result<Contents, import::Error> {
        let list = match self.purpose {
            Purpose::List => import::read(file, &self.hints),
            Purpose::Status | Purpose::OpenList => import::read_sheet(file, &self.hints),
        };
        Contents::of(list, file, &self.hints)
    }

    fn plan(
        &self,
        catalog: &Catalog,
        token: &Token,
        list: List,
    ) -> Result<(Vec<Change>, Summary), Error> {
        // Roads, towns and boundaries are not records, and have no area to hold them to.
        if list.records() != list.content.listings.len() {
            authorise(token, Role::Staff, None)?;
        }
        let source = self.source.clone();
        let (changes, summary) = if self.purpose == Purpose::List {
            let options = load::Options { source, force: self.force, ..load::Options::default() };
            load::plan(catalog, list, &options)?
        } else {
            let options = sheet::Options {
                source,
                open_list: self.purpose == Purpose::OpenList,
                at: self.hints.at,
                municipality: self.hints.municipality,
                ..sheet::Options::default()
            };
            sheet::plan(catalog, list, &options)?
        };
        for change in changes.iter().filter(|_| token.area.is_some()) {
            check_reach(catalog, token, change)?;
        }
        Ok((changes, summary))
    }
}

impl Service {
    pub fn upload(
        &self,
        token: &Token,
        upload: &Upload,
        contents: Contents,
    ) -> Result<Summary, Error> {
        authorise(token, Role::Staff, token.area)?;
        // No source is named, so that no token can lay its records over another's list.
        let area = upload.hints.municipality.or(token.area);
        let sender = Sender { token: Some(token), area, ..Sender::default() };
        match (contents, upload.is_confirmed) {
            (Contents::List(list), true) => {
                self.write(Some(&token.name), |catalog| upload.plan(catalog, token, *list))
            }
            (Contents::List(list), false) => Ok(upload.plan(&self.catalog(), token, *list)?.1),
            (Contents::Records(all), true) => Ok(self.file(all, &sender)?.summary),
            (Contents::Records(all), false) => Ok(self.try_filing(all, &sender)?.summary),
        }
    }
}

/// Refuses a change to any record, new or old, that is outside the token's area.
fn check_reach(catalog: &Catalog, token: &Token, change: &Change) -> Result<(), Rejection> {
    let reach = |area| authorise(token, Role::Staff, area);
    let known = |id: &str| catalog.get(id).map_or(Ok(()), |record| reach(record.state.area));
    match change {
        Change::Report(report) => known(&report.subject),
        Change::Load(Load { source, content }) => {
            for listing in &content.listings {
                match catalog.get(&listing.id) {
                    Some(_) if listing.facts.area().is_none() => {}
                    _ => reach(listing.facts.area())?,
                }
                known(&listing.id)?;
            }
            if catalog.source(&source.name).is_some_and(|earlier| earlier.counts.is_empty()) {
                reach(None)?;
            }
            let all = Class::ALL.into_iter().flat_map(|class| catalog.records(class));
            all.filter(|it| {
                it.dossier.listed.iter().any(|listed| listed.source.name == source.name)
            })
            .try_for_each(|replaced| reach(replaced.state.area))
        }
        _ => reach(None),
    }
}
