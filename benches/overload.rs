//! Mixed load at twice what the server can answer, for ten minutes, with 5,000 event streams open.
//!
//! It fails on any error but a 503, on a stream that is dropped, and on memory that keeps growing.
//! `LOAD_SECONDS` sets another length.
#![expect(clippy::unwrap_used, reason = "a benchmark that cannot run should stop")]

#[expect(dead_code, unused_imports, reason = "a benchmark needs only part of the harness")]
#[path = "../tests/it/harness/mod.rs"]
mod harness;
mod national;

use std::collections::BTreeMap;
use std::io;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use harness::{Folder, Server, tile};
use national::Sample;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::net::TcpStream;
use tokio::task::JoinSet;

const STREAMS: u64 = 5000;
/// With more, the client spends its time in looking for a free port.
const MOST_IN_FLIGHT: usize = 7000;
const TRIAL: Duration = Duration::from_secs(20);

struct Load {
    address: String,
    token: String,
    samples: Vec<Sample>,
    idle: Mutex<Vec<(Instant, BufReader<TcpStream>)>>,
    /// The times taken, by the kind of request and the status; 0 is a broken connection.
    outcomes: Mutex<BTreeMap<(&'static str, u16), Vec<Duration>>>,
}

impl Load {
    /// The kind and the text of the request with this `number`.
    fn request(&self, number: u64) -> (&'static str, String) {
        let mut random = fastrand::Rng::with_seed(number);
        let at = random.choice(&self.samples).unwrap();
        let (lon, lat, items) =
            (at.lon + random.f64() / 100.0, at.lat, "/api/collections/sites/items");
        let (kind, path) = match random.u16(..1000) {
            0..350 => (
                "tiles",
                tile::path("facilities", tile::at(random.u8(9..15), lon, lat), "hazard=flood"),
            ),
            350..550 => ("nearest", format!("/api/nearest?lon={lon}&lat={lat}&hazard=flood")),
            550..650 => ("search", at.search(random.usize(2..7))),
            650..750 => ("/lite", format!("/lite?lon={lon}&lat={lat}&hazard=flood")),
            750..994 => ("items", format!("{items}?bbox={lon},{lat},{},{}", lon + 0.2, lat + 0.2)),
            994 => ("exports", format!("{items}?f=csv&area={:02}", random.u8(1..48))),
            _ => {
                let body = format!(r#"{{"status":"open","evacuees":{}}}"#, number % 500);
                let head = format!(
                    "Authorization: Bearer {}\r\nContent-Length: {}",
                    self.token,
                    body.len()
                );
                return (
                    "reports",
                    format!("POST {items}/{}/reports HTTP/1.1\r\n{head}\r\n\r\n{body}", at.id),
                );
            }
        };
        let packing = if kind == "tiles" { "Accept-Encoding: gzip\r\n" } else { "" };
        (kind, format!("GET {path} HTTP/1.1\r\n{packing}\r\n"))
    }

    async fn send(&self, number: u64) {
        let ((kind, request), began) = (self.request(number), Instant::now());
        let status = self.exchange(&request).await.unwrap_or(0);
        self.outcomes.lock().unwrap().entry((kind, status)).or_default().push(began.elapsed());
    }

    async fn exchange(&self, request: &str) -> io::Result<u16> {
        // The server closes a connection that has been idle for long.
        let idle = self.idle.lock().unwrap().pop().filter(|(since, _)| since.elapsed() < TRIAL);
        let mut stream = match idle {
            Some((_, stream)) => stream,
            None => BufReader::new(TcpStream::connect(&self.address).await?),
        };
        stream.write_all(request.as_bytes()).await?;
        let mut head = String::new();
        while stream.read_line(&mut head).await? > 2 {}
        let status =
            head.get(9..12).and_then(|it| it.parse().ok()).ok_or(io::ErrorKind::BrokenPipe)?;
        let length = head.lines().find_map(|it| it.strip_prefix("content-length: ")?.parse().ok());
        tokio::io::copy_buf(&mut (&mut stream).take(length.unwrap_or(0)), &mut tokio::io::sink())
            .await?;
        if !head.contains("connection: close") {
            self.idle.lock().unwrap().push((Instant::now(), stream));
        }
        Ok(status)
    }

    /// The requests a second that are answered when each client waits for its answer.
    async fn capacity(self: &Arc<Self>) -> f64 {
        let began = Instant::now();
        let clients = (1..=24).map(|client: u64| {
            let load = self.clone();
            async move {
                for number in (client << 32..).take_while(|_| began.elapsed() < TRIAL) {
                    load.send(number).await;
                }
            }
        });
        clients.collect::<JoinSet<_>>().join_all().await;
        let outcomes = std::mem::take(&mut *self.outcomes.lock().unwrap());
        let answered = outcomes.iter().filter(|((_, status), _)| (200..300).contains(status));
        count(answered.map(|(_, times)| times.len()).sum()) / began.elapsed().as_secs_f64()
    }

    /// Sends `rate` requests a second without waiting for answers, and gives the rate achieved.
    async fn flood(self: &Arc<Self>, rate: f64, length: Duration) -> f64 {
        let (began, mut sending, mut sent) = (Instant::now(), JoinSet::new(), 0_u32);
        while began.elapsed() < length {
            let due = Duration::from_secs_f64(f64::from(sent) / rate);
            if due > began.elapsed() {
                tokio::time::sleep_until((began + due).into()).await;
            } else if sending.len() >= MOST_IN_FLIGHT {
                sending.join_next().await;
            } else if sent % 32 == 0 {
                tokio::task::yield_now().await;
            }
            let load = self.clone();
            sending.spawn(async move { load.send(sent.into()).await });
            sent += 1;
            while sending.try_join_next().is_some() {}
        }
        sending.join_all().await;
        f64::from(sent) / length.as_secs_f64()
    }

    fn print_table(&self) {
        println!("| Request | Status | Count | Median | p99 |\n| --- | --- | --- | --- | --- |");
        for ((kind, status), times) in &mut *self.outcomes.lock().unwrap() {
            times.sort();
            let [median, p99] = [50, 99].map(|percent| times[times.len() * percent / 100]);
            println!("| {kind} | {status} | {} | {median:.0?} | {p99:.0?} |", times.len());
        }
    }
}

fn count(items: usize) -> f64 {
    u32::try_from(items).unwrap().into()
}

fn resident_mb(server: &Server) -> u64 {
    let status = std::fs::read_to_string(format!("/proc/{}/status", server.pid())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).unwrap();
    line.trim().trim_end_matches(" kB").parse::<u64>().unwrap() / 1024
}

#[tokio::main(flavor = "current_thread")]
async fn main() {
    let length =
        Duration::from_secs(std::env::var("LOAD_SECONDS").map_or(600, |it| it.parse().unwrap()));
    rlimit::increase_nofile_limit(u64::MAX).unwrap();
    let (folder, lists) = (Folder::new(), national::lists());
    folder.run(&["import", &lists[0], &lists[1]]).ok();
    // A cache that is still filling would look like a leak.
    let (token, server) = (folder.token("load", &[]), folder.serve(&["--cache-mb", "16"]));
    let load = Arc::new(Load {
        address: server.url.trim_start_matches("http://").to_owned(),
        token,
        samples: national::samples(&server, 50_000),
        idle: Mutex::default(),
        outcomes: Mutex::default(),
    });
    for _ in 0..STREAMS {
        let mut stream = TcpStream::connect(&load.address).await.unwrap();
        stream.write_all(b"GET /api/events HTTP/1.1\r\n\r\n").await.unwrap();
        tokio::spawn(async move { tokio::io::copy(&mut stream, &mut tokio::io::sink()).await });
    }

    let capacity = load.capacity().await;
    println!("It serves {capacity:.0} requests a second; sending twice that for {length:?}");
    let watch = async {
        let mut sizes = Vec::new();
        for _ in 0..10 {
            tokio::time::sleep(length / 10).await;
            sizes.push(resident_mb(&server));
        }
        sizes
    };
    let (rate, sizes) = tokio::join!(load.flood(2.0 * capacity, length), watch);
    println!("It was sent {rate:.0} a second");
    load.print_table();
    println!("Resident MB at each tenth: {sizes:?}");

    let is_expected = |&(_, status): &(&str, u16)| matches!(status, 200 | 201 | 204 | 503);
    assert!(load.outcomes.lock().unwrap().keys().all(is_expected));
    assert_eq!(server.metric("hinan_event_streams"), STREAMS);
    assert!(sizes[9] <= sizes[..5].iter().max().unwrap() * 11 / 10, "memory keeps growing");
}
