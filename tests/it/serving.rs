//! Starting, following the store, stopping, and the commands beside the server.

use serde_json::json;

use crate::harness::{Folder, Ran, Server};

const LIST: &str = "名称,緯度,経度\n中央公民館,37.39,136.9\n";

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
fn a_running_server_picks_up_an_import_which_keeps_the_reports() {
    let folder = Folder::new();
    let server = folder.serve_with_token();
    let import = |list: &str, count| {
        folder.write("town.csv", list).run(&["import", "town.csv"]).ok();
        server.wait_until(|| server.count("shelters", "") == count);
    };
    import(LIST, 1);
    let id = server.ids("shelters", "");
    server.report(&format!("shelters/items/{}", id[0]), &json!({"status": "open"}));
    import(&format!("{LIST}東公民館,37.4,136.95\n"), 2);
    assert_eq!(server.ids("shelters", "status=open"), id);
}

#[test]
fn a_backup_made_while_serving_opens_as_a_store() {
    let folder = Folder::new();
    folder.write("town.csv", LIST).run(&["import", "town.csv"]).ok();
    let server = folder.serve_with_token();
    server.report(
        &format!("shelters/items/{}", server.ids("shelters", "")[0]),
        &json!({"evacuees": 9}),
    );
    folder.run(&["backup", "copy.db"]).ok();
    assert_eq!(folder.run(&["backup", "copy.db"]).code, 1);
    let export = |db| folder.run(&["export", "shelters", "--db", db]).ok();
    assert!(export("copy.db").contains(r#""evacuees":9"#));
    assert_eq!(export("copy.db"), export("hinan.db"));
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
