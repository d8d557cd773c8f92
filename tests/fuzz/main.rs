//! Feeds the parser named in `BITTP_FUZZ`. None may panic, and what one takes must be sound and read back the same.
#![no_main]

use std::path::Path;
use std::sync::LazyLock;

use bittp_core::problem::*;
use bittp_files::*;

static PARSER: LazyLock<String> = LazyLock::new(|| std::env::var("BITTP_FUZZ").expect("start it with `run`"));
static SQUARE: LazyLock<Instance> = LazyLock::new(|| {
    read_instance_from("square", &mut &include_bytes!("seeds/instance/square.ttp")[..]).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| match PARSER.as_str() {
    "instance" => instance(bytes),
    "solutions" => solutions(bytes),
    "objectives" => objectives(bytes),
    "tables" => tables(bytes),
    "dwave" => bittp_dwave::fuzz(&String::from_utf8_lossy(bytes)),
    "protocol" => bittp_bridge::fuzz(bytes, &SQUARE, &greedy(&SQUARE)),
    other => panic!("there is no parser `{other}`"),
});

fn instance(bytes: &[u8]) {
    let Ok(instance) = read_instance_from("input", &mut &*bytes) else { return };
    let objectives = greedy(&instance).objectives();
    assert!(objectives.time.is_finite() && objectives.time >= 0.0);
    assert!(instance.score(objectives).is_none_or(f64::is_finite));
    let text = written(|out| write_instance(&instance, out));
    let again = read_instance_from("written", &mut &text[..]).unwrap();
    assert_eq!((fingerprint(&again), again.name()), (fingerprint(&instance), instance.name()));
}

fn solutions(bytes: &[u8]) {
    let read = |bytes: &[u8]| {
        let front = in_a_file(bytes, |path| read_evaluated(path, &SQUARE)).ok()?;
        Some(front.iter().map(|entry| entry.solution().clone()).collect::<Vec<_>>())
    };
    let Some(front) = read(bytes) else { return };
    assert_eq!(read(&written(|out| write_solutions(out, &front))).unwrap(), front);
    assert_eq!(read(&written(|out| write_bracketed_solutions(out, &front))).unwrap(), front);
}

fn objectives(bytes: &[u8]) {
    _ = in_a_file(bytes, read_history);
    let Ok(points) = in_a_file(bytes, read_objectives) else { return };
    assert!(points.iter().all(|point| point.time.is_finite() && point.time.is_sign_positive()));
    let text = written(|out| write_objectives(out, points.iter().copied()));
    assert_eq!(in_a_file(&text, read_objectives).unwrap(), points);
}

/// Every use of the reader of tables: for fronts, for solutions, and for published scores.
fn tables(bytes: &[u8]) {
    const INSTANCE: Column = &["instance", ""];
    const SCORE: Column = &["score", "best_known", "best"];
    objectives(bytes);
    solutions(bytes);
    in_a_file(bytes, |path| {
        _ = verify_front(&SQUARE, path, Some(path));
        if let Ok(runs) = read_runs(path) {
            assert!(runs.iter().all(|run| !run.is_empty()));
            assert_eq!(runs.concat().len(), read_objectives(path).unwrap().len());
        }
        for scores in [SCORE, &["b"]] {
            _ = read_table(path, &[INSTANCE, scores], |row| {
                assert!(row.text(INSTANCE).is_some() && row.cells().count() >= row.all(scores).len());
                assert!(!row.has(scores) || row.number(scores)?.is_finite());
                row.count(&["seed"])
            });
        }
    });
}

/// The cities in order, with each item that still fits.
fn greedy(instance: &Instance) -> Evaluated {
    let mut room = instance.thief().capacity;
    let fits = |item: &Item| room.checked_sub(item.weight).inspect(|left| room = *left).is_some();
    let tour = Tour::new(&Vec::from_iter(0..instance.city_count() as u32)).unwrap();
    instance.evaluate(Solution { tour, packing: instance.items().iter().map(fits).collect() }).unwrap()
}

fn written(write: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes).unwrap();
    bytes
}

fn in_a_file<T>(bytes: &[u8], read: impl FnOnce(&Path) -> T) -> T {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, bytes).unwrap();
    read(file.path())
}
