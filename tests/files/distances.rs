//! TSPLIB's kinds of distance, against its published values.

use bittp_core::prelude::*;
use bittp_core::problem::Metric;
use bittp_files::read_instance;

use crate::support::*;

/// The cities of burma14, from Reinelt's TSPLIB. Its shortest tour is 3,323 km long.
const BURMA: &str = "16.47 96.10, 16.47 94.44, 20.09 92.54, 22.39 93.37, 25.23 97.24, 22.00 96.05, 20.47 97.02, \
    17.20 96.29, 16.30 97.38, 14.05 98.12, 16.53 97.38, 21.52 95.59, 19.41 97.13, 20.09 94.55";

fn tsplib(metric: &str, places: &str) -> String {
    let rows: Vec<String> =
        places.split(", ").zip(1..).map(|(place, city)| format!("{city} {place}\n")).collect();
    format!(
        "NAME: map\nDIMENSION: {}\nEDGE_WEIGHT_TYPE: {metric}\nNODE_COORD_SECTION\n{}EOF\n",
        rows.len(),
        rows.concat()
    )
}

fn without_items(cities: &str) -> Result<Instance, String> {
    let thief = "NUMBER OF ITEMS: 0\nCAPACITY OF KNAPSACK: 0\nMIN SPEED: 1\nMAX SPEED: 1";
    parse_instance("file", &format!("{cities}\n{thief}")).map_err(|error| error.to_string())
}

fn matrix(format: &str, values: &str) -> String {
    format!(
        "DIMENSION: 4\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {format}\nEDGE_WEIGHT_SECTION\n{values}\n"
    )
}

#[test]
fn distances_are_rounded_as_the_header_says() {
    let cases = [
        ("CEIL_2D", "0 0, 3.2 0", 4.0),
        ("CEIL_2D", "0 0, -3 -4", 5.0),
        ("EUC_2D", "0 0, 3.2 0", 3.0),
        ("EUC_2D", "0 0, 3.5 0", 4.0),
        // The first two cities of att48, and a root that is whole.
        ("ATT", "6734 1453, 2233 10", 1495.0),
        ("ATT", "0 0, 30 10", 10.0),
        // Half a degree each side of the equator and of the date line, at 111.3 km a degree.
        ("GEO", "-0.30 10, 0.30 10", 112.0),
        ("GEO", "0 179.30, 0 -179.30", 112.0),
        ("GEO", "48.51 2.21, 48.51 2.21", 1.0),
    ];
    for (metric, places, expected) in cases {
        let instance = without_items(&tsplib(metric, places)).unwrap();
        let found = [instance.distance(0, 1), instance.distance(1, 0), instance.distance(1, 1)];
        assert_eq!(found, [expected, expected, 0.0], "{metric} {places}");
    }
}

#[test]
fn the_published_optimum_is_found_on_the_globe_and_in_its_matrix() {
    let (desk, globe) = (Desk::new(), tsplib("GEO", BURMA));
    let burma = without_items(&globe).unwrap();
    let listed =
        Instance::with_distances(14, |a, b| burma.distance(a, b) as u32, Vec::new(), burma.thief()).unwrap();
    for (text, metric) in [(globe, Metric::Geo), (text_of(&listed), Metric::Explicit)] {
        desk.write("burma.tsp", text);
        desk.run("generate --tsplib burma.tsp --items-per-city 2 --out burma.ttp").succeeds();
        assert_eq!(read_instance(&desk.path("burma.ttp")).unwrap().metric(), metric);
        desk.solve("burma.ttp", "--rounds 3");
        assert_eq!(desk.front()[0].time, 3323.0);
    }
}

#[test]
fn every_matrix_format_gives_the_same_distances() {
    let cases = [
        ("FULL_MATRIX", "9999 12 13 14\n12 9999 23 24\n13 23 9999 34\n14 24 34 9999"),
        ("UPPER_ROW", "12 13 14\n23 24\n34\nDISPLAY_DATA_SECTION\n1 0.5 7"),
        ("lower_row", "12 13 23 14\n24 34.0\nNODE_COORD_SECTION\n1 0 0"),
        ("UPPER_DIAG_ROW", "0 12 13 14 0 23 24 0 34 0"),
        ("LOWER_DIAG_ROW", "0\n12 0\n13 23 0\n14 24 34 0"),
        ("UPPER_COL", "12 13 23 14 24 34"),
        ("LOWER_COL", "12,13,14,\n23,24,34"),
        ("UPPER_DIAG_COL", "0 12 0 13 23 0 14 24 34 0"),
        ("LOWER_DIAG_COL", "0 12 13 14 0 23 24 0 34 0"),
    ];
    for (format, values) in cases {
        let instance = without_items(&matrix(format, values)).unwrap();
        let found: Vec<f64> = (0..16).map(|cell| instance.distance(cell / 4, cell % 4)).collect();
        assert_eq!(
            found,
            [0, 12, 13, 14, 12, 0, 23, 24, 13, 23, 0, 34, 14, 24, 34, 0].map(f64::from),
            "{format}"
        );
        assert!(instance.coordinates().is_none());
    }
    let fingerprint =
        |values| bittp_files::fingerprint(&without_items(&matrix("UPPER_ROW", values)).unwrap());
    assert_ne!(fingerprint("1 2 3 4 5 6"), fingerprint("1 2 3 4 5 7"));
}

#[test]
fn broken_matrices_are_refused() {
    let cases = [
        (
            "FULL_MATRIX",
            "0 1 2 3\n1 0 4 5\n2 7 0 6",
            "file:7: the distance from city 2 to 3 is 4, but 7 on the way back",
        ),
        ("UPPER_ROW", "1 2 3 4 5", "file:3: the matrix of 4 cities has 6 values but the file lists 5"),
        ("UPPER_ROW", "1 2 3\n4 5 6 7", "file:6: the matrix has more than the 6 values"),
        ("UPPER_ROW", "1 2 3 4 5 -6", "file:5: a distance is `-6`, which is negative"),
        ("UPPER_ROW", "1 2 3 4 5 6.5", "file:5: a distance is `6.5`"),
        ("UPPER_ROW", "1 2 3 4 5 4294967296", "file:5: the distance 4294967296 is 2^32 or more"),
        ("FUNCTION", "1 2 3 4 5 6", "file:3: `FUNCTION` is not a matrix format"),
        ("", "1 2 3 4 5 6", "file: the header has no `EDGE_WEIGHT_FORMAT`"),
    ];
    for (format, values, expected) in cases {
        let message = without_items(&matrix(format, values)).unwrap_err();
        assert!(message.starts_with(expected), "{message}");
    }
    let planar = without_items(&matrix("UPPER_ROW", "1 2 3 4 5 6").replace("EXPLICIT", "EUC_2D"));
    assert!(planar.unwrap_err().starts_with("file:4: distances are listed, but EDGE_WEIGHT_TYPE is EUC_2D"));
}

#[test]
fn a_matrix_with_clusters_and_twins_is_searched_as_well_as_its_coordinates() {
    // Two clusters of 6 × 6 places, 950 apart, with three cities at each place.
    let place = |city: u32| format!("{} {}", 10 * (city % 6) + 1000 * (city / 36 % 2), 10 * (city / 6 % 6));
    let planar =
        without_items(&tsplib("CEIL_2D", &(0..216).map(place).collect::<Vec<_>>().join(", "))).unwrap();
    let listed =
        Instance::with_distances(216, |a, b| planar.distance(a, b) as u32, Vec::new(), planar.thief());
    let desk = Desk::new();
    desk.write("listed.ttp", text_of(&listed.unwrap()));
    desk.solve("listed.ttp", "--rounds 1");
    assert_eq!(desk.front()[0].time, 2.0 * (350.0 + 950.0));
}
