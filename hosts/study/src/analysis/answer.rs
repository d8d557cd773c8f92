//! Who won and how surely, and what the reader must know before quoting it.

use std::collections::BTreeSet;

use super::comparison::SIGNIFICANCE;
use super::{Analysis, CaseResult, Finding, Status};
use crate::plan::Work;

/// With fewer instances, the χ² distribution is a poor guide to Friedman's statistic.
const FEWEST_BLOCKS: usize = 5;

impl Analysis<'_> {
    /// A headline, and the sentences that back it.
    pub(crate) fn answer(&self) -> (String, Vec<String>) {
        let (order, instances) = (self.standings(), self.cases.len());
        let (leader, name) = (order[0], &self.study.contenders[order[0]].name);
        if self.cases.iter().all(|case| case.best().is_none()) {
            return ("There are no hypervolumes to compare.".into(), Vec::new());
        } else if order.len() == 1 {
            return (format!("{name} is the only contender."), Vec::new());
        }
        let findings = |case: &CaseResult| -> Vec<Option<Finding>> {
            order[1..]
                .iter()
                .map(|&other| case.comparison(leader, other).map(|comparison| comparison.finding))
                .collect()
        };
        let all: Vec<Vec<Option<Finding>>> = self.cases.iter().map(findings).collect();
        let with_any = |finding| all.iter().filter(|case| case.contains(&Some(finding))).count();
        let clear =
            all.iter().filter(|case| case.iter().all(|finding| *finding == Some(Finding::Better))).count();
        let (lost, untold) = (with_any(Finding::Worse), with_any(Finding::TooFewSeeds));
        let is_tied = match &self.friedman {
            Some(friedman) => friedman.mean_ranks[leader] == friedman.mean_ranks[order[1]],
            None => self.instances_led_by(leader) == self.instances_led_by(order[1]),
        };
        let headline = match () {
            _ if is_tied => format!("{name} and {} are level.", self.study.contenders[order[1]].name),
            _ if clear == instances => format!("{name} wins."),
            _ if clear > 0 => format!("{name} leads, and wins clearly on {clear} of {instances} instances."),
            _ if untold > 0 => format!("{name} leads, but there are too few seeds to tell."),
            _ => format!("{name} leads, but wins clearly on no instance."),
        };

        let mut sentences = vec![format!(
            "{name} has the highest median hypervolume on {} of {instances} instances. It is significantly better than every \
             other contender on {clear}, and significantly worse than one on {lost} (level {SIGNIFICANCE}, Holm's correction \
             within each instance).",
            self.instances_led_by(leader)
        )];
        if untold > 0 {
            sentences.push(format!("On {untold} there are too few seeds for some of its tests to reach that level, whatever the results."));
        }
        sentences.extend(self.friedman.as_ref().and_then(|friedman| {
            let ((chi_squared, p), blocks) = (friedman.test?, friedman.blocks);
            let doubt = if blocks < FEWEST_BLOCKS { ", though so few instances make this rough" } else { "" };
            let rank = friedman.mean_ranks[leader];
            Some(format!("Its mean rank over {blocks} instances is {rank:.2}; Friedman's test gives χ² = {chi_squared:.2}, p = {p:.2e}{doubt}."))
        }));
        (headline, sentences)
    }

    pub(crate) fn caveats(&self) -> Vec<String> {
        let (contenders, (failed, missing)) = (&self.study.contenders, self.failed_and_missing());
        let named = |is_meant: &dyn Fn(&super::RunResult) -> bool| {
            let meant: BTreeSet<usize> =
                self.runs().filter(|result| is_meant(result)).map(|result| result.run.contender).collect();
            let names: Vec<&str> =
                meant.iter().take(10).map(|&contender| contenders[contender].name.as_str()).collect();
            (!names.is_empty())
                .then(|| names.join(", ") + if meant.len() > names.len() { ", …" } else { "" })
        };
        let mut caveats = Vec::new();
        if failed + missing > 0 {
            caveats.push(format!("{failed} runs failed and {missing} are missing. They are left out of every figure, which can flatter a contender."));
        }
        let resources: BTreeSet<&str> =
            contenders.iter().filter_map(|contender| contender.resources.as_deref()).collect();
        if resources.len() > 1 {
            caveats.push(format!("The budgets are not equal: {}.", Vec::from_iter(resources).join("; ")));
        }
        let limit = |result: &super::RunResult| {
            if let Work::Task(task) = &result.run.work { task.time_limit_secs } else { None }
        };
        let lists = [
            (
                "More than a tenth over the time limit",
                named(&|result| {
                    result.status == Status::Ok
                        && result
                            .seconds
                            .zip(limit(result))
                            .is_some_and(|(took, limit)| took > 1.1 * limit + 0.1)
                }),
            ),
            (
                "Published fronts, taken as stated and made with other budgets",
                named(&|result| matches!(result.run.work, Work::Published(_))),
            ),
            (
                "No published front for some instances",
                named(&|result| matches!(result.run.work, Work::Absent(_))),
            ),
            ("Thinned to the cap on points", named(&|result| result.is_thinned)),
            (
                "Final solutions verified, but progress over time taken as stated",
                named(&|result| contenders[result.run.contender].is_command && result.progress.len() > 1),
            ),
            (
                "Runs with notes, which are in results.csv",
                named(&|result| result.status == Status::Ok && !result.message.is_empty()),
            ),
            (
                "Used time on a quantum processor",
                named(&|result| result.components.iter().any(|component| component.qpu_secs > 0.0)),
            ),
        ];
        caveats.extend(lists.into_iter().filter_map(|(what, names)| Some(format!("{what}: {}.", names?))));
        let builds: BTreeSet<_> =
            self.runs().filter_map(|result| result.folder.as_ref()?.extension()).collect();
        if builds.len() > 1 {
            caveats.push(format!("The runs were made by {} different builds of the program.", builds.len()));
        }
        caveats
    }
}
