//! Solutions with labels, in sections or nested in JSON, and what they say of themselves.

use bittp_files::{read_evaluated, read_instance, verify_front};

use crate::support::*;

/// The tour 1 2 3 4 has four legs of 10. With items 2 and 3 it takes 10 + 10 + 10/0.9 + 10/0.75 = 44.4444…, for a profit of 11
/// and a score of −11.2222….
const SQUARE: &str =
    "DIMENSION: 4\nNUMBER OF ITEMS: 3\nCAPACITY OF KNAPSACK: 10\nMIN SPEED: 0.5\nMAX SPEED: 1
RENTING RATIO: 0.5\nEDGE_WEIGHT_TYPE: CEIL_2D\nNODE_COORD_SECTION\n1 0 0\n2 10 0\n3 10 10\n4 0 10
ITEMS SECTION\n1 9 4 2\n2 5 2 3\n3 6 3 4\n";

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("t.ttp", SQUARE);
    desk
}

/// The exit status that `verify` has for `text`, and its message.
fn verdict(desk: &Desk, text: &str) -> (i32, String) {
    desk.write("x", text);
    match verify_front(&read_instance(&desk.path("t.ttp")).unwrap(), &desk.path("x"), None) {
        Ok(Ok(_)) => (0, String::new()),
        Ok(Err(invalid)) => (1, invalid.to_string()),
        Err(unreadable) => (2, unreadable.to_string()),
    }
}

#[test]
fn every_layout_gives_its_solutions() {
    let one = [
        "tsp tour    : (1 2 3 4)\npicking plan: (0 3 4)\n",
        "DIMENSION : 4\nNUMBER OF ITEMS : 3\n\nTOUR_SECTION\n1\n2\n3\n4\n\nPP_SECTION\n0\n3\n4\nEOF",
        "NAME: t\nTOUR_SECTION\n1 2 3 4\n-1\nPACKING_SECTION\n0 1 1\n-1\nEOF\n",
        "=====\nMy solver\nCities: 4\nItems: 3\nBest tour: 1 -> 2 -> 3 -> 4 -> 1\nPicked items: 2, 3\nTime: 0.3 s\n",
        "Packing = [false, true, true]\nRoute = [0, 1,\n  2, 3]\ntime=44.44444, profit=11; objective=-11.22\n",
        "solution:\n  tour:\n  - 1\n  - 2\n  - 3\n  - 4\n  items:\n  - 2\n  - 3\n",
        "score: -20\nscore: -11,2\nTour 1-2-3-4\nItems picked: 2\nPacking plan 011\n",
        "Score: 5\ntour,packing\n1 2 3 4,0 3 4\n",
        "1 2 3 4\n0 3 4\n",
        "(1 2 3 4)\n(0 3 4)\n",
        r#"{"tour": [1,2,3,4], "items": [{"item": 1, "city": 3}, {"item": 2, "city": 4}]}"#,
        "[1,2,3,4]\n[0,3,4]\n",
        r#"{"info": {"cities": 4, "items": 3, "path": "t.ttp"}, "best": {"tour": [1,2,3,4,1], "pickedItems": [2,3]}}"#,
        r#"{"instance": {"cities": [[0,0]], "items": [], "total_profit": 20}, "best_known": {"score": 3},
            "run": {"time": 0.2, "result": {"route": [1,2,3,4], "items": [{"id": 3}, {"id": 2}]}}}"#,
        r#"{"tour": [0,1,2,3], "items": [{"index": 1, "profit": 5.0}, {"index": 2, "profit": 6, "weight": 3}]}"#,
        r#"{"tour": [1,2,3,4], "items": [{"id": 1, "picked": false}, {"id": 2, "picked": true}, {"id": 3, "picked": 1}]}"#,
        r#"{"tour": {"cities": [{"city":1}, {"city":2}, {"city":3}, {"city":4}]}, "packing": {"items": [2,3], "profit": 11}}"#,
    ];
    let two = [
        "Tour: 1 2 3 4\nItems: 2 3\nFinal tour: 1 2 3 4\nFinal items: []\n",
        "Score: -11.2\nTour: 1 2 3 4\nItems: 2 3\n\nScore: -20\nTour: 1 2 3 4\nItems: none\n",
        "Solution 1\nTour: 1 2 3 4\nItems: [2, 3]\nSolution 2\nProfit: 0\nTour: 1 2 3 4\nItems:\n",
        r#"{"front": [{"score": -11.2, "solution": {"tour": [1,2,3,4], "picked": [2,3]}},
                      {"score": -20, "solution": {"tour": [1,2,3,4], "picked": []}}]}"#,
    ];
    let desk = desk();
    let instance = read_instance(&desk.path("t.ttp")).unwrap();
    for (texts, packings) in [(&one[..], vec![vec![1, 2]]), (&two[..], vec![vec![1, 2], vec![]])] {
        for text in texts {
            desk.write("x", text);
            let read =
                read_evaluated(&desk.path("x"), &instance).unwrap_or_else(|error| panic!("{text}\n{error}"));
            let picked: Vec<Vec<usize>> =
                read.iter().map(|one| one.solution().packing.picked().collect()).collect();
            assert_eq!(picked, packings, "{text}");
            assert!(read.iter().all(|one| one.solution().tour.cities() == [0, 1, 2, 3]), "{text}");
        }
    }
}

#[test]
fn no_packing_is_guessed_or_passed_over() {
    let desk = desk();
    for (text, status, cause) in [
        (
            "tour: 1 2 3 4\nplan: (0 4 4)\n",
            2,
            "x:2: `4` stands in a packing for item 2, which lies in city 3",
        ),
        ("tour: 1 2 3 4\nplan: (0 3", 2, "x:2: the brackets do not pair up"),
        ("tour: 1 2 3 4\nloot: 2 3\n", 2, "x:2: the tour has no packing, and the label `loot` is unknown"),
        ("tour: 1 2 3 4\nloot: item2\n", 2, "`loot` is unknown"),
        ("tour: 1 2 3 4\nitems (0-based): [1, 2]\n", 2, "is unknown"),
        ("TOUR_SECTION\n1 2 3 4\n-1\nLOOT_SECTION\n2\n", 2, "`LOOT_SECTION` is unknown"),
        ("tour: 1 2 3 4\npicked items: 2\n", 2, "could be an item or a count"),
        ("items: 3\ntour: 1 2 3 4\n", 2, "x:2: this tour has no packing"),
        ("tour: 1 2 3 4\nitems:\n item 2\n item 3\n", 2, "followed by words"),
        ("tour: 1 2 3 4\nitems: [2]\ntour: 1 2 3 4\n", 2, "x:3: this tour has no packing"),
        ("tour: 1 2 3 4\nitems: [2]\nitems: [3]\n", 2, "x:3: `items` belongs to no tour"),
        ("NUMBER OF ITEMS: 3\nTOUR_SECTION\n1\n2\n3\n4\n", 2, "this tour has no packing"),
        ("TOUR_SECTION\n1 2 3 4\nPP_SECTION\n0\n3\n", 1, "the packing has 2 entries"),
        ("TOUR_SECTION\n1 2 3 4\nPP_SECTION\n", 1, "the packing has 0 entries"),
        (r#"{"tour": [1,2,3,4], "items": [{"id": 2, "profit": 7}]}"#, 2, "no item 2 with this profit"),
        (r#"{"tour": [1,2,3,4], "items": [{"profit": 5}]}"#, 2, "this item has no number"),
        (r#"{"tour": [0,1,2,3], "items": [{"id": 1}]}"#, 2, "could count from 0 or from 1"),
        (
            "{\"all\": [{\"tour\": [1,2,3,4], \"items\": []},\n{\"tuor\": []}]}",
            2,
            "x:2: this object has no `tour`",
        ),
    ] {
        let found = verdict(&desk, text);
        assert!(found.0 == status && found.1.contains(cause), "{text}\n{found:?}");
    }
}

#[test]
fn a_stated_score_is_checked_to_its_digits() {
    let desk = desk();
    for layout in [
        r#"{"tour": [1,2,3,4], "picked": [2,3], "score": X, "time": 0.5}"#,
        r#"{"status": {"objective": X}, "solution": {"tour": [1,2,3,4], "picked": [2,3]}}"#,
        r#"{"best_score": "X", "solutions": [{"tour": [1,2,3,4], "picked": [2,3]}]}"#,
        r#"{"tour": [1,2,3,4], "picked": [2,3], "score": -11, "metrics": {"objective": X}}"#,
        r#"{"score": {"value": X}, "best": {"tour": [1,2,3,4], "picked": [2,3], "time": 0.5}}"#,
        "tour,packing,Objective\n1 2 3 4,011,X\n",
        "Objective value: X\nTour: 1 2 3 4\nPacking: 0 1 1\n",
    ] {
        for right in ["-11", "-11.2", "-11.2222", "-1.12e1", "-11.222222222222229"] {
            assert_eq!(verdict(&desk, &layout.replace('X', right)), (0, String::new()), "{layout} {right}");
        }
        for wrong in ["100", "-12", "-11.0", "-11.20", "-11.2223", "-1.13e1", "-11.22223", "11.2"] {
            let (status, said) = verdict(&desk, &layout.replace('X', wrong));
            assert!(status == 1 && said.contains("but has the score -11.2222"), "{layout} {wrong}: {said}");
            assert_eq!(said.contains("negated"), wrong == "11.2");
        }
    }
    for (stated, status) in [("profit", 1), ("time", 1), ("travel_time", 1), ("run_time", 0)] {
        let text = format!(r#"{{"tour": [1,2,3,4], "picked": [2,3], "{stated}": 12}}"#);
        assert_eq!(verdict(&desk, &text).0, status, "{stated}");
    }
    desk.write("x", "1 2 3 4\n0 1 1\n");
    desk.write("f", "time profit score\n44.44444 11 -11.3\n");
    desk.run("verify t.ttp x f").fails(1, &["f:2: solution 1 is said to have the score -11.3"]);
}

#[test]
fn verify_shows_a_single_solution_and_says_what_it_cannot_check() {
    let desk = desk();
    desk.write("x", "tour: 1 2 3 4\nitems: []\nscore: -20\n");
    assert!(desk.run("verify t.ttp x").succeeds().ends_with("\ntime 40, profit 0, score -20\n"));
    desk.write("t.ttp", SQUARE.replace("RENTING RATIO: 0.5", ""));
    let outcome = desk.run("verify t.ttp x");
    assert!(outcome.stderr.contains("the stated score is not checked"));
    assert!(outcome.succeeds().ends_with("\ntime 40, profit 0\n"));
}

#[test]
fn the_named_files_that_once_went_wrong() {
    let Some(folder) = published() else { return };
    let desk = Desk::new();
    desk.copy(&folder.join("data/faults/six.ttp"), "six.ttp");
    for file in ["labelled.sol", "sections.sol", "nested.json"] {
        desk.copy(&folder.join("data/more-faults").join(file), "x");
        assert_eq!(
            desk.run("convert six.ttp x --format brackets --out -").succeeds(),
            "[1,2,3,4,5,6]\n[3,5]\n"
        );
        let said = desk.run("verify six.ttp x").succeeds();
        assert!(said.contains("time 78.355212") && said.contains("profit 33, score -6.1776"), "{said}");
    }
    desk.copy(&folder.join("data/more-faults/wrong-score.json"), "x");
    desk.run("verify six.ttp x").fails(1, &["the score 100, but has the score -6.1776"]);
}
