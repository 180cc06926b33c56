//! Tile encoding, nearest and search on the national lists, one request at a time over loopback.
//!
//! Each is given as a ratio to the same run's `/healthz`, which is the cost of HTTP alone.
#![expect(clippy::unwrap_used, reason = "a benchmark that cannot run should stop")]

#[expect(dead_code, unused_imports, reason = "a benchmark needs only part of the harness")]
#[path = "../tests/it/harness/mod.rs"]
mod harness;
#[expect(dead_code, reason = "no query here needs an id")]
mod national;

use std::time::{Duration, Instant};

use harness::{Server, tile};
use national::Sample;

const REQUESTS: usize = 2000;

/// What is timed, and the path that asks for it at a facility.
type Work<'w> = (&'w str, &'w dyn Fn(&Sample) -> String);

/// The median and the 99th percentile.
fn time(server: &Server, paths: impl Iterator<Item = String>) -> [Duration; 2] {
    let each = paths.map(|path| {
        let start = Instant::now();
        let status = server.request("GET", &path, &[], &[]).status;
        assert!(matches!(status, 200 | 204), "{path}: {status}");
        start.elapsed()
    });
    let mut times: Vec<_> = each.collect();
    times.sort();
    [50, 99].map(|percent| times[times.len() * percent / 100])
}

fn main() {
    let lists = national::lists();
    let server = Server::alone(&["--cache-mb", "0", &lists[0], &lists[1]]);
    let samples = national::samples(&server, REQUESTS);
    let tile = |z| {
        move |at: &Sample| tile::path("facilities", tile::at(z, at.lon, at.lat), "hazard=flood")
    };
    let nearest = |filter| {
        move |at: &Sample| format!("/api/nearest?lon={}&lat={}&{filter}", at.lon + 0.01, at.lat)
    };
    let search = |length| move |at: &Sample| at.search(length);
    let works: [Work; 7] = [
        ("Tile at zoom 14, `hazard=flood`", &tile(14)),
        ("Tile at zoom 11, `hazard=flood`", &tile(11)),
        ("Tile at zoom 5, `hazard=flood`, clustered", &tile(5)),
        ("10 nearest, `hazard=flood`", &nearest("hazard=flood")),
        ("10 nearest, a filter that none match", &nearest("status=open")),
        ("Search, 5 characters", &search(5)),
        ("Search, 2 characters", &search(2)),
    ];

    let [floor, _] = time(&server, samples.iter().map(|_| "/healthz".to_owned()));
    println!(
        "| Work | Median | p99 | Median ÷ `/healthz` ({floor:.0?}) |\n| --- | --- | --- | --- |"
    );
    for (work, path) in works {
        let [median, p99] = time(&server, samples.iter().map(path));
        println!("| {work} | {median:.0?} | {p99:.0?} | {:.1} |", median.div_duration_f64(floor));
    }
}
