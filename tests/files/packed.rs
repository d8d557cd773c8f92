//! Files that a study has packed.

use bittp_files::{pack, packed_bytes, read_instance};

use crate::support::Desk;

#[test]
fn a_packed_run_reads_as_before_under_either_name() {
    let desk = Desk::new();
    desk.solve("example.ttp", "--rounds 2 --history");
    desk.run("convert example.ttp out/front.x --format objectives --out before.f").succeeds();
    for name in ["out/front.x", "out/history.f"] {
        assert_eq!(pack(&desk.path(name)).unwrap(), desk.path(&format!("{name}.zst")));
        assert!(!desk.path(name).exists());
    }
    for ending in ["", ".zst"] {
        desk.run(&format!("verify example.ttp out/front.x{ending} out/front.f")).succeeds();
        desk.run(&format!("score out/history.f{ending}")).succeeds();
        desk.run(&format!(
            "convert example.ttp out/front.x{ending} --format objectives --out after{ending}.f"
        ))
        .succeeds();
        assert_eq!(desk.read(&format!("after{ending}.f")), desk.read("before.f"));
    }
}

#[test]
fn a_damaged_one_is_refused_and_a_failure_to_pack_loses_nothing() {
    let desk = Desk::new();
    desk.solve("example.ttp", "--rounds 2");
    let (plain, packed) = (desk.path("out/front.x"), desk.path("out/front.x.zst"));
    std::fs::create_dir(&packed).unwrap();
    assert!(pack(&plain).is_err() && plain.exists() && !desk.path("out/front.x.zst.part").exists());
    std::fs::remove_dir(&packed).unwrap();
    let whole = std::fs::read(pack(&plain).unwrap()).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() - 2] ^= 1;
    for bytes in [&flipped[..], &whole[..whole.len() - 1], &whole[..9]] {
        desk.write("out/front.x.zst", bytes);
        desk.run("verify example.ttp out/front.x").fails(2, &["front.x.zst: is cut off or damaged"]);
    }
}

#[test]
fn the_window_spans_solutions_of_megabytes() {
    let desk = Desk::new();
    let line: String = (0..400_000_u64).map(|city| format!("{} ", city * city % 999_983)).collect();
    let size = |copies: usize| {
        desk.write("front.x", format!("{line}\n").repeat(copies));
        pack(&desk.path("front.x")).unwrap().metadata().unwrap().len()
    };
    assert!(size(4) < size(1) * 11 / 10);
}

#[test]
fn the_forecast_is_near_the_size_on_disk() {
    let desk = Desk::new();
    desk.run("generate --cities 200 --items-per-city 5 --out made.ttp").succeeds();
    let instance = read_instance(&desk.path("made.ttp")).unwrap();
    desk.solve("made.ttp", "--rounds 6");
    let (path, points) = (desk.path("out/front.x"), desk.read("out/front.f").lines().count());
    let plain = path.metadata().unwrap().len();
    let packed = pack(&path).unwrap().metadata().unwrap().len();
    for (forecast, found) in
        [(packed_bytes(&instance, points), packed), (packed_bytes(&instance, 10), 10 * plain / points as u64)]
    {
        assert!((found / 2..2 * found).contains(&forecast), "{forecast} for {found}");
    }
}
