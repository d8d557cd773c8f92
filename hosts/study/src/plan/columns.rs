//! What the columns of somebody's table of results mean, by their names and their cells.

use std::collections::BTreeSet;

use bittp_files::{Column, Row, spelling};

/// Where none is named so, a data frame has the instances in a first column without a name.
pub const INSTANCE: Column = &["instance", ""];

/// Words in the names of columns, in the singular.
const LIMITS: &str = "limit timelimit budget cutoff timeout";
const METHODS: &str = "method algorithm algo alg solver heuristic approach variant config configuration contender setting \
    preset version measure metric statistic stat";
const RUNS: &str = "seed run rep repeat repetition replicate replication trial attempt";
const OUTCOMES: &str = "score objective obj value fitness result best known optimum mean median avg average std sd min max \
    gap bound rank profit weight length distance hypervolume hv time runtime walltime cputime second sec ms minute hour \
    duration elapsed cpu wall memory mem iteration iter generation evaluation eval step tour packing plan item solution \
    status date timestamp started finished host hostname node job pid log folder path message note comment";
/// They number the rows of a whole table, and so say nothing of runs.
const ROW_NUMBERS: [&str; 7] = ["", "x", "id", "index", "row", "no", "#"];

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// It says what was run, or what was measured.
    Method,
    /// It tells the runs of one method apart.
    Run,
    /// It differs from run to run.
    Outcome,
    Unknown,
}

fn is_among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word || Some(known) == word.strip_suffix('s'))
}

/// The last known word decides, as in `run_time` and `solver_seed`.
fn role(name: &str) -> Role {
    let words = || name.split(|letter: char| !letter.is_alphabetic());
    let lists = [(METHODS, Role::Method), (RUNS, Role::Run), (OUTCOMES, Role::Outcome)];
    let of_word = |word| Some(lists.iter().find(|(list, _)| is_among(list, word))?.1);
    match words().any(|word| is_among(LIMITS, word)) {
        true => Role::Method,
        false => words().rev().find_map(of_word).unwrap_or(Role::Unknown),
    }
}

/// With either mark as the decimal one.
pub fn number_in(cell: &str) -> Option<f64> {
    cell.replace(',', ".").parse().ok()
}

/// The column which shows that `rows`, all of one instance, are not the runs of one method, and its values.
///
/// `scores` names the column that is read.
pub fn telling_column<'a>(
    rows: &[&'a [(String, String)]],
    scores: &str,
) -> Option<(&'a str, BTreeSet<&'a str>)> {
    let run_of = |row: &&'a [(String, String)]| -> Vec<_> {
        row.iter().filter(|(name, _)| role(name) == Role::Run).collect()
    };
    let are_distinct_runs = rows.iter().map(run_of).collect::<BTreeSet<_>>().len() == rows.len();
    // Where the column is named after a method, the numbers beside it are other methods' scores.
    let has_column_per_method = role(scores) != Role::Outcome;
    let is_word = |cell: &&str| {
        cell.contains(char::is_alphabetic) && number_in(cell).is_none() && !Row::is_no_value(cell)
    };
    let tells = |(name, values): &(&str, BTreeSet<&str>)| match role(name) {
        _ if values.iter().map(|value| spelling(value)).collect::<BTreeSet<_>>().len() < 2
            || *name == scores =>
        {
            false
        }
        // `solver_a` beside `solver_b` is another column of scores.
        Role::Method => role(scores) != Role::Method || values.iter().any(is_word),
        Role::Run => values.iter().any(|value| Row::is_a_summary(value)),
        Role::Outcome => false,
        // Numbers may be a parameter's, unless something else explains them.
        Role::Unknown => {
            values.iter().any(is_word)
                || !(are_distinct_runs || has_column_per_method || ROW_NUMBERS.contains(name))
        }
    };
    let columns = rows.first()?.iter().enumerate().map(|(index, (name, _))| {
        (name.as_str(), rows.iter().filter_map(|row| Some(row.get(index)?.1.as_str())).collect())
    });
    columns.filter(tells).min_by_key(|(name, values)| (role(name) != Role::Method, values.len()))
}
