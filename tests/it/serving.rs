//! Starting, stopping, and the commands beside the server.

use serde_json::json;

use crate::harness::{Folder, Ran, Server};

#[test]
fn the_demo_writes_nothing_and_stops_cleanly() {
    let folder = Folder::new();
    let server = folder.serve(&["--demo"]);
    server.get("/healthz").expect(200);
    server.get("/readyz").expect(200);
    server.report("shelters/items/demo-gym", &json!({"evacuees": 1}));
    assert!(server.stop().success());
    assert_eq!(std::fs::read_dir(folder.path("")).unwrap().count(), 0);
}

#[test]
fn a_file_that_is_not_a_store_of_this_version_is_refused_untouched() {
    let folder = Folder::new();
    folder.write(
        "notes.db",
        "These are someone's notes, and long enough to be taken for a header.".repeat(9),
    );
    folder.run(&["token", "create", "a", "--db", "newer.db"]).ok();
    rusqlite::Connection::open(folder.path("newer.db"))
        .unwrap()
        .pragma_update(None, "user_version", 99)
        .unwrap();
    for (db, cause) in [("notes.db", "not a hinan store"), ("newer.db", "format version 99")] {
        let before = std::fs::read(folder.path(db)).unwrap();
        let ran = folder.run(&["token", "create", "b", "--db", db]);
        assert!(ran.code == 1 && ran.stderr.contains(cause), "{ran:?}");
        assert_eq!(std::fs::read(folder.path(db)).unwrap(), before);
    }
}

#[test]
fn failure_exits_with_1_and_wrong_usage_with_2() {
    let (folder, server) = (Folder::new(), Server::with_demo());
    let taken = server.url.trim_start_matches("http://");
    for (args, code, cause) in [
        (&["serve", "--demo", "--listen", taken][..], 1, "cannot listen"),
        (&["export", "shelters"], 1, "no store"),
        (&["export", "shelter"], 2, "facilities, shelters"),
        (&["export", "shelters", "--where", "status=opn"], 2, "not_opened"),
        (&["export", "bridges", "--format", "municipal"], 2, "for facilities"),
        (&["token", "create", "a", "--area", "99"], 2, "99"),
        (&["token", "list", "--db", "mysql://host/x"], 2, "not mysql://"),
        (&["token", "list", "--db", "postgres://host/x?sslmode=on"], 2, "verify-full"),
        (&["serve", "--public-url", "example.jp"], 2, "not a URL"),
    ] {
        let Ran { code: exit, stdout, stderr } = folder.run(args);
        assert!(
            exit == code && stderr.contains(cause) && stdout.is_empty(),
            "{args:?}: {exit} {stderr}"
        );
    }
    assert!(!folder.path("hinan.db").exists());
}

#[test]
fn only_max_age_lets_a_shared_cache_keep_an_answer() {
    let items = "/api/collections/sites/items";
    assert_eq!(Server::with_demo().get(items).header("cache-control"), "no-cache");
    let server = Server::alone(&["--demo", "--max-age", "20"]);
    let reply = server.get(items);
    assert_eq!(
        reply.header("cache-control"),
        "public, max-age=0, s-maxage=20, stale-if-error=86400"
    );
    server.request("GET", items, &[("if-none-match", reply.header("etag"))], &[]).expect(304);
    assert_eq!(server.get("/readyz").header("cache-control"), "no-store");
}

#[test]
fn text_is_compressed_whether_it_is_whole_or_streamed_and_keeps_its_etag() {
    let server = Server::with_demo();
    for path in ["/api/collections/sites/items", "/api/collections/facilities/items?f=csv"] {
        let plain = server.request("GET", path, &[("accept-encoding", "identity")], &[]);
        let (head, body) = server.raw_get(path, "Accept-Encoding: gzip");
        assert!(head.contains("content-encoding: gzip") && head.contains("vary: accept-encoding"));
        let unpacked = std::io::read_to_string(flate2::read::GzDecoder::new(&body[..])).unwrap();
        assert_eq!(unpacked.lines().count(), plain.text().lines().count(), "{path}");
        let etag = head.lines().find_map(|line| line.strip_prefix("etag: ")).unwrap();
        let again =
            server.raw_get(path, &format!("Accept-Encoding: gzip\r\nIf-None-Match: {etag}"));
        assert!(again.0.contains(" 304 ") && again.1.is_empty(), "{}", again.0);
    }
}
