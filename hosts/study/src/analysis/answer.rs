//! Who leads and how surely, in words.

use super::ranking::Record;
use super::{Analysis, CaseResult, Comparison, Finding};
use crate::statistics::{SIGNIFICANCE, Shift};

const MOST_NAMED: usize = 3;

#[derive(Default)]
pub(crate) struct Answer {
    pub headline: String,
    /// What the headline rests on, and then what else holds, in words.
    pub grounds: Vec<String>,
    /// The same in figures.
    pub details: Vec<String>,
}

impl Analysis<'_> {
    pub(crate) fn answer(&self) -> Answer {
        let ranking = &self.ranking;
        let placed: Vec<usize> =
            ranking.order.iter().copied().filter(|&one| ranking.places[one].is_some()).collect();
        let bare = |headline| Answer { headline, ..Answer::default() };
        match (ranking.leader, &placed[..]) {
            (_, []) => bare(format!("There are no {}s to compare.", self.study.measure.name())),
            (_, &[only]) if ranking.order.len() == 1 => {
                bare(format!("{} is the only contender.", self.name(only)))
            }
            (_, &[only]) => bare(format!("Only {} has results.", self.name(only))),
            (Some(leader), _) => self.with_a_leader(leader),
            (None, _) => self.without_a_leader(&placed),
        }
    }

    fn headline_for(&self, leader: usize) -> String {
        let (name, has, all) = (self.name(leader), self.instances_of(leader), self.instance_count());
        let finding = |other| self.deciding(leader, other).map(|comparison| comparison.finding);
        let doubt = self.ranking.opponents(leader).find(|&other| finding(other) != Some(Finding::Better));
        let draws = if all == 1 { "seeds" } else { "instances" };
        match doubt.map(|other| (self.name(other), finding(other))) {
            _ if has < all => format!("{name} leads, but has results on only {has} of the {all} instances."),
            None if all == 1 => format!("{name} wins."),
            _ if self.instances_won_by(leader) == all => format!("{name} wins on every instance."),
            None => format!("{name} wins across the {all} instances."),
            Some((_, None)) => format!("{name} leads."),
            Some((_, Some(Finding::TooFew))) if self.ranking.opponents(leader).count() == 1 || all == 1 => {
                format!("{name} leads, but there are too few {draws} to tell.")
            }
            Some((other, Some(Finding::TooFew))) => {
                format!("{name} leads, but too few instances tell it from {other}.")
            }
            Some((other, _)) => format!("{name} leads, but there is no significant difference from {other}."),
        }
    }

    fn with_a_leader(&self, leader: usize) -> Answer {
        let opponents = self.ranking.opponents(leader).take(MOST_NAMED);
        let mut details: Vec<String> = opponents.map(|other| self.describe_pair(leader, other)).collect();
        let mut grounds = match self.instance_count() {
            1 => std::mem::take(&mut details),
            all if self.instances_won_by(leader) == all => {
                vec![self.one_at_a_time(leader), self.across_instances(leader)]
            }
            _ => vec![self.across_instances(leader), self.one_at_a_time(leader)],
        };
        grounds.extend(self.describe_too_few_seeds(leader));
        details.extend(self.describe_too_few_instances(leader).into_iter().chain(self.describe_friedman()));
        Answer { headline: self.headline_for(leader), grounds, details }
    }

    /// The instances on which a test of `leader` against another has this finding.
    fn instances_where(&self, leader: usize, finding: Finding) -> impl Iterator<Item = &CaseResult<'_>> {
        let finds = move |case: &CaseResult, other| {
            case.tests.get(leader, other).is_some_and(|one| one.finding == finding)
        };
        self.cases.iter().filter(move |case| self.ranking.opponents(leader).any(|other| finds(case, other)))
    }

    fn one_at_a_time(&self, leader: usize) -> String {
        let share = |count| match self.instances_of(leader) {
            _ if count == 0 => "none".to_owned(),
            has if count == has => format!("each of the {has}"),
            has => format!("{count} of the {has}"),
        };
        let lost = match self.instances_where(leader, Finding::Worse).count() {
            0 => "and it is never significantly worse than another".to_owned(),
            lost => format!("and significantly worse than another on {}", share(lost)),
        };
        format!(
            "Taking the instances one at a time, {} is significantly better than all the others on {}, {lost}.",
            self.name(leader),
            share(self.instances_won_by(leader))
        )
    }

    fn across_instances(&self, leader: usize) -> String {
        let those = |finding| {
            let has_it = |&other: &usize| {
                self.ranking.tests.get(leader, other).is_some_and(|one| one.finding == finding)
            };
            listed(&Vec::from_iter(
                self.ranking.opponents(leader).filter(has_it).map(|other| self.name(other)),
            ))
        };
        let enough = self.ranking.tests.enough_instances();
        let verdicts = [
            those(Finding::Better).map(|names| format!("it is significantly better than {names}")),
            those(Finding::NoDifference).map(|names| format!("its lead over {names} is not significant")),
            those(Finding::TooFew).map(|names| {
                format!("its lead over {names} cannot be significant, since that takes {enough} instances")
            }),
        ];
        format!(
            "Across the instances, which is the test of whether {} would also lead on others like them, {}.",
            self.name(leader),
            verdicts.into_iter().flatten().collect::<Vec<_>>().join("; ")
        )
    }

    fn describe_too_few_seeds(&self, leader: usize) -> Option<String> {
        let short = || self.instances_where(leader, Finding::TooFew);
        let enough = short().map(|case| case.tests.enough_seeds(&case.sizes())).max()?;
        let on = match self.instance_count() {
            1 => "There".to_owned(),
            _ => format!("On {} there", counted(short().count(), "instance")),
        };
        Some(format!(
            "{on} are too few seeds for some of its tests to pass, whatever the results; {enough} seeds each would be enough."
        ))
    }

    fn describe_too_few_instances(&self, leader: usize) -> Option<String> {
        let mut across =
            self.ranking.opponents(leader).filter_map(|other| self.ranking.tests.get(leader, other));
        let short = across.find(|one| one.finding == Finding::TooFew && self.instance_count() > 1)?;
        Some(format!(
            "No test of a pair across {} can go below p = {} before the correction; with {} instances, each pair could pass.",
            counted(self.ranking.record(leader, short.second).shared(), "instance"),
            probability(short.test.least_p),
            self.ranking.tests.enough_instances()
        ))
    }

    fn without_a_leader(&self, placed: &[usize]) -> Answer {
        let ranking = &self.ranking;
        let first = placed[0];
        let Some(second) = ranking.opponents(first).find(|&other| ranking.margin(first, other) <= 0) else {
            return Answer {
                headline: "No contender leads: the best have no instance in common.".into(),
                ..Answer::default()
            };
        };
        let is_unbeaten = |one: usize| ranking.opponents(one).all(|other| ranking.margin(one, other) >= 0);
        let mut sentences = Vec::new();
        let headline = if is_unbeaten(first) {
            sentences.push(self.describe_pair(first, second));
            format!("{} and {} are level.", self.name(first), self.name(second))
        } else {
            for &one in placed.iter().take(MOST_NAMED) {
                let stronger = ranking.opponents(one).find(|&other| ranking.margin(one, other) < 0);
                sentences.extend(stronger.map(|other| self.describe_pair(other, one)));
            }
            "No contender is ahead of all the others.".into()
        };
        Answer { headline, grounds: sentences, details: Vec::from_iter(self.describe_friedman()) }
    }

    /// The test across instances, or that within the only one.
    fn deciding(&self, first: usize, second: usize) -> Option<Comparison> {
        match self.instance_count() {
            1 => self.cases.iter().find_map(|case| case.tests.get(first, second)),
            _ => self.ranking.tests.get(first, second),
        }
    }

    fn describe_pair(&self, first: usize, second: usize) -> String {
        let (one, other, record @ Record { ahead, level, behind }) =
            (self.name(first), self.name(second), self.ranking.record(first, second));
        let measure = self.study.measure.name();
        let standing = match (ahead, behind, record.shared()) {
            (1, _, 1) if self.instance_count() == 1 => {
                format!("{one} has a higher median {measure} than {other}")
            }
            (0, 0, _) => format!(
                "The median {measure}s of {one} and {other} differ by at most {:e}",
                self.study.tolerance
            ),
            (1, _, 1) => format!("{one} is ahead of {other} on the one instance that both have"),
            (_, 0, shared) if level == 0 => {
                format!("{one} is ahead of {other} on all {shared} instances that both have")
            }
            (_, 0, shared) => format!(
                "{one} is ahead of {other} on {ahead} of the {shared} instances that both have, and level on the rest"
            ),
            (_, _, shared) => format!(
                "{one} is ahead of {other} on {ahead} of the {shared} instances that both have, and behind on {behind}"
            ),
        };
        let is_relative = self.study.measure.choose(false, self.instance_count() > 1);
        let (kind, decimals) =
            if is_relative { ("relative ", 6) } else { ("", self.study.measure.decimals()) };
        match self.deciding(first, second).filter(|_| self.instance_count() == 1 || record.shared() > 1) {
            Some(Comparison { test, corrected_p, finding, .. }) => {
                let verdict = if matches!(finding, Finding::Better | Finding::Worse) {
                    "significant"
                } else {
                    "not significant"
                };
                format!(
                    "{standing}: a {kind}difference of {}, which is {verdict} (corrected p = {}).",
                    describe_shift(test.shift, decimals),
                    probability(corrected_p)
                )
            }
            None => format!("{standing}."),
        }
    }

    fn describe_friedman(&self) -> Option<String> {
        let friedman = self.ranking.friedman.as_ref()?;
        let (test, contenders) = (friedman.test?, friedman.mean_ranks.len());
        let exact_p = friedman.exact_p();
        let p = exact_p.unwrap_or(test.p);
        Some(format!(
            "Friedman's test of {contenders} contenders on {} instances {} ({} p = {}).",
            friedman.blocks,
            if p <= SIGNIFICANCE { "says that some of them differ" } else { "shows no difference" },
            if exact_p.is_some() { "exact" } else { "approximate" },
            probability(p)
        ))
    }
}

/// None if there are no names.
fn listed(names: &[&str]) -> Option<String> {
    Some(match names.split_last()? {
        (only, []) => (*only).to_owned(),
        (last, others) if others.len() <= MOST_NAMED => format!("{} and {last}", others.join(", ")),
        _ => format!("{} and {} others", names[..MOST_NAMED].join(", "), names.len() - MOST_NAMED),
    })
}

fn describe_shift(Shift { estimate, interval }: Shift, decimals: usize) -> String {
    let interval =
        interval.map(|[low, high]| format!(" (95% interval {low:+.decimals$} to {high:+.decimals$})"));
    format!("{estimate:+.decimals$}{}", interval.unwrap_or_default())
}

/// To three digits, or two if it is tiny.
fn probability(p: f64) -> String {
    let decimals = (2.0 - p.log10().floor()) as usize;
    if p < 1e-3 {
        format!("{p:.1e}")
    } else {
        format!("{p:.decimals$}").trim_end_matches('0').trim_end_matches('.').to_owned()
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
