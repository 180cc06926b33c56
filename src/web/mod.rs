//! The pages and the map styles, made from a catalog. Nothing here knows HTTP.
//!
//! The server writes all markup that holds data, so that it is escaped in one place and `/`,
//! `/lite` and `/print` cannot disagree. Scripts fetch [parts](part) of it and put them in place.

mod answer;
pub mod api;
mod ask;
pub mod assets;
mod base_map;
mod card;
mod chart;
mod language;
mod lists;
mod page;
mod planner;
mod print;
mod qr;
mod question;
mod record;
mod residents;
mod roster;
mod sketch;
mod staff;
pub mod standards;
pub mod style;

use maud::Markup;

use crate::model::BadParam;
pub use base_map::BaseMap;
pub use page::{Page, Site, Visitor};
use qr::qr_code;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    BadParam(#[from] BadParam),
    #[error("no record has the id {0:?}")]
    NoSuchRecord(String),
}

pub type Render = fn(&Page) -> Result<Markup, Error>;

/// Each page, by its path. All are at one depth, so that relative links serve any sub-path.
pub const PAGES: [(&str, Render); 6] = [
    ("/", residents::page),
    ("/lite", residents::lite),
    ("/print", print::page),
    ("/facility", record::page),
    ("/planner", planner::page),
    ("/staff", staff::page),
];

/// A piece of a page that its script fetches.
pub fn part(name: &str) -> Option<Render> {
    Some(match name {
        "answer" => residents::answer,
        "answers" => residents::answer_for_every_hazard,
        "places" => ask::places,
        "record" => record::summary,
        "shelters" => roster::shelters,
        "obstacles" => roster::obstacles,
        "form" => standards::form,
        "history" => chart::history,
        _ => return None,
    })
}
