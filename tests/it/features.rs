//! OGC API Features, as its clients use it.

use serde_json::{Value, json};

use crate::harness::{Server, ids};

const ITEMS: &str = "/api/collections/facilities/items";

fn link<'d>(document: &'d Value, rel: &str) -> Option<&'d str> {
    let links = document["links"].as_array().unwrap();
    links.iter().find(|link| link["rel"].as_str().unwrap().ends_with(rel))?["href"].as_str()
}

#[test]
fn every_key_is_on_every_feature_and_a_float_has_its_point() {
    let server = Server::with_demo();
    let page = server.get("/api/collections/bridges/items");
    assert!(page.text().contains(r#""max_weight_t":6.0"#));
    let schema = server.json("/api/collections/bridges/schema");
    let mut declared: Vec<_> = schema["properties"].as_object().unwrap().keys().collect();
    assert_eq!(declared.pop().unwrap(), "geometry");
    for feature in page.json()["features"].as_array().unwrap() {
        assert_eq!(feature["properties"].as_object().unwrap().keys().collect::<Vec<_>>(), declared);
    }
}

#[test]
fn paging_under_writes_keeps_the_filter_and_neither_skips_nor_repeats() {
    for sort in ["", "&sortby=-capacity,name"] {
        let server = Server::with_demo();
        let query = format!("q=ためし&kind=指定避難所,evacuation_site{sort}");
        let (before, mut seen) = (server.ids("facilities", &query), Vec::new());
        let mut next = Some(format!("{ITEMS}?limit=3&{query}"));
        while let Some(url) = next {
            let page = server.json(&url);
            seen.extend(ids(&page));
            next = link(&page, "next").inspect(|url| assert!(url.is_ascii())).map(str::to_owned);
            let early = json!({"id": format!("a{}", seen.len()), "properties": {"name": "ためし", "capacity": 99_999}});
            server.send("POST", ITEMS, &early).expect(201);
        }
        assert!(before.len() > 9);
        assert_eq!(seen, before);
    }
}

#[test]
fn sortby_puts_the_unknown_last_and_properties_picks() {
    let server = Server::with_demo();
    for (sortby, sign) in [("capacity", 1), ("-capacity", -1)] {
        let page = server.json(&format!("{ITEMS}?sortby={sortby}&properties=capacity"));
        let features = page["features"].as_array().unwrap();
        let keys = features
            .iter()
            .map(|f| f["properties"]["capacity"].as_i64().map_or(i64::MAX, |n| n * sign));
        assert!(keys.is_sorted());
        assert_eq!(
            features[0]["properties"].as_object().unwrap().keys().collect::<Vec<_>>(),
            ["id", "capacity"]
        );
    }
    assert_eq!(server.ids("facilities", "offset=5"), server.ids("facilities", "")[5..]);
}

#[test]
fn a_bad_parameter_is_a_problem_that_names_it_and_carries_cors() {
    let server = Server::with_demo();
    let long = format!("/api/search?q={}", "あ".repeat(257));
    for (path, parameter, cause) in [
        (&*format!("{ITEMS}?bbox=34,137,35,138"), "bbox", "swapped"),
        (&format!("{ITEMS}?hazard=typhoon"), "hazard", "flood, landslide"),
        (&format!("{ITEMS}?hazzard=flood"), "hazzard", "hazard, kind"),
        (&format!("{ITEMS}?passage=closed"), "passage", "not a parameter here"),
        (&format!("{ITEMS}?limit=0"), "limit", "whole number"),
        (&format!("{ITEMS}?min_capacity=-1"), "min_capacity", "whole number"),
        (&format!("{ITEMS}?area=99"), "area", "99"),
        (&format!("{ITEMS}?crs=EPSG:32654"), "crs", "6669 to 6687"),
        (&format!("{ITEMS}?f=pdf"), "f", "csv"),
        (&format!("{ITEMS}?sortby=size"), "sortby", "capacity"),
        (&format!("{ITEMS}?filter=size>1"), "filter", "capacity"),
        (&format!("{ITEMS}?datetime=yesterday"), "datetime", "not a time"),
        ("/api/nearest?lon=34&lat=137", "lat", "swapped"),
        ("/api/nearest?lon=NaN&lat=34", "lon", "degrees"),
        ("/api/nearest", "lon", "needed"),
        ("/api/search", "q", "needed"),
        (&long, "q", "256"),
    ] {
        let reply = server.get(path).expect(400);
        assert_eq!(reply.header("content-type"), "application/problem+json");
        assert_eq!(reply.header("access-control-allow-origin"), "*");
        assert_eq!(reply.json()["parameter"], parameter, "{path}");
        assert!(reply.text().contains(cause), "{path}: {}", reply.text());
    }
    for (path, status) in
        [("/api/collections/x/items", 404), ("/nowhere", 404), ("/api/collections/%FF", 400)]
    {
        assert_eq!(
            server.get(path).expect(status).header("content-type"),
            "application/problem+json"
        );
    }
    server.get(&format!("{ITEMS}?limit=99999999999999999999999")).expect(200);
}

#[test]
fn qgis_finds_what_it_asks_for_with_its_query_on_every_url() {
    let server = Server::with_demo();
    let follow = |document: &Value, rel| {
        server.json(&format!("{}?status=open&f=json", link(document, rel).unwrap()))
    };
    let landing = server.json("/api?status=open");
    assert_eq!(
        follow(&landing, "service-desc")["components"]["parameters"]["limit"]["schema"]["maximum"],
        10_000
    );
    assert!(
        follow(&landing, "conformance").to_string().contains("ogcapi-features-1/1.0/conf/core")
    );
    for listed in follow(&landing, "data")["collections"].as_array().unwrap() {
        let collection = follow(listed, "self");
        let boxes: [[f64; 4]; 1] =
            serde_json::from_value(collection["extent"]["spatial"]["bbox"].clone()).unwrap();
        assert!(boxes[0][0] < 137.55 && boxes[0][2] > 137.49);
        assert_eq!(follow(&collection, "queryables")["properties"]["name"]["type"], "string");
        assert_eq!(follow(&collection, "schema")["properties"]["id"]["x-ogc-role"], "id");
        let tileset = follow(&follow(&collection, "tilesets-vector")["tilesets"][0], "self");
        assert_eq!(follow(&tileset, "tiling-scheme")["tileMatrices"][14]["matrixWidth"], 16_384);
    }
    assert_eq!(
        server.request("OPTIONS", ITEMS, &[], &[]).header("allow"),
        "GET, HEAD, POST, OPTIONS"
    );
    assert!(
        server
            .request("OPTIONS", &format!("{ITEMS}/x"), &[], &[])
            .header("allow")
            .contains("PATCH")
    );
    server.get(&format!("{ITEMS}/demo-gym?status=open")).expect(200);
}

#[test]
fn each_reference_system_has_its_own_order_of_axes() {
    let server = Server::with_demo();
    // The origin of plane zone IX, and a point that Web Mercator's formula gives exactly.
    let (lon, lat) = (139.0 + 50.0 / 60.0, 36.0_f64);
    let mercator =
        [f64::to_radians(lon), lat.to_radians().tan().asinh()].map(|radians| radians * 6_378_137.0);
    let north_of_origin = json!({"id": "o", "geometry": {"type": "Point", "coordinates": [1000.0, 0.0]}, "properties": {"name": "北"}});
    let plane = [("content-crs", "<http://www.opengis.net/def/crs/EPSG/0/6677>")];
    let made =
        server.send_as(&server.token, "POST", ITEMS, &plane, &north_of_origin).expect(201).json();
    assert!((made["geometry"]["coordinates"][1].as_f64().unwrap() - 36.009).abs() < 0.0001);
    server
        .send(
            "PATCH",
            &format!("{ITEMS}/o"),
            &json!({"geometry": {"type": "Point", "coordinates": [lon, lat]}}),
        )
        .expect(200);

    assert_eq!(
        server.ids("facilities", "bbox=-3e7,-3e7,3e7,3e7&bbox-crs=EPSG:3857"),
        server.ids("facilities", "")
    );
    for (code, [a, b]) in
        [(4326, [lat, lon]), (6668, [lat, lon]), (3857, mercator), (6677, [0.0, 0.0])]
    {
        let crs = format!("http://www.opengis.net/def/crs/EPSG/0/{code}");
        let bbox = format!("{},{},{},{}", a - 0.5, b - 0.5, a + 0.5, b + 0.5);
        for query in [
            format!("bbox={bbox}&bbox-crs={crs}"),
            format!("filter=S_WITHIN(geometry,BBOX({bbox}))&filter-crs={crs}"),
        ] {
            let reply = server.get(&format!("{ITEMS}?crs={crs}&{query}")).expect(200);
            assert_eq!(reply.header("content-crs"), format!("<{crs}>"));
            assert_eq!(ids(&reply.json()), ["o"], "{query}");
            let [x, y]: [f64; 2] = serde_json::from_value(
                reply.json()["features"][0]["geometry"]["coordinates"].take(),
            )
            .unwrap();
            assert!((x - a).abs() < 0.001 && (y - b).abs() < 0.001, "{code}: {x} {y}");
        }
    }
}

#[test]
fn cql2_in_either_form_agrees_with_the_parameters() {
    let server = Server::with_demo();
    let expected = server.ids("shelters", "status=open&min_vacancy=50");
    assert!(!expected.is_empty());
    let json = r#"{"op":"and","args":[{"op":"=","args":[{"property":"status"},"open"]},{"op":">=","args":[{"property":"vacancy"},50]}]}"#;
    for filter in ["status = '開設' AND vacancy >= 50", &format!("{json}&filter-lang=cql2-json")]
    {
        assert_eq!(server.ids("shelters", &format!("filter={filter}")), expected);
    }
}

#[test]
fn datetime_tests_a_restrictions_period_and_passes_what_has_no_time() {
    let server = Server::with_demo();
    let items = "/api/collections/road_damage/items";
    let january = json!({"id": "j", "properties": {"name": "j", "starts_at": "2024-01-01T16:10", "ends_at": "2024-01-31T12:00"}});
    for feature in [january, json!({"id": "timeless", "properties": {"name": "t"}})] {
        server.send("POST", items, &feature).expect(201);
    }
    for (datetime, expected) in [
        ("2024-01-15T00:00:00Z", &["j", "timeless"][..]),
        ("../2024-01-01", &["j", "timeless"]),
        ("2024-02-01/2024-03-01", &["timeless"]),
    ] {
        assert_eq!(
            server.ids("road_damage", &format!("datetime={datetime}")),
            expected,
            "{datetime}"
        );
    }
}

#[test]
fn a_browser_gets_pages_in_which_a_name_stays_text() {
    let server = Server::with_demo();
    server
        .send("POST", ITEMS, &json!({"id": "a", "properties": {"name": "<script>x</script>"}}))
        .expect(201);
    let browse = |path: &str| {
        server.request("GET", path, &[("accept", "text/html,*/*;q=0.8")], &[]).expect(200)
    };
    assert!(browse("/api").text().contains(&format!("OAPIF:{}/api", server.url)));
    assert!(browse("/api/openapi.html").text().contains("min_capacity"));
    for page in [browse(ITEMS), server.get(&format!("{ITEMS}/a?f=html"))] {
        assert!(page.header("content-type").starts_with("text/html"));
        assert!(page.text().contains("&lt;script&gt;x") && !page.text().contains("<script"));
    }
    assert_eq!(browse(&format!("{ITEMS}?f=json")).header("content-type"), "application/geo+json");
}

#[test]
fn openapi_declares_the_parameters_that_each_route_takes() {
    let server = Server::with_demo();
    let api = server.json("/api/openapi.json");
    let mut checked = 0;
    for (template, methods) in
        api["paths"].as_object().unwrap().iter().filter(|(path, _)| *path != "/api/events")
    {
        let parameters = methods["get"]["parameters"].as_array().into_iter().flatten();
        let declared = parameters.map(|p| {
            p["$ref"].as_str().map_or(p, |to| api.pointer(to.trim_start_matches('#')).unwrap())
        });
        let mut declared: Vec<_> =
            declared.filter(|p| p["in"] == "query").map(|p| p["name"].as_str().unwrap()).collect();
        declared.push("f");
        let path = (template
            .replace("{collectionId}", "shelters")
            .replace("{layers}", "shelters,bridges"))
        .replace("{featureId}", "demo-gym")
        .replace("{style}", "residents")
        .replace(['{', '}'], "")
        .replace("/z/x/y", "/0/0/0")
        .replace("/z/y/x", "/0/0/0");
        // A route that refuses an unknown parameter lists the ones that it takes.
        let needed =
            ["lon=137.5", "lat=34", "q=x", "from=137.5,34", "to=137.5,34", "vehicle=car", "zzz=1"];
        let needed = needed.iter().filter(|pair| {
            pair.starts_with("zzz") || declared.contains(&pair.split('=').next().unwrap())
        });
        let reply =
            server.get(&format!("{path}?{}", needed.copied().collect::<Vec<_>>().join("&")));
        let tolerates = template.ends_with("{featureId}") || template.ends_with("}.json");
        if let Some((_, taken)) =
            reply.text().split_once("zzz: not a parameter here; those are ").filter(|_| !tolerates)
        {
            let undeclared = taken
                .split('"')
                .next()
                .unwrap()
                .split(", ")
                .filter(|name| !declared.contains(name));
            assert_eq!(undeclared.collect::<Vec<_>>(), [""; 0], "{template}");
            checked += 1;
        }
    }
    assert!(checked >= 6);
}

#[test]
fn search_gives_the_properties_that_are_picked_and_what_matched() {
    let hits = Server::with_demo().json("/api/search?q=%E5%AD%A6%E6%A0%A1&properties=status");
    assert_eq!(
        hits["features"][0]["properties"].as_object().unwrap().keys().collect::<Vec<_>>(),
        ["id", "status", "collection", "matched_property", "matched_text"]
    );
}

#[test]
fn a_closed_district_is_nearest_from_within_and_zones_are_not_ranked() {
    let server = Server::with_demo();
    let ring = json!([[[137.0, 34.5], [137.2, 34.5], [137.2, 34.7], [137.0, 34.7], [137.0, 34.5]]]);
    let district = json!({
        "type": "Feature",
        "geometry": {"type": "Polygon", "coordinates": ring},
        "properties": {"name": "立入禁止区域", "passage": "closed"},
    });
    server.send("POST", "/api/collections/restrictions/items", &district).expect(201);
    let path = "/api/nearest?lon=137.1&lat=34.6&collection=";
    let first = &server.json(&format!("{path}restrictions"))["features"][0]["properties"];
    assert_eq!((&first["name"], &first["distance_m"]), (&json!("立入禁止区域"), &json!(0.0)));
    let refusal = server.get(&format!("{path}hazard_zones")).expect(400).json();
    assert_eq!(refusal["parameter"], "collection");
}
