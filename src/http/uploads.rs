//! `/api/uploads`: a spreadsheet or any other file, previewed and then confirmed.

use std::collections::BTreeMap;

use axum::body::Body;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde_json::{Value as Json, json};

use super::{Problem, Shared, reply, request};
use crate::import::formats::{self, File};
use crate::import::standard::Received;
use crate::import::{Contents, Hints};
use crate::japanese::area;
use crate::model::{BadParam, Params, Property};
use crate::service::authorise;
use crate::service::load::Refusal;
use crate::service::upload::{Error, Purpose, Upload};
use crate::store::{Role, Token};

const LARGEST_MIB: u32 = 64;
const SAMPLE: usize = 5;

/// The body is the file itself. Confirming sends it again, so no server keeps a draft.
pub async fn receive(
    app: Shared,
    token: Result<Token, Problem>,
    params: Params,
    body: Body,
) -> impl IntoResponse {
    let answer = async { take_in(app, token?, params, body).await };
    // A refusal leaves the body unread, and the connection unfit for another request.
    answer.await.map_err(|refusal| ([(header::CONNECTION, "close")], refusal))
}

async fn take_in(
    app: Shared,
    token: Token,
    mut params: Params,
    body: Body,
) -> Result<Response, Problem> {
    authorise(&token, Role::Staff, token.area)?;
    let name: String = params
        .take("name", str::parse)?
        .ok_or_else(|| BadParam::new("name", "give the file's name"))?;
    let upload = take_upload(&mut params, &token)?;
    params.finish()?;
    let (bytes, _room) = request::body(&app, body, LARGEST_MIB).await?;
    app.heavy(move |app| {
        let file = File { name, bytes, sidecars: Vec::new() };
        let contents = upload.read(&file).map_err(unusable)?;
        let sample = sample(&contents);
        let summary = app.service.upload(&token, &upload, contents)?;
        let columns = summary.explanations.iter().flat_map(|table| &table.columns);
        let titles: BTreeMap<_, _> = columns
            .filter_map(|column| Some((&column.read_as, Property::named(&column.read_as)?.title())))
            .collect();
        let mut answer = json!(summary);
        answer["stored"] = upload.is_confirmed.into();
        answer["tables"] = json!(summary.explanations);
        answer["titles"] = json!(titles);
        answer["sample"] = sample;
        reply::json(reply::JSON, &answer)
    })
    .await
}

/// The parameters are the options of `hinan import` and `hinan report`.
fn take_upload(params: &mut Params, token: &Token) -> Result<Upload, BadParam> {
    let own_town = token.area.filter(|area| !area.is_prefecture());
    let mappings = |list: &str| list.split(',').map(str::parse).collect();
    Ok(Upload {
        purpose: params.take("purpose", str::parse)?.unwrap_or(Purpose::List),
        source: params.take("source", str::parse)?,
        force: params.take("force", str::parse)?.unwrap_or(false),
        is_confirmed: params.take("confirm", str::parse)?.unwrap_or(false),
        hints: Hints {
            target: params.take("as", str::parse)?,
            municipality: params.take("municipality", area::parse)?.or(own_town),
            crs: params.take("crs", str::parse)?,
            encoding: params.take("encoding", |name| {
                formats::encoding_named(name).ok_or("not an encoding, such as cp932 or utf-8")
            })?,
            map: params.take_list("map", mappings)?.unwrap_or_default(),
            at: params.take("at", str::parse)?,
            is_sent: true,
        },
    })
}

/// The first rows, as they were understood. Of a standard's records, only what names a public one.
fn sample(contents: &Contents) -> Json {
    match contents {
        Contents::List(list) => {
            list.content.listings.iter().take(SAMPLE).map(|listing| json!(listing.facts)).collect()
        }
        Contents::Records(all) => {
            let public = all.iter().filter(|received| !received.form.is_private).take(SAMPLE);
            let named = public.map(|Received { form, values, .. }| {
                let name = form.heading().and_then(|item| values.get(&form.key_of(item, 1)));
                json!({"name": name, "place": form.played("place", values)})
            });
            named.collect()
        }
    }
}

fn unusable(why: impl std::fmt::Display) -> Problem {
    Problem::new(StatusCode::UNPROCESSABLE_ENTITY, why)
}

impl From<Error> for Problem {
    fn from(error: Error) -> Self {
        match error {
            Error::Rejected(rejection) => rejection.into(),
            Error::Refused(Refusal::Store(error)) => error.into(),
            Error::Refused(refusal) => unusable(refusal),
        }
    }
}
