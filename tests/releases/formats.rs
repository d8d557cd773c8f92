//! What users have stored keeps opening. A fixture is never edited; a new format version adds one.

use bittp_run::RunRecord;
use serde_json::Value;

use crate::support::*;

/// Whether `whole` holds every value of `part`. Later versions may add keys.
fn contains(whole: &Value, part: &Value) -> bool {
    match (whole, part) {
        (Value::Object(whole), Value::Object(part)) => {
            part.iter().all(|(key, value)| whole.get(key).is_some_and(|found| contains(found, value)))
        }
        (Value::Array(whole), Value::Array(part)) => {
            whole.len() == part.len() && whole.iter().zip(part).all(|(a, b)| contains(a, b))
        }
        _ => whole == part,
    }
}

#[test]
fn configs_of_version_1_open_whole() {
    let desk = Desk::new();
    for name in ["default", "paper", "portfolio", "paper-leap", "qpu-direct", "qubo"] {
        desk.copy(&repository().join(format!("tests/fixtures/config-1/{name}.toml")), "run.toml");
        // An option that has another name today is printed under that.
        let [stored, opened] = [
            desk.read("run.toml").replace("scout_share", "lineage_share"),
            desk.run("config --config run.toml").succeeds(),
        ];
        assert!(contains(&toml::from_str(&opened).unwrap(), &toml::from_str(&stored).unwrap()), "{name}");
    }
}

#[test]
fn a_run_folder_of_version_1_opens_whole() {
    let desk = Desk::new();
    for name in ["instance.ttp", "front.x", "front.f", "run.json"] {
        desk.copy(&repository().join("tests/fixtures/run-1").join(name), name);
    }
    desk.run("verify instance.ttp front.x front.f").succeeds();
    let stored: Value = serde_json::from_str(&desk.read("run.json")).unwrap();
    let opened: RunRecord = serde_json::from_str(&desk.read("run.json")).unwrap();
    assert!(contains(&serde_json::to_value(opened).unwrap(), &stored));
    assert_eq!(desk.solve("instance.ttp", "--start front.x --rounds 1")["instance"], stored["instance"]);
}
