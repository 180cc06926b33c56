//! Who a page is for, and the frame that every page shares.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::base_map::BaseMap;
use super::card::clock;
use super::language::Language;
use super::question::Question;
use super::{Error, assets};
use crate::catalog::Catalog;
use crate::model::{BadParam, Class, Params, Time};

/// How this server was set up.
pub struct Site {
    /// The public address, with no slash at its end.
    pub url: String,
    pub demo: bool,
    pub base_map: Option<BaseMap>,
    /// When the store was last read, if it cannot be reached now.
    pub stale_since: Option<Time>,
}

/// What a browser says of itself.
pub struct Visitor<'v> {
    pub accept_language: &'v str,
    pub user_agent: &'v str,
}

pub struct Page<'p> {
    pub(super) site: &'p Site,
    pub(super) catalog: &'p Catalog,
    pub(super) params: Params,
    pub(super) language: Language,
    pub(super) user_agent: &'p str,
    /// The language was picked with the switch, so links must carry it.
    is_language_chosen: bool,
}

/// What a page needs besides its markup.
#[derive(Clone, Copy)]
pub(super) enum Dress {
    /// A few rules in the page itself, so that it takes one request.
    Bare,
    Still,
    /// The script, the modules that it imports at once, and the groups of texts that they use.
    Scripted(&'static [&'static str], &'static [&'static str]),
}

impl Site {
    /// The town of the drill is not on any real map.
    pub(super) fn base_map(&self) -> Option<&BaseMap> {
        self.base_map.as_ref().filter(|_| !self.demo)
    }

    /// Lets a page reach this server and the base map, and run no code but its own files.
    pub fn content_security_policy(&self) -> String {
        let base_map = self.base_map().map(|map| format!(" {}", map.origin())).unwrap_or_default();
        format!(
            "default-src 'none'; script-src 'self'; worker-src 'self'; style-src 'self' '{}'; \
             img-src 'self' data: blob:{base_map}; connect-src 'self'{base_map}; \
             form-action 'self'; base-uri 'none'; frame-ancestors 'self'",
            *assets::BARE_STYLE_HASH
        )
    }
}

impl<'p> Page<'p> {
    /// A `lang` that is not offered is passed over: better any language than no answer.
    pub fn new(site: &'p Site, catalog: &'p Catalog, query: &str, visitor: &Visitor<'p>) -> Self {
        let mut params = Params::parse(query);
        let chosen = params.take("lang", str::parse).ok().flatten();
        Self {
            site,
            catalog,
            params,
            language: chosen.unwrap_or_else(|| Language::negotiate(visitor.accept_language)),
            user_agent: visitor.user_agent,
            is_language_chosen: chosen.is_some(),
        }
    }

    pub(super) fn text<'k>(&self, key: &'k str) -> &'k str {
        self.language.text(key)
    }

    pub(super) fn question(&self) -> Result<Question, BadParam> {
        Question::parse(&mut self.params.clone())
    }

    pub(super) fn param(&self, name: &'static str) -> Result<Option<String>, BadParam> {
        self.params.clone().take(name, str::parse)
    }

    pub(super) fn has_roads(&self) -> bool {
        self.catalog.network.edge_count() > 0
    }

    pub(super) fn chosen_language(&self) -> Option<&'static str> {
        self.is_language_chosen.then(|| self.language.code())
    }

    /// A link to another page, in the same language.
    pub(super) fn link(&self, path: &str, query: &str) -> String {
        link(path, query, self.chosen_language())
    }

    /// Says how old the snapshot is, while the store cannot be reached. A page with a script has
    /// this in a part that it refreshes, so that it comes and goes with no reload.
    pub(super) fn stale_notice(&self) -> Markup {
        html! {
            @if let Some(since) = self.site.stale_since {
                p.notice.stale { (self.language.fill("site.stale", &[("time", &clock(since))])) }
            }
        }
    }

    /// The page that explains `error`.
    pub fn apology(&self, error: &Error) -> Markup {
        let key = if matches!(error, Error::BadParam(_)) { "page.bad" } else { "page.missing" };
        let main = html! {
            main #main .column.stack {
                p.notice { (self.text(key)) }
                p lang="en" { (error) }
                a.button href=(self.link("./", "")) { (self.text("page.residents")) }
            }
        };
        self.frame(self.text("site.name"), Dress::Still, &main)
    }

    /// The heading is the last part of a `title` such as `name | site`.
    pub(super) fn frame(&self, title: &str, dress: Dress, main: &Markup) -> Markup {
        let texts = match dress {
            Dress::Scripted(_, groups) => Some(self.language.export(groups)),
            Dress::Bare | Dress::Still => None,
        };
        let drill = self.site.demo.then(|| self.text("site.drill"));
        html! {
            (DOCTYPE)
            html lang=(self.language.tag()) {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width,initial-scale=1";
                    title { (title) @if let Some(drill) = drill { " | " (drill) } }
                    (head_links(dress))
                }
                body data-text=[texts] {
                    header {
                        a.skip href="#main" { (self.text("site.skip")) }
                        @if let Some(drill) = drill { p.drill { (drill) } }
                        h1 { (title.rsplit(" | ").next().unwrap_or(title)) }
                        (self.language_switch())
                    }
                    @if !matches!(dress, Dress::Scripted(..)) { (self.stale_notice()) }
                    (main)
                    (self.footer())
                }
            }
        }
    }

    fn language_switch(&self) -> Markup {
        let view = self.params.encode(|name| VIEW.contains(&name));
        html! {
            nav aria-label=(self.text("site.language")) {
                @for other in Language::ALL {
                    a href=(link("", &view, Some(other.code()))) lang=(other.tag()) data-keeps-view
                        aria-current=[(other == self.language).then_some("true")] {
                        (other.own_name())
                    }
                    " "
                }
            }
        }
    }

    /// The disclaimers and credits that go with the data wherever it is shown.
    pub(super) fn credits(&self) -> Markup {
        let credits = Class::ALL.into_iter().filter_map(|class| self.catalog.attribution(class));
        let of_roads = self.catalog.road_attribution();
        let credits: indexmap::IndexSet<_> =
            credits.chain(of_roads.as_deref()).flat_map(|it| it.split(" / ")).collect();
        html! {
            p { (self.text("site.caution")) }
            @for disclaimer in self.catalog.disclaimers(Class::Facility) { p lang="ja" { (disclaimer) } }
            @for credit in credits { p { (self.text("site.source")) ": " (credit) } }
        }
    }

    fn footer(&self) -> Markup {
        let question = self.question().unwrap_or_default().query();
        html! {
            footer {
                (self.credits())
                nav aria-label=(self.text("site.pages")) {
                    @for (path, key) in [("./", "residents"), ("lite", "lite"), ("print", "print")] {
                        a href=(self.link(path, &question)) data-keeps-view {
                            (self.language.label("page", key))
                        }
                        " "
                    }
                    @for path in ["planner", "staff"] {
                        a href=(self.link(path, "")) { (self.language.label("page", path)) } " "
                    }
                }
            }
        }
    }

    /// The place of the map, which a script fills when it is wanted. `tools` go under it.
    pub(super) fn map_panel(&self, tools: &Markup) -> Markup {
        let extent = Class::ALL.into_iter().find_map(|class| self.catalog.bounds(class));
        let bounds =
            extent.map_or(JAPAN, |all| [all.min().x, all.min().y, all.max().x, all.max().y]);
        html! {
            div #map-panel hidden tabindex="-1" data-library=[assets::map_library()]
                data-icons=(assets::url("icons.svg")) data-bounds=(format!("{bounds:?}")) {
                div #map {}
                p #caption .notice role="status" {}
                .map-tools {
                    details { summary { (self.text("map.legend")) } ul #legend {} }
                    (tools)
                }
            }
        }
    }
}

const JAPAN: [f64; 4] = [123.0, 24.0, 146.0, 45.6];

/// The parameters that a change of language keeps, before any script has run.
const VIEW: [&str; 10] =
    ["hazard", "lon", "lat", "q", "kind", "min_capacity", "usable", "mobility", "limit", "id"];

fn link(path: &str, query: &str, language: Option<&str>) -> String {
    let language = language.map(|code| format!("lang={code}")).unwrap_or_default();
    match (query, language.as_str()) {
        ("", "") => path.to_owned(),
        (only, "") | ("", only) => format!("{path}?{only}"),
        _ => format!("{path}?{query}&{language}"),
    }
}

fn head_links(dress: Dress) -> Markup {
    html! {
        @if let Dress::Bare = dress {
            link rel="icon" href="data:,";
            style { (PreEscaped(&*assets::BARE_STYLE)) }
        } @else {
            link rel="icon" href=(assets::url("favicon.svg"));
            link rel="stylesheet" href=(assets::url("base.css"));
            link rel="stylesheet" href=(assets::url("app.css"));
        }
        @if let Dress::Scripted(modules @ [script, ..], _) = dress {
            @for module in modules { link rel="modulepreload" href=(assets::url(module)); }
            script type="module" src=(assets::url(script)) {}
        }
    }
}
