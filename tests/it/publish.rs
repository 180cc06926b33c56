//! `hinan publish`. `tests/browser/copy.test.js` has what a resident does with the copy.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};

use regex::Regex;
use serde_json::{Value, json};

use crate::harness::Folder;

const LIST: &str = "名称,住所,緯度,経度,種別,洪水,津波\n\
    <b>高台公園,石川県輪島市河井町1,37.392,136.901,指定緊急避難場所,×,○\n\
    河井公民館,石川県輪島市河井町2,37.390,136.904,指定避難所,,\n\
    飯田公民館,石川県珠洲市飯田町1,37.437,137.260,指定避難所,,\n";

fn published() -> Folder {
    let folder = Folder::new();
    folder.import("list.csv", LIST, &[]);
    folder.run(&["publish", "site"]).ok();
    folder
}

fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| {
        if path.is_dir() { files(&path) } else { [(path.clone(), fs::read(path).unwrap())].into() }
    };
    paths.flat_map(within).collect()
}

fn pages(folder: &Folder) -> Vec<(PathBuf, String)> {
    let all = files(&folder.path("site")).into_iter();
    let pages = all.filter(|(path, _)| path.extension().is_some_and(|it| it == "html"));
    pages.map(|(path, bytes)| (path, String::from_utf8(bytes).unwrap())).collect()
}

fn read(folder: &Folder, path: &str) -> String {
    fs::read_to_string(folder.path("site").join(path)).unwrap()
}

#[test]
fn a_copy_has_each_municipality_in_each_language_and_the_data() {
    let folder = published();
    let wajima = read(&folder, "pages/en/17204.html");
    let site =
        Regex::new(r#"<li hidden data-for="tsunami"[^>]*><h3><span lang="ja">&lt;b&gt;高台"#);
    assert!(site.unwrap().is_match(&wajima), "{wajima}");
    assert!(wajima.contains("No shelter nearby is reported open.") && !wajima.contains("飯田"));
    assert!(read(&folder, "pages/ko/17205.html").contains("飯田公民館"));
    assert!(!read(&folder, "index.html").contains("架空"));

    let shelters: Value = serde_json::from_str(&read(&folder, "data/shelters.geojson")).unwrap();
    assert_eq!(shelters["features"].as_array().unwrap().len(), 2);
    assert_eq!(read(&folder, "data/facilities.csv").lines().count(), 1 + 3);
    for layer in ["facilities", "restrictions"] {
        let archive = fs::read(folder.path(&format!("site/data/{layer}.pmtiles"))).unwrap();
        assert!(archive.starts_with(b"PMTiles\x03"));
    }
}

#[test]
fn with_many_municipalities_every_page_is_reached_by_relative_links_and_says_when_it_was_made() {
    let folder = Folder::new();
    let rows = (202..=236)
        .chain(391..=413)
        .chain(423..=430)
        .map(|code| format!("01{code},会館{code},43.1,141.4\n"));
    let rows: Vec<_> = rows.collect();
    folder.import("list.csv", &format!("市区町村コード,名称,緯度,経度\n{}", rows.concat()), &[]);
    folder.run(&["publish", "site"]).ok();
    assert!(read(&folder, "index.html").contains("pages/ja/in-01.html"));

    let links = Regex::new(r##"(?:href|src|data-guide)="([^"#]+)""##).unwrap();
    let made = Regex::new(r#"id="made">[^<]*20\d\d/\d+/\d+ \d\d:\d\d"#).unwrap();
    let (pages, mut reached) = (pages(&folder), Vec::new());
    for (path, text) in &pages {
        assert!(made.is_match(text), "{text}");
        for (_, [link]) in links.captures_iter(text).map(|found| found.extract()) {
            if !link.starts_with("https://maps.gsi.go.jp/") && link != "data:," {
                let target = path.with_file_name(link).canonicalize();
                reached.push(target.unwrap_or_else(|_| panic!("{}: {link}", path.display())));
            }
        }
    }
    assert_eq!(pages.len(), 5 * (2 + rows.len()));
    assert!(pages.iter().all(|(path, _)| reached.contains(&path.canonicalize().unwrap())));
}

#[test]
fn every_page_of_a_copy_of_the_drill_says_that_it_is_fictional_and_credits_its_source() {
    let folder = Folder::new();
    folder.serve(&["--demo", "--db", "hinan.db"]).stop();
    folder.run(&["publish", "site"]).ok();
    let pages = pages(&folder);
    assert_eq!(pages.len(), 5 * 2);
    for (_, text) in pages {
        for words in [r#"class="drill""#, "fictional drill data", "実際の避難には使えません"]
        {
            assert!(text.contains(words), "{words}: {text}");
        }
    }
}

#[test]
fn an_order_in_force_is_on_the_pages_of_the_municipalities_that_it_reaches() {
    let folder = Folder::new();
    folder.import("list.csv", LIST, &[]);
    let server = folder.serve_with_token();
    let alert = "<alert xmlns='urn:oasis:names:tc:emergency:cap:1.2'><identifier>a</identifier>\
        <sender>town.example</sender><sent>2024-01-01T16:20:00+09:00</sent><status>Actual</status>\
        <msgType>Alert</msgType><scope>Public</scope><info><headline>海岸から離れて</headline>\
        <area><circle>37.44,137.26 2</circle></area></info></alert>";
    let (path, bearer) =
        ("/api/collections/evacuation_orders/items", format!("Bearer {}", server.token));
    server.request("POST", path, &[("authorization", &bearer)], alert.as_bytes()).expect(201);
    folder.run(&["publish", "site"]).ok();
    let is_told = |code| read(&folder, &format!("pages/ja/{code}.html")).contains("海岸から離れて");
    assert_eq!([17204, 17205].map(is_told), [false, true]);
}

#[test]
fn nothing_private_is_in_a_copy() {
    const MARKER: &str = "秘匿太郎";
    let folder = Folder::new();
    folder.import("list.csv", LIST, &[]);
    let token = folder.token(MARKER, &["--role", "staff"]);
    let mut server = folder.serve(&[]);
    server.token.clone_from(&token);
    let evacuee = json!({"災害識別情報": "1720400001", "氏名": MARKER, "性別": "1", "生年月日": "1950-04-01", "住所": "河井町"});
    server.send("POST", "/api/collections/evacuees/items", &evacuee).expect(201);
    let item = format!("shelters/items/{}", server.ids("shelters", "q=河井")[0]);
    server.report(&item, &json!({"status": "open", "details": {"manager": MARKER}}));
    let staffs = server.send("GET", &format!("/api/collections/{item}"), &Value::Null);
    assert!(staffs.text().contains(MARKER));

    folder.run(&["publish", "site"]).ok();
    assert!(read(&folder, "pages/ja/17204.html").contains("<b>開設中</b>"));
    for (path, mut bytes) in files(&folder.path("site")) {
        // An archive is a row of gzip members.
        let packed = bytes.clone();
        for start in (0..packed.len()).filter(|&at| packed[at..].starts_with(b"\x1f\x8b")) {
            let _ = flate2::read::GzDecoder::new(&packed[start..]).read_to_end(&mut bytes);
        }
        let text = String::from_utf8_lossy(&bytes);
        assert!(!text.contains(MARKER) && !text.contains(&token), "{}", path.display());
        assert!(!path.ends_with("facilities.pmtiles") || text.contains("河井公民館"));
    }
}

#[test]
fn publishing_again_leaves_nothing_of_the_last_copy_and_keeps_the_files_of_the_host() {
    let folder = published();
    fs::create_dir_all(folder.path("site/.hinan-draft/new/data")).unwrap();
    folder.write("site/.hinan-draft/new/data/sites.csv", "left by a run that was killed");
    folder.write("site/CNAME", "town.example");
    let without_suzu: Vec<_> = LIST.lines().take(3).collect();
    folder.import("list.csv", &without_suzu.join("\n"), &[]);
    folder.run(&["publish", "site"]).ok();
    for (path, bytes) in files(&folder.path("site")) {
        let text = String::from_utf8_lossy(&bytes);
        assert!(!text.contains("飯田") && !text.contains("killed"), "{}", path.display());
    }
    assert_eq!(read(&folder, "CNAME"), "town.example");
    assert!(!folder.path("site/.hinan-draft").exists());
}

#[test]
fn a_run_that_is_refused_changes_nothing() {
    let folder = published();
    fs::create_dir(folder.path("home")).unwrap();
    folder.write("home/index.html", "the town's own");
    let all = || [files(&folder.path("site")), files(&folder.path("home"))];
    let before = all();
    let mark = File::open(folder.path("site/.hinan-copy")).unwrap();
    mark.lock().unwrap();
    for (args, why) in [
        (&["home"][..], "home: holds index.html and is not a copy"),
        (&["home/index.html"], "home/index.html: "),
        (&["site"], "another `hinan publish`"),
        (&["new", "--db", "missing.db"], "missing.db"),
    ] {
        let ran = folder.run(&[&["publish"], args].concat());
        assert!(ran.code == 1 && ran.stderr.contains(why), "{ran:?}");
    }
    assert!(before == all() && !folder.path("new").exists());
}
