//! Tables of points and of solutions: what is read, and what could mean two things.

use bittp_core::prelude::*;
use bittp_files::{read_history, read_objectives, read_runs, verify_front};
use proptest::prelude::*;
use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::support::*;

fn points(pairs: &[(f64, u64)]) -> Vec<Objectives> {
    pairs.iter().map(|&(time, profit)| Objectives { time, profit }).collect()
}

fn runs(desk: &Desk, text: impl AsRef<[u8]>) -> Result<Vec<Vec<Objectives>>, String> {
    desk.write("f", text);
    read_runs(&desk.path("f")).map_err(|error| error.to_string())
}

#[test]
fn no_row_is_lost_or_gained_and_no_other_column_is_taken() {
    let desk = Desk::new();
    for text in [
        "time,profit,note\n14,0,nothing is picked\n20.5,9,\n",
        "time,profit,note\n14,0,\"one, and\n\n# two\n\"\n20.5,9\n",
        "instance,method,time,profit\nmy town,GA 2,14,0\nmy town,GA 2,20.5,9\n",
        "instance,time,profit\nMüller,14,0\nMu\u{308}ller,20.5,9\n",
        "name time profit\nfirst 14 0\nsecond 20.5 9\n",
        "0,1\n14,0\n20.5,9\n",
        "0\t1\n14\t0\n20.5\t9\n",
        ",0,1\n0,14,0\n1,20.5,9\n",
        "\"\",\"V1\",\"V2\"\n\"1\",14,0\n\"2\",20.5,9\n",
        "   profit  time\n0       0  14.0\n1       9  20.5\n",
        "  Profit Travel time\n0 0 14\n1 9 20.5\n",
        "duration,profit,cpu_time\n14,0,1\n20.5,9,2\n",
        "runtime,time,profit\n1,14,0\n2,20.5,9\n",
        "time,travel_time,profit,profit_per_weight\n1,14,0,0\n2,20.5,9,0.5\n",
        "Profit [€];Travel time (s)\n0;14\n9;20,5\n",
        "profit ($) time (s)\n0 14\n9 20.5\n",
        "totalProfit,Time in seconds\n0,14\n9,20.5\n",
        "profit,time\n$,s\n0,14\n9,20.5\n",
        "# profit, time\n0 14\n9 20.5\n",
        "profit,time\n# by time and profit\n0,14 # empty\n9,20.5\n",
        "Rows,2\n2024,May\n,\nprofit,time\n0,14\n9,20.5\n",
        "note, profit, time\n\"a, b\", \"0\", 14\nrun #2, 9, 20.5\n",
        "```\n| time | profit |\n|---|---|\n| 14 | 0 |\n| 20.5 | 9 |\n```\n",
        "time,profit\nnp.float64(14.0),np.int64(0)\nnp.float64(20.5),np.int64(9)\n",
    ] {
        assert_eq!(runs(&desk, text), Ok(vec![points(&[(14.0, 0), (20.5, 9)])]), "{text}");
    }
    assert_eq!(runs(&desk, "0 1\n"), Ok(vec![points(&[(0.0, 1)])]));
    assert_eq!(runs(&desk, b"Gr\xf6\xdfe\nnote,time,profit\n\xe4,14,0\n"), Ok(vec![points(&[(14.0, 0)])]));
}

#[test]
fn a_front_that_could_mean_two_things_is_refused() {
    let desk = Desk::new();
    for (text, said) in [
        (
            "cpu_time,profit\n1,0\n2,9\n",
            "f:1: there is no column `travel_time`\n  fix: give that name to one of `cpu_time`, `profit`",
        ),
        ("# cpu time profit\n1 0\n2 9\n", "`cpu`, `time`, `profit`"),
        ("Time (CPU),profit,length\n1,0,14\n", "no column `travel_time`"),
        ("elapsed,value\n1,0\n", "`elapsed`, `value`"),
        ("time,weight\n14,0\n", "no column `profit`"),
        ("weight,cost,value\n0,14,0\n", "`weight`, `cost`, `value`"),
        ("time,duration,profit\n1,14,0\n", "could be the column `time` or `duration`"),
        ("time,profit,time.1,profit.1\n14,0,15,0\n", "`time` or `time.1`"),
        ("time,profit,time\n14,0,1\n", "f:1: 2 columns are named `time`"),
        ("0,1,2\n1,14,0\n", "`0`, `1`, `2`"),
        ("label,time,profit\na,14,5,0\n", "f:2: expected 3 values, found 4"),
        ("run,time,profit\n1,14,5,0\n", "f:2: expected 3 values, found 4"),
        ("run time profit\n1 14 0 5\n", "one value for each of `run`, `time`, `profit`"),
        ("1 14 0\n2 20 9\n", "add a header row"),
        ("14,0,nothing is picked\n20.5,9,\n", "f:1: expected 2 values, found 3"),
        ("nothing picked 14 0\n20.5 9\n", "f:1: the time is `nothing`"),
        ("a,b,14,0\nx,y,time,profit\nc,d,20.5,9\n", "f:2: the header row has rows of figures above it"),
        ("time,profit\n14,0,0\n20,5,9\n", "f:2: expected 2 values, found 3"),
        ("label,time,profit\na,14,0\nb,20,9\nTotal:,34,9\n", "f:4: the row `Total:`"),
        ("label,time,profit\na,14,0\nb,20,8\nMean,17,4\n", "the row `Mean`"),
        ("time,profit\n14,0\n20.5,9\n22,12\n56.5,21\n", "f:5: this row is the total"),
        ("0 14\n9 20.5\n", "f:2: the columns look swapped"),
        ("0 14\n9 20\n", "f:1: the columns look swapped"),
        ("algorithm,time,profit\nGA,14,0\nSA,20,9\n", "f:3: the column `algorithm` has `GA` and `SA`"),
        ("who,time,profit\nA,14,0\nA,20,9\nB,14,0\nB,21,12\n", "the column `who` parts the rows"),
        ("run,time,profit\n1,14,0\n,20,9\n", "f:3: `run` is empty"),
        ("time,profit\n20,9\n21,3\n\n14,0\n", "add a column `run`"),
        ("time,profit,note\n14,0,\"open\n20,9,\n", "f:2: a quote is never closed"),
        ("time,profit,note\n\n14,0,\"a\nb\"\n# c\n20,x,\n", "f:6: the profit is `x`"),
    ] {
        let found = runs(&desk, text);
        assert!(found.as_ref().is_err_and(|error| error.contains(said)), "{text}{found:?}");
    }
}

#[test]
fn a_column_tells_runs_apart() {
    let desk = Desk::new();
    let two = vec![points(&[(14.0, 0), (20.0, 9)]), points(&[(15.0, 3)])];
    for text in [
        "run,time,profit\n1,14,0\n1.0,20,9\n2,15,3\n",
        "time;profit;Seed\n14;0;7\n15;3;8\n\n20;9;7\n",
        "Run ID,seed,time,profit\na,1,14,0\na,1,20,9\nb,1,15,3\n",
        "time profit\n14 0\n20 9\n\n15 3\n",
    ] {
        assert_eq!(runs(&desk, text).as_ref(), Ok(&two), "{text}");
    }
    assert_eq!(runs(&desk, "time,profit\n15,3\n14,0\n20,9\n\n16,4\n").unwrap().len(), 1);
}

#[test]
fn a_history_is_scored_by_its_last_front() {
    let desk = Desk::new();
    desk.write("history.f", "0.100000 16 0\n0.200000 14 0\n0.200000 20 9\n");
    assert_eq!(read_runs(&desk.path("history.f")).unwrap(), [points(&[(14.0, 0), (20.0, 9)])]);
    desk.write("h", "time,profit,seconds\n16,0,0.1\n14,0,0.2\n20,9,0.2\n");
    let sizes: Vec<_> =
        read_history(&desk.path("h")).unwrap().iter().map(|(at, front)| (*at, front.len())).collect();
    assert_eq!(sizes, [(0.1, 1), (0.2, 2)]);
    desk.solve("example.ttp", "--rounds 1 --history");
    assert!(desk.run("score out/history.f").succeeds().contains("out/history.f"));
}

/// With its second item, the tour 1 2 3 of the triangle takes 10 + 4/0.9 = 14.4444…, for a profit of 7.
#[test]
fn verify_checks_every_figure_or_says_why_it_cannot() {
    let (desk, instance) = (Desk::new(), parse_instance("t", TRIANGLE).unwrap());
    for (text, status, said) in [
        ("tour,packing,Travel time (s),Total profit ($)\n1 2 3,0 1,14.44444,7\n", 0, ""),
        ("tour,packing,Travel time (s),Total profit ($)\n1 2 3,0 1,14.44444,8\n", 1, "profit 8"),
        ("tour,packing,Travel time (s),Total profit ($)\n1 2 3,0 1,50,7\n", 1, "time 50"),
        ("Best tour,Best packing,Time [s],Best profit\n1 2 3,0 1,50,7\n", 1, "time 50"),
        ("tour,packing,TravelTime,TotalProfit\n1 2 3,0 1,50,7\n", 1, "time 50"),
        ("tour,packing,Score (pts)\n1 2 3,0 1,3\n", 1, "the score 3"),
        ("Tour: 1 2 3\nPacking: 0 1\nProfit ($): 7, Travel time (s): 50\n", 1, "time 50"),
        ("Tour: 1 2 3\nPacking: 0 1\nTravel time: 50 s\n", 1, "time 50"),
        (r#"{"tour": [1,2,3], "packing": [0,1], "travel_time_s": 50}"#, 1, "time 50"),
        ("tour,packing,time,profit\n1 2 3,0 1,14.44,7\n", 1, "is only rounded"),
        ("tour,packing,time,profit\n1 2 3,0 1,14.45,7\n", 1, "belongs to this instance"),
        ("tour,packing,trip_time,net_profit,cpu_time\n1 2 3,0 1,14.44444,7,3\n", 0, ""),
        (
            "tour,packing,trip_time\n1 2 3,0 1,50\n",
            2,
            "x:2: `trip_time` is `50`, which is not the travel time",
        ),
        ("tour,packing,net_profit\n1 2 3,0 1,8\n", 2, "`net_profit` is `8`"),
        ("tour,packing,duration,profit\n1 2 3,0 1,50,7\n", 2, "`run_time` if it is the solver's"),
        (r#"{"time": 50, "best": {"tour": [1,2,3], "packing": [0,1]}}"#, 2, "`time` is `50`"),
        ("Tour: 1 2 3\nPacking: 0 1\nScore: -29.11\nTime: 0.3 s\n", 0, ""),
        ("Tour: 1 2 3\nPacking: 0 1\nScore: about 5\n", 2, "which is not one number"),
        ("route,path,packing\n1 2 3,1 3 2,0 1\n", 2, "`route` or `path`"),
        ("name,tour,packing\nbest,1 2 3,0 1\n", 0, ""),
        ("route,items,plan\n1 2 3,1,0 1\n", 0, ""),
        ("tour,items\n1 2 3,2\n", 2, "an item or a count"),
        ("tour,packing,time\n1 2 3,0 0,14\nTotal,,14\n", 2, "x:3: the row `Total`"),
        ("Profit: 8\n1 2 3\n0 1\n", 1, "profit 8"),
        ("Loot: 1 2\n1 2 3\n", 2, "no row names"),
    ] {
        desk.write("x", text);
        let found = match verify_front(&instance, &desk.path("x"), None) {
            Ok(Ok(_)) => (0, String::new()),
            Ok(Err(invalid)) => (1, invalid.to_string()),
            Err(unreadable) => (2, unreadable.to_string()),
        };
        assert!(found.0 == status && found.1.contains(said), "{text}\n{found:?}");
    }
}

#[test]
fn the_files_that_were_once_misread() {
    let Some(folder) = published() else { return };
    let desk = Desk::new();
    for entry in folder.join("data/misread").read_dir().unwrap().flatten() {
        desk.copy(&entry.path(), entry.file_name().to_str().unwrap());
    }
    let clean = "0.494016       4";
    for (command, status, said) in [
        ("score first-row.csv", 0, clean),
        ("score text-column.csv", 0, clean),
        ("score pandas-header.csv", 0, clean),
        ("compare pandas-study.toml --out study", 0, "level"),
        ("score cpu-time.csv", 0, clean),
        ("score two-times.csv", 0, clean),
        ("score run-column.csv", 0, "0.332223       2  run-column.csv, run 1\n   0.384257"),
        ("verify six.ttp units.csv", 1, "time 50 and profit 999"),
        ("score total-row.csv", 2, "the row `Total`"),
        ("verify six.ttp length-line.tour", 0, "time 71, profit 0"),
        ("verify six.ttp numpy-scalars.x", 0, "time 78.355212"),
        ("score profit-first.f", 2, "look swapped"),
        ("verify six.ttp two-decimals.csv", 1, "only rounded"),
        ("solve web-page.ttp", 2, "is a web page"),
        ("solve drone.ttp", 2, "`DRONE ENDURANCE`"),
        ("verify index-order.ttp index-order.txt", 2, "a row or an INDEX"),
    ] {
        let outcome = desk.run(command);
        assert!(
            outcome.status == status && (outcome.stdout.clone() + &outcome.stderr).contains(said),
            "{outcome:?}"
        );
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_table_reads_as_it_was_written_and_damage_causes_no_panic(seed: u64, noise in "[-0-9e.,;\t#\" \né(]{0,4}") {
        let rng = &mut rng(seed);
        let point = |_| Objectives { time: rng.random_range(1.0..1e6), profit: rng.random_range(0..100_000) };
        let written: Vec<Objectives> = (0..1 + seed % 6).map(point).collect();
        let separator = *[",", ", ", ";", "\t", "  "].choose(rng).unwrap();
        let (quotes_all, mark) = (rng.random_bool(0.3), if separator == ";" && rng.random() { "," } else { "." });
        let mut names = vec![*["time", "Travel time (s)"].choose(rng).unwrap(), *["profit", "Total profit"].choose(rng).unwrap()];
        names.extend(["note", "cpu_time", "instance"].into_iter().filter(|_| rng.random()));
        names.shuffle(rng);
        let notes = ["", "best of all", "a, b; c", "3 4", "say \"so\"", "two\nlines", "run #3", "time profit"];
        let row = |cells: Vec<String>| {
            let quoted = |cell: &String| match quotes_all || cell.is_empty() || cell.contains([' ', '"', '\n']) {
                true => format!("\"{}\"", cell.replace('"', "\"\"")),
                false => cell.clone(),
            };
            cells.iter().map(quoted).collect::<Vec<_>>().join(separator) + "\n"
        };
        let mut text = ["", "Run 3 of 10\n\n", "# made by hand\n"].choose(rng).unwrap().to_string();
        text += &row(names.iter().map(|name| name.to_string()).collect());
        for point in &written {
            let cell = |name: &&str| match *name {
                "note" => notes.choose(rng).unwrap().to_string(),
                "cpu_time" => rng.random_range(0..99).to_string(),
                "instance" => "a280".into(),
                name if name.contains("profit") => point.profit.to_string(),
                _ => point.time.to_string().replace('.', mark),
            };
            text += &row(names.iter().map(cell).collect());
        }
        let desk = Desk::new();
        desk.write("f", text.replace('\n', if rng.random() { "\r\n" } else { "\n" }));
        prop_assert_eq!(read_objectives(&desk.path("f")).map_err(|error| error.to_string()), Ok(written), "{}", text);

        text.insert_str(rng.random_range(0..text.len()), &noise);
        if let Err(error) = runs(&desk, &text) {
            prop_assert!(error.contains("f:") && error.contains("\n  fix: "), "{}", error);
        }
    }
}
