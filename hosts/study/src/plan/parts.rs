//! Like with like: a study whose contenders search for different things has a part for each measure.

use bittp_report::Measure;

use super::{Study, Work};

/// Published fronts round their times, which moves a hypervolume by less than this.
const USUAL_TOLERANCE: f64 = 1e-6;
/// What scores that are published as whole numbers may be off by.
const ROUNDING_TOLERANCE: f64 = 0.5;

/// Both have all the contenders and runs, and in each some contenders stand aside.
pub(crate) struct Parts {
    pub main: Study,
    /// For those that search for the score, in a study of fronts.
    pub scores: Option<Study>,
}

impl Study {
    pub(super) fn usual_tolerance(&self) -> f64 {
        let is_rounded = |work: &Work| matches!(work, Work::PublishedValue(score) if score.fract() == 0.0);
        let has_rounded = self.measure == Measure::Score
            && self
                .runs
                .iter()
                .any(|run| is_rounded(&run.work) && !self.contenders[run.contender].stands_aside);
        if has_rounded { ROUNDING_TOLERANCE } else { USUAL_TOLERANCE }
    }

    pub(crate) fn parts(&self) -> Parts {
        let (mut main, rivals) = (self.clone(), &self.contenders[..self.rival_count()]);
        let for_the_score = rivals.iter().filter(|rival| rival.is_for_the_score).count();
        let has_ratios = self.cases.iter().all(|case| case.own_ratio.is_some());
        if self.measure == Measure::Score || self.is_measure_stated || for_the_score == 0 || !has_ratios {
            return Parts { main, scores: None };
        }
        let mut scores = Self { measure: Measure::Score, ..self.clone() };
        for case in &mut scores.cases {
            (case.renting_ratio, case.upper_bound) = (case.own_ratio, None);
        }
        for (index, (of_main, of_scores)) in
            main.contenders.iter_mut().zip(&mut scores.contenders).enumerate()
        {
            // One alone would have nothing to be compared with, and every front has a best score.
            let is_a_guest = for_the_score == 1 && index < rivals.len() && of_main.resources.is_some();
            of_main.stands_aside = of_main.is_for_the_score;
            of_scores.stands_aside = !of_scores.is_for_the_score && !is_a_guest;
        }
        for run in scores.runs.iter_mut().filter(|run| !self.contenders[run.contender].is_for_the_score) {
            if matches!(run.work, Work::PublishedValue(_)) {
                run.work = Work::Absent("its value is a hypervolume".into());
            }
        }
        scores.tolerance = scores.usual_tolerance();
        Parts { main, scores: Some(scores) }
    }
}
