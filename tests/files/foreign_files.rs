//! Files that other programs wrote, and files of other problems.

use serde_json::Value;

use crate::support::*;

/// The tour 1 2 3 4 5 has legs of 3.5, 4.2, 2.4, √(1.1² + 1²) and 3.2, which are 18 when rounded up.
const HOUSE: &str = "DIMENSION: 5\nNUMBER OF ITEMS: 3\nCAPACITY OF KNAPSACK: 10\nMIN SPEED: 0.5\nMAX SPEED: 1
EDGE_WEIGHT_TYPE: CEIL_2D\nNODE_COORD_SECTION\n1 0 0\n2 3.5 0\n3 3.5 4.2\n4 1.1 4.2\n5 0 3.2
ITEMS SECTION\n1 7 10 5\n2 4 6 2\n3 5 6 3\n";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("t.ttp", HOUSE);
    desk
}

#[track_caller]
fn assert_reads_as(desk: &Desk, text: &str, expected: &str) {
    desk.write("x", text);
    desk.run("verify t.ttp x").succeeds();
    desk.run("convert t.ttp x --format competition --out got").succeeds();
    assert_eq!(desk.read("got"), expected, "{text}");
}

#[test]
fn an_instance_of_another_variant_is_refused() {
    let desk = desk();
    for (line, key, variant) in [
        ("MAX TIME: 90", "MAX TIME", "orienteering"),
        ("max_time = 1e3", "MAX TIME", "orienteering"),
        ("Time limit 40", "TIME LIMIT", "orienteering"),
        ("DROPPING RATE:\t0,95", "DROPPING RATE", "lose value"),
        ("NUMBER_OF_THIEVES : 3", "NUMBER OF THIEVES", "several thieves"),
    ] {
        desk.write("t.ttp", HOUSE.replace("MIN SPEED", &format!("{line}\nMIN SPEED")));
        desk.run("solve t.ttp").fails(2, &["t.ttp:4:", key, variant]);
        desk.write("t.ttp", format!("{HOUSE}{line}\n"));
        desk.run("solve t.ttp").fails(2, &[key, variant]);
    }
    for (line, is_refused) in [
        ("NUMBER OF THIEVES: 1", false),
        ("COMMENT: 5 cities", false),
        ("AUTHOR: nobody", false),
        ("Instance 3", false),
        ("FUEL PRICE: 1.5", true),
        ("ALPHA2 = 3", true),
        ("TOLL 4", true),
        ("BEST KNOWN SCORE: -3.5", false),
        ("Optimum = 12", false),
        ("RANDOM_SEED: 7", false),
        ("Exported: 2024-05-01", false),
        ("DUE DATE: 50", true),
        ("WINDOWS: [3, 9]", true),
        ("BATTERY: 12min", true),
    ] {
        desk.write("t.ttp", format!("{line}\n{HOUSE}"));
        let outcome = desk.run("solve t.ttp --dry-run");
        match is_refused {
            true => outcome.fails(2, &["t.ttp:1: the key", "is unknown"]),
            false => assert!(outcome.status == 0 && !outcome.stderr.contains("warning"), "{outcome:?}"),
        }
    }
}

#[test]
fn a_tour_file_is_a_solution_with_nothing_picked_in_the_same_direction() {
    let (desk, expected) = (desk(), "1 4 2 5 3\n0 0 0\n\n");
    for text in [
        "NAME : t.17.tour\nCOMMENT : Length = 17\nTYPE : TOUR\nDIMENSION : 5\nTOUR_SECTION\n5\n3\n1\n4\n2\n-1\nEOF\n",
        "TOUR_SECTION\r\n1 4 2\r\n5 3 -1\r\n-1\r\n",
        "5 5\n1 4 9\n4 2 9\n2 0 9\n0 3 9\n3 1 9\n",
        "5 5\n4 2 9\n3 0 9\n4 1 9\n0 2 9\n1 3 9\n",
        "5\n0 3 1 \n4 2 \n",
        "5\n5 3 1 4 2\n",
        "5\n3\n1\n4\n2\n",
        "[2, 5, 3, 1, 4]",
        "0 3 1 4 2 0\n",
        "Tour length 25\n5 3 1 4 2\n",
        "Result of run 3\nCost: 25\n-----\n5\n3\n1\n4\n2\n",
        "(np.int32(0), np.int32(3), np.int32(1), np.int32(4), np.int32(2))\n",
        "array([0, 3, 1, 4, 2], dtype=int8)\n[np.False_, np.False_, np.False_]\n",
        "tour: [np.int64(1), np.int64(4),\n np.int64(2), np.int64(5), np.float64(3.0)]\n",
        "tour,packing\n\"[np.int64(1), 4, 2, 5, np.int64(3)]\",[]\n",
    ] {
        assert_reads_as(&desk, text, expected);
        let record =
            desk.solve("t.ttp", "--start x --rounds 1 --set sampler.type=none --set sampler.start=plain");
        assert_eq!(record["subproblems"][0]["result"]["time"], 25.0, "{text}");
    }
    assert_reads_as(&desk, "1 4 2 5 3\n4 2 5 3 1\n[1,4,2,5,3]\n", &expected.repeat(3));
    for (text, status, cause) in [
        ("5 5\n0 1 9\n1 0 9\n2 3 9\n3 4 9\n4 2 9\n", 2, "do not form one round trip"),
        ("5 5\n0 1 9\n1 2 9\n", 2, "do not form one round trip"),
        ("4\n0 1 2 3\n", 1, "the tour has 4 cities"),
        ("NAME: cities\nNODE_COORD_SECTION\n", 2, "has no TOUR_SECTION"),
    ] {
        desk.write("x", text);
        desk.run("verify t.ttp x").fails(status, &[cause]);
    }
}

#[test]
fn a_start_is_turned_and_what_is_infeasible_is_left_out() {
    let desk = desk();
    let start = || desk.run("solve t.ttp --start x --rounds 1 --preset paper --out out --overwrite");
    desk.write("x", "4 5 1 2 3\n1 0 0\n");
    desk.run("verify t.ttp x").fails(1, &["does not start at city 1", "only starts elsewhere"]);
    assert!(start().stderr.contains("warning: x: turned 1 of 1 tours"));
    assert!(desk.front().iter().any(|point| point.profit == 7 && point.time <= 22.0));

    desk.write("x", "1 2 3 4 5\n1 1 0\n1 2 3 4 5\n1 0 0\n1 2 2 4 5\n0 0 0\n");
    assert!(start().stderr.contains("warning: x:1: left out 2 of 3 solutions; solution 1 is invalid"));
    desk.write("x", "4 5 1 2 3\n1 1 1\n");
    start().fails(2, &["no solution is left", "weigh 22"]);
    assert!(!desk.run("verify t.ttp x").stderr.contains("only starts elsewhere"));
}

#[test]
fn tables_and_json_hold_solutions_with_their_objectives() {
    let (desk, expected) = (desk(), "1 2 3 4 5\n1 0 0\n\n1 2 3 4 5\n0 0 0\n\n");
    let forms = [
        "[1,2,3,4,5]\n[1]\n[1,2,3,4,5]\n]\n",
        ",time,Tour,packing,profit\n0,22.0,\"[1, 2, 3, 4, 5]\",\"[1, 0, 0]\",7\n1,18,\"[0 1 2\n 3 4]\",[0 0 0],0\n",
        "Results\nRoute;Packing plan;Time;Profit\n1 2 3 4 5;100;22,0;7\n1 2 3 4 5;000;18,0;0\n",
        "tour\tpicked\n[1, 2, 3, 4, 5]\t[1]\n[1, 2, 3, 4, 5]\t\n",
        r#"[{"tour": [1,2,3,4,5], "packing": [true,false,false], "time": 22.0, "profit": 7},
            {"tour": [0,1,2,3,4], "packing": [0,0,0], "time": null}]"#,
        "{\"tour\": [1,2,3,4,5], \"items\": [1]}\n{\"tour\": [1,2,3,4,5], \"items\": []}\n",
        "{\"solutions\": [\n{\"tour\": \"1 2 3 4 5\", \"packing\": \"100\"},\n{\"tour\": [1,2,3,4,5], \"packing\": []}]}",
    ];
    for text in forms {
        assert_reads_as(&desk, text, expected);
        if text.contains("22") {
            desk.write("x", text.replace("22", "21"));
            desk.run("verify t.ttp x").fails(1, &["solution 1 is said to have time 21"]);
        }
    }
    desk.write("x", "tour,time,packing,profit\n\"[1, 2, 3, 4, 5]\",22,\"[1, 0, 0]\",7\n");
    assert!(desk.run("score x --bounds 18,26,7").succeeds().contains("0.500000"));
    for (text, cause) in [
        (
            "[\n{\"tour\": [1,2,3,4,5], \"packing\": []},\n{\"tour\": []}]",
            "x:3: this object has no `packing`",
        ),
        ("[{\"tour\": [1,2", "is not valid JSON"),
        ("tour,time\n1 2 3 4 5,18\n", "x:1: there is no column `packing`"),
        ("tour,packing\n\"1,2,3,4,5\",\"0,0", "x:2: a quote is never closed"),
    ] {
        desk.write("x", text);
        desk.run("verify t.ttp x").fails(2, &[cause]);
    }
}

#[test]
fn verify_says_how_a_wrong_time_came_about() {
    let desk = desk();
    desk.write("x", "1 2 3 4 5\n1 0 0\n");
    let unrounded = 3.5 + 4.2 + 2.4 + 1.1_f64.hypot(1.0);
    for (time, slip) in [
        (unrounded + 2.0 * 3.2, "what unrounded distances give\n"),
        (4.0 + 4.0 + 2.0 + 1.0 + 2.0 * 3.0, "rounding distances to the nearest"),
        (4.0 + 5.0 + 3.0 + 2.0, "without its last leg"),
        (unrounded, "unrounded distances give, without the last leg"),
        (4.0 + 2.0 * 14.0, "in the other direction"),
        (99.0, "use the two files of one run"),
    ] {
        desk.write("f", format!("{time:.5} 7\n"));
        desk.run("verify t.ttp x f").fails(1, &[slip]);
    }
}

#[test]
fn score_tells_runs_apart_and_warns_of_what_it_cannot_count() {
    let desk = desk();
    let points_of_runs = |text: &str| -> Vec<u64> {
        desk.write("f", text);
        let scored: Value = serde_json::from_str(&desk.run("score f --json").succeeds()).unwrap();
        scored["fronts"].as_array().unwrap().iter().map(|run| run["points"].as_u64().unwrap()).collect()
    };
    assert_eq!(points_of_runs("10 1\n20 9\n30 12\n\n\n15 5\n25 10\n"), [3, 2]);
    assert_eq!(points_of_runs("# run 1\n10 1\n20 9\n# run 2\n30 2\n40 10\n"), [2, 2]);
    assert_eq!(points_of_runs("\n10 1\n\n20 9\n30 12\n\n"), [3]);
    assert_eq!(points_of_runs("30 12\n20 9\n\n10 1\n"), [3]);
    assert_eq!(points_of_runs("20 9\n\n10 1\n\n30 12\n"), [3]);

    desk.write("f", "10 1\n20 9\n30 12\n");
    let outcome = desk.run("score f --bounds 15,25,10");
    let warning = "f: 2 of 3 points lie outside the bounds: 1 slower than the largest time, 25, where they count for nothing; \
                   1 faster than the least time, 15, which can lift the hypervolume above 1; 1 richer than";
    assert!(outcome.stderr.contains(warning) && outcome.succeeds().contains("0.550000"));
    assert_eq!(desk.run("score f --bounds 10,29.99999,12").stderr, "");
    desk.write("f", "10 -1.0\n20 -9.0\n");
    desk.run("score f").fails(2, &["f:1:", "look negated, as a minimising tool writes them"]);
}

#[test]
fn the_files_that_once_went_wrong() {
    let Some(folder) = published() else { return };
    let desk = Desk::new();
    for entry in
        folder.join("data/faults").read_dir().unwrap().flatten().filter(|entry| entry.path().is_file())
    {
        desk.copy(&entry.path(), entry.file_name().to_str().unwrap());
    }
    for file in ["tsplib.tour", "linkern.tour", "concorde.sol", "list.txt", "lone-bracket.x"] {
        desk.run(&format!("convert six.ttp {file} --format brackets --out got")).succeeds();
        assert_eq!(desk.read("got"), "[1,2,3,4,5,6]\n[]\n", "{file}");
    }
    for (command, status, said) in [
        ("solve deadline.thop", 2, "`MAX TIME` belongs to the thief orienteering"),
        ("solve dropping.ttp", 2, "`DROPPING RATE` belongs to"),
        ("solve thieves.ttp", 2, "`NUMBER OF THIEVES` belongs to"),
        ("solve six.ttp --rounds 1 --start rotated.x", 0, "turned 1 of 1"),
        ("verify six.ttp rotated.x", 1, "only starts elsewhere"),
        ("solve six.ttp --rounds 1 --start one-overweight.x", 0, "left out 1 of 2"),
        ("verify six.ttp table.csv", 0, "valid: 1 feasible"),
        ("verify six.ttp unrounded.x unrounded.f", 1, "unrounded distances give"),
        ("score two-runs.f", 0, "two-runs.f, run 2"),
        ("score outside.f --bounds 71,120,100", 0, "2 slower"),
        ("score outside.f --bounds 700,720,10", 0, "29.000000"),
        ("score negated.f", 2, "look negated"),
        ("solve six.ttp --config budget-typo.toml --rounds 1", 2, "unknown key `time_limit`"),
    ] {
        let outcome = desk.run(command);
        assert!(
            outcome.status == status && (outcome.stdout.clone() + &outcome.stderr).contains(said),
            "{outcome:?}"
        );
    }
}
