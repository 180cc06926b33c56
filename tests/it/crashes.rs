//! Sudden ends, and a disk that fills.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use serde_json::json;

use crate::harness::{Folder, Ran, Server};
use crate::stores::{HALL, history, with_hall};

/// More than one part of a load holds.
const ROWS: u64 = 1500;

/// A list of which every row has the capacity `edition`.
fn list(edition: u64, rows: u64) -> String {
    (0..rows).fold("名称,緯度,経度,収容人数\n".to_owned(), |mut list, row| {
        let _ = writeln!(list, "第{row}集会所,36.{row:05},137.0,{edition}");
        list
    })
}

fn assert_sound(path: &std::path::Path) {
    let store = rusqlite::Connection::open(path).unwrap();
    let verdict: String = store.query_row("PRAGMA integrity_check", [], |row| row.get(0)).unwrap();
    assert_eq!(verdict, "ok");
}

/// Sends reports until the server is gone, and returns the counts that it acknowledged.
fn report_until_killed(server: &Server, first: u64) -> Vec<u64> {
    let is_acknowledged = |count: &u64| {
        // SQLite gives its lock to whoever asks first, and the import should get a turn.
        thread::sleep(Duration::from_millis(5));
        let request = ureq::post(format!("{}/api/collections/{HALL}/reports", server.url));
        let request = request.config().proxy(None).build();
        let request = request.header("authorization", format!("Bearer {}", server.token));
        request.send(json!({"evacuees": count}).to_string()).is_ok()
    };
    (first..first + 10_000).take_while(is_acknowledged).collect()
}

#[test]
#[ignore = "takes minutes unoptimised"]
fn two_hundred_kills_lose_no_acknowledged_write_and_leave_no_half_import() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    let token = with_hall(&folder).token.clone();
    let began = Instant::now();
    folder.import("big.csv", &list(1, ROWS), &[]);
    let mut span = began.elapsed();
    let (mut acknowledged, mut edition, mut cut_short) = (BTreeSet::new(), 1, 0);
    let mut server = folder.serve(&[]);
    for round in 2..202 {
        server.token.clone_from(&token);
        folder.write("big.csv", list(round, ROWS));
        let mut import = folder.hinan(&["import", "big.csv", "--no-readings"]);
        let mut import = import.stderr(Stdio::null()).spawn().unwrap();
        thread::scope(|scope| {
            let reporter = scope.spawn(|| report_until_killed(&server, round * 10_000));
            thread::sleep(span.mul_f64(random.f64() * 1.5));
            import.kill().unwrap();
            server.signal("KILL");
            acknowledged.extend(reporter.join().unwrap());
        });
        let has_finished = import.wait().unwrap().success();
        // Keeps the kills spread over the whole of an import, however busy the machine is.
        span = span.mul_f64(if has_finished { 0.9 } else { 1.035 });

        server = folder.serve(&[]);
        let of = |edition| server.count("shelters", &format!("filter=capacity={edition}"));
        if has_finished || of(round) > 0 {
            edition = round;
        } else {
            cut_short += 1;
        }
        assert_eq!((of(edition), server.count("shelters", "")), (ROWS, ROWS + 1), "round {round}");
        let stored = history(&server).iter().map(|it| it["evacuees"].as_u64().unwrap()).collect();
        assert!(acknowledged.is_subset(&stored), "round {round}");
    }
    assert_sound(&folder.path("hinan.db"));
    println!("{} reports acknowledged; {cut_short} of 200 imports cut short", acknowledged.len());
    assert!(!acknowledged.is_empty() && (20..190).contains(&cut_short));
}

#[test]
#[ignore = "needs the right to mount a file system"]
fn a_full_disk_is_named_and_leaves_the_store_whole() {
    struct Disk(std::path::PathBuf);
    impl Drop for Disk {
        fn drop(&mut self) {
            Ran::of(Command::new("umount").arg("--lazy").arg(&self.0));
        }
    }
    let folder = Folder::with_store("disk/hinan.db");
    let disk = Disk(folder.path("disk"));
    std::fs::create_dir(&disk.0).unwrap();
    Ran::of(Command::new("mount").args(["-t", "tmpfs", "-o", "size=1m", "none"]).arg(&disk.0)).ok();
    let server = with_hall(&folder);
    folder.write("disk/other", vec![1; 400_000]).write("big.csv", list(1, 10_000));

    assert!(folder.refusal(&["import", "big.csv"]).contains("disk is full"));
    assert!(
        folder.run(&["backup", "disk/copy.db"]).code == 1 && !folder.path("disk/copy.db").exists()
    );
    let path = format!("/api/collections/{HALL}/reports");
    let replies =
        (0..1000).map(|count| (count, server.send("POST", &path, &json!({"evacuees": count}))));
    let (taken, refusal) = replies.into_iter().find(|(_, reply)| reply.status != 201).unwrap();
    assert!(refusal.expect(503).text().contains("disk is full"));
    assert_eq!((server.count("shelters", ""), history(&server).len()), (1, taken));

    std::fs::remove_file(folder.path("disk/other")).unwrap();
    server.report(HALL, &json!({"status": "open"}));
    drop(server);
    assert_sound(&folder.path("disk/hinan.db"));
    assert_eq!(history(&folder.serve(&[])).len(), taken + 1);
}
