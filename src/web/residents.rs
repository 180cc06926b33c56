//! The residents' page, and its twin that needs no script.

use maud::{Markup, html};

use super::answer::Answer;
use super::ask::HAZARDS;
use super::lists::Lists;
use super::page::Dress;
use super::question::Question;
use super::{Error, Page};
use crate::model::Code;

/// What arrives in the first round trip of a new connection.
const LITE_BYTES: usize = 14_000;

const DRESS: Dress = Dress::Scripted(
    &["residents.js", "page.js", "server.js", "live.js", "offline.js", "saved.js"],
    &["live", "map", "legend"],
);

pub fn page(page: &Page) -> Result<Markup, Error> {
    let question = page.question()?;
    let main = html! {
        main #main .with-map {
            form #ask .pane.stack action="lite" {
                noscript { a.button href=(page.link("lite", &question.query())) { (page.text("ask.no_script")) } }
                fieldset {
                    legend.step data-step="1" { (page.text("ask.hazard")) }
                    .choices {
                        @for hazard in HAZARDS {
                            label {
                                input type="radio" name="hazard" value=(hazard.code())
                                    checked[question.hazard == Some(hazard)];
                                span { (page.language.label("hazard", hazard.code())) }
                            }
                        }
                    }
                }
                h2.step data-step="2" { (page.text("ask.place")) }
                .ways {
                    // On a slow link a tap could come before the script, which enables these.
                    button #locate .primary type="button" disabled { (page.text("ask.locate")) }
                    (page.search_box("q", "ask.search", question.words.as_deref()))
                    button #pick type="button" disabled { (page.text("ask.pick")) }
                }
                p #status .notice role="status" {}
                div #places aria-live="polite" { (page.places("./", &question)) }
                (page.filters(&question))
            }
            .pane.stack {
                p #connection .notice role="status" {}
                div #answer .stack tabindex="-1" { (cards(page, &question)?) }
            }
            (page.map_panel(&html! { button #centre type="button" { (page.text("map.centre")) } }))
        }
    };
    Ok(page.frame(page.text("site.name"), DRESS, &main))
}

pub fn answer(page: &Page) -> Result<Markup, Error> {
    cards(page, &page.question()?)
}

/// For a device to keep: what will be happening when it has no signal is not known yet.
pub fn answer_for_every_hazard(page: &Page) -> Result<Markup, Error> {
    let question = page.question()?;
    Ok(html! {
        @for hazard in HAZARDS.map(Some).into_iter().chain([None]) {
            div data-hazard=(hazard.map_or("", Code::code)) {
                (cards(page, &Question { hazard, ..question.clone() })?)
            }
        }
    })
}

fn cards(page: &Page, question: &Question) -> Result<Markup, Error> {
    let Some(from) = question.position else { return Ok(page.stale_notice()) };
    let answer = Answer::new(page.catalog, question, from)?;
    Ok(html! { (page.stale_notice()) (Lists { page, question, answer: &answer }.cards()) })
}

/// Where notes are long, the lists are shortened until the page fits even uncompressed.
pub fn lite(page: &Page) -> Result<Markup, Error> {
    let question = page.question()?;
    let from = question.position.filter(|_| question.words.is_none());
    let mut answer = from.map(|from| Answer::new(page.catalog, &question, from)).transpose()?;
    let form = page.plain_form("lite", &question);
    loop {
        let lists =
            answer.as_ref().map(|answer| Lists { page, question: &question, answer }.lines());
        let main = html! { main #main { @if let Some(lists) = lists { (lists) } (form) } };
        let whole = page.frame(page.text("site.name"), Dress::Bare, &main);
        if whole.0.len() < LITE_BYTES || !answer.as_mut().is_some_and(Answer::shorten) {
            return Ok(whole);
        }
    }
}
