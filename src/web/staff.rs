//! The page from which staff report. It holds no data: its script fetches the lists.

use maud::{Markup, html};

use super::page::Dress;
use super::roster::VIEWS;
use super::{Error, Page, qr_code};
use crate::model::{Code, Damage, Passage, Usable};

const DRESS: Dress = Dress::Scripted(
    &[
        "staff.js",
        "page.js",
        "server.js",
        "live.js",
        "offline.js",
        "session.js",
        "outbox.js",
        "roster.js",
        "shelters.js",
        "roads.js",
        "upload.js",
        "standards.js",
        "messages.js",
    ],
    &[
        "live", "map", "legend", "staff", "role", "roads", "upload", "status", "passage", "damage",
        "kind", "fact", "column",
    ],
);

/// From the strictest, which is the commonest.
const RESTRICTIONS: [Passage; 6] = [
    Passage::Closed,
    Passage::PedestriansOnly,
    Passage::EmergencyOnly,
    Passage::NoLargeVehicles,
    Passage::Limited,
    Passage::OneLane,
];
const DAMAGES: [Damage; 4] = [Damage::None, Damage::Minor, Damage::Major, Damage::Collapsed];

#[expect(clippy::unnecessary_wraps, reason = "every page has the one signature")]
pub fn page(page: &Page) -> Result<Markup, Error> {
    let main = html! {
        main #main .column.stack data-messages=[page.language.messages()] {
            noscript { p.notice { (page.text("staff.no_script")) } }
            div #outbox .stack role="status" { p #waiting .notice {} div #refused {} p #sent .notice.done {} }
            form #sign-in .stack hidden {
                label.field {
                    (page.text("staff.token"))
                    input #token type="password" autocomplete="current-password" required;
                }
                p #complaint .notice role="alert" {}
                button.primary { (page.text("staff.sign_in")) }
                p.quiet { (page.text("staff.how")) }
            }
            div #work .stack hidden {
                .tabs {
                    @for task in ["shelters", "roads", "upload"] {
                        button type="button" data-task=(task) data-staff-only[task == "upload"] {
                            (page.language.label("task", task))
                        }
                    }
                }
                (shelters(page))
                (roads(page))
                (upload(page))
                (page.standards())
                details {
                    summary { (page.text("staff.other_device")) }
                    .scan { div #qr .qr {} p { (page.text("staff.qr")) } }
                }
                p.spread { span #holder {} button #sign-out type="button" { (page.text("staff.sign_out")) } }
            }
            (shelter_report(page))
            (road_report(page))
        }
    };
    Ok(page.frame(page.text("page.staff"), DRESS, &main))
}

impl Page<'_> {
    /// The token is in the fragment of the address, which no server or proxy is sent.
    pub fn sign_in_code(&self, secret: &str) -> Markup {
        qr_code(&format!("{}/staff#token={secret}", self.site.url), self.text("staff.other_device"))
    }
}

fn shelters(page: &Page) -> Markup {
    html! {
        section #shelters .stack {
            form role="search" aria-label=(page.text("task.shelters")) {
                (page.search_box("shelter-words", "staff.search", None))
            }
            .tabs {
                @for view in VIEWS {
                    button.view type="button" data-view=(view) aria-pressed=(view == "all") {
                        (page.language.label("view", view)) "\u{a0}" span {}
                    }
                }
            }
            div data-list {}
        }
    }
}

fn shelter_report(page: &Page) -> Markup {
    let usable = page.options(Some("staff.unchanged"), "usable", &[Usable::Yes, Usable::No]);
    let form = html! {
        .pair { (count(page, "evacuees")) (count(page, "households")) }
        button.primary value="open" { (page.text("staff.open")) }
        .pair {
            button value="preparing" { (page.text("status.preparing")) }
            button value="closed" { (page.text("staff.close")) }
        }
        details {
            summary { (page.text("staff.more")) }
            .stack { (page.select("usable", "fact.usable", usable, None)) (words(page, "notes", false)) }
        }
    };
    dialog(page, "shelter-report", &form, &html! { div #history .stack {} })
}

fn roads(page: &Page) -> Markup {
    let passages = page.options(None, "passage", &RESTRICTIONS);
    let damages = page.options(Some("roads.not_a_bridge"), "damage", &DAMAGES);
    html! {
        section #roads .stack hidden {
            button #draw type="button" aria-expanded="false" data-staff-only { (page.text("roads.draw")) }
            (page.map_panel(&html! { button #centre type="button" data-staff-only { (page.text("roads.centre")) } }))
            form #drawing .stack hidden {
                label.field { (page.text("roads.points")) textarea #points rows="2" required {} }
                button #undo type="button" { (page.text("roads.undo")) }
                (words(page, "name", true))
                (page.select("passage", "fact.passage", passages, None))
                (page.select("damage", "roads.bridge_damage", damages, None))
                (limits_and_cause(page))
                button.primary { (page.text("roads.publish")) }
            }
            form role="search" aria-label=(page.text("task.roads")) {
                (page.search_box("road-words", "roads.search", None))
            }
            div data-list {}
        }
    }
}

fn road_report(page: &Page) -> Markup {
    let mut passages = page.options(Some("staff.unchanged"), "passage", &RESTRICTIONS);
    passages.push((Passage::Open.code().to_owned(), page.text("passage.open").to_owned()));
    let damages = page.options(Some("staff.unchanged"), "damage", &DAMAGES);
    let form = html! {
        button #lift type="button" { (page.text("roads.lift")) }
        (page.select("damage", "fact.damage", damages, None))
        (page.select("passage", "fact.passage", passages, None))
        (limits_and_cause(page))
        button.primary { (page.text("staff.send")) }
    };
    dialog(page, "road-report", &form, &html! {})
}

fn upload(page: &Page) -> Markup {
    let purposes = ["list", "status", "open_list"]
        .map(|it| (it.to_owned(), page.language.label("purpose", it)));
    html! {
        section #upload .stack hidden {
            form .stack {
                (page.select("purpose", "upload.purpose", purposes, None))
                label #drop .field { (page.text("upload.file")) input #file type="file"; }
                details {
                    summary { (page.text("upload.options")) }
                    .stack {
                        @for name in ["municipality", "source", "map", "crs"] {
                            label.field { (page.language.label("upload", name)) input name=(name); }
                        }
                        label.check { input #force type="checkbox" name="force" value="true"; (page.text("upload.force")) }
                    }
                }
            }
            p #progress .notice role="status" tabindex="-1" {}
            div #preview .stack {}
            button #confirm .primary type="button" hidden { (page.text("upload.confirm")) }
        }
    }
}

fn dialog(page: &Page, id: &str, form: &Markup, below: &Markup) -> Markup {
    html! {
        dialog id=(id) aria-labelledby={ (id) "-name" } {
            .stack {
                .spread {
                    h2 id={ (id) "-name" } lang="ja" {}
                    button type="button" data-dismiss { (page.text("staff.cancel")) }
                }
                form.stack { (form) }
                (below)
            }
        }
    }
}

fn limits_and_cause(page: &Page) -> Markup {
    html! {
        .pair {
            @for name in ["max_weight_t", "max_height_m"] {
                label.field {
                    (page.language.label("fact", name))
                    input name=(name) inputmode="decimal" pattern="[0-9０-９]{1,3}([.．][0-9０-９]+)?" autocomplete="off";
                }
            }
        }
        (words(page, "cause", false))
    }
}

fn count(page: &Page, name: &str) -> Markup {
    html! {
        label.field {
            (page.language.label("fact", name))
            input name=(name) inputmode="numeric" pattern="[0-9０-９]{1,6}" autocomplete="off" autofocus[name == "evacuees"];
        }
    }
}

fn words(page: &Page, name: &str, is_required: bool) -> Markup {
    html! { label.field { (page.language.label("fact", name)) input name=(name) required[is_required]; } }
}
