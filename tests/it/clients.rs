//! Real clients, each tried on the server itself and through nginx under a sub-path.

use serde_json::{Value, json};

use crate::harness::{Folder, Proxy, Ran, Server, shared, tile};

const AROUND_THE_GYM: [&str; 4] = ["137.505", "34.005", "137.52", "34.02"];

fn directly_and_behind_nginx(test: impl Fn(&Server, &str, &Folder)) {
    let server = Server::alone(&["--demo", "--trust-proxy"]);
    let unplaced =
        json!({"id": "unplaced", "properties": {"name": "場所不明の集会所", "capacity": 10}});
    server.send("POST", "/api/collections/shelters/items", &unplaced).expect(201);
    let proxy = Proxy::before(&[&server]);
    for url in [&server.url, &proxy.url] {
        test(&server, url, &Folder::new());
    }
}

fn script(folder: &Folder, python: &str, name: &str, args: &[&str]) -> Value {
    let mut command = folder.command(python);
    command.arg(format!("{}/tests/clients/{name}", env!("CARGO_MANIFEST_DIR"))).args(args);
    command.env("QT_QPA_PLATFORM", "offscreen").env("HOME", folder.path(""));
    serde_json::from_str(&Ran::of(&mut command).ok()).unwrap()
}

/// The sorted ids that GDAL reads, and how it declares the fields.
fn ogrinfo(folder: &Folder, args: &[&str]) -> (Vec<String>, String) {
    let ran = Ran::of(folder.command("ogrinfo").args(["-ro", "-al"]).args(args));
    assert!(!ran.stderr.contains("ERROR"), "{args:?}: {}", ran.stderr);
    let report = ran.ok();
    let mut ids: Vec<_> = report
        .lines()
        .filter_map(|line| line.strip_prefix("  id (String) = "))
        .map(str::to_owned)
        .collect();
    ids.sort();
    (ids, report)
}

#[test]
#[ignore = "needs GDAL and nginx"]
fn gdal_reads_the_right_features_and_types_through_each_driver() {
    directly_and_behind_nginx(|server, url, folder| {
        let items = format!("{url}/api/collections/shelters/items");
        folder.write("shelters.gpkg", server.get("/api/collections/shelters/items?f=gpkg").body);
        let (api, fgb) = (format!("OAPIF:{url}/api"), format!("/vsicurl/{items}?f=fgb"));
        let in_box = format!("filter=S_INTERSECTS(geometry,BBOX({}))", AROUND_THE_GYM.join(","));
        for source in
            [&["-oo", "PAGE_SIZE=5", &api, "shelters"][..], &[&fgb], &["shelters.gpkg"], &[&items]]
        {
            let read = |options: &[&str]| ogrinfo(folder, &[options, source].concat());
            let (ids, report) = read(&[]);
            assert_eq!(ids, server.ids("shelters", ""), "{source:?}");
            for field in ["capacity: Integer ", "name: String ", "status_at: DateTime "] {
                assert!(report.contains(field), "{source:?}: {field}");
            }
            let open = read(&["-where", "status = 'open' AND capacity >= 150"]).0;
            assert_eq!(open, server.ids("shelters", "status=open&min_capacity=150"), "{source:?}");
            assert_eq!(
                read(&[&["-spat"][..], &AROUND_THE_GYM].concat()).0,
                server.ids("shelters", &in_box),
                "{source:?}"
            );
        }
        assert!(ogrinfo(folder, &[&api, "bridges"]).1.contains("max_weight_t: Real "));

        let tile = format!(
            "MVT:/vsicurl/{url}{}",
            tile::path("shelters", tile::at(11, 137.51, 34.01), "").trim_end_matches('?')
        );
        let (ids, report) = ogrinfo(
            folder,
            &[
                &tile,
                "-where",
                "status = 'open'",
                "-spat",
                "15300000",
                "4020000",
                "15320000",
                "4040000",
            ],
        );
        // The tile ends at this latitude.
        assert_eq!(ids, server.ids("shelters", "status=open&bbox=137,33,138,34.0162"));
        assert!(report.contains("capacity: Integer") && report.contains("POINT (1530"));
    });
}

#[test]
#[ignore = "needs GDAL and nginx"]
fn gdal_reads_and_filters_a_further_collection() {
    directly_and_behind_nginx(|server, url, folder| {
        let reports = (1..=7).map(|n| {
            json!({
                "type": "Feature",
                "id": format!("r{n}"),
                "geometry": {"type": "Point", "coordinates": [137.5, 34.01]},
                "properties": {"homes.destroyed": n, "reported_at": "2024-01-02 09:00"},
            })
        });
        let items = "/api/collections/disaster_summaries/items";
        server.send("POST", items, &reports.collect()).expect(201);
        let (api, fgb) = (format!("OAPIF:{url}/api"), format!("{url}{items}?f=fgb"));
        for source in [&["-oo", "PAGE_SIZE=3", &api, "disaster_summaries"][..], &[&fgb]] {
            let (ids, report) =
                ogrinfo(folder, &[&["-where", "\"homes.destroyed\" > 2"], source].concat());
            assert_eq!(ids, ["r3", "r4", "r5", "r6", "r7"], "{source:?}");
            assert!(report.contains("reported_at: DateTime "), "{source:?}");
        }
    });
}

#[test]
#[ignore = "needs OWSLib, GeoPandas and nginx"]
fn owslib_pages_through_a_collection_and_geopandas_reads_one() {
    directly_and_behind_nginx(|server, url, folder| {
        let paged = script(folder, "python3", "owslib_pages.py", &[&format!("{url}/api")]);
        assert_eq!(paged, json!(server.ids("shelters", "min_capacity=101")));
        let read = format!(
            "import geopandas; print(len(geopandas.read_file('{url}/api/collections/shelters/items?f=fgb')))"
        );
        let count = Ran::of(folder.command("python3").args(["-c", &read])).ok();
        assert_eq!(count.trim(), server.count("shelters", "").to_string());
    });
}

#[test]
#[ignore = "needs Debian's python3-qgis and nginx"]
fn qgis_draws_features_and_tiles_in_our_styles() {
    let [site, open, limited, closed] = ["#0b7a3b", "#0b5cad", "#855800", "#a8380a"];
    directly_and_behind_nginx(|server, url, folder| {
        let seen = script(folder, "/usr/bin/python3", "qgis_layers.py", &[url]);
        assert_eq!(seen["facilities"]["count"], server.count("facilities", ""));
        assert_eq!(seen["bridges"]["count"], server.count("bridges", ""));
        for (style, colours) in [
            ("facilities", [site, open]),
            ("restrictions", [limited, closed]),
            ("bridges", [limited, closed]),
            ("residents", [site, open]),
            ("logistics", [limited, open]),
        ] {
            let drawn = seen[style]["colours"].as_array().unwrap();
            assert!(colours.iter().all(|colour| drawn.contains(&json!(colour))), "{style}");
        }
    });
}

#[test]
#[ignore = "needs Schemathesis and nginx"]
fn schemathesis_finds_no_failure_and_no_answer_outside_the_document() {
    directly_and_behind_nginx(|server, url, folder| {
        let checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance";
        folder.write(
            "schemathesis.toml",
            "[parameters]\ncollectionId = 'shelters'\nfeatureId = 'demo-gym'\n",
        );
        let mut command = folder.command("schemathesis");
        command.args([
            "run",
            &format!("{url}/api/openapi.json"),
            "--checks",
            checks,
            "--seed",
            "1",
        ]);
        command.args([
            "--phases",
            "fuzzing",
            "--max-examples",
            "15",
            "--suppress-health-check",
            "all",
        ]);
        // A stream of events never ends, and removing the one known feature would end the trial.
        command.args(["--exclude-path", "/api/events", "--exclude-operation-id", "deleteFeature"]);
        let report =
            Ran::of(command.args(["--header", &format!("Authorization: Bearer {}", server.token)]))
                .ok();
        assert!(report.contains("generated"), "{report}");
    });
}

#[test]
#[ignore = "needs ../shared, and Python's pmtiles, mapbox-vector-tile and Shapely"]
fn an_independent_decoder_finds_every_record_with_valid_geometry_in_an_archive() {
    let folder = Folder::new();
    let hazards =
        std::fs::read_dir(shared("data/hazards")).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<_> = hazards.filter(|path| !path.ends_with("SOURCES.tsv")).collect();
    files.push(shared("data/shelters/gsi/national_sites.csv.gz").into());
    Ran::of(folder.hinan(&["import"]).args(files)).ok();
    let server = folder.serve(&[]);
    for (collection, filter, zooms) in [
        ("sites", "hazard=tsunami", &["0", "5", "10", "14"][..]),
        ("hazard_zones", "", &["4", "8", "10", "12", "14"]),
    ] {
        folder.run(&["export", collection, "--where", filter, "-o", "all.pmtiles"]).ok();
        let expected = json!({"records": server.count(collection, filter), "invalid": []});
        let found =
            script(&folder, "python3", "decode_archive.py", &[&["all.pmtiles"], zooms].concat());
        assert_eq!(found, json!(vec![expected; zooms.len()]), "{collection}");
    }
}

#[test]
#[ignore = "needs `npm ci`"]
fn maplibres_validator_passes_the_styles_over_each_kind_of_ground() {
    let validator = concat!(env!("CARGO_MANIFEST_DIR"), "/node_modules/.bin/gl-style-validate");
    let (folder, drill) = (Folder::new(), Server::with_demo());
    folder.write("ground.pmtiles", drill.get("/api/collections/restrictions/items?f=pmtiles").body);
    let others = ["ground.pmtiles", "https://tiles.example/{z}/{x}/{y}.png"]
        .map(|map| folder.serve(&["--base-map", map]));
    for server in others.iter().chain([&drill]) {
        for name in ["residents.json", "logistics.json"] {
            folder
                .write(name, server.get(&format!("/styles/{name}?hazard=flood")).expect(200).body);
            assert_eq!(Ran::of(folder.command(validator).arg(name)).ok(), "");
        }
    }
}
