use std::path::PathBuf;

use serde_json::json;

use super::*;
use crate::model::{Type, geometry};

fn conformance(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../shared/data/conformance/cql2").join(name)
}

fn read_json(path: PathBuf) -> Json {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// How many of the GeoJSON `features` pass `filter`. A property has the type of its values.
fn count(filter: &str, features: &[Json]) -> Result<usize, String> {
    let names: Vec<_> = features[0]["properties"].as_object().unwrap().keys().collect();
    let scalar = |feature: &Json, column: usize| match (
        names[column].as_str(),
        &feature["properties"][names[column]],
    ) {
        ("date", Json::String(day)) => Scalar::time(day).unwrap(),
        ("start" | "end", Json::String(time)) => Scalar::time(&format!("{time}Z")).unwrap(),
        (_, Json::String(text)) => Scalar::Text(text.as_str().into()),
        (_, Json::Number(number)) => Scalar::Number(number.as_f64().unwrap()),
        (_, Json::Bool(value)) => Scalar::Bool(*value),
        _ => Scalar::Null,
    };
    let property = |name: &str| {
        let column = names.iter().position(|own| *own == name).ok_or(format!("no {name}"))?;
        let kind = features.iter().find_map(|feature| match scalar(feature, column) {
            Scalar::Null => None,
            Scalar::Bool(_) => Some(Type::Bool),
            Scalar::Number(_) => Some(Type::Measure),
            Scalar::Time(_) => Some(Type::Time),
            _ => Some(Type::Text),
        });
        Ok((column, kind.unwrap_or(Type::Text)))
    };
    let condition =
        Schema { property: &property, to_degrees: &Ok }.compile(&read(filter, None)?)?;
    let passes = |feature: &&Json| {
        let shape = geometry::from_geojson(feature["geometry"].clone()).ok();
        let passes =
            condition.test(&|column| scalar(feature, column), shape.as_ref()) == Some(true);
        if let Some(reach) = condition.reach().filter(|_| passes) {
            assert!(geo::Intersects::intersects(&reach, &shape.unwrap()), "{filter}");
        }
        passes
    };
    Ok(features.iter().filter(passes).count())
}

#[test]
#[ignore = "needs ../shared"]
fn every_published_filter_gives_its_published_count() {
    let table = std::fs::read_to_string(conformance("expected_counts.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    let mut layers = std::collections::HashMap::new();
    let mut wrong = Vec::new();
    for row in &rows {
        let layer = layers
            .entry(row[1])
            .or_insert_with(|| read_json(conformance(&format!("{}.geojson", row[1]))));
        let counted = count(row[2], layer["features"].as_array().unwrap());
        if counted != Ok(row[3].parse().unwrap()) {
            wrong.push((row, counted));
        }
    }
    assert_eq!((rows.len(), wrong), (216, Vec::new()));
}

/// The same numbers and instants, however they are written.
fn normalised(json: &Json) -> Json {
    match json {
        Json::Number(number) => json!(number.as_f64()),
        Json::String(text) => {
            json!(text.parse::<jiff::Timestamp>().map_or(text.clone(), |time| time.to_string()))
        }
        Json::Array(members) => members.iter().map(normalised).collect(),
        Json::Object(members) => {
            members.iter().map(|(key, json)| (key.clone(), normalised(json))).collect()
        }
        other => other.clone(),
    }
}

#[test]
#[ignore = "needs ../shared"]
fn published_examples_read_the_same_in_text_as_in_json() {
    let undeclared = regex::Regex::new(r#""op":"([-+*/%^]|div|a_\w+|casei|accenti)""#).unwrap();
    let mut compared = 0;
    for entry in std::fs::read_dir(conformance("examples/text")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap().trim_end_matches("-alt01");
        let expected = read_json(conformance(&format!("examples/json/{name}.json")));
        if !undeclared.is_match(&expected.to_string()) {
            let parsed = read(&std::fs::read_to_string(&path).unwrap(), None);
            assert_eq!(parsed.as_ref().map(normalised), Ok(normalised(&expected)), "{name}");
            compared += 1;
        }
    }
    assert_eq!(compared, 96);
}

fn features() -> Vec<Json> {
    [json!({"n": 1, "t": "a_b"}), json!({"n": 5, "t": "it's"}), json!({"n": null, "t": "避難所"})]
        .map(|properties| json!({"properties": properties, "geometry": null}))
        .into()
}

#[test]
fn what_is_unknown_passes_neither_a_test_nor_its_negation() {
    for (filter, passing) in [
        ("n > 2", 1),
        ("NOT n > 2", 1),
        ("n NOT IN (1, 2)", 1),
        ("n > 2 OR t LIKE '避_所'", 2),
        ("NOT (n > 2 AND t = 'x')", 3),
        ("NOT (n > 2 OR t = 'x')", 1),
        (r"t LIKE '%\_%' OR t = 'it''s'", 2),
        ("NOT S_INTERSECTS(geometry, POINT(1 2))", 0),
        ("geometry IS NULL", 3),
    ] {
        assert_eq!(count(filter, &features()), Ok(passing), "{filter}");
    }
}

#[test]
fn a_bad_filter_is_refused_with_its_cause() {
    let nested = |depth| format!("{}n = 1{}", "(".repeat(depth), ")".repeat(depth));
    assert_eq!(count(&nested(32), &features()), Ok(1));
    for (filter, cause) in [
        (nested(33), "32 levels"),
        (nested(4000), "32 levels"),
        (nested(5000), "8 KiB"),
        (format!("{}true{}", r#"{"op":"not","args":["#.repeat(99), "]}".repeat(99)), "32 levels"),
        ("n = 1 AND".to_owned(), "ends too soon"),
        ("t = '避難' ; x".to_owned(), "character 10"),
        ("n = 'one'".to_owned(), "n (a number) cannot be compared"),
        ("avg(n) = 1".to_owned(), "avg is not an operator"),
        ("T_AFTER(n, DATE('2024-01-01'))".to_owned(), "not a time"),
        ("S_WITHIN(geometry, POLYGON((0 0, 1 1, 1 0, 0 1, 0 0)))".to_owned(), "not valid"),
        ("S_INTERSECTS(geometry, LINESTRING(0 0))".to_owned(), "too few positions"),
    ] {
        let refusal = count(&filter, &features()).unwrap_err();
        assert!(refusal.contains(cause), "{refusal}");
    }
}
