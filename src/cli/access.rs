//! `hinan access`.

use std::path::{Path, PathBuf};

use super::{Db, Failure, export, note, wrong_usage};
use crate::export::Format;
use crate::export::survey::{self, Survey};
use crate::model::{BadParam, Params};
use crate::service::Service;

#[derive(clap::Args)]
pub struct Args {
    /// The depot: LON,LAT or the id of a facility
    #[arg(long, value_name = "PLACE")]
    from: String,
    /// walk, car, truck_2t, truck_4t or truck_10t [default: car]
    #[arg(long)]
    #[expect(clippy::doc_markdown, reason = "this is the text of --help")]
    vehicle: Option<String>,
    /// Gross weight, in place of the vehicle's
    #[arg(long, value_name = "TONNES")]
    weight: Option<String>,
    /// Height, in place of the vehicle's
    #[arg(long, value_name = "METRES")]
    height: Option<String>,
    /// Width, in place of the vehicle's
    #[arg(long, value_name = "METRES")]
    width: Option<String>,
    /// Length, in place of the vehicle's
    #[arg(long, value_name = "METRES")]
    length: Option<String>,
    /// Pass where only emergency vehicles may
    #[arg(long)]
    emergency: bool,
    /// Suppose that these obstacles were cleared
    #[arg(long, value_name = "ID,ID")]
    cleared: Option<String>,
    /// Which facilities, as in the API: 'collection=shelters&status=open&verdict=blocked'
    #[arg(long = "where", value_name = "FILTER")]
    filter: Option<String>,
    /// The file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// geojson, csv or xlsx [default: by the file's extension, else geojson]
    #[arg(long, value_parser = survey::format)]
    format: Option<Format>,
}

impl Args {
    /// The options that are parameters of the API.
    fn options(&self) -> [(&'static str, Option<&str>); 8] {
        [
            ("from", Some(&self.from)),
            ("vehicle", self.vehicle.as_deref()),
            ("weight", self.weight.as_deref()),
            ("height", self.height.as_deref()),
            ("width", self.width.as_deref()),
            ("length", self.length.as_deref()),
            ("emergency", self.emergency.then_some("true")),
            ("cleared", self.cleared.as_deref()),
        ]
    }

    fn params(&self) -> Params {
        let given = self.options().into_iter().filter_map(|(name, value)| Some((name, value?)));
        let mut query = form_urlencoded::Serializer::new(self.filter.clone().unwrap_or_default());
        Params::parse(&query.extend_pairs(given).finish())
    }

    fn blame(&self, bad: &BadParam) -> Failure {
        let is_option =
            self.options().iter().any(|(name, value)| *name == bad.name && value.is_some());
        wrong_usage(format!("{}{bad}", if is_option { "--" } else { "--where: " }))
    }
}

pub fn run(db: &Db, args: &Args) -> Result<(), Failure> {
    let output = export::output(db, args.output.as_deref())?;
    let named = output.and_then(Path::extension).and_then(|extension| extension.to_str());
    let named = named.filter(|named| args.format.is_none() && named.parse::<Format>().is_ok());
    let named =
        named.map(survey::format).transpose().map_err(|why| wrong_usage(format!("-o: {why}")))?;
    let format = args.format.or(named).unwrap_or(Format::GeoJson);

    let service = Service::open(&db.existing()?, 0)?;
    service.catch_up()?;
    let (catalog, mut params) = (service.catalog(), args.params());
    let mut ask = || {
        let asked = (Survey::take(&mut params, &catalog)?, survey::take_verdicts(&mut params)?);
        params.finish().map(|()| asked)
    };
    let (survey, verdicts) = ask().map_err(|bad| args.blame(&bad))?;
    let surveyed = survey.access(&verdicts);
    export::deliver(output, |out| surveyed.write(format, serde_json::Map::new(), out))?;

    note(surveyed.counts.map(|(verdict, count)| format!("{count} {}", verdict.code())).join(", "));
    if catalog.network.edge_count() == 0 {
        note(
            "No road network is loaded. `hinan import` reads one from OpenStreetMap, or from lines with `--as roads`.",
        );
    } else if let count @ 1.. = surveyed.access.unmatched.len() {
        note(format_args!(
            "{count} obstacles lie on no known road and were left out; the GeoJSON lists them."
        ));
    }
    Ok(())
}
