//! Several servers on one PostgreSQL, and what they do when it fails.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::harness::{Folder, Postgres, Proxy, Ran, Server};
use crate::stores::{HALL, history, with_hall};

#[test]
#[ignore = "needs PostgreSQL"]
fn without_its_database_a_server_answers_says_how_old_that_is_and_catches_up() {
    let cluster = Postgres::new();
    let folder = Folder::with_store(&cluster.url);
    let (server, reports) = (with_hall(&folder), format!("/api/collections/{HALL}/reports"));
    server.report(HALL, &json!({"evacuees": 7}));
    let nearest = || server.get("/api/nearest?lon=136.9&lat=37.39").expect(200);
    let page = || server.get("/lite?lang=en&hazard=flood&lon=136.9&lat=37.39").expect(200).text();
    let usual_page = page();

    cluster.crash().ok();
    server.wait_until(|| nearest().header("snapshot-age").parse().is_ok_and(|age: u32| age >= 1));
    assert_eq!(nearest().json()["features"][0]["properties"]["evacuees"], 7);
    assert!(page().contains("not arriving") && !usual_page.contains("not arriving"));
    server.get("/readyz").expect(200);
    assert_eq!(server.metric("hinan_store_up"), 0);
    let refusal = server.send("POST", &reports, &json!({"evacuees": 8})).expect(503);
    assert_eq!(refusal.header("retry-after"), "2");
    assert!(folder.run(&["token", "list"]).stderr.contains("cannot be reached"));

    // Another server takes a write that this one is not told of.
    server.signal("STOP");
    cluster.start();
    folder
        .serve(&[])
        .send_as(&server.token, "POST", &reports, &[], &json!({"evacuees": 9}))
        .expect(201);
    server.signal("CONT");
    server.wait_until(|| nearest().header("snapshot-age").is_empty());
    assert_eq!(server.item(HALL)["evacuees"], 9);
    server.report(HALL, &json!({"evacuees": 10}));
}

#[test]
#[ignore = "needs PostgreSQL and nginx"]
fn three_servers_agree_and_lose_nothing_when_one_is_killed_and_the_database_crashes() {
    let cluster = Postgres::new();
    let folder = Folder::with_store(&cluster.url);
    let servers = [with_hall(&folder), folder.serve(&[]), folder.serve(&[])];
    let (proxy, [first, second, third]) = (Proxy::before(&servers.each_ref()), &servers);
    let config = ureq::Agent::config_builder().proxy(None);
    let agent: ureq::Agent = config.build().into();
    let (next, acknowledged, is_over) =
        (AtomicU64::new(0), AtomicU64::new(0), AtomicBool::new(false));

    // A client sends each report until it is acknowledged, as the staff page does.
    let write = || {
        while !is_over.load(Relaxed) {
            let count = next.fetch_add(1, Relaxed);
            let send = || {
                let request = agent.post(format!("{}/api/collections/{HALL}/reports", proxy.url));
                let request = request.header("authorization", format!("Bearer {}", first.token));
                request
                    .header("idempotency-key", count)
                    .send(json!({"evacuees": count}).to_string())
            };
            let is_taken =
                |_| send().inspect_err(|_| thread::sleep(Duration::from_millis(50))).is_ok();
            assert!((0..1200).any(is_taken));
            acknowledged.fetch_add(1, Relaxed);
        }
    };
    let read = || {
        while !is_over.load(Relaxed) {
            agent.get(format!("{}/api/nearest?lon=136.9&lat=37.39", proxy.url)).call().unwrap();
        }
    };
    thread::scope(|scope| {
        for work in [&write as &(dyn Fn() + Sync), &write, &write, &read] {
            scope.spawn(work);
        }
        let _stop = Stop(&is_over);
        let let_some_through = || {
            let goal = acknowledged.load(Relaxed) + 100;
            first.wait_until(|| acknowledged.load(Relaxed) > goal);
        };
        let_some_through();
        third.signal("KILL");
        let_some_through();
        cluster.crash().ok();
        cluster.start();
        let_some_through();
    });

    let replacement = folder.serve(&[]);
    let mut counts: Vec<_> =
        history(&replacement).iter().map(|it| it["evacuees"].as_u64().unwrap()).collect();
    counts.sort_unstable();
    assert_eq!(counts, (0..acknowledged.into_inner()).collect::<Vec<_>>());
    let answers = |server: &Server| {
        let paths = ["/api/nearest?lon=137&lat=37", "/tiles/shelters/0/0/0.mvt"];
        (history(server), paths.map(|path| server.get(path).body))
    };
    for server in [first, second] {
        server.wait_until(|| answers(server) == answers(&replacement));
    }

    let delays = (0..100).map(|count| {
        first.report(HALL, &json!({"households": count}));
        let since = Instant::now();
        while second.item(HALL)["households"] != count {
            assert!(since.elapsed() < Duration::from_mins(1));
        }
        since.elapsed()
    });
    let mut delays: Vec<_> = delays.collect();
    delays.sort();
    println!(
        "{} reports; seen elsewhere after {:.1?}, at most {:.1?}",
        counts.len(),
        delays[50],
        delays[99]
    );
}

/// Ends the clients, even if the test has failed.
struct Stop<'s>(&'s AtomicBool);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Relaxed);
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_store_is_copied_there_and_back_and_never_over_another() {
    let (cluster, folder) = (Postgres::new(), Folder::new());
    with_hall(&folder).report(HALL, &json!({"evacuees": 7}));
    folder.run(&["copy", &cluster.url]).ok();
    assert!(folder.run(&["copy", &cluster.url]).stderr.contains("not empty"));
    folder.run(&["copy", "--db", &cluster.url, "back.db"]).ok();
    for command in [&["export", "shelters"][..], &["token", "list"], &["writes"]] {
        let [here, there, back] = ["hinan.db", &cluster.url, "back.db"]
            .map(|db| folder.run(&[command, &["--db", db]].concat()).ok());
        assert!(!here.is_empty() && here == there && here == back, "{command:?}");
    }
}

#[test]
#[ignore = "needs PostgreSQL"]
fn a_newer_a_foreign_and_a_rewound_store_are_refused() {
    let cluster = Postgres::new();
    let folder = Folder::with_store(&cluster.url);
    let create = || folder.run(&["token", "create", "another"]).stderr;
    cluster.sql("CREATE SCHEMA hinan; CREATE TABLE hinan.notes (text text)");
    assert!(create().contains("not a hinan store"));
    cluster.sql("DROP TABLE hinan.notes");

    let server = with_hall(&folder);
    server.report(HALL, &json!({"evacuees": 7}));
    cluster.sql("DELETE FROM hinan.log WHERE seq = 2; UPDATE hinan.format SET version = 99");
    server.wait_until(|| server.log().contains("replaced by an older one"));
    server
        .send("POST", &format!("/api/collections/{HALL}/reports"), &json!({"evacuees": 8}))
        .expect(503);
    assert!(create().contains("format version 99"));
    assert_eq!(cluster.sql("SELECT count(*) FROM hinan.tokens"), "1");
}

#[test]
#[ignore = "needs PostgreSQL and OpenSSL"]
fn tls_is_used_and_a_certificate_is_checked_when_asked() {
    let (cluster, folder) = (Postgres::new(), Folder::new());
    let open = |host: &str, query: &str| {
        let url =
            format!("{}?{query}", cluster.url.replace("@127.0.0.1", &format!(":secret@{host}")));
        let ran = folder.run(&["token", "create", &format!("{host} {query}"), "--db", &url]);
        assert!(!ran.stderr.contains("secret"), "{ran:?}");
        ran.code == 0
    };
    assert!(!open("127.0.0.1", "sslmode=require"));

    for name in ["data/server", "other"] {
        let request = format!(
            "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=db \
             -addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE \
             -keyout {name}.key -out {name}.crt"
        );
        Ran::of(cluster.as_owner("openssl".into()).args(request.split(' '))).ok();
    }
    cluster.sql("ALTER SYSTEM SET ssl = on");
    cluster.sql("ALTER ROLE hinan PASSWORD 'secret'");
    cluster.folder.write("data/pg_hba.conf", "hostssl all all 127.0.0.1/32 scram-sha-256\n");
    cluster.crash().ok();
    cluster.start();
    let trusting =
        |name| format!("sslmode=verify-full&sslrootcert={}", cluster.folder.path(name).display());
    assert!(open("127.0.0.1", "") && open("127.0.0.1", "sslmode=require"));
    assert!(open("127.0.0.1", &trusting("data/server.crt")));
    assert!(!open("localhost", &trusting("data/server.crt")));
    assert!(!open("127.0.0.1", &trusting("other.crt")));
    assert!(!open("127.0.0.1", "sslmode=verify-full") && !open("127.0.0.1", "sslmode=disable"));
}
