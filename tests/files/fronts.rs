//! Reading and writing solutions and objectives.

use bittp_core::prelude::*;
use bittp_files::{
    read_evaluated, read_instance, read_objectives, write_bracketed_solutions, write_objectives,
    write_solutions,
};
use proptest::prelude::*;

use crate::support::*;

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("t.ttp", TRIANGLE);
    desk
}

#[test]
fn every_form_of_solution_reads_the_same() {
    let forms = [
        "1 3 2\n0 0\n\n1 2 3\n0 1\n",
        "0 2 1\n0 0\n0 1 2\n0 1",
        "1,3,2\n0,0\n,,\n1, 2, 3,\n0;1\n",
        "1 3 2 1\n0 0\n\n0 1 2 0\n0 1\n",
        "# from NumPy\n1.0e+00 3.0e+00 2.0e+00\n0.0 0.0\n1 2 3\n0.0 1.0\n",
        "[1,3,2]\n[]\n[1,2,3]\n[2]\n",
        "[1, 3, 2, 1] [ ]\n[1 2 3], [2]",
        "[0, 2, 1]\n[0, 0]\n[0, 1, 2]\n[0, 1]\n",
    ];
    let desk = desk();
    for text in forms {
        desk.write("x", text);
        for (format, expected) in [("competition", "1 3 2\n0 0\n\n1 2 3\n0 1\n\n"), ("brackets", forms[5])] {
            desk.run(&format!("convert t.ttp x --format {format} --out got")).succeeds();
            assert_eq!(desk.read("got"), expected, "{text}");
        }
    }
    desk.run("convert t.ttp x --format brackets --best-score --out got").succeeds();
    assert_eq!(desk.read("got"), "[1,2,3]\n[2]\n");
    desk.write("t.ttp", TRIANGLE.replace("RENTING RATIO: 2.5", ""));
    desk.run("convert t.ttp x --format brackets --best-score --out got").fails(2, &["has no renting ratio"]);
}

#[test]
fn verify_names_the_first_wrong_solution() {
    let cases = [
        (
            "1 3 2\n1 0",
            "50.01 5",
            1,
            "f:3: solution 2 is said to have time 50.01 and profit 5, but has time 50",
        ),
        ("1 3 2\n1 0", "50 8", 1, "f:3: solution 2 is said to have time 50 and profit 8"),
        ("1 3 2\n1 0\n1 1 1\n0 0", "50 8\n14 0", 1, "f:3: solution 2 is said"),
        ("1 3 2\n1 0", "", 1, "f: has 1 points for 2 solutions"),
        ("1 3 2\n1 1", "50 12", 1, "x:4: solution 2 is invalid: the items weigh 10 but the capacity is 9"),
        ("1 3 3\n1 0", "50 5", 1, "visits city 3 twice"),
        ("1 3 9\n1 0", "50 5", 1, "visits city 9"),
        ("2 3 1\n1 0", "50 5", 1, "does not start at city 1"),
        ("1 3 2 3\n1 0", "50 5", 1, "the tour has 4 cities but the instance has 3"),
        ("1 3 2\n1\n", "50 5", 1, "the packing has 1 entries"),
        ("[1,3,2]\n[3]", "50 5", 1, "it picks item 3, but the items count from 1 to 2"),
        ("[1,3,2]\n[2,2]", "50 5", 1, "it picks item 2 twice"),
        ("1 3 2\n1 2", "50 5", 2, "x:5: `2` stands in a packing"),
        ("1 3 2\n1", "50 5", 2, "x:5: the last packing has 1 of 2 entries"),
        ("1 3 2", "50 5", 2, "x:4: this tour has no packing"),
        ("1 -3 2\n1 0", "50 5", 2, "x:4: `-3` is not the number of a city"),
        ("[1,3,2]\n[1", "50 5", 2, "x:5: the brackets do not pair up"),
        ("[0,2,1]\n[1]", "50 5", 2, "x:5: the cities count from 0, so the picked items could"),
    ];
    let desk = desk();
    let verify = |second: &str, objectives: &str| {
        desk.write("x", format!("1 2 3\n0 0\n\n{second}"));
        desk.write("f", format!("time profit\n14 0\n{objectives}\n"));
        desk.run("verify t.ttp x f")
    };
    assert!(verify("1 3 2\n1 0", "50 5").succeeds().starts_with("valid: 2 feasible solutions"));
    for (second, objectives, status, expected) in cases {
        verify(second, objectives).fails(status, &[expected]);
    }
}

#[test]
fn a_list_of_items_is_neither_read_nor_written_where_the_index_column_could_be_meant() {
    let desk = desk();
    desk.write("t.ttp", TRIANGLE.replace("1 5 9 2\n2 7", "2 5 9 2\n1 7"));
    desk.write("x", "[1,2,3]\n[2]\n");
    desk.run("verify t.ttp x").fails(2, &["x:2:", "a row or an INDEX"]);
    for clear in ["1 2 3\n0 1\n", r#"{"tour": [1,2,3], "items": [{"id": 2, "profit": 7}]}"#] {
        desk.write("x", clear);
        assert!(desk.run("verify t.ttp x").succeeds().contains("profit 7"));
    }
    desk.run("convert t.ttp x --format brackets --out got").fails(2, &["INDEX", "--format competition"]);
}

#[test]
fn every_form_of_front_reads_the_same() {
    let forms = [
        "14 0\n20.5 1200\n",
        "1.4e1 -0.0\n2.05E+01 1200.0000\n",
        "14 0\n20,5 1200\n",
        "14,0\n20.5,1200\n",
        "14, 0\n20.5 ,1200,\n",
        "14;0\n20,5;1200\n;\n",
        "time profit\n14 0\n20.5 1200\n",
        "f1,f2\n14,0\n20.5,1200\n",
        "sep=;\nZeit;Gewinn\n14;0\n20,5;1200\n",
        "\"Time\",\"Profit\"\n\"14\",\"0\"\n\"20.5\",\"1200\"\n",
        "Run 3 of the study\nprofit,time\n0,14\n1200,20.5\n",
        "Total profit\tTravel time\n0\t14\n1200\t20.5\n",
        "total profit travel time\n0 14\n1200 20.5\n",
        "# profit time\n0 14\n1200 20.5\n",
        "profit against time\n14 0\n20.5 1200\n",
        ",time,weight,profit\n0,14,0,0\n1,20.5,9,1200\n",
    ];
    let desk = Desk::new();
    for text in forms {
        desk.write("f", text);
        let points = read_objectives(&desk.path("f")).unwrap_or_else(|error| panic!("{text}{error}"));
        assert_eq!(
            points,
            [Objectives { time: 14.0, profit: 0 }, Objectives { time: 20.5, profit: 1200 }],
            "{text}"
        );
    }
}

#[test]
fn broken_fronts_are_refused() {
    let cases = [
        ("time profit\n", "f: holds no points"),
        ("l4 0\n20 5\n", "f:1: the time is `l4`"),
        ("NaN 0\n20 5\n", "f:1: the time is `NaN`"),
        ("14,0\n#N/A,3\n20,5\n", "f:2: the time is `#N/A`"),
        ("14 0\ntime profit\n", "f:2: the time is `time`"),
        ("14 0\n-20 5\n", "f:2: the time is `-20`, which is negative"),
        ("14 0\n20 -5\n", "f:2: the profit is `-5`, which is negative"),
        ("14 0\n20,5\n", "f:2: expected 2 values, found 1"),
        ("14,0\n20,5,7\n", "f:2: expected 2 values, found 3"),
        ("1 14 0\n2 20 5\n", "f:1: expected 2 values, found 3"),
        ("14;0\n20,500;7\n", "f:2: the time is `20,500`, which could be 20.500 or 20500"),
        ("14 0\n15 110\n16 120\n17 13", "f:4: the file looks cut off in its last number"),
    ];
    let desk = Desk::new();
    for (text, expected) in cases {
        desk.write("f", text);
        desk.run("score f").fails(2, &[expected, "fix: "]);
    }
}

#[test]
fn the_published_files_of_unusual_shape_verify() {
    let Some(folder) = published() else { return };
    let desk = Desk::new();
    let cases = [
        ("odd/test-example-n4.txt", "odd/test-example-n4", "valid: 8 feasible"),
        ("instances/ch150_n149_uncorr_01.ttp", "odd/ch150_n149_uncorr_01.wsm", "valid: 6 feasible"),
    ];
    for (instance, front, expected) in cases {
        for (source, name) in
            [(instance.to_owned(), "t.ttp"), (format!("{front}.x"), "x"), (format!("{front}.f"), "f")]
        {
            desk.copy(&folder.join("data").join(source), name);
        }
        assert!(desk.run("verify t.ttp x f").succeeds().starts_with(expected));
    }
    desk.run("convert t.ttp x --format brackets --out got").succeeds();
    assert_eq!(desk.read("got"), desk.read("x"));
    let with_an_empty_value =
        read_instance(&folder.join("data/odd/small_10_Uncorrelated_n14_m39_c1.ttp")).unwrap();
    assert_eq!((with_an_empty_value.city_count(), with_an_empty_value.items().len()), (14, 39));
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn what_is_written_reads_back_exactly(seed: u64, cities in 1..12usize, items in prop_oneof![0..3usize, 3..80usize]) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, items);
        let front: Vec<Evaluated> = (0..3).map(|_| random_solution(rng, &instance)).collect();
        let (desk, solutions) = (Desk::new(), front.iter().map(Evaluated::solution));
        let create = |name| std::fs::File::create(desk.path(name)).unwrap();
        write_solutions(create("x"), solutions.clone()).unwrap();
        write_bracketed_solutions(create("bracketed"), solutions.clone()).unwrap();
        write_objectives(create("f"), front.iter().map(Evaluated::objectives)).unwrap();

        for name in ["x", "bracketed"] {
            let read = read_evaluated(&desk.path(name), &instance).unwrap();
            prop_assert!(read.iter().map(Evaluated::solution).eq(solutions.clone()));
        }
        prop_assert!(read_objectives(&desk.path("f")).unwrap().into_iter().eq(front.iter().map(Evaluated::objectives)));
    }
}
