//! Loads files into a folder's store, and reads back what it holds, with no server. These skip the
//! dictionary of readings, which takes longer to load than the rest of a small import.

use serde_json::Value;

use super::Folder;

impl Folder {
    /// The JSON line of the last file of `command`, which must succeed.
    #[track_caller]
    pub fn summary(&self, command: &str, args: &[&str]) -> Value {
        let lines = self.run(&[&[command, "--json", "--no-readings"], args].concat()).ok();
        serde_json::from_str(lines.lines().last().unwrap()).unwrap()
    }

    /// Writes the file `name` and imports it.
    #[track_caller]
    pub fn import(&self, name: &str, content: &str, options: &[&str]) -> Value {
        self.write(name, content).summary("import", &[&[name], options].concat())
    }

    /// What a command that must exit with 1 says.
    #[track_caller]
    pub fn refusal(&self, args: &[&str]) -> String {
        let ran = self.run(&[args, &["--no-readings"]].concat());
        assert_eq!(ran.code, 1, "{ran:?}");
        ran.stderr
    }

    /// The properties of the stored records that pass `filter`, each with its `geometry`.
    #[track_caller]
    pub fn records(&self, collection: &str, filter: &str) -> Records {
        let exported = self.run(&["export", collection, "--where", filter]).ok();
        let mut exported: Value = serde_json::from_str(&exported).unwrap();
        let features = exported["features"].as_array_mut().unwrap().iter_mut();
        let flattened = features.map(|feature| {
            let mut record = feature["properties"].take();
            record["geometry"] = feature["geometry"].take();
            record
        });
        Records(flattened.collect())
    }
}

#[derive(Debug, PartialEq)]
pub struct Records(pub Vec<Value>);

impl Records {
    /// The one record that has each of the properties of `wanted`.
    #[track_caller]
    pub fn only(&self, wanted: &Value) -> &Value {
        let wanted = wanted.as_object().unwrap();
        let found: Vec<_> = self
            .0
            .iter()
            .filter(|record| wanted.iter().all(|(key, value)| record[key] == *value))
            .collect();
        let namesakes = || {
            self.0
                .iter()
                .filter(|record| Some(&record["name"]) == wanted.get("name"))
                .map(Value::to_string)
                .collect::<Vec<_>>()
        };
        assert_eq!(found.len(), 1, "{wanted:?} among {:#?}", namesakes());
        found[0]
    }

    /// Their names, sorted.
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<_> =
            self.0.iter().map(|record| record["name"].as_str().unwrap()).collect();
        names.sort_unstable();
        names
    }
}

/// Asserts that `record` is a point within about two metres of `lon`, `lat`.
#[track_caller]
pub fn assert_at(record: &Value, lon: f64, lat: f64) {
    let at = |axis: usize| record["geometry"]["coordinates"][axis].as_f64().unwrap_or(0.0);
    assert!((at(0) - lon).hypot(at(1) - lat) < 2e-5, "{record}");
}

/// The rows that a summary has findings for.
pub fn rows_found(summary: &Value) -> Vec<u64> {
    summary["findings"]
        .as_array()
        .unwrap()
        .iter()
        .map(|finding| finding["row"].as_u64().unwrap())
        .collect()
}
