//! Config mistakes are caught before any work, with their place and their fix.

use crate::support::*;

#[test]
fn mistakes_in_a_file_name_the_line_the_key_and_the_fix() {
    let cases: &[(&str, &[&str])] = &[
        ("\nsed = 1", &["run.toml:2: sed: unknown key", "did you mean `seed`?"]),
        (
            "[budget]\n\ntime_limit = 3",
            &["run.toml:3: budget.time_limit:", "did you mean `time_limit_secs`?"],
        ),
        (
            "[sampler]\ntype = 'anealing'",
            &["run.toml:2: sampler.type:", "did you mean `annealing`?", "`tabu`"],
        ),
        (
            "[sampler]\ntype = 'xyz'",
            &["run.toml:2: sampler.type:", "use one of `annealing`, `coco`, `dynamic`"],
        ),
        ("[sampler]\ntenur = 3\ntype = 'tabu'", &["run.toml:2: sampler.tenur:", "did you mean `tenure`?"]),
        ("[sampler]\ntype = 'tabu'\ntenure = 'long'", &["run.toml:3: sampler.tenure:", "a whole number"]),
        ("[sampler]\ntype = 'tabu'\ntenure = -1", &["run.toml:3: sampler.tenure:", "0 or more"]),
        ("[sampler]\ntype = 'annealing'\nhot = nan", &["run.toml:3: sampler.hot:", "out of range"]),
        ("sampler = 'tabu'", &["run.toml:1: sampler:", "a table with a `type` key"]),
        (
            "[scalarizer]\ntype = 'epsilon-constraint'\nsegments = 0",
            &["run.toml:3: scalarizer.segments:", "from 1 to 10000"],
        ),
        (
            "[scalarizer]\ntype = 'epsilon-constraint'\nlevels = 'even'",
            &["run.toml:3: scalarizer.levels:", "`equal`, `random`"],
        ),
        (
            "[[refiners]]\ntype = 'repack'\n[[refiners]]\ntype = 'two-opt'\nx = 1",
            &["run.toml:5: refiners.1.x:", "has no options"],
        ),
        ("\n[[refiners]]\nmax_cities = 2", &["run.toml:2: refiners.0:", "`type` is missing"]),
        ("[refiners]\ntype = 'lea'", &["run.toml:1: refiners:", "double brackets"]),
        (
            "[[refiners]]\ntype = 'lea'",
            &["run.toml:2: refiners.0.type:", "has no bands", "`epsilon-constraint`"],
        ),
        ("[sampler]\ntype = 'portfolio'\nmembers = []", &["run.toml:3: sampler.members:", "needs a sampler"]),
        (
            "[sampler]\ntype = 'portfolio'\n[[sampler.members]]\nfocus = 1\ntype = 'tabu'",
            &["run.toml:4: sampler.members.0.focus:"],
        ),
        (
            "[sampler]\ntype = 'portfolio'\n[[sampler.members]]\nfocs = 9\ntype = 'tabu'",
            &["run.toml:4:", "did you mean `focus`?"],
        ),
        ("[front]\nbounds = [5, 1, 1]", &["run.toml:2: front.bounds:", "TIME_MIN < TIME_MAX"]),
        (
            "[sampler]\ntype = 'python'\nfunction = 'a:b'",
            &["run.toml:2: sampler.type:", "takes the Python package"],
        ),
        ("[[refiners]]\ntype = 'python'", &["run.toml:2: refiners.0.type:", "takes the Python package"]),
        (
            "[sampler]\ntype = 'qubo'\nsolver.type = 'python'",
            &["sampler.solver.type:", "takes the Python package"],
        ),
        ("[sampler]\ntype = 'repack'", &["run.toml:2: sampler.type:", "it is of the kind refiner"]),
        ("version = 3", &["run.toml:1: version:", "upgrade"]),
        ("version = 2\nscalarizer.scout_share = 0.1", &["run.toml:2", "unknown key `scout_share`"]),
        (
            "seed = 1\nsampler.reroute_probability = 2",
            &["run.toml:2: sampler.steps.1.probability: 2 is out of range"],
        ),
        ("sampler.recombine = 'no'", &["run.toml:1", "unknown key `recombine`"]),
        (
            "sampler = { type = 'reroute', kick_probability = nan }",
            &["sampler.kick_probability: NaN is out of range"],
        ),
        (
            "sampler = { type = 'annealing', ranges.hot = [1, inf] }",
            &["sampler.ranges.hot: inf is out of range"],
        ),
        (
            "sampler = { type = 'exact', search = { type = 'qubo', solver.type = 'tabu', solver.reads = 0 } }",
            &["sampler.search.solver.reads: 0 is out"],
        ),
        ("seed = 1\n[sampler\n", &["run.toml:2:", "valid TOML"]),
    ];
    let desk = Desk::new();
    for (text, phrases) in cases {
        desk.write("run.toml", text);
        desk.run("check run.toml").fails(2, phrases);
        desk.run("solve example.ttp --config run.toml --out out").fails(2, phrases);
        assert!(!desk.path("out").exists());
    }
}

#[test]
fn mistakes_in_flags_name_the_flag() {
    let cases: &[(&str, &[&str])] = &[
        ("--set sampler.typ=tabu", &["--set sampler.typ=tabu: sampler.typ: unknown key"]),
        ("--set sampler", &["sampler.type=tabu"]),
        ("--set refiners.5.type=lea", &["a number from 0 to 2"]),
        ("--preset exact --set scalarizer.ratio=2", &["scalarizer.ratio", "a front has none"]),
        ("--preset paper --set scalarizer.type=weighted-sum", &["preset paper:", "has no bands"]),
        ("--preset paper --rounds 1 --set scalarizer.profit_bound=sampler", &["allow 2 rounds"]),
        ("--preset papr", &["paper"]),
        ("--time-limit 0", &["--time-limit: budget.time_limit_secs: 0 is out of range"]),
        ("--time-limit NaN", &["--time-limit:", "out of range"]),
        ("--threads 0", &["--threads:"]),
        ("--max-points 0", &["--max-points:"]),
        ("--time-limit 0 --rounds 1", &["--time-limit and --rounds: budget.time_limit_secs: 0 is out"]),
        ("--config absent.toml", &["absent.toml: cannot be read"]),
        ("--out example.ttp/out", &["cannot be written to"]),
    ];
    let desk = Desk::new();
    for (flags, phrases) in cases {
        desk.run(&format!("solve example.ttp {flags}")).fails(2, phrases);
    }
    assert!(!desk.path("runs").exists());
}

#[test]
fn an_unknown_key_is_a_mistake_whatever_overrides_it() {
    let cases = [
        ("[budget]\nsecs = 5", "--rounds 1", "run.toml:2: budget.secs: unknown key"),
        ("[budget]\nround = 5", "--time-limit 1 --rounds 1", "run.toml:2: budget.round: unknown key"),
        ("[sampler]\nheat = 5", "--set sampler.type=tabu", "run.toml:2: sampler.heat: unknown key"),
        (
            "[[refiners]]\ntype = 'repack'\nx = 1",
            "--set refiners=[]",
            "run.toml:3: refiners.0.x: unknown key",
        ),
        ("", "--set budget.secs=5 --rounds 1", "--set budget.secs=5: budget.secs: unknown key"),
    ];
    let desk = Desk::new();
    for (text, flags, expected) in cases {
        desk.write("run.toml", text);
        desk.run(&format!("solve example.ttp --config run.toml {flags}")).fails(2, &[expected]);
    }
}

#[test]
fn later_layers_win_and_a_new_type_drops_the_old_options() {
    let desk = Desk::new();
    desk.write("run.toml", "seed = 7\nbudget.time_limit_secs = 5\n[sampler]\ntype = 'tabu'\ntenure = 9");
    let resolved = |flags: &str| -> toml::Table {
        desk.run(&format!("solve example.ttp --config run.toml --dry-run {flags}"))
            .succeeds()
            .parse()
            .unwrap()
    };
    let kept = resolved(
        "--set sampler.focus=5 --rounds 3 --set refiners.1.type=or-opt --set refiners[1].max_cities=2",
    );
    assert_eq!(
        [&kept["seed"], &kept["sampler"]["tenure"], &kept["sampler"]["focus"]],
        [&7.into(), &9.into(), &5.into()]
    );
    assert_eq!(kept["budget"].to_string(), "{ rounds = 3 }");
    assert_eq!(
        [&kept["refiners"][0]["type"], &kept["refiners"][1]["max_cities"]],
        [&"repack".into(), &2.into()]
    );
    assert_eq!(
        resolved("--set sampler.type=exact --set sampler.type=annealing")["sampler"].get("tenure"),
        None
    );
    assert!(!desk.path("runs").exists());
}

#[test]
fn a_printed_config_reads_back_the_same_and_an_empty_one_is_the_default() {
    let desk = Desk::new();
    for flags in
        ["--preset default", "--preset paper", "--set sampler.type=portfolio --set front.bounds=[1,2,3]"]
    {
        let printed = desk.run(&format!("config {flags}")).succeeds();
        desk.write("run.toml", &printed);
        assert_eq!(desk.run("config --config run.toml").succeeds(), printed);
    }
    desk.write("run.toml", "");
    assert_eq!(desk.run("config --config run.toml").succeeds(), desk.run("config").succeeds());
}

fn dry_run(desk: &Desk, flags: &str) -> serde_json::Value {
    serde_json::from_str(
        &desk.run(&format!("solve example.ttp --rounds 1 --dry-run --json {flags}")).succeeds(),
    )
    .unwrap()
}

#[test]
fn the_users_cap_on_charges_holds_wherever_it_is_written_and_whatever_the_type_becomes() {
    let desk = Desk::new();
    desk.write(
        "top.toml",
        "max_charge_secs = 50\nsampler = { type = 'qpu-direct', qpu.max_charge_secs = 3 }",
    );
    let (qpu, both) =
        ("sampler.type=qpu-direct", "sampler.members=[{type='leap-hybrid'},{type='qpu-direct'}]");
    for (base, settings, cap) in [
        ("--preset paper-leap", vec![], 600),
        ("--preset paper-leap", vec![qpu], 10),
        ("--preset paper-leap", vec!["sampler.max_charge_secs=7", qpu], 7),
        ("--preset paper-leap", vec![qpu, "sampler.max_charge_secs=70"], 70),
        ("--preset paper-leap", vec!["max_charge_secs=70", qpu], 70),
        ("--preset paper", vec!["sampler.max_charge_secs=7", "sampler.type=leap-hybrid"], 7),
        ("--preset paper", vec![qpu, "sampler.qpu.max_charge_secs=7", "sampler.type=leap-hybrid"], 7),
        (
            "--preset qubo",
            vec!["sampler.solver={type='qpu',max_charge_secs=7}", "sampler.solver.type=leap-bqm"],
            7,
        ),
        ("--preset qubo", vec!["sampler.solver.max_charge_secs=7", "sampler.solver.type=leap-bqm"], 7),
        ("--preset paper", vec!["sampler.type=portfolio", both], 10),
        ("--config top.toml", vec![], 50),
        ("--config top.toml", vec!["sampler.qpu.max_charge_secs=7"], 7),
    ] {
        let flags =
            settings.iter().fold(base.to_owned(), |flags, setting| format!("{flags} --set {setting}"));
        assert_eq!(dry_run(&desk, &flags)["forecast"]["most"]["charge_cap_secs"], f64::from(cap), "{flags}");
    }
    for cap in ["-1", "nan", "much"] {
        desk.run(&format!("config --set sampler.max_charge_secs={cap}"))
            .fails(2, &["--set sampler.max_charge_secs"]);
    }
}

#[test]
fn a_cap_that_a_component_holds_is_not_written_twice() {
    let desk = Desk::new();
    for flags in ["--preset paper-leap", "--preset paper-leap --set sampler.max_charge_secs=7"] {
        assert!(dry_run(&desk, flags)["config"].get("max_charge_secs").is_none());
    }
}

#[test]
fn a_qpu_forecast_ranges_over_the_chips_programming_times() {
    let flags = "--set sampler.type=qpu-direct --set sampler.windows=10 --set sampler.qpu.reads=1";
    let forecast = &dry_run(&Desk::new(), flags)["forecast"];
    let per_job =
        |end: &str| forecast[end]["solver_secs"].as_f64().unwrap() / forecast[end]["jobs"].as_f64().unwrap();
    assert!(
        close(per_job("least"), 0.0151 + 276e-6) && close(per_job("most"), 0.0336 + 276e-6),
        "{forecast}"
    );
}

#[test]
fn deep_keys_and_brackets_are_refused() {
    let (desk, dotted) = (Desk::new(), |parts| vec!["a"; parts].join("."));
    // The last stays under the parser's own limits, which hold for each key and for the brackets.
    let both = format!("{}1{}", format!("{{{}=", dotted(70)).repeat(70), "}".repeat(70));
    for line in [format!("{}=1", dotted(10_000)), format!("a={}", "[".repeat(20_000)), format!("a={both}")] {
        desk.write("run.toml", format!("seed = 1\n{line}"));
        desk.run("config --config run.toml").fails(2, &["run.toml:2:", "nested more than 64 deep"]);
        desk.run(&format!("config --set {line}")).fails(2, &["--set a", "nested more than 64 deep"]);
    }
}

#[test]
fn a_path_with_backslashes_in_double_quotes_gets_advice() {
    let desk = Desk::new();
    for path in [r"C:\Users\someone\mine", r"plugins\mine", r"C:\new\tabu", r"bin\test.dll", r"C:\temp\"] {
        desk.write("run.toml", format!("[sampler]\nlibrary = \"{path}\"\ntype = 'dynamic'"));
        desk.run("config --config run.toml").fails(2, &["run.toml:2:", "with `/`, or in single quotes"]);
        desk.run(&format!("config --set sampler.library=\"{path}\"")).fails(2, &["or in single quotes"]);
    }
    desk.write(
        "run.toml",
        "[sampler]\ntype = 'external'\ncommand = ['C:\\new\\a.exe', \"a\\nb\", \"C:\\\\a.py\"]",
    );
    desk.run("config --config run.toml").succeeds();
}
