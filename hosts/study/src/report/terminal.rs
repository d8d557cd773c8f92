//! A study in a screenful.

use super::gaps::gaps;
use super::{tables, verdicts};
use crate::analysis::Analysis;

/// With more rows than this, only the ranks are shown.
const MOST_ROWS: usize = 60;

pub fn terminal_summary(analysis: &Analysis) -> String {
    let (mut text, is_small) =
        (String::new(), analysis.cases.len() * analysis.study.contenders.len() <= MOST_ROWS);
    for case in &analysis.cases {
        text += &format!("{}: {}\n", case.case.name.escape_debug(), case.describe_bounds());
        if is_small {
            let columns = [
                "contender",
                "runs",
                "failed",
                tables::median_column(analysis),
                "lower_quartile",
                "upper_quartile",
                "against_the_best",
                "best_score",
            ];
            text +=
                &(tables::summary(analysis, std::slice::from_ref(case)).narrowed(&columns).plain() + "\n");
        }
    }
    if analysis.cases.len() > 1 || !is_small {
        let mut ranks = verdicts::ranks_to_read(analysis);
        ranks.rows.truncate(MOST_ROWS);
        text += &format!("Across instances\n{}\n", ranks.plain());
    }
    let proven = gaps(analysis, analysis.cases.iter().filter(|case| case.optimum.is_some()));
    if (1..=MOST_ROWS).contains(&proven.rows.len()) {
        let columns = ["instance", "contender", "optimum", "gap_percent", "found_optimum", "runs"];
        text += &format!("Against the proven optimum\n{}\n", proven.narrowed(&columns).plain());
    }
    let bounded = gaps(analysis, analysis.cases.iter().filter(|case| case.upper_bound.is_some()));
    if (1..=MOST_ROWS).contains(&bounded.rows.len()) {
        let columns = ["instance", "contender", "upper_bound", "gap", "gap_percent", "runs"];
        text += &format!(
            "Against an upper bound: no optimum is proven, and the true gap is at most this\n{}\n",
            bounded.narrowed(&columns).plain()
        );
    }
    let contributions = verdicts::contributions(analysis);
    if (1..=MOST_ROWS).contains(&contributions.rows.len()) {
        let columns = ["contender", "instance", "component", "replaced_by", "gain", "low", "high", "with_it"];
        text += &format!(
            "What each component adds, with a 95% interval\n{}\n",
            contributions.narrowed(&columns).plain()
        );
    }
    let mut ablation = verdicts::ablation(analysis);
    if analysis.cases.len() > 1 && !ablation.rows.is_empty() {
        ablation.rows.truncate(MOST_ROWS);
        text += &format!(
            "What each component adds across instances\n{}\n",
            ablation.without("p").narrowed(&ablation.columns).plain()
        );
    }
    let answer = analysis.answer();
    let [alerts, notes] = [analysis.alerts(), analysis.notes()]
        .map(|caveats| Vec::from_iter(caveats.iter().map(|caveat| format!("Note: {caveat}"))));
    text + &[vec![answer.headline], alerts, answer.grounds, answer.details, notes].concat().join("\n")
}
