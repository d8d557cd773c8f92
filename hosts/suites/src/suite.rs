//! The suites, and what is published for each of their instances.

use std::sync::LazyLock;

use bittp_core::quality::Bounds;
use serde::{Deserialize, Serialize};

use crate::name::all_with_ratios;

pub struct Suite {
    pub name: &'static str,
    pub summary: &'static str,
    /// Where its figures come from.
    pub sources: &'static str,
    /// Otherwise its rows have only renting ratios.
    pub has_records: bool,
    pub rows: LazyLock<Vec<Row>>,
}

/// A row with bounds has a hypervolume as its record, and any other a score, if it has a record.
#[derive(Default, Serialize, Deserialize)]
pub struct Row {
    pub instance: String,
    pub renting_ratio: f64,
    time_min: Option<f64>,
    time_max: Option<f64>,
    profit_max: Option<f64>,
    pub max_points: Option<usize>,
    pub record: Option<f64>,
    pub record_holder: Option<String>,
    /// Otherwise no record is published, and `record` and the bounds are only a point of reference.
    pub is_published: bool,
    /// The start of its [`fingerprint`](bittp_files::fingerprint).
    #[serde(skip_serializing)]
    fingerprint: String,
}

fn rows(table: &str) -> Vec<Row> {
    let rows: Result<_, _> = csv::Reader::from_reader(table.as_bytes()).deserialize().collect();
    rows.expect("the tables are part of the program")
}

static SUITES: [Suite; 4] = [
    Suite {
        name: "gecco2019",
        summary: "The nine instances of the GECCO 2019 competition, for the front",
        sources: "The bounds and caps are those of the competition's leaderboard. A record is the best of its entries and of the \
                later NDS-BRKGA and WSM fronts in jonatasbcchagas/wsm_bittp.",
        has_records: true,
        rows: LazyLock::new(|| rows(include_str!("../tables/gecco2019.csv"))),
    },
    Suite {
        name: "ttp60",
        summary: "The usual 60 instances of the single-objective problem, for the score",
        sources: "A record is the best of 600 s runs of CoCo (Namazi and others, 2023) and LARC (2026), rounded to a whole number, \
                from Table A2 and the saved solutions in makopt/ttp_larc_git.",
        has_records: true,
        rows: LazyLock::new(|| rows(include_str!("../tables/ttp60.csv"))),
    },
    Suite {
        name: "paper",
        summary: "The six instances of the paper by Viet, Tung, Chien and Hwang, for the front",
        sources: "The first a280 row is the competition's. The other two are from Chagas and Wagner's survey of WSM and NDS-BRKGA \
                (2022), with no cap on points. For ch150, neither bounds nor a record are published: its figures come from the \
                NDS-BRKGA front in gemsanyu/morl-ttp-evaluations and one run of WSM.",
        has_records: true,
        rows: LazyLock::new(|| rows(include_str!("../tables/paper.csv"))),
    },
    Suite {
        name: "benchmark",
        summary: "All 9,720 instances of the benchmark, each with its renting ratio",
        sources: "The renting ratios are those in the files of Polyakovskiy, Bonyadi, Wagner, Michalewicz and Neumann (GECCO 2014), \
                as ssfc/npbenchmark has them. Four of dsj1000_n999 are 0 there.",
        has_records: false,
        rows: LazyLock::new(|| {
            all_with_ratios()
                .map(|(instance, renting_ratio)| Row { instance, renting_ratio, ..Row::default() })
                .collect()
        }),
    },
];

impl Suite {
    pub fn all() -> &'static [Self] {
        &SUITES
    }

    /// The error says which names there are.
    pub fn named(name: &str) -> Result<&'static Self, String> {
        let choices =
            || Self::all().iter().map(|suite| format!("`{}`", suite.name)).collect::<Vec<_>>().join(", ");
        Self::all().iter().find(|suite| suite.name == name).ok_or_else(|| format!("use one of {}", choices()))
    }

    pub fn rows_by_name(suites: &[Self]) -> serde_json::Value {
        suites.iter().map(|suite| (suite.name, serde_json::json!(*suite.rows))).collect()
    }

    pub fn is_for_the_score(&self) -> bool {
        self.has_records && self.rows.iter().all(|row| row.bounds().is_none())
    }
}

impl Row {
    pub fn bounds(&self) -> Option<Bounds> {
        [self.time_min?, self.time_max?, self.profit_max?].try_into().ok()
    }

    fn with_records() -> impl Iterator<Item = &'static Self> {
        Suite::all().iter().filter(|suite| suite.has_records).flat_map(|suite| &*suite.rows)
    }

    /// The row with a hypervolume for the instance that has this fingerprint, whatever its file is called.
    pub fn for_the_front(fingerprint: &str) -> Option<&'static Self> {
        Self::with_records().find(|row| fingerprint.starts_with(&row.fingerprint) && row.bounds().is_some())
    }

    /// Likewise with a score, which means nothing at another renting ratio.
    pub fn for_the_score(fingerprint: &str, ratio: f64) -> Option<&'static Self> {
        Self::with_records().find(|row| {
            fingerprint.starts_with(&row.fingerprint) && row.bounds().is_none() && row.renting_ratio == ratio
        })
    }
}
