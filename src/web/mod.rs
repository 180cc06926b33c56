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
mod copy;
mod language;
mod lists;
mod orders;
mod page;
mod planner;
mod print;
mod qr;
mod question;
mod record;
mod residents;
mod roster;
mod rules;
mod sketch;
mod staff;
pub mod standards;
pub mod style;

use maud::Markup;

use crate::model::BadParam;
pub use base_map::BaseMap;
pub use copy::Original;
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
        "stale" => |page| Ok(page.stale_notice()),
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::Catalog;

    /// Every page but a record's, and every part that a script refreshes.
    fn everything(stale_since: Option<&str>, query: &str) -> Vec<String> {
        let stale_since = stale_since.map(|time| time.parse().unwrap());
        let site = Site { url: String::new(), demo: false, base_map: None, stale_since };
        let (catalog, visitor) =
            (Catalog::default(), Visitor { accept_language: "", user_agent: "" });
        let page = Page::new(&site, &catalog, query, &visitor);
        let pages = PAGES.into_iter().filter(|(path, _)| !["/facility", "/staff"].contains(path));
        let parts = ["answer", "shelters", "obstacles", "stale"].map(|name| part(name).unwrap());
        pages
            .map(|(_, render)| render)
            .chain(parts)
            .map(|render| render(&page).unwrap().0)
            .collect()
    }

    #[test]
    fn a_snapshot_that_no_reports_reach_says_once_how_old_it_is() {
        for (query, words) in [
            ("", "1/9 18:00時点の情報です"),
            ("lang=easy&lon=137&lat=37", "これは 1/9 18:00 の"),
            ("lang=en&hazard=flood&lon=137&lat=37", "Information as of 1/9 18:00 JST"),
            ("lang=zh", "以下是截至1/9 18:00"),
            ("lang=ko", "1/9 18:00 기준 정보입니다"),
        ] {
            for text in everything(Some("2024-01-09T09:00:00Z"), query) {
                assert_eq!(text.matches(words).count(), 1, "{text}");
            }
            assert!(everything(None, query).iter().all(|text| !text.contains("notice stale")));
        }
    }
}
