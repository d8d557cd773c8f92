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
fn configs_of_each_version_open_whole() {
    let desk = Desk::new();
    let first =
        ["default", "paper", "portfolio", "paper-leap", "qpu-direct", "qubo"].map(|name| format!("1/{name}"));
    for name in first.into_iter().chain(["2/default".into()]) {
        desk.copy(&repository().join(format!("tests/fixtures/config-{name}.toml")), "run.toml");
        let mut stored: Value =
            toml::from_str(&desk.read("run.toml").replace("scout_share", "lineage_share")).unwrap();
        let opened: Value = toml::from_str(&desk.run("config --config run.toml").succeeds()).unwrap();
        stored["version"] = 2.into();
        if stored["sampler"]["type"] == "memetic" {
            let sampler = stored["sampler"].as_object_mut().unwrap();
            assert!(sampler.remove("recombine").is_none_or(|is_taken| is_taken == true));
            for (old, new) in
                [("reroute_probability", "/1/probability"), ("moves_per_city", "/2/sampler/moves_per_city")]
            {
                let today = opened["sampler"]["steps"].pointer(new);
                assert!(sampler.remove(old).is_none_or(|value| today == Some(&value)), "{name}: {old}");
            }
        }
        assert!(contains(&opened, &stored), "{name}");
    }
}

#[test]
fn a_run_folder_of_each_version_opens_whole() {
    for version in [1, 2] {
        let (desk, folder) = (Desk::new(), repository().join(format!("tests/fixtures/run-{version}")));
        for name in ["instance.ttp", "front.x", "front.f", "run.json"] {
            desk.copy(&folder.join(name), name);
        }
        desk.run("verify instance.ttp front.x front.f").succeeds();
        let mut stored: Value = serde_json::from_str(&desk.read("run.json")).unwrap();
        let opened = RunRecord::from_json(desk.read("run.json").as_bytes()).unwrap();
        assert_eq!(
            (opened.front.bounds_are_extremes, opened.lacks_its_proof()),
            (version == 1, version == 2)
        );
        stored["format_version"] = 2.into();
        assert!(contains(&serde_json::to_value(opened).unwrap(), &stored));
        assert_eq!(desk.solve("instance.ttp", "--start front.x --rounds 1")["instance"], stored["instance"]);
    }
}

#[test]
fn a_run_record_of_a_later_version_is_refused_as_such() {
    let error = RunRecord::from_json(br#"{"format_version": 3}"#).unwrap_err();
    assert!(error.to_string().contains("upgrade bittp"));
}
