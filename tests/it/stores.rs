//! What a store must do, in SQLite and in PostgreSQL alike.

use std::thread;

use serde_json::{Value, json};

use crate::harness::{Folder, Postgres, Server};

pub const LIST: &str = "共通ID,名称,緯度,経度\nE1720400001111,中央公民館,37.39,136.9\n";
pub const HALL: &str = "shelters/items/E1720400001111";

macro_rules! on_both_stores {
    ($($test:ident),* $(,)?) => {
        mod in_sqlite {
            $(#[test]
            fn $test() {
                super::$test(&super::Folder::new());
            })*
        }
        mod in_postgres {
            $(#[test]
            #[ignore = "needs PostgreSQL"]
            fn $test() {
                let cluster = super::Postgres::new();
                super::$test(&super::Folder::with_store(&cluster.url));
            })*
        }
    };
}

on_both_stores!(
    a_running_server_picks_up_an_import_which_keeps_the_reports,
    a_restart_keeps_the_state_and_the_history,
    concurrent_commits_reach_every_server_whole_and_in_one_order,
    a_revoked_token_fails_at_once_on_every_server,
    a_private_record_is_shared_and_erased,
    a_backup_made_under_writes_restores_whole,
    each_write_records_who_made_it,
    a_command_that_only_reads_makes_no_store,
    a_store_of_each_released_format_opens_whole,
);

/// A server with a staff token, and one shelter.
pub fn with_hall(folder: &Folder) -> Server {
    folder.import("town.csv", LIST, &[]);
    folder.serve_with_token()
}

pub fn history(server: &Server) -> Vec<Value> {
    let page = server.json(&format!("/api/collections/{HALL}/reports?limit=10000"));
    page["reports"].as_array().unwrap().clone()
}

fn evacuee() -> Value {
    json!({"氏名": "避難 太郎", "災害識別情報": "1720400001"})
}

fn a_running_server_picks_up_an_import_which_keeps_the_reports(folder: &Folder) {
    let server = with_hall(folder);
    server.report(HALL, &json!({"status": "open"}));
    folder.import("town.csv", &format!("{LIST}E1720400002111,東公民館,37.4,136.95\n"), &[]);
    server.wait_until(|| server.count("shelters", "") == 2);
    assert_eq!(server.ids("shelters", "status=open"), ["E1720400001111"]);
}

fn a_restart_keeps_the_state_and_the_history(folder: &Folder) {
    let server = with_hall(folder);
    let count = |evacuees, hour| {
        let at = format!("2024-01-02T{hour}:00:00+09:00");
        server.report(HALL, &json!({"evacuees": evacuees, "reported_at": at, "notes": "a\0b"}))
    };
    let [_, mistake, ..] = [count(20, 11), count(999, 13), count(30, 12), count(10, 10)];
    let mistake = format!("/api/collections/{HALL}/reports/{}", mistake["id"].as_str().unwrap());
    server.send("DELETE", &mistake, &json!({})).expect(204);
    let before = history(&server);
    drop(server);

    let server = folder.serve(&[]);
    let nearest = server.json("/api/nearest?lon=136.9&lat=37.39");
    assert_eq!(nearest["features"][0]["properties"]["evacuees"], 30);
    assert_eq!(server.item(&format!("{HALL}?at=2024-01-02T11:30"))["evacuees"], 20);
    assert_eq!((before.len(), history(&server)), (3, before));
}

fn concurrent_commits_reach_every_server_whole_and_in_one_order(folder: &Folder) {
    let (first, second, watcher) = (with_hall(folder), folder.serve(&[]), folder.serve(&[]));
    // With one time for all, only their order in the log tells which holds.
    let report = |server: &Server, count: u64| {
        let body = json!({"evacuees": count, "reported_at": "2024-01-02T09:00:00+09:00"});
        let path = format!("/api/collections/{HALL}/reports");
        server.send_as(&first.token, "POST", &path, &[], &body).expect(201);
    };
    thread::scope(|scope| {
        for (writer, server) in (0..).zip([&first, &second, &first, &second]) {
            scope.spawn(move || (0..25).for_each(|n| report(server, writer * 100 + n)));
        }
    });
    let late = folder.serve(&[]);
    let counts: Vec<_> = history(&late).iter().map(|it| it["evacuees"].as_u64().unwrap()).collect();
    for writer in 0..4 {
        let own = counts.iter().filter(|count| *count / 100 == writer).map(|count| count % 100);
        assert_eq!(own.collect::<Vec<_>>(), (0..25).collect::<Vec<_>>());
    }
    for server in [&first, &second, &watcher] {
        server.wait_until(|| history(server).len() == 100);
        assert_eq!((history(server), server.item(HALL)), (history(&late), late.item(HALL)));
    }
}

fn a_revoked_token_fails_at_once_on_every_server(folder: &Folder) {
    let (first, second) = (folder.serve_with_token(), folder.serve(&[]));
    let statuses = || {
        [&first, &second].map(|it| it.send_as(&first.token, "GET", "/api/session", &[], &json!({})))
    };
    assert_eq!(statuses().map(|reply| reply.status), [200, 200]);
    assert_eq!(folder.run(&["token", "create", "staff"]).code, 1);
    folder.run(&["token", "revoke", "staff"]).ok();
    assert_eq!(statuses().map(|reply| reply.status), [401, 401]);
    assert_eq!(folder.run(&["token", "revoke", "staff"]).code, 1);
}

fn a_private_record_is_shared_and_erased(folder: &Folder) {
    let (first, second) = (folder.serve_with_token(), folder.serve(&[]));
    let items = "/api/collections/evacuees/items";
    let stored = first.send("POST", items, &evacuee()).expect(201).json();
    let item = format!("{items}/{}", stored["ids"][0].as_str().unwrap());
    let ask = |method, path: &str| second.send_as(&first.token, method, path, &[], &json!({}));
    assert!(ask("GET", &item).expect(200).text().contains("避難 太郎"));
    ask("GET", &format!("{items}/a%00b")).expect(404);
    ask("DELETE", &item).expect(204);
    first.send("GET", &item, &json!({})).expect(404);
    assert_eq!(folder.run(&["reads"]).ok().lines().count(), 1);
}

fn a_backup_made_under_writes_restores_whole(folder: &Folder) {
    let server = with_hall(folder);
    server.send("POST", "/api/collections/evacuees/items", &evacuee()).expect(201);
    server.report(HALL, &json!({"evacuees": 0}));
    thread::scope(|scope| {
        scope.spawn(|| (1..60).for_each(|n| drop(server.report(HALL, &json!({"evacuees": n})))));
        folder.run(&["backup", "copy.db"]).ok();
    });
    assert!(folder.run(&["backup", "copy.db"]).stderr.contains("replaces nothing"));

    let mut restored = folder.serve(&["--db", "copy.db"]);
    restored.token.clone_from(&server.token);
    let kept = history(&restored);
    assert!(!kept.is_empty() && history(&server).starts_with(&kept));
    assert_eq!(restored.item(HALL)["evacuees"], kept.len() - 1);
    let people = restored.send("GET", "/api/collections/evacuees/items", &json!({}));
    assert!(people.text().contains("避難 太郎"));
    restored.report(HALL, &json!({"status": "open"}));
}

fn each_write_records_who_made_it(folder: &Folder) {
    let server = with_hall(folder);
    folder.import("town.csv", &LIST.replace("37.39", "37.391"), &[]);
    server.report(HALL, &json!({"status": "open"}));
    server.send("POST", "/api/collections/evacuees/items", &evacuee()).expect(201);
    server.send("DELETE", &format!("/api/collections/{HALL}"), &json!({})).expect(204);
    let listed = folder.run(&["writes"]).ok();
    let mut writes: Vec<_> = (listed.lines().map(|line| line.split('\t').collect::<Vec<_>>()))
        .map(|cells| format!("{} {}", cells[1].split(' ').next().unwrap(), cells[2]))
        .collect();
    writes.sort();
    let by_command = ["command create", "command load", "command load"];
    assert_eq!(writes, [by_command, ["staff delete", "staff file", "staff report"]].concat());
}

fn a_command_that_only_reads_makes_no_store(folder: &Folder) {
    for _ in 0..2 {
        let ran = folder.run(&["export", "shelters"]);
        assert!(ran.code == 1 && ran.stderr.contains("there is no store here"), "{ran:?}");
    }
}

/// `tests/stores/README.md` says how each store and its answers were made.
fn a_store_of_each_released_format_opens_whole(folder: &Folder) {
    let kept = |name| std::fs::read(format!("{}/tests/stores/{name}", env!("CARGO_MANIFEST_DIR")));
    folder.write("old.db", kept("1.db").unwrap());
    let own = folder.store().unwrap_or("hinan.db");
    folder.run(&["copy", "--db", "old.db", own]).ok();
    let expected: Value = serde_json::from_slice(&kept("1.json").unwrap()).unwrap();
    for mut server in [folder.serve(&["--db", "old.db"]), folder.serve(&[])] {
        server.token = expected["token"].as_str().unwrap().to_owned();
        for (path, answer) in expected["answers"].as_object().unwrap() {
            assert_holds(&server.send("GET", path, &json!({})).expect(200).json(), answer, path);
        }
    }
}

/// A later release may add members to an answer, and may change none.
#[track_caller]
fn assert_holds(actual: &Value, expected: &Value, path: &str) {
    match (actual, expected) {
        (_, Value::Object(members)) => {
            for (name, value) in members {
                assert_holds(&actual[name], value, &format!("{path} {name}"));
            }
        }
        (Value::Array(given), Value::Array(kept)) if given.len() == kept.len() => {
            given.iter().zip(kept).for_each(|(this, that)| assert_holds(this, that, path));
        }
        _ => assert_eq!(actual, expected, "{path}"),
    }
}
