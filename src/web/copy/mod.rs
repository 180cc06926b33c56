//! The residents' page as files that need no server.
//!
//! Each municipality has one page in each language. It holds the lists for every hazard, and a
//! style sheet shows those for the hazard that is chosen. The front page's script fetches the
//! pages around a position and orders their entries by distance, so it knows no rule of its own.

mod district;
mod front;
mod lists;

use std::io;

use maud::{DOCTYPE, Markup, PreEscaped, html};
use rayon::prelude::*;

use super::ask::HAZARDS;
use super::language::Language;
use super::{Page, Site, Visitor, assets};
use crate::catalog::Catalog;
use crate::model::{Code, Hazard, Time};
use district::District;

/// The first of them is the one that the front page runs.
const SCRIPTS: [&str; 3] = ["copy.js", "page.js", "server.js"];
const FRONT: &str = "index";
/// The value of the choice of no hazard.
const NO_HAZARD: &str = "none";

/// What a copy is made of.
pub struct Original<'o> {
    pub catalog: &'o Catalog,
    pub made_at: Time,
    pub is_drill: bool,
    /// The files that the copy has beside its pages, by their paths from its top.
    pub downloads: &'o [String],
}

impl Original<'_> {
    /// Gives `save` each file with its path from the top: `index.html`, and the rest in `pages/`.
    pub fn write(&self, save: impl Fn(&str, &[u8]) -> io::Result<()> + Sync) -> io::Result<()> {
        let districts = District::all(self.catalog, self.made_at).map_err(io::Error::other)?;
        let site =
            Site { url: String::new(), demo: self.is_drill, base_map: None, stale_since: None };
        let visitor = Visitor { accept_language: "", user_agent: "" };
        let style = style();
        for language in Language::ALL {
            let page =
                Page::new(&site, self.catalog, &format!("lang={}", language.code()), &visitor);
            let (credits, policy) = (page.credits(), policy(&style));
            let edition = Edition { original: self, page, credits, style: &style, policy };
            let keep = |name: &str, page: Markup| save(&path(language, name), page.0.as_bytes());
            keep(FRONT, edition.front(&districts))?;
            for (name, page) in edition.prefectures(&districts) {
                keep(&name, page)?;
            }
            districts
                .par_iter()
                .try_for_each(|it| keep(&it.file(), edition.lists(it, &districts)))?;
        }
        save(&format!("pages/{}", front::GUIDE), front::guide(&districts).as_bytes())?;
        let mut scripts = SCRIPTS.into_iter().filter_map(|name| Some((name, assets::find(name)?)));
        scripts.try_for_each(|(name, asset)| save(&script_path(name), asset.bytes))
    }
}

/// The pages in one language.
struct Edition<'e> {
    original: &'e Original<'e>,
    page: Page<'e>,
    credits: Markup,
    style: &'e str,
    policy: String,
}

impl Edition<'_> {
    /// A link from the page called `from` to a path from the top.
    fn link(&self, from: &str, to: &str) -> String {
        "../".repeat(path(self.page.language, from).matches('/').count()) + to
    }

    fn page_link(&self, from: &str, to: &str) -> String {
        self.link(from, &path(self.page.language, to))
    }

    fn frame(&self, name: &str, subject: Option<&str>, main: &Markup) -> Markup {
        let (page, language) = (&self.page, self.page.language);
        let drill = page.site.demo.then(|| page.text("site.drill"));
        let title: Vec<_> =
            [subject, Some(page.text("site.name")), drill].into_iter().flatten().collect();
        let made_at = self.original.made_at.in_japan().strftime("%Y/%-m/%-d %H:%M");
        let texts =
            (name == FRONT).then(|| language.export(&["card", "copy", "direction", "live"]));
        html! {
            (DOCTYPE)
            html lang=(language.tag()) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width,initial-scale=1";
                    meta http-equiv="Content-Security-Policy" content=(self.policy);
                    title { (title.join(" | ")) }
                    link rel="icon" href="data:,";
                    style { (PreEscaped(self.style)) }
                    @if name == FRONT {
                        script type="module" src=(self.link(name, &script_path(SCRIPTS[0]))) {}
                    }
                }
                body data-text=[texts] {
                    header {
                        @if let Some(drill) = drill { p.drill { (drill) } }
                        h1 { a href=(self.page_link(name, FRONT)) { (page.text("site.name")) } " " (subject.unwrap_or_default()) }
                        nav aria-label=(page.text("site.language")) {
                            @for other in Language::ALL {
                                a href=(self.link(name, &path(other, name))) lang=(other.tag())
                                    aria-current=[(other == language).then_some("true")] {
                                    (other.own_name())
                                }
                                " "
                            }
                        }
                        p #made .notice { (language.fill("copy.made", &[("time", &made_at)])) }
                    }
                    main { (main) }
                    footer { (self.credits) }
                }
            }
        }
    }

    /// The style sheet shows what is [for](hazard_names) the choice among the elements after these.
    fn hazard_choice(&self) -> Markup {
        html! {
            h2 { (self.page.text("ask.hazard")) }
            input id=(NO_HAZARD) type="radio" name="hazard" checked hidden;
            @for hazard in HAZARDS {
                input id=(hazard.code()) type="radio" name="hazard";
                label for=(hazard.code()) { (self.page.language.label("hazard", hazard.code())) }
            }
        }
    }
}

/// Each hazard, and then none.
fn choices() -> impl Iterator<Item = Option<Hazard>> {
    HAZARDS.map(Some).into_iter().chain([None])
}

/// The value of `data-for` on an element that is shown only for these choices.
fn hazard_names(hazards: impl IntoIterator<Item = Option<Hazard>>) -> String {
    let names = hazards.into_iter().map(|hazard| hazard.map_or(NO_HAZARD, Code::code));
    names.collect::<Vec<_>>().join(" ")
}

fn path(language: Language, name: &str) -> String {
    if (language, name) == (Language::default(), FRONT) {
        format!("{FRONT}.html")
    } else {
        format!("pages/{}/{name}.html", language.code())
    }
}

fn script_path(name: &str) -> String {
    format!("pages/{}", assets::url(name))
}

/// What depends on the hazard is `hidden` until a rule shows it, so a browser that drops the rules
/// shows no site rather than the wrong ones.
fn style() -> String {
    let shown = choices().map(|choice| {
        let name = hazard_names([choice]);
        format!("#{name}:checked~* [data-for~={name}]")
    });
    let own = assets::compact(include_str!("../assets/copy.css"));
    format!("{}{own}{}{{display:block}}", *assets::BARE_STYLE, shown.collect::<Vec<_>>().join(","))
}

fn policy(style: &str) -> String {
    format!(
        "default-src 'none'; script-src 'self'; connect-src 'self'; img-src data:; \
         style-src '{}'; base-uri 'none'",
        assets::hash_source(style)
    )
}
