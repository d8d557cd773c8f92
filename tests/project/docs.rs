//! The examples run, and the generated page is current.

use std::fmt::Write;

use serde_json::Value;

use crate::support::*;

#[test]
#[ignore = "`tests/run --full` runs it"]
fn every_example_config_gives_a_front_or_asks_for_a_token() {
    let desk = Desk::new();
    desk.run("generate --cities 8 --items-per-city 1 --out tiny.ttp").succeeds();
    let examples: Vec<_> = std::fs::read_dir(repository().join("examples/configs")).unwrap().collect();
    assert!(examples.len() >= 4);
    for example in examples {
        desk.copy(&example.unwrap().path(), "run.toml");
        desk.run("check run.toml --instance tiny.ttp").succeeds();
        if desk.run("solve tiny.ttp --config run.toml --dry-run").succeeds().contains("# Calls") {
            desk.run("solve tiny.ttp --config run.toml").fails(2, &["no API token"]);
        } else {
            desk.solve("tiny.ttp", "--config run.toml --rounds 2");
        }
    }
}

#[test]
fn the_examples_named_after_presets_equal_them() {
    let desk = Desk::new();
    for preset in ["default", "paper", "paper-leap"] {
        desk.copy(&repository().join(format!("examples/configs/{preset}.toml")), "run.toml");
        assert_eq!(
            desk.run("config --config run.toml").succeeds(),
            desk.run(&format!("config --preset {preset}")).succeeds()
        );
    }
}

#[test]
fn the_example_instance_comes_from_the_generator() {
    let desk = Desk::new();
    desk.run("generate --cities 100 --items-per-city 3 --capacity-category 3 --out made.ttp").succeeds();
    // The renting ratio comes from a search, so it may move when that improves.
    let without_ratio =
        |name| desk.read(name).lines().filter(|line| !line.starts_with("RENTING")).collect::<String>();
    assert!(without_ratio("made.ttp") == without_ratio("example.ttp"));
}

#[test]
fn the_component_reference_is_current() {
    let listed: Vec<Value> = serde_json::from_str(&Desk::new().run("list --json").succeeds()).unwrap();
    let text = |value: &Value| {
        value.as_str().filter(|text| !text.is_empty()).expect("a doc comment is missing").to_owned()
    };
    let mut page = String::from(
        "# Components\n\nThis page is made from the components' doc comments by `BITTP_UPDATE_DOCS=1 tests/run`. `bittp list` prints the same.\n",
    );
    let (mut bridges, own): (Vec<_>, Vec<_>) =
        listed.into_iter().partition(|entry| entry["name"] == "dynamic" || entry["name"] == "external");
    bridges.truncate(2);
    let title = |group: &[Value]| {
        let kind = text(&group[0]["kind"]).replace("qubo-", "QUBO ");
        format!("{}{}s", kind[..1].to_uppercase(), &kind[1..])
    };
    let groups = own.chunk_by(|a, b| a["kind"] == b["kind"]).map(|group| (title(group), group));
    for (title, group) in groups.chain([("Any kind".to_owned(), &bridges[..])]) {
        writeln!(page, "\n## {title}").unwrap();
        for component in group {
            writeln!(page, "\n### `{}`\n\n{}", text(&component["name"]), text(&component["summary"]))
                .unwrap();
            for (index, option) in component["options"].as_array().unwrap().iter().enumerate() {
                if index == 0 {
                    page.push_str("\n| Option | Type and range | Default | Meaning |\n|---|---|---|---|\n");
                }
                let default = match &option["default"] {
                    Value::Null => "unset".to_owned(),
                    empty if ["[]", "{}", "\"\""].contains(&empty.to_string().as_str()) => "empty".to_owned(),
                    Value::Array(members) => members
                        .iter()
                        .map(|member| format!("`{}`", text(&member.get("sampler").unwrap_or(member)["type"])))
                        .collect::<Vec<_>>()
                        .join(", "),
                    Value::Object(table) => table
                        .get("type")
                        .map_or("its defaults".to_owned(), |name| format!("`{}`", text(name))),
                    value => format!("`{value}`"),
                };
                let range = option["range"].as_array().map(|ends| {
                    let [least, most] = [0, 1]
                        .map(|end| ends[end].as_f64().unwrap())
                        .map(|end| if end >= 1e6 { format!("{end:e}") } else { end.to_string() });
                    format!(", {least} to {most}")
                });
                writeln!(
                    page,
                    "| `{}` | {}{} | {default} | {} |",
                    text(&option["name"]),
                    text(&option["type"]),
                    range.unwrap_or_default(),
                    text(&option["meaning"])
                )
                .unwrap();
            }
        }
    }
    let path = repository().join("docs/components.md");
    if std::env::var_os("BITTP_UPDATE_DOCS").is_some() {
        std::fs::write(&path, &page).unwrap();
    }
    assert!(
        std::fs::read_to_string(path).unwrap() == page,
        "docs/components.md is stale: run BITTP_UPDATE_DOCS=1 tests/run"
    );
}
