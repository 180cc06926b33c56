//! The files that a command is given, wherever they are, and the options for reading them.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::FalseyValueParser;
use encoding_rs::Encoding;
use indicatif::{ProgressBar, ProgressStyle};

use super::{Failure, wrong_usage};
use crate::import::crs::Crs;
use crate::import::download::{self, Downloader, Fetched};
use crate::import::formats::{self, File};
use crate::import::{Hints, Mapping, Target, readings};
use crate::japanese::area::{self, Area};

const GSI_URL: &str = "https://hinanmap.gsi.go.jp/hinanjocp/defaultFtpData/csv/";

#[derive(clap::Args)]
#[command(next_help_heading = "Where a file does not speak for itself")]
pub struct Reading {
    /// What it lists: a kind (shelter), a collection (bridges), roads, places, or the hazard of zones (flood)
    #[arg(long = "as", value_name = "KIND|COLLECTION")]
    target: Option<Target>,
    /// The municipality of rows that name none, by code or by name
    #[arg(long, value_name = "CODE", value_parser = area::parse)]
    pub municipality: Option<Area>,
    /// The reference system of its positions, such as EPSG:6677
    #[arg(long)]
    crs: Option<Crs>,
    /// The encoding of its text, such as cp932
    #[arg(long, value_parser = encoding)]
    encoding: Option<&'static Encoding>,
    /// Which column holds a field, such as name=施設; may be given several times
    #[arg(long, value_name = "FIELD=HEADER")]
    map: Vec<Mapping>,
    /// Work out no readings for names that lack them: a second faster, but they are not found by sound
    #[arg(long, env = "HINAN_NO_READINGS", value_parser = FalseyValueParser::new(), hide_short_help = true)]
    no_readings: bool,
    /// Where `gsi` is downloaded from
    #[arg(long, env = "HINAN_GSI_URL", default_value = GSI_URL, value_name = "URL", value_parser = url, hide_short_help = true)]
    gsi_url: String,
}

impl Reading {
    pub fn hints(&self) -> Hints {
        Hints {
            is_sent: false,
            target: self.target,
            municipality: self.municipality,
            crs: self.crs.clone(),
            encoding: self.encoding,
            map: self.map.clone(),
            at: None,
        }
    }

    /// The files that `arguments` stand for. `gsi` is two: the sites, then the shelters.
    pub fn inputs(&self, arguments: &[OsString]) -> Result<Vec<Input>, Failure> {
        if self.no_readings {
            readings::turn_off();
        }
        let mut inputs = Vec::new();
        // `folder/*` names every part of a Shapefile, and its .shp brings the others.
        let is_brought = |argument: &&OsString| {
            let main = File::main_part(argument.as_ref());
            main.is_some_and(|main| arguments.iter().any(|other| main == *other))
        };
        for argument in arguments.iter().filter(|argument| !is_brought(argument)) {
            let text = argument.to_str().unwrap_or_default();
            let stem = match text.strip_prefix("gsi:") {
                Some(code) => match area::parse(code) {
                    Ok(area) if !area.is_prefecture() => area.city().to_string(),
                    _ => {
                        return Err(wrong_usage(format!(
                            "{text}: give a municipality's code, as in gsi:17204"
                        )));
                    }
                },
                None if text == "gsi" => "mergeFromCity".to_owned(),
                None => {
                    inputs
                        .push(url(text).map_or_else(|_| Input::Path(argument.into()), Input::Url));
                    continue;
                }
            };
            let base = self.gsi_url.trim_end_matches('/');
            inputs.extend([("sites", 2), ("shelters", 1)].map(|(half, number)| Input::National {
                url: format!("{base}/{stem}_{number}.csv"),
                half,
            }));
        }
        Ok(inputs)
    }
}

fn encoding(name: &str) -> Result<&'static Encoding, &'static str> {
    formats::encoding_named(name).ok_or("give utf-8, utf-16, cp932 or euc-jp")
}

pub fn url(text: &str) -> Result<String, &'static str> {
    let scheme = text.split_once("://").map(|(scheme, _)| scheme.to_ascii_lowercase());
    matches!(scheme.as_deref(), Some("http" | "https"))
        .then(|| text.to_owned())
        .ok_or("give an http:// or https:// address")
}

pub enum Input {
    Path(PathBuf),
    Url(String),
    /// One half of the national list.
    National {
        url: String,
        half: &'static str,
    },
}

impl Input {
    /// What to call it in messages. An address is shown without any password or key.
    pub fn label(&self) -> String {
        match self {
            Self::Path(path) => path.display().to_string(),
            Self::Url(url) | Self::National { url, .. } => download::without_secrets(url),
        }
    }

    /// The source that `--source` names for this file. The halves of `gsi` must not replace each other.
    pub fn source(&self, named: Option<&str>) -> Option<String> {
        match self {
            Self::National { half, .. } => named.map(|name| format!("{name} {half}")),
            _ => named.map(str::to_owned),
        }
    }

    pub fn open(&self, progress: &Progress) -> Result<File, Failure> {
        match self {
            Self::Path(path) => Ok(File::open(path)?),
            Self::Url(url) | Self::National { url, .. } => {
                match Downloader::new()
                    .get(url, None, &|bytes, total| progress.received(bytes, total))?
                {
                    Fetched::File { file, .. } => Ok(file),
                    Fetched::Unchanged => Err("the server sent no file".into()),
                }
            }
        }
    }
}

/// A bar for one file, drawn only on a terminal, and gone once the file is done.
pub struct Progress(ProgressBar);

impl Progress {
    pub fn new(label: &str) -> Self {
        let bar = ProgressBar::no_length()
            .with_prefix(label.rsplit('/').next().unwrap_or(label).to_owned());
        let progress = Self(bar);
        progress.step(0, "opening");
        progress.0.enable_steady_tick(Duration::from_millis(100));
        progress
    }

    fn draw_as(&self, template: &str) {
        if let Ok(style) = ProgressStyle::with_template(template) {
            self.0.set_style(style.progress_chars("=> "));
        }
    }

    fn received(&self, bytes: u64, total: Option<u64>) {
        if bytes == 0 {
            self.draw_as("{spinner} [{bar:24}] {bytes} at {bytes_per_sec} {prefix}");
        }
        self.0.set_length(total.unwrap_or(bytes * 2));
        self.0.set_position(bytes);
    }

    /// Shows that `done` of the steps (opening, reading, storing) are behind.
    pub fn step(&self, done: u64, doing: &'static str) {
        self.draw_as("{spinner} [{bar:24}] {elapsed} {msg} {prefix}");
        self.0.set_length(3);
        self.0.set_position(done);
        self.0.set_message(doing);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.0.finish_and_clear();
    }
}
