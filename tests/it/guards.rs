//! The limits, against files and clients that go past them.

use std::fmt::Write as _;
use std::io::{Cursor, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Duration;

use serde_json::json;

use crate::harness::{Folder, Ran, Server};

const REPORTS: &str = "/api/collections/shelters/items/demo-gym/reports";

/// Runs hinan with at most `mib` of memory and two minutes of the processor.
fn capped(folder: &Folder, mib: u32, args: &[&str]) -> std::process::Command {
    let mut command = folder.command("sh");
    let script = format!("ulimit -d {}; ulimit -t 120; exec \"$@\"", mib << 10);
    command.args(["-c", &script, "sh", env!("CARGO_BIN_EXE_hinan")]).args(args);
    // Each thread's stack counts as memory, and the allocator reserves more than it uses.
    command.env("RAYON_NUM_THREADS", "2").env("MIMALLOC_ARENA_RESERVE", "32MiB");
    command
}

fn refusal(content: impl AsRef<[u8]>) -> String {
    let folder = Folder::new();
    folder.write("data", content);
    let ran = Ran::of(&mut capped(&folder, 512, &["import", "data", "--no-readings"]));
    assert!(ran.code == 1 && !folder.path("hinan.db").exists(), "{ran:?}");
    ran.stderr
}

/// A gzip file that unpacks to `mib` of text.
fn bomb(mib: usize) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    packer.write_all(&b"a,b\n".repeat(1 << 18)).unwrap();
    packer.finish().unwrap().repeat(mib)
}

fn zip(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in members {
        archive.start_file(*name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn an_archive_that_unpacks_too_large_is_refused_in_little_memory() {
    assert!(refusal(zip(&[("a.csv.gz", &bomb(4100))])).contains("limit of 4 GiB"));
    let folder = Folder::new();
    let server = Server::of(capped(&folder, 768, &["serve", "--demo"]));
    let bearer = format!("Bearer {}", server.token);
    let reply =
        server.request("POST", "/api/uploads?name=a", &[("authorization", &bearer)], &bomb(1000));
    assert!(reply.expect(422).text().contains("256 MiB after unpacking"));
}

#[test]
fn xml_with_entities_or_deep_nesting_is_refused() {
    let entities = (1..10).fold(r#"<!ENTITY e0 SYSTEM "data">"#.to_owned(), |mut all, n| {
        let _ = write!(all, r#"<!ENTITY e{n} "{}">"#, format!("&e{};", n - 1).repeat(10));
        all
    });
    let deep = |tag: &str| tag.repeat(100_000) + &"</a>".repeat(100_000);
    for (root, space) in [
        ("kml", "http://www.opengis.net/kml/2.2"),
        ("alert", "urn:oasis:names:tc:emergency:cap:1.2"),
        ("osm", ""),
    ] {
        let document = |inner: &str| format!(r#"<{root} xmlns="{space}">{inner}</{root}>"#);
        refusal(format!(
            r#"<?xml version="1.0"?><!DOCTYPE {root} [{entities}]>{}"#,
            document("&e9;")
        ));
        for tag in ["<a>", r#"<a b="/>">"#, "<a><!-- </a> -->"] {
            refusal(document(&deep(tag)));
        }
    }
    let kind = b"application/vnd.oasis.opendocument.spreadsheet";
    let ods = zip(&[("mimetype", kind), ("content.xml", deep("<a>").as_bytes())]);
    assert!(refusal(ods).contains("levels"));
    refusal("[".repeat(100_000));
}

#[test]
fn a_workbook_with_a_huge_declared_range_takes_only_what_its_cells_do() {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, ["名称", "緯度", "経度"]).unwrap();
    sheet.write_row(1, 0, ["中央公民館", "37.39", "136.9"]).unwrap();
    sheet.write(1_048_575, 16_383, "※").unwrap();
    let folder = Folder::new();
    folder.write("data", book.save_to_buffer().unwrap());
    let summary = Ran::of(&mut capped(&folder, 512, &["check", "data", "--json"])).ok();
    assert!(summary.contains(r#""records":1,"located":1"#), "{summary}");
}

#[test]
#[ignore = "takes minutes unoptimised"]
fn a_geometry_with_millions_of_vertices_is_loaded_and_drawn() {
    const VERTICES: u32 = 3_000_000;
    let ring = (0..=VERTICES).fold(String::new(), |mut ring, n| {
        let (sin, cos) =
            (f64::from(n % VERTICES) * std::f64::consts::TAU / f64::from(VERTICES)).sin_cos();
        let _ = write!(ring, ",[{:.8},{:.8}]", 137.0 + cos / 2.0, 36.0 + sin / 2.0);
        ring
    });
    let shape =
        format!(r#"{{"type":"Polygon","coordinates":[[{}]]}}"#, ring.trim_start_matches(','));
    let folder = Folder::new();
    folder.write(
        "浸水想定区域.geojson",
        format!(r#"{{"type":"Feature","geometry":{shape},"properties":{{}}}}"#),
    );
    Ran::of(&mut capped(&folder, 2048, &["import", "浸水想定区域.geojson"])).ok();
    let server = Server::of(capped(&folder, 2048, &["serve"]));
    for tile in ["5/28/12", "10/902/402"] {
        assert!(
            server.get(&format!("/tiles/hazard_zones/{tile}.mvt")).expect(200).body.len() < 20_000
        );
    }
}

#[test]
fn a_request_past_a_limit_is_told_which() {
    let server = Server::with_demo();
    let items = "/api/collections/sites/items";
    for (path, limit) in [
        (format!("/api/search?q={}", "あ".repeat(257)), "256"),
        (format!("{items}?filter=name='{}'", "a".repeat(8200)), "8 KiB"),
        (
            format!("{items}?filter={}flood=true{}", "NOT(".repeat(500), ")".repeat(500)),
            "32 levels",
        ),
    ] {
        assert!(server.get(&path).expect(400).text().contains(limit), "{limit}");
    }
    for (path, mib) in
        [(REPORTS, 1), ("/api/collections/cameras/items", 16), ("/api/uploads?name=a", 64)]
    {
        let answer = last_words(send(&server, &post(&server, path, (mib << 20) + 1)));
        assert!(answer.contains(" 413 ") && answer.contains(&format!("{mib} MiB")), "{answer}");
    }
    // A client that reads only once it has sent everything.
    server.send("POST", REPORTS, &json!({"notes": "a".repeat(20 << 20)})).expect(413);
}

fn post(server: &Server, path: &str, length: usize) -> String {
    let token = &server.token;
    format!(
        "POST {path} HTTP/1.1\r\nAuthorization: Bearer {token}\r\nContent-Length: {length}\r\n\r\n"
    )
}

fn send(server: &Server, text: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    stream.set_read_timeout(Some(Duration::from_mins(1))).unwrap();
    stream.write_all(text.as_bytes()).unwrap();
    stream
}

/// All that the server says until it hangs up.
fn last_words(mut stream: TcpStream) -> String {
    let mut answer = String::new();
    stream.read_to_string(&mut answer).unwrap();
    answer
}

fn status(mut stream: &TcpStream) -> u16 {
    let mut start = [0; 12];
    stream.read_exact(&mut start).unwrap();
    str::from_utf8(&start[9..]).unwrap().parse().unwrap()
}

#[test]
fn an_answer_that_leaves_a_body_unread_says_that_the_connection_ends() {
    let server = Server::with_demo();
    for (start, header, status) in [
        (&*format!("POST {REPORTS}"), "Authorization: Bearer guess", " 401 "),
        ("POST /nowhere", "Accept: */*", " 404 "),
        ("PUT /healthz", "Accept: */*", " 405 "),
        ("GET /healthz", "Accept: */*", " 200 "),
    ] {
        for length in ["Content-Length: 2", "Transfer-Encoding: chunked"] {
            let head = format!("{start} HTTP/1.1\r\n{header}\r\n{length}\r\n\r\n");
            let answer = last_words(send(&server, &head));
            assert!(answer.contains(status) && answer.contains("connection: close"), "{answer}");
        }
    }
}

#[test]
fn a_connection_outlasts_a_body_that_was_read_and_a_refusal_with_none() {
    let server = Server::with_demo();
    let report = |body: &str| post(&server, REPORTS, body.len()) + body;
    let in_chunks = post(&server, REPORTS, 0)
        .replace("Content-Length: 0", "Transfer-Encoding: chunked")
        + "e\r\n{\"evacuees\":2}\r\n0\r\n\r\n";
    let requests = [
        &report(r#"{"evacuees":1}"#),
        &in_chunks,
        &report("{"),
        "POST /nowhere HTTP/1.1\r\n\r\n",
        "GET /healthz HTTP/1.1\r\nConnection: close\r\n\r\n",
    ];
    let answers = last_words(send(&server, &requests.concat()));
    let statuses: Vec<_> = answers.split("HTTP/1.1 ").filter_map(|it| it.get(..3)).collect();
    assert_eq!(statuses, ["201", "201", "400", "404", "200"], "{answers}");
}

#[test]
fn a_client_that_stops_sending_or_reading_is_dropped() {
    let server = Server::alone(&["--demo", "--client-timeout", "1s"]);
    let stalled = ["", "GET / HTTP/1.1\r\nHost: ", &(post(&server, REPORTS, 100) + "{")];
    let [silent, in_head, in_body] = stalled.map(|text| send(&server, text));
    assert_eq!((last_words(silent), last_words(in_head)), (String::new(), String::new()));
    assert!(last_words(in_body).contains(" 408 "));

    let deaf = send(&server, "");
    let ask =
        || (&deaf).write_all("GET /service-worker.js HTTP/1.1\r\n\r\n".repeat(200).as_bytes());
    server.wait_until(|| ask().is_err());
}

#[test]
fn event_streams_are_capped_and_a_seat_is_given_back() {
    let server = Server::alone(&["--demo", "--max-streams", "2"]);
    let follow = || send(&server, "GET /api/events HTTP/1.1\r\n\r\n");
    let open = [follow(), follow()];
    assert_eq!(open.each_ref().map(status), [200, 200]);
    assert!(server.get("/api/events").expect(503).text().contains("limit of 2 event streams"));
    drop(open);
    server.wait_until(|| status(&follow()) == 200);
}

#[test]
fn when_heavy_work_overflows_it_is_refused_and_nearest_is_answered() {
    let folder = Folder::new();
    let server = crate::stores::with_hall(&folder);
    // An upload that waits for the store's lock keeps its turn, and all behind it waiting.
    let store = rusqlite::Connection::open(folder.path("hinan.db")).unwrap();
    store.execute_batch("BEGIN IMMEDIATE").unwrap();
    let list = crate::stores::LIST;
    let upload = post(&server, "/api/uploads?name=town.csv&confirm=true", list.len()) + list;
    let turns = std::thread::available_parallelism().unwrap().get().div_ceil(2);
    let fill = |_| {
        let stream = send(&server, &upload);
        std::thread::sleep(Duration::from_millis(20));
        stream
    };
    let _waiting: Vec<_> = (0..turns + 64).map(fill).collect();
    server.wait_until(|| server.metric("hinan_waiting_requests") == 64);
    let refusal = server.get("/api/collections/shelters/items?f=csv").expect(503);
    assert_eq!(refusal.header("retry-after"), "2");
    for path in ["/api/nearest?lon=137&lat=37", "/lite?lon=137&lat=37", "/tiles/shelters/0/0/0.mvt"]
    {
        server.get(path).expect(200);
    }
}

#[test]
fn unknown_tokens_are_limited_by_client_and_a_good_one_still_passes() {
    for (options, another_client) in [(&["--demo"][..], 429), (&["--demo", "--trust-proxy"], 401)] {
        let server = Server::alone(options);
        let from = |client: &str, token: &str| {
            let forwarded = [("x-forwarded-for", client)];
            server.send_as(token, "POST", REPORTS, &forwarded, &json!({"evacuees": 1}))
        };
        for n in 0..10 {
            from(&format!("192.0.2.{n}, 198.51.100.1"), "guess").expect(401);
        }
        assert_eq!(from("198.51.100.1", "guess").expect(429).header("retry-after"), "60");
        from("198.51.100.1", &server.token).expect(201);
        from("198.51.100.2", "guess").expect(another_client);
    }
}

#[test]
fn no_request_makes_the_server_fetch_a_url_or_read_a_path() {
    let (folder, bait) = (Folder::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    let url = format!("http://{}/list.csv", bait.local_addr().unwrap());
    folder.write("own.csv", "名称,緯度,経度\n秘密の場所,37.39,136.9\n");
    let server = folder.serve(&["--demo"]);
    let bearer = format!("Bearer {}", server.token);
    let link = format!("<kml><NetworkLink><Link><href>{url}</href></Link></NetworkLink></kml>");
    let entity = r#"<!DOCTYPE kml [<!ENTITY e SYSTEM "own.csv">]><kml><Placemark><name>&e;</name></Placemark></kml>"#;
    let context = json!({"@context": url, "ic:名称": "集会所"}).to_string();
    for (name, body) in
        [(&*url, ""), ("own.csv", ""), ("a", &url), ("a", &link), ("a", entity), ("a", &context)]
    {
        let path = format!("/api/uploads?name={name}&source={url}");
        let reply = server.request("POST", &path, &[("authorization", &bearer)], body.as_bytes());
        assert!(reply.status < 500 && !reply.text().contains("秘密"), "{}", reply.text());
    }
    for path in ["/own.csv", "/assets/1/..%2Fown.csv", "/styles/sprite%2F..%2Fown.csv"] {
        server.get(path).expect(404);
    }
    bait.set_nonblocking(true).unwrap();
    assert!(bait.accept().is_err());
}
