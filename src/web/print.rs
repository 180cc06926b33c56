//! An A4 sheet for a noticeboard.

use geo::Coord;
use maud::{Markup, html};

use super::answer::{Answer, Place};
use super::language::Language;
use super::lists::Lists;
use super::page::Dress;
use super::question::Question;
use super::rules::Topic;
use super::sketch::{Pin, Sketch};
use super::{Error, Page, qr_code};
use crate::model::Property;

/// What fits on the sheet under the map: lines, and Japanese letters in each.
const COLUMN_LINES: usize = 26;
const LINE_LETTERS: usize = 26;

pub fn page(page: &Page) -> Result<Markup, Error> {
    let question = page.question()?;
    let from = question.position.filter(|_| question.words.is_none());
    let main = html! {
        main #main .sheet.stack {
            @if let Some(from) = from {
                (sheet(page, &question, from)?)
                p.notice.unprinted { (page.text("print.how")) }
            }
            .stack.unprinted { (page.plain_form("print", &question)) }
        }
    };
    Ok(page.frame(page.text("print.title"), Dress::Still, &main))
}

fn sheet(page: &Page, question: &Question, from: Coord) -> Result<Markup, Error> {
    let mut answer = Answer::new(page.catalog, question, from)?;
    while longest_column(page, &answer) > COLUMN_LINES && answer.shorten() {}
    let lists = &Lists { page, question, answer: &answer };
    let pins = answer.numbered_lists().flat_map(|(first, list)| {
        (first..).zip(&list.places).map(move |(number, place)| Pin {
            label: number.to_string(),
            tone: lists.tone(list.topic, place),
            position: place.position,
        })
    });
    let sketch = Sketch {
        page,
        size: (720.0, 360.0).into(),
        here: Some(from),
        pins: pins.collect(),
        hazard: question.hazard,
    };
    let live = format!("{}/?{}", page.site.url, question.query());
    Ok(html! {
        (sketch.draw())
        .stack.lines { (lists.lines()) }
        .scan {
            (qr_code(&live, page.text("print.scan")))
            p { strong { (page.text("print.scan")) } br; a href=(live) { (page.site.url) "/" } }
        }
    })
}

/// An estimate of the lines in the longer column, as names and notes can be of any length.
fn longest_column(page: &Page, answer: &Answer) -> usize {
    // Distance, state, a warning and the time; the other languages take more room to say them.
    let usual = if page.language == Language::Japanese { 3 } else { 5 };
    let lines_of = |place: &Place| {
        let notes = place.record.facts().text(Property::Notes).unwrap_or_default();
        let published =
            [place.record.name(), notes].map(|text| text.chars().count().div_ceil(LINE_LETTERS));
        usual + published.iter().sum::<usize>()
    };
    let columns = answer.lists.chunk_by(|_, next| next.topic != Topic::Stay);
    let heights = columns.map(|lists| {
        lists.iter().map(|list| usual + list.places.iter().map(lines_of).sum::<usize>()).sum()
    });
    heights.max().unwrap_or_default()
}
