//! Files that are downloaded, and feeds that are followed, from a publisher on this machine.

use std::collections::HashMap;
use std::io::{BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use serde_json::json;

use crate::harness::{Folder, Server};

#[derive(Default)]
struct Site {
    /// By path, each with its version.
    files: HashMap<String, (usize, String)>,
    unchanged_answers: usize,
}

struct Publisher {
    url: String,
    site: Arc<Mutex<Site>>,
}

impl Publisher {
    fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let publisher = Self {
            url: format!("http://{}", listener.local_addr().unwrap()),
            site: Arc::default(),
        };
        let site = publisher.site.clone();
        std::thread::spawn(move || {
            listener.incoming().flatten().for_each(|stream| answer(&stream, &site));
        });
        publisher
    }

    fn publish(&self, path: &str, content: &str) {
        let mut site = self.site.lock().unwrap();
        let file = site.files.entry(path.to_owned()).or_default();
        *file = (file.0 + 1, content.to_owned());
    }
}

fn answer(mut stream: &TcpStream, site: &Mutex<Site>) {
    let head: Vec<_> = BufReader::new(stream)
        .lines()
        .map_while(Result::ok)
        .take_while(|line| !line.is_empty())
        .collect();
    let path = head.first().and_then(|line| line.split([' ', '?']).nth(1)).unwrap_or_default();
    let mut site = site.lock().unwrap();
    let (version, content) = site.files.get(path).cloned().unwrap_or_default();
    let is_known =
        head.iter().any(|line| line.eq_ignore_ascii_case(&format!("if-none-match: \"{version}\"")));
    site.unchanged_answers += usize::from(is_known);
    let (status, body) = match (version, is_known) {
        (0, _) => (404, ""),
        (_, true) => (304, ""),
        _ => (200, content.as_str()),
    };
    let _ = write!(
        stream,
        "HTTP/1.1 {status} \r\nETag: \"{version}\"\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}",
        body.len()
    );
}

fn restrictions(passage: &str) -> String {
    format!("路線名,規制内容,緯度,経度\n県道1号,{passage},37.04,136.97\n")
}

#[test]
fn a_followed_feed_is_asked_conditionally_and_its_last_good_data_stays() {
    let publisher = Publisher::start();
    publisher.publish("/roads.csv", &restrictions("全面通行止"));
    let server = Server::alone(&[
        "--follow",
        &format!("{}/roads.csv?key=secret", publisher.url),
        "--every",
        "100ms",
        "--no-readings",
    ]);
    let source = || server.json("/api/collections/restrictions")["sources"][0].take();
    let closed = server.ids("restrictions", "passage=closed");
    assert_eq!((closed.len(), &source()["name"]), (1, &json!("roads.csv")));
    assert!(source()["age_s"].is_i64() && source()["feed"]["checked_at"].is_string());
    server.wait_until(|| publisher.site.lock().unwrap().unchanged_answers > 0);

    publisher.publish("/roads.csv", "<html><body>Loading</body></html>");
    server.wait_until(|| source()["feed"]["failing"] == true);
    assert_eq!(server.ids("restrictions", "passage=closed"), closed);

    publisher.publish("/roads.csv", &restrictions("通行止め解除"));
    server.wait_until(|| source()["feed"]["failing"] == false);
    assert_eq!(server.ids("restrictions", "passage=open"), closed);
}

#[test]
fn a_failed_download_changes_nothing_and_shows_no_key() {
    let (publisher, folder) = (Publisher::start(), Folder::new());
    publisher.publish("/roads.csv", &restrictions("全面通行止"));
    folder.summary("import", &[&format!("{}/roads.csv", publisher.url)]);
    let said = folder.refusal(&["import", &format!("{}/gone/roads.csv?key=secret", publisher.url)]);
    assert!(said.contains("404") && !said.contains("secret"), "{said}");
    assert_eq!(folder.records("restrictions", "").0.len(), 1);
}

#[test]
fn gsi_stands_for_both_halves_of_the_national_list() {
    let (publisher, folder) = (Publisher::start(), Folder::new());
    for (half, id) in [(1, "E1720400006111"), (2, "E1720400006201")] {
        let list = format!("共通ID,施設・場所名,緯度,経度\n{id},河井小学校,37.39,136.90\n");
        publisher.publish(&format!("/17204_{half}.csv"), &list);
        publisher.publish(&format!("/mergeFromCity_{half}.csv"), &list);
    }
    for name in ["gsi:17204", "gsi"] {
        folder.summary("import", &[name, "--source", "national", "--gsi-url", &publisher.url]);
        assert_eq!(["sites", "shelters"].map(|view| folder.records(view, "").0.len()), [1, 1]);
    }
    assert_eq!(folder.run(&["import", "gsi:17", "--gsi-url", &publisher.url]).code, 2);
}

#[test]
fn a_followed_cap_feed_issues_and_cancels_an_order() {
    let alert = |id: &str, kind: &str| {
        format!(
            "<alert xmlns='urn:oasis:names:tc:emergency:cap:1.2'><identifier>{id}</identifier>\
             <sender>town.example</sender><sent>2024-01-01T16:20:00+09:00</sent>\
             <status>Actual</status><msgType>{kind}</msgType><scope>Public</scope>\
             <references>town.example,a,2024-01-01T16:20:00+09:00</references>\
             <info><headline>避難指示</headline></info></alert>"
        )
    };
    let publisher = Publisher::start();
    publisher.publish("/latest.xml", &alert("a", "Alert"));
    let feed = format!("{}/latest.xml", publisher.url);
    let server = Server::alone(&["--follow", &feed, "--every", "100ms"]);
    server.wait_until(|| server.count("evacuation_orders", "active=true") == 1);
    publisher.publish("/latest.xml", &alert("b", "Cancel"));
    server.wait_until(|| server.count("evacuation_orders", "active=false") == 2);
}
