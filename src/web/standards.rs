//! The standards for staff: their forms, and the tables of totals, care facilities and the report
//! sheet. The standards' own words are Japanese in every language.

use maud::{DOCTYPE, Markup, html};
use serde_json::Value as Json;

use super::card::clock;
use super::{Error, Page};
use crate::export::Credit;
use crate::model::form::{FORMS, Form, Item, each_of, text_of};
use crate::model::{BadParam, Time};
use crate::standards::{care, sheet, totals};

impl Page<'_> {
    /// The staff page's part. Its script fetches what each form asks for into the form's `output`.
    pub(super) fn standards(&self) -> Markup {
        let section = |name: &str, url: &str, fields: Markup| {
            html! {
                details id=(name) {
                    summary { (self.language.label("standards", name)) }
                    form.stack data-url=(url) { (fields) button { (self.text("standards.show")) } }
                    .stack data-output lang="ja" tabindex="0" {}
                }
            }
        };
        let field = |name| html! { label.field { (self.language.label("standards", name)) input name=(name); } };
        let forms = FORMS.iter().map(|form| (form.name.to_owned(), form.title.to_owned()));
        html! {
            div #standards .stack {
                (section("totals", "api/summary?f=html", field("at")))
                (section("care", "api/care?f=html", html! { (field("from")) (field("since")) }))
                (section("sheet", "api/collections/facilities/items/", html! { label.field { (self.text("standards.id")) input name="id" required; } }))
                (section("forms", "parts/form?", self.select("form", "standards.form", forms.collect::<Vec<_>>(), None)))
            }
        }
    }
}

/// The inputs of one form, as its items declare them.
pub fn form(page: &Page) -> Result<Markup, Error> {
    let form = page.param("form")?.and_then(|name| Form::named(&name));
    let form = form.ok_or_else(|| BadParam::new("form", "give a collection of /api/standards"))?;
    let format = if form.collection().is_some() { form.standard.name() } else { "json" };
    Ok(html! {
        form.stack data-post={ "api/collections/" (form.name) "/items?f=" (format) } {
            (inputs(form, None))
            button.primary { (page.text("staff.send")) }
            p.notice role="status" data-done=(page.text("standards.stored")) {}
        }
    })
}

fn inputs(form: &Form, group: Option<&Item>) -> Markup {
    html! {
        @for item in form.members(group) {
            @let name = format!("{}{}", item.name.trim_start_matches("ic:"), if item.is_required { " *" } else { "" });
            @if item.kind == "group" {
                fieldset.stack { legend { (name) } (inputs(form, Some(item))) }
            } @else {
                label.field data-needs=[item.needs.map(|it| it.0)] data-codes=[item.needs.map(|it| it.1)] {
                    (name)
                    @if item.choices.is_empty() {
                        @let kind = match item.kind { "time" => "datetime-local", "date" => "date", _ => "text" };
                        input name=(item.path) type=(kind) inputmode=[(item.kind == "count").then_some("numeric")] autocomplete="off";
                    } @else {
                        select name=(item.path) multiple[item.repeats] {
                            @if !item.repeats { option {} }
                            @for choice in &item.choices { option value=(choice.code) { (choice.label) } }
                        }
                    }
                }
            }
        }
    }
}

fn table(header: &[&str], rows: &[Vec<String>]) -> Markup {
    html! {
        table {
            thead { tr { @for title in header { th scope="col" { (title) } } } }
            tbody { @for row in rows { tr { @for cell in row { td { (cell) } } } } }
        }
    }
}

fn words(value: &Json) -> String {
    each_of(value).iter().filter(|it| !it.is_null()).map(text_of).collect::<Vec<_>>().join(" / ")
}

pub fn totals(summary: &Json) -> String {
    let figure = |now: &Json, change: &Json| format!("{now} ({:+})", change.as_i64().unwrap_or(0));
    let areas = ["total", "prefectures", "municipalities"].map(|name| each_of(&summary[name]));
    let rows = areas.into_iter().flatten().map(|row| {
        let figures = totals::FIGURES.map(|(name, _)| figure(&row[name], &row["change"][name]));
        [row["name"].as_str().unwrap_or("合計").to_owned()].into_iter().chain(figures).collect()
    });
    let header: Vec<_> =
        ["地域（前日比）"].into_iter().chain(totals::FIGURES.map(|it| it.1)).collect();
    let (total, items) =
        (&summary["total"], Form::named("stockpiles").into_iter().flat_map(|it| &it.items));
    let stock = items.filter_map(|item| {
        let (now, change) =
            (total["stock"].get(item.key())?, &total["change"]["stock"][item.key()]);
        Some(vec![item.name.to_owned(), figure(now, change)])
    });
    let stock: Vec<_> = stock.collect();
    let stock = (!stock.is_empty()).then(|| table(&["備蓄", "数（前日比）"], &stock).0);
    table(&header, &rows.collect::<Vec<_>>()).0 + &stock.unwrap_or_default()
}

pub fn care(lists: &Json) -> String {
    const VERDICTS: [(&str, &str); 4] = [
        ("reachable", "到達可"),
        ("caution", "注意して到達可"),
        ("blocked", "到達不可"),
        ("no_road", "道路不明"),
    ];
    let label = |labels: &[(&str, &str)], code: &Json| {
        labels.iter().find(|it| code == it.0).map_or("", |it| it.1).to_owned()
    };
    let row = |entry: &Json| {
        let blockers = each_of(&entry["access"]["blockers"])
            .iter()
            .map(|it| format!(" {}", words(&it["name"])));
        let access =
            label(&VERDICTS, &entry["access"]["verdict"]) + &blockers.collect::<Vec<_>>().concat();
        let time = entry["reported_at"].as_str().and_then(|time| time.parse().ok()).map(clock);
        let urgency = label(&care::URGENCIES, &entry["urgency"]);
        vec![
            words(&entry["name"]),
            time.unwrap_or_default(),
            access,
            urgency,
            words(&entry["needs"]),
        ]
    };
    let ranked: Vec<_> = each_of(&lists["ranked"]).iter().map(row).collect();
    let unreported = each_of(&lists["unreported"]).iter().map(|it| row(it)[..3].to_vec());
    table(&["施設", "報告", "車両", "緊急度", "内容"], &ranked).0
        + &table(&["未報告の施設", "前回の報告", "車両"], &unreported.collect::<Vec<_>>()).0
}

pub fn sheet(
    base: &str,
    rows: &[[String; 3]],
    at: Time,
    credit: &Credit,
    is_drill: bool,
) -> String {
    let rows: Vec<_> = rows.iter().map(|row| row.to_vec()).collect();
    let page = html! {
        (DOCTYPE)
        html lang="ja" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width,initial-scale=1";
                title { (sheet::TITLE) }
                link rel="stylesheet" href={ (base) "/api/page.css" };
            }
            body.sheet {
                @if is_drill { p.drill { "訓練用" } }
                h1 { (sheet::TITLE) }
                p { (at.in_japan().strftime("%Y年%-m月%-d日 %H:%M")) " 現在" }
                (table(&sheet::HEADER, &rows))
                @if let Some(credit) = &credit.attribution { p { small { "出典: " (credit) } } }
            }
        }
    };
    page.0
}
