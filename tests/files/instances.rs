//! Reading and writing instances: the forms that are taken, and those that are refused.

use std::io::Read;

use bittp_core::prelude::*;
use bittp_core::problem::{Item, Thief};
use bittp_files::{fingerprint, read_instance_from};
use proptest::prelude::*;

use crate::support::*;

fn edited(edits: &[(&str, &str)]) -> String {
    edits.iter().fold(TRIANGLE.to_owned(), |text, (old, new)| {
        assert!(text.contains(old), "{old}");
        text.replace(old, new)
    })
}

fn parsed(edits: &[(&str, &str)]) -> Instance {
    parse_instance("file", &edited(edits)).unwrap()
}

#[test]
fn the_clean_file_gives_its_values() {
    let instance = parsed(&[]);
    assert_eq!((instance.name(), instance.renting_ratio()), ("triangle", Some(2.5)));
    assert_eq!(instance.thief(), Thief { capacity: 9, min_speed: 0.1, max_speed: 1.0 });
    assert_eq!(instance.coordinates().unwrap(), [[0.0, 0.0], [3.2, 0.0], [0.0, 4.0]]);
    assert_eq!(
        instance.items(),
        [Item { profit: 5, weight: 9, city: 1 }, Item { profit: 7, weight: 1, city: 2 }]
    );
}

#[test]
fn ordinary_forms_read_as_the_clean_file() {
    let (header, sections) = TRIANGLE.split_at(TRIANGLE.find("NODE").unwrap());
    let (cities, items) = sections.split_at(sections.find("ITEMS").unwrap());
    let reversed: Vec<&str> = header.lines().rev().collect();
    let forms = [
        TRIANGLE.to_lowercase(),
        format!("{}\n{sections}", reversed.join("\n")),
        format!("{header}{items}{cities}"),
        format!("{header}{cities}EOF\n{items}EOF\nsaved on Monday"),
        TRIANGLE.replace(':', " : "),
        TRIANGLE.replace(' ', "\t"),
        TRIANGLE.replace(' ', " \u{a0} ").replace('\n', " \n  "),
        format!(
            "Instance 3 of 2024\nDimension of a problem\n# DIMENSION: 8\n% old\n// new\nCOMMENT: a\nCOMMENT: b\n{TRIANGLE}"
        ),
        edited(&[("MIN SPEED", "TYPE: TTP\nAuthor: a\nAuthor: b\nKNAPSACK DATA TYPE:\nMIN_SPEED")]),
        edited(&[("RENTING RATIO: 2.5\n", "")]) + "RENTING RATIO = 2.5",
        edited(&[("DIMENSION: 3", "DIMENSION 3\nDIMENSION: 3"), ("SPEED: 1", "SPEED: 1 # empty")]),
        edited(&[("ITEMS SECTION", "ITEMS_SECTION"), ("2 7 1 3", "# last\n2 7 1 3 # light")]),
        edited(&[
            ("1 0 0\n2 3.2 0", "2 32E-1 +0\n1 0.0e0 0"),
            ("1 5 9 2", "1 5.0 0.9e1 2"),
            ("KNAPSACK: 9", "KNAPSACK: 9e0"),
        ]),
        TRIANGLE.replace('.', ","),
        // Alone, the first could have a mark between thousands. The other numbers show that it has not.
        edited(&[("2.5", "2.500")]).replace('.', ","),
        edited(&[("3.2", "3.200")]),
        edited(&[("1 5 9 2\n2 7 1 3", "0 5 9 2\n1 7 1 3")]),
        edited(&[("1 5 9 2\n2 7 1 3", "12 5 9 2\n7 7 1 3")]),
        edited(&[
            ("1 0 0\n2 3.2 0\n3 0 4", "1;0;0;\n2;3,2;0;\n;;;\n3;0;4;"),
            ("1 5 9 2\n2 7 1 3", "1, 5, 9, 2\n2,7,1,3"),
        ]),
    ];
    for text in forms {
        let read = parse_instance("file", &text).unwrap_or_else(|error| panic!("{text}\n{error}"));
        assert_eq!(text_of(&read), text_of(&parsed(&[])), "{text}");
    }
}

#[test]
fn the_renting_ratio_may_be_absent_or_empty() {
    for ratio in ["", "RENTING RATIO:\n"] {
        assert_eq!(parsed(&[("RENTING RATIO: 2.5\n", ratio)]).renting_ratio(), None);
    }
}

#[test]
fn items_keep_the_order_of_the_file() {
    let instance = parsed(&[("1 5 9 2\n2 7 1 3", "2 7 1 3\n1 5 9 2")]);
    assert_eq!(
        instance.items().iter().map(|item| (item.profit, item.city)).collect::<Vec<_>>(),
        [(7, 2), (5, 1)]
    );
}

#[test]
fn degenerate_instances_are_solved() {
    // The triangle's legs are 4, 6 and 4. Item 2 alone slows the thief to 0.9 on the last.
    let (unloaded, with_second) = ((14.0, 0), (10.0 + 4.0 / 0.9, 7));
    let (two_cities, one_city) = (("DIMENSION: 3", "DIMENSION: 2"), ("DIMENSION: 3", "DIMENSION: 1"));
    let cases: [(&[_], &[_]); 10] = [
        (&[], &[unloaded, with_second]),
        (&[("2 7 1 3", "2 7 1 1")], &[unloaded, (14.0 / 0.9, 7)]),
        (&[("1 5 9 2", "1 5 0 2")], &[(14.0, 5), (with_second.0, 12)]),
        (&[("1 5 9 2\n2 7", "1 0 9 2\n2 0")], &[unloaded]),
        (&[("KNAPSACK: 9", "KNAPSACK: 0")], &[unloaded]),
        (&[("MIN SPEED: 0.1", "MIN SPEED: 1")], &[(14.0, 7)]),
        (&[("2 3.2 0\n3 0 4", "2 0 0\n3 0 0")], &[(0.0, 7)]),
        (&[("ITEMS: 2", "ITEMS: 0"), ("1 5 9 2\n2 7 1 3\n", "")], &[unloaded]),
        (&[two_cities, ("3 0 4\n", ""), ("2 7 1 3", "2 7 1 2")], &[(8.0, 0), (4.0 + 4.0 / 0.9, 7)]),
        (&[one_city, ("2 3.2 0\n3 0 4\n", ""), ("9 2\n2 7 1 3", "9 1\n2 7 1 1")], &[(0.0, 7)]),
    ];
    let desk = Desk::new();
    for (edits, expected) in cases {
        desk.write("odd.ttp", edited(edits));
        desk.solve("odd.ttp", "--preset paper --rounds 1");
        desk.solve("odd.ttp", "--rounds 4");
        let front = desk.front();
        let agree = front
            .iter()
            .zip(expected)
            .all(|(found, &(time, profit))| close(found.time, time) && found.profit == profit);
        assert!(agree && front.len() == expected.len(), "{edits:?}: {front:?}");
    }
}

#[test]
fn broken_instances_are_refused_with_the_line_and_the_cause() {
    let cases = [
        ("DIMENSION: 3", "DIMENSION: 4", ":2: DIMENSION is 4 but the file lists 3"),
        ("DIMENSION: 3", "DIMENSION: 2", ":12: there is no city 3: DIMENSION is 2"),
        ("DIMENSION: 3", "DIMENSION: 0", ":2: there are 0 cities"),
        ("DIMENSION: 3", "DIMENSION:", ": the header has no `DIMENSION`"),
        ("ITEMS: 2", "ITEMS: 1", ":15: NUMBER OF ITEMS is 1 but the file lists more"),
        ("2 7 1 3\n", "", ":3: NUMBER OF ITEMS is 2 but the file lists 1"),
        ("2 7 1 3\n", "2 7 1", ":15: expected 4 values, found 3"),
        ("2 7 1 3", "2 7 1 4", ":15: there is no city 4"),
        ("2 7 1 3", "2 7 1 0", ":15: there is no city 0"),
        ("2 7 1 3", "1 7 1 3", ":15: item 1 is given twice"),
        ("2 7 1 3", "2 -7 1 3", ":15: the profit is `-7`, which is negative"),
        ("2 7 1 3", "2 7 -1 3", ":15: the weight is `-1`, which is negative"),
        ("2 7 1 3", "2 7 1.5 3", ":15: the weight is `1.5`"),
        ("2 7 1 3", "2 inf 1 3", ":15: the profit is `inf`, not a finite number"),
        ("2 7 1 3", "2 9007199254740992 1 3", ":15: the profits or weights add up"),
        ("2 7 1 3", "2 7 18446744073709551615 3", ":15: the profits or weights add up"),
        ("2 7 1 3", "2 1,000 1 3", ":15: the profit is `1,000`, which could be 1.000 or 1000"),
        ("2 7 1 3", "2 1,000,000 1 3", ":15: the profit is `1,000,000`, not a finite number"),
        ("2 7 1 3", "EOF\n2 7 1 3", ":16: this row comes after `EOF`"),
        ("2 7 1 3", "2 7 1 3\nITEMS SECTION", ":16: `ITEMS SECTION` is given twice"),
        ("PROFIT, WEIGHT", "WEIGHT, PROFIT", ":13: the columns are named in another order"),
        (
            "ITEMS SECTION",
            "FIXED_EDGES_SECTION\nITEMS SECTION",
            ":13: `FIXED_EDGES_SECTION` is not supported",
        ),
        ("3 0 4", "2 0 4", ":12: city 2 is given twice"),
        ("3 0 4", "3 0 NaN", ":12: y is `NaN`"),
        ("3 0 4", "3 0 1e999", ":12: y is `1e999`, not a finite number"),
        ("3 0 4", "3 0 1e300", ":12: city 3 has a coordinate outside"),
        ("3 0 4", "3 0 4 5", ":12: expected 3 values, found 4"),
        ("KNAPSACK: 9", "KNAPSACK: -9", ":4: CAPACITY OF KNAPSACK is `-9`, which is negative"),
        ("KNAPSACK: 9", "KNAPSACK: 9007199254740993", ":4: the capacity is above 2^53"),
        ("MIN SPEED: 0.1", "MIN SPEED: 0", ":5: the minimum speed is 0"),
        ("MIN SPEED: 0.1", "MIN SPEED: 2", ":5: the minimum speed is 2"),
        ("MAX SPEED: 1\n", "", ": the header has no `MAX SPEED`"),
        ("MAX SPEED: 1\n", "MAX SPEED: 1\nMAX SPEED: 2\n", ":7: `MAX SPEED` is given twice"),
        ("2.5", "-2.5", ":7: RENTING RATIO is `-2.5`, which is negative"),
        ("2.5", "1e300", ":7: the renting ratio is above 1e15"),
        ("2.5", "2,500", ":7: RENTING RATIO is `2,500`, which could be 2.500 or 2500"),
        ("CEIL_2D", "MAN_3D", ":8: distances `MAN_3D` are not supported"),
        ("CEIL_2D", "EXPLICIT", ": has no EDGE_WEIGHT_SECTION"),
    ];
    let desk = Desk::new();
    for (old, new, expected) in cases {
        desk.write("file", edited(&[(old, new)]));
        desk.run("solve file").fails(2, &[&format!("error: file{expected}"), "fix: "]);
    }
    desk.write("file", TRIANGLE.replace('.', ",").replace("KNAPSACK: 9", "KNAPSACK: 9.000"));
    desk.run("solve file")
        .fails(2, &["file:4: CAPACITY OF KNAPSACK is `9.000`, which could be 9.000 or 9000"]);
    assert!(!desk.path("runs").exists());
}

#[test]
fn a_file_that_is_cut_off_anywhere_is_refused() {
    let whole = text_of(&generated(13, 2));
    let last = whole.len() - 1;
    for length in 0..last {
        assert!(parse_instance("file", &whole[..length]).is_err(), "{}", &whole[..length]);
    }
    let message = parse_instance("file", &whole[..last - 1]).unwrap_err().to_string();
    assert!(message.contains("looks cut off in its last number: city 13 lacks an item"), "{message}");
    assert_eq!(text_of(&parse_instance("file", &whole[..last]).unwrap()), whole);
}

#[test]
fn a_header_above_the_limits_is_refused_before_more_is_read() {
    let cases = [
        ("DIMENSION: 1000001\n", "file:1: there are 1000001 cities"),
        ("DIMENSION: 99999999999999\n", "file:1: there are 99999999999999 cities"),
        ("NUMBER OF ITEMS: 10000001\n", "file:1: there are 10000001 items"),
        (
            "DIMENSION: 10001\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_ROW\nEDGE_WEIGHT_SECTION\n",
            "file:1: there are 10001 cities",
        ),
    ];
    for (header, expected) in cases {
        let mut rest = std::io::repeat(b'\n').take(1 << 29);
        let message =
            read_instance_from("file", &mut header.as_bytes().chain(&mut rest)).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{message}");
        assert!(rest.limit() > (1 << 29) - (1 << 20));
    }
    let at_the_limits = edited(&[("DIMENSION: 3", "DIMENSION: 1000000"), ("ITEMS: 2", "ITEMS: 10000000")]);
    assert!(parse_instance("file", &at_the_limits).unwrap_err().to_string().contains("but the file lists 3"));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn what_is_written_reads_back_exactly(seed: u64, cities in 1..30usize, items in 0..80usize) {
        let instance = random_instance(&mut rng(seed), cities, items);
        let reread = parse_instance("file", &text_of(&instance)).unwrap();
        prop_assert_eq!((reread.items(), reread.thief()), (instance.items(), instance.thief()));
        prop_assert!((0..cities).all(|a| (0..cities).all(|b| reread.distance(a, b) == instance.distance(a, b))));
        prop_assert_eq!(fingerprint(&reread), fingerprint(&instance));
    }

    #[test]
    fn damaged_text_gives_an_error_or_a_sound_instance(at in 0..TRIANGLE.len(), cut in 0..6usize, noise in "[-0-9e.,;:# \né]{0,4}") {
        let text = [&TRIANGLE[..at], &noise, &TRIANGLE[TRIANGLE.len().min(at + cut)..]].concat();
        match parse_instance("file", &text) {
            Ok(instance) => prop_assert!(random_solution(&mut rng(1), &instance).objectives().time.is_finite()),
            Err(error) => prop_assert!(error.to_string().starts_with("file:")),
        }
    }
}
