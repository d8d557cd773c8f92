//! Reading and writing instances and fronts.

use bittp_core::prelude::*;
use bittp_core::problem::{read_objectives, read_solutions, write_objectives, write_solutions};
use proptest::prelude::*;

use crate::support::*;

const TRIANGLE: &str = "PROBLEM NAME: triangle
DIMENSION: 3
NUMBER OF ITEMS: 2
CAPACITY OF KNAPSACK: 9
MIN SPEED: 0.1
MAX SPEED: 1
RENTING RATIO: 2.5
EDGE_WEIGHT_TYPE: CEIL_2D
NODE_COORD_SECTION (INDEX, X, Y):
1 0 0
2 3.2 0
3 0 4
ITEMS SECTION (INDEX, PROFIT, WEIGHT, ASSIGNED NODE NUMBER):
1 5 9 2
2 7 1 3
";

fn text_of(instance: &Instance) -> String {
    let mut text = Vec::new();
    instance.write(&mut text).unwrap();
    String::from_utf8(text).unwrap()
}

#[test]
fn distances_are_rounded_as_the_header_says() {
    for (metric, expected) in [("CEIL_2D", [4.0, 6.0, 4.0]), ("EUC_2D", [3.0, 5.0, 4.0])] {
        let instance = Instance::parse("file", &TRIANGLE.replace("CEIL_2D", metric)).unwrap();
        assert_eq!([instance.distance(0, 1), instance.distance(1, 2), instance.distance(2, 0)], expected);
    }
}

#[test]
fn ordinary_variations_read_the_same() {
    let (desk, clean) = (Desk::new(), text_of(&Instance::parse("file", TRIANGLE).unwrap()));
    let variations = [
        TRIANGLE.replace('\n', "\r\n\r\n"),
        format!("\u{feff}{}EOF", TRIANGLE.replace("DIMENSION:", "dimension :")),
        TRIANGLE.replace("1 0 0\n2 3.2 0", "2\t32e-1\t0\n1 0 0").replace("1 5 9 2", "7 5.0 9 2"),
    ];
    for text in variations {
        desk.write("file", text);
        assert_eq!(text_of(&Instance::read(&desk.path("file")).unwrap()), clean);
    }
}

#[test]
fn broken_instances_are_refused_with_the_line_and_the_cause() {
    let cases = [
        ("DIMENSION: 3", "DIMENSION: 99999999999", "file:2: DIMENSION is 99999999999 but the file lists 3"),
        ("2 7 1 3\n", "", "file:3: NUMBER OF ITEMS is 2 but the file lists 1"),
        ("2 7 1 3\n", "2 7 1", "file:15: expected 4 values, found 3"),
        ("2 7 1 3", "2 7 1 4", "file:15: there is no city 4"),
        ("2 7 1 3", "1 7 1 3", "file:15: item 1 is given twice"),
        ("2 7 1 3", "2 -7 1 3", "file:15: the profit is `-7`"),
        ("2 7 1 3", "2 7 1.5 3", "file:15: the weight is `1.5`"),
        ("2 7 1 3", "2 9007199254740992 1 3", "file: the profits or weights add up"),
        ("3 0 4", "2 0 4", "file:12: city 2 is given twice"),
        ("3 0 4", "3 0 NaN", "file:12: y is `NaN`"),
        ("3 0 4", "3 0 1e300", "file: city 3 has a coordinate outside"),
        ("MIN SPEED: 0.1", "MIN SPEED: 0", "file:5: the minimum speed is 0"),
        ("MIN SPEED: 0.1", "MIN SPEED: 2", "file:5: the minimum speed is 2"),
        ("MAX SPEED: 1\n", "", "file: the header has no `MAX SPEED`"),
        ("MAX SPEED: 1\n", "MAX SPEED: 1\nMAX SPEED: 2\n", "file:7: `MAX SPEED` is given twice"),
        ("CEIL_2D", "MAN_3D", "file:8: distances `MAN_3D` are not supported"),
    ];
    for (old, new, expected) in cases {
        let message = Instance::parse("file", &TRIANGLE.replace(old, new)).unwrap_err().to_string();
        assert!(message.starts_with(expected) && message.contains("fix: "), "{message}");
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn what_is_written_reads_back_exactly(seed: u64, cities in 1..30usize, items in 0..80usize) {
        let rng = &mut rng(seed);
        let instance = random_instance(rng, cities, items);
        let reread = Instance::parse("file", &text_of(&instance)).unwrap();
        let solutions: Vec<Evaluated> = (0..3).map(|_| random_solution(rng, &instance)).collect();
        let desk = Desk::new();
        let create = |name| std::fs::File::create(desk.path(name)).unwrap();
        write_solutions(create("x"), solutions.iter().map(Evaluated::solution)).unwrap();
        write_objectives(create("f"), solutions.iter().map(Evaluated::objectives)).unwrap();

        let read: Vec<Solution> = read_solutions(&desk.path("x"), &reread).unwrap().into_iter().map(|(_, found)| found.unwrap()).collect();
        prop_assert!(read.iter().eq(solutions.iter().map(Evaluated::solution)));
        let evaluated: Vec<Objectives> = read.into_iter().map(|found| reread.evaluate(found).unwrap().objectives()).collect();
        prop_assert_eq!(evaluated, read_objectives(&desk.path("f")).unwrap());
    }

    #[test]
    fn damaged_text_gives_an_error_or_a_sound_instance(at in 0..TRIANGLE.len(), cut in 0..6usize, noise in "[-0-9e.: \né]{0,4}") {
        let text = [&TRIANGLE[..at], &noise, &TRIANGLE[TRIANGLE.len().min(at + cut)..]].concat();
        match Instance::parse("file", &text) {
            Ok(instance) => prop_assert!(random_solution(&mut rng(1), &instance).objectives().time.is_finite()),
            Err(error) => prop_assert!(error.to_string().starts_with("file:")),
        }
    }
}
