//! The controls with which a resident asks, and the places that their words may mean.

use geo::Coord;
use maud::{Markup, html};

use super::card::{as_json, position};
use super::question::Question;
use super::{Error, Page};
use crate::model::{Code, Collection, Filter, Hazard, Kind, Precision, geometry};
use crate::search;

/// The commonest first.
pub const HAZARDS: [Hazard; 8] = [
    Hazard::Earthquake,
    Hazard::Tsunami,
    Hazard::Flood,
    Hazard::Landslide,
    Hazard::StormSurge,
    Hazard::InlandFlood,
    Hazard::Fire,
    Hazard::Volcano,
];
pub const KINDS: [Kind; 7] = [
    Kind::WelfareShelter,
    Kind::WaterPoint,
    Kind::FirstAid,
    Kind::TemporaryStay,
    Kind::WalkHomeSupport,
    Kind::Bathing,
    Kind::WideAreaSite,
];
const CAPACITIES: [u32; 4] = [50, 100, 500, 1000];
const MOST_PLACES: usize = 8;

/// The places that the words in the address may mean.
pub fn places(page: &Page) -> Result<Markup, Error> {
    Ok(page.places("./", &page.question()?))
}

struct Candidate {
    name: Markup,
    address: String,
    position: Coord,
}

impl Page<'_> {
    /// Links that ask `question` again on the page `path`, from each place that it may mean.
    pub(super) fn places(&self, path: &str, question: &Question) -> Markup {
        let Some(words) = &question.words else { return html! {} };
        let candidates = self.candidates(words, question.position);
        html! {
            @if candidates.is_empty() {
                p.notice { (self.language.fill("ask.nothing", &[("q", words)])) }
            } @else {
                p { (self.text("ask.choose")) }
                ul.found {
                    @for Candidate { name, address, position } in candidates {
                        li {
                            a href=(self.link(path, &question.asked_from(position).query()))
                                data-position=(as_json(position)) {
                                (name) " " span.quiet { (self.published(&address)) }
                            }
                        }
                    }
                }
            }
        }
    }

    fn candidates(&self, words: &str, near: Option<Coord>) -> Vec<Candidate> {
        let mut filter = Filter::default();
        filter.q = Some(words.to_owned());
        let facilities = [self.catalog.select(Collection::Facilities, &filter)];
        let hits = search::search(&facilities, near, 3 * MOST_PLACES);
        let mut seen = foldhash::HashSet::default();
        let distinct = hits.iter().map(|hit| hit.record).filter(|record| {
            record.state.precision != Some(Precision::Municipality)
                && seen.insert((record.name_hash, record.facts().whereabouts()))
        });
        let landmarks = distinct.filter_map(|record| {
            let address = record.facts().whereabouts().unwrap_or_default().to_owned();
            Some(Candidate { name: self.name(record), address, position: position(record)? })
        });
        self.addresses(words, near).chain(landmarks).take(MOST_PLACES).collect()
    }

    /// The middle of a municipality is too far from anyone to ask from.
    fn addresses(&self, words: &str, near: Option<Coord>) -> impl Iterator<Item = Candidate> {
        let mut towns = self.catalog.gazetteer().candidates(words, None);
        towns.retain(|town| town.precision != Precision::Municipality);
        if let Some(near) = near {
            let away = |position| geometry::distance_m(near, position);
            towns.sort_by(|a, b| away(a.position).total_cmp(&away(b.position)));
        }
        towns.into_iter().take(MOST_PLACES / 2).map(|town| Candidate {
            name: self.published(&town.to_string()),
            address: self.text("card.rough").to_owned(),
            position: town.position,
        })
    }

    pub(super) fn search_box(&self, id: &str, label: &str, words: Option<&str>) -> Markup {
        html! {
            .search {
                label for=(id) { (self.text(label)) }
                input id=(id) name="q" type="search" maxlength="256" value=[words];
                button { (self.text("ask.submit")) }
            }
        }
    }

    /// A labelled list of `(value, text)` to choose from.
    pub(super) fn select(
        &self,
        name: &str,
        label: &str,
        options: impl IntoIterator<Item = (String, String)>,
        chosen: Option<&str>,
    ) -> Markup {
        html! {
            label.field {
                (self.text(label)) " "
                select name=(name) {
                    @for (value, text) in options {
                        option value=(value) selected[Some(&*value) == chosen] { (text) }
                    }
                }
            }
        }
    }

    /// The options for some codes of `list`, after one for none of them that reads as `blank`.
    pub(super) fn options<C: Code>(
        &self,
        blank: Option<&str>,
        list: &str,
        codes: &[C],
    ) -> Vec<(String, String)> {
        let blank = blank.map(|key| (String::new(), self.text(key).to_owned()));
        let codes = codes
            .iter()
            .map(|code| (code.code().to_owned(), self.language.label(list, code.code())));
        blank.into_iter().chain(codes).collect()
    }

    pub(super) fn filters(&self, question: &Question) -> Markup {
        let kinds = self.options(Some("ask.none"), "kind", &KINDS);
        let at_least = |n: u32| (n.to_string(), self.language.fill("ask.at_least", &[("n", &n)]));
        let any = (String::new(), self.text("ask.none").to_owned());
        let capacities = [any].into_iter().chain(CAPACITIES.map(at_least));
        let capacity = question.min_capacity.map(|people| people.to_string());
        html! {
            details open[question.is_narrowed()] {
                summary { (self.text("ask.filters")) }
                .stack {
                    (self.select("kind", "ask.kind", kinds, question.kind.map(Code::code)))
                    (self.select("min_capacity", "ask.capacity", capacities, capacity.as_deref()))
                    @for (name, value, checked) in [("usable", "yes", question.only_usable), ("mobility", "limited", question.is_slow())] {
                        label.check {
                            input type="checkbox" name=(name) value=(value) checked[checked];
                            (self.language.label("ask", name))
                        }
                    }
                }
            }
        }
    }

    /// The whole question as a form that needs no script, for the page `path`.
    pub(super) fn plain_form(&self, path: &str, question: &Question) -> Markup {
        let hazards = self.options(Some("ask.none"), "hazard", &HAZARDS);
        html! {
            form.stack action=(path) {
                (self.select("hazard", "ask.hazard", hazards, question.hazard.map(Code::code)))
                (self.filters(question))
                (self.search_box("q", "ask.search", question.words.as_deref()))
                @if let Some(at) = question.position {
                    input type="hidden" name="lon" value=(at.x);
                    input type="hidden" name="lat" value=(at.y);
                }
                @if let Some(code) = self.chosen_language() { input type="hidden" name="lang" value=(code); }
            }
            (self.places(path, question))
        }
    }
}
