//! Whatever a script could read from the released JSON is still written.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::{Inputs, entries, released};

/// The fields, with all below them, whose values depend on the search, the machine or the version.
const VARYING: [&str; 9] = [
    "/counters",
    "/domains",
    "/parts",
    "/decided_by",
    "/refutation_depth",
    "/seconds",
    "/input/read_seconds",
    "/peak_memory_bytes",
    "/stalsat",
];

fn read(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

fn type_of(value: &Value) -> &'static str {
    match value {
        Value::Null => "null",
        Value::Bool(_) => "a Boolean",
        Value::Number(number) if number.is_f64() => "a fraction",
        Value::Number(_) => "an integer",
        Value::String(_) => "a string",
        Value::Array(_) => "an array",
        Value::Object(_) => "an object",
    }
}

/// Asserts that `new` has all the fields of `old` with their types, and with their values unless
/// they are `varying`. `at` is the JSON pointer to both.
fn assert_kept(file: &str, at: &str, old: &Value, new: &Value, varying: &[&str]) {
    assert_eq!(type_of(new), type_of(old), "{file}: the type of {at}");
    match old {
        // Which parts get a turn depends on the search. They all have the same fields.
        Value::Object(parts) if at == "/parts" => {
            let (written, any) = (new.as_object().unwrap(), parts.values().next().unwrap());
            assert!(!written.is_empty(), "{file}: {at} is empty");
            for (name, part) in written {
                assert_kept(file, &format!("{at}/{name}"), any, part, varying);
            }
        }
        Value::Object(fields) => {
            for (name, old) in fields {
                let at = format!("{at}/{name}");
                let new = new.get(name).unwrap_or_else(|| panic!("{file}: {at} is gone"));
                assert_kept(file, &at, old, new, varying);
            }
        }
        _ if varying.iter().any(|field| at.starts_with(field)) => {}
        _ => assert_eq!(new, old, "{file}: the value of {at}"),
    }
}

#[test]
fn released_statistics_keep_their_fields_types_and_fixed_values() {
    for entry in entries("statistics/runs.txt") {
        let ((file, args), inputs) = (entry.split_once(' ').unwrap(), Inputs::new());
        inputs.run(&format!("--stats-json {file} {args}"));
        let [old, new] =
            [&released("statistics"), inputs.0.path()].map(|dir| read(&dir.join(file)));
        assert_kept(file, "", &old, &new, &VARYING);
    }
}

#[test]
fn released_cluster_measures_keep_their_fields_and_types() {
    let new = serde_json::from_slice(&Inputs::new().run("cluster sat.cnf --json").stdout).unwrap();
    assert_kept("cluster.json", "", &read(&released("statistics/cluster.json")), &new, &["/"]);
}
